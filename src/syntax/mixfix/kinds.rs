//! Which subterm has the wrong kind, in a text that parses when kinds are ignored.

use super::chart::{Chart, Item, Strictness};
use super::grammar::Action;
use super::lexemes::Lexemes;
use super::{Goal, Grammar};
use crate::syntax::{Bubble, Diagnostic};
use crate::term::{Signature, SortId, SymbolId};

/// A subterm of a parse that ignored kinds: each sort that it could have, and where it starts.
type Candidate = (Vec<SortId>, usize);

impl Grammar {
    pub(super) fn wrong_kind(&self, bubble: &Bubble, lexemes: &Lexemes, goal: Goal) -> Option<Diagnostic> {
        let chart = Chart::parse(self, lexemes, goal, Strictness::IgnoreKinds);
        let mut found: Vec<Candidate> = Vec::new();
        let mut fault: Option<(usize, String)> = None;
        chart.derivation(chart.outcome().ok()?, None, |item, children| {
            if fault.is_none() {
                fault = self.check_kinds(&chart, item, children, &mut found).err();
            }
        });
        if let (Goal::Term(kind), None, [(sorts, start)]) = (goal, &fault, &found[..]) {
            fault = self
                .compare_kinds(sorts, &[kind])
                .map(|(got, wanted)| (*start, format!("this term has sort {got}, but must be in {wanted}")));
        }
        fault.map(|(position, message)| Diagnostic::error(&bubble.at(lexemes.token_index(position)), message))
    }

    /// The names of a sort from each side, if the sides have no kind in common.
    fn compare_kinds(&self, first: &[SortId], second: &[SortId]) -> Option<(&str, &str)> {
        let sorts = &self.signature.sorts;
        let meets = |&a: &SortId| second.iter().any(|&b| b == SortId::NONE || sorts.kind(a) == sorts.kind(b));
        (!first.iter().any(meets))
            .then(|| Some((&**sorts.name(*first.first()?), &**sorts.name(*second.first()?))))?
    }

    /// Replaces the item's children on `found` by the item, or says which child does not fit.
    fn check_kinds(
        &self,
        chart: &Chart<'_>,
        item: &Item,
        children: usize,
        found: &mut Vec<Candidate>,
    ) -> Result<(), (usize, String)> {
        let (signature, origin): (&Signature, usize) = (&self.signature, item.origin as usize);
        let same = |pair: &[Candidate], what: &str| match self.compare_kinds(&pair[0].0, &pair[1].0) {
            Some((left, right)) => {
                Err((pair[1].1, format!("{what} have unrelated sorts, {left} and {right}")))
            }
            None => Ok(()),
        };
        let sorts: Vec<SortId> = match chart.production(item).action {
            Action::Keep | Action::Qualify | Action::Goal(Goal::Term(_), _) => return Ok(()),
            Action::Leaf => vec![chart.lexemes.all[origin].value.sort()],
            Action::Sort(sort) => vec![sort],
            Action::Apply(symbol) | Action::Iterate(symbol) => {
                let arguments: Vec<Candidate> = found.split_off(found.len() - children);
                if signature[symbol].ranks[0].domain.last() == Some(&SortId::NONE) {
                    same(
                        &arguments[children - 2..],
                        &format!("the arguments of `{}`", signature[symbol].name),
                    )?;
                }
                self.ranges(symbol, &arguments)?
            }
            Action::IsTrue => {
                let (sorts, start) = found.pop().unwrap_or_default();
                let clash = self.compare_kinds(&sorts, &[signature.truth(true).unwrap_or_default().sort()]);
                return clash.map_or(Ok(()), |(got, wanted)| {
                    Err((start, format!("this condition has sort {got}, not {wanted}")))
                });
            }
            _ => return same(&found.split_off(found.len() - 2), "the two sides"),
        };
        found.push((sorts, origin));
        Ok(())
    }

    /// The sorts that the overloadings of a name give to these arguments.
    fn ranges(&self, symbol: SymbolId, arguments: &[Candidate]) -> Result<Vec<SortId>, (usize, String)> {
        let (signature, name) = (&self.signature, &self.signature[symbol].name);
        let overloadings =
            signature.named(name).iter().filter(|&&other| signature[other].arity == arguments.len());
        let mut ranks: Vec<_> = overloadings.filter_map(|&other| signature[other].ranks.last()).collect();
        for (index, (sorts, start)) in arguments.iter().enumerate() {
            let wanted: Vec<SortId> = ranks.iter().map(|rank| rank.domain[index]).collect();
            if let Some((got, wanted)) = self.compare_kinds(sorts, &wanted) {
                return Err((
                    *start,
                    format!("argument {} of `{name}` must have sort {wanted}, but has sort {got}", index + 1),
                ));
            }
            ranks.retain(|rank| self.compare_kinds(sorts, &rank.domain[index..=index]).is_none());
        }
        Ok(match ranks.first().map(|rank| rank.range) {
            Some(SortId::NONE) => arguments[1].0.clone(),
            _ => ranks.iter().map(|rank| rank.range).collect(),
        })
    }
}
