//! Scripts: by hand, through `loam mix`, in a game, and recorded from one.

use std::{f64::consts::TAU, fs, path::Path, process::Command};

use bevy::prelude::*;
use bevy_loam::{
    SourceError,
    prelude::*,
    sound::{ScriptRecorder, SoundClip, SoundDiagnostics, SoundScript, WavFormat},
};
use bevy_rapier3d::prelude::*;
use proptest::prelude::*;

use super::{analysis::*, listening::*};
use crate::world::{TestWorld, Timestep, assert_within};

fn save_tone(path: &Path, hertz: f64, rate: u32) {
    let samples: Vec<f32> = (0..4 * rate)
        .map(|it| 0.5 * (TAU * hertz * f64::from(it) / f64::from(rate)).sin() as f32)
        .collect();
    SoundClip::new(samples, 1, rate).unwrap().save_wav(path, WavFormat::Float32).unwrap();
}

/// Mixes `text`, beside a `tone.wav` that is four seconds long.
fn mix(text: &str, hertz: f64, rate: u32) -> [Vec<f32>; 2] {
    let folder = tempfile::tempdir().unwrap();
    save_tone(&folder.path().join("tone.wav"), hertz, rate);
    fs::write(folder.path().join("test.sounds"), text).unwrap();
    channels(&SoundScript::open(folder.path().join("test.sounds")).unwrap().render().unwrap())
}

fn parse(bytes: impl AsRef<[u8]>) -> Result<SoundScript, SourceError> {
    SoundScript::from_bytes(bytes.as_ref(), "test.sounds", |_| {
        Err(std::io::ErrorKind::NotFound.into())
    })
}

#[test]
fn what_is_sent_at_a_time_arrives_after_that_times_delay_and_gain() {
    let text = "end 7 2.5  0.2 0.7  1 0.05 # any order\n\n  START 7 0.5  1 0.1  0.5 0.25 tone.wav";
    for rate in [48_000, 44_100, 96_000, 8000] {
        let heard = mix(text, 1000.0, rate);
        assert_eq!(heard[0].len(), 153_600);
        for (sound, (gains, delays)) in
            heard.iter().zip([([1.0, 0.2], [0.1, 0.7]), ([0.5, 1.0], [0.25, 0.05])])
        {
            let (first, last) = (0.5 + delays[0], 2.5 + delays[1]);
            let exact = |index: usize| {
                let share = (1.0 + index as f64 / RATE - first) / (last - first);
                0.5 * (gains[0] + share * (gains[1] - gains[0]))
                    * (TAU * 1000.0 * 2.0 * share).sin()
            };
            let error = error_db(during(sound, 1.0, 2.5), exact);
            assert!(error < -85.0, "{error} dB at {rate} Hz");
            assert_eq!(peak(during(sound, 0.0, first - 0.01)), 0.0);
            assert_eq!(peak(during(sound, last, 3.2)), 0.0);
        }
    }
}

#[test]
fn a_plain_thread_copies_its_file() {
    let [left, right] = mix("start a 0.25 1 0 -0.5 0.5 tone.wav", 21_000.0, 48_000);
    let tone = |index: usize| 0.5 * (TAU * 21_000.0 * index as f64 / RATE).sin();
    assert!(error_db(during(&left, 0.25, 4.25), tone) < -100.0);
    assert!(error_db(during(&right, 0.75, 4.75), |it| -0.5 * tone(it)) < -100.0);
}

#[test]
fn resampling_is_band_limited() {
    // A delay that falls by half a second in each doubles the pitch.
    let doubled = "start 1 0 1 1 1 1 tone.wav\nend 1 2 1 0 1 0";
    let quarter_up = "start 1 0 1 0.5 1 0.5 tone.wav\nend 1 2.5 1 0 1 0";
    let halved = "start 1 0 1 0 1 0 tone.wav\nend 1 1 1 1 1 1";
    let plain = "start 1 0 1 0 1 0 tone.wav";
    for (text, hertz, rate) in [
        (doubled, 12_500.0, 48_000),
        (doubled, 20_000.0, 48_000),
        (quarter_up, 20_000.0, 48_000),
        (plain, 30_000.0, 96_000),
    ] {
        let alias = decibels(peak(during(&mix(text, hertz, rate)[0], 1.1, 1.9)) / 0.5);
        assert!(alias < -80.0, "{hertz} Hz folds back at {alias} dB");
    }
    for (text, hertz, heard) in [(doubled, 9000.0, 18_000.0), (halved, 20_000.0, 10_000.0)] {
        let [sound, _] = mix(text, hertz, 48_000);
        assert_within(amplitude(during(&sound, 1.1, 1.9), heard), 0.5, 0.001, "amplitude");
        assert!(Spectrum::of(during(&sound, 1.1, 1.9)).impurity_db(heard, 10.0) < -80.0);
    }
}

#[test]
fn every_preset_is_audible_and_below_full_scale() {
    let materials = ["wood", "steel", "ceramic", "glass", "plastic", "stone"];
    let struck = materials.iter().flat_map(|it| {
        ["", "_string", "_bar", "_plate", "_shell", "_solid"].map(|form| format!("{it}{form}"))
    });
    let others =
        ["siren", "bee", "air", "friction", "stick_slip", "rolling", "crunch", "squelch", "squeak"];
    for name in struck.chain(others.map(String::from)) {
        let clip =
            parse(format!("start 1 0 1 0 1 0 {name}\nend 1 1 1 0 1 0")).unwrap().render().unwrap();
        println!("{name}: peak {}, rms {}", peak(clip.samples()), rms(clip.samples()));
        assert!((0.1..0.98).contains(&peak(clip.samples())), "{name}: {}", peak(clip.samples()));
    }
}

#[test]
fn faults_are_named_with_their_line_and_column() {
    const START: &str = "start 1 1 1 0.5 1 0.5 siren\n";
    for (text, line, column, words) in [
        ("begin 1 0 1 0 1 0 wood".to_owned(), 1, 1, "`start`, `key` or `end`"),
        ("start 1 0 1 0 1".into(), 1, 16, "DELAY_RIGHT is missing"),
        ("start 1 0 1 0 1 0 # wood".into(), 1, 19, "needs a prototype"),
        ("start 1 0,5 1 0 1 0 wood".into(), 1, 9, "no comma"),
        ("start 1 0 NaN 0 1 0 wood".into(), 1, 11, "GAIN_LEFT is NaN"),
        ("start 1 1e9 1 0 1 0 wood".into(), 1, 9, "to 10800"),
        ("start 1 0 1 -1 1 0 wood".into(), 1, 13, "DELAY_LEFT is -1"),
        ("start 1 0 1 0 1 0 wod".into(), 1, 19, "wood, steel"),
        ("\nstart 1 0 1 0 1 0 no such.wav".into(), 2, 19, "cannot read `no such.wav`"),
        (START.into(), 1, 1, "needs an `end`"),
        (format!("{START}key 2 1 1 0 1 0"), 2, 1, "thread 2 has no `start`"),
        (format!("{START}end 1 0.5 1 0 1 0"), 2, 1, "has not started"),
        (format!("{START}{START}"), 2, 1, "starts twice"),
        (format!("{START}end 1 2 1 0 1 0\nkey 1 3 1 0 1 0"), 3, 1, "has ended"),
        (format!("{START}end 1 1.1 1 0 1 0"), 2, 1, "would arrive before"),
        (format!("{START}end 1 1.51 1 0 1 0"), 2, 1, "over 16 times"),
        (format!("{START}key 1 2 1 0 1 0\nkey 1 2 0 0 1 0"), 3, 1, "two keys"),
        (format!("{START}end 1 2 1 0 1 0 bee"), 2, 17, "only a `start`"),
        (
            (0..4001).map(|it| format!("start {it:04} 0 1 0 1 0 wood\n")).collect(),
            4001,
            1,
            "at once",
        ),
    ] {
        let error = parse(text).unwrap_err();
        assert!(error.message().contains(words), "{error}");
        assert_eq!((error.line(), error.column()), (line, column), "{error}");
    }
}

#[test]
fn encodings_line_ends_and_the_order_of_lines_change_nothing() {
    let text = "# café\nstart 1 0 1 0 1 0 friction\nstart 2 0 1 0 1 0 air\nend 1 0.1 0 0 1 0\nend 2 0.1 1 0 0 0\n";
    let utf16: Vec<u8> =
        [0xFEFF].into_iter().chain(text.encode_utf16()).flat_map(u16::to_le_bytes).collect();
    let latin = text.chars().map(|it| it as u8).collect();
    let reversed = text.lines().rev().collect::<Vec<_>>().join("\n").into_bytes();
    for bytes in [
        utf16,
        latin,
        reversed,
        format!("\u{feff}{}", text.replace('\n', "\r\n").replace(' ', "\t")).into_bytes(),
    ] {
        assert_eq!(parse(bytes).unwrap().render().unwrap(), parse(text).unwrap().render().unwrap());
    }
}

proptest! {
    #![proptest_config(ProptestConfig { failure_persistence: None, rng_seed: proptest::test_runner::RngSeed::Fixed(3), ..default() })]

    #[test]
    fn any_text_is_a_script_or_an_error(text in "((start|key|end|é|#) [12] ((0|0\\.0[0-9]|-1|1e-9|\"|é) ){3,6}(wood|air|\"a|b\\.wav)?\n){0,4}") {
        match parse(&text) {
            Ok(script) => prop_assert!(peak(script.render().unwrap().samples()) < 1.0),
            Err(error) => prop_assert!(error.to_string().contains("test.sounds")),
        }
    }

    #[test]
    fn any_delays_mix_to_finite_sound(steps in prop::collection::vec((0.0..0.05_f64, -0.93..30.0_f64, -2.0..2.0_f64), 1..8)) {
        let (mut time, mut delay, mut text) = (0.0, 0.4, "start 1 0 1 0.4 1 0 siren\n".to_owned());
        for (index, (seconds, slope, gain)) in steps.iter().enumerate() {
            (time, delay) = (time + seconds, delay + slope * seconds);
            text += &format!("{} 1 {time} {gain} {delay} 1 0\n", if index + 1 == steps.len() { "end" } else { "key" });
        }
        prop_assert!(parse(text).unwrap().render().unwrap().samples().iter().all(|it| it.abs() < 1.0));
    }
}

#[test]
fn loam_mix_writes_48_khz_stereo_and_a_failure_keeps_the_old_file() {
    let folder = tempfile::tempdir().unwrap();
    let (script, out) = (folder.path().join("in/song.txt"), folder.path().join("out.wav"));
    fs::create_dir_all(folder.path().join("in/my tones")).unwrap();
    save_tone(&folder.path().join("in/my tones/a.wav"), 440.0, 44_100);
    let loam = |text: &str| {
        fs::write(&script, text).unwrap();
        Command::new(env!("CARGO_BIN_EXE_loam"))
            .arg("mix")
            .arg(&script)
            .arg("--out")
            .arg(&out)
            .output()
            .unwrap()
    };
    assert!(loam("start 1 0 1 0 0.5 0 my tones\\a.wav\nend 1 1 1 0 0.5 0").status.success());
    let written = fs::read(&out).unwrap();
    let [left, right] = channels(&SoundClip::from_wav(&written).unwrap());
    assert_eq!(left.len(), 48_000);
    assert_within(amplitude(&left, 440.0), 0.5, 0.001, "left");
    assert_within(amplitude(&right, 440.0), 0.25, 0.001, "right");

    let failure = loam("start 1 0 1 0 1 0 song.txt");
    let message = String::from_utf8(failure.stderr).unwrap();
    assert!(
        failure.status.code() == Some(1)
            && message.contains("song.txt:1:19")
            && message.contains("WAV"),
        "{message}"
    );
    assert!(
        !loam("start 1 0 1 0 1 0 ../out.wav").status.success(),
        "it would overwrite its source"
    );
    assert_eq!(fs::read(&out).unwrap(), written);
}

#[test]
fn a_game_plays_scripts_and_materials_from_its_assets() {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("music")).unwrap();
    save_tone(&folder.path().join("music/tone.wav"), 1000.0, 48_000);
    let text =
        "start 1 0.1 1 0 0 0.01 tone.wav\nend 1 0.6 0 0.02 1 0\nstart 2 0.4 0.5 0 0.5 0 wood";
    fs::write(folder.path().join("music/song.sounds"), text).unwrap();
    fs::write(folder.path().join("lead.sound.ron"), "(density: 11340.0)").unwrap();
    let assets = AssetPlugin { file_path: folder.path().display().to_string(), ..default() };
    let mut studio = Studio::around(TestWorld::with_assets(Timestep::Default, assets));
    let server = studio.world().resource::<AssetServer>().clone();
    let (script, body) = (
        server.load("music/song.sounds"),
        studio.spawn(SoundMaterialFile(server.load("lead.sound.ron"))),
    );
    studio.run_until(|it| {
        server.is_loaded(&script) && it.get::<SoundMaterial>(body).density == 11_340.0
    });

    studio.stereo();
    studio.add_observer(|done: On<SoundFinished>, mut commands: Commands| {
        commands.entity(done.entity).despawn()
    });
    let player = studio.spawn(ScriptPlayer(script));
    studio.run_for(1.0);
    for (played, mixed) in studio.stereo().iter().zip(mix(text, 1000.0, 48_000)) {
        let error = error_db(&played[800..][..24_000], |it| mixed[it].into());
        assert!(error < -50.0, "{error} dB");
    }
    assert!(studio.world().get_entity(player).is_err());
}

#[test]
fn a_recorded_scene_mixes_to_what_its_microphone_heard() {
    let mut studio = Studio::clear();
    studio.settings().occlusion = false;
    let (microphone, recorder) = (studio.microphone, studio.spawn(ScriptRecorder::default()));
    studio.insert(microphone, Microphone::stereo());
    let car = studio.spawn(SoundEmitter::new(Prototype::siren()));
    studio.spawn((Reflector::new(Vec2::splat(50.0)), Transform::from_xyz(0.0, 0.0, -20.0)));
    studio.spawn((
        Collider::cuboid(9.0, 0.5, 9.0),
        SoundMaterial::wood(),
        Transform::from_xyz(0.0, -3.5, 0.0),
    ));
    let block = studio.body(Collider::cuboid(0.2, 0.05, 0.1), 2.0, vec3(-2.0, -2.0, 1.0));
    studio.insert(block, (SoundMaterial::wood(), Velocity::linear(Vec3::X * 3.0)));
    let mut most_paths = 0;
    studio.run(2.0, Frames::Even(60.0), |it, time| {
        it.insert(car, Transform::from_xyz(25.0 * (time as f32 - 1.0), 0.0, -8.0));
        most_paths =
            if time > 0.1 { most_paths.max(it.gauge(&SoundDiagnostics::PATHS)) } else { 0 };
    });

    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("take #1.sounds");
    studio.world().get::<ScriptRecorder>(recorder).unwrap().save(&path).unwrap();
    let script = SoundScript::open(&path).unwrap();
    assert!(script.thread_count() >= most_paths && most_paths >= 6);
    for (heard, mixed) in studio.stereo().iter().zip(channels(&script.render().unwrap())) {
        let error = error_db(during(&mixed, 0.0, 1.95), |it| heard[it].into());
        println!("{error} dB");
        assert!(error < -45.0, "{error} dB");
    }
}

#[test]
fn sound_material_files_may_omit_fields_and_faults_are_placed() {
    assert_eq!(SoundMaterial::from_ron(b"()", "a").unwrap(), SoundMaterial::wood());
    let error = SoundMaterial::from_ron(b"(\n  densty: 1.0)", "a").unwrap_err();
    assert!(error.message().contains("`density`") && error.line() == 2, "{error}");
    let error = SoundMaterial::from_ron(b"(\n\n  poisson_ratio: 0.7)", "a").unwrap_err();
    assert_eq!((error.line(), error.column()), (3, 3), "{error}");
}

#[test]
fn a_tape_that_starts_late_joins_a_script_in_its_place() {
    let mut studio = Studio::new();
    let script = parse("start 1 0 1 0.2 1 0.2 siren\nend 1 4 0.2 0.3 0.2 0.3").unwrap();
    let handle = studio.world_mut().resource_mut::<Assets<SoundScript>>().add(script);
    studio.spawn(ScriptPlayer(handle));
    studio.run_for(1.0);
    let late = studio.spawn(bevy_loam::sound::SoundTape::default());
    studio.run_for(1.0);
    let ([whole, _], [part, _]) = (studio.stereo(), channels(&studio.clip_of(late)));
    assert!(error_db(&part[960..], |it| whole[48_960 + it].into()) < -60.0);
}

#[test]
fn a_recorded_camera_cut_gets_an_excerpt_of_its_own() {
    let mut studio = Studio::clear();
    let (microphone, recorder) = (studio.microphone, studio.spawn(ScriptRecorder::default()));
    studio.spawn((SoundEmitter::new(Prototype::siren()), Transform::from_xyz(5.0, 0.0, 0.0)));
    studio.run(3.0, Frames::Even(60.0), |it, time| {
        it.insert(microphone, Transform::from_xyz(0.0, 0.0, if time < 2.5 { 0.0 } else { 4.0 }))
    });
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("cut.sounds");
    studio.world().get::<ScriptRecorder>(recorder).unwrap().save(&path).unwrap();
    let script = SoundScript::open(&path).unwrap();
    assert!(script.files()[1].ends_with("_2.wav"), "{:?}", script.files());
    let ([heard, _], [mixed, _]) = (studio.stereo(), channels(&script.render().unwrap()));
    assert!(error_db(during(&mixed, 2.55, 2.95), |it| heard[122_400 + it].into()) < -60.0);
}
