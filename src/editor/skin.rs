//! The skins' panel: every parameter of a skin, and its field of directions.

use bevy::{diagnostic::DiagnosticsStore, ecs::system::SystemParam, prelude::*};
use bevy_egui::egui::{self, Ui};

use super::{
    asset_file,
    widgets::{self, edit, number},
};
use crate::skin::{
    Arrangement, DirectionField, ScalarField, Skin, SkinDiagnostics, SkinGizmos, SkinMaps,
};

#[derive(SystemParam)]
pub(super) struct Panel<'w, 's> {
    commands: Commands<'w, 's>,
    skins: Query<'w, 's, (NameOrEntity, &'static mut Skin, Has<SkinMaps>)>,
    shown: Query<'w, 's, &'static InheritedVisibility>,
    _assets: Res<'w, Assets<Skin>>,
    diagnostics: Res<'w, DiagnosticsStore>,
    gizmos: Option<ResMut<'w, GizmoConfigStore>>,
    chosen: Local<'s, Option<Entity>>,
}

impl Panel<'_, '_> {
    pub fn show(&mut self, ui: &mut Ui) {
        let gauges = [
            ("Cells", SkinDiagnostics::CELLS, 1.0, 0, ""),
            ("Being made", SkinDiagnostics::WAITING, 1.0, 0, ""),
        ];
        widgets::gauges(ui, &self.diagnostics, &gauges);
        widgets::gizmo_switch::<SkinGizmos>(ui, &mut self.gizmos, "Draw the directions");
        ui.separator();
        let mut all: Vec<_> = self.skins.iter().map(|it| (it.0.entity, it.0.to_string())).collect();
        all.sort_by_key(|it| (self.shown.get(it.0).is_ok_and(|it| !it.get()), it.0.index_u32()));
        let chosen = widgets::choose(ui, "skin", &mut self.chosen, &all);
        let Some((name, skin, mut has_maps)) = chosen.and_then(|it| self.skins.get_mut(it).ok())
        else {
            ui.label("No entity has a Skin.");
            return;
        };
        if ui.checkbox(&mut has_maps, "Baked into maps").changed() {
            self.commands
                .entity(name.entity)
                .remove::<SkinMaps>()
                .insert_if(SkinMaps::default(), || has_maps);
        }
        edit(Some(skin), |skin| show(ui, skin));
    }
}

fn show(ui: &mut Ui, skin: &mut Skin) {
    ui.horizontal_wrapped(|ui| {
        Skin::PRESETS
            .iter()
            .for_each(|(name, preset)| _ = ui.selectable_value(skin, preset(), *name))
    });
    asset_file::save_row(ui, "skins", skin);
    ui.horizontal(|ui| {
        ui.selectable_value(&mut skin.arrangement, Arrangement::Hexagonal, "hexagonal");
        ui.selectable_value(&mut skin.arrangement, Arrangement::Rectangular, "rectangular");
        ui.add(egui::DragValue::new(&mut skin.seed).speed(0.1).prefix("seed "));
    });
    direction(ui, &mut skin.direction);
    skin.parameters().into_iter().for_each(|it| widgets::slider(ui, it));
    ui.add(egui::Slider::new(&mut skin.shape.subdivisions, 0..=4).text("subdivisions"));
    ui.horizontal_wrapped(|ui| {
        skin.look.colors.iter_mut().for_each(|it| widgets::color_picker(ui, it, ""));
        let colors = &mut skin.look.colors;
        if ui.add_enabled(colors.len() < 16, egui::Button::new("+")).clicked() {
            colors.push(colors.last().copied().unwrap_or_default());
        }
        if ui.add_enabled(colors.len() > 1, egui::Button::new("-")).clicked() {
            colors.pop();
        }
        widgets::color_picker(ui, &mut skin.look.gap_color, "gaps");
    });
    let size = skin.cell_size;
    for (label, field) in [
        ("size field", &mut skin.size_field),
        ("anisotropy field", &mut skin.anisotropy_field),
        ("pattern", &mut skin.look.pattern),
    ] {
        ui.collapsing(label, |ui| scalar(ui, field, size));
    }
}

/// A button for each kind, which keeps the field's own values if it is of that kind already.
fn kinds<T>(ui: &mut Ui, field: &mut T, kinds: impl IntoIterator<Item = (&'static str, T)>) {
    ui.horizontal_wrapped(|ui| {
        for (label, kind) in kinds {
            let is_chosen = std::mem::discriminant(field) == std::mem::discriminant(&kind);
            if ui.selectable_label(is_chosen, label).clicked() && !is_chosen {
                *field = kind;
            }
        }
    });
}

fn vectors<'a>(ui: &mut Ui, vectors: impl IntoIterator<Item = &'a mut Vec3>) {
    for vector in vectors {
        ui.horizontal(|ui| {
            vector
                .as_mut()
                .iter_mut()
                .for_each(|it| _ = ui.add(egui::DragValue::new(it).speed(0.005)))
        });
    }
}

fn direction(ui: &mut Ui, field: &mut DirectionField) {
    let curl = DirectionField::Strokes(vec![vec![
        vec3(-0.4, 0.4, 0.0),
        vec3(0.2, 0.2, 0.0),
        vec3(0.3, -0.4, 0.0),
    ]]);
    let all = [
        ("constant", DirectionField::Constant(Vec3::NEG_Y)),
        ("strokes", curl),
        ("boundary", DirectionField::Boundary),
        ("curvature", DirectionField::Curvature),
    ];
    kinds(ui, field, all);
    match field {
        DirectionField::Constant(way) => vectors(ui, [way]),
        DirectionField::Strokes(strokes) => vectors(ui, strokes.iter_mut().flatten().take(12)),
        _ => {}
    }
}

fn scalar(ui: &mut Ui, field: &mut ScalarField, cell_size: f32) {
    let all = [
        ("constant", ScalarField::Constant(1.0)),
        ("gradient", ScalarField::Gradient((Vec3::NEG_Y / 2.0, 0.5), (Vec3::Y / 2.0, 1.5))),
        ("boundary", ScalarField::Boundary { near: 0.5, far: 1.5, distance: 6.0 * cell_size }),
        ("curvature", ScalarField::Curvature { flat: 1.3, curved: 0.5, radius: 2.0 * cell_size }),
        ("mottled", ScalarField::Mottled { low: 0.6, high: 1.4, cells: 8.0 }),
        (
            "strokes",
            ScalarField::Strokes(
                [(-0.4, 0.6), (0.4, 1.4)]
                    .map(|(x, value)| (vec![vec3(x, -0.5, 0.0), vec3(x, 0.5, 0.0)], value))
                    .into(),
            ),
        ),
        ("diamonds", ScalarField::Diamonds(Vec3::X * 0.07, Vec3::Y * 0.07)),
    ];
    kinds(ui, field, all);
    match field {
        ScalarField::Constant(value) => number(ui, "value", value, 0.1..=3.0),
        ScalarField::Gradient(from, to) => [from, to].into_iter().for_each(|(point, value)| {
            vectors(ui, [point]);
            number(ui, "value", value, 0.1..=3.0);
        }),
        ScalarField::Boundary { near: a, far: b, distance: length }
        | ScalarField::Curvature { flat: a, curved: b, radius: length }
        | ScalarField::Mottled { low: a, high: b, cells: length } => {
            number(ui, "from", a, 0.1..=3.0);
            number(ui, "to", b, 0.1..=3.0);
            number(ui, "over", length, 1e-3..=30.0);
        }
        ScalarField::Strokes(strokes) => strokes.iter_mut().take(6).for_each(|(points, value)| {
            vectors(ui, points.iter_mut().take(4));
            number(ui, "value", value, 0.1..=3.0);
        }),
        ScalarField::Diamonds(a, b) => vectors(ui, [a, b]),
        _ => {}
    }
}
