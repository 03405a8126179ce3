//! The part of a match that has no choice in it.

use super::Matcher;
use super::pattern::{Node, Operand, Shape};
use crate::term::{Rope, SortId, Term};
use smallvec::SmallVec;

impl<'a> Matcher<'a> {
    /// Binds what the free symbols fix, and leaves each subpattern with axioms as a subproblem.
    #[inline]
    pub(super) fn skeleton(&mut self, node: &'a Node, subject: &Term) -> bool {
        match node.shape {
            Shape::Variable { slot, sort } => self.bind(slot, sort, subject),
            Shape::Free if subject.symbol() != node.term.symbol() => false,
            _ => self.descend(node, subject),
        }
    }

    #[inline]
    fn bind(&mut self, slot: u32, sort: SortId, subject: &Term) -> bool {
        let value: &mut Term = &mut self.bindings[slot as usize];
        if !value.is_hole() {
            return value == subject;
        } else if !self.signature.has_sort(subject, sort) {
            return false;
        }
        *value = subject.clone();
        self.trail.push(slot);
        true
    }

    /// A list pattern of one element and a variable for the rest leaves no choice. Gives the
    /// element's place.
    #[inline]
    fn lone_end(&self, list: &Node) -> Option<usize> {
        let ([first, second], axioms) = (&list.operands[..], self.signature[list.term.symbol()].axioms)
        else {
            return None;
        };
        let is_single = |operand: &Operand| !operand.can_spread && !operand.can_vanish;
        let is_rest = |operand: &Operand| {
            operand.can_spread && matches!(self.nodes[operand.node].shape, Shape::Variable { .. })
        };
        let ends: [bool; 2] = [is_single(first) && is_rest(second), is_rest(first) && is_single(second)];
        ends.iter().position(|&is_lone| is_lone && axioms.left_id == axioms.right_id)
    }

    fn descend(&mut self, mut node: &'a Node, subject: &Term) -> bool {
        let mut later: SmallVec<[(&'a Node, Term); 6]> = SmallVec::new();
        let mut subject: Term = subject.clone();
        loop {
            let has_root: bool = subject.symbol() == node.term.symbol();
            match node.shape {
                Shape::Variable { slot, sort } if !self.bind(slot, sort, &subject) => return false,
                Shape::Ground if node.term != subject => return false,
                Shape::Variable { .. } | Shape::Ground => {}
                Shape::Free | Shape::Negative if has_root => {
                    let start: usize = later.len();
                    for (operand, argument) in node.operands.iter().zip(subject.args()) {
                        let child: &'a Node = &self.nodes[operand.node];
                        match child.shape {
                            Shape::Variable { slot, sort } if !self.bind(slot, sort, argument) => {
                                return false;
                            }
                            Shape::Variable { .. } => {}
                            _ => later.push((child, argument.clone())),
                        }
                    }
                    later[start..].reverse();
                }
                Shape::Free => return false,
                Shape::Sequence if has_root && let Some(end) = self.lone_end(node) => {
                    let (rope, width) = (Rope::new(self.signature, subject.symbol()), subject.width());
                    let (index, rest) = if end == 0 { (0, 1..width) } else { (width - 1, 0..width - 1) };
                    let [single, others]: [&'a Node; 2] =
                        [end, 1 - end].map(|item| &self.nodes[node.operands[item].node]);
                    let rest: Term = self.portion(rope.slice(&subject, rest).unwrap_or_default(), &subject);
                    self.meter.add(40);
                    if !self.skeleton(others, &rest) || !self.skeleton(single, subject.operand(index)) {
                        return false;
                    }
                }
                Shape::Tower | Shape::Negative => match self.peel(node, &subject) {
                    Some(inner) => later.push((&self.nodes[node.operands[0].node], inner)),
                    None => return false,
                },
                _ if has_root || self.signature[node.term.symbol()].axioms.collapses() => {
                    self.subproblems.push((node, subject))
                }
                _ => return false,
            }
            let Some(next) = later.pop() else { return true };
            (node, subject) = next;
        }
    }
}
