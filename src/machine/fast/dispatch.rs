//! The outer loop: choosing equations in full, lazy terms, conditions that fail, and stopping.

use super::automaton::{Body, Leaf, Procedure, State};
use super::code::{Code, Cost, Entry, Op, REWRITE, Register};
use super::interpret::{Next, Place, WINDOW, Window, build, put, take, window_at};
use crate::builtin;
use crate::machine::matches::{Bindings, unbound};
use crate::machine::need::Needs;
use crate::machine::{Clause, Engine, Machine, Node, Watch};
use crate::matching::{Interrupted, Meter, Problem, Reach};
use crate::term::{Label, Signature, SymbolId, Term, take_effort};
use smallvec::SmallVec;
use std::ops::ControlFlow::{self, Break, Continue};

/// The counters share one word, and a pause costs little, so a run is short.
const MAX_FUEL: u64 = 1 << 24;

const IN_ORDER: [Register; WINDOW] = {
    let (mut registers, mut index) = ([0; WINDOW], 0);
    while index < WINDOW {
        (registers[index], index) = (index as Register, index + 1);
    }
    registers
};

pub struct Registers<'e> {
    pub(super) engine: &'e Engine,
    pub(super) watch: &'e Watch,
    /// By statement: whether the inner loop leaves the choice of it to `call`.
    pub(super) unhurried: &'e [bool],
    pub(super) meter: &'e Meter<'e>,
    pub(super) values: Vec<Term>,
    /// Where the present window starts.
    pub(super) base: usize,
    /// Where each call in progress returns to, and how far its window lies above its caller's.
    pub(super) calls: Vec<(Place<'e>, Register)>,
    pub(super) spent: Cost,
    pub(super) fuel: u32,
    /// `false`, then `true`.
    pub(super) truth: [Term; 2],
}

/// The state that single steps go on from.
struct Exit {
    focus: Node,
    resume: usize,
    /// The newest call must not be returned to.
    is_stuck: bool,
}

type Flow<'e> = ControlFlow<Exit, Next<'e>>;

fn exit<'e>(focus: Node, resume: usize) -> Flow<'e> {
    Break(Exit { focus, resume, is_stuck: false })
}

impl Drop for Registers<'_> {
    /// Growing the registers anew for each slice of a deep recursion would cost more than the slice.
    fn drop(&mut self) {
        if self.base == 0 {
            self.engine.compiled.spare_registers.set(std::mem::take(&mut self.values));
        }
    }
}

impl<'e> Registers<'e> {
    pub fn new(engine: &'e Engine, watch: &'e Watch, meter: &'e Meter<'e>) -> Registers<'e> {
        let truth: [Term; 2] = [false, true].map(|value| engine.signature().truth(value).unwrap_or_default());
        let mut values: Vec<Term> = engine.compiled.spare_registers.take();
        window_at(&mut values, 0);
        let unhurried: &[bool] = engine.tally.as_ref().map_or(&watch.statements, |tally| &tally.all);
        Registers {
            engine,
            watch,
            unhurried,
            meter,
            values,
            base: 0,
            calls: Vec::new(),
            spent: 0,
            fuel: 0,
            truth,
        }
    }

    pub(super) fn run(
        &mut self,
        machine: &mut Machine,
        mut next: Next<'e>,
        fuel: u64,
        floor: usize,
    ) -> Result<(), Interrupted> {
        self.fuel = fuel.min(MAX_FUEL) as u32;
        let Exit { focus, resume, is_stuck } = loop {
            let since: u64 = self.meter.work();
            let flow: Result<Flow<'e>, Interrupted> = match next {
                Next::Run(place) => Ok(Continue(self.interpret(place))),
                Next::Call { symbol, width, resume } => self.call(symbol, width, resume),
                Next::Force => Ok(self.force(machine, floor)),
                Next::Special(op, place) => self.special(op, place),
            };
            // Work that is no step shortens the run too.
            self.meter.add(take_effort().into());
            self.fuel = self.fuel.saturating_sub((self.meter.work() - since).min(MAX_FUEL) as u32);
            // Registers that still own terms are not kept for reuse.
            match flow.inspect_err(|_| self.base = usize::MAX)? {
                Continue(following) => next = following,
                Break(exit) => break exit,
            }
        };
        self.spill(machine);
        let spent: Cost = std::mem::take(&mut self.spent);
        (machine.focus, machine.attempt.resume, self.base) = (focus, resume, 0);
        machine.steps += u64::from(spent as u32);
        machine.rewrites += spent >> 32;
        self.meter.add(u64::from(spent as u32));
        if is_stuck {
            machine.expand();
        }
        machine.close_frames();
        Ok(())
    }

    fn has_fuel(&self) -> bool {
        (self.spent as u32) < self.fuel
    }

    #[inline]
    fn call(&mut self, symbol: SymbolId, width: usize, mut resume: usize) -> Result<Flow<'e>, Interrupted> {
        let (engine, signature, has_fuel): (&'e Engine, &Signature, bool) =
            (self.engine, self.engine.signature(), self.has_fuel());
        let window: &mut Window = window_at(&mut self.values, self.base);
        match engine.procedure(symbol) {
            Procedure::Theory if has_fuel => {
                return Ok(match evaluate_theory(engine, self.meter, symbol, &mut window[..width]) {
                    Ok((value, cost)) => {
                        let caller = self.calls.pop_if(|_| value.is_finished());
                        put(window, 0, value);
                        self.spent += cost;
                        self.base -= caller.as_ref().map_or(0, |caller| usize::from(caller.1));
                        Continue(caller.map_or(Next::Force, |caller| Next::Run(caller.0)))
                    }
                    Err(node) => exit(node, 0),
                });
            }
            Procedure::Equations { normal_form } if has_fuel => {
                let mut state: &'e State = &engine.compiled.starts[symbol.index()];
                let tried_before = move |end: usize| {
                    if let Some(tally) = &engine.tally {
                        let candidates: &[u32] = &engine.program.definition(symbol).candidates;
                        tally.tried(&candidates[resume.min(end)..end.min(candidates.len())]);
                    }
                };
                while let Some(leaf) = state.select(engine, window) {
                    state = &leaf.otherwise;
                    let holds: Option<bool> =
                        if leaf.position < resume { Some(false) } else { leaf.holds(signature, window) };
                    let holds: Option<bool> =
                        holds.filter(|holds| !holds || !self.watch.statements[leaf.statement as usize]);
                    let (holds, code): (Option<bool>, Option<&'e Code>) = match (&leaf.body, holds) {
                        (Body::Bindings(code), Some(true)) => {
                            (bind(engine, self.meter, leaf, code, window, width)?, Some(code))
                        }
                        (Body::Arguments(code), _) => (holds, Some(code)),
                        _ => (holds, None),
                    };
                    match (holds, code) {
                        (Some(false), _) => {}
                        (Some(true), Some(code)) => {
                            tried_before(leaf.position + 1);
                            return Ok(Continue(Next::Run(Place::at(code, 0))));
                        }
                        _ => {
                            tried_before(leaf.position);
                            return Ok(exit(
                                Node::of_arguments(signature, symbol, &mut window[..width]),
                                leaf.position,
                            ));
                        }
                    }
                }
                if let Some(head) = normal_form {
                    tried_before(usize::MAX);
                    let value: Term = build(window, head, &IN_ORDER[..width]);
                    put(window, 0, value);
                    self.spent += 1;
                    return Ok(Continue(Next::Force));
                }
                resume = resume.max(engine.program.definition(symbol).owise_from);
                tried_before(resume);
            }
            _ => {}
        }
        Ok(exit(Node::of_arguments(signature, symbol, &mut window[..width]), resume))
    }

    #[inline]
    fn force(&mut self, machine: &mut Machine, floor: usize) -> Flow<'e> {
        let (signature, has_fuel): (&Signature, bool) = (self.engine.signature(), self.has_fuel());
        let window: &mut Window = window_at(&mut self.values, self.base);
        if window[0].is_finished()
            && let Some((place, at)) = self.calls.pop_if(|_| has_fuel)
        {
            self.base -= usize::from(at);
            return Continue(Next::Run(place));
        }
        let term: Term = take(window, 0);
        if let Some(needs) = self.engine.needs.as_ref().filter(|_| Needs::concern(&term)) {
            let Some(value) = needs.get(&term).filter(|_| has_fuel) else {
                return exit(Node::at_rest(signature, term), 0);
            };
            put(window, 0, value);
            self.spent += 1;
            return Continue(Next::Force);
        }
        let symbol: SymbolId = term.symbol();
        let is_plain: bool = term.label() == Label::FRESH
            && signature[symbol].axioms.is_free()
            && !self.watch.symbols[symbol.index()];
        if let Some(code) = (is_plain && has_fuel).then(|| self.engine.code(Entry::Fresh(symbol))).flatten() {
            term.unpack(|index, argument| put(window, index as Register, argument));
            return Continue(Next::Run(Place::at(code, 0)));
        }
        let Some((code, next_op)) =
            (term.is_finished() && has_fuel).then(|| self.resumable(machine, floor)).flatten()
        else {
            return exit(Node::at_rest(signature, term), 0);
        };
        let site = code.site(next_op);
        machine.stack.pop_fused(site.depth, &mut self.values);
        self.values[usize::from(site.at)] = term;
        Continue(Next::Run(Place::at(code, next_op)))
    }

    #[inline]
    fn special(&mut self, op: &'e Op, place: Place<'e>) -> Result<Flow<'e>, Interrupted> {
        let (signature, window): (&Signature, &mut Window) =
            (self.engine.signature(), window_at(&mut self.values, self.base));
        let (holds, cost): (bool, Cost) = match *op {
            Op::Normalize { to, ref operands, symbol } => {
                let mut operands: SmallVec<[Term; 8]> =
                    operands.iter().map(|&from| take(window, from)).collect();
                put(window, to, signature.apply(symbol, signature.fresh_label(symbol), &mut operands));
                (true, 0)
            }
            Op::Equal { to, operands, is_negated } => {
                let answer: bool = (take(window, operands[0]) == take(window, operands[1])) != is_negated;
                put(window, to, self.truth[usize::from(answer)].clone());
                (true, 0)
            }
            Op::Branch { from, at, cost, .. } => {
                let focus: Node = Node::at_rest(signature, take(window, from));
                self.spent += cost;
                self.calls.push((place, at));
                return Ok(Break(Exit { focus, resume: 0, is_stuck: true }));
            }
            Op::TestEqual { operands, cost } => {
                (take(window, operands[0]) == take(window, operands[1]), cost)
            }
            Op::TestSort { from, sort, cost } => (signature.has_sort(&take(window, from), sort), cost),
            Op::TestMatch { from, fragment, ref targets, cost } => {
                (match_fragment(self.engine, self.meter, place.code, fragment, from, targets, window)?, cost)
            }
            _ => unreachable!("the inner loop runs every other instruction"),
        };
        self.spent += cost;
        if holds {
            return Ok(Continue(Next::Run(place)));
        }
        if let (Some(tally), Entry::Arguments(statement)) = (&self.engine.tally, place.code.entry) {
            tally.failed(statement);
        }
        let (symbol, resume) = place.code.next_candidate;
        let width: usize = signature[symbol].arity;
        window[width..place.code.register_count].fill_with(Term::default);
        Ok(Continue(Next::Call { symbol, width, resume }))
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
