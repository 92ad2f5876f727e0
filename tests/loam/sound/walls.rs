//! Echoes and shadows.

use bevy::prelude::*;
use bevy_loam::prelude::*;
use bevy_rapier3d::prelude::*;

use super::{analysis::*, listening::*};
use crate::world::assert_within;

const SOURCE: Vec3 = Vec3::new(8.0, 0.0, 0.0);
const SENT: f64 = 1.0 / 60.0;

/// What follows the direct sound of a pulse, and the time at which that begins.
fn echo(wall: Reflector, place: Transform) -> (Vec<f32>, f64) {
    let mut studio = Studio::clear();
    studio.spawn((SoundEmitter::new(pulse()), Transform::from_translation(SOURCE)));
    studio.spawn((wall, place, Collider::cuboid(wall.size.x / 2.0, wall.size.y / 2.0, 0.1)));
    let start = 8.0 / SPEED_OF_SOUND + 0.002;
    (during(&studio.hear_until(0.5), SENT + start, 0.5).to_vec(), start)
}

#[test]
fn an_echo_comes_from_the_mirror_image() {
    let mut wall = Reflector::new(Vec2::splat(60.0));
    (wall.reflectivity, wall.diffusion) = (0.64, 0.0);
    for depth in [6.0_f32, 15.0, 40.0] {
        let (sound, start) = echo(wall, Transform::from_xyz(-11.0, 3.0, -depth));
        let length = 8.0_f32.hypot(2.0 * depth);
        let arrival = start + onset(&sound, 0.999 * peak(&sound)) - 0.0005;
        assert!(
            (arrival - f64::from(length) / SPEED_OF_SOUND).abs() < 1e-4,
            "{arrival} s for {length} m"
        );
        assert_within(peak(&sound), 0.5 * 0.8 / length, 0.01, "amplitude");
    }
}

#[test]
fn a_diffuse_patch_gives_lamberts_echo() {
    let mut wall = Reflector::new(Vec2::splat(0.5));
    (wall.reflectivity, wall.diffusion) = (1.0, 1.0);
    let (sound, _) = echo(wall, Transform::from_xyz(0.0, 0.0, -15.0));
    let intensity = 0.25 * (15.0 / 17.0) / (std::f32::consts::PI * 17.0 * 17.0 * 15.0 * 15.0);
    assert_within(peak(&sound), 0.5 * intensity.sqrt(), 0.02, "amplitude");
}

#[test]
fn a_turning_wall_echoes_most_as_a_mirror_and_not_at_all_between_the_two() {
    let level = |angle: f32| {
        let place = Transform::from_xyz(4.0, 0.0, -10.0)
            .with_rotation(Quat::from_rotation_y(angle.to_radians()));
        peak(&echo(Reflector::new(Vec2::splat(3.0)), place).0)
    };
    let levels = [0.0, 10.0, 20.0, 40.0, 60.0].map(level);
    assert!(levels.is_sorted_by(|a, b| a > b) && levels[4] > 0.0, "{levels:?}");
    // Its plane passes through the source or the microphone at 68.2°.
    for angle in [69.0, 90.0, 111.0] {
        assert_eq!(level(angle), 0.0, "at {angle}°");
    }
    assert_within(level(180.0), levels[0], 0.001, "the back");
}

/// The level of a tone from 20 m, in decibels below that in the open.
fn loss(obstacle: impl Bundle, hertz: f32) -> f32 {
    let mut studio = Studio::clear();
    studio.spawn((Collider::cuboid(50.0, 0.5, 50.0), Transform::from_xyz(0.0, -1.0, 0.0)));
    studio.spawn(obstacle);
    studio.tone(hertz, Vec3::X * 20.0);
    -decibels(amplitude(during(&studio.hear_until(0.7), 0.5, 0.7), hertz.into()) * 20.0 / TONE)
}

#[test]
fn a_screen_takes_what_maekawa_says_and_more_of_the_treble() {
    let screen =
        |height: f32| (Collider::cuboid(0.01, height, 40.0), Transform::from_xyz(10.0, 0.0, 0.0));
    assert!(loss((), 200.0).abs() < 0.01, "the floor hides nothing");
    for height in [1.0_f32, 2.0, 5.0] {
        let fresnel_number = 2.0 * (2.0 * 10_f32.hypot(height) - 20.0) / 0.5;
        assert_within(
            loss(screen(height), 200.0),
            10.0 * (1.0 + 20.0 * fresnel_number / 3.0).log10(),
            0.1,
            "loss",
        );
    }
    assert!(loss(screen(3.0), 4000.0) > loss(screen(3.0), 200.0) + 10.0);
    assert!(
        loss((Collider::cylinder(3.0, 0.1), Transform::from_xyz(10.0, 0.0, 0.0)), 200.0) < 0.3,
        "a post"
    );
    assert!(
        loss((Collider::capsule_y(0.5, 0.4), Transform::IDENTITY), 200.0) < 0.01,
        "round the listener"
    );
    assert!(loss((screen(3.0), Sensor), 200.0) < 0.01);
    assert!(loss((screen(3.0), LetsSoundThrough), 200.0) < 0.01);
}

#[test]
fn a_passing_wall_damps_a_sound_smoothly_and_never_wholly() {
    for frames in FRAME_RATES {
        let mut studio = Studio::new();
        studio.tone(800.0, Vec3::X * 20.0);
        let wall =
            studio.spawn((RigidBody::KinematicPositionBased, Collider::cuboid(0.2, 4.0, 3.0)));
        studio.run(4.0, frames, |it, time| {
            it.insert(wall, Transform::from_xyz(10.0, 0.0, 3.0 * (time as f32 - 2.0)))
        });
        let [sound, _] = studio.stereo();
        let levels: Vec<f32> = during(&sound, 0.2, 4.0)
            .chunks_exact(480)
            .map(|it| decibels(amplitude(it, 800.0) * 20.0 / TONE))
            .collect();
        let deepest = levels.iter().copied().fold(0.0, f32::min);
        assert!((-18.0..-10.0).contains(&deepest), "{deepest} dB");
        assert!(levels[0] > -0.1 && levels[levels.len() - 1] > -0.1);
        assert!(levels.windows(2).all(|it| (it[0] - it[1]).abs() < 0.5), "{frames:?}: {levels:?}");
        let artefacts = Spectrum::of(during(&sound, 0.5, 3.5)).impurity_db(800.0, 100.0);
        assert!(artefacts < -60.0, "{frames:?}: {artefacts} dB");
    }
}

#[test]
fn a_car_does_not_hide_its_own_siren() {
    let mut studio = Studio::clear();
    let car =
        studio.spawn((RigidBody::KinematicVelocityBased, Transform::from_xyz(20.0, 0.0, 0.0)));
    studio.spawn((ChildOf(car), Collider::cuboid(2.0, 2.0, 2.0), Transform::IDENTITY));
    studio.spawn((ChildOf(car), SoundEmitter::new(Prototype::tone(500.0))));
    assert_within(
        amplitude(during(&studio.hear_until(0.5), 0.3, 0.5), 500.0),
        TONE / 20.0,
        0.002,
        "amplitude",
    );
}
