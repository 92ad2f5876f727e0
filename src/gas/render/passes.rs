//! Draws one view's gas into a texture, once the opaque scene has given its depth.

use bevy::{
    camera::{MainPassResolutionOverride, Viewport},
    pbr::MeshViewBindGroup,
    prelude::*,
    render::{
        camera::ExtractedCamera,
        render_resource::*,
        renderer::{RenderContext, ViewQuery},
        view::ViewDepthTexture,
    },
};

use super::{
    pipelines::Pass,
    prepare::{Buffers, ViewGas},
};

type View = (
    &'static ViewGas,
    &'static ViewDepthTexture,
    &'static MeshViewBindGroup,
    &'static ExtractedCamera,
    Option<&'static MainPassResolutionOverride>,
);

pub fn draw(
    view: ViewQuery<View>,
    buffers: Res<Buffers>,
    cache: Res<PipelineCache>,
    mut context: RenderContext,
) {
    let (own, depth, bevy, camera, resolution) = view.into_inner();
    let [Some(light), Some(reach), Some(splat), _] =
        own.pipelines.map(|it| cache.get_render_pipeline(it))
    else {
        return;
    };
    let (Some(blobs), Some(gases), Some(order)) =
        (buffers.blobs.binding(), buffers.gases.binding(), buffers.order.buffer())
    else {
        return;
    };
    let [key, other, distances, scene] = [&own.light[0], &own.light[1], &own.reach, depth.view()]
        .map(|it| BindingResource::TextureView(it));
    let passes: [(_, &[BindingResource], &[&TextureView]); 3] = [
        (light, &[blobs.clone(), gases.clone()], &[&own.light[0], &own.light[1]]),
        (reach, &[scene], &[&own.reach]),
        (splat, &[blobs, gases, key, other, distances], &[&own.gas]),
    ];
    let viewport = Viewport::from_viewport_and_override(camera.viewport.as_ref(), resolution);

    for (pass, (pipeline, inputs, outputs)) in Pass::ALL.into_iter().zip(passes) {
        let entries: Vec<_> = inputs
            .iter()
            .cloned()
            .zip(0..)
            .map(|(resource, binding)| BindGroupEntry { binding, resource })
            .collect();
        let layout = cache.get_bind_group_layout(&pass.layout(depth.texture.sample_count() > 1));
        let inputs = context.render_device().create_bind_group("gas", &layout, &entries);
        let ops = Operations { load: LoadOp::Clear(default()), store: StoreOp::Store };
        let outputs: Vec<_> = outputs
            .iter()
            .map(|view| {
                Some(RenderPassColorAttachment {
                    view,
                    depth_slice: None,
                    resolve_target: None,
                    ops,
                })
            })
            .collect();

        let mut encoder = context.begin_tracked_render_pass(RenderPassDescriptor {
            label: Some("gas"),
            color_attachments: &outputs,
            ..default()
        });
        if let Some(viewport) = viewport.as_ref().filter(|_| pass != Pass::Light) {
            encoder.set_camera_viewport(viewport);
        }
        encoder.set_render_pipeline(pipeline);
        encoder.set_bind_group(0, &bevy.main, &bevy.main_offsets);
        encoder.set_bind_group(1, &bevy.binding_array, &[]);
        encoder.set_bind_group(2, &inputs, &[]);
        if pass == Pass::Splat {
            encoder.set_vertex_buffer(0, order.slice(..));
            encoder.draw(0..4, own.blobs.clone());
        } else {
            encoder.draw(0..3, 0..1);
        }
    }
}
