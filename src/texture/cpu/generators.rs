//! Noise, cells and the Julia set. `generators.wgsl` does the same, step for step.

use super::lanes::{Bits, Floats, LANES};
use crate::texture::{
    graph::{Binary, Unary, tape::PARTS},
    limits,
};

/// The period of a pattern that does not tile, and the farthest that one reaches, in cells.
const FAR: f32 = 1_048_576.0;
const AXIS_FACTORS: [u32; 4] = [0x9e37_79b1, 0x85eb_ca77, 0xc2b2_ae3d, 0x27d4_eb2f];
const TO_UNIT: f32 = 1.0 / 2_147_483_648.0;
/// By dimensions, so that each has a standard deviation of about 0.35.
const SCALES: [f32; 5] = [0.0, 0.0, 1.98, 1.82, 1.8];
/// The mean of the absolute value of noise.
const MEAN_TURBULENCE: f32 = 0.28;
/// Noise fades out as a pixel grows from the first of these to the second, in cells.
const ROLL_OFF: [f32; 2] = [0.15, 1.35];
const ESCAPE: f32 = 256.0;

pub type Results = [Floats; PARTS];

/// Every argument that is said to be uniform has one value in all its lanes.
pub struct Arguments<'a>(pub &'a [Floats]);

impl Arguments<'_> {
    #[inline(always)]
    fn uniform(&self, index: usize) -> f32 {
        self.0[index].0[0]
    }

    /// Of the program's seed at `index`, the variation after it, and `salt`.
    #[inline(always)]
    fn seed(&self, index: usize, salt: u32) -> Bits {
        let variation = self.uniform(index + 1).clamp(-FAR, FAR).floor() as i32 as u32;
        let mixed = (self.uniform(index) as u32).wrapping_mul(AXIS_FACTORS[0])
            ^ variation.wrapping_mul(AXIS_FACTORS[1])
            ^ salt.wrapping_mul(AXIS_FACTORS[2]);
        let stir = |bits: u32| (bits ^ (bits >> 15)).wrapping_mul(0x2c1b_3c6d);
        Bits([stir(stir(mixed)); LANES])
    }
}

/// In cells.
#[derive(Clone, Copy)]
struct Period {
    length: f32,
    inverse: f32,
}

impl Period {
    #[inline(always)]
    fn new(length: f32) -> Self {
        Self { length, inverse: 1.0 / length }
    }
}

/// A loop over the axes, written out. Otherwise, for AVX-512, the compiler vectorises across its rounds
/// and not the lanes, with gathers that make it several times slower.
macro_rules! unrolled {
    (for $index:ident in $from:literal..$to:tt $body:block) => {
        unrolled!($index, $from, $to, $body, 0 1 2 3)
    };
    ($index:ident, $from:literal, $to:expr, $body:block, $($round:literal)*) => {$(
        if const { $from + $round < $to } {
            // Through a call, so that rounds that never run are not linted as out of bounds.
            let $index: usize = std::convert::identity($from + $round);
            $body
        }
    )*};
}

/// The hash of a cell along one axis.
#[inline(always)]
fn along(cell: Floats, period: Period, axis: usize) -> Bits {
    (cell - ((cell + 0.5) * period.inverse).floor() * period.length)
        .whole()
        .times(AXIS_FACTORS[axis])
}

/// A pattern that tiles has a whole number of cells, and then repeats. Returns both.
#[inline(always)]
fn fitted(frequency: f32, tiles: bool) -> [f32; 2] {
    let frequency = frequency.abs().min(FAR);
    if tiles && frequency > 0.0 {
        [(frequency + 0.5).floor().max(1.0); 2]
    } else {
        [frequency, FAR]
    }
}

/// Perlin's noise of 1985, with his quintic of 2002: its value, and its slopes if `SLOPES`.
#[inline(always)]
fn noise<const N: usize, const SLOPES: bool>(
    point: &[Floats; N],
    periods: &[Period; 4],
    seed: Bits,
) -> (Floats, [Floats; N]) {
    let (mut within, mut hashes) = ([[Floats::ZERO; 2]; N], [[seed; 2]; N]);
    unrolled!(for axis in 0..N {
        let cell = point[axis].floor();
        within[axis] = [point[axis] - cell, point[axis] - cell - 1.0];
        hashes[axis] = [along(cell, periods[axis], axis), along(cell + 1.0, periods[axis], axis)];
    });
    let (mut weights, mut steepness) = ([[Floats::ZERO; 2]; N], [[Floats::ZERO; 2]; N]);
    unrolled!(for axis in 0..N {
        let [t, rest] = within[axis];
        let (weight, slope) =
            (t * t * t * (t * (t * 6.0 - 15.0) + 10.0), t * t * rest * rest * 30.0);
        (weights[axis], steepness[axis]) =
            ([Floats::all(1.0) - weight, weight], [Floats::ZERO - slope, slope]);
    });
    let (mut value, mut slopes) = (Floats::ZERO, [Floats::ZERO; N]);
    // Each round takes one edge along the first axis.
    for edge in 0..1_usize << (N - 1) {
        let (mut hash, mut weight) = (seed, Floats::all(SCALES[N] * TO_UNIT));
        unrolled!(for axis in 1..N {
            hash = hash ^ hashes[axis][edge >> (axis - 1) & 1];
            weight = weight * weights[axis][edge >> (axis - 1) & 1];
        });
        let (mut gradients, mut heights) = ([[Floats::ZERO; N]; 2], [Floats::ZERO; 2]);
        unrolled!(for end in 0..2 {
            let hash = (hash ^ hashes[0][end]).stirred();
            unrolled!(for axis in 0..N {
                gradients[end][axis] = hash.signed(7 * axis as u32);
                let side = if axis == 0 { end } else { edge >> (axis - 1) & 1 };
                heights[end] = heights[end] + gradients[end][axis] * within[axis][side];
            });
        });
        let height = heights[0] + (heights[1] - heights[0]) * weights[0][1];
        value = value + height * weight;
        unrolled!(for axis in 0..(N * SLOPES as usize) {
            let mut slope = (gradients[0][axis]
                + (gradients[1][axis] - gradients[0][axis]) * weights[0][1])
                * weight;
            if axis == 0 {
                slope = slope + (heights[1] - heights[0]) * steepness[0][1] * weight;
            } else {
                let mut others = height * (SCALES[N] * TO_UNIT);
                unrolled!(for other in 1..N {
                    others = others
                        * if other == axis { &steepness } else { &weights }[other]
                            [edge >> (other - 1) & 1];
                });
                slope = slope + others;
            }
            slopes[axis] = slopes[axis] + slope;
        });
    }
    (value, slopes)
}

/// What is the same in every lane of one octave.
#[derive(Clone, Copy)]
struct Octave {
    scale: f32,
    share: f32,
    frequencies: [f32; 4],
    periods: [Period; 4],
    seed: u32,
}

/// The uniform part of a fractal, which is worked out once for a whole batch.
#[derive(Default)]
pub struct Octaves {
    all: [Option<Octave>; limits::OCTAVES as usize],
    total: f32,
}

impl Octaves {
    /// From the arguments of [`fractal`].
    #[inline(always)]
    pub fn new(arguments: &Arguments, dimensions: usize) -> Self {
        let (first_frequency, rest) = (2 * dimensions + 2, 3 * dimensions + 2);
        let count = arguments.uniform(rest).clamp(1.0, limits::OCTAVES);
        let (lacunarity, gain) = (
            arguments.uniform(rest + 1).clamp(1.0, 8.0),
            arguments.uniform(rest + 2).clamp(0.0, 2.0),
        );
        let (mut octaves, mut scale, mut amplitude) = (Self::default(), 1.0, 1.0);
        for (index, slot) in (0..count.ceil() as u32).zip(&mut octaves.all) {
            let (share, seed) =
                (amplitude * (count - index as f32).min(1.0), arguments.seed(rest + 4, index).0[0]);
            let octave = slot.insert(Octave {
                scale,
                share,
                frequencies: [0.0; 4],
                periods: [Period::new(FAR); 4],
                seed,
            });
            for axis in 0..dimensions {
                let [frequency, period] = fitted(
                    arguments.uniform(first_frequency + axis) * scale,
                    arguments.uniform(rest + 3) > 0.0,
                );
                (octave.frequencies[axis], octave.periods[axis]) = (frequency, Period::new(period));
            }
            (octaves.total, scale, amplitude) =
                (octaves.total + share, scale * lacunarity, amplitude * gain);
        }
        octaves
    }
}

/// Takes `N` coordinates, the long side of the pixel as `N` more, and the lengths of its long and
/// short sides in cells; then, all uniform, `N` frequencies, the octaves, the lacunarity, the gain,
/// whether it tiles, a seed and a variation. Gives the value and `N` slopes.
///
/// The paper only rolls noise off, which blurs a floor across the view as much as along it. Where a
/// pixel is long and thin, an octave is first averaged at four points along it.
#[inline(always)]
pub fn fractal<const N: usize, const SLOPES: bool>(
    arguments: &Arguments,
    octaves: &Octaves,
    is_turbulent: bool,
    results: &mut Results,
) {
    let (long, short) = (arguments.0[2 * N], arguments.0[2 * N + 1]);
    let (mut sum, mut slopes) = (Floats::ZERO, [Floats::ZERO; N]);
    let (mean, widest) = (if is_turbulent { MEAN_TURBULENCE } else { 0.0 }, long.greatest());
    for (index, octave) in (0_u8..).zip(&octaves.all) {
        let Some(Octave { scale, share, frequencies, periods, seed }) = octave else { break };
        let (mut spread, mut shown, mut taps): (_, _, &[f32]) =
            (Floats::ZERO, Floats::all(*share), &[0.0]);
        if widest * scale > ROLL_OFF[0] {
            let thinness = (long.binary(Binary::Div, short) - 1.4).clamp(0.0, 1.0);
            spread = thinness * (long * (scale * 3.0) - 1.0).clamp(0.0, 1.0);
            let left = long - long * spread * 0.75;
            let width = ((left * left + short * short) * 0.5).unary(Unary::Sqrt) * *scale;
            let blur =
                ((width - ROLL_OFF[0]) * (1.0 / (ROLL_OFF[1] - ROLL_OFF[0]))).clamp(0.0, 1.0);
            shown = (blur * blur * (blur * 2.0 - 3.0) + 1.0) * *share;
            if !shown.is_any_positive() {
                continue;
            } else if spread.is_any_positive() {
                (taps, shown) = (&[-0.375, -0.125, 0.125, 0.375], shown * 0.25);
            }
        }
        for &tap in taps {
            let mut point = [Floats::ZERO; N];
            unrolled!(for axis in 0..N {
                // Noise is zero at the corners of its cells, so no two octaves share theirs.
                point[axis] = ((arguments.0[axis] + arguments.0[N + axis] * spread * tap)
                    * frequencies[axis])
                    .clamp(-FAR, FAR)
                    + 0.375 * (f32::from(index) + axis as f32 + 1.0);
            });
            let (value, own_slopes) = noise::<N, SLOPES>(&point, periods, Bits([*seed; LANES]));
            let shown_signed =
                if is_turbulent { value.choose(shown, Floats::ZERO - shown) } else { shown };
            sum = sum + value * shown_signed - shown * mean;
            unrolled!(for axis in 0..(N * SLOPES as usize) {
                slopes[axis] = slopes[axis] + own_slopes[axis] * shown_signed * frequencies[axis];
            });
        }
    }
    results[0] = sum * (1.0 / octaves.total) + mean;
    unrolled!(for axis in 0..N {
        results[1 + axis] = slopes[axis] * (1.0 / octaves.total);
    });
}

/// Worley 1996. Takes `N` coordinates; then, all uniform, `N` frequencies, the jitter, whether it
/// tiles, a seed and a variation. Gives the distances to the two nearest points, a number for the
/// nearest, and three slopes for each distance.
#[inline(always)]
pub fn cells<const N: usize>(arguments: &Arguments, results: &mut Results) {
    let (jitter, seed) = (arguments.uniform(2 * N).clamp(0.0, 1.0), arguments.seed(2 * N + 2, 100));
    let (mut within, mut hashes, mut frequencies) = ([Floats::ZERO; N], [[seed; 3]; N], [0.0; N]);
    unrolled!(for axis in 0..N {
        let period;
        [frequencies[axis], period] =
            fitted(arguments.uniform(N + axis), arguments.uniform(2 * N + 1) > 0.0);
        let period = Period::new(period);
        let point = (arguments.0[axis] * frequencies[axis]).clamp(-FAR, FAR);
        let cell = point.floor();
        within[axis] = point - cell;
        hashes[axis] = [
            along(cell - 1.0, period, axis),
            along(cell, period, axis),
            along(cell + 1.0, period, axis),
        ];
    });
    let (mut squares, mut offsets, mut lot) =
        ([Floats::all(99.0); 2], [[Floats::ZERO; N]; 2], Floats::ZERO);
    for neighbour in 0..3_usize.pow(N as u32) {
        let (steps, mut hash) = ([neighbour % 3, neighbour / 3 % 3, neighbour / 9], seed);
        unrolled!(for axis in 0..N {
            hash = hash ^ hashes[axis][steps[axis]];
        });
        let (hash, mut offset, mut square) =
            (hash.stirred().stirred(), [Floats::ZERO; N], Floats::ZERO);
        unrolled!(for axis in 0..N {
            offset[axis] = within[axis]
                - (hash.signed(7 * axis as u32) * (0.5 * jitter * TO_UNIT)
                    + (steps[axis] as f32 - 0.5));
            square = square + offset[axis] * offset[axis];
        });
        let (is_first, is_second) = (squares[0] - square, squares[1] - square);
        unrolled!(for axis in 0..N {
            offsets[1][axis] =
                is_first.choose(offsets[0][axis], is_second.choose(offset[axis], offsets[1][axis]));
            offsets[0][axis] = is_first.choose(offset[axis], offsets[0][axis]);
        });
        squares = [
            is_first.choose(square, squares[0]),
            is_first.choose(squares[0], is_second.choose(square, squares[1])),
        ];
        lot = is_first.choose(hash.signed(21), lot);
    }
    results[2] = lot * (0.5 * TO_UNIT) + 0.5;
    unrolled!(for rank in 0..2 {
        results[rank] = squares[rank].unary(Unary::Sqrt);
        unrolled!(for axis in 0..N {
            results[3 + 3 * rank + axis] =
                (offsets[rank][axis] * frequencies[axis]).binary(Binary::Div, results[rank]);
        });
    });
}

/// Takes three whole coordinates, a seed and a variation. Gives a number from 0 to 1.
#[inline(always)]
pub fn random(arguments: &Arguments, results: &mut Results) {
    let mut hash = arguments.seed(3, 200);
    unrolled!(for axis in 0..3 {
        hash = hash ^ along(arguments.0[axis].clamp(-FAR, FAR), Period::new(FAR), axis);
    });
    results[0] = hash.stirred().stirred().signed(0) * (0.5 * TO_UNIT) + 0.5;
}

/// Takes a point, the constant, and the iterations, which are uniform. Gives the share of them
/// that the point takes to escape, made continuous, and two slopes.
#[inline(always)]
pub fn julia(arguments: &Arguments, results: &mut Results) {
    let iterations = arguments.uniform(4).clamp(1.0, limits::JULIA_ITERATIONS).floor();
    let [mut x, mut y] = [arguments.0[0].clamp(-8.0, 8.0), arguments.0[1].clamp(-8.0, 8.0)];
    let constant = [arguments.0[2].clamp(-4.0, 4.0), arguments.0[3].clamp(-4.0, 4.0)];
    let (mut dx, mut dy, mut count) = (Floats::all(1.0), Floats::ZERO, Floats::ZERO);
    let mut inside = Floats::all(ESCAPE) - (x * x + y * y);
    for _ in 0..iterations as u32 {
        (dx, dy) = (
            inside.choose(((x * dx - y * dy) * 2.0).clamp(-1e9, 1e9), dx),
            inside.choose(((x * dy + y * dx) * 2.0).clamp(-1e9, 1e9), dy),
        );
        (x, y) = (
            inside.choose(x * x - y * y + constant[0], x),
            inside.choose(x * y * 2.0 + constant[1], y),
        );
        count = inside.choose(count + 1.0, count);
        inside = Floats::all(ESCAPE) - (x * x + y * y);
        if !inside.is_any_positive() {
            break;
        }
    }
    let square = (x * x + y * y).binary(Binary::Max, Floats::all(ESCAPE));
    let size = square.unary(Unary::Log2);
    results[0] = inside
        .choose(Floats::all(1.0), (count + 3.0 - size.unary(Unary::Log2)) * (1.0 / iterations));
    let factor = Floats::all(-2.0 * std::f32::consts::LOG2_E.powi(2) / iterations)
        .binary(Binary::Div, square * size);
    results[1] = inside.choose(Floats::ZERO, (x * dx + y * dy) * factor);
    results[2] = inside.choose(Floats::ZERO, (y * dx - x * dy) * factor);
}
