//! The models of Prusinkiewicz, Hammel and Mjolsness 1993 do what the paper says.

use std::f64::consts::LN_2;

use bevy::math::DVec2;
use bevy_loam::plant::Species;

use super::{all, at_age, mature, try_grow};

#[test]
fn the_dragons_ends_stay_one_apart() {
    let mut dragon = at_age(&Species::DragonCurve.model(), 0.0);
    for frame in 0..=140 {
        dragon.seek(f64::from(frame) / 7.0).unwrap();
        let (mut end, mut turns) = (DVec2::ZERO, 0.0_f64);
        for (name, parameters) in dragon.modules() {
            match name {
                "+" => turns += 45.0,
                "-" => turns -= 45.0,
                _ => end += DVec2::from_angle(turns.to_radians()) * parameters[0],
            }
        }
        assert!((end.length() - 1.0).abs() < 1e-6, "{end} at {}", dragon.age());
    }
    // After n periods it is the curve of order n.
    dragon.seek(15.0).unwrap();
    assert_eq!(all(&dragon, "Right").count() + all(&dragon, "Left").count(), 1 << 8);
}

#[test]
fn the_pinnate_leaf_divides_at_each_multiple_of_ln_2() {
    for step in [0.01, 0.5, 9.0] {
        let leaf = try_grow(&Species::PinnateLeaf.model(), 9.0, |it| it.step = Some(step)).unwrap();
        assert_eq!(leaf.announcements().len(), 5);
        for (division, count) in leaf.announcements().iter().zip(1..) {
            assert!((division.age - f64::from(count) * LN_2).abs() < 1e-6, "{division:?}");
        }
        // Each leaflet follows the logistic curve from its birth.
        for (leaflet, birth) in all(&leaf, "Leaflet").zip([1, 1, 2, 2, 3, 3, 4, 4, 5]) {
            let expected = 6.0 / (1.0 + 119.0 * (-2.0 * (9.0 - f64::from(birth) * LN_2)).exp());
            assert!((leaflet[0] - expected).abs() < 1e-6);
        }
    }
    let leaflets = |age| all(&at_age(&Species::PinnateLeaf.model(), age), "Leaflet").count();
    assert_eq!([leaflets(5.0 * LN_2 - 1e-4), leaflets(5.0 * LN_2 + 1e-4)], [8, 9]);
}

#[test]
fn anabaena_spaces_its_heterocysts() {
    let filament = mature(&Species::Anabaena.model());
    let cells = all(&filament, "Cell").count() as f32;
    let heterocysts = all(&filament, "Cell").filter(|it| it[2] == 1.0).count() as f32;
    // From an independent integration by Euler's method.
    crate::world::assert_within(cells, 322.0, 0.1, "cells");
    crate::world::assert_within(heterocysts, 36.0, 0.1, "heterocysts");
    crate::world::assert_within(
        (cells - heterocysts) / (heterocysts - 1.0),
        8.2,
        0.1,
        "cells between",
    );
}

#[test]
fn hieracium_flowers_from_the_top_down() {
    for seed in 0..3 {
        let plant = try_grow(&Species::Hieracium.model(), 99.0, |it| it.seed = seed).unwrap();
        let flowerings = plant.announcements().iter().filter(|it| &*it.name == "flowering");
        let nodes: Vec<_> = flowerings.map(|it| it.value as i32).collect();
        assert_eq!(nodes, (14..=24).rev().collect::<Vec<_>>());
    }
}

#[test]
fn the_three_herbs_go_from_bud_to_flower_to_fruit() {
    for species in [Species::Campanula, Species::Lychnis, Species::Hieracium] {
        let plant = mature(&species.model());
        let ages = |name: &str| {
            Vec::from_iter(
                plant.announcements().iter().filter(|it| &*it.name == name).map(|it| it.age),
            )
        };
        let (flowers, fruits) = (ages("flowering"), ages("fruiting"));
        assert!(
            flowers.len() > fruits.len() && !fruits.is_empty(),
            "{species:?}: {flowers:?} {fruits:?}"
        );
        assert!(flowers.iter().zip(&fruits).all(|it| it.0 + 5.0 < *it.1));
    }
}
