//! Running code. Each call has a window of 256 registers that starts above its caller's live ones.
//!
//! A register that is not in use owns no memory, so it is written without dropping what it held.

use super::automaton::{Body, Check, Leaf, Procedure, State};
use super::code::{Code, Cost, DISCARD, Entry, Head, Link, Op, REWRITE, Register, follow};
use crate::builtin::{self, compare_small, compute_small};
use crate::machine::matches::{Bindings, unbound};
use crate::machine::{Clause, Engine, Machine, Node, Watch};
use crate::matching::{Interrupted, Meter, Problem, Reach};
use crate::term::{Label, Signature, SortId, SymbolId, Term, take_comparisons};
use smallvec::SmallVec;

const WINDOW: usize = 256;
/// The counters share one word, and a pause costs little, so a run is short.
const MAX_FUEL: u64 = 1 << 24;

type Window = [Term; WINDOW];

pub(super) struct Call<'e> {
    pub code: &'e Code,
    pub next_op: u16,
    pub at: Register,
}

/// What to do in the present window.
#[derive(Clone, Copy)]
pub(super) enum Next<'e> {
    Run(&'e Code, usize),
    /// Try the symbol's candidates from `resume` on; its operands are in the first registers.
    Call {
        symbol: SymbolId,
        width: usize,
        resume: usize,
    },
    /// Evaluate the term in the first register.
    Force,
    Return,
}

pub struct Registers<'e> {
    pub(super) engine: &'e Engine,
    pub(super) watch: &'e Watch,
    pub(super) meter: &'e Meter<'e>,
    pub(super) values: Vec<Term>,
    pub(super) calls: Vec<Call<'e>>,
    /// `false`, then `true`.
    truth: [Term; 2],
}

#[inline(always)]
fn put(window: &mut Window, to: Register, value: Term) {
    std::mem::forget(std::mem::replace(&mut window[usize::from(to)], value));
}

#[inline(always)]
fn take(window: &mut Window, from: Register) -> Term {
    window[usize::from(from)].take()
}

#[inline(always)]
fn small(window: &Window, operands: [Register; 2]) -> Option<(i64, i64)> {
    window[usize::from(operands[0])].as_small().zip(window[usize::from(operands[1])].as_small())
}

#[inline(always)]
fn build(window: &mut Window, head: &Head, width: usize, operand: impl Fn(usize) -> Register) -> Term {
    let sort: SortId = match &head.table {
        Some(table) => table.range((0..width).map(|index| window[usize::from(operand(index))].sort())),
        None => head.sort,
    };
    Term::build(head.symbol, sort, head.label, width, |index| take(window, operand(index)))
}

#[inline(always)]
fn pass<const N: usize>(window: &mut Window, link: Link, operands: &[Register; N]) {
    let values: [Term; N] = std::array::from_fn(|index| take(window, operands[index]));
    let mut to: Register = link.at;
    for value in values {
        put(window, to, value);
        to = to.wrapping_add(1);
    }
}

#[inline(never)]
fn gather(window: &mut Window, operands: &[Register]) -> SmallVec<[Term; 16]> {
    operands.iter().map(|&from| take(window, from)).collect()
}

impl<'e> Registers<'e> {
    pub fn new(engine: &'e Engine, watch: &'e Watch, meter: &'e Meter<'e>) -> Registers<'e> {
        let truth: [Term; 2] = [false, true].map(|value| engine.signature().truth(value).unwrap_or_default());
        Registers { engine, watch, meter, values: vec![Term::HOLE; 2 * WINDOW], calls: Vec::new(), truth }
    }

    #[inline(always)]
    fn window(values: &mut Vec<Term>, base: usize) -> &mut Window {
        if values.len() < base + WINDOW {
            Registers::grow(values);
        }
        values[base..].first_chunk_mut().expect("the registers have just grown")
    }

    #[cold]
    fn grow(values: &mut Vec<Term>) {
        values.resize(2 * values.len(), Term::HOLE);
    }

    pub(super) fn run(
        &mut self,
        machine: &mut Machine,
        mut next: Next<'e>,
        fuel: u64,
        floor: usize,
    ) -> Result<(), Interrupted> {
        let (engine, watch, meter): (&'e Engine, &Watch, &Meter<'_>) = (self.engine, self.watch, self.meter);
        let signature: &Signature = engine.signature();
        let (mut spent, mut fuel, mut base): (Cost, u32, usize) = (0, fuel.min(MAX_FUEL) as u32, 0);
        let mut is_stuck: bool = false;
        // Work that is no step shortens the run too.
        let charge = |fuel: u32, since: u64| fuel.saturating_sub((meter.work() - since).min(MAX_FUEL) as u32);
        let charge_comparisons = |fuel: u32| match take_comparisons() {
            0 => fuel,
            count => {
                meter.add(count.into());
                fuel.saturating_sub(count)
            }
        };
        let (focus, resume): (Node, usize) = 'run: loop {
            let window: &mut Window = Registers::window(&mut self.values, base);
            let (code, mut next_op): (&'e Code, usize) = match next {
                Next::Run(code, next_op) => (code, next_op),
                Next::Call { symbol, width, resume } => match engine.procedure(symbol) {
                    Procedure::Equations { start, normal_form } if (spent as u32) < fuel => {
                        let mut state: &'e State = start;
                        'select: loop {
                            let Some(leaf) = state.select(engine, window) else {
                                let Some(head) = normal_form else {
                                    let resume: usize =
                                        engine.program.definition(symbol).owise_from.max(resume);
                                    break 'run (
                                        Node::of_arguments(signature, symbol, &mut window[..width]),
                                        resume,
                                    );
                                };
                                let value: Term = build(window, head, width, |index| index as Register);
                                put(window, 0, value);
                                (spent, next) = (spent + 1, Next::Return);
                                continue 'run;
                            };
                            state = &leaf.otherwise;
                            if leaf.position < resume {
                                continue;
                            }
                            let mut is_decided: bool = !watch.statements[leaf.statement as usize];
                            for check in &leaf.checks {
                                let holds: Option<bool> = check.holds(signature, window);
                                if let Check::Same(..) = check {
                                    fuel = charge_comparisons(fuel);
                                }
                                match holds {
                                    Some(true) => {}
                                    Some(false) => continue 'select,
                                    None => is_decided = false,
                                }
                            }
                            match &leaf.body {
                                Body::Arguments(code) if is_decided => break (&**code, 0),
                                Body::Bindings(code) if is_decided => {
                                    let since: u64 = meter.work();
                                    let matched: Option<bool> =
                                        bind(engine, meter, leaf, code, window, width)?;
                                    fuel = charge(fuel, since);
                                    match matched {
                                        Some(true) => break (&**code, 0),
                                        Some(false) => continue,
                                        None => {}
                                    }
                                }
                                _ => {}
                            }
                            break 'run (
                                Node::of_arguments(signature, symbol, &mut window[..width]),
                                leaf.position,
                            );
                        }
                    }
                    Procedure::Theory if (spent as u32) < fuel => {
                        let since: u64 = meter.work();
                        match evaluate_theory(engine, meter, symbol, &mut window[..width]) {
                            Ok((value, cost)) => {
                                put(window, 0, value);
                                (spent, fuel, next) = (spent + cost, charge(fuel, since), Next::Force);
                                continue;
                            }
                            Err(node) => break (node, 0),
                        }
                    }
                    _ => break (Node::of_arguments(signature, symbol, &mut window[..width]), resume),
                },
                Next::Force if !window[0].is_finished() => {
                    let term: Term = take(window, 0);
                    let symbol: SymbolId = term.symbol();
                    let is_plain: bool = term.label() == Label::FRESH
                        && signature[symbol].axioms.is_free()
                        && !watch.symbols[symbol.index()];
                    match (is_plain && (spent as u32) < fuel)
                        .then(|| engine.code(Entry::Fresh(symbol)))
                        .flatten()
                    {
                        Some(code) => {
                            term.unpack(|index, argument| put(window, index as Register, argument));
                            (&**code, 0)
                        }
                        None => break (Node::at_rest(signature, term), 0),
                    }
                }
                Next::Return | Next::Force => {
                    if spent as u32 >= fuel {
                        break (Node::at_rest(signature, take(window, 0)), 0);
                    } else if let Some(call) = self.calls.pop() {
                        base -= usize::from(call.at);
                        (call.code, call.next_op.into())
                    } else {
                        let value: Term = take(window, 0);
                        let Some((code, next_op)) = self.resumable(machine, floor) else {
                            break (Node::at_rest(signature, value), 0);
                        };
                        let site = code.site(next_op);
                        machine.stack.pop_fused(site.depth, &mut self.values);
                        self.values[usize::from(site.at)] = value;
                        (code, next_op)
                    }
                }
            };
            let window: &mut Window = Registers::window(&mut self.values, base);
            let ops: &'e [Op] = &code.ops;
            let (link, cost): (Link, Cost) = loop {
                let op: &'e Op = &ops[next_op];
                next_op += 1;
                let (holds, cost): (bool, Cost) = match *op {
                    Op::Copy { to, from } => {
                        put(window, to, window[usize::from(from)].clone());
                        continue;
                    }
                    Op::Move { to, from } => {
                        let value: Term = take(window, from);
                        put(window, to, value);
                        continue;
                    }
                    Op::Drop { from } => {
                        take(window, from);
                        continue;
                    }
                    Op::Constant { to, ref value } => {
                        put(window, to, value.clone());
                        continue;
                    }
                    Op::Load { to, ref path } => {
                        put(window, to, follow(window, path).clone());
                        continue;
                    }
                    Op::Unpack { from, ref targets } => {
                        take(window, from).unpack(|index, operand| match targets.get(index) {
                            None | Some(&DISCARD) => {}
                            Some(&to) => put(window, to, operand),
                        });
                        continue;
                    }
                    Op::Unpack1 { from, targets: [to] } => {
                        let [operand] = take(window, from).into_args();
                        put(window, to, operand);
                        continue;
                    }
                    Op::Unpack2 { from, targets } => {
                        let [first, second] = take(window, from).into_args();
                        put(window, targets[0], first);
                        put(window, targets[1], second);
                        continue;
                    }
                    Op::Lower { to, count } => {
                        put(
                            window,
                            to,
                            window[usize::from(to)]
                                .as_small()
                                .and_then(|value| Term::small(value - count))
                                .unwrap_or_default(),
                        );
                        continue;
                    }
                    Op::Build1 { to, operands, ref head } => {
                        let value: Term = build(window, head, 1, |index| operands[index]);
                        put(window, to, value);
                        continue;
                    }
                    Op::Build2 { to, operands, ref head } => {
                        let value: Term = build(window, head, 2, |index| operands[index]);
                        put(window, to, value);
                        continue;
                    }
                    Op::Build { to, ref operands, ref head } => {
                        let value: Term = build(window, head, operands.len(), |index| operands[index]);
                        put(window, to, value);
                        continue;
                    }
                    Op::Normalize { to, ref operands, symbol } => {
                        let value: Term = signature.apply(
                            symbol,
                            signature.fresh_label(symbol),
                            &mut gather(window, operands),
                        );
                        put(window, to, value);
                        continue;
                    }
                    Op::Call1 { link, ref operands, symbol, cost } => {
                        pass(window, link, operands);
                        next = Next::Call { symbol, width: 1, resume: 0 };
                        break (link, cost);
                    }
                    Op::Call2 { link, ref operands, symbol, cost } => {
                        pass(window, link, operands);
                        next = Next::Call { symbol, width: 2, resume: 0 };
                        break (link, cost);
                    }
                    Op::Call3 { link, ref operands, symbol, cost } => {
                        pass(window, link, operands);
                        next = Next::Call { symbol, width: 3, resume: 0 };
                        break (link, cost);
                    }
                    Op::Call { link, ref operands, symbol, cost } => {
                        (link.at..)
                            .zip(gather(window, operands))
                            .for_each(|(to, value)| put(window, to, value));
                        next = Next::Call { symbol, width: operands.len(), resume: 0 };
                        break (link, cost);
                    }
                    Op::Force { link, from, cost } => {
                        pass(window, link, &[from]);
                        if !link.is_tail && window[usize::from(link.at)].is_finished() {
                            spent += cost;
                            continue;
                        }
                        next = Next::Force;
                        break (link, cost);
                    }
                    Op::Return { from, cost } => {
                        let link = Link { at: 0, is_tail: true };
                        pass(window, link, &[from]);
                        next = Next::Return;
                        break (link, cost);
                    }
                    Op::Compute { to, operands, builtin, cost } => {
                        if let Some(value) = small(window, operands)
                            .and_then(|(left, right)| compute_small(builtin, left, right))
                            .and_then(Term::small)
                        {
                            put(window, to, value);
                            (spent, next_op) = (spent + cost, next_op + 1);
                        }
                        continue;
                    }
                    Op::Compare { to, operands, builtin, cost } => {
                        if let Some(answer) = small(window, operands)
                            .and_then(|(left, right)| compare_small(builtin, left, right))
                        {
                            put(window, to, self.truth[usize::from(answer)].clone());
                            (spent, next_op) = (spent + cost, next_op + 1);
                        }
                        continue;
                    }
                    Op::Successor { to, from, cost } => {
                        if let Some(value) = window[usize::from(from)]
                            .as_small()
                            .filter(|value| *value >= 0)
                            .and_then(|value| Term::small(value + 1))
                        {
                            put(window, to, value);
                            (spent, next_op) = (spent + cost, next_op + 1);
                        }
                        continue;
                    }
                    Op::Equal { to, operands, is_negated } => {
                        let answer: bool =
                            (take(window, operands[0]) == take(window, operands[1])) != is_negated;
                        put(window, to, self.truth[usize::from(answer)].clone());
                        fuel = charge_comparisons(fuel);
                        continue;
                    }
                    Op::Branch { from, at, otherwise, cost } => {
                        let condition: Term = take(window, from);
                        spent += cost;
                        if condition.symbol() == self.truth[0].symbol() {
                            next_op = otherwise.into();
                        } else if condition.symbol() != self.truth[1].symbol() {
                            self.calls.push(Call { code, next_op: next_op as u16, at });
                            is_stuck = true;
                            break 'run (Node::at_rest(signature, condition), 0);
                        }
                        continue;
                    }
                    Op::Jump { target, cost } => {
                        (spent, next_op) = (spent + cost, target.into());
                        continue;
                    }
                    Op::TestEqual { operands, cost } => {
                        (take(window, operands[0]) == take(window, operands[1]), cost)
                    }
                    Op::TestSort { from, sort, cost } => {
                        (signature.has_sort(&take(window, from), sort), cost)
                    }
                    Op::TestMatch { from, fragment, ref targets, cost } => {
                        (match_fragment(engine, meter, code, fragment, from, targets, window)?, cost)
                    }
                };
                fuel = charge_comparisons(fuel);
                if holds {
                    spent += cost;
                    continue;
                }
                let (symbol, resume) = code.next_candidate;
                let width: usize = signature[symbol].arity;
                window[width..code.register_count].iter_mut().for_each(|register| *register = Term::HOLE);
                next = Next::Call { symbol, width, resume };
                break (Link { at: 0, is_tail: true }, cost);
            };
            spent += cost;
            if !link.is_tail {
                self.calls.push(Call { code, next_op: next_op as u16, at: link.at });
                base += usize::from(link.at);
            }
        };
        self.spill(machine);
        (machine.focus, machine.attempt.resume) = (focus, resume);
        machine.steps += u64::from(spent as u32);
        machine.rewrites += spent >> 32;
        meter.add(u64::from(spent as u32));
        if is_stuck {
            machine.expand();
        }
        machine.close_frames();
        Ok(())
    }
}

/// Matches the arguments with the general matcher, and leaves the bindings in their place.
/// `None` if they match but the code cannot take them.
#[inline(never)]
fn bind(
    engine: &Engine,
    meter: &Meter<'_>,
    leaf: &Leaf,
    code: &Code,
    window: &mut Window,
    width: usize,
) -> Result<Option<bool>, Interrupted> {
    let clause: &Clause = engine.clause(leaf.statement);
    let (arguments, rest) = window.split_at_mut(width);
    let bindings: &mut [Term] = &mut rest[..clause.slots.variables.len()];
    bindings.fill_with(Term::default);
    meter.add(8);
    if !(Problem { signature: engine.signature(), pattern: &clause.left, meter })
        .first_on_arguments(arguments, bindings)?
    {
        return Ok(Some(false));
    } else if !code.assumed.iter().all(|&slot| bindings[slot as usize].is_finished()) {
        bindings.fill_with(Term::default);
        return Ok(None);
    }
    arguments.fill_with(Term::default);
    (0..clause.slots.variables.len()).for_each(|slot| window.swap(slot, width + slot));
    Ok(Some(true))
}

#[inline(never)]
fn match_fragment(
    engine: &Engine,
    meter: &Meter<'_>,
    code: &Code,
    fragment: u16,
    from: Register,
    targets: &[(u32, Register)],
    window: &mut Window,
) -> Result<bool, Interrupted> {
    let (Entry::Arguments(statement), subject) = (code.entry, take(window, from)) else { return Ok(false) };
    let clause: &Clause = engine.clause(statement);
    let Some(pattern) = clause.condition[usize::from(fragment)].pattern() else { return Ok(false) };
    let mut bindings: Bindings = unbound(clause.slots.variables.len());
    let problem = Problem { signature: engine.signature(), pattern, meter };
    let holds: bool = problem.each(&subject, Reach::Whole, &mut bindings, |_, _| false)?.is_some();
    targets.iter().for_each(|&(slot, to)| put(window, to, bindings[slot as usize].take()));
    Ok(holds)
}

/// What an operator with axioms or a built-in meaning comes to, unless its statements must be tried.
#[inline(never)]
fn evaluate_theory(
    engine: &Engine,
    meter: &Meter<'_>,
    symbol: SymbolId,
    operands: &mut [Term],
) -> Result<(Term, Cost), Node> {
    let (signature, info) = (engine.signature(), &engine.signature()[symbol]);
    meter.add(4 * operands.len() as u64);
    let node: Node = Node::of_arguments(signature, symbol, operands);
    if node.pending == 0 || node.term.symbol() != symbol {
        return Ok((node.term, 0));
    } else if node.next(signature) != Some(0) {
        return Err(node);
    } else if let Some(value) =
        info.builtin.and_then(|meaning| builtin::apply(signature, meaning, &node.term))
    {
        meter.add(builtin::work(&value));
        return Ok((value, REWRITE));
    }
    match node.pending == 1
        && engine.program.definition(symbol).candidates.is_empty()
        && !engine.can_demand(symbol)
    {
        true => Ok((node.term.labelled(Label::FINISHED), 1)),
        false => Err(node),
    }
}
