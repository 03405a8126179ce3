//! Runs and traces in other formats.

mod trace;
mod transcript;

pub use trace::{TraceFormat, write_state};
pub use transcript::{Ending, Transcript};
