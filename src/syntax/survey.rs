//! What a Maude or OBJ file defines, uses and loads, from its tokens alone.

use super::ast::Named;
use super::lexer::Lexer;
use super::{Language, Source, Span};
use crate::term::Name;
use std::collections::BTreeSet;
use std::rc::Rc;

const OPENERS: [&str; 11] =
    ["fmod", "mod", "omod", "fth", "th", "oth", "view", "obj", "object", "theory", "make"];
pub const IMPORTS: [&str; 8] = ["protecting", "pr", "extending", "ex", "including", "inc", "using", "us"];
/// What other languages write for them.
pub const FOREIGN_IMPORTS: [&str; 4] = ["import", "imports", "use", "uses"];

#[derive(Default)]
pub struct Survey {
    /// Modules and views.
    pub defined: Vec<Named>,
    /// The words of headings, imports and `in MODULE :`.
    pub used: BTreeSet<Name>,
    pub loaded: Vec<Name>,
}

impl Survey {
    pub fn of(source: &Rc<Source>) -> Survey {
        let (mut survey, mut lexer): (Survey, Lexer) = (Survey::default(), Lexer::new(source.clone(), 0));
        // The last two words, and the one that ends the present list of names.
        let (mut earlier, mut end): ([Option<Span>; 2], Option<&str>) = ([None, None], None);
        while let Some(token) = lexer.next() {
            let (word, span): (&str, Span) = (token.text(source), lexer.span(token));
            let [first, second]: [&str; 2] =
                earlier.each_ref().map(|span| span.as_ref().map_or(".", Span::text));
            let starts_item: bool = token.is_first_on_line(source)
                || matches!(second, "." | "(" | "is")
                || second.starts_with("end");
            // A heading is known by its shape too, since its keyword may be misspelt.
            let is_heading: bool =
                word == "is" && super::nearest(first, OPENERS).is_some() && !OPENERS.contains(&first);
            survey.defined.extend(
                earlier[1]
                    .iter()
                    .filter(|_| is_heading)
                    .map(|span| Named { name: second.into(), span: span.clone() }),
            );
            match word {
                "eof" if starts_item => break,
                _ if starts_item
                    && OPENERS.contains(&word)
                    && let Some(name) = lexer.next() =>
                {
                    survey.defined.push(Named { name: name.text(source).into(), span: lexer.span(name) });
                    end = Some(if word == "make" { "endm" } else { "is" });
                }
                _ if Some(word) == end || word == "." => end = None,
                _ if end.is_some() => _ = survey.used.insert(word.into()),
                "load" | "sload" | "in"
                    if token.is_first_on_line(source)
                        && (word != "in"
                            || matches!(second, "." | "in" | "load" | "jbo")
                            || second.starts_with("end")) =>
                {
                    survey.loaded.extend(lexer.path(&span).map(|path| path.name))
                }
                "in" => end = Some(":"),
                _ if IMPORTS.contains(&word) || matches!(word, "select" | "open" | "openr" | "define") => {
                    end = Some(".")
                }
                _ => {}
            }
            earlier = [earlier[1].take(), Some(span)];
        }
        survey
    }

    /// For a file that is not being loaded.
    pub fn of_file(source: Source) -> Survey {
        source.set_language(Language::of_file(source.name()).unwrap_or(Language::Maude));
        Survey::of(&Rc::new(source))
    }

    pub fn definition(&self, name: &str) -> Option<&Span> {
        self.defined.iter().find(|defined| *defined.name == *name).map(|defined| &defined.span)
    }
}
