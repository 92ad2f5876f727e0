//! The wind on the GPU, and drawn as lines.

pub mod buffer;
pub mod gizmos;

use bevy::prelude::*;

pub fn plugin(app: &mut App) {
    app.init_resource::<buffer::SharedBuffer>();
    crate::startup::after_bevy(app, |app| _ = app.add_plugins((buffer::plugin, gizmos::plugin)));
}
