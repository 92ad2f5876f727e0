//! The wind as a user's material reads it.

use bevy::{
    asset::uuid_handle,
    ecs::system::RunSystemOnce,
    prelude::*,
    render::{render_resource::AsBindGroup, storage::ShaderBuffer},
    shader::ShaderRef,
};
use bevy_loam::{prelude::*, wind::WindShader};

use super::{air::scattered, readback::*, sources::spawn_one_of_each};
use crate::offscreen::drawing_world_with;

const SHADER: Handle<Shader> = uuid_handle!("0c7c7f57-0d0e-4a5c-8a39-6d1f0f6f2b11");
/// Each pixel stands for a point on a sheet that folds up and down through the sources.
const SOURCE: &str = "
#import bevy_loam::wind::wind_at
@fragment
fn fragment(@builtin(position) pixel: vec4<f32>) -> @location(0) vec4<f32> {
    let height = f32((u32(pixel.x) + 3u * u32(pixel.y)) % 16u) / 2.0 - 4.0;
    return vec4(wind_at(vec3(pixel.x / 8.0 - 6.0, height, pixel.y / 8.0 - 6.0)), 1.0);
}";

#[derive(Asset, AsBindGroup, TypePath, Clone)]
struct Anemometer {
    #[storage(200, read_only)]
    wind: Handle<ShaderBuffer>,
}

impl Material for Anemometer {
    fn fragment_shader() -> ShaderRef {
        SHADER.into()
    }
}

#[test]
fn the_shaders_wind_is_the_querys() {
    let mut world = drawing_world_with(MaterialPlugin::<Anemometer>::default());
    world
        .world_mut()
        .resource_mut::<Assets<Shader>>()
        .insert(&SHADER, Shader::from_wgsl(SOURCE, "anemometer.wgsl"))
        .unwrap();
    spawn_one_of_each(&mut world);
    let wind = world.world_mut().run_system_once(|mut it: WindShader| it.buffer()).unwrap();
    let material = MeshMaterial3d::<Anemometer>(world.world_mut().add_asset(Anemometer { wind }));
    let sheet = Mesh3d(world.world_mut().add_asset(Rectangle::new(9.0, 9.0)));
    world.spawn((sheet, material, Transform::from_xyz(0.0, 0.0, -1.0)));
    let camera = float_camera(&mut world, Msaa::Off);

    for round in 0..2 {
        for (pixel, drawn) in (0..).zip(floats(&mut world, camera)) {
            let (x, y) = (pixel % SIDE, pixel / SIDE);
            let point = vec3(
                (x as f32 + 0.5) / 8.0 - 6.0,
                ((x + 3 * y) % 16) as f32 / 2.0 - 4.0,
                (y as f32 + 0.5) / 8.0 - 6.0,
            );
            let expected = world.wind_at(point);
            // The picture has eleven bits.
            assert!(
                drawn.abs_diff_eq(expected, 0.001 * (1.0 + expected.length())),
                "{drawn} against {expected} at {point}, round {round}"
            );
        }
        // The material must keep up as time passes and sources and lattices are added.
        let mut other = Turbulence::default();
        other.spectrum.seed = 9;
        world.spawn(other);
        for place in scattered(300, vec3(200.0, 5.0, 200.0)) {
            world.spawn((Vortex::new(2.0, 1.0), Transform::from_translation(place)));
        }
        world.wait_for_wind();
        world.run_for(0.1);
    }
}
