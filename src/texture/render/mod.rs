//! Draws programs, as WGSL on Bevy's PBR material.

mod material;
mod shaders;
mod systems;
mod wgsl;

use bevy::{
    prelude::*,
    render::{Render, RenderApp, RenderSystems},
};

use super::{ProceduralMaterial, TextureSystems};
use crate::{inheritance, startup};

pub fn plugin(app: &mut App) {
    if !startup::draws(app) {
        return;
    }
    let shaders = shaders::Shaders::default();
    app.sub_app_mut(RenderApp)
        .insert_resource(shaders.progress())
        .add_systems(Render, shaders::watch.in_set(RenderSystems::Cleanup));
    app.add_plugins(startup::material::<material::ProgramMaterial>)
        .insert_resource(shaders)
        .init_resource::<systems::Looks>()
        .add_observer(systems::strip)
        .add_systems(
            PostUpdate,
            (inheritance::hand_down::<ProceduralMaterial, (), ()>, systems::apply)
                .chain()
                .in_set(TextureSystems::Apply),
        );
}
