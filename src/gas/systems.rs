//! Keeps a cloud for each emitter and sculpture, and steps them all.

use std::collections::BTreeMap;

use bevy::prelude::*;

use super::{
    EmitterRegion, Gas, GasEmitter, GasSculpture,
    cloud::{Cloud, Spare},
    diagnostics::Tally,
    emitter::{Emission, Outflow},
    surface::CachedSurface,
};
use crate::{
    identity::Serial,
    ron_file,
    setting::{Fault, check},
    wind::WindQuery,
};

/// Splitting stops when this share of the blobs allowed are in use, to leave room for new ones.
const SPLITTING_SHARE: f32 = 0.75;

/// Settings for all gas. Invalid ones are reported, and the last valid ones stay in force.
#[derive(Resource, Reflect, Debug, Clone, PartialEq)]
#[reflect(Resource, Default)]
#[non_exhaustive]
pub struct GasSettings {
    /// The most blobs in the air, up to two million. Those nearest the end of their lives give way.
    pub max_blobs: usize,
    /// Of the emitters that appear from now on.
    pub seed: u64,
}

impl Default for GasSettings {
    fn default() -> Self {
        Self { max_blobs: 200_000, seed: 0 }
    }
}

/// All the gas, by the order in which its clouds appeared.
#[derive(Resource, Default)]
pub struct Clouds {
    pub all: BTreeMap<u32, Owned>,
    pub(super) made: u32,
    settings: GasSettings,
    fault: Fault,
    spare: Spare,
}

pub struct Owned {
    pub cloud: Cloud,
    pub entity: Entity,
    /// Which of its entity's it is, if a link feeds it and not an emitter.
    pub(super) channel: Option<u8>,
    pub(super) is_sculpture: bool,
    pub(super) lingers: bool,
    is_tended: bool,
    #[cfg(feature = "render")]
    pub look: super::render::Look,
}

/// What an emitter or a sculpture carries from frame to frame.
#[derive(Component, Default)]
#[require(Serial)]
pub struct Source {
    pub(super) cloud: Option<u32>,
    pub(super) outflow: Outflow,
    surface: CachedSurface,
    /// What a sculpture's blobs were last made from, and their number.
    pub(super) carved: Option<((GasSculpture, Gas, Transform), usize)>,
    fault: Fault,
}

impl Owned {
    pub(super) fn new(cloud: Cloud, entity: Entity) -> Self {
        Self {
            cloud,
            entity,
            channel: None,
            is_sculpture: false,
            lingers: true,
            is_tended: false,
            #[cfg(feature = "render")]
            look: default(),
        }
    }
}

impl Clouds {
    /// The cloud that an entity with no emitter has on a channel. It goes when it is empty.
    pub(crate) fn loose(&mut self, entity: Entity, channel: u8, gas: Gas) -> &mut Cloud {
        let known =
            self.all.iter().find(|it| (it.1.entity, it.1.channel) == (entity, Some(channel)));
        let owned = self.numbered(known.map(|it| *it.0), entity, &gas).1;
        (owned.channel, owned.cloud.gas) = (Some(channel), gas);
        &mut owned.cloud
    }

    /// Makes a cloud if there is none of that number.
    fn numbered(&mut self, number: Option<u32>, entity: Entity, gas: &Gas) -> (u32, &mut Owned) {
        let number = number.filter(|it| self.all.contains_key(it)).unwrap_or_else(|| {
            self.made = self.made.wrapping_add(1);
            self.made
        });
        let new = || Owned::new(Cloud::new(gas.clone(), self.settings.seed, number), entity);
        (number, self.all.entry(number).or_insert_with(new))
    }

    pub fn blobs(&self) -> usize {
        self.all.values().map(|it| it.cloud.puffs().len()).sum()
    }

    /// Drops the blobs that are furthest through their lives.
    fn trim(&mut self) {
        let excess = self.blobs().saturating_sub(self.settings.max_blobs);
        if excess == 0 {
            return;
        }
        const BINS: usize = 4096;
        let bin = |age: f32, span: f32| (((1.0 - age / span) * BINS as f32) as usize).min(BINS - 1);
        let mut counts = [0; BINS];
        for cloud in self.all.values().map(|it| &it.cloud) {
            let span = cloud.gas.span();
            cloud.puffs().iter().for_each(|it| counts[bin(it.age, span)] += 1);
        }
        // The bins before the last go whole, and what is left of the excess comes out of that one.
        let (mut last, mut left) = (0, excess);
        while counts[last] < left {
            (left, last) = (left - counts[last], last + 1);
        }
        for cloud in self.all.values_mut().map(|it| &mut it.cloud) {
            let span = cloud.gas.span();
            cloud.puffs_mut().retain(|it| {
                let is_spare = bin(it.age, span) == last && left > 0;
                left -= usize::from(is_spare);
                bin(it.age, span) >= last && !is_spare
            });
            let room = 2 * cloud.puffs().len();
            cloud.puffs_mut().shrink_to(room);
        }
    }
}

pub fn advance(
    clouds: ResMut<Clouds>,
    (wind, time): (WindQuery, Res<Time>),
    settings: Res<GasSettings>,
    tally: Res<Tally>,
) {
    let (_lap, clouds) = (tally.simulation.run(), clouds.into_inner());
    if settings.is_changed()
        && clouds.fault.passes(
            "GasSettings",
            None,
            check("max_blobs", settings.max_blobs as f32, 0.0..=2e6),
        )
    {
        clouds.settings = settings.clone();
    }
    let mut room = ((SPLITTING_SHARE * clouds.settings.max_blobs as f32) as usize)
        .saturating_sub(clouds.blobs());
    for owned in clouds.all.values_mut().filter(|it| !it.is_sculpture && time.delta_secs() > 0.0) {
        let before = owned.cloud.puffs().len();
        owned.cloud.advance(wind.field(), time.delta_secs(), room, &mut clouds.spare);
        room = room.saturating_sub(owned.cloud.puffs().len().saturating_sub(before));
    }
}

type Sources<'a> = (
    Entity,
    AnyOf<(&'a mut GasEmitter, &'a GasSculpture)>,
    &'a Gas,
    &'a GlobalTransform,
    &'a mut Source,
);

pub fn emit(
    mut sources: Query<Sources>,
    mut clouds: ResMut<Clouds>,
    meshes: Option<Res<Assets<Mesh>>>,
    mut mesh_events: Option<MessageReader<AssetEvent<Mesh>>>,
    (wind, time, tally): (WindQuery, Res<Time>, Res<Tally>),
) {
    let _lap = tally.simulation.run();
    let changed = mesh_events.as_mut().map(ron_file::loaded).unwrap_or_default();
    let (limit, mut added) = (clouds.settings.max_blobs, 0);
    for (entity, (emitter, sculpture), gas, transform, source) in &mut sources {
        let source = source.into_inner();
        let own = [emitter.as_ref().map(|it| it.validate()), sculpture.map(GasSculpture::validate)];
        let mut place = transform.compute_transform();
        place.rotation = Quat::from_vec4(Vec4::from(place.rotation).normalize_or(Vec4::W));
        let extent = (place.translation.abs() + place.scale.abs()).length();
        let shared = [gas.validate(), check("global transform", extent, 0.0..=1e8)];
        let validity = shared.into_iter().chain(own.into_iter().flatten()).collect();
        if !source.fault.passes("The gas", Some(entity), validity) {
            continue;
        }
        let (number, owned) = clouds.numbered(source.cloud, entity, gas);
        source.cloud = Some(number);
        (owned.cloud.gas, owned.is_tended, owned.is_sculpture) =
            (gas.clone(), true, emitter.is_none());
        owned.lingers = emitter.as_ref().is_some_and(|it| it.lingers);
        source.surface.forget_if(|it| changed.contains(&it));
        let mesh = match emitter.as_ref().map(|it| &it.region) {
            Some(EmitterRegion::Mesh(mesh)) => Some(mesh.id()),
            Some(_) => None,
            None => sculpture.map(|it| it.mesh.id()),
        };
        let surface =
            mesh.and_then(|it| source.surface.get(it, place.scale, meshes.as_deref(), entity));
        let before = owned.cloud.puffs().len();
        match (emitter, sculpture.zip(surface)) {
            (Some(mut emitter), _) if surface.is_some() == mesh.is_some() => {
                let emission = Emission {
                    emitter: &emitter,
                    surface,
                    place,
                    seconds: time.delta_secs(),
                    limit,
                };
                source.outflow.emit(&emission, &mut owned.cloud, wind.field());
                if emitter.burst > 0 {
                    emitter.burst = 0;
                }
            }
            (None, Some((sculpture, surface))) => {
                // Only the wind could change it, and that has either had no time or stands still.
                let is_still =
                    (sculpture.age == 0.0 || time.delta_secs() == 0.0) && changed.is_empty();
                let wanted = (sculpture.clone(), gas.clone(), place);
                let is_whole =
                    source.carved.as_ref().is_some_and(|it| it.0 == wanted && it.1 == before);
                // It is whole at the age of zero, so it does not fade in.
                owned.cloud.gas.fade_in = 0.0;
                if !(is_still && is_whole) {
                    sculpture.carve(surface, place, limit, &mut owned.cloud, wind.field());
                    source.carved = Some((wanted, owned.cloud.puffs().len()));
                }
            }
            (None, None) => owned.cloud.puffs_mut().clear(),
            _ => {}
        }
        added += owned.cloud.puffs().len().saturating_sub(before);
        if added > limit / 2 {
            clouds.trim();
            added = 0;
        }
    }
    clouds.all.retain(|_, it| {
        std::mem::take(&mut it.is_tended) || it.lingers && !it.cloud.puffs().is_empty()
    });
    clouds.trim();
    if clouds.all.is_empty() {
        clouds.spare = default();
    }
}
