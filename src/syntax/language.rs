//! The input languages, and which of them a source is in.

use super::ast::Item;
use super::{Diagnostic, Source, maude, obj};
use std::rc::Rc;
use std::str::FromStr;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    Maude,
    Ari,
    Trs,
    Obj3,
    Obj2,
    Aplan,
}

/// Each with its name and the suffix of its files.
const LANGUAGES: &[(Language, &str, &str)] = &[
    (Language::Maude, "maude", ".maude"),
    (Language::Ari, "ari", ".ari"),
    (Language::Trs, "trs", ".trs"),
    (Language::Obj3, "obj3", ".obj"),
    (Language::Obj2, "obj2", ".obj"),
    (Language::Aplan, "aplan", ".ap"),
];

impl Language {
    pub fn names() -> impl Iterator<Item = &'static str> {
        LANGUAGES.iter().map(|entry| entry.1)
    }

    pub fn name(self) -> &'static str {
        LANGUAGES[self as usize].1
    }

    pub fn is_obj(self) -> bool {
        matches!(self, Language::Obj2 | Language::Obj3)
    }

    pub fn of_file(name: &str) -> Option<Language> {
        LANGUAGES.iter().find(|entry| name.to_lowercase().ends_with(entry.2)).map(|entry| entry.0)
    }
}

impl FromStr for Language {
    type Err = String;

    fn from_str(name: &str) -> Result<Language, String> {
        LANGUAGES
            .iter()
            .find(|entry| entry.1 == name)
            .map(|entry| entry.0)
            .ok_or_else(|| format!("there is no language `{name}`"))
    }
}

/// The front end that a source's language calls for.
pub enum Reader {
    Maude(maude::Reader),
    Obj(obj::Reader),
}

impl Reader {
    pub fn new(source: Rc<Source>, offset: usize) -> Reader {
        if source.language().is_obj() {
            Reader::Obj(obj::Reader::new(source, offset))
        } else {
            Reader::Maude(maude::Reader::new(source, offset))
        }
    }

    /// The next item that can be read; `None` at the end of the file.
    pub fn next_item(&mut self, diagnostics: &mut Vec<Diagnostic>) -> Option<Item> {
        let (item, found) = match self {
            Reader::Maude(reader) => (reader.next_item(), &mut reader.diagnostics),
            Reader::Obj(reader) => (reader.next_item(), &mut reader.diagnostics),
        };
        diagnostics.append(found);
        item
    }
}
