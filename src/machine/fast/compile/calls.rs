//! Calls, the shortcuts that skip them, and the sites that they return to.

use super::Compiler;
use crate::builtin::{compare_small, compute_small};
use crate::machine::fast::code::{Ancestor, Cost, Link, Op, REWRITE, Register, Site, Value};
use crate::term::{Builtin, Symbol, SymbolId};

impl Compiler<'_> {
    pub(super) fn call(
        &mut self,
        symbol: SymbolId,
        registers: &[Register],
        is_tail: bool,
    ) -> Option<Option<Value>> {
        let info: &Symbol = &self.signature[symbol];
        let builtin: Option<Builtin> =
            info.builtin.filter(|_| !info.memo && info.strategy.after_prefix(registers.len()) == 1);
        if let (Some(builtin @ (Builtin::Equal | Builtin::Unequal)), &[left, right]) = (builtin, registers) {
            self.assembler.release(registers);
            let to: Register = self.assembler.allocate()?;
            self.emit(Op::Equal { to, operands: [left, right], is_negated: builtin == Builtin::Unequal });
            self.owe(REWRITE);
            return Some(Some(Value::Register(to)));
        }
        let call = |link: Link, cost: Cost| match *registers {
            [a] => Op::Call1 { link, operands: [a], symbol, cost },
            [a, b] => Op::Call2 { link, operands: [a, b], symbol, cost },
            [a, b, c] => Op::Call3 { link, operands: [a, b, c], symbol, cost },
            _ => Op::Call { link, operands: registers.into(), symbol, cost },
        };
        let shortcut = |to: Register, cost: Cost| match (builtin?, registers) {
            (Builtin::Successor, &[from]) => Some(Op::Successor { to, from, cost }),
            (builtin, &[a, b]) if compute_small(builtin, 1, 1).is_some() => {
                Some(Op::Compute { to, operands: [a, b], builtin, cost: cost + REWRITE })
            }
            (builtin, &[a, b]) => compare_small(builtin, 1, 1).map(|_| Op::Compare {
                to,
                operands: [a, b],
                builtin,
                cost: cost + REWRITE,
            }),
            _ => None,
        };
        self.total += 1;
        self.transfer(registers, is_tail, call, shortcut)
    }

    /// Emits a call, after the instruction that may skip it.
    pub(super) fn transfer(
        &mut self,
        operands: &[Register],
        is_tail: bool,
        call: impl FnOnce(Link, Cost) -> Op,
        shortcut: impl FnOnce(Register, Cost) -> Option<Op>,
    ) -> Option<Option<Value>> {
        self.assembler.release(operands);
        let (at, cost): (usize, Cost) = (self.assembler.above(), self.pay());
        (!is_tail || at == 0).then_some(())?;
        (at + operands.len() < usize::from(Register::MAX)).then_some(())?;
        let at: Register = self.assembler.take(at)?;
        let shortcut: Option<Op> = shortcut(at, cost);
        let has_value: bool = !is_tail || shortcut.is_some();
        self.assembler.ops.extend(shortcut);
        self.emit(call(Link { at, is_tail }, cost));
        if !is_tail {
            self.note_site(at);
        }
        Some(has_value.then_some(Value::Register(at)))
    }

    pub(super) fn note_site(&mut self, at: Register) {
        let parents: usize =
            self.ancestors.iter().filter(|ancestor| matches!(ancestor, Ancestor::Parent { .. })).count();
        let homes = self
            .assembler
            .live
            .homes
            .iter()
            .enumerate()
            .filter_map(|(name, home)| Some((name, (*home)?)))
            .collect();
        let (depth, fragment, ancestors) =
            (parents + usize::from(self.fragment.is_some()), self.fragment.clone(), self.ancestors.clone());
        self.sites.push((
            self.assembler.ops.len(),
            Site { at, depth, template: self.template.0, fragment, ancestors, homes },
        ));
    }
}
