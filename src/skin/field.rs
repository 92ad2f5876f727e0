//! Sizes and directions that vary over a surface. Points are in the mesh's own space. A tile or a
//! polygon lies in the xy plane, and a tile runs from 0 to its size.

use std::{f32::consts::TAU, fmt, ops::RangeInclusive, sync::Arc};

use bevy::prelude::*;
use serde::{Deserialize, Serialize};

use crate::{InvalidSetting, random::Random, setting::check};

/// The most points that a field may list.
const MAX_POINTS: f32 = 1000.0;

/// A function of the place. It cannot be saved, and equals only its own clones.
#[derive(Reflect, Clone)]
#[reflect(opaque)]
pub struct FieldFunction<T: TypePath + Clone>(Arc<dyn Fn(Vec3) -> T + Send + Sync>);

impl<T: TypePath + Clone> PartialEq for FieldFunction<T> {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl<T: TypePath + Clone> fmt::Debug for FieldFunction<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("FieldFunction")
    }
}

/// A number at each point of a surface.
#[derive(Reflect, Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub enum ScalarField {
    /// The same everywhere.
    Constant(f32),
    /// Goes evenly from a value at one point to a value at another, and stays so beyond them.
    Gradient((Vec3, f32), (Vec3, f32)),
    /// Each stroke is a line through some points, with a value. The nearest count most.
    Strokes(Vec<(Vec<Vec3>, f32)>),
    /// By the distance from the nearest boundary or feature line.
    Boundary {
        /// On it.
        near: f32,
        /// From `distance` on.
        far: f32,
        /// In metres.
        distance: f32,
    },
    /// By how tightly the surface bends.
    Curvature {
        /// Where it is flat.
        flat: f32,
        /// Where it bends with `radius`, or more tightly.
        curved: f32,
        /// In metres.
        radius: f32,
    },
    /// Blotches, which follow the seed.
    Mottled {
        /// The least.
        low: f32,
        /// The most.
        high: f32,
        /// From one blotch to the next, in cells.
        cells: f32,
    },
    /// Rises from 0 to 1 toward the middle of each diamond. Each vector counts diamonds in a cell's
    /// size along it; with one of them zero, there are bands.
    Diamonds(Vec3, Vec3),
    /// See [`ScalarField::from_fn`].
    #[serde(skip)]
    Function(FieldFunction<f32>),
}

/// A direction at each point of a surface. Only its part along the surface counts.
#[derive(Reflect, Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub enum DirectionField {
    /// The same everywhere.
    Constant(Vec3),
    /// Each stroke is a line through two or more points. The nearest count most.
    Strokes(Vec<Vec<Vec3>>),
    /// Along the nearest boundary or feature line.
    Boundary,
    /// The way that the surface bends least, such as along a limb.
    Curvature,
    /// See [`DirectionField::from_fn`].
    #[serde(skip)]
    Function(FieldFunction<Vec3>),
}

/// What a field may depend on.
#[derive(Debug, Clone, Copy, Default)]
pub struct Place {
    pub point: Vec3,
    pub to_boundary: f32,
    pub along_boundary: Vec3,
    pub curvature: f32,
    pub along_least_curvature: Vec3,
}

/// What is the same at every place.
#[derive(Debug, Clone)]
pub struct Setting {
    cell_size: f32,
    period: Option<f32>,
    /// Directions, and phases in turns.
    waves: [(Vec3, f32); 7],
}

impl Setting {
    pub fn new(seed: u64, stream: u64, cell_size: f32, period: Option<f32>) -> Self {
        let mut random = Random::new(seed, stream);
        let waves = [(); _].map(|()| {
            (random.in_ball().normalize_or(Vec3::X) * (0.8 + 0.7 * random.unit()), random.unit())
        });
        Self { cell_size, period, waves }
    }

    /// The turns at `point` of a wave with `count` in a cell's size. On a tile it has a whole number.
    fn turns(&self, count: Vec3, point: Vec3) -> f32 {
        let count = count / self.cell_size;
        self.period.map_or(count, |it| (count * it).round() / it).dot(point)
    }

    /// Shepard's weight of a segment.
    fn weight(&self, point: Vec3, [from, to]: [Vec3; 2]) -> f32 {
        let offset =
            super::substrate::shortest(point - from.midpoint(to), self.period) + 0.5 * (to - from);
        let share = (offset.dot(to - from) / from.distance_squared(to).max(1e-20)).clamp(0.0, 1.0);
        (((offset - (to - from) * share) / self.cell_size).length_squared() + 0.25).powi(-2)
    }
}

fn segments(stroke: &[Vec3]) -> impl Iterator<Item = [Vec3; 2]> {
    let alone = stroke.first().filter(|_| stroke.len() == 1).map(|it| [*it; 2]);
    stroke.array_windows().copied().chain(alone)
}

fn check_points<'a>(
    name: &'static str,
    points: impl Iterator<Item = &'a Vec3> + Clone,
) -> Result<(), InvalidSetting> {
    check(name, points.clone().count() as f32, 1.0..=MAX_POINTS)?;
    points.flat_map(Vec3::to_array).try_for_each(|it| check(name, it, -1e6..=1e6))
}

impl ScalarField {
    /// What a size or an anisotropy may be multiplied by.
    pub(super) const FACTORS: RangeInclusive<f32> = 0.1..=10.0;

    /// Its values are clamped to the range that the field may take.
    pub fn from_fn(function: impl Fn(Vec3) -> f32 + Send + Sync + 'static) -> Self {
        Self::Function(FieldFunction(Arc::new(function)))
    }

    pub(super) fn check(
        &self,
        name: &'static str,
        range: RangeInclusive<f32>,
    ) -> Result<(), InvalidSetting> {
        let values =
            |values: &[f32]| values.iter().try_for_each(|it| check(name, *it, range.clone()));
        match self {
            Self::Constant(value) => values(&[*value]),
            Self::Gradient(from, to) => {
                values(&[from.1, to.1]).and(check_points(name, [from.0, to.0].iter()))
            }
            Self::Strokes(all) => all
                .iter()
                .try_for_each(|it| values(&[it.1]))
                .and(check_points(name, all.iter().flat_map(|it| &it.0))),
            Self::Boundary { near: a, far: b, distance: length }
            | Self::Curvature { flat: a, curved: b, radius: length }
            | Self::Mottled { low: a, high: b, cells: length } => {
                values(&[*a, *b]).and(check(name, *length, 1e-6..=1e6))
            }
            Self::Diamonds(a, b) => check_points(name, [*a, *b].iter()),
            Self::Function(_) => Ok(()),
        }
    }

    pub(super) fn at(&self, place: &Place, setting: &Setting) -> f32 {
        let (point, between) =
            (place.point, |a: f32, b: f32, share: f32| a.lerp(b, share.clamp(0.0, 1.0)));
        let value = match self {
            Self::Constant(value) => *value,
            Self::Gradient(from, to) => between(
                from.1,
                to.1,
                (point - from.0).dot(to.0 - from.0) / from.0.distance_squared(to.0),
            ),
            Self::Strokes(all) => {
                let weighted = all.iter().flat_map(|(line, value)| {
                    segments(line).map(|it| vec2(*value, 1.0) * setting.weight(point, it))
                });
                let sum: Vec2 = weighted.sum();
                sum.x / sum.y
            }
            Self::Boundary { near, far, distance } => {
                between(*near, *far, place.to_boundary / distance)
            }
            Self::Curvature { flat, curved, radius } => {
                between(*flat, *curved, place.curvature * radius)
            }
            Self::Mottled { low, high, cells } => {
                let wave = |(way, phase): &(Vec3, f32)| {
                    ops::sin(TAU * (setting.turns(*way / *cells, point) + phase))
                };
                between(*low, *high, 0.5 + setting.waves.iter().map(wave).sum::<f32>() / 7.0)
            }
            Self::Diamonds(a, b) => {
                let ridge =
                    |count: Vec3| 2.0 * (setting.turns(count, point).rem_euclid(1.0) - 0.5).abs();
                0.5 * (ridge(*a) + ridge(*b))
            }
            Self::Function(function) => (function.0)(point),
        };
        if value.is_finite() { value } else { 1.0 }
    }
}

impl DirectionField {
    /// Where it gives zero, or something that is not finite, some direction is chosen.
    pub fn from_fn(function: impl Fn(Vec3) -> Vec3 + Send + Sync + 'static) -> Self {
        Self::Function(FieldFunction(Arc::new(function)))
    }

    pub(super) fn check(&self) -> Result<(), InvalidSetting> {
        match self {
            Self::Constant(way) => check_points("direction", [*way].iter()),
            Self::Strokes(all) => check_points("direction", all.iter().flatten()),
            _ => Ok(()),
        }
    }

    pub(super) fn at(&self, place: &Place, setting: &Setting) -> Vec3 {
        match self {
            Self::Constant(way) => *way,
            Self::Strokes(all) => {
                let pull = |it: [Vec3; 2]| {
                    (it[1] - it[0]).normalize_or_zero() * setting.weight(place.point, it)
                };
                all.iter().flat_map(|it| segments(it)).map(pull).sum()
            }
            Self::Boundary => place.along_boundary,
            Self::Curvature => place.along_least_curvature,
            Self::Function(function) => (function.0)(place.point),
        }
    }
}
