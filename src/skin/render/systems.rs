//! Orders a skin for each entity, and puts it on. The old one stays until then.

use std::sync::Arc;

use bevy::{
    ecs::{entity::EntityHashSet, entity_disabling::Disabled},
    platform::time::Instant,
    prelude::*,
};

use super::{
    hide::Hide,
    parts::Parts,
    workshop::{Order, Stores, Wish, Workshop},
};
use crate::{
    inheritance::Heir,
    skin::{Skin, SkinFile, SkinMaps, diagnostics::Tally},
};

#[derive(Component, Default)]
#[component(clone_behavior = Ignore)]
pub struct Worn {
    shown: Option<Arc<Order>>,
    /// The last that was ordered, whether or not it could be made.
    latest: Option<Arc<Order>>,
    is_awaited: bool,
    pub parts: Parts,
}

impl Worn {
    pub fn hide(&self) -> Option<&Hide> {
        self.shown.as_ref()?.hide.get()?.as_ref().ok()
    }
}

pub fn shed(
    removed: On<Remove, (Skin, Mesh3d)>,
    mut commands: Commands,
    mut worn: Query<&mut Worn, Allow<Disabled>>,
) {
    if let Ok(mut worn) = worn.get_mut(removed.entity) {
        worn.parts.despawn(&mut commands);
        commands.entity(removed.entity).try_remove::<Worn>();
    }
}

type Wearers<'a> = (
    NameOrEntity,
    &'a Skin,
    &'a Mesh3d,
    Option<&'a SkinMaps>,
    Option<&'a Heir<Skin>>,
    Option<&'a mut Worn>,
);
type Disturbed =
    (With<Skin>, Allow<Disabled>, Or<(Changed<Skin>, Changed<Mesh3d>, Changed<SkinMaps>)>);

pub fn apply(
    mut commands: Commands,
    (mut workshop, mut stores, mut tally): (ResMut<Workshop>, Stores, ResMut<Tally>),
    (mut wearers, mut waiting): (Query<Wearers, Allow<Disabled>>, Local<EntityHashSet>),
    (disturbed, mut lost_maps): (Query<Entity, Disturbed>, RemovedComponents<SkinMaps>),
    (mut mesh_events, server): (MessageReader<AssetEvent<Mesh>>, Res<AssetServer>),
    files: Query<&SkinFile, Allow<Disabled>>,
) {
    let started = Instant::now();
    let edited = Vec::from_iter(mesh_events.read().filter_map(|it| match it {
        AssetEvent::Modified { id } => Some(*id),
        _ => None,
    }));
    waiting.extend(disturbed.iter().chain(lost_maps.read()));
    if workshop.outdate(|it| edited.contains(&it)) {
        waiting
            .extend(wearers.iter().filter(|it| edited.contains(&it.2.id())).map(|it| it.0.entity));
    }
    workshop.collect(&mut stores, &mut tally);
    waiting.retain(|&entity| {
        let Ok((name, skin, mesh, maps, heir, worn)) = wearers.get_mut(entity) else {
            return false;
        };
        let Some(mut worn) = worn else {
            commands.entity(entity).try_insert(Worn::default());
            return true;
        };
        let wish = Wish { mesh: mesh.id(), skin, maps: maps.copied() };
        // One job at a time, so that a slider that is dragged does not start one each frame.
        if !worn.is_awaited {
            let file = files.get(heir.map_or(entity, |it| it.giver));
            if file.is_ok_and(|it| server.load_state(&it.0).is_loading()) {
                return true;
            } else if worn.latest.as_ref().is_some_and(|it| it.is_for(wish)) {
                return false;
            }
            worn.latest = workshop.order(wish, &stores.meshes);
        }
        let Some(order) = worn.latest.clone() else {
            return !server.load_state(mesh.id()).is_failed();
        };
        worn.is_awaited = order.hide.get().is_none();
        match order.hide.get() {
            Some(Ok(hide)) => {
                worn.parts.replace(&mut commands, entity, hide);
                worn.shown = Some(order.clone());
            }
            Some(Err(error)) if order.is_for(wish) => error!("the Skin of {name}: {error}"),
            _ => {}
        }
        worn.is_awaited || !order.is_for(wish)
    });
    tally.waiting = waiting.len();
    tally.drawing.add_nanoseconds(started.elapsed().as_nanos() as u64);
}
