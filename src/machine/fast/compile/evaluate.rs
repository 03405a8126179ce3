//! The steps of a template, in the order of its symbols' strategies.

use super::Compiler;
use crate::machine::fast::code::{Ancestor, Cost, Op, REWRITE, Register, Value};
use crate::machine::fast::registers::Allocation;
use crate::machine::template::{Form, Part, Sharing, Template};
use crate::term::{Label, Symbol, SymbolId};

impl<'a> Compiler<'a> {
    /// Evaluates a part in tail position.
    pub(super) fn finish(&mut self, index: usize) -> Option<()> {
        if let Some(value) = self.evaluate_in(index, true)? {
            let from: Register = self.load(value)?;
            let cost: Cost = self.pay();
            self.emit(Op::Return { from, cost });
        }
        Some(())
    }

    pub(super) fn evaluate(&mut self, index: usize) -> Option<Value> {
        self.evaluate_in(index, false)?
    }

    /// The steps from entering a part until it is finished. After a tail call there is no value.
    fn evaluate_in(&mut self, index: usize, is_tail: bool) -> Option<Option<Value>> {
        let part: &Part = &self.template.1.parts[index];
        let is_labelled: bool = match part.form {
            Form::Variable(_) => return self.evaluate_unshared(index, is_tail),
            Form::Value(ref value) => value.label() == Label::FRESH,
            Form::Operator { symbol, .. } => {
                part.is_raw
                    || self
                        .head(symbol, self.signature.fresh_label(symbol))
                        .is_some_and(|head| head.label == Label::FRESH)
            }
        };
        match part.sharing {
            Sharing::None => self.evaluate_unshared(index, is_tail),
            _ if !is_labelled => None,
            Sharing::Again(share) => {
                let mentions: Vec<usize> = self.assembler.mentions(self.template.1, index);
                self.assembler.forgo(&mentions[1..]);
                self.owe(1);
                Some(Some(Value::Register(self.assembler.fetch(self.assembler.share(share))?)))
            }
            Sharing::First(share) => {
                self.ancestors.push(Ancestor::Share(share));
                let value: Value = self.evaluate_unshared(index, false)??;
                self.ancestors.pop();
                let (from, name): (Register, usize) = (self.load(value)?, self.assembler.share(share));
                if self.assembler.live.uses[name] > 0 {
                    let to: Register = self.assembler.allocate()?;
                    self.assembler.live.homes[name] = Some(to);
                    self.emit(Op::Copy { to, from });
                }
                Some(Some(Value::Register(from)))
            }
        }
    }

    fn evaluate_unshared(&mut self, index: usize, is_tail: bool) -> Option<Option<Value>> {
        let (template, part): (&'a Template, &'a Part) = (self.template.1, &self.template.1.parts[index]);
        if let Some((name, steps)) = self.assembler.kept_for(template, index) {
            self.owe(steps);
            return Some(Some(Value::Register(self.assembler.fetch(name)?)));
        }
        let symbol: SymbolId = match part.form {
            Form::Variable(slot) if self.is_finished[slot as usize] => return Some(Some(Value::Part(index))),
            Form::Value(ref value) if value.is_finished() => {
                return Some(Some(Value::Constant(value.clone())));
            }
            Form::Value(ref value) => value.symbol(),
            Form::Operator { symbol, iterations: 1, .. }
                if part.is_raw || self.head(symbol, Label::FRESH).is_some() =>
            {
                symbol
            }
            _ => {
                let from: Register = self.load(Value::Part(index))?;
                return self.transfer(
                    &[from],
                    is_tail,
                    |link, cost| Op::Force { link, from, cost },
                    |_, _| None,
                );
            }
        };
        let mut operands: Vec<Value> = template.operands(index).map(Value::Part).collect();
        let (info, width): (&'a Symbol, usize) = (&self.signature[symbol], operands.len());
        let mut is_done: Vec<bool> = vec![false; width];
        for (used, entered) in info.strategy.prefix(width).enumerate() {
            self.owe(1);
            let Ok(operand) = usize::try_from(entered - 1) else { continue };
            let pending: u32 = (info.strategy.len(width) - used - 1) as u32;
            if let (Value::Part(below), false) =
                (operands[operand].clone(), std::mem::replace(&mut is_done[operand], true))
            {
                self.ancestors.push(Ancestor::Parent {
                    part: index,
                    pending,
                    index: operand,
                    operands: operands.clone(),
                });
                operands[operand] = self.evaluate(below)?;
                if template.branch == Some(symbol) {
                    return self.branch(operands, is_tail);
                }
                self.ancestors.pop();
            }
            self.owe(1);
        }
        let mut rest = info.strategy.pending(width, info.strategy.after_prefix(width));
        let is_inert: bool = !info.defined
            && !info.has_memberships
            && !info.memo
            && !self.engine.has_lazy_sorts(symbol)
            && rest.all(|index| index <= 0);
        if let Some(head) = self.head(symbol, Label::FINISHED).filter(|_| is_inert) {
            self.owe(info.strategy.after_prefix(width) as Cost);
            return self.build(symbol, Label::FINISHED, Some(head), operands).map(Some);
        }
        let registers: Vec<Register> =
            operands.into_iter().map(|operand| self.load(operand)).collect::<Option<Vec<Register>>>()?;
        self.call(symbol, &registers, is_tail)
    }

    /// The conditional is the newest ancestor, and its first operand is finished.
    fn branch(&mut self, operands: Vec<Value>, is_tail: bool) -> Option<Option<Value>> {
        let [condition, Value::Part(yes), Value::Part(no)] = <[Value; 3]>::try_from(operands).ok()? else {
            return None;
        };
        let from: Register = self.load(condition)?;
        self.assembler.release(&[from]);
        let (at, cost, branch) = (self.assembler.above() as Register, self.pay(), self.assembler.ops.len());
        self.emit(Op::Branch { from, at, otherwise: 0, cost });
        self.note_site(at);
        self.ancestors.pop();
        let (before, mut to, mut jump): (Allocation, Option<Register>, Option<usize>) =
            (self.assembler.live.clone(), None, None);
        for (taken, passed) in [(yes, no), (no, yes)] {
            self.assembler.live = before.clone();
            self.assembler.ops[branch] =
                Op::Branch { from, at, otherwise: self.assembler.ops.len() as u16, cost };
            self.owe(1 + REWRITE);
            self.assembler.forgo(&self.assembler.mentions(self.template.1, passed));
            if is_tail {
                self.finish(taken)?;
                continue;
            }
            let value: Value = self.evaluate(taken)?;
            let from: Register = self.load(value)?;
            self.assembler.release(&[from]);
            let to: Register = self.assembler.take((*to.get_or_insert(from)).into())?;
            self.assembler.ops.extend((to != from).then_some(Op::Move { to, from }));
            let (cost, end): (Cost, usize) = (self.pay(), self.assembler.ops.len() + 1);
            if let Some(Op::Jump { target, .. }) = jump.and_then(|jump| self.assembler.ops.get_mut(jump)) {
                *target = end as u16;
            }
            jump = Some(end - 1);
            self.emit(Op::Jump { target: end as u16, cost });
        }
        Some(to.map(Value::Register))
    }
}
