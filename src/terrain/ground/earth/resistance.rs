//! The force with which soil resists a tool, by Coulomb's trial wedges on the ground as it lies.
//!
//! Li and Moshell's section 7 gives only the force up the face. The least force that shears off a
//! wedge is Rankine's for a smooth upright blade, and takes in the berm's weight by itself.

use std::f32::consts::PI;

use bevy::math::{Vec2, Vec3, Vec3Swizzles, ops};

use super::{Bed, Earth, cutting::Edge};
use crate::terrain::{SlopeStrength, ground::grid::to_metres};

const SECTIONS_A_SIDE: usize = 3;
/// Each strip of a section is this much longer than the one before.
const GROWTH: f32 = 1.16;
const STRIPS: usize = 20;
/// In degrees. The first is the berm, sliding over the ground.
const TRIAL_ANGLES: [f32; 8] = [0.0, 8.0, 16.0, 24.0, 31.0, 38.0, 46.0, 55.0];
/// What a tool meets at the hard base, in newtons for each metre of edge.
const ROCK: f32 = 1e7;

/// The side of a tool that soil slides up.
#[derive(Clone, Copy)]
pub(crate) struct Face {
    /// Its angle to the ground behind it.
    pub rake: f32,
    /// The share of the soil's wall friction that it has.
    pub roughness: f32,
}

/// Where a force acts, and the force at which the soil yields.
#[derive(Clone, Copy, Default, Debug)]
pub(crate) struct Thrust {
    pub point: Vec3,
    pub force: Vec3,
}

/// Heights are from the edge.
#[derive(Clone, Copy, Default)]
struct Strip {
    start: f32,
    length: f32,
    firm: f32,
    top: f32,
}

impl Earth {
    /// On the left half of an edge that goes ahead, and on the right half.
    pub fn resistance(&self, bed: Bed, edge: &Edge, face: Face) -> [Thrust; 2] {
        if self.depth_ahead(bed, edge) <= 0.0 {
            return Default::default();
        }
        let soil = bed.soils.at(edge.middle.xz());
        let strength = SlopeStrength::of(&soil, bed.gravity);
        let lean = (face.rake + face.roughness * soil.wall_friction())
            .min(0.85 * PI - strength.friction_angle);
        let trials = TRIAL_ANGLES.map(|it| Trial::new(it.to_radians(), lean, &strength));
        let push = -(edge.ahead * ops::sin(lean)).extend(ops::cos(lean)).xzy();
        let width = edge.half.xz().length() / SECTIONS_A_SIDE as f32;
        [-1.0, 1.0].map(|side| {
            let (mut total, mut moment) = (0.0, Vec3::ZERO);
            for section in 0..SECTIONS_A_SIDE {
                let start = edge.middle
                    + edge.half * side * (section as f32 + 0.5) / SECTIONS_A_SIDE as f32;
                let strips = self.section(bed, start, edge.ahead);
                let forces = trials.iter().flatten().map(|it| it.force(&strips, soil.slip.swell));
                let is_on_rock = strips[0].firm > 0.01
                    && start.y < bed.base.height(start.xz()) - soil.depth - 0.01;
                let force = width * if is_on_rock { ROCK } else { forces.fold(ROCK, f32::min) };
                total += force;
                moment += force * (start + Vec3::Y * strips[0].top.clamp(0.0, edge.height) / 3.0);
            }
            Thrust { point: moment / total.max(1e-9), force: push * total }
        })
    }

    fn section(&self, bed: Bed, start: Vec3, ahead: Vec2) -> [Strip; STRIPS] {
        let (mut end, mut length) = (0.0, self.spacing / GROWTH);
        [(); STRIPS].map(|()| {
            length *= GROWTH;
            end += length;
            let at = start.xz() + ahead * (end - length / 2.0 + 0.75 * self.spacing);
            let post = self.post(bed, self.post_near(at));
            let [firm, top] = [post.firm, post.height()]
                .map(|it| if bed.base.contains(at) { to_metres(it) - start.y } else { 0.0 });
            Strip { start: end - length, length, firm, top }
        })
    }
}

/// A plane that rises from the edge.
struct Trial {
    slope: f32,
    /// The force for each m² of firm soil above the plane, and each metre of it that the plane runs under.
    for_area: f32,
    for_run: f32,
}

impl Trial {
    /// `None` if the tool could not slide soil up it, however hard it pushed.
    fn new(angle: f32, lean: f32, strength: &SlopeStrength) -> Option<Self> {
        let leverage = ops::sin(lean + angle + strength.friction_angle);
        (leverage > 0.1).then(|| Self {
            slope: ops::tan(angle),
            for_area: strength.unit_weight * ops::sin(angle + strength.friction_angle) / leverage,
            for_run: strength.cohesion * ops::cos(strength.friction_angle)
                / ops::cos(angle)
                / leverage,
        })
    }

    fn force(&self, strips: &[Strip], swell: f32) -> f32 {
        let mut force = 0.0;
        for strip in strips.iter().take_while(|it| it.top > it.start * self.slope) {
            let [(firm_run, firm_area), (_, area)] = [strip.firm, strip.top].map(|level| {
                let depth = (level - strip.start * self.slope).max(0.0);
                let run = (depth / self.slope.max(1e-3)).min(strip.length);
                (run, run * (depth - run * self.slope / 2.0))
            });
            force += self.for_area * (firm_area + (area - firm_area) / (1.0 + swell))
                + self.for_run * firm_run;
        }
        force
    }
}
