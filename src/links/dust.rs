//! Work on dry ground raises dust.

use std::f32::consts::TAU;

use bevy::prelude::*;

use super::{Link, ROLLING_RESISTANCE, Tally};
use crate::{
    gas::{Clouds, Gas, Puff},
    terrain::{ContactKind, Recipe, Soil, SoilStirred, TerrainContact},
};

/// Kilograms for each joule, from dry sand. A bike then raises about 0.1 g a metre.
const YIELD: f32 = 2e-7;
/// The share of that from soil in bulk, most of which never meets the air.
const BULK_SHARE: f32 = 0.15;
/// A soil is bound once water fills this share of its pores.
const BINDING_MOISTURE: f32 = 0.3;
/// Of a blob, in kilograms, unless there would be more than `MOST_BLOBS_A_SECOND` from one contact.
const BLOB_MASS: f32 = 1e-5;
const MOST_BLOBS_A_SECOND: f32 = 70.0;
const MOST_BLOBS_A_BURST: f32 = 48.0;
/// The optical depth through the middle of a new blob, which gives its size.
const FIRST_DEPTH: f32 = 0.8;

/// Tyres, footfalls and digging raise dust from dry soil and powder from snow, as the soil's
/// [`air`](Soil::air) says. It is [gas](crate::gas) of the soil's colour, which the wind carries off.
#[derive(Debug, Default)]
pub struct DustPlugin;

impl Plugin for DustPlugin {
    fn build(&self, app: &mut App) {
        super::configure(app);
        app.add_message::<TerrainContact>()
            .add_message::<SoilStirred>()
            .add_systems(PostUpdate, raise.run_if(resource_exists::<Clouds>).in_set(Link::Dust));
    }
}

/// Some work on one place.
struct Scuff<'a> {
    terrain: Entity,
    soil: (&'a Soil, usize),
    joules: f32,
    /// Zero for a blow.
    seconds: f32,
    /// It was done on the way to `point`, over `travel`.
    point: Vec3,
    travel: Vec3,
    /// What the dust is thrown with.
    throw: Vec3,
}

fn raise(
    (mut contacts, mut stirs): (MessageReader<TerrainContact>, MessageReader<SoilStirred>),
    (mut clouds, terrains): (ResMut<Clouds>, Query<&Recipe>),
    (time, tally): (Res<Time>, Res<Tally>),
) {
    let _lap = tally.run();
    for contact in contacts.read() {
        let TerrainContact {
            terrain, kind, point, normal, impulse, seconds, slip, velocity, ..
        } = *contact;
        let rolling =
            if kind == ContactKind::Rolling { ROLLING_RESISTANCE * velocity.length() } else { 0.0 };
        let sinking = (-velocity.dot(normal)).max(0.0);
        let scuff = Scuff {
            terrain,
            soil: (&contact.soil, contact.soil_index),
            joules: impulse * (rolling + 0.5 * slip.length() + 0.5 * sinking),
            seconds: if kind == ContactKind::Footfall && sinking > slip.length() {
                0.0
            } else {
                seconds
            },
            point,
            travel: velocity.reject_from_normalized(normal) * seconds,
            throw: 0.2 * velocity.reject_from_normalized(normal)
                + 0.6 * slip
                + normal * (0.5 + 0.12 * velocity.length().min(15.0)),
        };
        scuff.raise(&mut clouds, &terrains);
    }
    for stir in stirs.read() {
        let scuff = Scuff {
            terrain: stir.terrain,
            soil: (&stir.soil, stir.soil_index),
            joules: BULK_SHARE * stir.joules,
            seconds: if stir.is_sudden { 0.0 } else { time.delta_secs() },
            point: stir.point,
            travel: Vec3::ZERO,
            throw: Vec3::Y * if stir.is_sudden { 2.5 } else { 0.8 },
        };
        scuff.raise(&mut clouds, &terrains);
    }
}

impl Scuff<'_> {
    fn raise(&self, clouds: &mut Clouds, terrains: &Query<&Recipe>) {
        let (soil, index) = self.soil;
        let dryness = (1.0 - soil.slip.moisture / BINDING_MOISTURE).max(0.0);
        let mass = (YIELD * soil.air.dust * dryness * self.joules).min(1e3);
        if !(mass > 1e-12
            && soil.depth > 0.0
            && (self.point + self.travel + self.throw).is_finite())
        {
            return;
        }
        let most = if self.seconds > 0.0 {
            MOST_BLOBS_A_SECOND * self.seconds
        } else {
            MOST_BLOBS_A_BURST
        };
        // Little work makes few blobs, and lighter ones.
        let wanted = (mass / BLOB_MASS).max((most * mass / BLOB_MASS).sqrt() / 2.0).min(most);
        // On a border the soil is a blend, which must not change the whole cloud.
        let unblended = terrains.get(self.terrain).ok().and_then(|it| it.soils.soils.get(index));
        let cloud = clouds.loose(self.terrain, index as u8, gas_of(unblended.unwrap_or(soil)));
        let size =
            (mass / wanted * cloud.gas.extinction / (TAU * FIRST_DEPTH)).sqrt().clamp(0.03, 2.0);
        // Fine grains are paler than the ground that they come from.
        let tint = LinearRgba::from(soil.look.color).mix(&LinearRgba::WHITE, 0.25).with_alpha(1.0);
        for _ in 0..(wanted + cloud.random.unit()) as usize {
            let random = &mut cloud.random;
            let centre = self.point - self.travel * random.unit()
                + size * (random.in_ball() + 0.7 * Vec3::Y);
            let thrust = self.throw * (0.3 + 1.2 * random.unit())
                + 0.4 * self.throw.length() * random.in_ball() * vec3(1.0, 0.4, 1.0);
            let puff = Puff::new(centre, size, mass / wanted, thrust, tint.into());
            cloud.puffs_mut().push(puff);
        }
    }
}

fn gas_of(soil: &Soil) -> Gas {
    Gas {
        lifetime: soil.air.lifetime,
        dissipation: 1.6 / soil.air.lifetime,
        buoyancy: -soil.air.fall_speed,
        diffusion: 0.016,
        fade_in: 0.06,
        color: Srgba::WHITE,
        albedo: 0.96,
        ..Gas::dust()
    }
}
