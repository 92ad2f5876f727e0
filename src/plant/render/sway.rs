//! Uploads the slots, and runs `sway.wgsl` once a frame.

use std::ops::Range;

use bevy::{
    prelude::*,
    render::{
        Extract, Render, RenderApp, RenderStartup, RenderSystems,
        render_asset::RenderAssets,
        render_resource::{
            BindGroupEntries, BindGroupLayoutDescriptor, BindGroupLayoutEntries,
            CachedComputePipelineId, ComputePipelineDescriptor, PipelineCache, ShaderStages,
            UniformBuffer,
            binding_types::{storage_buffer_read_only_sized, storage_buffer_sized, uniform_buffer},
        },
        renderer::{RenderDevice, RenderQueue},
        storage::{GpuShaderBuffer, ShaderBuffer},
    },
    shader::ShaderDefVal,
};

use super::slots::{Slot, Slots, join};

const WORKGROUP: usize = 64;

#[derive(Resource, Default)]
struct Upload {
    slots: Vec<Slot>,
    changed: Range<usize>,
    /// Of the slots, the states and the wind.
    buffers: [Option<AssetId<ShaderBuffer>>; 3],
    /// The frame's seconds, and the number of slots.
    frame: UniformBuffer<Vec4>,
}

#[derive(Resource)]
struct Pipeline {
    layout: BindGroupLayoutDescriptor,
    shader: Handle<Shader>,
    /// Queued once there is a wind for it to import.
    id: Option<CachedComputePipelineId>,
}

pub fn plugin(app: &mut App) {
    app.sub_app_mut(RenderApp)
        .init_resource::<Upload>()
        .add_systems(RenderStartup, describe)
        .add_systems(ExtractSchedule, extract)
        .add_systems(Render, sway.in_set(RenderSystems::PrepareBindGroups));
}

fn describe(mut commands: Commands, assets: Res<AssetServer>) {
    let entries = BindGroupLayoutEntries::with_indices(
        ShaderStages::COMPUTE,
        (
            (0, storage_buffer_read_only_sized(false, None)),
            (1, storage_buffer_sized(false, None)),
            (2, uniform_buffer::<Vec4>(false)),
            (200, storage_buffer_read_only_sized(false, None)),
        ),
    );
    let shader = assets.load("embedded://bevy_loam/plant/render/shaders/sway.wgsl");
    commands.insert_resource(Pipeline {
        layout: BindGroupLayoutDescriptor::new("plant sway", &entries),
        shader,
        id: None,
    });
}

fn extract(upload: ResMut<Upload>, slots: Extract<Res<Slots>>, time: Extract<Res<Time<Virtual>>>) {
    let upload = upload.into_inner();
    let buffers = slots
        .buffers
        .as_ref()
        .map_or([None; 3], |it| [Some(&it.slots), Some(&it.states), it.wind.as_ref()]);
    let buffers = buffers.map(|it| it.map(Handle::id));
    let is_new = std::mem::replace(&mut upload.buffers, buffers) != buffers;
    let changed = if is_new { 0..slots.all.len() } else { slots.changed.clone() };
    upload.slots.resize(slots.all.len(), Slot::default());
    upload.slots[changed.clone()].copy_from_slice(&slots.all[changed.clone()]);
    upload.changed = if is_new { changed } else { join(&upload.changed, &changed) };
    upload.frame.set(vec4(time.delta_secs(), slots.all.len() as f32, 0.0, 0.0));
}

fn sway(
    (upload, mut pipeline): (ResMut<Upload>, ResMut<Pipeline>),
    (device, queue, cache): (Res<RenderDevice>, Res<RenderQueue>, Res<PipelineCache>),
    buffers: Res<RenderAssets<GpuShaderBuffer>>,
) {
    let upload = upload.into_inner();
    let [Some(slots), Some(states), wind] =
        upload.buffers.map(|it| Some(&buffers.get(it?)?.buffer))
    else {
        return;
    };
    let changed = std::mem::take(&mut upload.changed);
    if !changed.is_empty() {
        queue.write_buffer(
            slots,
            (changed.start * size_of::<Slot>()) as u64,
            bytemuck::cast_slice(&upload.slots[changed]),
        );
    }
    let Some(wind) = wind else { return };
    let Pipeline { layout, shader, id } = &mut *pipeline;
    let id = id.get_or_insert_with(|| {
        cache.queue_compute_pipeline(ComputePipelineDescriptor {
            label: Some("plant sway".into()),
            layout: vec![layout.clone()],
            shader: shader.clone(),
            shader_defs: vec![ShaderDefVal::UInt("MATERIAL_BIND_GROUP".into(), 0)],
            ..default()
        })
    });
    upload.frame.write_buffer(&device, &queue);
    let (Some(compiled), Some(frame)) = (cache.get_compute_pipeline(*id), upload.frame.binding())
    else {
        return;
    };
    let entries = BindGroupEntries::with_indices((
        (0, slots.as_entire_binding()),
        (1, states.as_entire_binding()),
        (2, frame),
        (200, wind.as_entire_binding()),
    ));
    let group =
        device.create_bind_group("plant sway", &cache.get_bind_group_layout(layout), &entries);
    let mut encoder = device.create_command_encoder(&default());
    let mut pass = encoder.begin_compute_pass(&default());
    pass.set_pipeline(compiled);
    pass.set_bind_group(0, &group, &[]);
    pass.dispatch_workgroups(upload.slots.len().div_ceil(WORKGROUP).min(65_535) as u32, 1, 1);
    drop(pass);
    queue.submit([encoder.finish()]);
}
