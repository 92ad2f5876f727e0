//! Cuts a drawing into triangles, at a level of detail.

mod blades;
mod glb;
mod shade;
mod tubes;

use std::sync::Arc;

use bevy::{
    asset::RenderAssetUsages,
    color::ColorToComponents,
    mesh::{Indices, PrimitiveTopology},
    prelude::*,
};

use self::shade::Shade;
use super::{
    files::view::View,
    limits,
    turtle::{Drawing, Hold, Paint},
};

use crate::picture::Picture;

/// What a wilted part fades toward, in sRGB.
const STRAW: Vec3 = Vec3::new(0.55, 0.45, 0.24);

/// How finely a plant is cut into triangles.
#[derive(Reflect, Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Detail {
    /// As the model says.
    #[default]
    Full,
    /// About a third of the triangles.
    Medium,
    /// About a tenth.
    Low,
}

impl Detail {
    pub(crate) const ALL: [Self; 3] = [Self::Full, Self::Medium, Self::Low];

    fn pick<T: Copy>(self, values: [T; 3]) -> T {
        values[self as usize]
    }
}

/// A drawing, and how it is changing.
pub(crate) struct Sketch {
    drawing: Drawing,
    /// A later drawing of the same layout, how long after the present the first one is, and the
    /// time between the two.
    motion: Option<(Drawing, f64, f64)>,
    shade: Shade,
}

impl Sketch {
    pub fn new(drawing: Drawing, motion: Option<(Drawing, f64, f64)>) -> Self {
        Self { shade: Shade::of(&drawing), drawing, motion }
    }

    /// The farthest that it reaches from the root, and how fast that grows.
    pub fn size(&self) -> (f32, f32) {
        let size = self.drawing.size();
        (size, self.motion.as_ref().map_or(0.0, |it| (it.0.size() - size) / it.2 as f32))
    }

    pub fn extent(&self) -> [Vec3; 2] {
        self.drawing.extent.map(|it| it.as_vec3())
    }
}

/// How a vertex is coloured, as its shader reads it.
#[derive(Debug, Clone, Copy, Default)]
pub struct Coat {
    /// In sRGB, with opacity.
    pub front: [u8; 4],
    /// In sRGB, with the share of the sky that it sees.
    pub back: [u8; 4],
    /// Roughness, translucency, veins and bark.
    pub finish: [u8; 4],
    pub teeth: [u8; 4],
}

#[derive(Debug, Clone, Copy, Default)]
pub struct Vertex {
    pub position: Vec3,
    pub normal: Vec3,
    pub uv: Vec2,
    pub coat: Coat,
    /// The two swings of its branch, its distance along its blade, and the blade's lot.
    pub sway: [f32; 4],
    /// Its velocity, by age.
    pub growth: Vec3,
}

/// The triangles that share a texture.
#[derive(Debug, Clone, Default)]
pub struct Part {
    /// Zero for none.
    pub texture: u16,
    pub picture: Option<Arc<Picture>>,
    pub vertices: Vec<Vertex>,
    pub indices: Vec<u32>,
}

/// The triangles of a plant at one age. It converts into a `Mesh` with vertex colours.
#[derive(Debug, Clone, Default)]
pub struct PlantMesh {
    pub(crate) parts: Vec<Part>,
}

impl PlantMesh {
    /// The corners of each triangle.
    pub fn triangles(&self) -> impl Iterator<Item = [Vec3; 3]> {
        self.parts.iter().flat_map(|part| {
            part.indices
                .as_chunks()
                .0
                .iter()
                .map(|it| it.map(|it| part.vertices[it as usize].position))
        })
    }

    /// How many there are of them.
    pub fn triangle_count(&self) -> usize {
        self.parts.iter().map(|it| it.indices.len() / 3).sum()
    }
}

impl Vertex {
    fn linear_color(&self) -> [f32; 4] {
        LinearRgba::from(Srgba::from_u8_array(self.coat.front)).to_f32_array()
    }
}

impl From<&PlantMesh> for Mesh {
    fn from(plant: &PlantMesh) -> Self {
        let vertices = || plant.parts.iter().flat_map(|it| &it.vertices);
        let (mut indices, mut first) = (Vec::new(), 0);
        for part in &plant.parts {
            indices.extend(part.indices.iter().map(|it| first + it));
            first += part.vertices.len() as u32;
        }
        Self::new(PrimitiveTopology::TriangleList, RenderAssetUsages::default())
            .with_inserted_attribute(
                Self::ATTRIBUTE_POSITION,
                Vec::from_iter(vertices().map(|it| it.position)),
            )
            .with_inserted_attribute(
                Self::ATTRIBUTE_NORMAL,
                Vec::from_iter(vertices().map(|it| it.normal)),
            )
            .with_inserted_attribute(
                Self::ATTRIBUTE_UV_0,
                Vec::from_iter(vertices().map(|it| it.uv)),
            )
            .with_inserted_attribute(
                Self::ATTRIBUTE_COLOR,
                Vec::from_iter(vertices().map(Vertex::linear_color)),
            )
            .with_inserted_indices(Indices::U32(indices))
    }
}

struct Builder<'a> {
    view: &'a View,
    detail: Detail,
    drawing: &'a Drawing,
    /// What to leave out is decided on this, so that two drawings give vertices that pair up.
    guide: &'a Drawing,
    mesh: PlantMesh,
    vertex_count: usize,
    /// Neighbours are mostly painted alike.
    last_coat: Option<(Paint, Coat)>,
}

pub(crate) fn tessellate(
    sketch: &Sketch,
    view: &View,
    detail: Detail,
) -> Result<PlantMesh, String> {
    let build = |drawing| {
        let (mesh, guide) = (PlantMesh::default(), &sketch.drawing);
        let mut builder =
            Builder { view, detail, drawing, guide, mesh, vertex_count: 0, last_coat: None };
        builder
            .tubes()
            .and_then(|()| builder.patches())
            .and_then(|()| builder.polygons())
            .map(|()| builder.mesh)
    };
    let mut mesh = build(&sketch.drawing)?;
    if let Some((later, delay, interval)) = &sketch.motion {
        for (part, later) in mesh.parts.iter_mut().zip(build(later)?.parts) {
            for (vertex, later) in part.vertices.iter_mut().zip(later.vertices) {
                vertex.growth = (later.position - vertex.position) / *interval as f32;
                vertex.position -= vertex.growth * *delay as f32;
            }
        }
    }
    for vertex in mesh.parts.iter_mut().flat_map(|it| &mut it.vertices) {
        if !(vertex.position + vertex.growth).is_finite() {
            return Err("the drawing has a point that is not a number".to_owned());
        }
        vertex.coat.back[3] = byte(sketch.shade.openness(vertex.position));
    }
    mesh.parts.retain(|it| !it.indices.is_empty());
    Ok(mesh)
}

fn byte(share: f32) -> u8 {
    (share * 255.0 + 0.5) as u8
}

impl Builder<'_> {
    /// The index of the part for a texture, with room for so many more vertices.
    fn part(&mut self, texture: u16, vertices: usize) -> Result<usize, String> {
        self.vertex_count += vertices;
        if self.vertex_count > limits::VERTICES {
            return Err(format!("the mesh would have over {} vertices", limits::VERTICES));
        }
        let parts = &mut self.mesh.parts;
        Ok(parts.iter().position(|it| it.texture == texture).unwrap_or_else(|| {
            let picture = self.view.texture(texture).and_then(|it| it.picture.clone());
            parts.push(Part { texture, picture, ..default() });
            parts.len() - 1
        }))
    }

    /// The share of small blades that is drawn. Far away, a few large ones cover as much as many.
    fn kept(&self) -> f32 {
        if self.view.thins { self.detail.pick([1.0, 0.4, 0.14]) } else { 1.0 }
    }

    /// Only a blade lets light through, or has veins and teeth.
    fn coat(&mut self, paint: Paint, is_blade: bool) -> Coat {
        let mut coat =
            self.last_coat.filter(|it| it.0 == paint).map(|it| it.1).unwrap_or_else(|| {
                let front = self.view.palette.finish(paint.color);
                let back = paint.back.map_or(front, |it| self.view.palette.finish(it));
                let is_decal = self.view.texture(paint.texture).is_some_and(|it| it.is_decal);
                let fading = 0.8 * paint.wilt * paint.wilt * (1.0 - front.bark);
                let color = |it: Vec4| {
                    if is_decal { Vec4::ONE } else { it.lerp(STRAW.extend(it.w), fading) }
                };
                Coat {
                    front: color(front.color).to_array().map(byte),
                    back: color(back.color).to_array().map(byte),
                    finish: [front.roughness, front.translucency, front.veins, front.bark]
                        .map(byte),
                    teeth: (front.teeth / vec4(255.0, 1.0, 1.0, 1.0)).to_array().map(byte),
                }
            });
        self.last_coat = Some((paint, coat));
        if !is_blade {
            (coat.finish[1], coat.finish[2], coat.teeth) = (0, 0, [0; 4]);
        }
        coat
    }
}

impl Hold {
    fn sway(&self, point: Vec3, flutters: bool) -> [f32; 4] {
        [
            self.swing.x,
            self.swing.y,
            if flutters { point.distance(self.anchor) } else { 0.0 },
            self.lot,
        ]
    }
}
