//! `loam check`.

use std::{
    error::Error,
    fs,
    io::{self, Read, Write},
    path::{Path, PathBuf},
};

use bevy::color::Srgba;
use bevy_loam::{
    gas::Gas,
    plant::{Detail, Growth, GrowthSettings, PlantModel},
    skin::Skin,
    sound::{SoundClip, SoundMaterial},
    terrain::{HeightMap, RawFormat, Soil},
    texture::TextureProgram,
};

use super::mix;

/// Larger than the largest height map, and small enough to read.
const MAX_FILE_BYTES: u64 = 600 << 20;
/// Larger than any description, program or part of a plant.
const MAX_TEXT_BYTES: u64 = 17 << 20;

/// Checks every file, even after one has failed. Returns whether all are valid.
pub fn run(files: &[PathBuf], raw_width: Option<usize>) -> bool {
    let mut all_valid = true;
    for path in files {
        match describe(path, raw_width) {
            // A closed pipe is no fault of the file.
            Ok(summary) => _ = writeln!(io::stdout(), "{}: {summary}", path.display()),
            Err(message) => {
                eprintln!("{message}");
                all_valid = false;
            }
        }
    }
    all_valid
}

pub fn read(path: &Path) -> Result<Vec<u8>, String> {
    read_start(path, MAX_FILE_BYTES)
}

/// Enough for the parser to tell that it is too long.
pub fn read_text(path: &Path) -> Result<Vec<u8>, String> {
    read_start(path, MAX_TEXT_BYTES)
}

fn read_start(path: &Path, most: u64) -> Result<Vec<u8>, String> {
    let failure = |reason: &dyn std::fmt::Display| format!("error: {}: {reason}", path.display());
    match fs::metadata(path).map_err(|it| failure(&it))? {
        file if !file.is_file() => Err(failure(&"not a file")),
        file if file.len() > MAX_FILE_BYTES => Err(failure(&"the file is over 600 MiB")),
        file => {
            let mut bytes = Vec::with_capacity(file.len().min(most) as usize);
            let read = fs::File::open(path).and_then(|it| it.take(most).read_to_end(&mut bytes));
            read.map(|_| bytes).map_err(|it| failure(&it))
        }
    }
}

fn describe(path: &Path, raw_width: Option<usize>) -> Result<String, String> {
    let name = path.display().to_string();
    let failure = |reason: &dyn std::fmt::Display| format!("error: {name}: {reason}");
    let (read, text) = (|| read(path), || read_text(path));
    let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
    let map = match extension.to_str() {
        Some("ron") if name.to_ascii_lowercase().ends_with(".sound.ron") => {
            let material = SoundMaterial::from_ron(&text()?, &name).map_err(|it| it.to_string())?;
            return Ok(format!("a sound material, of {} kg/m³", material.density));
        }
        Some("ron") if name.to_ascii_lowercase().ends_with(".gas.ron") => {
            let gas = Gas::from_ron(&text()?, &name).map_err(|it| it.to_string())?;
            return Ok(format!("a gas, which lasts {} s", gas.lifetime));
        }
        Some("ron") if name.to_ascii_lowercase().ends_with(".skin.ron") => {
            let skin = Skin::from_ron(&text()?, &name).map_err(|it| it.to_string())?;
            return Ok(format!(
                "a skin, with about {:.0} cells on a tile",
                (skin.tile_size / skin.cell_size).powi(2)
            ));
        }
        Some("sounds" | "script" | "txt") => {
            return Ok(format!("a sound script, of {}", mix::describe(&mix::read(path)?)));
        }
        Some("tcode") => {
            let program =
                TextureProgram::from_bytes(&text()?, &name).map_err(|it| it.to_string())?;
            return Ok(format!(
                "a texture program, whose average colour is {}",
                Srgba::from(program.average_color()).to_hex()
            ));
        }
        Some("l") => return describe_plant(path).map_err(|it| it.to_string()),
        Some("v" | "func" | "fset" | "s" | "con" | "map" | "mat") => {
            return describe_part_of_plant(path, &text()?).map_err(|it| it.to_string());
        }
        Some("a" | "e") => {
            return Err(failure(&"cpfg's animation and environment files are not supported"));
        }
        Some("wav") => {
            let clip = SoundClip::from_wav(&read()?).map_err(|it| failure(&it))?;
            return Ok(format!("a recording, {:.3} s long", clip.seconds()));
        }
        Some("ron") => {
            let soil = Soil::from_ron(&text()?, &name).map_err(|it| it.to_string())?;
            return Ok(format!("a soil, {} m deep", soil.depth));
        }
        Some("png") => HeightMap::from_png(&read()?),
        Some("r16" | "raw") => {
            let format = RawFormat::default();
            HeightMap::from_raw(&read()?, raw_width.map_or(format, |it| format.with_width(it)))
        }
        _ => {
            return Err(failure(
                &"expected a .soil.ron, .png, .r16, .raw, .gas.ron, .l, .v, .tcode, .skin.ron, .sound.ron, .sounds or .wav file",
            ));
        }
    };
    let map = map.map_err(|it| failure(&it))?;
    let levels = map.levels().iter().copied();
    let (low, high) = (levels.clone().fold(u16::MAX, u16::min), levels.fold(0, u16::max));
    Ok(format!(
        "a height map of {} × {}, with levels from {low} to {high}",
        map.size().x,
        map.size().y
    ))
}

/// Grows it too, as some faults show only then.
fn describe_plant(path: &Path) -> Result<String, Box<dyn Error>> {
    let model = PlantModel::open(path, None)?;
    model.warnings().for_each(|it| eprintln!("{it}"));
    let mut growth = Growth::new(&model, GrowthSettings::default())?;
    growth.seek(model.duration())?;
    let (modules, triangles) =
        (growth.modules().len(), growth.mesh(Detail::Full)?.triangle_count());
    let when = if model.is_continuous() { "age" } else { "step" };
    Ok(format!(
        "a plant, of {modules} modules and {triangles} triangles at {when} {}",
        growth.age()
    ))
}

/// Reads it through an empty model.
fn describe_part_of_plant(path: &Path, bytes: &[u8]) -> Result<String, Box<dyn Error>> {
    let name =
        path.file_name().unwrap_or_default().to_string_lossy().replace(char::is_whitespace, "_");
    let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
    let (kind, line) = match extension.to_str() {
        Some("v") => {
            PlantModel::check_view(path)?.iter().for_each(|it| eprintln!("{it}"));
            return Ok("a plant's view".to_owned());
        }
        Some("func") => ("function", format!("function: {name}")),
        Some("fset") => ("function set", format!("function set: {name}")),
        Some("s") => ("surface", format!("surface: s {name} 1")),
        Some("con") => ("contour", format!("contour: 1 {name}")),
        Some("map") => ("colour map", format!("color map: {name}")),
        _ => ("materials", format!("materials: {name}")),
    };
    let model = "Lsystem: 1\nAxiom: F\nendlsystem".as_bytes();
    PlantModel::from_files([("check.l", model), ("check.v", line.as_bytes()), (&name, bytes)])?;
    Ok(format!("a plant's {kind}"))
}
