//! Lays a view's gas over the scene, as one of its transparent things.

use bevy::{
    core_pipeline::core_3d::{Transparent3d, TransparentSortingInfo3d},
    ecs::{query::ROQueryItem, system::SystemParamItem},
    pbr::{SetMeshViewBindGroup, SetMeshViewBindingArrayBindGroup},
    prelude::*,
    render::{render_phase::*, render_resource::PipelineCache, view::ExtractedView},
};

use super::prepare::ViewGas;

pub type DrawGas =
    (SetItemPipeline, SetMeshViewBindGroup<0>, SetMeshViewBindingArrayBindGroup<1>, Cover);

pub fn queue(
    views: Query<(Entity, &ExtractedView, &ViewGas)>,
    mut phases: ResMut<ViewSortedRenderPhases<Transparent3d>>,
    (functions, cache): (Res<DrawFunctions<Transparent3d>>, Res<PipelineCache>),
) {
    for (entity, view, gas) in &views {
        let is_ready = gas.pipelines.iter().all(|it| cache.get_render_pipeline(*it).is_some());
        let Some(phase) = phases.get_mut(&view.retained_view_entity).filter(|_| is_ready) else {
            continue;
        };
        let [.., pipeline] = gas.pipelines;
        phase.add_transient(Transparent3d {
            sorting_info: TransparentSortingInfo3d::Sorted {
                mesh_center: gas.middle,
                depth_bias: 0.0,
            },
            // Bevy would batch it as a mesh if it had an entity with one.
            entity: (entity, Entity::PLACEHOLDER.into()),
            draw_function: functions.read().id::<DrawGas>(),
            pipeline,
            distance: 0.0,
            batch_range: 0..1,
            extra_index: PhaseItemExtraIndex::None,
            indexed: false,
        });
    }
}

pub struct Cover;

impl RenderCommand<Transparent3d> for Cover {
    type Param = ();
    type ViewQuery = Option<&'static ViewGas>;
    type ItemQuery = ();

    fn render<'w>(
        _: &Transparent3d,
        gas: ROQueryItem<'w, '_, Self::ViewQuery>,
        _: Option<()>,
        _: SystemParamItem<'w, '_, ()>,
        pass: &mut TrackedRenderPass<'w>,
    ) -> RenderCommandResult {
        let Some(gas) = gas else { return RenderCommandResult::Skip };
        pass.set_bind_group(2, &gas.composite, &[]);
        pass.draw(0..3, 0..1);
        RenderCommandResult::Success
    }
}
