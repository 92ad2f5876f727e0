//! The terrain's panel: soil parameters and timings.

use bevy::{diagnostic::DiagnosticsStore, ecs::system::SystemParam, prelude::*};
use bevy_egui::egui::{self, Ui};

use super::{asset_file, widgets};
use crate::terrain::{Soil, SoilMap, Terrain, TerrainDiagnostics, TerrainGizmos};

type Soils = (NameOrEntity, &'static mut Soil, Option<&'static mut SoilMap>);

#[derive(SystemParam)]
pub(super) struct Panel<'w, 's> {
    terrains: Query<'w, 's, Soils, With<Terrain>>,
    diagnostics: Res<'w, DiagnosticsStore>,
    gizmos: Option<ResMut<'w, GizmoConfigStore>>,
    chosen_soil: Local<'s, usize>,
}

impl Panel<'_, '_> {
    pub fn show(&mut self, ui: &mut Ui) {
        self.show_costs(ui);
        widgets::gizmo_switch::<TerrainGizmos>(
            ui,
            &mut self.gizmos,
            "Show live tiles and contacts",
        );
        for (name, only_soil, map) in &mut self.terrains {
            ui.separator();
            ui.push_id(name.entity, |ui| {
                let Some(map) = map else {
                    ui.label(format!("Soil of {name}"));
                    return edit_soil(ui, only_soil);
                };
                ui.horizontal_wrapped(|ui| {
                    ui.label(format!("Soils of {name}"));
                    for (index, soil) in map.soils.iter().enumerate() {
                        let [r, g, b] = soil.look.color.to_u8_array_no_alpha();
                        let swatch = egui::RichText::new(format!("■ {index}"))
                            .color(egui::Color32::from_rgb(r, g, b));
                        ui.selectable_value(&mut *self.chosen_soil, index, swatch);
                    }
                });
                if *self.chosen_soil < map.soils.len() {
                    edit_soil(ui, map.map_unchanged(|it| &mut it.soils[*self.chosen_soil]));
                }
            });
        }
    }

    fn show_costs(&self, ui: &mut Ui) {
        widgets::gauges(
            ui,
            &self.diagnostics,
            &[
                ("Simulation", TerrainDiagnostics::SIMULATION_TIME, 1.0, 2, "ms"),
                ("Drawing (CPU)", TerrainDiagnostics::DRAWING_TIME, 1.0, 2, "ms"),
                ("Uploads", TerrainDiagnostics::UPLOADED_BYTES, 1e-3, 0, "kB"),
                ("Tracks", TerrainDiagnostics::TRACK_BYTES, 1e-6, 1, "MB"),
                ("Live tiles", TerrainDiagnostics::LIVE_TILES, 1.0, 0, ""),
                ("Slipping blocks", TerrainDiagnostics::SLIPPING_BLOCKS, 1.0, 0, ""),
                ("Particles", TerrainDiagnostics::PARTICLES, 1.0, 0, ""),
            ],
        );
    }
}

fn edit_soil(ui: &mut Ui, mut stored: Mut<Soil>) {
    let mut soil = stored.clone();
    ui.horizontal_wrapped(|ui| {
        ui.label("Reset to");
        for &(name, preset) in Soil::PRESETS {
            if ui.button(name.replace('_', " ")).clicked() {
                soil = preset();
            }
        }
    });
    asset_file::save_row(ui, "soils", &soil);
    sliders(ui, &mut soil, "");
    for (title, group) in [
        ("Imprint", "imprint"),
        ("Strength", "strength"),
        ("Slip", "slip"),
        ("Spray", "spray"),
        ("Air", "air"),
        ("Look", "look"),
        ("Sound", "sound"),
    ] {
        let header = egui::CollapsingHeader::new(title).default_open(group == "imprint");
        header.show(ui, |ui| {
            if group == "look" {
                widgets::color_picker(ui, &mut soil.look.color, "color");
                widgets::color_picker(ui, &mut soil.look.disturbed_color, "disturbed color");
            }
            sliders(ui, &mut soil, group);
        });
    }
    stored.set_if_neq(soil);
}

fn sliders(ui: &mut Ui, soil: &mut Soil, group: &str) {
    for parameter in soil.parameters() {
        let (own_group, name) = parameter.name.split_once('.').unwrap_or(("", parameter.name));
        if own_group == group && !name.ends_with("color") {
            widgets::slider(ui, parameter);
        }
    }
}
