//! Sound scripts: Takala and Hahn 1992, section 6.1.

pub mod loader;
mod parse;
pub mod player;
pub mod recorder;
mod thread;

use std::{fs, io, path::Path, sync::Arc};

use bevy::prelude::*;

use self::{parse::Draft, thread::Thread};
use super::{
    SAMPLE_RATE, SoundClip, WavFormat,
    clip::write_wav,
    mixer::{cue::Ids, offline::OfflineMixer, resample::Quality},
};
use crate::SourceError;

const MAX_WAV_BYTES: u64 = 1 << 30;
/// A script is mixed this many seconds at a time.
const STRIDE: f64 = 0.1;

/// Sounds, and the gain and delay of each over time, with no geometry. It is an asset, read from
/// `.sounds` files. Each line is one key:
///
/// ```text
/// start|key|end  ID  TIME  GAIN_LEFT DELAY_LEFT  GAIN_RIGHT DELAY_RIGHT  [PROTOTYPE]
/// ```
///
/// ```
/// # use bevy_loam::sound::SoundScript;
/// let text = "start 1 0  1 0  0 0  siren\n end 1 2  0 0  1 0";
/// let script = SoundScript::parse(text.as_bytes(), "pan.sounds", |_| unreachable!())?;
/// assert_eq!(script.render().seconds(), 2.0);
/// # Ok::<(), bevy_loam::SourceError>(())
/// ```
#[derive(Asset, TypePath, Debug, Clone)]
pub struct SoundScript {
    /// In the order in which they are first heard.
    threads: Arc<[Thread]>,
    files: Arc<[String]>,
}

impl SoundScript {
    /// Reads the bytes of a script. `read` gives those of each WAV file, by the path that the script
    /// has for it. `path` is only used to name the script in errors.
    pub fn parse(
        bytes: &[u8],
        path: &str,
        mut read: impl FnMut(&str) -> io::Result<Vec<u8>>,
    ) -> Result<Self, SourceError> {
        let mut draft = Draft::parse(bytes, path)?;
        while let Some(file) = draft.next_file() {
            draft.supply(read(&file))?;
        }
        draft.finish()
    }

    /// Reads a script and the WAV files beside it, without an asset server.
    pub fn from_file(path: impl AsRef<Path>) -> io::Result<Result<Self, SourceError>> {
        let path = path.as_ref();
        let read = |path: &Path, limit: u64| match fs::metadata(path)? {
            file if file.is_dir() => Err(io::Error::other("it is a folder")),
            _ => {
                let mut bytes = Vec::new();
                io::Read::read_to_end(
                    &mut io::Read::take(fs::File::open(path)?, limit + 1),
                    &mut bytes,
                )?;
                Ok(bytes)
            }
        };
        let beside = |file: &str| match path.with_file_name(file) {
            file if fs::metadata(&file)?.is_file() => read(&file, MAX_WAV_BYTES),
            _ => Err(io::Error::other("it is not a file")),
        };
        Ok(Self::parse(&read(path, parse::MAX_BYTES as u64)?, &path.display().to_string(), beside))
    }

    /// The number of its threads.
    pub fn threads(&self) -> usize {
        self.threads.len()
    }

    /// The paths of the WAV files that it plays, relative to it.
    pub fn files(&self) -> &[String] {
        &self.files
    }

    /// The time at which the last of its sound arrives.
    pub fn seconds(&self) -> f64 {
        self.threads.iter().map(|it| it.heard().end).fold(0.0, f64::max)
    }

    /// Mixes it to 48 kHz stereo.
    pub fn render(&self) -> SoundClip {
        let mut all = Vec::new();
        let Ok(()) = self.mix(|frames| {
            all.extend_from_slice(frames);
            Ok::<_, std::convert::Infallible>(())
        });
        SoundClip::stereo(&all)
    }

    /// Mixes it straight into a WAV file, however long it is. `progress` is told the seconds done.
    /// If that fails, a file already at `path` stays as it was.
    pub fn save_wav(
        &self,
        path: impl AsRef<Path>,
        format: WavFormat,
        mut progress: impl FnMut(f64),
    ) -> io::Result<()> {
        write_wav(path.as_ref(), format, 2, SAMPLE_RATE, |write| {
            let mut done = 0;
            self.mix(|frames| {
                done += frames.len();
                progress(done as f64 / f64::from(SAMPLE_RATE));
                write(frames.as_flattened())
            })
        })
    }

    fn mix<E>(&self, mut write: impl FnMut(&[[f32; 2]]) -> Result<(), E>) -> Result<(), E> {
        let (mut mixer, mut ids) = (OfflineMixer::new(0.0, Quality::Fine), Ids::default());
        let (mut threads, mut frames, end) =
            (self.threads.iter().peekable(), Vec::new(), self.seconds());
        for stride in 1..=(end / STRIDE).ceil() as u64 {
            let time = (stride as f64 * STRIDE).min(end);
            while let Some(thread) = threads.next_if(|it| it.heard().start < time + STRIDE) {
                thread.start(0.0, &mut ids, |it| it.cues().iter().for_each(|cue| mixer.take(cue)));
            }
            frames.clear();
            mixer.render(time, &mut frames);
            write(&frames)?;
        }
        Ok(())
    }
}
