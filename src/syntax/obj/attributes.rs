//! The attributes of an operator.

use crate::syntax::ast::Attributes;
use crate::syntax::input::{Parsed, Tokens, number, report, until, word};
use crate::syntax::{Diagnostic, Language, Span};
use crate::term::{Builtin, Symbol};
use nom::Parser;
use nom::multi::{many0, many1};
use nom::sequence::delimited;

pub const OPENERS: [&str; 4] = ["[", "at", "attr", "attribute"];
pub const CLOSERS: [&str; 5] = ["]", "ta", "enda", "endat", "rtta"];
/// What an OBJ2 operator of precedence 0 gets on OBJ3's scale.
pub const OBJ2_ZERO: i16 = 41;

#[rustfmt::skip]
const WORDS: &[&str] = &[
    "assoc", "associative", "comm", "commutative", "idem", "idmpt", "idempotent", "id:", "identity:", "idr:", "identity-rules:",
    "strat", "strategy", "memo", "saveruns", "sr", "prec", "precedence", "gather", "gathering", "intrinsic", "constr",
    "polymorphic", "poly",
];

fn strategy(input: Tokens<'_>) -> Parsed<'_, Option<Vec<(i32, Span)>>> {
    let index =
        |input| number::<i32>(input).map(|(rest, index)| (rest, (index, Tokens::first(input, 1).span())));
    delimited(word("("), many0(index), word(")")).map(Some).parse(input)
}

/// A higher number binds tighter in OBJ2, and a lower one in OBJ3.
fn precedence(input: Tokens<'_>) -> Parsed<'_, Option<i16>> {
    let is_obj2: bool = input.bubble.after.source.language() == Language::Obj2;
    let (rest, written) = number::<i16>(input)?;
    match if is_obj2 { OBJ2_ZERO.saturating_sub(written) } else { written } {
        level if (i16::from(is_obj2)..=Symbol::ANY_GATHER).contains(&level) => Ok((rest, Some(level))),
        _ => {
            input.expected(if is_obj2 { "a precedence from -86 to 40" } else { "a precedence from 0 to 127" })
        }
    }
}

fn attribute<'a>(input: Tokens<'a>, all: &mut Attributes) -> Parsed<'a, ()> {
    let (mut rest, span): (Tokens<'a>, Span) = (input.skip(1), input.first(1).span());
    let is_end = |rest: Tokens<'a>| {
        WORDS.contains(&rest.word(0))
            || rest.len() == 1
            || rest.len() == 2 && rest.word(0).parse::<i16>().is_ok()
            || strategy(rest).is_ok()
    };
    let mut identity = until("an identity element", is_end).map(|term: Tokens<'a>| Some(term.to_bubble()));
    let letter = |input: Tokens<'a>| {
        if matches!(input.word(0), "e" | "E" | "&") {
            Ok((input.skip(1), input.word(0)))
        } else {
            input.expected("`e`, `E` or `&`")
        }
    };
    match input.word(0) {
        "assoc" | "associative" => all.axioms.assoc = true,
        "comm" | "commutative" => all.axioms.comm = true,
        "idem" | "idmpt" | "idempotent" => all.idempotence_law = true,
        "id:" | "identity:" => {
            ((rest, all.identity), all.axioms.left_id, all.axioms.right_id) =
                (identity.parse(rest)?, true, true)
        }
        "idr:" | "identity-rules:" => (rest, all.identity_law) = identity.parse(rest)?,
        "strat" | "strategy" => (rest, all.strategy) = strategy(rest)?,
        "(" => (rest, all.strategy) = strategy(input)?,
        "prec" | "precedence" => (rest, all.precedence) = precedence(rest)?,
        digits if digits.parse::<i16>().is_ok() => (rest, all.precedence) = precedence(input)?,
        "gather" | "gathering" => {
            (rest, all.gather) = delimited(word("("), many1(letter), word(")"))
                .map(|all| Some(all.concat().chars().collect()))
                .parse(rest)?
        }
        "memo" | "saveruns" | "sr" => all.memo = true,
        "constr" => all.is_constructor = true,
        "intrinsic" => {}
        "builtin" if span.source.is_built_in() => {
            (rest, all.builtin, all.axioms.iter) =
                (rest.skip(1), Builtin::named(rest.word(0)), rest.word(0) == "Successor")
        }
        "polymorphic" | "poly" => return report(Diagnostic::unsupported(&span, "embedded Lisp")),
        unknown => {
            return report(
                Diagnostic::error(&span, format!("`{unknown}` is not an attribute of operators"))
                    .suggesting(unknown, WORDS.iter().copied()),
            );
        }
    }
    Ok((rest, ()))
}

pub fn attributes(mut input: Tokens<'_>) -> Parsed<'_, Attributes> {
    let mut all: Attributes = Attributes::default();
    if !OPENERS.contains(&input.word(0)) {
        return Ok((input, all));
    }
    input = input.skip(1);
    while !CLOSERS.contains(&input.word(0)) {
        input = if input.len() == 0 { return input.expected("]") } else { attribute(input, &mut all)?.0 };
    }
    Ok((input.skip(1), all))
}
