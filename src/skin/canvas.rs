//! The pixels that cells are drawn into, highest on top, and the maps that are made from them.

use bevy::prelude::*;

use crate::{
    BakedTexture,
    picture::{Content, Picture},
};

/// Pixels that each island of UVs is widened by, so that filtering finds nothing foreign at its edge.
const GUTTER: usize = 6;
const UNUSED: u32 = u32::MAX;

#[derive(Debug, Clone, Copy)]
pub struct Texel {
    /// A linear colour, and the roughness.
    pub finish: Vec4,
    pub normal: Vec3,
    pub height: f32,
    /// The triangle of the surface that it lies on.
    pub facet: u32,
}

pub struct Canvas {
    side: i32,
    is_tile: bool,
    texels: Vec<Texel>,
}

impl Canvas {
    pub fn new(side: u32, is_tile: bool) -> Self {
        let blank = Texel { finish: Vec4::ZERO, normal: Vec3::Z, height: 0.0, facet: UNUSED };
        Self { side: side as i32, is_tile, texels: vec![blank; (side * side) as usize] }
    }

    /// UVs repeat.
    fn index(&self, at: IVec2) -> usize {
        let wrap =
            |it: i32| if (0..self.side).contains(&it) { it } else { it.rem_euclid(self.side) };
        (wrap(at.y) * self.side + wrap(at.x)) as usize
    }

    /// Calls `visit` with each texel whose centre a triangle holds, and its barycentric coordinates.
    fn cover(&mut self, [a, b, c]: [Vec2; 3], mut visit: impl FnMut(&mut Texel, Vec3)) {
        let (min, max) =
            ((a.min(b).min(c) - 0.5).ceil().as_ivec2(), (a.max(b).max(c) - 0.5).floor().as_ivec2());
        let (area, max) =
            ((b - a).perp_dot(c - a), max.min(min.saturating_add(IVec2::splat(self.side))));
        for y in min.y..=max.y {
            for x in min.x..=max.x {
                let offset = ivec2(x, y).as_vec2() + 0.5 - a;
                let (second, third) =
                    (offset.perp_dot(c - a) / area, (b - a).perp_dot(offset) / area);
                if second >= -1e-4 && third >= -1e-4 && second + third <= 1.0001 {
                    let index = self.index(ivec2(x, y));
                    visit(&mut self.texels[index], vec3(1.0 - second - third, second, third));
                }
            }
        }
    }

    /// Lays the bare surface. Returns how many texels it was the first to reach.
    pub fn lay(&mut self, corners: [Vec2; 3], bare: Texel) -> usize {
        let mut count = 0;
        self.cover(corners, |texel, _| {
            count += usize::from(std::mem::replace(texel, bare).facet == UNUSED)
        });
        count
    }

    /// Only on the texels of the triangle's own facet.
    pub fn draw(&mut self, corners: [Vec2; 3], [a, b, c]: [&Texel; 3]) {
        let is_tile = self.is_tile;
        self.cover(corners, |texel, shares| {
            let height = shares.dot(vec3(a.height, b.height, c.height));
            if height > texel.height && (is_tile || texel.facet == a.facet) {
                texel.finish = a.finish * shares.x + b.finish * shares.y + c.finish * shares.z;
                (texel.normal, texel.height) =
                    (a.normal * shares.x + b.normal * shares.y + c.normal * shares.z, height);
            }
        });
    }

    fn places(&self) -> impl Iterator<Item = IVec2> + use<> {
        let side = self.side;
        (0..side).flat_map(move |y| (0..side).map(move |x| ivec2(x, y)))
    }

    fn widen_islands(&mut self) {
        let mut unused =
            Vec::from_iter(self.places().filter(|it| self.texels[self.index(*it)].facet == UNUSED));
        for _ in 0..GUTTER {
            let mut filled = Vec::new();
            unused.retain(|at| {
                let mut beside = [IVec2::X, IVec2::NEG_X, IVec2::Y, IVec2::NEG_Y]
                    .into_iter()
                    .map(|it| self.texels[self.index(*at + it)]);
                beside
                    .find(|it| it.facet != UNUSED)
                    .map(|it| filled.push((self.index(*at), it)))
                    .is_none()
            });
            filled.into_iter().for_each(|(index, texel)| self.texels[index] = texel);
        }
    }

    /// The share of the sky that a texel sees, from the horizon in eight directions.
    fn openness(&self, heights: &[f32], at: IVec2, steps: &[[(IVec2, f32); 3]; 8]) -> f32 {
        let own = heights[self.index(at)];
        let horizon = |steps: &[(IVec2, f32); 3]| {
            let slope = steps
                .iter()
                .map(|(step, inverse)| (heights[self.index(at + *step)] - own) * inverse)
                .fold(0.0, f32::max);
            1.0 / (1.0 + slope * slope)
        };
        steps.iter().map(horizon).sum::<f32>() / 8.0
    }

    /// `pixel` and `cell` are sizes in metres.
    pub fn into_maps(mut self, pixel: f32, cell: f32) -> BakedTexture {
        self.widen_islands();
        let heights: Vec<_> = self.texels.iter().map(|it| it.height).collect();
        let steps = std::array::from_fn(|way| {
            [0.04, 0.12, 0.3].map(|share| {
                let step = (Vec2::from_angle(way as f32 * std::f32::consts::FRAC_PI_4)
                    * (share * cell / pixel).clamp(1.0, 999.0))
                .round();
                (step.as_ivec2(), 1.0 / (step.length() * pixel))
            })
        });
        let (size, byte) = (UVec2::splat(self.side as u32), |it: f32| (255.0 * it + 0.5) as u8);
        let map = |content, pixel: &dyn Fn(&Texel) -> [u8; 4]| Picture {
            size,
            pixels: self.texels.iter().map(pixel).collect(),
            content,
        };
        let occlusion = self
            .places()
            .map(|it| byte(self.openness(&heights, it, &steps)))
            .map(|it| [it, it, it, 255])
            .collect();
        BakedTexture {
            base_color: map(Content::Srgb, &|it| {
                it.finish.with_w(1.0).to_array().map(crate::picture::to_srgb)
            }),
            normal: map(Content::Linear, &|it| {
                (0.5 + 0.5 * it.normal.with_z(it.normal.z.max(0.05)).normalize())
                    .extend(1.0)
                    .to_array()
                    .map(byte)
            }),
            metallic_roughness: map(Content::Linear, &|it| [255, byte(it.finish.w), 0, 255]),
            emission: None,
            occlusion: Some(Picture { size, pixels: occlusion, content: Content::Linear }),
            heights,
        }
    }
}
