//! Each source against its formula, and their sum.

use bevy::prelude::*;
use bevy_loam::{prelude::*, wind::WindDiagnostics};

use super::air::scattered;
use crate::world::{TestWorld, Timestep, assert_within};

fn world_with(sources: impl Bundle) -> TestWorld {
    let mut world = TestWorld::new(Timestep::Default);
    world.spawn(sources);
    world.update();
    world
}

#[track_caller]
fn assert_wind(world: &mut TestWorld, point: Vec3, expected: Vec3) {
    let wind = world.wind_at(point);
    assert!(wind.abs_diff_eq(expected, 1e-3), "{wind} at {point}, against {expected}");
}

/// One of every kind, turned and set apart, round the origin.
pub fn spawn_one_of_each(world: &mut TestWorld) {
    let place = |x: f32, z: f32| {
        Transform::from_xyz(x, 0.3 * z, z).with_rotation(Quat::from_scaled_axis(vec3(
            0.2 * x,
            z,
            0.3,
        )))
    };
    let mut turbulence = Turbulence::new(1.5, 0.6).with_drift(Vec3::Y);
    (turbulence.spacing.x, turbulence.spectrum.size, turbulence.spectrum.inertial_wavenumber) =
        (0.5, 12, 2.0);
    world.spawn((Wind::beaufort(3.0), place(1.0, 0.0)));
    world.spawn((turbulence, WindRegion::cuboid(vec3(6.0, 9.0, 4.0)), place(-2.0, 1.0)));
    world.spawn((RadialWind::new(-4.0, 0.8), place(3.0, -2.0)));
    world.spawn((Vortex::new(6.0, 0.7), Updraft::new(3.0, 1.0, 4.0), place(-4.0, -3.0)));
    world.spawn((Wind::steady(Vec3::Z), WindRegion::capsule(1.0, 3.0), place(4.0, 4.0)));
    world.spawn((WindObstacle::new(0.8), Wake::new(0.7), place(-3.0, 3.0)));
    world.wait_for_wind();
    world.run_for(1.5);
}

#[test]
fn beaufort_numbers_fall_in_their_ranges() {
    for (number, range) in [
        (0.0, 0.0..0.3),
        (1.0, 0.3..1.6),
        (3.0, 3.4..5.5),
        (6.0, 10.8..13.9),
        (8.0, 17.2..20.8),
        (12.0, 32.7..37.0),
    ] {
        assert!(range.contains(&Wind::beaufort(number).velocity.x), "force {number}");
    }
}

#[test]
fn gusts_keep_the_mean_and_stay_within_their_share() {
    let mut wind = Wind::steady(Vec3::X * 10.0);
    wind.gustiness = 0.5;
    let mut world = world_with(wind);
    world.set_fps(10.0);
    let speeds: Vec<_> =
        (0..2000).map(|_| (world.update(), world.wind_at(Vec3::ZERO).x).1).collect();
    assert_within(speeds.iter().sum::<f32>() / 2000.0, 10.0, 0.01, "mean");
    let strongest = speeds.iter().map(|it| (it - 10.0).abs()).fold(0.0, f32::max);
    assert!((4.0..5.001).contains(&strongest), "{strongest}");
}

#[test]
fn a_region_turns_with_its_entity_and_fades_smoothly() {
    let place = Transform::from_xyz(100.0, 0.0, 0.0)
        .with_rotation(Quat::from_rotation_y(std::f32::consts::FRAC_PI_2));
    let mut world = world_with((
        Wind::steady(Vec3::X * 4.0),
        WindRegion::cuboid(vec3(10.0, 2.0, 2.0)).with_falloff(2.0),
        place,
    ));
    for (offset, share) in [
        (Vec3::Z * 4.9, 1.0),
        (Vec3::Z * 6.0, 0.5),
        (Vec3::X * 2.5, 0.15625),
        (Vec3::X * 3.01, 0.0),
    ] {
        assert_wind(&mut world, place.translation + offset, Vec3::NEG_Z * 4.0 * share);
    }
}

#[test]
fn radial_wind_vortex_and_updraft_have_their_profiles() {
    let everywhere = WindRegion::ball(1000.0);
    let mut blast = world_with((RadialWind::new(5.0, 2.0), everywhere));
    assert_wind(&mut blast, Vec3::Z * 2.0, Vec3::Z * 5.0);
    assert_wind(&mut blast, Vec3::ZERO, Vec3::ZERO);
    assert_within(
        blast.wind_at(Vec3::X * 50.0).x / blast.wind_at(Vec3::X * 100.0).x,
        4.0,
        0.01,
        "inverse square",
    );

    let mut vortex = world_with((Vortex::new(5.0, 2.0), everywhere));
    assert_wind(&mut vortex, vec3(2.0, 7.0, 0.0), Vec3::NEG_Z * 5.0);
    assert_within(
        vortex.wind_at(Vec3::Z * 50.0).x / vortex.wind_at(Vec3::Z * 100.0).x,
        2.0,
        0.01,
        "inverse distance",
    );

    let mut thermal = world_with(Updraft::new(3.0, 1.0, 20.0));
    for (point, speed) in [
        (Vec3::Y * 19.0, 3.0),
        (Vec3::X, 0.75),
        (vec3(0.0, 10.0, 2.2), 0.75),
        (Vec3::NEG_Y, 0.0),
        (Vec3::Y * 30.0, 0.0),
    ] {
        assert_wind(&mut thermal, point, Vec3::Y * speed);
    }
}

#[test]
fn wind_goes_round_an_obstacle_as_potential_flow() {
    let mut obstacle = WindObstacle::new(2.0);
    obstacle.repulsion = 0.0;
    let mut world = world_with(obstacle);
    world.spawn(Wind::steady(Vec3::X * 4.0));
    world.update();
    for normal in scattered(100, Vec3::ONE).into_iter().map(Vec3::normalize) {
        assert_wind(&mut world, normal * 2.0, 1.5 * 4.0 * Vec3::X.reject_from(normal));
    }
    assert_wind(&mut world, Vec3::NEG_X * 4.0, Vec3::X * 4.0 * (1.0 - 1.0 / 8.0));
    assert_wind(&mut world_with(WindObstacle::new(2.0)), Vec3::Y * 2.0, Vec3::Y * 2.0);
}

#[test]
fn a_moving_obstacle_keeps_its_speed_through_a_long_frame() {
    let mut obstacle = WindObstacle::new(2.0);
    obstacle.repulsion = 0.0;
    let mut world = world_with(obstacle);
    world.add_systems(
        Update,
        |mut ball: Single<&mut Transform, With<WindObstacle>>, time: Res<Time>| {
            ball.translation.x += 10.0 * time.delta_secs();
        },
    );
    world.run_for(1.0);
    for fps in [60.0, 5.0, 60.0, 60.0] {
        let mut balls = world.world_mut().query_filtered::<&Transform, With<WindObstacle>>();
        let nose = balls.single(world.world()).unwrap().translation + Vec3::X * 2.0;
        world.set_fps(fps);
        world.update();
        assert!(world.wind_at(nose).abs_diff_eq(Vec3::X * 10.0, 0.01), "at {fps} fps");
    }
}

#[test]
fn a_wake_follows_its_body_conserves_air_and_dies_away() {
    for fps in [30.0, 144.0] {
        let mut world = TestWorld::new(Timestep::Default);
        let body = world.spawn(Wake::new(0.5));
        world.set_fps(fps);
        world.each_frame(2.0, |world, done| {
            world.insert(body, Transform::from_xyz(20.0 * (done - 1.0), 0.0, 0.0))
        });
        // Three metres back, the wake has lived for 0.3 of its 2 seconds, and has widened with age.
        assert_within(
            world.wind_at(Vec3::NEG_X * 3.0).x,
            6.0 * 0.85_f32.powi(2) * 1.09,
            0.05,
            "behind it",
        );
        assert_eq!(world.wind_at(Vec3::X * 1.6), Vec3::ZERO);
        for point in scattered(30, Vec3::splat(2.0)).into_iter().map(|it| it - Vec3::X * 4.0) {
            let slopes = Vec3::AXES.map(|axis| {
                (world.wind_at(point + axis * 0.01) - world.wind_at(point - axis * 0.01)) / 0.02
            });
            assert!((slopes[0].x + slopes[1].y + slopes[2].z).abs() < 0.01, "{slopes:?}");
        }
        world.run_for(0.5);
        assert!(world.wind_at(Vec3::NEG_X * 3.0).x > 1.0, "it outlasts the motion");
        world.run_for(2.0);
        assert_eq!(world.measure(&WindDiagnostics::FLOWS), 0.0);
    }
}

#[test]
fn a_thousand_sources_add_up_to_what_each_gives_alone() {
    let places = scattered(1000, vec3(150.0, 20.0, 150.0));
    let mut world = TestWorld::new(Timestep::Default);
    for (index, place) in places.iter().enumerate() {
        let region = WindRegion::ball(1.0 + (index % 7) as f32).with_falloff(3.0);
        world.spawn((Wind::steady(place.normalize()), region, Transform::from_translation(*place)));
    }
    world.update();
    for point in scattered(300, vec3(151.0, 23.0, 140.0)) {
        let alone = |(index, place): (usize, &Vec3)| {
            let share =
                (1.0 - (place.distance(point) - 1.0 - (index % 7) as f32) / 3.0).clamp(0.0, 1.0);
            place.normalize() * share * share * (3.0 - 2.0 * share)
        };
        assert_wind(&mut world, point, places.iter().enumerate().map(alone).sum());
    }
}

#[test]
fn a_batch_gives_the_same_bits_as_its_points() {
    let mut world = TestWorld::new(Timestep::Default);
    spawn_one_of_each(&mut world);
    for width in [0.3, 14.0, 500.0] {
        let mut points = scattered(1001, Vec3::splat(width));
        (points[7], points[200], points[300]) = (Vec3::NAN, Vec3::INFINITY, Vec3::splat(1e30));
        world.wind(|wind| {
            assert!(
                wind.velocities_at(points.iter().copied())
                    .eq(points.iter().map(|it| wind.velocity_at(*it))),
                "{width}"
            );
            assert_eq!(
                [wind.velocity_at(points[7]), wind.velocity_at(points[200])],
                [Vec3::ZERO; 2]
            );
        });
    }
}

#[test]
fn bad_sources_add_nothing_and_spoil_no_others() {
    let mut world = world_with(Wind::steady(Vec3::X));
    for bad in [f32::NAN, f32::INFINITY, -1e9, 1e30] {
        let mut turbulence = Turbulence::default();
        turbulence.spectrum.size = bad as usize;
        world.spawn(turbulence);
        world.spawn(Turbulence::new(1.0, bad));
        world.spawn(Wind::beaufort(bad));
        world.spawn(Vortex::new(bad, 1.0));
        world.spawn(RadialWind::new(1.0, bad));
        world.spawn(Updraft::new(1.0, 0.0, bad));
        world.spawn((WindObstacle::new(bad), Wake::new(bad)));
        world.spawn((Wind::default(), WindRegion::ball(bad)));
        world.spawn((Wind::default(), Transform::from_xyz(bad, 0.0, 0.0)));
    }
    world.run_for(0.1);
    assert_eq!(world.wind_at(Vec3::splat(0.1)), Vec3::X);
}
