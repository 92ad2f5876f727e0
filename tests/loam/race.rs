//! The `biker` example's race, with nothing drawn.

#[path = "../../examples/biker/alien.rs"]
mod alien;
#[path = "../../examples/biker/autopilot.rs"]
mod autopilot;
#[path = "../../examples/biker/bike.rs"]
mod bike;
#[path = "../../examples/biker/bodywork.rs"]
mod bodywork;
#[path = "../../examples/biker/course.rs"]
pub mod course;
#[path = "../../examples/models/mod.rs"]
mod models;
#[path = "../../examples/biker/race.rs"]
#[expect(clippy::module_inception, reason = "the example's modules find each other by name")]
pub mod race;
#[path = "../../examples/biker/rider.rs"]
pub mod rider;

use bevy::prelude::*;

use crate::world::{TestWorld, Timestep};

pub fn world() -> TestWorld {
    let mut app = App::new();
    app.add_plugins((MinimalPlugins, AssetPlugin::default(), TransformPlugin, race::plugin))
        .init_asset::<Mesh>()
        .init_asset::<StandardMaterial>()
        .init_resource::<ButtonInput<KeyCode>>()
        .insert_resource(course::Course::new(0));
    // The race must not depend on how long the ground takes to build.
    app.world_mut().resource_mut::<Time<Virtual>>().pause();
    let mut world = TestWorld::around(app, Timestep::Default);
    world.run_until(|world| world.query(|it| it.height_at(Vec2::ZERO)).is_some());
    world.world_mut().resource_mut::<Time<Virtual>>().unpause();
    world.update();
    world
}
