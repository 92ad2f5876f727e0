//! Plugins may be added in any order.

use std::time::Duration;

use bevy::{ecs::system::RunSystemOnce, prelude::*, time::TimeUpdateStrategy};
use bevy_loam::{links::*, prelude::*, terrain::Ground};
use bevy_rapier3d::prelude::*;
use proptest::prelude::*;

macro_rules! adders {
    ($($plugin:expr),*) => { &[$(|app| _ = app.add_plugins($plugin)),*] };
}

const PLUGINS: &[fn(&mut App)] = adders![
    MinimalPlugins,
    AssetPlugin { watch_for_changes_override: Some(false), ..default() },
    TransformPlugin,
    RapierPhysicsPlugin::<NoUserData>::default(),
    TerrainPlugin,
    WindPlugin,
    GasPlugin,
    PlantPlugin,
    TexturePlugin,
    SkinPlugin,
    SoundPlugin,
    SavePlugin,
    DustPlugin,
    SprayDriftPlugin,
    TrackFillingPlugin,
    RootingPlugin,
    TramplingPlugin,
    TerrainSoundPlugin,
    WindSoundPlugin,
    PlantSoundPlugin,
    TextureLookPlugin,
    BodyWakePlugin
];

/// The ground's hash, the blobs, and the ages of the plants.
fn play(order: &[usize]) -> (u64, usize, f64) {
    let mut app = App::new();
    order.iter().for_each(|it| PLUGINS[*it](&mut app));
    app.insert_resource(TimeUpdateStrategy::ManualDuration(Duration::from_millis(16)));
    app.finish();
    app.cleanup();
    super::level::spawn(&mut app, Transform::IDENTITY);
    (0..40).for_each(|_| app.update());
    let read = |terrain: Single<Entity, With<Terrain>>,
                grounds: TerrainQuery,
                gas: GasQuery,
                plants: Query<&Plant>| {
        assert!(grounds.height_at(Vec2::NEG_X).unwrap() < -0.003, "the ball has left no rut");
        let ages = plants.iter().map(|it| it.age).filter(|it| *it < 1.0).fold(0.0, f64::max);
        (grounds.with_ground(*terrain, Ground::state_hash).unwrap(), gas.blobs().count(), ages)
    };
    app.world_mut().run_system_once(read).unwrap()
}

#[test]
fn every_order_of_the_plugins_gives_the_same_game() {
    let mut order = Vec::from_iter(0..PLUGINS.len());
    let usual = play(&order);
    assert!(usual.1 > 100 && usual.2 > 0.0, "{usual:?}");
    order.reverse();
    assert_eq!(play(&order), usual);
    proptest!(crate::input::seeded(8), |(order in Just(order).prop_shuffle())| prop_assert_eq!(play(&order), usual));
}
