//! What the air does to a [`Ground`]: it carries the spray, and fills tracks in.

use bevy::math::{IVec2, Vec3};

use super::{Ground, grid::Area};
use crate::terrain::Soil;

/// Particles this many metres apart feel the same air.
const SAME_AIR: f32 = 0.7;

impl Ground {
    /// Calls `sample` with the places of the particles that need to know the air, in batches of
    /// `N` at most, for it to write the velocities there.
    pub(crate) fn blow_spray<const N: usize>(&mut self, sample: impl Fn(&[Vec3], &mut [Vec3])) {
        let (mut rest, [mut places, mut airs]) =
            (&mut self.spray.particles[..], [[Vec3::ZERO; N]; 2]);
        while !rest.is_empty() {
            // Those that were thrown together fly together, and share a sample.
            let (mut starts, mut count, mut end) = ([0; N], 0, rest.len());
            for (index, particle) in rest.iter().enumerate().filter(|it| it.1.needs_air()) {
                if count > 0
                    && places[count - 1].distance_squared(particle.position) < SAME_AIR * SAME_AIR
                {
                    continue;
                } else if count == N {
                    end = index;
                    break;
                }
                (starts[count], places[count], count) = (index, particle.position, count + 1);
            }
            sample(&places[..count], &mut airs[..count]);
            for run in 0..count {
                let particles =
                    &mut rest[starts[run]..if run + 1 < count { starts[run + 1] } else { end }];
                particles.iter_mut().filter(|it| it.needs_air()).for_each(|it| it.feel(airs[run]));
            }
            rest = &mut rest[end..];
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
