//! The seven cases of Definition 3.

use super::context::Context;
use super::equations::Attempt;
use super::stack::{Frame, Top};
use super::{Case, Machine, Node, Step};
use crate::matching::{Interrupted, Meter};
use crate::term::{Label, SymbolId, Term};

impl Machine {
    #[inline]
    pub(super) fn apply_case(&mut self, meter: &Meter<'_>) -> Result<Step, Interrupted> {
        if self.focus.marked {
            return Ok(self.unmark());
        }
        if let Some(step) = self.take_shared().or_else(|| self.take_needed()) {
            return Ok(step);
        }
        match self.focus.next(self.engine.signature()) {
            None => self.leave(meter),
            Some(index @ 1..) => Ok(self.descend(index)),
            Some(index @ ..0) => Ok(self.defer(index)),
            // Cases 4, 5 and 6, by what the equations say.
            Some(0) => self.examine(meter).map(|finding| self.act_on(finding)),
        }
    }

    /// Case 1: nothing is pending, so control returns to the parent.
    #[inline]
    pub(super) fn leave(&mut self, meter: &Meter<'_>) -> Result<Step, Interrupted> {
        self.unfuse();
        let step: Step = Step::new(Case::Return, self.focus.term.symbol());
        match (self.stack.top(), self.contexts.top()) {
            (Top::Parent, _) | (_, None) => self.return_to_parent(),
            (_, Some(Context::Trial(_))) => return self.judge(meter),
            (_, Some(Context::Rewriting(_))) => return self.rewrite_by_rule(meter),
            (_, Some(Context::Layers { .. })) => return self.next_layer(meter),
            (_, Some(Context::Search(_))) => return self.search(meter),
        }
        Ok(step)
    }

    /// Case 2: a positive index moves from pending to memory, and control enters that argument.
    #[inline]
    pub(super) fn descend(&mut self, index: i32) -> Step {
        let step = Step { index, ..Step::new(Case::Descend, self.focus.term.symbol()) };
        self.focus.pending -= 1;
        self.enter_operand(index as usize - 1);
        step
    }

    /// Case 3: a negative index moves to memory, and the argument waits until it is demanded.
    pub(super) fn defer(&mut self, index: i32) -> Step {
        let step = Step { index, ..Step::new(Case::Defer, self.focus.term.symbol()) };
        self.focus.pending -= 1;
        self.focus.settle(self.engine.signature());
        step
    }

    /// Case 4: the redex gives way to its reduct, whose new symbols have fresh labels.
    #[inline]
    pub(super) fn replace(&mut self, reduct: Term) {
        self.attempt = Attempt::default();
        self.land_on(reduct);
    }

    /// Case 5: nothing matches and nothing is demanded, so the 0 is dropped.
    #[inline]
    pub(super) fn drop_zero(&mut self) -> Step {
        let step: Step = Step::new(Case::DropZero, self.focus.term.symbol());
        self.attempt = Attempt::default();
        self.focus.pending -= 1;
        if self.focus.pending == 0 {
            self.focus.term = self.focus.term.take().labelled(Label::FINISHED);
        }
        step
    }

    /// Case 6: control jumps to the demanded position, and the symbols between are marked. The 0
    /// stays pending, so the equations are tried again afterwards.
    pub(super) fn demand(&mut self, demanded: &[u32]) -> Step {
        let step: Step = Step::new(Case::Demand, self.focus.term.symbol());
        self.attempt = Attempt::default();
        for (depth, &index) in demanded.iter().enumerate() {
            self.focus.marked = depth > 0;
            self.enter_operand(index as usize - 1);
        }
        step
    }

    /// Case 7: a marked symbol loses its mark and sends control on to its parent.
    fn unmark(&mut self) -> Step {
        let (symbol, label): (SymbolId, Label) = (self.focus.term.symbol(), self.focus.term.label());
        self.focus.term = self.engine.signature().renormalize(self.focus.term.take(), label);
        self.return_to_parent();
        Step::new(Case::Unmark, symbol)
    }

    /// `index` counts from 0.
    #[inline]
    pub(super) fn enter_operand(&mut self, index: usize) {
        let operand: Term = self.focus.take_operand(index);
        let parent: Node =
            std::mem::replace(&mut self.focus, Node::at_rest(self.engine.signature(), operand));
        self.stack.push(Frame::Parent(parent, index));
    }

    #[inline]
    fn return_to_parent(&mut self) {
        if let Some(Frame::Parent(mut parent, index)) = self.stack.pop() {
            parent.term.args_mut()[index] = self.focus.term.take();
            self.focus = parent;
            self.note(|detail, machine| {
                (detail.other, detail.path) = (machine.focus.term.clone(), vec![index as u32 + 1])
            });
            if !self.focus.marked {
                self.focus.settle(self.engine.signature());
            }
        }
    }
}
