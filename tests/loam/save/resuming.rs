//! A world that is loaded carries on as the one that was saved.

use std::path::Path;

use bevy::prelude::*;
use bevy_loam::{
    prelude::*,
    terrain::{Ground, TerrainDiagnostics},
};

use super::{
    keep,
    level::{Level, PIT},
    load, save,
};
use crate::world::{TestWorld, Timestep};

#[test]
fn six_hundred_steps_after_loading_are_those_without_the_save() {
    let mut unbroken = Level::at(0, 0);
    unbroken.play(900);
    let expected = unbroken.state();

    let mut level = Level::at(0, 0);
    level.play(300);
    let (stats, volumes) = (level.ground(Ground::stats), level.ground(Ground::volumes));
    assert!(
        stats.particles > 0
            && stats.slipping_blocks > 0
            && stats.packed_tiles > 0
            && volumes.stuck > 0.0,
        "{stats:?}"
    );
    assert!(level.get::<BucketLoad>(level.actors[4]).volume() > 0.05);
    keep(&mut level, b"score: 7".into());
    let bytes = save(&mut level, SaveWorld::to_bytes()).unwrap();
    println!("{} bytes for {} in memory", bytes.len(), stats.track_bytes + stats.earthwork_bytes);
    level.play(600);
    assert_eq!(level.state(), expected, "saving changed the world");

    let mut fresh = Level::at(300, 13);
    assert_eq!(load(&mut fresh, LoadWorld::from_bytes(bytes.clone())).unwrap(), b"score: 7");
    fresh.play(600);
    assert_eq!(fresh.state(), expected, "in a new app");

    level.step = 300;
    level.place_actors();
    level.update();
    load(&mut level, LoadWorld::from_bytes(bytes)).unwrap();
    level.play(600);
    assert_eq!(level.state(), expected, "in the same app, later");
}

#[test]
fn the_state_is_that_of_the_frame_of_the_request_while_the_game_runs_on() {
    let mut level = Level::at(0, 0);
    level.play(299);
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("new folder/quick.loam");
    level.world_mut().trigger(SaveWorld::to_file(&path));
    level.play(1);
    let expected = level.state();
    level.play(30);
    level.run_until(|_| path.exists());
    let mut fresh = Level::at(300, 0);
    load(&mut fresh, LoadWorld::from_file(&path)).unwrap();
    // The wind is worked out anew at the start of a frame.
    assert_eq!(fresh.state()[..4], expected[..4]);
}

#[test]
fn tracks_fade_alike_after_loading_when_memory_is_short() {
    let start = || {
        let mut world = TestWorld::new(Timestep::Default);
        world.spawn((Terrain::flat(Vec2::splat(400.0)).with_memory_budget(4_000_000), Soil::mud()));
        let ball = world.spawn((Imprinter::default(), bevy_rapier3d::prelude::Collider::ball(0.5)));
        (world, ball)
    };
    let roll = |(world, ball): &mut (TestWorld, Entity), steps: std::ops::Range<u32>| {
        for step in steps {
            let at = Vec2::from_angle(step as f32 / 500.0) * 100.0;
            world.insert(*ball, Transform::from_xyz(at.x, 0.42, at.y));
            world.update();
        }
    };
    let (mut first, mut second) = (start(), start());
    roll(&mut first, 0..1500);
    assert_eq!(
        first.0.height(100.0 * 0.1_f32.cos(), 100.0 * 0.1_f32.sin()),
        0.0,
        "nothing has faded"
    );
    let bytes = save(&mut first.0, SaveWorld::to_bytes()).unwrap();
    roll(&mut second, 1499..1500);
    load(&mut second.0, LoadWorld::from_bytes(bytes)).unwrap();
    [&mut first, &mut second].into_iter().for_each(|it| roll(it, 1500..2100));
    assert_eq!(first.0.ground(Ground::state_hash), second.0.ground(Ground::state_hash));
    let bytes = second
        .0
        .world()
        .resource::<bevy::diagnostic::DiagnosticsStore>()
        .get_measurement(&TerrainDiagnostics::TRACK_BYTES)
        .unwrap()
        .value;
    assert!(bytes <= 4e6);
}

#[test]
fn plants_come_back_and_newer_ones_go_unless_they_are_unsaved() {
    let mut level = Level::at(0, 0);
    level.play(200);
    let (bytes, before) = (save(&mut level, SaveWorld::to_bytes()).unwrap(), level.state());
    let flower = level.flower;
    let shape = |level: &mut Level, plant| {
        level.world_mut().resource_mut::<Time<Virtual>>().pause();
        level.run_until(|it| it.run(move |plants: PlantQuery| plants.is_ready(plant)));
        level.run(move |plants: PlantQuery| plants.bounds(plant).unwrap())
    };
    let thirsty = shape(&mut level, flower);
    let picked =
        level.run(|plants: Query<Entity, With<Plant>>| Vec::from_iter(plants.iter().step_by(3)));
    picked.into_iter().chain([flower]).for_each(|it| _ = level.world_mut().try_despawn(it));
    let (newer, kept) = (
        level.spawn(Plant::from(Species::Shrub)),
        level.spawn((Plant::from(Species::Shrub), Unsaved)),
    );

    load(&mut level, LoadWorld::from_bytes(bytes)).unwrap();
    assert!(level.world().get_entity(newer).is_err() && level.world_mut().despawn(kept));
    assert_eq!(level.state(), before);
    let flower = level.run(|it: Single<Entity, (With<Plant>, With<Name>)>| *it);
    assert_eq!(shape(&mut level, flower), thirsty);
}

#[test]
fn a_potted_plant_that_was_moved_is_put_back_and_one_that_went_is_still_potted() {
    let mut world = TestWorld::flat(Timestep::Default, Soil::sand());
    let [moved, lost] = [Species::Fern, Species::Grass]
        .map(|it| world.spawn((Plant::from(it), Potted, Transform::from_xyz(1.0, 2.0, 3.0))));
    let bytes = save(&mut world, SaveWorld::to_bytes()).unwrap();
    world.insert(moved, Transform::from_xyz(5.0, 5.0, 5.0));
    world.world_mut().despawn(lost);
    load(&mut world, LoadWorld::from_bytes(bytes)).unwrap();
    world.run_for(0.1);
    assert_eq!(world.position(moved), vec3(1.0, 2.0, 3.0));
    let places = world.run(|all: Query<&Transform, With<Plant>>| {
        Vec::from_iter(all.iter().map(|it| it.translation))
    });
    assert_eq!(places, [vec3(1.0, 2.0, 3.0); 2]);
}

#[test]
fn a_blade_that_is_not_put_back_cuts_nothing_on_loading() {
    let mut world = TestWorld::flat(Timestep::Default, Soil::loam());
    let blade = world.spawn((Blade::new(1.0, 0.5), Transform::from_xyz(0.0, -0.1, 0.0)));
    world.run_for(0.1);
    let bytes = save(&mut world, SaveWorld::to_bytes()).unwrap();
    world.each_frame(1.0, |world, done| {
        world.insert(blade, Transform::from_xyz(0.0, -0.1, -2.0 * done))
    });
    assert!(world.height(0.0, -1.0) < -0.05);
    load(&mut world, LoadWorld::from_bytes(bytes)).unwrap();
    world.run_for(0.1);
    assert_eq!(world.height(0.0, -1.0), 0.0);
}

#[test]
fn a_save_that_is_under_way_is_finished_when_the_app_exits() {
    let (mut level, folder) = (Level::at(0, 0), tempfile::tempdir().unwrap());
    level.play(100);
    let path = folder.path().join("last.loam");
    level.world_mut().trigger(SaveWorld::to_file(&path));
    level.world_mut().write_message(AppExit::Success);
    level.update();
    load(&mut Level::at(0, 0), LoadWorld::from_bytes(std::fs::read(path).unwrap())).unwrap();
}

/// The fixture is `Level` at step 300, as the first release wrote it. It must never be made anew.
#[test]
fn a_file_of_version_one_opens() {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/version-1.loam");
    assert_eq!(std::fs::read(&path).unwrap()[..6], *b"LOAM\x01\0");
    let mut level = Level::at(300, 0);
    assert_eq!(load(&mut level, LoadWorld::from_file(path)).unwrap(), b"the game's own");

    assert!((level.height(PIT.x, PIT.y) + 0.5).abs() < 1e-4);
    // The ball, of radius 0.4 m and 0.37 m up, was here at step 300.
    let ball = Vec2::from_angle(5.5) * 3.25;
    assert!((level.height(ball.x, ball.y) + 0.03).abs() < 2e-3);
    assert!(
        level.height(0.0, -8.0) > 0.3 && level.get::<BucketLoad>(level.actors[4]).volume() > 0.05
    );
    // Five seconds on sand of fertility 0.8, at 0.6 of the pace for being dry.
    let flower = level.flower;
    assert!((level.get::<Plant>(flower).age - 5.0 * 0.8 * 0.6).abs() < 0.02);
    assert_eq!(level.get::<PlantInputs>(flower).get("water"), Some(0.2));
    let [uprooted, crushed] = level.run(|plants: Query<Entity, With<Plant>>, query: PlantQuery| {
        let all = Vec::from_iter(plants.iter().filter_map(|it| query.condition(it)));
        [
            all.iter().filter(|it| it.uprooted).count(),
            all.iter().filter(|it| it.lean.length() > 1.0).count(),
        ]
    });
    assert!(uprooted == 1 && crushed > 3, "{uprooted} and {crushed}");
    let oldest = level.run(|gas: GasQuery| gas.blobs().map(|it| it.1.age).fold(0.0, f32::max));
    assert!((oldest - 5.0).abs() < 0.05, "{oldest}");
    level.play(60);
}
