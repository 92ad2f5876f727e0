//! What the air does to a [`Ground`]: it carries the spray, and fills tracks in.

use bevy::math::{IVec2, Vec3};

use super::{Ground, grid::Area};
use crate::terrain::Soil;

impl Ground {
    /// Calls `sample` with the places of the particles that need to know the air, in batches of
    /// `N` at most, for it to write the velocities there.
    pub(crate) fn blow_spray<const N: usize>(&mut self, sample: impl Fn(&[Vec3], &mut [Vec3])) {
        let (particles, mut next) = (&mut self.spray.particles, 0);
        let (mut indices, [mut places, mut airs]) = ([0; N], [[Vec3::ZERO; N]; 2]);
        while next < particles.len() {
            let due = (next..particles.len()).filter(|it| particles[*it].needs_air());
            let count = indices.iter_mut().zip(due).map(|(slot, index)| *slot = index).count();
            next = if count < N { particles.len() } else { indices[N - 1] + 1 };
            places
                .iter_mut()
                .zip(&indices[..count])
                .for_each(|(place, it)| *place = particles[*it].position);
            sample(&places[..count], &mut airs[..count]);
            indices[..count].iter().zip(airs).for_each(|(it, air)| particles[*it].feel(air));
        }
    }

    /// Carries on filling tracks, at the metres a second that `rate` gives for a place and its soil.
    /// `None` says that the weather has stopped.
    pub(crate) fn fill_tracks(&mut self, rate: Option<impl Fn(Vec3, &Soil) -> f32>) {
        let Some(rate) = rate.filter(|_| !self.is_mirror()) else { return self.weather = None };
        let (now, surface) = (self.surface.tracks.passes(), &mut self.surface);
        let [since, last] = self.weather.unwrap_or([now; 2]);
        self.weather = Some([since, now]);
        let rate_at = |tile: IVec2| {
            let at = Area::of_tile(tile).centre() * surface.cell;
            rate(Vec3::new(at.x, surface.base.height(at), at.y), &surface.soils.at(at))
        };
        surface.tracks.fill(now.saturating_sub(last).min(8), since, rate_at);
    }
}
