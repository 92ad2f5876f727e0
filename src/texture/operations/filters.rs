//! Patterns that are integrated over the pixel: Rhoades et al. 1992, "Antialiasing Techniques".

use super::{Built, Call, Value, common_width, widened};
use crate::texture::graph::Term;

/// Narrower boxes than this would drown in rounding.
const NARROWEST: f32 = 1e-4;

/// How much is left of a pattern whose period is a unit, in a pixel of `width`.
pub fn shown(width: Term) -> Term {
    1.0 - ((width - 0.15) * (1.0 / 1.2)).smooth()
}

/// A ramp from 0 to 1 that is `span` long and centred on 0, at `x`, in a box of `width`.
///
/// That is the distribution of the sum of two uniform numbers: a line with rounded corners.
pub fn ramp<'a>(x: Term<'a>, span: Term<'a>, width: Term<'a>) -> Term<'a> {
    let (wide, narrow) = (span.max(width).max(1e-7), span.min(width));
    let steepness = 1.0 / wide;
    let corner = (0.5 * narrow - (x.abs() - 0.5 * wide).abs()).max(0.0);
    (0.5 + x * steepness).saturate() - corner * (corner / narrow) * steepness * x.choose(0.5, -0.5)
}

/// The place within the period, and the pixel's width in periods.
fn phase<'a>(call: &Call<'a>) -> Result<[Term<'a>; 2], String> {
    let frequency = call.fitted(call.setting(0)?);
    let turns = call.scalar(0)? * frequency + call.setting(1)?;
    Ok([turns.fract(), call.width(&[turns], &[frequency])?])
}

/// It is 1 for the first `duty` of each period, and 0 for the rest.
pub fn square_wave<'a>(call: &Call<'a>) -> Built<'a> {
    let ([place, width], duty) = (phase(call)?, call.setting(2)?.saturate());
    let (integral, width) =
        (|x: Term<'a>| x.floor() * duty + x.fract().min(duty), width.max(NARROWEST));
    Ok(vec![((integral(place + 0.5 * width) - integral(place - 0.5 * width)) / width).saturate()])
}

pub fn sine_wave<'a>(call: &Call<'a>) -> Built<'a> {
    let [place, width] = phase(call)?;
    Ok(vec![place.sin_of_turns() * shown(1.25 * width)])
}

/// Stops of a place and a value, joined by lines. A cycle repeats with each unit.
pub fn table<'a>(call: &Call<'a>, is_cycle: bool) -> Built<'a> {
    if call.settings.len() < 4 || call.settings.len() % 2 == 1 {
        return Err(
            "a table takes two or more stops after `;`, each a place and then a value".to_owned()
        );
    }
    let (x, one) = (call.scalar(0)?, call.seed.graph.constant(1.0));
    let (width, channels) = (call.width(&[x], &[one])?, common_width(&call.settings)?);
    let mut stops: Vec<(Term, Value)> = Vec::new();
    for (index, value) in call.settings.iter().enumerate().skip(1).step_by(2) {
        let place = call.setting(index - 1)?;
        stops.push((stops.last().map_or(place, |it| place.max(it.0)), widened(value, channels)?));
    }
    let (first, mut sum) = stops[0].clone();
    // A box of one period holds the mean already, and reaches only the periods to either side.
    let (x, width, periods) = match is_cycle {
        true => ((x - first).fract() + first, width.min(1.0), &[-1.0, 0.0, 1.0][..]),
        false => (x, width, &[0.0][..]),
    };
    stops.extend(is_cycle.then(|| (first + 1.0, sum.clone())));
    for pair in stops.windows(2) {
        let (middle, span) = (0.5 * (pair[0].0 + pair[1].0), pair[1].0 - pair[0].0);
        let share =
            periods.iter().fold(0.0 * one, |sum, it| sum + ramp(x - (middle + *it), span, width));
        for (channel, sum) in sum.iter_mut().enumerate() {
            *sum = *sum + (pair[1].1[channel] - pair[0].1[channel]) * share;
        }
    }
    Ok(sum)
}

/// Catmull and Rom's, through values that are evenly spaced from 0 to 1.
pub fn spline<'a>(call: &Call<'a>) -> Built<'a> {
    if call.settings.len() < 2 {
        return Err("a spline takes two or more values after `;`".to_owned());
    }
    let (channels, last) = (common_width(&call.settings)?, call.settings.len() - 1);
    let along = call.scalar(0)? * last as f32;
    let channel = |channel: usize| {
        let value = |index: usize| call.settings[index][channel % call.settings[index].len()];
        let slope = |index: usize| {
            let (before, after) = (index.saturating_sub(1), last.min(index + 1));
            (value(after) - value(before)) * (1.0 / (after - before) as f32)
        };
        (0..last).fold(value(0), |sum, piece| {
            let (t, rise) = ((along - piece as f32).saturate(), value(piece + 1) - value(piece));
            let (start, end) = (slope(piece), slope(piece + 1));
            sum + t
                * (start + t * (3.0 * rise - 2.0 * start - end + t * (start + end - 2.0 * rise)))
        })
    };
    Ok((0..channels).map(channel).collect())
}
