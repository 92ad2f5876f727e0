//! Turbulence as a game meets it.

use std::time::Duration;

use bevy::prelude::*;
use bevy_loam::{prelude::*, wind::WindDiagnostics};

use super::air::scattered;
use crate::world::{TestWorld, Timestep, assert_within};

fn world_with(sources: impl Bundle) -> (TestWorld, Entity) {
    let mut world = TestWorld::new(Timestep::Default);
    let entity = world.spawn(sources);
    world.wait_for_wind();
    (world, entity)
}

fn velocities(world: &mut TestWorld, offset: Vec3) -> Vec<Vec3> {
    let points = scattered(20_000, Vec3::splat(300.0));
    world.wind(|it| it.velocities_at(points.iter().map(|it| it + offset)).collect())
}

fn correlation(first: &[Vec3], second: &[Vec3]) -> f32 {
    let product = |a: &[Vec3], b: &[Vec3]| a.iter().zip(b).map(|(a, b)| a.dot(*b)).sum::<f32>();
    product(first, second) / (product(first, first) * product(second, second)).sqrt()
}

#[test]
fn it_has_the_speed_that_was_asked_on_each_axis() {
    let (mut world, _) = world_with(Turbulence::new(2.0, 1.0));
    let mut squares = Vec3::ZERO;
    for _ in 0..20 {
        world.run_for(0.7);
        squares += velocities(&mut world, Vec3::ZERO).iter().map(|it| it * it).sum::<Vec3>()
            / (20.0 * 20_000.0);
    }
    squares.to_array().into_iter().for_each(|it| assert_within(it, 4.0, 0.1, "variance"));
}

#[test]
fn spacing_stretches_the_eddies_along_each_axis_and_time_apart() {
    let (mut usual, _) = world_with(Turbulence::new(1.0, 1.0));
    let mut turbulence = Turbulence::new(1.0, 1.0);
    (turbulence.spacing.y, turbulence.time_spacing) =
        (3.0 * turbulence.spacing.y, 2.0 * turbulence.time_spacing);
    let (mut stretched, _) = world_with(turbulence);
    usual.run_for(0.5);
    stretched.run_for(1.0);
    for point in scattered(50, Vec3::splat(20.0)) {
        let expected = usual.wind_at(point) * vec3(1.0, 3.0, 1.0) * (3.0_f32 / 11.0).sqrt();
        assert!(stretched.wind_at(point * vec3(1.0, 3.0, 1.0)).abs_diff_eq(expected, 1e-3));
    }
}

#[test]
fn one_period_along_is_not_the_same_again() {
    let (mut world, _) = world_with(Turbulence::new(1.0, 1.0));
    let here = velocities(&mut world, Vec3::ZERO);
    for periods in 1..=8 {
        for axis in Vec3::AXES {
            // The small layer does repeat, and has 28% of the energy.
            let likeness =
                correlation(&here, &velocities(&mut world, axis * 16.0 * periods as f32));
            assert!(likeness < 0.5, "{likeness} after {periods} periods");
        }
    }
}

#[test]
fn eddies_and_gusts_travel_with_the_wind() {
    let (mut world, _) = world_with(Wind::beaufort(5.0).toward(Vec3::Z));
    let mean = Vec3::Z * 0.836 * 5_f32.powf(1.5);
    let gusts = |world: &mut TestWorld, offset| {
        velocities(world, offset).iter().map(|it| it - mean).collect::<Vec<_>>()
    };
    let before = gusts(&mut world, Vec3::ZERO);
    assert!((before.iter().sum::<Vec3>() / 20_000.0).length() < 0.02 * mean.z);
    world.run_for(0.25);
    assert!(correlation(&before, &gusts(&mut world, mean * 0.25)) > 0.95);
    assert!(correlation(&before, &gusts(&mut world, -mean * 0.25)) < 0.7);
}

#[test]
fn it_is_as_smooth_after_ten_hours_as_at_first_and_the_same_at_any_frame_rate() {
    let worst_change = |world: &mut TestWorld| {
        world.set_fps(60.0);
        let winds: Vec<_> =
            (0..1500).map(|_| (world.update(), world.wind_at(vec3(3.0, 2.0, 1.0))).1).collect();
        assert!(winds.windows(2).all(|it| it[0] != it[1]), "time has stopped moving");
        winds.windows(2).map(|it| it[0].distance(it[1])).fold(0.0, f32::max)
    };
    let (mut world, _) = world_with(Wind::beaufort(3.0));
    let at_first = worst_change(&mut world);
    world.world_mut().resource_mut::<Time<Virtual>>().set_max_delta(Duration::from_secs(3600));
    world.insert_resource(Time::<Fixed>::from_seconds(1e6));
    world.set_fps(1.0 / 3600.0);
    (0..10).for_each(|_| world.update());
    assert!(world.world().resource::<Time>().elapsed_secs() > 36_000.0);
    assert_within(worst_change(&mut world), at_first, 0.35, "the greatest change in a frame");

    let [slow, fast] = [30.0, 144.0].map(|fps| {
        let (mut world, _) = world_with(Wind::beaufort(3.0));
        world.set_fps(fps);
        world.run_for(2.0);
        world.wind_at(Vec3::ONE)
    });
    assert!(slow.abs_diff_eq(fast, 1e-3));
}

#[test]
fn one_lattice_serves_all_and_is_freed_with_the_last() {
    let (mut world, first) = world_with(Turbulence::default());
    let second = world.spawn((Turbulence::new(3.0, 0.1), Wind::default()));
    world.update();
    assert!(world.wind(|it| it.is_ready()));
    assert_eq!(world.measure(&WindDiagnostics::LATTICE_BYTES), 16.0 * 32_f64.powi(4));
    [first, second].into_iter().for_each(|it| _ = world.world_mut().despawn(it));
    world.run_for(2.1);
    assert_eq!(world.measure(&WindDiagnostics::LATTICE_BYTES), 0.0);
}

#[test]
fn the_old_eddies_blow_until_the_new_are_made() {
    let (mut world, entity) = world_with(Turbulence::default());
    let before = world.wind_at(Vec3::ONE);
    world.world_mut().resource_mut::<Time<Virtual>>().pause();
    world.world_mut().get_mut::<Turbulence>(entity).unwrap().spectrum.seed = 1;
    world.update();
    assert_eq!((world.wind(|it| it.is_ready()), world.wind_at(Vec3::ONE)), (false, before));
    world.wait_for_wind();
    assert_ne!(world.wind_at(Vec3::ONE), before);
}
