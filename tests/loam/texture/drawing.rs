//! Programs on meshes: their passes, their edits, and their links to soils and plants.

use std::sync::{
    Arc,
    atomic::{AtomicUsize, Ordering::Relaxed},
};

use bevy::{
    core_pipeline::prepass::{DeferredPrepass, DepthPrepass, MotionVectorPrepass, NormalPrepass},
    pbr::DefaultOpaqueRendererMethod,
    prelude::*,
    render::{Render, RenderApp, render_resource::PipelineCache},
};
use bevy_loam::{prelude::*, texture::TextureDiagnostics};

use super::{program, replace, square};
use crate::{
    offscreen::{self, PIXELS, drawing_world, drawing_world_with, picture},
    plant::gauge,
    plugin::conflicts,
    world::TestWorld,
};

fn edit(world: &mut TestWorld, handle: &Handle<TextureProgram>, text: &str) {
    world
        .world_mut()
        .resource_mut::<Assets<TextureProgram>>()
        .insert(handle, program(text))
        .unwrap();
    world.update();
}

/// The pixels a quarter and three quarters of the way across the middle.
fn halves(world: &mut TestWorld, camera: Entity) -> [[u8; 4]; 2] {
    let picture = picture(world, camera);
    [1, 3].map(|it| picture[(PIXELS * PIXELS / 2 + it * PIXELS / 4) as usize])
}

#[test]
fn what_is_behind_a_cut_out_shows_and_is_lit_in_every_kind_of_pass() {
    for kind in ["plain", "multisampled", "prepass", "deferred"] {
        let mut world = drawing_world();
        if kind == "deferred" {
            world.insert_resource(DefaultOpaqueRendererMethod::deferred());
        }
        let (_, front, lens) =
            square(&mut world, "cutout 0.3\nDiffuse = (1, 0, 0)\nSpecular = 0\nOpacity = U - 0.2");
        let (_, back, _) = square(&mut world, "Diffuse = (0, 1, 0)\nSpecular = 0");
        world.insert(back, Transform::from_xyz(0.0, 0.0, -0.5));
        world.insert_resource(GlobalAmbientLight::NONE);
        world.spawn(DirectionalLight {
            shadow_maps_enabled: true,
            illuminance: 2000.0,
            ..default()
        });
        let camera = offscreen::camera(&mut world, lens);
        match kind {
            "multisampled" => world.insert(camera, Msaa::Sample4),
            "prepass" => world.insert(camera, (DepthPrepass, NormalPrepass, MotionVectorPrepass)),
            "deferred" => world.insert(camera, (DepthPrepass, DeferredPrepass)),
            _ => {}
        }
        world.run_for(0.1);
        let [left, right] = halves(&mut world, camera);
        assert!(
            left[1] > 150 && left[0] < 20 && right[0] > 150 && right[1] < 20,
            "{kind}: {left:?} {right:?}"
        );
        // Out of the camera's sight, it still shades the half that it covers.
        world.insert(front, Transform::from_xyz(0.0, 0.0, 1.5));
        let [left, right] = halves(&mut world, camera);
        assert!(left[1] > 150 && right[1] < 20 && right[0] < 20, "{kind}: {left:?} {right:?}");
    }
}

#[test]
fn opacity_blends_and_adds() {
    let mut world = drawing_world();
    let (handle, _, lens) = square(&mut world, "");
    let camera = offscreen::camera(&mut world, lens);
    // The background is magenta.
    for (text, expected) in [("", [188, 188, 188]), ("additive", [255, 188, 255])] {
        replace(&mut world, &handle, &format!("unlit\n{text}\nDiffuse = (0, 1, 0)\nOpacity = 0.5"));
        let [pixel, _] = halves(&mut world, camera);
        assert!(pixel.iter().zip(expected).all(|(a, b)| a.abs_diff(b) <= 2), "{text}: {pixel:?}");
    }
}

#[test]
fn a_literal_changes_at_once_with_no_compile_and_a_new_shader_leaves_no_gap() {
    let mut world = drawing_world();
    let (handle, square, lens) = square(&mut world, "unlit\nDiffuse = (1, -1, 0)");
    let camera = offscreen::camera(&mut world, lens);
    assert_eq!(halves(&mut world, camera)[0], [255, 0, 0, 255]);
    // The material's type is private, so it is known by the tick at which it was put on.
    let dressed_at = |world: &TestWorld| {
        let world = world.world();
        let is_material =
            |it: &&bevy::ecs::component::ComponentInfo| it.name().contains("MeshMaterial3d");
        let id = world.inspect_entity(square).unwrap().find(is_material).unwrap().id();
        world.entity(square).get_change_ticks_by_id(id).unwrap().changed
    };
    let first = dressed_at(&world);
    edit(&mut world, &handle, "unlit\nDiffuse = (0, 1, 0) # dragged");
    let second = dressed_at(&world);
    assert!(second != first && gauge(&world, TextureDiagnostics::COMPILES) == 1.0);
    assert_eq!(halves(&mut world, camera)[0], [0, 255, 0, 255]);

    edit(&mut world, &handle, "unlit\nDiffuse = (0, 0, U < 2)");
    assert!(dressed_at(&world) == second && gauge(&world, TextureDiagnostics::WAITING) == 1.0);
    world.run_until(|world| dressed_at(world) != second);
    assert_eq!(halves(&mut world, camera)[0], [0, 0, 255, 255]);
    assert!(world.world().get::<Children>(square).is_none_or(|it| it.is_empty()));
}

#[test]
fn a_thousand_edits_do_not_grow_memory() {
    let pipelines = Arc::new(AtomicUsize::new(0));
    let seen = pipelines.clone();
    let mut world = drawing_world_with(move |app: &mut App| {
        let seen = seen.clone();
        app.sub_app_mut(RenderApp).add_systems(Render, move |cache: Res<PipelineCache>| {
            seen.store(cache.pipelines().count(), Relaxed)
        });
    });
    let (handle, square, lens) = square(&mut world, "unlit");
    offscreen::camera(&mut world, lens);
    let mut held = Vec::new();
    for round in 0..1100 {
        // Every twentieth needs a new shader.
        let shape = (0..6).fold("U".to_owned(), |text, bit| {
            format!("{}({text})", ["sin", "abs"][(round / 20) >> bit & 1])
        });
        edit(&mut world, &handle, &format!("unlit\nDiffuse = {shape} * {round}"));
        if round % 1000 == 99 {
            world.run_for(0.1);
            let materials = gauge(&world, TextureDiagnostics::MATERIALS) as usize;
            let world = world.world();
            held.push([
                pipelines.load(Relaxed),
                world.resource::<Assets<Shader>>().len(),
                world.entities().count_spawned() as usize,
                materials,
            ]);
        }
    }
    assert_eq!(held[0], held[1]);
    assert_eq!(gauge(&world, TextureDiagnostics::COMPILES), 55.0);
    world.world_mut().despawn(square);
    world.run_for(0.1);
    assert_eq!(gauge(&world, TextureDiagnostics::SHADERS), 0.0);
}

#[test]
fn a_soil_and_a_plant_take_programs_for_their_looks() {
    let mut world = drawing_world();
    let blue = world.world_mut().add_asset(program("Diffuse = (0, 0, 1)"));
    let red = world.world_mut().add_asset(program("Diffuse = (1, 0, 0)"));
    let ground = world.spawn((
        Terrain::flat(Vec2::splat(50.0)),
        Soil::sand(),
        SoilPrograms::new(ProceduralMaterial::new(blue.clone())),
    ));
    let leaves = PlantPrograms::default().with_leaves(ProceduralMaterial::new(red));
    world.spawn((PlantScatter::new(Plant::from(Species::Shrub).mature(), Vec2::ZERO, 1), leaves));
    world.spawn((
        DirectionalLight::default(),
        Transform::default().looking_to(Vec3::NEG_Y, Vec3::X),
    ));
    let camera = offscreen::camera(
        &mut world,
        Transform::from_xyz(0.0, 5.0, 0.0).looking_to(Vec3::NEG_Y, Vec3::X),
    );
    let shares = |world: &mut TestWorld| {
        let picture = picture(world, camera);
        let is = |it: &[u8; 4], channel: usize| {
            (0..3).all(|other| other == channel || it[other] < it[channel] / 2)
        };
        [0, 1, 2].map(|channel| {
            picture.iter().filter(|it| is(it, channel)).count() as f32 / picture.len() as f32
        })
    };
    world.run_until(|world| matches!(shares(world), [0.05..=1.0, _, 0.5..=1.0]));
    edit(&mut world, &blue, "Diffuse = (0, 1, 0)");
    world.run_until(|world| matches!(shares(world), [0.05..=1.0, 0.5..=1.0, _]));
    world.world_mut().entity_mut(ground).remove::<SoilPrograms>();
    world.run_until(|world| matches!(shares(world), [_, 0.0..0.01, 0.0..0.01]));
    for pair in conflicts(&mut world) {
        assert!(!pair.iter().all(|it| it.starts_with("bevy_loam")), "{pair:?}");
    }
}
