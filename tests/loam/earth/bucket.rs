//! Buckets and beds.

use bevy::prelude::*;
use bevy_loam::{prelude::*, terrain::Ground};
use bevy_rapier3d::prelude::*;

use super::{carry, edit, site};
use crate::world::{GRAVITY, TIMESTEPS, TestWorld, Timestep, assert_within};

const SIZE: Vec3 = Vec3::new(1.6, 0.5, 0.9);

/// `tip` is in degrees, toward the lip.
fn pose(at: Vec3, tip: f32) -> Transform {
    Transform::from_translation(at).with_rotation(Quat::from_rotation_x(-tip.to_radians()))
}

fn volume(world: &TestWorld, bucket: Entity) -> f32 {
    world.get::<BucketLoad>(bucket).volume()
}

/// Cuts a slice from `at` toward −z, and lifts it.
fn scoop(world: &mut TestWorld, bucket: Entity, at: Vec2, depth: f32, length: f32) {
    let start = vec3(at.x, -depth, at.y);
    carry(world, bucket, pose(start.with_y(1.0), 0.0), 0.5);
    carry(world, bucket, pose(start, 0.0), 0.3);
    carry(world, bucket, pose(start - Vec3::Z * length, 0.0), length);
    carry(world, bucket, pose(start.with_y(1.0) - Vec3::Z * length, -35.0), 1.0);
}

#[test]
fn mass_holds_over_a_hundred_rounds_of_digging_carrying_and_dumping() {
    let mut world = TestWorld::new(Timestep::Default);
    world.spawn((Terrain::flat(Vec2::splat(60.0)).with_cell_size(0.1), Soil::sandy_loam()));
    let (bucket, mut moved) = (world.spawn((Bucket::new(SIZE), pose(Vec3::Y, 0.0))), 0.0);
    let unaccounted = |world: &mut TestWorld| {
        let volumes = world.ground(Ground::volumes);
        (volumes.earthworks + volumes.falling) * 1800.0
            + f64::from(world.get::<BucketLoad>(bucket).mass())
    };
    for round in 0..100_u8 {
        let at = vec2(2.0 * f32::from(round % 10) - 9.0, 10.0 - 2.0 * f32::from(round / 10));
        scoop(&mut world, bucket, at, 0.2, 1.0);
        moved += f64::from(world.get::<BucketLoad>(bucket).mass());
        carry(&mut world, bucket, pose(vec3(at.x, 3.0, -13.0), -35.0), 1.5);
        carry(&mut world, bucket, pose(vec3(at.x, 3.0, -13.0), 60.0), 0.8);
        world.run_for(0.3);
        assert!(
            world.ground(Ground::volumes).falling > 0.01
                && unaccounted(&mut world).abs() < 1e-5 * moved
        );
        world.run_for(0.6);
    }
    world.run_for(3.0);
    assert!(
        moved > 0.7 * 100.0 * 1800.0 * 1.6 * 0.2 && unaccounted(&mut world).abs() < 1e-5 * moved,
        "{moved} kg"
    );
    assert!(volume(&world, bucket) == 0.0 && world.height(1.0, -13.5) > 0.5);
}

#[test]
fn a_bucket_takes_what_it_cuts_until_it_is_full() {
    let mut world = site(Timestep::Default, Soil::loam());
    let bucket = world.spawn((Bucket::new(SIZE), pose(vec3(0.0, -0.15, 0.0), 0.0)));
    world.update();
    carry(&mut world, bucket, pose(vec3(0.0, -0.15, -1.0), 0.0), 1.0);
    assert_within(volume(&world, bucket), 1.6 * 0.15, 0.05, "a slice");
    carry(&mut world, bucket, pose(vec3(0.0, -0.15, -7.0), 0.0), 6.0);
    assert_within(volume(&world, bucket), SIZE.element_product() / 1.25, 0.08, "a bucketful");
    assert!(world.height(0.0, -7.15) > 0.2, "the rest is pushed ahead");
}

#[test]
fn a_load_starts_to_slide_at_the_angle_of_wall_friction() {
    for degrees in [10.0_f32, 18.0, 26.0] {
        let mut soil = Soil::loam();
        (soil.slip.wall_friction, soil.strength.friction_angle) = (degrees.to_radians(), 0.6);
        let mut world = site(Timestep::Default, soil);
        let bucket = world.spawn((Bucket::new(SIZE), pose(Vec3::Y, 0.0)));
        scoop(&mut world, bucket, Vec2::ZERO, 0.08, 0.7);
        let (full, held) = (volume(&world, bucket), vec3(0.0, 1.0, -0.7));
        carry(&mut world, bucket, pose(held, 0.0), 2.0);
        let tips = (0..400_u16).map(|it| 0.1 * f32::from(it));
        let slid_at = tips.into_iter().find(|tip| {
            carry(&mut world, bucket, pose(held, *tip), 0.4);
            volume(&world, bucket) < 0.5 * full
        });
        assert!(
            slid_at.is_some_and(|it| (it - degrees).abs() < 3.0),
            "{slid_at:?} against {degrees}"
        );
    }
}

#[test]
fn a_load_shifts_when_its_bucket_leans_and_falls_when_that_is_turned_over() {
    let mut world = site(Timestep::Default, Soil::dry_sand());
    let bucket = world.spawn((Bucket::new(SIZE), pose(Vec3::Y, 0.0)));
    scoop(&mut world, bucket, Vec2::ZERO, 0.1, 0.8);
    let held = world.get::<Transform>(bucket);
    assert!(world.get::<BucketLoad>(bucket).center_of_mass().x.abs() < 0.01);
    carry(&mut world, bucket, held * Transform::from_rotation(Quat::from_rotation_z(0.8)), 3.0);
    world.run_for(2.0);
    let centre = world.get::<BucketLoad>(bucket).center_of_mass();
    assert!(centre.x < -0.2, "{centre}");
    world.insert(
        bucket,
        pose(Vec3::Y * 3.0, 0.0) * Transform::from_rotation(Quat::from_rotation_z(3.0)),
    );
    world.run_for(3.0);
    assert!(volume(&world, bucket) == 0.0 && world.ground(Ground::volumes).earthworks.abs() < 1e-6);
}

#[test]
fn a_truck_catches_what_is_poured_bears_its_weight_and_tips_it_out() {
    for timestep in TIMESTEPS {
        let mut world = site(timestep, Soil::sandy_loam());
        // The truck hangs on a spring, which weighs it.
        let (stiffness, rest) = (100_000.0, vec3(6.0, 1.5, 0.0));
        let hook = world.spawn((RigidBody::Fixed, Transform::from_translation(rest)));
        let truck = world.body(Collider::ball(0.1), 1000.0, rest);
        let spring = PrismaticJointBuilder::new(Vec3::Y)
            .motor_model(MotorModel::ForceBased)
            .motor_position(0.0, stiffness, 20_000.0);
        world.insert(truck, ImpulseJoint::new(hook, spring));
        let bed = world.spawn((
            Bucket::bed(vec3(2.4, 0.6, 3.0)),
            Transform::from_xyz(0.0, 0.0, -1.5),
            ChildOf(truck),
        ));
        let bucket = world.spawn((Bucket::new(SIZE), pose(Vec3::Y, 0.0)));
        edit(&mut world, |it| it.pile(Plot::disc(vec2(0.0, -2.0), 1.5), 3.0).unwrap());
        scoop(&mut world, bucket, Vec2::ZERO, 0.0, 1.6);
        carry(&mut world, bucket, pose(vec3(0.0, 3.0, 0.5), -35.0), 2.0);
        carry(&mut world, bucket, pose(vec3(6.0, 3.0, 0.5), -35.0), 6.0);
        let (carried, empty) = (volume(&world, bucket), world.position(truck).y);
        carry(&mut world, bucket, pose(vec3(6.0, 3.0, 0.5), 50.0), 2.0);
        world.run_for(4.0);
        assert!(carried > 0.3);
        assert_within(volume(&world, bed), carried, 0.01, "the truck's load");
        assert_within(
            (empty - world.position(truck).y) * stiffness,
            carried * 1800.0 * GRAVITY,
            0.05,
            "its weight",
        );

        world.world_mut().get_mut::<Bucket>(bed).unwrap().gate = 0.0;
        carry(&mut world, bed, pose(Vec3::NEG_Z * 1.5, 45.0), 2.0);
        world.run_for(4.0);
        assert!(volume(&world, bed) == 0.0 && world.height(6.0, -2.2) > 0.05);
    }
}
