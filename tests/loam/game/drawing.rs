//! A whole level on the GPU, with our plugins added before Bevy's.

use bevy::{
    camera::visibility::RenderLayers, diagnostic::DiagnosticsStore, prelude::*,
    render::storage::ShaderBuffer,
};
use bevy_loam::{
    gas::GasDiagnostics, plant::PlantDiagnostics, prelude::*, skin::SkinDiagnostics,
    sound::SoundDiagnostics, terrain::TerrainDiagnostics, texture::TextureDiagnostics,
    wind::WindDiagnostics,
};

use super::{FAR, level};
use crate::{offscreen::*, world::*};

fn game() -> TestWorld {
    let mut app = App::new();
    app.add_plugins((LoamEditorPlugin, LoamPlugins, windowless()));
    let mut world = TestWorld::around(app, Timestep::Default);
    world.insert_resource(ClearColor(MAGENTA));
    world
}

/// Spawns the level, and waits with the clock stopped until the fern and the egg have their parts.
fn enter(world: &mut TestWorld, place: Transform) -> Entity {
    let root = level::spawn(world, place);
    world.world_mut().resource_mut::<Time<Virtual>>().pause();
    world.run_until(|world| {
        world.run(|plants: Query<&Plant, With<Children>>, skins: Query<&Skin, With<Children>>| {
            plants.iter().any(|it| it.age > 1.0) && !skins.is_empty()
        })
    });
    world.world_mut().resource_mut::<Time<Virtual>>().unpause();
    root
}

fn eye(place: Transform) -> Transform {
    place * Transform::from_xyz(0.0, 0.9, 1.2).looking_at(vec3(0.0, 0.2, -0.7), Vec3::Y)
}

/// The mean difference of a channel, out of 255.
fn difference(a: &[[u8; 4]], b: &[[u8; 4]]) -> f32 {
    let pairs = a.iter().zip(b).flat_map(|(a, b)| (0..3).map(move |it| a[it].abs_diff(b[it])));
    pairs.map(f32::from).sum::<f32>() / (3 * a.len()) as f32
}

#[test]
fn two_cameras_ten_kilometres_apart_each_see_their_level_as_one_alone_would() {
    let mut world = game();
    world.spawn((
        DirectionalLight::default(),
        Transform::default().looking_to(Vec3::NEG_ONE, Vec3::Y),
    ));
    enter(&mut world, Transform::IDENTITY);
    world.world_mut().resource_mut::<Time<Virtual>>().pause();
    let near = camera(&mut world, eye(Transform::IDENTITY));
    let with_editor = picture(&mut world, near);
    world.world_mut().resource_mut::<bevy_loam::editor::LoamEditor>().open = false;
    // It fades out.
    world.run_for(0.2);
    let alone = picture(&mut world, near);
    assert!(difference(&alone, &with_editor) > 10.0, "the editor is not drawn");
    // The horizon is a fifth of the way down.
    let sky = alone.iter().filter(|it| it[1] == 0).count() as f32 / alone.len() as f32;
    assert!(sky < 0.25, "{sky} of the picture is empty");

    let place = Transform::from_translation(FAR.translation);
    enter(&mut world, place);
    world.world_mut().resource_mut::<Time<Virtual>>().pause();
    let far = camera(&mut world, eye(place));
    let other_layer = camera(&mut world, (eye(place), RenderLayers::layer(1)));
    let [near, far, other_layer] = [near, far, other_layer].map(|it| picture(&mut world, it));
    let (shared, moved) = (difference(&alone, &near), difference(&alone, &far));
    println!("a second camera changes {shared}, and 10 km change {moved}");
    assert!(shared < 0.5 && moved < 3.0);
    assert!(other_layer.iter().all(|it| it[1] == 0));
}

/// Everything that a level could leave behind.
fn holdings(world: &mut TestWorld) -> Vec<(String, f64)> {
    fn assets<T: Asset>(world: &World) -> (String, f64) {
        (T::short_type_path().to_owned(), world.resource::<Assets<T>>().len() as f64)
    }
    let rapier = world.rapier(|it| {
        it.rigidbody_set.bodies.len()
            + it.colliders.colliders.len()
            + it.joints.impulse_joints.len()
    });
    let world = world.world();
    let gauges = [
        TerrainDiagnostics::TRACK_BYTES,
        TerrainDiagnostics::PARTICLES,
        WindDiagnostics::FLOWS,
        GasDiagnostics::BLOBS,
        PlantDiagnostics::PLANTS,
        PlantDiagnostics::MESH_BYTES,
        TextureDiagnostics::MATERIALS,
        TextureDiagnostics::SHADERS,
        SkinDiagnostics::CELLS,
        SoundDiagnostics::VOICES,
    ];
    let store = world.resource::<DiagnosticsStore>();
    let mut all = Vec::from_iter(
        gauges.map(|it| (it.to_string(), store.get_measurement(&it).unwrap().value)),
    );
    all.extend(
        [assets::<Mesh>, assets::<Image>, assets::<StandardMaterial>, assets::<ShaderBuffer>]
            .map(|it| it(world)),
    );
    all.push(("entities".to_owned(), world.entities().count_spawned().into()));
    all.push(("Rapier's".to_owned(), rapier as f64));
    all
}

#[test]
fn a_level_that_is_respawned_a_hundred_times_leaves_nothing() {
    let mut world = game();
    // Sounds ring out, and Bevy frees assets late.
    let settle = |world: &mut TestWorld| {
        world.set_fps(5.0);
        world.run_for(6.0);
        world.set_fps(60.0);
        holdings(world)
    };
    let before = settle(&mut world);
    for round in 0..100 {
        // Most go before their plants and skins have been made.
        let root = match round % 10 {
            0 => enter(&mut world, Transform::IDENTITY),
            _ => level::spawn(&mut world, Transform::IDENTITY),
        };
        (0..round % 7 + 1).for_each(|_| world.update());
        assert!(
            round != 90
                || holdings(&mut world).iter().zip(&before).filter(|it| it.0.1 > it.1.1).count()
                    > 10
        );
        world.world_mut().despawn(root);
    }
    assert_eq!(settle(&mut world), before);
}

#[test]
fn a_bucket_that_is_emptied_by_hand_loses_its_heap() {
    let mut world = game();
    world.spawn((Terrain::flat(Vec2::splat(10.0)), Soil::loam()));
    let bucket = world.spawn(Bucket::new(Vec3::splat(0.5)));
    world.each_frame(0.5, |world, done| {
        world.insert(bucket, Transform::from_xyz(0.0, -0.1, -0.5 * done))
    });
    assert_eq!(world.world().get::<Children>(bucket).map(|it| it.len()), Some(1));
    world.insert(bucket, (BucketLoad::default(), Transform::from_xyz(0.0, 50.0, 0.0)));
    world.update();
    assert!(world.world().get::<Children>(bucket).is_none());
}

#[test]
fn a_material_on_a_parent_dresses_its_meshes_and_gives_their_own_back() {
    let mut world = game();
    let own = MeshMaterial3d(world.world_mut().add_asset(StandardMaterial::default()));
    let root = world.spawn((
        Transform::default(),
        Visibility::default(),
        ProceduralMaterial::from(TexturePreset::Checker),
    ));
    let mesh = world.spawn((Mesh3d(default()), own.clone(), ChildOf(root)));
    world.update();
    assert!(world.world().get::<MeshMaterial3d<StandardMaterial>>(mesh).is_none());
    world.world_mut().entity_mut(root).remove::<ProceduralMaterial>();
    world.update();
    assert_eq!(world.get::<MeshMaterial3d<StandardMaterial>>(mesh), own);
}

#[test]
fn the_editor_moves_to_the_next_levels_camera_and_gives_way_to_the_games() {
    use bevy_egui::PrimaryEguiContext;
    let mut world = game();
    let mut host_after = |change: fn(&mut World) -> Entity| {
        let camera = change(world.world_mut());
        world.run_for(0.05);
        assert_eq!(world.run(|it: Single<Entity, With<PrimaryEguiContext>>| *it), camera);
    };
    host_after(|world| world.spawn(Camera3d::default()).id());
    host_after(|world| {
        let first = world.query_filtered::<Entity, With<Camera3d>>().single(world).unwrap();
        world.despawn(first);
        world.spawn(Camera3d::default()).id()
    });
    host_after(|world| world.spawn((Camera3d::default(), PrimaryEguiContext)).id());
}
