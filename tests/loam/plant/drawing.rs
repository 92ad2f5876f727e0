//! Plants on the GPU: their growth, sway, bounds and motion vectors.

use std::sync::mpsc;

use bevy::{
    asset::uuid_handle,
    camera::{RenderTarget, ScalingMode, primitives::Aabb},
    core_pipeline::prepass::{DepthPrepass, MotionVectorPrepass, NormalPrepass},
    prelude::*,
    render::{
        gpu_readback::{Readback, ReadbackComplete},
        render_resource::AsBindGroup,
        storage::ShaderBuffer,
    },
    shader::ShaderRef,
};
use bevy_loam::{plant::PlantDiagnostics, prelude::*};

use super::{
    model,
    scene::{ask, come_to_rest, gauge},
};
use crate::{
    offscreen::{self, drawing_world, drawing_world_with},
    plugin::conflicts,
    wind::readback::{SIDE, float_camera, floats},
    world::TestWorld,
};

const SHADER: Handle<Shader> = uuid_handle!("5b0d5d0e-7c55-4f0e-9a41-2f1c6a8d7e05");
const SOURCE: &str = "
#import bevy_pbr::prepass_utils::{prepass_depth, prepass_motion_vector}
@fragment
fn fragment(@builtin(position) pixel: vec4<f32>) -> @location(0) vec4<f32> {
    return vec4(1.0 + 10.0 * prepass_motion_vector(pixel, 0u), f32(prepass_depth(pixel, 0u) > 0.0), 1.0);
}";
/// Metres across the picture, whose middle is 0.7 m above the root.
const WIDTH: f32 = 3.2;

/// A pane that shows what the prepass holds.
#[derive(Asset, AsBindGroup, TypePath, Clone)]
struct Pane {}

impl Material for Pane {
    fn fragment_shader() -> ShaderRef {
        SHADER.into()
    }

    fn alpha_mode(&self) -> AlphaMode {
        AlphaMode::Blend
    }

    fn enable_prepass() -> bool {
        false
    }
}

/// Each pixel that a plant covers: where it is, and how far it has moved, in metres.
type Frame = Vec<[Vec2; 2]>;

/// Films `frames` frames at 30 a second, calling `direct` before each.
fn film(
    plant: impl FnOnce(&mut TestWorld) -> Plant,
    frames: usize,
    mut direct: impl FnMut(&mut TestWorld, Entity, usize),
) -> Vec<Frame> {
    let mut world = drawing_world_with(MaterialPlugin::<Pane>::default());
    world
        .world_mut()
        .resource_mut::<Assets<Shader>>()
        .insert(&SHADER, Shader::from_wgsl(SOURCE, "pane.wgsl"))
        .unwrap();
    let pane = (
        Mesh3d(world.world_mut().add_asset(Rectangle::new(9.0, 9.0))),
        MeshMaterial3d::<Pane>(world.world_mut().add_asset(Pane {})),
    );
    world.spawn((pane, Transform::from_xyz(0.0, 0.0, 3.0)));
    let lens = OrthographicProjection {
        scaling_mode: ScalingMode::Fixed { width: WIDTH, height: WIDTH },
        ..OrthographicProjection::default_3d()
    };
    let camera = float_camera(
        &mut world,
        (
            Projection::from(lens),
            Transform::from_xyz(0.0, 0.7, 4.0),
            Msaa::Off,
            DepthPrepass,
            MotionVectorPrepass,
        ),
    );
    world.set_fps(30.0);
    world.world_mut().resource_mut::<Time<Virtual>>().pause();
    let plant = plant(&mut world);
    let plant = world.spawn((plant, Wind::steady(Vec3::ZERO)));
    world.run_until(|world| ask(world, move |it| it.is_ready(plant)));
    world.run_until(|world| floats(world, camera).iter().any(|it| it.z > 0.5 && it.x > 0.5));

    let (sender, receiver) = mpsc::channel();
    let readback = world
        .spawn(Readback::texture(world.get::<RenderTarget>(camera).as_image().unwrap().clone()));
    world
        .world_mut()
        .entity_mut(readback)
        .observe(move |read: On<ReadbackComplete>| _ = sender.send(read.data.clone()));
    world.world_mut().resource_mut::<Time<Virtual>>().unpause();
    for frame in 0..frames {
        direct(&mut world, plant, frame);
        world.update();
    }
    world.world_mut().resource_mut::<Time<Virtual>>().pause();
    let mut pictures = Vec::new();
    world.run_until(|_| {
        pictures.extend(receiver.try_iter());
        pictures.len() >= frames
    });
    let covered = |bytes: &Vec<u8>| {
        let numbers: Vec<_> =
            bytes.as_chunks().0.iter().map(|it| f32::from_le_bytes(*it)).collect();
        let pixels = (0..).zip(numbers.chunks(4)).filter(|it| it.1[2] > 0.5);
        let across = |at: u32| (uvec2(at % SIDE, at / SIDE).as_vec2() + 0.5) / SIDE as f32 - 0.5;
        let flip = vec2(WIDTH, -WIDTH);
        pixels
            .map(|(at, it)| {
                [across(at) * flip + 0.7 * Vec2::Y, (Vec2::from_slice(it) - 1.0) / 10.0 * flip]
            })
            .collect()
    };
    pictures[..frames].iter().map(covered).collect()
}

fn mean(frame: &Frame, which: usize) -> Vec2 {
    frame.iter().map(|it| it[which]).sum::<Vec2>() / frame.len() as f32
}

#[test]
fn motion_vectors_are_right_while_it_grows_and_the_wind_changes() {
    let ball = |world: &mut TestWorld| {
        let lines =
            "duration: 4\nAxiom: [f(1)] [-(20) f(0.6) @O(0.7)]\nf(x) : solve { x' = 0.15; }";
        let mut plant = Plant::new(
            world.world_mut().add_asset(model(lines, "contour sides: 32\nflexibility: 2")),
        );
        plant.stages = 8;
        plant
    };
    let frames = film(ball, 75, |world, plant, frame| {
        let speed = [0.0, 9.0, -9.0, 0.0, 3.0][frame / 15];
        world.insert(plant, Wind::steady(speed * Vec3::X));
    });
    let (pixel, mut fastest) = (WIDTH / SIDE as f32, 0.0_f32);
    for pair in frames.windows(2) {
        let (moved, told) = (mean(&pair[1], 0) - mean(&pair[0], 0), mean(&pair[1], 1));
        assert!(
            moved.distance(told) < 0.25 * pixel + 0.05 * moved.length(),
            "it moved {moved}, and said {told}"
        );
        fastest = fastest.max(moved.length());
    }
    assert!(fastest > 2.0 * pixel, "{fastest}");
    // In the calm, only growth moves it, and that between two meshes.
    let rise = mean(&frames[13], 0) - mean(&frames[1], 0);
    assert!(
        (rise.length() - 0.06).abs() < 0.01 && (mean(&frames[7], 1).length() - 0.005).abs() < 5e-4,
        "{rise}"
    );
    assert!(mean(&frames[29], 0).x > mean(&frames[14], 0).x + 0.15, "it leans downwind");
}

#[test]
fn bounds_hold_every_grown_and_swayed_vertex() {
    for species in [Species::Campanula, Species::Fern, Species::Grass] {
        let mut bounds = Vec::new();
        let frames = film(
            |_| Plant::from(species).with_age(0.6 * species.model().duration()).with_rate(2.0),
            80,
            |world, plant, frame| {
                let storm =
                    [Vec3::ZERO, Vec3::X, Vec3::NEG_X, vec3(0.3, -1.0, 0.0), vec3(-1.0, 1.0, 0.0)]
                        [frame / 16];
                world.insert(plant, Wind::steady(60.0 * storm));
                bounds.push(world.get::<Aabb>(world.world().get::<Children>(plant).unwrap()[0]));
            },
        );
        // The bounds of a frame are read before the next.
        for (frame, bounds) in frames.iter().zip(&bounds[1..]) {
            let bounds = Rect::from_corners(bounds.min().xy(), bounds.max().xy());
            assert!(
                frame.iter().all(|it| bounds.contains(it[0])),
                "{species:?} has left {bounds:?}"
            );
        }
        let lean = |frame: &Frame| {
            frame.iter().map(|it| it[0].x * it[0].y).sum::<f32>()
                / frame.iter().map(|it| it[0].y).sum::<f32>()
        };
        assert!(lean(&frames[31]) > lean(&frames[47]) + 0.1, "{species:?} does not sway");
    }
}

#[test]
fn cameras_that_come_later_see_plants_and_their_shadows() {
    let mut world = drawing_world();
    world.spawn(Plant::from(Species::Shrub).mature());
    let sun = DirectionalLight { shadow_maps_enabled: true, ..default() };
    world.spawn((sun, Transform::default().looking_to(vec3(1.0, -1.0, 0.0), Vec3::Y)));
    let floor = Mesh3d(world.world_mut().add_asset(Plane3d::new(Vec3::Y, Vec2::splat(9.0))));
    let white = MeshMaterial3d::<StandardMaterial>(world.world_mut().add_asset(Color::WHITE));
    world.spawn((floor, white));
    come_to_rest(&mut world);
    let above = Transform::from_xyz(0.7, 6.0, 0.0).looking_to(Vec3::NEG_Y, Vec3::Z);
    let plain = offscreen::camera(&mut world, (above, Msaa::Sample4));
    world.run_for(0.1);
    let with_prepass =
        offscreen::camera(&mut world, (above, Msaa::Off, DepthPrepass, NormalPrepass));
    for camera in [plain, with_prepass] {
        offscreen::picture(&mut world, camera);
        let picture = offscreen::picture(&mut world, camera);
        let share = |test: fn(&&[u8; 4]) -> bool| {
            picture.iter().filter(test).count() as f32 / picture.len() as f32
        };
        let green =
            share(|it| it[1] > it[0].saturating_add(15) && it[1] > it[2].saturating_add(15));
        let shadow =
            share(|it| it[0] < 150 && it[0].abs_diff(it[1]) < 4 && it[0].abs_diff(it[2]) < 4);
        assert!(green > 0.04 && shadow > 0.04, "{green} is green, and {shadow} shadow");
    }
    for pair in conflicts(&mut world) {
        assert!(!pair.iter().all(|it| it.starts_with("bevy_loam")), "{pair:?}");
    }
}

#[test]
fn a_scatter_shares_its_meshes_and_leaves_nothing_behind() {
    let mut world = drawing_world();
    let counts = |world: &mut TestWorld| {
        (0..5).for_each(|_| world.update());
        let world = world.world_mut();
        let parts = world.query::<&Mesh3d>().iter(world).count();
        [
            world.resource::<Assets<Mesh>>().len(),
            world.resource::<Assets<ShaderBuffer>>().len(),
            parts,
        ]
    };
    let before = counts(&mut world);
    let scatter = world.spawn(PlantScatter::new(
        Plant::from(Species::Grass).mature(),
        Vec2::splat(9.0),
        1500,
    ));
    come_to_rest(&mut world);
    // Three variants, each at three levels of detail.
    assert_eq!(counts(&mut world), [before[0] + 9, before[1] + 3, before[2] + 4500]);
    world.world_mut().despawn(scatter);
    assert_eq!((counts(&mut world), gauge(&world, PlantDiagnostics::MESH_BYTES)), (before, 0.0));
}
