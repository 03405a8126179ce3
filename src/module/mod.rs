//! Declarations to programs: imports, views, sorts, annotations and the prelude.

pub mod aplan;
mod command;
mod elaborate;
mod flatten;
mod instantiate;
mod library;
mod morphism;
mod obj;
mod objects;
mod outline;
mod prelude;
mod program;
mod rename;
mod script;
mod statement;
mod undeclared;
mod unit;
mod variant;
mod view;
mod vocabulary;

pub use command::{Command, Query};
pub use outline::{Outline, is_data};
pub use program::{Definition, Program};
pub use script::{Action, Echo, LoadOptions, Loader, Script};
pub use statement::{Printed, Statement};
pub use unit::Module;
pub use variant::{Annotations, Edit, Variant};
