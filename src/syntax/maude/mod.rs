//! The Maude front end: text to items, one at a time, so that `load` and `eof` act in order.

mod attributes;
mod commands;
pub(super) mod declarations;
pub(super) mod expressions;
mod full;
mod reader;
pub(super) mod sentences;

pub use attributes::unknown_statement_attribute;
pub use reader::{Reader, read_command};
pub use sentences::{missing_period, unknown_keyword};

/// Whether a command on a term can start with this word.
pub fn is_verb(word: &str) -> bool {
    commands::verb(word).is_some()
}
