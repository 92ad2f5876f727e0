//! The statistics of the lattice, measured by a transform of the tests' own.

use std::{process::Command, sync::LazyLock};

use bevy::prelude::*;
use bevy_loam::wind::{Lattice, Spectrum};
use rustfft::{FftPlanner, num_complex::Complex32};

use crate::world::assert_within;

/// A wave vector, and the amplitudes of the three components.
type Wave = (Vec3, [Complex32; 3]);

static USUAL: LazyLock<Vec<Vec<Wave>>> = LazyLock::new(|| slices(&Spectrum::default()));

fn slices(spectrum: &Spectrum) -> Vec<Vec<Wave>> {
    let (size, cells): (_, Vec<_>) =
        (spectrum.size, Lattice::new(spectrum).unwrap().velocities().collect());
    let transform = FftPlanner::new().plan_fft_forward(size);
    let waves = |slice: &[Vec3]| {
        let amplitudes = [0, 1, 2].map(|component| {
            let mut values: Vec<_> = slice
                .iter()
                .map(|it| Complex32::from(it[component] / slice.len() as f32))
                .collect();
            for stride in [1, size, size * size] {
                for start in (0..slice.len()).filter(|it| it / stride % size == 0) {
                    let mut line: Vec<_> =
                        (0..size).map(|it| values[start + it * stride]).collect();
                    transform.process(&mut line);
                    line.into_iter()
                        .enumerate()
                        .for_each(|(it, value)| values[start + it * stride] = value);
                }
            }
            values
        });
        let signed =
            |it: usize| (it % size) as f32 - if 2 * (it % size) < size { 0.0 } else { size as f32 };
        let wave = |it: usize| {
            (
                vec3(signed(it), signed(it / size), signed(it / size / size)),
                amplitudes.each_ref().map(|all| all[it]),
            )
        };
        (0..slice.len()).map(wave).collect()
    };
    cells.chunks(size.pow(3)).map(waves).collect()
}

fn energy_in(slices: &[Vec<Wave>], is_in: impl Fn(f32) -> bool) -> f32 {
    let waves = slices.iter().flatten().filter(|it| is_in(it.0.length()));
    (waves.flat_map(|it| it.1).map(|it| f64::from(it.norm_sqr())).sum::<f64>()
        / 2.0
        / slices.len() as f64) as f32
}

/// Of the shell-summed energy, by least squares.
fn slope(slices: &[Vec<Wave>], shells: std::ops::RangeInclusive<u8>) -> f32 {
    let points: Vec<_> = shells
        .map(f32::from)
        .map(|shell| vec2(shell.ln(), energy_in(slices, |it| it.round() == shell).ln()))
        .collect();
    let mean = points.iter().sum::<Vec2>() / points.len() as f32;
    let moments: Vec2 = points.iter().map(|it| (it - mean) * (it.x - mean.x)).sum();
    moments.y / moments.x
}

#[test]
fn the_spectrum_falls_as_kolmogorovs() {
    let slope = slope(&USUAL, 4..=15);
    println!("slope {slope}");
    assert!((slope + 5.0 / 3.0).abs() < 0.1, "{slope}");
    assert!(energy_in(&USUAL, |it| it.round() < 4.0) < 1e-10);
    let mut small = Spectrum::default();
    (small.size, small.inertial_wavenumber) = (16, 2.0);
    assert!((self::slope(&slices(&small), 2..=7) + 5.0 / 3.0).abs() < 0.1);
}

#[test]
fn the_energy_is_the_sum_of_the_spectrum() {
    for (size, dissipation, inertial, spread) in
        [(32, 1.0, 4.0, 1.0), (32, 0.02, 2.0, 0.1), (24, 27.0, 3.0, 0.0), (16, 1.0, 3.0, 5.0)]
    {
        let mut spectrum = Spectrum::default();
        (
            spectrum.size,
            spectrum.dissipation,
            spectrum.inertial_wavenumber,
            spectrum.temporal_spread,
        ) = (size, dissipation, inertial, spread);
        let lattice = Lattice::new(&spectrum).unwrap();
        let energy = lattice.velocities().map(|it| f64::from(it.length_squared())).sum::<f64>()
            / 2.0
            / size.pow(4) as f64;
        let shells: f32 =
            (inertial as usize..size / 2).map(|it| (it as f32).powf(-5.0 / 3.0)).sum();
        assert_within(
            energy as f32,
            1.5 * f32::powf(dissipation, 2.0 / 3.0) * shells,
            0.1,
            "energy",
        );
    }
}

#[test]
fn a_users_spectrum_is_followed() {
    let mut spectrum =
        Spectrum::default().with_energy(|it| if it < 2.0 { f32::NAN } else { 5.0 / it.powi(3) });
    spectrum.size = 24;
    assert!((slope(&slices(&spectrum), 2..=11) + 3.0).abs() < 0.1);
}

#[test]
fn no_slice_has_any_divergence() {
    for slice in USUAL.iter() {
        let divergence: f32 = slice
            .iter()
            .map(|(wave, [x, y, z])| (x * wave.x + y * wave.y + z * wave.z).norm_sqr())
            .sum();
        let gradient: f32 = slice
            .iter()
            .map(|(wave, all)| {
                wave.length_squared() * all.iter().map(|it| it.norm_sqr()).sum::<f32>()
            })
            .sum();
        assert!((divergence / gradient).sqrt() < 1e-5);
    }
}

#[test]
fn no_axis_has_more_velocity_or_vorticity_than_another() {
    let curl = |(k, [x, y, z]): &Wave| [z * k.y - y * k.z, x * k.z - z * k.x, y * k.x - x * k.y];
    for (what, of) in
        [("velocity", &(|it: &Wave| it.1) as &dyn Fn(&Wave) -> _), ("vorticity", &curl)]
    {
        let variances = USUAL
            .iter()
            .flatten()
            .map(|it| Vec3::from(of(it).map(|it| it.norm_sqr())).as_dvec3())
            .sum::<bevy::math::DVec3>()
            .as_vec3();
        variances
            .to_array()
            .into_iter()
            .for_each(|it| assert_within(it, variances.element_sum() / 3.0, 0.03, what));
    }
}

#[test]
fn small_eddies_forget_sooner_as_equation_11_says() {
    let correlations = [4.0, 7.0, 11.0, 14.0].map(|shell: f32| {
        let pairs = (0..32)
            .flat_map(|time| USUAL[time].iter().zip(&USUAL[(time + 1) % 32]))
            .filter(|it| it.0.0.length().round() == shell);
        let sums: Vec2 = pairs
            .flat_map(|(now, next)| {
                (0..3).map(|it| vec2((now.1[it] * next.1[it].conj()).re, now.1[it].norm_sqr()))
            })
            .sum();
        let turn = 0.4 * shell * std::f32::consts::TAU / 32.0;
        assert_within(
            sums.x / sums.y,
            (-turn * turn / 2.0).exp(),
            0.05,
            "correlation after a step",
        );
        sums.x / sums.y
    });
    assert!(correlations.is_sorted_by(|a, b| a > b));
}

#[test]
fn there_is_no_seam_where_it_repeats() {
    let lattice = Lattice::new(&Spectrum::default()).unwrap();
    let places = super::air::scattered(4000, Vec3::splat(32.0));
    for axis in 0..4 {
        let sample = |place: Vec3, along: f32| {
            let mut place = place.extend(place.element_sum());
            place[axis] = along;
            lattice.sample(place.xyz(), place.w.into())
        };
        let change = |from: f32, to: f32| {
            places.iter().map(|it| sample(*it, from).distance(sample(*it, to))).sum::<f32>()
        };
        assert_within(change(31.0, 32.0), change(10.0, 11.0), 0.1, "a step across the period");
        assert!(change(31.999, 32.001) < 0.003 * change(10.0, 11.0));
        assert!(change(-0.25, 63.75) < 1e-3);
    }
}

#[test]
fn loam_wind_writes_the_lattice_for_numpy() {
    let folder = tempfile::tempdir().unwrap();
    let out = folder.path().join("wind.npy");
    let loam = |flags: &[&str]| {
        Command::new(env!("CARGO_BIN_EXE_loam"))
            .args(["wind", "--out"])
            .arg(&out)
            .args(flags)
            .output()
            .unwrap()
    };
    assert!(loam(&["--size", "8", "--seed", "5"]).status.success());
    let bytes = std::fs::read(&out).unwrap();
    let start = 10 + usize::from(u16::from_le_bytes([bytes[8], bytes[9]]));
    assert!(
        bytes.starts_with(
            b"\x93NUMPY\x01\0v\0{'descr': '<f4', 'fortran_order': False, 'shape': (8, 8, 8, 8, 3)"
        ) && start % 64 == 0
    );

    let mut spectrum = Spectrum::default();
    (spectrum.size, spectrum.seed, spectrum.inertial_wavenumber) = (8, 5, 1.0);
    let written: Vec<_> =
        bytes[start..].as_chunks().0.iter().map(|it| f32::from_le_bytes(*it)).collect();
    let lattice = Lattice::new(&spectrum).unwrap();
    assert_eq!(written.len(), 3 * 8_usize.pow(4));
    assert!(
        Vec3::from_slice(&written[3 * (((7 * 8 + 1) * 8 + 2) * 8 + 3)..])
            .abs_diff_eq(lattice.sample(vec3(3.0, 2.0, 1.0), 7.0), 1e-6)
    );

    let refusal = loam(&["--size", "100000"]);
    assert!(
        refusal.status.code() == Some(1)
            && String::from_utf8_lossy(&refusal.stderr).contains("4 to 64")
    );
    assert_eq!(std::fs::read(&out).unwrap(), bytes);
}
