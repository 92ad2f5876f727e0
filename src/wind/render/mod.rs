//! The wind on the GPU, and drawn as lines.

pub mod buffer;
pub mod gizmos;

use bevy::prelude::*;

use crate::startup;

pub fn plugin(app: &mut App) {
    app.init_resource::<buffer::SharedBuffer>();
    startup::after_bevy(app, |app| _ = app.add_plugins((buffer::plugin, gizmos::plugin)));
}
