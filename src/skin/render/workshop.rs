//! Has each skin made off the main thread, once for all the entities that share it.

use std::sync::{
    Arc, OnceLock,
    atomic::{AtomicBool, Ordering::Relaxed},
};

use bevy::{
    ecs::system::SystemParam,
    prelude::*,
    tasks::{AsyncComputeTaskPool, Task, futures::check_ready},
};

use super::hide::{self, Hide, Made};
use crate::skin::{Skin, SkinError, SkinMaps, diagnostics::Tally};

/// What a skin is made from.
#[derive(Clone, Copy)]
pub struct Wish<'a> {
    pub mesh: AssetId<Mesh>,
    pub skin: &'a Skin,
    pub maps: Option<SkinMaps>,
}

pub struct Order {
    mesh: AssetId<Mesh>,
    skin: Skin,
    maps: Option<SkinMaps>,
    /// Whether the mesh has changed since it was begun.
    is_stale: AtomicBool,
    pub hide: OnceLock<Result<Hide, SkinError>>,
}

impl Order {
    pub fn is_for(&self, wish: Wish) -> bool {
        // An invalid skin may hold a NaN, and so never equal itself.
        let is_same = self.skin == *wish.skin
            || self.skin.validate().is_err() && wish.skin.validate().is_err();
        self.mesh == wish.mesh && self.maps == wish.maps && !self.is_stale.load(Relaxed) && is_same
    }
}

type Job = Task<Result<Made, SkinError>>;

#[derive(Resource, Default)]
pub struct Workshop {
    orders: Vec<(Arc<Order>, Option<Job>)>,
}

#[derive(SystemParam)]
pub struct Stores<'w> {
    pub meshes: ResMut<'w, Assets<Mesh>>,
    images: ResMut<'w, Assets<Image>>,
    materials: ResMut<'w, Assets<StandardMaterial>>,
}

impl Workshop {
    /// `None` while the mesh is loading.
    pub fn order(&mut self, wish: Wish, meshes: &Assets<Mesh>) -> Option<Arc<Order>> {
        if let Some((order, _)) = self.orders.iter().find(|it| it.0.is_for(wish)) {
            return Some(order.clone());
        }
        let Wish { mesh, skin, maps } = wish;
        let (source, copy) = (meshes.get(mesh)?.clone(), skin.clone());
        let job = AsyncComputeTaskPool::get_or_init(default)
            .spawn(async move { hide::make(source, copy, maps) });
        let order = Arc::new(Order {
            mesh,
            skin: skin.clone(),
            maps,
            is_stale: default(),
            hide: default(),
        });
        self.orders.push((order.clone(), Some(job)));
        Some(order)
    }

    /// Returns whether any skin is made from one of these meshes.
    pub fn outdate(&self, is_edited: impl Fn(AssetId<Mesh>) -> bool) -> bool {
        let edited = self.orders.iter().filter(|it| is_edited(it.0.mesh));
        edited.map(|it| it.0.is_stale.store(true, Relaxed)).count() > 0
    }

    /// Drops the orders that no one waits for or wears, and stores those that are made.
    pub fn collect(&mut self, stores: &mut Stores, tally: &mut Tally) {
        self.orders.retain(|it| Arc::strong_count(&it.0) > 1);
        tally.cells = 0;
        for (order, job) in &mut self.orders {
            if let Some(made) = job.as_mut().and_then(check_ready) {
                tally.background.add_nanoseconds(made.as_ref().map_or(0, |it| it.nanoseconds));
                _ = order.hide.set(made.map(|it| {
                    it.store(&mut stores.meshes, &mut stores.images, &mut stores.materials)
                }));
                *job = None;
            }
            tally.cells +=
                order.hide.get().and_then(|it| it.as_ref().ok()).map_or(0, |it| it.arrows.len());
        }
    }
}
