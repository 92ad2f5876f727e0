//! Draws plants as instances, which grow and sway on the GPU.

mod culling;
pub mod gizmos;
mod material;
pub mod parts;
mod slots;
mod sway;

use bevy::{
    asset::embedded_asset, camera::visibility::VisibilitySystems, pbr::PbrPlugin, prelude::*,
    render::RenderApp, shader::load_shader_library,
};

use super::{PlantSystems, scene::systems::Nursery};

pub fn plugin(app: &mut App) {
    app.init_resource::<parts::PlantSettings>().register_type::<parts::PlantSettings>();
    if app.get_sub_app(RenderApp).is_none() || !app.is_plugin_added::<PbrPlugin>() {
        return;
    }
    load_shader_library!(app, "shaders/state.wgsl");
    load_shader_library!(app, "shaders/surface.wgsl");
    embedded_asset!(app, "shaders/plant.wgsl");
    embedded_asset!(app, "shaders/sway.wgsl");
    app.world_mut().resource_mut::<Nursery>().maker = Some(material::mesh);
    app.add_plugins((
        MaterialPlugin::<material::PlantMaterial>::default(),
        sway::plugin,
        culling::plugin,
        gizmos::plugin,
    ))
    .init_resource::<slots::Slots>()
    .init_resource::<material::Wardrobe>()
    .add_observer(parts::undress)
    .add_systems(
        PostUpdate,
        (culling::switch, parts::dress, material::provide).chain().in_set(PlantSystems::Draw),
    )
    .add_systems(
        PostUpdate,
        parts::place.after(TransformSystems::Propagate).before(VisibilitySystems::CheckVisibility),
    );
}
