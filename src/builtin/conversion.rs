//! Conversions between numbers, strings and quoted identifiers.

use super::{floats, numbers, strings};
use crate::term::{Atom, Builtin, Label, Signature, Term, float_text, is_special, parse_float};
use dashu_int::IBig;
use dashu_ratio::RBig;

/// No double has more significant digits than this.
const EXACT_DIGITS: usize = 770;
const MAX_DIGITS: usize = 1 << 24;

pub fn apply(signature: &Signature, builtin: Builtin, args: &[Term]) -> Option<Term> {
    let string = |text: String| signature.literal(Atom::String(text.into_bytes().into()));
    let text = || str::from_utf8(strings::value(&args[0])?).ok();
    let radix = || u32::try_from(args.get(1)?.as_integer()?).ok().filter(|radix| (2..=36).contains(radix));
    match (builtin, args[0].atom()) {
        (Builtin::Char, _) => {
            signature.literal(Atom::String([u8::try_from(args[0].as_integer()?).ok()?].into()))
        }
        (Builtin::ToFloat, Some(Atom::String(_))) => signature.literal(Atom::Float(parse_float(text()?)?)),
        (Builtin::ToFloat, _) => {
            signature.literal(Atom::Float(numbers::value(signature, &args[0])?.to_f64().value()))
        }
        (Builtin::ToRat, Some(&Atom::Float(value))) => {
            numbers::numeral(signature, RBig::try_from(value).ok()?)
        }
        (Builtin::ToRat, _) => numbers::numeral(signature, parse_rational(text()?, radix()?)?),
        (Builtin::ToString, Some(&Atom::Float(value))) => string(float_text(value)),
        (Builtin::ToString, Some(Atom::Qid(name))) => string(name.to_string()),
        (Builtin::ToString, _) => {
            let (value, radix) = (numbers::value(signature, &args[0])?, u8::try_from(radix()?).ok()?);
            let top: String = value.numerator().in_radix(radix).to_string();
            string(if value.is_int() {
                top
            } else {
                format!("{top}/{}", value.denominator().in_radix(radix))
            })
        }
        (Builtin::ToQid, _) => signature.literal(Atom::Qid(identifier(text()?)?.into())),
        (Builtin::DecFloat, _) => {
            let value: f64 = floats::value(&args[0])?;
            let (digits, exponent) = decimal(
                value.abs(),
                usize::try_from(args[1].as_integer()?).ok().filter(|&count| count <= MAX_DIGITS)?,
            );
            let integer = |value: i32| signature.literal(Atom::Integer(value.into()));
            let sign: i32 = i32::from(value > 0.0) - i32::from(value < 0.0);
            Some(signature.raw(
                signature.hooks.decimal?,
                Label::FRESH,
                &mut [integer(sign)?, string(digits)?, integer(exponent)?],
            ))
        }
        _ => None,
    }
}

/// Only a numeral without leading zeros, and no zero in a fraction.
fn parse_rational(text: &str, radix: u32) -> Option<RBig> {
    let positive = |digits: &str| {
        let is_plain: bool = !digits.starts_with('0') && digits.chars().all(|digit| digit.is_digit(radix));
        IBig::from_str_radix(digits, radix).ok().filter(|_| is_plain)
    };
    let (top, bottom) = text.split_once('/').unwrap_or((text, "1"));
    let top: IBig = match top.strip_prefix('-') {
        _ if text == "0" => IBig::ZERO,
        Some(digits) => -positive(digits)?,
        None => positive(top)?,
    };
    Some(RBig::from_parts_signed(top, positive(bottom)?))
}

/// The text as one token: backquotes stand for spaces and escape the special characters.
fn identifier(text: &str) -> Option<String> {
    let (mut token, mut has_gap, mut is_in_string) = (String::new(), false, false);
    let mut characters = text.chars();
    while let Some(character) = characters.next() {
        if is_in_string {
            token.push(character);
            token.extend((character == '\\').then(|| characters.next()).flatten());
            is_in_string = character != '"';
        } else if character.is_whitespace() || character == '`' {
            has_gap = true;
        } else if character.is_control() {
            return None;
        } else {
            let follows_word: bool = token.ends_with(|last: char| !is_special(last) && last != '_');
            token.extend(
                (is_special(character) || has_gap && follows_word && character != '_').then_some('`'),
            );
            token.push(character);
            (has_gap, is_in_string) = (false, character == '"');
        }
    }
    (!is_in_string).then_some(token)
}

/// The value as 0.DIGITS times a power of ten. A count of 0 asks for all the digits.
fn decimal(value: f64, count: usize) -> (String, i32) {
    if value.is_infinite() {
        return ("Infinity".to_owned(), 0);
    }
    let scientific: String =
        format!("{:.*e}", if count == 0 { EXACT_DIGITS } else { count.min(EXACT_DIGITS) } - 1, value);
    let (mantissa, exponent) = scientific.split_once('e').unwrap_or((&scientific, "0"));
    let mut digits: String = mantissa.replace('.', "").trim_end_matches('0').to_owned();
    digits.extend(std::iter::repeat_n('0', count.max(1).saturating_sub(digits.len())));
    (digits, exponent.parse::<i32>().unwrap_or(0) + i32::from(value != 0.0))
}
