//! Where a sentence ends. OBJ2 lets a line's end or a closing bracket stand for the period.

use super::attributes;
use super::declarations::{Keyword, keyword};
use crate::syntax::lexer::Lexer;
use crate::syntax::maude::missing_period;
use crate::syntax::{Bubble, Diagnostic, Span, Token};

pub const MODULE_CLOSERS: [&str; 7] = ["endo", "jbo", "bo", "endobj", "endth", "endt", "ht"];
pub const VIEW_CLOSERS: [&str; 6] = ["endv", "endview", "endvw", "endwv", "wv", "weiv"];
/// At the start of a line these are taken as the next sentence, even without a period before them.
const SURE_STARTS: [&str; 16] = [
    "eq", "cq", "ceq", "op", "ops", "var", "vars", "red", "reduce", "obj", "th", "open", "close", "endo",
    "jbo", "endth",
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Ending {
    /// The first period, or else a line that starts with a keyword.
    Loose,
    /// The same after the arrow, or the end of the attributes.
    Operator,
    /// A period before a keyword, since a period may be an operator too.
    Term,
    /// A period at the end of a line will do as well.
    Command,
}

impl Ending {
    pub fn of(keyword: Keyword) -> Ending {
        match keyword {
            Keyword::Operators { .. } => Ending::Operator,
            Keyword::Equation { .. } | Keyword::Constraint | Keyword::Let | Keyword::Lisp => Ending::Term,
            _ => Ending::Loose,
        }
    }
}

/// `is_command` tells the words that start a sentence outside a module.
pub fn sentence(
    lexer: &mut Lexer,
    first: Token,
    ending: Ending,
    is_command: fn(&str) -> bool,
    diagnostics: &mut Vec<Diagnostic>,
) -> Result<Bubble, Diagnostic> {
    let source = lexer.source.clone();
    let is_closer = |word: &str| MODULE_CLOSERS.contains(&word) || VIEW_CLOSERS.contains(&word);
    let starts = |word: &str| keyword(word).is_some() || is_closer(word) || is_command(word);
    let (mut tokens, mut depth, mut is_armed): (Vec<Token>, usize, bool) =
        (Vec::new(), 0, ending != Ending::Operator);
    let end_of = |lexer: &Lexer, tokens: &[Token]| {
        let end: u32 = tokens.last().unwrap_or(&first).end;
        lexer.span(Token { start: end, end })
    };
    while let Some(token) = lexer.next() {
        let (word, next): (&str, Option<&str>) =
            (token.text(&source), lexer.peek().map(|next| next.text(&source)));
        let is_loose: bool = matches!(ending, Ending::Loose | Ending::Operator);
        let is_next_line: bool = token.is_first_on_line(&source)
            && is_armed
            && if is_loose {
                depth == 0 && (starts(word) || word == "[" && ending == Ending::Loose)
            } else {
                SURE_STARTS.contains(&word) && depth == 0
            };
        if is_next_line
            || (MODULE_CLOSERS.contains(&word) || VIEW_CLOSERS.contains(&word) && depth == 0)
                && (word.len() > 2 || is_loose)
                && (is_armed || token.is_first_on_line(&source))
        {
            lexer.rewind(token);
            if is_loose && is_armed {
                break;
            }
            return Err(missing_period(&lexer.span(*tokens.last().unwrap_or(&first))));
        }
        let is_before_start: bool =
            next.is_none_or(|next| starts(next) || next == "[" && lexer.is_at_line_end());
        let is_sure: bool = is_before_start
            && lexer.is_at_line_end()
            && (depth == 0 || !is_loose && !tokens.iter().any(|earlier| earlier.text(&source) == "view"));
        // A declaration whose arrow is mistyped still ends at its period.
        is_armed = is_armed
            || word == "."
                && lexer.is_at_line_end()
                && tokens.iter().any(|earlier| earlier.text(&source) == ":");
        if is_armed
            && word.ends_with('.')
            && (is_sure
                || word == "."
                    && depth == 0
                    && (is_loose || is_before_start || ending == Ending::Command && lexer.is_at_line_end()))
        {
            let after: Span = lexer.span(Token { start: token.end - 1, end: token.end });
            if word != "." {
                tokens.push(Token { end: token.end - 1, ..token });
                diagnostics.push(Diagnostic::warning(&after, "a space is missing before the final period"));
            }
            return Ok(Bubble { tokens, after });
        }
        tokens.push(token);
        is_armed |= word == "->";
        depth = match word {
            "(" => depth + 1,
            "[" if is_loose && is_armed || ending == Ending::Command => depth + 1,
            ")" => depth.saturating_sub(1),
            "]" if is_loose && is_armed || ending == Ending::Command => depth.saturating_sub(1),
            _ => depth,
        };
        if ending == Ending::Operator
            && is_armed
            && depth == 0
            && attributes::CLOSERS.contains(&word)
            && next != Some(".")
        {
            break;
        }
    }
    match lexer.unclosed_comment() {
        Some(fault) => Err(fault),
        None if matches!(ending, Ending::Term | Ending::Command) => {
            Err(missing_period(&lexer.span(*tokens.last().unwrap_or(&first))))
        }
        None => Ok(Bubble { after: end_of(lexer, &tokens), tokens }),
    }
}
