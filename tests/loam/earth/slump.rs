//! Whole height maps, and `loam slump`.

use bevy::prelude::*;
use bevy_loam::terrain::{SlopeStrength, slump};

use super::{REFERENCE, cone};
use crate::{plant::loam, world::assert_within};

fn map(side: usize, cell: f32, height: impl Fn(Vec2) -> f32) -> Vec<f32> {
    let place = |it: usize| {
        (uvec2((it % side) as u32, (it / side) as u32).as_vec2() - (side / 2) as f32) * cell
    };
    (0..side * side).map(|it| height(place(it))).collect()
}

fn slumped(before: &[f32], cell: f32, strength: SlopeStrength) -> Vec<f32> {
    let mut after = before.to_vec();
    slump(&mut after, before.len().isqrt(), cell, strength, |_| ()).unwrap();
    let sum = |heights: &[f32]| heights.iter().map(|it| f64::from(*it)).sum::<f64>() as f32;
    assert_within(sum(&after), sum(before), 1e-6, "the volume");
    after
}

#[test]
fn a_cohesive_slope_fails_at_culmanns_height_whatever_the_cell() {
    let SlopeStrength { cohesion, friction_angle, unit_weight, .. } = REFERENCE;
    for (cell, heading) in [(0.05, 0.0), (0.2, 0.0), (0.05, 0.5), (0.2, 0.785)] {
        for angle in [45.0, 60.0, 75.0].map(f32::to_radians) {
            let limit = 4.0 * cohesion / unit_weight * angle.sin() * friction_angle.cos()
                / (1.0 - (angle - friction_angle).cos());
            let fallen = |height: f32| {
                let face = |at: Vec2| {
                    (height / 2.0 + (at.dot(Vec2::from_angle(heading)) + 0.013) * angle.tan())
                        .clamp(0.0, height)
                };
                let before = map((2.0 * limit / cell) as usize, cell, face);
                slumped(&before, cell, REFERENCE)
                    .iter()
                    .zip(&before)
                    .map(|(after, before)| before - after)
                    .fold(0.0, f32::max)
            };
            let [under, over] = [0.9, 1.2].map(|it| fallen(it * limit));
            assert!(
                under == 0.0 && over > 0.1 * limit,
                "{cell} m, {heading}, {}°: {under}, {over}",
                angle.to_degrees()
            );
        }
    }
}

#[test]
fn a_tower_or_a_spike_of_sand_slumps_to_a_cone() {
    for (cell, degrees, radius, tall) in
        [(0.05, 30.0_f32, 0.5, 3.0), (0.2, 35.0, 1.0, 8.0), (0.1, 25.0, 0.01, 400.0)]
    {
        let sand = SlopeStrength::new(0.0, degrees.to_radians(), REFERENCE.unit_weight);
        let after =
            slumped(&map(129, cell, |at| tall * f32::from(at.length() < radius)), cell, sand);
        let (angle, spread) = cone(|at| {
            let (along, value) =
                (at / cell + 64.0, |x: f32, z: f32| after[z as usize * 129 + x as usize]);
            let row = |z: f32| value(along.x, z).lerp(value(along.x + 1.0, z), along.x.fract());
            row(along.y).lerp(row(along.y + 1.0), along.y.fract())
        });
        println!("{cell} m: {angle:.1}°, and the radius varies by {spread:.3}");
        assert!((angle - degrees).abs() < 2.0 && spread < 0.05);
    }
}

#[test]
fn rough_ground_ends_with_no_slope_steeper_than_its_friction_angle() {
    let sand = SlopeStrength::new(0.0, 0.5, REFERENCE.unit_weight);
    let hills = |at: Vec2| {
        1000.0
            + 3.0 * (0.4 * at.x).sin() * (0.3 * at.y + 1.0).cos()
            + 0.4 * at.x
            + 0.3 * (7.0 * at.x * at.y).sin()
    };
    let after = slumped(&map(100, 0.25, hills), 0.25, sand);
    let rises = (0..9899)
        .filter(|it| it % 100 < 99)
        .flat_map(|it| [1, 100].map(|step| (after[it + step] - after[it]).abs()));
    let steepest = (rises.fold(0.0, f32::max) / 0.25).atan();
    assert!((steepest - 0.5).abs() < 0.03, "{steepest}");
}

fn npy(kind: &str, order: &str, shape: &str, data: impl IntoIterator<Item = u8>) -> Vec<u8> {
    let header = format!("{{'descr': '{kind}', 'fortran_order': {order}, 'shape': ({shape}), }}");
    b"\x93NUMPY\x01\x00\x76\x00"
        .iter()
        .copied()
        .chain(format!("{header:117}\n").into_bytes())
        .chain(data)
        .collect()
}

#[test]
fn loam_slump_reads_arrays_as_numpy_saves_them_and_refuses_the_rest() {
    let (folder, cliff) = (tempfile::tempdir().unwrap(), [4.0_f32, 4.0, 0.0, 0.0, 0.0]);
    let singles = |values: &[f32]| Vec::from_iter(values.iter().flat_map(|it| it.to_le_bytes()));
    let run = |bytes: Vec<u8>, flags: &str| {
        std::fs::write(folder.path().join("in.npy"), bytes).unwrap();
        let (status, _, errors) =
            loam(folder.path(), &format!("slump in.npy --cohesion 0 --out out.npy {flags}"));
        (status, errors, std::fs::read(folder.path().join("out.npy")).unwrap())
    };
    let (plain, flags) =
        (npy("<f4", "False", "2, 5", singles(&cliff.repeat(2))), "--cell 1 --friction 45");
    let (status, _, out) = run(plain.clone(), flags);
    assert!(status == Some(0) && out[..128] == plain[..128]);
    let heights = Vec::from_iter(out[128..].as_chunks().0.iter().map(|it| f32::from_le_bytes(*it)));
    assert!(
        (heights.iter().sum::<f32>() - 16.0).abs() < 1e-4
            && heights[..5].is_sorted_by(|a, b| (0.0..1.03).contains(&(a - b))),
        "{heights:?}"
    );
    let by_columns = cliff.iter().flat_map(|it| [f64::from(*it).to_be_bytes(); 2]).flatten();
    assert_eq!(run(npy(">f8", "True", "2, 5", by_columns), flags).2, out);

    for (bytes, flags, reason) in [
        (npy("<f4", "False", "5,", singles(&cliff)), flags, "two axes"),
        (npy("<i4", "False", "1, 5", singles(&cliff)), flags, "float32"),
        (npy("<f4", "False", "99999, 99999", singles(&cliff)), flags, "holds 5 numbers"),
        (npy("<f4", "False", "0, 0", []), flags, "width"),
        (npy("<f4", "False", "1, 2", singles(&[0.0, f32::NAN])), flags, "NaN"),
        (plain[..60].to_vec(), flags, "cut short"),
        (b"1, 2, 3".to_vec(), flags, "neither"),
        (plain.clone(), "--cell 0 --friction 30", "cell"),
        (plain.clone(), "--cell 1 --friction -3", "--friction"),
    ] {
        let (status, errors, kept) = run(bytes, flags);
        assert!(status == Some(1) && errors.contains(reason) && kept == out, "{errors}");
    }
}
