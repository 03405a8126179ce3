//! Sorts by table, or not at all where they cannot vary.

use super::code::Head;
use crate::module::Program;
use crate::term::{Builtin, Label, Rank, Signature, SortId, SymbolId, Term};
use std::cell::OnceCell;
use std::rc::Rc;

/// For each argument and sort, the ranks that admit it, as bits.
pub struct SortTable {
    admitting: Box<[u64]>,
    sort_count: usize,
    /// By rank, and then the kind.
    ranges: Box<[SortId]>,
}

impl SortTable {
    #[inline(always)]
    pub fn range(&self, sorts: impl Iterator<Item = SortId>) -> SortId {
        let ranks: u64 = sorts.enumerate().fold(u64::MAX, |ranks, (index, sort)| {
            ranks & self.admitting[index * self.sort_count + sort.index()]
        });
        self.ranges[(ranks.trailing_zeros() as usize).min(self.ranges.len() - 1)]
    }
}

pub struct Sorting {
    start: Term,
    /// By sort id, for kinds: a sort that every term of the kind has in this run, if there is one.
    tops: OnceCell<Vec<Option<SortId>>>,
    /// By symbol.
    tables: Vec<OnceCell<Rc<SortTable>>>,
}

impl Sorting {
    pub fn new(symbols: usize, start: &Term) -> Sorting {
        Sorting { start: start.clone(), tops: OnceCell::new(), tables: vec![OnceCell::new(); symbols] }
    }

    /// Whether every term of its kind has the sort.
    pub fn always_holds(&self, program: &Program, sort: SortId) -> bool {
        covers(&program.signature, self.tops.get_or_init(|| tops(program, &self.start)), sort)
    }

    /// Whether what has been assumed about sorts also holds in a run from `start`.
    pub fn holds_for(&self, signature: &Signature, start: &Term) -> bool {
        let is_harmless = |tops: &[Option<SortId>], term: &Term| match term.symbol() {
            symbol if symbol.is_reserved() => !signature.sorts.is_kind(term.sort()),
            symbol => tops[signature.kind_of(term).index()].is_none() || is_total(signature, tops, symbol),
        };
        self.tops.get().is_some_and(|tops| start.subterms().all(|term| is_harmless(tops, term)))
    }

    /// How to build a symbol that needs no normalising.
    pub fn head(&self, program: &Program, symbol: SymbolId, label: Label) -> Option<Head> {
        let (signature, info) = (&program.signature, &program.signature[symbol]);
        if !info.axioms.is_free()
            || matches!(info.builtin, Some(Builtin::Branch | Builtin::Negate))
            || info.ranks.len() >= 64
        {
            return None;
        }
        let lowest: &Rank = info.ranks.first()?;
        let is_fixed: bool = lowest.domain.iter().all(|&sort| self.always_holds(program, sort));
        let table = (!is_fixed)
            .then(|| self.tables[symbol.index()].get_or_init(|| Rc::new(table(signature, symbol))).clone());
        Some(Head { symbol, label, sort: lowest.range, table })
    }
}

fn table(signature: &Signature, symbol: SymbolId) -> SortTable {
    let (ranks, sorts) = (&signature[symbol].ranks, &signature.sorts);
    let admitting = |index: usize, sort: SortId| {
        let admits = |rank: &Rank| rank.domain[index] == SortId::NONE || sorts.leq(sort, rank.domain[index]);
        ranks.iter().rev().fold(0, |bits, rank| bits << 1 | u64::from(admits(rank)))
    };
    SortTable {
        admitting: (0..signature[symbol].arity)
            .flat_map(|index| sorts.ids().map(move |sort| admitting(index, sort)))
            .collect(),
        sort_count: sorts.ids().count(),
        ranges: ranks.iter().map(|rank| rank.range).chain([signature.range_kind(symbol)]).collect(),
    }
}

fn covers(signature: &Signature, tops: &[Option<SortId>], sort: SortId) -> bool {
    sort == SortId::NONE
        || signature.sorts.is_kind(sort)
        || tops[signature.sorts.kind(sort).index()] == Some(sort)
}

/// Assumes that each kind with one greatest sort has no term outside it, then strikes out those
/// where an operator that the run can build makes one.
fn tops(program: &Program, start: &Term) -> Vec<Option<SortId>> {
    let (signature, sorts, hooks) = (&program.signature, &program.signature.sorts, &program.signature.hooks);
    let mut tops: Vec<Option<SortId>> = sorts.ids().map(|_| None).collect();
    for kind in sorts.kinds() {
        tops[kind.index()] = sorts.maximal(kind).next().filter(|_| sorts.maximal(kind).count() == 1);
    }
    start
        .variables()
        .filter(|variable| sorts.is_kind(variable.sort()))
        .for_each(|variable| tops[variable.sort().index()] = None);
    let identities = signature.symbols.iter().filter_map(|symbol| symbol.identity.as_ref());
    let built = program
        .statements
        .iter()
        .flat_map(|statement| statement.terms().skip(1))
        .chain(identities)
        .chain([start]);
    let mut is_built: Vec<bool> = vec![false; signature.symbols.len()];
    let values = [hooks.fraction, hooks.decimal, hooks.not_found].into_iter().flatten();
    built
        .flat_map(Term::subterms)
        .map(Term::symbol)
        .chain(values)
        .for_each(|symbol| is_built[symbol.index()] = true);
    loop {
        let before: Vec<Option<SortId>> = tops.clone();
        for (id, _) in
            signature.operators().filter(|(id, _)| is_built[id.index()] && !is_total(signature, &before, *id))
        {
            match signature.range_kind(id) {
                SortId::NONE => tops.fill(None),
                kind => tops[kind.index()] = None,
            }
        }
        if tops == before {
            return tops;
        }
    }
}

/// Whether each term that the operator makes has a sort, given that its arguments lie under `tops`.
fn is_total(signature: &Signature, tops: &[Option<SortId>], symbol: SymbolId) -> bool {
    signature[symbol].ranks.iter().any(|rank| {
        let has_sort: bool = if rank.range == SortId::NONE {
            signature[symbol].builtin == Some(Builtin::Branch)
        } else {
            !signature.sorts.is_kind(rank.range)
        };
        has_sort && rank.domain.iter().all(|&sort| covers(signature, tops, sort))
    })
}
