//! The `loam` tool: the crate's file readers, without a game.

mod check;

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
    /// Validates soils (.soil.ron) and height maps (.png, .r16, .raw)
    Check {
        /// The files to check
        #[arg(required = true)]
        files: Vec<PathBuf>,
        /// Samples in a row of a RAW height map that is not square
        #[arg(long)]
        width: Option<usize>,
    },
}

fn main() -> ExitCode {
    let succeeded = match Arguments::try_parse() {
        Ok(Arguments { command: Command::Check { files, width } }) => check::run(&files, width),
        Err(message) => message.print().is_ok() && !message.use_stderr(),
    };
    if succeeded { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
