//! The way out through kira, into an ALSA device that writes to pipes.
//!
//! ALSA reads its configuration once, from the environment, so each test runs again in a process of
//! its own. Reading a frame's worth from the pipes each frame makes the device keep the game's pace.

#![cfg(target_os = "linux")]

use std::{
    fs::{self, File},
    io::Read,
    path::PathBuf,
    process::Command,
};

use bevy::{log::LogPlugin, prelude::*};
use bevy_kira_audio::{Audio, AudioControl, AudioInstance, AudioPlugin, AudioSource};
use bevy_loam::{
    prelude::*,
    sound::{SoundDiagnostics, SoundOutput},
};
use bevy_rapier3d::prelude::*;
use stats_alloc::{INSTRUMENTED_SYSTEM, Region, Stats, StatsAlloc};

use super::{analysis::*, listening::*, mixing::*};
use crate::world::{TestWorld, Timestep, assert_within};

#[global_allocator]
static ALLOCATOR: &StatsAlloc<std::alloc::System> = &INSTRUMENTED_SYSTEM;

const FOLDER: &str = "LOAM_TEST_DEVICE";

/// Runs `test` in a new process, and returns what that logged. There, it returns `None`.
fn in_own_process(has_device: bool, test: impl FnOnce(Rig)) -> Option<String> {
    if let Some(folder) = std::env::var_os(FOLDER) {
        test(Rig::new(folder.into()));
        // The device's threads are blocked on their pipes, and would never be joined.
        std::process::exit(0);
    }
    let folder = tempfile::tempdir().unwrap();
    let pipe = format!("|p={}/$$.pipe; mkfifo $p; exec cat > $p", folder.path().display());
    let device = format!(
        r#"pcm.!default {{ type file; slave.pcm {{ type null }}; file "{pipe}"; format raw }}"#
    );
    fs::write(folder.path().join("alsa.conf"), if has_device { &device } else { "" }).unwrap();
    let output = Command::new(std::env::current_exe().unwrap())
        .args([std::thread::current().name().unwrap(), "--exact", "--nocapture"])
        .env(FOLDER, folder.path())
        .env("ALSA_CONFIG_PATH", folder.path().join("alsa.conf"))
        .env_remove("RUST_LOG")
        .output()
        .unwrap();
    let log = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    println!("{log}");
    assert!(output.status.success() && log.contains("running 1 test"));
    Some(log)
}

/// A game with `bevy_kira_audio`, and the left channel of each stream that is open.
struct Rig {
    studio: Studio,
    streams: Streams,
}

struct Streams {
    folder: PathBuf,
    open: Vec<(PathBuf, File, Vec<f32>)>,
}

impl Rig {
    fn new(folder: PathBuf) -> Self {
        let mut app = App::new();
        app.add_plugins((
            MinimalPlugins,
            LogPlugin::default(),
            AssetPlugin::default(),
            TransformPlugin,
            AudioPlugin,
        ));
        let mut studio = Studio::around(TestWorld::around(app, Timestep::Default));
        studio.settings().output = SoundOutput::Device;
        Self { studio, streams: Streams { folder, open: Vec::new() } }
    }

    /// The game's stream is the first, and ours is the second.
    fn connect(&mut self, count: usize) {
        while self.streams.open.len() < count {
            self.streams.wait_for_another();
            self.studio.update();
        }
        self.run(30);
    }

    fn run(&mut self, frames: usize) {
        (0..frames).for_each(|_| self.streams.frame(&mut self.studio));
    }

    fn take(&mut self, stream: usize) -> Vec<f32> {
        std::mem::take(&mut self.streams.open[stream].2)
    }

    fn play_music(&mut self) {
        let source = AudioSource::from(&Prototype::tone(440.0).bake(30.0).unwrap());
        let handle = self.studio.world_mut().resource_mut::<Assets<AudioSource>>().add(source);
        self.studio.world().resource::<Audio>().play(handle);
    }

    fn kira_assets(&self) -> [usize; 2] {
        let world = self.studio.world();
        [
            world.resource::<Assets<AudioSource>>().len(),
            world.resource::<Assets<AudioInstance>>().len(),
        ]
    }
}

impl Streams {
    fn wait_for_another(&mut self) {
        for _ in 0..6000 {
            let mut paths = fs::read_dir(&self.folder).unwrap().map(|it| it.unwrap().path());
            if let Some(path) = paths.find(|path| {
                path.extension().unwrap() == "pipe" && self.open.iter().all(|it| it.0 != *path)
            }) {
                return self.open.push((path.clone(), File::open(path).unwrap(), Vec::new()));
            }
            std::thread::sleep(std::time::Duration::from_millis(10));
        }
        panic!("no stream was opened");
    }

    fn frame(&mut self, studio: &mut Studio) {
        studio.update();
        for (_, pipe, left) in &mut self.open {
            let mut bytes = [0; 800 * 8];
            pipe.read_exact(&mut bytes).unwrap();
            left.extend(
                bytes.as_chunks::<4>().0.iter().step_by(2).map(|it| f32::from_le_bytes(*it)),
            );
        }
    }
}

/// A quarter of a second from where the sound begins.
fn from_onset(sound: &[f32]) -> &[f32] {
    let start = onset(sound, 0.02 * peak(sound));
    during(sound, start - 0.005, start + 0.25)
}

fn assert_same_impact(live: &[f32], offline: &[f32]) {
    let (live, offline) = (from_onset(live), from_onset(offline));
    assert_within(rms(live), rms(offline), 0.01, "level");
    let partials = Spectrum::of(&offline[2400..]).partials(40.0);
    assert!(partials.len() >= 3);
    for hertz in partials {
        assert_within(
            amplitude(live, hertz.into()),
            amplitude(offline, hertz.into()),
            0.03,
            "partial",
        );
    }
}

/// Rounds of a hundred new balls, each of its own size, that land and are despawned.
fn rain(studio: &mut Studio, rounds: usize, mut frame: impl FnMut(&mut Studio)) {
    let floor = studio.spawn((
        Collider::cuboid(30.0, 0.5, 30.0),
        SoundMaterial::stone(),
        Transform::from_xyz(0.0, -3.5, 0.0),
    ));
    for round in 0..rounds {
        let balls: Vec<_> = (0..100)
            .map(|index| {
                let radius = 0.05 + 1e-5 * (100 * round + index) as f32;
                let ball = studio.body(
                    Collider::ball(radius),
                    1.0,
                    vec3((index % 10) as f32, radius - 2.98, (index / 10) as f32),
                );
                studio.insert(ball, (SoundMaterial::wood(), Velocity::linear(Vec3::NEG_Y * 3.0)));
                ball
            })
            .collect();
        (0..4).for_each(|_| frame(studio));
        assert!(studio.gauge(&SoundDiagnostics::VOICES) >= 100, "every ball is heard");
        balls.into_iter().for_each(|it| _ = studio.world_mut().despawn(it));
    }
    studio.world_mut().despawn(floor);
    (0..150).for_each(|_| frame(studio));
    // Rapier's own lists keep megabytes, and it never clears one kind of message. Neither is ours.
    let world = studio.world_mut();
    let rapier =
        world.query_filtered::<Entity, With<DefaultRapierContext>>().single(world).unwrap();
    let empty = (
        RapierContextSimulation::default(),
        RapierContextColliders::default(),
        RapierRigidBodySet::default(),
    );
    studio.insert(rapier, empty);
    studio.insert_resource(Messages::<MassModifiedEvent>::default());
}

/// The first rain lets every list grow to its working size.
fn assert_ten_thousand_impacts_leave_nothing(
    studio: &mut Studio,
    mut frame: impl FnMut(&mut Studio),
) {
    // With this on, Bevy pools buffers between threads, and keeps more of them on a busy machine.
    studio.insert_resource(StaticTransformOptimizations::Disabled);
    rain(studio, 20, &mut frame);
    let entities = studio.world().entities().count_spawned();
    let counting = Region::new(ALLOCATOR);
    rain(studio, 100, &mut frame);
    let Stats { bytes_allocated, bytes_deallocated, .. } = counting.change();
    println!("{bytes_allocated} bytes were allocated, and {bytes_deallocated} freed");
    assert!(bytes_allocated > 50_000_000 && bytes_allocated < bytes_deallocated + 50_000);
    assert_eq!(studio.world().entities().count_spawned(), entities);
    for gauge in
        [SoundDiagnostics::VOICES, SoundDiagnostics::PATHS, SoundDiagnostics::DEVICE_VOICES]
    {
        assert_eq!(studio.gauge(&gauge), 0, "{gauge}");
    }
}

#[test]
fn the_device_carries_the_impact_that_the_tape_does() {
    in_own_process(true, |mut rig| {
        rig.connect(2);
        let bar = rig.studio.bar(Vec3::Z * 6.0);
        rig.studio.strike(bar, 0.5);
        rig.run(90);
        assert_same_impact(&rig.take(1), &rig.studio.stereo()[0]);
        assert_eq!(peak(&rig.take(0)), 0.0);
    });
}

#[test]
fn five_hundred_hits_neither_clip_nor_stop_the_music() {
    in_own_process(true, |mut rig| {
        rig.play_music();
        rig.connect(2);
        rig.run(30);
        rig.take(0);
        strike_500_bars(&mut rig.studio);
        rig.run(90);
        assert_limited_and_not_clipped(&rig.take(1));
        let music = rig.take(0);
        assert_within(amplitude(&music, 440.0), TONE, 0.01, "music");
        assert!(Spectrum::of(&music).impurity_db(440.0, 10.0) < -60.0);
    });
}

#[test]
fn the_device_follows_a_pause_and_slow_motion() {
    in_own_process(true, |mut rig| {
        rig.connect(2);
        rig.studio.tone(1000.0, Vec3::X * 2.0);
        let mut hear = |change: fn(&mut Time<Virtual>)| {
            change(&mut rig.studio.world_mut().resource_mut());
            rig.run(90);
            rig.take(1).split_off(48_000)
        };
        assert_within(amplitude(&hear(|_| {})[24_000..], 1000.0), TONE / 2.0, 0.01, "at first");
        assert_eq!(peak(&hear(|it| it.pause())), 0.0);
        assert_within(amplitude(&hear(|it| it.unpause()), 1000.0), TONE / 2.0, 0.01, "resumed");
        assert_within(
            Spectrum::of(&hear(|it| it.set_relative_speed(0.5))).strongest(),
            500.0,
            0.002,
            "slowed",
        );
    });
}

#[test]
fn ten_thousand_impacts_on_a_device_leave_nothing_behind() {
    in_own_process(true, |mut rig| {
        rig.studio.world.world_mut().despawn(rig.studio.tape);
        rig.connect(2);
        assert_ten_thousand_impacts_leave_nothing(&mut rig.studio, |studio| {
            rig.streams.frame(studio);
            rig.streams.open.iter_mut().for_each(|it| it.2.clear());
        });
        assert_eq!(rig.kira_assets(), [0, 0]);
    });
}

#[test]
fn a_device_that_stalls_is_caught_up_when_it_returns() {
    in_own_process(true, |mut rig| {
        rig.studio.world.world_mut().despawn(rig.studio.tape);
        rig.connect(2);
        rig.studio.tone(1000.0, Vec3::X * 2.0);
        rain(&mut rig.studio, 100, |it| it.update());
        rig.run(180);
        let sound = rig.take(1);
        assert_within(
            amplitude(&sound[sound.len() - 12_000..], 1000.0),
            TONE / 2.0,
            0.01,
            "the tone",
        );
        assert_eq!(rig.studio.gauge(&SoundDiagnostics::DEVICE_VOICES), 1);
    });
}

#[test]
fn with_no_device_there_is_one_warning_and_nothing_grows() {
    let log = in_own_process(false, |mut rig| {
        rig.studio.world.world_mut().despawn(rig.studio.tape);
        assert_ten_thousand_impacts_leave_nothing(&mut rig.studio, |it| it.update());
        assert_eq!(rig.kira_assets(), [0, 0]);
    });
    let ours =
        log.unwrap().lines().filter(|it| it.contains("WARN") && it.contains("bevy_loam")).count();
    assert_eq!(ours, 1);
}

#[test]
fn on_the_games_channel_impacts_play_and_are_cleared_away() {
    in_own_process(true, |mut rig| {
        rig.studio.settings().output = SoundOutput::Channel;
        rig.connect(1);
        let bar = rig.studio.bar(Vec3::Z * 6.0);
        rig.studio.strike(bar, 0.5);
        rig.run(180);
        assert_same_impact(&rig.take(0), &rig.studio.stereo()[0]);
        assert_eq!(rig.kira_assets(), [0, 0]);
    });
}
