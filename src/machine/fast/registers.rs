//! The compiler's record of which register holds what, and for how long it is needed.

use super::code::{Cost, DISCARD, MAX_UNPACKED, Op, Path, Register};
use super::reuse::Kept;
use crate::machine::Clause;
use crate::machine::template::{Form, Sharing, Template};
use crate::term::{Signature, Term};
use rustc_hash::FxHashMap;

/// Leaves room in a window for the arguments beside a general match's bindings.
pub const MAX_REGISTERS: usize = 150;

/// Variables are numbered by slot, then come shared values, then kept subterms.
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

pub struct Assembler<'a> {
    clause: &'a Clause,
    pub kept: Vec<Kept>,
    pub ops: Vec<Op>,
    pub live: Allocation,
    pub register_count: usize,
}

impl<'a> Assembler<'a> {
    pub fn new(clause: &'a Clause, kept: Vec<Kept>) -> Assembler<'a> {
        let variable_count: usize = clause.slots.variables.len();
        let count: usize = variable_count + clause.shares + kept.len();
        let live = Allocation {
            is_taken: vec![false; MAX_REGISTERS],
            homes: vec![None; count],
            uses: vec![0; count],
            places: FxHashMap::default(),
            variable_count,
        };
        Assembler { clause, kept, ops: Vec::new(), live, register_count: 0 }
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

    /// The kept subterms with their names.
    pub fn named_kept(&self) -> impl Iterator<Item = (usize, &Kept)> {
        (self.share(self.clause.shares)..).zip(&self.kept)
    }

    /// The name and the steps of the kept subterm that a part builds, if there is one.
    pub fn kept_for(&self, template: &Template, index: usize) -> Option<(usize, Cost)> {
        self.named_kept()
            .find(|(_, kept)| kept.is_built_by(self.clause, template, index))
            .map(|(name, kept)| (name, kept.steps))
    }

    /// The names that a part of a template uses.
    pub fn mentions(&self, template: &Template, first: usize) -> Vec<usize> {
        let (mut names, mut index): (Vec<usize>, usize) = (Vec::new(), first);
        while index < template.parts[first].end {
            let (part, kept) = (&template.parts[index], self.kept_for(template, index));
            names.extend(match (&part.form, part.sharing) {
                (Form::Variable(slot), _) => Some(*slot as usize),
                (_, Sharing::Again(share)) => Some(self.share(share)),
                _ => kept.map(|kept| kept.0),
            });
            index = if kept.is_some() { part.end } else { index + 1 };
        }
        names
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

    /// The name that is still needed for this very subpattern. A numeral's is that of its variable.
    fn name_for(&self, signature: &Signature, pattern: &Term) -> Option<usize> {
        let variable: &Term =
            if signature.hooks.successor == Some(pattern.symbol()) { pattern.operand(0) } else { pattern };
        let kept =
            self.named_kept().filter(|(_, kept)| kept.pattern.word() == pattern.word()).map(|(name, _)| name);
        let slot: Option<u32> = self.clause.slots.get(variable);
        kept.chain(slot.map(|slot| slot as usize))
            .find(|&name| self.live.uses[name] > 0 && self.live.homes[name].is_none())
    }

    fn needs(&self, signature: &Signature, pattern: &Term) -> bool {
        pattern.subterms().any(|part| self.name_for(signature, part).is_some())
    }

    /// Takes apart the term in `from`, which matches `pattern`, into what is needed of it.
    pub fn destructure(&mut self, signature: &Signature, pattern: &Term, mut from: Register) -> Option<()> {
        if let Some(name) = self.name_for(signature, pattern) {
            self.ops.extend(
                (signature.hooks.successor == Some(pattern.symbol()))
                    .then(|| Op::Lower { to: from, count: pattern.iterations() as i64 }),
            );
            self.live.homes[name] = Some(from);
            if !self.needs(signature, pattern) {
                return Some(());
            }
            let to: Register = self.allocate()?;
            self.ops.push(Op::Copy { to, from: std::mem::replace(&mut from, to) });
        } else if !self.needs(signature, pattern) {
            // A constant owns no memory, so it can be written over.
            self.ops
                .extend((pattern.width() > 0 || pattern.symbol().is_reserved()).then_some(Op::Drop { from }));
            self.release(&[from]);
            return Some(());
        }
        self.release(&[from]);
        let mut targets: [Register; MAX_UNPACKED] = [DISCARD; MAX_UNPACKED];
        for (target, operand) in targets.iter_mut().zip(pattern.args()) {
            *target = if self.needs(signature, operand) { self.allocate()? } else { DISCARD };
        }
        self.ops.push(match targets[..pattern.width()] {
            [only] => Op::Unpack1 { from, targets: [only] },
            [first, second] if first != DISCARD && second != DISCARD => {
                Op::Unpack2 { from, targets: [first, second] }
            }
            _ => Op::Unpack { from, targets },
        });
        let mut wanted = targets.iter().zip(pattern.args()).filter(|(target, _)| **target != DISCARD);
        wanted.try_for_each(|(&target, operand)| self.destructure(signature, operand, target))
    }
}
