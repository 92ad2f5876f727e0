//! Edits from gameplay, and what they do to bodies.

use std::f32::consts::PI;

use bevy::prelude::*;
use bevy_loam::{prelude::*, terrain::Ground};
use bevy_rapier3d::prelude::*;

use super::{come_to_rest, edit, ground, height, site};
use crate::world::{Cart, TIMESTEPS, TestWorld, Timestep, assert_within};

#[test]
fn each_edit_returns_the_volume_of_its_shape() {
    let (mut ground, disc) = (ground(Soil::loam(), 0.01), |x: f32| Plot::disc(vec2(x, 0.0), 1.0));
    assert_within(ground.dig(disc(0.0), 0.5).unwrap().removed, 0.5 * PI, 0.005, "a pit");
    assert_within(height(&ground, 0.3, 0.2), -0.5, 1e-3, "its floor");
    assert_within(ground.flatten(disc(0.0), 0.25).unwrap().added, 0.75 * PI, 0.03, "a terrace");
    assert_within(
        ground.dig(Plot::strip(vec2(0.0, 5.0), vec2(3.0, 9.0), 1.0), 1.0).unwrap().removed,
        5.0 + PI / 4.0,
        0.005,
        "a trench",
    );
    assert_within(ground.pile(disc(5.0), 1.25).unwrap().added, 1.25, 1e-6, "a heap");
    let before = ground.volumes().earthworks;
    let blast = ground.crater(disc(-6.0), 0.6).unwrap();
    assert_within(blast.removed, 0.3 * PI, 0.005, "a paraboloid");
    assert!(
        blast.added == blast.removed
            && ground.volumes().earthworks == before
            && height(&ground, -4.9, 0.0) > 0.1
    );
    // The hard base is 5 m down.
    assert_within(
        ground.dig(Plot::disc(vec2(9.0, -9.0), 4.0), 8.0).unwrap().removed,
        5.0 * 16.0 * PI,
        0.02,
        "a shaft",
    );
    assert_eq!(ground.pile(disc(500.0), 1.0).unwrap().added, 0.0);
}

#[test]
fn bad_edits_are_refused_and_change_nothing() {
    let mut ground = Ground::new(&Terrain::flat(Vec2::splat(4000.0)), Soil::loam()).unwrap();
    let disc = Plot::disc(Vec2::ZERO, 1.0);
    for (result, name) in [
        (ground.dig(disc, f32::NAN), "depth"),
        (ground.crater(disc, -1.0), "depth"),
        (ground.pile(disc, f32::INFINITY), "volume"),
        (ground.pile(disc, 9e5), "volume"),
        (ground.pile(disc, 5000.0), "the height of the pile"),
        (ground.flatten(disc, 1e9), "height"),
        (ground.dig(Plot::disc(Vec2::NAN, 1.0), 1.0), "plot"),
        (ground.dig(Plot::disc(Vec2::ZERO, 0.0), 1.0), "radius"),
        (ground.dig(Plot::disc(Vec2::ZERO, 80.0), 1.0), "the columns under the plot"),
    ] {
        assert_eq!(result.unwrap_err().name(), name);
    }
    assert_eq!(ground.stats().earthwork_bytes, 0);
}

#[test]
fn soil_stays_on_the_terrain_and_earthworks_never_fade() {
    let terrain = Terrain::flat(Vec2::splat(12.0)).with_memory_budget(4_000_000);
    let mut ground = Ground::new(&terrain, Soil::dry_sand()).unwrap();
    ground.flatten(Plot::disc(Vec2::ZERO, 20.0), -0.5).unwrap();
    let before = ground.volumes().earthworks;
    ground.pile(Plot::disc(Vec2::splat(5.8), 0.5), 1.0).unwrap();
    come_to_rest(&mut ground);
    (0..600).for_each(|_| ground.advance(1.0 / 60.0));
    assert_within((ground.volumes().earthworks - before) as f32, 1.0, 1e-6, "the soil");
    let (floor, heap) = (height(&ground, 0.0, 0.0), height(&ground, 5.9, 5.9));
    assert!(floor == -0.5 && heap > 0.3, "{floor}, {heap}");
}

#[test]
fn edits_are_in_world_space() {
    let mut world = TestWorld::new(Timestep::Default);
    let place = Transform::from_xyz(100.0, 7.0, -40.0).with_rotation(Quat::from_rotation_y(1.0));
    world.spawn((Terrain::flat(Vec2::splat(30.0)), Soil::loam(), place));
    world.update();
    edit(&mut world, |it| {
        it.flatten(Plot::strip(vec2(103.0, -40.0), vec2(108.0, -40.0), 1.0), 6.0).unwrap()
    });
    assert_eq!(world.heights([vec2(107.0, -40.0), vec2(107.0, -38.0)]), [6.0, 7.0]);
}

#[test]
fn a_sleeping_body_wakes_and_goes_with_ground_that_gives_way() {
    for timestep in TIMESTEPS {
        let mut world = site(timestep, Soil::dry_sand());
        let [near, far] = [1.3, 9.0]
            .map(|x| world.body(Collider::cuboid(0.2, 0.1, 0.2), 30.0, vec3(x, 0.1, 0.0)));
        world.run_for(5.0);
        assert!(world.get::<Sleeping>(near).sleeping);
        edit(&mut world, |it| {
            it.dig(Plot::strip(vec2(0.0, -4.0), vec2(0.0, 4.0), 2.0), 1.5).unwrap()
        });
        world.run_for(8.0);
        let at = world.position(near);
        let beside = world.height(at.x, at.z + 1.0);
        assert!(at.y < -0.3 && at.x < 1.2 && (at.y - beside).abs() < 0.3, "{at} over {beside}");
        assert!(world.get::<Sleeping>(far).sleeping);
    }
}

#[test]
fn a_body_that_is_buried_and_dug_out_is_where_it_was() {
    let mut world = site(Timestep::Default, Soil::loam());
    let chest = world.body(Collider::cuboid(0.3, 0.2, 0.3), 60.0, Vec3::Y * 0.2);
    world.run_for(3.0);
    let before = world.position(chest);
    edit(&mut world, |it| it.pile(Plot::disc(Vec2::ZERO, 1.5), 2.0).unwrap());
    world.run_for(2.0);
    edit(&mut world, |it| it.flatten(Plot::disc(Vec2::ZERO, 3.0), 0.0).unwrap());
    world.run_for(2.0);
    assert!(world.position(chest).distance(before) < 0.02, "{}", world.position(chest));
}

#[test]
fn soaking_the_soil_brings_down_a_trench_that_stood() {
    let mut world = site(Timestep::Default, Soil::loam());
    edit(&mut world, |it| it.dig(Plot::disc(Vec2::ZERO, 1.5), 2.0).unwrap());
    world.run_for(1.0);
    assert_eq!(world.height(1.7, 0.0), 0.0);
    let terrain = world.terrain();
    world.world_mut().get_mut::<Soil>(terrain).unwrap().slip.moisture = 1.0;
    world.run_for(5.0);
    assert!(world.height(1.7, 0.0) < -0.3);
}

#[test]
fn driving_packs_loose_soil_again() {
    let mut world = site(Timestep::Default, Soil::loam());
    edit(&mut world, |it| it.pile(Plot::strip(vec2(-9.0, 0.0), vec2(9.0, 0.0), 3.0), 4.0).unwrap());
    let cart = Cart::spawn(&mut world, 200.0, vec3(-6.0, 0.14, 0.0), [0.0; 2]);
    world.each_frame(5.0, |world, _| {
        let velocity = world.get::<Velocity>(cart.frame);
        world.insert(cart.frame, Velocity { linear: velocity.linear.with_x(2.0), ..velocity });
    });
    let volumes = world.ground(Ground::volumes);
    assert_within(volumes.earthworks as f32, 4.0, 1e-6, "the soil");
    // At the most, all of the 10 cm under a rut 8 cm wide and 10 m long.
    assert!((0.01..0.12).contains(&(4.0 - volumes.spoil)), "{volumes:?}");
}

#[test]
fn a_long_slanting_trench_has_the_volume_of_its_prism() {
    let mut ground =
        bevy_loam::terrain::Ground::new(&Terrain::flat(Vec2::splat(2000.0)), Soil::loam()).unwrap();
    let dug = ground.dig(Plot::strip(Vec2::splat(-400.0), Vec2::splat(400.0), 0.3), 0.1).unwrap();
    assert_within(dug.removed, 800.0 * 2.0_f32.sqrt() * 0.3 * 0.1, 0.03, "the volume");
}
