//! Spreads many plants of one model over an area.

use std::{f32::consts::TAU, ops::Range};

use bevy::prelude::*;
use noise::{NoiseFn, OpenSimplex};

use super::component::Plant;
use crate::{
    InvalidSetting,
    identity::Serial,
    random::Random,
    setting::{Fault, check},
};

const MAX_COUNT: f32 = 1e6;
/// Steps that fill a square evenly: the inverse powers of the plastic number, after Roberts 2018.
const STRIDE: [f64; 2] = [0.754_877_666_246_692_7, 0.569_840_290_998_053_3];

/// Spawns copies of a [`Plant`] as children, over a rectangle that is centred on its `Transform`.
///
/// They share a few growths and are drawn as instances. Changing it scatters them afresh.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_loam::prelude::*;
/// fn spawn(mut commands: Commands) {
///     commands.spawn(PlantScatter::new(Plant::from(Species::Grass).mature(), Vec2::splat(30.0), 10_000));
///     commands.spawn(PlantScatter::new(Species::Campanula.into(), Vec2::splat(30.0), 500).with_ages(0.0..15.0));
/// }
/// ```
#[derive(Component, Reflect, Debug, Clone, PartialEq)]
#[reflect(Component)]
#[require(Transform, Sown, Serial)]
#[cfg_attr(feature = "render", require(Visibility))]
#[non_exhaustive]
pub struct PlantScatter {
    /// What each starts as. Its seed also places them.
    pub plant: Plant,
    /// Along x and z, in metres.
    pub size: Vec2,
    /// Up to a million.
    pub count: u32,
    /// How many different plants there are among them. Each costs a growth and its meshes.
    pub variants: u32,
    /// Each is older than [`plant`](Self::plant) by some age in this range.
    pub ages: Range<f32>,
    /// Each is scaled by some factor in this range, and turned about its stem.
    pub scales: Range<f32>,
    /// From 0, for an even cover, to 1, for drifts with bare ground between them.
    pub patchiness: f32,
    /// About how wide a drift is, in metres.
    pub patch_size: f32,
}

#[derive(Component, Default)]
pub struct Sown {
    pub(super) plants: Vec<Entity>,
    fault: Fault,
}

impl PlantScatter {
    /// Three variants, meshed at 64 stages.
    pub fn new(plant: Plant, size: Vec2, count: u32) -> Self {
        let plant = Plant { stages: 64, ..plant };
        Self {
            plant,
            size,
            count,
            variants: 3,
            ages: 0.0..0.0,
            scales: 0.8..1.2,
            patchiness: 0.0,
            patch_size: 4.0,
        }
    }

    /// Sets [`ages`](Self::ages).
    pub fn with_ages(self, ages: Range<f32>) -> Self {
        Self { ages, ..self }
    }

    /// Sets [`patchiness`](Self::patchiness).
    pub fn with_patchiness(self, patchiness: f32) -> Self {
        Self { patchiness, ..self }
    }

    fn check(&self) -> Result<(), InvalidSetting> {
        self.plant.check()?;
        self.size.to_array().into_iter().try_for_each(|it| check("size", it, 0.0..=1e5))?;
        check("count", self.count as f32, 0.0..=MAX_COUNT)?;
        check("variants", self.variants as f32, 1.0..=1000.0)?;
        [self.ages.start, self.ages.end]
            .into_iter()
            .try_for_each(|it| check("ages", it, 0.0..=1e6))?;
        [self.scales.start, self.scales.end]
            .into_iter()
            .try_for_each(|it| check("scales", it, 1e-6..=1e6))?;
        check("patchiness", self.patchiness, 0.0..=1.0)?;
        check("patch_size", self.patch_size, 1e-3..=1e5)
    }

    fn sow(&self) -> impl Iterator<Item = (Plant, Transform)> {
        // Two species with one seed must not stand in the same places.
        let name = match (self.plant.model.path(), self.plant.model.id()) {
            (Some(path), _) => path.to_string(),
            (None, id @ AssetId::Uuid { .. }) => id.to_string(),
            // An index is not the same from one level to the next.
            (None, AssetId::Index { .. }) => String::new(),
        };
        let stream = name.bytes().fold(0, |hash, it| crate::random::scramble(hash, it.into()));
        let mut random = Random::new(self.plant.seed, stream);
        let (drifts, start) =
            (OpenSimplex::new(random.index(1 << 30) as u32), [random.unit(), random.unit()]);
        let jitter = 0.3 / (self.count as f32).sqrt();
        let candidates = (0_u32..).filter_map(move |index| {
            let even = [0, 1].map(|axis| {
                (f64::from(start[axis]) + STRIDE[axis] * f64::from(index)).fract() as f32
            });
            let place = ((Vec2::from(even) + jitter * vec2(random.signed(), random.signed()))
                .fract_gl()
                - 0.5)
                * self.size;
            let richness = (4.0
                * drifts.get((place / self.patch_size).as_dvec2().to_array()) as f32)
                .clamp(0.01, 1.0);
            if random.unit() > 1.0.lerp(richness, self.patchiness) {
                return None;
            }
            let mut within = |range: &Range<f32>| range.start.lerp(range.end, random.unit());
            let (age, scale, turn) =
                (within(&self.ages), within(&self.scales), within(&(0.0..TAU)));
            let seed = self.plant.seed.wrapping_add(random.index(self.variants as usize) as u64);
            let transform = Transform::from_xyz(place.x, 0.0, place.y)
                .with_rotation(Quat::from_rotation_y(turn));
            Some((
                Plant { age: self.plant.age + f64::from(age), seed, ..self.plant.clone() },
                transform.with_scale(Vec3::splat(scale)),
            ))
        });
        candidates.take(self.count as usize)
    }
}

pub fn scatter(
    mut commands: Commands,
    mut scatters: Query<(Entity, &PlantScatter, &mut Sown), Changed<PlantScatter>>,
) {
    for (entity, scatter, mut sown) in &mut scatters {
        if sown.fault.passes("the PlantScatter", Some(entity), scatter.check()) {
            // Last first, as a parent finds its last child soonest.
            sown.plants.drain(..).rev().for_each(|it| commands.entity(it).try_despawn());
            sown.plants.extend(scatter.sow().map(|it| commands.spawn((it, ChildOf(entity))).id()));
        }
    }
}

pub fn clear(
    removed: On<Remove, PlantScatter>,
    mut commands: Commands,
    mut scatters: Query<&mut Sown>,
) {
    for mut sown in scatters.get_mut(removed.entity).into_iter() {
        sown.plants.drain(..).rev().for_each(|it| commands.entity(it).try_despawn());
    }
}
