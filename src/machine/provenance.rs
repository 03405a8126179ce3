//! Following one occurrence of a symbol through a statement: from what it built to what it matched.
//!
//! Under axioms an operand has no fixed place, so it is found by its value. Equal operands are
//! interchangeable there, and the first one is taken.

use super::Clause;
use super::template::{Form, Template};
use crate::term::{Signature, SymbolId, Term};

/// Where a symbol of an instance comes from.
pub enum Provenance {
    /// The statement writes it.
    Written,
    /// It lies at this path in the value of this slot.
    Bound(u32, Vec<u32>),
}

/// The path in `whole` of `value`, or of its operand `path[0]` if it is a portion, and on down `path`.
fn find(whole: &Term, value: &Term, path: &[u32]) -> Option<Vec<u32>> {
    let below = |wanted: &Term, rest: &[u32]| {
        Some([&[whole.operands().position(|operand| operand == wanted)? as u32 + 1], rest].concat())
    };
    match path {
        _ if whole == value => Some(path.to_vec()),
        [index, rest @ ..] if value.symbol() == whole.symbol() => {
            below(value, path).or_else(|| below(value.operand(*index as usize - 1), rest))
        }
        [] if value.symbol() == whole.symbol() => below(value, path).or(Some(Vec::new())),
        _ => below(value, path),
    }
}

/// The place in `before` of what lies at `path` in `after`, the same term with its root normalised.
pub fn unsettle(before: &Term, after: &Term, path: &[u32]) -> Vec<u32> {
    let inside = |(index, operand): (usize, &Term)| match path {
        _ if operand == after => Some([&[index as u32 + 1], path].concat()),
        [first, rest @ ..] if operand == after.operand(*first as usize - 1) => {
            Some([&[index as u32 + 1], rest].concat())
        }
        [_, ..] if operand.symbol() == before.symbol() => {
            Some([vec![index as u32 + 1], find(operand, after, path)?].concat())
        }
        _ => None,
    };
    let is_unmoved: bool = before.symbol() == after.symbol()
        && path.first().is_none_or(|&index| {
            index as usize <= before.width()
                && before.operand(index as usize - 1).word() == after.operand(index as usize - 1).word()
        });
    if is_unmoved {
        path.to_vec()
    } else {
        before.operands().enumerate().find_map(inside).unwrap_or_default()
    }
}

impl Clause {
    /// `side` numbers the sides of the condition; `None` is the right-hand side.
    pub fn provenance(
        &self,
        signature: &Signature,
        side: Option<usize>,
        bindings: &[Term],
        instance: &Term,
        path: &[u32],
    ) -> Provenance {
        let template: &Template = side.and_then(|side| self.templates().nth(side)).unwrap_or(&self.right);
        let (mut part, mut instance, mut path): (usize, Term, Vec<u32>) =
            (0, instance.clone(), path.to_vec());
        loop {
            let (symbol, is_raw): (SymbolId, bool) = match template.parts[part].form {
                Form::Variable(slot) => return Provenance::Bound(slot, path),
                Form::Value(_) => return Provenance::Written,
                Form::Operator { symbol, .. } => (symbol, template.parts[part].is_raw),
            };
            let is_as_written: bool = instance.symbol() == symbol
                && (signature[symbol].axioms.is_free()
                    || is_raw && instance.width() == template.operands(part).count());
            let next: Option<(usize, Term, Vec<u32>)> = match path.split_first() {
                None if instance.symbol() == symbol => None,
                Some((&index, rest)) if is_as_written => template
                    .operands(part)
                    .nth(index as usize - 1)
                    .map(|below| (below, instance.operand(index as usize - 1).clone(), rest.to_vec())),
                _ => template.operands(part).find_map(|below| {
                    let value: Term = template.build_part(signature, below, bindings, false);
                    let operand: Option<&Term> =
                        path.first().map(|&index| instance.operand(index as usize - 1));
                    let inner: Vec<u32> = match operand {
                        _ if value == instance => path.clone(),
                        Some(operand) if value == *operand => path[1..].to_vec(),
                        Some(_) if value.symbol() == symbol => find(&value, &instance, &path)?,
                        _ => return None,
                    };
                    Some((below, value, inner))
                }),
            };
            let Some(next) = next else { return Provenance::Written };
            (part, instance, path) = next;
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
        path: &[u32],
        bindings: &[Term],
        subject: &Term,
    ) -> Vec<u32> {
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
            let rest: &[u32] = if operand == variable { path } else { &[] };
            let Some(steps) = (if is_free {
                Some([&[index as u32 + 1], rest].concat())
            } else {
                find(subject, &self.instance(signature, operand, bindings), rest)
            }) else {
                return found;
            };
            found.extend(&steps);
            if operand == variable {
                return found;
            }
            (pattern, subject) = (operand, subject.at(&steps));
        }
        [&found, path].concat()
    }
}
