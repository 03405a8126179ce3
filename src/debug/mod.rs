//! History, breakpoints, commands, explanations and saved sessions.

mod branches;
mod breakpoints;
mod commands;
mod debugger;
mod describe;
mod history;
mod inspect;
mod loops;
mod pace;
mod rules;
mod session;
mod toggles;
mod travel;

pub use branches::{Branch, Origin};
pub use breakpoints::{Breakpoint, Breakpoints};
pub use commands::{COMMANDS, Effect, Item, Reply};
pub use debugger::{Debugger, Options};
pub use describe::{Description, count, grouped, labels, printed, substitution};
pub use loops::{Cycle, LoopProbe};
pub use pace::{Halt, Limits, Monitor, Pace, Progress};
pub use session::Session;
pub use travel::Stop;
