//! Telling OBJ2 from OBJ3.

use crate::syntax::lexer::tokenize;
use crate::syntax::{Bubble, Diagnostic, Language, Severity, Source};
use std::rc::Rc;

/// The dialect of the first construct that only one of them has, and a note that says so.
pub fn dialect(source: &Rc<Source>) -> (Language, Diagnostic) {
    source.set_language(Language::Obj3);
    let words: Bubble = tokenize(source.clone());
    let evidence = |index: usize| {
        let (word, next) = (|ahead: usize| words.text(index + ahead), words.text(index + 1));
        let is_start: bool = words.tokens[index].is_first_on_line(source)
            || matches!(words.text(index.wrapping_sub(1)), "." | "is" | "]");
        let has_colon: bool =
            next == ":" || word(2) == ":" && next.starts_with(char::is_uppercase) && next.len() > 1;
        match word(0) {
            "ende" | "saveruns" | "idmpt" => Some(Language::Obj2),
            "prec" | "strat" | "gather" | "idr:" => Some(Language::Obj3),
            _ if !is_start => None,
            "eq" | "ceq" | "cq" => Some(if has_colon { Language::Obj2 } else { Language::Obj3 }),
            "ob" | "so" | "ss" | "mk" | "vw" | "equation" | "condeq" => Some(Language::Obj2),
            "dfn" | "df" | "define" if word(2) == ":=" => Some(Language::Obj2),
            "red" | "reduce" | "open" | "openr" | "let" | "including" => Some(Language::Obj3),
            _ => None,
        }
    };
    let (language, index, reason) =
        match (0..words.tokens.len()).find_map(|index| Some((evidence(index)?, index))) {
            Some((language, index)) => (language, index, "because of this"),
            None => (Language::Obj3, 0, "since nothing in it is OBJ2's alone"),
        };
    let other: Language = if language == Language::Obj2 { Language::Obj3 } else { Language::Obj2 };
    let message: String = format!(
        "the file is read as {} {reason}; `--language {}` overrides that",
        language.name().to_uppercase(),
        other.name()
    );
    (language, Diagnostic::new(Severity::Note, &words.at(index), message))
}
