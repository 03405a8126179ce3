//! The inner loop. Each call has a window of 256 registers that starts above its caller's live ones.
//!
//! A register that is not in use owns no memory, so it is written without dropping what it held.
//! Whatever is rare is left to `dispatch`, so that this loop's state stays in machine registers.

use super::automaton::State;
use super::code::{Code, Cost, DISCARD, Head, Link, Op, Register, follow};
use super::dispatch::Registers;
use crate::builtin::{compare_small, compute_small};
use crate::term::{SortId, SymbolId, Term};
use smallvec::SmallVec;
use std::slice::Iter;

pub const WINDOW: usize = 256;

pub type Window = [Term; WINDOW];

/// A place in some code.
#[derive(Clone)]
pub struct Place<'e> {
    pub code: &'e Code,
    pub ops: Iter<'e, Op>,
}

impl<'e> Place<'e> {
    #[inline(always)]
    pub fn at(code: &'e Code, next_op: usize) -> Place<'e> {
        Place { code, ops: code.ops[next_op..].iter() }
    }

    pub fn next_op(&self) -> usize {
        self.code.ops.len() - self.ops.len()
    }
}

/// What to do in the present window.
pub enum Next<'e> {
    Run(Place<'e>),
    /// Try the symbol's candidates from `resume` on; its operands are in the first registers.
    Call {
        symbol: SymbolId,
        width: usize,
        resume: usize,
    },
    /// Evaluate the term in the first register, and return it.
    Force,
    /// This instruction, which comes just before the place, needs more than the inner loop has.
    Special(&'e Op, Place<'e>),
}

#[inline(always)]
pub fn put(window: &mut Window, to: Register, value: Term) {
    std::mem::forget(std::mem::replace(&mut window[usize::from(to)], value));
}

#[inline(always)]
pub fn take(window: &mut Window, from: Register) -> Term {
    window[usize::from(from)].take()
}

#[inline(always)]
fn small(window: &Window, operands: [Register; 2]) -> Option<(i64, i64)> {
    window[usize::from(operands[0])].as_small().zip(window[usize::from(operands[1])].as_small())
}

/// Whether two registers hold the same term, if their words alone tell.
#[inline(always)]
fn same_immediates(window: &Window, operands: [Register; 2]) -> Option<bool> {
    let [left, right]: [&Term; 2] = operands.map(|from| &window[usize::from(from)]);
    let is_same =
        || left.word() == right.word() || left.symbol() == right.symbol() && left.as_small().is_none();
    (left.is_immediate() && right.is_immediate()).then(is_same)
}

#[inline(always)]
fn sort_of(head: &Head, sorts: impl Iterator<Item = SortId>) -> SortId {
    head.table.as_ref().map_or(head.sort, |table| table.range(sorts))
}

#[inline(always)]
fn build_small<const N: usize>(window: &mut Window, head: &Head, operands: [Register; N]) -> Term {
    let sort: SortId = sort_of(head, operands.iter().map(|&from| window[usize::from(from)].sort()));
    Term::build(head.symbol, sort, head.label, N, |index| take(window, operands[index]))
}

#[inline(never)]
pub fn build(window: &mut Window, head: &Head, operands: &[Register]) -> Term {
    let sort: SortId = sort_of(head, operands.iter().map(|&from| window[usize::from(from)].sort()));
    Term::build(head.symbol, sort, head.label, operands.len(), |index| take(window, operands[index]))
}

#[inline(never)]
fn unpack(window: &mut Window, from: Register, targets: &[Register]) {
    take(window, from).unpack(|index, operand| match targets.get(index) {
        None | Some(&DISCARD) => {}
        Some(&to) => put(window, to, operand),
    });
}

#[inline(always)]
fn pass<const N: usize>(window: &mut Window, at: Register, operands: [Register; N]) {
    let values: [Term; N] = operands.map(|from| take(window, from));
    for (index, value) in values.into_iter().enumerate() {
        put(window, at.wrapping_add(index as Register), value);
    }
}

#[inline(never)]
fn pass_many(window: &mut Window, at: Register, operands: &[Register]) {
    let values: SmallVec<[Term; 16]> = operands.iter().map(|&from| take(window, from)).collect();
    (at..).zip(values).for_each(|(to, value)| put(window, to, value));
}

#[inline(always)]
pub fn window_at(values: &mut Vec<Term>, base: usize) -> &mut Window {
    if values.len() < base + WINDOW {
        grow(values);
    }
    values[base..].first_chunk_mut().expect("the registers have just grown")
}

#[cold]
fn grow(values: &mut Vec<Term>) {
    values.resize(2 * values.len() + WINDOW, Term::HOLE);
}

impl<'e> Registers<'e> {
    #[inline(never)]
    pub(super) fn interpret(&mut self, Place { mut code, mut ops }: Place<'e>) -> Next<'e> {
        let (starts, mut spent): (&'e [State], Cost) = (&self.engine.compiled.starts, self.spent);
        let mut window: &mut Window = window_at(&mut self.values, self.base);
        let next: Next<'e> = loop {
            let Some(op) = ops.next() else { unreachable!("code ends in a call or a return") };
            let (link, symbol, width): (Link, SymbolId, usize) = match *op {
                Op::Copy { to, from } => {
                    put(window, to, window[usize::from(from)].clone());
                    continue;
                }
                Op::Move { to, from } => {
                    pass(window, to, [from]);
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
                    unpack(window, from, targets);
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
                    let value: Term = build_small(window, head, operands);
                    put(window, to, value);
                    continue;
                }
                Op::Build2 { to, operands, ref head } => {
                    let value: Term = build_small(window, head, operands);
                    put(window, to, value);
                    continue;
                }
                Op::Build { to, ref operands, ref head } => {
                    let value: Term = build(window, head, operands);
                    put(window, to, value);
                    continue;
                }
                Op::Call1 { link, operands, symbol, cost } => {
                    pass(window, link.at, operands);
                    spent += cost;
                    (link, symbol, 1)
                }
                Op::Call2 { link, operands, symbol, cost } => {
                    pass(window, link.at, operands);
                    spent += cost;
                    (link, symbol, 2)
                }
                Op::Call3 { link, operands, symbol, cost } => {
                    pass(window, link.at, operands);
                    spent += cost;
                    (link, symbol, 3)
                }
                Op::Call { link, ref operands, symbol, cost } => {
                    pass_many(window, link.at, operands);
                    spent += cost;
                    (link, symbol, operands.len())
                }
                Op::Force { link, from, cost } => {
                    pass(window, link.at, [from]);
                    spent += cost;
                    if link.is_tail {
                        break Next::Force;
                    } else if !window[usize::from(link.at)].is_finished() {
                        self.calls.push((Place { code, ops }, link.at));
                        self.base += usize::from(link.at);
                        break Next::Force;
                    }
                    continue;
                }
                Op::Return { from, cost } => {
                    pass(window, 0, [from]);
                    spent += cost;
                    let Some((place, at)) = self.calls.pop_if(|_| (spent as u32) < self.fuel) else {
                        break Next::Force;
                    };
                    (Place { code, ops }, self.base) = (place, self.base - usize::from(at));
                    window = window_at(&mut self.values, self.base);
                    continue;
                }
                Op::Compute { to, operands, builtin, cost } => {
                    if let Some(value) = small(window, operands)
                        .and_then(|(left, right)| compute_small(builtin, left, right))
                        .and_then(Term::small)
                    {
                        put(window, to, value);
                        (spent, _) = (spent + cost, ops.next());
                    }
                    continue;
                }
                Op::Compare { to, operands, builtin, cost } => {
                    if let Some(answer) =
                        small(window, operands).and_then(|(left, right)| compare_small(builtin, left, right))
                    {
                        put(window, to, self.truth[usize::from(answer)].clone());
                        (spent, _) = (spent + cost, ops.next());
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
                        (spent, _) = (spent + cost, ops.next());
                    }
                    continue;
                }
                Op::Equal { to, operands, is_negated } => {
                    let Some(is_same) = same_immediates(window, operands) else {
                        break Next::Special(op, Place { code, ops });
                    };
                    put(window, to, self.truth[usize::from(is_same != is_negated)].clone());
                    continue;
                }
                Op::Branch { from, otherwise, cost, .. } => {
                    let condition: SymbolId = window[usize::from(from)].symbol();
                    if condition == self.truth[0].symbol() {
                        ops = code.ops[otherwise.into()..].iter();
                    } else if condition != self.truth[1].symbol() {
                        break Next::Special(op, Place { code, ops });
                    }
                    spent += cost;
                    continue;
                }
                Op::Jump { target, cost } => {
                    (spent, ops) = (spent + cost, code.ops[target.into()..].iter());
                    continue;
                }
                Op::TestEqual { operands, cost } if same_immediates(window, operands) == Some(true) => {
                    spent += cost;
                    continue;
                }
                Op::Count { statement } => {
                    self.engine.tally.iter().for_each(|tally| tally.rewrote(statement));
                    continue;
                }
                Op::Normalize { .. } | Op::TestEqual { .. } | Op::TestSort { .. } | Op::TestMatch { .. } => {
                    break Next::Special(op, Place { code, ops });
                }
            };
            if !link.is_tail {
                self.calls.push((Place { code, ops: ops.clone() }, link.at));
                self.base += usize::from(link.at);
                window = window_at(&mut self.values, self.base);
            }
            match starts[symbol.index()].select_quickly(self.engine.signature(), window, self.unhurried) {
                Some(body) if (spent as u32) < self.fuel => (code, ops) = (body, body.ops.iter()),
                _ => break Next::Call { symbol, width, resume: 0 },
            }
        };
        self.spent = spent;
        next
    }
}
