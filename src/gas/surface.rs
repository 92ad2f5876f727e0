//! Picks points evenly over a mesh.

use bevy::{mesh::VertexAttributeValues, prelude::*};

use crate::triangles::Triangles;

use crate::random::Random;

pub struct Surface {
    triangles: Vec<[Corner; 3]>,
    /// The area of each triangle and all before it.
    areas: Vec<f32>,
}

#[derive(Clone, Copy)]
struct Corner {
    place: Vec3,
    color: Vec4,
}

impl Surface {
    /// `scale` is that of its entity, which changes the triangles' shares of the area.
    pub fn new(mesh: &Mesh, scale: Vec3) -> Result<Self, &'static str> {
        let Triangles { positions, corners } = Triangles::of(mesh)?;
        let colors = match mesh.try_attribute(Mesh::ATTRIBUTE_COLOR) {
            Ok(VertexAttributeValues::Float32x4(colors)) => &colors[..],
            _ => &[],
        };
        let corner = |index: usize| Corner {
            place: positions[index].into(),
            color: colors.get(index).map_or(Vec4::ONE, |it| Vec4::from(*it)),
        };
        let (mut surface, mut total) = (Self { triangles: Vec::new(), areas: Vec::new() }, 0.0);
        for triangle in corners {
            let [a, b, c] = triangle.map(corner);
            let area =
                ((b.place - a.place) * scale).cross((c.place - a.place) * scale).length() / 2.0;
            if area.is_normal() {
                total += f64::from(area);
                surface.triangles.push([a, b, c]);
                surface.areas.push(total as f32);
            }
        }
        if total > 0.0 { Ok(surface) } else { Err("has no area") }
    }

    pub fn area(&self) -> f32 {
        self.areas.last().copied().unwrap_or(0.0)
    }

    /// A point in the mesh's frame, and its vertex colour. `share` of the area lies before it.
    pub fn pick(&self, share: f32, random: &mut Random) -> (Vec3, LinearRgba) {
        let area = share * self.area();
        let corners =
            self.triangles[self.areas.partition_point(|it| *it < area).min(self.areas.len() - 1)];
        let (outward, across) = (random.unit().sqrt(), random.unit());
        let weights = [1.0 - outward, outward * across, outward * (1.0 - across)];
        let place = (0..3).map(|it| corners[it].place * weights[it]).sum();
        (place, LinearRgba::from_vec4((0..3).map(|it| corners[it].color * weights[it]).sum()))
    }
}

/// The surface of one mesh asset, made again when that changes.
#[derive(Default)]
pub struct CachedSurface {
    mesh: Option<(AssetId<Mesh>, Vec3)>,
    surface: Option<Surface>,
}

impl CachedSurface {
    pub fn forget_if(&mut self, has_changed: impl Fn(AssetId<Mesh>) -> bool) {
        self.mesh.take_if(|it| has_changed(it.0));
    }

    /// `None` until the mesh has loaded, or if it has no surface, which is reported once.
    pub fn get(
        &mut self,
        mesh: AssetId<Mesh>,
        scale: Vec3,
        meshes: Option<&Assets<Mesh>>,
        entity: Entity,
    ) -> Option<&Surface> {
        if !self
            .mesh
            .is_some_and(|it| it.0 == mesh && (it.1 - scale).abs().cmple(0.01 * scale.abs()).all())
        {
            let surface = Surface::new(meshes?.get(mesh)?, scale);
            if let (Err(fault), true) = (&surface, self.surface.is_some() || self.mesh.is_none()) {
                error!("the mesh that the gas of {entity} comes from {fault}");
            }
            *self = Self { mesh: Some((mesh, scale)), surface: surface.ok() };
        }
        self.surface.as_ref()
    }
}
