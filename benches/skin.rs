//! Times skins, on one thread. Run with `cargo bench --profile dev --bench skin`. Words after `--` pick
//! benchmarks by name.

mod timing;

use std::hint::black_box;

use bevy::prelude::*;
use bevy_loam::skin::{Arrangement, Skin, SkinDomain};
use timing::{milliseconds, percentile, side_by_side};

fn main() {
    timing::run_chosen(&[("scaling", scaling), ("presets", presets)]);
}

fn scaling() {
    let (tile, ball) = (
        SkinDomain::tile(1.0).unwrap(),
        SkinDomain::from_mesh(&Sphere::new(0.5).mesh().uv(32, 18)).unwrap(),
    );
    for (name, domain, arrangement, anisotropy) in [
        ("circles on a tile", &tile, Arrangement::Hexagonal, 1.0),
        ("rectangles on a tile", &tile, Arrangement::Rectangular, 2.0),
        ("ellipses on a sphere", &ball, Arrangement::Hexagonal, 2.0),
    ] {
        let skins = [1000.0, 10_000.0].map(|count: f32| {
            let mut skin = Skin::default().with_cell_size((domain.area() / count).sqrt());
            (skin.arrangement, skin.anisotropy, skin.irregularity) = (arrangement, anisotropy, 0.1);
            skin
        });
        let made = skins.each_ref().map(|it| it.tessellate(domain).unwrap());
        let packing = side_by_side(5, |side, _| {
            milliseconds(|| drop(black_box(skins[side].tessellate(domain))))
        });
        let meshing =
            side_by_side(5, |side, _| milliseconds(|| drop(black_box(made[side].meshes()))));
        for (side, made) in made.iter().enumerate() {
            let (cells, triangles) =
                (made.cells().len(), made.meshes()[0].indices().unwrap().len() / 3);
            println!(
                "  {name:20} {cells:5} cells in {:4.0} ms, and {triangles:7} triangles in {:3.0} ms more",
                packing[side], meshing[side]
            );
        }
        println!(
            "  {:20} {:.1} times the time, and {:.1} times",
            "",
            packing[1] / packing[0],
            meshing[1] / meshing[0]
        );
    }
}

fn presets() {
    for (name, preset) in Skin::PRESETS {
        let made = preset().tessellate(&SkinDomain::tile(preset().tile_size).unwrap()).unwrap();
        let baking = percentile(
            &mut [(); 3].map(|()| milliseconds(|| drop(black_box(made.bake(1024))))),
            50,
        );
        println!("  {name:12} {:4} cells, {baking:.0} ms to bake at 1024²", made.cells().len());
    }
}
