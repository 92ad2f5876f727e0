//! A running gait along −z, over level ground.

use std::f32::consts::{PI, TAU};

use bevy::prelude::*;
use bevy_loam::prelude::*;

use crate::models::figure::{ANKLE, Stance};

pub const SPEED: f32 = 2.2;
/// Seconds in which each foot lands once.
const CYCLE: f32 = 0.66;
/// The share of that for which it is on the ground.
const PLANTED: f32 = 0.34;
/// The peak pressure under a runner's sole, in pascals.
const PRESSURE: f32 = 50_000.0;

pub fn stance(start: Vec2, seconds: f32, terrain: &TerrainQuery) -> Stance {
    let cycles = seconds / CYCLE;
    let bounce = -0.03 * ops::cos(2.0 * TAU * (cycles - PLANTED / 2.0));
    let at = vec2(start.x, start.y - SPEED * seconds);
    let pelvis = Transform::from_xyz(at.x, 0.85 + bounce - sinkage(at, terrain), at.y)
        .with_rotation(
            Quat::from_rotation_x(-0.17) * Quat::from_rotation_y(0.13 * ops::cos(TAU * cycles)),
        );
    let limbs = [(-1.0, cycles), (1.0, cycles + 0.5)];
    Stance {
        pelvis,
        hands: limbs.map(|(side, cycles)| {
            let forward = -ops::cos(TAU * cycles);
            pelvis * vec3(0.2 * side, 0.2 + 0.09 * forward, -0.16 - 0.17 * forward)
        }),
        ankles: limbs.map(|(side, own)| {
            // The foot lands where the hips will be halfway through its time on the ground.
            let landing = own.floor() - (own - cycles) + PLANTED / 2.0;
            let print = vec2(start.x + 0.085 * side, start.y - SPEED * CYCLE * landing);
            ankle(print, own.fract(), side, terrain)
        }),
    }
}

/// Animation does not feel the ground, so this asks Bekker's law how deep to step.
fn sinkage(at: Vec2, terrain: &TerrainQuery) -> f32 {
    terrain.soil_at(at).map_or(0.0, |Soil { strength, .. }| {
        ops::powf(PRESSURE / strength.frictional_modulus, 1.0 / strength.sinkage_exponent)
            .clamp(0.024, 0.05)
    })
}

fn ankle(print: Vec2, phase: f32, side: f32, terrain: &TerrainQuery) -> Transform {
    let ease = |from: f32, to: f32| SmoothStepCurve.sample_clamped((phase - from) / (to - from));
    let swing = ((phase - PLANTED) / (1.0 - PLANTED)).max(0.0);
    let pressed = ease(0.0, 0.08) * (1.0 - ease(PLANTED - 0.03, PLANTED + 0.05));
    let height = 0.24 * ops::sin(PI * swing).max(0.0).powf(0.8) - pressed * sinkage(print, terrain);

    // The foot rolls off over its toes.
    let pitch = -0.75 * ease(PLANTED - 0.1, PLANTED + 0.16) * (1.0 - ease(0.55, 0.95));
    let toes = vec3(0.0, -ANKLE, -0.2);
    let turn = Quat::from_rotation_y(-0.1 * side) * Quat::from_rotation_x(pitch);
    let ground = vec3(print.x, height, print.y - SPEED * CYCLE * ease(PLANTED, 1.0));
    Transform::from_translation(ground + toes.with_y(0.0) - turn * toes).with_rotation(turn)
}
