//! One skin on one mesh, from the job that makes it to the assets that draw it.

use bevy::{
    asset::RenderAssetUsages, camera::visibility::VisibilityRange, image::ImageSampler,
    mesh::MeshVertexAttribute, platform::time::Instant, prelude::*, render::render_resource::Face,
};

use crate::{
    picture::{Content, Picture},
    skin::{Skin, SkinDomain, SkinError, SkinMaps, tangents::tangents},
};

/// The finest level is drawn up to this many cells away, and each other one twice as far.
const FINEST_REACH: f32 = 70.0;

/// What the job gives.
pub struct Made {
    levels: Vec<Mesh>,
    /// The colour, the normal, the roughness and the occlusion.
    maps: Option<[Image; 4]>,
    arrows: Vec<[Vec3; 2]>,
    cell_size: f32,
    radius: f32,
    pub nanoseconds: u64,
}

pub struct Hide {
    /// The finest first.
    pub levels: Vec<Handle<Mesh>>,
    /// For a wearer that is not mirrored, and for one that is.
    pub materials: [Handle<StandardMaterial>; 2],
    /// For each cell, a place just above it and its direction, as long as it is.
    pub arrows: Vec<[Vec3; 2]>,
    cell_size: f32,
    /// The farthest that the mesh reaches from its origin.
    radius: f32,
}

pub fn make(mesh: Mesh, skin: Skin, maps: Option<SkinMaps>) -> Result<Made, SkinError> {
    let (started, domain) = (Instant::now(), SkinDomain::from_mesh(&mesh)?);
    let tessellation = skin.tessellate(&domain)?;
    let (mut levels, maps) = match maps {
        None => (tessellation.meshes(), None),
        Some(SkinMaps { size }) => {
            let baked = tessellation.bake(size)?;
            let pictures = [
                &baked.base_color,
                &baked.normal,
                &baked.metallic_roughness,
                baked.occlusion.as_ref().unwrap_or(&baked.normal),
            ];
            (vec![overlay(mesh, &domain, tessellation.lift())], Some(pictures.map(Picture::image)))
        }
    };
    for level in &mut levels {
        // Without joints it has none of these, and Bevy finds its bounds.
        _ = level.generate_skinned_mesh_bounds();
    }
    let lift = skin.cell_size * (0.1 + 0.7 * skin.shape.sweep);
    let arrows = tessellation
        .cells()
        .iter()
        .map(|it| [it.center() + it.normal() * lift, it.direction() * skin.cell_size])
        .collect();
    let radius = domain.points.iter().map(|it| it.length()).fold(0.0, f32::max);
    Ok(Made {
        levels,
        maps,
        arrows,
        cell_size: skin.cell_size,
        radius,
        nanoseconds: started.elapsed().as_nanos() as u64,
    })
}

/// The mesh, a little larger, with the tangents that its maps were baked for.
fn overlay(mesh: Mesh, domain: &SkinDomain, lift: f32) -> Mesh {
    const KEPT: [MeshVertexAttribute; 3] =
        [Mesh::ATTRIBUTE_UV_0, Mesh::ATTRIBUTE_JOINT_INDEX, Mesh::ATTRIBUTE_JOINT_WEIGHT];
    let points: Vec<_> = domain
        .points
        .iter()
        .zip(&domain.normals)
        .map(|(point, normal)| *point + *normal * lift)
        .collect();
    let mut overlay = Mesh::new(mesh.primitive_topology(), RenderAssetUsages::default())
        .with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, points)
        .with_inserted_attribute(Mesh::ATTRIBUTE_NORMAL, domain.normals.clone())
        .with_inserted_attribute(Mesh::ATTRIBUTE_TANGENT, tangents(domain))
        .with_inserted_indices(bevy::mesh::Indices::U32(domain.triangles.as_flattened().to_vec()));
    for attribute in KEPT {
        mesh.attribute(attribute)
            .into_iter()
            .for_each(|it| overlay.insert_attribute(attribute, it.clone()));
    }
    overlay
}

impl Made {
    pub fn store(
        self,
        meshes: &mut Assets<Mesh>,
        images: &mut Assets<Image>,
        materials: &mut Assets<StandardMaterial>,
    ) -> Hide {
        let plain = StandardMaterial { perceptual_roughness: 1.0, reflectance: 0.4, ..default() };
        let material = match self.maps.map(|it| it.map(|it| Some(images.add(it)))) {
            Some(
                [
                    base_color_texture,
                    normal_map_texture,
                    metallic_roughness_texture,
                    occlusion_texture,
                ],
            ) => StandardMaterial {
                base_color_texture,
                normal_map_texture,
                metallic_roughness_texture,
                occlusion_texture,
                ..plain
            },
            // The standard material has no roughness for each vertex, so U looks it up in a ramp.
            None => {
                let ramp = Picture {
                    size: uvec2(256, 1),
                    pixels: (0..=255).map(|it| [255, it, 0, 255]).collect(),
                    content: Content::Linear,
                };
                let ramp = Image { sampler: ImageSampler::linear(), ..ramp.image() };
                StandardMaterial { metallic_roughness_texture: Some(images.add(ramp)), ..plain }
            }
        };
        let levels = self.levels.into_iter().map(|it| meshes.add(it)).collect();
        Hide {
            levels,
            materials: [Face::Back, Face::Front].map(|it| {
                materials.add(StandardMaterial { cull_mode: Some(it), ..material.clone() })
            }),
            arrows: self.arrows,
            cell_size: self.cell_size,
            radius: self.radius,
        }
    }
}

impl Hide {
    pub fn range(&self, level: usize, scale: f32) -> VisibilityRange {
        // Bevy keeps a table of the different ranges, so they are rounded.
        let end = |level: usize| {
            ops::exp2(
                (4.0 * ops::log2(
                    scale * (self.radius + FINEST_REACH * self.cell_size * (1 << level) as f32),
                ))
                .round()
                    / 4.0,
            )
        };
        VisibilityRange::abrupt(
            level.checked_sub(1).map_or(0.0, end),
            if level + 1 < self.levels.len() { end(level) } else { 1e30 },
        )
    }
}
