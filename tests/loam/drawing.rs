//! What the GPU draws, read back from it.

use bevy::{
    camera::ScalingMode,
    core_pipeline::prepass::{DepthPrepass, MotionVectorPrepass, NormalPrepass},
    diagnostic::DiagnosticsStore,
    prelude::*,
};
use bevy_loam::{prelude::*, terrain::TerrainDiagnostics};

use crate::{
    offscreen::*,
    plugin::conflicts,
    surface::{MAP_SIZE, dent, lopsided_terrain, moved},
    world::*,
};

fn is_magenta(pixel: &[u8; 4]) -> bool {
    pixel[0] > 250 && pixel[1] < 5 && pixel[2] > 250
}

/// Floods the ground to a level and looks straight down. The shore that is drawn must be the one
/// that `height_at` gives, within `tolerance`.
fn assert_shore_agrees(world: &mut TestWorld, centre: Vec3, width: f32, tolerance: f32) {
    let scaling_mode = ScalingMode::Fixed { width, height: width };
    let lens = Projection::from(OrthographicProjection {
        scaling_mode,
        ..OrthographicProjection::default_3d()
    });
    let eye = camera(
        world,
        (
            lens,
            Msaa::Off,
            Transform::from_translation(centre + Vec3::Y * 10.0)
                .looking_to(Vec3::NEG_Y, Vec3::NEG_Z),
        ),
    );
    let mesh = world
        .world_mut()
        .resource_mut::<Assets<Mesh>>()
        .add(Plane3d::new(Vec3::Y, Vec2::splat(width)));
    let paint = StandardMaterial { base_color: MAGENTA, unlit: true, ..default() };
    let paint = world.world_mut().resource_mut::<Assets<StandardMaterial>>().add(paint);
    let flood =
        world.spawn((Mesh3d(mesh), MeshMaterial3d(paint), Transform::from_translation(centre)));

    let mut counts = [0; 2];
    let pixels = picture(world, eye);
    let place = move |index: u32| {
        centre.xz()
            + ((uvec2(index % PIXELS, index / PIXELS).as_vec2() + 0.5) / PIXELS as f32 - 0.5)
                * width
    };
    let heights = world.query(move |it| {
        (0..PIXELS * PIXELS).map(|index| it.height_at(place(index))).collect::<Vec<_>>()
    });
    let mut wrong = 0;
    for (pixel, height) in pixels.iter().zip(heights) {
        let above = height.map_or(-1.0, |it| it - centre.y);
        counts[usize::from(above > 0.0)] += 1;
        wrong += usize::from(above.abs() > tolerance && is_magenta(pixel) != (above < 0.0));
    }
    // A pixel whose centre is on the terrain's very edge may go either way.
    assert!(
        wrong <= 2 && counts[0] > 500 && counts[1] > 500,
        "{wrong} pixels are wrong, of {counts:?}"
    );
    world.world_mut().despawn(eye);
    world.world_mut().despawn(flood);
}

fn uploaded_bytes(world: &TestWorld) -> f64 {
    world
        .world()
        .resource::<DiagnosticsStore>()
        .get_measurement(&TerrainDiagnostics::UPLOADED_BYTES)
        .unwrap()
        .value
}

fn the_drawn_surface_is_the_one_that_height_at_gives(world: &mut TestWorld) {
    for level in [0.6, 1.1] {
        assert_shore_agrees(world, moved().translation + Vec3::Y * level, MAP_SIZE.length(), 0.003);
    }
    let at = (moved() * vec3(1.3, 0.0, -0.05)).xz();
    let level = world.height(at.x, at.y);
    dent(world, at);
    world.run_for(3.0);
    for depth in [0.05, 0.01] {
        assert_shore_agrees(world, vec3(at.x, level - depth, at.y), 0.8, 0.002);
    }
}

fn no_pass_shows_a_crack(world: &mut TestWorld) {
    let place = |at: Vec3, target: Vec3| {
        moved() * Transform::from_translation(at).looking_at(target, Vec3::Y)
    };
    let lens = Projection::from(PerspectiveProjection { fov: 0.5, ..default() });
    let prepasses = (DepthPrepass, NormalPrepass, MotionVectorPrepass, Msaa::Off);
    let near = camera(
        world,
        (lens.clone(), place(vec3(0.3, 1.5, -0.3), vec3(1.3, 0.9, -0.05)), prepasses),
    );
    let far = camera(
        world,
        (lens, place(vec3(-3.0, 6.0, 0.0), vec3(0.0, 1.0, 0.0)), Camera { order: 1, ..default() }),
    );
    let sun = DirectionalLight { shadow_maps_enabled: true, ..default() };
    world.spawn((sun, Transform::default().looking_to(vec3(1.0, -0.6, 0.2), Vec3::Y)));
    for eye in [near, far] {
        let pixels = picture(world, eye);
        assert!(!pixels.iter().any(is_magenta), "the background shows through");
        let brightness = || pixels.iter().map(|it| it[0]);
        assert!(
            brightness().max().unwrap() - brightness().min().unwrap() > 30,
            "the ground is not lit"
        );
    }
}

fn only_changes_are_uploaded(world: &mut TestWorld) {
    world.update();
    assert!(uploaded_bytes(world) < 1000.0);
    let at = (moved() * vec3(0.9, 0.0, 0.4)).xz();
    let centre = vec3(at.x, world.height(at.x, at.y) + 0.03, at.y);
    world.spawn((
        Imprinter::default(),
        bevy_rapier3d::prelude::Collider::ball(0.05),
        Transform::from_translation(centre),
    ));
    (0..2).for_each(|_| world.update());
    // One whole page is 70 kB.
    assert!((1000.0..40_000.0).contains(&uploaded_bytes(world)), "{}", uploaded_bytes(world));
}

/// One test, because starting a renderer is slow.
#[test]
fn the_ground_is_drawn_where_it_is_and_freed_afterwards() {
    let mut world = drawing_world();
    let terrain = world.spawn((lopsided_terrain(), Soil::mud(), moved()));
    world.run_for(0.5);
    the_drawn_surface_is_the_one_that_height_at_gives(&mut world);
    no_pass_shows_a_crack(&mut world);
    only_changes_are_uploaded(&mut world);

    for pair in conflicts(&mut world) {
        assert!(!pair.iter().all(|it| it.starts_with("bevy_loam")), "{pair:?}");
    }

    let images = |world: &TestWorld| world.world().resource::<Assets<Image>>().len();
    let before = images(&world);
    world.world_mut().despawn(terrain);
    world.run_for(0.1);
    // The base, the soil shares, the atlas, the frame and the particles.
    assert_eq!(images(&world), before - 5);
    assert_eq!(world.world_mut().query::<&Mesh3d>().iter(world.world()).count(), 0);
}
