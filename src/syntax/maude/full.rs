//! Full Maude's parenthesised input, and its older `M(X :: TRIV)` and `X@Elt`.
//!
//! Each differs from today's Maude in single characters, so the text is read through a copy with those
//! replaced. Places in the copy are places in the file.

use crate::syntax::Token;
use crate::syntax::lexer::Lexer;
use rustc_hash::FxHashSet;

const BEFORE_TERMS: [&str; 9] = ["eq", "ceq", "cq", "mb", "cmb", "rl", "crl", "red", "reduce"];
const BEFORE_SORTS: [&str; 21] = [
    "fmod",
    "mod",
    "omod",
    "fth",
    "th",
    "view",
    "sort",
    "sorts",
    "subsort",
    "subsorts",
    "var",
    "vars",
    "class",
    "subclass",
    "protecting",
    "pr",
    "extending",
    "ex",
    "including",
    "inc",
    "select",
];

/// The whole text in today's syntax. `lexer` stands before the first parenthesised item.
pub fn modernized(mut lexer: Lexer, is_top_level: impl Fn(&str) -> bool) -> String {
    let source = lexer.source.clone();
    let mut text: Vec<u8> = source.text().as_bytes().to_vec();
    let mut previous: Option<Token> = None;
    while let Some(token) = lexer.next() {
        let is_opening: bool =
            token.text(&source) == "(" && lexer.peek().is_some_and(|next| is_top_level(next.text(&source)));
        if is_opening
            && (token.is_first_on_line(&source)
                || previous.is_none_or(|last| matches!(last.text(&source), "." | ")")))
        {
            text[token.start as usize] = b' ';
            previous = item(&mut lexer, &mut text);
        } else {
            previous = Some(token);
        }
    }
    String::from_utf8_lossy(&text).into_owned()
}

/// Returns the item's closing parenthesis.
fn item(lexer: &mut Lexer, text: &mut [u8]) -> Option<Token> {
    let source = lexer.source.clone();
    let mut parameters: FxHashSet<&str> = FxHashSet::default();
    // For each open parenthesis: whether it holds parameters.
    let mut open: Vec<bool> = Vec::new();
    let (mut last, mut is_sentence_start, mut has_sorts, mut is_operator) =
        (Token { start: 0, end: 0 }, true, false, false);
    while let Some(token) = lexer.next() {
        let (word, before, start): (&str, &str, usize) =
            (token.text(&source), last.text(&source), token.start as usize);
        if is_sentence_start
            && (BEFORE_SORTS.contains(&word)
                || BEFORE_TERMS.contains(&word)
                || word.starts_with("op")
                || word.starts_with("msg"))
        {
            (has_sorts, is_operator) =
                (BEFORE_SORTS.contains(&word), word.starts_with("op") || word.starts_with("msg"));
        }
        match word {
            "::" => _ = parameters.insert(before),
            ":" if is_operator || before.is_empty() => has_sorts = true,
            "[" if is_operator
                && last.end < token.start
                && !matches!(before, ":" | "->" | "~>")
                && lexer.peek().is_some_and(|next| next.text(&source).starts_with(char::is_lowercase)) =>
            {
                has_sorts = false
            }
            "(" => {
                let is_sort: bool = before.rsplit([':', '.']).next().is_some_and(|name| {
                    name.starts_with(char::is_uppercase) && (has_sorts || name.len() < before.len())
                });
                open.push(last.end == token.start && is_sort);
                text[start] = if open.last() == Some(&true) { b'{' } else { b'(' };
            }
            ")" => match open.pop() {
                Some(holds_parameters) => text[start] = if holds_parameters { b'}' } else { b')' },
                None => {
                    text[start] = b' ';
                    return Some(token);
                }
            },
            _ => {
                let is_parameter = |at: &usize| {
                    word[..*at].rsplit([':', '.']).next().is_some_and(|name| parameters.contains(name))
                };
                word.find('@').filter(is_parameter).into_iter().for_each(|at| text[start + at] = b'$');
            }
        }
        (last, is_sentence_start) = (token, word == "is" || word.ends_with('.'));
    }
    None
}
