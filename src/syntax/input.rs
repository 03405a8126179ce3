//! A sentence's tokens as input for nom, and the smallest parsers over them.

use crate::syntax::ast::Named;
use crate::syntax::pasted::retyping;
use crate::syntax::{Bubble, Diagnostic, Span};
use crate::term::is_special;
use nom::error::{ErrorKind, ParseError};
use nom::{IResult, Needed, Parser};
use std::ops::Range;
use std::str::FromStr;

/// The parsers recurse on brackets, so a declaration may nest only this deep.
const MAX_NESTING: i32 = 100;

#[derive(Clone, Copy)]
pub struct Tokens<'a> {
    pub bubble: &'a Bubble,
    pub start: usize,
    pub end: usize,
}

pub type Parsed<'a, T> = IResult<Tokens<'a>, T, Fault>;

impl<'a> Tokens<'a> {
    pub fn word(self, index: usize) -> &'a str {
        if self.start + index < self.end { self.bubble.text(self.start + index) } else { "" }
    }

    pub fn len(self) -> usize {
        self.end - self.start
    }

    pub fn skip(self, count: usize) -> Tokens<'a> {
        Tokens { start: self.start + count, ..self }
    }

    pub fn first(self, count: usize) -> Tokens<'a> {
        Tokens { end: self.start + count, ..self }
    }

    pub fn span(self) -> Span {
        self.bubble.span(self.start..self.end)
    }

    pub fn to_bubble(self) -> Bubble {
        self.bubble.part(self.start..self.end)
    }

    /// The first token outside parentheses from which `is_wanted` holds of the rest.
    pub fn find(self, is_wanted: impl Fn(Tokens<'a>) -> bool) -> Option<usize> {
        let mut depth: i32 = 0;
        (0..self.len()).find(|&index| {
            let is_found: bool = depth == 0 && is_wanted(self.skip(index));
            depth += i32::from(self.word(index) == "(") - i32::from(self.word(index) == ")");
            is_found
        })
    }

    /// The tokens as one name: a space stays only between two ordinary characters.
    pub fn joined(self) -> Named {
        let is_word = |character: char| character != '_' && !is_special(character);
        let mut name = String::new();
        for part in (0..self.len()).flat_map(|index| self.word(index).split('`')) {
            if name.ends_with(is_word) && part.starts_with(is_word) {
                name.push(' ');
            }
            name.push_str(part);
        }
        Named { name: name.into(), span: self.span() }
    }

    pub fn expected<T>(self, what: &'static str) -> Parsed<'a, T> {
        Err(nom::Err::Error(Fault::Expected(self.start, what)))
    }
}

impl nom::Input for Tokens<'_> {
    type Item = usize;
    type Iter = Range<usize>;
    type IterIndices = std::iter::Enumerate<Range<usize>>;

    fn input_len(&self) -> usize {
        self.len()
    }

    fn take(&self, count: usize) -> Self {
        self.first(count)
    }

    fn take_from(&self, count: usize) -> Self {
        self.skip(count)
    }

    fn take_split(&self, count: usize) -> (Self, Self) {
        (self.skip(count), self.first(count))
    }

    fn position<P: Fn(usize) -> bool>(&self, predicate: P) -> Option<usize> {
        (self.start..self.end).position(predicate)
    }

    fn iter_elements(&self) -> Range<usize> {
        self.start..self.end
    }

    fn iter_indices(&self) -> Self::IterIndices {
        self.iter_elements().enumerate()
    }

    fn slice_index(&self, count: usize) -> Result<usize, Needed> {
        if count <= self.len() { Ok(count) } else { Err(Needed::Unknown) }
    }
}

pub enum Fault {
    /// A token's index, and what should stand there: a description, or one token to be quoted.
    Expected(usize, &'static str),
    Reported(Box<Diagnostic>),
}

impl ParseError<Tokens<'_>> for Fault {
    fn from_error_kind(input: Tokens<'_>, _: ErrorKind) -> Fault {
        Fault::Expected(input.start, "something else")
    }

    fn append(_: Tokens<'_>, _: ErrorKind, other: Fault) -> Fault {
        other
    }

    /// The alternative that got further is the one that the author meant.
    fn or(self, other: Fault) -> Fault {
        match (&self, &other) {
            (Fault::Expected(first, _), Fault::Expected(second, _)) if first > second => self,
            _ => other,
        }
    }
}

pub fn report<'a, T>(diagnostic: Diagnostic) -> Parsed<'a, T> {
    Err(nom::Err::Failure(Fault::Reported(Box::new(diagnostic))))
}

/// Runs `parser` on the whole of a sentence.
pub fn parse<'a, T>(
    bubble: &'a Bubble,
    mut parser: impl Parser<Tokens<'a>, Output = T, Error = Fault>,
) -> Result<T, Diagnostic> {
    let (at, what) = match parser.parse(Tokens { bubble, start: 0, end: bubble.tokens.len() }) {
        Ok((rest, value)) if rest.len() == 0 => return Ok(value),
        Ok((rest, _)) => (rest.start, "the final period"),
        Err(nom::Err::Error(fault) | nom::Err::Failure(fault)) => match fault {
            Fault::Expected(at, what) => (at, what),
            Fault::Reported(diagnostic) => return Err(*diagnostic),
        },
        Err(nom::Err::Incomplete(_)) => (bubble.tokens.len(), "some more"),
    };
    let wanted: String = if what.contains(' ') { what.to_owned() } else { format!("`{what}`") };
    // Another arrow or order sign passes for a sort, so the parser fails only later.
    let is_sign = |&index: &usize| bubble.text(index).chars().all(|sign| "<=->".contains(sign));
    let sorts = (0..at).rev().take_while(|&index| ![":", what].contains(&bubble.text(index)));
    if let Some(sign) = sorts.filter(|_| matches!(what, "->" | "<")).find(is_sign) {
        let fault =
            Diagnostic::error(&bubble.at(sign), format!("expected {wanted}, found `{}`", bubble.text(sign)));
        return Err(fault.or_help((what == "<").then(|| "write `subsort SMALLER < LARGER .`".to_owned())));
    }
    let found: &str = bubble.text(at);
    let glued: Option<&str> =
        [":", "->", "<"].into_iter().find(|&mark| found != mark && found.contains(mark));
    // What was expected may lie unnoticed in an earlier word.
    let earlier = || bubble.words().take(at).filter(|word| *word != what);
    let hidden = || earlier().find(|word| word.len() > 1 && word.contains(what)).map(|_| what);
    let help: Option<String> = earlier()
        .filter_map(retyping)
        .find(|help| help.ends_with(&wanted))
        .or_else(|| retyping(found))
        .or_else(|| glued.or_else(hidden).map(|mark| format!("`{mark}` needs a space on each side")))
        .or_else(|| likely_fix(what, found, bubble.after.is_obj()).map(str::to_owned));
    Err(match found {
        "" => Diagnostic::error(&bubble.after, format!("expected {wanted} here")),
        _ => Diagnostic::error(&bubble.at(at), format!("expected {wanted}, found `{found}`")),
    }
    .or_help(help))
}

fn likely_fix(expected: &str, found: &str, is_obj: bool) -> Option<&'static str> {
    match (expected, found) {
        (_, ",") => Some("only spaces go between the names of a declaration"),
        ("->", "") => Some("even a constant has an arrow, as in `op NAME : -> SORT .`"),
        ("the final period", "(") if !is_obj => {
            Some("attributes go in `[ ]`, and a module's arguments in `{ }`")
        }
        _ => None,
    }
}

/// Refuses brackets that nest too deeply for the parsers that recurse on them.
pub fn shallow(input: Tokens<'_>) -> Parsed<'_, ()> {
    let mut depth: i32 = 0;
    for index in 0..input.len() {
        depth += match input.word(index) {
            "(" | "{" | "[" => 1,
            ")" | "}" | "]" if depth > 0 => -1,
            _ => 0,
        };
        if depth > MAX_NESTING {
            let message: String = format!("brackets nest more than {MAX_NESTING} deep here");
            return report(Diagnostic::error(&input.skip(index).first(1).span(), message));
        }
    }
    Ok((input, ()))
}

pub fn word<'a>(wanted: &'static str) -> impl Fn(Tokens<'a>) -> Parsed<'a, ()> + Copy {
    move |input| if input.word(0) == wanted { Ok((input.skip(1), ())) } else { input.expected(wanted) }
}

pub fn one_of<'a>(wanted: &'static [&'static str]) -> impl Fn(Tokens<'a>) -> Parsed<'a, &'a str> + Copy {
    move |input| match wanted.contains(&input.word(0)) {
        true => Ok((input.skip(1), input.word(0))),
        false => input.expected(wanted[0]),
    }
}

/// One token that is no punctuation of the declarations.
pub fn name<'a>(what: &'static str) -> impl Fn(Tokens<'a>) -> Parsed<'a, Named> + Copy {
    move |input| match input.word(0) {
        "" | "." | ":" | "<" | "->" | "~>" | "(" | ")" | "[" | "]" | "{" | "}" | "," => input.expected(what),
        text => Ok((input.skip(1), Named { name: text.into(), span: input.first(1).span() })),
    }
}

pub fn number<T: FromStr>(input: Tokens<'_>) -> Parsed<'_, T> {
    match input.word(0).parse::<T>() {
        Ok(value) => Ok((input.skip(1), value)),
        Err(_) => input.expected("a number in range"),
    }
}

/// One or more tokens, up to the first outside parentheses at which `is_end` holds, or to the end.
pub fn until<'a>(
    what: &'static str,
    is_end: impl Fn(Tokens<'a>) -> bool + Copy,
) -> impl Fn(Tokens<'a>) -> Parsed<'a, Tokens<'a>> + Copy {
    move |input| match input.find(|rest| rest.start > input.start && is_end(rest)).unwrap_or(input.len()) {
        0 => input.expected(what),
        count => Ok((input.skip(count), input.first(count))),
    }
}

pub fn rest(input: Tokens<'_>) -> Parsed<'_, Tokens<'_>> {
    Ok((input.skip(input.len()), input))
}
