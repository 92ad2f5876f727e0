//! Keeps a cloud for each emitter and sculpture, and steps them all.

use bevy::{ecs::entity::Entities, prelude::*};

use super::{
    EmitterRegion, Gas, GasEmitter, GasSculpture, GasSettings,
    clouds::Clouds,
    diagnostics::Tally,
    emitter::{Emission, Outflow},
    surface::CachedSurface,
};
use crate::{
    identity::Serial,
    pose::pose_of,
    ron_file,
    setting::{Fault, check},
    wind::WindQuery,
};

/// Splitting stops when this share of the blobs allowed are in use, to leave room for new ones.
const SPLITTING_SHARE: f32 = 0.75;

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
    entities: &Entities,
) {
    let _lap = tally.simulation.run();
    let changed = mesh_events.as_mut().map(ron_file::loaded).unwrap_or_default();
    let (limit, mut added) = (clouds.settings.max_blobs, 0);
    for (entity, (emitter, sculpture), gas, transform, source) in &mut sources {
        let source = source.into_inner();
        let own = [emitter.as_ref().map(|it| it.validate()), sculpture.map(GasSculpture::validate)];
        let place = Transform::from_isometry(pose_of(transform)).with_scale(transform.scale());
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
        // A terrain's dust goes with it.
        let is_orphaned = it.channel.is_some() && !entities.contains_spawned(it.entity);
        std::mem::take(&mut it.is_tended)
            || it.lingers && !is_orphaned && !it.cloud.puffs().is_empty()
    });
    clouds.trim();
    if clouds.all.is_empty() {
        clouds.spare = default();
    }
}
