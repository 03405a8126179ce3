//! The `frewrite` command: passes over the term from the leaves up, with a few rule steps at each
//! position.

use super::context::{Context, Contexts};
use super::delivery::{Progress, is_configuration};
use super::stack::{Frame, Top};
use super::{Case, Machine, Node, Step, Walk};
use crate::matching::{Interrupted, Meter};
use crate::term::{Label, Signature, Term};

#[derive(Clone, Copy)]
pub struct Fair {
    gas: u64,
    /// Rule steps left at this position.
    gas_left: u64,
    /// The focus's operands are still to be visited.
    is_new: bool,
    has_changed: bool,
    has_progress: bool,
    /// The stack's depth where the walk entered an argument that is not evaluated.
    lazy_from: Option<usize>,
}

impl Fair {
    pub fn new(gas: u64) -> Fair {
        Fair { gas, gas_left: gas, is_new: true, has_changed: false, has_progress: false, lazy_from: None }
    }
}

impl Machine {
    /// `None` after a pass in which no rule applied.
    pub(super) fn rewrite_fairly(&mut self, meter: &Meter<'_>) -> Result<Option<Step>, Interrupted> {
        let Some(mut fair) = self.contexts.rewriting().fair else { return Ok(None) };
        self.note(|detail, machine| {
            detail.walk = Some(Walk { from: machine.visited(), base: 1, ..Walk::default() })
        });
        let step: Option<Step> = self.walk(&mut fair, meter)?;
        self.note(|detail, machine| detail.walk.iter_mut().for_each(|walk| walk.to = machine.visited()));
        // A condition that has just been opened lies above the command's context.
        let is_above = |contexts: &Contexts| !matches!(contexts.top(), Some(Context::Rewriting(_)));
        let opened: Vec<Contexts> =
            std::iter::from_fn(|| is_above(&self.contexts).then(|| self.contexts.detach())).collect();
        self.contexts.rewriting().fair = Some(fair);
        opened.into_iter().rev().for_each(|context| self.contexts.attach(context));
        Ok(step)
    }

    fn walk(&mut self, fair: &mut Fair, meter: &Meter<'_>) -> Result<Option<Step>, Interrupted> {
        loop {
            meter.spend(8)?;
            if fair.is_new {
                fair.is_new = self.visit_from(0, false, fair);
                continue;
            }
            if fair.gas_left > 0
                && let Some(step) = self.spend_gas(fair, meter)?
            {
                if step.case == Case::Rule {
                    (fair.has_changed, fair.has_progress) = (true, true);
                    self.focus.pending = if fair.lazy_from.is_some() { 0 } else { self.focus.pending };
                }
                return Ok(Some(step));
            }
            if self.stack.top() != Top::Visit {
                if !fair.has_progress {
                    return Ok(None);
                }
                *fair = Fair::new(fair.gas);
            } else if let Some(step) = self.move_on(fair) {
                return Ok(Some(step));
            }
        }
    }

    /// A step towards applying a rule at this position, if one can apply.
    fn spend_gas(&mut self, fair: &mut Fair, meter: &Meter<'_>) -> Result<Option<Step>, Interrupted> {
        let is_eager: bool = fair.lazy_from.is_none();
        while self.contexts.rewriting().round.is_some()
            || is_configuration(self.signature(), &self.focus.term)
        {
            let (has_applied, step) = match self.deliver(is_eager, meter)? {
                Progress::Step(step) => return Ok(Some(step)),
                Progress::Over { has_applied, step } => (has_applied, step),
            };
            fair.gas_left -= u64::from(has_applied);
            if step.is_some() || self.is_done() {
                return Ok(step.or(Some(Step::new(Case::End, self.focus.term.symbol()))));
            } else if !has_applied || fair.gas_left == 0 {
                return Ok(None);
            }
        }
        let has_rules: bool = !self.engine.program.definition(self.focus.term.symbol()).rules.is_empty();
        let step: Option<Step> = if has_rules { self.try_rules(false, is_eager, meter)? } else { None };
        fair.gas_left -= u64::from(step.as_ref().is_some_and(|step| step.case == Case::Rule));
        Ok(step)
    }

    /// Enters the first operand from `first` on that rules may rewrite, if there is one.
    fn visit_from(&mut self, first: usize, has_changed: bool, fair: &mut Fair) -> bool {
        let (symbol, width) = (&self.engine.signature()[self.focus.term.symbol()], self.focus.term.width());
        (fair.gas_left, fair.has_changed) = (fair.gas, has_changed);
        let is_open = |index: &usize| {
            !symbol.is_frozen(*index) && self.engine.can_hold_redex(self.focus.term.operand(*index))
        };
        let Some(index) = (first..width).find(is_open) else { return false };
        if !symbol.strategy.is_eager_in(width, index) {
            fair.lazy_from.get_or_insert(self.stack.depth());
        }
        let operand: Term = self.focus.take_operand(index);
        self.stack.push(Frame::Visit(std::mem::replace(&mut self.focus.term, operand), index, has_changed));
        fair.has_changed = false;
        true
    }

    /// Goes to the next sibling, or up. A parent that has changed is evaluated again, which is a step.
    fn move_on(&mut self, fair: &mut Fair) -> Option<Step> {
        let Some(Frame::Visit(mut parent, index, had_changed)) = self.stack.pop() else { return None };
        let step: Step = Step::new(Case::Return, self.focus.term.symbol());
        parent.args_mut()[index] = self.focus.term.take();
        self.focus.term = parent;
        fair.lazy_from = fair.lazy_from.filter(|&depth| depth < self.stack.depth());
        fair.is_new = self.visit_from(index + 1, had_changed || fair.has_changed, fair);
        if fair.is_new || !fair.has_changed {
            return None;
        }
        let (signature, term): (&Signature, Term) = (self.engine.signature(), self.focus.term.take());
        if let Some(detail) = &mut self.detail {
            detail.other = term.clone();
            let is_moved: bool = fair.lazy_from.is_some() && !signature[term.symbol()].axioms.is_free();
            detail.walk.iter_mut().for_each(|walk| walk.has_rearranged |= is_moved);
        }
        if fair.lazy_from.is_some() {
            let label: Label = signature.fresh_label(term.symbol());
            self.focus.term = signature.renormalize(term, label);
            return None;
        }
        self.focus = Node::at_first_zero(signature, term);
        self.focus.settle(signature);
        Some(step)
    }
}
