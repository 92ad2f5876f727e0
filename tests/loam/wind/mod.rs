//! The wind: its turbulence, its sources, and all that reads it.

pub mod air;
mod drag;
mod lattice;
pub mod readback;
mod shader;
mod sources;
mod turbulence;
