//! The bike as physics: a frame, a sprung fork and swingarm, and two knobbly wheels. It faces −z,
//! with its origin on the ground.

use std::f32::consts::{FRAC_PI_2, TAU};

use bevy::prelude::*;
use bevy_rapier3d::{plugin::systems, prelude::*};

use super::models::kit::Block;

pub const WHEEL_RADIUS: f32 = 0.35;
pub const KNOB_HEIGHT: f32 = 0.014;
pub const FRONT_AXLE: Vec3 = Vec3::new(0.0, WHEEL_RADIUS, -0.7);
pub const REAR_AXLE: Vec3 = Vec3::new(0.0, WHEEL_RADIUS, 0.66);
pub const WHEELBASE: f32 = REAR_AXLE.z - FRONT_AXLE.z;
pub const HEADSTOCK: Vec3 = Vec3::new(0.0, 1.0, -0.42);
pub const SWINGARM_PIVOT: Vec3 = Vec3::new(0.0, 0.42, 0.12);

const FRAME_MASS: f32 = 25.0;
const RIDER_MASS: f32 = 55.0;

/// On the frame, and names the other bodies.
#[derive(Component, Clone, Copy)]
pub struct Bike {
    pub fork: Entity,
    pub swingarm: Entity,
    /// Front, then rear.
    pub wheels: [Entity; 2],
}

/// The tread of an 8 cm tyre: a middle knob, then a pair at the shoulders, and so on round.
pub fn knobs() -> impl Iterator<Item = Block> {
    const ROWS: u16 = 36;
    (0..ROWS).flat_map(|row| {
        let turn = Quat::from_rotation_x(TAU * f32::from(row) / f32::from(ROWS));
        let knobs: &[(f32, f32)] =
            if row % 2 == 0 { &[(0.0, 0.022)] } else { &[(-0.026, 0.014), (0.026, 0.014)] };
        knobs.iter().map(move |&(x, half_width)| Block {
            centre: turn * Vec3::new(x, KNOB_HEIGHT - WHEEL_RADIUS, 0.0),
            turn,
            half_size: Vec3::new(half_width, KNOB_HEIGHT, 0.016),
        })
    })
}

fn tyre() -> Collider {
    let carcass = (
        Vec3::ZERO,
        Quat::from_rotation_z(FRAC_PI_2),
        Collider::cylinder(0.038, WHEEL_RADIUS - KNOB_HEIGHT),
    );
    Collider::compound(knobs().map(Block::collider).chain([carcass]).collect())
}

/// The rider is only weight on the frame, until they fall off.
pub fn frame_mass(ridden: bool) -> ColliderMassProperties {
    let (mass, height) = if ridden { (FRAME_MASS + RIDER_MASS, 0.72) } else { (FRAME_MASS, 0.6) };
    mass_at(mass, Vec3::Y * height, Vec3::new(0.2, 0.16, 0.12))
}

fn mass_at(mass: f32, centre: Vec3, inertia_per_kg: Vec3) -> ColliderMassProperties {
    ColliderMassProperties::MassProperties(MassProperties {
        mass,
        local_center_of_mass: centre,
        principal_inertia: inertia_per_kg * mass,
        ..default()
    })
}

/// The parts of one bike and its rider do not collide with each other.
pub fn groups(number: usize) -> CollisionGroups {
    let own = Group::from_bits_retain(1 << (number % 32));
    CollisionGroups::new(own, !own)
}

fn joint(
    parent: Entity,
    free: JointAxesMask,
    axis: Vec3,
    anchors: [Vec3; 2],
    tune: impl FnOnce(&mut GenericJoint),
) -> ImpulseJoint {
    let mut joint = GenericJointBuilder::new(JointAxesMask::LOCKED_FIXED_AXES - free)
        .local_axis1(axis)
        .local_axis2(axis)
        .local_anchor1(anchors[0])
        .local_anchor2(anchors[1])
        .build();
    joint
        .set_motor_model(JointAxis::LinX, MotorModel::ForceBased)
        .set_motor_model(JointAxis::AngX, MotorModel::ForceBased);
    tune(&mut joint);
    ImpulseJoint::new(parent, TypedJoint::GenericJoint(joint))
}

impl Bike {
    pub fn parts(&self, frame: Entity) -> [Entity; 5] {
        [frame, self.fork, self.swingarm, self.wheels[0], self.wheels[1]]
    }

    /// Returns the frame's entity too.
    pub fn spawn(
        commands: &mut Commands,
        place: Transform,
        speed: f32,
        groups: CollisionGroups,
    ) -> (Entity, Self) {
        let rolling = Velocity::linear(place.forward() * speed);
        let body = (place, rolling, groups);
        let rod =
            |from, to, radius| (Vec3::ZERO, Quat::IDENTITY, Collider::capsule(from, to, radius));

        let hull = Collider::compound(vec![
            rod(vec3(0.0, 0.85, -0.3), vec3(0.0, 0.86, 0.7), 0.1),
            rod(vec3(0.0, 0.5, -0.15), vec3(0.0, 0.5, 0.08), 0.15),
            rod(vec3(-0.2, 0.42, 0.08), vec3(0.2, 0.42, 0.08), 0.02),
        ]);
        let frame = part(
            commands,
            (body, hull, frame_mass(true), ExternalForce::default(), AdditionalSolverIterations(4)),
        );

        let steering_axis = (HEADSTOCK - FRONT_AXLE).normalize();
        let bars = HEADSTOCK + steering_axis * 0.12;
        let legs = Collider::compound(vec![
            rod(FRONT_AXLE, HEADSTOCK, 0.06),
            rod(bars - Vec3::X * 0.36, bars + Vec3::X * 0.36, 0.025),
        ]);
        let telescope = joint(
            frame,
            JointAxesMask::LIN_X | JointAxesMask::ANG_X,
            steering_axis,
            [FRONT_AXLE; 2],
            |it| {
                it.set_motor_position(JointAxis::LinX, -0.05, 8000.0, 550.0)
                    .set_limits(JointAxis::LinX, [-0.06, 0.14]);
                it.set_limits(JointAxis::AngX, [-0.7, 0.7]);
            },
        );
        let fork = part(
            commands,
            (
                body,
                legs,
                mass_at(6.0, FRONT_AXLE.lerp(HEADSTOCK, 0.3), Vec3::splat(0.1)),
                telescope,
            ),
        );

        let shock = joint(frame, JointAxesMask::ANG_X, Vec3::X, [SWINGARM_PIVOT; 2], |it| {
            it.set_motor_position(JointAxis::AngX, 0.07, 3000.0, 190.0)
                .set_limits(JointAxis::AngX, [-0.25, 0.1]);
        });
        let arm = Collider::capsule(SWINGARM_PIVOT, REAR_AXLE, 0.05);
        let swingarm = part(
            commands,
            (body, arm, mass_at(6.0, SWINGARM_PIVOT.midpoint(REAR_AXLE), Vec3::splat(0.1)), shock),
        );

        let wheels = [(fork, FRONT_AXLE), (swingarm, REAR_AXLE)].map(|(holder, axle)| {
            let hub = joint(holder, JointAxesMask::ANG_X, Vec3::X, [axle, Vec3::ZERO], |_| {});
            let spinning = Velocity { angular: place.left() * speed / WHEEL_RADIUS, ..rolling };
            let mass = mass_at(6.0, Vec3::ZERO, vec3(0.08, 0.05, 0.05));
            part(
                commands,
                (place * Transform::from_translation(axle), spinning, groups, tyre(), mass, hub),
            )
        });
        let bike = Self { fork, swingarm, wheels };
        commands.entity(frame).insert(bike);
        (frame, bike)
    }
}

/// Spawns a body, and hands it to Rapier at once. Rapier would take all in by archetype, in an order
/// that unrelated entities can change, and the race would then differ with the flags it is run with.
fn part(commands: &mut Commands, bundle: impl Bundle) -> Entity {
    let part = commands.spawn((RigidBody::Dynamic, bundle)).id();
    commands.entity(part).queue(|mut part: EntityWorldMut| {
        part.insert(GlobalTransform::from(part.get::<Transform>().copied().unwrap_or_default()));
    });
    commands.run_system_cached(systems::init_rigid_bodies);
    commands.run_system_cached(systems::init_colliders);
    commands.run_system_cached(systems::init_joints);
    part
}
