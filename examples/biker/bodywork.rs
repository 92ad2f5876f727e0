//! What the bike looks like.

use std::f32::consts::{FRAC_PI_2, TAU};

use bevy::prelude::*;

use super::{
    bike::{
        Bike, FRONT_AXLE, HEADSTOCK, KNOB_HEIGHT, REAR_AXLE, SWINGARM_PIVOT, WHEEL_RADIUS, knobs,
    },
    models::kit::{Block, Kit, Workshop},
};

const RUBBER: Color = Color::srgb(0.09, 0.085, 0.08);
const BLACK: Color = Color::srgb(0.07, 0.07, 0.08);
const STEEL: Color = Color::srgb(0.42, 0.43, 0.46);
const GOLD: Color = Color::srgb(0.8, 0.58, 0.18);
const WHITE: Color = Color::srgb(0.92, 0.92, 0.9);

/// The right grip and footpeg. The left ones mirror them.
pub const GRIP: Vec3 = Vec3::new(0.33, 1.13, -0.33);
pub const PEG: Vec3 = Vec3::new(0.19, 0.42, 0.08);

pub fn dress(
    commands: &mut Commands,
    workshop: &mut Workshop,
    (frame_entity, bike): (Entity, Bike),
    paint: Color,
) {
    commands.entity(frame_entity).insert(workshop.finish(frame(paint), 0.35));
    commands.entity(bike.fork).insert(workshop.finish(fork(paint), 0.35));
    commands.entity(bike.swingarm).insert(workshop.finish(swingarm(), 0.35));
    let wheel = workshop.finish(wheel(), 0.7);
    for entity in bike.wheels {
        commands.entity(entity).insert(wheel.clone());
    }
}

/// Adds a part on the left and on the right. `add` gets the vector that mirrors a point to its side.
fn on_both_sides(kit: Kit, add: impl Fn(Kit, Vec3) -> Kit) -> Kit {
    add(add(kit, Vec3::ONE), vec3(-1.0, 1.0, 1.0))
}

fn frame(paint: Color) -> Kit {
    let engine = Block {
        centre: vec3(0.0, 0.62, -0.13),
        turn: Quat::from_rotation_x(-0.25),
        half_size: vec3(0.075, 0.11, 0.07),
    };
    let fins = (0..7_u8).map(|it| Block {
        centre: engine.centre + engine.turn * Vec3::Y * (0.026 * f32::from(it) - 0.06),
        half_size: vec3(0.1, 0.004, 0.095),
        ..engine
    });
    let kit = Kit::default()
        .blob(vec3(0.0, 0.88, -0.17), vec3(0.125, 0.115, 0.24), 0.25, paint)
        .blob(vec3(0.0, 0.88, 0.27), vec3(0.1, 0.06, 0.42), 0.0, BLACK)
        .blob(vec3(0.0, 0.9, 0.7), vec3(0.09, 0.025, 0.33), -0.2, paint)
        .slab(vec3(0.0, 0.45, -0.04), vec3(0.21, 0.2, 0.34), BLACK)
        .rod(vec3(-0.06, 0.45, -0.02), vec3(0.06, 0.45, -0.02), 0.075, STEEL)
        .blocks([engine], BLACK)
        .blocks(fins, STEEL)
        .rod(HEADSTOCK, vec3(0.0, 0.42, -0.26), 0.025, BLACK)
        .rod(vec3(0.0, 0.8, 0.1), vec3(0.0, 0.47, 0.24), 0.036, GOLD)
        .rod(vec3(0.09, 0.66, -0.22), vec3(0.125, 0.66, 0.35), 0.022, STEEL)
        .rod(vec3(0.125, 0.67, 0.38), vec3(0.125, 0.78, 0.76), 0.047, STEEL);
    on_both_sides(kit, |kit, side| {
        kit.rod(HEADSTOCK, side * vec3(0.09, 0.7, 0.08), 0.024, STEEL)
            .rod(side * vec3(0.09, 0.7, 0.08), side * PEG.with_x(0.1), 0.024, STEEL)
            .rod(side * vec3(0.09, 0.52, 0.1), side * vec3(0.06, 0.84, 0.55), 0.014, STEEL)
            .rod(side * PEG.with_x(0.1), side * PEG.with_x(0.22), 0.014, BLACK)
            .blob(side * vec3(0.115, 0.79, -0.22), vec3(0.03, 0.11, 0.19), 0.5, paint)
            .blob(side * vec3(0.09, 0.78, 0.38), vec3(0.018, 0.06, 0.24), -0.25, paint)
    })
}

fn fork(paint: Color) -> Kit {
    let kit = Kit::default()
        .blob(vec3(0.0, 0.8, -0.7), vec3(0.07, 0.022, 0.31), -0.05, paint)
        .blob(HEADSTOCK + vec3(0.0, -0.02, -0.08), vec3(0.095, 0.125, 0.025), 0.4, paint)
        .blob(HEADSTOCK + vec3(0.0, -0.03, -0.105), vec3(0.055, 0.045, 0.02), 0.4, WHITE)
        .rod(HEADSTOCK - Vec3::X * 0.08, HEADSTOCK + Vec3::X * 0.08, 0.028, BLACK);
    on_both_sides(kit, |kit, side| {
        let leg = |along: f32| FRONT_AXLE.lerp(HEADSTOCK, along) + side * Vec3::X * 0.075;
        let bend = side * GRIP.with_x(0.2);
        kit.rod(leg(0.0), leg(0.5), 0.019, STEEL)
            .rod(leg(0.45), leg(1.05), 0.026, GOLD)
            .rod(leg(1.1).with_x(0.0), bend, 0.012, STEEL)
            .rod(bend, side * GRIP.with_x(0.38), 0.016, BLACK)
    })
}

fn swingarm() -> Kit {
    on_both_sides(Kit::default(), |kit, side| {
        kit.rod(side * SWINGARM_PIVOT.with_x(0.08), side * REAR_AXLE.with_x(0.075), 0.024, STEEL)
    })
}

fn wheel() -> Kit {
    const SPOKES: u16 = 20;
    let upright = Transform::from_rotation(Quat::from_rotation_z(FRAC_PI_2));
    let ring = |minor_radius, major_radius| {
        Torus { minor_radius, major_radius }.mesh().major_resolution(48).minor_resolution(10)
    };
    let kit = Kit::default()
        .with(ring(0.042, WHEEL_RADIUS - KNOB_HEIGHT - 0.038), upright, RUBBER)
        .with(ring(0.017, 0.255), upright, STEEL)
        .with(Cylinder::new(0.095, 0.005), upright.with_translation(Vec3::X * -0.04), STEEL)
        .with(Cylinder::new(0.035, 0.12), upright, BLACK)
        .blocks(knobs(), RUBBER);
    (0..SPOKES).fold(kit, |kit, spoke| {
        let turn = Quat::from_rotation_x(TAU * f32::from(spoke) / f32::from(SPOKES));
        let side = if spoke % 2 == 0 { 0.03 } else { -0.03 };
        kit.rod(turn * vec3(side, 0.0, side), turn * Vec3::Y * 0.25, 0.003, STEEL)
    })
}
