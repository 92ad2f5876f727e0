//! The plugin in a headless app with Rapier.

use bevy::{diagnostic::DiagnosticsStore, prelude::*};
use bevy_loam::{prelude::*, terrain::TerrainDiagnostics};
use bevy_rapier3d::prelude::*;

use crate::{milliseconds, percentile, race, side_by_side, world::*};

/// Runs a frame, and gives the milliseconds that the terrain took.
pub fn own_time(world: &mut TestWorld) -> f64 {
    world.update();
    world
        .world()
        .resource::<DiagnosticsStore>()
        .get_measurement(&TerrainDiagnostics::SIMULATION_TIME)
        .unwrap()
        .value
}

pub fn terrain_size() {
    let mut worlds = [40.0, 4000.0].map(|size| {
        let mut world = TestWorld::new(Timestep::Default);
        world.spawn(Terrain::from_fn(Vec2::splat(size), |at| {
            0.5 * (at.x / 20.0).sin() * (at.y / 25.0).cos()
        }));
        world.run_until(|world| world.query(|it| it.height_at(Vec2::ZERO)).is_some());
        let carts: Vec<_> = (0..8)
            .map(|lane| {
                Cart::spawn(&mut world, 80.0, vec3(-18.0, -0.3, 3.0 * lane as f32 - 12.0), [0.0; 2])
            })
            .collect();
        (world, carts)
    });
    let [small, large] = side_by_side(500, |side, _| {
        let (world, carts) = &mut worlds[side];
        for cart in carts.iter() {
            let velocity = world.get::<Velocity>(cart.frame);
            world.insert(cart.frame, Velocity { linear: velocity.linear.with_x(4.0), ..velocity });
        }
        milliseconds(|| world.update())
    });
    println!(
        "  a whole frame of eight carts: 40 m {small:.3} ms, 4 km {large:.3} ms, {:.2} times the cost",
        large / small
    );
}

pub fn rest() {
    let mut world = TestWorld::flat(Timestep::Default, Soil::sand());
    for index in 0..1000 {
        world.body(Collider::ball(0.2), 20.0, vec3((index % 32) as f32, 0.3, (index / 32) as f32));
    }
    world.run_for(10.0);
    let mut times: Vec<_> = (0..200).map(|_| own_time(&mut world)).collect();
    println!("  1,000 sleeping bodies: {:.3} ms a step", percentile(&mut times, 50));
}

/// The `biker` example for a minute, which is about three laps over all four soils.
pub fn eight_bikes() {
    let mut world = race::world();
    let (mut own, mut whole) = (Vec::new(), Vec::new());
    for _ in 0..3600 {
        whole.push(milliseconds(|| own.push(own_time(&mut world))));
    }
    let [own, whole] =
        [own, whole].map(|mut it| [50, 99].map(|percent| percentile(&mut it, percent)));
    println!(
        "  the terrain, with its colliders: {:.2} ms a step, 99th percentile {:.2} ms",
        own[0], own[1]
    );
    println!(
        "  the whole frame, with Rapier: {:.2} ms, 99th percentile {:.2} ms",
        whole[0], whole[1]
    );
}
