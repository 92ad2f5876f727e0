//! Two bulldozers and a loader at work, as in Figs. 15 to 17 of Li and Moshell 1993.
//!
//! Each machine is a Rapier body on four driven wheels, with a `Blade` or a `Bucket` as a child.

mod autopilot;
mod bodywork;
mod driver;
#[path = "../harness/mod.rs"]
mod harness;
#[path = "../models/kit.rs"]
mod kit;
mod machine;
mod site;

use bevy::prelude::*;
use bevy_loam::editor::EditorPanel;

const CONTROLS: &[(&str, &str)] = &[
    ("W S / A D", "Drive and steer"),
    ("R F", "Raise and lower the tool"),
    ("T G", "Angle the blade, or tip the bucket"),
    ("P", "Autopilot"),
    ("C", "The site, or the next machine"),
    ("E", "Editor"),
];

fn main() -> AppExit {
    let mut app = harness::app("bulldozer", CONTROLS);
    harness::editor(&mut app, EditorPanel::Terrain);
    app.add_plugins((site::plugin, bodywork::plugin, driver::plugin)).run()
}
