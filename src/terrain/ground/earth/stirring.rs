//! Sums up the work that is done on soil in bulk, by place, for what hears or sees it.

use bevy::math::{IVec2, Vec3};

use super::{Bed, Earth};
use crate::terrain::ground::grid::to_metres;

/// Breaking soil out takes about the work of lifting it this many metres.
pub(super) const BREAKING_LIFT: f32 = 1.0;
/// Work within this many metres of a stir is part of it.
const REACH: f32 = 3.0;
/// Past this many, work goes to the nearest.
const MAX_STIRS: usize = 16;

#[derive(Clone, Copy)]
pub(crate) struct Stir {
    /// The centre of the work.
    pub point: Vec3,
    pub joules: f32,
    /// Whether most of it was done at a stroke.
    pub is_sudden: bool,
}

impl Earth {
    /// `volume` m³ of soil at a post took the work of lifting it `lift` metres.
    pub(super) fn note_work(
        &mut self,
        bed: Bed,
        post: IVec2,
        volume: f64,
        lift: f32,
        is_sudden: bool,
    ) {
        let at = self.place(post);
        let joules =
            volume as f32 * bed.soils.soils[bed.soils.index_at(at)].density * bed.gravity * lift;
        if !(joules > 0.0 && joules.is_finite()) {
            return;
        }
        let point = Vec3::new(at.x, to_metres(self.post(bed, post).height()), at.y);
        let (is_full, away) =
            (self.stirs.len() >= MAX_STIRS, |it: &Stir| it.point.distance_squared(point));
        let nearest = self.stirs.iter_mut().min_by(|a, b| away(a).total_cmp(&away(b)));
        match nearest.filter(|it| is_full || away(it) < REACH * REACH) {
            Some(stir) => {
                stir.is_sudden = if joules > stir.joules { is_sudden } else { stir.is_sudden };
                stir.joules += joules;
                stir.point = stir.point.lerp(point, joules / stir.joules);
            }
            None => self.stirs.push(Stir { point, joules, is_sudden }),
        }
    }
}
