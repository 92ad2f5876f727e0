//! Gas's panel: each emitter, and what it gives off.

use bevy::{diagnostic::DiagnosticsStore, ecs::system::SystemParam, prelude::*};
use bevy_egui::egui::Ui;

use super::{
    asset_file,
    widgets::{self, edit, number},
};
use crate::gas::{Gas, GasDiagnostics, GasEmitter, GasGizmos, GasSettings};

#[derive(SystemParam)]
pub(super) struct Panel<'w, 's> {
    gases: Query<'w, 's, (NameOrEntity, &'static mut Gas, Option<&'static mut GasEmitter>)>,
    settings: Res<'w, GasSettings>,
    diagnostics: Res<'w, DiagnosticsStore>,
    gizmos: Option<ResMut<'w, GizmoConfigStore>>,
    chosen: Local<'s, Option<Entity>>,
}

impl Panel<'_, '_> {
    pub fn show(&mut self, ui: &mut Ui) {
        widgets::gauges(
            ui,
            &self.diagnostics,
            &[
                ("Simulation", GasDiagnostics::SIMULATION_TIME, 1.0, 2, "ms"),
                ("Drawing (CPU)", GasDiagnostics::DRAWING_TIME, 1.0, 2, "ms"),
                ("Blobs", GasDiagnostics::BLOBS, 1.0, 0, ""),
                (
                    "Of those allowed",
                    GasDiagnostics::BLOBS,
                    100.0 / self.settings.max_blobs.max(1) as f64,
                    0,
                    "%",
                ),
            ],
        );
        widgets::gizmo_switch::<GasGizmos>(ui, &mut self.gizmos, "Show blobs");
        ui.separator();
        let all: Vec<_> = self.gases.iter().map(|it| (it.0.entity, it.0.to_string())).collect();
        let chosen = widgets::choose(ui, "source", &mut self.chosen, &all);
        let Some((_, gas, emitter)) = chosen.and_then(|it| self.gases.get_mut(it).ok()) else {
            ui.label("No entity has a Gas.");
            return;
        };
        edit(emitter, |emitter| {
            number(ui, "rate", &mut emitter.rate, 0.0..=20_000.0);
            number(ui, "size", &mut emitter.size, 1e-3..=20.0);
            number(ui, "mass", &mut emitter.mass, 0.0..=1e-3);
        });
        ui.separator();
        edit(Some(gas), |gas| {
            ui.horizontal(|ui| {
                Gas::PRESETS
                    .iter()
                    .copied()
                    .for_each(|(name, preset)| _ = ui.selectable_value(gas, preset(), name))
            });
            asset_file::save_row(ui, "gases", gas);
            widgets::color_picker(ui, &mut gas.color, "color");
            widgets::color_picker(ui, &mut gas.emission_color, "emission color");
            gas.parameters()
                .into_iter()
                .filter(|it| !it.name.ends_with("color"))
                .for_each(|it| widgets::slider(ui, it));
        });
    }
}
