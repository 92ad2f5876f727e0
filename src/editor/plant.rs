//! The plants' panel: a plant's age and inputs, and its model's constants and text.

use std::path::{Path, PathBuf};

use bevy::{
    diagnostic::DiagnosticsStore, ecs::system::SystemParam, platform::collections::HashMap,
    prelude::*,
};
use bevy_egui::egui::{self, Ui};

use super::{
    code_box::{self, ERROR, WARNING},
    widgets::{self, edit},
};
use crate::{
    SourceError,
    plant::{
        Plant, PlantDiagnostics, PlantGizmos, PlantInputs, PlantModel, PlantQuery, PlantScatter,
        Species, draft::Draft,
    },
};

const WIDTH: f32 = 440.0;
/// An opened model is scaled to this height, in metres, as cpfg's have no unit.
const OPENED_SIZE: f32 = 1.0;

type Plants<'a> = (NameOrEntity, &'a mut Plant, Option<&'a mut PlantInputs>, Option<&'a ChildOf>);

#[derive(SystemParam)]
pub(super) struct Panel<'w, 's> {
    commands: Commands<'w, 's>,
    plants: Query<'w, 's, Plants<'static>>,
    scatters: Query<'w, 's, &'static Children, With<PlantScatter>>,
    query: PlantQuery<'w, 's>,
    models: ResMut<'w, Assets<PlantModel>>,
    diagnostics: Res<'w, DiagnosticsStore>,
    gizmos: Option<ResMut<'w, GizmoConfigStore>>,
    dropped: Option<MessageReader<'w, 's, FileDragAndDrop>>,
    state: Local<'s, State>,
}

#[derive(Default)]
struct State {
    chosen: Option<Entity>,
    /// They are kept while another plant is chosen, so that no edit is lost.
    drafts: HashMap<AssetId<PlantModel>, Draft>,
    page: usize,
    path: String,
    notice: String,
    /// The plant whose model has just been opened.
    to_fit: Option<Entity>,
}

impl Panel<'_, '_> {
    pub fn show(&mut self, ui: &mut Ui) {
        ui.set_width(WIDTH);
        widgets::gauges(
            ui,
            &self.diagnostics,
            &[
                ("Simulation", PlantDiagnostics::SIMULATION_TIME, 1.0, 2, "ms"),
                ("Other threads", PlantDiagnostics::BACKGROUND_TIME, 1.0, 2, "ms"),
                ("Growing", PlantDiagnostics::GROWING, 1.0, 0, ""),
                ("Meshes", PlantDiagnostics::MESH_BYTES, 1e-6, 1, "MB"),
            ],
        );
        widgets::gizmo_switch::<PlantGizmos>(ui, &mut self.gizmos, "Show bounds");
        ui.separator();
        // The first of a scatter stands for them all.
        let is_listed = |entity: Entity, parent: Option<&ChildOf>| {
            parent
                .and_then(|it| self.scatters.get(it.parent()).ok())
                .is_none_or(|it| it.first() == Some(&entity))
        };
        let listed = self.plants.iter().filter(|it| is_listed(it.0.entity, it.3));
        let mut all: Vec<_> = listed.take(200).map(|it| (it.0.entity, it.0.to_string())).collect();
        all.sort_by_key(|it| it.0.index_u32());
        let chosen = widgets::choose(ui, "plant", &mut self.state.chosen, &all);
        self.files(ui, chosen);
        let Some(entity) = chosen else { return };
        self.life(ui, entity);
        self.model(ui, entity);
    }

    fn files(&mut self, ui: &mut Ui, chosen: Option<Entity>) {
        let mut opened = self.dropped.iter_mut().flat_map(|it| it.read()).find_map(|it| match it {
            FileDragAndDrop::DroppedFile { path_buf, .. } => Some(path_buf.clone()),
            _ => None,
        });
        let mut model = None;
        ui.horizontal(|ui| {
            ui.menu_button("Species", |ui| {
                let picked = Species::ALL.iter().filter(|it| ui.button(it.name()).clicked());
                model = picked.last().map(|it| it.handle());
            });
            let field = ui.add(
                egui::TextEdit::singleline(&mut self.state.path)
                    .hint_text("a .l file, or drop one here"),
            );
            if ui.button("Open").clicked()
                || field.lost_focus() && ui.input(|it| it.key_pressed(egui::Key::Enter))
            {
                opened = Some(PathBuf::from(self.state.path.trim()));
            }
        });
        match opened.map(|it| PlantModel::open(&it, None)) {
            Some(Ok(opened)) => model = Some(self.models.add(opened)),
            Some(Err(error)) => self.state.notice = error.to_string(),
            None => {}
        }
        if let Some(model) = model {
            let plant = chosen.unwrap_or_else(|| self.commands.spawn_empty().id());
            self.commands.entity(plant).insert(Plant::new(model).mature());
            (self.state.to_fit, self.state.page, self.state.notice) =
                (Some(plant), 0, String::new());
        } else if let Some(entity) = self.state.to_fit.take_if(|it| self.query.is_ready(*it)) {
            let is_species =
                self.plants.get(entity).is_ok_and(|it| matches!(it.1.model, Handle::Uuid(..)));
            let size = self
                .query
                .bounds(entity)
                .map_or(1.0, |it| (it.max - it.min).max_element().max(1e-6));
            let scale = Vec3::splat(if is_species { 1.0 } else { OPENED_SIZE / size });
            self.commands
                .entity(entity)
                .entry::<Transform>()
                .and_modify(move |mut it| it.scale = scale);
        }
        if !self.state.notice.is_empty() {
            ui.monospace(&self.state.notice);
        }
    }

    fn life(&mut self, ui: &mut Ui, entity: Entity) {
        let Ok((_, plant, inputs, _)) = self.plants.get_mut(entity) else { return };
        let (model, end) =
            (self.models.get(&plant.model), self.query.final_age(entity).unwrap_or(1.0));
        edit(Some(plant), |plant| {
            ui.horizontal(|ui| {
                ui.add(
                    egui::Slider::new(&mut plant.age, 0.0..=end)
                        .clamping(egui::SliderClamping::Edits)
                        .text("age"),
                );
                ui.checkbox(&mut plant.paused, "paused");
                ui.add(egui::DragValue::new(&mut plant.rate).speed(0.02).prefix("rate "));
                ui.add(egui::DragValue::new(&mut plant.seed).speed(0.1).prefix("seed "));
            });
        });
        let mut edited = inputs.as_deref().cloned().unwrap_or_default();
        for (name, default) in model.into_iter().flat_map(PlantModel::inputs) {
            let (mut value, most) =
                (edited.get(name).unwrap_or(default as f32), 1.5 * (default as f32).max(1.0));
            if ui
                .add(
                    egui::Slider::new(&mut value, 0.0..=most)
                        .clamping(egui::SliderClamping::Never)
                        .text(name),
                )
                .changed()
            {
                edited.set(name, value);
                self.commands.entity(entity).insert(edited.clone());
            }
        }
    }

    fn model(&mut self, ui: &mut Ui, entity: Entity) {
        let Ok(id) = self.plants.get(entity).map(|it| it.1.model.id()) else { return };
        let (State { drafts, page, notice, .. }, Some(model)) =
            (&mut *self.state, self.models.get(id))
        else {
            return;
        };
        drafts.retain(|id, draft| self.models.get(*id).is_some_and(|it| draft.is_of(it)));
        let draft = drafts.entry(id).or_insert_with(|| Draft::of(model.clone()));
        let mut is_revised = constants(ui, draft);
        *page = (*page).min(draft.pages.len() - 1);
        ui.horizontal_wrapped(|ui| {
            for (index, it) in draft.pages.iter().enumerate() {
                let name = it.path.rsplit('/').next().unwrap_or_default();
                ui.selectable_value(
                    page,
                    index,
                    format!("{name}{}", if it.is_unsaved() { "*" } else { "" }),
                );
            }
            let folder = draft.folder().cloned().unwrap_or_else(|| Path::new("assets").to_owned());
            if ui.button("Save").on_hover_text(format!("In {}", folder.display())).clicked() {
                *notice = draft.save(&folder).map_or_else(
                    |it| format!("cannot save: {it}"),
                    |()| format!("Saved in {}", folder.display()),
                );
            }
        });
        let errors =
            draft.error.iter().chain(self.query.error(entity)).take(1).map(|it| (it, ERROR));
        let faults: Vec<(&SourceError, _)> =
            errors.chain(draft.warnings.iter().map(|it| (it, WARNING))).take(4).collect();
        let marks: Vec<_> = faults
            .iter()
            .filter(|it| draft.is_on(it.0, *page))
            .map(|(it, color)| (it.line(), it.column(), *color))
            .collect();
        let faults: Vec<_> = faults.into_iter().map(|(it, color)| (it.clone(), color)).collect();
        let sought = ui.data_mut(|it| it.remove_temp::<usize>(egui::Id::new("sought line")));
        if code_box::show(ui, &mut draft.pages[*page].text, &marks, sought) {
            is_revised |= draft.revise();
        }
        for (fault, color) in faults {
            let text = egui::RichText::new(format!("line {}: {}", fault.line(), fault.message()))
                .color(color);
            if ui.add(egui::Label::new(text).wrap().sense(egui::Sense::click())).clicked() {
                *page = (0..draft.pages.len()).find(|it| draft.is_on(&fault, *it)).unwrap_or(*page);
                ui.data_mut(|it| it.insert_temp(egui::Id::new("sought line"), fault.line()));
            }
        }
        if is_revised {
            _ = self.models.insert(id, draft.model.clone());
        }
    }
}

/// Returns whether the model has changed.
fn constants(ui: &mut Ui, draft: &mut Draft) -> bool {
    let mut changed = None;
    egui::CollapsingHeader::new("Constants").default_open(true).show(ui, |ui| {
        egui::Grid::new("constants").show(ui, |ui| {
            for (index, constant) in draft.constants.iter().enumerate().take(45) {
                let mut value = constant.value;
                let drag = egui::DragValue::new(&mut value)
                    .speed(0.01 * constant.value.abs().max(1e-3))
                    .max_decimals(4);
                changed = ui.add(drag).changed().then_some((index, value)).or(changed);
                ui.small(&constant.name);
                if index % 3 == 2 {
                    ui.end_row();
                }
            }
        });
    });
    changed.is_some_and(|(index, value)| draft.set_constant(index, value))
}
