//! The body of a save. A level that takes it plays on.

#![no_main]

use std::{cell::RefCell, time::Duration};

use bevy::{prelude::*, time::TimeUpdateStrategy};
use bevy_loam::{prelude::*, save::SaveError};
use bevy_loam_fuzz::{sealed, sow};

#[derive(Resource)]
struct Answer(Result<Vec<u8>, ()>);

thread_local! {
    static LEVEL: RefCell<App> = RefCell::new(level());
}

/// Something of everything that is saved, and little of each.
fn level() -> App {
    let mut app = App::new();
    app.add_plugins((MinimalPlugins, AssetPlugin::default(), TransformPlugin, LoamPlugins))
        .init_asset::<Mesh>()
        .insert_resource(TimeUpdateStrategy::ManualDuration(Duration::from_millis(20)))
        .add_observer(|it: On<WorldSaved>, mut commands: Commands| {
            commands.insert_resource(Answer(it.result.as_ref().cloned().map_err(print)));
        })
        .add_observer(|it: On<WorldLoaded>, mut commands: Commands| {
            commands.insert_resource(Answer(it.result.as_ref().map(|_| default()).map_err(print)));
        });
    app.finish();
    app.cleanup();
    let world = app.world_mut();
    world.spawn((Terrain::flat(Vec2::splat(6.0)).with_cell_size(0.1), Soil::loam()));
    world.spawn((Wind::beaufort(3.0), GasEmitter::new(EmitterRegion::Disc(0.2), 10.0, 0.1)));
    world.spawn((Plant::from(Species::Grass), PlantInputs::default().with("water", 0.5)));
    let ball = world.resource_mut::<Assets<Mesh>>().add(Cuboid::from_length(0.4));
    let foot = world.spawn((Imprinter::default(), Mesh3d(ball))).id();
    let bucket = world.spawn(Bucket::new(Vec3::splat(0.5))).id();
    for step in 0..20 {
        let (world, z) = (app.world_mut(), -0.02 * step as f32);
        world.entity_mut(foot).insert(Transform::from_xyz(1.0, 0.15, z));
        world.entity_mut(bucket).insert(Transform::from_xyz(2.0, -0.1, z));
        app.update();
    }
    app
}

fn print(error: &SaveError) {
    _ = error.to_string();
}

fn ask<'a>(request: impl Event<Trigger<'a>: Default>) -> Result<Vec<u8>, ()> {
    LEVEL.with_borrow_mut(|app| {
        app.world_mut().trigger(request);
        loop {
            app.update();
            if let Some(Answer(answer)) = app.world_mut().remove_resource() {
                return answer.inspect(|_| (0..2).for_each(|_| app.update()));
            }
        }
    })
}

libfuzzer_sys::fuzz_target!(init: sow("level", &ask(SaveWorld::to_bytes()).unwrap()), |body: &[u8]| {
    _ = ask(LoadWorld::from_bytes(sealed(b"LOAM", body)));
});
