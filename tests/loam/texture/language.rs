//! T-code means what it says, and a mistake in it is named.

use bevy::{asset::LoadState, prelude::*};
use bevy_loam::{
    prelude::*,
    texture::{SurfacePoint, operations},
};
use proptest::prelude::*;
use rand_core::Rng;

use super::{grid, heights, point, program};

#[track_caller]
fn assert_gives(text: &str, expected: f32) {
    let value = heights(text, [SurfacePoint::at(vec2(0.3, 0.8))])[0];
    assert!(
        (value - expected).abs() < 2e-5 * expected.abs().max(1.0),
        "{text}: {value} against {expected}"
    );
}

#[test]
fn the_papers_checkerboard_runs_as_printed() {
    let text = "# stripes\nswave R,U,D; 4, 0, 0.5\nSWAVE S,V,D; 4, 0, 0.5\nmul\tT,R,S\nadd\tW,R,S\nsub W,W,T\nsub w,W,t\n\
                copy D_Red,W\ncopy D_Green,W\ncopy d_blue,W";
    for (uv, sample) in
        grid(16).zip(program(text).sample_all(&Vec::from_iter(grid(16).map(SurfacePoint::at))))
    {
        let expected = ((uv.x * 8.0) as u32 + (uv.y * 8.0) as u32) % 2;
        assert!(
            sample.color.to_vec3().abs_diff_eq(Vec3::splat(expected as f32), 1e-3),
            "{uv}: {sample:?}"
        );
    }
}

#[test]
fn operations_meet_their_formulas() {
    let (u, v) = (0.3_f32, 0.8_f32);
    for (expression, expected) in [
        ("1 + 2*U - V/4", 1.0 + 2.0 * u - v / 4.0),
        ("-2^2 + 2^3^U", -4.0 + 2_f32.powf(3_f32.powf(u))),
        ("(U - 1)^2 + (U - 1)^3 + 0^U", 0.49 - 0.343),
        ("-7*U % 2", (-7.0 * u).rem_euclid(2.0)),
        ("sin(40*U) + cos(-9*V)", (40.0 * u).sin() + (9.0 * v).cos()),
        ("exp(9*U) * log(V) / sqrt(V)", (9.0 * u).exp() * v.ln() / v.sqrt()),
        ("atan(-U, -V) + atan(V, U)", (-u).atan2(-v) + v.atan2(u)),
        ("floor(-V) + round(V) + fract(-U) + sign(-U) + abs(-U)", 0.0),
        ("clamp(V, 0, 0.5) + saturate(-U) + min(U, V) + max(U, V)", 1.6),
        ("smoothstep(0, 1, U) + mix(2, 4, V)", u * u * (3.0 - 2.0 * u) + 3.6),
        ("(U < V && !(U >= V)) + (U == V || U != U) + (V <= U ? 5 : 7)", 8.0),
        ("scale(U; 2, 1)", 1.6),
        ("length((3, 4)*U) + dot(UV, UV.yx)", 5.0 * u + 2.0 * u * v),
        ("cross((1, 0, 0), normalize((0, V, 0))).z", 1.0),
        ("reflect((U, -V), (0, 1)).y + rotate(UV, Pi/2).x", 0.0),
        ("rgb(U, V, 0.01).g", Srgba::gamma_function(v)),
        ("table(U; 0, 1, 0.2, 3, 0.6, 7) + table(V; 0, 0, 0.5, 2)", 6.0),
        ("cycle(5 + V; 0, 1, 0.6, 3)", 2.0),
        // Catmull and Rom's spline is exact for a parabola, between inner knots.
        ("spline(U; 0, 1, 4, 9, 16)", (4.0 * u).powi(2)),
        ("wave(U; 2, 0.1)", (0.7 * std::f32::consts::TAU).sin()),
        ("swave(U; 1, 0.1, 0.39) + 2*swave(U; 1, 0.1, 0.41) + 4*step(U, V)", 6.0),
        // With no constant, z is squared: from 2, it passes 16 in two turns and by nothing.
        ("julia((2, 0); 0, 10) + julia(UV; 0, 10)", 0.2 + 1.0),
    ] {
        assert_gives(&format!("Height = {expression}"), expected);
    }
}

#[test]
fn t_codes_assignments_conditions_and_macros_mix() {
    assert_gives(
        "mul R,U; 10\nR += 1\nC = (R, 2, 3)\nC.zx *= (2, 10)\nadd Height, C.r, C.b*2",
        52.0,
    );
    assert_gives("U = 2*V\nDiffuse = 0\nD_Green = U\nHeight = dot(Diffuse, 1)", 1.6);
    assert_gives(
        "R = 1\nif U > V\n R = 2\nelif V - 0.5\n if 0\n R = 3\n else\n R = 4\n endif\nelse\n R = 5\nendif\nHeight = R",
        4.0,
    );
    assert_gives(
        "macro twice Out, X\n R = X\n Out = R + R\nendmacro\nR = 1\ntwice S, U\nHeight = twice(S) + R",
        2.2,
    );
    assert_gives("table Height, U;\n 0, 0,\n 1, (1 +\n 1)", 0.6);
}

#[test]
fn parameters_and_vertex_colours_reach_the_program() {
    let mut tinted = program("param Tint = (0.5, 0.25, 1)\nDiffuse = Tint");
    let mut at = SurfacePoint::at(Vec2::ZERO);
    at.color = LinearRgba::rgb(0.5, 1.0, 1.0);
    assert_eq!(tinted.sample(&at).color, LinearRgba::rgb(0.25, 0.25, 1.0));
    assert!(
        tinted.set_parameter("TINT", Vec4::splat(0.5)) && !tinted.set_parameter("other", Vec4::ONE)
    );
    assert_eq!(tinted.sample(&at).color, LinearRgba::rgb(0.25, 0.5, 0.5));
    assert_eq!(program("Diffuse = 1 - Color.r").sample(&at).color, LinearRgba::rgb(0.5, 0.5, 0.5));
}

#[test]
fn a_bump_is_the_slope_of_its_height() {
    for pattern in [
        "fractal(UV; 5, 3)",
        "fractal((UV, U); 3, 2)",
        "noise((UV, UV.yx); 3)",
        "cells(UV; 3).x^2",
        "gardner(UV; 1, 3)",
        "julia(UV + 1; (0.3, 0.5), 9)",
    ] {
        let (text, step) = (format!("Height = 0.05*{pattern}"), 1e-3);
        let at = |offset: Vec2| heights(&text, grid(20).map(|it| SurfacePoint::at(it + offset)));
        let [left, right, above, below] =
            [Vec2::NEG_X, Vec2::X, Vec2::NEG_Y, Vec2::Y].map(|it| at(it * step));
        let samples = program(&text).sample_all(&Vec::from_iter(grid(20).map(SurfacePoint::at)));
        let is_right = |at: &usize| {
            samples[*at].normal.abs_diff_eq(
                vec3(left[*at] - right[*at], below[*at] - above[*at], 2.0 * step).normalize(),
                3e-3,
            )
        };
        // A difference that straddles the edge of a cell is no slope.
        let bend = |at: usize| {
            (left[at] + right[at] + above[at] + below[at] - 4.0 * samples[at].height).abs() / step
        };
        let smooth =
            Vec::from_iter((0..400).filter(|it| bend(*it) < 4e-3 || !pattern.starts_with("cells")));
        assert!(smooth.len() > 380 && smooth.iter().all(is_right), "{pattern}");
    }
}

#[test]
fn a_mistake_gives_its_line_and_column() {
    let doubling: String = (0..10)
        .map(|it| {
            format!(
                "macro m{} R, X\nR = m{it}(X) + m{it}(-X) + m{it}(2*X) + m{it}(3*X)\nendmacro\n",
                it + 1
            )
        })
        .collect();
    let long = format!("R = U\n{}Height = R", "R = sin(R + V)\n".repeat(3000));
    for (text, message, place) in [
        ("R = 1\n  swav S,U", "no operation `swav`; is `swave` meant?", Some((2, 3))),
        ("add W,U, Q", "`q` is read before it is written", Some((1, 10))),
        ("if U\nR = 1\nendif\nHeight = R", "only one side", Some((4, 10))),
        ("macro again R, X\nR = 1 + again(X)\nendmacro", "uses itself", Some((2, 9))),
        (
            "macro a R, X\nb R, X\nendmacro\nmacro b R, X\na R, X\nendmacro\na S, U",
            "uses itself",
            Some((5, 1)),
        ),
        (
            &format!("macro m0 R, X\nR = sin(X)\nendmacro\n{doubling}Height = m10(U)"),
            "too large",
            None,
        ),
        (&long, "too large", Some((3002, 11))),
        (&format!("R = {}1", "(".repeat(9999)), "nests", None),
        ("R = UV + Normal", "a vector of 2 does not go with one of 3", Some((1, 8))),
        ("R = UV.z", "no part `z`", Some((1, 8))),
        ("Roughness = UV", "expected a scalar", Some((1, 1))),
        ("mul R,U", "`mul` takes `a, b`", Some((1, 1))),
        ("R = noise(UV; U)", "same everywhere", Some((1, 5))),
        ("R = 1e9", "no larger", Some((1, 5))),
        ("if U\nR = 1", "`endif` is missing", Some((2, 6))),
    ] {
        let error = TextureProgram::from_text(text, "bad.tcode").unwrap_err();
        assert!(
            error.message().contains(message)
                && place.is_none_or(|it| it == (error.line(), error.column())),
            "{error}"
        );
    }
}

#[test]
fn a_file_reloads_however_it_was_saved_and_a_bad_one_leaves_the_last_good() {
    let folder = tempfile::tempdir().unwrap();
    let write = |bytes: &[u8]| std::fs::write(folder.path().join("a.tcode"), bytes).unwrap();
    write(b"# caf\xe9\r\nHeight = 1\r\n");
    let mut world = crate::files::world_reading(folder.path());
    let server = world.world().resource::<AssetServer>().clone();
    let handle: Handle<TextureProgram> = server.load("a.tcode");
    let height = |world: &World| {
        world
            .resource::<Assets<TextureProgram>>()
            .get(&handle)
            .map(|it| it.sample(&SurfacePoint::at(Vec2::ZERO)).height)
    };
    world.run_until(|world| height(world.world()) == Some(1.0));
    write(&Vec::from_iter("\u{feff}Height = 2".encode_utf16().flat_map(u16::to_le_bytes)));
    server.reload("a.tcode");
    world.run_until(|world| height(world.world()) == Some(2.0));
    write(b"Height = oops(");
    server.reload("a.tcode");
    world.run_until(|_| matches!(server.load_state(&handle), LoadState::Failed(_)));
    assert_eq!(height(world.world()), Some(2.0));
}

/// Forty operations on each other's results, with literals that are as awkward as can be.
pub fn random_program(seed: u64) -> String {
    let (mut random, all) = (rand_pcg::Pcg32::new(seed, 1), Vec::from_iter(operations()));
    let mut pick = |count: usize| random.next_u32() as usize % count;
    let (mut text, mut names) = (
        String::new(),
        Vec::from(
            ["U", "V", "D", "Time", "Position.x", "Normal.z", "View.y", "Color.a"]
                .map(String::from),
        ),
    );
    for index in 0..40 {
        let (name, signature) = all[pick(all.len())];
        let (sources, settings) = signature.split_once("; ").unwrap_or((signature, ""));
        let mut literal = || ["0", "1", "-1", "0.5", "1e6", "-1e6", "1e-30", "7"][pick(8)];
        let settings = Vec::from_iter(
            (0..if settings == "…" { 6 } else { settings.matches('=').count() }).map(|_| literal()),
        );
        let extremes = [literal(), literal()];
        let mut scalar = || {
            format!(
                "{}*{}",
                names[names.len() - 1 - pick(names.len().min(10))],
                ["1", extremes[0], extremes[1]][pick(3)]
            )
        };
        let source = |it: &str| {
            if it == "point" { format!("({}, {})", scalar(), scalar()) } else { scalar() }
        };
        let sources =
            Vec::from_iter(sources.split(", ").filter(|it| !it.ends_with('?')).map(source));
        text += &format!("{name} R{index}, {}; {}\n", sources.join(", "), settings.join(", "));
        names.push(format!("R{index}.x"));
    }
    for (output, name) in ["Height", "Diffuse", "Roughness", "Emission", "Opacity", "Metallic"]
        .iter()
        .zip(names.iter().rev())
    {
        text += &format!("{output} = {name}\n");
    }
    text
}

#[test]
fn random_programs_give_valid_wgsl_and_never_nan() {
    let mut points = Vec::from_iter(grid(4).map(|it| point(it, 0.01)));
    points.extend([0.0, -1e30, f32::NAN, f32::INFINITY].map(|it| point(Vec2::splat(it), it)));
    for seed in 0..400 {
        let (text, program) = (random_program(seed), program(&random_program(seed)));
        program.to_wgsl().unwrap_or_else(|it| panic!("{text}\n{it}"));
        for it in program.sample_all(&points) {
            let sum = it.color.to_vec4().element_sum()
                + it.emission.red
                + it.roughness
                + it.metallic
                + it.height
                + it.normal.element_sum();
            assert!(sum.is_finite(), "{text}\n{it:?}");
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 3000, rng_seed: prop::test_runner::RngSeed::Fixed(6), failure_persistence: None, ..Default::default() })]

    #[test]
    fn no_slip_in_a_preset_panics(preset in prop::sample::select(TexturePreset::ALL), place in 0.0..1.0, lost in 0..9_usize, typed in "[-(),;.=#\n^?:a-z0-9é ]{0,3}") {
        let mut text = preset.text().to_owned();
        let at = ((text.len() - lost) as f64 * place) as usize;
        text.replace_range(at..at + lost, &typed);
        match TextureProgram::from_text(&text, "a.tcode") {
            Ok(program) => prop_assert!(program.sample(&SurfacePoint::at(Vec2::ONE)).color.to_vec4().is_finite()),
            Err(error) => prop_assert!(error.to_string().contains("a.tcode")),
        }
    }
}
