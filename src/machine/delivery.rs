//! `frewrite` at a configuration of objects. One round offers each object its messages, then
//! tries the other rules once; as in Maude, the whole round counts as one step of the bound.

use super::{Case, Machine, Step};
use crate::matching::{Interrupted, Meter};
use crate::term::{Label, ObjectRole, Rope, Signature, Term};

#[derive(Clone, Default)]
pub struct Round {
    /// Those that were there when it began and have not been offered, the next one last.
    messages: Vec<Term>,
    /// While a message is being offered: the configuration without it and its object.
    pub rest: Option<Term>,
    has_applied: bool,
}

pub enum Progress {
    Step(Step),
    /// With the last step, if the other rules gave one.
    Over {
        has_applied: bool,
        step: Option<Step>,
    },
}

pub fn is_configuration(signature: &Signature, term: &Term) -> bool {
    let symbol = &signature[term.symbol()];
    symbol.role == Some(ObjectRole::Configuration) && symbol.axioms.assoc && symbol.axioms.comm
}

/// Whether a left-hand side is just an object and a message to it.
pub fn is_delivery(signature: &Signature, left: &Term) -> bool {
    let recipient = |role: ObjectRole| {
        left.operands()
            .find(|operand| signature[operand.symbol()].role == Some(role))
            .map(|operand| operand.operand(0))
    };
    is_configuration(signature, left)
        && left.width() == 2
        && recipient(ObjectRole::Object).is_some_and(|name| Some(name) == recipient(ObjectRole::Message))
}

/// The message with its object, and the rest of the configuration or a hole.
fn split(signature: &Signature, configuration: &Term, message: &Term) -> Option<(Term, Term)> {
    let (rope, name): (Rope<'_>, &Term) = (Rope::new(signature, configuration.symbol()), message.operand(0));
    let at = |index: usize| (index < configuration.width()).then(|| configuration.operand(index));
    let sent: usize = rope.partition_point(configuration, |other| signature.compare(other, message).is_lt());
    let classes = signature.operators().filter(|(_, symbol)| symbol.role == Some(ObjectRole::Object));
    let received: usize = classes.into_iter().find_map(|(id, symbol)| {
        let is_before = |other: &Term| {
            if other.symbol() == id {
                signature.compare(other.operand(0), name).is_lt()
            } else {
                signature.root_order(other) < symbol.order
            }
        };
        Some(rope.partition_point(configuration, is_before)).filter(|&index| {
            at(index).is_some_and(|object| object.symbol() == id && object.operand(0) == name)
        })
    })?;
    let mut pair: [Term; 2] = [at(sent).filter(|found| *found == message)?.clone(), at(received)?.clone()];
    let rest: Option<Term> = (configuration.width() > 2)
        .then(|| rope.without(configuration, &[sent.min(received), sent.max(received)]))
        .flatten();
    Some((signature.apply(configuration.symbol(), Label::FINISHED, &mut pair), rest.unwrap_or_default()))
}

impl Machine {
    pub(super) fn deliver(&mut self, is_eager: bool, meter: &Meter<'_>) -> Result<Progress, Interrupted> {
        let engine = self.engine.clone();
        let signature: &Signature = engine.signature();
        loop {
            let rewriting = self.contexts.rewriting();
            let round: &mut Round = rewriting.round.get_or_insert_with(|| {
                let mut messages: Vec<Term> = self
                    .focus
                    .term
                    .operands()
                    .filter(|operand| signature[operand.symbol()].role == Some(ObjectRole::Message))
                    .cloned()
                    .collect();
                messages.sort_by(|a, b| signature.compare(a.operand(0), b.operand(0)));
                messages.reverse();
                Round { messages, ..Round::default() }
            });
            if !rewriting.scan.is_started() {
                let (mut subject, mut rest): (Term, Option<Term>) = (self.focus.term.clone(), None);
                while rest.is_none()
                    && let Some(message) = round.messages.pop()
                {
                    meter.spend(40)?;
                    if let Some((pair, others)) = is_configuration(signature, &subject)
                        .then(|| split(signature, &subject, &message))
                        .flatten()
                    {
                        (subject, rest) = (pair, Some(others));
                    }
                }
                rewriting.scan.start(subject, false);
                (rewriting.scan.wants_delivery, round.rest) = (Some(rest.is_some()), rest);
            }
            let is_last: bool = round.rest.is_none();
            match self.try_rules(false, is_eager, meter)? {
                Some(step) if step.case != Case::Rule => return Ok(Progress::Step(step)),
                step if is_last => {
                    let has_applied: bool =
                        self.contexts.rewriting().round.take().is_some_and(|round| round.has_applied)
                            || step.is_some();
                    self.contexts.rewriting().applied += u64::from(has_applied);
                    return Ok(Progress::Over { has_applied, step });
                }
                Some(step) => {
                    self.contexts.rewriting().round.iter_mut().for_each(|round| round.has_applied = true);
                    return Ok(Progress::Step(step));
                }
                None => {}
            }
        }
    }
}
