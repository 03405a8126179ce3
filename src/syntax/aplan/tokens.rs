//! APLAN's tokens. They are read on demand, since a `MARK` changes what the signs after it mean.

use crate::syntax::{Diagnostic, Source, Span};
use nom::branch::alt;
use nom::bytes::complete::{tag, take_until, take_while, take_while1};
use nom::character::complete::{anychar, char, none_of, satisfy};
use nom::combinator::recognize;
use nom::multi::many0_count;
use nom::sequence::{delimited, preceded};
use nom::{IResult, Parser};
use std::rc::Rc;

pub type Token<'a> = IResult<&'a str, &'a str, ()>;

pub fn word(input: &str) -> Token<'_> {
    let is_part = |character: char| character.is_alphanumeric() || character == '_';
    recognize((satisfy(|first| is_part(first) && !first.is_ascii_digit()), take_while(is_part))).parse(input)
}

pub fn string(input: &str) -> Token<'_> {
    recognize(delimited(
        char('"'),
        many0_count(alt((preceded(char('\\'), anychar), none_of("\"\n")))),
        char('"'),
    ))
    .parse(input)
}

fn blanks(input: &str) -> Token<'_> {
    recognize(many0_count(alt((
        take_while1(char::is_whitespace),
        delimited(tag("/*"), take_until("*/"), tag("*/")),
    ))))
    .parse(input)
}

/// Always at the start of a token.
#[derive(Clone)]
pub struct Cursor<'a> {
    source: &'a Rc<Source>,
    pub rest: &'a str,
    /// Of the token before.
    end: u32,
}

impl<'a> Cursor<'a> {
    pub fn new(source: &'a Rc<Source>) -> Cursor<'a> {
        let mut cursor = Cursor { source, rest: source.text(), end: 0 };
        cursor.skip(0);
        cursor
    }

    pub fn offset(&self) -> u32 {
        (self.source.text().len() - self.rest.len()) as u32
    }

    pub fn skip(&mut self, bytes: usize) {
        self.end = self.offset() + bytes as u32;
        self.rest = blanks(&self.rest[bytes..]).map_or("", |found| found.0);
    }

    pub fn peek(&self, token: impl FnOnce(&'a str) -> Token<'a>) -> Option<&'a str> {
        token(self.rest).ok().map(|found| found.1)
    }

    pub fn take(&mut self, token: impl FnOnce(&'a str) -> Token<'a>) -> Option<&'a str> {
        self.peek(token).inspect(|text| self.skip(text.len()))
    }

    pub fn accept(&mut self, sign: &str) -> bool {
        self.take(|input| tag(sign)(input)).is_some()
    }

    pub fn expect(&mut self, sign: &str) -> Result<(), Diagnostic> {
        if self.accept(sign) { Ok(()) } else { Err(self.expected(&format!("`{sign}`"))) }
    }

    /// Up to the end of the token before.
    pub fn since(&self, start: u32) -> Span {
        Span { source: self.source.clone(), start, end: self.end.max(start) }
    }

    pub fn expected(&self, what: &str) -> Diagnostic {
        let found: &str =
            self.peek(word).unwrap_or(&self.rest[..self.rest.ceil_char_boundary(self.rest.len().min(1))]);
        let span = Span {
            source: self.source.clone(),
            start: self.offset(),
            end: self.offset() + found.len() as u32,
        };
        match found {
            "" => Diagnostic::error(&self.since(self.end), format!("expected {what}, but the text ends")),
            _ if self.rest.starts_with("/*") => {
                Diagnostic::error(&span, "this comment is never closed by `*/`")
            }
            _ if ["//", "#", "%", "***", "---"].iter().any(|mark| self.rest.starts_with(mark)) => {
                Diagnostic::error(&span, format!("expected {what}, found `{found}`"))
                    .with_help("comments are written `/* … */`")
            }
            "\"" if self.peek(string).is_none() => {
                Diagnostic::error(&span, "this string does not end on its line")
            }
            _ => Diagnostic::error(&span, format!("expected {what}, found `{found}`")).suggesting(found, []),
        }
    }
}
