//! A compiled program, and what it gives at a point.

use std::{fmt, sync::Arc};

use bevy::prelude::*;

use super::{
    cpu::{
        lanes::{Floats, LANES},
        machine::{BATCH, Machine},
    },
    graph::Change,
    language::{self, Compiled},
    limits, registers,
};
use crate::{SourceError, ron_file::TextAsset, text};

/// Points along each side of the unit square that an average is taken over.
const AVERAGED: u32 = 64;

/// A texture that is computed from a program in T-code: Rhoades et al. 1992.
///
/// It is the asset that a `.tcode` file loads as, and is cheap to clone.
///
/// ```
/// # use bevy::prelude::*;
/// use bevy_loam::texture::{SurfacePoint, TextureProgram};
///
/// let stripes = TextureProgram::from_text("swave Diffuse,U,D; 4, 0, 0.25", "stripes.tcode")?;
/// assert_eq!(stripes.sample(&SurfacePoint::at(vec2(0.1, 0.0))).color, LinearRgba::BLACK);
/// assert!((stripes.average_color().red - 0.25).abs() < 1e-3);
/// # Ok::<(), bevy_loam::SourceError>(())
/// ```
#[derive(Asset, TypePath, Clone)]
pub struct TextureProgram {
    pub(crate) source: Arc<Source>,
    /// The compiled ones, with its own seed and parameters.
    pub(super) numbers: Vec<f32>,
}

pub(crate) struct Source {
    pub path: String,
    #[cfg_attr(not(feature = "editor"), expect(dead_code, reason = "only the editor shows it"))]
    pub text: String,
    pub compiled: Compiled,
}

/// What a program is told about a point of a surface. Its fields are the program's inputs.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct SurfacePoint {
    /// `U` and `V`.
    pub uv: Vec2,
    /// In the object's own space.
    pub position: Vec3,
    /// In the world.
    pub world: Vec3,
    /// A unit vector, in the world.
    pub normal: Vec3,
    /// A unit vector toward the eye.
    pub view: Vec3,
    /// The vertex colour.
    pub color: LinearRgba,
    /// In seconds.
    pub time: f32,
    /// The width that patterns are averaged over, in units of U and V.
    pub footprint: f32,
}

/// What a program gives for a point.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct SurfaceSample {
    /// `Diffuse`, with `Opacity`.
    pub color: LinearRgba,
    /// Bevy's reflectance: 0.5 stands for 4%.
    pub specular: Vec3,
    /// Perceptual, from 0 to 1.
    pub roughness: f32,
    /// From 0 to 1.
    pub metallic: f32,
    /// 1 is white at any exposure.
    pub emission: LinearRgba,
    /// In metres.
    pub height: f32,
    /// As the height tilts it.
    pub normal: Vec3,
}

impl SurfacePoint {
    /// On a square of 1 m that faces +z, with V running down it.
    pub fn at(uv: Vec2) -> Self {
        let position = vec3(uv.x, 1.0 - uv.y, 0.0);
        Self {
            uv,
            position,
            world: position,
            normal: Vec3::Z,
            view: Vec3::Z,
            color: LinearRgba::WHITE,
            time: 0.0,
            footprint: 0.0,
        }
    }

    /// Each input, and how it changes to the next pixel across and down.
    fn inputs(&self, size: f32) -> [[f32; registers::INPUTS]; 3] {
        let mut all = [[0.0; registers::INPUTS]; 3];
        // A bump needs some width to be measured over.
        let (step, (across, up)) =
            (self.footprint.max(1e-5), self.normal.normalize_or(Vec3::Z).any_orthonormal_pair());
        for (row, (uv, position, world)) in all.iter_mut().zip([
            (self.uv, self.position, self.world),
            (Vec2::X * step, across * step * size, across * step * size),
            (Vec2::Y * step, -up * step * size, -up * step * size),
        ]) {
            uv.write_to_slice(&mut row[registers::UV]);
            position.write_to_slice(&mut row[registers::POSITION]);
            world.write_to_slice(&mut row[registers::WORLD]);
        }
        self.normal.write_to_slice(&mut all[0][registers::NORMAL]);
        self.view.write_to_slice(&mut all[0][registers::VIEW]);
        self.color.to_vec4().write_to_slice(&mut all[0][registers::COLOR]);
        all[0][registers::TIME.start] = self.time;
        all.map(|it| it.map(tame))
    }
}

/// No input may be NaN, or large enough to make one.
pub(super) fn tame(value: f32) -> f32 {
    if value.is_nan() { 0.0 } else { value.clamp(-limits::LARGEST, limits::LARGEST) }
}

const TOO_LARGE: &str = "the program is too large: a file may be 1 MiB at most";

impl TextureProgram {
    /// `path` is only used to name the file in errors.
    pub fn from_text(text: &str, path: &str) -> Result<Self, SourceError> {
        if text.len() > limits::FILE_BYTES {
            return Err(SourceError::of_file(TOO_LARGE, path));
        }
        let compiled = language::compile(text)
            .map_err(|it| SourceError::new(it.message, path, text, it.span))?;
        let numbers = compiled.numbers.clone();
        Ok(Self {
            source: Arc::new(Source { path: path.to_owned(), text: text.to_owned(), compiled }),
            numbers,
        })
    }

    /// The same, for a file in any common encoding.
    pub fn from_bytes(bytes: &[u8], path: &str) -> Result<Self, SourceError> {
        if bytes.len() > limits::FILE_BYTES {
            return Err(SourceError::of_file(TOO_LARGE, path));
        }
        Self::from_text(&text::decode(bytes), path)
    }

    /// Another seed gives other noise, with the same look.
    pub fn with_seed(mut self, seed: u64) -> Self {
        // A float holds it exactly. Small seeds stay distinct.
        self.numbers[language::SEED] = (seed % 999_983) as f32;
        self
    }

    /// Sets a `param`, in any letter case, from the first parts of `value`. Returns whether there is one.
    pub fn set_parameter(&mut self, name: &str, value: Vec4) -> bool {
        let found =
            self.source.compiled.parameters.iter().find(|it| it.0.eq_ignore_ascii_case(name));
        let slots = found.map_or(0..0, |it| it.1.clone());
        self.numbers[slots]
            .iter_mut()
            .zip(value.to_array())
            .for_each(|(slot, it)| *slot = tame(it));
        found.is_some()
    }

    /// The name of each `param`, in lower case, and its value.
    pub fn parameters(&self) -> impl Iterator<Item = (&str, &[f32])> {
        self.source
            .compiled
            .parameters
            .iter()
            .map(|(name, slots)| (name.as_str(), &self.numbers[slots.clone()]))
    }

    /// The metres that a unit of U and V stands for, as its `size` line says.
    pub fn size(&self) -> f32 {
        self.source.compiled.traits.size
    }

    /// For many points, [`sample_all`](Self::sample_all) is many times faster.
    pub fn sample(&self, point: &SurfacePoint) -> SurfaceSample {
        self.sample_all(std::slice::from_ref(point))[0]
    }

    /// In the order of the points.
    pub fn sample_all(&self, points: &[SurfacePoint]) -> Vec<SurfaceSample> {
        let routine = &self.source.compiled.surface;
        let mut machine = Machine::new(&routine.varying, &routine.uniforms(&self.numbers));
        let (mut samples, mut inputs) = (Vec::with_capacity(points.len()), Vec::new());
        for points in points.chunks(BATCH) {
            inputs.clear();
            inputs.extend(points.iter().map(|it| it.inputs(self.size())));
            machine.run(points.len(), |index, way: Change, group| {
                Floats(std::array::from_fn(|lane| {
                    inputs.get(group * LANES + lane).map_or(0.0, |it| it[way as usize][index])
                }))
            });
            samples.extend((0..points.len()).map(|at| {
                let one = |output: usize| machine.output(output, at / LANES).0[at % LANES];
                let three = |first: usize| vec3(one(first), one(first + 1), one(first + 2));
                SurfaceSample {
                    color: LinearRgba::from_vec4(
                        three(registers::DIFFUSE).extend(one(registers::OPACITY)),
                    ),
                    specular: three(registers::SPECULAR),
                    roughness: one(registers::ROUGHNESS),
                    metallic: one(registers::METALLIC),
                    emission: LinearRgba::from_vec3(three(registers::EMISSION)),
                    height: one(registers::HEIGHT),
                    normal: three(registers::BUMPED),
                }
            }));
        }
        samples
    }

    /// Over the unit square, at time 0: what it looks like from far away.
    pub fn average_color(&self) -> LinearRgba {
        let point = |index: u32| {
            let mut point = SurfacePoint::at(
                (uvec2(index % AVERAGED, index / AVERAGED).as_vec2() + 0.5) / AVERAGED as f32,
            );
            (point.position, point.world) =
                (point.position * self.size(), point.world * self.size());
            SurfacePoint { footprint: 1.0 / AVERAGED as f32, ..point }
        };
        let samples = self.sample_all(&Vec::from_iter((0..AVERAGED * AVERAGED).map(point)));
        LinearRgba::from_vec4(
            samples.iter().map(|it| it.color.to_vec4()).sum::<Vec4>() / samples.len() as f32,
        )
    }

    /// Whether the two give the same everywhere, as far as can be told at once.
    #[cfg(feature = "render")]
    pub(crate) fn is_same_as(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.source, &other.source) && self.numbers == other.numbers
    }
}

impl TextAsset for TextureProgram {
    const EXTENSION: &[&str] = &["tcode"];

    fn read(bytes: &[u8], path: &str) -> Result<Self, SourceError> {
        Self::from_bytes(bytes, path)
    }
}

impl fmt::Debug for TextureProgram {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("TextureProgram").field(&self.source.path).finish()
    }
}
