//! Calls and returns.

use super::{Event, Frame, Kind, NONE, Procedures, Stepped, Trouble};
use crate::machine::{Case, Engine};
use crate::matching::Meter;
use crate::module::aplan::{Code, Meaning, Routine};
use crate::syntax::aplan::{Mark, NodeId, cell};
use crate::term::{Label, SortId, SymbolId, Term};

/// Names that lead to each other for longer than this lead nowhere.
const MAX_HOPS: usize = 64;

impl Procedures {
    /// A node with the top of the stack as its arguments.
    #[inline]
    pub(super) fn build(&mut self, symbol: SymbolId, count: u32) -> NodeId {
        let first: usize = self.stack.len() - count as usize;
        let argument = |index: usize| Term::count(self.stack[first + index] as usize);
        let root: Term = Term::build(symbol, SortId::NONE, Label::FINISHED, count as usize, argument);
        self.stack.truncate(first);
        self.graph.add(root)
    }

    /// What a node leads to through names.
    #[inline(always)]
    pub(super) fn resolve(&self, code: &Code, mut node: NodeId) -> (NodeId, Meaning) {
        for _ in 0..MAX_HOPS {
            match code.meanings[self.graph[node].symbol().index()] {
                Meaning::Name(slot) => node = self.globals[slot as usize],
                meaning => return (node, meaning),
            }
        }
        (node, Meaning::None)
    }

    /// Joins or splits the comma list on top of the stack, so that the last parameter takes the rest of it.
    #[inline(always)]
    pub(super) fn fit(&mut self, given: u32, wanted: u32, name: &str) -> Result<(), Trouble> {
        for _ in wanted.max(1)..given {
            let joined: NodeId = self.build(Mark::Comma.id(), 2);
            self.stack.push(joined);
        }
        for count in given..wanted {
            let last: NodeId = self.stack.pop();
            let (first, rest) = self.graph.pair(last, Mark::Comma.id()).ok_or_else(|| {
                Trouble::Fault(format!("`{name}` takes {wanted} arguments, and gets {count}"))
            })?;
            self.stack.push(first);
            self.stack.push(rest);
        }
        self.stack.truncate(self.stack.len() - usize::from(wanted == 0));
        Ok(())
    }

    #[inline]
    pub(super) fn apply(
        &mut self,
        engine: &Engine,
        code: &Code,
        count: u32,
        is_statement: bool,
        meter: &Meter<'_>,
    ) -> Stepped {
        let place: usize = self.stack.len() - count as usize - 1;
        let head: NodeId = self.stack[place];
        for place in place..self.stack.len() - 1 {
            self.stack[place] = self.stack[place + 1];
        }
        self.stack.pop();
        match self.resolve(code, head).1 {
            Meaning::Primitive(primitive) => self.call_primitive(engine, code, primitive, count, meter),
            Meaning::Routine(number) => {
                let routine: &Routine = &code.routines[number as usize];
                self.fit(count, routine.parameters, &engine.signature()[routine.symbol].name)?;
                if routine.rules.is_none() {
                    return self.call(code, number);
                }
                let argument: NodeId = self.stack.pop();
                self.enter(code, number, Kind::Function, argument, 0);
                Ok(None)
            }
            _ if is_statement => Err(Trouble::Fault(format!(
                "this calls {}, which is no procedure or system",
                self.brief(engine, head)
            ))),
            _ => {
                self.fit(count, 1, "")?;
                let operand: NodeId = self.stack.pop();
                self.push(cell(Mark::Apply.id(), &[head, operand]));
                Ok(None)
            }
        }
    }

    #[inline]
    fn call(&mut self, code: &Code, number: u32) -> Stepped {
        let routine: &Routine = &code.routines[number as usize];
        let subject: NodeId = if routine.parameters > 0 {
            self.stack[self.stack.len() - routine.parameters as usize]
        } else {
            NONE
        };
        self.enter(code, number, Kind::Procedure, subject, routine.parameters);
        (routine.parameters as usize..routine.locals.len()).for_each(|_| self.stack.push(NONE));
        self.note_locals(&routine.locals[..routine.parameters as usize]);
        Ok(Some(Event { case: Case::Call, symbol: routine.symbol, subject: NONE, result: NONE }))
    }

    /// So many nodes on top of the stack are the new frame's own.
    #[inline(always)]
    pub(super) fn enter(&mut self, code: &Code, routine: u32, kind: Kind, subject: NodeId, own: u32) {
        if subject != NONE {
            self.touch(subject);
        }
        self.callers.push(self.frame);
        let (next, base, via) = (
            code.routines[routine as usize].entry,
            self.stack.len() as u32 - own,
            if self.selected.0 == subject { self.selected.1 } else { 0 },
        );
        self.frame = Frame { kind, routine, next, base, subject, via, rule: 0, exposures: 0 };
    }

    #[inline(always)]
    pub(super) fn leave(&mut self, code: &Code, result: NodeId, case: Case) -> Stepped {
        let Frame { routine, base, subject, .. } = self.frame;
        if self.callers.len() == 0 {
            self.is_done = true;
        } else {
            self.frame = self.callers.pop();
            self.stack.truncate(base as usize);
            self.stack.push(result);
        }
        Ok(Some(Event { case, symbol: code.routines[routine as usize].symbol, subject, result }))
    }

    pub(super) fn run_body(&mut self, code: &Code) -> Stepped {
        let name: NodeId = self.stack.pop();
        let node: NodeId = self.resolve(code, name).0;
        match code.bodies.get(&node).filter(|_| code.cells[node as usize] == self.graph[node]) {
            Some(&routine) => self.call(code, routine),
            None => Err(Trouble::Fault(
                "`do` runs only statements that an initial assignment gave to a name".to_owned(),
            )),
        }
    }
}
