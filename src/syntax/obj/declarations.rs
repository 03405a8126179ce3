//! The sentences inside an object, a theory or a view.

use super::attributes::attributes;
use super::expressions::{module_expression, sort_pair};
use crate::syntax::ast::{Declaration, ModuleExpression, Named, Statement, StatementKind};
use crate::syntax::input::{Parsed, Tokens, name, one_of, report, word};
use crate::syntax::maude::declarations::{self, operators};
use crate::syntax::maude::expressions::{operator_name, sort_or_kind};
use crate::syntax::{Bubble, Diagnostic, Language, Severity, Span};
use nom::Parser;
use nom::combinator::opt;
use nom::multi::separated_list1;
use nom::sequence::{preceded, terminated};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Keyword {
    Import,
    Define,
    /// Sorts, subsorts and variables are written as in Maude.
    Plain(declarations::Keyword),
    PrincipalSort,
    VariablesOf,
    Operators {
        is_plural: bool,
    },
    Equation {
        is_conditional: bool,
    },
    Constraint,
    Let,
    Lisp,
}

pub const KEYWORDS: &[(&[&str], Keyword)] = &[
    (&["protecting", "pr", "extending", "ex", "using", "us", "including", "inc"], Keyword::Import),
    (&["define", "dfn", "df"], Keyword::Define),
    (&["sort", "sorts", "so"], Keyword::Plain(declarations::Keyword::Sorts)),
    (&["subsort", "subsorts", "ss"], Keyword::Plain(declarations::Keyword::Subsorts)),
    (&["var", "vars"], Keyword::Plain(declarations::Keyword::Variables)),
    (&["psort", "principal-sort"], Keyword::PrincipalSort),
    (&["vars-of"], Keyword::VariablesOf),
    (&["op", "operator", "operation", "op-as"], Keyword::Operators { is_plural: false }),
    (&["ops", "operators", "operations"], Keyword::Operators { is_plural: true }),
    (&["eq", "equation"], Keyword::Equation { is_conditional: false }),
    (&["cq", "ceq", "condeq"], Keyword::Equation { is_conditional: true }),
    (&["as"], Keyword::Constraint),
    (&["let"], Keyword::Let),
    (&["bq", "beq", "cbq", "cbeq", "builtineq", "bsort"], Keyword::Lisp),
];
pub const OF_VIEWS: [&str; 7] = ["sort", "so", "op", "operator", "operation", "var", "vars"];

pub fn keyword(word: &str) -> Option<Keyword> {
    KEYWORDS.iter().find(|entry| entry.0.contains(&word)).map(|entry| entry.1)
}

fn joined(parts: &[Tokens<'_>]) -> Bubble {
    let tokens = parts.iter().flat_map(|part| part.to_bubble().tokens).collect();
    Bubble { tokens, ..parts[parts.len() - 1].to_bubble() }
}

/// Passes over OBJ2's `:` or `Sort :`.
fn after_colon(input: Tokens<'_>) -> Tokens<'_> {
    let is_obj2: bool = input.bubble.after.source.language() == Language::Obj2;
    input.skip(if input.word(0) == ":" {
        1
    } else if is_obj2 && input.word(1) == ":" {
        2
    } else {
        0
    })
}

/// OBJ2's numbers have `inc`, and OBJ3's do not.
pub fn imports(module: ModuleExpression, span: &Span) -> Vec<Declaration> {
    let has_numbers: bool = span.source.language() == Language::Obj2
        && span
            .text()
            .split(|c: char| !c.is_alphanumeric() && c != '-')
            .any(|word| ["NAT", "INT", "RAT"].contains(&word));
    let increment =
        has_numbers.then(|| ModuleExpression::Named(Named { name: "NAT.INC".into(), span: span.clone() }));
    [module].into_iter().chain(increment).map(Declaration::Import).collect()
}

/// What follows the keyword, up to the period. `span` covers the whole sentence.
pub fn declaration<'a>(keyword: Keyword, span: &Span, input: Tokens<'a>) -> Parsed<'a, Vec<Declaration>> {
    let end: Tokens<'a> = input.skip(input.len());
    let statement = |kind: StatementKind, is_conditional: bool, parts: &[Tokens<'a>]| {
        Declaration::Statement(Statement::new(kind, is_conditional, joined(parts), span))
    };
    let single = |(rest, declaration): (Tokens<'a>, Declaration)| (rest, vec![declaration]);
    match keyword {
        Keyword::Import => separated_list1(one_of(&["with", "and"]), module_expression)
            .map(|all| all.into_iter().flat_map(|module| imports(module, span)).collect())
            .parse(input),
        Keyword::Define => (terminated(name("a sort"), one_of(&["is", ":="])), module_expression)
            .map(|(sort, module)| imports(ModuleExpression::Defined(module.into(), sort), span))
            .parse(input),
        Keyword::Plain(keyword) => declarations::declaration(keyword, span, input).map(single),
        Keyword::PrincipalSort => {
            name("a sort").map(|sort| vec![Declaration::PrincipalSort(sort)]).parse(input)
        }
        Keyword::VariablesOf => opt(module_expression)
            .map(|module| module.into_iter().map(Declaration::VariablesOf).collect())
            .parse(input),
        Keyword::Operators { is_plural } => {
            // `op-as f : A -> B for f(X) if C [attributes]` is a plain operator in OBJ3.
            let length: usize = input
                .find(|rest| span.text().starts_with("op-as") && rest.word(0) == "for")
                .unwrap_or(input.len());
            operators(is_plural, input.first(length), attributes)
                .map(|(rest, declaration)| (if length < input.len() { end } else { rest }, vec![declaration]))
        }
        Keyword::Equation { is_conditional } => {
            Ok((end, vec![statement(StatementKind::Equation, is_conditional, &[after_colon(input)])]))
        }
        Keyword::Constraint if span.source.language() == Language::Obj3 => {
            report(Diagnostic::new(Severity::Note, span, "skipped: OBJ3 ignores sort constraints"))
        }
        Keyword::Constraint => {
            let (rest, _) = (name("a sort"), word(":")).parse(input)?;
            let length: usize = rest.find(|rest| rest.word(0) == "if").unwrap_or(rest.len());
            Ok((
                end,
                vec![statement(
                    StatementKind::Membership,
                    length < rest.len(),
                    &[rest.first(length), input.skip(1).first(1), input.first(1), rest.skip(length)],
                )],
            ))
        }
        Keyword::Let => {
            let (rest, (constant, sort)) =
                (name("a name"), opt(preceded(word(":"), sort_or_kind))).parse(input)?;
            let term: Bubble = word("=")(rest)?.0.to_bubble();
            Ok((
                end,
                vec![
                    Declaration::Let(constant, sort, term),
                    statement(StatementKind::Equation, false, &[input.first(1), rest]),
                ],
            ))
        }
        Keyword::Lisp => report(Diagnostic::unsupported(span, "embedded Lisp")),
    }
}

/// One sentence of a view, with its keyword.
pub fn mapping_sentence(input: Tokens<'_>) -> Parsed<'_, Declaration> {
    match one_of(&OF_VIEWS)(input).or_else(|_| input.expected("`sort`, `op` or `var`"))? {
        (_, "sort" | "so") => sort_pair.map(Declaration::Mapping).parse(input),
        (rest, "var" | "vars") => {
            declarations::declaration(declarations::Keyword::Variables, &input.span(), rest)
        }
        (rest, _) => {
            let Some(length) = rest
                .find(|rest| rest.word(0) == "to")
                .filter(|&length| length > 0 && length + 1 < rest.len())
            else {
                return rest.expected("`OPERATOR to OPERATOR`");
            };
            let sides = [rest.first(length), rest.skip(length + 1)]
                .map(after_colon)
                .map(|side| (operator_name(side), side.to_bubble()));
            Ok((rest.skip(rest.len()), Declaration::EitherMapping(sides)))
        }
    }
}
