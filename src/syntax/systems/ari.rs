//! ARI: `(format CSTRS)`, `(fun f 2 :replacement-map (1))`, `(rule (f x y) x)`.

use super::{Flat, Function, Rule, System};
use crate::syntax::input::{Parsed, Tokens, number, parse, report, word};
use crate::syntax::{Bubble, Diagnostic, Span, Token};
use nom::Parser;
use nom::combinator::cut;
use nom::multi::many0;
use nom::sequence::delimited;

const FORMATS: [&str; 5] = ["TRS", "CSTRS", "CTRS", "CSCTRS", "ETRS"];

pub fn identifier(input: Tokens<'_>) -> Parsed<'_, Token> {
    match input.word(0) {
        "" | "(" | ")" => input.expected("a name"),
        _ => Ok((input.skip(1), input.bubble.tokens[input.start])),
    }
}

pub fn indices(input: Tokens<'_>) -> Parsed<'_, Vec<(i32, Span)>> {
    many0(|input| {
        number::<u16>(input).map(|(rest, index)| (rest, (index.into(), Tokens::first(input, 1).span())))
    })
    .parse(input)
}

fn term(mut input: Tokens<'_>) -> Parsed<'_, Flat> {
    let (mut flat, mut open): (Flat, Vec<usize>) = (Vec::new(), Vec::new());
    loop {
        if input.word(0) == ")" && open.pop().is_some() {
            input = input.skip(1);
        } else {
            let is_call: bool = input.word(0) == "(";
            let (rest, name) = identifier(input.skip(usize::from(is_call)))?;
            open.last().into_iter().for_each(|&parent| flat[parent].1 += 1);
            open.extend(is_call.then_some(flat.len()));
            flat.push((name, 0));
            input = rest;
        }
        if open.is_empty() {
            return Ok((input, flat));
        }
    }
}

fn function<'a>(input: Tokens<'a>, system: &mut System) -> Parsed<'a, ()> {
    let (mut rest, (_, arity)) = (identifier, number::<u8>).parse(input)?;
    let mut function = Function {
        arity: Some(arity.into()),
        declared_at: Some(input.first(1).span()),
        ..Function::default()
    };
    loop {
        match (rest.word(0), rest.word(1)) {
            (":replacement-map", _) => {
                (rest, function.map) =
                    delimited(word("("), indices, word(")")).map(Some).parse(rest.skip(1))?
            }
            (":theory", theory @ ("A" | "C" | "AC")) => {
                (rest, function.axioms.assoc, function.axioms.comm) =
                    (rest.skip(2), theory != "C", theory != "A")
            }
            _ => break,
        }
    }
    system.functions.insert(input.word(0).to_owned(), function);
    Ok((rest, ()))
}

fn entry<'a>(input: Tokens<'a>, system: &mut System) -> Parsed<'a, ()> {
    let (rest, span): (Tokens<'a>, Span) = (word("(")(input)?.0, input.skip(1).first(1).span());
    let (rest, ()) = match rest.word(0) {
        "format" if !FORMATS.contains(&rest.word(1)) => {
            return report(Diagnostic::unsupported(&span, format!("the format `{}`", rest.word(1))));
        }
        "format" if matches!(rest.word(2), "join" | "semi-equational") => {
            return report(Diagnostic::unsupported(&span, format!("a {} condition", rest.word(2))));
        }
        "format" | "meta-info" => {
            (rest.skip(rest.find(|rest| rest.word(0) == ")").unwrap_or(rest.len())), ())
        }
        "fun" => function(rest.skip(1), system)?,
        "rule" => {
            let condition = delimited((word("("), word("=")), cut((term, term)), word(")"));
            let (mut rest, (left, right, conditions)) = (term, term, many0(condition)).parse(rest.skip(1))?;
            // A rule without cost is a rule all the same.
            rest = if rest.word(0) == ":cost" { number::<u64>(rest.skip(1))?.0 } else { rest };
            system.rules.push(Rule {
                left,
                right,
                conditions,
                span: input.first((rest.start + 1 - input.start).min(input.len())).span(),
            });
            (rest, ())
        }
        _ => return rest.expected("`format`, `fun` or `rule`"),
    };
    word(")")(rest)
}

pub fn read(bubble: &Bubble, system: &mut System) -> Result<(), Diagnostic> {
    parse(bubble, |mut input| {
        input = entry(input, system)?.0;
        while Tokens::len(input) > 0 {
            input = entry(input, system)?.0;
        }
        Ok((input, ()))
    })
}
