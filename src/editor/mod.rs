//! egui panels for tuning a running game.

mod terrain;

use bevy::prelude::*;
use bevy_egui::{EguiContexts, EguiPlugin, EguiPrimaryContextPass, egui};

/// Shows a window with the parameters and costs of each plugin. Adds `EguiPlugin` if it is missing.
#[derive(Default)]
pub struct LoamEditorPlugin;

/// The state of the editor's window.
#[derive(Resource, Reflect, Debug, Clone)]
#[reflect(Resource)]
#[non_exhaustive]
pub struct LoamEditor {
    /// Whether the window is shown.
    pub open: bool,
}

impl Plugin for LoamEditorPlugin {
    fn build(&self, app: &mut App) {
        if !app.is_plugin_added::<EguiPlugin>() {
            app.add_plugins(EguiPlugin::default());
        }
        app.insert_resource(LoamEditor { open: true }).add_systems(EguiPrimaryContextPass, show);
    }
}

fn show(mut contexts: EguiContexts, mut editor: ResMut<LoamEditor>, mut terrain: terrain::Panel) {
    let Ok(context) = contexts.ctx_mut() else { return };
    egui::Window::new("Loam")
        .open(&mut editor.open)
        .anchor(egui::Align2::RIGHT_TOP, [-12.0, 12.0])
        .resizable(false)
        .show(context, |ui| terrain.show(ui));
}
