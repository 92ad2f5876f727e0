//! `loam bake`.

use std::{
    error::Error,
    io::{self, Write},
    path::PathBuf,
    time::Duration,
};

use bevy::{
    math::Vec4,
    tasks::{ComputeTaskPool, TaskPool},
};
use bevy_loam::{
    BakedTexture,
    texture::{BakeSettings, TexturePreset, TextureProgram},
};
use indicatif::{ProgressBar, ProgressFinish};

#[derive(clap::Args)]
pub struct Options {
    /// A .tcode file, or the name of a preset such as `brick`
    file: PathBuf,
    /// Pixels along each side, up to 8192
    #[arg(long, value_name = "N", default_value_t = BakeSettings::default().size)]
    size: u32,
    /// Another seed gives another texture with the same look
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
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
    let (baked, out) = (program(options)?, options.out.display());
    baked
        .save(&options.out, options.mipmaps)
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

fn program(options: &Options) -> Result<BakedTexture, Box<dyn Error>> {
    let is_named =
        |it: &&TexturePreset| options.file.as_os_str() == it.name() && !options.file.is_file();
    let program = match TexturePreset::ALL.iter().find(is_named) {
        Some(preset) => preset.program(),
        None => TextureProgram::from_bytes(
            &super::check::read(&options.file)?,
            &options.file.display().to_string(),
        )?,
    };
    let mut program = program.with_seed(options.seed);
    if let Some((name, _)) =
        options.set.iter().find(|(name, value)| !program.set_parameter(name, *value))
    {
        return Err(format!("error: the program has no parameter `{name}`").into());
    }
    let mut settings = BakeSettings::default();
    (settings.size, settings.time, settings.tile) = (options.size, options.time, options.tile);
    Ok(program.bake(settings).map_err(|it| format!("error: {it}"))?)
}
