//! Procedural materials.

mod agreement;
mod baking;
mod drawing;
mod filtering;
mod language;

use bevy::prelude::*;
use bevy_loam::{
    prelude::*,
    texture::{SurfacePoint, TextureDiagnostics},
};

pub use self::baking::read_png;
use crate::{plant::gauge, world::TestWorld};

#[track_caller]
pub fn program(text: &str) -> TextureProgram {
    TextureProgram::from_text(text, "test.tcode").unwrap_or_else(|it| panic!("{it}"))
}

pub fn point(uv: Vec2, footprint: f32) -> SurfacePoint {
    let mut point = SurfacePoint::at(uv);
    point.footprint = footprint;
    point
}

/// What a program leaves in `Height`, which nothing clamps.
pub fn heights(text: &str, points: impl IntoIterator<Item = SurfacePoint>) -> Vec<f32> {
    program(text).sample_all(&Vec::from_iter(points)).iter().map(|it| it.height).collect()
}

/// The centres of the cells of a grid over the unit square, row by row.
pub fn grid(side: u32) -> impl Iterator<Item = Vec2> + Clone {
    (0..side * side).map(move |it| (uvec2(it % side, it / side).as_vec2() + 0.5) / side as f32)
}

/// Replaces a program, and runs until it is drawn.
pub fn replace(world: &mut TestWorld, handle: &Handle<TextureProgram>, text: &str) {
    world
        .world_mut()
        .resource_mut::<Assets<TextureProgram>>()
        .insert(handle, program(text))
        .unwrap();
    world.update();
    world.run_until(|world| gauge(world, TextureDiagnostics::WAITING) == 0.0);
}

/// A square of 1 m that fills the view of a camera with this lens at z = 1.
pub fn square(
    world: &mut TestWorld,
    text: &str,
) -> (Handle<TextureProgram>, Entity, impl Bundle + use<>) {
    let handle = world.world_mut().add_asset(program(text));
    let mesh = Mesh3d(
        world
            .world_mut()
            .add_asset(Mesh::from(Rectangle::from_length(1.0)).translated_by(vec3(0.5, 0.5, 0.0))),
    );
    let square = world.spawn((mesh, ProceduralMaterial::new(handle.clone())));
    let scaling_mode = bevy::camera::ScalingMode::Fixed { width: 1.0, height: 1.0 };
    let lens = Projection::from(OrthographicProjection {
        scaling_mode,
        ..OrthographicProjection::default_3d()
    });
    (handle, square, (lens, Transform::from_xyz(0.5, 0.5, 1.0), Msaa::Off))
}
