//! The older format: `(VAR x y)`, `(STRATEGY CONTEXTSENSITIVE (f 1))`, `(RULES f(x, y) -> x)`.

use super::ari::{identifier, indices};
use super::{Flat, Rule, System};
use crate::syntax::input::{Parsed, Tokens, one_of, parse, report, word};
use crate::syntax::{Bubble, Diagnostic, Severity, Span, Token};
use nom::Parser;
use nom::combinator::{cut, opt};
use nom::multi::{many0, many1, separated_list1};
use nom::sequence::{delimited, preceded, separated_pair};

fn term(mut input: Tokens<'_>) -> Parsed<'_, Flat> {
    let (mut flat, mut open): (Flat, Vec<usize>) = (Vec::new(), Vec::new());
    loop {
        if matches!(input.word(0), "," | "|" | "->" | "==") {
            return input.expected("a term");
        }
        let (rest, name) = identifier(input)?;
        open.last().into_iter().for_each(|&parent| flat[parent].1 += 1);
        flat.push((name, 0));
        input = match (rest.word(0), rest.word(1)) {
            ("(", ")") => rest.skip(2),
            ("(", _) => {
                open.push(flat.len() - 1);
                input = rest.skip(1);
                continue;
            }
            _ => rest,
        };
        while input.word(0) == ")" && open.pop().is_some() {
            input = input.skip(1);
        }
        if open.is_empty() {
            return Ok((input, flat));
        }
        input = word(",")(input).or_else(|_| input.expected("`,` or `)`"))?.0;
    }
}

fn rule(input: Tokens<'_>) -> Parsed<'_, Rule> {
    let conditions = preceded(
        word("|"),
        cut(separated_list1(word(","), separated_pair(term, one_of(&["->", "=="]), term))),
    );
    let (rest, (left, _, right, conditions)) =
        (term, one_of(&["->", "->="]), term, opt(conditions)).parse(input)?;
    Ok((
        rest,
        Rule {
            left,
            right,
            conditions: conditions.unwrap_or_default(),
            span: input.first(rest.start - input.start).span(),
        },
    ))
}

fn section<'a>(input: Tokens<'a>, system: &mut System, variables: &mut Vec<Token>) -> Parsed<'a, ()> {
    let (input, _) = (word("("), identifier).parse(input).map(|(_, name)| (input.skip(1), name))?;
    let (mut rest, span, source): (Tokens<'a>, Span, _) =
        (input.skip(1), input.first(1).span(), &input.bubble.after.source);
    match (input.word(0), input.word(1)) {
        ("VAR", _) => rest = many0(identifier).map(|names| variables.extend(names)).parse(rest)?.0,
        ("RULES", _) => {
            while !matches!(rest.word(0), ")" | "") {
                rest = rule.map(|rule| system.rules.push(rule)).parse(rest)?.0;
            }
        }
        ("STRATEGY", "CONTEXTSENSITIVE") | ("REPLACEMENT-MAP", _) => {
            let entries;
            (rest, entries) = many0(delimited(word("("), cut((identifier, indices)), cut(word(")"))))
                .parse(rest.skip(usize::from(input.word(0) == "STRATEGY")))?;
            for (name, map) in entries {
                let function = system.functions.entry(name.text(source).to_owned()).or_default();
                (function.map, function.declared_at) = (Some(map), Some(Span::new(source, name, name)));
            }
        }
        ("THEORY", _) => {
            let theories;
            (rest, theories) = many0(delimited(
                word("("),
                cut((one_of(&["AC", "A", "C"]), many1(identifier))),
                cut(word(")")),
            ))
            .parse(rest)?;
            for (theory, name) in
                theories.iter().flat_map(|(theory, names)| names.iter().map(move |name| (*theory, name)))
            {
                let axioms = &mut system.functions.entry(name.text(source).to_owned()).or_default().axioms;
                (axioms.assoc, axioms.comm) = (theory != "C", theory != "A");
            }
        }
        ("CONDITIONTYPE", kind @ ("JOIN" | "SEMI-EQUATIONAL")) => {
            return report(Diagnostic::unsupported(&span, format!("the condition type {kind}")));
        }
        (_, kind) => {
            let note = || {
                Diagnostic::new(Severity::Note, &span, "skipped: `--model outermost` evaluates in this order")
            };
            system.diagnostics.extend((input.word(0) == "STRATEGY" && kind == "OUTERMOST").then(note));
            rest = rest.skip(rest.find(|rest| rest.word(0) == ")").unwrap_or(rest.len()));
        }
    }
    word(")")(rest)
}

pub fn read(bubble: &Bubble, system: &mut System) -> Result<(), Diagnostic> {
    let mut variables: Vec<Token> = Vec::new();
    let outcome: Result<(), Diagnostic> = parse(bubble, |mut input| {
        input = section(input, system, &mut variables)?.0;
        while Tokens::len(input) > 0 {
            input = section(input, system, &mut variables)?.0;
        }
        Ok((input, ()))
    });
    let source = &bubble.after.source;
    let variables: rustc_hash::FxHashSet<&str> = variables.iter().map(|token| token.text(source)).collect();
    for &(token, _) in system
        .rules
        .iter()
        .flat_map(Rule::terms)
        .flatten()
        .filter(|(token, _)| !variables.contains(token.text(source)))
    {
        system
            .functions
            .entry(token.text(source).to_owned())
            .or_default()
            .declared_at
            .get_or_insert_with(|| Span::new(source, token, token));
    }
    outcome
}
