//! Text to declarations: sources, diagnostics, one folder a language, and the term parser.

pub mod aplan;
pub mod ast;
mod diagnostic;
mod input;
mod language;
mod lexer;
pub mod maude;
pub mod mixfix;
pub mod obj;
mod source;
pub mod systems;

pub use diagnostic::{Diagnostic, Severity, nearest};
pub use language::{Language, Reader};
pub use source::{Bubble, Source, Span, Token, file_name, printable};
