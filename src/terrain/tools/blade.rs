//! One step of a blade.

use bevy::prelude::*;

use super::{Blade, systems::Site};
use crate::terrain::ground::earth::{
    cutting::Edge,
    resistance::{Face, Thrust},
};

impl Blade {
    /// Returns what resists it going ahead, and backing up. All is in the terrain's frame.
    pub(super) fn work(&self, site: &mut Site, poses: [Isometry3d; 2]) -> [[Thrust; 2]; 2] {
        let [Some(from), Some(to)] = poses.map(|it| Edge::new(it, self.width, self.height)) else {
            return default();
        };
        let (earth, bed) = site.ground.earth();
        let back = Face { rake: std::f32::consts::FRAC_PI_2, roughness: self.roughness };
        [(from, to, Face { rake: self.rake, ..back }), (from.reversed(), to.reversed(), back)].map(
            |(from, to, face)| {
                let chip = earth.cut(bed, &from, &to);
                earth.raise_berm(bed, &to, &chip);
                site.walls.push(to.wall(earth.spacing));
                earth.resistance(bed, &to, face)
            },
        )
    }
}
