//! Runs and traces in other formats.

mod termination;
mod trace;
mod transcript;

pub use termination::{SystemFormat, system_text};
pub use trace::{Selection, TraceFormat, Tracer};
pub use transcript::{Ending, Transcript};
