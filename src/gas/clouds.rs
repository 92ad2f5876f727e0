//! All the gas there is, and its budget.

use std::collections::BTreeMap;

use bevy::prelude::*;

use super::{
    Gas,
    cloud::{Cloud, Spare},
};
use crate::setting::Fault;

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
    pub(super) settings: GasSettings,
    pub(super) fault: Fault,
    pub(super) spare: Spare,
}

pub struct Owned {
    pub cloud: Cloud,
    pub entity: Entity,
    /// Which of its entity's it is, if a link feeds it and not an emitter.
    pub(super) channel: Option<u8>,
    pub(super) is_sculpture: bool,
    pub(super) lingers: bool,
    pub(super) is_tended: bool,
    #[cfg(feature = "render")]
    pub look: super::render::Look,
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
    pub(super) fn numbered(
        &mut self,
        number: Option<u32>,
        entity: Entity,
        gas: &Gas,
    ) -> (u32, &mut Owned) {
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
    pub(super) fn trim(&mut self) {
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
