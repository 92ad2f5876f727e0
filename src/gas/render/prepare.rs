//! Sorts the blobs for each view, and gets ready what its passes draw with.

use bevy::{
    camera::visibility::RenderLayers,
    ecs::system::SystemParam,
    pbr::ViewKeyCache,
    prelude::*,
    render::{
        render_resource::*,
        renderer::{RenderDevice, RenderQueue},
        texture::TextureCache,
        view::{ExtractedView, ViewTarget},
    },
};

use super::{
    batch::{Batch, GpuBlob, GpuGas},
    pipelines::{LIGHT_FORMAT, Pass, Pipelines, REACH_FORMAT},
};
use crate::sphere_tree::radix_sort;

/// Blobs in a row of the textures that hold their light. It is repeated in `blobs.wgsl`.
pub const ROW: u32 = 1024;
/// No blob is drawn further out than this many deviations.
const WIDEST: f32 = 6.0;

#[derive(Resource)]
pub struct Buffers {
    pub blobs: RawBufferVec<GpuBlob>,
    pub gases: RawBufferVec<GpuGas>,
    /// For each view in turn, the blobs that it sees, from the farthest to the nearest.
    pub order: RawBufferVec<u32>,
    pairs: [Vec<(u32, u32)>; 2],
}

impl Default for Buffers {
    fn default() -> Self {
        let usage = BufferUsages::STORAGE;
        Self {
            blobs: RawBufferVec::new(usage),
            gases: RawBufferVec::new(usage),
            order: RawBufferVec::new(BufferUsages::VERTEX),
            pairs: default(),
        }
    }
}

/// On a view that has gas in it.
#[derive(Component)]
pub struct ViewGas {
    /// Its part of the order.
    pub blobs: std::ops::Range<u32>,
    pub pipelines: [CachedRenderPipelineId; 4],
    /// For each blob: the light from its strongest lamp, and all its other light.
    pub light: [TextureView; 2],
    pub reach: TextureView,
    pub gas: TextureView,
    /// Binds `gas` for reading.
    pub composite: BindGroup,
    /// Half of its blobs are nearer than this. It is sorted among transparent things by that.
    pub middle: Vec3,
}

pub fn allow_reading_depth(mut cameras: Query<&mut Camera3d>, batch: Res<Batch>) {
    for mut camera in cameras.iter_mut().filter(|_| !batch.blobs.is_empty()) {
        camera.depth_texture_usages.0 |= TextureUsages::TEXTURE_BINDING.bits();
    }
}

#[derive(SystemParam)]
pub struct Gpu<'w> {
    device: Res<'w, RenderDevice>,
    queue: Res<'w, RenderQueue>,
    textures: ResMut<'w, TextureCache>,
    cache: Res<'w, PipelineCache>,
    pipelines: Res<'w, Pipelines>,
    specialised: ResMut<'w, SpecializedRenderPipelines<Pipelines>>,
}

impl Gpu<'_> {
    fn target(
        &mut self,
        label: &'static str,
        size: Extent3d,
        format: TextureFormat,
    ) -> TextureView {
        let usage = TextureUsages::RENDER_ATTACHMENT | TextureUsages::TEXTURE_BINDING;
        let dimension = TextureDimension::D2;
        let texture = TextureDescriptor {
            label: Some(label),
            size,
            mip_level_count: 1,
            sample_count: 1,
            dimension,
            format,
            usage,
            view_formats: &[],
        };
        self.textures.get(&self.device, texture).default_view
    }
}

type View<'a> = (Entity, &'a ExtractedView, &'a ViewTarget, Option<&'a RenderLayers>, Has<ViewGas>);

pub fn prepare_views(
    mut commands: Commands,
    views: Query<View, With<Camera3d>>,
    inactive: Query<Entity, (With<ViewGas>, Without<ExtractedView>)>,
    (mut batch, mut buffers, keys): (ResMut<Batch>, ResMut<Buffers>, Res<ViewKeyCache>),
    mut gpu: Gpu,
) {
    inactive.iter().for_each(|it| _ = commands.entity(it).try_remove::<ViewGas>());
    if gpu.device.limits().max_storage_buffers_per_shader_stage == 0 && !batch.blobs.is_empty() {
        return warn_once!("gas is not drawn, as this GPU has no storage buffers");
    }
    buffers.order.clear();
    for (entity, view, target, layers, had_gas) in &views {
        let blobs = buffers.sort(&batch, view, layers.unwrap_or_default());
        let Some(&key) = keys.get(&view.retained_view_entity).filter(|_| !blobs.is_empty()) else {
            if had_gas {
                commands.entity(entity).remove::<ViewGas>();
            }
            continue;
        };
        let rows = (batch.blobs.len() as u32).div_ceil(ROW).next_power_of_two();
        let (table, screen) = (
            Extent3d { width: ROW, height: rows, depth_or_array_layers: 1 },
            target.main_texture().size(),
        );
        let gas = gpu.target("gas", screen, gpu.pipelines.gas_format);
        let layout = gpu.cache.get_bind_group_layout(&Pass::Composite.layout(false));
        let middle = buffers.order.values()[blobs.start.midpoint(blobs.end) as usize];
        commands.entity(entity).insert(ViewGas {
            composite: gpu.device.create_bind_group(
                "gas",
                &layout,
                &BindGroupEntries::single(&gas),
            ),
            middle: batch.blobs[middle as usize].centre.into(),
            blobs,
            pipelines: Pass::ALL
                .map(|pass| gpu.specialised.specialize(&gpu.cache, &gpu.pipelines, (pass, key))),
            light: ["gas_key_light", "gas_other_light"]
                .map(|it| gpu.target(it, table, LIGHT_FORMAT)),
            reach: gpu.target("gas_reach", screen, REACH_FORMAT),
            gas,
        });
    }
    if batch.blobs.is_empty() {
        *buffers = default();
    } else if !buffers.order.is_empty() {
        std::mem::swap(buffers.blobs.values_mut(), &mut batch.blobs);
        std::mem::swap(buffers.gases.values_mut(), &mut batch.gases);
        // Room to grow saves making a buffer in each frame that has more blobs than the last.
        let Buffers { blobs, gases, order, .. } = &mut *buffers;
        blobs.reserve(blobs.len().next_power_of_two(), &gpu.device);
        order.reserve(order.len().next_power_of_two(), &gpu.device);
        blobs.write_buffer(&gpu.device, &gpu.queue);
        gases.write_buffer(&gpu.device, &gpu.queue);
        order.write_buffer(&gpu.device, &gpu.queue);
        std::mem::swap(blobs.values_mut(), &mut batch.blobs);
    }
}

impl Buffers {
    /// In perspective the order is by distance, which turning the camera does not change.
    fn sort(
        &mut self,
        batch: &Batch,
        view: &ExtractedView,
        layers: &RenderLayers,
    ) -> std::ops::Range<u32> {
        let (eye, forward) = (
            view.world_from_view.translation_vec3a(),
            Vec3A::from(*view.world_from_view.forward()),
        );
        let is_flat = view.clip_from_view.w_axis.w == 1.0;
        let near = (view.clip_from_view.w_axis.z - 1.0) / view.clip_from_view.z_axis.z;
        let rows = (view.clip_from_view * view.world_from_view.to_matrix().inverse()).transpose();
        let sides =
            [rows.x_axis, -rows.x_axis, rows.y_axis, -rows.y_axis].map(|it| rows.w_axis + it);
        let sides = Mat4::from_cols_array_2d(&sides.map(|it| (it / it.xyz().length()).to_array()))
            .transpose();

        let [pairs, spare] = &mut self.pairs;
        pairs.clear();
        for (range, _) in batch.layers.iter().filter(|it| it.1.intersects(layers)) {
            pairs.extend(batch.blobs[range.clone()].iter().zip(range.start as u32..).filter_map(
                |(blob, index)| {
                    let centre = Vec3A::from(blob.centre);
                    let distance = if is_flat {
                        ((centre - eye).dot(forward) - near).max(0.0)
                    } else {
                        centre.distance(eye)
                    };
                    let is_in_view =
                        (sides * centre.extend(1.0)).min_element() > -WIDEST * blob.size;
                    // The bits of a positive float are in the order of its value.
                    (is_in_view && blob.area > 0.0).then_some((!distance.to_bits(), index))
                },
            ));
        }
        radix_sort(pairs, spare, 32);
        let first = self.order.len() as u32;
        self.order.extend(pairs.iter().map(|it| it.1));
        first..self.order.len() as u32
    }
}
