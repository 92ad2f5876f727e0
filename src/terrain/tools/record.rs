//! Blades and buckets in a save.

use bevy::prelude::*;
use serde::{Deserialize, Serialize};

use super::{BucketLoad, SoilResistance};
use crate::{
    envelope::{SaveError, is_tame, require},
    random::Random,
    terrain::ground::earth::load::LoadRecord,
};

#[derive(Serialize, Deserialize)]
pub(crate) struct ToolRecord {
    last_pose: Option<Isometry3d>,
    bucket: Option<BucketRecord>,
}

#[derive(Serialize, Deserialize)]
struct BucketRecord {
    load: LoadRecord,
    soil_index: u8,
    velocity: Vec3,
    acceleration: Vec3,
    rested_under: Option<Vec4>,
    random: Random,
}

/// A record that has been checked. The default is an empty tool.
#[derive(Default)]
pub(crate) struct ToolState {
    last_pose: Option<Isometry3d>,
    load: BucketLoad,
}

impl ToolRecord {
    pub fn of(tool: EntityRef) -> Option<Self> {
        let bucket = tool.get::<BucketLoad>().map(|it| {
            let BucketLoad { soil_index, velocity, acceleration, rested_under, .. } = *it;
            let (load, random) = (it.load.record(), it.random.clone());
            BucketRecord { load, soil_index, velocity, acceleration, rested_under, random }
        });
        Some(Self { last_pose: tool.get::<SoilResistance>()?.last_pose, bucket })
    }

    pub fn check(self) -> Result<ToolState, SaveError> {
        const FAULT: &str = "a bucket's load is impossible";
        let last_pose =
            self.last_pose.filter(|it| is_tame(it.translation) && it.rotation.is_normalized());
        let Some(BucketRecord { load, soil_index, velocity, acceleration, rested_under, random }) =
            self.bucket
        else {
            return Ok(ToolState { last_pose, ..default() });
        };
        require(is_tame(velocity) && is_tame(acceleration), FAULT)?;
        let load = load.into_load().ok_or(SaveError::Corrupted(FAULT))?;
        let load = BucketLoad {
            load,
            version: 0,
            soil_index,
            velocity,
            acceleration,
            rested_under,
            random,
        };
        Ok(ToolState { last_pose, load })
    }
}

impl ToolState {
    pub fn restore(self, mut tool: EntityWorldMut) {
        tool.get_mut::<SoilResistance>()
            .into_iter()
            .for_each(|mut it| (it.last_pose, it.is_resumed) = (self.last_pose, true));
        if let Some(mut old) = tool.get_mut::<BucketLoad>() {
            *old = BucketLoad { version: old.version + 1, ..self.load };
        }
    }
}
