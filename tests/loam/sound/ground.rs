//! The link from the terrain to sound.

use bevy::prelude::*;
use bevy_loam::{links::TerrainSoundPlugin, prelude::*};
use bevy_rapier3d::prelude::*;

use super::{analysis::*, listening::*};
use crate::world::{GRAVITY, TestWorld, Timestep, soils};

/// A ball with no sound material, 2 m from the microphone.
fn ball_on(mut world: TestWorld, soil: Soil, height: f32, speed: f32) -> Vec<f32> {
    world.spawn((Terrain::flat(Vec2::splat(40.0)), soil, Transform::from_xyz(0.0, -2.0, 0.0)));
    let mut studio = Studio::around(world);
    let ball = studio.body(Collider::ball(0.3), 12.0, vec3(-0.4 * speed, height - 1.7, 0.0));
    studio.insert(ball, Velocity { linear: Vec3::X * speed, angular: Vec3::NEG_Z * speed / 0.3 });
    studio.hear_until(2.5)
}

#[test]
fn a_landing_is_heard_when_it_happens_and_then_the_ground_is_quiet() {
    for (name, soil) in soils() {
        let sound = ball_on(TestWorld::new(Timestep::Default), soil, 1.0, 0.0);
        let lands = f64::from((2.0 / GRAVITY).sqrt());
        assert!((onset(&sound, 1e-3) - lands).abs() < 0.04, "{name}: {}", onset(&sound, 1e-3));
        assert!(rms(during(&sound, lands, lands + 0.2)) > 0.01, "{name}");
        assert!(peak(during(&sound, 2.0, 2.5)) < 2e-5, "{name}");
    }
}

#[test]
fn each_soil_rolls_with_a_sound_of_its_own() {
    let [sand, mud, snow] = soils().map(|(name, soil)| {
        let sound = ball_on(TestWorld::new(Timestep::Fixed), soil, 0.0, 5.0);
        assert!(during(&sound, 0.2, 0.8).chunks(2400).all(|it| rms(it) > 1e-3), "{name}");
        Spectrum::of(during(&sound, 0.2, 0.8)).centroid()
    });
    assert!(sand > 1.3 * snow && snow > 1.3 * mud, "{sand}, {snow} and {mud} Hz");
}

#[test]
fn without_the_link_the_ground_is_silent() {
    let mut app = App::new();
    app.add_plugins((MinimalPlugins, AssetPlugin::default(), TransformPlugin));
    app.add_plugins(LoamPlugins.build().disable::<TerrainSoundPlugin>());
    assert_eq!(
        peak(&ball_on(TestWorld::around(app, Timestep::Default), Soil::sand(), 1.0, 0.0)),
        0.0
    );
}
