//! A meadow in an app that draws. The camera looks at the sky, so that a software renderer is not
//! what is timed; the CPU's work is the same wherever it looks, as the GPU does the culling.

use std::time::Instant;

use bevy::{
    diagnostic::DiagnosticsStore,
    prelude::*,
    render::{Render, RenderApp, RenderSystems},
};
use bevy_loam::{plant::PlantDiagnostics, prelude::*};

use crate::{offscreen, timing::percentile};

/// When the frame began, and the milliseconds from there to the end of the main schedule, and to the
/// first draw.
static LAPS: std::sync::Mutex<(Option<Instant>, [f64; 2])> =
    std::sync::Mutex::new((None, [0.0; 2]));

fn lap<const INDEX: usize>() {
    let mut laps = LAPS.lock().unwrap();
    laps.1[INDEX] = laps.0.map_or(0.0, |it| it.elapsed().as_secs_f64() * 1e3);
}

pub fn frames() {
    for (mature, growing) in [(0, 0), (10_000, 0), (9000, 1000), (90_000, 10_000)] {
        let mut world = offscreen::drawing_world_with(|app: &mut App| {
            app.add_systems(Last, lap::<0>);
            app.sub_app_mut(RenderApp).add_systems(
                Render,
                lap::<1>.after(RenderSystems::Prepare).before(RenderSystems::Render),
            );
        });
        offscreen::camera(
            &mut world,
            Transform::from_xyz(0.0, 9.0, 0.0).looking_to(Vec3::Y, Vec3::X),
        );
        world.spawn(Wind::beaufort(3.0));
        world.spawn(PlantScatter::new(
            Plant::from(Species::Grass).mature(),
            Vec2::splat(40.0),
            mature,
        ));
        world.spawn(
            PlantScatter::new(Species::Campanula.into(), Vec2::splat(40.0), growing)
                .with_ages(0.0..15.0),
        );
        let mut samples: [Vec<f64>; 4] = default();
        for _ in 0..330 {
            LAPS.lock().unwrap().0 = Some(Instant::now());
            world.update();
            let store = world.world().resource::<DiagnosticsStore>();
            let gauge = |path| store.get_measurement(&path).map_or(0.0, |it| it.value);
            let ours =
                gauge(PlantDiagnostics::SIMULATION_TIME) + gauge(PlantDiagnostics::DRAWING_TIME);
            let [main, prepared] = LAPS.lock().unwrap().1;
            samples
                .iter_mut()
                .zip([ours, main, prepared, gauge(PlantDiagnostics::BACKGROUND_TIME)])
                .for_each(|it| it.0.push(it.1));
            // So that the GPU's threads have finished before the next frame is timed.
            let device = world.world().resource::<bevy::render::renderer::RenderDevice>();
            device.poll(bevy::render::render_resource::PollType::wait_indefinitely()).unwrap();
        }
        let background = samples[3].iter().sum::<f64>();
        let [ours, main, prepared, _] = samples.map(|mut it| percentile(&mut it[90..], 50));
        let store = world.world().resource::<DiagnosticsStore>();
        let megabytes =
            store.get_measurement(&PlantDiagnostics::MESH_BYTES).map_or(0.0, |it| it.value / 1e6);
        println!(
            "  {mature:5} mature, {growing:5} growing: ours {ours:.3} ms, main schedule {main:.2} ms, up to drawing {prepared:.2} ms; \
             {background:.0} ms of meshing in all, {megabytes:.0} MB"
        );
    }
}
