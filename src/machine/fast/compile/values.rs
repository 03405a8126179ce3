//! Building terms, which takes no steps.

use super::Compiler;
use crate::machine::fast::code::{Head, Op, Register, Value};
use crate::machine::template::Form;
use crate::term::{Label, SymbolId, Term};

impl Compiler<'_> {
    pub(super) fn head(&self, symbol: SymbolId, label: Label) -> Option<Head> {
        self.engine.compiled.sorting.head(&self.engine.program, symbol, label)
    }

    /// Puts a value in a register of the caller's own.
    pub(super) fn load(&mut self, value: Value) -> Option<Register> {
        match self.resolve(value)? {
            Value::Register(register) => Some(register),
            Value::Constant(value) => {
                let to: Register = self.assembler.allocate()?;
                self.emit(Op::Constant { to, value });
                Some(to)
            }
            Value::Part(_) => None,
        }
    }

    /// Builds a part without evaluating it.
    fn resolve(&mut self, value: Value) -> Option<Value> {
        let Value::Part(index) = value else { return Some(value) };
        match self.template.1.parts[index].form {
            Form::Variable(slot) => self.assembler.fetch(slot as usize).map(Value::Register),
            Form::Value(ref value) => Some(Value::Constant(value.clone())),
            Form::Operator { symbol, iterations: 1, .. } => {
                let label: Label = self.signature.fresh_label(symbol);
                self.build(
                    symbol,
                    label,
                    self.head(symbol, label),
                    self.template.1.operands(index).map(Value::Part).collect(),
                )
            }
            Form::Operator { .. } => None,
        }
    }

    pub(super) fn build(
        &mut self,
        symbol: SymbolId,
        label: Label,
        head: Option<Head>,
        operands: Vec<Value>,
    ) -> Option<Value> {
        let operands: Vec<Value> =
            operands.into_iter().map(|operand| self.resolve(operand)).collect::<Option<Vec<Value>>>()?;
        let constant =
            |operand: &Value| if let Value::Constant(value) = operand { Some(value.clone()) } else { None };
        if let Some(mut constants) = operands.iter().map(constant).collect::<Option<Vec<Term>>>() {
            return Some(Value::Constant(self.signature.apply(symbol, label, &mut constants)));
        }
        let registers: Vec<Register> =
            operands.into_iter().map(|operand| self.load(operand)).collect::<Option<Vec<Register>>>()?;
        self.assembler.release(&registers);
        let to: Register = self.assembler.allocate()?;
        self.emit(match (head, &registers[..]) {
            (None, _) => Op::Normalize { to, operands: registers.into(), symbol },
            (Some(head), &[a]) => Op::Build1 { to, operands: [a], head },
            (Some(head), &[a, b]) => Op::Build2 { to, operands: [a, b], head },
            (Some(head), _) => Op::Build { to, operands: registers.into(), head: Box::new(head) },
        });
        Some(Value::Register(to))
    }
}
