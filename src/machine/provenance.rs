//! Following one occurrence of a symbol through a statement: from what it built to what it matched.
//!
//! Under axioms an operand has no fixed place, so it is found by its value. Equal operands are
//! interchangeable there, and the first one is taken.

use super::Clause;
use super::template::{Form, Template};
use crate::term::{Signature, SymbolId, Term};
use std::collections::VecDeque;

/// A path. A step changes only its start, and it may be as long as a list.
pub type Route = VecDeque<u32>;

pub fn prefixed(prefix: &[u32], mut route: Route) -> Route {
    prefix.iter().rev().for_each(|&index| route.push_front(index));
    route
}

/// Where a symbol of an instance comes from.
pub enum Provenance {
    /// The statement writes it.
    Written,
    /// It lies at this path in the value of this slot.
    Bound(u32, Route),
}

/// Turns a path in `value` into one in `whole`, of which it is an operand or a portion, if it can.
fn find(whole: &Term, value: &Term, path: &mut Route) -> bool {
    let number_of = |wanted: &Term| Some(whole.operands().position(|operand| operand == wanted)? as u32 + 1);
    if whole == value {
        return true;
    } else if let Some(number) = number_of(value) {
        path.push_front(number);
        return true;
    }
    value.symbol() == whole.symbol()
        && path.front_mut().is_none_or(|first| {
            number_of(value.operand(*first as usize - 1)).map(|number| *first = number).is_some()
        })
}

/// The place in `before` of what lies at `path` in `after`, the same term with its root normalised.
pub fn unsettle(before: &Term, after: &Term, mut path: Route) -> Route {
    let first: Option<usize> = path.front().map(|&index| index as usize - 1);
    let is_unmoved =
        |index: usize| index < before.width() && before.operand(index).word() == after.operand(index).word();
    if before.symbol() == after.symbol() && first.is_none_or(is_unmoved) {
        return path;
    }
    for (number, operand) in (1..).zip(before.operands()) {
        match first {
            _ if operand == after => {}
            Some(first) if operand == after.operand(first) => _ = path.pop_front(),
            Some(_) if operand.symbol() == before.symbol() && find(operand, after, &mut path) => {}
            _ => continue,
        }
        return prefixed(&[number], path);
    }
    Route::new()
}

impl Clause {
    /// `side` numbers the sides of the condition; `None` is the right-hand side.
    pub fn provenance(
        &self,
        signature: &Signature,
        side: Option<usize>,
        bindings: &[Term],
        instance: &Term,
        mut path: Route,
    ) -> Provenance {
        let template: &Template = side.and_then(|side| self.templates().nth(side)).unwrap_or(&self.right);
        let (mut part, mut instance): (usize, Term) = (0, instance.clone());
        loop {
            let (symbol, is_raw): (SymbolId, bool) = match template.parts[part].form {
                Form::Variable(slot) => return Provenance::Bound(slot, path),
                Form::Value(_) => return Provenance::Written,
                Form::Operator { symbol, .. } => (symbol, template.parts[part].is_raw),
            };
            let is_as_written: bool = instance.symbol() == symbol
                && (signature[symbol].axioms.is_free()
                    || is_raw && instance.width() == template.operands(part).count());
            let first: Option<usize> = path.front().map(|&index| index as usize - 1);
            let next: Option<(usize, Term)> = match first {
                None if instance.symbol() == symbol => None,
                Some(first) if is_as_written => {
                    path.pop_front();
                    template.operands(part).nth(first).map(|below| (below, instance.operand(first).clone()))
                }
                _ => template.operands(part).find_map(|below| {
                    let value: Term = template.build_part(signature, below, bindings, false);
                    match first {
                        _ if value == instance => {}
                        Some(first) if value == *instance.operand(first) => _ = path.pop_front(),
                        Some(_) if value.symbol() == symbol && find(&value, &instance, &mut path) => {}
                        _ => return None,
                    }
                    Some((below, value))
                }),
            };
            let Some(next) = next else { return Provenance::Written };
            (part, instance) = next;
        }
    }

    /// How many sides the fragments before this one have.
    pub fn sides_before(&self, fragment: usize) -> usize {
        self.condition[..fragment].iter().map(|fragment| fragment.sides().count()).sum()
    }

    /// The fragment that binds the slot; `None` is the left-hand side.
    pub fn binder(&self, slot: u32) -> Option<usize> {
        let has = |pattern: &Term| {
            pattern.variables().any(|variable| *variable == self.slots.variables[slot as usize])
        };
        self.fragments
            .iter()
            .position(|fragment| fragment.pattern().is_some_and(has))
            .filter(|_| !has(self.left.term()))
    }

    /// The place in `subject` of what lies at `path` in the slot's value.
    pub fn matched_at(
        &self,
        signature: &Signature,
        slot: u32,
        mut path: Route,
        bindings: &[Term],
        subject: &Term,
    ) -> Route {
        let binder = self.binder(slot).and_then(|fragment| self.condition[fragment].pattern());
        let (mut pattern, mut subject, mut found): (&Term, &Term, Vec<u32>) =
            (binder.unwrap_or(&self.left).term(), subject, Vec::new());
        let variable: &Term = &self.slots.variables[slot as usize];
        while pattern != variable {
            let Some((index, operand)) = pattern
                .operands()
                .enumerate()
                .find(|(_, operand)| operand.variables().any(|other| other == variable))
            else {
                break;
            };
            let is_free: bool =
                signature[pattern.symbol()].axioms.is_free() && pattern.symbol() == subject.symbol();
            let mut steps: Route = if operand == variable { std::mem::take(&mut path) } else { Route::new() };
            if is_free {
                steps.push_front(index as u32 + 1);
            } else if !find(subject, &self.instance(signature, operand, bindings), &mut steps) {
                return found.into();
            }
            if operand == variable {
                return prefixed(&found, steps);
            }
            found.extend(&steps);
            (pattern, subject) = (operand, subject.at(steps.make_contiguous()));
        }
        prefixed(&found, path)
    }
}
