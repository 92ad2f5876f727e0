//! Reads the gas.

use bevy::{ecs::system::SystemParam, prelude::*};

use super::{Blob, cloud::Cloud, clouds::Clouds};

/// All the gas in the air, in world space, as the last [`GasSystems::Simulate`](super::GasSystems) left it.
#[derive(SystemParam)]
pub struct GasQuery<'w> {
    clouds: Res<'w, Clouds>,
}

impl GasQuery<'_> {
    fn clouds(&self) -> impl Iterator<Item = &Cloud> {
        self.clouds.all.values().map(|it| &it.cloud)
    }

    /// The share of the light that gets from one point to the other: 1 in clear air, and near 0 if
    /// smoke hides the one from the other. It is 1 if a point is not finite.
    pub fn transmittance(&self, from: Vec3, to: Vec3) -> f32 {
        let Ok((direction, length)) = Dir3::new_and_length(to - from) else { return 1.0 };
        ops::exp(-self.clouds().map(|it| it.optical_depth(from, *direction, length)).sum::<f32>())
    }

    /// In kg/m³.
    pub fn density_at(&self, point: Vec3) -> f32 {
        self.clouds().map(|it| it.density_at(point)).sum::<f32>().max(0.0)
    }

    /// Every blob, with the entity that it came from, which may have gone since.
    pub fn blobs(&self) -> impl Iterator<Item = (Entity, Blob)> {
        self.clouds.all.values().flat_map(|it| {
            it.cloud.blobs().filter(|it| it.mass > 0.0).map(|blob| (it.entity, blob))
        })
    }
}
