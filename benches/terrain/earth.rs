//! Slippage.

use bevy::prelude::*;
use bevy_loam::{prelude::*, terrain::Ground};

use crate::{in_app::own_time, milliseconds, percentile, side_by_side, world::*};

/// Li and Moshell's: two blades at work on 90 × 90 posts.
pub fn the_papers_scene() {
    let mut world = TestWorld::new(Timestep::Default);
    world.spawn((Terrain::flat(Vec2::splat(17.8)).with_cell_size(0.2), Soil::sandy_loam()));
    let blades = [(); 2].map(|()| world.spawn(Blade::new(3.0, 1.0)));
    let mut times = Vec::new();
    for step in 0..3600_u16 {
        let (pass, along) = (f32::from(step / 720), f32::from(step % 720) / 60.0);
        for (blade, x) in blades.into_iter().zip([-3.0, 3.0]) {
            world.insert(blade, Transform::from_xyz(x, -0.1 * (pass + 1.0), 7.0 - along));
        }
        times.push(own_time(&mut world));
    }
    println!(
        "  {:.3} ms a step, 99th percentile {:.3} ms",
        percentile(&mut times, 50),
        percentile(&mut times, 99)
    );
}

/// A square of heaps of sand that are all collapsing, with about so many posts.
fn avalanche(posts: f32, threads: usize) -> Ground {
    let side = (posts.sqrt() / 20.0).round() as u16;
    let mut ground = Ground::new(
        &Terrain::flat(Vec2::splat(2.0 * f32::from(side))).with_cell_size(0.1),
        Soil::dry_sand(),
    )
    .unwrap();
    ground.set_max_threads(threads);
    for (x, z) in (0..side).flat_map(|x| (0..side).map(move |z| (x, z))) {
        let centre = 2.0 * vec2(x.into(), z.into()) + 1.0 - f32::from(side);
        ground.pile(Plot::disc(centre, 1.4), 60.0).unwrap();
    }
    (0..5).for_each(|_| ground.advance(1.0 / 60.0));
    ground
}

pub fn moving_columns() {
    for threads in [1, 2] {
        let mut grounds = [1e5, 1e6].map(|it| avalanche(it, threads));
        let points = Vec::from_iter(
            (0..10_000_u16)
                .map(|it| vec2(f32::from(it % 100) * 0.7, f32::from(it / 100) * 0.9) - 45.0),
        );
        let heights =
            |ground: &Ground| Vec::from_iter(points.iter().map(|it| ground.height_at(*it)));
        let [small, large] =
            side_by_side(29, |side, _| milliseconds(|| grounds[side].advance(1.0 / 60.0)));
        let before = heights(&grounds[1]);
        grounds[1].advance(1.0 / 60.0);
        let moving =
            heights(&grounds[1]).iter().zip(&before).filter(|it| it.0 != it.1).count() / 100;
        println!(
            "  {threads} thread(s): 100,000 columns {small:.2} ms a step, a million {large:.2} ms with {moving}% moving, {:.1} times",
            large / small
        );
    }
    let mut ground = avalanche(1e6, 2);
    while ground.stats().slipping_blocks + ground.stats().live_tiles > 0 {
        ground.advance(1.0 / 60.0);
    }
    let mut times = [(); 99].map(|()| milliseconds(|| ground.advance(1.0 / 60.0)));
    println!(
        "  a million at rest: {:.4} ms a step, and {} MB of posts",
        percentile(&mut times, 50),
        ground.stats().earthwork_bytes / 1_000_000
    );
}
