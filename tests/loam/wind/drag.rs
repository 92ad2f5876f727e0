//! The wind on rigid bodies.

use std::f32::consts::{FRAC_PI_2, PI};

use bevy::prelude::*;
use bevy_loam::prelude::*;
use bevy_rapier3d::prelude::*;

use crate::world::{GRAVITY, TIMESTEPS, TestWorld, Timestep, assert_within};

const AIR: f32 = 1.225;

#[test]
fn a_ball_falls_at_its_terminal_velocity() {
    for (timestep, fps) in [
        (Timestep::Default, 144.0),
        (Timestep::Fixed, 30.0),
        (Timestep::Interpolated, 25.0),
        (Timestep::Unbounded, 30.0),
    ] {
        let mut world = TestWorld::new(timestep);
        world.spawn(Wind::steady(Vec3::X * 3.0));
        let ball = world.body(Collider::ball(0.2), 0.1, Vec3::ZERO);
        // What it does to the air is already in its drag coefficient.
        world.insert(ball, (WindDrag::default(), WindObstacle::new(0.2), Wake::new(0.2)));
        world.set_fps(fps);
        world.run_for(5.0);
        let velocity = world.get::<Velocity>(ball).linear;
        assert_within(
            -velocity.y,
            (2.0 * 0.1 * GRAVITY / (AIR * 0.47 * PI * 0.04)).sqrt(),
            0.005,
            "falling",
        );
        assert_within(velocity.x, 3.0, 0.005, "drifting");
    }
}

#[test]
fn the_force_follows_the_shape_and_how_it_is_turned() {
    let pair = Collider::compound(
        [-1.0, 1.0].map(|it| (Vec3::Z * it, Quat::IDENTITY, Collider::ball(0.3))).to_vec(),
    );
    for (collider, turn, area) in [
        (Collider::cuboid(0.1, 0.5, 1.0), 0.0, 1.1 * 2.0),
        (Collider::cuboid(0.1, 0.5, 1.0), FRAC_PI_2, 1.1 * 0.4),
        (Collider::cylinder(1.0, 0.2), 0.0, 1.0 * 0.8),
        (Collider::cylinder(1.0, 0.2), FRAC_PI_2, 1.1 * PI * 0.04),
        (Collider::capsule_y(1.0, 0.2), 0.0, 0.8 + 0.47 * PI * 0.04),
        (pair, 0.0, 2.0 * 0.47 * PI * 0.09),
    ] {
        let mut world = TestWorld::new(Timestep::Default);
        world.spawn(Wind::steady(Vec3::X * 10.0));
        let body = world.body(collider, 1000.0, Vec3::ZERO);
        world.insert(
            body,
            (
                WindDrag::default(),
                GravityScale(0.0),
                Transform::from_rotation(Quat::from_rotation_z(turn)),
            ),
        );
        world.run_for(0.1);
        let before = world.get::<Velocity>(body).linear.x;
        world.run_for(0.2);
        assert_within(
            (world.get::<Velocity>(body).linear.x - before) / 0.2 * 1000.0,
            0.5 * AIR * area * 100.0,
            0.01,
            "force",
        );
    }
}

#[test]
fn a_slanted_plate_is_lifted_and_turned_towards_facing_the_wind() {
    let mut world = TestWorld::new(Timestep::Default);
    world.spawn(Wind::steady(Vec3::X * 10.0));
    let plate = world.body(Collider::cuboid(0.5, 0.005, 0.5), 50.0, Vec3::ZERO);
    // Its upwind edge is raised.
    world.insert(
        plate,
        (
            WindDrag::default(),
            GravityScale(0.0),
            Transform::from_rotation(Quat::from_rotation_z(-0.3)),
        ),
    );
    world.run_for(0.1);
    let velocity = world.get::<Velocity>(plate);
    assert!(
        velocity.linear.y > 2.5 * velocity.linear.x
            && velocity.linear.x > 0.0
            && velocity.angular.z < 0.0,
        "{velocity:?}"
    );
}

#[test]
fn a_feather_in_a_hurricane_goes_with_the_wind_and_no_faster() {
    let mut world = TestWorld::new(Timestep::Unbounded);
    world.set_fps(20.0);
    world.spawn(Wind::steady(Vec3::X * 35.0));
    let feather = world.body(Collider::cuboid(0.1, 0.001, 0.03), 1e-5, Vec3::ZERO);
    world.insert(
        feather,
        (WindDrag::default(), Transform::from_rotation(Quat::from_scaled_axis(Vec3::ONE))),
    );
    world
        .each_frame(5.0, |world, _| assert!(world.get::<Velocity>(feather).linear.length() < 37.0));
    assert_within(world.get::<Velocity>(feather).linear.x, 35.0, 0.03, "speed");
}

#[test]
fn a_gale_wakes_a_ball_on_soil_and_the_games_own_force_is_kept() {
    for timestep in TIMESTEPS {
        let mut world = TestWorld::flat(timestep, Soil::sand());
        let ball = world.body(Collider::ball(0.3), 0.5, Vec3::Y * 0.3);
        world
            .insert(ball, (WindDrag::default(), ExternalForce { force: Vec3::NEG_Y, ..default() }));
        world.run_for(5.0);
        assert!(world.get::<Sleeping>(ball).sleeping);
        world.spawn(Wind::steady(Vec3::X * 18.0));
        world.run_for(1.0);
        assert!(world.position(ball).x > 2.0);
        assert_eq!(world.raw_body(ball).user_force(), Vec3::NEG_Y);
    }
}
