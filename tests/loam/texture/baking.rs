//! Baked maps, and `loam bake`.

use std::{fs, io::BufReader, path::Path};

use bevy::prelude::*;
use bevy_loam::{
    BakedTexture,
    prelude::*,
    texture::{BakeSettings, SurfacePoint},
};

use super::{grid, heights, point, program};
use crate::plant::loam;

fn bake(
    program: &TextureProgram,
    size: u32,
    change: impl FnOnce(&mut BakeSettings),
) -> BakedTexture {
    let mut settings = BakeSettings::default();
    settings.size = size;
    change(&mut settings);
    program.bake(settings).unwrap()
}

/// How much colour changes from the last column or row to the first, as a share of the most that it
/// does between any other two.
fn seam(baked: &BakedTexture) -> f32 {
    let side = baked.size();
    let along = |swaps: bool| {
        let red = |at: u32, other: u32| if swaps { baked.texel(other, at) } else { baked.texel(at, other) }.base_color[0];
        let step = |at: u32| {
            (0..side).map(|it| f32::from(red(at, it).abs_diff(red(at + 1, it)))).sum::<f32>()
        };
        step(side - 1) / (0..side - 1).map(step).fold(1.0, f32::max)
    };
    along(false).max(along(true))
}

#[test]
fn presets_that_tile_repeat_exactly_for_many_seeds() {
    for preset in TexturePreset::ALL.iter().filter(|it| it.text().contains("\ntile\n")) {
        for seed in 0..20 {
            let program = preset.program().with_seed(seed);
            let at = |shift: Vec2| {
                program
                    .sample_all(&Vec::from_iter(grid(16).map(|it| point(it + 0.007 + shift, 1e-3))))
            };
            for shift in [Vec2::X, Vec2::NEG_Y] {
                for (a, b) in at(Vec2::ZERO).iter().zip(at(shift)) {
                    let is_same = a.color.to_vec4().abs_diff_eq(b.color.to_vec4(), 2.0 / 255.0)
                        && (a.height - b.height).abs() < 1e-4;
                    assert!(is_same, "{preset:?} with the seed {seed}: {a:?} against {b:?}");
                }
            }
        }
    }
}

#[test]
fn any_program_can_be_baked_to_tile() {
    let noisy = "Diffuse = 0.5 + 0.6*fractal(UV; (2.6, 3.3), 3, 0.5, 2.3) + 0.3*cells(UV; 3.5).x";
    for text in [noisy, "Diffuse = 0.3 + 0.5*U*V + 0.2*noise(Position; 3)"] {
        for seed in 0..20 {
            let program = program(text).with_seed(seed);
            assert!(
                seam(&bake(&program, 150, |it| it.tile = true)) < 1.1,
                "{text} with the seed {seed}"
            );
            assert!(seam(&bake(&program, 150, |_| ())) > 2.0);
        }
    }
}

#[test]
fn different_seeds_are_uncorrelated() {
    for call in
        ["noise(UV; 100)", "noise((UV, U); 100)", "cells(UV; 100).z - 0.5", "random(UV; 100) - 0.5"]
    {
        let points = Vec::from_iter(grid(171).map(SurfacePoint::at));
        let field = |seed| {
            Vec::from_iter(
                program(&format!("Height = {call}"))
                    .with_seed(seed)
                    .sample_all(&points)
                    .iter()
                    .map(|it| it.height),
            )
        };
        let mut fields = Vec::from([0, 1, 2, 3, 256, 65_536].map(field));
        fields.push(heights(&format!("U += 0.03\nHeight = {call}"), points.iter().copied()));
        let dot = |a: &[f32], b: &[f32]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f32>();
        for (a, b) in (0..fields.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
            let correlation = dot(&fields[a], &fields[b]) / dot(&fields[a], &fields[a]);
            // Ten thousand cells leave about 0.01 by chance.
            assert!(correlation.abs() < 0.04, "{call}: {correlation} between {a} and {b}");
        }
    }
}

#[test]
fn a_shallow_ramp_gives_constant_normals() {
    for size in [2.0, 2e-4] {
        let baked =
            bake(&program(&format!("size {size}\nHeight = {size}*(0.02*U + 0.05*V)")), 300, |_| ());
        // V runs down, and green points up.
        let expected =
            (vec3(-0.02, 0.05, 1.0).normalize() * 127.5 + 127.5).round().as_u8vec3().to_array();
        assert!((0..300 * 300).all(|it| baked.texel(it % 300, it / 300).normal == expected));
    }
}

#[test]
fn baking_gives_what_sampling_does_on_any_number_of_threads() {
    bevy::tasks::ComputeTaskPool::get_or_init(default);
    let (mud, side) = (TexturePreset::Mud.program(), 145);
    let [one, many] = [1, 8].map(|threads| bake(&mud, side, |it| it.max_threads = threads));
    let samples =
        mud.sample_all(&Vec::from_iter(grid(side).map(|it| point(it, 1.0 / side as f32))));
    for (at, sample) in (0..).zip(&samples) {
        let texel = one.texel(at % side, at / side);
        assert_eq!(texel, many.texel(at % side, at / side));
        assert!(
            texel
                .base_color
                .iter()
                .zip(Srgba::from(sample.color).to_u8_array())
                .all(|(a, b)| a.abs_diff(b) <= 1)
        );
        assert!(
            (f32::from(texel.roughness) / 255.0 - sample.roughness).abs() < 0.004
                && (texel.height - sample.height).abs() < 1e-5
        );
    }
    let mean = samples.iter().map(|it| it.color.red).sum::<f32>() / samples.len() as f32;
    crate::world::assert_within(mud.average_color().red, mean, 0.02, "the average colour");
}

pub fn read_png(path: &Path) -> (png::OutputInfo, Vec<u8>) {
    let mut reader =
        png::Decoder::new(BufReader::new(fs::File::open(path).unwrap())).read_info().unwrap();
    let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
    (reader.next_frame(&mut bytes).unwrap(), bytes)
}

#[test]
fn loam_bake_writes_the_maps_and_their_mipmaps() {
    let folder = tempfile::tempdir().unwrap();
    let text =
        format!("{}\nHeight = U\nparam shine = 0\nMetallic = shine", TexturePreset::Checker.text());
    fs::write(folder.path().join("a.tcode"), text).unwrap();
    assert_eq!(
        loam(folder.path(), "bake a.tcode --size 64 --seed 3 --mipmaps --set shine=1 --out maps").0,
        Some(0)
    );
    let read = |name: &str| read_png(&folder.path().join("maps").join(name));
    assert!(
        ["base_color.png", "normal.png", "metallic_roughness.png"]
            .iter()
            .all(|it| read(it).0.width == 64)
    );
    assert_eq!(read("metallic_roughness.png").1[1..3], [128, 255]);
    // Half black and half white is 188 in sRGB.
    assert_eq!(read("base_color.6.png").1, [188; 3]);
    let (info, bytes) = read("height.png");
    assert_eq!(
        (info.bit_depth, &bytes[..4], &bytes[126..128]),
        (png::BitDepth::Sixteen, &[0, 0, 4, 16][..], &[255, 255][..])
    );
    for arguments in [
        "bake a.tcode --size 0 --out x",
        "bake a.tcode --size 99999 --out x",
        "bake none.tcode --out x",
        "bake a.tcode --set b=1 --out x",
    ] {
        let (status, _, errors) = loam(folder.path(), arguments);
        assert!(
            status == Some(1) && errors.starts_with("error") && !folder.path().join("x").exists(),
            "{errors}"
        );
    }
}
