//! Module expressions, with their renamings and the views that stand in them.

use super::declarations::{OF_VIEWS, mapping_sentence};
use super::sentences::VIEW_CLOSERS;
use crate::syntax::ast::{Actual, Declaration, Header, Mapping, ModuleExpression, Named};
use crate::syntax::input::{Parsed, Tokens, name, one_of, shallow, until, word};
use crate::syntax::maude::{
    self,
    expressions::{operator_name, profile},
};
use nom::Parser;
use nom::branch::alt;
use nom::combinator::{cut, opt};
use nom::multi::{many1, separated_list1};
use nom::sequence::{delimited, preceded, separated_pair, terminated};

const OF_SORTS: &[&str] = &["sort", "so"];
const OF_OPERATORS: &[&str] = &["op", "operator", "operation"];

pub fn sort_pair(input: Tokens<'_>) -> Parsed<'_, Mapping> {
    preceded(one_of(OF_SORTS), cut(separated_pair(name("a sort"), word("to"), name("a sort"))))
        .map(|(from, to)| Mapping::Sort(from, to))
        .parse(input)
}

/// `op f to g`, where `f` may be `(f)` or `((f) : A -> B)`.
fn operator_pair<'a>(input: Tokens<'a>) -> Parsed<'a, Mapping> {
    let is_next = |rest: Tokens<'a>| {
        let starts =
            |index: usize| OF_SORTS.contains(&rest.word(index)) || OF_OPERATORS.contains(&rest.word(index));
        rest.word(0) == ")" || starts(0) || rest.word(0) == "," && starts(1)
    };
    let sides = separated_pair(
        until("an operator", |rest| rest.word(0) == "to"),
        word("to"),
        until("an operator", is_next),
    );
    let (rest, (from, to)) = preceded(one_of(OF_OPERATORS), cut(sides)).parse(input)?;
    let inner: Tokens<'a> = if from.word(0) == "(" && from.word(from.len() - 1) == ")" {
        from.first(from.len() - 1).skip(1)
    } else {
        from
    };
    let ranked = inner
        .find(|rest| rest.word(0) == ":" && profile(rest.skip(1)).is_ok())
        .and_then(|colon| Some((inner.first(colon), Some(profile(inner.skip(colon + 1)).ok()?.1))));
    let (from, profile) = ranked.unwrap_or((from, None));
    Ok((
        rest,
        Mapping::Operator {
            from: operator_name(from),
            profile,
            to: operator_name(to),
            attributes: Box::default(),
        },
    ))
}

/// The mappings of a view that is written in place, up to its closing word.
fn mappings(mut input: Tokens<'_>) -> Parsed<'_, Vec<Declaration>> {
    let mut all: Vec<Declaration> = Vec::new();
    while !VIEW_CLOSERS.contains(&input.word(0)) {
        let is_end = |rest: Tokens<'_>| {
            VIEW_CLOSERS.contains(&rest.word(0))
                || rest.word(0) == "."
                    && (VIEW_CLOSERS.contains(&rest.word(1)) || OF_VIEWS.contains(&rest.word(1)))
        };
        let Some(length) = input.find(is_end) else { return input.skip(input.len()).expected("endv") };
        all.push(mapping_sentence(input.first(length))?.1);
        input = input.skip(length + usize::from(input.word(length) == "."));
    }
    Ok((input.skip(1), all))
}

fn actual(input: Tokens<'_>) -> Parsed<'_, Actual> {
    if input.word(0) != "view" {
        return sum.map(|target| Actual { target, mappings: Vec::new() }).parse(input);
    }
    let heading = (opt(preceded(word("from"), sum)), preceded(word("to"), sum), word("is"));
    cut((heading, mappings))
        .map(|((_, target, ()), mappings)| Actual { target, mappings })
        .parse(input.skip(1))
}

fn suffix(input: Tokens<'_>, module: Box<ModuleExpression>) -> Parsed<'_, ModuleExpression> {
    if input.word(0) == "[" {
        let (rest, actuals) =
            cut(terminated(separated_list1(word(","), cut(actual)), word("]"))).parse(input.skip(1))?;
        return Ok((rest, ModuleExpression::Applied(module, actuals)));
    }
    let pairs = many1(terminated(alt((operator_pair, sort_pair)), opt(word(","))));
    let (rest, pairs) = cut(delimited(word("("), pairs, word(")"))).parse(input.skip(1))?;
    Ok((rest, ModuleExpression::Renaming(module, pairs)))
}

fn sum(input: Tokens<'_>) -> Parsed<'_, ModuleExpression> {
    maude::expressions::sum(input, "[", suffix)
}

pub fn module_expression(input: Tokens<'_>) -> Parsed<'_, ModuleExpression> {
    preceded(shallow, sum).parse(input)
}

/// `NAME` or `NAME[X Y :: THEORY, …]`.
pub fn header<'a>(input: Tokens<'a>) -> Parsed<'a, Header> {
    let parameter = |input: Tokens<'a>| {
        if input.word(0) == "::" { input.expected("a parameter") } else { name("a parameter")(input) }
    };
    let groups =
        separated_list1(word(","), cut(separated_pair(many1(parameter), word("::"), module_expression)));
    let (rest, (name, groups)) =
        (name("a name"), opt(preceded(word("["), cut(terminated(groups, word("]")))))).parse(input)?;
    let spread = |(names, theory): (Vec<Named>, ModuleExpression)| {
        names.into_iter().map(move |name| (name, theory.clone()))
    };
    Ok((rest, Header { name, parameters: groups.into_iter().flatten().flat_map(spread).collect() }))
}
