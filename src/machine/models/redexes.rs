//! The steps that a rewrite relation allows in a term, leftmost-outermost first.

use super::Model;
use super::laziness::{could_match, essential, has_index, is_lazy};
use crate::builtin;
use crate::machine::Engine;
use crate::machine::matches::unbound;
use crate::matching::{Interrupted, Meter, Problem, Reach};
use crate::term::{Builtin, SymbolId, Term};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Move {
    /// A left-hand side matches here, or a built-in operator applies.
    Rewrite,
    /// `owise` and comparisons need normal arguments, so they come after all that lies below.
    RewriteLast,
    Activate,
}

pub struct Possibility {
    pub kind: Move,
    pub path: Vec<u32>,
    /// The equation that matches, or that makes the position essential.
    pub statement: Option<u32>,
    /// How many levels down the path the position is demanded from above, or is part of such a pattern.
    pub(super) is_demanded: Vec<bool>,
}

/// A position on the way down.
struct Visit<'a> {
    term: &'a Term,
    /// How many operands have been entered or passed over.
    next: u32,
    is_replacing: bool,
    /// For on-demand rewriting: the parts of left-hand sides that face this position, and whether one
    /// of them disagreed further up.
    patterns: Vec<&'a Term>,
    is_under_clash: bool,
}

impl Visit<'_> {
    fn is_demanded(&self) -> bool {
        self.is_under_clash || !self.patterns.is_empty()
    }
}

impl Engine {
    fn compares(&self, symbol: SymbolId) -> bool {
        matches!(
            self.signature()[symbol].builtin,
            Some(Builtin::Equal | Builtin::Unequal | Builtin::SortTest(_))
        )
    }

    /// `Some(None)` for a built-in operator.
    fn redex(&self, term: &Term, meter: &Meter<'_>) -> Result<Option<Option<u32>>, Interrupted> {
        let (signature, definition) = (self.signature(), self.program.definition(term.symbol()));
        let meaning: Option<Builtin> = signature[term.symbol()].builtin;
        if self.compares(term.symbol()) {
            return Ok(None);
        } else if meaning.and_then(|meaning| builtin::apply(signature, meaning, term)).is_some() {
            return Ok(Some(None));
        }
        for &index in &definition.candidates[..definition.owise_from] {
            let (clause, mut bindings) =
                (self.clause(index), unbound(self.clause(index).slots.variables.len()));
            if (Problem { signature, pattern: &clause.left, meter })
                .each(term, Reach::Sufficient, &mut bindings, |_, _| false)?
                .is_some()
            {
                return Ok(Some(Some(index)));
            }
        }
        Ok(None)
    }

    /// The operand that `parent` is at, if a step can lie in it.
    fn below<'a>(&self, parent: &Visit<'a>) -> Option<Visit<'a>> {
        let (signature, index, term) = (self.signature(), parent.next, parent.term.at(&[parent.next]));
        let is_positive: bool = has_index(signature, parent.term, index as i32);
        let is_open: bool = match self.model {
            Model::Lazy => !is_lazy(signature, parent.term, index),
            _ => is_positive || has_index(signature, parent.term, -(index as i32)),
        };
        let (agreeing, clashing): (Vec<&Term>, Vec<&Term>) =
            parent.patterns.iter().partition(|pattern| pattern.symbol() == parent.term.symbol());
        let facing = agreeing.into_iter().filter_map(|pattern| {
            if pattern.iterations() > parent.term.iterations() {
                Some(pattern)
            } else {
                pattern.get(&[index])
            }
        });
        let visit = Visit {
            term,
            next: 0,
            is_replacing: parent.is_replacing && (is_positive || self.model == Model::Lazy),
            patterns: facing.filter(|pattern| pattern.symbol() != SymbolId::VARIABLE).collect(),
            is_under_clash: parent.is_under_clash || !parent.is_replacing && !clashing.is_empty(),
        };
        (is_open && (visit.is_demanded() || visit.is_replacing && !term.is_spent())).then_some(visit)
    }

    /// The possibilities in `term` from the one after the first `passed` on, and at most `count` of them.
    pub fn possibilities(
        &self,
        term: &Term,
        mut passed: usize,
        count: usize,
        meter: &Meter<'_>,
    ) -> Result<Vec<Possibility>, Interrupted> {
        let mut open: Vec<Visit<'_>> =
            vec![Visit { term, next: 0, is_replacing: true, patterns: Vec::new(), is_under_clash: false }];
        let mut found: Vec<Possibility> = Vec::new();
        while found.len() < count
            && let Some(mut visit) = open.pop()
        {
            meter.spend(16)?;
            let (term, definition) = (visit.term, self.program.definition(visit.term.symbol()));
            let mut moves: Vec<(Move, Vec<u32>, Option<u32>)> = Vec::new();
            if visit.next == 0 {
                moves
                    .extend(self.redex(term, meter)?.map(|statement| (Move::Rewrite, Vec::new(), statement)));
                for &index in &definition.candidates {
                    let left: &Term = self.clause(index).left.term();
                    if self.model == Model::Lazy {
                        let mut paths: Vec<Vec<u32>> = essential(self.signature(), left, term);
                        paths.retain(|path| moves.iter().all(|known| known.1 != *path));
                        moves.extend(paths.into_iter().map(|path| (Move::Activate, path, Some(index))));
                    } else if self.model == Model::OnDemandRewriting
                        && visit.is_replacing
                        && could_match(self.signature(), left, term)
                    {
                        visit.patterns.push(left);
                    }
                }
                moves.sort_by(|a, b| a.1.cmp(&b.1));
            }
            let is_over: bool = visit.next as usize == term.width();
            if is_over
                && (self.compares(term.symbol()) || definition.owise_from < definition.candidates.len())
            {
                moves.push((Move::RewriteLast, Vec::new(), None));
            }
            let skipped: usize = passed.min(moves.len());
            passed -= skipped;
            found.extend(moves.into_iter().skip(skipped).map(|(kind, below, statement)| Possibility {
                kind,
                path: open.iter().map(|outer| outer.next).chain(below).collect(),
                statement,
                is_demanded: open.iter().map(Visit::is_demanded).collect(),
            }));
            if !is_over {
                visit.next += 1;
                let below: Option<Visit<'_>> = self.below(&visit);
                open.extend([visit].into_iter().chain(below));
            }
        }
        found.truncate(count);
        Ok(found)
    }
}
