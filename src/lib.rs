//! The library behind overline, a stepping debugger for term rewriting.
//!
//! It reads no file, clock or terminal. A [`Debugger`] takes the commands of line mode.
//!
//! ```
//! use overline::{Debugger, Source, Stop};
//!
//! let program = "fmod TWICE is protecting NAT .
//!                  op twice : Nat -> Nat .
//!                  eq twice(N:Nat) = N:Nat + N:Nat .
//!                endfm
//!                reduce twice(21) .";
//! let mut debugger = Debugger::open(Source::new("twice.maude", program)).unwrap();
//! assert_eq!(debugger.execute("continue").unwrap().stop, Stop::End);
//! assert_eq!(debugger.execute("print").unwrap().text, "42");
//! assert_eq!(debugger.execute("prev 2").unwrap().rewrites, 0);
//! ```
#![deny(unsafe_code)]

mod analysis;
mod api;
mod builtin;
mod debug;
mod export;
mod machine;
mod matching;
mod module;
mod syntax;
mod term;

pub use api::{Debugger, Error, Reply};
pub use debug::Stop;
pub use syntax::Source;

/// What the `overline` binary and the project's tests use. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::analysis::*;
    pub use crate::debug::*;
    pub use crate::export::*;
    pub use crate::machine::*;
    pub use crate::matching::{Demand, Extension, Meter, Pattern, Problem, Reach, Slots, disagreements};
    pub use crate::module::*;
    pub use crate::syntax::maude::is_verb;
    pub use crate::syntax::survey::Survey;
    pub use crate::syntax::{Diagnostic, Language, Severity, Source, Span, file_name, nearest, printable};
    pub use crate::term::*;
}
