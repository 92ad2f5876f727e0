//! The GPU and the CPU give the same, within 2/255.

use bevy::prelude::*;
use bevy_loam::{prelude::*, texture::operations};

use super::{grid, language::random_program, point, program, replace, square};
use crate::{
    offscreen::drawing_world,
    wind::readback::{SIDE, float_camera, floats},
};

/// Draws each program unlit, and returns those that differ from the CPU's by more than `tolerance`.
fn disagreements(
    programs: impl IntoIterator<Item = (String, String)>,
    tolerance: f32,
) -> Vec<String> {
    let mut world = drawing_world();
    let (handle, square, lens) = square(&mut world, "");
    let camera = float_camera(&mut world, lens);
    world.insert(square, ProceduralMaterial::new(handle.clone()).with_seed(77));
    world.run_for(0.3);
    let mut failures = Vec::new();
    for (name, text) in programs {
        let text = format!("{text}\nunlit\ncutout\nsize 1\nOpacity = 1\nEmission = 0");
        replace(&mut world, &handle, &text);
        let drawn = floats(&mut world, camera);
        let time = world.world().resource::<Time<Virtual>>().elapsed_secs();
        let mut points = Vec::from_iter(grid(SIDE).map(|it| point(it, 1.0 / SIDE as f32)));
        points.iter_mut().for_each(|it| it.time = time);
        let computed = program(&text).with_seed(77).sample_all(&points);
        let error = |(drawn, computed): (&Vec3, &bevy_loam::texture::SurfaceSample)| {
            (*drawn - computed.color.to_vec3()).abs().max_element()
        };
        let worst = drawn.iter().zip(&computed).map(error).fold(0.0, f32::max);
        println!("{name}: {:.2}/255", 255.0 * worst);
        failures
            .extend((worst > tolerance || !drawn.iter().all(|it| it.is_finite())).then_some(name));
    }
    failures
}

#[test]
fn every_operation_agrees() {
    let mut calls = Vec::new();
    for (name, signature) in operations() {
        let (sources, settings) = signature.split_once("; ").unwrap_or((signature, ""));
        let settings = match name {
            "table" | "cycle" | "spline" => "; 0, 0.2, 0.3, 0.9, 0.8, -0.5",
            "julia" => "; (-0.4, 0.6), 9",
            _ if settings.is_empty() => "",
            _ => "; 3.3",
        };
        let points: &[&str] = match name {
            "noise" | "fractal" | "turbulence" => &["A", "(A, B)", "(A, B, C)", "(A, B, C, U)"],
            "cells" | "random" => &["(A, B)", "(A, B, C)"],
            _ => &["(A, B)"],
        };
        for point in points {
            let source = |(it, scalar): (&str, &'static str)| match it {
                "point" => *point,
                "vector" | "direction" => "(A, B, C)",
                _ => scalar,
            };
            let sources = Vec::from_iter(
                sources
                    .split(", ")
                    .filter(|it| !it.ends_with('?'))
                    .zip(["A", "B", "C"])
                    .map(source),
            );
            calls.push((name, format!("{name}({}{settings})", sources.join(", "))));
        }
    }
    // Each has a band of rows, with its value in red and how that changes in green and blue.
    let programs = calls.chunks(8).map(|calls| {
        let mut text = "A = 3.1*U - 1.3\nB = 1.9*fract(8*V) - 0.83\nC = 0.37 + U*V\n".to_owned();
        for (band, (_, call)) in calls.iter().enumerate() {
            text += &format!("if floor(8*V) == {band}\nR = dot({call}, 0.4)\nDiffuse = (0.5 + 0.4*R, 0.5 + 0.5*bump(0.02*R).xy)\nendif\n");
        }
        (calls.iter().map(|it| it.0).collect::<Vec<_>>().join(" "), text)
    });
    assert_eq!(disagreements(programs, 2.0 / 255.0), [""; 0]);
}

#[test]
fn every_output_of_every_preset_agrees() {
    // The columns take turns to show each output.
    let outputs = "\nShown = floor(96*U) % 4\nif Shown == 1\nDiffuse = 0.5 + 0.5*bump(Height)\nelif Shown == 2\n\
                   Diffuse = (Roughness, Metallic + Specular.x/2, Opacity)\nelif Shown == 3\nDiffuse = Emission/4\nendif";
    let programs = TexturePreset::ALL
        .iter()
        .map(|it| (it.name().to_owned(), format!("{}{outputs}", it.text())));
    assert_eq!(disagreements(programs, 2.0 / 255.0), [""; 0]);
}

/// They are too ill-conditioned for their values to be compared.
#[test]
fn random_programs_draw_no_nan() {
    let shown = "Diffuse = saturate(Diffuse*Roughness) + bump(Height)*Metallic + Opacity";
    assert_eq!(
        disagreements((0..4).map(|it| (format!("seed {it}"), random_program(it) + shown)), 1.0),
        [""; 0]
    );
}
