//! Draws gas by the light model of Appendix B.
//!
//! The main world works out how blobs shade each other (`shadowing`, `batch`). Each view then sorts
//! them (`prepare`) and takes three passes (`passes`): one lights each blob, one finds how far each
//! pixel sees, and one blends the blobs' integrals along those rays. `composite` lays that over the scene.

mod batch;
mod composite;
pub mod gizmos;
mod lights;
mod passes;
mod pipelines;
mod prepare;
mod shadowing;

use bevy::{
    asset::embedded_asset,
    camera::visibility::VisibilitySystems,
    core_pipeline::{
        Core3d, Core3dSystems,
        core_3d::{
            Transparent3d, main_opaque_pass_3d, main_transparent_pass_3d,
            prepare_core_3d_depth_textures,
        },
    },
    pbr::{MeshPipelineSystems, main_transmissive_pass_3d},
    prelude::*,
    render::{
        GpuResourceAppExt, Render, RenderApp, RenderStartup, RenderSystems,
        render_phase::AddRenderCommand, render_resource::SpecializedRenderPipelines,
    },
    shader::load_shader_library,
};

pub use self::batch::Look;
use super::{GasEmitter, GasSculpture, GasSystems};
use crate::startup;

pub fn plugin(app: &mut App) {
    if !startup::draws(app) {
        return;
    }
    load_shader_library!(app, "shaders/blobs.wgsl");
    embedded_asset!(app, "shaders/light.wgsl");
    embedded_asset!(app, "shaders/reach.wgsl");
    embedded_asset!(app, "shaders/splat.wgsl");
    embedded_asset!(app, "shaders/composite.wgsl");
    app.register_required_components::<GasEmitter, Visibility>()
        .register_required_components::<GasSculpture, Visibility>()
        .init_resource::<batch::Batch>()
        .add_systems(
            PostUpdate,
            batch::fill
                .in_set(GasSystems::Draw)
                .after(VisibilitySystems::VisibilityPropagate)
                .after(VisibilitySystems::UpdateFrusta),
        )
        .add_plugins(gizmos::plugin);
    app.sub_app_mut(RenderApp)
        .init_resource::<batch::Batch>()
        .init_gpu_resource::<prepare::Buffers>()
        .init_gpu_resource::<SpecializedRenderPipelines<pipelines::Pipelines>>()
        .add_render_command::<Transparent3d, composite::DrawGas>()
        .add_systems(RenderStartup, pipelines::init.after(MeshPipelineSystems))
        .add_systems(ExtractSchedule, batch::extract)
        .add_systems(
            Render,
            (
                prepare::allow_reading_depth
                    .in_set(RenderSystems::Prepare)
                    .before(prepare_core_3d_depth_textures),
                (prepare::prepare_views, composite::queue).chain().in_set(RenderSystems::Queue),
            ),
        )
        .add_systems(
            Core3d,
            passes::draw
                .in_set(Core3dSystems::MainPass)
                .after(main_opaque_pass_3d)
                .after(main_transmissive_pass_3d)
                .before(main_transparent_pass_3d),
        );
}
