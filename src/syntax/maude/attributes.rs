//! The bracketed attributes of operators and statements.

use crate::syntax::ast::{Attributes, Statement};
use crate::syntax::input::{Fault, Parsed, Tokens, name, number, one_of, report, until, word};
use crate::syntax::{Diagnostic, Span};
use crate::term::{Builtin, Name, ObjectRole, Symbol};
use nom::Parser;
use nom::combinator::{cut, opt, verify};
use nom::multi::many1;
use nom::sequence::{delimited, preceded};

#[rustfmt::skip]
const OF_OPERATORS: &[&str] = &[
    "assoc", "associative", "comm", "commutative", "idem", "idempotent", "iter", "iterated", "id:",
    "identity:", "left", "right", "strat", "strategy", "memo", "prec", "precedence", "gather", "format",
    "ctor", "constructor", "frozen", "ditto", "metadata", "config", "configuration", "obj", "object",
    "msg", "message", "portal", "poly", "special", "latex", "rpo",
];
const OF_STATEMENTS: &[&str] =
    &["label", "metadata", "nonexec", "owise", "otherwise", "print", "variant", "narrowing"];

fn list<'a, T>(
    item: impl Parser<Tokens<'a>, Output = T, Error = Fault>,
) -> impl Parser<Tokens<'a>, Output = Vec<T>, Error = Fault> {
    delimited(word("("), many1(item), word(")"))
}

fn index(input: Tokens<'_>) -> Parsed<'_, (i32, Span)> {
    number.map(|index: i32| (index, input.first(1).span())).parse(input)
}

fn string(input: Tokens<'_>) -> Parsed<'_, ()> {
    if input.word(0).starts_with('"') { Ok((input.skip(1), ())) } else { input.expected("a string") }
}

/// `(e E)` may also be written `(eE)`.
fn gather_letters(input: Tokens<'_>) -> Parsed<'_, &str> {
    match input.word(0) {
        letters if !letters.is_empty() && letters.chars().all(|c| "eE&".contains(c)) => {
            Ok((input.skip(1), letters))
        }
        _ => input.expected("`e`, `E` or `&`"),
    }
}

pub fn starts_operator_attributes(input: Tokens<'_>) -> bool {
    input.word(0) == "[" && OF_OPERATORS.contains(&input.word(1))
}

pub fn operator_attributes(input: Tokens<'_>) -> Parsed<'_, Attributes> {
    let mut attributes = Attributes::default();
    let Ok((mut input, ())) = word("[")(input) else { return Ok((input, attributes)) };
    while !matches!(input.word(0), "]" | "") {
        input = cut(|input| operator_attribute(input, &mut attributes)).parse(input)?.0;
    }
    Ok((cut(word("]")).parse(input)?.0, attributes))
}

fn operator_attribute<'a>(input: Tokens<'a>, all: &mut Attributes) -> Parsed<'a, ()> {
    let (mut rest, span) = (input.skip(1), input.first(1).span());
    let identity = |rest: Tokens<'a>| {
        let is_end = |rest: Tokens<'a>| OF_OPERATORS.contains(&rest.word(0)) || rest.len() == 1;
        preceded(one_of(&["id:", "identity:"]), until("an identity element", is_end)).parse(rest)
    };
    match input.word(0) {
        "assoc" | "associative" => all.axioms.assoc = true,
        "comm" | "commutative" => all.axioms.comm = true,
        "idem" | "idempotent" => all.axioms.idem = true,
        "iter" | "iterated" => all.axioms.iter = true,
        side @ ("id:" | "identity:" | "left" | "right") => {
            let (after, term) = identity(if side.ends_with(':') { input } else { rest })?;
            all.axioms.left_id |= side != "right";
            all.axioms.right_id |= side != "left";
            (rest, all.identity) = (after, Some(term.to_bubble()));
        }
        "strat" | "strategy" => (rest, all.strategy) = list(index).map(Some).parse(rest)?,
        "prec" | "precedence" => {
            let in_range = |precedence: &i16| (0..=Symbol::ANY_GATHER).contains(precedence);
            let parsed = verify(number, in_range).map(Some).parse(rest);
            (rest, all.precedence) = parsed.or_else(|_| rest.expected("a precedence from 0 to 127"))?;
        }
        "gather" => {
            (rest, all.gather) =
                list(gather_letters).map(|all| Some(all.concat().chars().collect())).parse(rest)?
        }
        "format" => {
            let words = list(name("a format word").map(|word| word.name));
            (rest, all.format) = words.map(Some::<Vec<Name>>).parse(rest)?;
        }
        "frozen" => {
            (rest, all.frozen) = opt(list(number)).map(|all| Some(all.unwrap_or_default())).parse(rest)?
        }
        "memo" => all.memo = true,
        "ctor" | "constructor" => all.is_constructor = true,
        "config" | "configuration" => all.role = Some(ObjectRole::Configuration),
        "obj" | "object" => all.role = Some(ObjectRole::Object),
        "msg" | "message" => all.role = Some(ObjectRole::Message),
        "ditto" => all.ditto = true,
        "metadata" => rest = string(rest)?.0,
        "rpo" => rest = number::<u32>(rest)?.0,
        "latex" => rest = until("a LaTeX macro", |_| true)(rest)?.0,
        "builtin" if span.source.is_built_in() => {
            (rest, all.builtin) = (rest.skip(1), Builtin::named(rest.word(0)))
        }
        feature @ ("poly" | "special") => {
            return report(Diagnostic::unsupported(&span, format!("the attribute `{feature}`")));
        }
        known if OF_OPERATORS.contains(&known) => {}
        "," => return report(Diagnostic::error(&span, "attributes are separated by spaces, not commas")),
        unknown => {
            let fault = Diagnostic::error(&span, format!("`{unknown}` is not an attribute of operators"));
            let help = (unknown.starts_with("id:") || unknown == "id").then(|| "write `id: TERM`".to_owned());
            return report(fault.or_help(help).suggesting(unknown, OF_OPERATORS.iter().copied()));
        }
    }
    Ok((rest, ()))
}

/// Takes the attributes off the end of a statement, and returns the tokens before them.
pub fn statement_attributes<'a>(input: Tokens<'a>, statement: &mut Statement) -> Parsed<'a, Tokens<'a>> {
    let (end, mut depth) = (input.skip(input.len()), 0);
    let opening: Option<usize> = (0..input.len()).rev().find(|&index| {
        depth += i32::from(input.word(index) == "]") - i32::from(input.word(index) == "[");
        depth == 0
    });
    let is_attributes =
        |&index: &usize| input.word(index) == "[" && OF_STATEMENTS.contains(&input.word(index + 1));
    let Some(opening) = opening.filter(is_attributes) else { return Ok((end, input)) };
    let mut rest: Tokens<'a> = input.first(input.len() - 1).skip(opening + 1);
    while rest.len() > 0 {
        let (keyword, span) = (rest.word(0), rest.first(1).span());
        rest = rest.skip(1);
        match keyword {
            "label" => (rest, statement.label) = name("a label").map(|label| Some(label.name)).parse(rest)?,
            "metadata" => rest = string(rest)?.0,
            "nonexec" => statement.nonexec = true,
            "owise" | "otherwise" => statement.owise = true,
            "print" => {
                let count: usize =
                    rest.find(|rest| OF_STATEMENTS.contains(&rest.word(0))).unwrap_or(rest.len());
                (rest, statement.print) = (rest.skip(count), Some(rest.first(count).to_bubble()));
            }
            "variant" | "narrowing" => {}
            _ => return report(unknown_statement_attribute(&span)),
        }
    }
    Ok((end, input.first(opening)))
}

pub fn unknown_statement_attribute(span: &Span) -> Diagnostic {
    Diagnostic::error(span, format!("`{}` is not an attribute of statements", span.text()))
        .suggesting(span.text(), OF_STATEMENTS.iter().copied())
}
