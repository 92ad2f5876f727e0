//! Each plugin works without the others.

use bevy::{app::Plugins, prelude::*};
use bevy_loam::{links::*, prelude::*};
use bevy_rapier3d::prelude::*;

/// Runs a scene that has something for every plugin, and saves and loads it.
fn alone<M>(plugins: impl Plugins<M>) -> App {
    let mut app = App::new();
    app.add_plugins((MinimalPlugins, AssetPlugin::default(), TransformPlugin)).add_plugins(plugins);
    app.insert_resource(bevy::time::TimeUpdateStrategy::ManualDuration(
        std::time::Duration::from_millis(20),
    ));
    app.finish();
    app.cleanup();
    let world = app.world_mut();
    world.spawn((Terrain::flat(Vec2::splat(10.0)), Snowfall::new(0.001)));
    world.spawn((RigidBody::Dynamic, Collider::ball(0.3), Transform::from_xyz(0.0, 0.3, 0.0)));
    world.spawn((Wind::steady(Vec3::X), GasEmitter::default(), Microphone::stereo()));
    world.spawn((
        Plant::from(Species::Grass),
        Skin::lizard(),
        ProceduralMaterial::from(TexturePreset::Brick),
    ));
    world.trigger(SaveWorld::to_bytes());
    (0..20).for_each(|_| app.update());
    app
}

#[test]
fn each_plugin_runs_alone() {
    use bevy::ecs::system::RunSystemOnce;
    let height = |it: TerrainQuery| it.height_at(Vec2::ONE);
    assert_eq!(alone(TerrainPlugin).world_mut().run_system_once(height).unwrap(), Some(0.0));
    let air = |it: WindQuery| it.velocity_at(Vec3::Y);
    assert_eq!(alone(WindPlugin).world_mut().run_system_once(air).unwrap(), Vec3::X);
    assert!(
        alone(GasPlugin).world_mut().run_system_once(|it: GasQuery| it.blobs().count()).unwrap()
            > 100
    );
    assert!(
        alone(PlantPlugin).world_mut().run_system_once(|it: Single<&Plant>| it.age).unwrap() > 0.3
    );
    _ = alone(TexturePlugin);
    _ = alone(SkinPlugin);
    _ = alone(SoundPlugin);
    _ = alone(SavePlugin);
    _ = alone(RootingPlugin);
    _ = alone(TramplingPlugin);
    _ = alone(DustPlugin);
    _ = alone(SprayDriftPlugin);
    _ = alone(TrackFillingPlugin);
    _ = alone(BodyWakePlugin);
    _ = alone(TerrainSoundPlugin);
    _ = alone(WindSoundPlugin);
    _ = alone(PlantSoundPlugin);
    _ = alone(TextureLookPlugin);
}

#[test]
fn the_links_do_without_any_one_domain() {
    let all = || LoamPlugins.build();
    let groups = [
        all().disable::<TerrainPlugin>(),
        all().disable::<WindPlugin>(),
        all().disable::<GasPlugin>(),
        all().disable::<PlantPlugin>(),
        all().disable::<SoundPlugin>(),
    ];
    for group in groups {
        let mut app = alone(group);
        let bytes = crate::save::save(&mut app, SaveWorld::to_bytes()).unwrap();
        crate::save::load(&mut app, LoadWorld::from_bytes(bytes)).unwrap();
    }
}
