//! The method of Sumner, O'Brien and Hodgins, on a `Ground` with no app.

use bevy::{
    prelude::*,
    tasks::{ComputeTaskPool, TaskPool},
};
use bevy_loam::terrain::{Ground, Soil, SoilMap, Solid, Stroke, Terrain};

use crate::{
    plain::{CELL, PlainGround},
    strokes::*,
    world::{assert_within, soils},
};

fn columns(reach: i32) -> impl Iterator<Item = IVec2> + Clone {
    (-reach..=reach).flat_map(move |z| (-reach..=reach).map(move |x| IVec2::new(x, z)))
}

fn height(ground: &Ground, column: IVec2) -> f32 {
    ground.height_at(column.as_vec2() * CELL).unwrap()
}

fn settle(ground: &mut Ground, seconds: f32) {
    (0..(seconds / STEP) as usize).for_each(|_| ground.advance(STEP));
}

/// Pushes a 20 × 10 cm block straight down in eight steps, and leaves it there.
fn stamp(ground: &mut Ground, id: u64, at: Vec3, depth: f32) {
    let block =
        Solid::default().with_cuboid(Isometry3d::from_xyz(0.0, 0.2, 0.0), vec3(0.2, 0.4, 0.1));
    let pose =
        |step: u8| Isometry3d::from_translation(at - Vec3::Y * depth * f32::from(step) / 8.0);
    for step in 0..8 {
        ground.press(&[Stroke::new(id, &block, pose(step), pose(step + 1))], STEP);
        ground.advance(STEP);
    }
}

#[test]
fn the_rim_is_alpha_times_the_volume_pressed_out() {
    for (name, soil) in soils().into_iter().take(2) {
        let mut ground = flat_ground(without_spray(soil.clone()));
        stamp(&mut ground, 0, Vec3::ZERO, 0.003);
        let heights = columns(40).map(|it| height(&ground, it) * CELL * CELL);
        let (rim, hole) = (heights.clone().map(|it| it.max(0.0)), heights.map(|it| -it.min(0.0)));
        let block = 0.2 * 0.1 * 0.003;
        assert_within(hole.sum(), block, 0.01, &format!("hole in {name}"));
        assert_within(rim.sum(), soil.imprint.compression * block, 0.01, &format!("rim in {name}"));
    }
}

#[test]
fn a_deep_print_that_caves_in_still_keeps_alpha_of_its_soil() {
    let mut ground = flat_ground(without_spray(Soil::sand()));
    stamp(&mut ground, 0, Vec3::ZERO, 0.08);
    ground.forget(0);
    settle(&mut ground, 5.0);
    let lost: f32 = columns(60).map(|it| -height(&ground, it) * CELL * CELL).sum();
    // What slid in under the block was pressed out again.
    let pressed = ground.volumes().pressed as f32;
    assert!(pressed > 0.2 * 0.1 * 0.08);
    assert_within(pressed - lost, 0.3 * pressed, 0.01, "volume moved outward");
}

#[test]
fn snow_leaves_no_rim() {
    let mut ground = flat_ground(Soil::snow());
    stamp(&mut ground, 0, Vec3::ZERO, 0.1);
    settle(&mut ground, 1.0);
    assert!(columns(40).all(|it| height(&ground, it) <= 0.0));
    assert_within(height(&ground, IVec2::new(9, 4)), -0.1, 0.001, "corner of the print");
    assert!(height(&ground, IVec2::new(11, 4)).abs() < 1e-6);
}

#[test]
fn without_compression_no_soil_is_lost_in_ten_thousand_steps() {
    let mut soil = Soil::sand();
    soil.imprint.compression = 1.0;
    let (mut ground, tyre) = (flat_ground(soil), tyre());
    let (mut most_stuck, mut most_flying) = (0.0_f64, 0.0_f64);
    for step in 0..10_000 {
        // Two wheels on slowly drifting circles cross each other's paths and their own.
        step_all(&mut ground, &tyre, 2, step, |id, step| {
            circling(
                vec2(id as f32 * 0.3, step as f32 * 2e-4),
                1.5,
                step as f32 * (0.08 + 0.03 * id as f32),
            )
        });
        if step % 250 == 249 {
            let volumes = ground.volumes();
            let error = volumes.ground + volumes.stuck + volumes.flying;
            assert!(error.abs() < 1e-5 * volumes.pressed, "step {step}: {volumes:?}");
            (most_stuck, most_flying) =
                (most_stuck.max(volumes.stuck), most_flying.max(volumes.flying));
        }
    }
    assert!(most_stuck > 0.0 && most_flying > 0.0, "the test must exercise the spray");

    // Once all has landed, the heights themselves add up to nothing.
    (0..2).for_each(|id| ground.forget(id));
    settle(&mut ground, 5.0);
    let sum: f64 = columns(1200).map(|it| f64::from(height(&ground, it))).sum();
    assert!((sum * 1e-4).abs() < 1e-5 * ground.volumes().pressed, "{sum} cm² × m");
}

#[test]
fn a_footprint_agrees_with_the_plain_transcription() {
    let (solid, mesh) = shoe();
    // The crate casts each ray 0.04 mm off its column, which decides columns on a cleat's edge.
    let nudge = Isometry3d::from_xyz(-4e-5, 0.0, -4e-5);
    for (name, soil) in soils() {
        // In a print 30 mm deep, rounding decides now and then whether a column slides. The root
        // mean square may be 1 mm, and the worst column one slide out, up to 3 mm. Snow never slides.
        let slide = soil.imprint.roughness * soil.imprint.liquidity.tan() * CELL * 2_f32.sqrt();
        let (mean_limit, worst_limit) =
            if name == "snow" { (2e-5, 5e-5) } else { (1e-3, slide.min(3e-3)) };
        let (mut tuned, mut plain) =
            (flat_ground(without_spray(soil.clone())), PlainGround::new(soil.imprint));
        press_footfall(&mut tuned, &solid, Vec2::ZERO);
        (1..=FOOTFALL_STEPS).for_each(|step| plain.step(&mesh, nudge * footfall(step, Vec2::ZERO)));

        let pairs = columns(40).map(|it| (height(&tuned, it), plain.height(it)));
        let errors: Vec<_> = pairs
            .filter(|(a, b)| a.abs().max(b.abs()) > 1e-4)
            .map(|(a, b)| (a - b).abs())
            .collect();
        let mean = (errors.iter().map(|it| it * it).sum::<f32>() / errors.len() as f32).sqrt();
        let worst = errors.iter().copied().fold(0.0, f32::max);
        println!("{name}: {} columns, mean {mean} m, worst {worst} m", errors.len());
        assert!(errors.len() > 200 && mean < mean_limit && worst < worst_limit, "{name}");
    }
}

#[test]
fn a_wheel_at_thirty_metres_a_second_leaves_one_unbroken_rut() {
    let wheel = Solid::default().with_cylinder(Vec3::Z * -0.04, Vec3::Z * 0.04, 0.35);
    let heading = vec2(0.8, 0.6);
    // Rolling, and then locked.
    for turning in [1.0, 0.0] {
        let mut ground = flat_ground(without_spray(Soil::snow()));
        for step in 0..20 {
            step_all(&mut ground, &wheel, 1, step, |_, step| {
                let distance = 30.0 * STEP * step as f32;
                rolling(
                    vec3(heading.x * distance, -0.02, heading.y * distance),
                    heading,
                    turning * distance,
                )
            });
        }
        for at in (20..1000).map(|cm| heading * cm as f32 / 100.0) {
            assert!((ground.height_at(at).unwrap() + 0.02).abs() < 0.0005, "a ridge at {at}");
            assert_eq!(ground.height_at(at + heading.perp() * 0.06), Some(0.0));
        }
    }
}

#[test]
fn a_smooth_ball_leaves_a_smooth_groove() {
    let (mut ground, ball) =
        (flat_ground(without_spray(Soil::sand())), Solid::default().with_ball(Vec3::ZERO, 0.2));
    for step in 0..60 {
        step_all(&mut ground, &ball, 1, step, |_, step| {
            let distance = 0.043 * step as f32;
            Isometry3d::new(vec3(distance, 0.17, 0.0), Quat::from_rotation_z(-distance / 0.2))
        });
    }
    settle(&mut ground, 2.0);
    // Only the floor, since the walls slump.
    for column in (50..200).flat_map(|x| (-3..=3).map(move |z| IVec2::new(x, z))) {
        let underside = 0.17 - (0.04 - (column.y as f32 * CELL).powi(2)).sqrt();
        assert!((height(&ground, column) - underside).abs() < 0.0005, "a ridge at {column}");
    }
}

#[test]
fn a_rolling_tyre_prints_each_knob_once() {
    let (mut ground, tyre) = (flat_ground(without_spray(Soil::snow())), tyre());
    for step in 0..20 {
        step_all(&mut ground, &tyre, 1, step, |_, step| {
            rolling(vec3(0.25 * step as f32, -0.008, 0.0), Vec2::X, 0.25 * step as f32)
        });
    }
    let is_deep: Vec<_> = (50..490).map(|x| height(&ground, IVec2::new(x, 3)) < -0.004).collect();
    let dents = is_deep.windows(2).filter(|it| !it[0] && it[1]).count();
    // 18 knobs on this side, over two turns of 2.2 m.
    assert_eq!(dents, 36);
}

fn steepest_slope(ground: &Ground) -> f32 {
    let drop =
        |column: IVec2, step: IVec2| (height(ground, column) - height(ground, column + step)).abs();
    let steps = [IVec2::X, IVec2::Y, IVec2::ONE, IVec2::new(1, -1)];
    let slopes = columns(50)
        .flat_map(|it| steps.map(|step| drop(it, step) / (step.as_vec2().length() * CELL)));
    slopes.fold(0.0, f32::max).atan()
}

#[test]
fn erosion_stops_at_liquidity_at_once_and_at_the_outside_slope_in_time() {
    for outside_slope in [0.3, 0.436, 0.7] {
        let mut soil = without_spray(Soil::sand());
        soil.imprint.outside_slope = outside_slope;
        let mut ground = flat_ground(soil);
        let ball = Solid::default().with_cuboid(Isometry3d::IDENTITY, Vec3::splat(0.2));
        let (sunk, lifted) =
            (Isometry3d::from_xyz(0.0, 0.07, 0.0), Isometry3d::from_xyz(0.0, 0.5, 0.0));
        ground.press(&[Stroke::new(0, &ball, lifted, sunk)], STEP);
        ground.press(&[Stroke::new(0, &ball, sunk, lifted)], STEP);
        let fresh = steepest_slope(&ground);
        assert!(fresh <= 0.801 && fresh > outside_slope, "{fresh}");
        settle(&mut ground, 10.0);
        assert_within(steepest_slope(&ground), outside_slope, 0.03, "settled slope");
        assert_eq!(ground.stats().restless_tiles, 0);
    }
}

#[test]
fn soil_leans_on_a_body_at_the_inside_slope() {
    let wall_beside = |inside_slope: f32| {
        let mut soil = without_spray(Soil::sand());
        (soil.imprint.inside_slope, soil.imprint.compression) = (inside_slope, 0.0);
        let mut ground = flat_ground(soil);
        stamp(&mut ground, 0, Vec3::ZERO, 0.04);
        settle(&mut ground, 2.0);
        ((height(&ground, IVec2::new(0, 5)) - height(&ground, IVec2::new(0, 4))) / CELL).atan()
    };
    assert!(wall_beside(0.8) <= 0.801);
    assert_within(wall_beside(1.57), 4_f32.atan(), 0.01, "upright wall");
}

#[test]
fn a_pass_moves_roughness_times_the_mean_drop() {
    let mut soil = without_spray(Soil::snow());
    (soil.imprint.outside_slope, soil.imprint.roughness) = (0.5, 0.3);
    let mut ground = flat_ground(soil);
    stamp(&mut ground, 0, Vec3::ZERO, 0.04);
    ground.forget(0);
    ground.advance(STEP);
    // A column of the long wall stands 4 cm over three neighbours.
    assert_within(height(&ground, IVec2::new(0, 5)), -0.3 * 0.04, 0.01, "top of the wall");
}

#[test]
fn a_print_does_not_bring_down_a_steep_hill() {
    let hill = Terrain::from_fn(Vec2::splat(10.0), |at| at.x);
    let mut ground = Ground::new(&hill, without_spray(Soil::sand())).unwrap();
    stamp(&mut ground, 0, Vec3::Y * 0.1, 0.04);
    ground.forget(0);
    settle(&mut ground, 10.0);
    assert!(ground.volumes().pressed > 1e-5);
    assert_eq!(ground.stats().live_tiles, 0);
    for x in [-100, 100] {
        assert!((height(&ground, IVec2::new(x, 0)) - x as f32 * CELL).abs() < 1e-5);
    }
}

#[test]
fn each_side_of_a_border_prints_as_its_own_soil() {
    let soils = [Soil::snow(), Soil::mud()].map(without_spray);
    let map = SoilMap::from_fn(soils, |at| usize::from(at.x > 0.1)).with_blend_width(0.0);
    let mut ground = Ground::new(&Terrain::flat(Vec2::splat(10.0)), map).unwrap();
    let plank = Solid::default().with_cuboid(Isometry3d::IDENTITY, vec3(2.0, 0.2, 0.1));
    let sunk = Isometry3d::from_xyz(0.0, 0.08, 0.0);
    ground.press(&[Stroke::new(0, &plank, sunk, sunk)], STEP);
    settle(&mut ground, 1.0);
    let rim_at = |x| (-20..20).map(|z| height(&ground, IVec2::new(x, z)).max(0.0)).sum::<f32>();
    assert!(rim_at(-70) < 1e-6);
    assert_within(rim_at(70), 0.41 * 10.0 * 0.02, 0.02, "rim in mud");
}

#[test]
fn overlapping_solids_press_out_their_union() {
    let block = Solid::default().with_cuboid(Isometry3d::IDENTITY, Vec3::splat(0.2));
    for (name, soil) in soils().into_iter().skip(1) {
        let mut ground = flat_ground(without_spray(soil.clone()));
        // More than there are shared rounds.
        step_all(&mut ground, &block, 70, 0, |id, _| {
            Isometry3d::from_xyz((id % 3) as f32 * 0.05, 0.095, 0.0)
        });
        let heights = columns(40).map(|it| height(&ground, it) * CELL * CELL);
        assert_within(heights.clone().map(|it| -it.min(0.0)).sum(), 0.3 * 0.2 * 0.005, 0.01, name);
        let packed = (1.0 - soil.imprint.compression) * ground.volumes().pressed as f32;
        assert_within(-heights.sum::<f32>(), packed, 0.01, name);
    }
}

#[test]
fn one_seed_gives_the_same_bits_on_one_thread_or_many() {
    ComputeTaskPool::get_or_init(TaskPool::default);
    let hash = |seed: u64, threads: usize| {
        let terrain = Terrain::flat(Vec2::splat(50.0)).with_seed(seed);
        let (mut ground, tyre) = (Ground::new(&terrain, Soil::sand()).unwrap(), tyre());
        ground.set_max_threads(threads);
        for step in 0..120 {
            step_all(&mut ground, &tyre, 24, step, |id, step| {
                circling(vec2(0.2 * id as f32, 0.0), 2.0, 0.1 * step as f32)
            });
        }
        ground.state_hash()
    };
    assert_eq!(hash(1, 1), hash(1, 8));
    assert_ne!(hash(1, 1), hash(2, 1));
}

#[test]
fn stuck_soil_falls_off_with_its_decay_time() {
    let mut soil = Soil::snow();
    (soil.spray.decay_time, soil.spray.adhesion, soil.spray.particle_volume) = (0.5, 0.002, 1e-7);
    let slab = Solid::default().with_cuboid(Isometry3d::IDENTITY, vec3(0.6, 0.04, 0.6));
    let share_left = |speed: f32| {
        let mut ground = flat_ground(soil.clone());
        for step in 0..30 {
            step_all(&mut ground, &slab, 1, step, |_, step| {
                Isometry3d::from_xyz(0.0, 0.02 - 0.002 * step as f32, 0.0)
            });
        }
        let stuck = ground.volumes().stuck;
        assert_within(stuck as f32, 0.6 * 0.6 * 0.002, 0.15, "area times adhesion");
        for step in 0..30 {
            step_all(&mut ground, &slab, 1, step, |_, step| {
                Isometry3d::from_xyz(0.0, 1.0 + speed * STEP * step as f32, 0.0)
            });
        }
        (ground.volumes().stuck / stuck) as f32
    };
    assert_within(share_left(10.0), (-1.0_f32).exp(), 0.05, "when fast");
    // At half the release speed, with γ = 2, a quarter as many particles are made.
    assert_within(share_left(soil.spray.release_speed / 2.0), (-0.25_f32).exp(), 0.05, "when slow");
}

#[test]
fn old_tracks_are_packed_without_loss() {
    let mut ground = flat_ground(without_spray(Soil::mud()));
    press_footfall(&mut ground, &shoe().0, Vec2::ZERO);
    let heights = |ground: &Ground| columns(40).map(|it| height(ground, it)).collect::<Vec<_>>();
    let before = heights(&ground);
    assert!(ground.stats().live_tiles > 0);
    settle(&mut ground, 3.0);
    assert!(ground.stats().live_tiles == 0 && ground.stats().packed_tiles > 0);
    assert_eq!(heights(&ground), before);
}

#[test]
fn at_the_memory_budget_the_oldest_tracks_fade_first() {
    let budget = 4_000_000;
    let terrain = Terrain::flat(Vec2::splat(4000.0)).with_memory_budget(budget);
    let (mut ground, tyre) = (Ground::new(&terrain, without_spray(Soil::mud())).unwrap(), tyre());
    let mut watched = Vec::new();
    for step in 0..20_000 {
        step_all(&mut ground, &tyre, 1, step, |_, step| {
            rolling(vec3(0.05 * step as f32, -0.03, 0.1), Vec2::X, 0.05 * step as f32)
        });
        assert!(ground.stats().track_bytes <= budget);
        watched.push(ground.height_at(vec2(1.0, 0.1)).unwrap());
    }
    let depths: Vec<_> =
        (1..99).map(|it| -ground.height_at(vec2(10.0 * it as f32, 0.1)).unwrap()).collect();
    let gone = depths.iter().take_while(|it| **it == 0.0).count();
    assert!(gone > 0 && gone < 90 && depths[gone + 2..].iter().all(|it| *it > 0.01), "{depths:?}");
    // The track went in small steps, not all at once.
    assert!(watched[100..].windows(2).all(|it| (it[1] - it[0]).abs() < 0.003));
}

#[test]
fn unsound_strokes_and_times_are_ignored() {
    let mut ground = flat_ground(Soil::sand());
    let ball = Solid::default().with_ball(Vec3::ZERO, 0.1).with_ball(Vec3::NAN, 1.0);
    let (empty, vast) = (Solid::default(), Solid::default().with_ball(Vec3::ZERO, 1e20));
    let broad = Solid::default().with_cuboid(Isometry3d::IDENTITY, vec3(80.0, 2.0, 80.0));
    let (here, nowhere) = (Isometry3d::IDENTITY, Isometry3d::from_translation(Vec3::NAN));
    let unturned = Isometry3d::from_rotation(Quat::from_xyzw(0.0, 0.0, 0.0, 0.0));
    for (solid, to) in
        [(&ball, nowhere), (&ball, unturned), (&empty, here), (&vast, here), (&broad, here)]
    {
        for seconds in [STEP, f32::NAN, -1.0, f32::INFINITY] {
            ground.press(&[Stroke::new(0, solid, here, to)], seconds);
            ground.advance(seconds);
        }
    }
    assert_eq!(ground.volumes().pressed, 0.0);
    assert_eq!(ground.height_at(Vec2::NAN), None);
}
