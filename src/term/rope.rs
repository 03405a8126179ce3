//! Long operand lists of an associative operator, as weight-balanced trees.
//!
//! A flattened term has no operand with its own root, so a child with that root is a piece of the
//! list. Each piece is a well-sorted term itself. Recursion here is on the tree's height, log n.

use super::effort::add_effort;
use super::operands::{DISTINCT, ROPE};
use super::{Label, Signature, SortId, SymbolId, Term};
use smallvec::SmallVec;
use std::cmp::Ordering;
use std::ops::Range;

/// Lists up to this length are one plain node.
pub(super) const FLAT: usize = 24;
/// One side may weigh this many times the other.
const IMBALANCE: usize = 3;

/// No operand, a lone operand, or a term with the rope's symbol at its root.
pub(super) type Piece = Option<Term>;
pub(super) type Run = SmallVec<[Term; FLAT]>;

/// Cuts and joins the operand lists of one operator. New roots are labelled as finished.
#[derive(Clone, Copy)]
pub struct Rope<'a> {
    pub(super) signature: &'a Signature,
    pub(super) symbol: SymbolId,
    /// The flags that every new node is known to deserve.
    flags: u8,
}

impl<'a> Rope<'a> {
    pub fn new(signature: &'a Signature, symbol: SymbolId) -> Rope<'a> {
        Rope { signature, symbol, flags: 0 }
    }

    /// For building from operands of `source`, in order, and from nothing equal to one of them.
    fn within(self, source: &Term) -> Rope<'a> {
        let is_distinct: bool = source.symbol() != self.symbol || source.has_flag(DISTINCT);
        Rope { flags: if is_distinct { DISTINCT } else { 0 }, ..self }
    }

    #[inline]
    pub fn width(self, piece: &Term) -> usize {
        piece.width_under(self.symbol)
    }

    #[inline]
    pub fn get(self, piece: &Term, index: usize) -> &Term {
        if piece.symbol() == self.symbol { piece.operand(index) } else { piece }
    }

    fn weight(self, piece: &Piece) -> usize {
        piece.as_ref().map_or(0, |piece| self.width(piece)) + 1
    }

    pub(super) fn is_tree(self, piece: &Term) -> bool {
        piece.symbol() == self.symbol && piece.has_flag(ROPE)
    }

    /// The operands of a piece that is no tree.
    pub(super) fn run(self, piece: &Term) -> &[Term] {
        if piece.symbol() == self.symbol { piece.args() } else { std::slice::from_ref(piece) }
    }

    /// A piece that takes its operands out of `operands`.
    pub fn of(self, operands: &mut [Term]) -> Piece {
        match operands.len() {
            0 => None,
            1 => Some(operands[0].take()),
            2..=FLAT => {
                add_effort(operands.len());
                let sort = self.signature.flattened_sort(self.symbol, operands);
                let flat: Term = Term::new(self.symbol, sort, Label::FINISHED, operands);
                flat.set_flag(self.flags);
                Some(flat)
            }
            length => {
                let (left, rest) = operands.split_at_mut(length / 2);
                Some(self.node(self.of(left), rest[0].take(), self.of(&mut rest[1..])))
            }
        }
    }

    #[inline]
    pub(super) fn of_clones<'t>(self, operands: impl IntoIterator<Item = &'t Term>) -> Piece {
        let mut operands = operands.into_iter().cloned();
        let (_, most) = operands.size_hint();
        let Some(length @ 2..=FLAT) = most.filter(|&most| most == operands.size_hint().0) else {
            return self.of(&mut operands.collect::<Run>());
        };
        let flat: Term = Term::build(self.symbol, SortId::NONE, Label::FINISHED, length, |_| {
            operands.next().unwrap_or_default()
        });
        flat.set_flag(self.flags);
        let sort: SortId = self.signature.flattened_sort(self.symbol, flat.args());
        Some(flat.with(sort, Label::FINISHED))
    }

    pub(super) fn node(self, left: Piece, middle: Term, right: Piece) -> Term {
        let width: usize = self.weight(&left) + self.weight(&right) - 1;
        match (left, right) {
            (Some(left), Some(right)) if width > FLAT => self.tree(left, middle, right, width),
            (left, right) => {
                let mut operands: Run = Run::new();
                for piece in [left, Some(middle), right].into_iter().flatten() {
                    match self.is_tree(&piece) {
                        true => operands.extend(piece.operands().cloned()),
                        false => operands.extend(self.run(&piece).iter().cloned()),
                    }
                }
                self.of(&mut operands).unwrap_or_default()
            }
        }
    }

    #[inline]
    pub(super) fn tree(self, left: Term, middle: Term, right: Term, width: usize) -> Term {
        let mut words: [Term; 4] = [left, middle, right, Term::count(width)];
        let tree: Term = Term::new(
            self.symbol,
            self.signature.flattened_sort(self.symbol, &words[..3]),
            Label::FINISHED,
            &mut words,
        );
        tree.set_flag(ROPE | self.flags);
        // The words are holes by now.
        std::mem::forget(words);
        tree
    }

    fn expose(self, piece: &Term) -> (Piece, Term, Piece) {
        if self.is_tree(piece) {
            let args: &[Term] = piece.args();
            return (Some(args[0].clone()), args[1].clone(), Some(args[2].clone()));
        }
        let (left, rest) = self.run(piece).split_at(self.width(piece) / 2);
        (self.of_clones(left), rest[0].clone(), self.of_clones(&rest[1..]))
    }

    fn outweighs(self, heavy: &Piece, light: &Piece) -> bool {
        let is_tree: bool = heavy.as_ref().is_some_and(|heavy| self.is_tree(heavy));
        is_tree && self.weight(heavy) > IMBALANCE * self.weight(light)
    }

    /// Joins sides whose balance one rotation can mend.
    fn rotate(self, left: Piece, middle: Term, right: Piece) -> Term {
        if let (Some(first), Some(second)) = (&left, &right) {
            let (first, second): (usize, usize) = (self.width(first) + 1, self.width(second) + 1);
            if first.max(second) <= IMBALANCE * first.min(second) {
                return self.node(left, middle, right);
            }
        }
        let node = |left: Piece, middle: Term, right: Piece| Some(self.node(left, middle, right));
        match (&left, &right) {
            (_, Some(heavy)) if self.outweighs(&right, &left) => match self.expose(heavy) {
                (Some(inner), pivot, outer) if self.width(&inner) >= 2 * self.weight(&outer) => {
                    let (first, top, second) = self.expose(&inner);
                    self.node(node(left, middle, first), top, node(second, pivot, outer))
                }
                (inner, pivot, outer) => self.node(node(left, middle, inner), pivot, outer),
            },
            (Some(heavy), _) if self.outweighs(&left, &right) => match self.expose(heavy) {
                (outer, pivot, Some(inner)) if self.width(&inner) >= 2 * self.weight(&outer) => {
                    let (first, top, second) = self.expose(&inner);
                    self.node(node(outer, pivot, first), top, node(second, middle, right))
                }
                (outer, pivot, inner) => self.node(outer, pivot, node(inner, middle, right)),
            },
            _ => self.node(left, middle, right),
        }
    }

    pub(super) fn join(self, left: Piece, middle: Term, right: Piece) -> Term {
        match (&left, &right) {
            (_, Some(heavy)) if self.outweighs(&right, &left) => {
                let (inner, pivot, outer) = self.expose(heavy);
                self.rotate(Some(self.join(left, middle, inner)), pivot, outer)
            }
            (Some(heavy), _) if self.outweighs(&left, &right) => {
                let (outer, pivot, inner) = self.expose(heavy);
                self.rotate(outer, pivot, Some(self.join(inner, middle, right)))
            }
            _ => self.node(left, middle, right),
        }
    }

    pub(super) fn link(self, left: Piece, right: Piece) -> Piece {
        let (Some(first), Some(second)) = (&left, &right) else { return left.or(right) };
        Some(match (self.width(first), self.width(second)) {
            (width, other) if width <= other => {
                self.join(self.cut(first, 0..width - 1), self.get(first, width - 1).clone(), right)
            }
            (_, width) => self.join(left, self.get(second, 0).clone(), self.cut(second, 1..width)),
        })
    }

    pub(super) fn cut(self, piece: &Term, Range { start, end }: Range<usize>) -> Piece {
        if start >= end {
            return None;
        } else if end - start == self.width(piece) {
            return Some(piece.clone());
        } else if !self.is_tree(piece) {
            return self.of_clones(&self.run(piece)[start..end]);
        }
        let args: &[Term] = piece.args();
        let middle: usize = self.width(&args[0]);
        let left: Piece = self.cut(&args[0], start..end.min(middle));
        let right: Piece =
            self.cut(&args[2], start.saturating_sub(middle + 1)..end.saturating_sub(middle + 1));
        match (start..end).contains(&middle) {
            true => Some(self.join(left, args[1].clone(), right)),
            false => left.or(right),
        }
    }

    /// The piece less the operands at `indices`, which ascend.
    pub fn without(self, piece: &Term, indices: &[usize]) -> Piece {
        self.within(piece).remove(piece, indices, 0)
    }

    fn remove(self, piece: &Term, indices: &[usize], offset: usize) -> Piece {
        if indices.is_empty() {
            return Some(piece.clone());
        } else if let ([index], false) = (indices, self.is_tree(piece)) {
            let (before, after) = self.run(piece).split_at(index - offset);
            return self.of_clones(before.iter().chain(&after[1..]));
        } else if !self.is_tree(piece) {
            let numbered = (offset..).zip(self.run(piece));
            return self.of_clones(numbered.filter(|(at, _)| !indices.contains(at)).map(|(_, kept)| kept));
        }
        let args: &[Term] = piece.args();
        let middle: usize = offset + self.width(&args[0]);
        let (before, rest) = indices.split_at(indices.partition_point(|&index| index < middle));
        let left: Piece = self.remove(&args[0], before, offset);
        match rest.strip_prefix(&[middle]) {
            Some(after) => self.link(left, self.remove(&args[2], after, middle + 1)),
            None => Some(self.join(left, args[1].clone(), self.remove(&args[2], rest, middle + 1))),
        }
    }

    /// How many operands come before the first one that is not `is_before`, in a sorted piece.
    pub fn partition_point(self, mut piece: &Term, mut is_before: impl FnMut(&Term) -> bool) -> usize {
        let mut skipped: usize = 0;
        while self.is_tree(piece) {
            let args: &[Term] = piece.args();
            piece = &args[0];
            if is_before(&args[1]) {
                skipped += self.width(piece) + 1;
                piece = &args[2];
            }
        }
        skipped + self.run(piece).partition_point(is_before)
    }

    /// Adds an operand to a sorted piece.
    pub fn insert(self, piece: &Term, operand: Term) -> Term {
        self.within(piece).insert_noting(piece, operand).0
    }

    /// Also returns the rope to build on with, which knows whether an equal operand was met.
    fn insert_noting(mut self, piece: &Term, operand: Term) -> (Term, Rope<'a>) {
        let mut is_before = |other: &Term| {
            let order: Ordering = self.signature.compare(other, &operand);
            if order.is_eq() {
                self.flags = 0;
            }
            order.is_lt()
        };
        if piece.symbol() != self.symbol || !piece.has_flag(ROPE) {
            let run: &[Term] =
                if piece.symbol() == self.symbol { piece.args() } else { std::slice::from_ref(piece) };
            let at: usize = run.iter().position(|other| !is_before(other)).unwrap_or(run.len());
            let operands = run[..at].iter().chain([&operand]).chain(&run[at..]);
            return (self.of_clones(operands).unwrap_or_default(), self);
        }
        let args: &[Term] = piece.args();
        let goes_right: bool = is_before(&args[1]);
        let (grown, rope) = self.insert_noting(&args[if goes_right { 2 } else { 0 }], operand);
        let (left, right) = if goes_right { (args[0].clone(), grown) } else { (grown, args[2].clone()) };
        (rope.rotate(Some(left), args[1].clone(), Some(right)), rope)
    }

    /// The first index from `from` on whose operand equals the next one. What is found to be free
    /// of repeats is flagged, so that only new nodes are looked at next time.
    pub fn next_repeat(self, piece: &Term, from: usize) -> Option<usize> {
        if piece.symbol() != self.symbol || piece.has_flag(DISTINCT) || from + 1 >= piece.width() {
            return None;
        }
        let repeats = |at: &usize| piece.operand(*at) == piece.operand(at + 1);
        let args: &[Term] = piece.args();
        let found: Option<usize> = if self.is_tree(piece) {
            let middle: usize = self.width(&args[0]);
            let right = || self.next_repeat(&args[2], from.saturating_sub(middle + 1));
            self.next_repeat(&args[0], from)
                .or_else(|| (from.max(middle - 1)..=middle).find(repeats))
                .or_else(|| right().map(|at| at + middle + 1))
        } else {
            (from..args.len() - 1).find(repeats)
        };
        if found.is_none() && from == 0 {
            piece.set_flag(DISTINCT);
        }
        found
    }
}
