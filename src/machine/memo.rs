//! The table of `memo` operators.

use super::graph::Key;
use crate::term::{Charge, Footprint, Term};
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::rc::Rc;

#[derive(Default)]
struct Table {
    /// Each value with the number of its entry.
    entries: FxHashMap<Key, (usize, Term)>,
    charge: Charge,
}

/// All checkpoints of a run share one table. Entries come in the same order each time, so a
/// machine only has to know how many it has seen.
#[derive(Clone, Default)]
pub struct Memo {
    table: Rc<RefCell<Table>>,
    visible: usize,
}

impl Memo {
    pub fn get(&self, term: &Term) -> Option<Term> {
        let table = self.table.borrow();
        table.entries.get(&Key::of(term)).filter(|entry| entry.0 < self.visible).map(|entry| entry.1.clone())
    }

    pub fn insert(&mut self, term: Term, value: Term) {
        let Table { entries, charge } = &mut *self.table.borrow_mut();
        let number: usize = entries
            .entry(Key::of(&term))
            .or_insert_with(|| {
                charge.add(2 * size_of::<(Key, usize, Term)>());
                (self.visible, value)
            })
            .0;
        self.visible += usize::from(number == self.visible);
    }

    pub fn measure(&self, footprint: &mut Footprint) {
        let table = self.table.borrow();
        footprint.bytes += table.charge.bytes();
        table.entries.iter().flat_map(|(key, entry)| [&key.1, &entry.1]).for_each(|term| footprint.add(term));
    }
}
