//! What a [`Ground`] offers for moving soil in bulk.

use bevy::math::Vec2;

use super::{
    Ground,
    earth::{
        Bed, Earth,
        editing::{Edit, Plot, SoilMoved},
    },
    surface::Surface,
};
use crate::{InvalidSetting, terrain::SlopeStability};

impl Surface {
    pub fn bed(&self, gravity: f32) -> Bed<'_> {
        Bed { base: &self.base, soils: &self.soils, gravity }
    }
}

/// Each edit is seen at once, and its slopes slip over the following moments. None goes below the
/// hard base. An edit of over 2²⁴ columns is refused.
impl Ground {
    /// Lowers a plot by `depth` metres, up to 100.
    pub fn dig(&mut self, plot: Plot, depth: f32) -> Result<SoilMoved, InvalidSetting> {
        self.edit(plot, Edit::Dig { depth })
    }

    /// Heaps loose soil on a plot: as much as would be `volume` m³ if it were firm.
    pub fn pile(&mut self, plot: Plot, volume: f32) -> Result<SoilMoved, InvalidSetting> {
        self.edit(plot, Edit::Pile { volume })
    }

    /// Cuts a plot down to `height`, and fills it up to that with firm soil.
    pub fn flatten(&mut self, plot: Plot, height: f32) -> Result<SoilMoved, InvalidSetting> {
        self.edit(plot, Edit::Flatten { height })
    }

    /// Makes a bowl of a plot, `depth` metres deep, and throws its soil into a rim around it.
    pub fn crater(&mut self, plot: Plot, depth: f32) -> Result<SoilMoved, InvalidSetting> {
        self.edit(plot, Edit::Crater { depth })
    }

    /// Of the slope that `(x, z)` lies on. Undisturbed ground stands even where this says that it cannot.
    pub fn stability_at(&self, at: Vec2) -> Option<SlopeStability> {
        let surface = self.surface_at(at)?;
        Some(surface.earth.stability(surface.bed(self.downward_gravity()), at))
    }

    pub(crate) fn edit(&mut self, plot: Plot, edit: Edit) -> Result<SoilMoved, InvalidSetting> {
        if self.is_mirror() {
            return Ok(SoilMoved::default());
        }
        let (earth, bed) = self.earth();
        let moved = earth.apply(bed, plot, edit);
        self.show_earth();
        moved
    }

    pub(super) fn downward_gravity(&self) -> f32 {
        (-self.gravity.y).max(0.01)
    }

    pub(crate) fn earth(&mut self) -> (&mut Earth, Bed<'_>) {
        let (gravity, Surface { earth, base, soils, .. }) =
            (self.downward_gravity(), &mut self.surface);
        (earth, Bed { base, soils, gravity })
    }

    pub(super) fn slip(&mut self) {
        let (gravity, Surface { earth, base, soils, .. }) =
            (self.downward_gravity(), &mut self.surface);
        self.slippage.pass(earth, Bed { base, soils, gravity }, self.max_threads);
    }

    pub(super) fn pack_spoil(&mut self) {
        let (gravity, Surface { earth, base, soils, tracks, .. }) =
            (self.downward_gravity(), &mut self.surface);
        if !earth.is_untouched() {
            self.pressing
                .prints
                .iter()
                .for_each(|it| earth.pack(Bed { base, soils, gravity }, tracks, it));
        }
    }

    pub(super) fn show_earth(&mut self) {
        let Surface { earth, tracks, .. } = &mut self.surface;
        self.undermined =
            self.undermined.union(self.slippage.show(earth, tracks, self.max_threads));
    }
}
