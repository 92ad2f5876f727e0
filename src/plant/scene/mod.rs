//! Plants as entities. Those with the same model and seed share one growth, which runs off the
//! main thread and leaves meshes at stages of its life.

pub mod component;
pub mod condition;
pub mod diagnostics;
pub mod lineage;
pub mod query;
pub mod saving;
pub mod scatter;
pub mod stage;
pub mod systems;
