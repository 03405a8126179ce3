//! The input languages, and which of them a source is in.

use std::str::FromStr;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    Maude,
    Ari,
    Trs,
}

/// Each with its name and the suffix of its files.
const LANGUAGES: &[(Language, &str, &str)] =
    &[(Language::Maude, "maude", ".maude"), (Language::Ari, "ari", ".ari"), (Language::Trs, "trs", ".trs")];

impl Language {
    pub fn names() -> impl Iterator<Item = &'static str> {
        LANGUAGES.iter().map(|entry| entry.1)
    }

    pub fn name(self) -> &'static str {
        LANGUAGES[self as usize].1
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
