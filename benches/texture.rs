//! Times the baking of textures beside its peers. Run with `cargo bench --profile dev --bench texture`.
//! Words after `--` pick benchmarks by name.

mod timing;

use std::{f32::consts::TAU, hint::black_box};

use bevy::{
    prelude::*,
    tasks::{ComputeTaskPool, TaskPoolBuilder},
};
use bevy_loam::texture::{BakeSettings, SurfacePoint, TexturePreset, TextureProgram};
use noise::{MultiFractal, NoiseFn};
use noiz::prelude::{
    FractalLayers, LayeredNoise, Noise, Normed, Octave, Persistence, Sampleable, common_noise,
};
use timing::{milliseconds, percentile, side_by_side};

const SIDE: u32 = 1024;
const OCTAVES: u32 = 6;

fn main() {
    // The calling thread works too, so this makes two.
    ComputeTaskPool::get_or_init(|| TaskPoolBuilder::new().num_threads(1).build());
    timing::run_chosen(&[("marble", marble), ("library", library), ("scaling", scaling)]);
}

fn bake(program: &TextureProgram, size: u32, max_threads: usize) -> f64 {
    let mut settings = BakeSettings::default().with_size(size);
    settings.max_threads = max_threads;
    milliseconds(|| drop(black_box(program.bake(settings))))
}

fn median(work: impl Fn() -> f64) -> f64 {
    percentile(&mut [(); 5].map(|()| work()), 50)
}

/// Bands that `fractal` bends, between two colours, as sRGB bytes. It looks sRGB up in a table.
fn bake_by_hand(fractal: impl Fn(Vec3) -> f32) -> f64 {
    let to_srgb: Vec<_> = (0..4096)
        .map(|it| (255.0 * Srgba::gamma_function_inverse(it as f32 / 4095.0) + 0.5) as u8)
        .collect();
    let pixel = |index: u32| {
        let point = ((uvec2(index % SIDE, index / SIDE).as_vec2() + 0.5) / SIDE as f32).extend(0.3);
        let band = 0.5 + 0.5 * (TAU * (3.0 * point.x + 2.0 * fractal(point * 4.0))).sin();
        let color = vec3(0.1, 0.12, 0.15).lerp(vec3(0.8, 0.78, 0.72), band * band);
        color.extend(1.0).to_array().map(|it| to_srgb[(it * 4095.0) as usize])
    };
    milliseconds(|| drop(black_box(Vec::from_iter((0..SIDE * SIDE).map(pixel)))))
}

fn marble() {
    macro_rules! noiz {
        () => {
            Noise::<
                LayeredNoise<Normed<f32>, Persistence, FractalLayers<Octave<common_noise::Perlin>>>,
            >::from(LayeredNoise::new(
                Normed::default(),
                Persistence(0.5),
                FractalLayers { layer: Octave::default(), lacunarity: 2.0, amount: OCTAVES },
            ))
        };
    }
    let (noise, noiz) = (
        noise::Fbm::<noise::Perlin>::new(0).set_octaves(OCTAVES as usize).set_lacunarity(2.0),
        noiz!(),
    );
    let peers: [(&str, &str, &dyn Fn() -> f64); 4] = [
        ("UV", "noise", &|| bake_by_hand(|it| noise.get(it.xy().as_dvec2().to_array()) as f32)),
        ("UV", "noiz", &|| bake_by_hand(|it| noiz.sample_for::<f32>(it.xy()))),
        ("(UV, 0.3)", "noise", &|| bake_by_hand(|it| noise.get(it.as_dvec3().to_array()) as f32)),
        ("(UV, 0.3)", "noiz", &|| bake_by_hand(|it| noiz.sample_for::<f32>(Vec3A::from(it)))),
    ];
    for (point, name, peer) in peers {
        let text = format!(
            "B = 0.5 + 0.5*sin(2*Pi*(3*U + 2*fractal({point}; 4, {OCTAVES})))\nDiffuse = mix((0.1, 0.12, 0.15), (0.8, 0.78, 0.72), B*B)"
        );
        let program = TextureProgram::from_text(&text, "marble.tcode").unwrap();
        let [ours, theirs] =
            side_by_side(7, |side, _| if side == 0 { bake(&program, SIDE, 1) } else { peer() });
        println!(
            "  over {point:9}: {ours:5.1} ms, {name:5} {theirs:5.1} ms: {:.1} times",
            theirs / ours
        );
    }
}

fn library() {
    for preset in TexturePreset::ALL {
        let (program, point) = (preset.program(), SurfacePoint::at(Vec2::splat(0.3)));
        let reading =
            median(|| milliseconds(|| drop(TextureProgram::from_text(preset.text(), ""))));
        let sample = median(|| {
            milliseconds(|| (0..1000).for_each(|_| _ = black_box(program.sample(&point))))
        });
        println!(
            "  {:16} {:5.1} ms to bake, {reading:.2} ms to read, {sample:4.1} µs a look-up",
            preset.name(),
            median(|| bake(&program, SIDE, 1))
        );
    }
}

fn scaling() {
    let program = TexturePreset::Brick.program();
    for side in [1024, 3238] {
        let [one, two] = [1, 2].map(|threads| median(|| bake(&program, side, threads)));
        println!("  brick at {side}²: {one:.0} ms on one thread, {two:.0} ms on two");
    }
}
