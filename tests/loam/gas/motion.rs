//! Blobs in the wind.

use std::f32::consts::TAU;

use bevy::prelude::*;
use bevy_loam::{gas::Blob, prelude::*};

use super::{inert, one_blob, tracer};
use crate::{
    wind::air::scattered,
    world::{TestWorld, Timestep, assert_within},
};

#[test]
fn a_puff_in_uniform_wind_is_the_exact_solution_of_equation_12() {
    let (wind, diffusion, dissipation) = (vec3(3.0, 0.5, -1.0), 0.05, 0.3);
    for fps in [15.0, 60.0, 240.0] {
        let (mut world, mut gas) = (TestWorld::new(Timestep::Default), inert());
        (gas.diffusion, gas.dissipation) = (diffusion, dissipation);
        world.spawn(Wind::steady(wind));
        world.spawn((one_blob(0.2, 2.0), gas));
        world.set_fps(fps);
        world.update();
        world.run_for(4.0);
        let variance = 0.04 + 2.0 * diffusion * 4.0;
        for offset in scattered(20, Vec3::splat(2.5)) {
            let exact = 2.0
                * (-4.0 * dissipation - offset.length_squared() / (2.0 * variance)).exp()
                / (TAU * variance).powf(1.5);
            assert_within(
                world.gas(|it| it.density_at(wind * 4.0 + offset)),
                exact,
                0.02,
                "density",
            );
        }
    }
}

#[test]
fn a_blob_circles_a_vortex_without_spiralling_out() {
    for fps in [15.0, 60.0, 240.0] {
        let mut world = TestWorld::new(Timestep::Default);
        world.spawn(Vortex::new(2.0, 1.0));
        world.spawn((one_blob(0.05, 1.0), inert(), Transform::from_xyz(1.0, 0.0, 0.0)));
        world.set_fps(fps);
        world.update();
        world.run_for(10.0);
        let centre = world.blobs()[0].center;
        assert_within(centre.length(), 1.0, 0.01, "radius");
        assert!(
            centre.distance(Quat::from_rotation_y(20.0) * Vec3::X) < 0.1,
            "{centre} at {fps} fps"
        );
    }
}

#[test]
fn thrust_and_buoyancy_carry_it_as_far_as_their_integrals() {
    let (mut world, mut gas) = (TestWorld::new(Timestep::Default), inert());
    (gas.drag, gas.buoyancy, gas.cooling) = (2.0, 1.5, 0.5);
    world.spawn((one_blob(0.1, 1.0).with_velocity(Vec3::X * 6.0, 0.0), gas));
    world.update();
    world.run_for(2.0);
    assert!(
        world.blobs()[0].center.abs_diff_eq(
            vec3(3.0 * (1.0 - (-4_f32).exp()), 3.0 * (1.0 - (-1_f32).exp()), 0.0),
            1e-3
        )
    );
}

#[test]
fn splitting_keeps_the_mass_the_centre_and_the_spread() {
    let (mut world, mut gas) = (TestWorld::new(Timestep::Default), inert());
    gas.diffusion = 0.02;
    // Eddies too slow to move anything, whose samples are 25 cm apart.
    world.spawn(Turbulence::new(1e-6, 0.5));
    world.wait_for_wind();
    world.spawn((one_blob(0.1, 5.0), gas, Transform::from_xyz(1.0, 2.0, 3.0)));
    world.update();
    world.run_for(1.25);
    assert_eq!(world.blobs().len(), 1, "it is still smaller than they are");
    world.run_for(2.0);
    let blobs = world.blobs();
    assert!(blobs.len() >= 64 && blobs.iter().all(|it| it.size < 0.25), "{}", blobs.len());
    let mean =
        |of: &dyn Fn(&Blob) -> Vec3| blobs.iter().map(|it| of(it) * it.mass).sum::<Vec3>() / 5.0;
    assert_within(mean(&|_| Vec3::ONE).x, 1.0, 1e-5, "mass");
    let centre = mean(&|it| it.center);
    assert!(centre.abs_diff_eq(vec3(1.0, 2.0, 3.0), 1e-4), "{centre}");
    let variances = mean(&|it| (it.center - centre).powf(2.0) + it.size * it.size);
    assert!(variances.abs_diff_eq(Vec3::splat(0.01 + 0.04 * 3.25), 1e-4), "{variances}");

    world.run_for(30.0);
    assert!(world.blobs().len() <= 1024, "blobs too faint to see do not split");
}

#[test]
fn smoke_flows_round_an_obstacle() {
    let mut world = TestWorld::new(Timestep::Default);
    world.spawn((Wind::steady(Vec3::Y * 2.0), Turbulence::new(0.15, 0.5)));
    world.spawn((WindObstacle::new(1.0), Transform::from_xyz(0.0, 3.0, 0.0)));
    world.wait_for_wind();
    world.spawn((GasEmitter::new(EmitterRegion::Disc(0.5), 300.0, 0.02), inert()));
    world.run_for(6.0);
    let blobs = world.blobs();
    assert!(blobs.iter().all(|it| it.center.distance(Vec3::Y * 3.0) > 1.0));
    assert!(blobs.iter().filter(|it| it.center.y > 4.0).count() > 500);
}

fn plume() -> TestWorld {
    let mut world = TestWorld::new(Timestep::Default);
    world.spawn(Wind::beaufort(1.5));
    world.wait_for_wind();
    world.spawn(GasEmitter::new(EmitterRegion::Disc(0.3), 1500.0, 0.05).with_mass(5e-7));
    world.run_for(4.0);
    world
}

#[test]
fn transmittance_is_that_of_every_blob_summed() {
    let mut world = plume();
    let (blobs, middle) = (world.blobs(), vec3(3.0, 1.5, 0.0));
    let ends = scattered(80, vec3(7.0, 4.0, 3.0));
    let mut dimmed = 0;
    for (from, to) in ends.chunks(2).map(|it| (middle + it[0], middle + it[1])) {
        let depth = 8000.0
            * tracer::column(
                &blobs,
                Ray3d::new(from, Dir3::new(to - from).unwrap()),
                from.distance(to),
                0.01,
            );
        let passing = world.gas(|it| it.transmittance(from, to));
        assert!((passing - (-depth).exp()).abs() < 1e-3, "{passing} for a depth of {depth}");
        dimmed += usize::from(passing < 0.8);
    }
    assert!(dimmed >= 10);
    assert_eq!(
        world.gas(|it| [
            it.transmittance(middle, middle),
            it.transmittance(middle, Vec3::NAN),
            it.density_at(Vec3::NAN)
        ]),
        [1.0, 1.0, 0.0]
    );
}

#[test]
fn one_seed_gives_the_same_bits() {
    let blobs = plume().blobs();
    assert!(blobs.len() > 5000 && blobs == plume().blobs());
}
