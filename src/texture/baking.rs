//! Runs a program over the unit square, into the maps of a PBR material.

use std::ops::Range;

use bevy::prelude::*;
use multiversion::multiversion;

use super::{
    TextureProgram,
    cpu::{
        lanes::{Floats, LANES},
        machine::{BATCH, Machine},
    },
    graph::Change,
    language, limits,
    program::tame,
    registers::{self, BUMPED, DIFFUSE, EMISSION, HEIGHT, METALLIC, ROUGHNESS},
};
use crate::{
    BakedTexture, InvalidSetting, parallel,
    picture::{Content, Picture},
    setting::check,
};

const OUTPUTS: usize = BUMPED + 3;
/// Rows that a thread takes at a time.
const ROWS_A_JOB: usize = 16;
/// The share of each side over which a seam is faded away.
const SEAM: f32 = 0.15;

/// How a program is baked.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct BakeSettings {
    /// Pixels along each side, up to 8192.
    pub size: u32,
    /// What `Time` holds.
    pub time: f32,
    /// Makes it tile even if the program does not say `tile`. Its patterns are made to repeat, and
    /// a seam that is still left is faded away.
    pub tile: bool,
    /// The most threads of Bevy's compute pool to use. The result does not depend on it.
    pub max_threads: usize,
}

impl Default for BakeSettings {
    fn default() -> Self {
        Self { size: 1024, time: 0.0, tile: false, max_threads: usize::MAX }
    }
}

impl BakeSettings {
    /// Sets [`size`](Self::size).
    pub fn with_size(self, size: u32) -> Self {
        Self { size, ..self }
    }
}

/// Evaluates runs of pixels along a row.
struct Painter<'a> {
    machine: Machine<'a>,
    pixels: f32,
    metres: f32,
    time: f32,
}

impl Painter<'_> {
    /// `first` is the place of the first pixel's centre, in pixels.
    fn run(&mut self, first: Vec2, count: usize) {
        let (step, metres, time) = (1.0 / self.pixels, self.metres, self.time);
        let lanes = Floats(std::array::from_fn(|it| it as f32));
        self.machine.run(count, |index, way, group| {
            let (u, v) = match way {
                Change::None => {
                    ((lanes + (first.x + (group * LANES) as f32)) * step, first.y * step)
                }
                Change::Across => (Floats::all(step), 0.0),
                Change::Down => (Floats::ZERO, step),
            };
            let (is_value, is) = (f32::from(way == Change::None), |range: Range<usize>, part| {
                index == range.start + part
            });
            let is_place = |part| is(registers::POSITION, part) || is(registers::WORLD, part);
            match index {
                _ if is(registers::UV, 0) => u,
                _ if is(registers::UV, 1) => Floats::all(v),
                _ if is_place(0) => u * metres,
                _ if is_place(1) => Floats::all((is_value - v) * metres),
                _ if is(registers::NORMAL, 2)
                    || is(registers::VIEW, 2)
                    || registers::COLOR.contains(&index) =>
                {
                    Floats::all(is_value)
                }
                _ if is(registers::TIME, 0) => Floats::all(time * is_value),
                _ => Floats::ZERO,
            }
        });
    }

    fn outputs(&self, group: usize) -> [Floats; OUTPUTS] {
        std::array::from_fn(|it| *self.machine.output(it, group))
    }

    /// Whether it differs from itself a tile further on, along U and along V.
    fn seams(&mut self) -> [bool; 2] {
        [Vec2::X, Vec2::Y].map(|way| {
            let differs = |index: u32| {
                let along = (index as f32 + 0.37) / 24.0 * self.pixels;
                let [near, far] = [0.0, self.pixels].map(|shift| {
                    self.run(0.5 + way.yx() * along + way * shift, 1);
                    self.outputs(0).map(|it| it.0[0])
                });
                near.iter().zip(far).any(|(a, b)| (a - b).abs() > 0.02)
            };
            (0..24).any(differs)
        })
    }

    /// Toward its far edges a tile fades into what lies just before its near ones.
    fn run_faded(
        &mut self,
        first: Vec2,
        count: usize,
        seams: [bool; 2],
        sums: &mut [[Floats; OUTPUTS]],
    ) {
        let pixels = self.pixels;
        let share = |axis: usize, at: f32| {
            f32::from(seams[axis])
                * SmoothStepCurve.sample_clamped((at / pixels - 1.0) / SEAM + 1.0)
        };
        sums.fill([Floats::ZERO; OUTPUTS]);
        for shift in [Vec2::ZERO, Vec2::X, Vec2::Y, Vec2::ONE] {
            let weight = |axis: usize, at: f32| {
                if shift[axis] > 0.0 { share(axis, at) } else { 1.0 - share(axis, at) }
            };
            if weight(1, first.y) * weight(0, first.x).max(weight(0, first.x + count as f32)) == 0.0
            {
                continue;
            }
            self.run(first - shift * pixels, count);
            for (group, sums) in sums.iter_mut().enumerate().take(count.div_ceil(LANES)) {
                let weights = Floats(std::array::from_fn(|lane| {
                    weight(0, first.x + (group * LANES + lane) as f32)
                })) * weight(1, first.y);
                sums.iter_mut()
                    .zip(self.outputs(group))
                    .for_each(|(sum, it)| *sum = *sum + it * weights);
            }
        }
    }
}

/// Some rows of each map.
struct Rows<'a> {
    maps: [&'a mut [[u8; 4]]; 4],
    heights: &'a mut [f32],
}

impl TextureProgram {
    /// Over a square of the program's `size`, on Bevy's compute pool if there is one.
    pub fn bake(&self, settings: BakeSettings) -> Result<BakedTexture, InvalidSetting> {
        check("size", settings.size as f32, 1.0..=limits::BAKED_SIDE as f32)?;
        let (routine, side, mut numbers) =
            (&self.source.compiled.baking, settings.size as usize, self.numbers.clone());
        numbers[language::TILES] += f32::from(settings.tile && numbers[language::TILES] == 0.0);
        let uniforms = routine.uniforms(&numbers);
        let painter = || Painter {
            machine: Machine::new(&routine.varying, &uniforms),
            pixels: side as f32,
            metres: self.size(),
            time: tame(settings.time),
        };
        let seams = if settings.tile { painter().seams() } else { [false; 2] };

        // A map that is the same everywhere is kept as one pixel.
        let varies = |outputs: &[usize]| outputs.iter().any(|it| !routine.varying.is_uniform(*it));
        let varying = [
            true,
            varies(&[HEIGHT]),
            varies(&[ROUGHNESS, METALLIC]),
            varies(&[EMISSION, EMISSION + 1, EMISSION + 2]),
        ];
        let mut maps = varying.map(|it| vec![[0; 4]; if it { side * side } else { 1 }]);
        let mut heights = vec![0.0; maps[1].len()];
        let (mut chunks, mut height_chunks) = (
            maps.each_mut().map(|it| it.chunks_mut(side * ROWS_A_JOB)),
            heights.chunks_mut(side * ROWS_A_JOB),
        );
        let jobs = (0..side).step_by(ROWS_A_JOB).map(|first| {
            (
                first,
                Rows {
                    maps: chunks.each_mut().map(|it| it.next().unwrap_or_default()),
                    heights: height_chunks.next().unwrap_or_default(),
                },
            )
        });
        parallel::for_each(jobs, settings.max_threads, |(first_row, mut rows)| {
            let (mut painter, mut faded) = (painter(), [[Floats::ZERO; OUTPUTS]; BATCH / LANES]);
            for (row, column) in (0..ROWS_A_JOB.min(side - first_row))
                .flat_map(|row| (0..side).step_by(BATCH).map(move |it| (row, it)))
            {
                let (first, count) =
                    (vec2(column as f32, (first_row + row) as f32) + 0.5, BATCH.min(side - column));
                let is_faded = seams != [false; 2];
                if is_faded {
                    painter.run_faded(first, count, seams, &mut faded)
                } else {
                    painter.run(first, count)
                }
                for (group, faded) in faded.iter().enumerate().take(count.div_ceil(LANES)) {
                    let outputs = std::array::from_fn(|it| {
                        if is_faded { &faded[it] } else { painter.machine.output(it, group) }
                    });
                    let start = row * side + column + group * LANES;
                    store(outputs, &mut rows, start..start + LANES.min(count - group * LANES));
                }
            }
        });
        let mut contents =
            [Content::Srgb, Content::Linear, Content::Linear, Content::Srgb].into_iter();
        let [base_color, normal, metallic_roughness, emission] = maps.map(|pixels| Picture {
            size: UVec2::splat(pixels.len().isqrt() as u32),
            pixels,
            content: contents.next().unwrap_or(Content::Linear),
        });
        let emission = Some(emission).filter(|it| it.pixels.iter().any(|it| it[..3] != [0; 3]));
        Ok(BakedTexture {
            base_color,
            normal,
            metallic_roughness,
            emission,
            occlusion: None,
            heights,
        })
    }
}

/// Writes as much of `span` as each map has.
#[multiversion(targets("x86_64+avx2"))]
fn store(outputs: [&Floats; OUTPUTS], rows: &mut Rows, span: Range<usize>) {
    let one = Floats::all(1.0);
    for (index, map) in rows.maps.iter_mut().enumerate().filter(|it| it.1.len() > span.start) {
        let channels = match index {
            0 => [
                *outputs[DIFFUSE],
                *outputs[DIFFUSE + 1],
                *outputs[DIFFUSE + 2],
                *outputs[DIFFUSE + 3],
            ],
            1 => [
                *outputs[BUMPED] * 0.5 + 0.5,
                *outputs[BUMPED + 1] * 0.5 + 0.5,
                *outputs[BUMPED + 2] * 0.5 + 0.5,
                one,
            ],
            2 => [one, *outputs[ROUGHNESS], *outputs[METALLIC], one],
            _ => [*outputs[EMISSION], *outputs[EMISSION + 1], *outputs[EMISSION + 2], one],
        };
        let mut words = [0_u32; LANES];
        for (shift, channel) in [0, 8, 16, 24].into_iter().zip(channels) {
            for (word, byte) in words.iter_mut().zip((channel.clamp(0.0, 1.0) * 255.0).whole().0) {
                *word |= (byte & 255) << shift;
            }
        }
        for (pixel, word) in map[span.start..].iter_mut().zip(&words[..span.len()]) {
            *pixel = word.to_le_bytes();
        }
    }
    for (height, value) in
        rows.heights.iter_mut().skip(span.start).zip(&outputs[HEIGHT].0[..span.len()])
    {
        *height = *value;
    }
}
