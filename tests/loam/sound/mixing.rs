//! Many sounds at once, and what is left after them.

use bevy::prelude::*;
use bevy_loam::{
    prelude::*,
    sound::{SoundDiagnostics, SoundTape},
};

use super::{analysis::*, listening::*};
use crate::world::assert_within;

pub fn strike_500_bars(studio: &mut Studio) {
    for index in 0..500 {
        let bar = studio
            .bar(Quat::from_rotation_y(index as f32) * Vec3::X * (2.0 + index as f32 / 100.0));
        studio.strike(bar, 4.0);
    }
}

/// Limited sound touches its ceiling with single samples. Clipped sound lies flat along it.
pub fn assert_limited_and_not_clipped(sound: &[f32]) {
    let top = peak(sound);
    assert!((0.9..1.0).contains(&top), "the peak is {top}");
    assert!(sound.windows(3).all(|it| it.iter().any(|it| it.abs() < 0.9999 * top)));
}

#[test]
fn five_hundred_hits_at_once_do_not_clip_and_the_volume_still_halves_them() {
    let [full, half] = [0.0, -6.0].map(|volume_db| {
        let mut studio = Studio::new();
        studio.settings().volume_db = volume_db;
        strike_500_bars(&mut studio);
        studio.update();
        assert_eq!(
            (studio.gauge(&SoundDiagnostics::VOICES), studio.gauge(&SoundDiagnostics::DROPPED)),
            (256, 244)
        );
        studio.hear_until(0.5)
    });
    assert_limited_and_not_clipped(&full);
    assert!(error_db(&half, |it| 0.50119 * f64::from(full[it])) < -80.0);
}

#[test]
fn the_limiter_turns_a_loud_tone_down_without_distorting_it() {
    let mut studio = Studio::new();
    studio.spawn(SoundEmitter::ambient(Prototype::tone(1000.0)).with_volume_db(30.0));
    let sound = studio.hear_until(1.0);
    assert_limited_and_not_clipped(&sound);
    assert!(Spectrum::of(during(&sound, 0.5, 1.0)).impurity_db(1000.0, 20.0) < -60.0);
}

#[test]
fn the_least_audible_voice_gives_way_and_comes_back() {
    let mut studio = Studio::clear();
    studio.settings().max_voices = 2;
    let heard = |studio: &mut Studio| {
        let end = studio.now() + 0.6;
        let sound = studio.hear_until(end);
        [400.0, 700.0, 1100.0].map(|it| amplitude(during(&sound, 0.3, 0.55), it) > 1e-4)
    };
    studio.tone(400.0, Vec3::X * 30.0);
    studio.tone(700.0, Vec3::X * 10.0);
    assert_eq!(heard(&mut studio), [true, true, false]);
    let near = studio.tone(1100.0, Vec3::X * 3.0);
    assert_eq!(heard(&mut studio), [false, true, true]);
    studio.world_mut().despawn(near);
    assert_eq!(heard(&mut studio), [true, true, false]);
}

#[test]
fn a_pause_leaves_no_gap_and_a_long_hitch_no_backlog() {
    let mut studio = Studio::new();
    studio.tone(1000.0, Vec3::X * 5.0);
    studio.run_for(0.3);
    studio.world_mut().resource_mut::<Time<Virtual>>().pause();
    studio.run_for(1.0);
    studio.world_mut().resource_mut::<Time<Virtual>>().unpause();
    studio.set_fps(0.2);
    studio.update();
    let sound = studio.hear_until(1.0);
    assert_within(sound.len() as f32, 48_000.0, 0.02, "samples");
    assert!(Spectrum::of(during(&sound, 0.1, 0.9)).impurity_db(1000.0, 10.0) < -70.0);
}

#[test]
fn a_tape_that_starts_late_hears_what_is_already_playing() {
    let mut studio = Studio::clear();
    studio.tone(1000.0, Vec3::X * 5.0);
    studio.run_for(0.5);
    let late = studio.spawn(SoundTape::default());
    studio.run_for(0.5);
    let [sound, _] = channels(&studio.clip_of(late));
    assert_eq!(sound.len(), 24_000);
    assert_within(amplitude(during(&sound, 0.1, 0.5), 1000.0), TONE / 5.0, 0.002, "amplitude");
}

#[test]
fn bad_values_silence_only_what_has_them() {
    let mut studio = Studio::clear();
    studio.tone(1000.0, Vec3::X * 5.0);
    studio.update();
    for bad in [f32::NAN, f32::INFINITY, -1.0, 0.0, 1e30] {
        let (mut material, mut wall, mut microphone) =
            (SoundMaterial::steel(), Reflector::default(), Microphone::stereo());
        (material.density, wall.size.x, microphone.ear_spacing, microphone.balance) =
            (bad, bad, bad, 2.0);
        let bar = studio.bar(Vec3::X);
        studio.insert(bar, (material, wall, microphone));
        studio.strike(bar, 1.0);
        studio.tone(bad, Vec3::X);
        let sound = studio.bar(Vec3::Y);
        if !(bad == 0.0 || bad == -1.0) {
            studio.strike(sound, bad);
            studio.tone(300.0, Vec3::splat(bad));
            studio.spawn(SoundEmitter::new(Prototype::siren()).with_volume_db(bad));
        }
        studio.world_mut().trigger(Strike::new(Entity::PLACEHOLDER, Vec3::ZERO, Vec3::X));
        studio.settings().speed_of_sound = bad;
        studio.run_for(0.1);
    }
    let sound = studio.hear_until(1.0);
    assert_within(amplitude(during(&sound, 0.1, 1.0), 1000.0), TONE / 5.0, 0.002, "the good sound");
    assert!(Spectrum::of(during(&sound, 0.1, 1.0)).impurity_db(1000.0, 10.0) < -70.0);
}

#[test]
fn a_source_through_the_microphone_or_past_the_speed_of_sound_stays_in_bounds() {
    for speed in [20.0, 300.0, 343.0, 2000.0] {
        let mut studio = Studio::new();
        let source = studio.tone(1000.0, Vec3::ZERO);
        studio.spawn((Reflector::new(Vec2::splat(100.0)), Transform::from_xyz(0.0, 0.0, -5.0)));
        studio.run(1.0, Frames::Jittered, |it, time| {
            it.insert(source, Transform::from_xyz(speed * (time as f32 - 0.5), 0.0, 0.0))
        });
        let top = peak(&studio.stereo()[0]);
        assert!(top > 0.0 && top < 1.5 * TONE, "{top} at {speed} m/s");
    }
}

#[test]
fn equally_loud_sounds_do_not_take_voices_from_each_other() {
    let mut studio = Studio::new();
    let microphone = studio.microphone;
    studio.insert(microphone, Microphone::stereo());
    studio.settings().max_voices = 2;
    [400.0, 700.0, 1100.0].into_iter().for_each(|it| _ = studio.tone(it, Vec3::NEG_Z * 10.0));
    let sound = studio.hear_until(1.0);
    let levels = [400.0, 700.0, 1100.0]
        .map(|it| amplitude(during(&sound, 0.2, 1.0), it) / (TONE / 10.0 * 1.3 / 2.3));
    assert_eq!(levels.iter().filter(|it| (*it - 1.0).abs() < 0.01).count(), 2, "{levels:?}");
}
