//! Scripted shapes and paths, shared by the tests and the benchmarks.

use bevy::prelude::*;
use bevy_loam::terrain::{Ground, Soil, Solid, Stroke, Terrain};
use bevy_rapier3d::parry::shape::{Ball, Cuboid, TriMesh};

pub const STEP: f32 = 1.0 / 60.0;
/// Steps in which a foot comes down, stands, lifts, and the soil then settles.
pub const FOOTFALL_STEPS: usize = 60;

pub fn flat_ground(soil: Soil) -> Ground {
    Ground::new(&Terrain::flat(Vec2::splat(100.0)), soil).unwrap()
}

pub fn without_spray(mut soil: Soil) -> Soil {
    soil.spray.adhesion = 0.0;
    soil
}

/// A rounded sole on five cleats and a heel, as triangles for the crate and for the transcription.
pub fn shoe() -> (Solid, TriMesh) {
    let (mut vertices, mut indices) = Ball::new(1.0).to_trimesh(24, 12);
    vertices.iter_mut().for_each(|it| *it = *it * vec3(0.055, 0.025, 0.15) + Vec3::Y * 0.03);
    let cleats = (0..5).map(|row| (vec3(0.033, 0.015, 0.009), -0.09 + 0.033 * row as f32));
    for (half_size, z) in cleats.chain([(vec3(0.03, 0.015, 0.025), 0.1)]) {
        let (corners, faces) = Cuboid::new(half_size).to_trimesh();
        indices.extend(faces.iter().map(|face| face.map(|it| it + vertices.len() as u32)));
        vertices.extend(corners.iter().map(|it| *it + vec3(0.0, 0.015, z)));
    }
    let mesh = TriMesh::new(vertices, indices).unwrap();
    (Solid::default().with_triangles(mesh.triangles().map(|it| *it.vertices())), mesh)
}

/// The shoe at a step of a footfall 3 cm deep.
pub fn footfall(step: usize, at: Vec2) -> Isometry3d {
    let time = step as f32;
    let depth = 0.03 * (time / 6.0).min(1.0) - 0.02 * (time - 10.0).max(0.0);
    Isometry3d::new(vec3(at.x + 0.003, -depth, at.y + 0.002), Quat::from_rotation_y(0.4))
}

pub fn press_footfall(ground: &mut Ground, shoe: &Solid, at: Vec2) {
    for step in 0..FOOTFALL_STEPS {
        ground.press(&[Stroke::new(0, shoe, footfall(step, at), footfall(step + 1, at))], STEP);
        ground.advance(STEP);
    }
}

const TYRE_RADIUS: f32 = 0.35;

/// An 8 cm tyre with 36 knobs, on an axle along z.
pub fn tyre() -> Solid {
    let carcass =
        Solid::default().with_cylinder(Vec3::Z * -0.04, Vec3::Z * 0.04, TYRE_RADIUS - 0.012);
    (0..36).fold(carcass, |tyre, knob| {
        let turn = Quat::from_rotation_z(knob as f32 * 10_f32.to_radians());
        let centre =
            turn * vec3(0.0, 0.012 - TYRE_RADIUS, if knob % 2 == 0 { 0.015 } else { -0.015 });
        tyre.with_cuboid(Isometry3d::new(centre, turn), vec3(0.03, 0.024, 0.05))
    })
}

/// The tyre once it has rolled `distance`, with its lowest point at `bottom`.
pub fn rolling(bottom: Vec3, heading: Vec2, distance: f32) -> Isometry3d {
    let spin = (-distance / TYRE_RADIUS).rem_euclid(std::f32::consts::TAU);
    Isometry3d::new(
        bottom + Vec3::Y * TYRE_RADIUS,
        Quat::from_rotation_y(-heading.to_angle()) * Quat::from_rotation_z(spin),
    )
}

/// The tyre on a circle, 3 cm deep in level ground.
pub fn circling(centre: Vec2, radius: f32, distance: f32) -> Isometry3d {
    let outward = Vec2::from_angle(distance / radius);
    let at = centre + outward * radius;
    rolling(vec3(at.x, -0.03, at.y), outward.perp(), distance)
}

/// Moves `count` copies of a solid through one step of `path`, which takes a copy and a step.
pub fn step_all(
    ground: &mut Ground,
    solid: &Solid,
    count: usize,
    step: usize,
    path: impl Fn(usize, usize) -> Isometry3d,
) {
    let stroke = |id: usize| Stroke::new(id as u64, solid, path(id, step), path(id, step + 1));
    ground.press(&(0..count).map(stroke).collect::<Vec<_>>(), STEP);
    ground.advance(STEP);
}
