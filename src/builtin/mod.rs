//! Truth values, numbers, strings and the other built-in operators.

mod conversion;
mod floats;
mod numbers;
mod random;
mod strings;

pub use numbers::{compare_small, compute_small};

use crate::term::{Atom, Builtin, Signature, Term};

/// What a built-in operator rewrites `term` to, if its operands are values that it is defined on.
pub fn apply(signature: &Signature, builtin: Builtin, term: &Term) -> Option<Term> {
    let truths = || term.operands().map(|operand| signature.as_truth(operand));
    let connect = |join: fn(bool, bool) -> bool| {
        signature.truth(truths().reduce(|left, right| Some(join(left?, right?)))??)
    };
    match builtin {
        _ if !builtin.rewrites() => None,
        Builtin::Branch => {
            Some(term.args()[if signature.as_truth(&term.args()[0])? { 1 } else { 2 }].clone())
        }
        Builtin::Equal | Builtin::Unequal => {
            signature.truth((term.args()[0] == term.args()[1]) == (builtin == Builtin::Equal))
        }
        Builtin::SortTest(sort) => signature.truth(signature.has_sort(&term.args()[0], sort)),
        Builtin::Not => signature.truth(!signature.as_truth(&term.args()[0])?),
        Builtin::And => connect(|left, right| left && right),
        Builtin::Or => connect(|left, right| left || right),
        Builtin::Xor => connect(|left, right| left != right),
        Builtin::Implies => connect(|left, right| !left || right),
        Builtin::Random => {
            signature.literal(Atom::Integer(random::nth(term.args()[0].as_integer()?)?.into()))
        }
        Builtin::ToFloat
        | Builtin::ToRat
        | Builtin::ToString
        | Builtin::ToQid
        | Builtin::DecFloat
        | Builtin::Char => conversion::apply(signature, builtin, term.args()),
        _ => match term.operand(0).atom() {
            Some(Atom::Float(_)) => floats::apply(signature, builtin, term.args()),
            Some(first @ Atom::Qid(_)) => signature.truth(compared(
                builtin,
                first
                    .partial_cmp(term.args().get(1)?.atom().filter(|other| matches!(other, Atom::Qid(_)))?)?,
            )?),
            Some(Atom::String(text)) => strings::apply(signature, builtin, text, &term.args()[1..]),
            _ => numbers::apply(signature, builtin, term),
        },
    }
}

/// The answer of a comparison operator; `None` for any other.
fn compared(builtin: Builtin, order: std::cmp::Ordering) -> Option<bool> {
    match builtin {
        Builtin::Less => Some(order.is_lt()),
        Builtin::AtMost => Some(order.is_le()),
        Builtin::Greater => Some(order.is_gt()),
        Builtin::AtLeast => Some(order.is_ge()),
        _ => None,
    }
}

/// Roughly what it cost to compute `value`, in fused steps. Long numbers cost more than their length.
#[inline]
pub fn work(value: &Term) -> u64 {
    let words: u64 = value.root_bytes() as u64 / 8;
    4 + words * (1 + words.isqrt() / 4)
}
