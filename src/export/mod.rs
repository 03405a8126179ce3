//! Runs and traces in other formats.

mod termination;
mod trace;
mod transcript;

pub use termination::{SystemFormat, system_text};
pub use trace::{TraceFormat, write_state};
pub use transcript::{Ending, Transcript};
