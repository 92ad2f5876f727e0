//! Eight bikes race over dunes, a mud flat and a snow field. You ride the red one, or watch it.
//!
//! Nothing here tells the ground about the bikes. They are plain Rapier bodies on joints.

mod autopilot;
mod bike;
mod bodywork;
mod camera;
mod course;
#[path = "../harness/mod.rs"]
mod harness;
#[path = "../models/mod.rs"]
mod models;
mod race;
mod rider;
mod sounds;

use bevy::prelude::*;
use bevy_loam::editor::EditorPanel;

const CONTROLS: &[(&str, &str)] = &[
    ("W S / Up Down", "Throttle and brake"),
    ("A D / Left Right", "Steer"),
    ("P", "Autopilot"),
    ("X", "Bail out"),
    ("R", "Back on the bike"),
    ("C", "Camera"),
    ("E", "Editor"),
];

fn main() -> AppExit {
    let mut app = harness::app("biker", CONTROLS);
    let options = app.world().resource::<harness::Options>().clone();
    harness::editor(&mut app, EditorPanel::Terrain);
    app.insert_resource(course::Course::new(options.seed))
        .insert_resource(camera::View(options.view))
        .add_plugins((race::plugin, sounds::plugin))
        .add_systems(Startup, camera::spawn)
        .add_systems(
            PostUpdate,
            camera::follow.after(rider::hold_on).before(TransformSystems::Propagate),
        )
        .run()
}
