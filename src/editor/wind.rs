//! The wind's panel: its sources, and the spectrum of their turbulence.

use bevy::{diagnostic::DiagnosticsStore, ecs::system::SystemParam, prelude::*};
use bevy_egui::egui::{self, Color32, Ui};
use egui_plot::{GridMark, Line, Points};

use super::widgets::{self, edit, number};
use crate::wind::{
    RadialWind, Spectrum, Turbulence, Updraft, Vortex, Wake, Wind, WindDiagnostics, WindGizmos,
    WindObstacle, WindQuery,
};

type Sources = AnyOf<(
    &'static mut Wind,
    &'static mut Turbulence,
    &'static mut RadialWind,
    &'static mut Vortex,
    &'static mut Updraft,
    &'static mut WindObstacle,
    &'static mut Wake,
)>;

#[derive(SystemParam)]
pub(super) struct Panel<'w, 's> {
    sources: Query<'w, 's, (NameOrEntity, Sources)>,
    wind: WindQuery<'w>,
    diagnostics: Res<'w, DiagnosticsStore>,
    gizmos: Option<ResMut<'w, GizmoConfigStore>>,
    chosen: Local<'s, Option<Entity>>,
    /// The last lattice that was measured.
    measured: Local<'s, Option<(Spectrum, Vec<f32>)>>,
}

impl Panel<'_, '_> {
    pub fn show(&mut self, ui: &mut Ui) {
        widgets::gauges(
            ui,
            &self.diagnostics,
            &[
                ("Simulation", WindDiagnostics::SIMULATION_TIME, 1.0, 2, "ms"),
                ("Flows", WindDiagnostics::FLOWS, 1.0, 0, ""),
                ("Lattices", WindDiagnostics::LATTICE_BYTES, 1e-6, 1, "MB"),
            ],
        );
        widgets::gizmo_switch::<WindGizmos>(ui, &mut self.gizmos, "Show probes");
        ui.separator();
        let mut all: Vec<_> = self.sources.iter().collect();
        // Those with a spectrum to plot come first.
        all.sort_by_key(|(_, (wind, turbulence, ..))| (wind.is_none(), turbulence.is_none()));
        let all: Vec<_> = all.iter().map(|it| (it.0.entity, it.0.to_string())).collect();
        let chosen = widgets::choose(ui, "source", &mut self.chosen, &all);
        let Some((_, (wind, turbulence, radial, vortex, updraft, obstacle, wake))) =
            chosen.and_then(|it| self.sources.get_mut(it).ok())
        else {
            ui.label("No entity makes wind.");
            return;
        };

        let mut spectrum = wind.as_ref().map(|_| Spectrum::default());
        edit(wind, |it| show_wind(ui, it));
        let sized = |ui: &mut Ui, title: &str, speed: &mut f32, radius: &mut f32| {
            ui.strong(title);
            ui.add(
                egui::Slider::new(speed, -30.0..=30.0)
                    .clamping(egui::SliderClamping::Edits)
                    .text("speed"),
            );
            number(ui, "radius", radius, 0.01..=50.0);
        };
        edit(radial, |it| sized(ui, "Radial", &mut it.speed, &mut it.radius));
        edit(vortex, |it| sized(ui, "Vortex", &mut it.speed, &mut it.radius));
        edit(updraft, |it| sized(ui, "Updraft", &mut it.speed, &mut it.radius));
        edit(obstacle, |it| sized(ui, "Obstacle", &mut it.repulsion, &mut it.radius));
        edit(wake, |it| {
            ui.strong("Wake");
            number(ui, "strength", &mut it.strength, 0.0..=2.0);
            number(ui, "lifetime", &mut it.lifetime, 0.1..=20.0);
        });
        edit(turbulence, |it| {
            show_turbulence(ui, it);
            spectrum = Some(it.spectrum.clone());
        });
        spectrum.into_iter().for_each(|it| self.plot(ui, it));
    }

    fn plot(&mut self, ui: &mut Ui, spectrum: Spectrum) {
        if self.measured.as_ref().is_none_or(|it| it.0 != spectrum) {
            *self.measured =
                self.wind.lattice(&spectrum).map(|it| (spectrum.clone(), it.shell_energies()));
        }
        let point = |(wavenumber, energy): (f32, f32)| {
            (energy > 1e-9).then(|| [wavenumber, energy].map(|it| f64::from(it).log10()))
        };
        let asked = (8..=4 * spectrum.size.min(64))
            .map(|it| it as f32 / 8.0)
            .map(|it| (it, spectrum.energy(it)));
        let measured = self
            .measured
            .iter()
            .flat_map(|it| it.1.iter().enumerate().skip(1).map(|(shell, it)| (shell as f32, *it)));
        let marks = |_| {
            [1.0, 2.0, 4.0, 8.0, 16.0, 32.0]
                .map(|it: f64| GridMark { value: it.log10(), step_size: 1.0 })
                .to_vec()
        };
        ui.label("Energy against wavenumber: asked, and in the lattice");
        widgets::plot("energy")
            .x_grid_spacer(marks)
            .x_axis_formatter(|mark, _| format!("{:.0}", 10_f64.powf(mark.value)))
            .y_axis_formatter(|mark, _| format!("{:.3}", 10_f64.powf(mark.value)))
            .show_x(false)
            .show_y(false)
            .show(ui, |plot| {
                plot.line(
                    Line::new("", asked.filter_map(point).collect::<Vec<_>>())
                        .color(Color32::from_rgb(56, 189, 248)),
                );
                plot.points(
                    Points::new("", measured.filter_map(point).collect::<Vec<_>>())
                        .radius(2.5)
                        .color(Color32::from_rgb(251, 191, 36)),
                );
            });
    }
}

fn show_wind(ui: &mut Ui, wind: &mut Wind) {
    ui.horizontal(|ui| {
        ui.strong("Wind");
        for (name, force) in [("light air", 1.0), ("breeze", 3.0), ("strong", 6.0), ("gale", 8.0)] {
            if ui.button(name).clicked() {
                *wind = Wind::beaufort(force).toward(wind.velocity.normalize_or(Vec3::X));
            }
        }
    });
    let (mut force, mut heading) = (
        ops::powf(wind.velocity.length() / 0.836, 2.0 / 3.0),
        wind.velocity.xz().to_angle().to_degrees(),
    );
    let has_turned = ui
        .add(egui::Slider::new(&mut heading, -180.0..=180.0).suffix("°").text("heading"))
        .changed();
    if ui
        .add(
            egui::Slider::new(&mut force, 0.1..=12.0)
                .clamping(egui::SliderClamping::Edits)
                .text("Beaufort"),
        )
        .changed()
        || has_turned
    {
        wind.velocity = Wind::beaufort(force)
            .toward(Vec2::from_angle(heading.to_radians()).extend(0.0).xzy())
            .velocity;
    }
    number(ui, "gustiness", &mut wind.gustiness, 0.0..=1.0);
    number(ui, "gust length", &mut wind.gust_length, 1.0..=500.0);
    number(ui, "turbulence", &mut wind.turbulence, 0.0..=1.0);
    number(ui, "eddy size", &mut wind.eddy_size, 0.01..=50.0);
}

fn show_turbulence(ui: &mut Ui, turbulence: &mut Turbulence) {
    ui.strong("Turbulence");
    number(ui, "speed", &mut turbulence.speed, 0.0..=20.0);
    for (name, spacing) in
        ["spacing x", "spacing y", "spacing z"].into_iter().zip(turbulence.spacing.as_mut())
    {
        number(ui, name, spacing, 0.001..=20.0);
    }
    number(ui, "time spacing", &mut turbulence.time_spacing, 0.01..=20.0);
    let spectrum = &mut turbulence.spectrum;
    let highest = (spectrum.size / 2).saturating_sub(1).max(1) as f32;
    ui.add(
        egui::Slider::new(&mut spectrum.inertial_wavenumber, 1.0..=highest)
            .clamping(egui::SliderClamping::Edits)
            .text("inertial wavenumber"),
    );
    number(ui, "temporal spread", &mut spectrum.temporal_spread, 0.0..=2.0);
    ui.add(egui::DragValue::new(&mut spectrum.seed).prefix("seed "));
}
