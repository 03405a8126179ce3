//! Counts for `profile`. Only an engine that was made for counting has them.

use super::{Case, Step};
use std::cell::Cell;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counts {
    /// How often its left-hand side was tried.
    pub tries: u64,
    pub rewrites: u64,
    pub failures: u64,
}

/// By statement.
pub struct Tally {
    counts: Vec<Cell<Counts>>,
    /// True for each, which keeps calls out of the inner loop, where nothing is counted.
    pub(super) all: Vec<bool>,
}

impl Tally {
    pub(super) fn new(statements: usize) -> Tally {
        Tally { counts: vec![Cell::default(); statements], all: vec![true; statements] }
    }

    pub fn of(&self, statement: u32) -> Counts {
        self.counts[statement as usize].get()
    }

    pub(super) fn tried(&self, statements: &[u32]) {
        for &index in statements {
            self.counts[index as usize].update(|counts| Counts { tries: counts.tries + 1, ..counts });
        }
    }

    pub(super) fn rewrote(&self, statement: u32) {
        self.counts[statement as usize].update(|counts| Counts { rewrites: counts.rewrites + 1, ..counts });
    }

    pub(super) fn failed(&self, statement: u32) {
        self.counts[statement as usize].update(|counts| Counts { failures: counts.failures + 1, ..counts });
    }

    pub(super) fn took(&self, step: &Step) {
        match step.statement {
            Some(index) if step.case.is_rewrite() => self.rewrote(index),
            Some(index) if step.case == Case::Fail => self.failed(index),
            _ => {}
        }
    }
}
