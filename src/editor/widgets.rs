//! Widgets that every panel uses.

use bevy::{
    diagnostic::{DiagnosticPath, DiagnosticsStore},
    prelude::*,
};
use bevy_egui::egui::{self, Ui};
use egui_plot::Plot;

use crate::setting::Parameter;

pub fn slider(ui: &mut Ui, parameter: Parameter) {
    let name = parameter.name.rsplit('.').next().unwrap_or_default();
    let is_wide = *parameter.range.end() > 10.0 || *parameter.range.end() < 0.1;
    let is_extreme = *parameter.range.end() > 1e11 || *parameter.range.end() <= 1e-3;
    let mut slider = egui::Slider::new(parameter.value, parameter.range)
        .clamping(egui::SliderClamping::Edits)
        .logarithmic(is_wide)
        .smallest_positive(if is_extreme { 1e-11 } else { 1e-6 });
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

pub fn color_picker(ui: &mut Ui, color: &mut Srgba, label: &str) {
    ui.horizontal(|ui| {
        let mut bytes = color.to_u8_array_no_alpha();
        if ui.color_edit_button_srgb(&mut bytes).changed() {
            *color = Srgba::from_u8_array_no_alpha(bytes);
        }
        ui.label(label);
    });
}

/// A slider for a number that has no table of ranges.
pub fn number(
    ui: &mut Ui,
    name: &'static str,
    value: &mut f32,
    range: std::ops::RangeInclusive<f32>,
) {
    slider(ui, Parameter { name, value, range });
}

/// Edits a copy, so that only a true change marks the component as changed.
pub fn edit<T: Clone + PartialEq>(stored: Option<Mut<T>>, show: impl FnOnce(&mut T)) {
    if let Some(mut stored) = stored {
        let mut copy = stored.clone();
        show(&mut copy);
        stored.set_if_neq(copy);
    }
}

/// A list from which to choose one. The first is chosen until another is.
pub fn choose<T: Copy + PartialEq>(
    ui: &mut Ui,
    label: &str,
    chosen: &mut Option<T>,
    all: &[(T, String)],
) -> Option<T> {
    let (entity, name) = all.iter().find(|it| Some(it.0) == *chosen).or(all.first())?;
    *chosen = Some(*entity);
    egui::ComboBox::from_label(label).selected_text(name).show_ui(ui, |ui| {
        all.iter().for_each(|(entity, name)| _ = ui.selectable_value(chosen, Some(*entity), name));
    });
    *chosen
}

/// A checkbox for a group of gizmos.
pub fn gizmo_switch<T: GizmoConfigGroup>(
    ui: &mut Ui,
    store: &mut Option<ResMut<GizmoConfigStore>>,
    label: &str,
) {
    if let Some((config, _)) = store.as_mut().and_then(|it| it.get_config_mut::<T>()) {
        ui.checkbox(&mut config.enabled, label);
    }
}

/// A plot that stays as it is laid out.
pub fn plot(name: &'static str) -> Plot<'static> {
    let plot = Plot::new(name).width(310.0).height(125.0).y_axis_min_width(30.0);
    plot.allow_drag(false).allow_zoom(false).allow_scroll(false).allow_boxed_zoom(false)
}
