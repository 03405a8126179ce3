//! Many steps in a row: fused where nobody is looking, single where somebody is.

use super::equations::Finding;
use super::fast::{self, Registers};
use super::{Engine, Machine, Step};
use crate::matching::{Interrupted, Meter};
use crate::module::Statement;
use crate::term::SymbolId;
use std::rc::Rc;

/// How far to go.
#[derive(Clone, Copy)]
pub struct Budget {
    /// Exact.
    pub step: u64,
    /// A reading of the meter, which may be passed.
    pub work: u64,
    /// Stop as soon as the stack is shallower than this.
    pub depth: usize,
}

impl Budget {
    pub const UNLIMITED: Budget = Budget { step: u64::MAX, work: u64::MAX, depth: 0 };
}

/// The steps that have to be taken one at a time, so that a breakpoint can see them.
#[derive(Clone)]
pub struct Watch {
    pub(super) statements: Vec<bool>,
    pub(super) symbols: Vec<bool>,
    pub everything: bool,
    /// Whether rule steps, and steps at a watched symbol, come with their particulars.
    pub wants_detail: bool,
}

impl Watch {
    pub fn nothing(engine: &Engine) -> Watch {
        let (statements, symbols) =
            (vec![false; engine.program.statements.len() + 1], vec![false; engine.program.definitions.len()]);
        Watch { statements, symbols, everything: false, wants_detail: false }
    }

    pub fn statement(&mut self, index: u32) {
        self.statements[index as usize] = true;
    }

    /// Every rewrite of the symbol.
    pub fn rewrites_of(&mut self, engine: &Engine, symbol: SymbolId) {
        engine.program.definition(symbol).candidates.iter().for_each(|&index| self.statement(index));
        if engine.signature()[symbol].builtin.is_some() || engine.signature().is_aplan {
            self.symbol(engine, symbol);
        }
    }

    /// Every step at the symbol.
    pub fn symbol(&mut self, engine: &Engine, symbol: SymbolId) {
        self.symbols[symbol.index()] = true;
        let builds = |statement: &Statement| {
            statement.terms().skip(1).any(|term| term.subterms().any(|part| part.symbol() == symbol))
        };
        for (is_watched, statement) in self.statements.iter_mut().zip(&engine.program.statements) {
            *is_watched |= builds(statement);
        }
    }
}

impl Machine {
    /// Goes on until the budget is spent or the evaluation is done, or until `stops_at` accepts a
    /// step, which is then returned. It is shown at least the steps that `watch` asks for.
    pub fn advance(
        &mut self,
        budget: Budget,
        watch: &Watch,
        meter: &Meter<'_>,
        stops_at: &mut dyn FnMut(&Step, &Machine) -> bool,
    ) -> Result<Option<Step>, Interrupted> {
        if self.procedures.is_some() {
            return self.advance_procedures(budget, watch, meter, stops_at);
        }
        let engine: Rc<Engine> = self.engine.clone();
        let mut registers: Registers<'_> = Registers::new(&engine, watch, meter);
        let fused_until: u64 = if watch.everything || !engine.compiled.is_usable {
            0
        } else {
            budget.step.saturating_sub(fast::MAX_OVERSHOOT)
        };
        let is_spent = |machine: &Machine| {
            machine.steps >= budget.step || machine.depth() < budget.depth || machine.is_done()
        };
        while !is_spent(self) && meter.work() < budget.work {
            let fuel = |machine: &Machine| {
                fused_until.saturating_sub(machine.steps).min(budget.work.saturating_sub(meter.work()))
            };
            if fuel(self) > 0 {
                registers.fuse(self, fuel(self), budget.depth)?;
                if is_spent(self) {
                    break;
                }
            }
            let is_watched: bool = watch.everything || watch.symbols[self.focus.term.symbol().index()];
            let is_at_zero: bool = !self.focus.marked
                && self.focus.term.label().share_index().is_none()
                && self.focus.next(engine.signature()) == Some(0);
            let step: Option<Step> = if watch.wants_detail
                && (is_watched || self.focus.pending == 0 && self.has_rules)
            {
                self.step_in_detail(meter)?
            } else if is_at_zero && !is_watched && fuel(self) > 0 {
                let finding: Finding = self.examine(meter)?;
                let Some(finding) = registers.fuse_rewrite(self, finding, fuel(self), budget.depth)? else {
                    continue;
                };
                let step: Step = self.act_on(finding);
                Some(self.conclude(step, meter))
            } else {
                self.step(meter)?
            };
            if step.as_ref().is_some_and(|step| stops_at(step, self)) {
                return Ok(step);
            }
        }
        Ok(None)
    }
}
