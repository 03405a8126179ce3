//! The tokens and comments of Maude and OBJ.

use crate::syntax::ast::Named;
use crate::syntax::{Bubble, Diagnostic, Source, Span, Token};
use crate::term::is_special;
use nom::branch::alt;
use nom::bytes::complete::{tag, take_till, take_while, take_while1};
use nom::character::complete::{anychar, char, none_of, satisfy, space0};
use nom::combinator::{opt, recognize};
use nom::multi::{many0_count, many1_count};
use nom::{IResult, Parser};
use std::rc::Rc;

type Lexed<'a, T> = IResult<&'a str, T, ()>;

/// Old DOS editors end a file with Ctrl-Z; joined files keep their byte-order marks.
fn is_blank(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\u{1a}' | '\u{feff}' | '\u{200b}')
}

fn comment_mark(text: &str) -> Lexed<'_, &str> {
    alt((tag("***"), tag("---"))).parse(text)
}

fn string(text: &str) -> Lexed<'_, &str> {
    let character = alt(((char('\\'), anychar).map(|_| ()), none_of("\"\\\n").map(|_| ())));
    recognize((char('"'), many0_count(character), char('"'))).parse(text)
}

/// A backquote joins the next character to the identifier, and so does a whole string.
fn identifier(text: &str) -> Lexed<'_, &str> {
    let plain = take_while1(|c: char| !(is_blank(c) || is_special(c) || c == '"' || c == '`'));
    let escaped = recognize((char('`'), opt(satisfy(is_special))));
    recognize(many1_count(alt((plain, escaped, string, tag("\""))))).parse(text)
}

/// The text after the parenthesis that closes a comment, whose opening one has been read.
fn after_comment(text: &str) -> Option<&str> {
    let mut depth: usize = 1;
    let mut characters = text.chars();
    while depth > 0 {
        match characters.next()? {
            '`' => _ = characters.next(),
            '(' => depth += 1,
            ')' => depth -= 1,
            _ => {}
        }
    }
    Some(characters.as_str())
}

#[derive(Clone)]
pub struct Lexer {
    pub source: Rc<Source>,
    offset: usize,
    /// The start of a bracketed comment that ran to the end of the file.
    open_comment: Option<Token>,
}

impl Lexer {
    pub fn new(source: Rc<Source>, offset: usize) -> Lexer {
        Lexer { source, offset, open_comment: None }
    }

    fn token_between(&self, from: &str, to: &str) -> Token {
        let offset = |rest: &str| (self.source.reading().len() - rest.len()) as u32;
        Token { start: offset(from), end: offset(to) }
    }

    pub fn next(&mut self) -> Option<Token> {
        let mut text: &str = &self.source.reading()[self.offset..];
        loop {
            text = take_while::<_, _, ()>(is_blank)(text).ok()?.0;
            let Ok((body, mark)) = comment_mark(text) else { break };
            text = match (space0::<_, ()>, char('(')).parse(body) {
                Ok((inside, _)) if mark == "***" || !self.source.language().is_obj() => {
                    match after_comment(inside) {
                        Some(after) => after,
                        None => {
                            self.open_comment = Some(self.token_between(text, inside));
                            ""
                        }
                    }
                }
                _ => take_till::<_, _, ()>(|c: char| c == '\n')(body).ok()?.0,
            };
        }
        let (rest, _) = alt((recognize(satisfy(is_special)), identifier)).parse(text).ok()?;
        let token: Token = self.token_between(text, rest);
        self.offset = token.end as usize;
        Some(token)
    }

    pub fn peek(&mut self) -> Option<Token> {
        let offset: usize = self.offset;
        let token: Option<Token> = self.next();
        self.offset = offset;
        token
    }

    /// Makes `token` the next one again.
    pub fn rewind(&mut self, token: Token) {
        self.offset = token.start as usize;
    }

    /// What is left of the line, less any comment.
    pub fn rest_of_line(&mut self) -> Token {
        let text: &str = &self.source.reading()[self.offset..];
        let line: &str = text.split('\n').next().unwrap_or("");
        let comments = [" ***", " ---", "\t***", "\t---"].into_iter().filter_map(|mark| line.find(mark));
        let kept: &str = line[..comments.min().unwrap_or(line.len())].trim_end_matches(is_blank);
        let start: usize = self.offset + kept.len() - kept.trim_start_matches(is_blank).len();
        let token = Token { start: start as u32, end: (self.offset + kept.len()) as u32 };
        self.offset += line.len();
        token
    }

    /// The file's name that follows a keyword on its line.
    pub fn path(&mut self, keyword: &Span) -> Result<Named, Diagnostic> {
        let line: Token = self.rest_of_line();
        let span: Span = self.span(line);
        match span.text().strip_suffix(" .").unwrap_or(span.text()).trim().trim_matches('"') {
            "" => Err(Diagnostic::error(keyword, "expected a file's name on this line")),
            path => Ok(Named { name: path.into(), span: span.clone() }),
        }
    }

    pub fn is_at_line_end(&self) -> bool {
        let rest: &str =
            self.source.reading()[self.offset..].trim_start_matches(|c: char| c != '\n' && is_blank(c));
        rest.is_empty() || rest.starts_with('\n') || rest.starts_with("//") || comment_mark(rest).is_ok()
    }

    pub fn span(&self, token: Token) -> Span {
        Span::new(&self.source, token, token)
    }

    pub fn unclosed_comment(&mut self) -> Option<Diagnostic> {
        let token: Token = self.open_comment.take()?;
        let fault = Diagnostic::error(&self.span(token), "this comment's parenthesis is never closed");
        Some(
            fault.with_help(
                "a comment that starts with `(` runs to the matching `)`, not to the end of the line",
            ),
        )
    }
}

/// All the tokens of a source.
pub fn tokenize(source: Rc<Source>) -> Bubble {
    let end: u32 = source.text().trim_end().len() as u32;
    let mut lexer = Lexer::new(source, 0);
    let tokens: Vec<Token> = std::iter::from_fn(|| lexer.next()).collect();
    Bubble { tokens, after: lexer.span(Token { start: end, end }) }
}
