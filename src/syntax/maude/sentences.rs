//! Where a sentence ends. A period may also be an operator, so the next word has to decide.

use super::declarations::{self, Keyword, Keywords};
use crate::syntax::lexer::Lexer;
use crate::syntax::survey::FOREIGN_IMPORTS;
use crate::syntax::{Bubble, Diagnostic, Span, Token};

pub const CLOSERS: &[&str] =
    &["endfm", "endm", "endfth", "endth", "endom", "endoth", "endv", "endsm", "endsth", "jbo", "endo"];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Ending {
    /// The first period, once any of these tokens has been read.
    FirstPeriodAfter(&'static [&'static str]),
    /// A period before a keyword.
    BeforeKeyword,
    /// A period at the end of a line.
    AtLineEnd,
}

impl Ending {
    pub const FIRST_PERIOD: Ending = Ending::FirstPeriodAfter(&[]);

    pub fn of(keyword: Keyword) -> Ending {
        match keyword {
            Keyword::Statement { .. } | Keyword::Mapping => Ending::BeforeKeyword,
            Keyword::Operator | Keyword::Operators => Ending::FirstPeriodAfter(&["->", "~>"]),
            Keyword::Variables => Ending::FirstPeriodAfter(&[":"]),
            _ => Ending::FIRST_PERIOD,
        }
    }
}

/// Reads up to the final period, which becomes the bubble's `after`. `is_keyword` tells the words
/// that can start the next sentence.
pub fn sentence(
    lexer: &mut Lexer,
    keyword: Token,
    ending: Ending,
    is_keyword: impl Fn(&str) -> bool,
    diagnostics: &mut Vec<Diagnostic>,
) -> Result<Bubble, Diagnostic> {
    let source = lexer.source.clone();
    let mut tokens: Vec<Token> = Vec::new();
    let (mut parentheses, mut brackets): (usize, usize) = (0, 0);
    let mut is_armed: bool = ending == Ending::FIRST_PERIOD;
    let is_closer = |word: &str| word.starts_with("end") && CLOSERS.contains(&word);
    while let Some(token) = lexer.next() {
        let word: &str = token.text(&source);
        match word {
            "(" => parentheses += 1,
            ")" => parentheses = parentheses.saturating_sub(1),
            "[" => brackets += 1,
            "]" => brackets = brackets.saturating_sub(1),
            _ if is_closer(word)
                || is_armed
                    && is_keyword(word)
                    && parentheses == 0
                    && brackets == 0
                    && token.is_first_on_line(&source) =>
            {
                lexer.rewind(token);
                break;
            }
            _ if word.ends_with('.') => {
                let next: Option<&str> = lexer.peek().map(|next| next.text(&source));
                let is_before_keyword: bool = next.is_none_or(|next| is_keyword(next) || is_closer(next));
                let is_sure: bool =
                    is_before_keyword && (lexer.is_at_line_end() || next.is_some_and(is_closer));
                let is_likely: bool = match ending {
                    Ending::FirstPeriodAfter(_) => {
                        is_armed
                            && brackets == 0
                            && (word == "." || is_before_keyword || lexer.is_at_line_end())
                    }
                    Ending::BeforeKeyword => word == "." && is_before_keyword,
                    Ending::AtLineEnd => word == "." && lexer.is_at_line_end(),
                };
                if is_sure || is_likely && parentheses == 0 {
                    let after: Span = lexer.span(Token { start: token.end - 1, end: token.end });
                    if word != "." {
                        tokens.push(Token { end: token.end - 1, ..token });
                        diagnostics
                            .push(Diagnostic::warning(&after, "a space is missing before the final period"));
                    }
                    return Ok(Bubble { tokens, after });
                }
            }
            _ => is_armed |= matches!(ending, Ending::FirstPeriodAfter(marks) if marks.contains(&word)),
        }
        tokens.push(token);
    }
    Err(lexer
        .unclosed_comment()
        .unwrap_or_else(|| missing_period(&lexer.span(*tokens.last().unwrap_or(&keyword)))))
}

/// `last` is the last token of the sentence.
pub fn missing_period(last: &Span) -> Diagnostic {
    Diagnostic::error(last, "the final period is missing after this").with_help("end the sentence with ` .`")
}

pub fn unknown_word<'a>(span: &Span, expected: &str, known: impl IntoIterator<Item = &'a str>) -> Diagnostic {
    let word: &str = span.text();
    match ["//", "/*", "--", "#", "%", "**"].into_iter().find(|mark| word.starts_with(mark)) {
        Some(mark) => Diagnostic::error(
            span,
            format!("`{mark}` does not start a comment in {}", if span.is_obj() { "OBJ" } else { "Maude" }),
        )
        .with_help("comments start with `***` or `---`"),
        None => {
            Diagnostic::error(span, format!("expected {expected}, found `{word}`")).suggesting(word, known)
        }
    }
}

pub const IF_PROSE: &str = "if this line is a remark, start it with `***`";

pub(super) fn unknown_among(span: &Span, keywords: Keywords, closer: &str) -> Diagnostic {
    let known = keywords.iter().map(|entry| entry.0).chain([closer]);
    let is_for_objects: bool = declarations::keyword(declarations::of_modules(true), span.text()).is_some();
    let help: Option<String> = match span.text() {
        "[" => Some("attributes come before the final period".to_owned()),
        word if FOREIGN_IMPORTS.contains(&word) => Some("write `protecting`".to_owned()),
        word => (is_for_objects && closer != "endv").then(|| format!("`{word}` belongs in an `omod`")),
    };
    unknown_word(span, "a declaration", []).or_help(help).suggesting(span.text(), known).with_help(IF_PROSE)
}

/// The error for a word that stands where a module's next declaration should start, if it is one.
pub fn unknown_keyword(span: &Span) -> Option<Diagnostic> {
    let keywords: Keywords = declarations::of_modules(false);
    declarations::keyword(keywords, span.text()).is_none().then(|| unknown_among(span, keywords, "endfm"))
}
