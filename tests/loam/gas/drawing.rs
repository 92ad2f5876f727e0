//! Gas as the GPU draws it.

use std::f32::consts::{PI, TAU};

use bevy::{
    camera::{ScalingMode, Viewport, visibility::RenderLayers},
    core_pipeline::prepass::{DeferredPrepass, DepthPrepass, MotionVectorPrepass, NormalPrepass},
    prelude::*,
};
use bevy_loam::prelude::*;

use super::{inert, one_blob, tracer};
use crate::{
    offscreen::{PIXELS, camera, drawing_world, picture},
    wind::readback::*,
    world::{TestWorld, assert_within},
};

const MIDDLE: usize = (SIDE * SIDE / 2 + SIDE / 2) as usize;

/// Against black, its radiance is its opacity.
fn glowing() -> Gas {
    let mut gas = inert();
    (gas.albedo, gas.emission) = (0.0, 1.0);
    gas
}

/// A blob whose optical depth through the middle is `depth`.
fn blob(size: f32, depth: f32) -> GasEmitter {
    one_blob(size, depth * TAU * size * size)
}

fn black_wall(world: &mut TestWorld, size: Vec2, place: Transform) -> Entity {
    let paint = world.world_mut().add_asset(StandardMaterial {
        base_color: Color::BLACK,
        unlit: true,
        cull_mode: None,
        ..default()
    });
    let mesh = world.world_mut().add_asset(Rectangle::from_size(size));
    world.spawn((Mesh3d(mesh), MeshMaterial3d::<StandardMaterial>(paint), place))
}

#[test]
fn a_blobs_opacity_is_the_formulas_in_every_kind_of_view() {
    let mut world = drawing_world();
    let centre = vec3(1.0, -0.5, -4.0);
    world.spawn((blob(0.6, 1.5), glowing(), Transform::from_translation(centre)));
    let flat = OrthographicProjection {
        scaling_mode: ScalingMode::Fixed { width: 5.0, height: 5.0 },
        ..OrthographicProjection::default_3d()
    };
    let cameras = [
        float_camera(&mut world, Msaa::Off),
        float_camera(&mut world, (Msaa::Sample4, DepthPrepass, NormalPrepass, MotionVectorPrepass)),
        float_camera(
            &mut world,
            (
                Msaa::Off,
                DepthPrepass,
                DeferredPrepass,
                Transform::from_xyz(4.0, 1.0, 0.0).looking_at(centre, Vec3::Y),
            ),
        ),
        float_camera(
            &mut world,
            (
                Projection::from(PerspectiveProjection { fov: 1.6, ..default() }),
                Transform::from_xyz(0.0, 0.0, -1.5),
            ),
        ),
        float_camera(&mut world, Projection::from(flat)),
    ];
    for (index, camera) in cameras.into_iter().enumerate() {
        for (pixel, drawn) in floats(&mut world, camera).into_iter().enumerate() {
            let ray = ray(&world, camera, pixel);
            let miss = (centre - ray.origin).reject_from(*ray.direction).length();
            let is_ahead = (centre - ray.origin).dot(*ray.direction) > 1.8;
            let opacity = 1.0 - (-1.5 * (-miss * miss / 0.72).exp()).exp();
            assert!(
                !is_ahead || (drawn.x - opacity).abs() < 0.02 * opacity + 0.001,
                "camera {index}: {drawn} against {opacity}"
            );
        }
    }
}

#[test]
fn a_flat_view_sees_back_to_its_near_plane() {
    let mut world = drawing_world();
    world.spawn((blob(0.5, 1.0), glowing(), Transform::from_xyz(0.0, 0.0, 5.0)));
    let flat = OrthographicProjection {
        scaling_mode: ScalingMode::Fixed { width: 2.0, height: 2.0 },
        near: -5.0,
        ..OrthographicProjection::default_3d()
    };
    let camera = float_camera(&mut world, Projection::from(flat));
    assert_within(
        floats(&mut world, camera)[MIDDLE].x,
        1.0 - (-0.5_f32).exp(),
        0.02,
        "half a blob",
    );
}

#[test]
fn glass_dims_it_from_in_front_and_not_from_behind() {
    let mut world = drawing_world();
    world.spawn((blob(0.5, 2.0), glowing(), Transform::from_xyz(0.0, 0.0, -5.0)));
    let tinted = StandardMaterial { unlit: true, ..Color::BLACK.with_alpha(0.75).into() };
    let (tinted, pane) = (
        world.world_mut().add_asset(tinted),
        world.world_mut().add_asset(Rectangle::from_length(9.0)),
    );
    let glass = (Mesh3d(pane), MeshMaterial3d::<StandardMaterial>(tinted));
    for msaa in [Msaa::Off, Msaa::Sample4] {
        let camera = float_camera(&mut world, msaa);
        for (distance, share) in [(1.0, 0.25), (9.0, 1.0)] {
            // Bevy would sort a pane that had moved by where it first was.
            let pane = world.spawn((glass.clone(), Transform::from_xyz(0.0, 0.0, -distance)));
            let expected = share * (1.0 - (-2.0_f32).exp());
            assert_within(floats(&mut world, camera)[MIDDLE].x, expected, 0.02, "with glass");
            world.world_mut().despawn(pane);
        }
    }
}

#[test]
fn it_is_cut_where_it_meets_the_scene() {
    let mut world = drawing_world();
    world.spawn((blob(0.5, 2.0), glowing(), Transform::from_xyz(0.0, 0.0, -5.0)));
    let place = Transform::from_xyz(0.0, 0.0, -5.0).with_rotation(Quat::from_rotation_y(0.9));
    black_wall(&mut world, Vec2::splat(40.0), place);
    for msaa in [Msaa::Off, Msaa::Sample4] {
        let camera = float_camera(&mut world, msaa);
        let (pixels, blobs) = (floats(&mut world, camera), world.blobs());
        for (pixel, drawn) in pixels.iter().enumerate().skip(MIDDLE - 30).take(60) {
            let ray = ray(&world, camera, pixel);
            let length =
                ray.intersect_plane(place.translation, InfinitePlane3d::new(place.back())).unwrap();
            let opacity = 1.0 - (-tracer::column(&blobs, ray, length, 0.02)).exp();
            assert!(
                (drawn.x - opacity).abs() < 0.02 * opacity + 0.002,
                "{msaa:?}: {drawn} against {opacity}"
            );
        }
    }
}

#[test]
fn opacity_stays_continuous_as_the_camera_flies_through() {
    let mut world = drawing_world();
    world.spawn((blob(0.5, 2.0), glowing(), Transform::from_xyz(0.1, 0.0, 0.0)));
    let camera = float_camera(&mut world, Msaa::Off);
    for step in -24..=30 {
        world.insert(camera, Transform::from_xyz(0.0, 0.0, 0.1 * step as f32));
        let (pixels, blobs) = (floats(&mut world, camera), world.blobs());
        for pixel in [0, MIDDLE, MIDDLE + 30, pixels.len() - 1] {
            let opacity =
                1.0 - (-tracer::column(&blobs, ray(&world, camera, pixel), 7.0, 0.02)).exp();
            assert!(
                (pixels[pixel].x - opacity).abs() < 0.02 * opacity + 0.002,
                "at step {step}: {} against {opacity}",
                pixels[pixel]
            );
        }
    }
}

#[test]
fn the_nearer_blob_hides_the_farther_for_each_camera() {
    let mut world = drawing_world();
    for (color, z) in [(LinearRgba::RED, 2.0), (LinearRgba::BLUE, -2.0)] {
        world.spawn((
            blob(0.5, 2.0).with_color(color),
            glowing(),
            Transform::from_xyz(0.0, 0.0, z),
        ));
    }
    world.spawn((blob(0.5, 2.0), glowing(), Visibility::Hidden));
    world.spawn((blob(0.5, 2.0), glowing(), RenderLayers::layer(1)));
    let cameras = [6.0, -6.0].map(|z| {
        float_camera(&mut world, Transform::from_xyz(0.0, 0.0, z).looking_at(Vec3::ZERO, Vec3::Y))
    });
    let [front, back] = cameras.map(|it| floats(&mut world, it)[MIDDLE]);
    let passing = (-2_f32).exp();
    let expected = vec3(1.0, 0.0, passing) * (1.0 - passing);
    assert!(
        front.abs_diff_eq(expected, 0.01) && back.abs_diff_eq(expected.zyx(), 0.01),
        "{front} and {back}"
    );
}

#[test]
fn a_thousand_faint_blobs_add_up_without_hdr_and_within_a_viewport() {
    let mut world = drawing_world();
    world.insert_resource(ClearColor(Color::WHITE));
    let mut soot = inert();
    soot.albedo = 0.0;
    let mut blobs = blob(0.5, 0.001);
    blobs.burst = 1000;
    world.spawn((blobs, soot, Transform::from_xyz(0.0, 0.0, -4.0)));
    let viewport = Some(Viewport {
        physical_position: UVec2::splat(PIXELS / 2),
        physical_size: UVec2::splat(PIXELS / 2),
        ..default()
    });
    let eye = camera(&mut world, Camera { viewport, ..default() });
    let pixels = picture(&mut world, eye);
    let shade =
        |at: u32| Color::srgb_u8(pixels[(at * PIXELS + at) as usize][0], 0, 0).to_linear().red;
    assert_within(1.0 - shade(3 * PIXELS / 4), 1.0 - (-1_f32).exp(), 0.03, "opacity");
    assert_eq!(shade(PIXELS / 2 + 1), 1.0);
}

#[test]
fn thin_gas_scatters_each_kind_of_light_and_is_dark_in_the_scenes_shadow() {
    let (mut world, mut gas) = (drawing_world(), inert());
    (gas.albedo, gas.anisotropy) = (0.8, 0.0);
    world.spawn((blob(0.2, 0.02), gas));
    let camera = float_camera(&mut world, Transform::from_xyz(0.0, 0.0, 2.0));
    let above = Transform::from_xyz(0.0, 5.0, 0.0).looking_at(Vec3::ZERO, Vec3::Z);
    // Half its depth dims the light on the way in, and half on the way out.
    let (lumens, scattered) = (4.0 * PI * 25.0 * 1000.0, 0.8 * 0.02 * (-0.02_f32).exp());
    let lights = [
        world.spawn((
            DirectionalLight { illuminance: 1000.0, shadow_maps_enabled: true, ..default() },
            above,
            Visibility::Hidden,
        )),
        world.spawn((
            PointLight { intensity: lumens, range: 100.0, shadow_maps_enabled: true, ..default() },
            above,
            Visibility::Hidden,
        )),
        world.spawn((
            SpotLight {
                intensity: lumens,
                range: 100.0,
                shadow_maps_enabled: true,
                inner_angle: 0.3,
                ..default()
            },
            above,
            Visibility::Hidden,
        )),
    ];
    for light in lights {
        world.insert(light, Visibility::Visible);
        assert_within(
            floats(&mut world, camera)[MIDDLE].x,
            scattered * 1000.0 / (4.0 * PI),
            0.03,
            "lit",
        );
        let roof = black_wall(&mut world, Vec2::splat(3.0), above.with_translation(Vec3::Y * 2.0));
        assert!(floats(&mut world, camera)[MIDDLE].x < 1e-3);
        [roof, light].into_iter().for_each(|it| _ = world.world_mut().despawn(it));
    }
    world.insert_resource(GlobalAmbientLight { brightness: 50.0, ..default() });
    assert_within(floats(&mut world, camera)[MIDDLE].x, scattered * 50.0, 0.03, "ambient");
}

#[test]
fn a_lit_plume_agrees_with_a_ray_tracer_of_appendix_b() {
    let (mut world, mut gas) = (drawing_world(), inert());
    (gas.albedo, gas.anisotropy, gas.emission, gas.diffusion, gas.buoyancy) =
        (0.9, 0.3, 0.5, 0.002, 1.0);
    world.spawn(Turbulence::new(0.2, 0.8));
    world.wait_for_wind();
    world.spawn((
        GasEmitter::new(EmitterRegion::Disc(0.35), 400.0, 0.06).with_mass(0.005),
        gas.clone(),
    ));
    world.set_fps(20.0);
    world.run_for(3.0);
    let to_sun = Dir3::from_xyz(-1.0, 0.5, 0.2).unwrap();
    world.spawn((
        DirectionalLight { illuminance: 20.0, ..default() },
        Transform::default().looking_to(-to_sun, Vec3::Y),
    ));
    let camera = float_camera(&mut world, Transform::from_xyz(0.0, 1.5, 4.5));
    let (pixels, blobs) = (floats(&mut world, camera), world.blobs());

    let pairs: Vec<_> = (0..pixels.len())
        .step_by(7)
        .map(|it| {
            (
                it,
                pixels[it].x,
                tracer::radiance(&blobs, &gas, ray(&world, camera, it), (to_sun, 20.0)),
            )
        })
        .collect();
    let total = |of: &dyn Fn(f32, f32) -> f32| pairs.iter().map(|it| of(it.1, it.2)).sum::<f32>();
    let error = (total(&|drawn, traced| (drawn - traced).powi(2))
        / total(&|_, traced| traced * traced))
    .sqrt();
    println!("the picture differs by {error} of the tracer's, root mean square");
    assert_within(total(&|drawn, _| drawn), total(&|_, traced| traced), 0.06, "brightness");
    assert!(error < 0.12);

    // Brightness for each unit of opacity, on the sun's side and on the other.
    let [sunny, shady] = [true, false].map(|is_left| {
        let side = pairs.iter().filter(|it| ((it.0 as u32 % SIDE) < SIDE / 2) == is_left);
        let opacity =
            |pixel| 1.0 - (-tracer::column(&blobs, ray(&world, camera, pixel), 8.0, 0.05)).exp();
        side.clone().map(|it| it.1).sum::<f32>() / side.map(|it| opacity(it.0)).sum::<f32>()
    });
    assert!(sunny > 1.5 * shady, "{sunny} and {shady}");
}
