//! The `norm` command: once a term is evaluated, each subterm that was left alone is evaluated in turn.

use super::context::Context;
use super::stack::{Frame, Top};
use super::{Case, Machine, Step};
use crate::matching::{Interrupted, Meter};
use crate::term::Term;

impl Machine {
    /// The focus is finished. Its ancestors are not tried again, since they count as head-normal forms.
    pub(super) fn next_layer(&mut self, meter: &Meter<'_>) -> Result<Step, Interrupted> {
        self.note_walk_start();
        let mut next: usize = 0;
        while self.focus.pending == 0 {
            meter.spend(8)?;
            if next < self.focus.term.width() {
                self.visit_operand(std::mem::take(&mut next), false);
            } else if self.stack.top() == Top::Visit
                && let Some(Frame::Visit(mut parent, index, _)) = self.stack.pop()
            {
                parent.args_mut()[index] = self.focus.term.take();
                next = index + 1;
                // Axioms would move the operands that are still to come.
                let is_last: bool = next == parent.width();
                let parent: Term = if is_last { self.renormalized(parent) } else { parent };
                next = if is_last { usize::MAX } else { next };
                self.focus.term = parent;
            } else {
                self.contexts
                    .top_mut()
                    .into_iter()
                    .for_each(|context| *context = Context::Layers { is_over: true });
                self.note_walk_end();
                return Ok(Step::new(Case::Normal, self.focus.term.symbol()));
            }
        }
        self.note_walk_end();
        Ok(Step::new(Case::Layer, self.focus.term.symbol()))
    }
}
