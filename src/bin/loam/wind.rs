//! `loam wind`.

use std::{
    io::{self, Write},
    path::PathBuf,
    time::Duration,
};

use bevy_loam::wind::{Lattice, Spectrum};
use indicatif::ProgressBar;

#[derive(clap::Args)]
pub struct Options {
    /// Samples along each axis and time, from 4 to 64
    #[arg(long, value_name = "N", default_value_t = Spectrum::default().size)]
    size: usize,
    /// Another seed gives other eddies with the same statistics
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// ε, the rate of the energy cascade
    #[arg(long, default_value_t = Spectrum::default().dissipation)]
    dissipation: f32,
    /// Waves across the lattice of the largest eddies [default: an eighth of the size, from 1 to 4]
    #[arg(long, value_name = "K")]
    inertial_wavenumber: Option<f32>,
    /// σ: how much faster small eddies change than large ones
    #[arg(long, default_value_t = Spectrum::default().temporal_spread)]
    temporal_spread: f32,
    /// The file to write
    #[arg(long, value_name = "F.npy")]
    out: PathBuf,
}

pub fn run(options: &Options) -> Result<(), String> {
    let mut spectrum = Spectrum::default();
    (spectrum.size, spectrum.seed) = (options.size, options.seed);
    (spectrum.dissipation, spectrum.temporal_spread) =
        (options.dissipation, options.temporal_spread);
    spectrum.inertial_wavenumber =
        options.inertial_wavenumber.unwrap_or((options.size / 8).clamp(1, 4) as f32);

    let spinner = ProgressBar::new_spinner().with_message("making turbulence");
    spinner.enable_steady_tick(Duration::from_millis(100));
    let lattice = Lattice::new(&spectrum);
    spinner.finish_and_clear();
    let (lattice, out) = (lattice.map_err(|it| format!("error: {it}"))?, options.out.display());
    lattice.save_npy(&options.out).map_err(|it| format!("error: cannot write {out}: {it}"))?;
    let energy = lattice.velocities().map(|it| f64::from(it.length_squared())).sum::<f64>()
        / lattice.velocities().len() as f64
        / 2.0;
    // A closed pipe is no fault of the lattice.
    _ = writeln!(
        io::stdout(),
        "{out}: {0} × {0} × {0} × {0} samples, with a kinetic energy of {energy:.4}",
        options.size
    );
    Ok(())
}
