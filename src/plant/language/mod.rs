//! Reads the language of cpfg, with our additions, into a [`Grammar`].
//!
//! Text passes through `preprocess`, and then `header`, `rule`, `statement` and `expression` read
//! it with a `Cursor`.

pub mod builtin;
pub mod cursor;
pub mod expression;
pub mod grammar;
mod header;
mod lints;
mod macros;
mod parser;
pub mod preprocess;
mod rule;
pub mod source;
pub mod statement;
pub mod symbol;

pub use self::{grammar::Grammar, header::parse};
