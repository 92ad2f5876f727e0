//! How much of the sky each point of a plant sees past its own leaves.

use bevy::math::{UVec3, Vec3, ops};

use crate::plant::turtle::Drawing;

const NODES: usize = 12;
const STRIDES: [usize; 3] = [1, NODES, NODES * NODES];
/// Fewer blades than this shade each other too little to matter, and many only by degrees.
const FEW: usize = 24;

pub struct Shade {
    origin: Vec3,
    /// Cells in a unit of length.
    density: Vec3,
    openness: Vec<f32>,
}

impl Shade {
    pub fn of(drawing: &Drawing) -> Self {
        let [min, max] = drawing.extent.map(|it| it.as_vec3());
        let cell = (max - min).max(Vec3::splat(0.1 * drawing.size() + 1e-9)) / (NODES - 1) as f32;
        let mut shade = Self { origin: min, density: cell.recip(), openness: Vec::new() };
        if drawing.patches.len() < FEW {
            return shade;
        }
        let mut areas = vec![0.0; NODES.pow(3)];
        let onset = (drawing.patches.len() as f32 / FEW as f32 - 1.0).min(1.0);
        for points in drawing.patches.iter().map(|it| &it.points) {
            let (across, along) =
                (points[7] + points[11] - points[4] - points[8], points[13] - points[1]);
            let area = 0.25 * onset * across.cross(along).length();
            shade.corners(0.5 * (points[5] + points[10]), |node, weight| {
                areas[node] += weight * area
            });
        }
        shade.openness = vec![0.0; areas.len()];
        // Light comes from above and from four sides, and blades that face every way show half their area.
        for (axis, is_from_above, share) in
            [(1, true, 0.4), (0, true, 0.15), (0, false, 0.15), (2, true, 0.15), (2, false, 0.15)]
        {
            let extinction = 0.5 * cell[axis] / cell.element_product();
            for start in (0..areas.len()).filter(|it| (it / STRIDES[axis]).is_multiple_of(NODES)) {
                let mut light = share;
                for step in 0..NODES {
                    let node =
                        start + STRIDES[axis] * if is_from_above { NODES - 1 - step } else { step };
                    let passed = if areas[node] > 0.0 {
                        ops::exp(-0.5 * extinction * areas[node])
                    } else {
                        1.0
                    };
                    shade.openness[node] += light * passed;
                    light *= passed * passed;
                }
            }
        }
        shade
    }

    pub fn openness(&self, point: Vec3) -> f32 {
        if self.openness.is_empty() {
            return 1.0;
        }
        let mut sum = 0.0;
        self.corners(point, |node, weight| sum += weight * self.openness[node]);
        sum
    }

    fn corners(&self, point: Vec3, mut visit: impl FnMut(usize, f32)) {
        let place = ((point - self.origin) * self.density).max(Vec3::ZERO);
        let cell = place.as_uvec3().min(UVec3::splat(NODES as u32 - 2));
        let within = (place - cell.as_vec3()).min(Vec3::ONE);
        let first = cell.x as usize + cell.y as usize * STRIDES[1] + cell.z as usize * STRIDES[2];
        for corner in 0..8 {
            let weight = |axis: usize| {
                if corner >> axis & 1 == 1 { within[axis] } else { 1.0 - within[axis] }
            };
            let offset: usize = (0..3).map(|axis| (corner >> axis & 1) * STRIDES[axis]).sum();
            visit(first + offset, weight(0) * weight(1) * weight(2));
        }
    }
}
