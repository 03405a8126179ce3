//! Characters that come with text pasted from a PDF or a word processor.

use super::lexer::Lexer;
use super::{Diagnostic, Source, Span};
use std::rc::Rc;

fn plain(character: char) -> Option<&'static str> {
    Some(match character {
        '“' | '”' | '„' => "\"",
        '‘' | '’' | '′' | '´' => "'",
        '−' | '–' | '‐' | '‑' => "-",
        '—' => "---",
        '∗' => "*",
        '→' => "->",
        '⇒' => "=>",
        '≤' => "<=",
        '≥' => ">=",
        '≠' => "=/=",
        '∣' => "|",
        '∧' => "/\\",
        '∼' | '˜' => "~",
        'ˆ' => "^",
        'ﬁ' => "fi",
        'ﬂ' => "fl",
        'ﬀ' => "ff",
        '\u{ad}' => "",
        _ => return None,
    })
}

/// How to mend a word that has such a character.
pub fn retyping(word: &str) -> Option<String> {
    let word: &str = &word[..word.floor_char_boundary(80)];
    let odd: char = word.chars().find(|&character| plain(character).is_some())?;
    let typed: String =
        word.chars().map(|character| plain(character).map_or(character.to_string(), str::to_owned)).collect();
    Some(format!("`{odd}` is U+{:04X}, as pasted from a document; retype this as `{typed}`", u32::from(odd)))
}

/// A warning at the first space beside a token that Maude and OBJ3 would take for a letter.
pub fn odd_space(source: &Rc<Source>) -> Option<Diagnostic> {
    let is_odd =
        |character: char| !character.is_ascii() && character.is_whitespace() || character == '\u{200b}';
    let is_space = |character: char| character == ' ' || character == '\t' || is_odd(character);
    let (text, mut lexer): (&str, Lexer) = (source.text(), Lexer::new(source.clone(), 0));
    (!text.is_ascii() && text.contains(is_odd)).then_some(())?;
    let (start, space): (usize, &str) = std::iter::from_fn(|| lexer.next()).find_map(|token| {
        let (start, end): (usize, usize) = (token.start as usize, token.end as usize);
        let around = [
            text[..start].trim_end_matches(is_space).len()..start,
            end..text.len() - text[end..].trim_start_matches(is_space).len(),
        ];
        around.into_iter().find_map(|gap| {
            text[gap.clone()].match_indices(is_odd).next().map(|(at, space)| (gap.start + at, space))
        })
    })?;
    let span = Span { source: source.clone(), start: start as u32, end: (start + space.len()) as u32 };
    let message: String =
        format!("this is a non-breaking or other special space, U+{:04X}", u32::from(space.chars().next()?));
    Some(Diagnostic::warning(&span, message).with_help(
        "it is read as a space here, but Maude and OBJ3 take it for a letter; replace all with plain spaces",
    ))
}
