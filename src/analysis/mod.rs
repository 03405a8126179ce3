//! Checks on a program's annotations, and transformations of programs.

mod advice;
mod canonical;
mod coverage;
mod draft;
mod guarantees;
mod no_negative;
mod quote;

pub use advice::{Advice, Finding, suggestions};
pub use draft::Draft;
pub use no_negative::without_negatives;
pub use quote::{quoting, resolve_eval};
