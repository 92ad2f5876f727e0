//! `loam mix`.

use std::{
    io::{self, Write},
    path::Path,
};

use bevy_loam::sound::{SoundScript, WavFormat};
use indicatif::{ProgressBar, ProgressStyle};

#[derive(clap::ValueEnum, Clone, Copy)]
pub enum Bits {
    #[value(name = "16")]
    Sixteen,
    #[value(name = "24")]
    TwentyFour,
    /// Floats
    #[value(name = "32")]
    ThirtyTwo,
}

pub fn read(path: &Path) -> Result<SoundScript, String> {
    SoundScript::open(path).map_err(|it| it.to_string())
}

pub fn run(path: &Path, out: &Path, bits: Bits) -> Result<(), String> {
    let script = read(path)?;
    if script.thread_count() == 0 {
        return Err(format!("error: {}: the script has no keys", path.display()));
    }
    let mut inputs =
        script.files().iter().map(|it| path.with_file_name(it)).chain([path.to_owned()]);
    if out
        .canonicalize()
        .is_ok_and(|out| inputs.any(|it| it.canonicalize().is_ok_and(|it| it == out)))
    {
        return Err(format!(
            "error: {}: the mix would overwrite a file that it is made from",
            out.display()
        ));
    }
    let format = match bits {
        Bits::Sixteen => WavFormat::Int16,
        Bits::TwentyFour => WavFormat::Int24,
        Bits::ThirtyTwo => WavFormat::Float32,
    };
    let style = ProgressStyle::with_template("mixing {wide_bar} {pos} of {len} s");
    let bar = ProgressBar::new(script.seconds().ceil() as u64)
        .with_style(style.map_err(|it| it.to_string())?);
    let saved = script.save_wav(out, format, |seconds| bar.set_position(seconds as u64));
    bar.finish_and_clear();
    saved.map_err(|it| format!("error: cannot write {}: {it}", out.display()))?;
    // A closed pipe is no fault of the mix.
    _ = writeln!(io::stdout(), "{}: {}", out.display(), describe(&script));
    Ok(())
}

pub fn describe(script: &SoundScript) -> String {
    let threads = if script.thread_count() == 1 { "thread" } else { "threads" };
    format!("{} {threads} in {:.3} s", script.thread_count(), script.seconds())
}
