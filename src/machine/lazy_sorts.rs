//! The sorts that memberships give to arguments that are not evaluated.
//!
//! Control never enters such an argument, so this takes no steps: each condition runs on a machine
//! of its own.

use super::{Budget, Case, Engine, Machine, Watch};
use crate::matching::{Interrupted, Meter};
use crate::term::{Builtin, Label, SymbolId, Term};
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::rc::Rc;

/// Conditions can ask for such sorts in turn; beyond this nesting, declarations alone decide.
const MAX_NESTING: usize = 200;

impl Engine {
    /// Whether a term with this root can have unevaluated arguments that memberships bear on.
    #[inline]
    pub(super) fn has_lazy_sorts(&self, symbol: SymbolId) -> bool {
        let info = &self.signature()[symbol];
        self.has_memberships
            && info.builtin != Some(Builtin::Branch)
            && (0..info.arity).any(|index| !info.strategy.is_eager_in(info.arity, index))
    }
}

impl Machine {
    /// Gives the focus the sort that its own memberships start from.
    pub(super) fn sort_arguments(&mut self, meter: &Meter<'_>) -> Result<(), Interrupted> {
        let (engine, symbol): (Rc<Engine>, SymbolId) = (self.engine.clone(), self.focus.term.symbol());
        let (signature, label): (_, Label) = (engine.signature(), self.focus.term.label());
        if engine.has_lazy_sorts(symbol) && self.nesting < MAX_NESTING {
            let mut operands: Vec<Term> = self.sorted_operands(meter)?;
            self.focus.term = signature.apply_like(&self.focus.term, label, &mut operands);
        } else if signature[symbol].has_memberships
            && signature[symbol].axioms.is_free()
            && !symbol.is_reserved()
        {
            let sort = signature.least_sort(symbol, self.focus.term.args());
            self.focus.term = self.focus.term.take().with(sort, label);
        }
        Ok(())
    }

    /// A shared subterm is sorted once and stays shared: unfolded, a lazy term can be exponentially larger.
    fn sorted_operands(&self, meter: &Meter<'_>) -> Result<Vec<Term>, Interrupted> {
        let sorted: RefCell<FxHashMap<usize, Term>> = RefCell::default();
        let known = |term: &Term| -> Option<Term> {
            if term.is_finished() { Some(term.clone()) } else { sorted.borrow().get(&term.word()).cloned() }
        };
        let sort = |term: &Term, below: &mut [Term]| -> Result<Term, Interrupted> {
            if below.is_empty() {
                return self.lower(term.clone(), meter);
            }
            let lowered: Term = self.lower(self.signature().apply_like(term, term.label(), below), meter)?;
            if term.is_shared() {
                sorted.borrow_mut().insert(term.word(), lowered.clone());
            }
            Ok(lowered)
        };
        self.focus.term.operands().map(|operand| operand.fold_unless(known, sort)).collect()
    }

    fn lower(&self, mut term: Term, meter: &Meter<'_>) -> Result<Term, Interrupted> {
        let (definition, label) = (self.engine.program.definition(term.symbol()), term.label());
        meter.spend(8)?;
        for &index in &definition.candidates[definition.memberships_from..] {
            let sort = self.engine.statement(index).sort;
            if !self.signature().has_sort(&term, sort)
                && self.holds(index, term.clone().labelled(Label::FINISHED), meter)?
            {
                term = term.with(sort, label);
            }
        }
        Ok(term)
    }

    fn holds(&self, membership: u32, subject: Term, meter: &Meter<'_>) -> Result<bool, Interrupted> {
        let mut machine = Machine {
            nesting: self.nesting + 1,
            ..Machine::trying(self.engine.clone(), membership, subject)
        };
        let watch: Watch = Watch::nothing(&self.engine);
        while !machine.is_done() {
            let budget = Budget { work: meter.work() + (1 << 16), ..Budget::UNLIMITED };
            if machine.advance(budget, &watch, meter, &mut |step, _| step.case == Case::Solution)?.is_some() {
                return Ok(true);
            }
            meter.spend(0)?;
        }
        Ok(false)
    }
}
