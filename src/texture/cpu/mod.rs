//! Runs a tape on the CPU, on hundreds of points at a time.

pub mod generators;
pub mod lanes;
pub mod machine;
mod scalar;
