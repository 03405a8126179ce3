//! From a chart to the terms that it stands for.

use super::chart::{Chart, Item, NONE};
use super::grammar::{Action, Goal};
use super::{Fragment, Reading};
use crate::syntax::ast::StatementKind;
use crate::term::{Label, Signature, SortId, Term};

impl Chart<'_> {
    /// Visits one derivation, children first, telling each item's number of children. At `fork` it
    /// takes the alternative. Returns the innermost item met that has one.
    pub(super) fn derivation(
        &self,
        top: u32,
        fork: Option<u32>,
        mut visit: impl FnMut(&Item, usize),
    ) -> Option<u32> {
        let mut forked: Option<u32> = None;
        let mut chosen = |id: u32| {
            let alternative: u32 = self.items[id as usize].alternative;
            if alternative != NONE {
                forked = Some(id);
            }
            if fork == Some(id) { alternative } else { id }
        };
        let mut todo: Vec<(u32, Option<u32>)> = vec![(top, None)];
        while let Some((id, children)) = todo.pop() {
            if let Some(children) = children {
                visit(&self.items[id as usize], children as usize);
                continue;
            }
            let (id, own_place) = (chosen(id), todo.len());
            todo.push((id, None));
            let mut link: &Item = &self.items[id as usize];
            while link.child != NONE {
                todo.push((link.child, None));
                if link.previous == NONE {
                    break;
                }
                link = &self.items[chosen(link.previous) as usize];
            }
            todo[own_place].1 = Some((todo.len() - own_place - 1) as u32);
        }
        forked
    }

    pub(super) fn reading(&self, top: u32, fork: Option<u32>) -> (Reading, Option<u32>) {
        let signature: &Signature = &self.grammar.signature;
        let mut reading = Reading::default();
        let forked: Option<u32> = self.derivation(top, fork, |item, children| {
            let terms: &mut Vec<Term> = &mut reading.terms;
            let mut pop = || terms.pop().unwrap_or_default();
            let value = || self.lexemes.all[item.origin as usize].value.clone();
            let sort = |carrier: Term| -> SortId { carrier.sort() };
            let term: Term = match self.production(item).action {
                Action::Keep | Action::Qualify => return,
                Action::Leaf => value(),
                Action::Sort(sort) => Term::HOLE.with(sort, Label::FINISHED),
                Action::Iterate(symbol) => signature.raw_iterated(
                    symbol,
                    Label::FRESH,
                    pop(),
                    value().as_small().unwrap_or(1) as u64,
                ),
                Action::Apply(symbol) => {
                    let start: usize = terms.len() - children;
                    let term: Term = signature.raw(symbol, Label::FRESH, &mut terms[start..]);
                    terms.truncate(start);
                    term
                }
                Action::Goal(goal, arrow) => {
                    let is_membership =
                        matches!(goal, Goal::Statement { kind: StatementKind::Membership, .. });
                    (reading.sort, reading.arrow) = (is_membership.then(|| sort(pop())), arrow);
                    return;
                }
                Action::IsTrue => {
                    return reading
                        .condition
                        .push(Fragment::Equal(pop(), signature.truth(true).unwrap_or_default()));
                }
                binary => {
                    let (right, left) = (pop(), pop());
                    return reading.condition.push(match binary {
                        Action::Match => Fragment::Match(left, right),
                        Action::HasSort => Fragment::HasSort(left, sort(right)),
                        Action::Rewrites => Fragment::Rewrites(left, right),
                        _ => Fragment::Equal(left, right),
                    });
                }
            };
            terms.push(term);
        });
        (reading, forked)
    }
}
