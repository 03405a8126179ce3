//! Strings, which are sequences of bytes.

use super::compared;
use crate::term::{Atom, Builtin, Signature, Term};
use std::cmp::Ordering;

pub fn value(term: &Term) -> Option<&[u8]> {
    match term.atom() {
        Some(Atom::String(bytes)) => Some(bytes),
        _ => None,
    }
}

/// A natural number as an offset; one too large for that is past the end of any string.
fn offset(term: &Term) -> Option<usize> {
    term.sign().filter(|sign| *sign != Ordering::Less)?;
    Some(usize::try_from(term.as_integer()?).unwrap_or(usize::MAX))
}

/// `text` is the first argument, and `rest` are the others.
pub fn apply(signature: &Signature, builtin: Builtin, text: &[u8], rest: &[Term]) -> Option<Term> {
    let string = |bytes: Vec<u8>| signature.literal(Atom::String(bytes.into()));
    let number = |value: usize| signature.literal(Atom::Integer(value.into()));
    match (builtin, rest) {
        (Builtin::Ascii, []) if text.len() == 1 => number(text[0].into()),
        (Builtin::Length, []) => number(text.len()),
        (Builtin::UpperCase, []) => string(text.to_ascii_uppercase()),
        (Builtin::LowerCase, []) => string(text.to_ascii_lowercase()),
        (Builtin::Add, [other]) => string([text, value(other)?].concat()),
        (_, [other]) => signature.truth(compared(builtin, text.cmp(value(other)?))?),
        (Builtin::Substr, [start, length]) => {
            let tail: &[u8] = &text[offset(start)?.min(text.len())..];
            string(tail[..offset(length)?.min(tail.len())].to_vec())
        }
        (Builtin::Find | Builtin::Rfind, [wanted, from]) => {
            let (wanted, from): (&[u8], usize) = (value(wanted)?, offset(from)?);
            let is_here = |index: &usize| text[*index..].starts_with(wanted);
            let found: Option<usize> = if builtin == Builtin::Find {
                (from..=text.len()).find(is_here)
            } else {
                (0..=from.min(text.len())).rfind(is_here)
            };
            found.map_or(signature.hooks.not_found.map(|symbol| signature.constant(symbol)), number)
        }
        _ => None,
    }
}
