//! Matching, free and modulo axioms, and the positions that a failed match demands.
//!
//! The free part of a pattern is matched by a loop. Each subpattern with axioms is then a
//! subproblem for its theory's module, which calls a continuation once for each solution.

mod associative;
mod binary;
mod commutative;
mod demand;
mod free;
mod iterated;
mod meter;
mod pattern;

pub use demand::{Demand, Disagreement, Lookout, demand, demanded_operand, disagreements};
pub use meter::{Interrupted, Meter};
pub use pattern::{Pattern, Slots};

use crate::term::{Label, Signature, Term};
use pattern::{Node, Shape};
use smallvec::SmallVec;
use std::ops::ControlFlow;

/// What a match with extension leaves of the subject.
#[derive(Clone, Default)]
pub enum Extension {
    #[default]
    Whole,
    /// The operands on each side of the matched portion; a hole where there are none.
    Beside(Term, Term),
    /// So many more applications of the `iter` operator around it.
    Under(u64),
}

/// How much of the subject a pattern has to match.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reach {
    Whole,
    /// Every portion.
    Extended,
    /// Portions too, but none that a variable at the pattern's edge could grow to cover.
    Sufficient,
}

enum Halt {
    Enough,
    Interrupted,
}

type Flow = ControlFlow<Halt>;
const GO_ON: Flow = ControlFlow::Continue(());
/// What remains to be done once a subproblem is solved.
type Then<'t, 'a> = &'t mut dyn FnMut(&mut Matcher<'a>) -> Flow;

struct Matcher<'a> {
    signature: &'a Signature,
    nodes: &'a [Node],
    meter: &'a Meter<'a>,
    /// By slot; a hole is unbound.
    bindings: &'a mut [Term],
    /// The slots bound so far, to undo them.
    trail: SmallVec<[u32; 16]>,
    subproblems: SmallVec<[(&'a Node, Term); 4]>,
    extension: Extension,
}

/// One matching problem, apart from its subject.
#[derive(Clone, Copy)]
pub struct Problem<'a> {
    pub signature: &'a Signature,
    pub pattern: &'a Pattern,
    pub meter: &'a Meter<'a>,
}

impl<'a> Problem<'a> {
    #[inline]
    fn matcher(self, bindings: &'a mut [Term]) -> Matcher<'a> {
        let Problem { signature, pattern, meter } = self;
        let (trail, subproblems) = (SmallVec::new(), SmallVec::new());
        Matcher {
            signature,
            nodes: &pattern.nodes,
            meter,
            bindings,
            trail,
            subproblems,
            extension: Extension::Whole,
        }
    }

    /// Calls `wants_more` with each solution in turn. If it declines, that solution stays in
    /// `bindings` and its extension is returned.
    pub fn each(
        self,
        subject: &Term,
        reach: Reach,
        bindings: &'a mut [Term],
        mut wants_more: impl FnMut(&[Term], &Extension) -> bool,
    ) -> Result<Option<Extension>, Interrupted> {
        let (mut matcher, root): (Matcher<'a>, &Node) = (self.matcher(bindings), self.pattern.root());
        let found: Then<'_, 'a> = &mut |matcher| match wants_more(matcher.bindings, &matcher.extension) {
            true => GO_ON,
            false => ControlFlow::Break(Halt::Enough),
        };
        let open = || self.pattern.open_ends(self.signature, subject, reach);
        let flow: Flow = match root.shape {
            Shape::Multiset => matcher.multiset(root, subject, open() == [true; 2], found),
            Shape::Sequence => matcher.sequence(root, subject, open(), found),
            Shape::Tower | Shape::Ground if reach != Reach::Whole => {
                matcher.inside_tower(root, subject, found)
            }
            _ => matcher.matches(root, subject, found),
        };
        matcher.outcome(flow)
    }

    /// The first solution, for a pattern with a free root and a subject that is not built yet.
    pub fn first_on_arguments(
        self,
        arguments: &[Term],
        bindings: &'a mut [Term],
    ) -> Result<bool, Interrupted> {
        let mut matcher: Matcher<'a> = self.matcher(bindings);
        let mut pairs = self.pattern.root().operands.iter().zip(arguments);
        let flow: Flow = match pairs
            .all(|(operand, argument)| matcher.skeleton(&self.pattern.nodes[operand.node], argument))
        {
            true => matcher.solve(0, matcher.subproblems.len(), &mut |_| ControlFlow::Break(Halt::Enough)),
            false => GO_ON,
        };
        Ok(matcher.outcome(flow)?.is_some())
    }
}

impl<'a> Matcher<'a> {
    #[inline]
    fn outcome(&mut self, flow: Flow) -> Result<Option<Extension>, Interrupted> {
        if let ControlFlow::Break(Halt::Enough) = flow {
            return Ok(Some(std::mem::take(&mut self.extension)));
        }
        self.undo(0);
        if flow.is_break() { Err(Interrupted) } else { Ok(None) }
    }

    #[inline]
    fn tick(&self, work: usize) -> Flow {
        self.meter.spend(work as u64).map_or(ControlFlow::Break(Halt::Interrupted), ControlFlow::Continue)
    }

    #[inline]
    fn undo(&mut self, mark: usize) {
        while self.trail.len() > mark {
            self.trail.pop().into_iter().for_each(|slot| self.bindings[slot as usize] = Term::HOLE);
        }
    }

    fn matches(&mut self, node: &'a Node, subject: &Term, then: Then<'_, 'a>) -> Flow {
        let (mark, first) = (self.trail.len(), self.subproblems.len());
        if self.skeleton(node, subject) {
            self.solve(first, self.subproblems.len(), then)?;
        }
        self.undo(mark);
        self.subproblems.truncate(first);
        GO_ON
    }

    /// Solves the subproblems from `next` to `end`.
    #[inline]
    fn solve(&mut self, next: usize, end: usize, then: Then<'_, 'a>) -> Flow {
        if next == end {
            return then(self);
        }
        let (node, subject): (&'a Node, Term) = self.subproblems[next].clone();
        let rest: Then<'_, 'a> = &mut |matcher| matcher.solve(next + 1, end, then);
        match node.shape {
            Shape::Multiset => self.multiset(node, &subject, false, rest),
            Shape::Sequence => self.sequence(node, &subject, [false; 2], rest),
            _ => self.binary(node, &subject, rest),
        }
    }

    /// The value that an operand of the pattern must have, if that is known by now.
    #[inline]
    fn known(&self, node: &'a Node) -> Option<&Term> {
        match node.shape {
            Shape::Ground => Some(&node.term),
            Shape::Variable { slot, .. } => {
                Some(&self.bindings[slot as usize]).filter(|value| !value.is_hole())
            }
            _ => None,
        }
    }

    /// Labels a part of `subject` that has its root. The part is as far evaluated as the whole,
    /// but memberships have not seen it.
    #[inline]
    fn portion(&self, part: Term, subject: &Term) -> Term {
        match subject.label() {
            _ if part.symbol() != subject.symbol() || part.word() == subject.word() => part,
            Label::FINISHED if self.signature[part.symbol()].has_memberships => part.labelled(Label::TOP),
            label => part.labelled(label),
        }
    }
}
