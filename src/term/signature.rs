//! A module's sorts and operators, and the least sort of a term.

use super::{Atom, Builtin, Label, Name, Rank, SortId, Sorts, Symbol, SymbolId, Term};
use rustc_hash::FxHashMap;
use std::cell::Cell;
use std::ops::Index;

/// The operators and sorts that built-in data is made of, where the module has them.
#[derive(Clone, Default)]
pub struct Hooks {
    /// `false`, then `true`.
    pub truth: [Option<SymbolId>; 2],
    pub zero: Option<SymbolId>,
    pub successor: Option<SymbolId>,
    pub negate: Option<SymbolId>,
    pub fraction: Option<SymbolId>,
    pub not_found: Option<SymbolId>,
    pub decimal: Option<SymbolId>,
    /// Finite floats, then all.
    pub floats: Option<[SortId; 2]>,
    /// Characters, then all strings.
    pub strings: Option<[SortId; 2]>,
    pub qids: Option<SortId>,
    /// OBJ's ID writes them without a quote.
    pub has_bare_names: bool,
}

#[derive(Clone)]
pub struct Signature {
    pub sorts: Sorts,
    pub symbols: Vec<Symbol>,
    pub by_name: FxHashMap<Name, Vec<SymbolId>>,
    pub hooks: Hooks,
    /// Whether terms are read and printed in OBJ's way.
    pub is_obj: bool,
    /// Whether they are printed in APLAN's.
    pub is_aplan: bool,
    /// The module's own `var` declarations; these print without their sort.
    pub variables: FxHashMap<Name, SortId>,
}

impl Index<SymbolId> for Signature {
    type Output = Symbol;

    #[inline]
    fn index(&self, symbol: SymbolId) -> &Symbol {
        &self.symbols[symbol.index()]
    }
}

impl Signature {
    pub fn operators(&self) -> impl Iterator<Item = (SymbolId, &Symbol)> {
        (0..).map(SymbolId).zip(&self.symbols).skip(SymbolId::RESERVED)
    }

    pub fn named(&self, name: &str) -> &[SymbolId] {
        self.by_name.get(name).map_or(&[], Vec::as_slice)
    }

    /// The operators that a user means by a name: as declared, or with the outer underscores left out.
    pub fn called(&self, name: &str) -> Vec<SymbolId> {
        let plain: String = name.replace('`', "");
        match [self.named(name), self.named(&plain)].into_iter().find(|found| !found.is_empty()) {
            Some(found) => found.to_vec(),
            None => self
                .operators()
                .filter(|(_, symbol)| symbol.name.trim_matches('_') == plain)
                .map(|(id, _)| id)
                .collect(),
        }
    }

    /// The operator with this name whose rank lies in the kinds of `rank`.
    pub fn find(&self, name: &str, rank: &Rank) -> Option<SymbolId> {
        let same_kind = |(a, b): (&SortId, &SortId)| self.sorts.kind(*a) == self.sorts.kind(*b);
        self.named(name).iter().copied().find(|&symbol| {
            let own: &Rank = &self[symbol].ranks[0];
            own.domain.len() == rank.domain.len()
                && own.domain.iter().zip(&rank.domain).chain([(&own.range, &rank.range)]).all(same_kind)
        })
    }

    /// Whether the symbol is `s_` or `-_`, which make a numeral out of a numeral.
    #[inline]
    pub fn builds_numerals(&self, symbol: SymbolId) -> bool {
        [self.hooks.successor, self.hooks.negate].contains(&Some(symbol))
    }

    pub fn range_kind(&self, symbol: SymbolId) -> SortId {
        self[symbol].ranks.first().map_or(SortId::NONE, |rank| self.sorts.kind(rank.range))
    }

    /// Flattened operands all have the kind of the last declared one.
    pub fn domain_kind(&self, symbol: SymbolId, argument: usize) -> SortId {
        let domain: &[SortId] = &self[symbol].ranks[0].domain;
        self.sorts.kind(domain[argument.min(domain.len() - 1)])
    }

    /// The sort's name in a result. OBJ does not say which parameter a sort comes from.
    pub fn sort_text(&self, sort: SortId) -> &str {
        let name: &str = self.sorts.name(sort);
        name.rsplit_once('$')
            .filter(|_| self.is_obj && !self.sorts.is_kind(sort))
            .map_or(name, |parts| parts.1)
    }

    pub fn kind_of(&self, term: &Term) -> SortId {
        self.sorts.kind(term.sort())
    }

    #[inline]
    pub fn has_sort(&self, term: &Term, sort: SortId) -> bool {
        self.sorts.leq(term.sort(), sort)
    }

    pub fn admits(&self, rank: &Rank, sort_at: impl Fn(usize) -> SortId) -> bool {
        let fits =
            |(index, &sort): (usize, &SortId)| sort == SortId::NONE || self.sorts.leq(sort_at(index), sort);
        rank.domain.iter().enumerate().all(fits)
    }

    #[inline]
    fn range_for(&self, symbol: SymbolId, sort_at: impl Fn(usize) -> SortId) -> SortId {
        let rank: Option<&Rank> = self[symbol].ranks.iter().find(|rank| self.admits(rank, &sort_at));
        rank.map_or_else(|| self.range_kind(symbol), |rank| rank.range)
    }

    /// The least sort of `symbol(args)` by the declarations alone.
    #[inline]
    pub fn least_sort(&self, symbol: SymbolId, args: &[Term]) -> SortId {
        let info: &Symbol = &self[symbol];
        if info.axioms.assoc {
            self.flattened_sort(symbol, args)
        } else if info.builtin == Some(Builtin::Branch) {
            match self.admits(&info.ranks[0], |index| args[index].sort()) {
                true => self.sorts.join(args[1].sort(), args[2].sort()),
                false => self.kind_of(&args[1]),
            }
        } else {
            self.range_for(symbol, |index| args[index].sort())
        }
    }

    #[inline]
    pub(super) fn flattened_sort(&self, symbol: SymbolId, operands: &[Term]) -> SortId {
        let mut sorts = operands.iter().map(Term::sort);
        // The operand's sort that is known to leave the sort so far as it is.
        let (mut whole, mut neutral): (SortId, SortId) = (sorts.next().unwrap_or(SortId::NONE), SortId::NONE);
        for sort in sorts {
            if sort != neutral && sort != SortId::NONE {
                let next: SortId = self.pair_sort(symbol, whole, sort);
                (whole, neutral) = (next, if next == whole { sort } else { SortId::NONE });
            }
        }
        whole
    }

    /// The sort of an associative operator on two operands.
    #[inline]
    pub fn pair_sort(&self, symbol: SymbolId, left: SortId, right: SortId) -> SortId {
        let known: &Cell<[SortId; 3]> =
            &self[symbol].pair_sorts[(left.index() * 5 + right.index()) % Symbol::PAIR_SORTS];
        match known.get() {
            [first, second, sort] if [first, second] == [left, right] => sort,
            _ => self.remember_pair_sort(symbol, [left, right], known),
        }
    }

    #[cold]
    fn remember_pair_sort(&self, symbol: SymbolId, pair: [SortId; 2], known: &Cell<[SortId; 3]>) -> SortId {
        let sort: SortId = self.range_for(symbol, |index| pair[index]);
        known.set([pair[0], pair[1], sort]);
        sort
    }

    /// The sort after `count` applications; the sequence of sorts soon repeats.
    pub fn iterated_sort(&self, symbol: SymbolId, base: SortId, count: u64) -> SortId {
        let mut seen: smallvec::SmallVec<[SortId; 8]> = smallvec::smallvec![base];
        for done in 1..=count as usize {
            let next: SortId = self.range_for(symbol, |_| seen[done - 1]);
            if let Some(first) = seen.iter().position(|&sort| sort == next) {
                return seen[first + (count as usize - first) % (done - first)];
            }
            seen.push(next);
        }
        seen[count as usize]
    }

    /// The label of a new occurrence of the symbol.
    #[inline]
    pub fn fresh_label(&self, symbol: SymbolId) -> Label {
        if self[symbol].strategy.len(1) == 0 { Label::FINISHED } else { Label::FRESH }
    }

    pub fn constant(&self, symbol: SymbolId) -> Term {
        Term::constant(symbol, self.least_sort(symbol, &[]), self.fresh_label(symbol))
    }

    pub fn truth(&self, value: bool) -> Option<Term> {
        self.hooks.truth[usize::from(value)].map(|symbol| self.constant(symbol))
    }

    pub fn as_truth(&self, term: &Term) -> Option<bool> {
        self.hooks.truth.iter().position(|&symbol| symbol == Some(term.symbol())).map(|index| index == 1)
    }

    /// A built-in value as a term, if the module has its sort.
    pub fn literal(&self, atom: Atom) -> Option<Term> {
        let pick = |sorts: [SortId; 2], is_lower: bool| sorts[usize::from(!is_lower)];
        let sort: SortId = match atom {
            Atom::Integer(value) => {
                let numeral: Term = Term::integer(value);
                return (self.kind_of(&numeral) != SortId::NONE).then(|| self.renew(numeral));
            }
            Atom::Float(value) if value.is_nan() => return None,
            Atom::Float(value) => pick(self.hooks.floats?, value.is_finite()),
            Atom::String(ref bytes) => pick(self.hooks.strings?, bytes.len() == 1),
            Atom::Qid(_) => self.hooks.qids?,
            Atom::Variable(_) => return None,
        };
        Some(self.renew(Term::from_atom(atom, sort, Label::FINISHED)))
    }

    /// Labels a new value. It is finished unless the program has statements about such values.
    #[inline]
    pub fn renew(&self, value: Term) -> Term {
        let label: Label = self.fresh_label(value.symbol());
        value.labelled(label)
    }
}
