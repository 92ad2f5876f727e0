//! The plugins within the constraints of a real game.

mod drawing;
mod gltf;
mod level;
mod order;
mod rapier;

use bevy::{
    prelude::*,
    render::{RenderPlugin, settings::WgpuSettings},
};
use bevy_loam::prelude::*;
use bevy_rapier3d::prelude::*;

use crate::world::*;

/// Turned, so that nothing is exact.
const FAR: Transform = Transform::from_xyz(7100.0, 300.0, -7100.0)
    .with_rotation(Quat::from_xyzw(0.0, 0.28, 0.0, 0.96));

/// All of Bevy's plugins, with no window and no GPU.
fn without_renderer(assets: AssetPlugin) -> TestWorld {
    let no_gpu = RenderPlugin {
        render_creation: WgpuSettings { backends: None, ..default() }.into(),
        ..default()
    };
    let mut app = App::new();
    app.add_plugins(crate::offscreen::windowless().set(no_gpu).set(assets));
    TestWorld::around(app, Timestep::Default)
}

#[test]
fn a_level_plays_with_no_renderer() {
    let mut world =
        without_renderer(AssetPlugin { watch_for_changes_override: Some(false), ..default() });
    level::spawn(&mut world, Transform::IDENTITY);
    world.run_for(1.0);
    assert!(world.height(-1.0, 0.0) < -0.003);
    assert!(world.run(|gas: GasQuery| gas.blobs().count()) > 100);
}

#[test]
fn ground_ten_kilometres_out_bears_as_it_does_at_the_origin() {
    let [near, far] = [Transform::IDENTITY, FAR].map(|place| {
        let mut world = TestWorld::new(Timestep::Default);
        world.spawn((Terrain::flat(Vec2::splat(40.0)), Soil::sand(), place));
        let [resting, rolling] =
            [-5.0, 0.0].map(|z| world.body(Collider::ball(0.3), 60.0, place * vec3(0.0, 0.3, z)));
        let turn = place.rotation;
        world.insert(
            rolling,
            Velocity { linear: turn * Vec3::X * 4.0, angular: turn * Vec3::NEG_Z * 4.0 / 0.3 },
        );
        world.run_for(10.0);
        for body in [resting, rolling] {
            assert!(
                world.get::<Sleeping>(body).sleeping,
                "{} at {:?}",
                world.position(body),
                world.get::<Velocity>(body)
            );
        }
        let rut =
            world.heights((50..200).map(|cm| (place * vec3(cm as f32 / 100.0, 0.0, 0.0)).xz()));
        let level = place.translation.y;
        [
            level + 0.3 - world.position(resting).y,
            rut.iter().map(|it| level - it).sum::<f32>() / rut.len() as f32,
            world.position(rolling).xz().distance(place.translation.xz()),
        ]
    });
    assert_within(far[0], near[0], 0.05, "the sinkage");
    assert_within(far[1], near[1], 0.1, "the rut");
    assert_within(far[2], near[2], 0.1, "the distance rolled");
}
