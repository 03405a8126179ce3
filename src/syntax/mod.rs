//! Text to declarations: sources, diagnostics, one folder a language, and the term parser.

pub mod aplan;
pub mod ast;
mod diagnostic;
mod encoding;
mod input;
mod language;
mod lexer;
pub mod maude;
pub mod mixfix;
pub mod obj;
pub mod pasted;
mod source;
pub mod survey;
pub mod systems;

pub use diagnostic::{Diagnostic, Severity, nearest};
pub use language::{Language, Reader};
pub use source::{Bubble, Source, Span, Token, file_name, printable};
