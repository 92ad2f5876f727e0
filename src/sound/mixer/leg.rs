//! Carries a voice to the output through a changing gain and delay: the paper's image-space
//! resampling (section 6.2). The Doppler effect is nothing but the change of that delay.
//!
//! The paper joins keys by straight lines, which steps the pitch once a frame. Here a key may give
//! its rates of change, and the curve through it is then a cubic.

use bevy::math::FloatExt;
use multiversion::multiversion;

use super::{
    BLOCK,
    blur::{Blur, MAX_RADIUS},
    cue::Key,
    resample::{FASTEST, Quality, Room},
    voice::{SHORTEST_MEMORY, Voice},
};
use crate::sound::lanes::{LANES, Lanes};

/// The seconds that a path takes to fade in or out.
pub const FADE: f64 = 0.01;
pub const MAX_WINDOW: usize = 4096;

/// Room to work in.
pub struct Scratch {
    window: [f32; MAX_WINDOW + 2 * MAX_RADIUS + LANES],
    blurred: [Lanes; MAX_WINDOW / LANES],
    samples: [f32; BLOCK],
    blur: Blur,
    room: Room,
}

impl Default for Scratch {
    fn default() -> Self {
        let (blur, room) = Default::default();
        Self { window: [0.0; _], blurred: [[0.0; _]; _], samples: [0.0; _], blur, room }
    }
}

/// A stretch of output.
#[derive(Clone, Copy)]
pub struct Span {
    pub start: f64,
    /// Seconds from one sample to the next.
    pub step: f64,
    pub quality: Quality,
}

/// A span of a path with no key inside it.
pub struct Leg<'a> {
    pub from: &'a Key,
    pub to: &'a Key,
    pub span: Span,
    /// The times at which the path begins to fade in, and out.
    pub fades: [f64; 2],
}

impl Leg<'_> {
    pub fn mix(&self, voice: &mut Voice, bus: [&mut [f32]; 2], scratch: &mut Scratch) {
        let Self { from, to, span: Span { start, step, .. }, fades } = *self;
        let (count, seconds) = (bus[0].len(), to.time - from.time);
        let end = start + count as f64 * step;
        if end < fades[0] || start > fades[1] + FADE {
            return;
        }
        let blur_at = |time: f64| {
            from.blur.lerp(to.blur, ((time - from.time) / seconds).clamp(0.0, 1.0) as f32)
        };
        scratch.blur.set([start, end].map(|it| blur_at(it) * (voice.rate * voice.rate) as f32));

        let curve = |values, rates| Cubic::between(values, rates, seconds, start - from.time, step);
        for ((a, b), bus) in from.ears.iter().zip(&to.ears).zip(bus) {
            let delay = curve([a.delay, b.delay], [a.delay_rate, b.delay_rate]);
            if a.gain == 0.0 && b.gain == 0.0 || !self.read(voice, delay, count, scratch) {
                // It keeps pace, so as not to have to catch up all at once.
                voice.run_to(voice.position(start - delay.0[0].max(0.0)) as i64);
                continue;
            }
            let samples = &mut scratch.samples[..count];
            if start < fades[0] + FADE || end > fades[1] {
                self.fade(samples);
            }
            // A source that brushes past the microphone has rates that would overshoot wildly.
            let steepest = 2.0 * a.gain.abs().max(b.gain.abs()) / seconds as f32;
            let rates =
                [a.gain_rate, b.gain_rate].map(|it| it.map(|it| it.max(-steepest).min(steepest)));
            add_with_gain(bus, samples, curve([a.gain.into(), b.gain.into()], rates));
        }
    }

    /// Leaves the delayed sound in the scratch's samples. Returns false if there is none.
    fn read(&self, voice: &mut Voice, delay: Cubic, count: usize, scratch: &mut Scratch) -> bool {
        let Scratch { window, blurred, samples, blur, room } = scratch;
        let ([delay, slope, bend, twist], last) = (delay.0, count as f64);
        let (position, pace) =
            (voice.position(self.span.start - delay), (self.span.step - slope) * voice.rate);
        let stray = (bend.abs() + twist.abs() * last) * last * last * voice.rate + 0.01;
        if !(position.abs() < 1e15 && pace.abs() <= FASTEST && stray < MAX_WINDOW as f64) {
            return false;
        }
        let kernel = self.span.quality.kernel(pace.abs());
        let first = (position + (pace * last).min(0.0) - stray).floor();
        let length =
            (position + (pace * last).max(0.0) + stray - first) as usize + kernel.taps() + 1;
        let index = first as i64 + 1 - kernel.taps() as i64 / 2;
        let longest = if voice.is_in_scene { SHORTEST_MEMORY - 4 * MAX_RADIUS } else { MAX_WINDOW };
        if length > longest || index + ((length + blur.radius) as i64) < 0 {
            return false;
        }

        voice.read(index - blur.radius as i64, &mut window[..length + 2 * blur.radius]);
        let window = if blur.radius == 0 {
            &window[..length]
        } else {
            blur.apply(window, &mut blurred[..length.div_ceil(LANES)]);
            &blurred.as_flattened()[..length]
        };
        fill(
            &mut samples[..count],
            Cubic([position - first, pace, -bend * voice.rate, -twist * voice.rate]),
        );
        kernel.read(window, &mut samples[..count], room);
        true
    }

    fn fade(&self, samples: &mut [f32]) {
        for (index, sample) in samples.iter_mut().enumerate() {
            let time = self.span.start + index as f64 * self.span.step;
            let share = ((time - self.fades[0]).min(self.fades[1] + FADE - time) / FADE)
                .clamp(0.0, 1.0) as f32;
            *sample *= share * share * (3.0 - 2.0 * share);
        }
    }
}

/// A polynomial in the number of samples since a span began, lowest power first.
#[derive(Clone, Copy)]
struct Cubic([f64; 4]);

impl Cubic {
    /// Hermite's curve between two values, `seconds` apart, seen from `elapsed` into it.
    fn between(
        values: [f64; 2],
        rates: [Option<f32>; 2],
        seconds: f64,
        elapsed: f64,
        step: f64,
    ) -> Self {
        let rise = values[1] - values[0];
        let [first, last] = rates.map(|rate| rate.map_or(rise, |it| f64::from(it) * seconds));
        let (square, cube) = (3.0 * rise - 2.0 * first - last, first + last - 2.0 * rise);
        let (at, pace) = (elapsed / seconds, step / seconds);
        Self([
            values[0] + at * (first + at * (square + at * cube)),
            (first + at * (2.0 * square + 3.0 * at * cube)) * pace,
            (square + 3.0 * at * cube) * pace * pace,
            cube * pace * pace * pace,
        ])
    }

    #[inline(always)]
    fn values(self) -> impl Iterator<Item = f32> {
        static INDICES: [f32; BLOCK] = {
            let (mut indices, mut index) = ([0.0; BLOCK], 0);
            while index < BLOCK {
                indices[index] = index as f32;
                index += 1;
            }
            indices
        };
        let [a, b, c, d] = self.0.map(|it| it as f32);
        INDICES.iter().map(move |x| a + x * (b + x * (c + x * d)))
    }
}

#[multiversion(targets("x86_64+avx512f+avx512bw+avx512vl", "x86_64+avx2"))]
fn fill(values: &mut [f32], curve: Cubic) {
    values.iter_mut().zip(curve.values()).for_each(|(value, new)| *value = new);
}

#[multiversion(targets("x86_64+avx512f+avx512bw+avx512vl", "x86_64+avx2"))]
fn add_with_gain(bus: &mut [f32], samples: &[f32], gain: Cubic) {
    bus.iter_mut()
        .zip(samples)
        .zip(gain.values())
        .for_each(|((sum, sample), gain)| *sum += sample * gain);
}
