//! The materials' panel: a program's text, in which every literal can be dragged.

use std::{ops::Range, path::Path};

use bevy::{
    diagnostic::DiagnosticsStore, ecs::system::SystemParam, platform::collections::HashMap,
    prelude::*,
};
use bevy_egui::egui::{self, RichText, Ui};

use super::{
    asset_file,
    code_box::{self, ERROR},
    widgets,
};
use crate::{
    SourceError,
    texture::{TextureDiagnostics, TexturePreset, TextureProgram},
};

const WIDTH: f32 = 520.0;

#[derive(SystemParam)]
pub(super) struct Panel<'w, 's> {
    programs: ResMut<'w, Assets<TextureProgram>>,
    diagnostics: Res<'w, DiagnosticsStore>,
    state: Local<'s, State>,
}

#[derive(Default)]
struct State {
    chosen: Option<AssetId<TextureProgram>>,
    /// They are kept while another program is chosen, so that no edit is lost.
    drafts: HashMap<AssetId<TextureProgram>, Draft>,
    is_typing: bool,
}

struct Draft {
    /// The last version that was valid.
    program: TextureProgram,
    text: String,
    error: Option<SourceError>,
    path: String,
    notice: String,
}

impl Panel<'_, '_> {
    pub fn show(&mut self, ui: &mut Ui) {
        ui.set_width(WIDTH);
        let gauges = [
            ("Shaders", TextureDiagnostics::SHADERS, 1.0, 0, ""),
            ("Compiled so far", TextureDiagnostics::COMPILES, 1.0, 0, ""),
        ];
        widgets::gauges(ui, &self.diagnostics, &gauges);
        ui.separator();
        let State { chosen, drafts, is_typing } = &mut *self.state;
        let mut all: Vec<_> =
            self.programs.iter().map(|(id, it)| (id, it.source.path.clone())).collect();
        all.sort_by(|a, b| a.1.cmp(&b.1));
        let Some(id) = widgets::choose(ui, "program", chosen, &all) else {
            ui.label("No texture program has been loaded.");
            return;
        };
        drafts.retain(|id, draft| {
            self.programs.get(*id).is_some_and(|it| it.is_same_as(&draft.program))
        });
        let Some(program) = self.programs.get(id) else { return };
        let draft = drafts.entry(id).or_insert_with(|| {
            let (text, path) =
                (program.source.text.clone(), Path::new("assets").join(&program.source.path));
            Draft {
                program: program.clone(),
                text,
                error: None,
                path: path.display().to_string(),
                notice: String::new(),
            }
        });
        let mut preset = None;
        ui.horizontal(|ui| {
            ui.menu_button("Presets", |ui| {
                preset =
                    TexturePreset::ALL.iter().filter(|it| ui.button(it.name()).clicked()).last();
            });
            ui.add_enabled_ui(draft.error.is_none(), |ui| {
                ui.selectable_value(is_typing, false, "Drag numbers")
            });
            ui.selectable_value(is_typing, true, "Type");
            ui.add(egui::TextEdit::singleline(&mut draft.path).desired_width(190.0));
            if ui.button("Save").clicked() {
                draft.save();
            }
        });
        let has_changed = if let Some(preset) = preset {
            draft.text.clone_from(&preset.program().source.text);
            true
        } else if *is_typing || draft.error.is_some() {
            let marks: Vec<_> =
                draft.error.iter().map(|it| (it.line(), it.column(), ERROR)).collect();
            code_box::show(ui, &mut draft.text, &marks, None)
        } else {
            let dragged = literals(ui, &draft.program);
            dragged
                .map(|(span, value)| draft.text.replace_range(span, &value.to_string()))
                .is_some()
        };
        if has_changed {
            match TextureProgram::from_text(&draft.text, &draft.program.source.path) {
                Ok(program) => {
                    _ = self.programs.insert(id, program.clone());
                    (draft.program, draft.error) = (program, None);
                }
                Err(error) => draft.error = Some(error),
            }
            draft.notice.clear();
        }
        match &draft.error {
            Some(error) => {
                ui.colored_label(ERROR, format!("line {}: {}", error.line(), error.message()))
            }
            None => ui.label(&draft.notice),
        };
    }
}

impl Draft {
    /// The text as it stands, comments and all.
    fn save(&mut self) {
        // A file that would not load must not replace one that does.
        let checked = TextureProgram::from_text(&self.text, &self.path)
            .map_err(|it| std::io::Error::other(it.message().to_owned()));
        let saved =
            checked.and_then(|_| asset_file::write(Path::new(self.path.trim()), &self.text));
        self.notice = saved.map_or_else(|it| format!("cannot save: {it}"), |()| "Saved".to_owned());
    }
}

/// Shows the text with a handle for each literal. Returns the one that has been dragged, and its value.
fn literals(ui: &mut Ui, program: &TextureProgram) -> Option<(Range<usize>, f32)> {
    let (text, mut literals) =
        (&program.source.text, program.source.compiled.literals.iter().peekable());
    let (mut dragged, mut at) = (None, 0);
    egui::ScrollArea::both().max_height(440.0).min_scrolled_height(440.0).show(ui, |ui| {
        (ui.spacing_mut().item_spacing, ui.spacing_mut().button_padding) =
            (egui::vec2(0.0, 1.0), egui::vec2(2.0, 0.0));
        (ui.spacing_mut().interact_size, ui.style_mut().drag_value_text_style) =
            (egui::vec2(8.0, 15.0), egui::TextStyle::Monospace);
        for line in text.split_inclusive('\n') {
            let end = at + line.len();
            ui.horizontal(|ui| {
                while let Some(literal) = literals.next_if(|it| it.span.end <= end) {
                    ui.monospace(&text[at..literal.span.start.max(at)]);
                    let (mut value, speed) = (literal.value, 0.01 * literal.value.abs().max(1e-3));
                    let handle = egui::DragValue::new(&mut value)
                        .speed(speed)
                        .range(-1e6..=1e6)
                        .max_decimals(5);
                    if ui.add(handle.custom_formatter(|it, _| (it as f32).to_string())).changed() {
                        dragged = Some((literal.span.clone(), value));
                    }
                    at = literal.span.end;
                }
                let (code, comment) = text[at..end]
                    .trim_end()
                    .split_at(text[at..end].find('#').unwrap_or(text[at..end].trim_end().len()));
                ui.monospace(code);
                ui.label(RichText::new(comment).monospace().weak());
            });
            at = end;
        }
    });
    dragged
}
