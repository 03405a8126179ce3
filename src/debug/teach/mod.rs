//! Notes and exercises: writing them, going from one to the next, and judging answers by the machine.

mod guide;
mod notes;
mod page;
mod predict;
mod question;
mod repair;

pub use guide::Guide;
pub use notes::{Note, Place};
pub use page::Page;
pub use question::Question;
