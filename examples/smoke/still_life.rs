//! The table, and the things on it. Its top is at a height of zero.

use std::f32::consts::{FRAC_PI_2, TAU};

use bevy::{
    mesh::{Indices, PrimitiveTopology},
    prelude::*,
};

use super::kit::{Kit, Workshop, scatter};

/// Where each gas comes from.
pub const MUG: Vec3 = Vec3::new(-0.74, 0.085, 0.1);
pub const CIGARETTE: Vec3 = Vec3::new(-0.47, 0.027, 0.16);
pub const SPOUT: Vec3 = Vec3::new(-0.08, 0.155, 0.0);
pub const BOWL: Vec3 = Vec3::new(0.36, 0.06, 0.0);
pub const PLINTH: Vec3 = Vec3::new(0.76, 0.06, 0.06);

/// Turns an outline of (radius, height) about the Y axis, through a smooth curve.
fn turned(outline: &[[f32; 2]]) -> Mesh {
    const SIDES: u32 = 40;
    let curve = CubicCardinalSpline::new_catmull_rom(outline.iter().map(|it| Vec2::from(*it)))
        .to_curve()
        .expect("it has points");
    let rings = 5 * outline.len();
    let (mut places, mut normals) = (Vec::new(), Vec::new());
    for (point, along) in curve.iter_positions(rings).zip(curve.iter_velocities(rings)) {
        for turn in (0..=SIDES).map(|side| Quat::from_rotation_y(TAU * side as f32 / SIDES as f32))
        {
            places.push(turn * point.extend(0.0));
            normals.push(turn * -along.perp().normalize_or(Vec2::Y).extend(0.0));
        }
    }
    let corners =
        (0..rings as u32).flat_map(|ring| (0..SIDES).map(move |side| ring * (SIDES + 1) + side));
    let indices =
        corners.flat_map(|it| [0, 1, SIDES + 2, 0, SIDES + 2, SIDES + 1].map(|step| it + step));
    Mesh::new(PrimitiveTopology::TriangleList, default())
        .with_inserted_attribute(Mesh::ATTRIBUTE_UV_0, vec![Vec2::ZERO; places.len()])
        .with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, places)
        .with_inserted_attribute(Mesh::ATTRIBUTE_NORMAL, normals)
        .with_inserted_indices(Indices::U32(indices.collect()))
}

fn on_table(at: Vec3) -> Transform {
    Transform::from_translation(at.with_y(0.0))
}

fn handle(at: Vec3, radius: f32) -> (Torus, Transform) {
    let place = Transform::from_translation(at)
        .with_rotation(Quat::from_rotation_x(FRAC_PI_2))
        .with_scale(vec3(0.85, 1.3, 1.1));
    (Torus { minor_radius: 0.0055, major_radius: radius }, place)
}

fn crockery() -> Kit {
    let (red, cream, black) =
        (Color::srgb(0.6, 0.1, 0.07), Color::srgb(0.88, 0.85, 0.76), Color::srgb(0.1, 0.1, 0.11));
    let mug = [
        [0.0, 0.0],
        [0.036, 0.001],
        [0.042, 0.012],
        [0.043, 0.05],
        [0.044, 0.094],
        [0.041, 0.098],
        [0.039, 0.092],
        [0.038, 0.06],
    ];
    let tray =
        [[0.0, 0.0], [0.05, 0.001], [0.06, 0.018], [0.055, 0.021], [0.047, 0.008], [0.0, 0.006]];
    let pot = [
        [0.0, 0.0],
        [0.055, 0.002],
        [0.088, 0.045],
        [0.083, 0.1],
        [0.052, 0.135],
        [0.04, 0.146],
        [0.012, 0.155],
        [0.008, 0.163],
        [0.014, 0.174],
        [0.0, 0.182],
    ];
    let bowl = [
        [0.0, 0.0],
        [0.035, 0.002],
        [0.022, 0.016],
        [0.055, 0.04],
        [0.064, 0.068],
        [0.059, 0.068],
        [0.05, 0.056],
        [0.0, 0.052],
    ];
    let plinth = [
        [0.0, 0.0],
        [0.07, 0.001],
        [0.072, 0.012],
        [0.055, 0.022],
        [0.055, 0.042],
        [0.064, 0.052],
        [0.055, 0.056],
        [0.0, 0.056],
    ];
    let teapot = SPOUT.with_y(0.0) - Vec3::X * 0.15;
    let (mug_handle, pot_handle) = (
        handle(MUG + vec3(-0.053, -0.033, 0.0), 0.025),
        handle(teapot + vec3(-0.098, 0.08, 0.0), 0.036),
    );
    let kit = Kit::default()
        .with(turned(&mug), on_table(MUG), red)
        .with(mug_handle.0, mug_handle.1, red)
        .with(
            Cylinder::new(0.039, 0.002),
            Transform::from_translation(MUG),
            Color::srgb(0.12, 0.06, 0.03),
        )
        .with(turned(&tray), on_table(CIGARETTE - Vec3::X * 0.02), Color::srgb(0.1, 0.3, 0.32))
        .with(turned(&pot), on_table(teapot), cream)
        .with(pot_handle.0, pot_handle.1, cream)
        .with(turned(&bowl), on_table(BOWL), Color::srgb(0.5, 0.32, 0.12))
        .with(turned(&plinth), on_table(PLINTH), black);
    let spout = |along: f32| {
        teapot
            + vec3(
                0.07 + 0.076 * along + 0.012 * ops::sin(TAU * along),
                0.05 + 0.1 * along.powf(1.5),
                0.0,
            )
    };
    (0..24).map(|it| it as f32 / 24.0).fold(kit, |kit, it| {
        kit.rod(spout(it), spout(it + 1.0 / 24.0), 0.02 - 0.012 * it.sqrt(), cream)
    })
}

pub fn build(mut commands: Commands, mut workshop: Workshop) {
    commands.spawn(workshop.finish(crockery(), 0.2));

    let along = |share: f32| CIGARETTE + vec3(-0.085, -0.001, 0.02) * share;
    let cigarette = Kit::default()
        .rod(along(0.0), along(0.08), 0.0038, Color::srgb(0.35, 0.33, 0.32))
        .rod(along(0.09), along(0.1), 0.0041, Color::srgb(1.0, 0.25, 0.02))
        .rod(along(0.14), along(0.7), 0.0042, Color::WHITE)
        .rod(along(0.72), along(1.0), 0.0043, Color::srgb(0.8, 0.5, 0.2));
    let table = (0..6).fold(cigarette, |kit, plank| {
        let color = Color::hsl(
            30.0 + 3.0 * scatter([plank, 0, 0]),
            0.55,
            0.22 + 0.025 * scatter([plank, 1, 0]),
        );
        kit.slab(vec3(0.0, -0.012, 0.14 * plank as f32 - 0.32), vec3(3.2, 0.024, 0.139), color)
    });
    commands.spawn(workshop.finish(table, 0.8));

    // Smoke shows best against a dark wall that the sun is behind.
    let backing = Kit::default().slab(vec3(0.0, 0.35, -0.765), vec3(5.2, 2.1, 0.02), Color::BLACK);
    let boards = (0..26).fold(backing, |kit, board| {
        let color = Color::hsl(210.0, 0.22, 0.13 + 0.012 * scatter([board, 2, 0]));
        kit.slab(vec3(0.2 * (board as f32 - 12.5), 0.35, -0.75), vec3(0.197, 2.1, 0.03), color)
    });
    commands.spawn(workshop.finish(boards, 0.9));
    commands.spawn((
        Camera3d::default(),
        Projection::from(PerspectiveProjection { near: 0.02, ..default() }),
    ));
    commands.spawn((
        DirectionalLight::default(),
        Transform::default().looking_to(vec3(1.0, -0.62, 0.1), Vec3::Y),
    ));
}

/// A ball on a metre of string.
pub fn bob(workshop: &mut Workshop, radius: f32) -> impl Bundle + use<> {
    let ball = Kit::default().with(
        Sphere::new(radius).mesh().uv(40, 24),
        Transform::IDENTITY,
        Color::srgb(0.7, 0.12, 0.06),
    );
    workshop.finish(ball.rod(Vec3::ZERO, Vec3::Y, 0.0008, Color::srgb(0.5, 0.45, 0.35)), 0.25)
}

/// A chess king and a vase, with their shading painted on.
pub fn shapes() -> [Mesh; 2] {
    let king = [
        [0.05, 0.0],
        [0.05, 0.014],
        [0.034, 0.03],
        [0.02, 0.07],
        [0.016, 0.12],
        [0.035, 0.132],
        [0.018, 0.145],
        [0.034, 0.185],
        [0.012, 0.2],
        [0.0, 0.202],
    ];
    let vase = [
        [0.025, 0.0],
        [0.03, 0.015],
        [0.062, 0.07],
        [0.064, 0.115],
        [0.026, 0.165],
        [0.022, 0.2],
        [0.04, 0.228],
    ];
    let cross = Kit::default().slab(Vec3::Y * 0.222, vec3(0.01, 0.05, 0.01), Color::WHITE).slab(
        Vec3::Y * 0.227,
        vec3(0.036, 0.01, 0.01),
        Color::WHITE,
    );
    let paint = |kit: Kit, hue: f32| {
        let mesh = kit.into_mesh();
        let normals = mesh
            .attribute(Mesh::ATTRIBUTE_NORMAL)
            .and_then(|it| it.as_float3())
            .unwrap_or_default();
        let lit = |normal: &[f32; 3]| 0.5 + 0.5 * Vec3::from(*normal).dot(vec3(-0.75, 0.5, 0.43));
        let colors: Vec<_> = normals
            .iter()
            .map(|it| {
                Color::hsl(hue, 0.75, 0.1 + 0.66 * lit(it).powi(2)).to_linear().to_f32_array()
            })
            .collect();
        mesh.with_inserted_attribute(Mesh::ATTRIBUTE_COLOR, colors)
    };
    [
        paint(cross.with(turned(&king), Transform::IDENTITY, Color::WHITE), 38.0),
        paint(Kit::default().with(turned(&vase), Transform::IDENTITY, Color::WHITE), 195.0),
    ]
}
