//! Sound's panel: strike a body, see what it sounds like, and tune its material.

use bevy::{diagnostic::DiagnosticsStore, ecs::system::SystemParam, prelude::*};
use bevy_egui::egui::{self, Ui};

use super::{asset_file, sound_plots::Plots, widgets};
use crate::sound::{
    Prototype, SoundDiagnostics, SoundGizmos, SoundMaterial, SoundSettings, Strike, Tuner, Tuning,
};

type Bodies<'w, 's> = Query<'w, 's, (NameOrEntity, &'static mut SoundMaterial)>;

#[derive(SystemParam)]
pub(super) struct Panel<'w, 's> {
    /// The tuner reads the materials that the panel edits.
    bodies: ParamSet<'w, 's, (Bodies<'static, 'static>, Tuner<'static, 'static>)>,
    transforms: Query<'w, 's, &'static GlobalTransform>,
    settings: ResMut<'w, SoundSettings>,
    commands: Commands<'w, 's>,
    diagnostics: Res<'w, DiagnosticsStore>,
    gizmos: Option<ResMut<'w, GizmoConfigStore>>,
    mallet: Local<'s, Mallet>,
}

struct Mallet {
    body: Option<Entity>,
    /// Along the longest side of the body, and then across it, from 0 to 1.
    place: [f32; 2],
    /// In N·s.
    impulse: f32,
    /// With what they were made from.
    plots: Option<(Tuning, Vec3, Vec3, Plots)>,
}

impl Default for Mallet {
    fn default() -> Self {
        Self { body: None, place: [0.15, 0.4], impulse: 0.3, plots: None }
    }
}

impl Panel<'_, '_> {
    pub fn show(&mut self, ui: &mut Ui) {
        widgets::gauges(
            ui,
            &self.diagnostics,
            &[
                ("Simulation", SoundDiagnostics::SIMULATION_TIME, 1.0, 2, "ms"),
                ("Mixing", SoundDiagnostics::MIXING_TIME, 1.0, 2, "ms"),
                ("Voices", SoundDiagnostics::VOICES, 1.0, 0, ""),
                ("Paths", SoundDiagnostics::PATHS, 1.0, 0, ""),
            ],
        );
        let mut settings = self.settings.clone();
        let volume = egui::Slider::new(&mut settings.volume_db, -60.0..=20.0)
            .clamping(egui::SliderClamping::Edits);
        ui.add(volume.suffix(" dB").text("master volume"));
        self.settings.set_if_neq(settings);
        widgets::gizmo_switch::<SoundGizmos>(ui, &mut self.gizmos, "Show paths");
        ui.separator();
        match self.choose_body(ui) {
            Some(body) => self.show_mallet(ui, body),
            None => _ = ui.label("No entity has a SoundMaterial."),
        }
    }

    fn choose_body(&mut self, ui: &mut Ui) -> Option<Entity> {
        let mut bodies = self.bodies.p0();
        // Until one is picked, it shows the body that has the most to show.
        let ringing =
            || bodies.iter().min_by(|a, b| a.1.stiffness_damping.total_cmp(&b.1.stiffness_damping));
        let offered = self
            .mallet
            .body
            .filter(|it| bodies.contains(*it))
            .or_else(|| Some(ringing()?.0.entity))?;
        let mut chosen = offered;
        egui::ComboBox::from_label("body")
            .selected_text(bodies.get(chosen).ok()?.0.to_string())
            .show_ui(ui, |ui| {
                for (name, _) in &bodies {
                    ui.selectable_value(&mut chosen, name.entity, name.to_string());
                }
            });

        let mut stored = bodies.get_mut(chosen).ok()?.1;
        let mut material = stored.clone();
        ui.horizontal(|ui| {
            for &(name, preset) in SoundMaterial::PRESETS {
                ui.selectable_value(&mut material, preset(), name);
            }
        });
        asset_file::save_row(ui, "sounds", &material);
        ui.collapsing("Material", |ui| {
            material.parameters().into_iter().for_each(|it| widgets::slider(ui, it))
        });
        if stored.set_if_neq(material) || chosen != offered {
            self.mallet.body = Some(chosen);
        }
        Some(chosen)
    }

    fn show_mallet(&mut self, ui: &mut Ui, body: Entity) {
        let (mallet, mut tuner) = (&mut *self.mallet, self.bodies.p1());
        let place = |entity| self.transforms.get(entity).map(GlobalTransform::translation).ok();
        let part = tuner.part_near(body, place(body).unwrap_or_default(), place);
        let (Some(tuning), Ok(transform)) = (tuner.tuning(part), self.transforms.get(part)) else {
            ui.label("It has no collider or outline, or an invalid setting.");
            return;
        };
        ui.add(egui::Slider::new(&mut mallet.place[0], 0.0..=1.0).text("place along it"));
        ui.add(egui::Slider::new(&mut mallet.place[1], 0.0..=1.0).text("place across it"));
        ui.add(
            egui::Slider::new(&mut mallet.impulse, 0.01..=10.0)
                .logarithmic(true)
                .suffix(" N·s")
                .text("impulse"),
        );

        // The mallet comes down on the broadest face.
        let size = tuning.resonator.outline().size();
        let mut axes = Vec3::AXES;
        axes.sort_by(|a, b| b.dot(size).total_cmp(&a.dot(size)));
        let point = size
            * (axes[0] * (mallet.place[0] - 0.5)
                + axes[1] * (mallet.place[1] - 0.5)
                + axes[2] / 2.0);
        let impulse = -mallet.impulse * axes[2];
        if ui.button("Strike").clicked() {
            let to_world = transform.to_isometry() * tuning.frame;
            self.commands.trigger(Strike::new(part, to_world * point, to_world.rotation * impulse));
        }

        mallet.plots.take_if(|it| {
            !it.0.resonator.is(&tuning.resonator) || (it.1, it.2) != (point, impulse)
        });
        let plots = mallet.plots.get_or_insert_with(|| {
            let plots = Plots::of(&Prototype::impact(&tuning.resonator, point, impulse));
            (tuning, point, impulse, plots)
        });
        plots.3.show(ui);
    }
}
