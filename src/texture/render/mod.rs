//! Draws programs, as WGSL on Bevy's PBR material.

mod material;
mod shaders;
mod systems;
mod wgsl;

use bevy::{
    pbr::PbrPlugin,
    prelude::*,
    render::{Render, RenderApp, RenderSystems},
};

use super::TextureSystems;

pub fn plugin(app: &mut App) {
    if app.get_sub_app(RenderApp).is_none() || !app.is_plugin_added::<PbrPlugin>() {
        return;
    }
    let shaders = shaders::Shaders::default();
    app.sub_app_mut(RenderApp)
        .insert_resource(shaders.progress())
        .add_systems(Render, shaders::watch.in_set(RenderSystems::Cleanup));
    app.add_plugins(MaterialPlugin::<material::ProgramMaterial>::default())
        .insert_resource(shaders)
        .init_resource::<systems::Looks>()
        .add_observer(systems::strip)
        .add_systems(PostUpdate, systems::apply.in_set(TextureSystems::Apply));
}
