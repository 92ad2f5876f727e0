//! Draws the cells of a skin from straight above, into maps in the layout of its surface's UVs.

use std::collections::HashMap;

use bevy::prelude::*;

use super::{
    SkinError, Tessellation,
    canvas::{Canvas, Texel},
    colouring::Colourist,
    sculpting::Sculptor,
    tangents::tangents,
};
use crate::{BakedTexture, setting::check};

/// How many times over the UVs may cover the maps.
const MAX_OVERDRAW: f32 = 8.0;
const MAX_SIDE: f32 = 4096.0;

/// A triangle of the surface, and how a point above it falls on the maps.
struct Facet {
    origin: Vec3,
    /// To two of its barycentric coordinates and a height.
    to_local: Mat3,
    pixels: [Vec2; 3],
    frames: [Mat3; 3],
    centre: Vec3,
    radius: f32,
}

impl Facet {
    /// Its place in pixels and its height, and its barycentric coordinates.
    fn project(&self, point: Vec3) -> (Vec3, Vec3) {
        let local = self.to_local * (point - self.origin);
        let shares = vec3(1.0 - local.x - local.y, local.x, local.y);
        (
            (self.pixels[0] * shares.x + self.pixels[1] * shares.y + self.pixels[2] * shares.z)
                .extend(local.z),
            shares,
        )
    }

    fn frame(&self, shares: Vec3) -> Mat3 {
        self.frames[0] * shares.x + self.frames[1] * shares.y + self.frames[2] * shares.z
    }
}

impl Tessellation {
    /// Maps of `size` pixels a side, up to 4096, with occlusion. Those of a tile tile. Those of a mesh
    /// are in the layout of its UVs, which it must have, and which should not overlap.
    pub fn bake(&self, size: u32) -> Result<BakedTexture, SkinError> {
        check("size", size as f32, 1.0..=MAX_SIDE)?;
        let (facets, colourist) = (self.facets(size)?, Colourist::new(&self.skin.look));
        let mut canvas = Canvas::new(size, self.domain.period.is_some());
        let mut covered = 0.0;
        for (index, facet) in (0..).zip(&facets) {
            let gap =
                Texel { finish: colourist.of_gap(), normal: Vec3::Z, height: 0.0, facet: index };
            covered += canvas.lay(facet.pixels, gap) as f32;
        }
        // No finer than the pixels can show.
        let pixels_a_cell = covered / self.cells.len() as f32;
        let subdivisions = ((ops::log2(pixels_a_cell.max(1.0) / 36.0) / 2.0) as u32).clamp(1, 4);
        let (mut sculptor, finder) = (
            Sculptor::new(&self.skin, subdivisions),
            Finder::new(&facets, 2.0 * self.skin.cell_size),
        );
        let (mut projected, mut near) = (Vec::new(), Vec::new());
        for (index, cell) in self.cells.iter().enumerate() {
            let mut sculpture = sculptor.sculpt(cell, index);
            let own = colourist.of_cell(cell, &mut sculpture.random);
            let reach = sculpture.vertices.iter().map(|it| it.offset.length()).fold(0.0, f32::max);
            // A tile is one facet, that wraps around.
            match self.domain.period {
                Some(_) => near = vec![0],
                None => finder.find(cell.centre.point, reach, &mut near),
            }
            for (&at, facet) in near
                .iter()
                .map(|it| (it, &facets[*it as usize]))
                .filter(|it| it.1.to_local.row(2).dot(cell.centre.normal) > 0.2)
            {
                projected.clear();
                projected.extend(sculpture.vertices.iter().map(|vertex| {
                    let (place, shares) =
                        facet.project(cell.centre.point + Vec3::from(vertex.offset));
                    let normal = facet.frame(shares).transpose() * Vec3::from(vertex.normal);
                    (
                        place.xy(),
                        Texel {
                            finish: colourist.of_vertex(own, vertex),
                            normal,
                            height: place.z,
                            facet: at,
                        },
                        shares,
                    )
                }));
                for corners in &sculpture.triangles[subdivisions as usize] {
                    let [a, b, c] = corners.map(|it| &projected[it as usize]);
                    if self.domain.period.is_some() || a.2.max(b.2).max(c.2).min_element() > -0.01 {
                        canvas.draw([a.0, b.0, c.0], [&a.1, &b.1, &c.1]);
                    }
                }
            }
        }
        Ok(canvas.into_maps((self.domain.area() / covered.max(1.0)).sqrt(), self.skin.cell_size))
    }

    fn facets(&self, size: u32) -> Result<Vec<Facet>, SkinError> {
        let (domain, tangents) = (&self.domain, tangents(&self.domain));
        let facet = |corners: &[u32; 3]| {
            let [a, b, c] = domain.triangle(corners).vertices;
            let uvs = [
                domain.uvs.get(corners[0] as usize)?,
                &domain.uvs[corners[1] as usize],
                &domain.uvs[corners[2] as usize],
            ];
            let to_local =
                Mat3::from_cols(b - a, c - a, (b - a).cross(c - a).try_normalize()?).inverse();
            let frames = corners.map(|it| {
                let (normal, tangent) = (domain.normals[it as usize], tangents[it as usize]);
                Mat3::from_cols(tangent.xyz(), normal.cross(tangent.xyz()) * tangent.w, normal)
            });
            let centre = (a + b + c) / 3.0;
            let radius = [a, b, c].map(|it| it.distance(centre)).into_iter().fold(0.0, f32::max);
            let is_sound =
                to_local.is_finite() && uvs.iter().all(|it| it.abs().cmplt(Vec2::splat(1e3)).all());
            let has_area = (*uvs[1] - *uvs[0]).perp_dot(*uvs[2] - *uvs[0]) != 0.0;
            (is_sound && has_area).then(|| Facet {
                origin: a,
                to_local,
                pixels: uvs.map(|it| *it * size as f32),
                frames,
                centre,
                radius,
            })
        };
        let facets: Vec<_> = domain.triangles.iter().filter_map(facet).collect();
        let painted = |it: &Facet| {
            (it.pixels[1] - it.pixels[0]).perp_dot(it.pixels[2] - it.pixels[0]).abs() / 2.0
        };
        if facets.iter().map(painted).sum::<f32>() > MAX_OVERDRAW * (size * size) as f32 {
            Err(SkinError::BadSurface("maps need UVs that do not repeat"))
        } else if facets.is_empty() {
            Err(SkinError::BadSurface("maps need UVs, and the mesh has none"))
        } else {
            Ok(facets)
        }
    }
}

/// A grid of the facets, in which a large one is filed at a coarser level.
struct Finder<'a> {
    facets: &'a [Facet],
    side: f32,
    levels: Vec<HashMap<IVec3, Vec<u32>>>,
}

impl<'a> Finder<'a> {
    fn new(facets: &'a [Facet], side: f32) -> Self {
        let mut levels = vec![HashMap::<_, Vec<_>>::new(); 24];
        for (index, facet) in (0..).zip(facets) {
            let level = (ops::log2(facet.radius / side).ceil() as usize).min(levels.len() - 1);
            levels[level]
                .entry((facet.centre / (side * (1 << level) as f32)).floor().as_ivec3())
                .or_default()
                .push(index);
        }
        Self { facets, side, levels }
    }

    fn find(&self, point: Vec3, reach: f32, found: &mut Vec<u32>) {
        found.clear();
        for (level, boxes) in self.levels.iter().enumerate().filter(|it| !it.1.is_empty()) {
            let side = self.side * (1 << level) as f32;
            let [min, max] =
                [-1.0, 1.0].map(|it| ((point + it * (reach + side)) / side).floor().as_ivec3());
            let cells = (min.x..=max.x).flat_map(|x| {
                (min.y..=max.y).flat_map(move |y| (min.z..=max.z).map(move |z| ivec3(x, y, z)))
            });
            let is_near = |it: &&u32| {
                let facet = &self.facets[**it as usize];
                facet.centre.distance(point) < facet.radius + reach
                    && facet.project(point).0.z.abs() < reach
            };
            found.extend(cells.filter_map(|it| boxes.get(&it)).flatten().filter(is_near));
        }
    }
}
