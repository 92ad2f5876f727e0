//! `loam slump`.

use std::{
    io::{self, Write},
    path::PathBuf,
};

use bevy::tasks::{ComputeTaskPool, TaskPool};
use bevy_loam::terrain::{SlopeStrength, slump};
use indicatif::ProgressBar;

use crate::{height_file::Heights, npy};

#[derive(clap::Args)]
pub struct Options {
    /// A 2-D array of heights in metres (.npy, f32 or f64), or a 16-bit PNG
    #[arg(value_name = "IN.npy")]
    input: PathBuf,
    /// Metres between samples
    #[arg(long, value_name = "M", allow_negative_numbers = true)]
    cell: f32,
    /// In kilopascals
    #[arg(long, value_name = "KPA", allow_negative_numbers = true)]
    cohesion: f32,
    /// The angle of internal friction, in degrees
    #[arg(long, value_name = "DEG", allow_negative_numbers = true)]
    friction: f32,
    /// In kg/m³
    #[arg(long, default_value_t = 1900.0)]
    density: f32,
    /// The height of white in a PNG, in metres
    #[arg(long, value_name = "M", default_value_t = 65.535)]
    height: f32,
    /// The file to write, as f32
    #[arg(long, value_name = "OUT.npy")]
    out: PathBuf,
}

pub fn run(options: &Options) -> Result<(), String> {
    for (flag, value, range) in [
        ("cohesion", options.cohesion, 0.0..=1e4),
        ("friction", options.friction, 0.0..=85.0),
        ("density", options.density, 10.0..=1e4),
    ] {
        if !range.contains(&value) {
            return Err(format!(
                "error: --{flag} is {value}, but must be from {} to {}",
                range.start(),
                range.end()
            ));
        }
    }
    let (input, out) = (options.input.display(), options.out.display());
    let bytes = super::check::read(&options.input)?;
    let Heights { values: before, width } =
        Heights::read(&bytes, options.height).map_err(|it| format!("error: {input}: {it}"))?;
    let strength = SlopeStrength::new(
        1000.0 * options.cohesion,
        options.friction.to_radians(),
        9.81 * options.density,
    );
    ComputeTaskPool::get_or_init(TaskPool::default);
    let (spinner, mut heights) = (ProgressBar::new_spinner(), before.clone());
    let settled = slump(&mut heights, width, options.cell, strength, |moving| {
        spinner.set_message(format!("{:.0}% of the map is moving", 100.0 * moving));
    });
    spinner.finish_and_clear();
    settled.map_err(|it| format!("error: {input}: {it}"))?;

    npy::save(&options.out, &[heights.len() / width, width], heights.iter().copied())
        .map_err(|it| format!("error: cannot write {out}: {it}"))?;
    let lost: f64 =
        before.iter().zip(&heights).map(|(before, after)| f64::from(before - after).max(0.0)).sum();
    // A closed pipe is no fault of the map.
    _ = writeln!(io::stdout(), "{out}: {:.3} m³ moved", lost * f64::from(options.cell).powi(2));
    Ok(())
}
