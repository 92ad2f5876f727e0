//! The sounds that are not struck.

use bevy::prelude::*;
use bevy_kira_audio::AudioSource;
use bevy_loam::{
    prelude::*,
    sound::{Drive, SoundClip},
};

use super::{analysis::*, listening::*};
use crate::world::assert_within;

fn baked(prototype: Prototype, seconds: f32) -> Vec<f32> {
    prototype.bake(seconds).unwrap().samples().to_vec()
}

#[test]
fn friction_has_the_same_power_in_every_octave() {
    let spectrum = Spectrum::of(&baked(Prototype::friction().at_speed(2.0), 10.0));
    let octaves =
        [200.0, 400.0, 800.0, 1600.0, 3200.0].map(|it| 10.0 * spectrum.power(it, 2.0 * it).log10());
    assert!(octaves.iter().all(|it| (it - octaves[2]).abs() < 1.5), "{octaves:?}");
}

#[test]
fn stick_slip_is_a_sawtooth_whose_pitch_follows_the_speed() {
    let [slow, fast] =
        [0.06, 0.12].map(|it| Spectrum::of(&baked(Prototype::stick_slip().at_speed(it), 4.0)));
    assert_within(fast.strongest() / slow.strongest(), 2.0, 0.03, "pitch");
    let harmonic = |n: f64| {
        slow.power((n - 0.5) * f64::from(slow.strongest()), (n + 0.5) * f64::from(slow.strongest()))
    };
    assert_within(harmonic(1.0) / harmonic(2.0), 4.0, 0.15, "a sawtooth's second harmonic");
}

#[test]
fn the_siren_swings_between_its_pitches() {
    let sound = baked(Prototype::siren(), 2.0);
    for (time, hertz) in [(0.4, 1150.0), (0.8, 900.0), (1.2, 650.0)] {
        assert_within(
            Spectrum::of(during(&sound, time - 0.015, time + 0.015)).strongest(),
            hertz,
            0.01,
            "pitch",
        );
    }
}

#[test]
fn each_bee_has_its_own_pitch_and_a_faster_one_is_higher() {
    let pitch = |sound: &[f32]| Spectrum::of(during(sound, 0.5, 2.5)).centroid();
    let [still, fast] = [0.0, 8.0].map(|it| pitch(&baked(Prototype::bee().at_speed(it), 2.5)));
    assert_within(fast / still, 1.24, 0.03, "pitch at 8 m/s");

    let mut studio = Studio::new();
    let mut pitches = [0.0; 4].map(|_| {
        let bee =
            studio.spawn((SoundEmitter::new(Prototype::bee()), Transform::from_xyz(1.0, 0.0, 0.0)));
        let end = studio.now() + 2.6;
        let sound = studio.hear_until(end);
        studio.world_mut().despawn(bee);
        pitch(&sound)
    });
    pitches.sort_by(f32::total_cmp);
    assert!(pitches[3] > 1.05 * pitches[0], "{pitches:?}");
}

#[test]
fn air_noise_follows_the_dynamic_pressure_of_a_moving_body() {
    let level = |speed: f32, area: f32| {
        let mut studio = Studio::new();
        let microphone = studio.microphone;
        studio.insert(microphone, SoundEmitter::new(Prototype::air(area)));
        studio.run(6.0, Frames::Even(60.0), |it, time| {
            it.insert(microphone, Transform::from_xyz(speed * time as f32, 0.0, 0.0))
        });
        rms(during(&studio.stereo()[0], 1.0, 6.0))
    };
    assert_eq!(level(0.0, 1.0), 0.0);
    assert_within(level(20.0, 1.0) / level(10.0, 1.0), 4.0, 0.1, "twice the speed");
    assert_within(level(20.0, 4.0) / level(20.0, 1.0), 2.0, 0.1, "four times the area");
}

#[test]
fn a_recording_plays_once_at_its_own_rate_and_says_when_it_is_done() {
    let mut studio = Studio::clear();
    studio.init_asset::<AudioSource>();
    let handle = studio.world().resource::<Assets<AudioSource>>().reserve_handle();
    let emitter = studio.spawn((
        SoundEmitter::new(Prototype::recording(handle.clone())),
        Transform::from_xyz(2.0, 0.0, 0.0),
    ));
    studio.add_observer(|done: On<SoundFinished>, mut commands: Commands| {
        commands.entity(done.entity).despawn()
    });
    assert_eq!(peak(&studio.hear_until(0.2)), 0.0, "it has not loaded yet");

    let samples: Vec<f32> = (0..11_025)
        .map(|it| 0.8 * (std::f32::consts::TAU * 1000.0 * it as f32 / 22_050.0).sin())
        .collect();
    let source = AudioSource::from(&SoundClip::new(samples, 1, 22_050).unwrap());
    studio.world_mut().resource_mut::<Assets<AudioSource>>().insert(&handle, source).unwrap();
    let sound = studio.hear_until(1.2);
    assert_within(amplitude(during(&sound, 0.1, 0.5), 1000.0), 0.4, 0.005, "amplitude at 2 m");
    assert_eq!(peak(during(&sound, 0.55, 0.95)), 0.0);
    assert!(studio.world().get_entity(emitter).is_err());
}

#[test]
fn a_generator_hears_its_control_and_cannot_spoil_the_mix() {
    let mut studio = Studio::clear();
    let echoes_control =
        Prototype::generator(|| |samples: &mut [f32], drive: Drive| samples.fill(drive.control));
    let emitter = studio.spawn(SoundEmitter::ambient(echoes_control));
    studio.tone(1000.0, Vec3::X * 5.0);
    for (control, expected) in [(0.25, 0.25), (f32::NAN, 0.0), (-0.5, -0.5)] {
        studio.world_mut().get_mut::<SoundEmitter>(emitter).unwrap().control = control;
        let end = studio.now() + 0.3;
        let sound = studio.hear_until(end);
        let settled = during(&sound, 0.1, 0.2);
        assert!((settled.iter().sum::<f32>() / settled.len() as f32 - expected).abs() < 1e-3);
        assert_within(amplitude(settled, 1000.0), TONE / 5.0, 0.005, "the other sound");
    }
}
