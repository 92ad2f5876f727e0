//! The imprint method alone, on scripted paths.

use bevy::prelude::*;
use bevy_loam::terrain::{Ground, Hills, Soil, Terrain};

use crate::{
    milliseconds, plain::PlainGround, side_by_side, strokes::*, timing::resident_megabytes,
    world::soils,
};

pub fn against_the_plain_transcription() {
    let (solid, mesh) = shoe();
    for (name, soil) in soils() {
        let (mut tuned, mut plain) =
            (flat_ground(without_spray(soil.clone())), PlainGround::new(soil.imprint));
        tuned.set_max_threads(1);
        // Only the steps in which the shoe is in the soil. After those the crate does nothing,
        // while the paper's method carries on under the shoe's bounding box.
        const IN_CONTACT: usize = 12;
        let [plain, tuned] = side_by_side(41, |side, round| {
            let at = vec2(round as f32 - 20.0, 0.0);
            milliseconds(|| match side {
                0 => (1..=IN_CONTACT).for_each(|step| plain.step(&mesh, footfall(step, at))),
                _ => (0..IN_CONTACT).for_each(|step| {
                    step_all(&mut tuned, &solid, 1, step, |_, step| footfall(step, at))
                }),
            })
        });
        println!(
            "  a footprint in {name}: plain {plain:.2} ms, tuned {tuned:.3} ms, {:.0} times the speed",
            plain / tuned
        );
    }
}

/// Milliseconds a step for each of two fleets of wheels at 6 m/s in sand, with spray.
fn two_fleets(wheels: [usize; 2], threads: [usize; 2]) -> [f64; 2] {
    let tyre = tyre();
    let mut grounds = threads.map(|threads| {
        let mut ground = Ground::new(
            &Terrain::flat(Vec2::splat(2000.0)).with_memory_budget(4 << 30),
            Soil::sand(),
        )
        .unwrap();
        ground.set_max_threads(threads);
        ground
    });
    let path = |id: usize, step: usize| {
        let (heading, distance) = (vec2(0.8, 0.6), 0.1 * step as f32);
        let at = heading * distance + heading.perp() * 3.0 * id as f32;
        rolling(vec3(at.x, -0.03, at.y), heading, distance)
    };
    let mut run = |side: usize, steps: std::ops::Range<usize>| {
        milliseconds(|| {
            steps.for_each(|step| step_all(&mut grounds[side], &tyre, wheels[side], step, path))
        })
    };
    (0..2).for_each(|side| _ = run(side, 0..200));
    side_by_side(31, |side, round| run(side, 200 + 20 * round..220 + 20 * round) / 20.0)
}

pub fn threads() {
    let [one, two] = two_fleets([64; 2], [1, 2]);
    println!(
        "  64 wheels: one thread {one:.2} ms a step, two threads {two:.2} ms, {:.2} times the speed",
        one / two
    );
}

pub fn scaling() {
    let [few, many] = two_fleets([16, 160], [1; 2]);
    println!(
        "  16 wheels {few:.2} ms a step, 160 wheels {many:.2} ms, {:.1} times the cost",
        many / few
    );
}

/// Eight bikes at 10 m/s spiral outward, so that they are always on fresh ground.
pub fn an_hour_of_riding() {
    let terrain = Terrain::from_noise(Vec2::splat(4000.0), Hills::new(1.5, 200.0));
    let (mut ground, tyre) = (Ground::new(&terrain, Soil::sand()).unwrap(), tyre());
    let untouched = Ground::new(&terrain, Soil::sand()).unwrap();
    let path = |id: usize, step: usize| {
        let distance = 10.0 * STEP * step as f32 + 1.4 * (id % 2) as f32;
        let radius = (100.0 * 100.0 + 12.0 * distance).sqrt();
        let outward = Vec2::from_angle((radius - 100.0) / 6.0);
        let at = outward * (radius + 4.0 * (id / 2) as f32);
        rolling(vec3(at.x, untouched.height_at(at).unwrap() - 0.03, at.y), outward.perp(), distance)
    };
    let before = resident_megabytes();
    let (mut most, mut most_resident) = (0, 0.0_f64);
    for step in 0..(3600.0 / STEP) as usize {
        step_all(&mut ground, &tyre, 16, step, path);
        if step % 10 == 0 {
            most = most.max(ground.stats().track_bytes);
        }
        if step % 600 == 0
            && let Some((now, before)) = resident_megabytes().zip(before)
        {
            most_resident = most_resident.max(now - before);
        }
    }
    println!(
        "  tracks peaked at {:.0} MB of 256, and the process grew by {most_resident:.0} MB",
        most as f64 / 1e6
    );
    println!("  {} tiles are kept", ground.stats().packed_tiles);
}
