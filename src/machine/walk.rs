//! Moves through the term that are no steps, and the record that lets `origin` undo them.

use super::context::Context;
use super::models::Family;
use super::stack::{Frame, Top};
use super::{Machine, Node};
use crate::term::Term;

/// Positions in the state that the step began in.
#[derive(Clone, Default)]
pub struct Walk {
    pub from: Vec<u32>,
    pub to: Vec<u32>,
    /// The depth of that state's root.
    pub base: usize,
    /// On the way, axioms may have moved operands.
    pub has_rearranged: bool,
}

impl Machine {
    pub(super) fn note_walk_start(&mut self) {
        self.note(|detail, machine| {
            let from: Vec<u32> = machine.position();
            detail.walk = Some(Walk { base: machine.depth() - from.len(), from, ..Walk::default() });
        });
    }

    /// The step acts at the present focus.
    pub(super) fn note_walk_end(&mut self) {
        self.note(|detail, machine| {
            detail.subject = machine.focus.term.clone();
            detail.walk.iter_mut().for_each(|walk| walk.to = machine.position());
        });
    }

    /// Enters an operand, from 0, of a term that is not under evaluation.
    pub(super) fn visit_operand(&mut self, index: usize, is_marked: bool) {
        let operand: Term = self.focus.take_operand(index);
        let parent: Node =
            std::mem::replace(&mut self.focus, Node::at_rest(self.engine.signature(), operand));
        self.stack.push(Frame::Visit(parent.term, index, is_marked));
    }

    /// A term whose operand has changed, with its sort and in normal form.
    pub(super) fn renormalized(&mut self, term: Term) -> Term {
        let (signature, label) = (self.engine.signature(), term.label());
        if let Some(walk) = self.detail.as_mut().and_then(|detail| detail.walk.as_mut()) {
            walk.has_rearranged |= !signature[term.symbol()].axioms.is_free();
        }
        signature.renormalize(term, label)
    }

    /// The position that `frewrite` or `norm` has walked to.
    pub(super) fn visited(&self) -> Vec<u32> {
        let frames = self.stack.iter().take_while(|frame| frame.0 != Top::Nothing);
        let mut path: Vec<u32> =
            frames.filter(|frame| frame.0 == Top::Visit).map(|frame| frame.1 as u32 + 1).collect();
        path.reverse();
        path
    }

    /// A step that leaves the stack deeper than this cannot have walked to another subterm.
    pub fn walk_depth(&self) -> usize {
        match self.outermost_context() {
            _ if self.engine.model.family() == Family::Relation => usize::MAX - 1,
            Some(Context::Layers { .. }) => usize::MAX - 1,
            Some(Context::Rewriting(rewriting)) if rewriting.fair.is_some() => self.visited().len() + 1,
            _ => 0,
        }
    }
}
