//! The tokens of both formats.

use crate::syntax::{Bubble, Language, Source, Span, Token};
use nom::branch::alt;
use nom::bytes::complete::{tag, take_till, take_till1, take_while1};
use nom::character::complete::{char, one_of};
use nom::combinator::{not, recognize, verify};
use nom::multi::{many0_count, many1_count};
use nom::sequence::preceded;
use nom::{IResult, Parser};
use std::rc::Rc;

fn ari_token(text: &str) -> IResult<&str, &str, ()> {
    let comment = recognize((char(';'), take_till(|c| c == '\n')));
    let (text, _) = many0_count(alt((take_while1(char::is_whitespace), comment))).parse(text)?;
    let quoted = recognize((char('|'), take_till(|c| c == '|'), char('|')));
    alt((recognize(one_of("()")), quoted, take_till1(|c: char| c.is_whitespace() || "();".contains(c))))
        .parse(text)
}

fn trs_token(text: &str) -> IResult<&str, &str, ()> {
    let arrow = || alt((tag("->="), tag("-><-"), tag("->"), tag("==")));
    let letter = preceded(
        not(arrow()),
        verify(nom::character::complete::anychar, |c| !c.is_whitespace() && !"(),|".contains(*c)),
    );
    alt((recognize(one_of("(),|")), arrow(), recognize(many1_count(letter)))).parse(text.trim_start())
}

pub fn tokenize(source: &Rc<Source>, language: Language) -> Bubble {
    let (mut rest, mut tokens): (&str, Vec<Token>) = (source.text(), Vec::new());
    while let Ok((after, word)) = if language == Language::Ari { ari_token(rest) } else { trs_token(rest) } {
        let end: u32 = (source.text().len() - after.len()) as u32;
        tokens.push(Token { start: end - word.len() as u32, end });
        rest = after;
    }
    let end: u32 = tokens.last().map_or(0, |token| token.end);
    Bubble { tokens, after: Span { source: source.clone(), start: end, end } }
}
