//! Whole scenes, mixed to a tape by the mixer that plays live.

use std::{fmt::Write, hint::black_box};

use bevy::{
    diagnostic::{DiagnosticPath, DiagnosticsStore},
    prelude::*,
};
use bevy_loam::{
    prelude::*,
    sound::{SoundDiagnostics, SoundScript},
};
use bevy_rapier3d::prelude::*;

use crate::{
    listening::{Frames, Studio},
    modal,
    timing::{milliseconds, percentile},
};

/// The median milliseconds of simulation and of mixing in a frame, and its voices, over 3 s.
fn costs(studio: &mut Studio, mut before: impl FnMut(&mut Studio, f64)) -> (f64, f64, f64) {
    let microphone = studio.microphone;
    studio.insert(microphone, Microphone::stereo());
    studio.run(0.5, Frames::Even(60.0), &mut before);
    let mut history = [const { Vec::new() }; 3];
    studio.run(3.5, Frames::Even(60.0), |studio, time| {
        let value = |path: &DiagnosticPath| {
            studio.world().resource::<DiagnosticsStore>().get_measurement(path).unwrap().value
        };
        let paths = [
            SoundDiagnostics::SIMULATION_TIME,
            SoundDiagnostics::MIXING_TIME,
            SoundDiagnostics::VOICES,
        ];
        history.iter_mut().zip(&paths).for_each(|(values, path)| values.push(value(path)));
        before(studio, time);
    });
    history.map(|mut it| percentile(&mut it, 50)).into()
}

fn report(what: &str, (simulation, mixing, voices): (f64, f64, f64)) {
    let share = (simulation + mixing) * 6.0;
    println!(
        "{what}: {voices} voices, {simulation:.3} ms tracing and {mixing:.3} ms mixing a frame, {share:.1}% of a core"
    );
}

/// Each circles at its own distance and speed, in stereo, dulled by the air.
pub fn moving_voices() {
    for count in [26, 256, 2048] {
        let mut studio = Studio::new();
        studio.settings().max_voices = count;
        let plucked = Prototype::impact(&modal::string(16), Vec3::X * 0.37, Vec3::Y * 0.01);
        let sources: Vec<_> =
            (0..count).map(|_| studio.spawn(SoundEmitter::new(plucked.clone()))).collect();
        let fly = |studio: &mut Studio, time: f64| {
            for (index, &source) in sources.iter().enumerate() {
                let (radius, speed) =
                    (5.0 + (index * 7 % 26) as f32 * 2.0, 3.0 + (index % 13) as f32 * 2.0);
                let place = Quat::from_rotation_y(index as f32 + speed * time as f32 / radius)
                    * Vec3::X
                    * radius;
                studio.insert(source, Transform::from_translation(place + vec3(9.0, 2.0, 0.0)));
            }
        };
        report("moving, 16 modes each", costs(&mut studio, fly));
    }
}

pub fn contacts() {
    for (what, count, speed) in [
        ("100 balls roll", 100, 2.0),
        ("1000 balls roll", 1000, 2.0),
        ("1000 balls rest", 1000, 0.0),
    ] {
        let mut studio = Studio::new();
        studio.spawn((
            Collider::cuboid(50.0, 0.5, 50.0),
            SoundMaterial::stone(),
            Transform::from_xyz(0.0, -2.5, 0.0),
        ));
        for index in 0..count {
            let ball = studio.body(
                Collider::ball(0.1),
                1.0,
                vec3((index % 32) as f32 - 19.0, -1.9, (index / 32) as f32),
            );
            let velocity =
                Velocity { linear: Vec3::X * speed, angular: Vec3::NEG_Z * speed * 10.0 };
            studio.insert(ball, (SoundMaterial::steel(), SoundBody::shell(0.002), velocity));
        }
        report(what, costs(&mut studio, |_, _| {}));
    }
}

pub fn script() {
    let mut text = String::new();
    for thread in 0..32 {
        let [near, far] = if thread % 2 == 0 { [0.1, 0.9] } else { [0.9, 0.1] };
        writeln!(
            text,
            "start {thread} 0 0.1 {near} 0.1 {}1 steel_string\nend {thread} 10 0.1 {far} 0.1 {far}",
            near
        )
        .unwrap();
    }
    let script = SoundScript::from_bytes(text.as_bytes(), "", |_| unreachable!()).unwrap();
    let seconds = milliseconds(|| _ = black_box(script.render())) / 1e3;
    println!("32 gliding stereo threads: {:.0}x real time", script.seconds() / seconds);
}
