//! Directions, angles and colours.

use std::f32::consts::{FRAC_PI_2, PI, TAU};

use super::{Built, Call, Value, widened};
use crate::texture::{
    graph::{Change, Operation, Term, term},
    registers::{NORMAL, WORLD},
};

/// Of the point (x, y), from −π to π, by Hastings' polynomial, which is right to 1e-5.
pub fn angle<'a>(y: Term<'a>, x: Term<'a>) -> Term<'a> {
    let ratio = (x.abs().min(y.abs()) / x.abs().max(y.abs())).saturate();
    let square = ratio * ratio;
    let small = ratio
        * (0.999_866
            + square
                * (-0.330_299_5
                    + square * (0.180_141 + square * (0.020_835_1 * square - 0.085_133))));
    let acute = x.abs().less(y.abs()).choose(FRAC_PI_2 - small, small);
    x.less(0.0).choose(PI - acute, acute) * y.less(0.0).choose(-1.0, 1.0)
}

/// The real part of the power, which is the power itself for a whole exponent.
pub fn power<'a>(base: Term<'a>, exponent: Term<'a>) -> Term<'a> {
    let sign = base.less(0.0).choose((0.5 * exponent + 0.25).sin_of_turns(), 1.0);
    base.abs().choose(sign * base.abs().pow(exponent), exponent.choose(0.0, 1.0))
}

pub fn from_srgb(value: Term) -> Term {
    (value - 0.04045).choose(((value + 0.055) * (1.0 / 1.055)).pow(2.4), value * (1.0 / 12.92))
}

pub fn to_srgb(value: Term) -> Term {
    (value - 0.003_130_8).choose(1.055 * value.pow(1.0 / 2.4) - 0.055, value * 12.92)
}

pub fn cross<'a>(call: &Call<'a>) -> Built<'a> {
    Ok(term::cross(&widened(&call.sources[0], 3)?, &widened(&call.sources[1], 3)?).into())
}

pub fn reflect<'a>(call: &Call<'a>) -> Built<'a> {
    let [direction, normal] = call.pair()?;
    let twice = 2.0 * term::dot(&direction, &normal);
    Ok(direction.iter().zip(normal).map(|(it, normal)| *it - twice * normal).collect())
}

pub fn rotate<'a>(call: &Call<'a>) -> Built<'a> {
    let (point, turns) = (widened(&call.sources[0], 2)?, call.scalar(1)? * (1.0 / TAU));
    let (sin, cos) = (turns.sin_of_turns(), (turns + 0.25).sin_of_turns());
    Ok(vec![point[0] * cos - point[1] * sin, point[0] * sin + point[1] * cos])
}

/// The normal of the surface raised by `height` metres. After Mikkelsen 2010, it needs no tangents.
pub fn bumped_normal(height: Term) -> Value {
    let input = |range: std::ops::Range<usize>, way| {
        Vec::from_iter(range.map(|it| height.graph.add(Operation::Input(it, way))))
    };
    let (normal, across, down) =
        (input(NORMAL, Change::None), input(WORLD, Change::Across), input(WORLD, Change::Down));
    if height.is_uniform() {
        return normal;
    }
    // Steps of unit length, as the area of a small pixel would be lost in rounding.
    let lengths = [&across, &down].map(|it| term::dot(it, it).sqrt());
    let (across, down) = (term::normalize(&across), term::normalize(&down));
    let (first, second) = (term::cross(&down, &normal), term::cross(&normal, &across));
    let rises = [(Change::Across, lengths[0]), (Change::Down, lengths[1])]
        .map(|(way, length)| height.change(way) / length / term::dot(&across, &first));
    let tilted: Value = (0..3)
        .map(|axis| normal[axis] - rises[0] * first[axis] - rises[1] * second[axis])
        .collect();
    term::normalize(&tilted).into_iter().map(Term::frozen).collect()
}
