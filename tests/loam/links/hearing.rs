//! The wind, leaves and earthworks are heard.

use bevy::prelude::*;
use bevy_loam::{links::*, prelude::*};

use super::on_and_off;
use crate::{
    sound::{analysis::*, listening::*},
    world::{TestWorld, Timestep, assert_within},
};

fn in_wind(world: TestWorld, speed: f32, plants: u32) -> [Vec<f32>; 2] {
    let mut studio = Studio::around(world);
    let microphone = studio.microphone;
    studio.insert(microphone, Microphone::stereo());
    studio.spawn(Wind::steady(Vec3::Z * speed));
    let bushes = PlantScatter::new(Plant::from(Species::Shrub).mature(), Vec2::splat(3.0), plants);
    studio.spawn((bushes, Transform::from_xyz(4.0, -1.0, 4.0)));
    studio.hear_until(1.5);
    studio.run(9.5, Frames::Even(60.0), |_, _| {});
    studio.stereo()
}

#[test]
fn the_wind_is_heard_by_its_dynamic_pressure() {
    let [[on, _], [off, _]] = on_and_off::<WindSoundPlugin>().map(|it| in_wind(it, 4.0, 0));
    let [stronger, _] = in_wind(TestWorld::new(Timestep::Default), 8.0, 0);
    assert!(rms(&on) > 1e-3 && peak(&off) == 0.0);
    assert_within(rms(&stronger) / rms(&on), 4.0, 0.15, "twice the wind");
    assert!(Spectrum::of(&stronger).centroid() > 1.2 * Spectrum::of(&on).centroid());
}

#[test]
fn leaves_rustle_from_where_they_are_and_by_their_number() {
    let sheltered = || {
        let [_, world] = on_and_off::<WindSoundPlugin>();
        world
    };
    let ([left, right], [_, more]) = (in_wind(sheltered(), 5.0, 4), in_wind(sheltered(), 5.0, 16));
    assert!(
        rms(&right) > 1e-4 && rms(&right) > 1.3 * rms(&left),
        "{} and {}",
        rms(&left),
        rms(&right)
    );
    assert_within(rms(&more) / rms(&right), 2.0, 0.2, "four times the leaves");
    assert_eq!(peak(&in_wind(sheltered(), 0.0, 16)[1]), 0.0);

    let [on, off] = on_and_off::<PlantSoundPlugin>()
        .map(|it| Spectrum::of(&in_wind(it, 5.0, 60)[1]).centroid());
    assert!(on > 2.0 * off, "{on} and {off} Hz");
}

fn site(mut world: TestWorld, soil: Soil) -> Studio {
    world.spawn((Terrain::flat(Vec2::splat(30.0)), soil, Transform::from_xyz(0.0, -2.0, 0.0)));
    let mut studio = Studio::around(world);
    studio.hear_until(0.1);
    studio
}

#[test]
fn a_blade_is_heard_while_it_cuts() {
    let [on, off] = on_and_off::<TerrainSoundPlugin>().map(|world| {
        let mut studio = site(world, Soil::loam());
        let blade = studio.spawn((Blade::new(2.0, 1.0), Transform::from_xyz(0.0, -2.1, 0.0)));
        studio.run(10.0, Frames::Even(60.0), |studio, time| {
            studio.insert(blade, Transform::from_xyz(0.0, -2.1, 0.1 - time.min(2.0) as f32));
        });
        studio.hear_until(10.0)
    });
    assert!(during(&on, 0.3, 1.8).chunks(4800).all(|it| rms(it) > 3e-3));
    assert!(peak(during(&on, 9.0, 9.8)) < 1e-4 && peak(&off) == 0.0);
}

#[test]
fn a_trench_is_heard_to_cave_in_unless_it_stands() {
    let cave = |world, soil| {
        let mut studio = site(world, soil);
        studio.dig(Plot::strip(vec2(-1.0, 0.0), vec2(1.0, 0.0), 1.5), 1.5);
        let sound = studio.hear_until(1.5);
        [rms(during(&sound, 0.0, 0.2)), rms(during(&sound, 0.8, 1.3))]
    };
    let [sand, off] = on_and_off::<TerrainSoundPlugin>().map(|it| cave(it, Soil::dry_sand()));
    let loam = cave(TestWorld::new(Timestep::Default), Soil::loam());
    assert!(loam[0] > 0.01 && sand[1] > 3e-3 && loam[1] < sand[1] / 20.0, "{sand:?} and {loam:?}");
    assert_eq!(off, [0.0; 2]);
}
