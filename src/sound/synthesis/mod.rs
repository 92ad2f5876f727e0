//! Prototype sounds: Takala and Hahn 1992, section 3.
//!
//! Everything here runs in the sound's own time, at the source. A sample is the pressure one metre
//! away, and 1.0 stands for [`FULL_SCALE`].

pub mod bank;
pub mod friction;
pub mod granular;
mod modes;
mod noise;
pub mod outline;
pub mod playback;
pub mod procedural;
mod profile;
pub mod resonator;
pub mod ringing;
pub mod weather;

use self::{friction::Rub, granular::Grains, resonator::Blow};

/// Samples a second of every generator, and of every file that the crate writes.
pub const SAMPLE_RATE: u32 = 48_000;
pub(super) const RATE: f32 = SAMPLE_RATE as f32;
/// In pascals. It is 120 dB.
const FULL_SCALE: f32 = 20.0;

/// A sound of your own. See [`Prototype::generator`](super::Prototype::generator).
///
/// It runs on the audio thread, so it should not lock, block or allocate.
pub trait Generator: Send + 'static {
    /// Overwrites `samples` with the next stretch of sound, at [`SAMPLE_RATE`].
    fn render(&mut self, samples: &mut [f32], drive: Drive);
}

impl<F: FnMut(&mut [f32], Drive) + Send + 'static> Generator for F {
    fn render(&mut self, samples: &mut [f32], drive: Drive) {
        self(samples, drive);
    }
}

/// What the game tells a [`Generator`], once a frame.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct Drive {
    /// The emitter's speed, in m/s.
    pub speed: f32,
    /// The emitter's [`control`](super::SoundEmitter::control).
    pub control: f32,
}

/// Something that happens to a sound while it plays.
#[derive(Debug, Clone)]
pub(crate) enum Control {
    Strike(Blow),
    Rub(Rub),
    Grains(Grains),
    Drive(Drive),
    /// A factor on the whole sound. The voice applies this itself.
    Level(f32),
}

/// A running prototype.
pub(crate) trait Synth: Send {
    /// Overwrites `samples`, which are a whole number of `LANES` long.
    fn render(&mut self, samples: &mut [f32]);

    fn control(&mut self, _: &Control) {}
}

/// Runs a [`Generator`] as a [`Synth`].
pub(super) struct Driven {
    pub generator: Box<dyn Generator>,
    pub drive: Drive,
}

impl Synth for Driven {
    fn render(&mut self, samples: &mut [f32]) {
        samples.fill(0.0);
        self.generator.render(samples, self.drive);
        samples.iter_mut().for_each(|it| *it = tame(*it));
    }

    fn control(&mut self, control: &Control) {
        if let Control::Drive(drive) = control {
            self.drive = *drive;
        }
    }
}

/// One wild sample from outside would otherwise silence the whole mix for good.
fn tame(sample: f32) -> f32 {
    if sample.is_finite() { sample.clamp(-1e4, 1e4) } else { 0.0 }
}
