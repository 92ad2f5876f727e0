//! Struck bodies against the theory of their vibration.

use std::f32::consts::{PI, TAU};

use bevy::prelude::*;
use bevy_loam::{
    prelude::*,
    sound::{Resonator, SoundOutline},
};

use super::analysis::*;
use crate::world::assert_within;

fn struck(
    material: &SoundMaterial,
    form: SoundForm,
    outline: SoundOutline,
    point: Vec3,
    impulse: Vec3,
) -> Vec<f32> {
    let resonator = Resonator::new(material, form, outline).unwrap();
    Prototype::impact(&resonator, point, impulse).bake(0.6).unwrap().samples().to_vec()
}

/// After the click of the blow itself.
fn partials(samples: &[f32]) -> Vec<f32> {
    Spectrum::of(during(samples, 0.05, 0.45)).partials(70.0)
}

fn lossless_steel() -> SoundMaterial {
    let mut steel = SoundMaterial::steel();
    (steel.mass_damping, steel.stiffness_damping) = (1.0, 0.0);
    steel
}

#[test]
fn a_plucked_strings_harmonics_have_the_weights_of_section_3_1() {
    let (length, fundamental) = (0.65, 220.0_f32);
    let stress = 7850.0 * (2.0 * length * fundamental).powi(2);
    for place in [0.13, 0.25, 0.5] {
        let outline = SoundOutline::Cylinder { radius: 2e-4, length };
        let point = Vec3::Y * length * (place - 0.5);
        let sound =
            struck(&lossless_steel(), SoundForm::String { stress }, outline, point, Vec3::X * 0.01);
        let weight = |n: f32| {
            (1.0 / place + 1.0 / (1.0 - place)) * (n * PI * place).sin() / (n * PI).powi(2)
        };
        let heard = |n: f32| {
            amplitude(&sound, (n * fundamental).into()) / amplitude(&sound, fundamental.into())
        };
        for n in (2..=24).map(|it| it as f32) {
            let expected = (weight(n) / weight(1.0)).abs();
            assert!(
                (heard(n) - expected).abs() < 0.005 * expected + 2e-5,
                "{n} at {place}: {} for {expected}",
                heard(n)
            );
        }
    }
}

#[test]
fn a_free_steel_bar_has_the_partials_of_beam_theory() {
    let speed = (2.0e11_f32 / 7850.0).sqrt();
    for (outline, length, gyration, end, push) in [
        (SoundOutline::Cuboid(vec3(0.5, 0.01, 0.03)), 0.5, 0.01 / 12_f32.sqrt(), Vec3::X, Vec3::Y),
        (SoundOutline::Cuboid(vec3(0.02, 0.02, 0.5)), 0.5, 0.02 / 12_f32.sqrt(), Vec3::Z, Vec3::X),
        (SoundOutline::Cylinder { radius: 0.008, length: 0.6 }, 0.6, 0.004, Vec3::Y, Vec3::Z),
    ] {
        let sound =
            struck(&SoundMaterial::steel(), SoundForm::Auto, outline, end * length / 2.0, push);
        for (heard, root) in partials(&sound).into_iter().zip([4.730_f32, 7.853, 10.996]) {
            assert_within(heard, (root / length).powi(2) * gyration * speed / TAU, 0.02, "partial");
        }
        assert!(partials(&sound).len() >= 3);
    }
}

#[test]
fn a_bar_struck_at_a_node_leaves_that_mode_silent() {
    let outline = SoundOutline::Cuboid(vec3(0.5, 0.01, 0.03));
    let sound = |place: f32| {
        struck(
            &lossless_steel(),
            SoundForm::Bar,
            outline,
            Vec3::X * 0.5 * (place - 0.5),
            Vec3::Y * 0.1,
        )
    };
    let modes = partials(&sound(0.0));
    // The first mode has its nodes at 0.224 of the length, and the second has one in the middle.
    for (mode, node) in [(modes[0], 0.2242), (modes[1], 0.5)] {
        let [at_node, at_end] =
            [node, 0.0].map(|it| amplitude(during(&sound(it), 0.05, 0.5), mode.into()));
        assert!(at_node < 0.01 * at_end, "{at_node} at the node, {at_end} at the end");
    }
}

#[test]
fn twice_the_size_is_an_octave_lower() {
    type Body = fn(f32) -> (SoundForm, SoundOutline);
    let bodies: [Body; 9] = [
        |it| {
            (SoundForm::String { stress: 1e9 }, SoundOutline::Cuboid(it * vec3(0.5, 0.001, 0.001)))
        },
        |it| (SoundForm::Bar, SoundOutline::Cuboid(it * vec3(0.3, 0.01, 0.02))),
        |it| (SoundForm::Plate, SoundOutline::Cuboid(it * vec3(0.2, 0.005, 0.14))),
        |it| (SoundForm::Plate, SoundOutline::Cylinder { radius: it * 0.1, length: it * 0.005 }),
        |it| {
            (
                SoundForm::Shell { wall: it * 0.003 },
                SoundOutline::Cylinder { radius: it * 0.05, length: it * 0.1 },
            )
        },
        |it| {
            (SoundForm::Shell { wall: it * 0.003 }, SoundOutline::Cuboid(it * vec3(0.2, 0.15, 0.1)))
        },
        |it| (SoundForm::Shell { wall: it * 0.003 }, SoundOutline::Ball(it * 0.15)),
        |it| (SoundForm::Solid, SoundOutline::Cuboid(it * vec3(0.4, 0.2, 0.3))),
        |it| (SoundForm::Solid, SoundOutline::Ball(it * 0.2)),
    ];
    for body in bodies {
        let [small, large] = [1.0, 2.0].map(|size| {
            let (form, outline) = body(size);
            partials(&struck(
                &lossless_steel(),
                form,
                outline,
                size * vec3(0.09, 0.002, 0.06),
                vec3(0.02, 0.05, 0.03),
            ))[0]
        });
        assert_within(small / large, 2.0, 0.005, &format!("{:?}", body(1.0)));
    }
}

#[test]
fn plates_rings_and_balls_ring_at_their_textbook_pitches() {
    let mut steel = lossless_steel();
    (steel.poisson_ratio, steel.youngs_modulus) = (0.3, 2e11);
    let lowest = |form, outline| {
        Resonator::new(&steel, form, outline).unwrap().frequencies().collect::<Vec<_>>()
    };
    let stiffness = |thickness: f32| thickness * (2e11_f32 / (12.0 * 7850.0 * 0.91)).sqrt() / TAU;

    // Leissa 1969, Vibration of Plates. Warburton's formula is known to be about 5% high for the first.
    let square = lowest(SoundForm::Plate, SoundOutline::Cuboid(vec3(0.3, 0.3, 0.004)));
    assert_within(square[0], 13.47 * stiffness(0.004) / 0.09, 0.06, "square plate");
    let disc = lowest(SoundForm::Plate, SoundOutline::Cylinder { radius: 0.15, length: 0.004 });
    for (heard, root) in disc.into_iter().zip([5.358, 9.003, 12.44, 20.47, 21.83]) {
        assert_within(heard, root * stiffness(0.004) / 0.0225, 0.035, "disc");
    }
    // Rayleigh's thin ring, with two waves round it.
    let tube = lowest(
        SoundForm::Shell { wall: 0.002 },
        SoundOutline::Cylinder { radius: 0.051, length: 0.1 },
    );
    assert_within(tube[0], 6.0 / 5_f32.sqrt() * stiffness(0.002) / 0.0025, 0.01, "tube");
    // Lamb's slowest mode that moves the surface.
    let shear_speed = (2e11_f32 / 2.6 / 7850.0).sqrt();
    assert_within(
        lowest(SoundForm::Solid, SoundOutline::Ball(0.3))[0],
        2.646 * shear_speed / (TAU * 0.3),
        0.01,
        "ball",
    );
}

#[test]
fn each_material_decays_at_the_rate_of_its_constants() {
    for (material, alpha, beta) in [
        (SoundMaterial::wood(), 60.0, 2e-6),
        (SoundMaterial::steel(), 5.0, 3e-8),
        (SoundMaterial::ceramic(), 6.0, 1e-7),
        (SoundMaterial::glass(), 1.0, 1e-7),
        (SoundMaterial::plastic(), 30.0, 1e-6),
    ] {
        let outline = SoundOutline::Cuboid(vec3(0.25, 0.015, 0.03));
        let hertz = Resonator::new(&material, SoundForm::Bar, outline)
            .unwrap()
            .frequencies()
            .next()
            .unwrap();
        let sound = struck(&material, SoundForm::Bar, outline, Vec3::ZERO, Vec3::Y * 0.1);
        let [early, late] =
            [0.05, 0.1].map(|it| amplitude(during(&sound, it, it + 0.05), hertz.into()));
        assert_within(
            (early / late).ln() / 0.05,
            (alpha + beta * (TAU * hertz).powi(2)) / 2.0,
            0.01,
            "decay",
        );
    }
}

#[test]
fn loudness_follows_the_impulse() {
    let outline = SoundOutline::Cuboid(vec3(0.4, 0.02, 0.03));
    let level = |impulse: f32| {
        rms(&struck(
            &SoundMaterial::steel(),
            SoundForm::Auto,
            outline,
            Vec3::X * 0.1,
            Vec3::Y * impulse,
        ))
    };
    assert_within(level(0.03) / level(0.01), 3.0, 1e-3, "three times the impulse");
}

#[test]
fn bodies_of_any_size_make_finite_sound_and_bad_ones_are_named() {
    let forms = [SoundForm::Auto, SoundForm::Bar, SoundForm::Plate, SoundForm::Solid];
    let forms = forms
        .into_iter()
        .chain([SoundForm::Shell { wall: 1e-3 }, SoundForm::String { stress: 1e3 }]);
    for (form, size) in forms.flat_map(|form| [1e-5, 0.01, 3.0, 5e3].map(|it| (form, it))) {
        for outline in [
            SoundOutline::Ball(size),
            SoundOutline::Cuboid(vec3(size, 1e-5, 1.0)),
            SoundOutline::Cylinder { radius: size, length: 0.5 },
        ] {
            let resonator = Resonator::new(&SoundMaterial::glass(), form, outline).unwrap();
            assert!(
                resonator.frequencies().all(|it| (30.0..20_000.0).contains(&it)),
                "{resonator:?}"
            );
            let sound = Prototype::impact(&resonator, Vec3::ONE, Vec3::ONE).bake(0.01).unwrap();
            assert!(sound.samples().iter().all(|it| it.is_finite()), "{resonator:?}");
        }
    }
    let refusal = |form, outline| {
        Resonator::new(&SoundMaterial::wood(), form, outline).unwrap_err().name().to_owned()
    };
    assert_eq!(refusal(SoundForm::Auto, SoundOutline::Ball(f32::NAN)), "outline");
    assert_eq!(refusal(SoundForm::Shell { wall: -1.0 }, SoundOutline::Ball(1.0)), "wall");
}
