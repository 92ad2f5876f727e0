//! The `loam` tool: the crate's assets, without a game.

#[path = "../../atomic_file.rs"]
mod atomic_file;
mod bake;
mod check;
mod grow;
mod height_file;
mod mix;
#[path = "../../npy.rs"]
mod npy;
mod slump;
mod wind;

use std::{path::PathBuf, process::ExitCode};

use clap::{Parser, Subcommand};

/// Works on bevy_loam's assets.
#[derive(Parser)]
#[command(name = "loam", version)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Bakes a texture program or a skin into the maps of a PBR material
    Bake(bake::Options),
    /// Validates soils (.soil.ron), height maps (.png, .r16, .raw), gases (.gas.ron),
    /// plants (.l, .v), texture programs (.tcode), skins (.skin.ron), sound materials (.sound.ron) and sound scripts (.sounds)
    Check {
        /// The files to check
        #[arg(required = true)]
        files: Vec<PathBuf>,
        /// Samples in a row of a RAW height map that is not square
        #[arg(long)]
        width: Option<usize>,
    },
    /// Grows a plant, and prints its string as cpfg does
    Grow(grow::Options),
    /// Renders a sound script as 48 kHz stereo
    Mix {
        /// Lines of `start|key|end ID TIME GAIN_LEFT DELAY_LEFT GAIN_RIGHT DELAY_RIGHT [PROTOTYPE]`
        script: PathBuf,
        /// The WAV file to write
        #[arg(long, value_name = "F.wav")]
        out: PathBuf,
        /// Bits in a sample
        #[arg(long, default_value = "16")]
        bits: mix::Bits,
    },
    /// Lets the slopes of a height map slip until they are at rest, within closed borders
    Slump(slump::Options),
    /// Writes a lattice of turbulence for NumPy: f32, of the shape [t, z, y, x, 3]
    Wind(wind::Options),
}

fn main() -> ExitCode {
    let command = match Arguments::try_parse() {
        Ok(arguments) => arguments.command,
        Err(message) => return status(message.print().is_ok() && !message.use_stderr()),
    };
    let outcome = match command {
        Command::Check { files, width } => return status(check::run(&files, width)),
        Command::Mix { script, out, bits } => mix::run(&script, &out, bits),
        Command::Grow(options) => grow::run(&options).map_err(|it| it.to_string()),
        Command::Bake(options) => bake::run(&options).map_err(|it| it.to_string()),
        Command::Slump(options) => slump::run(&options),
        Command::Wind(options) => wind::run(&options),
    };
    status(outcome.inspect_err(|it| eprintln!("{it}")).is_ok())
}

fn status(succeeded: bool) -> ExitCode {
    if succeeded { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
