//! `loam bake`.

use std::{
    error::Error,
    fs,
    io::{self, Write},
    path::{Path, PathBuf},
    time::Duration,
};

use bevy::{
    math::Vec4,
    tasks::{ComputeTaskPool, TaskPool},
};
use bevy_loam::{
    BakedTexture,
    skin::{Cell, Skin, SkinDomain},
    texture::{BakeSettings, TexturePreset, TextureProgram},
};
use indicatif::{ProgressBar, ProgressFinish};

#[derive(clap::Args)]
pub struct Options {
    /// A .tcode or .skin.ron file, or the name of a preset such as `brick` or `snake`
    file: PathBuf,
    /// Pixels along each side, up to 8192, or 4096 for a skin
    #[arg(long, value_name = "N", default_value_t = BakeSettings::default().size)]
    size: u32,
    /// Another seed gives another texture with the same look [default: 0, or a skin's own]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// What the program's `Time` holds, in seconds
    #[arg(long, value_name = "T", default_value_t = 0.0, allow_negative_numbers = true)]
    time: f32,
    /// Make it tile, even if the program does not say `tile`
    #[arg(long)]
    tile: bool,
    /// Also write the smaller levels, as base_color.1.png and so on
    #[arg(long)]
    mipmaps: bool,
    /// Sets a `param` to a number, or to several with commas between them
    #[arg(long, value_name = "NAME=VALUE", value_parser = parameter)]
    set: Vec<(String, Vec4)>,
    /// The folder to write to
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
}

fn parameter(text: &str) -> Result<(String, Vec4), &'static str> {
    let (name, values) = text.split_once('=').ok_or("expected NAME=VALUE")?;
    let values: Option<Vec<f32>> = values
        .split(',')
        .map(|it| it.trim().parse().ok().filter(|it: &f32| it.is_finite()))
        .collect();
    let values =
        values.filter(|it| it.len() <= 4).ok_or("expected up to four numbers after `=`")?;
    Ok((name.to_owned(), Vec4::from_array([0, 1, 2, 3].map(|it| values[it % values.len()]))))
}

pub fn run(options: &Options) -> Result<(), Box<dyn Error>> {
    ComputeTaskPool::get_or_init(TaskPool::new);
    let spinner =
        ProgressBar::new_spinner().with_message("baking").with_finish(ProgressFinish::AndClear);
    spinner.enable_steady_tick(Duration::from_millis(100));
    let (baked, cells) = match read_skin(&options.file)? {
        Some(skin) => bake_skin(skin, options).map(|(baked, cells)| (baked, Some(cells)))?,
        None => (bake_program(options)?, None),
    };
    let out = options.out.display();
    let write_cells = |()| cells.map_or(Ok(()), |it| fs::write(options.out.join("cells.json"), it));
    baked
        .save(&options.out, options.mipmaps)
        .and_then(write_cells)
        .map_err(|it| format!("error: cannot write to {out}: {it}"))?;
    drop(spinner);
    let (low, high) = baked.height_range().into_inner();
    // A closed pipe is no fault of the texture.
    _ = writeln!(
        io::stdout(),
        "{out}: {0} × {0} pixels, with heights from {low:.5} to {high:.5} m",
        baked.size()
    );
    Ok(())
}

fn read_skin(path: &Path) -> Result<Option<Skin>, Box<dyn Error>> {
    if path.extension().is_some_and(|it| it.eq_ignore_ascii_case("ron")) {
        return Ok(Some(Skin::from_ron(
            &super::check::read_text(path)?,
            &path.display().to_string(),
        )?));
    }
    Ok(Skin::PRESETS.iter().find(|it| path.as_os_str() == it.0 && !path.is_file()).map(|it| it.1()))
}

/// With its cells as JSON: polygons in UVs, turning from U toward V. Those at an edge reach past it.
fn bake_skin(mut skin: Skin, options: &Options) -> Result<(BakedTexture, String), String> {
    if !options.set.is_empty() {
        return Err("error: only a texture program has parameters to set".to_owned());
    }
    skin.seed = options.seed.unwrap_or(skin.seed);
    let failure = |error| format!("error: {}: {error}", options.file.display());
    let made =
        SkinDomain::tile(skin.tile_size).and_then(|it| skin.tessellate(&it)).map_err(failure)?;
    let polygon = |cell: &Cell| {
        let corners = Vec::from_iter(
            cell.corners().map(|it| [it.x / skin.tile_size, 1.0 - it.y / skin.tile_size]),
        );
        format!("{:?}", Vec::from_iter(corners.into_iter().rev()))
    };
    let cells = format!("[\n{}\n]\n", Vec::from_iter(made.cells().iter().map(polygon)).join(",\n"));
    Ok((made.bake(options.size).map_err(failure)?, cells))
}

fn bake_program(options: &Options) -> Result<BakedTexture, Box<dyn Error>> {
    let is_named =
        |it: &&TexturePreset| options.file.as_os_str() == it.name() && !options.file.is_file();
    let program = match TexturePreset::ALL.iter().find(is_named) {
        Some(preset) => preset.program(),
        None => TextureProgram::from_bytes(
            &super::check::read_text(&options.file)?,
            &options.file.display().to_string(),
        )?,
    };
    let mut program = program.with_seed(options.seed.unwrap_or(0));
    if let Some((name, _)) =
        options.set.iter().find(|(name, value)| !program.set_parameter(name, *value))
    {
        return Err(format!("error: the program has no parameter `{name}`").into());
    }
    let mut settings = BakeSettings::default();
    (settings.size, settings.time, settings.tile) = (options.size, options.time, options.tile);
    Ok(program.bake(settings).map_err(|it| format!("error: {it}"))?)
}
