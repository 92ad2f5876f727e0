//! Making and reading the wind.

use std::hint::black_box;

use bevy::prelude::*;
use bevy_loam::{
    prelude::*,
    wind::{Lattice, Spectrum, WindDiagnostics},
};
use noiz::{
    SampleableFor, SeedableNoise,
    cells::WithGradient,
    prelude::{
        Noise,
        common_noise::{PerlinWithDerivative, SimplexWithDerivative},
    },
};

use crate::{
    air::scattered,
    timing::{milliseconds, percentile, side_by_side},
    world::{TestWorld, Timestep},
};

const POINTS: usize = 100_000;

pub fn lattice() {
    let mut times =
        [(); 5].map(|()| milliseconds(|| _ = black_box(Lattice::new(&Spectrum::default()))));
    println!("32 × 32 × 32 × 32, on one thread: {:.0} ms", percentile(&mut times, 50));
}

/// The curl of three potentials of three octaves, from their exact gradients. Time slides them
/// along, which is cheaper than a fourth dimension.
fn curl_noise<N: Default>(points: &[Vec3], out: &mut Vec<Vec3>)
where
    Noise<N>: SampleableFor<Vec3A, WithGradient<f32, Vec3A>> + SeedableNoise + Default,
{
    let potentials = [1, 2, 3].map(|seed| {
        let mut noise = Noise::<N>::default();
        noise.set_seed(seed);
        noise
    });
    let time = Vec3A::splat(black_box(0.3));
    out.extend(points.iter().map(|point| {
        let octave = |(scale, weight): (f32, f32)| {
            let [x, y, z] = potentials
                .each_ref()
                .map(|it| it.sample(Vec3A::from(*point) * scale + time).gradient);
            vec3(z.y - y.z, x.z - z.x, y.x - x.y) * weight
        };
        [(0.3, 1.0), (0.6, 0.8), (1.2, 0.63)].map(octave).into_iter().sum::<Vec3>()
    }));
}

pub fn against_curl_noise() {
    let mut world = TestWorld::new(Timestep::Default);
    world.spawn(Turbulence::new(1.0, 0.7));
    world.wait_for_wind();
    for (what, width) in [("within 5 m", 5.0), ("scattered over 200 m", 200.0)] {
        let (points, mut out) = (scattered(POINTS, Vec3::splat(width)), Vec::with_capacity(POINTS));
        for (name, peer) in [
            ("Perlin", curl_noise::<PerlinWithDerivative> as fn(&[Vec3], &mut Vec<Vec3>)),
            ("simplex", curl_noise::<SimplexWithDerivative>),
        ] {
            let [ours, theirs] = side_by_side(15, |side, _| {
                out.clear();
                let time = match side {
                    0 => world.wind(|wind| {
                        milliseconds(|| out.extend(wind.velocities_at(points.iter().copied())))
                    }),
                    _ => milliseconds(|| peer(&points, &mut out)),
                };
                black_box(&out);
                time * 1e6 / POINTS as f64
            });
            println!(
                "{what}: {ours:.1} ns a point, {name} curl noise {theirs:.1} ns: {:.1}x",
                theirs / ours
            );
        }
    }
}

/// The same ten vortices are near the points, however many more lie further off.
pub fn sources() {
    let points = scattered(POINTS, Vec3::splat(6.0));
    for (near, far) in [(1, 0), (1, 999), (10, 0), (10, 990)] {
        let mut world = TestWorld::new(Timestep::Default);
        let elsewhere = scattered(4 * far, vec3(1000.0, 10.0, 1000.0))
            .into_iter()
            .filter(|it| it.length() > 30.0)
            .take(far);
        for place in scattered(near, Vec3::splat(4.0)).into_iter().chain(elsewhere) {
            world.spawn((Vortex::new(5.0, 1.0), Transform::from_translation(place)));
        }
        world.run_for(0.2);
        let [batch, single] = side_by_side(9, |side, _| {
            let time = world.wind(|wind| match side {
                0 => milliseconds(|| {
                    _ = black_box(wind.velocities_at(points.iter().copied()).sum::<Vec3>())
                }),
                _ => milliseconds(|| {
                    _ = black_box(points.iter().map(|it| wind.velocity_at(*it)).sum::<Vec3>())
                }),
            });
            time * 1e6 / POINTS as f64
        });
        let frame = world.measure(&WindDiagnostics::SIMULATION_TIME);
        println!(
            "{near} near, {far} far: {batch:.1} ns a point in a batch, {single:.1} ns alone, {frame:.3} ms a frame"
        );
    }
}
