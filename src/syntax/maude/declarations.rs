//! The sentences inside a module or a view.

use super::attributes::{operator_attributes, statement_attributes};
use super::expressions::{
    attribute_operator, mapping, module_expression, operator_name, profile, sort, sort_or_kind,
};
use crate::syntax::ast::{Attributes, Declaration, Named, Operator, Statement, StatementKind};
use crate::syntax::input::{Parsed, Tokens, name, report, shallow, until, word};
use crate::syntax::{Diagnostic, Span};
use crate::term::ObjectRole;
use nom::Parser;
use nom::combinator::{cut, opt};
use nom::multi::{many1, separated_list0};
use nom::sequence::{delimited, preceded, separated_pair};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Keyword {
    Import,
    Sorts,
    Subsorts,
    Operator,
    Operators,
    Messages { is_plural: bool },
    Variables,
    Class,
    Statement { kind: StatementKind, is_conditional: bool },
    Mapping,
}

const fn statement_keyword(kind: StatementKind, is_conditional: bool) -> Keyword {
    Keyword::Statement { kind, is_conditional }
}

pub type Keywords = &'static [(&'static str, Keyword)];

const OF_OBJECT_MODULES: Keywords = &[
    ("class", Keyword::Class),
    ("subclass", Keyword::Subsorts),
    ("subclasses", Keyword::Subsorts),
    ("msg", Keyword::Messages { is_plural: false }),
    ("msgs", Keyword::Messages { is_plural: true }),
    ("eq", statement_keyword(StatementKind::Equation, false)),
    ("ceq", statement_keyword(StatementKind::Equation, true)),
    ("cq", statement_keyword(StatementKind::Equation, true)),
    ("mb", statement_keyword(StatementKind::Membership, false)),
    ("cmb", statement_keyword(StatementKind::Membership, true)),
    ("rl", statement_keyword(StatementKind::Rule, false)),
    ("crl", statement_keyword(StatementKind::Rule, true)),
    ("op", Keyword::Operator),
    ("ops", Keyword::Operators),
    ("var", Keyword::Variables),
    ("vars", Keyword::Variables),
    ("sort", Keyword::Sorts),
    ("sorts", Keyword::Sorts),
    ("subsort", Keyword::Subsorts),
    ("subsorts", Keyword::Subsorts),
    ("protecting", Keyword::Import),
    ("pr", Keyword::Import),
    ("extending", Keyword::Import),
    ("ex", Keyword::Import),
    ("including", Keyword::Import),
    ("inc", Keyword::Import),
];

pub const OF_VIEWS: Keywords = &[
    ("sort", Keyword::Mapping),
    ("op", Keyword::Mapping),
    ("class", Keyword::Mapping),
    ("msg", Keyword::Mapping),
    ("attr", Keyword::Mapping),
    ("var", Keyword::Variables),
    ("vars", Keyword::Variables),
];

pub fn of_modules(has_objects: bool) -> Keywords {
    const ABOUT_OBJECTS: usize = 5;
    &OF_OBJECT_MODULES[if has_objects { 0 } else { ABOUT_OBJECTS }..]
}

pub fn keyword(keywords: Keywords, word: &str) -> Option<Keyword> {
    keywords.iter().find(|entry| entry.0 == word).map(|entry| entry.1)
}

/// What follows `keyword`, up to the period. `span` covers the whole sentence.
pub fn declaration<'a>(keyword: Keyword, span: &Span, input: Tokens<'a>) -> Parsed<'a, Declaration> {
    if let Keyword::Statement { kind, is_conditional } = keyword {
        return statement(kind, is_conditional, span, input);
    }
    if keyword == Keyword::Mapping
        && let Some(at) = input.find(|rest| rest.word(0) == "to" && rest.word(1) == "term" && rest.len() > 2)
    {
        let (from, to) = (input.first(at).skip(1).to_bubble(), input.skip(at + 2).to_bubble());
        return Ok((input.skip(input.len()), Declaration::TermMapping(from, to)));
    }
    shallow(input)?;
    match keyword {
        Keyword::Import => module_expression.map(Declaration::Import).parse(input),
        Keyword::Sorts => many1(sort).map(Declaration::Sorts).parse(input),
        Keyword::Subsorts => {
            let (rest, (lowest, higher)) =
                (many1(sort), many1(preceded(word("<"), cut(many1(sort))))).parse(input)?;
            Ok((rest, Declaration::Subsorts([lowest].into_iter().chain(higher).collect())))
        }
        Keyword::Variables => separated_pair(many1(name("a variable")), word(":"), sort_or_kind)
            .map(|(names, sort)| Declaration::Variables(names, sort))
            .parse(input),
        Keyword::Class => {
            let attribute =
                separated_pair(name("an attribute").map(attribute_operator), word(":"), sort_or_kind);
            (sort, opt(preceded(word("|"), separated_list0(word(","), attribute))))
                .map(|(class, attributes)| Declaration::Class(class, attributes.unwrap_or_default()))
                .parse(input)
        }
        Keyword::Mapping => mapping.map(Declaration::Mapping).parse(input),
        Keyword::Messages { is_plural } => {
            let (rest, mut declaration) = operators(is_plural, input, operator_attributes)?;
            if let Declaration::Operators(messages) = &mut declaration {
                messages.iter_mut().for_each(|message| message.attributes.role = Some(ObjectRole::Message));
            }
            Ok((rest, declaration))
        }
        _ => operators(keyword == Keyword::Operators, input, operator_attributes),
    }
}

pub fn operators<'a>(
    is_plural: bool,
    input: Tokens<'a>,
    attributes: fn(Tokens<'a>) -> Parsed<'a, Attributes>,
) -> Parsed<'a, Declaration> {
    // A name may hold colons and arrows as tokens of its own, but a profile holds no colon.
    let is_colon = |index: &usize| input.word(*index) == ":";
    let Some(first_colon) = (1..input.len()).find(is_colon) else {
        let fault =
            Diagnostic::error(&input.span(), "expected ` : ` between the operator's name and its sorts");
        return report(
            fault.with_help("write `op NAME : SORTS -> SORT .`, with a space on each side of the colon"),
        );
    };
    let arrow: Option<usize> =
        (first_colon..input.len()).find(|&index| matches!(input.word(index), "->" | "~>"));
    let colon: usize = (first_colon..arrow.unwrap_or(0)).rev().find(is_colon).unwrap_or(first_colon);
    let names: Vec<Named> = match is_plural {
        true => many1(one_name).parse(input.first(colon))?.1,
        false => vec![operator_name(input.first(colon))],
    };
    let (rest, (profile, attributes)) = (profile, attributes).parse(input.skip(colon + 1))?;
    let declare = |name: Named| Operator { name, profile: profile.clone(), attributes: attributes.clone() };
    Ok((rest, Declaration::Operators(names.into_iter().map(declare).collect())))
}

/// In `ops`, a name is a parenthesised group, or tokens with no space between them.
fn one_name(input: Tokens<'_>) -> Parsed<'_, Named> {
    let is_apart =
        |rest: Tokens<'_>| rest.bubble.tokens[rest.start - 1].end < rest.bubble.tokens[rest.start].start;
    until("an operator", move |rest| input.word(0) == "(" || is_apart(rest)).map(operator_name).parse(input)
}

fn statement<'a>(
    kind: StatementKind,
    is_conditional: bool,
    span: &Span,
    input: Tokens<'a>,
) -> Parsed<'a, Declaration> {
    let (input, label) = opt(delimited(word("["), name("a label"), (word("]"), word(":")))).parse(input)?;
    let mut statement = Statement {
        label: label.map(|label| label.name),
        ..Statement::new(kind, is_conditional, input.first(0).to_bubble(), span)
    };
    let (rest, body) = statement_attributes(input, &mut statement)?;
    statement.body = body.to_bubble();
    Ok((rest, Declaration::Statement(statement)))
}
