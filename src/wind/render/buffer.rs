//! Keeps a copy of the wind in a storage buffer, which `wind.wgsl` reads.
//!
//! The buffer never changes its size, because materials would go on reading the old one.

use std::sync::{Arc, Weak};

use bevy::{
    asset::RenderAssetUsages,
    ecs::system::SystemParam,
    prelude::*,
    render::{
        Extract, Render, RenderApp, RenderSystems,
        render_asset::RenderAssets,
        renderer::RenderQueue,
        storage::{GpuShaderBuffer, ShaderBuffer},
    },
    shader::load_shader_library,
};

use crate::wind::{
    Lattice,
    flow::{Flow, Shape},
    gathering::{Air, MAX_FLOWS},
};

/// Four words. Places in the buffer count these.
type Row = [u32; 4];

const ROWS_A_FLOW: usize = 13;
/// A header, the flows, and two rows for each node of their tree.
const LATTICES_START: usize = 1 + MAX_FLOWS * (ROWS_A_FLOW + 2 * 2);
/// Three of the default size. A row holds two samples.
const LATTICE_ROWS: usize = 3 * 32_usize.pow(4) / 2;
/// A sample is stored in sixteen bits, as a share of this many times the lattice's deviation.
const RANGE: f32 = 10.0;

/// Gives shaders the same wind that [`WindQuery`](crate::wind::WindQuery) gives.
///
/// Bind [`buffer`](Self::buffer) at 200 in a material, and call `wind_at` in any of its stages:
///
/// ```
/// # use bevy::{prelude::*, render::{render_resource::AsBindGroup, storage::ShaderBuffer}};
/// #[derive(Asset, TypePath, AsBindGroup, Clone)]
/// struct Flag {
///     #[storage(200, read_only)]
///     wind: Handle<ShaderBuffer>,
/// }
/// ```
///
/// ```wgsl
/// #import bevy_loam::wind::wind_at
///
/// let velocity: vec3<f32> = wind_at(world_position);
/// ```
///
/// A pipeline of your own defines `MATERIAL_BIND_GROUP` as the group in which it binds the buffer.
#[derive(SystemParam)]
pub struct WindShader<'w> {
    shared: ResMut<'w, SharedBuffer>,
    buffers: Option<ResMut<'w, Assets<ShaderBuffer>>>,
}

#[derive(Resource, Default)]
pub(super) struct SharedBuffer(Option<AssetId<ShaderBuffer>>);

impl WindShader<'_> {
    /// Everyone gets the same one. It takes 27 MB, from the first call until its last handle is dropped.
    /// With no renderer, the handle is to nothing.
    pub fn buffer(&mut self) -> Handle<ShaderBuffer> {
        let Some(buffers) = &mut self.buffers else { return default() };
        self.shared.0.and_then(|it| buffers.get_strong_handle(it)).unwrap_or_else(|| {
            let size = size_of::<Row>() * (LATTICES_START + LATTICE_ROWS);
            let handle = buffers.add(ShaderBuffer::with_size(size, RenderAssetUsages::all()));
            self.shared.0 = Some(handle.id());
            handle
        })
    }
}

/// What is on the GPU, and what is on its way.
#[derive(Resource, Default)]
struct Upload {
    buffer: Option<AssetId<ShaderBuffer>>,
    rows: Vec<Row>,
    lattices: Vec<Stored>,
}

struct Stored {
    lattice: Weak<Lattice>,
    start: usize,
    is_written: bool,
}

pub fn plugin(app: &mut App) {
    let Some(render_app) = app.get_sub_app_mut(RenderApp) else { return };
    render_app
        .init_resource::<Upload>()
        .add_systems(ExtractSchedule, extract)
        .add_systems(Render, write.in_set(RenderSystems::PrepareResources));
    load_shader_library!(app, "wind.wgsl");
}

fn extract(
    upload: ResMut<Upload>,
    air: Extract<Res<Air>>,
    shared: Extract<Res<SharedBuffer>>,
    buffers: Extract<Res<Assets<ShaderBuffer>>>,
) {
    let buffer = shared.0.filter(|it| buffers.contains(*it));
    let (upload, field) = (upload.into_inner(), &air.field);
    if upload.buffer != buffer {
        *upload = Upload { buffer, ..default() };
    }
    if buffer.is_none() {
        return;
    }
    upload.place_lattices(&field.flows);
    let Upload { rows, lattices, .. } = upload;
    rows.clear();
    rows.push(
        [field.unbounded, field.tree.nodes.len(), 1 + ROWS_A_FLOW * field.flows.len(), 0]
            .map(|it| it as u32),
    );
    rows.extend(field.flows.iter().flat_map(|it| flow_rows(it, lattices)));
    rows.extend(field.tree.nodes.iter().flat_map(|it| {
        [row(it.ball.centre, it.ball.radius), [it.after, it.items.start, it.items.end, 0]]
    }));
}

impl Upload {
    fn place_lattices(&mut self, flows: &[Flow]) {
        let used = flows.iter().filter_map(|it| {
            if let Shape::Eddies(it) = &it.shape { Some(&it.lattice) } else { None }
        });
        if used.clone().all(|it| find(&self.lattices, it).is_some()) {
            return;
        }
        let (before, mut start) = (std::mem::take(&mut self.lattices), LATTICES_START);
        for lattice in used {
            let rows = lattice.velocities().len().div_ceil(2);
            if find(&self.lattices, lattice).is_some() {
                continue;
            } else if start + rows > LATTICES_START + LATTICE_ROWS {
                warn_once!(
                    "shaders have room for three lattices of size 32, and lack the eddies of any more"
                );
                continue;
            }
            let is_written =
                find(&before, lattice).is_some_and(|it| it.start == start && it.is_written);
            self.lattices.push(Stored { lattice: Arc::downgrade(lattice), start, is_written });
            start += rows;
        }
    }
}

fn find<'a>(stored: &'a [Stored], lattice: &Arc<Lattice>) -> Option<&'a Stored> {
    stored.iter().find(|it| it.lattice.as_ptr() == Arc::as_ptr(lattice))
}

fn row(vector: impl Into<Vec3>, number: f32) -> Row {
    vector.into().extend(number).to_array().map(f32::to_bits)
}

fn columns(matrix: Mat3A, numbers: [f32; 3]) -> [Row; 3] {
    [0, 1, 2].map(|index| row(matrix.col(index), numbers[index]))
}

/// In the layout that `flow_at` reads.
fn flow_rows(flow: &Flow, lattices: &[Stored]) -> [Row; ROWS_A_FLOW] {
    let mut rows = [[0; 4]; ROWS_A_FLOW];
    let mut set = |first: usize, new: &[Row]| rows[first..first + new.len()].copy_from_slice(new);
    if let Some(bounds) = flow.bounds {
        set(
            1,
            &[
                row(bounds.centre, bounds.region.radius),
                row(bounds.region.half_size, bounds.region.sharpness()),
            ],
        );
        set(3, &columns(bounds.to_local, [0.0; 3]));
    }
    let mut simple = |kind: f32, vector: Vec3A, numbers: [f32; 3]| {
        set(6, &[row(vector, 0.0), row(numbers, 0.0)]);
        kind
    };
    let kind = match flow.shape {
        Shape::Radial { speed, radius } => simple(1.0, Vec3A::ZERO, [speed, radius, 0.0]),
        Shape::Vortex { speed, radius, axis } => simple(2.0, axis, [speed, radius, 0.0]),
        Shape::Plume { speed, radius, axis, spread } => simple(3.0, axis, [speed, radius, spread]),
        Shape::Obstacle { repulsion, radius, onset } => {
            simple(4.0, onset, [repulsion, radius, 0.0])
        }
        Shape::Swirl { radius, velocity } => simple(5.0, velocity, [0.0, radius, 0.0]),
        Shape::Stream { velocity, waves, phases, depths } => {
            set(6, &[row(velocity, 0.0)]);
            set(7, &columns(waves, [0.0; 3]));
            set(10, &[row(phases, 0.0), row(depths, 0.0)]);
            6.0
        }
        Shape::Eddies(ref eddies) => find(lattices, &eddies.lattice).map_or(0.0, |stored| {
            set(6, &[row(eddies.offset, eddies.time)]);
            set(
                7,
                &columns(
                    eddies.to_lattice,
                    [stored.start as f32, eddies.lattice.spectrum().size as f32, 0.0],
                ),
            );
            set(10, &columns(eddies.to_velocity * RANGE * eddies.lattice.deviation(), [0.0; 3]));
            7.0
        }),
    };
    set(0, &[row(flow.origin, kind)]);
    rows
}

fn write(
    upload: ResMut<Upload>,
    buffers: Res<RenderAssets<GpuShaderBuffer>>,
    queue: Res<RenderQueue>,
) {
    let Upload { buffer, rows, lattices } = upload.into_inner();
    let Some(buffer) = buffer.and_then(|it| buffers.get(it)) else { return };
    queue.write_buffer(&buffer.buffer, 0, bytemuck::cast_slice(rows));
    for stored in lattices.iter_mut().filter(|it| !it.is_written) {
        let Some(lattice) = stored.lattice.upgrade() else { continue };
        let scale = f32::from(i16::MAX) / (RANGE * lattice.deviation());
        let samples: Vec<_> = lattice
            .velocities()
            .map(|it| (it * scale).round().extend(0.0).as_i16vec4().to_array())
            .collect();
        queue.write_buffer(
            &buffer.buffer,
            (stored.start * size_of::<Row>()) as u64,
            bytemuck::cast_slice(&samples),
        );
        stored.is_written = true;
    }
}
