//! The commands between modules.

use super::expressions::module_expression;
use crate::syntax::Span;
use crate::syntax::ast::{CommandText, Item, ModuleExpression, Sequel, Setting, Verb};
use crate::syntax::input::{Parsed, Tokens, name, number, one_of, rest, word};
use nom::Parser;
use nom::branch::alt;
use nom::combinator::{opt, value};
use nom::sequence::{delimited, preceded};

pub const VERBS: &[(&str, Verb)] = &[
    ("red", Verb::Reduce),
    ("reduce", Verb::Reduce),
    ("norm", Verb::Norm),
    ("eval", Verb::Eval),
    ("parse", Verb::Parse),
    ("match", Verb::Match),
    ("xmatch", Verb::ExtendedMatch),
    ("rew", Verb::Rewrite),
    ("rewrite", Verb::Rewrite),
    ("frew", Verb::FairRewrite),
    ("frewrite", Verb::FairRewrite),
    ("search", Verb::Search),
];

/// Commands of Maude that have no counterpart here, with the feature that they belong to.
pub const UNSUPPORTED: &[(&[&str], &str)] = &[
    (&["unify", "irredundant", "irred", "variant", "get", "filtered"], "unification"),
    (&["vu-narrow", "fvu-narrow", "narrow", "xg-narrow"], "narrowing"),
    (&["srew", "srewrite", "dsrew", "dsrewrite"], "the strategy language"),
    (&["erew", "erewrite", "loop"], "rewriting with external objects"),
    (&["check", "smt-search"], "SMT solving"),
    (&["cred", "creduce"], "order-sorted context reduction"),
];

/// These only steer Maude's own tracer and caches.
pub const SKIPPED: &[&str] = &["trace", "break", "print", "do", "resume", "abort", "step", "where"];

pub fn verb(word: &str) -> Option<Verb> {
    VERBS.iter().find(|entry| entry.0 == word).map(|entry| entry.1)
}

fn in_module(input: Tokens<'_>) -> Parsed<'_, ModuleExpression> {
    // The term that follows may nest as deeply as it likes, so the module's tokens are cut off.
    let (input, ()) = word("in")(input)?;
    let Some(colon) = input.find(|rest| rest.word(0) == ":") else { return input.expected(":") };
    match module_expression(input.first(colon))? {
        (left, module) if left.len() == 0 => Ok((input.skip(colon + 1), module)),
        (left, _) => left.expected(":"),
    }
}

pub fn command<'a>(verb: Verb, span: &Span, input: Tokens<'a>) -> Parsed<'a, CommandText> {
    let bounds = delimited(word("["), (opt(number), opt(preceded(word(","), number))), word("]"));
    let (input, bounds) = match opt(bounds).parse(input)? {
        (after, Some((first, second)))
            if !matches!(verb, Verb::Reduce | Verb::Norm | Verb::Eval | Verb::Parse)
                && after.len() > 0
                && first.or(second).is_some() =>
        {
            (after, [first, second])
        }
        _ => (input, [None; 2]),
    };
    (opt(in_module), rest)
        .map(|(module, body)| CommandText {
            verb,
            bounds,
            module,
            body: body.to_bubble(),
            span: span.clone(),
        })
        .parse(input)
}

/// The `set` commands that have an effect here.
pub fn setting(input: Tokens<'_>) -> Parsed<'_, Item> {
    let printing = alt((
        value(Setting::PrintMixfix, word("mixfix")),
        value(Setting::PrintParentheses, (word("with"), one_of(&["parentheses", "parens"]))),
        value(Setting::PrintFormat, word("format")),
        value(Setting::PrintNumber, word("number")),
        value(Setting::PrintRational, one_of(&["rat", "rational"])),
        value(Setting::PrintAttribute, one_of(&["attribute", "attr"])),
    ));
    let showing = alt((
        value(Setting::ShowCommand, one_of(&["command", "cmd"])),
        value(Setting::ShowStatistics, word("stats")),
    ));
    let import = preceded(one_of(&["include", "protect", "extend"]), name("a module").map(Setting::Include));
    let setting = alt((import, preceded(word("print"), printing), preceded(word("show"), showing)));
    (setting, one_of(&["on", "off"])).map(|(setting, state)| Item::Set(setting, state == "on")).parse(input)
}

/// The `show` commands about a search.
pub fn show(input: Tokens<'_>) -> Parsed<'_, Sequel> {
    let path = (word("path"), opt(word("labels")), number)
        .map(|((), labels, state)| Sequel::ShowPath { state, labels_only: labels.is_some() });
    alt((path, value(Sequel::ShowGraph, (word("search"), word("graph"))))).parse(input)
}
