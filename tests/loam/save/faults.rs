//! Bad files are refused, and leave the world as it was.

use std::{
    io::{BufRead, BufReader},
    process::{Command, Stdio},
    time::Duration,
};

use bevy::prelude::*;
use bevy_loam::{prelude::*, save::SaveError};
use proptest::{prelude::*, test_runner::TestRunner};

use super::{
    keep,
    level::{Level, TERRAIN_SIZE},
    load, save,
};
use crate::world::{TestWorld, Timestep};

const FIXTURE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/version-1.loam");

/// The body of a save or a delta, read as `docs/save-format.md` says.
pub fn body_of(bytes: &[u8]) -> Vec<u8> {
    miniz_oxide::inflate::decompress_to_vec(&bytes[18..]).unwrap()
}

pub fn sealed(magic: &[u8], length: usize, body: &[u8]) -> Vec<u8> {
    let stored = miniz_oxide::deflate::compress_to_vec(body, 0);
    let header =
        [magic, &[1, 0], &(length as u32).to_le_bytes(), &(stored.len() as u32).to_le_bytes()]
            .concat();
    [&header[..], &crc32fast::hash(&[&header[..], &stored].concat()).to_le_bytes(), &stored]
        .concat()
}

#[test]
fn a_bad_file_gives_a_clear_error_and_changes_nothing() {
    let good = std::fs::read(FIXTURE).unwrap();
    let mut level = Level::at(0, 0);
    level.play(100);
    let before = level.state();
    let mut refuses = |request: LoadWorld, words: &str| {
        let error = load(&mut level, request).unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
        assert_eq!(level.state(), before);
    };
    let changed = |at: usize, bits: u8| {
        let mut bytes = good.clone();
        bytes[at] ^= bits;
        LoadWorld::from_bytes(bytes)
    };
    for length in [0, 3, 17, 18, good.len() / 2, good.len() - 1] {
        refuses(LoadWorld::from_bytes(&good[..length]), "truncated");
    }
    for at in (6..10).chain(14..30).chain((30..good.len()).step_by(good.len() / 40)) {
        refuses(changed(at, 4), "checksum");
    }
    refuses(changed(4, 3), "version 2, which is newer");
    refuses(changed(0, 1), "not a save");
    refuses(LoadWorld::from_bytes([&good[..], b"\n"].concat()), "corrupted");
    refuses(LoadWorld::from_bytes(sealed(b"LOAM", 1 << 30, &[])), "too large");
    refuses(LoadWorld::from_bytes(sealed(b"LOAM", 3, &[0xff; 3])), "not in the format");
    refuses(LoadWorld::from_bytes(sealed(b"LOAM", 1 << 28, &[0; 99])), "too long for the file");
    refuses(LoadWorld::from_file("no such file.loam"), "No such file");
}

#[test]
fn a_save_of_another_level_is_refused() {
    for (name, size, height, words) in [
        ("field", TERRAIN_SIZE, 0.5, "another shape"),
        ("moor", TERRAIN_SIZE, 0.0, "no terrain \"field\""),
        ("field", 30.0, 0.0, "24 × 24 m in cells of 0.02 m, not 30 × 30 m"),
    ] {
        let mut world = TestWorld::new(Timestep::Default);
        world.spawn((
            Name::new(name),
            Terrain::from_fn(Vec2::splat(size), move |_| height).with_cell_size(0.02),
        ));
        let plant = world.spawn(Plant::from(Species::Grass));
        let error = load(&mut world, LoadWorld::from_file(FIXTURE)).unwrap_err();
        assert!(
            matches!(error, SaveError::Mismatch(_)) && error.to_string().contains(words),
            "{error}"
        );
        assert!(world.world().get_entity(plant).is_ok());
    }
}

#[test]
fn a_save_that_cannot_be_written_says_so() {
    let folder = tempfile::tempdir().unwrap();
    let outcome = save(&mut TestWorld::new(Timestep::Default), SaveWorld::to_file(folder.path()));
    assert!(matches!(outcome, Err(SaveError::Io(_))));
}

#[test]
fn nonsense_under_a_right_checksum_is_refused_or_harmless() {
    let mut level = Level::at(0, 0);
    level.play(40);
    level.step = 280;
    level.play(10);
    let body = body_of(&save(&mut level, SaveWorld::to_bytes()).unwrap());
    let (level, outcomes) = (std::cell::RefCell::new(level), std::cell::RefCell::new([0; 2]));
    let cases = std::env::var("PROPTEST_CASES").map_or(300, |it| it.parse().unwrap());
    let config =
        ProptestConfig { cases, failure_persistence: None, max_shrink_iters: 0, ..default() };
    let mut runner = TestRunner::new_with_rng(
        config,
        proptest::test_runner::TestRng::deterministic_rng(default()),
    );
    let bytes = prop_oneof![any::<u8>(), Just(0), Just(0x7f), Just(0xff)];
    let result = runner.run(&prop::collection::vec((0..body.len(), bytes), 1..4), |changes| {
        let (mut body, level) = (body.clone(), &mut *level.borrow_mut());
        changes.into_iter().for_each(|(at, byte)| body[at] = byte);
        let before = level.ground(bevy_loam::terrain::Ground::state_hash);
        let is_refused =
            load(level, LoadWorld::from_bytes(sealed(b"LOAM", body.len(), &body))).is_err();
        prop_assert!(!is_refused || level.ground(bevy_loam::terrain::Ground::state_hash) == before);
        outcomes.borrow_mut()[usize::from(is_refused)] += 1;
        level.step = 290;
        level.play(if is_refused { 0 } else { 3 });
        Ok(())
    });
    result.unwrap();
    assert!(outcomes.borrow().iter().all(|it| *it > 10), "{outcomes:?}");
}

/// The test runs itself as a child, which saves again and again.
#[test]
fn a_process_that_is_killed_while_saving_leaves_a_whole_file() {
    const NAME: &str = "save::faults::a_process_that_is_killed_while_saving_leaves_a_whole_file";
    const TARGET: &str = "LOAM_TEST_SAVE_FOR_EVER";
    let mut world = TestWorld::new(Timestep::Default);
    let mut state = 1_u64;
    let noise = Vec::from_iter((0..4_000_000).map(|_| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (state >> 56) as u8
    }));
    if let Some(path) = std::env::var_os(TARGET) {
        keep(&mut world, noise);
        for _ in 0..1000 {
            save(&mut world, SaveWorld::to_file(&path)).unwrap();
            println!("saved");
        }
        return;
    }
    let folder = tempfile::tempdir().unwrap();
    let (path, draft) = (folder.path().join("world.loam"), folder.path().join("world.loam.part"));
    let interrupted = (0..40).filter(|_| {
        let mut command = Command::new(std::env::current_exe().unwrap());
        let mut child = command
            .args(["--exact", NAME, "--nocapture"])
            .env(TARGET, &path)
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
        assert!(lines.any(|it| it.unwrap().ends_with("saved")));
        while !draft.exists() && child.try_wait().unwrap().is_none() {
            std::thread::sleep(Duration::from_micros(100));
        }
        child.kill().and_then(|()| child.wait()).unwrap();
        assert!(load(&mut world, LoadWorld::from_file(&path)).unwrap() == noise);
        draft.exists()
    });
    assert_eq!(interrupted.take(3).count(), 3, "it was never caught in the middle of a file");
}
