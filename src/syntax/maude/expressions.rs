//! Sort names, operator profiles, module expressions and renamings.

use super::attributes::{operator_attributes, starts_operator_attributes};
use crate::syntax::ast::{Header, Mapping, ModuleExpression, Named, Profile, Type, ViewExpression};
use crate::syntax::input::{Parsed, Tokens, name, one_of, shallow, until, word};
use nom::Parser;
use nom::branch::alt;
use nom::combinator::{cut, opt};
use nom::multi::{many0, separated_list1};
use nom::sequence::{delimited, preceded, separated_pair};

const MAPPING_KEYWORDS: &[&str] = &["sort", "op", "label", "class", "msg", "attr"];
/// Each renaming or instantiation in a row is one more level to recurse on.
const MAX_SUFFIXES: usize = 100;

/// `Name`, or `Name{A,B}` with any further braces.
pub fn sort(input: Tokens<'_>) -> Parsed<'_, Named> {
    let arguments = delimited(word("{"), separated_list1(word(","), sort), cut(word("}")));
    let (rest, _) = (name("a sort"), many0(arguments)).parse(input)?;
    Ok((rest, input.first(rest.start - input.start).joined()))
}

pub fn sort_or_kind(input: Tokens<'_>) -> Parsed<'_, Type> {
    let kind = delimited(word("["), (sort, many0(preceded(word(","), sort))), word("]"));
    alt((
        kind.map(|(sort, others)| Type { sort, others, is_kind: true }),
        sort.map(|sort| Type { sort, others: Vec::new(), is_kind: false }),
    ))
    .parse(input)
}

/// `A B -> C`. With `~>`, each sort stands for its kind.
pub fn profile(input: Tokens<'_>) -> Parsed<'_, Profile> {
    let (rest, (mut domain, arrow, mut range)) =
        (many0(sort_or_kind), one_of(&["->", "~>"]), sort_or_kind).parse(input)?;
    domain.iter_mut().chain([&mut range]).for_each(|each| each.is_kind |= arrow == "~>");
    Ok((rest, Profile { domain, range }))
}

/// An operator's name, less one pair of parentheses around all of it.
pub fn operator_name(tokens: Tokens<'_>) -> Named {
    let is_enclosed: bool =
        tokens.len() > 2 && tokens.word(0) == "(" && tokens.find(|rest| rest.start > tokens.start).is_none();
    if is_enclosed && tokens.word(tokens.len() - 1) == ")" {
        tokens.first(tokens.len() - 1).skip(1).joined()
    } else {
        tokens.joined()
    }
}

/// The operator that holds an object's attribute.
pub fn attribute_operator(attribute: Named) -> Named {
    Named { name: format!("{} :_", attribute.name).into(), ..attribute }
}

pub fn mapping<'a>(input: Tokens<'a>) -> Parsed<'a, Mapping> {
    let (rest, keyword) =
        one_of(MAPPING_KEYWORDS)(input).or_else(|_| input.expected("`sort`, `op` or `label`"))?;
    let pair = |item: fn(Tokens<'a>) -> Parsed<'a, Named>| cut(separated_pair(item, word("to"), item));
    let plain = |input: Tokens<'a>| name("a name")(input);
    match keyword {
        "sort" | "class" => pair(sort).map(|(from, to)| Mapping::Sort(from, to)).parse(rest),
        "label" => pair(plain).map(|(from, to)| Mapping::Label(from, to)).parse(rest),
        "attr" => {
            let (rest, (from, _, _, to)) = (plain, opt((word("."), sort)), word("to"), plain).parse(rest)?;
            let (from, to) = (attribute_operator(from), attribute_operator(to));
            Ok((rest, Mapping::Operator { from, profile: None, to, attributes: Box::default() }))
        }
        _ => {
            let from = until("an operator", |rest| matches!(rest.word(0), ":" | "to")).map(operator_name);
            let ends_name = |rest: Tokens<'a>| {
                let starts_next: bool = rest.word(0) == "," && MAPPING_KEYWORDS.contains(&rest.word(1));
                starts_next || rest.word(0) == ")" || starts_operator_attributes(rest)
            };
            let to = preceded(word("to"), until("an operator", ends_name).map(operator_name));
            cut((from, opt(preceded(word(":"), cut(profile))), to, operator_attributes.map(Box::new)))
                .map(|(from, profile, to, attributes)| Mapping::Operator { from, profile, to, attributes })
                .parse(rest)
        }
    }
}

fn view_arguments(input: Tokens<'_>) -> Parsed<'_, Vec<ViewExpression>> {
    let view =
        (name("a view"), many0(view_arguments)).map(|(name, instances)| ViewExpression { name, instances });
    preceded(word("{"), cut((separated_list1(word(","), view), word("}"))))
        .map(|(views, ())| views)
        .parse(input)
}

/// Reads what an instantiation or a renaming does to a module, at a `*` or an opening bracket.
pub type Suffix = for<'a> fn(Tokens<'a>, Box<ModuleExpression>) -> Parsed<'a, ModuleExpression>;

fn suffix(input: Tokens<'_>, module: Box<ModuleExpression>) -> Parsed<'_, ModuleExpression> {
    if input.word(0) == "{" {
        return view_arguments(input).map(|(rest, views)| (rest, ModuleExpression::Instance(module, views)));
    }
    let mappings = delimited(word("("), separated_list1(word(","), cut(mapping)), word(")"));
    let (rest, mappings) = cut(mappings).parse(input.skip(1))?;
    Ok((rest, ModuleExpression::Renaming(module, mappings)))
}

/// Modules joined by `+`, in a language whose instantiations start with `bracket`.
pub fn sum<'a>(input: Tokens<'a>, bracket: &'static str, suffix: Suffix) -> Parsed<'a, ModuleExpression> {
    let summand = |input: Tokens<'a>| {
        let enclosed = delimited(word("("), |inner| sum(inner, bracket, suffix), cut(word(")")));
        let (mut input, mut module) =
            alt((enclosed, name("a module's name").map(ModuleExpression::Named))).parse(input)?;
        for _ in 0..MAX_SUFFIXES {
            if !["*", bracket].contains(&input.word(0)) {
                break;
            }
            (input, module) = suffix(input, module.into())?;
        }
        Ok((input, module))
    };
    let (rest, mut parts) = separated_list1(word("+"), summand).parse(input)?;
    Ok((rest, if parts.len() == 1 { parts.remove(0) } else { ModuleExpression::Sum(parts) }))
}

pub fn module_expression(input: Tokens<'_>) -> Parsed<'_, ModuleExpression> {
    sum(shallow(input)?.0, "{", suffix)
}

/// `NAME` or `NAME{X :: THEORY, …}`.
pub fn header(input: Tokens<'_>) -> Parsed<'_, Header> {
    let parameter = separated_pair(name("a parameter"), word("::"), module_expression);
    let parameters = preceded(word("{"), cut((separated_list1(word(","), cut(parameter)), word("}"))));
    (name("a name"), opt(parameters))
        .map(|(name, parameters)| Header {
            name,
            parameters: parameters.map(|list| list.0).unwrap_or_default(),
        })
        .parse(input)
}
