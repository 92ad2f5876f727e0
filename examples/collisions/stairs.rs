//! A flight of stone steps in the sand, below a wall that echoes.

use bevy::prelude::*;
use bevy_loam::prelude::*;
use bevy_rapier3d::prelude::*;

use super::kit::{Kit, Workshop, bevelled, scatter};

const STEPS: u32 = 9;
const RISE: f32 = 0.19;
const GOING: f32 = 0.29;
const WIDTH: f32 = 2.6;
/// The front of the lowest step.
const FOOT: f32 = 1.0;
/// The front edge of the highest step.
pub const TOP: Vec3 = Vec3::new(0.0, RISE * STEPS as f32, FOOT - GOING * (STEPS - 1) as f32);

/// Fills a box with blocks of about `block` in size, each course set off from the last.
fn masonry(mut kit: Kit, centre: Vec3, size: Vec3, block: Vec2) -> Kit {
    let courses = (size.y / block.y).round().max(1.0);
    let (height, low) = (size.y / courses, centre - size / 2.0);
    for course in 0..courses as u32 {
        let (mut x, salt) = (0.0, (low.z * 91.0 + low.x * 37.0).to_bits());
        while x < size.x {
            let random = |it: u32| scatter([course + 64 * it, x.to_bits(), salt]);
            let length = block.x * (1.0 + 0.35 * random(0));
            let length = if x + length > size.x - 0.4 * block.x { size.x - x } else { length };
            let at = low
                + vec3(
                    x + length / 2.0,
                    height * (course as f32 + 0.5),
                    size.z / 2.0 + 0.004 * random(1),
                );
            let color = Color::hsl(
                20.0 + 6.0 * random(2),
                0.26 + 0.06 * random(3),
                0.45 + 0.05 * random(4),
            );
            kit = kit.with(
                bevelled(vec3(length, height, size.z), 0.012),
                Transform::from_translation(at),
                color,
            );
            x += length + 1e-4;
        }
    }
    kit
}

pub fn build(mut commands: Commands, mut workshop: Workshop) {
    let dunes = |at: Vec2| {
        let away = (at.length() - 9.0).max(0.0) / 25.0;
        2.2 * away * away / (1.0 + away)
            * (1.1 + ops::sin(0.13 * at.x + 1.0) * ops::sin(0.17 * at.y))
    };
    commands.spawn((Terrain::from_fn(Vec2::splat(160.0), dunes), Soil::sand()));

    let mut kit = Kit::default();
    let mut lay = |name: &'static str, centre: Vec3, size: Vec3, block: Vec2| {
        kit = masonry(std::mem::take(&mut kit), centre, size, block);
        let collider = Collider::cuboid(size.x / 2.0, size.y / 2.0, size.z / 2.0);
        let surface = (SoundMaterial::stone(), Restitution::coefficient(0.4));
        commands.spawn((Name::new(name), collider, surface, Transform::from_translation(centre)));
    };
    for step in 0..STEPS {
        let (top, z) = (RISE * (step + 1) as f32, FOOT - GOING * (step as f32 + 0.5));
        lay("Step", vec3(0.0, top / 2.0, z), vec3(WIDTH, top, GOING), vec2(0.8, RISE));
        let cheek = top + 2.0 * RISE;
        lay(
            "Parapet",
            vec3(-WIDTH / 2.0 - 0.2, cheek / 2.0, z),
            vec3(0.4, cheek, GOING),
            vec2(0.8, RISE),
        );
    }
    let back = TOP.z - GOING;
    for row in 0..4 {
        lay(
            "Paving",
            vec3(0.0, 0.0, FOOT + 0.2 + 0.4 * row as f32),
            vec3(3.6 - 0.3 * row as f32, 0.06, 0.4),
            vec2(0.55, 0.06),
        );
    }
    for row in 0..3 {
        lay(
            "Terrace",
            vec3(-1.5, TOP.y / 2.0, back - 0.25 - 0.5 * row as f32),
            vec3(9.0, TOP.y, 0.5),
            vec2(0.65, 1.5 * RISE),
        );
    }
    // A gateway, with a wall each side of it.
    let (z, height) = (back - 1.75, TOP.y + 1.5);
    lay("Wall", vec3(-3.45, height / 2.0, z), vec3(5.1, height, 0.5), vec2(0.65, 0.28));
    lay("Wall", vec3(1.95, height / 2.0, z), vec3(2.1, height, 0.5), vec2(0.65, 0.28));
    lay("Threshold", vec3(0.0, TOP.y / 2.0, z), vec3(1.8, TOP.y, 0.5), vec2(0.65, 0.28));
    lay("Lintel", vec3(0.0, height + 0.16, z), vec3(2.8, 0.32, 0.62), vec2(2.8, 0.32));
    commands.spawn(workshop.finish(kit, 0.92));
    commands
        .spawn((Reflector::new(vec2(9.0, 1.5)), Transform::from_xyz(-1.5, TOP.y + 0.75, z + 0.3)));
}
