//! History, breakpoints, commands, explanations and saved sessions.

mod branches;
mod breakpoints;
mod calls;
mod commands;
mod debugger;
mod describe;
mod growth;
mod history;
mod inspect;
mod loops;
mod obstacles;
mod origin;
mod pace;
mod profile;
mod reload;
mod rules;
mod session;
mod toggles;
mod travel;
mod why;

pub use branches::{Branch, Origin};
pub use breakpoints::{Breakpoint, Breakpoints};
pub use calls::{Call, Filter, Stretch};
pub use commands::{COMMANDS, Effect, Item, Reply};
pub use debugger::{Debugger, Options};
pub use describe::{Description, count, grouped, labels, printed, substitution};
pub use loops::{Cycle, LoopProbe};
pub use obstacles::Obstacle;
pub use origin::Birth;
pub use pace::{Halt, Limits, Monitor, Pace, Progress};
pub use session::Session;
pub use travel::Stop;
