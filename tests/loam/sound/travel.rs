//! Distance, delay, Doppler and direction.

use std::f64::consts::TAU;

use bevy::{math::DVec3, prelude::*};
use bevy_loam::{
    prelude::*,
    sound::{Falloff, SoundDiagnostics, SoundTape},
};
use bevy_rapier3d::prelude::*;

use super::{analysis::*, listening::*};
use crate::world::{TestWorld, Timestep, assert_within};

const CAR: f64 = 100.0 / 3.6;

/// A 1 kHz tone is heard coming between 1 and 2 s, and going between 4.5 and 5.5 s.
fn assert_doppler(sound: &[f32], ratios: [f32; 2], what: &str) {
    for (start, ratio) in [1.0, 4.5].into_iter().zip(ratios) {
        let spectrum = Spectrum::of(during(sound, start, start + 1.0));
        assert_within(spectrum.strongest() / 1000.0, ratio, 0.003, what);
        let artefacts = spectrum.impurity_db(spectrum.strongest().into(), 8.0);
        assert!(artefacts < -60.0, "{what}: artefacts at {artefacts} dB");
    }
}

#[test]
fn a_car_at_100_kmh_is_shifted_alike_at_any_frame_rate() {
    for frames in FRAME_RATES {
        let mut studio = Studio::new();
        let car = studio.tone(1000.0, Vec3::ZERO);
        studio.run(5.6, frames, |it, time| {
            it.insert(car, Transform::from_xyz((CAR * (time - 3.2)) as f32, 0.0, 0.5))
        });
        assert_doppler(&studio.stereo()[0], [1.0881, 0.9251], &format!("{frames:?}"));
    }
}

#[test]
fn so_is_a_rigid_body_in_either_of_rapiers_schedules() {
    for (timestep, frames) in [Timestep::Fixed, Timestep::Unbounded]
        .into_iter()
        .flat_map(|it| FRAME_RATES.map(|frames| (it, frames)))
    {
        let mut studio = Studio::around(TestWorld::new(timestep));
        let car = studio.tone(1000.0, vec3(-3.2 * CAR as f32, 0.0, 0.5));
        studio.insert(
            car,
            (RigidBody::KinematicVelocityBased, Velocity::linear(Vec3::X * CAR as f32)),
        );
        studio.run(5.6, frames, |_, _| {});
        assert_doppler(&studio.stereo()[0], [1.0881, 0.9251], &format!("{timestep:?} {frames:?}"));
    }
}

#[test]
fn a_moving_microphone_has_its_own_doppler_formula() {
    let mut studio = Studio::new();
    let microphone = studio.microphone;
    studio.tone(1000.0, Vec3::Z * 0.5);
    studio.run(5.6, Frames::Jittered, |it, time| {
        it.insert(microphone, Transform::from_xyz((CAR * (time - 3.2)) as f32, 0.0, 0.0))
    });
    let mach = (CAR / SPEED_OF_SOUND) as f32;
    assert_doppler(&studio.stereo()[0], [1.0 + mach, 1.0 - mach], "the microphone moves");
}

#[test]
fn a_close_pass_matches_the_exact_wave_sample_by_sample() {
    for frames in FRAME_RATES {
        let mut studio = Studio::clear();
        let place = |time: f64| DVec3::new(CAR * (time - 1.5), 0.0, 4.0);
        let (car, mut began) = (studio.tone(1000.0, Vec3::ZERO), None);
        studio.run(2.6, frames, |it, time| {
            began.get_or_insert(time);
            it.insert(car, Transform::from_translation(place(time).as_vec3()));
        });
        let exact = |index: usize| {
            let heard = 1.0 + index as f64 / RATE;
            let sent = (0..20).fold(heard, |sent, _| heard - place(sent).length() / SPEED_OF_SOUND);
            f64::from(TONE) / place(sent).length() * (TAU * 1000.0 * (sent - began.unwrap())).sin()
        };
        let error = error_db(during(&studio.stereo()[0], 1.0, 2.0), exact);
        println!("{frames:?}: {error} dB");
        assert!(error < -60.0, "{frames:?}: {error} dB");
    }
}

#[test]
fn a_body_spawned_and_struck_100_m_away_is_heard_late_and_quietly() {
    let [near, far] = [10.0, 100.0].map(|distance| {
        let mut studio = Studio::new();
        let bar = studio.spawn((
            SoundMaterial::steel(),
            RigidBody::Fixed,
            Collider::cuboid(0.2, 0.01, 0.015),
            Transform::from_xyz(0.0, 0.0, distance),
        ));
        studio.strike(bar, 1.0);
        studio.hear_until(1.0)
    });
    assert_eq!(peak(during(&far, 0.0, 0.29)), 0.0);
    assert!((onset(&far, 0.01 * peak(&far)) - 100.0 / SPEED_OF_SOUND).abs() < 0.001);
    let hertz = 648.6;
    let level =
        |sound: &[f32], delay: f64| amplitude(during(sound, delay + 0.05, delay + 0.15), hertz);
    assert_within(
        level(&far, 100.0 / SPEED_OF_SOUND) / level(&near, 10.0 / SPEED_OF_SOUND),
        0.1,
        0.02,
        "ten times as far",
    );
}

#[test]
fn pressure_falls_with_distance_and_six_decibels_halve_it_everywhere() {
    for (falloff, power) in [(Falloff::Inverse, 1), (Falloff::InverseSquare, 2)] {
        for distance in [0.2_f32, 1.0, 3.0, 20.0, 60.0] {
            let [full, half] = [0.0, -6.0].map(|volume_db| {
                let mut studio = Studio::clear();
                (studio.settings().volume_db, studio.settings().falloff) = (volume_db, falloff);
                studio.tone(500.0, Vec3::X * distance);
                amplitude(during(&studio.hear_until(0.5), 0.3, 0.5), 500.0)
            });
            assert_within(full, TONE / distance.max(1.0).powi(power), 0.002, "amplitude");
            assert_within(half / full, 0.5012, 0.001, "−6 dB");
        }
    }
}

#[test]
fn air_takes_the_treble_as_iso_9613_says() {
    // Decibels a kilometre, at 20 °C and 50% humidity.
    for (hertz, loss) in [(4000.0, 29.7), (8000.0, 105.0)] {
        let mut studio = Studio::new();
        studio.tone(hertz, Vec3::X * 200.0);
        let heard = amplitude(during(&studio.hear_until(1.0), 0.8, 1.0), hertz.into());
        assert_within(-decibels(heard * 200.0 / TONE) / 0.2, loss, 0.05, "loss");
    }
}

#[test]
fn sources_and_microphones_follow_the_papers_pattern() {
    let pattern = SoundPattern::new(0.5, 2.0);
    for angle in [0.0_f32, 1.0, 2.0, 3.0] {
        let mut studio = Studio::clear();
        let microphone = studio.microphone;
        studio.insert(
            microphone,
            (
                Microphone::mono(SoundPattern::CARDIOID),
                Transform::from_rotation(Quat::from_rotation_y(angle / 2.0)),
            ),
        );
        let place = Transform::from_xyz(0.0, 0.0, -4.0)
            .with_rotation(Quat::from_rotation_y(std::f32::consts::PI + angle));
        studio.spawn((SoundEmitter::new(Prototype::tone(500.0)).with_pattern(pattern), place));
        let expected = TONE / 4.0 * (0.5 + (1.0 + angle.cos()).powi(2)) / 4.5
            * (1.0 + (angle / 2.0).cos())
            / 2.0;
        assert_within(
            amplitude(during(&studio.hear_until(0.3), 0.1, 0.3), 500.0),
            expected,
            0.005,
            "amplitude",
        );
    }
}

#[test]
fn a_sound_on_the_right_reaches_the_right_ear_first_and_louder() {
    let mut studio = Studio::clear();
    let microphone = studio.microphone;
    studio
        .world_mut()
        .entity_mut(microphone)
        .remove::<Microphone>()
        .insert(bevy_kira_audio::SpatialAudioReceiver);
    studio.spawn((SoundEmitter::new(pulse()), Transform::from_xyz(5.0, 0.0, 0.0)));
    studio.run_for(0.2);
    let [left, right] = studio.stereo();
    assert!(peak(&right) > 4.0 * peak(&left));
    let lead = onset(&left, peak(&left) / 2.0) - onset(&right, peak(&right) / 2.0);
    assert!((lead - 0.18 / SPEED_OF_SOUND).abs() < 3e-5, "{lead}");
}

#[test]
fn any_number_of_microphones_mix_and_each_can_be_taped_alone() {
    let mut studio = Studio::clear();
    studio.spawn(SoundEmitter::new(pulse()));
    let others: Vec<_> = (1..=12)
        .map(|it| {
            studio.spawn((
                Microphone::mono(default()).with_balance(-1.0),
                SoundTape::default(),
                Transform::from_xyz(2.0 * it as f32, 0.0, 0.0),
            ))
        })
        .collect();
    studio.run_for(0.3);
    let [left, right] = studio.stereo();
    assert_within(peak(&right), 0.5, 0.01, "only the first feeds the right");
    for (index, microphone) in others.into_iter().enumerate() {
        let distance = 2.0 * (index + 1) as f64;
        let (arrival, [alone, _]) =
            (1.0 / 60.0 + distance / SPEED_OF_SOUND, channels(&studio.clip_of(microphone)));
        assert_within(peak(&alone), 0.5 / distance as f32, 0.01, "alone");
        assert_within(
            peak(during(&left, arrival, arrival + 0.001)),
            peak(&alone),
            1e-3,
            "in the mix",
        );
    }
}

#[test]
fn ambient_sound_is_the_same_wherever_the_microphone_goes() {
    let mut studio = Studio::new();
    let microphone = studio.microphone;
    studio.spawn(SoundEmitter::ambient(Prototype::tone(1000.0)).with_volume_db(-20.0));
    studio.run(1.0, Frames::Jittered, |it, time| {
        it.insert(microphone, Transform::from_xyz(9000.0 * (time * time) as f32, 0.0, 0.0))
    });
    let [sound, _] = studio.stereo();
    assert_within(amplitude(during(&sound, 0.2, 0.9), 1000.0), TONE / 10.0, 0.001, "amplitude");
    assert!(Spectrum::of(during(&sound, 0.2, 0.9)).impurity_db(1000.0, 10.0) < -70.0);
}

#[test]
fn a_camera_cut_fades_across_and_does_not_sweep_the_pitch() {
    let mut studio = Studio::new();
    let microphone = studio.microphone;
    studio.tone(1000.0, Vec3::X * 4.0);
    studio.run(1.5, Frames::Even(60.0), |it, time| {
        it.insert(microphone, Transform::from_xyz(if time < 0.5 { 0.0 } else { -3.0 }, 0.0, 0.0))
    });
    let [sound, _] = studio.stereo();
    assert!(Spectrum::of(during(&sound, 0.45, 0.55)).impurity_db(1000.0, 300.0) < -45.0);
    assert_within(amplitude(during(&sound, 0.6, 1.0), 1000.0), TONE / 7.0, 0.005, "after the cut");
}

#[test]
fn sound_in_the_air_outlives_its_source() {
    let mut studio = Studio::clear();
    let source = studio.tone(1000.0, Vec3::X * 171.5);
    studio.run_for(0.2);
    studio.world_mut().despawn(source);
    let sound = studio.hear_until(1.2);
    assert_within(amplitude(during(&sound, 0.55, 0.7), 1000.0), TONE / 171.5, 0.005, "in flight");
    assert!(peak(during(&sound, 0.76, 1.2)) < 1e-6);
    assert_eq!(studio.gauge(&SoundDiagnostics::VOICES), 0);
}

#[test]
fn a_fast_source_that_is_teleported_makes_no_click() {
    let mut studio = Studio::new();
    let car = studio.tone(1000.0, Vec3::ZERO);
    studio.run(2.0, Frames::Even(60.0), |it, time| {
        let x = CAR * time + if time < 1.0 { 60.0 } else { -150.0 };
        it.insert(car, Transform::from_xyz(x as f32, 0.0, 5.0));
    });
    let [sound, _] = studio.stereo();
    assert!(Spectrum::of(during(&sound, 0.9, 1.15)).impurity_db(1000.0, 500.0) < -45.0);
    assert_within(
        Spectrum::of(during(&sound, 1.2, 1.6)).strongest(),
        1088.1,
        0.003,
        "pitch after it",
    );
}
