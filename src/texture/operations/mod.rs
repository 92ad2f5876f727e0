//! Every operation of the language. One row here is all that a new one needs: the parser, both back
//! ends and the derivatives work from the terms that it builds.

pub mod filters;
pub mod patterns;
pub mod vectors;

use std::f32::consts::{LN_2, LOG2_E, TAU};

use super::graph::{Term, Unary, term};

/// A scalar, or a vector of up to four.
pub type Value<'a> = Vec<Term<'a>>;
pub type Built<'a> = Result<Value<'a>, String>;

/// What an operation is applied to.
pub struct Call<'a> {
    /// Those that were given, so optional ones may be missing.
    pub sources: Vec<Value<'a>>,
    /// What follows the semicolon, filled out with defaults.
    pub settings: Vec<Value<'a>>,
    pub seed: Term<'a>,
    /// 1 if patterns must repeat with each unit of their coordinates.
    pub tiles: Term<'a>,
}

pub enum Build {
    /// From one scalar of each source and then of each setting. Scalars go with vectors of any width.
    Each(for<'a> fn(&[Term<'a>]) -> Term<'a>),
    Whole(for<'a> fn(&Call<'a>) -> Built<'a>),
}

pub struct Operation {
    pub name: &'static str,
    /// Its sources, where `?` marks an optional one; and after `;` its settings, each with its
    /// default, or `…` for any number.
    pub signature: &'static str,
    pub build: Build,
}

const fn each(
    name: &'static str,
    signature: &'static str,
    build: for<'a> fn(&[Term<'a>]) -> Term<'a>,
) -> Operation {
    Operation { name, signature, build: Build::Each(build) }
}

const fn whole(
    name: &'static str,
    signature: &'static str,
    build: for<'a> fn(&Call<'a>) -> Built<'a>,
) -> Operation {
    Operation { name, signature, build: Build::Whole(build) }
}

const FRACTAL: &str = "point, width?; frequency=1, octaves=4, gain=0.5, lacunarity=2, variation=0";

pub const ALL: &[Operation] = &[
    each("copy", "x", |x| x[0]),
    each("add", "a, b", |x| x[0] + x[1]),
    each("sub", "a, b", |x| x[0] - x[1]),
    each("mul", "a, b", |x| x[0] * x[1]),
    each("div", "a, b", |x| x[0] / x[1]),
    each("mod", "a, b", |x| x[0] - x[1] * (x[0] / x[1] + 1e-6).floor()),
    each("pow", "a, b", |x| vectors::power(x[0], x[1])),
    each("neg", "x", |x| -x[0]),
    each("scale", "x; factor=1, offset=0", |x| x[0] * x[1] + x[2]),
    each("min", "a, b", |x| x[0].min(x[1])),
    each("max", "a, b", |x| x[0].max(x[1])),
    each("clamp", "x, low, high", |x| x[0].max(x[1]).min(x[2])),
    each("saturate", "x", |x| x[0].saturate()),
    each("abs", "x", |x| x[0].abs()),
    each("sign", "x", |x| x[0].sign()),
    each("floor", "x", |x| x[0].floor()),
    each("round", "x", |x| x[0].round()),
    each("fract", "x", |x| x[0].fract()),
    each("sqrt", "x", |x| x[0].sqrt()),
    each("exp", "x", |x| (x[0] * LOG2_E).unary(Unary::Exp2)),
    each("log", "x", |x| x[0].unary(Unary::Log2) * LN_2),
    each("sin", "radians", |x| (x[0] * (1.0 / TAU)).sin_of_turns()),
    each("cos", "radians", |x| (x[0] * (1.0 / TAU) + 0.25).sin_of_turns()),
    each("atan", "y, x", |x| vectors::angle(x[0], x[1])),
    each("mix", "a, b, share", |x| x[0].mix(x[1], x[2])),
    each("smoothstep", "low, high, x", |x| ((x[2] - x[0]) / (x[1] - x[0])).smooth()),
    each("lt", "a, b", |x| x[0].less(x[1])),
    each("gt", "a, b", |x| x[1].less(x[0])),
    each("le", "a, b", |x| 1.0 - x[1].less(x[0])),
    each("ge", "a, b", |x| 1.0 - x[0].less(x[1])),
    each("eq", "a, b", |x| (x[0] - x[1]).abs().choose(0.0, 1.0)),
    each("ne", "a, b", |x| (x[0] - x[1]).abs().choose(1.0, 0.0)),
    each("and", "a, b", |x| x[0].min(x[1]).choose(1.0, 0.0)),
    each("or", "a, b", |x| x[0].max(x[1]).choose(1.0, 0.0)),
    each("not", "x", |x| x[0].choose(0.0, 1.0)),
    each("select", "test, yes, no", |x| x[0].choose(x[1], x[2])),
    whole("rgb", "red, green, blue", |it| {
        (0..3).map(|channel| it.scalar(channel).map(vectors::from_srgb)).collect()
    }),
    whole("dot", "a, b", |it| it.pair().map(|[a, b]| vec![term::dot(&a, &b)])),
    whole("length", "vector", |it| Ok(vec![term::dot(&it.sources[0], &it.sources[0]).sqrt()])),
    whole("normalize", "vector", |it| Ok(term::normalize(&it.sources[0]))),
    whole("cross", "a, b", vectors::cross),
    whole("reflect", "direction, normal", vectors::reflect),
    whole("rotate", "point, radians", vectors::rotate),
    whole("bump", "height", |it| Ok(vectors::bumped_normal(it.scalar(0)?))),
    whole("width", "point", |it| Ok(vec![term::width_of(&it.sources[0])])),
    each("step", "edge, x", |x| {
        filters::ramp(x[1] - x[0], x[0].graph.constant(0.0), (x[1] - x[0]).width())
    }),
    each("fade", "x, mean, width", |x| x[1].mix(x[0], filters::shown(x[2]))),
    whole("swave", "x, width?; frequency=1, phase=0, duty=0.5", filters::square_wave),
    whole("wave", "x, width?; frequency=1, phase=0", filters::sine_wave),
    whole("table", "x, width?; …", |it| filters::table(it, false)),
    whole("cycle", "x, width?; …", |it| filters::table(it, true)),
    whole("spline", "x; …", filters::spline),
    whole("noise", "point, width?; frequency=1, variation=0", patterns::noise),
    whole("fractal", FRACTAL, |it| patterns::fractal(it, false)),
    whole("turbulence", FRACTAL, |it| patterns::fractal(it, true)),
    whole("cells", "point, width?; frequency=1, jitter=1, variation=0", patterns::cells),
    whole("random", "point, width?; frequency=1, variation=0", patterns::random),
    whole("gardner", "point, width?; frequency=1, terms=5, gain=0.707", patterns::gardner),
    whole("julia", "point; constant=0, iterations=32", patterns::julia),
];

pub fn named(name: &str) -> Option<&'static Operation> {
    ALL.iter().find(|it| it.name == name)
}

impl Operation {
    pub fn apply<'a>(&self, mut call: Call<'a>) -> Built<'a> {
        let (sources, settings) = self.signature.split_once("; ").unwrap_or((self.signature, ""));
        let defaults =
            settings.split(", ").filter_map(|it| it.split_once('=')?.1.parse::<f32>().ok());
        let (most, least) = (
            sources.split(", ").count(),
            sources.split(", ").filter(|it| !it.ends_with('?')).count(),
        );
        // As in `mul R,U; 2`, literals may stand for the last sources.
        if settings.is_empty() {
            call.sources.append(&mut call.settings);
        }
        if !(least..=most).contains(&call.sources.len())
            || settings != "…" && call.settings.len() > defaults.clone().count()
        {
            return Err(format!("`{}` takes `{}`", self.name, self.signature));
        }
        let graph = call.seed.graph;
        call.settings.extend(defaults.skip(call.settings.len()).map(|it| vec![graph.constant(it)]));
        match self.build {
            Build::Whole(build) => build(&call),
            Build::Each(build) => {
                let values = [call.sources, call.settings].concat();
                let width = common_width(&values)?;
                Ok((0..width)
                    .map(|at| build(&Vec::from_iter(values.iter().map(|it| it[at % it.len()]))))
                    .collect())
            }
        }
    }
}

pub fn common_width(values: &[Value]) -> Result<usize, String> {
    let width = values.iter().map(Vec::len).max().unwrap_or(1);
    match values.iter().find(|it| it.len() != 1 && it.len() != width) {
        Some(other) => Err(format!("a vector of {} does not go with one of {width}", other.len())),
        None => Ok(width),
    }
}

/// Repeats a scalar.
pub fn widened<'a>(value: &[Term<'a>], width: usize) -> Built<'a> {
    match value {
        [scalar] => Ok(vec![*scalar; width]),
        _ if value.len() == width => Ok(value.to_vec()),
        _ if width == 1 => {
            Err(format!("expected a scalar, but this is a vector of {}", value.len()))
        }
        _ => Err(format!(
            "expected a scalar or a vector of {width}, but this is one of {}",
            value.len()
        )),
    }
}

impl<'a> Call<'a> {
    fn scalar(&self, source: usize) -> Result<Term<'a>, String> {
        widened(&self.sources[source], 1).map(|it| it[0])
    }

    fn setting(&self, index: usize) -> Result<Term<'a>, String> {
        widened(&self.settings[index], 1).map(|it| it[0])
    }

    fn pair(&self) -> Result<[Value<'a>; 2], String> {
        let width = common_width(&self.sources)?;
        Ok([widened(&self.sources[0], width)?, widened(&self.sources[1], width)?])
    }

    /// Rounded to a whole number if the program tiles.
    fn fitted(&self, frequency: Term<'a>) -> Term<'a> {
        self.tiles.choose(frequency.abs().round().max(1.0) * frequency.sign(), frequency)
    }

    /// The width of the filter, in units of `scaled`, which is the first source times `frequencies`.
    fn width(&self, scaled: &[Term<'a>], frequencies: &[Term<'a>]) -> Result<Term<'a>, String> {
        if self.sources.len() < 2 {
            return Ok(term::width_of(scaled));
        }
        let highest =
            frequencies.iter().fold(self.seed.graph.constant(0.0), |most, it| most.max(it.abs()));
        Ok((self.scalar(1)?.abs() * highest).frozen())
    }
}
