//! Packs cells closely: Itoh, Miyata and Shimada 2003, "Close cell packing".
//!
//! Cells are laid along the boundaries first, and then inward, each where a neighbour would have it.
//! Then they move under their forces, while crowded ones are removed and holes are filled.

use std::f32::consts::FRAC_PI_3;

use bevy::math::{Vec2, Vec3};

use super::{
    Arrangement, Skin,
    crowd::{Crowd, Particle},
    force,
    substrate::{Spot, Substrate},
};
use crate::random::Random;

const ROUNDS: usize = 12;
/// The population is left alone in the last few, so that they end at rest.
const CONTROLLED_ROUNDS: usize = 7;
const STEPS_A_ROUND: usize = 8;
/// Between walks, a cell moves in its tangent plane.
const STEPS_A_WALK: usize = 4;
/// Of a unit mass on springs of unit stiffness.
const TIME_STEP: f32 = 0.42;
const DAMPING: f32 = 0.8;
/// In stable distances: a cell is removed below the first, and added where none is within the second.
const CROWDED: f32 = 0.7;
const ROOMY: f32 = 0.75;
/// It ends once cells move less than this many stable distances in a step, as a root mean square, and
/// less than this share of them come or go. Neither depends on how many there are.
const STILL: f32 = 1e-3;
const SETTLED_SHARE: f32 = 1e-3;

struct Packer<'a> {
    crowd: Crowd<'a>,
    skin: &'a Skin,
    is_square: bool,
    random: Random,
}

pub fn pack(substrate: &Substrate, skin: &Skin) -> Vec<Particle> {
    let is_square = skin.arrangement == Arrangement::Rectangular;
    let mut packer =
        Packer { crowd: Crowd::new(substrate), skin, is_square, random: Random::new(skin.seed, 0) };
    packer.line_boundaries();
    packer.spread_from(0);
    packer.fill_holes();
    // In the order of the vertices, each step goes through memory from one end to the other.
    packer.crowd.particles.sort_by_key(|it| it.spot.vertex);
    packer.crowd.refile(|_| true);
    for round in 0..ROUNDS {
        let is_still = packer.relax();
        let has_changed = round < CONTROLLED_ROUNDS && packer.control_population();
        if is_still && !has_changed {
            break;
        }
    }
    packer.crowd.particles
}

impl Packer<'_> {
    fn particle(&mut self, spot: Spot) -> Particle {
        Particle::new(
            self.crowd.substrate,
            spot,
            1.0 + 0.4 * self.skin.irregularity * self.random.signed(),
        )
    }

    /// The depth at which a cell just touches a boundary that lies against `inward`.
    fn standoff(&self, particle: &Particle, inward: Vec3) -> f32 {
        let metric = &particle.metric;
        let support = (Vec2::new(metric.along.dot(inward), metric.across().dot(inward))
            * metric.spacing)
            .length();
        support * if self.is_square { 0.5 } else { 0.45 }
    }

    fn offer(&mut self, particle: Particle, least: f32, least_depth: f32) -> bool {
        let is_clear = |(depth, inward)| depth >= least_depth * self.standoff(&particle, inward);
        let fits = self.crowd.substrate.wall(particle.spot).is_none_or(is_clear)
            && self.crowd.has_room_for(&particle, least);
        fits.then(|| self.crowd.add(particle)).is_some()
    }

    fn line_boundaries(&mut self) {
        let (substrate, topology) = (self.crowd.substrate, &self.crowd.substrate.topology);
        let mut is_lined = vec![false; topology.twins.len()];
        for mut edge in topology.boundary() {
            let mut plumpness = None;
            while !std::mem::replace(&mut is_lined[edge as usize], true) {
                let (start, end) = (
                    substrate.spot(topology.tail(edge)),
                    substrate.points[topology.head(edge) as usize],
                );
                let inward = substrate.metrics[start.vertex as usize]
                    .normal
                    .cross(end - start.point)
                    .normalize_or_zero();
                for share in [0.0, 0.2, 0.4, 0.6, 0.8] {
                    let own = *plumpness.get_or_insert_with(|| self.particle(start).plumpness);
                    let depth = self.standoff(&Particle::new(substrate, start, own), inward);
                    let spot = substrate.walk(start, (end - start.point) * share + inward * depth);
                    plumpness = plumpness
                        .filter(|_| !self.offer(Particle::new(substrate, spot, own), 0.97, 0.85));
                }
                edge = topology.next_on_boundary(edge);
            }
        }
    }

    /// Each particle from `first` on offers a neighbour at each place of its lattice, and so do those.
    fn spread_from(&mut self, first: usize) {
        let (count, turn) = if self.is_square { (4, 1.5 * FRAC_PI_3) } else { (6, FRAC_PI_3) };
        let mut at = first;
        while let Some(&parent) = self.crowd.particles.get(at) {
            for side in 0..count {
                let stray = 0.3
                    * self.skin.irregularity
                    * Vec2::new(self.random.signed(), self.random.signed());
                let way = Vec2::from_angle(side as f32 * turn) + stray;
                let child = self
                    .particle(self.crowd.substrate.walk(parent.spot, parent.metric.offset(way)));
                // The step is taken again, with the mean of the two cells' sizes and directions.
                let mut own = child.metric;
                own.along *= own.along.dot(parent.metric.along).signum();
                let is_alike = own.along.dot(parent.metric.along) > 0.8;
                let step = parent
                    .metric
                    .offset(way)
                    .midpoint(if is_alike { own } else { parent.metric }.offset(way));
                self.offer(
                    Particle::new(
                        self.crowd.substrate,
                        self.crowd.substrate.walk(parent.spot, step),
                        child.plumpness,
                    ),
                    ROOMY,
                    0.45,
                );
            }
            at += 1;
        }
    }

    /// Starts again wherever the spreading has not reached, and gives every piece one cell at least.
    fn fill_holes(&mut self) {
        let substrate = self.crowd.substrate;
        let (count, mut is_peopled) = (substrate.points.len(), vec![false; substrate.points.len()]);
        let start = self.random.index(count.max(1));
        for vertex in (0..count).step_by(3).map(|it| (it + start) % count) {
            let (first, particle) =
                (self.crowd.particles.len(), self.particle(substrate.spot(vertex as u32)));
            if self.offer(particle, 1.0, 0.6) {
                self.spread_from(first);
            }
        }
        self.crowd
            .particles
            .iter()
            .for_each(|it| is_peopled[substrate.pieces[it.spot.vertex as usize] as usize] = true);
        for vertex in
            (0..count).filter(|it| substrate.pieces[*it] == *it as u32 && !is_peopled[*it])
        {
            self.crowd.add(Particle::new(substrate, substrate.spot(vertex as u32), 1.0));
        }
    }

    /// Some steps of damped motion. Returns whether the cells have come to rest.
    fn relax(&mut self) -> bool {
        let (substrate, mut pairs) = (self.crowd.substrate, Vec::new());
        let reach = if self.is_square { force::SQUARE_REACH } else { force::ROUND_REACH };
        for (index, own) in self.crowd.particles.iter().enumerate() {
            // The larger of two is the one that is sure to find the other.
            let rank = |it: usize| (self.crowd.particles[it].metric.spacing.max_element(), it);
            self.crowd.around(own, reach + 0.1, |other, _| {
                pairs.extend((rank(other) < rank(index)).then_some([index as u32, other as u32]))
            });
        }
        let (mut forces, mut motion) = (vec![Vec3::ZERO; self.crowd.particles.len()], 0.0_f32);
        for step in 1..=STEPS_A_ROUND {
            for &[a, b] in &pairs {
                let push =
                    self.push(&self.crowd.particles[a as usize], &self.crowd.particles[b as usize]);
                forces[a as usize] -= push;
                forces[b as usize] += push;
            }
            motion = 0.0;
            for (index, force) in forces.iter_mut().enumerate() {
                let old = self.crowd.particles[index];
                // A boundary acts as the cell's own mirror image does.
                if let Some((depth, inward)) = substrate.wall(old.spot) {
                    let standoff = self.standoff(&old, inward);
                    *force +=
                        inward * 2.0 * standoff * force::law(depth.max(0.0) / standoff.max(1e-20));
                }
                let velocity = DAMPING * old.velocity + TIME_STEP * std::mem::take(force);
                let velocity = velocity
                    .reject_from_normalized(old.metric.normal)
                    .clamp_length_max(0.4 * old.metric.spacing.min_element());
                // Finding the nearest vertex is the dearest part of a step.
                let spot = match step % STEPS_A_WALK {
                    0 => substrate.walk(old.spot, TIME_STEP * velocity),
                    _ => Spot { point: old.spot.point + TIME_STEP * velocity, ..old.spot },
                };
                motion += old.metric.measure(TIME_STEP * velocity).length_squared();
                self.crowd.particles[index] =
                    Particle { velocity, ..Particle::new(substrate, spot, old.plumpness) };
            }
        }
        self.crowd.refile(|_| true);
        motion < STILL * STILL * forces.len() as f32
    }

    /// On `b`, as a length.
    #[inline]
    fn push(&self, a: &Particle, b: &Particle) -> Vec3 {
        let offset = self.crowd.substrate.offset(a.spot.point, b.spot.point);
        let nearness = a.nearness(b, offset).max(1e-6);
        let central = offset * (force::law(nearness) / nearness);
        if !self.is_square {
            return central;
        }
        let corners = |own: &Particle| {
            own.metric.offset(force::of_corners(
                own.metric.measure(offset).truncate().normalize_or_zero() * nearness,
            ))
        };
        central + 0.5 * (corners(a) + corners(b))
    }

    /// Returns whether many cells came or went.
    fn control_population(&mut self) -> bool {
        let (before, mut is_gone) =
            (self.crowd.particles.len(), vec![false; self.crowd.particles.len()]);
        for (index, own) in self.crowd.particles.iter().enumerate() {
            let mut is_crowded = false;
            self.crowd
                .around(own, CROWDED, |other, _| is_crowded |= other != index && !is_gone[other]);
            is_gone[index] = is_crowded;
        }
        self.crowd.refile(|it| !is_gone[it]);
        let kept = self.crowd.particles.len();
        self.spread_from(0);
        (before + self.crowd.particles.len() - 2 * kept) as f32 > SETTLED_SHARE * before as f32
    }
}
