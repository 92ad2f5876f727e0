//! The paper's room, with no image in it: a fire in a brick wall, an oak floor, a pool and a mirrored
//! vase. Press C for the whole library, and for a soil and a tree that take their looks from programs.

#[path = "../harness/mod.rs"]
mod harness;
mod library;
#[path = "../models/orbit.rs"]
mod orbit;
mod room;

use bevy::prelude::*;
use bevy_loam::editor::EditorPanel;

const CONTROLS: &[(&str, &str)] = &[
    ("Drag, scroll", "Look around"),
    ("C", "The room, the fire, the library or the tree"),
    ("E", "Editor"),
];
const VIEWS: &[[Vec3; 2]] = &[
    [vec3(1.7, 1.45, 3.9), vec3(-0.15, 1.05, -1.0)],
    [vec3(0.2, 0.85, 0.5), vec3(-0.3, 0.65, -2.0)],
    [vec3(40.0, 2.6, 5.5), vec3(40.0, 2.0, 0.0)],
    [vec3(-38.2, 1.3, 3.0), vec3(-40.0, 0.8, 0.0)],
];

fn main() -> AppExit {
    let mut app = harness::app("materials", CONTROLS);
    harness::editor(&mut app, EditorPanel::Texture);
    app.add_plugins(orbit::plugin(VIEWS))
        .add_systems(Startup, (room::furnish, library::display))
        .add_systems(Update, room::flicker)
        .run()
}
