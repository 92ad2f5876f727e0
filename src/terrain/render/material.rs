//! The materials of the ground and its spray, and the textures that they read.

use bevy::{
    asset::{RenderAssetUsages, embedded_asset},
    image::ImageSampler,
    mesh::MeshVertexBufferLayoutRef,
    pbr::{MaterialPipeline, MaterialPipelineKey},
    prelude::*,
    render::render_resource::{
        AsBindGroup, Extent3d, RenderPipelineDescriptor, ShaderType, SpecializedMeshPipelineError,
        TextureDimension, TextureFormat,
    },
    shader::{ShaderRef, load_shader_library},
};

use crate::{
    startup,
    terrain::{
        Soil, SoilMap,
        ground::{base::Base, soil_field::SoilField, surface::Surface},
    },
};

const GROUND_SHADER: &str = "embedded://bevy_loam/terrain/render/shaders/ground.wgsl";
const SPRAY_SHADER: &str = "embedded://bevy_loam/terrain/render/shaders/spray.wgsl";

pub(super) fn plugin(app: &mut App) {
    load_shader_library!(app, "shaders/noise.wgsl");
    load_shader_library!(app, "shaders/output.wgsl");
    load_shader_library!(app, "shaders/soil.wgsl");
    load_shader_library!(app, "shaders/surface.wgsl");
    embedded_asset!(app, "shaders/ground.wgsl");
    embedded_asset!(app, "shaders/spray.wgsl");
    app.add_plugins((startup::material::<GroundMaterial>, startup::material::<SprayMaterial>));
}

/// `Look` in `soil.wgsl`.
#[derive(ShaderType, Clone, Copy, Default)]
struct Look {
    color: Vec3,
    roughness: f32,
    disturbed_color: Vec3,
    wetness: f32,
    grain: f32,
    ripples: f32,
    lumps: f32,
    sparkle: f32,
    translucency: f32,
    slope: Vec2,
}

#[derive(ShaderType, Clone, Default)]
pub(super) struct Looks {
    of_soil: [Look; SoilMap::MAX_SOILS],
    count: u32,
}

impl Looks {
    pub fn new(soils: &[Soil]) -> Self {
        let linear = |color: Srgba| LinearRgba::from(color).to_vec3();
        let mut looks = Self { count: soils.len() as u32, ..default() };
        for (slot, Soil { look, slip, .. }) in looks.of_soil.iter_mut().zip(soils) {
            let damp = 1.0 - 0.5 * slip.moisture;
            *slot = Look {
                color: linear(look.color) * damp,
                roughness: look.roughness,
                disturbed_color: linear(look.disturbed_color) * damp,
                wetness: look.wetness,
                grain: look.grain,
                ripples: look.ripples,
                lumps: look.lumps,
                sparkle: look.sparkle,
                translucency: look.translucency,
                slope: Vec2::ZERO,
            };
        }
        looks
    }
}

/// `Lattice` in `surface.wgsl`.
#[derive(ShaderType, Clone)]
pub(super) struct Lattice {
    half_size: Vec2,
    samples_per_metre: Vec2,
    cell: f32,
}

impl Lattice {
    pub fn new(Surface { base, cell, .. }: &Surface) -> Self {
        Self { half_size: base.half_size, samples_per_metre: base.samples_per_metre, cell: *cell }
    }
}

#[derive(Asset, TypePath, AsBindGroup, Clone)]
pub(super) struct GroundMaterial {
    #[uniform(0)]
    pub looks: Looks,
    #[uniform(1)]
    pub lattice: Lattice,
    #[texture(2, sample_type = "float", filterable = false)]
    pub base: Handle<Image>,
    #[texture(3, dimension = "2d_array")]
    pub soil_shares: Handle<Image>,
    #[texture(4)]
    #[sampler(5)]
    pub atlas: Handle<Image>,
    /// What changes every frame. In a uniform, it would have Bevy prepare every node again.
    #[texture(6, sample_type = "float", filterable = false)]
    pub frame: Handle<Image>,
    /// Two layers for each soil that has pictures: its colour and roughness, and its normal.
    #[texture(7, dimension = "2d_array")]
    #[sampler(8)]
    pub pictures: Option<Handle<Image>>,
    /// For each soil: its first layer, and the copies in a metre, or 0.
    #[uniform(9)]
    pub picture_uses: [Vec4; SoilMap::MAX_SOILS],
}

#[derive(Asset, TypePath, AsBindGroup, Clone)]
pub(super) struct SprayMaterial {
    #[uniform(0)]
    pub looks: Looks,
    #[texture(1, sample_type = "float", filterable = false)]
    pub particles: Handle<Image>,
}

/// One file holds a material's vertex and fragment stages, for both the main pass and the prepass.
macro_rules! material {
    ($material:ty, $shader:expr) => {
        impl Material for $material {
            fn vertex_shader() -> ShaderRef {
                $shader.into()
            }

            fn fragment_shader() -> ShaderRef {
                $shader.into()
            }

            fn prepass_vertex_shader() -> ShaderRef {
                $shader.into()
            }

            fn prepass_fragment_shader() -> ShaderRef {
                $shader.into()
            }

            fn specialize(
                _: &MaterialPipeline,
                descriptor: &mut RenderPipelineDescriptor,
                _: &MeshVertexBufferLayoutRef,
                _: MaterialPipelineKey<Self>,
            ) -> Result<(), SpecializedMeshPipelineError> {
                descriptor.primitive.cull_mode = None;
                Ok(())
            }
        }
    };
}

material!(GroundMaterial, GROUND_SHADER);
material!(SprayMaterial, SPRAY_SHADER);

/// A texture of zeros, to be filled through [`Uploads`](super::upload::Uploads).
pub(super) fn blank_image(size: UVec2, format: TextureFormat) -> Image {
    let extent = Extent3d { width: size.x, height: size.y, depth_or_array_layers: 1 };
    let mut image =
        Image::new_uninit(extent, TextureDimension::D2, format, RenderAssetUsages::RENDER_WORLD);
    image.sampler = ImageSampler::linear();
    image
}

pub(super) fn base_image(base: &Base) -> Image {
    let data = Some(bytemuck::cast_slice(&base.samples).to_vec());
    Image { data, ..blank_image(base.count + 2, TextureFormat::R32Float) }
}

/// Two layers, of four soils each.
pub(super) fn soil_shares_image(soils: &SoilField) -> Image {
    let layer = |first: usize| soils.shares.iter().flat_map(move |it| &it[first..first + 4]);
    let mut image = blank_image(soils.count, TextureFormat::Rgba8Unorm);
    image.texture_descriptor.size.depth_or_array_layers = 2;
    image.data = Some(layer(0).chain(layer(4)).copied().collect());
    image
}
