//! The report, written as the example exits.

use std::{
    fmt::Display,
    fs,
    hash::{DefaultHasher, Hash, Hasher},
    path::Path,
};

use bevy::{
    diagnostic::{DiagnosticPath, DiagnosticsStore},
    prelude::*,
};
use bevy_loam::{
    gas::GasDiagnostics,
    links::LinkDiagnostics,
    plant::PlantDiagnostics,
    prelude::*,
    skin::SkinDiagnostics,
    sound::SoundDiagnostics,
    terrain::{Ground, TerrainDiagnostics},
    texture::TextureDiagnostics,
    wind::WindDiagnostics,
};
use bevy_rapier3d::prelude::RigidBody;
use serde_json::json;

use super::Options;

#[derive(Resource)]
struct History {
    /// Each diagnostic's value in every simulated frame.
    values: Vec<Vec<f32>>,
    /// The milliseconds that all plugins took of each frame. Work on other threads is left out.
    totals: Vec<f32>,
    /// The process's memory after each simulated minute, in megabytes.
    memory: Vec<Option<f32>>,
}

fn diagnostic_paths() -> impl Iterator<Item = &'static DiagnosticPath> {
    [
        TerrainDiagnostics::ALL,
        WindDiagnostics::ALL,
        GasDiagnostics::ALL,
        PlantDiagnostics::ALL,
        TextureDiagnostics::ALL,
        SkinDiagnostics::ALL,
        SoundDiagnostics::ALL,
        LinkDiagnostics::ALL,
    ]
    .into_iter()
    .flatten()
}

pub fn plugin(app: &mut App) {
    let options = app.world().resource::<Options>();
    let frames =
        options.report.as_ref().and(options.seconds).map_or(0.0, |it| 60.0 * it.min(7200.0));
    // Its pages are touched now, so that the history itself does not seem to be a leak.
    let series = || {
        let mut values = vec![1.0; frames as usize + 1];
        values.clear();
        values
    };
    let values = diagnostic_paths().map(|_| series()).collect();
    app.insert_resource(History { values, totals: series(), memory: Vec::new() })
        .add_systems(Update, record.run_if(|options: Res<Options>| options.report.is_some()))
        .add_systems(Last, save.run_if(on_message::<AppExit>));
}

pub fn announce(path: &Path, result: Result<(), impl Display>) -> AppExit {
    match &result {
        Ok(()) => println!("Saved {}", path.display()),
        Err(error) => eprintln!("error: cannot save {}: {error}", path.display()),
    }
    AppExit::from_code(result.is_err().into())
}

fn record(diagnostics: Res<DiagnosticsStore>, time: Res<Time>, mut history: ResMut<History>) {
    if time.delta_secs() == 0.0 {
        return;
    }
    let mut total = 0.0;
    for (path, values) in diagnostic_paths().zip(&mut history.values) {
        let latest = diagnostics.get_measurement(path).map(|it| it.value as f32);
        values.extend(latest);
        let is_cost =
            ["simulation_time", "drawing_time"].iter().any(|it| path.as_str().ends_with(it));
        total += latest.filter(|_| is_cost).unwrap_or_default();
    }
    history.totals.push(total);
    if time.elapsed_secs() + 0.1 >= 60.0 * (history.memory.len() + 1) as f32 {
        history.memory.push(resident_megabytes());
    }
}

/// Only Linux tells it this way.
fn resident_megabytes() -> Option<f32> {
    let status = fs::read_to_string("/proc/self/status").ok()?;
    let kilobytes =
        status.lines().find_map(|it| it.strip_prefix("VmRSS:"))?.split_whitespace().next()?;
    Some((kilobytes.parse::<f32>().ok()? * 1.024e-3).round())
}

fn summary(values: &mut [f32]) -> serde_json::Value {
    let last = values.last().copied();
    values.sort_by(f32::total_cmp);
    let [median, p99] = [50, 99].map(|it| values.get(values.len() * it / 100).copied());
    let rounded = |it: Option<f32>| it.map(|it| (f64::from(it) * 1e3).round() / 1e3);
    json!({ "median": rounded(median), "p99": rounded(p99), "last": rounded(last) })
}

fn save(
    (options, time): (Res<Options>, Res<Time>),
    mut history: ResMut<History>,
    (terrains, ground): (Query<Entity, With<Terrain>>, TerrainQuery),
    (bodies, gas): (Query<&Transform, With<RigidBody>>, GasQuery),
    (plants, conditions): (Query<(Entity, &Plant)>, PlantQuery),
    mut exit: MessageWriter<AppExit>,
) {
    if let Some(path) = &options.report {
        let mut hasher = DefaultHasher::new();
        terrains.iter().for_each(|it| ground.with_ground(it, Ground::state_hash).hash(&mut hasher));
        let mut places: Vec<_> =
            bodies.iter().map(|it| it.translation.to_array().map(f32::to_bits)).collect();
        places.sort_unstable();
        places.hash(&mut hasher);
        gas.blobs()
            .for_each(|(_, blob)| blob.center.to_array().map(f32::to_bits).hash(&mut hasher));

        let lean =
            |plant| conditions.condition(plant).map(|it| it.lean.to_array().map(f32::to_bits));
        let mut ages: Vec<_> =
            plants.iter().map(|(entity, it)| (it.seed, it.age.to_bits(), lean(entity))).collect();
        ages.sort_unstable();
        ages.hash(&mut hasher);

        let mut report = json!({
            "seconds": time.elapsed_secs_f64(),
            "frames": history.totals.len(),
            "total_ms": summary(&mut history.totals),
            "memory_mb": { "each_minute": history.memory, "last": resident_megabytes() },
            "seed": options.seed,
            "bodies": places.len(),
            "state_hash": format!("{:016x}", hasher.finish()),
        });
        for (path, values) in diagnostic_paths().zip(&mut history.values) {
            if let [_, plugin, name] = path.components().collect::<Vec<_>>()[..] {
                report[plugin][name.replace("_time", "_ms")] = summary(values);
            }
        }
        exit.write(announce(path, fs::write(path, format!("{report:#}\n"))));
    }
}
