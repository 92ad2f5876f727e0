//! The colour and roughness of each cell, with wear and wetness, which the paper leaves to future work.

use bevy::prelude::*;

use super::{SkinLook, sculpting::Vertex, tessellation::Cell};
use crate::random::Random;

/// Colours here are linear, with the roughness in w.
pub struct Colourist<'a> {
    look: &'a SkinLook,
    palette: Vec<Vec3>,
    gap: Vec4,
}

impl<'a> Colourist<'a> {
    pub fn new(look: &'a SkinLook) -> Self {
        let linear = |it: &Srgba| LinearRgba::from(*it).to_vec3();
        Self {
            look,
            palette: look.colors.iter().map(linear).collect(),
            gap: linear(&look.gap_color).extend(look.roughness.lerp(1.0, 0.7)),
        }
    }

    pub fn of_cell(&self, cell: &Cell, random: &mut Random) -> Vec4 {
        let (last, variation) = (self.palette.len() - 1, self.look.color_variation);
        let along = (cell.tone + variation * random.signed()).clamp(0.0, 1.0) * last as f32;
        let color = self.palette[along as usize]
            .lerp(self.palette[last.min(along as usize + 1)], along.fract());
        (color * (1.0 + 0.8 * variation * random.signed()))
            .extend(self.look.roughness + self.look.roughness_variation * random.signed())
    }

    pub fn of_gap(&self) -> Vec4 {
        self.wetted(self.gap, 0.0)
    }

    pub fn of_vertex(&self, cell: Vec4, vertex: &Vertex) -> Vec4 {
        let color = cell.xyz()
            * (0.7 + 0.3 * vertex.elevation + 0.12 * vertex.bump)
            * (1.0 - 0.7 * vertex.sheltered);
        let scuffed = color.lerp(Vec3::splat(color.element_sum() / 3.0), 0.4) * 1.5 + 0.03;
        let own = color.extend(cell.w).lerp(scuffed.extend(cell.w.lerp(1.0, 0.4)), vertex.worn);
        self.wetted(
            self.gap.lerp(own, SmoothStepCurve.sample_clamped(2.2 * vertex.elevation)),
            vertex.elevation,
        )
    }

    fn wetted(&self, dry: Vec4, elevation: f32) -> Vec4 {
        let wet = (2.0 * self.look.wetness - elevation).clamp(0.0, 1.0);
        dry.lerp((0.55 * dry.xyz()).extend(0.08), wet).clamp(Vec4::ZERO, Vec4::ONE)
    }
}
