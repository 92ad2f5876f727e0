//! The one material of all plants, and the meshes that it reads.

use std::sync::{Arc, Weak};

use bevy::{
    asset::RenderAssetUsages,
    mesh::{
        Indices, MeshVertexAttribute, MeshVertexBufferLayoutRef, PrimitiveTopology,
        VertexAttributeValues, VertexFormat,
    },
    pbr::{MaterialPipeline, MaterialPipelineKey},
    prelude::*,
    render::{
        render_resource::{AsBindGroup, RenderPipelineDescriptor, SpecializedMeshPipelineError},
        storage::ShaderBuffer,
    },
    shader::ShaderRef,
};

use super::{
    slots::{Buffers, Slots},
    styles::PlantPictures,
};
use crate::{picture::Picture, plant::mesh::Part, wind::WindShader};

const SHADER: &str = "embedded://bevy_loam/plant/render/shaders/plant.wgsl";
const COAT: MeshVertexAttribute =
    MeshVertexAttribute::new("Plant_Coat", 0x10a3_0001, VertexFormat::Uint32x4);
const SWAY: MeshVertexAttribute =
    MeshVertexAttribute::new("Plant_Sway", 0x10a3_0002, VertexFormat::Float32x4);
const GROWTH: MeshVertexAttribute =
    MeshVertexAttribute::new("Plant_Growth", 0x10a3_0003, VertexFormat::Float32x3);

#[derive(Asset, TypePath, AsBindGroup, Clone, Default)]
pub struct PlantMaterial {
    #[storage(0, read_only)]
    slots: Handle<ShaderBuffer>,
    #[storage(1, read_only)]
    states: Handle<ShaderBuffer>,
    #[texture(2)]
    #[sampler(3)]
    picture: Option<Handle<Image>>,
    #[texture(4)]
    #[sampler(5)]
    bark: Option<Handle<Image>>,
    #[texture(6)]
    leaf: Option<Handle<Image>>,
    /// Copies of the bark in a metre, or 0, and whether there is a leaf.
    #[uniform(7)]
    uses: Vec4,
}

impl Material for PlantMaterial {
    fn vertex_shader() -> ShaderRef {
        SHADER.into()
    }

    fn fragment_shader() -> ShaderRef {
        SHADER.into()
    }

    fn prepass_vertex_shader() -> ShaderRef {
        SHADER.into()
    }

    fn prepass_fragment_shader() -> ShaderRef {
        SHADER.into()
    }

    fn alpha_mode(&self) -> AlphaMode {
        AlphaMode::Mask(0.5)
    }

    fn specialize(
        _: &MaterialPipeline,
        descriptor: &mut RenderPipelineDescriptor,
        layout: &MeshVertexBufferLayoutRef,
        _: MaterialPipelineKey<Self>,
    ) -> Result<(), SpecializedMeshPipelineError> {
        let attributes = [
            Mesh::ATTRIBUTE_POSITION,
            Mesh::ATTRIBUTE_NORMAL,
            Mesh::ATTRIBUTE_UV_0,
            COAT,
            SWAY,
            GROWTH,
        ];
        let located: Vec<_> =
            attributes.iter().zip(0..).map(|(it, at)| it.at_shader_location(at)).collect();
        descriptor.vertex.buffers = vec![layout.0.get_layout(&located)?];
        descriptor.primitive.cull_mode = None;
        if let Some(fragment) = &mut descriptor.fragment {
            fragment.shader_defs.push("STANDARD_MATERIAL_DIFFUSE_TRANSMISSION".into());
        }
        Ok(())
    }
}

pub fn mesh(Part { vertices, indices, .. }: Part) -> Mesh {
    let all = || vertices.iter();
    let coats = all().map(|it| {
        [it.coat.front, it.coat.back, it.coat.finish, it.coat.teeth].map(u32::from_le_bytes)
    });
    let indices = match u16::try_from(vertices.len()) {
        Ok(_) => Indices::U16(indices.into_iter().map(|it| it as u16).collect()),
        Err(_) => Indices::U32(indices),
    };
    Mesh::new(PrimitiveTopology::TriangleList, RenderAssetUsages::RENDER_WORLD)
        .with_inserted_attribute(
            Mesh::ATTRIBUTE_POSITION,
            Vec::from_iter(all().map(|it| it.position)),
        )
        .with_inserted_attribute(Mesh::ATTRIBUTE_NORMAL, Vec::from_iter(all().map(|it| it.normal)))
        .with_inserted_attribute(Mesh::ATTRIBUTE_UV_0, Vec::from_iter(all().map(|it| it.uv)))
        .with_inserted_attribute(COAT, VertexAttributeValues::Uint32x4(coats.collect()))
        .with_inserted_attribute(SWAY, Vec::from_iter(all().map(|it| it.sway)))
        .with_inserted_attribute(GROWTH, Vec::from_iter(all().map(|it| it.growth)))
        .with_inserted_indices(indices)
}

/// A model's own texture, and the pictures of bark and of leaves.
type Outfit = [Option<Weak<Picture>>; 3];

/// The materials in use. Most plants share the one with no pictures.
#[derive(Resource, Default)]
pub struct Wardrobe {
    materials: Vec<(Outfit, Vec4, Handle<PlantMaterial>)>,
    is_incomplete: bool,
}

impl Wardrobe {
    /// A new one is filled in by [`provide`].
    pub fn material(
        &mut self,
        texture: Option<&Arc<Picture>>,
        pictures: Option<&PlantPictures>,
        materials: &Assets<PlantMaterial>,
    ) -> Handle<PlantMaterial> {
        let (bark, leaf) =
            (pictures.and_then(|it| it.bark.as_ref()), pictures.and_then(|it| it.leaf.as_ref()));
        let wanted = [texture, bark.map(|it| &it.0), leaf];
        let fits = |it: &Outfit| {
            it.each_ref().map(|it| it.as_ref().map(Weak::as_ptr))
                == wanted.map(|it| it.map(Arc::as_ptr))
        };
        let index = self.materials.iter().position(|it| fits(&it.0)).unwrap_or_else(|| {
            let uses =
                vec4(bark.map_or(0.0, |it| it.1.recip()), leaf.map_or(0.0, |_| 1.0), 0.0, 0.0);
            self.materials.push((
                wanted.map(|it| it.map(Arc::downgrade)),
                uses,
                materials.reserve_handle(),
            ));
            self.is_incomplete = true;
            self.materials.len() - 1
        });
        self.materials[index].2.clone()
    }
}

/// Keeps the buffers large enough and the materials pointing at them, and frees both after the last plant.
pub fn provide(
    (mut wardrobe, mut slots): (ResMut<Wardrobe>, ResMut<Slots>),
    (mut materials, mut images): (ResMut<Assets<PlantMaterial>>, ResMut<Assets<Image>>),
    mut buffers: ParamSet<(ResMut<Assets<ShaderBuffer>>, Option<WindShader>)>,
) {
    if slots.is_empty() {
        if slots.buffers.is_some() {
            (*wardrobe, *slots) = Default::default();
        }
        return;
    }
    wardrobe.materials.retain(|it| it.0.iter().flatten().all(|it| it.strong_count() > 0));
    let has_outgrown = slots.buffers.as_ref().is_none_or(|it| it.capacity < slots.all.len());
    if has_outgrown {
        let wind = buffers.p1().map(|mut it| it.buffer());
        slots.buffers = Some(Buffers::new(slots.all.len(), wind, &mut buffers.p0()));
    }
    let Some(buffers) = slots.buffers.as_ref().filter(|_| has_outgrown || wardrobe.is_incomplete)
    else {
        return;
    };
    wardrobe.is_incomplete = false;
    for (outfit, uses, handle) in &wardrobe.materials {
        let known =
            materials.get(handle).map(|it| [it.picture.clone(), it.bark.clone(), it.leaf.clone()]);
        let mut upload =
            |it: &Option<Weak<Picture>>| Some(images.add(it.as_ref()?.upgrade()?.image()));
        let [picture, bark, leaf] = known.unwrap_or_else(|| outfit.each_ref().map(&mut upload));
        let (slots, states) = (buffers.slots.clone(), buffers.states.clone());
        _ = materials
            .insert(handle, PlantMaterial { slots, states, picture, bark, leaf, uses: *uses });
    }
}
