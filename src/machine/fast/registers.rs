//! The compiler's record of which register holds what, and for how long it is needed.

use super::code::{DISCARD, MAX_UNPACKED, Op, Path, Register};
use crate::machine::Clause;
use crate::machine::template::{Form, Sharing, Template};
use crate::term::{Signature, SymbolId, Term};
use rustc_hash::FxHashMap;

/// Leaves room in a window for the arguments beside a general match's bindings.
pub const MAX_REGISTERS: usize = 150;

/// Variables are numbered by slot, and shared values after them.
#[derive(Clone)]
pub struct Allocation {
    pub is_taken: Vec<bool>,
    pub homes: Vec<Option<Register>>,
    /// How many uses are still to be compiled.
    pub uses: Vec<usize>,
    /// Variables that a condition reads from the arguments, which stay whole in case it fails.
    pub places: FxHashMap<u32, (Path, i64)>,
    variable_count: usize,
}

pub struct Assembler {
    pub ops: Vec<Op>,
    pub live: Allocation,
    pub register_count: usize,
}

impl Assembler {
    pub fn new(clause: &Clause) -> Assembler {
        let variable_count: usize = clause.slots.variables.len();
        let count: usize = variable_count + clause.shares;
        let live = Allocation {
            is_taken: vec![false; MAX_REGISTERS],
            homes: vec![None; count],
            uses: vec![0; count],
            places: FxHashMap::default(),
            variable_count,
        };
        Assembler { ops: Vec::new(), live, register_count: 0 }
    }

    pub fn share(&self, index: usize) -> usize {
        self.live.variable_count + index
    }

    pub fn take(&mut self, register: usize) -> Option<Register> {
        *self.live.is_taken.get_mut(register)? = true;
        self.register_count = self.register_count.max(register + 1);
        Some(register as Register)
    }

    pub fn allocate(&mut self) -> Option<Register> {
        self.take(self.live.is_taken.iter().position(|is_taken| !is_taken)?)
    }

    /// The register above all that are in use.
    pub fn above(&self) -> usize {
        self.live.is_taken.iter().rposition(|is_taken| *is_taken).map_or(0, |last| last + 1)
    }

    pub fn release(&mut self, registers: &[Register]) {
        registers.iter().for_each(|&register| self.live.is_taken[usize::from(register)] = false);
    }

    pub fn discard(&mut self, from: Register) {
        self.ops.push(Op::Drop { from });
        self.release(&[from]);
    }

    /// The variables and shared values that a part of a template mentions.
    pub fn mentions(&self, template: &Template, index: usize) -> Vec<usize> {
        let parts = template.parts[index..template.parts[index].end].iter();
        let mention = parts.filter_map(|part| match (&part.form, part.sharing) {
            (Form::Variable(slot), _) => Some(*slot as usize),
            (_, Sharing::Again(share)) => Some(self.share(share)),
            _ => None,
        });
        mention.collect()
    }

    /// Passes over uses that will not happen.
    pub fn forgo(&mut self, mentions: &[usize]) {
        for &name in mentions {
            self.live.uses[name] -= 1;
            if let Some(home) = self.live.homes[name].take_if(|_| self.live.uses[name] == 0) {
                self.discard(home);
            }
        }
    }

    /// A register of the caller's own with the value: its home, if this is its last use.
    pub fn fetch(&mut self, name: usize) -> Option<Register> {
        self.live.uses[name] -= 1;
        if let Some(home) = self.live.homes[name].take_if(|_| self.live.uses[name] == 0) {
            return Some(home);
        }
        let to: Register = self.allocate()?;
        match (self.live.homes[name], self.live.places.get(&(name as u32))) {
            (Some(from), _) => self.ops.push(Op::Copy { to, from }),
            (_, Some((path, count))) => {
                self.ops.push(if path.len() == 1 {
                    Op::Copy { to, from: path[0] }
                } else {
                    Op::Load { to, path: path[..].into() }
                });
                self.ops.extend((*count > 0).then_some(Op::Lower { to, count: *count }));
            }
            _ => return None,
        }
        Some(to)
    }

    /// Takes apart the term in `from`, which matches `pattern`, into the variables that are needed.
    pub fn destructure(
        &mut self,
        signature: &Signature,
        clause: &Clause,
        pattern: &Term,
        from: Register,
    ) -> Option<()> {
        let wanted = |assembler: &Assembler, pattern: &Term| {
            let slots = pattern
                .variables()
                .filter_map(|variable| clause.slots.get(variable))
                .map(|slot| slot as usize);
            slots
                .into_iter()
                .find(|&slot| assembler.live.uses[slot] > 0 && assembler.live.homes[slot].is_none())
        };
        let is_tower: bool = signature.hooks.successor == Some(pattern.symbol());
        match wanted(self, pattern) {
            // A constant owns no memory, so it can be written over.
            None if pattern.width() == 0 && !pattern.symbol().is_reserved() => self.release(&[from]),
            None => self.discard(from),
            Some(slot) if is_tower || pattern.symbol() == SymbolId::VARIABLE => {
                self.ops.extend(is_tower.then(|| Op::Lower { to: from, count: pattern.iterations() as i64 }));
                self.live.homes[slot] = Some(from);
            }
            Some(_) => {
                self.release(&[from]);
                let mut targets: [Register; MAX_UNPACKED] = [DISCARD; MAX_UNPACKED];
                for (target, operand) in targets.iter_mut().zip(pattern.args()) {
                    *target = if wanted(self, operand).is_some() { self.allocate()? } else { DISCARD };
                }
                self.ops.push(Op::Unpack { from, targets });
                for (&target, operand) in
                    targets.iter().zip(pattern.args()).filter(|(target, _)| **target != DISCARD)
                {
                    self.destructure(signature, clause, operand, target)?;
                }
            }
        }
        Some(())
    }
}
