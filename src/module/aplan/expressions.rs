//! Compiling expressions. Each leaves its node on the stack.

use super::{Compiler, Meaning, Op, PRIMITIVES, Primitive, Slot};
use crate::syntax::aplan::{Mark, NodeId, Owner};
use crate::term::SymbolId;

pub const MAX_NESTING: usize = 4000;

/// What an identifier gives.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    /// In a procedure, a name gives its node.
    Names,
    /// In a rule, only a variable does.
    Variables,
    /// In a quotation nothing is evaluated. Only a rule's variables are replaced.
    Quoted { is_in_rule: bool },
}

impl Compiler {
    fn local(&self, node: NodeId) -> Option<Slot> {
        let name: &str = self.text.identifier(node)?;
        self.locals.iter().rposition(|local| **local == *name).map(|index| Slot::Local(index as u32))
    }

    fn global(&self, node: NodeId, owner: Owner) -> Option<Slot> {
        self.text.names.get(&(owner, self.text.symbol(node))).map(|&slot| Slot::Global(slot as u32))
    }

    pub(super) fn slot(&self, node: NodeId) -> Option<Slot> {
        self.local(node).or(self.global(node, self.owner)).or(self.global(node, Owner::Library))
    }

    pub(super) fn primitive(&self, node: NodeId) -> Option<Primitive> {
        let name: &str = self.text.identifier(node).filter(|_| self.slot(node).is_none())?;
        PRIMITIVES.iter().find(|entry| entry.1 == name).map(|entry| entry.0)
    }

    fn leaf(&mut self, node: NodeId, mode: Mode) {
        let is_library_routine = |slot: u32| {
            let meaning: Meaning =
                self.code.meanings[self.text.symbol(self.text.values[slot as usize]).index()];
            self.owner == Owner::User
                && self.global(node, Owner::User).is_none()
                && matches!(meaning, Meaning::Routine(_))
        };
        let op: Op = match (self.slot(node), mode) {
            (Some(slot @ Slot::Local(_)), _) if mode != Mode::Quoted { is_in_rule: false } => Op::Load(slot),
            (Some(Slot::Global(_)), Mode::Names) if self.text.identifier(node) == Some("rpat") => {
                Op::LastPattern
            }
            // A word such as `depth` stays an atom unless it is called.
            (Some(Slot::Global(slot)), Mode::Names) if !is_library_routine(slot) => {
                Op::Load(Slot::Global(slot))
            }
            _ => Op::Leaf(self.text.cells[node as usize].clone()),
        };
        self.emit(op);
    }

    /// Whether applying this may be a call.
    pub(super) fn may_be_function(&self, head: NodeId) -> bool {
        let is_routine: bool =
            matches!(self.code.meanings[self.text.symbol(head).index()], Meaning::Routine(_));
        is_routine
            || self.slot(head).or(self.primitive(head).map(|_| Slot::Local(0))).is_some()
            || !self.text.arguments(head).is_empty()
    }

    /// Compiles the function, and returns its arguments and the instruction that calls it.
    pub(super) fn call(
        &mut self,
        head: NodeId,
        operand: NodeId,
        mode: Mode,
        is_statement: bool,
    ) -> (Vec<NodeId>, Op) {
        let arguments: Vec<NodeId> = self.text.members(operand, &[Mark::Comma]);
        let count: u32 = arguments.len() as u32;
        if let Some(primitive) = self.primitive(head) {
            return (arguments, Op::Primitive(primitive, count));
        }
        match self.slot(head).filter(|_| self.global(head, Owner::User).is_none()) {
            Some(slot) => _ = self.emit(Op::Load(slot)),
            None => self.expression(head, mode),
        }
        (arguments, Op::Apply { count, is_statement })
    }

    /// Goes down the last arguments in a loop, since that is where lists are nested.
    pub(super) fn expression(&mut self, mut node: NodeId, mut mode: Mode) {
        if self.nesting > MAX_NESTING {
            return self.fail(node, "this is nested too deeply".to_owned());
        }
        self.nesting += 1;
        let mut waiting: Vec<Op> = Vec::new();
        loop {
            let (symbol, written): (SymbolId, Vec<NodeId>) =
                (self.text.symbol(node), self.text.arguments(node));
            let (count, is_interpreted): (u32, bool) =
                (written.len() as u32, !matches!(mode, Mode::Quoted { .. }));
            let (mut arguments, op): (Vec<NodeId>, Op) =
                match (Mark::of(symbol).filter(|_| is_interpreted), &written[..]) {
                    (_, []) => break self.leaf(node, mode),
                    (Some(Mark::Quote), &[quoted]) => {
                        (node, mode) = (quoted, Mode::Quoted { is_in_rule: mode == Mode::Variables });
                        continue;
                    }
                    (Some(Mark::Choice), &[condition, then, otherwise]) => {
                        self.expression(condition, mode);
                        let skip: usize = self.emit(Op::JumpUnless(0));
                        self.expression(then, mode);
                        let end: usize = self.emit(Op::Jump(0));
                        self.land(skip);
                        self.expression(otherwise, mode);
                        break self.land(end);
                    }
                    (Some(Mark::Value), &[name]) if let Some(slot @ Slot::Global(_)) = self.slot(name) => {
                        self.emit(Op::Load(slot));
                        break waiting.push(Op::Primitive(Primitive::Copy, 1));
                    }
                    (Some(Mark::Apply), &[head, operand]) if self.may_be_function(head) => {
                        self.call(head, operand, mode, false)
                    }
                    (Some(mark), _) if let Some(primitive) = Primitive::of_mark(mark) => {
                        (written, Op::Primitive(primitive, count))
                    }
                    _ => (written, Op::Build { symbol, count, is_interpreted }),
                };
            waiting.push(op);
            node = arguments.pop().unwrap_or(node);
            arguments.into_iter().for_each(|argument| self.expression(argument, mode));
        }
        waiting.into_iter().rev().for_each(|op| _ = self.emit(op));
        self.nesting -= 1;
    }
}
