//! Call by need. OBJ passes arguments unevaluated and overwrites them with their values, so a copied argument
//! costs one evaluation. Terms here are persistent, so the values are kept in a table, by address.
//!
//! Whether a node is shared depends on the checkpoints that hold it, so only a run without them may use this.

use super::stack::Frame;
use super::{Case, Machine, Step};
use crate::term::{Label, SymbolId, Term};
use rustc_hash::FxHashMap;
use std::cell::{Cell, RefCell};

const FIRST_SWEEP: usize = 1 << 10;

#[derive(Default)]
pub struct Needs {
    /// Each entry holds its term, so the address stays its own.
    values: RefCell<FxHashMap<usize, [Term; 2]>>,
    next_sweep: Cell<usize>,
}

impl Needs {
    /// Whether another place may need the value of this term too.
    #[inline]
    pub fn concern(term: &Term) -> bool {
        term.is_shared() && term.label() == Label::FRESH
    }

    pub fn get(&self, term: &Term) -> Option<Term> {
        self.values.borrow().get(&term.word()).map(|entry| entry[1].clone())
    }

    pub fn insert(&self, term: Term, value: Term) {
        let mut values = self.values.borrow_mut();
        if values.len() >= self.next_sweep.get() {
            values.retain(|_, entry| entry[0].is_shared());
            self.next_sweep.set(FIRST_SWEEP.max(2 * values.len()));
        }
        values.insert(term.word(), [term, value]);
    }
}

impl Machine {
    /// If the focus is a copy, either takes its value or arranges to record it.
    #[inline]
    pub(super) fn take_needed(&mut self) -> Option<Step> {
        let needs: &Needs = self.engine.needs.as_ref().filter(|_| {
            Needs::concern(&self.focus.term)
                && self.attempt.is_new()
                && self.focus.is_untouched(self.engine.signature())
        })?;
        let symbol: SymbolId = self.focus.term.symbol();
        if let Some(value) = needs.get(&self.focus.term) {
            self.land_on(value);
            return Some(Step::new(Case::Share, symbol));
        }
        self.stack.push(Frame::Need(self.focus.term.clone()));
        // A root of its own tells the next step that this has been done.
        self.focus.term.args_mut();
        None
    }
}
