//! A desert road, and what stands by it.

use bevy::prelude::*;
use bevy_loam::prelude::*;

use super::models::{
    figure::{ANKLE, Figure, Stance},
    kit::{Kit, Workshop, scatter},
};

pub const SIGN: Vec3 = Vec3::new(-9.0, 4.2, -9.0);
pub const SIGN_SIZE: Vec2 = Vec2::new(9.0, 4.6);
const ROAD_LENGTH: f32 = 600.0;

/// Level along the road.
fn land(at: Vec2) -> f32 {
    let away = (at.y.abs() - 17.0).max(0.0) / 35.0;
    let swell = 1.1
        + ops::sin(0.045 * at.x + 0.03 * at.y) * ops::sin(0.08 * at.y)
        + 0.25 * ops::sin(0.13 * at.x);
    2.2 * away * away / (1.0 + away) * swell
}

pub fn build(mut commands: Commands, mut workshop: Workshop) {
    commands.spawn((
        Terrain::from_fn(Vec2::splat(ROAD_LENGTH), land),
        Soil::sand(),
        Transform::from_xyz(0.0, -0.04, 0.0),
    ));

    let strip = |kit: Kit, at: Vec3, size: Vec2, color| {
        kit.with(Cuboid::new(size.x, 0.1, size.y), Transform::from_translation(at), color)
    };
    let paint = Color::srgb(0.85, 0.83, 0.76);
    let road = (-30..30).fold(Kit::default(), |kit, it| {
        let shade = 0.27 + 0.012 * scatter([it as u32, 0, 0]);
        strip(
            kit,
            vec3(10.0 * it as f32, -0.05, 0.0),
            vec2(10.0, 8.8),
            Color::srgb(shade, shade, shade + 0.01),
        )
    });
    let road = [-4.0, 4.0]
        .into_iter()
        .fold(road, |kit, z| strip(kit, vec3(0.0, -0.045, z), vec2(ROAD_LENGTH, 0.14), paint));
    let road = (-48..48).fold(road, |kit, it| {
        strip(kit, vec3(6.0 * it as f32, -0.045, 0.0), vec2(2.6, 0.15), Color::srgb(0.9, 0.7, 0.15))
    });
    commands.spawn(workshop.finish(road, 0.85));

    let mut scenery = Kit::default();
    for index in 0..700 {
        let random = |salt| scatter([index, salt, 1]);
        let at = vec2(130.0 * random(0), 75.0 * random(1) - 45.0);
        if at.y.abs() > 6.0 && at.distance(SIGN.xz()) > 6.0 && (at.y < 0.0 || at.x.abs() > 13.0) {
            let foot = vec3(at.x, land(at) - 0.05, at.y);
            scenery = if index % 6 == 0 {
                cactus(scenery, foot, random)
            } else {
                scrub(scenery, foot, random)
            };
        }
    }
    let mast = Color::srgb(0.25, 0.25, 0.27);
    let scenery = scenery
        .rod(SIGN.with_y(0.0), SIGN - Vec3::Y * SIGN_SIZE.y / 2.0, 0.22, mast)
        .slab(SIGN.with_y(0.1), vec3(1.3, 0.4, 1.3), paint);
    commands.spawn(workshop.finish(scenery, 0.85));
}

fn cactus(kit: Kit, foot: Vec3, random: impl Fn(u32) -> f32) -> Kit {
    let (height, green) = (3.0 + random(2), Color::hsl(100.0 + 12.0 * random(3), 0.3, 0.28));
    [(1.0, 4), (-1.0, 5)].into_iter().fold(
        kit.rod(foot, foot + Vec3::Y * height, 0.21, green),
        |kit, (side, salt)| {
            let fork = foot + Vec3::Y * height * (0.45 + 0.12 * random(salt));
            let elbow = fork + Quat::from_rotation_y(random(6)) * vec3(0.6 * side, 0.12, 0.0);
            kit.rod(fork, elbow, 0.14, green).rod(
                elbow,
                elbow + Vec3::Y * 0.3 * height,
                0.15,
                green,
            )
        },
    )
}

fn scrub(kit: Kit, foot: Vec3, random: impl Fn(u32) -> f32) -> Kit {
    let color = Color::hsl(62.0 + 18.0 * random(2), 0.25, 0.33);
    (0..14).fold(kit, |kit, blade| {
        let tip = vec3(random(10 + blade), 1.0 + 0.3 * random(30 + blade), random(50 + blade))
            * (0.5 + 0.2 * random(3));
        let place = Transform::from_translation(foot + tip / 2.0)
            .with_rotation(Quat::from_rotation_arc(Vec3::Y, tip.normalize()));
        kit.with(Cone::new(0.045, tip.length()).mesh().resolution(4), place, color)
    })
}

/// A hoarding with a sunset on each face.
pub fn sign(commands: &mut Commands, workshop: &mut Workshop) -> Entity {
    let frame = Kit::default().slab(
        Vec3::ZERO,
        (SIGN_SIZE + 0.3).extend(0.24),
        Color::srgb(0.9, 0.88, 0.82),
    );
    let bands = (0..8).fold(frame, |kit, band| {
        let share = band as f32 / 7.0;
        let color = if band < 3 {
            Color::hsl(195.0, 0.7, 0.24 + 0.3 * share)
        } else {
            Color::hsl(72.0 - 68.0 * share, 0.85, 0.58)
        };
        let place = Transform::from_xyz(0.0, SIGN_SIZE.y * (band as f32 - 3.5) / 8.0, 0.0);
        kit.with(
            Cuboid::new(SIGN_SIZE.x, SIGN_SIZE.y / 8.0, if band < 3 { 0.32 } else { 0.26 }),
            place,
            color,
        )
    });
    let sun = Transform::from_xyz(1.6, -0.2, 0.0)
        .with_rotation(Quat::from_rotation_x(std::f32::consts::FRAC_PI_2));
    commands
        .spawn(
            workshop.finish(
                bands.with(Cylinder::new(1.35, 0.29), sun, Color::srgb(1.0, 0.95, 0.75)),
                0.6,
            ),
        )
        .id()
}

/// A figure whose ears are at `ears`, facing the road.
pub fn stand_at(commands: &mut Commands, workshop: &mut Workshop, ears: Vec3) {
    let (foot, sides) = (ears.with_y(-0.04), [-1.0, 1.0]);
    let stance = Stance {
        pelvis: Transform::from_translation(foot + Vec3::Y * 0.93),
        hands: sides.map(|side| foot + vec3(0.27 * side, 0.85, -0.05)),
        ankles: sides.map(|side| Transform::from_translation(foot + vec3(0.14 * side, ANKLE, 0.0))),
    };
    Figure::spawn(commands, workshop, Color::srgb(0.9, 0.35, 0.05), &stance);
}
