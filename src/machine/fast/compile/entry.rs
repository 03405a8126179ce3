//! What comes before the right-hand side: the arguments or bindings, and the condition.

use super::Compiler;
use crate::machine::fast::automaton::Layout;
use crate::machine::fast::code::{Op, Register, Value};
use crate::machine::fast::registers::Allocation;
use crate::machine::template::{Form, Part, Sharing};
use crate::matching::Pattern;
use crate::syntax::mixfix::Fragment;

impl Compiler<'_> {
    pub(super) fn start_from_bindings(&mut self) -> Option<()> {
        for name in 0..self.assembler.live.homes.len() {
            let home: Register = self.assembler.take(name)?;
            let is_own = |part: &Part| {
                !matches!(part.form, Form::Variable(_))
                    && matches!(part.sharing, Sharing::First(share) if self.assembler.share(share) == name)
            };
            match self.assembler.live.uses[name] {
                _ if self.clause.right.parts.iter().any(is_own) => self.assembler.release(&[home]),
                0 => self.assembler.discard(home),
                _ => self.assembler.live.homes[name] = Some(home),
            }
        }
        Some(())
    }

    pub(super) fn start_from_arguments(&mut self, assumed: &[u32]) -> Option<()> {
        let (clause, arguments) = (self.clause, self.clause.left.term().args());
        (0..arguments.len()).try_for_each(|register| self.assembler.take(register).map(drop))?;
        self.assembler.live.places = Layout::new(self.engine, clause).places;
        let kept: Vec<_> =
            self.assembler.named_kept().map(|(name, kept)| (name as u32, (kept.path.clone(), 0))).collect();
        self.assembler.live.places.extend(kept);
        assumed.iter().all(|slot| self.assembler.live.places.contains_key(slot)).then_some(())?;
        self.owe(u64::from(!clause.condition.is_empty()));
        let (mut templates, mut bound): (_, Vec<usize>) = (clause.templates().enumerate(), Vec::new());
        for (number, fragment) in clause.condition.iter().enumerate() {
            (self.template, self.fragment) = (templates.next()?, Some((number, None)));
            let value: Value = self.evaluate(0)?;
            let from: Register = self.load(value)?;
            let op: Op = match fragment {
                Fragment::Equal(_, right) => {
                    (self.template, self.fragment) =
                        (templates.next()?, Some((number, Some(Value::Register(from)))));
                    self.owe(u64::from(right.as_value().is_none()));
                    let value: Value = self.evaluate(0)?;
                    let other: Register = self.load(value)?;
                    self.assembler.release(&[other]);
                    Op::TestEqual { operands: [from, other], cost: self.pay_with(1) }
                }
                Fragment::HasSort(_, sort) => Op::TestSort { from, sort: *sort, cost: self.pay_with(1) },
                Fragment::Match(pattern, _) => {
                    let targets: Box<[(u32, Register)]> = self.bind_new_variables(pattern)?;
                    bound.extend(targets.iter().map(|target| target.0 as usize));
                    Op::TestMatch { from, fragment: number as u16, targets, cost: self.pay_with(1) }
                }
                Fragment::Rewrites(..) => return None,
            };
            self.assembler.release(&[from]);
            self.emit(op);
        }
        (self.fragment, self.assembler.live.places) = (None, Default::default());
        self.assembler.forgo(&bound);
        (0..)
            .zip(arguments)
            .try_for_each(|(register, pattern)| self.assembler.destructure(self.signature, pattern, register))
    }

    /// They get one use more, so that they stay until the condition is over.
    fn bind_new_variables(&mut self, pattern: &Pattern) -> Option<Box<[(u32, Register)]>> {
        let mut slots: Vec<u32> =
            pattern.term().variables().filter_map(|variable| self.clause.slots.get(variable)).collect();
        slots.sort_unstable();
        slots.dedup();
        let live: &Allocation = &self.assembler.live;
        let is_new = |slot: &u32| !live.places.contains_key(slot) && live.homes[*slot as usize].is_none();
        (!pattern.has_choices() && slots.iter().all(is_new)).then_some(())?;
        let bind = |slot: u32| {
            let home: Register = self.assembler.allocate()?;
            self.assembler.live.homes[slot as usize] = Some(home);
            self.assembler.live.uses[slot as usize] += 1;
            Some((slot, home))
        };
        slots.into_iter().map(bind).collect()
    }
}
