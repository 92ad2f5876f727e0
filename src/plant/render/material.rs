//! The one material of all plants, and the meshes that it reads.

use std::sync::{Arc, Weak};

use bevy::{
    asset::RenderAssetUsages,
    image::{ImageAddressMode, ImageSampler, ImageSamplerDescriptor},
    mesh::{
        Indices, MeshVertexAttribute, MeshVertexBufferLayoutRef, PrimitiveTopology,
        VertexAttributeValues, VertexFormat,
    },
    pbr::{MaterialPipeline, MaterialPipelineKey},
    prelude::*,
    render::{
        render_resource::{
            AsBindGroup, Extent3d, RenderPipelineDescriptor, SpecializedMeshPipelineError,
            TextureDimension, TextureFormat,
        },
        storage::ShaderBuffer,
    },
    shader::ShaderRef,
};

use super::slots::{Buffers, Slots};
use crate::{
    plant::{files::texture::Picture, mesh::Part},
    wind::WindShader,
};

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

/// The material for each texture, and the one for none.
#[derive(Resource, Default)]
pub struct Wardrobe {
    materials: Vec<(Option<Weak<Picture>>, Handle<PlantMaterial>)>,
    is_incomplete: bool,
}

impl Wardrobe {
    /// A new one is filled in by [`provide`].
    pub fn material(
        &mut self,
        picture: Option<&Arc<Picture>>,
        materials: &Assets<PlantMaterial>,
    ) -> Handle<PlantMaterial> {
        let is_for =
            |it: &Option<Weak<Picture>>| it.as_ref().map(Weak::as_ptr) == picture.map(Arc::as_ptr);
        let index = self.materials.iter().position(|it| is_for(&it.0)).unwrap_or_else(|| {
            self.materials.push((picture.map(Arc::downgrade), materials.reserve_handle()));
            self.is_incomplete = true;
            self.materials.len() - 1
        });
        self.materials[index].1.clone()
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
    wardrobe.materials.retain(|it| it.0.as_ref().is_none_or(|it| it.strong_count() > 0));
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
    for (picture, handle) in &wardrobe.materials {
        let known = materials.get(handle).map(|it| it.picture.clone());
        let picture = known.unwrap_or_else(|| {
            picture.as_ref().and_then(Weak::upgrade).map(|it| images.add(image(&it)))
        });
        _ = materials.insert(
            handle,
            PlantMaterial { slots: buffers.slots.clone(), states: buffers.states.clone(), picture },
        );
    }
}

fn image(Picture { size, pixels, .. }: &Picture) -> Image {
    let extent = Extent3d { width: size.x, height: size.y, depth_or_array_layers: 1 };
    let mut image = Image::new_uninit(
        extent,
        TextureDimension::D2,
        TextureFormat::Rgba8UnormSrgb,
        RenderAssetUsages::RENDER_WORLD,
    );
    let (mut all, mut size) = (pixels.clone(), *size);
    while size.max_element() > 1 {
        let (start, half) =
            (all.len() - size.element_product() as usize, (size / 2).max(UVec2::ONE));
        for at in (0..half.element_product()).map(|it| 2 * uvec2(it % half.x, it / half.x)) {
            let four =
                [UVec2::ZERO, UVec2::X, UVec2::Y, UVec2::ONE].map(|it| (at + it).min(size - 1));
            let four = four.map(|it| all[start + (it.y * size.x + it.x) as usize]);
            all.push([0, 1, 2, 3].map(|channel| {
                (four.iter().map(|it| u32::from(it[channel])).sum::<u32>() / 4) as u8
            }));
        }
        size = half;
        image.texture_descriptor.mip_level_count += 1;
    }
    let mut sampler = ImageSamplerDescriptor::linear();
    sampler.set_address_mode(ImageAddressMode::Repeat);
    Image { data: Some(all.into_flattened()), sampler: ImageSampler::Descriptor(sampler), ..image }
}
