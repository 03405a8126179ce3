//! The arguments of a term as the user counts them, whatever way they are stored.

use super::{Label, SortId, SymbolId, Term};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

/// The node is `[left, middle operand, right, width]`, a piece of a long flattened term.
pub(super) const ROPE: u8 = 1;
/// The node is `[argument, count]`: an `iter` operator applied `count` times.
const ITERATED: u8 = 2;
/// No two neighbouring operands are equal.
pub(super) const DISTINCT: u8 = 4;

/// The node is unbalanced on purpose: its left piece, or its right, is a short run.
pub(super) const FRONT: u8 = 8;
pub(super) const BACK: u8 = 16;

impl Term {
    pub fn iterated(symbol: SymbolId, sort: SortId, label: Label, base: Term, count: u64) -> Term {
        let term: Term = Term::new(symbol, sort, label, &mut [base, Term::count(count as usize)]);
        term.set_flag(ITERATED);
        term
    }

    /// How many times the root is applied: 1 unless it has `iter`.
    pub fn iterations(&self) -> u64 {
        match self.has_flag(ITERATED) {
            true => self.args()[1].as_small().map_or(1, |count| count as u64),
            false => 1,
        }
    }

    #[inline]
    pub(super) fn is_plain(&self) -> bool {
        !self.has_flag(ROPE | ITERATED)
    }

    /// The number of operands.
    #[inline]
    pub fn width(&self) -> usize {
        if self.is_plain() {
            self.args().len()
        } else if self.has_flag(ROPE) {
            self.args()[3].as_small().map_or(0, |width| width as usize)
        } else {
            1
        }
    }

    /// The operand at `index`, from 0.
    #[inline]
    pub fn operand(&self, mut index: usize) -> &Term {
        let mut piece: &Term = self;
        while piece.has_flag(ROPE) {
            let args: &[Term] = piece.args();
            let before: usize = args[0].width_under(self.symbol());
            piece = match index.checked_sub(before) {
                None => &args[0],
                Some(0) => return &args[1],
                Some(after) => {
                    index = after - 1;
                    &args[2]
                }
            };
            if piece.symbol() != self.symbol() {
                return piece;
            }
        }
        &piece.args()[index]
    }

    /// The subterm at a path of operand numbers from 1, which has to be there.
    pub fn at(&self, path: &[u32]) -> &Term {
        path.iter().fold(self, |term, &index| term.operand(index as usize - 1))
    }

    /// `at`, for a path that may lead nowhere.
    pub fn get(&self, path: &[u32]) -> Option<&Term> {
        path.iter().try_fold(self, |term, &index| {
            (1..=term.width()).contains(&(index as usize)).then(|| term.operand(index as usize - 1))
        })
    }

    /// How many operands the term gives to an associative `symbol` above it.
    #[inline]
    pub fn width_under(&self, symbol: SymbolId) -> usize {
        if self.symbol() == symbol { self.width() } else { 1 }
    }

    #[inline]
    pub fn operands(&self) -> Operands<'_> {
        let mut operands = Operands { symbol: self.symbol(), run: [].iter(), later: SmallVec::new() };
        match self.has_flag(ROPE) {
            true => operands.later.push(self),
            false => operands.run = self.args()[..self.width()].iter(),
        }
        operands
    }

    /// Makes the operands plain words that `args_mut` can change, and forgets facts about them.
    #[inline]
    pub fn spread(&mut self) {
        if self.has_flag(ROPE | DISTINCT) {
            let mut operands: Vec<Term> = self.operands().cloned().collect();
            super::effort::add_effort(operands.len());
            *self = Term::new(self.symbol(), self.sort(), self.label(), &mut operands);
        }
    }

    /// The term and all below it, parents first, left to right.
    pub fn subterms(&self) -> impl Iterator<Item = &Term> {
        let mut todo: Vec<&Term> = vec![self];
        std::iter::from_fn(move || {
            let term: &Term = todo.pop()?;
            let start: usize = todo.len();
            todo.extend(term.operands());
            todo[start..].reverse();
            Some(term)
        })
    }

    /// Each occurrence of a variable, from the left.
    pub fn variables(&self) -> impl Iterator<Item = &Term> {
        self.subterms().filter(|term| term.symbol() == SymbolId::VARIABLE)
    }

    /// `fold`, where nothing can fail.
    pub fn map_up<T>(&self, mut combine: impl FnMut(&Term, &mut [T]) -> T) -> T {
        let Ok(value) = self.fold::<T, std::convert::Infallible>(|term, values| Ok(combine(term, values)));
        value
    }

    /// Computes a value for each subterm from the values of its operands, leaves first.
    pub fn fold<T, E>(&self, combine: impl FnMut(&Term, &mut [T]) -> Result<T, E>) -> Result<T, E> {
        self.fold_unless(|_| None, combine)
    }

    /// `fold`, which does not enter a subterm whose value is `known`.
    pub fn fold_unless<T, E>(
        &self,
        known: impl Fn(&Term) -> Option<T>,
        mut combine: impl FnMut(&Term, &mut [T]) -> Result<T, E>,
    ) -> Result<T, E> {
        let mut values: Vec<T> = Vec::new();
        let mut path: Vec<(&Term, usize)> = Vec::new();
        let (mut term, mut done): (&Term, usize) = (self, 0);
        loop {
            let value: Option<T> = if done == 0 { known(term) } else { None };
            if value.is_none() && done < term.width() {
                path.push((term, done + 1));
                (term, done) = (term.operand(done), 0);
                continue;
            }
            let start: usize = values.len() - done;
            let value: T = value.map_or_else(|| combine(term, &mut values[start..]), Ok)?;
            values.truncate(start);
            let Some(parent) = path.pop() else { return Ok(value) };
            values.push(value);
            (term, done) = parent;
        }
    }
}

pub struct Operands<'a> {
    symbol: SymbolId,
    run: std::slice::Iter<'a, Term>,
    /// Pieces and single operands still to come, the next one last.
    later: SmallVec<[&'a Term; 4]>,
}

impl<'a> Iterator for Operands<'a> {
    type Item = &'a Term;

    #[inline]
    fn next(&mut self) -> Option<&'a Term> {
        loop {
            if let Some(operand) = self.run.next() {
                return Some(operand);
            }
            match self.later.pop()? {
                operand if operand.symbol() != self.symbol => return Some(operand),
                piece if piece.has_flag(ROPE) => self.later.extend(piece.args()[..3].iter().rev()),
                piece => self.run = piece.args().iter(),
            }
        }
    }
}

/// Adds up the memory of terms, counting each shared node once.
#[derive(Default)]
pub struct Footprint {
    pub bytes: usize,
    seen: FxHashSet<usize>,
}

impl Footprint {
    pub fn add(&mut self, term: &Term) {
        let mut todo: SmallVec<[&Term; 16]> = smallvec::smallvec![term];
        while let Some(term) = todo.pop() {
            if !term.is_shared() || self.seen.insert(term.word()) {
                self.bytes += term.root_bytes();
                todo.extend(term.args());
            }
        }
    }
}
