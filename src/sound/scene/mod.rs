//! Attaches sounds to entities (Takala and Hahn 1992, section 4), and tells the stage where they are.

pub mod body;
pub mod emitter;
pub mod microphone;
pub mod places;
pub mod reflector;
pub mod touches;
pub mod tuning;
