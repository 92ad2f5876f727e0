//! What Rapier's bodies sound like.

use bevy::prelude::*;
use bevy_loam::{
    prelude::*,
    sound::{Resonator, SoundDiagnostics, SoundOutline},
};
use bevy_rapier3d::prelude::*;

use super::{analysis::*, listening::*};
use crate::world::{GRAVITY, TestWorld, Timestep, assert_within};

/// With a silent floor whose top is 3 m below the microphone.
fn yard(timestep: Timestep) -> Studio {
    let mut studio = Studio::around(TestWorld::new(timestep));
    studio.spawn((
        Collider::cuboid(30.0, 0.5, 30.0),
        Transform::from_xyz(0.0, -3.5, 0.0),
        Restitution::coefficient(0.5),
    ));
    studio
}

/// A globe of 10 cm radius, whose lowest mode is clear of its click.
fn globe(studio: &mut Studio, mass: f32, at: Vec3, velocity: Vec3) -> Entity {
    let globe = studio.body(Collider::ball(0.1), mass, at);
    studio.insert(
        globe,
        (
            SoundMaterial::glass(),
            SoundBody::shell(0.003),
            Velocity::linear(velocity),
            Restitution::coefficient(0.5),
        ),
    );
    globe
}

#[test]
fn an_impact_is_timed_within_its_step() {
    let timesteps = [
        (Timestep::Default, 60.0),
        (Timestep::Fixed, 144.0),
        (Timestep::Fixed, 30.0),
        (Timestep::Unbounded, 30.0),
    ];
    for (timestep, rate) in timesteps {
        for (speed, gap) in [1.0, 4.0, 15.0]
            .into_iter()
            .flat_map(|it| [0.2, 0.204, 0.209, 0.213].map(|time| (it, it * time)))
        {
            let mut studio = yard(timestep);
            let ball = globe(&mut studio, 1.0, Vec3::Y * (gap - 2.9), Vec3::NEG_Y * speed);
            studio.insert(ball, GravityScale(0.0));
            studio.run(0.4, Frames::Even(rate), |_, _| {});
            let [sound, _] = studio.stereo();
            let error =
                onset(&sound, 0.02 * peak(&sound)) - f64::from(gap / speed) - 2.9 / SPEED_OF_SOUND;
            assert!(error.abs() < 0.002, "{timestep:?} at {rate} fps and {speed} m/s: {error} s");
        }
    }
}

#[test]
fn a_blow_is_as_loud_as_its_change_of_momentum_at_any_frame_rate() {
    let outline = SoundOutline::Cuboid(vec3(0.6, 0.02, 0.04));
    let hertz = Resonator::new(&SoundMaterial::steel(), SoundForm::Auto, outline)
        .unwrap()
        .frequencies()
        .next()
        .unwrap();
    let level = |studio: &mut Studio| {
        let [sound, _] = studio.stereo();
        let start = onset(&sound, 0.05 * peak(&sound));
        amplitude(during(&sound, start + 0.1, start + 0.2), hertz.into())
    };
    let place = Transform::from_xyz(0.0, -3.0, 0.0);
    let bar = (
        SoundMaterial::steel(),
        Collider::cuboid(0.3, 0.01, 0.02),
        place,
        Restitution::coefficient(0.5),
    );
    // 20 g at 2 m/s bounces back at 1 m/s.
    let mut studio = Studio::new();
    let struck = studio.spawn(bar.clone());
    studio.world_mut().trigger(Strike::new(struck, place.translation, Vec3::NEG_Y * 0.02 * 3.0));
    studio.run_for(0.5);
    let expected = level(&mut studio);

    for (timestep, rate) in [
        (Timestep::Default, 60.0),
        (Timestep::Default, 144.0),
        (Timestep::Fixed, 50.0),
        (Timestep::Unbounded, 30.0),
        (Timestep::Interpolated, 25.0),
    ] {
        for height in [0.2, 0.208, 0.217, 0.225] {
            let mut studio = Studio::around(TestWorld::new(timestep));
            studio.spawn(bar.clone());
            let ball =
                studio.body(Collider::ball(0.05), 0.02, place.translation + Vec3::Y * height);
            studio.insert(
                ball,
                (
                    Velocity::linear(Vec3::NEG_Y * 2.0),
                    GravityScale(0.0),
                    Restitution::coefficient(0.5),
                ),
            );
            studio.run(0.5, Frames::Even(rate), |_, _| {});
            let rebound = studio.get::<Velocity>(ball).linear.y;
            assert_within(
                level(&mut studio),
                expected * (2.0 + rebound) / 3.0,
                0.05,
                &format!("{timestep:?} at {rate} fps, rebound {rebound}"),
            );
        }
    }
}

#[test]
fn both_bodies_ring() {
    let mut studio = Studio::new();
    let mut pitches = Vec::new();
    for (material, length, side) in
        [(SoundMaterial::steel(), 0.5, 1.0), (SoundMaterial::glass(), 0.3, -1.0)]
    {
        let outline = SoundOutline::Cuboid(vec3(length, 0.02, 0.03));
        pitches.push(
            Resonator::new(&material, SoundForm::Auto, outline)
                .unwrap()
                .frequencies()
                .next()
                .unwrap(),
        );
        let turn = Quat::from_rotation_y(0.8 * side);
        let bar = studio.spawn((
            RigidBody::Dynamic,
            material,
            GravityScale(0.0),
            Velocity::linear(Vec3::NEG_Y * side),
        ));
        // The material is on the body, and the collider below it.
        studio.insert(bar, Transform::from_xyz(0.0, 0.2 * side, 3.0).with_rotation(turn));
        studio.spawn((
            ChildOf(bar),
            Collider::cuboid(length / 2.0, 0.01, 0.015),
            Restitution::coefficient(0.6),
            Transform::IDENTITY,
        ));
    }
    let sound = studio.hear_until(0.6);
    for hertz in pitches {
        let [on, off] =
            [1.0, 1.1].map(|it| amplitude(during(&sound, 0.25, 0.55), f64::from(it * hertz)));
        assert!(on > 1e-3 && on > 100.0 * off, "{on} at {hertz} Hz, {off} beside it");
    }
}

#[test]
fn a_stack_at_rest_is_silent_and_holds_no_voice() {
    for (timestep, rate) in
        [(Timestep::Default, 60.0), (Timestep::Fixed, 144.0), (Timestep::Unbounded, 30.0)]
    {
        let mut studio = yard(timestep);
        for level in 0..4 {
            let block = studio.body(
                Collider::cuboid(0.2, 0.1, 0.2),
                5.0,
                Vec3::Y * (0.2 * level as f32 - 2.9),
            );
            studio.insert(block, (SoundMaterial::wood(), Sleeping::disabled()));
        }
        let ball = globe(&mut studio, 1.0, vec3(1.0, -2.9, 0.0), Vec3::ZERO);
        studio.insert(ball, Sleeping::disabled());
        studio.run(3.0, Frames::Even(rate), |_, _| {});
        assert_eq!(peak(during(&studio.stereo()[0], 1.0, 3.0)), 0.0, "{timestep:?}");
        assert_eq!(studio.gauge(&SoundDiagnostics::VOICES), 0);
    }
}

#[test]
fn a_sliding_block_scrapes_until_it_stops_and_as_the_root_of_its_load() {
    let slide = |mass: f32, timestep, rate| {
        let mut studio = yard(timestep);
        let block = studio.body(Collider::cuboid(0.15, 0.05, 0.1), mass, vec3(-1.0, -2.95, 0.0));
        studio.insert(block, (SoundMaterial::stone(), Velocity::linear(Vec3::X * 4.0)));
        studio.run(1.6, Frames::Even(rate), |_, _| {});
        let [sound, _] = studio.stereo();
        let stops = f64::from(4.0 / (0.5 * GRAVITY));
        assert!(
            during(&sound, 0.1, stops - 0.1).chunks(960).all(|it| rms(it) > 2e-4),
            "there is a gap"
        );
        assert!(peak(during(&sound, stops + 0.3, 1.6)) < 2e-5);
        rms(during(&sound, 0.1, 0.6))
    };
    let usual = slide(2.0, Timestep::Default, 60.0);
    assert_within(slide(8.0, Timestep::Default, 60.0) / usual, 2.0, 0.05, "four times the load");
    assert_within(slide(2.0, Timestep::Fixed, 144.0), usual, 0.1, "fixed steps");
    assert_within(slide(2.0, Timestep::Unbounded, 30.0), usual, 0.1, "long steps");
}

#[test]
fn a_rolling_ball_rumbles_lower_than_it_would_scrape() {
    let sound = |rolls: bool| {
        let mut studio = yard(Timestep::Default);
        let ball = studio.body(Collider::ball(0.1), 3.0, vec3(-1.0, -2.9, 0.0));
        let velocity = Velocity {
            linear: Vec3::X * 3.0,
            angular: Vec3::NEG_Z * if rolls { 30.0 } else { 0.0 },
        };
        studio.insert(
            ball,
            (
                SoundMaterial::stone(),
                velocity,
                if rolls { LockedAxes::empty() } else { LockedAxes::ROTATION_LOCKED },
            ),
        );
        during(&studio.hear_until(0.5), 0.1, 0.5).to_vec()
    };
    let (rolling, sliding) = (sound(true), sound(false));
    let levels: Vec<_> = rolling.chunks(2400).map(rms).collect();
    assert!(levels.iter().all(|it| *it > 0.3 * rms(&rolling) && *it > 2e-4), "{levels:?}");
    assert!(Spectrum::of(&rolling).centroid() < 0.4 * Spectrum::of(&sliding).centroid());
}

#[test]
fn a_body_left_at_rapiers_density_sounds_as_heavy_as_its_material() {
    let [unset, set] = [None, Some(750.0)].map(|density| {
        let mut studio = yard(Timestep::Default);
        let block = studio.spawn((
            RigidBody::Dynamic,
            Collider::ball(0.15),
            SoundMaterial::wood(),
            Transform::from_xyz(0.0, -2.5, 0.0),
        ));
        density
            .into_iter()
            .for_each(|it| studio.insert(block, ColliderMassProperties::Density(it)));
        peak(&studio.hear_until(0.35))
    });
    assert_within(unset, set, 0.01, "peak");
}

#[test]
fn listening_changes_nothing_in_the_physics_and_repeats_to_the_bit() {
    let run = |is_heard: bool| {
        let mut studio = yard(Timestep::Default);
        let microphone = studio.microphone;
        if !is_heard {
            studio.world_mut().despawn(microphone);
        }
        let balls: Vec<_> = (0..12)
            .map(|it| {
                globe(
                    &mut studio,
                    1.0,
                    vec3(0.03 * it as f32, 0.3 * it as f32 - 2.5, 0.0),
                    Vec3::ZERO,
                )
            })
            .collect();
        (
            studio.hear_until(2.0),
            balls.into_iter().map(|it| studio.position(it)).collect::<Vec<_>>(),
        )
    };
    let (first, second, unheard) = (run(true), run(true), run(false));
    assert!(first == second && peak(&first.0) > 0.01);
    assert_eq!(first.1, unheard.1);
}

#[test]
fn a_block_that_lands_far_off_and_stays_down_is_still_heard() {
    let [near, far] = [5.0_f32, 100.0].map(|distance| {
        let mut studio = Studio::clear();
        studio.spawn((Collider::cuboid(1.0, 0.5, 1.0), Transform::from_xyz(distance, -0.6, 0.0)));
        let block = studio.body(Collider::ball(0.1), 3.0, vec3(distance, 0.5, 0.0));
        studio.insert(block, SoundMaterial::wood());
        peak(&studio.hear_until(1.0)) * distance
    });
    assert_within(far, near, 0.1, "the peak, times the distance");
}

#[test]
fn a_bottle_that_is_despawned_as_it_is_struck_rings_out() {
    let [kept, despawned] = [false, true].map(|despawns| {
        let mut studio = Studio::new();
        let bar = studio.bar(Vec3::Z * 20.0);
        studio.strike(bar, 1.0);
        if despawns {
            studio.world_mut().despawn(bar);
        }
        rms(&studio.hear_until(0.5))
    });
    assert_within(despawned, kept, 0.01, "level");
}

#[test]
fn a_slide_has_no_gaps_between_slow_steps_in_fast_frames() {
    let mut studio = yard(Timestep::Interpolated);
    studio.insert_resource(TimestepMode::Interpolated { dt: 0.05, time_scale: 1.0, substeps: 1 });
    let block = studio.body(Collider::cuboid(0.15, 0.05, 0.1), 8.0, vec3(-2.0, -2.95, 0.0));
    studio.insert(block, (SoundMaterial::stone(), Velocity::linear(Vec3::X * 5.0)));
    studio.run(0.7, Frames::Even(240.0), |_, _| {});
    let [sound, _] = studio.stereo();
    let sound = during(&sound, 0.2, 0.6);
    assert!(sound.chunks(480).all(|it| rms(it) > 0.3 * rms(sound)));
}

#[test]
fn two_free_bodies_strike_each_other_once_however_the_step_is_divided() {
    let level = |timestep, rate, gap: f32, order: f32| {
        let mut studio = Studio::around(TestWorld::new(timestep));
        for side in [order, -order] {
            let ball =
                globe(&mut studio, 1.0, vec3(side * (0.1 + gap), 0.0, 3.0), Vec3::NEG_X * side);
            studio.insert(ball, GravityScale(0.0));
        }
        studio.run(0.6, Frames::Even(rate), |_, _| {});
        rms(&studio.stereo()[0])
    };
    let usual = level(Timestep::Default, 60.0, 0.11, 1.0);
    for (gap, order) in
        [0.103, 0.112, 0.121, 0.13].into_iter().flat_map(|it| [(it, 1.0), (it, -1.0)])
    {
        assert_within(level(Timestep::Unbounded, 30.0, gap, order), usual, 0.15, "level");
    }
}
