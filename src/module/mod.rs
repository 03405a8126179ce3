//! Declarations to programs: imports, views, sorts, annotations and the prelude.

mod command;
mod elaborate;
mod flatten;
mod instantiate;
mod library;
mod morphism;
mod objects;
mod prelude;
mod program;
mod rename;
mod script;
mod statement;
mod unit;
mod view;
mod vocabulary;

pub use command::{Command, Query};
pub use program::{Definition, Program};
pub use script::{Action, Echo, LoadOptions, Loader, Script};
pub use statement::{Printed, Statement};
pub use unit::Module;
