//! From a clause to code. The compiler walks a template as single steps would, and counts them.
//!
//! Each function gives `None` for what is left to single steps.

use super::MAX_OVERSHOOT;
use super::automaton::Layout;
use super::code::{Ancestor, Code, Cost, Entry, Head, Link, Op, REWRITE, Register, Site, Value};
use super::registers::{Allocation, Assembler};
use super::reuse::{self, Kept};
use crate::builtin::{compare_small, compute_small};
use crate::machine::template::{Form, Part, Sharing, Template};
use crate::machine::{Clause, Engine};
use crate::matching::Pattern;
use crate::syntax::mixfix::Fragment;
use crate::term::{Builtin, Label, Signature, Symbol, SymbolId, Term};

/// This also bounds the compiler's recursion.
const MAX_PARTS: usize = 500;

struct Compiler<'a> {
    engine: &'a Engine,
    signature: &'a Signature,
    clause: &'a Clause,
    assembler: Assembler<'a>,
    sites: Vec<(usize, Site)>,
    /// By slot.
    is_finished: Vec<bool>,
    /// Steps that no instruction has counted yet, and all steps so far.
    owed: Cost,
    total: u64,
    /// The template in hand, with its number.
    template: (usize, &'a Template),
    fragment: Option<(usize, Option<Value>)>,
    ancestors: Vec<Ancestor>,
}

pub fn compile(engine: &Engine, entry: Entry, id: u32) -> Option<Code> {
    engine.with_clause(entry, |clause| {
        let is_whole: bool = matches!(entry, Entry::Arguments(_));
        let templates: Vec<&Template> = clause.templates().collect();
        let compiled: &[&Template] = &templates[if is_whole { 0 } else { templates.len() - 1 }..];
        (compiled.iter().map(|template| template.parts.len()).sum::<usize>() <= MAX_PARTS).then_some(())?;
        let mut compiler: Compiler<'_> = Compiler::new(
            engine,
            clause,
            if is_whole { reuse::candidates(engine.signature(), clause) } else { Vec::new() },
        );
        let mentions: Vec<usize> =
            compiled.iter().flat_map(|template| compiler.assembler.mentions(template, 0)).collect();
        mentions.into_iter().for_each(|name| compiler.assembler.live.uses[name] += 1);
        // A shared variable costs a step more when it is not finished.
        let shared =
            compiled.iter().flat_map(|template| &template.parts).filter(|part| part.sharing != Sharing::None);
        let mut assumed: Vec<u32> = shared
            .filter_map(|part| if let Form::Variable(slot) = part.form { Some(slot) } else { None })
            .collect();
        assumed.extend(
            (0..)
                .zip(&clause.is_evaluated)
                .filter(|(_, is_evaluated)| **is_evaluated && !is_whole)
                .map(|(slot, _)| slot),
        );
        assumed.sort_unstable();
        assumed.dedup();
        assumed.iter().for_each(|&slot| compiler.is_finished[slot as usize] = true);
        match is_whole {
            true => compiler.start_from_arguments(&assumed)?,
            false => compiler.start_from_bindings()?,
        }
        compiler.owe(if matches!(entry, Entry::Fresh(_)) { 0 } else { REWRITE });
        compiler.template = (templates.len() - 1, &clause.right);
        compiler.finish(0)?;
        let root: SymbolId = clause.left.term().symbol();
        let candidates: &[u32] = &engine.program.definition(root).candidates;
        let position: usize = match entry {
            Entry::Arguments(own) if !clause.condition.is_empty() => {
                candidates.iter().position(|&other| other == own)?
            }
            _ => 0,
        };
        let Assembler { ops, register_count, kept, .. } = compiler.assembler;
        let mut sites: Box<[Option<Box<Site>>]> = (0..=ops.len()).map(|_| None).collect();
        compiler.sites.into_iter().for_each(|(next_op, site)| sites[next_op] = Some(Box::new(site)));
        let code = Code {
            id,
            entry,
            ops: ops.into(),
            sites,
            register_count,
            kept,
            assumed: assumed.into(),
            next_candidate: (root, position + 1),
        };
        (compiler.total + 8 < MAX_OVERSHOOT).then_some(code)
    })
}

impl<'a> Compiler<'a> {
    fn new(engine: &'a Engine, clause: &'a Clause, kept: Vec<Kept>) -> Compiler<'a> {
        let (signature, assembler, is_finished) =
            (engine.signature(), Assembler::new(clause, kept), clause.is_evaluated.clone());
        let (sites, template, ancestors) = (Vec::new(), (0, &clause.right), Vec::new());
        Compiler {
            engine,
            signature,
            clause,
            assembler,
            sites,
            is_finished,
            owed: 0,
            total: 0,
            template,
            fragment: None,
            ancestors,
        }
    }

    fn owe(&mut self, cost: Cost) {
        self.owed += cost;
        self.total += u64::from(cost as u32);
    }

    fn pay(&mut self) -> Cost {
        std::mem::take(&mut self.owed)
    }

    fn emit(&mut self, op: Op) {
        self.assembler.ops.push(op);
    }

    fn start_from_bindings(&mut self) -> Option<()> {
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

    fn start_from_arguments(&mut self, assumed: &[u32]) -> Option<()> {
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

    fn pay_with(&mut self, cost: Cost) -> Cost {
        self.owe(cost);
        self.pay()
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

    /// Evaluates a part in tail position.
    fn finish(&mut self, index: usize) -> Option<()> {
        if let Some(value) = self.evaluate_in(index, true)? {
            let from: Register = self.load(value)?;
            let cost: Cost = self.pay();
            self.emit(Op::Return { from, cost });
        }
        Some(())
    }

    fn evaluate(&mut self, index: usize) -> Option<Value> {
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

    fn head(&self, symbol: SymbolId, label: Label) -> Option<Head> {
        self.engine.compiled.sorting.head(&self.engine.program, symbol, label)
    }

    fn call(&mut self, symbol: SymbolId, registers: &[Register], is_tail: bool) -> Option<Option<Value>> {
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
    fn transfer(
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

    fn note_site(&mut self, at: Register) {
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

    /// Puts a value in a register of the caller's own.
    fn load(&mut self, value: Value) -> Option<Register> {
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

    fn build(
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
