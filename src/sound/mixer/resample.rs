//! Reads a sound between its samples, without aliasing (section 6.2).
//!
//! The filter is a sinc under a Kaiser window. Where the sound is read faster than it was sampled,
//! a wider one first takes out what would no longer fit below half the sample rate.

use std::{f64::consts::PI, sync::OnceLock};

use multiversion::multiversion;

use super::BLOCK;
use crate::sound::lanes::{LANES, Lanes, add_scaled};

const WIDTHS_PER_OCTAVE: usize = 8;
const WIDTHS: usize = 4 * WIDTHS_PER_OCTAVE + 1;
/// The most source samples that one output sample may span. Anything faster is silent.
pub const FASTEST: f64 = 16.0;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Quality {
    /// 16 taps: errors are 70 dB down up to 17 kHz.
    Live,
    /// 96 taps: errors are 90 dB down up to 19 kHz.
    Fine,
}

#[derive(Clone, Copy)]
#[repr(align(64))]
struct Taps {
    weights: Lanes,
    /// To the weights of the next phase.
    slopes: Lanes,
}

pub struct Kernel {
    /// There are two to this power of phases between one sample and the next.
    phase_bits: u32,
    /// By chunk of taps, and then by phase.
    table: Vec<Taps>,
}

impl Quality {
    /// The filter for reading `step` source samples for each one written.
    pub fn kernel(self, step: f64) -> &'static Kernel {
        let octaves = |ratio: f64| WIDTHS_PER_OCTAVE as f64 * ratio.log2();
        self.kernel_of_width(match self {
            Self::Live if step > 1.09 => octaves(step) as usize,
            Self::Fine if step > 1.03 => octaves(1.06 * step).ceil() as usize,
            _ => 0,
        })
    }

    /// Builds every filter now, so that the audio thread never has to.
    #[cfg(any(feature = "audio", test))]
    pub fn prepare(self) {
        (0..WIDTHS).for_each(|width| _ = self.kernel_of_width(width));
    }

    fn kernel_of_width(self, width: usize) -> &'static Kernel {
        static KERNELS: [[OnceLock<Kernel>; WIDTHS]; 2] =
            [const { [const { OnceLock::new() }; WIDTHS] }; 2];
        let width = width.min(WIDTHS - 1);
        let stretch = (width as f64 / WIDTHS_PER_OCTAVE as f64).exp2();
        KERNELS[self as usize][width].get_or_init(|| match self {
            Self::Live => Kernel::new(16.0, 7.0, 64.0, stretch),
            Self::Fine => Kernel::new(96.0, 9.5, 256.0, stretch),
        })
    }
}

impl Kernel {
    fn new(taps: f64, beta: f64, phases: f64, stretch: f64) -> Self {
        let chunks = (taps * stretch / LANES as f64).ceil() as usize;
        let phases = ((phases / stretch) as usize).next_power_of_two();
        let half = (chunks * LANES / 2) as f64;
        let weight = |phase: usize, tap: usize| {
            let offset = tap as f64 + 1.0 - half - phase as f64 / phases as f64;
            let angle = PI * offset / stretch;
            let sinc = if angle == 0.0 { 1.0 } else { angle.sin() / angle };
            let window =
                bessel(beta * (1.0 - (offset / half).powi(2)).max(0.0).sqrt()) / bessel(beta);
            sinc * window / stretch
        };
        let rows: Vec<Vec<f64>> = (0..=phases)
            .map(|phase| (0..chunks * LANES).map(|tap| weight(phase, tap)).collect())
            .collect();
        let taps = |(rows, first): (&[Vec<f64>], usize)| Taps {
            weights: std::array::from_fn(|tap| rows[0][first + tap] as f32),
            slopes: std::array::from_fn(|tap| (rows[1][first + tap] - rows[0][first + tap]) as f32),
        };
        let table =
            (0..chunks).flat_map(|chunk| rows.windows(2).map(move |rows| (rows, chunk * LANES)));
        Self { phase_bits: phases.ilog2(), table: table.map(taps).collect() }
    }

    pub fn taps(&self) -> usize {
        (self.table.len() >> self.phase_bits) * LANES
    }

    /// Replaces each of `places` by the sound there. Place zero is sample `taps / 2 − 1` of `window`.
    pub fn read(&self, window: &[f32], places: &mut [f32], room: &mut Room) {
        read(self, window, places, room);
    }
}

/// What [`Kernel::read`] works in.
#[repr(align(64))]
pub struct Room {
    products: [Lanes; BLOCK],
    sums: [f32; BLOCK * LANES / 2],
    /// Each place, in whole phases.
    phases: [u32; BLOCK],
}

impl Default for Room {
    fn default() -> Self {
        Self { products: [[0.0; _]; _], sums: [0.0; _], phases: [0; _] }
    }
}

/// It goes in passes, because each is simple enough to become vector instructions, and the whole is
/// not. That is three times as fast.
#[multiversion(targets("x86_64+avx512f+avx512bw+avx512vl", "x86_64+avx2", "x86_64+sse4.2"))]
fn read(kernel: &Kernel, window: &[f32], places: &mut [f32], room: &mut Room) {
    // Adding this leaves a float's whole part in its low bits.
    const ROUNDER: f32 = (3 << 22) as f32;
    let Room { products, sums, phases } = room;
    let (count, bits) = (places.len(), kernel.phase_bits);
    for (place, phase) in places.iter_mut().zip(&mut *phases) {
        let scaled = *place * (1 << bits) as f32;
        let rounded = scaled - 0.5 + ROUNDER;
        (*phase, *place) = (rounded.to_bits() & ((1 << 22) - 1), scaled - (rounded - ROUNDER));
    }
    for (chunk, table) in kernel.table.chunks_exact(1 << bits).enumerate() {
        let window = &window[chunk * LANES..];
        let weigh = |phase: u32, between: f32| -> Lanes {
            let taps = &table[phase as usize & (table.len() - 1)];
            let samples = &window[(phase >> bits) as usize..][..LANES];
            std::array::from_fn(|lane| {
                (taps.weights[lane] + between * taps.slopes[lane]) * samples[lane]
            })
        };
        for ((product, &phase), &between) in products.iter_mut().zip(&*phases).zip(&*places) {
            let mut sum = weigh(phase, between);
            if chunk > 0 {
                add_scaled(&mut sum, product, 1.0);
            }
            *product = sum;
        }
    }
    let products = products.as_flattened_mut();
    add_pairs(products, &mut sums[..8 * count]);
    add_pairs(sums, &mut products[..4 * count]);
    add_pairs(products, &mut sums[..2 * count]);
    add_pairs(sums, places);
}

#[inline(always)]
fn add_pairs(values: &[f32], sums: &mut [f32]) {
    sums.iter_mut()
        .zip(values.as_chunks().0)
        .for_each(|(sum, [first, second])| *sum = first + second);
}

/// The modified Bessel function I₀.
fn bessel(x: f64) -> f64 {
    let terms = (1..30).scan(1.0, |term, k| {
        *term *= (x / (2.0 * f64::from(k))).powi(2);
        Some(*term)
    });
    1.0 + terms.sum::<f64>()
}
