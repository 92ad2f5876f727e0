//! Reads the wind.

use bevy::{ecs::system::SystemParam, prelude::*};

use super::{
    Lattice, Spectrum,
    field::{BATCH, Field},
    gathering::Air,
};

/// The wind of this frame, in world space. With no source, or at a point that is not finite, it is zero.
#[derive(SystemParam)]
pub struct WindQuery<'w> {
    air: Res<'w, Air>,
}

impl WindQuery<'_> {
    /// In m/s.
    pub fn velocity_at(&self, point: Vec3) -> Vec3 {
        self.air.field.velocity_at(point)
    }

    /// The same for many points, in their order, and several times faster if near ones come together.
    pub fn velocities_at(
        &self,
        points: impl IntoIterator<Item = Vec3>,
    ) -> impl Iterator<Item = Vec3> {
        let (mut points, mut places) = (points.into_iter(), [Vec3A::ZERO; BATCH]);
        let batches = std::iter::from_fn(move || {
            let count = places
                .iter_mut()
                .zip(&mut points)
                .map(|(place, point)| *place = point.into())
                .count();
            let mut velocities = [Vec3A::ZERO; BATCH];
            self.air.field.sample(&places[..count], &mut velocities[..count]);
            (count > 0).then(|| velocities.into_iter().take(count))
        });
        batches.flatten().map(Vec3::from)
    }

    /// False while some turbulence is waiting for its lattice. A game that must repeat exactly can
    /// keep its clock paused until then.
    pub fn is_ready(&self) -> bool {
        !self.air.library.is_waiting
    }

    /// The lattice of a spectrum, if some turbulence uses it and it is ready.
    pub fn lattice(&self, spectrum: &Spectrum) -> Option<&Lattice> {
        self.air.library.find(spectrum)
    }

    pub(crate) fn field(&self) -> &Field {
        &self.air.field
    }
}
