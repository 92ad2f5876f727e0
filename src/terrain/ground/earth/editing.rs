//! Digging, piling, flattening and blasting by decree.

use bevy::math::{IVec2, Vec2};

use super::{Bed, Earth, block::Post};
use crate::{
    setting::{InvalidSetting, check},
    terrain::{
        Terrain,
        ground::{
            grid::{Area, Ticks, to_metres, to_ticks},
            soil_field::SoilCursor,
        },
    },
};

/// Under one edit. A column takes 16 bytes until it has lain still.
const MAX_COLUMNS: f32 = 16_777_216.0;
const MAX_DEPTH: f32 = 100.0;
/// A crater's spoil falls within this many of its radii.
const EJECTA_REACH: f32 = 2.0;

/// A part of the ground, seen from above: all that is within a radius of a line.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Plot {
    pub(crate) ends: [Vec2; 2],
    pub(crate) radius: f32,
}

impl Plot {
    /// Around `(x, z)`.
    pub fn disc(centre: Vec2, radius: f32) -> Self {
        Self { ends: [centre; 2], radius }
    }

    /// With round ends, for a trench, a bank or a road.
    pub fn strip(from: Vec2, to: Vec2, width: f32) -> Self {
        Self { ends: [from, to], radius: width / 2.0 }
    }

    pub(crate) fn validate(&self) -> Result<(), InvalidSetting> {
        self.ends
            .iter()
            .flat_map(Vec2::to_array)
            .try_for_each(|it| check("plot", it, -1e7..=1e7))?;
        check("radius", self.radius, 1e-3..=1e4)
    }

    fn distance(&self, at: Vec2) -> f32 {
        let [from, to] = self.ends;
        let share = (at - from).dot(to - from) / from.distance_squared(to).max(1e-12);
        at.distance(from.lerp(to, share.clamp(0.0, 1.0)))
    }
}

/// What an edit did, in m³ of firm soil.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct SoilMoved {
    /// Taken out of the ground.
    pub removed: f32,
    /// Put onto it.
    pub added: f32,
}

/// An edit of a [`Plot`].
#[derive(Clone, Copy)]
pub(crate) enum Edit {
    Dig { depth: f32 },
    Pile { volume: f32 },
    Flatten { height: f32 },
    Crater { depth: f32 },
}

impl Edit {
    pub fn validate(self) -> Result<(), InvalidSetting> {
        match self {
            Self::Dig { depth } | Self::Crater { depth } => check("depth", depth, 0.0..=MAX_DEPTH),
            Self::Pile { volume } => check("volume", volume, 0.0..=1e6),
            Self::Flatten { height } => {
                check("height", height, -Terrain::MAX_HEIGHT..=Terrain::MAX_HEIGHT)
            }
        }
    }
}

impl Earth {
    pub fn apply(&mut self, bed: Bed, plot: Plot, edit: Edit) -> Result<SoilMoved, InvalidSetting> {
        plot.validate().and(edit.validate())?;
        let (spacing, [from, to]) = (self.spacing, plot.ends);
        // Any narrower, and it could fall between posts.
        let radius = plot.radius.max(0.75 * spacing);
        let reach =
            spacing + radius * if matches!(edit, Edit::Crater { .. }) { EJECTA_REACH } else { 1.0 };
        let area = Area::between(from.min(to) - reach, from.max(to) + reach, spacing)
            .intersect(self.extent);
        let cell = spacing / (1 << self.shift) as f32;
        let under = (area.len() as f32 * spacing * spacing)
            .min(2.0 * reach * (from.distance(to) + 2.0 * reach));
        check("the columns under the plot", under / (cell * cell), 0.0..=MAX_COLUMNS)?;
        // A slanting strip fills little of the box around it.
        let is_near = |it: &Area| {
            plot.distance(it.centre() * spacing) < reach + spacing * it.size().as_vec2().length()
        };
        let parts = area.tiles().points().map(|it| Area::of_tile(it).intersect(area));
        let area = &Vec::from_iter(parts.filter(is_near))[..];
        let out = |at: IVec2| plot.distance(at.as_vec2() * spacing) / radius;
        let cover = |at: IVec2| ((1.0 - out(at)) * radius / spacing + 0.5).clamp(0.0, 1.0);
        let dome = |at: IVec2| (1.0 - out(at).powi(2)).max(0.0);
        let (removed, added) = match edit {
            Edit::Dig { depth } => self.reshape(bed, area, |at, _| -depth * cover(at)),
            Edit::Flatten { height } => {
                self.reshape(bed, area, |at, post| (height - to_metres(post.height())) * cover(at))
            }
            Edit::Pile { volume } => {
                // A heap is about six tenths of the cube of its radius.
                check("volume", volume, 0.0..=0.6 * (MAX_COLUMNS.sqrt() * cell / 2.0).powi(3))?;
                let weight: f32 = area.iter().flat_map(|it| it.points()).map(dome).sum();
                check(
                    "the height of the pile",
                    volume / (weight.max(1.0) * spacing * spacing),
                    0.0..=10.0 * MAX_DEPTH,
                )?;
                let amount = if weight > 0.0 {
                    (f64::from(volume) / self.tick_volume()).round() as i64
                } else {
                    0
                };
                if amount > 0 {
                    self.pour(bed, area, amount, dome);
                }
                (0, amount)
            }
            Edit::Crater { depth } => {
                let (thrown, _) = self.reshape(bed, area, |at, _| -depth * dome(at));
                // Around real craters it thins as the cube of the distance.
                let blanket = |out: f32| {
                    (out.max(1.0).powi(-3) - EJECTA_REACH.powi(-3)).max(0.0)
                        * (5.0 * out - 4.0).clamp(0.0, 1.0)
                };
                if thrown > 0 {
                    self.pour(bed, area, thrown, |it| blanket(out(it)));
                }
                (thrown, thrown)
            }
        };
        let (middle, moved) = (self.post_near(from.midpoint(to)), removed.max(added) as f64);
        self.note_work(
            bed,
            middle,
            moved * self.tick_volume(),
            super::stirring::BREAKING_LIFT,
            true,
        );
        let volume = |ticks: i64| (ticks as f64 * self.tick_volume()) as f32;
        Ok(SoilMoved { removed: volume(removed), added: volume(added) })
    }

    /// Raises each post by so many metres of firm soil, or lowers it. Returns the ticks that went and came.
    fn reshape(
        &mut self,
        bed: Bed,
        areas: &[Area],
        rise: impl Fn(IVec2, &Post) -> f32,
    ) -> (i64, i64) {
        let (mut soils, mut removed, mut added) = (SoilCursor::new(bed.soils, self.spacing), 0, 0);
        let mut change = |at, post: &mut Post| {
            let rise: Ticks = to_ticks(rise(at, post));
            if rise < 0 {
                removed += post.cut(post.height() + rise, post.base - to_ticks(soils.at(at).depth));
            } else {
                (post.firm, added) = (post.firm + rise, added + i64::from(rise));
            }
        };
        areas.iter().for_each(|it| self.edit(bed, *it, &mut change));
        (removed, added)
    }
}
