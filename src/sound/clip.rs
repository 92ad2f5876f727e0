//! Sampled sound, and WAV files.

use std::{fmt, io, path::Path, sync::Arc};

use hound::{SampleFormat, WavSpec, WavWriter};

use super::wav;
use crate::atomic_file;

const SAMPLE_RATES: std::ops::RangeInclusive<u32> = 1000..=384_000;

/// Samples in memory. Clones share them.
#[derive(Clone, PartialEq)]
pub struct SoundClip {
    samples: Arc<[f32]>,
    channels: u16,
    sample_rate: u32,
}

/// Why samples or a file make no [`SoundClip`].
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ClipError {
    /// The file is not a WAV file that can be read.
    #[error("not a WAV file that can be read: {0}")]
    Wav(&'static str),
    /// The sample rate is out of range.
    #[error("the sample rate is {0} Hz, but must be from 1000 to 384000")]
    SampleRate(u32),
    /// The samples do not divide into the channels.
    #[error("the samples do not divide into {0} channels")]
    Channels(u16),
}

/// How a WAV file stores each sample.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum WavFormat {
    /// 16-bit integers, which every program reads.
    #[default]
    Int16,
    /// 24-bit integers.
    Int24,
    /// 32-bit floats, which may pass full scale.
    Float32,
}

impl SoundClip {
    /// `samples` holds the channels in turn, frame by frame.
    pub fn new(
        samples: impl Into<Arc<[f32]>>,
        channels: u16,
        sample_rate: u32,
    ) -> Result<Self, ClipError> {
        let samples = samples.into();
        if !SAMPLE_RATES.contains(&sample_rate) {
            Err(ClipError::SampleRate(sample_rate))
        } else if samples.len().checked_rem(channels.into()) != Some(0) {
            Err(ClipError::Channels(channels))
        } else {
            Ok(Self { samples, channels, sample_rate })
        }
    }

    pub(super) fn mono(samples: Vec<f32>, sample_rate: u32) -> Self {
        Self { samples: samples.into(), channels: 1, sample_rate }
    }

    pub(super) fn stereo(frames: &[[f32; 2]]) -> Self {
        Self { samples: frames.as_flattened().into(), channels: 2, sample_rate: super::SAMPLE_RATE }
    }

    /// Reads the bytes of a WAV file, of 8 to 32-bit integers or 32 or 64-bit floats.
    pub fn from_wav(bytes: &[u8]) -> Result<Self, ClipError> {
        let wav = wav::read(bytes).map_err(ClipError::Wav)?;
        Self::new(wav.samples, wav.channels, wav.sample_rate)
    }

    /// Writes a WAV file. If that fails, a file already at `path` stays as it was.
    pub fn save_wav(&self, path: impl AsRef<Path>, format: WavFormat) -> io::Result<()> {
        write_wav(path.as_ref(), format, self.channels, self.sample_rate, |write| {
            write(&self.samples)
        })
    }

    /// The channels in turn, frame by frame.
    pub fn samples(&self) -> &[f32] {
        &self.samples
    }

    /// The number of channels.
    pub fn channels(&self) -> u16 {
        self.channels
    }

    /// Frames a second.
    pub fn sample_rate(&self) -> u32 {
        self.sample_rate
    }

    /// Its length.
    pub fn seconds(&self) -> f64 {
        self.frames() as f64 / f64::from(self.sample_rate)
    }

    pub(super) fn frames(&self) -> usize {
        self.samples.len() / usize::from(self.channels)
    }

    /// The mean of the channels.
    pub(super) fn mixed(&self, frame: usize) -> f32 {
        let channels = usize::from(self.channels);
        self.samples[frame * channels..][..channels].iter().sum::<f32>() / channels as f32
    }
}

/// `fill` is handed a function that appends samples, so that a long file need not be in memory.
pub(super) fn write_wav(
    path: &Path,
    format: WavFormat,
    channels: u16,
    sample_rate: u32,
    fill: impl FnOnce(&mut dyn FnMut(&[f32]) -> io::Result<()>) -> io::Result<()>,
) -> io::Result<()> {
    let (bits_per_sample, sample_format) = match format {
        WavFormat::Int16 => (16, SampleFormat::Int),
        WavFormat::Int24 => (24, SampleFormat::Int),
        WavFormat::Float32 => (32, SampleFormat::Float),
    };
    let top = (1_i64 << (bits_per_sample - 1)) as f32;
    let spec = WavSpec { channels, sample_rate, bits_per_sample, sample_format };
    atomic_file::write(path, |file| {
        let mut wav = WavWriter::new(file, spec).map_err(io::Error::other)?;
        fill(&mut |samples| {
            let bytes =
                (u64::from(wav.len()) + samples.len() as u64) * u64::from(bits_per_sample / 8);
            if bytes > u64::from(u32::MAX - 256) {
                return Err(io::Error::other("a WAV file holds 4 GiB at most"));
            }
            let write = |&sample: &f32| match sample_format {
                SampleFormat::Float => wav.write_sample(sample),
                SampleFormat::Int => {
                    wav.write_sample((sample * top).round().clamp(-top, top - 1.0) as i32)
                }
            };
            samples.iter().try_for_each(write).map_err(io::Error::other)
        })?;
        wav.finalize().map_err(io::Error::other)
    })
}

/// For playing on a channel of `bevy_kira_audio`. Only the first two channels are kept.
#[cfg(feature = "audio")]
impl From<&SoundClip> for bevy_kira_audio::AudioSource {
    fn from(clip: &SoundClip) -> Self {
        let frames = clip.samples.chunks_exact(clip.channels.into());
        let frames =
            frames.map(|it| kira::Frame::new(it[0], *it.get(1).unwrap_or(&it[0]))).collect();
        let (sample_rate, settings) = (clip.sample_rate, Default::default());
        Self {
            sound: kira::sound::static_sound::StaticSoundData {
                sample_rate,
                frames,
                settings,
                slice: None,
            },
        }
    }
}

impl fmt::Debug for SoundClip {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "SoundClip({} s, {} channels, {} Hz)",
            self.seconds(),
            self.channels,
            self.sample_rate
        )
    }
}
