//! The generators. Each rolls off to its mean where a pixel is too wide for it.

use std::ops::RangeInclusive;

use super::{Built, Call, Value, filters::shown, widened};
use crate::texture::graph::{
    Change, Generator, Term,
    term::{dot, generate},
};

const GARDNER_TERMS: usize = 7;
/// The means of the distances to the two nearest points, in two dimensions and in three.
const MEAN_DISTANCES: [[f32; 2]; 2] = [[0.43, 0.70], [0.52, 0.72]];

/// A point, the frequency along each of its axes, and the pixel's width in cells.
struct Lattice<'a> {
    point: Value<'a>,
    frequencies: Value<'a>,
    width: Term<'a>,
}

fn lattice<'a>(call: &Call<'a>, dimensions: RangeInclusive<usize>) -> Result<Lattice<'a>, String> {
    let mut point = call.sources[0].clone();
    if point.len() > *dimensions.end() {
        return Err(format!("this pattern has {} dimensions at most", dimensions.end()));
    } else if !call.settings.iter().flatten().all(|it| it.is_uniform()) {
        return Err("what follows `;` here must be the same everywhere; change the point instead"
            .to_owned());
    }
    let mut frequencies: Value =
        widened(&call.settings[0], point.len())?.iter().map(|it| it.abs()).collect();
    let scaled: Value = point
        .iter()
        .zip(&frequencies)
        .map(|(it, frequency)| *it * call.fitted(*frequency))
        .collect();
    let width = call.width(&scaled, &frequencies)?;
    let count = point.len().max(*dimensions.start());
    point.resize(count, width.graph.constant(0.0));
    frequencies.resize(count, width.graph.constant(1.0));
    Ok(Lattice { point, frequencies, width })
}

/// `shape` holds the octaves, the lacunarity and the gain.
fn sum_of_noise<'a>(
    call: &Call<'a>,
    shape: [Term<'a>; 3],
    variation: Term<'a>,
    is_turbulent: bool,
) -> Built<'a> {
    let Lattice { point, frequencies, width } = lattice(call, 2..=4)?;
    let [(across, wide), (down, tall)] = [Change::Across, Change::Down].map(|way| {
        let side: Value = point.iter().map(|it| it.change(way).frozen()).collect();
        let scaled: Value = side.iter().zip(&frequencies).map(|(it, by)| *it * *by).collect();
        (side, dot(&scaled, &scaled).sqrt())
    });
    let mut pixel: Value =
        across.iter().zip(down).map(|(a, b)| (wide - tall).choose(*a, b)).collect();
    pixel.extend(if call.sources.len() > 1 {
        [width; 2]
    } else {
        [wide.max(tall), wide.min(tall)]
    });
    let arguments =
        [&point[..], &pixel, &frequencies, &shape, &[call.tiles, call.seed, variation]].concat();
    Ok(vec![generate(Generator::Fractal { dimensions: point.len(), is_turbulent }, &arguments)(0)])
}

pub fn noise<'a>(call: &Call<'a>) -> Built<'a> {
    sum_of_noise(call, [call.seed.graph.constant(1.0); 3], call.setting(1)?, false)
}

pub fn fractal<'a>(call: &Call<'a>, is_turbulent: bool) -> Built<'a> {
    sum_of_noise(
        call,
        [call.setting(1)?, call.setting(3)?, call.setting(2)?],
        call.setting(4)?,
        is_turbulent,
    )
}

pub fn cells<'a>(call: &Call<'a>) -> Built<'a> {
    let Lattice { point, frequencies, width } = lattice(call, 2..=3)?;
    let rest = [call.setting(1)?, call.tiles, call.seed, call.setting(2)?];
    let part = generate(
        Generator::Cells { dimensions: point.len() },
        &[&point[..], &frequencies, &rest].concat(),
    );
    let [first, second] = MEAN_DISTANCES[point.len() - 2];
    Ok([first, second, 0.5]
        .into_iter()
        .enumerate()
        .map(|(at, mean)| mean + (part(at) - mean) * shown(width))
        .collect())
}

/// One number for each whole cell.
pub fn random<'a>(call: &Call<'a>) -> Built<'a> {
    let Lattice { point, frequencies, width } = lattice(call, 3..=3)?;
    let cell = |(x, frequency): (&Term<'a>, &Term<'a>)| {
        let (count, cell) = (call.fitted(*frequency), (*x * call.fitted(*frequency)).floor());
        cell - call.tiles * count * ((cell + 0.5) / count).floor()
    };
    let arguments =
        [point.iter().zip(&frequencies).map(cell).collect(), vec![call.seed, call.setting(1)?]]
            .concat();
    Ok(vec![0.5 + (generate(Generator::Random, &arguments)(0) - 0.5) * shown(0.5 * width)])
}

/// Gardner 1984: a product of two sums of sines, each shifted in phase by a sine along the other axis.
pub fn gardner<'a>(call: &Call<'a>) -> Built<'a> {
    let Lattice { point, frequencies, width } = lattice(call, 2..=2)?;
    let (terms, gain, zero) =
        (call.setting(1)?.max(1.0), call.setting(2)?, width.graph.constant(0.0));
    let turns = [0, 1].map(|axis| point[axis] * call.fitted(frequencies[axis]));
    let (mut sums, mut total, mut amplitude) = ([zero; 2], zero, zero + 1.0);
    for index in 0..GARDNER_TERMS {
        let (scale, share) = ((1 << index) as f32, amplitude * (terms - index as f32).saturate());
        for (axis, sum) in sums.iter_mut().enumerate() {
            let lot = generate(
                Generator::Random,
                &[zero + index as f32, zero + axis as f32, zero, call.seed, zero],
            )(0);
            let shift = 0.25 * (turns[1 - axis] * (0.5 * scale).max(1.0)).sin_of_turns() + lot;
            *sum = *sum
                + (turns[axis] * scale + shift).sin_of_turns() * shown(1.5 * scale * width) * share;
        }
        (total, amplitude) = (total + share, amplitude * gain);
    }
    let [across, along] = sums.map(|it| it * (1.0 / total) + 1.0);
    Ok(vec![0.5 * across * along])
}

pub fn julia<'a>(call: &Call<'a>) -> Built<'a> {
    let iterations = call.setting(1)?;
    if !iterations.is_uniform() {
        return Err("the iterations must be the same everywhere".to_owned());
    }
    let arguments =
        [widened(&call.sources[0], 2)?, widened(&call.settings[0], 2)?, vec![iterations]].concat();
    Ok(vec![generate(Generator::Julia, &arguments)(0)])
}
