//! A machine as physics. It faces −z, with its origin on the ground, and rolls on four driven wheels.

use std::f32::consts::{FRAC_PI_2, TAU};

use bevy::prelude::*;
use bevy_loam::prelude::*;
use bevy_rapier3d::prelude::*;

use super::kit::Block;

pub const BLADE_SIZE: Vec2 = Vec2::new(2.6, 0.95);
pub const BUCKET_SIZE: Vec3 = Vec3::new(2.2, 0.62, 0.9);
/// Where the loader's arms are hinged, and how long they are.
pub const SHOULDER: Vec3 = Vec3::new(0.0, 1.55, -0.2);
pub const ARM: f32 = 2.2;
/// Where the arms hold the bucket, in its frame.
pub const WRIST: Vec3 = Vec3::new(0.0, 0.25, BUCKET_SIZE.z + 0.08);
pub const CLEAT_HEIGHT: f32 = 0.03;
/// The rates at which the rams raise a tool and turn it, in m/s and rad/s.
const RAM_SPEEDS: Vec2 = Vec2::new(0.8, 0.8);

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Dozer,
    Loader,
}

#[derive(Component)]
#[require(Levers, Velocity)]
pub struct Machine {
    pub kind: Kind,
    pub tool: Entity,
    pub wheels: [Entity; 4],
    /// Where the rams are. See [`Levers::tool`].
    rams: Vec2,
}

/// What a driver asks of a machine.
#[derive(Component, Default, Clone, Copy)]
pub struct Levers {
    /// In m/s.
    pub speed: f32,
    /// From −1, for hard right, to 1.
    pub turn: f32,
    /// The world height at which the tool would be, and the blade's angle or the bucket's tip.
    pub tool: Vec2,
}

impl Levers {
    /// Of a wheel over the ground, to the right and ahead. A dozer skids round, and a loader steers all four.
    pub fn velocity_of(&self, kind: Kind, axle: Vec3) -> Vec2 {
        match kind {
            Kind::Dozer => Vec2::Y * (self.speed + self.turn * axle.x.signum()),
            Kind::Loader => {
                self.speed * vec2(0.5 * self.turn * axle.z, 1.0 + 0.5 * self.turn * axle.x)
            }
        }
    }
}

impl Kind {
    pub fn wheel_radius(self) -> f32 {
        if self == Self::Dozer { 0.42 } else { 0.56 }
    }

    /// Front left, front right, rear left and rear right. A dozer's are nine cleats apart, so that
    /// its tracks leave one set of marks.
    pub fn axles(self) -> [Vec3; 4] {
        let half = if self == Self::Dozer {
            vec2(0.88, 4.5 * TAU * 0.42 / 14.0)
        } else {
            vec2(0.86, 0.78)
        };
        [vec2(-1.0, -1.0), vec2(1.0, -1.0), vec2(-1.0, 1.0), Vec2::ONE]
            .map(|it| (it * half).extend(self.wheel_radius()).xzy())
    }

    /// A track's grousers, or a tyre's chevrons.
    pub fn cleats(self) -> impl Iterator<Item = Block> {
        let rows: &[(f32, f32, f32)] = if self == Self::Dozer {
            &[(0.0, 0.23, 0.0)]
        } else {
            &[(-0.1, 0.12, 0.5), (0.1, 0.12, -0.5)]
        };
        (0..14_u8).flat_map(move |step| {
            rows.iter().map(move |&(x, half_width, slant)| {
                let turn = Quat::from_rotation_x(TAU * (f32::from(step) + slant / 2.0) / 14.0);
                Block {
                    centre: turn * vec3(x, CLEAT_HEIGHT - self.wheel_radius(), 0.0),
                    turn: turn * Quat::from_rotation_y(slant),
                    half_size: vec3(half_width, CLEAT_HEIGHT, 0.04),
                }
            })
        })
    }

    pub fn spawn(self, commands: &mut Commands, place: Transform) -> Entity {
        let mass = |mass: f32, centre: Vec3, inertia: f32| {
            let principal_inertia = Vec3::splat(inertia * mass);
            ColliderMassProperties::MassProperties(MassProperties {
                mass,
                local_center_of_mass: centre,
                principal_inertia,
                ..default()
            })
        };
        let hull = Collider::compound(vec![(
            Vec3::Y * 1.1,
            Quat::IDENTITY,
            Collider::cuboid(0.6, 0.5, 1.3),
        )]);
        let weight = if self == Self::Dozer {
            mass(7500.0, vec3(0.0, 0.6, -0.1), 1.0)
        } else {
            mass(6000.0, vec3(0.0, 0.7, 0.55), 1.0)
        };
        let frame = commands
            .spawn((RigidBody::Dynamic, place, hull, weight, AdditionalSolverIterations(4)))
            .id();
        let drum = Collider::cylinder(0.22, self.wheel_radius() - CLEAT_HEIGHT);
        let parts = self.cleats().map(Block::collider).chain([(
            Vec3::ZERO,
            Quat::from_rotation_z(FRAC_PI_2),
            drum,
        )]);
        let wheel = Collider::compound(parts.collect());
        let wheels = self.axles().map(|axle| {
            let mut hub = RevoluteJointBuilder::new(Vec3::X)
                .local_anchor1(axle)
                .motor_model(MotorModel::ForceBased)
                .motor_max_force(20_000.0)
                .build();
            hub.set_contacts_enabled(false);
            let place = place * Transform::from_translation(axle);
            commands
                .spawn((
                    RigidBody::Dynamic,
                    place,
                    wheel.clone(),
                    mass(300.0, Vec3::ZERO, 0.3),
                    ImpulseJoint::new(frame, hub),
                ))
                .id()
        });
        let rams = vec2(0.3, 0.0);
        let mut tool = commands.spawn((self.tool_pose(rams), ChildOf(frame)));
        let tool = match self {
            Self::Dozer => tool.insert(Blade::new(BLADE_SIZE.x, BLADE_SIZE.y)).id(),
            Self::Loader => tool.insert(Bucket::new(BUCKET_SIZE)).id(),
        };
        commands.entity(frame).insert(Machine { kind: self, tool, wheels, rams }).id()
    }

    /// With no tip, the tool's edge is at the height `rams.x` in the machine's frame.
    fn tool_pose(self, rams: Vec2) -> Transform {
        if self == Self::Dozer {
            return Transform::from_xyz(0.0, rams.x, -2.25)
                .with_rotation(Quat::from_rotation_y(rams.y));
        }
        let (rise, tip) = (rams.x + WRIST.y - SHOULDER.y, Quat::from_rotation_x(-rams.y));
        let wrist = SHOULDER + vec3(0.0, rise, -(ARM * ARM - rise * rise).sqrt());
        Transform::from_translation(wrist - tip * WRIST).with_rotation(tip)
    }
}

pub fn obey(
    mut machines: Query<(&mut Machine, &Levers, &GlobalTransform)>,
    mut hubs: Query<&mut ImpulseJoint>,
    mut tools: Query<&mut Transform>,
    time: Res<Time>,
) {
    for (mut machine, levers, frame) in &mut machines {
        let kind = machine.kind;
        for (wheel, axle) in machine.wheels.into_iter().zip(kind.axles()) {
            let Ok(mut hub) = hubs.get_mut(wheel) else { continue };
            let velocity = levers.velocity_of(kind, axle);
            let speed = velocity.length().copysign(velocity.y);
            let steer = if speed == 0.0 { 0.0 } else { ops::atan(-velocity.x / velocity.y) };
            hub.data
                .as_mut()
                .set_local_axis1(Quat::from_rotation_y(steer) * Vec3::X)
                .set_motor_velocity(JointAxis::AngX, -speed / kind.wheel_radius(), 60_000.0);
        }
        // The tool is held to a level, as with a laser, however the machine pitches.
        let edge = frame.transform_point(kind.tool_pose(machine.rams.with_y(0.0)).translation);
        let highest = if kind == Kind::Dozer { 0.9 } else { 3.0 };
        let wanted =
            vec2((machine.rams.x + levers.tool.x - edge.y).clamp(-0.35, highest), levers.tool.y);
        let most = RAM_SPEEDS * time.delta_secs();
        machine.rams = wanted.clamp(machine.rams - most, machine.rams + most);
        tools
            .get_mut(machine.tool)
            .into_iter()
            .for_each(|mut it| *it = kind.tool_pose(machine.rams));
    }
}
