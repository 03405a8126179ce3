pub mod builtin;
pub mod matching;
pub mod module;
pub mod syntax;
pub mod term;
