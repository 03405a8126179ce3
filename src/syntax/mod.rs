//! Text to declarations: sources, diagnostics, one folder a language, and the term parser.

pub mod ast;
mod diagnostic;
mod input;
mod language;
pub mod maude;
pub mod mixfix;
mod source;
pub mod systems;

pub use diagnostic::{Diagnostic, Severity, nearest};
pub use language::Language;
pub use source::{Bubble, Source, Span, Token, file_name, printable};
