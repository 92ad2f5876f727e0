//! A jointed person, who is posed by hand until they go limp. They face −z.

use bevy::prelude::*;
use bevy_loam::prelude::*;
use bevy_rapier3d::prelude::*;

use super::kit::{Block, Kit, Workshop};

const TORSO: f32 = 0.5;
pub const ARM_BONE: f32 = 0.29;
pub const LEG_BONE: f32 = 0.43;
/// Height of the ankle over the bottom of the tread.
pub const ANKLE: f32 = 0.09;
const SIDES: [f32; 2] = [-1.0, 1.0];

const DARK: Color = Color::srgb(0.1, 0.1, 0.12);
const WHITE: Color = Color::srgb(0.9, 0.9, 0.88);

/// Where a figure's ends are, left before right. Knees and elbows follow.
pub struct Stance {
    pub pelvis: Transform,
    pub hands: [Vec3; 2],
    pub ankles: [Transform; 2],
}

/// The torso, then for each side an upper arm, a forearm, a thigh, a shin and a shoe.
/// Each limb's origin is the joint by which it hangs.
#[derive(Component)]
pub struct Figure {
    pub limbs: [Entity; 11],
}

#[derive(Debug, Clone, Copy)]
pub enum Limb {
    Torso,
    UpperArm,
    Forearm,
    Thigh,
    Shin,
    Shoe,
}

const LIMBS: [Limb; 11] = {
    use Limb::*;
    [Torso, UpperArm, Forearm, Thigh, Shin, Shoe, UpperArm, Forearm, Thigh, Shin, Shoe]
};

impl Figure {
    #[allow(dead_code, reason = "the biker's riders are no people")]
    pub fn spawn(
        commands: &mut Commands,
        workshop: &mut Workshop,
        color: Color,
        stance: &Stance,
    ) -> Self {
        Self::spawn_with(commands, stance, |mut entity, limb| {
            _ = entity.insert(workshop.finish(limb.kit(color), 0.55))
        })
    }

    /// `dress` gives each limb its looks.
    pub fn spawn_with(
        commands: &mut Commands,
        stance: &Stance,
        mut dress: impl FnMut(EntityCommands, Limb),
    ) -> Self {
        let places = stance.limbs();
        let limbs = std::array::from_fn(|index| {
            let mut limb = commands.spawn((places[index], Visibility::default()));
            dress(limb.reborrow(), LIMBS[index]);
            limb.id()
        });
        Self { limbs }
    }

    pub fn pose(
        &self,
        stance: &Stance,
        transforms: &mut Query<&mut Transform, impl bevy::ecs::query::QueryFilter>,
    ) {
        for (limb, place) in self.limbs.iter().zip(stance.limbs()) {
            if let Ok(mut transform) = transforms.get_mut(*limb) {
                *transform = place;
            }
        }
    }

    /// Hands the figure over to physics as a rag doll.
    pub fn go_limp(
        &self,
        commands: &mut Commands,
        stance: &Stance,
        motion: Velocity,
        groups: CollisionGroups,
    ) {
        let places = stance.limbs();
        for (index, (limb, place)) in LIMBS.into_iter().zip(places).enumerate() {
            let (collider, mass) = limb.body();
            let linear =
                motion.linear + motion.angular.cross(place.translation - stance.pelvis.translation);
            let mut entity = commands.entity(self.limbs[index]);
            entity.remove::<Imprinter>().insert((
                (RigidBody::Dynamic, collider, ColliderMassProperties::Mass(mass), groups, place),
                (
                    Velocity { linear, ..motion },
                    Damping { linear_damping: 0.0, angular_damping: 1.5 },
                ),
            ));
            let parent = match limb {
                Limb::Torso => continue,
                Limb::UpperArm | Limb::Thigh => 0,
                _ => index - 1,
            };
            let socket = places[parent].to_isometry().inverse_mul(place.to_isometry());
            let mut joint = GenericJointBuilder::new(JointAxesMask::LOCKED_SPHERICAL_AXES)
                .local_anchor1(socket.translation.into())
                .local_basis1(socket.rotation);
            // Limbs stretch out to break the fall: the arms ahead, the legs behind.
            let relaxed = if matches!(limb, Limb::UpperArm) { 2.3 } else { 0.0 };
            let stretch = relaxed - socket.rotation.to_scaled_axis().x;
            joint = joint
                .limits(JointAxis::AngX, [stretch.min(0.0) - 0.3, stretch.max(0.0) + 0.3])
                .motor_position(JointAxis::AngX, stretch, 400.0, 30.0);
            for axis in [JointAxis::AngY, JointAxis::AngZ] {
                joint = joint.limits(axis, [-0.4, 0.4]).motor_velocity(axis, 0.0, 8.0);
            }
            entity.insert(ImpulseJoint::new(
                self.limbs[parent],
                TypedJoint::GenericJoint(joint.build()),
            ));
        }
    }
}

impl Stance {
    fn limbs(&self) -> [Transform; 11] {
        let pelvis = self.pelvis;
        let mut places = [pelvis; 11];
        for (index, side) in SIDES.into_iter().enumerate() {
            let shoulder = pelvis * Vec3::new(0.2 * side, TORSO - 0.05, 0.0);
            let elbow_towards = pelvis.rotation * Vec3::new(0.6 * side, -0.3, 1.0);
            let [upper_arm, forearm] = bend(shoulder, self.hands[index], ARM_BONE, elbow_towards);
            let hip = pelvis * Vec3::new(0.095 * side, 0.0, 0.0);
            let knee_towards = self.ankles[index].rotation * Vec3::new(0.15 * side, 0.3, -1.0);
            let [thigh, shin] = bend(hip, self.ankles[index].translation, LEG_BONE, knee_towards);
            let shoe = self.ankles[index].with_translation(shin * (Vec3::NEG_Y * LEG_BONE));
            places[1 + 5 * index..][..5].copy_from_slice(&[upper_arm, forearm, thigh, shin, shoe]);
        }
        places
    }
}

/// Two equal bones that reach from `root` towards `tip`, each hanging along its own −y.
fn bend(root: Vec3, tip: Vec3, bone: f32, towards: Vec3) -> [Transform; 2] {
    let (along, reach) = (tip - root).normalize_and_length();
    let half = (reach / 2.0).min(0.999 * bone);
    let out = towards.reject_from_normalized(along).normalize();
    let middle = root + along * half + out * (bone * bone - half * half).sqrt();
    [(root, middle), (middle, root + along * 2.0 * half)].map(|(from, to)| {
        Transform::from_translation(from).aligned_by(Vec3::NEG_Y, to - from, Vec3::NEG_Z, out)
    })
}

/// A sole that narrows at the arch, on chevrons of tread.
fn sole() -> impl Iterator<Item = Block> {
    let half_widths = [0.036, 0.052, 0.056, 0.052, 0.04, 0.044, 0.04];
    half_widths.into_iter().enumerate().flat_map(|(row, half_width)| {
        let z = -0.2 + 0.044 * row as f32;
        let slab = Block {
            centre: Vec3::new(0.0, 0.024 - ANKLE, z),
            turn: Quat::IDENTITY,
            half_size: Vec3::new(half_width, 0.012, 0.022),
        };
        let cleats = SIDES.map(|side| Block {
            centre: Vec3::new(side * half_width / 2.0, 0.007 - ANKLE, z),
            turn: Quat::from_rotation_y(-0.4 * side),
            half_size: Vec3::new(half_width / 2.0, 0.007, 0.01),
        });
        cleats.into_iter().filter(move |_| row != 4).chain([slab])
    })
}

impl Limb {
    /// A person's, in racing leathers.
    pub fn kit(self, color: Color) -> Kit {
        let (kit, down, up) = (Kit::default(), |it| Vec3::NEG_Y * it, |it| Vec3::Y * it);
        match self {
            Self::Torso => kit
                .blob(up(0.03), vec3(0.17, 0.14, 0.125), 0.0, DARK)
                .blob(up(0.2), vec3(0.15, 0.2, 0.11), 0.0, color)
                .blob(up(0.36), vec3(0.2, 0.17, 0.13), 0.0, color)
                .blob(vec3(0.0, 0.34, 0.075), vec3(0.11, 0.14, 0.07), 0.0, WHITE)
                .rod(up(TORSO - 0.03), up(TORSO + 0.08), 0.05, DARK)
                .blob(vec3(0.0, 0.67, -0.01), vec3(0.118, 0.13, 0.135), 0.0, WHITE)
                .blob(vec3(0.0, 0.68, -0.005), vec3(0.045, 0.128, 0.143), 0.0, color)
                .blob(vec3(0.0, 0.685, -0.075), vec3(0.098, 0.048, 0.085), 0.3, DARK)
                .blob(vec3(0.0, 0.77, -0.1), vec3(0.095, 0.012, 0.11), 0.55, color),
            Self::UpperArm => kit.blob(down(0.03), vec3(0.068, 0.09, 0.068), 0.0, color).rod(
                down(0.02),
                down(ARM_BONE),
                0.048,
                color,
            ),
            Self::Forearm => kit.rod(Vec3::ZERO, down(ARM_BONE - 0.06), 0.042, WHITE).blob(
                down(ARM_BONE),
                vec3(0.042, 0.055, 0.045),
                0.0,
                DARK,
            ),
            Self::Thigh => kit.blob(down(0.17), vec3(0.088, 0.25, 0.092), 0.0, DARK).rod(
                down(0.1),
                down(LEG_BONE),
                0.062,
                DARK,
            ),
            Self::Shin => kit
                .blob(vec3(0.0, -0.02, -0.025), vec3(0.058, 0.08, 0.055), 0.0, color)
                .blob(down(0.15), vec3(0.062, 0.18, 0.066), 0.0, DARK)
                .rod(down(0.22), down(LEG_BONE - 0.02), 0.047, WHITE),
            Self::Shoe => kit
                .blocks(sole(), DARK)
                .blob(vec3(0.0, -0.045, -0.1), vec3(0.052, 0.032, 0.122), 0.0, color)
                .blob(vec3(0.0, -0.015, 0.0), vec3(0.046, 0.06, 0.085), 0.0, WHITE),
        }
    }

    /// Its collider, and its mass in kilograms.
    fn body(self) -> (Collider, f32) {
        let bone =
            |length: f32, radius| Collider::capsule(Vec3::ZERO, Vec3::NEG_Y * length, radius);
        match self {
            Self::Torso => {
                let side =
                    |x| (vec3(x, 0.22, 0.0), Quat::IDENTITY, Collider::capsule_y(0.18, 0.115));
                (
                    Collider::compound(vec![
                        side(-0.06),
                        side(0.06),
                        (Vec3::Y * 0.67, Quat::IDENTITY, Collider::ball(0.125)),
                    ]),
                    30.0,
                )
            }
            Self::UpperArm => (bone(ARM_BONE, 0.05), 3.0),
            Self::Forearm => (bone(ARM_BONE, 0.045), 2.5),
            Self::Thigh => (bone(LEG_BONE, 0.075), 7.0),
            Self::Shin => (bone(LEG_BONE, 0.055), 4.0),
            Self::Shoe => (Collider::compound(sole().map(Block::collider).collect()), 2.0),
        }
    }
}
