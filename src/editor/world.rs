//! The world's panel: saving and loading, and every switch for gizmos.

use bevy::{ecs::system::SystemParam, prelude::*};
use bevy_egui::egui::{self, Ui};

use super::widgets::gizmo_switch;
use crate::{
    gas::GasGizmos,
    plant::PlantGizmos,
    save::{LoadWorld, SaveError, SaveWorld, WorldLoaded, WorldSaved},
    skin::SkinGizmos,
    sound::SoundGizmos,
    terrain::TerrainGizmos,
    wind::WindGizmos,
};

#[derive(Resource)]
pub(super) struct SaveFile {
    path: String,
    /// How the last save or load went, whoever asked for it.
    notice: String,
}

pub fn plugin(app: &mut App) {
    let failure = |error: &SaveError| format!("Failed: {error}");
    app.insert_resource(SaveFile { path: "world.loam".to_owned(), notice: String::new() })
        .add_observer(move |saved: On<WorldSaved>, mut file: ResMut<SaveFile>| {
            file.notice = saved
                .result
                .as_ref()
                .map_or_else(failure, |it| format!("Saved {} kB", it.len().div_ceil(1000)));
        })
        .add_observer(move |loaded: On<WorldLoaded>, mut file: ResMut<SaveFile>| {
            file.notice = loaded.result.as_ref().map_or_else(failure, |_| "Loaded".to_owned());
        });
}

#[derive(SystemParam)]
pub(super) struct Panel<'w, 's> {
    commands: Commands<'w, 's>,
    file: ResMut<'w, SaveFile>,
    gizmos: Option<ResMut<'w, GizmoConfigStore>>,
}

impl Panel<'_, '_> {
    pub fn show(&mut self, ui: &mut Ui) {
        ui.separator();
        ui.horizontal(|ui| {
            ui.add(egui::TextEdit::singleline(&mut self.file.path).desired_width(220.0));
            if ui.button("Save").clicked() {
                self.commands.trigger(SaveWorld::to_file(self.file.path.trim()));
            }
            if ui.button("Load").clicked() {
                self.commands.trigger(LoadWorld::from_file(self.file.path.trim()));
            }
        });
        ui.add(egui::Label::new(&self.file.notice).wrap());
        ui.separator();
        gizmo_switch::<TerrainGizmos>(ui, &mut self.gizmos, "Live tiles and contacts");
        gizmo_switch::<WindGizmos>(ui, &mut self.gizmos, "Wind probes");
        gizmo_switch::<GasGizmos>(ui, &mut self.gizmos, "Blobs of gas");
        gizmo_switch::<PlantGizmos>(ui, &mut self.gizmos, "Bounds of plants");
        gizmo_switch::<SkinGizmos>(ui, &mut self.gizmos, "Directions of skins");
        gizmo_switch::<SoundGizmos>(ui, &mut self.gizmos, "Paths of sound");
    }
}
