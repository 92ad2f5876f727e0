//! The pipeline of each pass. All bind Bevy's view in groups 0 and 1, and their own in group 2.

use bevy::{
    asset::load_embedded_asset,
    core_pipeline::{FullscreenShader, core_3d::CORE_3D_DEPTH_FORMAT},
    mesh::VertexBufferLayout,
    pbr::{
        MeshPipeline, MeshPipelineKey as Key, MeshPipelineViewLayouts,
        TONEMAPPING_LUT_SAMPLER_BINDING_INDEX, TONEMAPPING_LUT_TEXTURE_BINDING_INDEX,
    },
    prelude::*,
    render::{
        render_resource::{binding_types::*, *},
        renderer::RenderDevice,
    },
    shader::ShaderDefVal,
};

pub const LIGHT_FORMAT: TextureFormat = TextureFormat::Rgba16Float;
pub const REACH_FORMAT: TextureFormat = TextureFormat::Rgba32Float;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Pass {
    Light,
    Reach,
    Splat,
    Composite,
}

impl Pass {
    pub const ALL: [Self; 4] = [Self::Light, Self::Reach, Self::Splat, Self::Composite];

    pub fn layout(self, is_multisampled: bool) -> BindGroupLayoutDescriptor {
        let (list, texture) = (
            storage_buffer_read_only_sized(false, None),
            texture_2d(TextureSampleType::Float { filterable: false }),
        );
        let entries: &[BindGroupLayoutEntryBuilder] = match self {
            Self::Light => &[list, list],
            Self::Reach if is_multisampled => &[texture_depth_2d_multisampled()],
            Self::Reach => &[texture_depth_2d()],
            Self::Splat => &[list, list, texture, texture, texture],
            Self::Composite => &[texture],
        };
        let entries: Vec<_> = entries
            .iter()
            .zip(0..)
            .map(|(it, index)| it.build(index, ShaderStages::VERTEX_FRAGMENT))
            .collect();
        BindGroupLayoutDescriptor::new("gas", &entries)
    }
}

#[derive(Resource)]
pub struct Pipelines {
    views: MeshPipelineViewLayouts,
    has_binding_arrays: bool,
    /// A blob may stop a thousandth of the light. Eight bits would lose that, and sixteen lose some.
    pub gas_format: TextureFormat,
    fullscreen: VertexState,
    shaders: [Handle<Shader>; 4],
}

pub fn init(
    mut commands: Commands,
    (views, meshes): (Res<MeshPipelineViewLayouts>, Res<MeshPipeline>),
    (assets, fullscreen, device): (Res<AssetServer>, Res<FullscreenShader>, Res<RenderDevice>),
) {
    let shaders = [
        load_embedded_asset!(&*assets, "shaders/light.wgsl"),
        load_embedded_asset!(&*assets, "shaders/reach.wgsl"),
        load_embedded_asset!(&*assets, "shaders/splat.wgsl"),
        load_embedded_asset!(&*assets, "shaders/composite.wgsl"),
    ];
    let (views, fullscreen) = (views.clone(), fullscreen.to_vertex_state());
    let can_blend_floats = device.features().contains(WgpuFeatures::FLOAT32_BLENDABLE);
    let gas_format =
        if can_blend_floats { TextureFormat::Rgba32Float } else { TextureFormat::Rgba16Float };
    commands.insert_resource(Pipelines {
        gas_format,
        views,
        has_binding_arrays: meshes.binding_arrays_are_usable,
        fullscreen,
        shaders,
    });
}

impl Pipelines {
    fn definitions(&self, view: Key) -> Vec<ShaderDefVal> {
        let method = view & Key::TONEMAP_METHOD_RESERVED_BITS;
        let switches = [
            ("SHADOW_FILTER_METHOD_HARDWARE_2X2", true),
            ("MULTISAMPLED", view.msaa_samples() > 1),
            ("MULTIPLE_LIGHT_PROBES_IN_ARRAY", self.has_binding_arrays),
            ("ENVIRONMENT_MAP", view.contains(Key::ENVIRONMENT_MAP)),
            ("ATMOSPHERE", view.contains(Key::ATMOSPHERE)),
            ("DISTANCE_FOG", view.contains(Key::DISTANCE_FOG)),
            ("TONEMAP_IN_SHADER", view.contains(Key::TONEMAP_IN_SHADER)),
            ("TONEMAP_METHOD_NONE", method == Key::TONEMAP_METHOD_NONE),
            ("TONEMAP_METHOD_REINHARD", method == Key::TONEMAP_METHOD_REINHARD),
            ("TONEMAP_METHOD_REINHARD_LUMINANCE", method == Key::TONEMAP_METHOD_REINHARD_LUMINANCE),
            ("TONEMAP_METHOD_ACES_FITTED", method == Key::TONEMAP_METHOD_ACES_FITTED),
            ("TONEMAP_METHOD_AGX", method == Key::TONEMAP_METHOD_AGX),
            (
                "TONEMAP_METHOD_SOMEWHAT_BORING_DISPLAY_TRANSFORM",
                method == Key::TONEMAP_METHOD_SOMEWHAT_BORING_DISPLAY_TRANSFORM,
            ),
            ("TONEMAP_METHOD_BLENDER_FILMIC", method == Key::TONEMAP_METHOD_BLENDER_FILMIC),
            ("TONEMAP_METHOD_TONY_MC_MAPFACE", method == Key::TONEMAP_METHOD_TONY_MC_MAPFACE),
            ("TONEMAP_METHOD_PBR_NEUTRAL", method == Key::TONEMAP_METHOD_PBR_NEUTRAL),
        ];
        let numbers = [
            ("TONEMAPPING_LUT_TEXTURE_BINDING_INDEX", TONEMAPPING_LUT_TEXTURE_BINDING_INDEX),
            ("TONEMAPPING_LUT_SAMPLER_BINDING_INDEX", TONEMAPPING_LUT_SAMPLER_BINDING_INDEX),
        ];
        let numbers = numbers.map(|(name, value)| ShaderDefVal::UInt(name.into(), value));
        switches.into_iter().filter(|it| it.1).map(|it| it.0.into()).chain(numbers).collect()
    }
}

impl SpecializedRenderPipeline for Pipelines {
    type Key = (Pass, Key);

    fn specialize(&self, (pass, view): Self::Key) -> RenderPipelineDescriptor {
        let (shader, shader_defs) = (self.shaders[pass as usize].clone(), self.definitions(view));
        let target =
            |format, blend| Some(ColorTargetState { format, blend, write_mask: ColorWrites::ALL });
        let over = Some(BlendState::PREMULTIPLIED_ALPHA_BLENDING);
        let targets = match pass {
            Pass::Light => vec![target(LIGHT_FORMAT, None); 2],
            Pass::Reach => vec![target(REACH_FORMAT, None)],
            Pass::Splat => vec![target(self.gas_format, over)],
            Pass::Composite => vec![target(view.target_format(), over)],
        };
        let (vertex, topology) = if pass == Pass::Splat {
            let buffers = vec![VertexBufferLayout::from_vertex_formats(
                VertexStepMode::Instance,
                [VertexFormat::Uint32],
            )];
            (
                VertexState {
                    shader: shader.clone(),
                    shader_defs: shader_defs.clone(),
                    buffers,
                    ..default()
                },
                PrimitiveTopology::TriangleStrip,
            )
        } else {
            (self.fullscreen.clone(), PrimitiveTopology::TriangleList)
        };
        let is_in_scene = pass == Pass::Composite;
        let depth_stencil = is_in_scene.then(|| DepthStencilState {
            format: CORE_3D_DEPTH_FORMAT,
            depth_write_enabled: Some(false),
            depth_compare: Some(CompareFunction::Always),
            stencil: default(),
            bias: default(),
        });
        let count = if is_in_scene { view.msaa_samples() } else { 1 };
        let bevy = self.views.get_view_layout(view.into());
        RenderPipelineDescriptor {
            label: Some("gas".into()),
            layout: vec![
                bevy.main_layout,
                bevy.binding_array_layout,
                pass.layout(view.msaa_samples() > 1),
            ],
            vertex,
            depth_stencil,
            multisample: MultisampleState { count, ..default() },
            primitive: PrimitiveState { topology, ..default() },
            fragment: Some(FragmentState { shader, shader_defs, targets, ..default() }),
            ..default()
        }
    }
}
