//! Blades.

use std::f32::consts::{FRAC_PI_2, FRAC_PI_4};

use bevy::prelude::*;
use bevy_loam::{
    prelude::*,
    terrain::{Ground, SoilResistance},
};
use bevy_rapier3d::prelude::*;

use super::{carry, site};
use crate::world::{GRAVITY, TIMESTEPS, TestWorld, Timestep, assert_within};

fn smooth_and_upright() -> Blade {
    let mut blade = Blade::new(2.0, 1.0);
    (blade.rake, blade.roughness) = (FRAC_PI_2, 0.0);
    blade
}

/// For the whole blade.
fn rankine(soil: &Soil, depth: f32) -> f32 {
    let root = (FRAC_PI_4 + soil.strength.friction_angle / 2.0).tan();
    2.0 * (0.5 * soil.density * GRAVITY * (depth * root).powi(2)
        + 2.0 * soil.strength.cohesion * depth * root)
}

#[test]
fn a_smooth_upright_blade_meets_rankines_force() {
    for soil in [Soil::dry_sand(), Soil::sandy_loam(), Soil::loam()] {
        for (depth, heading) in [(0.15, 0.0), (0.3, 0.6), (0.6, 2.0)] {
            let mut world = site(Timestep::Default, soil.clone());
            let start =
                Transform::from_xyz(0.0, -depth, 0.0).with_rotation(Quat::from_rotation_y(heading));
            let blade = world.spawn((smooth_and_upright(), start));
            // Any farther, and the berm would add to it.
            carry(&mut world, blade, start * Transform::from_xyz(0.0, 0.0, -0.07 * depth), 0.2);
            let force = world.get::<SoilResistance>(blade).force();
            assert_within(force.dot(*start.back()), rankine(&soil, depth), 0.25, "the force");
            assert!(force.y.abs() < 1e-3 * force.length());
        }
    }
}

fn pushed(fps: f32, angle: f32) -> TestWorld {
    let mut world = site(Timestep::Default, Soil::sandy_loam());
    world.set_fps(fps);
    let start = Transform::from_xyz(0.0, -0.1, 0.0).with_rotation(Quat::from_rotation_y(angle));
    let blade = world.spawn((Blade::new(2.0, 1.0), start));
    world.update();
    carry(&mut world, blade, start.with_translation(vec3(0.0, -0.1, -8.0)), 8.0);
    world
}

#[test]
fn a_blade_cuts_a_slot_and_piles_a_berm_that_spills_at_its_ends() {
    let mut berms = Vec::new();
    for fps in [60.0, 30.0, 144.0] {
        let mut world = pushed(fps, 0.0);
        let [floor, berm, left, right, beyond] =
            [(0.0, -5.0), (0.0, -8.15), (-1.1, -6.0), (1.1, -6.0), (0.0, -10.0)]
                .map(|it| world.height(it.0, it.1));
        println!("{fps} fps: {floor} {berm} {left} {right}");
        assert!(
            (floor + 0.1).abs() < 0.005
                && berm > 0.4
                && left > 0.03
                && (left - right).abs() < 0.03
                && beyond == 0.0
        );
        let volumes = world.ground(Ground::volumes);
        assert!(volumes.earthworks.abs() < 1e-9);
        assert_within(volumes.spoil as f32, 2.0 * 0.1 * 8.0, 0.05, "what was cut");
        assert_within(volumes.ground as f32, 0.18 * volumes.spoil as f32, 0.01, "its swelling");
        berms.push(berm);
        // It sleeps with the berm still against it.
        world.run_for(40.0);
        assert_eq!(world.ground(Ground::stats).slipping_blocks, 0);
    }
    berms.iter().for_each(|it| assert_within(*it, berms[0], 0.1, "the berm"));
}

#[test]
fn an_angled_blade_leaves_its_windrow_on_the_trailing_side() {
    let mut world = pushed(60.0, 0.45);
    let mut heaped = |side: f32| {
        world
            .heights((0..30_u8).map(|it| vec2(side * (0.5 + 0.05 * f32::from(it)), -5.0)))
            .iter()
            .map(|it| it.max(0.0))
            .sum::<f32>()
    };
    let [left, right] = [heaped(-1.0), heaped(1.0)];
    assert!(left > 3.0 * right, "{left} and {right}");
}

#[test]
fn too_deep_a_cut_stalls_a_machine_and_it_can_back_out() {
    // With this pull, Rankine's force allows 0.3 m.
    let pull = rankine(&Soil::loam(), 0.3);
    for (timestep, depth) in TIMESTEPS.into_iter().flat_map(|it| [(it, 0.12), (it, 0.4)]) {
        let mut world = site(timestep, Soil::loam());
        let machine = world.body(Collider::ball(0.3), 5000.0, Vec3::Y);
        let rails = LockedAxes::all() - LockedAxes::TRANSLATION_LOCKED_Z;
        world.insert(machine, (rails, Sleeping::disabled()));
        world.spawn((
            smooth_and_upright(),
            Transform::from_xyz(0.0, -1.0 - depth, -1.0),
            ChildOf(machine),
        ));
        world.run_for(0.5);
        assert!(world.position(machine).z.abs() < 1e-4, "the soil pushed it with no cause");
        world.insert(machine, ExternalForce { force: Vec3::NEG_Z * pull, ..default() });
        world.run_for(0.5);
        let speed = -world.get::<Velocity>(machine).linear.z;
        if depth < 0.3 {
            assert_within(
                pull - 5000.0 * speed / 0.5,
                rankine(&Soil::loam(), depth),
                0.25,
                "the force that the machine felt",
            );
            continue;
        }
        world.run_for(3.0);
        assert!(
            speed.abs() < 0.01 && world.position(machine).z > -0.03,
            "{speed}, {}",
            world.position(machine)
        );
        world.insert(machine, ExternalForce { force: Vec3::Z * 2.0 * pull, ..default() });
        world.run_for(1.0);
        assert!(world.position(machine).z > 0.1);
    }
}

#[test]
fn a_tool_with_bad_settings_does_nothing_and_one_that_goes_leaves_no_joint() {
    let mut world = site(Timestep::Default, Soil::loam());
    let sunk = Transform::from_xyz(0.0, -0.2, 0.0);
    let broken = [
        world.spawn((Blade::new(f32::NAN, 1.0), sunk)),
        world.spawn((Bucket::new(Vec3::ZERO), sunk)),
        world.spawn((Blade::default(), sunk.with_scale(Vec3::ZERO))),
    ];
    world.each_frame(0.5, |world, done| {
        broken.iter().for_each(|it| {
            world.world_mut().get_mut::<Transform>(*it).unwrap().translation.z = -done
        })
    });
    assert_eq!(world.ground(Ground::stats).earthwork_bytes, 0);

    let machine = world.body(Collider::ball(0.3), 5000.0, Vec3::Y * 5.0);
    world.insert(machine, (GravityScale(0.0), Sleeping::disabled()));
    let blade =
        world.spawn((Blade::default(), Transform::from_xyz(0.0, -5.2, 0.0), ChildOf(machine)));
    let joints = |world: &mut TestWorld| world.rapier(|it| it.joints.impulse_joints.len());
    world.run_for(0.1);
    assert!(joints(&mut world) > 0);
    world.world_mut().despawn(blade);
    world.run_for(0.1);
    assert_eq!(joints(&mut world), 0);
}
