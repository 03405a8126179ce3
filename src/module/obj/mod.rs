//! What OBJ leaves to be worked out: short sort names, default views, strategies and retracts.

mod names;
mod opening;
mod retracts;
mod statements;
mod strategies;
mod views;

pub use names::{mapping_in, principal_sort};
pub use opening::Opened;
pub use retracts::Retracts;
pub use statements::unusable;
pub use strategies::{Reasons, compute_strategies, evaluate_new_arguments};
