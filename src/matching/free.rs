//! The part of a match that has no choice in it.

use super::Matcher;
use super::pattern::{Node, Shape};
use crate::term::{SortId, Term};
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
