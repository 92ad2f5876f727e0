//! Stepping gas, and seeing through it.

use std::hint::black_box;

use bevy::prelude::*;
use bevy_loam::{gas::GasDiagnostics, prelude::*};

use crate::{
    air::scattered,
    offscreen::{camera, drawing_world, picture},
    timing::{milliseconds, percentile},
    world::{TestWorld, Timestep},
};

/// A steady plume of about `count` blobs, in a gusty and turbulent breeze.
fn plume(mut world: TestWorld, count: usize) -> TestWorld {
    world.world_mut().resource_mut::<GasSettings>().max_blobs = 2_000_000;
    let mut gas = Gas::smoke();
    gas.lifetime = 5.0;
    world.spawn(Wind::beaufort(2.0));
    world.wait_for_wind();
    world.spawn((GasEmitter::new(EmitterRegion::Disc(0.5), count as f32 / 5.0, 0.03), gas));
    world.run_for(5.5);
    world
}

pub fn stepping() {
    for count in [10_000, 100_000, 1_000_000] {
        let mut world = plume(TestWorld::new(Timestep::Default), count);
        let mut times: Vec<_> = (0..240)
            .map(|_| (world.update(), world.measure(&GasDiagnostics::SIMULATION_TIME)).1)
            .collect();
        let (mean, blobs) =
            (times.iter().sum::<f64>() / 240.0, world.measure(&GasDiagnostics::BLOBS));
        let [median, worst] = [50, 99].map(|it| percentile(&mut times, it));
        println!(
            "{blobs} blobs on two threads: {median:.2} ms a step, mean {mean:.2}, 99th percentile {worst:.2}"
        );
    }
}

/// The camera is on another layer, so that a software renderer does not compete for the cores.
pub fn shading() {
    for count in [10_000, 100_000] {
        let mut world = plume(drawing_world(), count);
        world.spawn((
            DirectionalLight::default(),
            Transform::default().looking_to(Vec3::NEG_ONE, Vec3::Y),
        ));
        let camera = camera(&mut world, Transform::from_xyz(0.0, 0.0, 30.0));
        let mut times: Vec<_> = (0..30)
            .map(|_| {
                // The software renderer must not compete for the cores.
                picture(&mut world, camera);
                world.update();
                world.measure(&GasDiagnostics::DRAWING_TIME)
            })
            .collect();
        println!("{count} blobs under one sun: {:.2} ms a frame", percentile(&mut times, 50));
    }
}

pub fn transmittance() {
    let mut world = plume(TestWorld::new(Timestep::Default), 100_000);
    let ends = scattered(2000, vec3(16.0, 8.0, 16.0));
    world.gas(|gas| {
        let look = |ends: &[Vec3]| gas.transmittance(ends[0] + vec3(6.0, 3.0, 0.0), ends[1] + vec3(6.0, 3.0, 0.0));
        let first = milliseconds(|| _ = black_box(look(&ends)));
        let each = milliseconds(|| _ = black_box(ends.chunks(2).map(look).sum::<f32>()));
        println!("through 100,000 blobs: {first:.2} ms for a frame's first segment, then {each:.1} µs each");
    });
}
