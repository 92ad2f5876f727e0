//! Things to look at, made from primitives so that the examples need no asset files.

pub mod figure;
pub mod kit;
