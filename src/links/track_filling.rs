//! Drifting soil and falling snow fill tracks in.

use bevy::prelude::*;

use super::{Link, Tally};
use crate::{
    setting::{Fault, check},
    terrain::{Built, NoRapierQueries, Placement, Soil},
    wind::Air,
};

/// The friction velocity over the wind at 1 m, above ground whose roughness is 1 mm.
const FRICTION_SHARE: f32 = 0.058;
/// Bagnold's constant for naturally graded sand, times the air's density over gravity.
const TRANSPORT: f32 = 1.8 * 1.2 / 9.81;
/// A track traps what sets off from this many metres upwind: about one hop of a grain.
const HOP: f32 = 0.1;
/// Soaked soil needs this much more wind to move, as a share.
const BINDING: f32 = 8.0;

/// Wind above a soil's [`drift_speed`](crate::terrain::SoilAir::drift_speed) slowly fills its tracks,
/// and so does a [`Snowfall`]. Tracks on earthworks stay.
#[derive(Debug, Default)]
pub struct TrackFillingPlugin;

/// On a [`Terrain`](crate::terrain::Terrain): fills its tracks, in every soil and with no wind. It
/// draws no flakes, and does not raise the untouched ground.
#[derive(Component, Reflect, Debug, Clone, Copy, PartialEq)]
#[reflect(Component)]
#[require(Checked)]
#[non_exhaustive]
pub struct Snowfall {
    /// The depth that falls, in metres a second. Heavy snow is about 0.00001.
    pub rate: f32,
}

impl Snowfall {
    /// In metres of snow a second.
    pub fn new(rate: f32) -> Self {
        Self { rate }
    }
}

#[derive(Component, Default)]
struct Checked(Fault);

impl Plugin for TrackFillingPlugin {
    fn build(&self, app: &mut App) {
        super::configure(app);
        app.register_type::<Snowfall>().add_systems(PostUpdate, fill.in_set(Link::TrackFilling));
    }
}

/// In metres a second, from Owen's law of saltation: the flux goes as `u (u² − uₜ²)`.
fn drifting(soil: &Soil, wind: f32) -> f32 {
    let threshold = soil.air.drift_speed * (1.0 + BINDING * soil.slip.moisture);
    let [own, least] = [wind, threshold].map(|it| FRICTION_SHARE * it);
    TRANSPORT * own * (own * own - least * least).max(0.0) / (soil.density * HOP)
}

type Weathered<'a> =
    (Entity, &'a mut Built, &'a Placement, Option<(&'a Snowfall, &'a mut Checked)>);

fn fill(
    mut terrains: Query<Weathered>,
    (air, time, tally, _): (Option<Res<Air>>, Res<Time>, Res<Tally>, NoRapierQueries),
) {
    let (_lap, air) = (tally.run(), air.filter(|it| it.is_blowing));
    for (entity, built, placement, snowfall) in
        terrains.iter_mut().filter(|_| time.delta_secs() > 0.0)
    {
        let snow = snowfall.map_or(0.0, |(Snowfall { rate }, mut checked)| {
            let is_valid =
                checked.0.passes("The Snowfall", Some(entity), check("rate", *rate, 0.0..=1.0));
            if is_valid { *rate } else { 0.0 }
        });
        let rate = |point: Vec3, soil: &Soil| {
            let wind =
                air.as_ref().map(|it| it.field.velocity_at(placement.to_world * (point + Vec3::Y)));
            snow + drifting(soil, wind.unwrap_or_default().xz().length())
        };
        built.0.write().fill_tracks((snow > 0.0 || air.is_some()).then_some(rate));
    }
}
