//! What a plant looks like at its present age, as text, as a box or as a drawing.
//!
//! Each works on a copy, so that looking at a plant does not change how it grows.

use std::fmt;

use bevy::math::DVec3;

use super::{Growth, interpretation, scheduler::Scheduler, state::State, word::write_number};
use crate::{
    SourceError,
    plant::{
        Detail, PlantMesh,
        language::source::Outcome,
        mesh::{Sketch, tessellate},
        turtle::Drawing,
    },
};

/// The box around a drawing, as cpfg measures it: lines count without their width, and surfaces by
/// their control points. It displays as cpfg prints it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct GrowthBox {
    /// The lowest corner.
    pub min: DVec3,
    /// The highest corner.
    pub max: DVec3,
}

impl fmt::Display for GrowthBox {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = "box:".to_owned();
        for (axis, label) in [" x: ", " y: ", " z: "].into_iter().enumerate() {
            for (before, corner) in [(label, self.min), (",", self.max)] {
                text.push_str(before);
                write_number(&mut text, f64::from(corner[axis] as f32) + 0.0);
            }
        }
        f.write_str(&text)
    }
}

impl Growth {
    /// The string, as cpfg prints it.
    pub fn text(&self) -> Result<String, SourceError> {
        let is_final = !self.model.grammar.has_queries;
        let word = if is_final { None } else { Some(self.report(self.measured())?.word) };
        Ok(word.as_ref().unwrap_or(&self.state().word).to_text(&self.model.grammar))
    }

    /// The string after the homomorphism, as cpfg prints it.
    pub fn homomorphic_text(&self) -> Result<String, SourceError> {
        let image =
            self.measured().and_then(|mut it| interpretation::homomorphism(&self.model, &mut it));
        Ok(self.report(image)?.to_text(&self.model.grammar))
    }

    /// As in cpfg, it is the view's own `box:` if that has one.
    pub fn bounds(&self) -> Result<GrowthBox, SourceError> {
        let [min, max] = match self.model.view.stated_box {
            Some(corners) => corners,
            None => {
                self.report(self.drawing(&mut self.state().clone()))?.cpfg_box(&self.model.view)
            }
        };
        Ok(GrowthBox { min, max })
    }

    /// Triangles in the model's own units, with the root at the origin.
    pub fn mesh(&self, detail: Detail) -> Result<PlantMesh, SourceError> {
        self.mesh_of(&self.sketch(0.0)?, detail)
    }

    pub(crate) fn mesh_of(
        &self,
        sketch: &Sketch,
        detail: Detail,
    ) -> Result<PlantMesh, SourceError> {
        let place = self.model.grammar.systems[0].axiom_place;
        self.report(tessellate(sketch, &self.model.view, detail).map_err(|it| place.flaw(it)))
    }

    /// With a `moment` above 0, also the drawing that much later, from which speeds follow.
    pub(crate) fn sketch(&self, moment: f64) -> Result<Sketch, SourceError> {
        let after = |time: f64| {
            let mut state = self.state().clone();
            if time > 0.0 {
                Scheduler::new(&self.model).nudge(&mut state, time)?;
            }
            self.drawing(&mut state)
        };
        let now = self.report(after(0.0))?;
        let is_moving = moment > 0.0 && self.model.grammar.is_continuous;
        let Some(soon) = is_moving.then(|| after(moment).ok()).flatten() else {
            return Ok(Sketch::new(now, None));
        };
        if soon.has_layout_of(&now) {
            return Ok(Sketch::new(now, Some((soon, 0.0, moment))));
        }
        // Something starts to be drawn just now, so both are taken after it has.
        Ok(match after(2.0 * moment) {
            Ok(later) if later.has_layout_of(&soon) => {
                Sketch::new(soon, Some((later, moment, moment)))
            }
            _ => Sketch::new(now, None),
        })
    }

    /// The state after the pass that cpfg makes for its box before it prints.
    fn measured(&self) -> Outcome<State> {
        let mut state = self.state().clone();
        if self.model.view.stated_box.is_none() {
            self.drawing(&mut state)?;
        }
        Ok(state)
    }

    fn drawing(&self, state: &mut State) -> Outcome<Drawing> {
        interpretation::draw(&self.model, state)
    }

    fn report<T>(&self, outcome: Outcome<T>) -> Result<T, SourceError> {
        outcome.map_err(|it| self.model.sources.error(&it))
    }
}
