//! Eight aliens race over dunes, a meadow, a mud flat and a snow field. You ride the red bike, or
//! watch it.
//!
//! Nothing here tells the ground, the air or the plants about the bikes. They are plain Rapier
//! bodies on joints.

mod alien;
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
mod saving;
mod scenery;
mod sounds;

use bevy::prelude::*;
use bevy_loam::editor::{EditorPanel, LoamEditor};

const CONTROLS: &[(&str, &str)] = &[
    ("W S / Up Down", "Throttle and brake"),
    ("A D / Left Right", "Steer"),
    ("P", "Autopilot"),
    ("X", "Bail out"),
    ("R", "Back on the bike"),
    ("C", "Camera"),
    ("F5, F9", "Save, load"),
    ("E", "Editor"),
];

fn main() -> AppExit {
    let mut app = harness::app("biker", CONTROLS);
    let options = app.world().resource::<harness::Options>().clone();
    harness::editor(&mut app, EditorPanel::Terrain);
    if let Some(mut editor) = app.world_mut().get_resource_mut::<LoamEditor>() {
        editor.open = false;
    }
    app.insert_resource(course::Course::new(options.seed))
        .insert_resource(camera::View(options.view))
        .add_plugins((race::plugin, scenery::plugin, sounds::plugin, saving::plugin))
        .init_resource::<camera::Smoothed>()
        .add_observer(camera::jump)
        .add_systems(Startup, camera::spawn)
        .add_systems(
            PostUpdate,
            camera::follow.after(rider::hold_on).before(TransformSystems::Propagate),
        )
        .run()
}
