//! Writes rectangles into textures. Changing an `Image` asset would send all of it again.

use std::{ops::Range, sync::atomic::Ordering::Relaxed};

use bevy::{
    prelude::*,
    render::{
        MainWorld, Render, RenderApp, RenderSystems,
        render_asset::RenderAssets,
        render_resource::{Extent3d, Origin3d, TexelCopyBufferLayout, TexelCopyTextureInfo},
        renderer::RenderQueue,
        texture::GpuImage,
    },
};
use bytemuck::Pod;

use crate::terrain::diagnostics::Tally;

/// Writes that are on their way to the GPU. Both worlds have one.
#[derive(Resource, Default)]
pub(super) struct Uploads {
    writes: Vec<Write>,
    bytes: Vec<u8>,
}

struct Write {
    image: AssetId<Image>,
    corner: UVec2,
    size: UVec2,
    bytes: Range<usize>,
}

impl Uploads {
    /// Queues equally long rows of texels, the first of which starts at `corner`.
    pub fn write<'a, T: Pod>(
        &mut self,
        image: &Handle<Image>,
        corner: UVec2,
        rows: impl Iterator<Item = &'a [T]>,
    ) {
        let (start, mut size) = (self.bytes.len(), UVec2::ZERO);
        for row in rows {
            self.bytes.extend_from_slice(bytemuck::cast_slice(row));
            size = UVec2::new(row.len() as u32, size.y + 1);
        }
        if size.min_element() > 0 {
            self.writes.push(Write {
                image: image.id(),
                corner,
                size,
                bytes: start..self.bytes.len(),
            });
        }
    }
}

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<Uploads>();
    app.sub_app_mut(RenderApp)
        .init_resource::<Uploads>()
        .add_systems(ExtractSchedule, extract)
        .add_systems(Render, flush.in_set(RenderSystems::PrepareResources));
}

fn extract(mut main_world: ResMut<MainWorld>, mut uploads: ResMut<Uploads>) {
    uploads.writes.clear();
    uploads.bytes.clear();
    std::mem::swap(&mut *uploads, &mut *main_world.resource_mut::<Uploads>());
    main_world.resource::<Tally>().uploaded_bytes.fetch_add(uploads.bytes.len() as u64, Relaxed);
}

fn flush(uploads: Res<Uploads>, images: Res<RenderAssets<GpuImage>>, queue: Res<RenderQueue>) {
    for write in &uploads.writes {
        let Some(image) = images.get(write.image) else { continue };
        queue.write_texture(
            TexelCopyTextureInfo {
                origin: Origin3d { x: write.corner.x, y: write.corner.y, z: 0 },
                ..image.texture.as_image_copy()
            },
            &uploads.bytes[write.bytes.clone()],
            TexelCopyBufferLayout {
                bytes_per_row: Some(write.bytes.len() as u32 / write.size.y),
                ..default()
            },
            Extent3d { width: write.size.x, height: write.size.y, depth_or_array_layers: 1 },
        );
    }
}
