//! Widgets that every panel uses.

use bevy::diagnostic::{DiagnosticPath, DiagnosticsStore};
use bevy_egui::egui::{self, Ui};

use crate::setting::Parameter;

pub fn slider(ui: &mut Ui, parameter: Parameter) {
    let name = parameter.name.rsplit('.').next().unwrap_or_default();
    let is_wide = *parameter.range.end() > 10.0 || *parameter.range.end() < 0.1;
    let is_extreme = *parameter.range.end() > 1e11 || *parameter.range.end() <= 1e-3;
    let mut slider = egui::Slider::new(parameter.value, parameter.range)
        .clamping(egui::SliderClamping::Edits)
        .logarithmic(is_wide)
        .smallest_positive(if is_extreme { 1e-9 } else { 1e-6 });
    if is_extreme {
        slider = slider.custom_formatter(|value, _| format!("{value:.2e}"));
    }
    ui.add(slider.text(name.replace('_', " ")));
}

/// A label, a diagnostic, the factor that gives its unit, its decimals, and that unit.
pub type Gauge = (&'static str, DiagnosticPath, f64, usize, &'static str);

pub fn gauges(ui: &mut Ui, diagnostics: &DiagnosticsStore, gauges: &[Gauge]) {
    egui::Grid::new("gauges").min_col_width(110.0).show(ui, |ui| {
        for (label, path, scale, decimals, unit) in gauges {
            let value = diagnostics.get(path).and_then(|it| it.smoothed());
            ui.label(*label);
            ui.monospace(format!("{:>7.decimals$} {unit}", value.unwrap_or_default() * scale));
            ui.end_row();
        }
    });
}
