//! A text box that marks errors where they are.

use bevy_egui::egui::{
    self, Color32, Stroke, TextBuffer, TextFormat, TextStyle, Ui, text::LayoutJob,
};

pub const ERROR: Color32 = Color32::from_rgb(255, 105, 95);
pub const WARNING: Color32 = Color32::from_rgb(235, 190, 70);

/// The line and the column of a fault, both from 1, and its colour.
pub type Mark = (usize, usize, Color32);

/// Returns whether the text has changed. It scrolls to `line_to_show`.
pub fn show(ui: &mut Ui, text: &mut String, marks: &[Mark], line_to_show: Option<usize>) -> bool {
    let font = TextStyle::Monospace.resolve(ui.style());
    let plain = TextFormat::simple(font.clone(), ui.visuals().text_color());
    let mut layouter = |ui: &Ui, text: &dyn TextBuffer, _: f32| {
        let mut job = LayoutJob::default();
        for (index, line) in text.as_str().split_inclusive('\n').enumerate() {
            let Some(&(_, column, color)) = marks.iter().find(|it| it.0 == index + 1) else {
                job.append(line, 0.0, plain.clone());
                continue;
            };
            let tinted = TextFormat { background: color.gamma_multiply(0.2), ..plain.clone() };
            let (before, rest) =
                line.split_at(line.char_indices().nth(column - 1).map_or(line.len(), |it| it.0));
            let first = rest.chars().next().map_or(0, char::len_utf8);
            let (word, after) = rest.split_at(
                rest.find(|it: char| !it.is_alphanumeric()).unwrap_or(rest.len()).max(first),
            );
            job.append(before, 0.0, tinted.clone());
            job.append(
                word,
                0.0,
                TextFormat { color, underline: Stroke::new(2.0_f32, color), ..tinted.clone() },
            );
            job.append(after, 0.0, tinted);
        }
        ui.fonts_mut(|it| it.layout_job(job))
    };
    let mut area = egui::ScrollArea::both().max_height(280.0).min_scrolled_height(280.0);
    if let Some(line) = line_to_show {
        area = area.vertical_scroll_offset(
            line.saturating_sub(4) as f32 * ui.fonts_mut(|it| it.row_height(&font)),
        );
    }
    let editor = egui::TextEdit::multiline(text)
        .code_editor()
        .desired_width(f32::INFINITY)
        .layouter(&mut layouter);
    area.show(ui, |ui| ui.add(editor).changed()).inner
}
