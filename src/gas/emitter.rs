//! Where blobs are born (section 6).

use std::{f32::consts::TAU, ops::RangeInclusive};

use bevy::prelude::*;

use super::{
    Gas,
    cloud::Cloud,
    motion::{Puff, Step},
    surface::Surface,
    systems::Source,
};
use crate::{
    random::Random,
    setting::{InvalidSetting, check},
    wind::Field,
};

pub(super) const SIZES: RangeInclusive<f32> = 1e-5..=1e3;
pub(super) const MOST_AT_ONCE: u32 = 1_000_000;
/// Anything faster, in m/s, has been teleported, and leaves no trail.
const FASTEST: f32 = 1000.0;

/// Gives off blobs of its entity's [`Gas`], which then ride the wind in world space.
///
/// What it has emitted stays in the air after it has gone, unless [`lingers`](Self::lingers) is false.
#[derive(Component, Reflect, Debug, Clone, PartialEq)]
#[reflect(Component, Default)]
#[require(Transform, Gas, Source)]
#[non_exhaustive]
pub struct GasEmitter {
    /// Where blobs are born. It turns and scales with the entity.
    pub region: EmitterRegion,
    /// Blobs a second.
    pub rate: f32,
    /// Blobs to emit at once. It is set back to zero when they have been.
    pub burst: u32,
    /// σ₀: the deviation of a new blob, in metres. It looks about four times as wide.
    pub size: f32,
    /// Of a new blob, in kilograms.
    pub mass: f32,
    /// Tints what the gas scatters and emits. Its alpha scales the mass.
    pub color: Color,
    /// Of a new blob through the air, in m/s. It turns with the entity.
    pub velocity: Vec3,
    /// A speed of up to this many m/s, in any direction, is added to that.
    pub scatter: f32,
    /// Whether its blobs outlast it.
    pub lingers: bool,
}

/// Where a [`GasEmitter`]'s blobs are born. Sizes are in metres.
#[derive(Reflect, Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum EmitterRegion {
    /// At the entity.
    Point,
    /// On a disc of this radius, across the Y axis.
    Disc(f32),
    /// In a ball of this radius.
    Ball(f32),
    /// In a box of these full sizes.
    Cuboid(Vec3),
    /// On the surface of a mesh, tinted by its vertex colours. Its data must be in the main world.
    Mesh(Handle<Mesh>),
}

impl Default for GasEmitter {
    /// About a campfire.
    fn default() -> Self {
        Self::new(EmitterRegion::Disc(0.2), 400.0, 0.06)
    }
}

impl GasEmitter {
    /// A steady stream. Each blob gets the mass that stops a seventh of the light through its middle,
    /// if it is of smoke.
    pub fn new(region: EmitterRegion, rate: f32, size: f32) -> Self {
        let mass = 0.15 * TAU * size * size / Gas::default().extinction;
        Self {
            region,
            rate,
            burst: 0,
            size,
            mass,
            color: Color::WHITE,
            velocity: Vec3::ZERO,
            scatter: 0.0,
            lingers: true,
        }
    }

    /// The same, but `count` blobs at once and then no more.
    pub fn burst(region: EmitterRegion, count: u32, size: f32) -> Self {
        Self { burst: count, ..Self::new(region, 0.0, size) }
    }

    /// Sets [`mass`](Self::mass).
    pub fn with_mass(self, mass: f32) -> Self {
        Self { mass, ..self }
    }

    /// Sets [`color`](Self::color).
    pub fn with_color(self, color: impl Into<Color>) -> Self {
        Self { color: color.into(), ..self }
    }

    /// Sets [`velocity`](Self::velocity) and [`scatter`](Self::scatter).
    pub fn with_velocity(self, velocity: Vec3, scatter: f32) -> Self {
        Self { velocity, scatter, ..self }
    }

    pub(super) fn validate(&self) -> Result<(), InvalidSetting> {
        let extent = match self.region {
            EmitterRegion::Disc(radius) | EmitterRegion::Ball(radius) => Vec3::splat(radius),
            EmitterRegion::Cuboid(size) => size,
            _ => Vec3::ZERO,
        };
        extent.to_array().into_iter().try_for_each(|it| check("region", it, 0.0..=1e5))?;
        check("rate", self.rate, 0.0..=MOST_AT_ONCE as f32).and(check(
            "burst",
            self.burst as f32,
            0.0..=MOST_AT_ONCE as f32,
        ))?;
        check("size", self.size, SIZES).and(check("mass", self.mass, 0.0..=1e6))?;
        check("velocity", self.velocity.length(), 0.0..=FASTEST).and(check(
            "scatter",
            self.scatter,
            0.0..=FASTEST,
        ))?;
        check_color(self.color)
    }

    fn pick(&self, surface: Option<&Surface>, random: &mut Random) -> (Vec3, LinearRgba) {
        let place = match (&self.region, surface) {
            (_, Some(surface)) => return surface.pick(random.unit(), random),
            (EmitterRegion::Disc(radius), _) => {
                (Vec2::from_angle(TAU * random.unit()) * radius * random.unit().sqrt())
                    .extend(0.0)
                    .xzy()
            }
            (EmitterRegion::Ball(radius), _) => random.in_ball() * radius,
            (EmitterRegion::Cuboid(size), _) => {
                vec3(random.signed(), random.signed(), random.signed()) * size / 2.0
            }
            _ => Vec3::ZERO,
        };
        (place, LinearRgba::WHITE)
    }
}

pub(super) fn check_color(color: Color) -> Result<(), InvalidSetting> {
    color
        .to_linear()
        .to_f32_array()
        .into_iter()
        .try_for_each(|it| check("color", it, -1e-3..=1.001))
}

/// What an emitter carries from frame to frame.
#[derive(Default)]
pub struct Outflow {
    pub(super) last_place: Option<Transform>,
    /// The share of a blob that is due.
    pub(super) owed: f64,
}

/// One frame of an emitter.
pub struct Emission<'a> {
    pub emitter: &'a GasEmitter,
    pub surface: Option<&'a Surface>,
    pub place: Transform,
    pub seconds: f32,
    /// No more than this many are worth making.
    pub limit: usize,
}

impl Outflow {
    /// Each blob is born at its own instant, where the emitter then was, and is carried on to the end
    /// of the frame. So a trail is the same at any frame rate.
    pub fn emit(&mut self, emission: &Emission, cloud: &mut Cloud, field: &Field) {
        let &Emission { emitter, surface, place, seconds, limit } = emission;
        let is_joined =
            |last: &Transform| last.translation.distance(place.translation) <= FASTEST * seconds;
        let last = self.last_place.replace(place).filter(is_joined).unwrap_or(place);
        let due = self.owed + f64::from(emitter.rate) * f64::from(seconds);
        self.owed = due.fract();
        let ages = (0..due as usize)
            .map(|later| ((self.owed + later as f64) / f64::from(emitter.rate)) as f32);

        let color = emitter.color.to_linear().to_vec4();
        for age in std::iter::repeat_n(0.0, emitter.burst as usize).chain(ages).take(limit) {
            let back = if age > 0.0 { (age / seconds).min(1.0) } else { 0.0 };
            let (turn, origin) = (
                place.rotation.lerp(last.rotation, back),
                place.translation.lerp(last.translation, back),
            );
            let (point, own) = emitter.pick(surface, &mut cloud.random);
            let tint =
                LinearRgba::from_vec4((color * own.to_vec4()).max(Vec4::ZERO).min(Vec4::ONE));
            let thrust = turn * emitter.velocity + emitter.scatter * cloud.random.in_ball();
            let centre = origin + turn * (place.scale * point);
            let mut puff = Puff::new(
                centre,
                emitter.size,
                emitter.mass * tint.alpha,
                thrust,
                tint.with_alpha(1.0).into(),
            );
            if age > 0.0 {
                Step::new(&cloud.gas, age).apply(&mut puff, field.velocity_at(centre));
            }
            cloud.puffs_mut().push(puff);
        }
    }
}
