//! Plots of the milliseconds that each plugin has taken lately.

use std::collections::VecDeque;

use bevy::{diagnostic::DiagnosticsStore, prelude::*};
use bevy_egui::egui::{self, Color32, Ui};
use egui_plot::Line;

use super::{EditorPanel, widgets};

const FRAMES: usize = 240;

/// Its name in diagnostic paths, its panel and its colour.
const PLUGINS: [(&str, EditorPanel, Color32); 8] = [
    ("terrain", EditorPanel::Terrain, Color32::from_rgb(251, 191, 36)),
    ("wind", EditorPanel::Wind, Color32::from_rgb(56, 189, 248)),
    ("gas", EditorPanel::Gas, Color32::from_rgb(203, 213, 225)),
    ("plant", EditorPanel::Plant, Color32::from_rgb(132, 204, 22)),
    ("texture", EditorPanel::Texture, Color32::from_rgb(251, 113, 133)),
    ("skin", EditorPanel::Skin, Color32::from_rgb(45, 212, 191)),
    ("sound", EditorPanel::Sound, Color32::from_rgb(192, 132, 252)),
    ("links", EditorPanel::World, Color32::from_rgb(249, 115, 22)),
];

/// For each of the last frames, and each plugin.
#[derive(Resource, Default)]
pub struct Costs(VecDeque<[f64; PLUGINS.len()]>);

/// Time on other threads holds no frame up, and is left out.
pub fn record(diagnostics: Res<DiagnosticsStore>, mut costs: ResMut<Costs>) {
    let mut frame = [0.0; PLUGINS.len()];
    for diagnostic in diagnostics.iter() {
        let mut path = diagnostic.path().components();
        if let (Some("loam"), Some(plugin), Some("simulation_time" | "drawing_time")) =
            (path.next(), path.next(), path.next())
            && let Some(index) = PLUGINS.iter().position(|it| it.0 == plugin)
        {
            frame[index] += diagnostic.value().unwrap_or_default();
        }
    }
    if costs.0.len() == FRAMES {
        costs.0.pop_front();
    }
    costs.0.push_back(frame);
}

impl Costs {
    /// That of the panel's plugin, or of them all for the world's.
    pub fn show(&self, ui: &mut Ui, panel: EditorPanel) {
        let is_all = panel == EditorPanel::World;
        let shown = || PLUGINS.iter().enumerate().filter(|it| is_all || it.1.1 == panel);
        widgets::plot("costs")
            .width(ui.available_width())
            .height(if is_all { 150.0 } else { 56.0 })
            .show_axes([false, is_all])
            .show_grid([false, true])
            .show_x(false)
            .include_x(FRAMES as f64)
            .include_y(0.0)
            .include_y(0.2)
            .y_axis_formatter(|mark, _| format!("{:.1} ms", mark.value))
            .show(ui, |plot| {
                for (index, (name, _, color)) in shown() {
                    let points =
                        self.0.iter().enumerate().map(|(frame, it)| [frame as f64, it[index]]);
                    plot.line(Line::new(*name, Vec::from_iter(points)).color(*color));
                }
            });
        let mean = |index: usize| {
            self.0.iter().map(|it| it[index]).sum::<f64>() / self.0.len().max(1) as f64
        };
        if let Some((index, _)) = shown().next().filter(|_| !is_all) {
            let most = self.0.iter().map(|it| it[index]).fold(0.0, f64::max);
            ui.small(format!(
                "The last {FRAMES} frames: {:.2} ms each, and {most:.2} ms at most",
                mean(index)
            ));
            return;
        }
        egui::Grid::new("legend").min_col_width(60.0).show(ui, |ui| {
            for (index, (name, _, color)) in shown() {
                ui.colored_label(*color, *name);
                ui.monospace(format!("{:5.2} ms", mean(index)));
                if index % 2 == 1 {
                    ui.end_row();
                }
            }
            ui.strong("all");
            ui.monospace(format!("{:5.2} ms", (0..PLUGINS.len()).map(mean).sum::<f64>()));
        });
    }
}
