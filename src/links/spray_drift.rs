//! The wind carries spray.

use bevy::prelude::*;

use super::{Link, Tally};
use crate::{
    terrain::{Built, NoRapierQueries, Placement},
    wind::{Air, BATCH},
};

/// What tyres and feet throw up is blown by the wind and by wakes, as hard as its soil's
/// [`drag`](crate::terrain::SoilSpray::drag) says.
#[derive(Debug, Default)]
pub struct SprayDriftPlugin;

impl Plugin for SprayDriftPlugin {
    fn build(&self, app: &mut App) {
        super::configure(app);
        app.add_systems(PostUpdate, blow.run_if(resource_exists::<Air>).in_set(Link::SprayDrift));
    }
}

fn blow(
    mut terrains: Query<(&mut Built, &Placement)>,
    (air, time, tally, _): (Res<Air>, Res<Time>, Res<Tally>, NoRapierQueries),
) {
    let _lap = tally.run();
    for (built, placement) in terrains.iter_mut().filter(|_| time.delta_secs() > 0.0) {
        built.0.write().blow_spray::<BATCH>(|places, airs| {
            let [mut points, mut winds] = [[Vec3A::ZERO; BATCH]; 2];
            points
                .iter_mut()
                .zip(places)
                .for_each(|(point, it)| *point = placement.to_world * Vec3A::from(*it));
            air.field.sample(&points[..places.len()], &mut winds[..places.len()]);
            airs.iter_mut()
                .zip(winds)
                .for_each(|(air, it)| *air = (placement.to_local.rotation * it).into());
        });
    }
}
