//! Fused steps. Statements are compiled to register code that counts the steps it stands for.
//!
//! The code never decides anything that single steps would decide otherwise: wherever it meets
//! something that it was not compiled for, it hands the machine the exact state to go on from.

mod automaton;
mod code;
mod compile;
mod dispatch;
mod expand;
mod fuse;
mod interpret;
mod registers;
mod reuse;
mod sorting;

pub use dispatch::Registers;

use super::{Clause, Engine};
use crate::module::{Command, Program};
use crate::term::{SymbolId, Term};
use automaton::{Procedure, State};
use code::{Code, Entry};
use sorting::Sorting;
use std::cell::{Cell, OnceCell};
use std::rc::Rc;

/// Code stops only between statements, so it may run past its fuel by fewer steps than this.
pub const MAX_OVERSHOOT: u64 = 4096;

pub struct Compiled {
    /// The code takes literals and truth values to be finished, so no statement may be about them.
    pub is_usable: bool,
    /// Two for each statement, then one for each symbol. `None` is left to single steps.
    codes: Vec<OnceCell<Option<Rc<Code>>>>,
    /// By symbol.
    procedures: Vec<OnceCell<Procedure>>,
    /// By symbol: where its decision tree starts.
    starts: Vec<State>,
    spare_registers: Cell<Vec<Term>>,
    sorting: Sorting,
}

impl Compiled {
    pub fn new(program: &Program, start: &Term) -> Compiled {
        let (signature, symbols) = (&program.signature, program.definitions.len());
        let mut values =
            (0..SymbolId::RESERVED as u32).map(SymbolId).chain(signature.hooks.truth.into_iter().flatten());
        Compiled {
            is_usable: values.all(|symbol| signature[symbol].strategy.len(0) == 0),
            codes: (0..2 * program.statements.len() + symbols).map(|_| OnceCell::new()).collect(),
            procedures: (0..symbols).map(|_| OnceCell::new()).collect(),
            starts: (0..symbols).map(|_| State::default()).collect(),
            spare_registers: Cell::default(),
            sorting: Sorting::new(symbols, start),
        }
    }
}

impl Engine {
    /// Whether another command can run on this engine, and so use the code that it has compiled.
    pub fn suits(&self, command: &Command) -> bool {
        let is_same: bool =
            Rc::ptr_eq(&command.module, &self.module) && self.compiled.is_usable && !self.signature().is_obj;
        is_same
            && command.goal().is_none()
            && self.compiled.sorting.holds_for(self.signature(), &command.term)
    }

    #[inline]
    fn code(&self, entry: Entry) -> Option<&Rc<Code>> {
        let id: usize = match entry {
            Entry::Arguments(statement) => 2 * statement as usize,
            Entry::Bindings(statement) => 2 * statement as usize + 1,
            Entry::Fresh(symbol) => 2 * self.program.statements.len() + symbol.index(),
        };
        self.compiled.codes[id].get_or_init(|| compile::compile(self, entry, id as u32).map(Rc::new)).as_ref()
    }

    /// The code that left a frame on the stack.
    #[inline]
    fn code_of_frame(&self, id: u32) -> &Code {
        self.compiled.codes[id as usize]
            .get()
            .and_then(Option::as_deref)
            .expect("only compiled code leaves fused frames")
    }

    #[inline]
    fn procedure(&self, symbol: SymbolId) -> &Procedure {
        self.compiled.procedures[symbol.index()].get_or_init(|| Procedure::new(self, symbol))
    }

    fn with_clause<T>(&self, entry: Entry, work: impl FnOnce(&Clause) -> T) -> T {
        match entry {
            Entry::Arguments(statement) | Entry::Bindings(statement) => work(self.clause(statement)),
            Entry::Fresh(symbol) => work(&Clause::evaluating(&self.program, symbol)),
        }
    }
}
