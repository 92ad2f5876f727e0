//! Moving soil from systems.

use bevy::{ecs::system::SystemParam, prelude::*};

use super::{
    NoRapierQueries, Plot, SoilMoved, building::Built, diagnostics::Tally,
    ground::earth::editing::Edit, placement::Placement,
};
use crate::{InvalidSetting, envelope::SaveError};

/// Digs and fills terrains, in world space. Each call is that of [`Ground`](super::Ground), on every
/// terrain that is ready, and returns the soil that it moved.
///
/// To read the ground in the same system, put this and a [`TerrainQuery`](super::TerrainQuery) in a `ParamSet`.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_loam::prelude::*;
/// fn dig_a_trench(mut terrain: TerrainEditor) -> Result {
///     let dug = terrain.dig(Plot::strip(vec2(-3.0, 0.0), vec2(3.0, 0.0), 0.8), 1.0)?;
///     terrain.pile(Plot::strip(vec2(-3.0, 2.0), vec2(3.0, 2.0), 1.5), dug.removed)?;
///     Ok(())
/// }
/// ```
#[derive(SystemParam)]
pub struct TerrainEditor<'w, 's> {
    terrains: Query<'w, 's, (&'static mut Built, &'static Placement)>,
    tally: Res<'w, Tally>,
    _exclusive: NoRapierQueries<'w, 's>,
}

impl TerrainEditor<'_, '_> {
    /// Lowers a plot by `depth` metres.
    pub fn dig(&mut self, plot: Plot, depth: f32) -> Result<SoilMoved, InvalidSetting> {
        self.edit(plot, Edit::Dig { depth })
    }

    /// Heaps `volume` m³ of soil on a plot, on the first terrain that it touches.
    pub fn pile(&mut self, plot: Plot, volume: f32) -> Result<SoilMoved, InvalidSetting> {
        self.edit(plot, Edit::Pile { volume })
    }

    /// Cuts and fills a plot to a world height.
    pub fn flatten(&mut self, plot: Plot, height: f32) -> Result<SoilMoved, InvalidSetting> {
        self.edit(plot, Edit::Flatten { height })
    }

    /// Makes a bowl of a plot, and throws its soil into a rim.
    pub fn crater(&mut self, plot: Plot, depth: f32) -> Result<SoilMoved, InvalidSetting> {
        self.edit(plot, Edit::Crater { depth })
    }

    /// Makes a terrain follow a server's. See [`Ground::apply_delta`](super::Ground::apply_delta).
    pub fn apply_delta(&mut self, terrain: Entity, bytes: &[u8]) -> Result<(), SaveError> {
        let (_lap, found) = (self.tally.simulation.run(), self.terrains.get_mut(terrain));
        let missing =
            |_| SaveError::Mismatch(format!("{terrain} is no terrain, or is not ready yet"));
        found.map_err(missing)?.0.0.write().apply_delta(bytes)
    }

    fn edit(&mut self, plot: Plot, edit: Edit) -> Result<SoilMoved, InvalidSetting> {
        let (_lap, mut total) = (self.tally.simulation.run(), SoilMoved::default());
        plot.validate()?;
        for (built, placement) in &mut self.terrains {
            let edit = match edit {
                Edit::Flatten { height } => {
                    Edit::Flatten { height: height - placement.to_world.translation.y }
                }
                Edit::Pile { .. } if total.added > 0.0 => break,
                _ => edit,
            };
            let plot = Plot { ends: plot.ends.map(|it| placement.local_point(it)), ..plot };
            let moved = built.0.write().edit(plot, edit)?;
            (total.removed, total.added) =
                (total.removed + moved.removed, total.added + moved.added);
        }
        Ok(total)
    }
}
