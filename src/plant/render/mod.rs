//! Draws plants as instances, which grow and sway on the GPU.

mod culling;
pub mod gizmos;
pub mod levels;
mod material;
pub mod parts;
mod slots;
pub mod styles;
mod sway;

use bevy::{
    asset::embedded_asset, camera::visibility::VisibilitySystems, prelude::*,
    render::renderer::RenderDevice, shader::load_shader_library,
};

use super::{PlantSystems, scene::systems::Nursery};
use crate::startup;

pub fn plugin(app: &mut App) {
    app.init_resource::<levels::PlantSettings>().register_type::<levels::PlantSettings>();
    if !startup::draws(app) {
        return;
    }
    load_shader_library!(app, "shaders/state.wgsl");
    load_shader_library!(app, "shaders/surface.wgsl");
    embedded_asset!(app, "shaders/plant.wgsl");
    embedded_asset!(app, "shaders/sway.wgsl");
    app.world_mut().resource_mut::<Nursery>().maker = Some(material::mesh);
    app.add_plugins((
        startup::material::<material::PlantMaterial>,
        sway::plugin,
        culling::plugin,
        gizmos::plugin,
    ))
    .init_resource::<slots::Slots>()
    .init_resource::<material::Wardrobe>()
    .add_observer(parts::undress)
    .add_systems(PreStartup, require_storage_buffers)
    .add_systems(
        PostUpdate,
        (culling::switch, parts::dress, material::provide).chain().in_set(PlantSystems::Draw),
    )
    .add_systems(
        PostUpdate,
        levels::place.after(TransformSystems::Propagate).before(VisibilitySystems::CheckVisibility),
    );
}

/// WebGL2 has none, and a pipeline that binds one would quit the app.
fn require_storage_buffers(device: Res<RenderDevice>, mut nursery: ResMut<Nursery>) {
    if device.limits().max_storage_buffers_per_shader_stage == 0 {
        warn!("plants are not drawn, as this GPU has no storage buffers");
        nursery.maker = None;
    }
}
