//! Sound scripts: Takala and Hahn 1992, section 6.1.

pub mod loader;
mod parse;
pub mod player;
pub mod recorder;
mod thread;
mod words;

use std::{io, path::Path, sync::Arc};

use bevy::prelude::*;

use self::{parse::Draft, thread::Thread};
use super::{
    SAMPLE_RATE, SoundClip, WavFormat,
    clip::write_wav,
    mixer::{cue::Ids, offline::OfflineMixer, resample::Quality},
};
use crate::{InvalidSetting, OpenError, SourceError, reading, setting::check};

/// Of all the files of a script.
const MAX_WAV_BYTES: usize = 512 << 20;
/// A longer mix would take too much memory as a clip.
const LONGEST_CLIP: f32 = 1200.0;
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
/// let script = SoundScript::from_bytes(text.as_bytes(), "pan.sounds", |_| unreachable!())?;
/// assert_eq!(script.render()?.seconds(), 2.0);
/// # Ok::<(), bevy::prelude::BevyError>(())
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
    pub fn from_bytes(
        bytes: &[u8],
        path: &str,
        read: impl FnMut(&str) -> io::Result<Vec<u8>>,
    ) -> Result<Self, SourceError> {
        Draft::parse(bytes, path)?.finish_with(read)
    }

    /// Reads a script and the WAV files beside it, and blocks while it does. A game loads it as an asset instead.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, OpenError> {
        let path = path.as_ref();
        let bytes =
            reading::from_disk(path, parse::MAX_BYTES).map_err(OpenError::unreadable(path))?;
        let beside = |file: &str| reading::from_disk(&path.with_file_name(file), MAX_WAV_BYTES);
        let draft = Draft::parse(&bytes, &path.display().to_string())?;
        draft.weigh(|file| path.with_file_name(file).metadata().map_or(0, |it| it.len()))?;
        Ok(draft.finish_with(beside)?)
    }

    /// The number of its threads, each of which is one sound from its `start` to its `end`.
    pub fn thread_count(&self) -> usize {
        self.threads.len()
    }

    /// The paths of the WAV files that it plays, relative to it.
    pub fn files(&self) -> &[String] {
        &self.files
    }

    /// The time at which the last of its sound arrives, in seconds.
    pub fn seconds(&self) -> f64 {
        self.threads.iter().map(|it| it.heard().end).fold(0.0, f64::max)
    }

    /// Mixes it to 48 kHz stereo, if it lasts 20 minutes at most. [`save_wav`](Self::save_wav) takes any length.
    pub fn render(&self) -> Result<SoundClip, InvalidSetting> {
        check("the length of the script, in seconds", self.seconds() as f32, 0.0..=LONGEST_CLIP)?;
        let mut all = Vec::new();
        let Ok(()) = self.mix(|frames| {
            all.extend_from_slice(frames);
            Ok::<_, std::convert::Infallible>(())
        });
        Ok(SoundClip::stereo(&all))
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
