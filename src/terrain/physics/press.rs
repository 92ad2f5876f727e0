//! After Rapier's step: reads back what the ground bore, and presses the bodies into it.

use bevy::prelude::*;
use bevy_rapier3d::rapier::prelude::{ImpulseJointSet, RigidBody};

use super::{
    carried::{Carried, Role},
    coupling::{Coupling, RapierWorld},
    to_isometry,
};
use crate::terrain::{
    Stroke, TerrainContact,
    building::Built,
    contact::Touch,
    diagnostics::Tally,
    ground::{grid::Area, imprint::TOO_LARGE, probe::GIVE, reaction::Contact},
    placement::Placement,
};

/// A body that has moved less than this since it was last pressed is not pressed again, in metres.
const NEGLIGIBLE: f32 = 0.00005;
/// Rapier would put a body to sleep at 5 cm/s, while it still sinks. We restart its countdown each
/// time that it has moved this far, in metres.
const STIRRING: f32 = 0.0005;

pub(super) fn press(
    mut terrains: Query<(Entity, &mut Built, &Placement, &mut Coupling)>,
    mut worlds: Query<RapierWorld>,
    mut contacts: MessageWriter<TerrainContact>,
    mut moves: Local<Vec<(u64, Isometry3d, Isometry3d)>>,
    tally: Res<Tally>,
) {
    let _lap = tally.simulation.run();
    for (terrain, built, placement, mut coupling) in &mut terrains {
        let Ok(mut world) = worlds.get_mut(coupling.world) else { continue };
        let mut ground = built.0.write();
        let mut seconds = 0.0;
        moves.clear();
        for (&id, carried) in coupling.carried.iter_mut().filter(|(_, it)| it.role != Role::Idle) {
            let Some(body) = world.bodies.bodies.get_mut(carried.handle) else { continue };
            let end = placement.local_pose(to_isometry(body.position()));
            seconds = carried.motion.step;
            if carried.role == Role::Dynamic {
                let touch =
                    carried.take_load(body, end, placement, &mut world.joints.impulse_joints);
                contacts.write_batch(touch.and_then(|it| it.announce(terrain, &ground, placement)));
            }
            if carried.pressed_at.is_none_or(|last| carried.distance(last, end) > NEGLIGIBLE)
                || ground.pressing.is_asking_for(id)
            {
                carried.pressed_at = Some(end);
                // The stroke starts where this step did, so that a teleport cuts no trench.
                moves.push((id, carried.motion.pose, end));
            }
        }

        if !moves.is_empty() {
            let stroke = |&(id, from, to): &(u64, Isometry3d, Isometry3d)| {
                let carried = &coupling.carried[&id];
                let stroke = Stroke::new(id, &carried.solid, from, to);
                match carried.role {
                    Role::Dynamic => Stroke { give: GIVE, ..stroke },
                    _ => stroke.unless_teleported(seconds),
                }
            };
            ground.press(&moves.iter().map(stroke).collect::<Vec<_>>(), seconds);
        }
        for (stroke, (id, ..)) in moves.iter().enumerate() {
            let Some(carried) = coupling.carried.get_mut(id) else { continue };
            if ground.pressing.prints[stroke].too_large
                && !std::mem::replace(&mut carried.is_reported, true)
            {
                warn!("body {}: {TOO_LARGE}", carried.entity);
            }
            if carried.role == Role::Kinematic {
                let touch = Touch::of_print(carried.entity, &ground, stroke, seconds);
                contacts.write_batch(touch.and_then(|it| it.announce(terrain, &ground, placement)));
            }
        }

        let undermined = std::mem::take(&mut ground.undermined);
        for (&id, carried) in coupling.carried.iter().filter(|_| !undermined.is_empty()) {
            // A body leaves no footprint on a client's ground, and a loaded one does not know it yet.
            let footprint = ground.pressing.visitor(id).map_or_else(
                || {
                    let (centre, reach) = (
                        (carried.motion.pose * carried.solid.centre()).xz(),
                        carried.solid.radius(),
                    );
                    Area::between(centre - reach, centre + reach, ground.surface.cell)
                },
                |it| it.footprint,
            );
            if carried.role == Role::Idle
                && footprint.overlaps(undermined)
                && let Some(body) = world.bodies.bodies.get_mut(carried.handle)
            {
                body.wake_up(true);
            }
        }
    }
}

impl Carried {
    /// At least as far as any point of the solid moves between two poses.
    fn distance(&self, from: Isometry3d, to: Isometry3d) -> f32 {
        let centre = self.solid.centre();
        let turn = 2.0 * (to.rotation * from.rotation.inverse()).xyz().length();
        (from * centre).distance(to * centre) + turn * self.solid.radius()
    }

    /// Updates the contact from the step that has just ended at `end`.
    fn take_load(
        &mut self,
        body: &mut RigidBody,
        end: Isometry3d,
        placement: &Placement,
        joints: &mut ImpulseJointSet,
    ) -> Option<Touch> {
        let motion = self.motion;
        let Some(bearing) = self.bearing else {
            self.contact = Contact::default();
            return None;
        };
        self.contact.forces = self.motors.forces(joints, motion.substep);
        self.contact.drag(&bearing, &motion, end);
        // Far from the origin, slow motion is lost to rounding, and what holds it never goes slack.
        let rounding = 20.0 * f32::EPSILON * body.translation().abs().max_element();
        let moved = self.distance(self.stirred_at, end);
        if moved > STIRRING.max(rounding)
            || self.stirred_at.translation.y - end.translation.y > STIRRING
        {
            self.stirred_at = end;
            body.wake_up(true);
        } else if body.is_sleeping() {
            self.motors.park(joints, motion.substep);
            self.probe = default();
        }

        // Rapier reports only the last substep, which misses a blow that was over by then.
        let velocity = placement.to_local.rotation * body.linvel();
        let gained = velocity - motion.velocity + Vec3::Y * motion.gravity * motion.step;
        let impulse =
            (self.contact.load() * motion.step).max(body.mass() * gained.dot(bearing.normal));
        (impulse > 0.0).then(|| Touch {
            entity: self.entity,
            is_new: motion.airborne,
            point: bearing.point,
            normal: bearing.normal,
            impulse,
            seconds: motion.step,
            velocity: motion.velocity,
            turning: motion.spin.cross(bearing.point - motion.centre_of_mass),
        })
    }
}
