//! Writes what a panel edits to a file that the game can load as an asset.

use std::{io, io::Write, path::Path};

use bevy_egui::egui::{self, Ui};
use serde::Serialize;

use crate::{atomic_file, ron_file::TextAsset};

/// Makes the folders that are missing.
pub fn write(path: &Path, text: &str) -> io::Result<()> {
    path.parent().map_or(Ok(()), std::fs::create_dir_all)?;
    atomic_file::write(path, |file| file.write_all(text.as_bytes()))
}

/// A path under `assets/{folder}` to start with, and a button.
pub fn save_row<T: TextAsset + Serialize>(ui: &mut Ui, folder: &str, value: &T) {
    let id = ui.id().with(("asset file", folder));
    let first = || (format!("assets/{folder}/edited.{}", T::EXTENSION[0]), String::new());
    let (mut path, mut notice): (String, String) =
        ui.data(|it| it.get_temp(id)).unwrap_or_else(first);
    ui.horizontal(|ui| {
        ui.add(egui::TextEdit::singleline(&mut path).desired_width(250.0));
        if ui.button("Save").clicked() {
            notice = save(path.trim(), value)
                .map_or_else(|it| format!("cannot save: {it}"), |()| "Saved".to_owned());
        }
    });
    if !notice.is_empty() {
        ui.add(egui::Label::new(&notice).wrap());
    }
    ui.data_mut(|it| it.insert_temp(id, (path, notice)));
}

fn save<T: TextAsset + Serialize>(path: &str, value: &T) -> io::Result<()> {
    let style = ron::ser::PrettyConfig::new().depth_limit(2);
    let text = ron::ser::to_string_pretty(value, style).map_err(io::Error::other)? + "\n";
    // A file that would not load must not replace one that does.
    T::read(text.as_bytes(), path).map_err(|it| io::Error::other(it.message().to_owned()))?;
    write(Path::new(path), &text)
}
