//! After Rapier's step: goes through the contacts of every body that is awake.

use bevy::{platform::collections::HashMap, prelude::*};
use bevy_rapier3d::{
    parry::{bounding_volume::BoundingVolume, query},
    prelude::{
        RapierConfiguration, RapierContextColliders, RapierContextSimulation, RapierRigidBodySet,
    },
    rapier::prelude::{
        ColliderHandle, ColliderSet, ContactPair, Pose, QueryFilter, RigidBody, RigidBodyHandle,
        RigidBodySet,
    },
};

use super::{
    motions::{self, Lasting, Motion, Step, Watch, Watches},
    pair::{Contact, Pair, SOFTEST_BLOW, Side},
};
use crate::sound::{
    diagnostics::Tally,
    scene::{touches::Touches, tuning::Tuner},
};

/// A body whose velocity changes by more than this in a step, in m/s, may have hit something.
const JOLT: f32 = 0.3;

type RapierWorld = (
    &'static RapierContextSimulation,
    &'static RapierRigidBodySet,
    &'static RapierContextColliders,
    &'static RapierConfiguration,
);

pub fn listen(
    mut watches: ResMut<Watches>,
    worlds: Query<RapierWorld>,
    mut tuner: Tuner,
    (mut touches, tally): (ResMut<Touches>, Res<Tally>),
) {
    let _lap = tally.simulation.run();
    for (&world, Watch { step, motions, pairs, .. }) in &mut watches.0 {
        let (Ok((simulation, bodies, colliders, config)), Some(step)) = (worlds.get(world), *step)
        else {
            continue;
        };
        pairs.swap(0, 1);
        let [touching, earlier] = pairs;
        touching.clear();
        let scene = Scene {
            simulation,
            bodies: &bodies.bodies,
            colliders: &colliders.colliders,
            motions,
            step,
        };
        let mut blows = Vec::new();
        for (own, ..) in scene.awake_colliders() {
            for contacts in simulation.narrow_phase.contact_pairs_with(own) {
                let handles = [contacts.collider1, contacts.collider2];
                if scene.is_turn_of(own, handles)
                    && contacts.has_any_active_contact()
                    && let Some(pair) = scene.pair(handles, &mut tuner)
                    && let Some((lasting, blow)) =
                        scene.hear(&pair, contacts, earlier.get(&handles), &mut touches)
                {
                    touching.insert(handles, lasting);
                    blows.extend(blow.map(|it| (pair, it)));
                }
            }
        }
        strike_all(&blows, &mut touches);

        let has_substeps = step.substep < 0.9 * step.seconds;
        for (own, body, before) in scene.awake_colliders().take_while(|_| has_substeps) {
            let fall = config.gravity * body.gravity_scale() * step.seconds;
            let is_new =
                |[a, b]: [_; 2]| !touching.contains_key(&[a, b]) && !touching.contains_key(&[b, a]);
            if body.linvel().distance(before.velocity + fall) > JOLT
                && let Some((handles, point)) =
                    scene.find_lost_blow(own, is_new, &mut tuner, &mut touches)
            {
                touching.insert(handles, Lasting { point, unspent: 0.0 });
            }
        }
    }
}

/// A body that lands on several things at once shares its energy among them, as Rapier's impulses do.
fn strike_all(blows: &[(Pair, Mean)], touches: &mut Touches) {
    let mut totals = HashMap::<RigidBodyHandle, f32>::new();
    for (pair, blow) in blows {
        pair.dynamic_bodies().for_each(|body| *totals.entry(body).or_default() += blow.weight);
    }
    for (pair, blow) in blows {
        let total = pair.dynamic_bodies().map(|it| totals[&it]).fold(blow.weight, f32::max);
        blow.contact().into_iter().for_each(|it| pair.strike(it, blow.weight / total, touches));
    }
}

struct Scene<'a> {
    simulation: &'a RapierContextSimulation,
    bodies: &'a RigidBodySet,
    colliders: &'a ColliderSet,
    motions: &'a [(RigidBodyHandle, Motion)],
    step: Step,
}

impl<'a> Scene<'a> {
    fn awake_colliders(&self) -> impl Iterator<Item = (ColliderHandle, &'a RigidBody, &'a Motion)> {
        let bodies = self
            .motions
            .iter()
            .filter_map(|(handle, before)| Some((self.bodies.get(*handle)?, before)));
        bodies.flat_map(|(body, before)| body.colliders().iter().map(move |it| (*it, body, before)))
    }

    /// A pair of bodies that are both awake is met twice.
    fn is_turn_of(&self, own: ColliderHandle, [first, _]: [ColliderHandle; 2]) -> bool {
        let body = self.colliders.get(first).and_then(|it| it.parent());
        own == first || body.is_none_or(|it| motions::find(self.motions, it).is_none())
    }

    /// `None` if neither makes a sound.
    fn pair(&self, handles: [ColliderHandle; 2], tuner: &mut Tuner) -> Option<Pair<'a>> {
        let [first, second] = handles.map(|handle| {
            let collider = self.colliders.get(handle)?;
            let entity = Entity::try_from_bits(collider.user_data as u64)?;
            let body = collider.parent().and_then(|it| self.bodies.get(it));
            let now = body.map(Motion::of).unwrap_or_default();
            let asleep = Motion { velocity: Vec3::ZERO, spin: Vec3::ZERO, ..now };
            let before = collider
                .parent()
                .and_then(|it| motions::find(self.motions, it))
                .map_or(asleep, |it| *it);
            let after = Motion { velocity: now.velocity, spin: now.spin, ..before };
            Some(Side { entity, collider, body, tuning: tuner.tuning(entity), before, after })
        });
        let sides = [first?, second?];
        sides.iter().any(|it| it.tuning.is_some()).then_some(Pair { sides, step: self.step })
    }

    /// Sounds a rub, or returns a blow. `None` if the two do not push on each other.
    fn hear(
        &self,
        pair: &Pair,
        contacts: &ContactPair,
        last: Option<&Lasting>,
        touches: &mut Touches,
    ) -> Option<(Lasting, Option<Mean>)> {
        let (mut all, mut struck, mut slip) = (Mean::default(), Mean::default(), 0.0);
        let softest = SOFTEST_BLOW + last.map_or(0.0, |it| it.unspent);
        for (contact, impulse) in pushing(pair, contacts) {
            let [before, after] = pair.closing(contact.point, contact.normal);
            if before > softest && before - after > SOFTEST_BLOW / 2.0 {
                struck.add(contact, impulse);
            }
            all.add(contact, impulse);
            let [first, second] =
                pair.sides.each_ref().map(|it| it.after.velocity_at(contact.point));
            slip += impulse * (first - second).reject_from_normalized(contact.normal).length();
        }
        let Contact { point, normal, .. } = all.contact()?;
        if let Some(blow) = struck.contact() {
            let unspent = pair.closing(blow.point, blow.normal)[1].max(0.0);
            return Some((Lasting { point, unspent }, Some(struck)));
        }
        // Rapier adds the impulse that it starts from to those of its iterations.
        let iterations = self.simulation.integration_parameters.num_solver_iterations as f32;
        let load = all.weight / self.step.substep * iterations / (iterations + 1.0);
        if let Some(last) = last.filter(|it| it.unspent < SOFTEST_BLOW) {
            let travel = last.point.distance(point) / self.step.seconds;
            pair.rub(point, normal, [load, slip / all.weight, travel], touches);
        }
        Some((Lasting { point, unspent: 0.0 }, None))
    }

    /// Rapier keeps only the contacts of its last substep. A body that bounced in an earlier one is
    /// followed from where it was.
    fn find_lost_blow(
        &self,
        own: ColliderHandle,
        is_new: impl Fn([ColliderHandle; 2]) -> bool,
        tuner: &mut Tuner,
        touches: &mut Touches,
    ) -> Option<([ColliderHandle; 2], Vec3)> {
        let collider = self.colliders.get(own)?;
        let body = collider.parent()?;
        let speed = motions::find(self.motions, body)?
            .velocity
            .length()
            .max(self.bodies.get(body)?.linvel().length());
        let reach = collider.compute_aabb().loosened(2.0 * speed.min(1e3) * self.step.seconds);
        let filter = QueryFilter::new()
            .exclude_sensors()
            .exclude_rigid_body(body)
            .groups(collider.collision_groups());
        let dispatcher = self.simulation.narrow_phase.query_dispatcher();
        let near = self.simulation.broad_phase.as_query_pipeline(
            dispatcher,
            self.bodies,
            self.colliders,
            filter,
        );
        let blows = near.intersect_aabb_conservative(reach).filter_map(|(other, raw)| {
            let is_solid =
                !collider.is_sensor() && raw.solver_groups().test(collider.solver_groups());
            let pair =
                (is_solid && is_new([own, other])).then(|| self.pair([own, other], tuner))??;
            let [first, second] = pair
                .sides
                .each_ref()
                .map(|it| Pose::from_parts(it.pose().translation.into(), it.pose().rotation));
            let travel = pair.sides[0].before.velocity.distance(pair.sides[1].before.velocity)
                * self.step.seconds;
            let found =
                query::contact(&first, collider.shape(), &second, raw.shape(), travel).ok()??;
            let contact = Contact { point: found.point1, normal: found.normal1, gap: found.dist };
            let [before, after] = pair.closing(contact.point, contact.normal);
            let has_met =
                before > SOFTEST_BLOW && after < 0.0 && found.dist < before * self.step.seconds;
            has_met.then_some((found.dist / before, other, pair, contact))
        });
        let (_, other, pair, contact) = blows.min_by(|a, b| a.0.total_cmp(&b.0))?;
        pair.strike(contact, 1.0, touches);
        Some(([own, other], contact.point))
    }
}

/// The points at which the step pushed the two apart, and its impulse at each.
fn pushing<'a>(
    pair: &'a Pair,
    contacts: &'a ContactPair,
) -> impl Iterator<Item = (Contact, f32)> + 'a {
    contacts.solver_manifolds().iter().flat_map(move |manifold| {
        let data = &manifold.data;
        // An anchor is about its body's centre of mass, unless the solver holds that body still.
        let place = move |side: &Side, anchor: Vec3, is_held: bool| match side.body {
            Some(_) if !is_held => side.before.centre + side.before.pose.rotation * anchor,
            _ => anchor,
        };
        data.solver_contacts.iter().filter_map(move |contact| {
            let impulse = manifold.points.get(contact.contact_indices()[0] as usize)?.data.impulse;
            let first = place(&pair.sides[0], contact.anchor1, data.relative_dominance > 0);
            let second = place(&pair.sides[1], contact.anchor2, data.relative_dominance < 0);
            let point = if data.relative_dominance > 0 { second } else { first };
            let contact =
                Contact { point, normal: data.normal, gap: (second - first).dot(data.normal) };
            (impulse > 0.0).then_some((contact, impulse))
        })
    })
}

/// Of contacts, by their impulses.
#[derive(Default)]
struct Mean {
    point: Vec3,
    normal: Vec3,
    gap: f32,
    weight: f32,
}

impl Mean {
    fn add(&mut self, contact: Contact, weight: f32) {
        self.weight += weight;
        let share = weight / self.weight;
        self.point = self.point.lerp(contact.point, share);
        self.normal = self.normal.lerp(contact.normal, share);
        self.gap = self.gap.lerp(contact.gap, share);
    }

    fn contact(&self) -> Option<Contact> {
        Some(Contact { point: self.point, normal: self.normal.try_normalize()?, gap: self.gap })
    }
}
