//! Which slopes stand, and how the others come to rest.

use bevy::prelude::*;
use bevy_loam::{
    prelude::*,
    terrain::{Ground, SlopeStrength, Solid, Stroke},
};

use super::{REFERENCE, come_to_rest, cone, ground, height, reference_soil};
use crate::world::{GRAVITY, assert_within};

/// Eq. 3.2, as it is printed.
fn safety(height: f32, run: f32, angle: f32) -> f32 {
    let SlopeStrength { cohesion, friction_angle, unit_weight, .. } = REFERENCE;
    let load = unit_weight * (height * angle.cos() - run * angle.sin());
    (2.0 * cohesion + friction_angle.tan() * load * angle.cos()) / (load * angle.sin())
}

#[test]
fn the_tallest_stable_steps_are_the_papers() {
    for (run, tallest) in [(0.01, 1.518), (0.1, 1.642), (0.5, 2.129), (0.0, 1.503)] {
        let stands = |height| REFERENCE.stability(height, run).factor_of_safety > 1.0;
        assert!(stands(0.999 * tallest) && !stands(1.001 * tallest), "{run}");
    }
    // The ground itself has one cell for the step.
    for (cell, tallest) in [(0.1, 1.642), (0.5, 2.129)] {
        let falls = |depth: f32| {
            let mut ground = ground(reference_soil(), cell);
            ground
                .dig(Plot::strip(vec2(-30.0, 10.0), vec2(30.0, 10.0), 10.0 + cell), depth)
                .unwrap();
            come_to_rest(&mut ground);
            ground.volumes().spoil > 0.0
        };
        assert!(!falls(0.99 * tallest) && falls(1.01 * tallest), "{cell}");
    }
}

#[test]
fn safety_critical_angle_and_force_are_those_of_the_papers_equations() {
    for (height, run) in [(2.5_f32, 0.1_f32), (3.0, 0.5), (6.0, 3.0)] {
        let (found, slope) = (REFERENCE.stability(height, run), height.atan2(run));
        let angles = (1..20_000_u16).map(|it| slope * f32::from(it) / 20_000.0);
        assert_within(
            found.factor_of_safety,
            angles.clone().map(|it| safety(height, run, it)).fold(9.0, f32::min),
            1e-4,
            "F",
        );
        let critical = angles.clone().find(|it| safety(height, run, *it) < 1.0).unwrap();
        assert_within(found.critical_angle.unwrap(), critical, 1e-3, "the critical angle");
        // Eq. 3.6: the weight of each dovetail along its own plane, resolved along the critical one.
        let rise = (height - run * critical.tan()) / 1000.0;
        let planes = (0..1000_u16).map(|it| (height - rise * (f32::from(it) + 0.5)).atan2(run));
        let force: f32 = planes
            .map(|it| REFERENCE.unit_weight * run * rise / 2.0 * it.sin() * (it - critical).cos())
            .sum();
        assert_within(found.restoring_force, force, 2e-3, "the restoring force");
    }
    assert_eq!(REFERENCE.stability(1.0, 0.1).critical_angle, None);
}

#[test]
fn poured_dry_sand_rests_in_a_round_cone_at_its_friction_angle() {
    for cell in [0.01, 0.05, 0.1, 0.2] {
        let mut ground = ground(Soil::dry_sand(), cell);
        for _ in 0..300 {
            ground.pile(Plot::disc(Vec2::ZERO, 0.25), 0.015).unwrap();
            ground.advance(1.0 / 60.0);
        }
        come_to_rest(&mut ground);
        let (angle, spread) = cone(|it| height(&ground, it.x, it.y));
        println!("{cell} m: {angle:.1}°, and the radius varies by {spread:.3}");
        assert!((angle - 32.0).abs() < 2.0 && spread < 0.05);
        // A checkerboard would put every other post off the cone.
        let step = cell.max(0.05);
        let posts = crate::texture::grid(60).map(|it| ((it - 0.5) * 3.0 / step).round() * step);
        for at in posts.filter(|it| (0.7..1.4).contains(&it.length())) {
            let twist: f32 =
                [(0.0, 0.0, 1.0), (step, 0.0, -1.0), (0.0, step, -1.0), (step, step, 1.0)]
                    .map(|(x, z, sign)| {
                        sign * (height(&ground, at.x + x, at.y + z)
                            + 0.625 * (at + vec2(x, z)).length())
                    })
                    .iter()
                    .sum();
            assert!(twist.abs() / 4.0 < 0.03 * step, "{twist} at {at}");
        }
        let volumes = ground.volumes();
        assert_within(volumes.earthworks as f32, 4.5, 1e-3, "the soil");
        assert_within(volumes.ground as f32, 4.5 * 1.1, 2e-3, "the room that it takes");
    }
}

fn trench(soil: Soil, depth: f32, heading: f32) -> Ground {
    let (mut ground, along) = (ground(soil, 0.05), 4.0 * Vec2::from_angle(heading));
    let dug = ground.dig(Plot::strip(-along, along, 1.0), depth).unwrap();
    come_to_rest(&mut ground);
    assert_within(ground.volumes().earthworks as f32, -dug.removed, 1e-6, "the soil");
    ground
}

#[test]
fn a_loam_trench_stands_where_a_sand_one_caves_in() {
    for heading in [0.0, 0.4, 0.785] {
        let across = Vec2::from_angle(heading).perp();
        let at = |ground: &Ground, out: f32| ground.height_at(across * out).unwrap();
        let (loam, sand) =
            (trench(Soil::loam(), 1.5, heading), trench(Soil::dry_sand(), 1.5, heading));
        assert!((at(&loam, 0.4) + 1.5).abs() < 1e-3 && at(&loam, 0.65) == 0.0);
        assert!(at(&sand, 0.0) > -1.0 && at(&sand, 0.8) < -0.2);
        let slopes = (0..30_u8)
            .map(|it| 0.1 * f32::from(it))
            .map(|it| ((at(&sand, it + 0.2) - at(&sand, it)) / 0.2).atan().to_degrees());
        let steepest = slopes.fold(0.0, f32::max);
        assert!((steepest - 32.0).abs() < 2.0, "{steepest}");
        // The query tells the two apart, and gives Culmann's factor for the wall.
        let expected =
            SlopeStrength::of(&Soil::loam(), GRAVITY).stability(1.5, 0.075).factor_of_safety;
        assert_within(
            loam.stability_at(across * 0.5).unwrap().factor_of_safety,
            expected,
            0.06,
            "the wall",
        );
        assert_within(
            sand.stability_at(across * 0.5).unwrap().factor_of_safety,
            1.0,
            0.1,
            "the sand",
        );
        assert_eq!(loam.stability_at(across * 9.0).unwrap().factor_of_safety, f32::INFINITY);
    }
}

#[test]
fn damp_sand_stands_and_soaked_soil_falls() {
    let wetted = |mut soil: Soil, moisture| {
        soil.slip.moisture = moisture;
        soil
    };
    // 1 − 1900/2650 of it is pores.
    assert_within(
        SlopeStrength::of(&wetted(Soil::dry_sand(), 1.0), 10.0).unit_weight,
        21_830.0,
        1e-3,
        "the weight",
    );
    let stands = |soil, depth| trench(soil, depth, 0.0).volumes().spoil == 0.0;
    assert_eq!(
        [0.0, 0.5, 1.0].map(|it| stands(wetted(Soil::dry_sand(), it), 0.8)),
        [false, true, false]
    );
    assert_eq!([0.0, 1.0].map(|it| stands(wetted(Soil::loam(), it), 1.5)), [true, false]);
}

fn stamp(ground: &mut Ground, at: Vec2) {
    let (ball, top) = (Solid::default().with_ball(Vec3::ZERO, 0.1), ground.height_at(at).unwrap());
    let [above, sunk] = [0.3, 0.06].map(|it| Isometry3d::from_xyz(at.x, top + it, at.y));
    for (from, to) in [(above, sunk), (sunk, above)] {
        ground.press(&[Stroke::new(1, &ball, from, to)], 1.0 / 60.0);
        ground.advance(1.0 / 60.0);
    }
    (0..600).for_each(|_| ground.advance(1.0 / 60.0));
}

#[test]
fn a_steep_hill_stands_when_it_is_trodden_on_or_dug_into() {
    let hill = Terrain::from_fn(Vec2::splat(30.0), |at| at.x.max(0.0)).with_cell_size(0.025);
    let mut ground = Ground::new(&hill, Soil::dry_sand()).unwrap();
    stamp(&mut ground, vec2(2.0, 0.0));
    assert_eq!(ground.stats().earthwork_bytes, 0);
    ground.dig(Plot::disc(vec2(2.0, 3.0), 0.5), 0.3).unwrap();
    come_to_rest(&mut ground);
    assert!(ground.volumes().spoil > 0.0 && ground.volumes().spoil < 1.5, "{:?}", ground.volumes());
    assert!((height(&ground, 8.0, 3.0) - 8.0).abs() < 1e-3);
}

#[test]
fn prints_and_slopes_leave_each_other_be() {
    // A print erodes to 25° in this sand, and a heap lies at 32°.
    let mut ground = ground(Soil::dry_sand(), 0.01);
    ground.pile(Plot::disc(Vec2::ZERO, 0.8), 2.0).unwrap();
    come_to_rest(&mut ground);
    let profile = |ground: &Ground| [0.0, 0.2, 0.8, 1.3].map(|it| height(ground, it, 0.0));
    let before = profile(&ground);
    stamp(&mut ground, vec2(0.8, 0.0));
    let (after, stats) = (profile(&ground), ground.stats());
    assert!(
        [0, 1, 3].iter().all(|it| (after[*it] - before[*it]).abs() < 2e-3)
            && after[2] < before[2] - 0.005,
        "{before:?} {after:?}"
    );
    assert_eq!([stats.slipping_blocks, stats.restless_tiles, stats.live_tiles], [0; 3]);
    // Digging takes the print away with the soil.
    ground.flatten(Plot::disc(Vec2::ZERO, 3.0), 0.0).unwrap();
    assert!(profile(&ground).iter().all(|it| it.abs() < 1e-4));
}

#[test]
fn frame_rates_and_threads_give_the_same_heap() {
    let hash = |fps: u16, threads| {
        let mut ground = ground(Soil::sandy_loam(), 0.05);
        ground.set_max_threads(threads);
        ground.crater(Plot::disc(Vec2::ZERO, 5.0), 5.0).unwrap();
        (0..fps).for_each(|_| ground.advance(1.0 / f32::from(fps)));
        (ground.volumes().spoil.to_bits(), height(&ground, 3.0, 2.0).to_bits())
    };
    bevy::tasks::ComputeTaskPool::get_or_init(default);
    assert!([(30, 1), (144, 1), (60, 4)].into_iter().all(|it| hash(it.0, it.1) == hash(60, 1)));
}
