//! Lets time pass on each terrain's ground.

use bevy::prelude::*;

use super::{Built, NoRapierQueries, Placement, SoilStirred, diagnostics::Tally};

pub(super) fn settle(
    mut terrains: Query<(Entity, &mut Built, &Placement)>,
    mut stirred: MessageWriter<SoilStirred>,
    (time, tally, _): (Res<Time>, Res<Tally>, NoRapierQueries),
) {
    let _lap = tally.simulation.run();
    for (terrain, built, placement) in &mut terrains {
        let ground = &mut *built.0.write();
        ground.advance(time.delta_secs());
        let soils = &ground.surface.soils;
        stirred.write_batch(ground.surface.earth.stirs.drain(..).map(|it| SoilStirred {
            terrain,
            point: placement.to_world * it.point,
            joules: it.joules,
            is_sudden: it.is_sudden,
            soil: soils.at(it.point.xz()).into_owned(),
            soil_index: soils.index_at(it.point.xz()),
        }));
    }
}
