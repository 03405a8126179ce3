//! The front end for OBJ2 and OBJ3. It reads both syntaxes at once; the dialect settles what they disagree on.

mod attributes;
mod declarations;
mod dialect;
mod expressions;
mod reader;
mod sentences;

pub use attributes::OBJ2_ZERO;
pub use dialect::dialect;
pub use reader::{Reader, read_module_expression};
