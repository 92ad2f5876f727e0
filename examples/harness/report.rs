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

/// Each diagnostic's value in every simulated frame.
#[derive(Resource)]
struct History(Vec<Vec<f64>>);

fn diagnostic_paths() -> impl Iterator<Item = &'static DiagnosticPath> {
    [
        TerrainDiagnostics::ALL,
        WindDiagnostics::ALL,
        GasDiagnostics::ALL,
        PlantDiagnostics::ALL,
        TextureDiagnostics::ALL,
        SkinDiagnostics::ALL,
        SoundDiagnostics::ALL,
    ]
    .into_iter()
    .flatten()
}

pub fn plugin(app: &mut App) {
    app.insert_resource(History(diagnostic_paths().map(|_| Vec::new()).collect()))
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
    for (path, values) in diagnostic_paths().zip(&mut history.0) {
        let latest = diagnostics.get_measurement(path).filter(|_| time.delta_secs() > 0.0);
        values.extend(latest.map(|it| it.value));
    }
}

fn save(
    (options, time): (Res<Options>, Res<Time>),
    mut history: ResMut<History>,
    (terrains, ground): (Query<Entity, With<Terrain>>, TerrainQuery),
    (bodies, gas): (Query<&Transform, With<RigidBody>>, GasQuery),
    plants: Query<&Plant>,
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
            .for_each(|(_, blob)| blob.centre.to_array().map(f32::to_bits).hash(&mut hasher));

        let mut ages: Vec<_> = plants.iter().map(|it| (it.seed, it.age.to_bits())).collect();
        ages.sort_unstable();
        ages.hash(&mut hasher);

        let mut report = json!({
            "seconds": time.elapsed_secs_f64(),
            "frames": history.0.first().map_or(0, Vec::len),
            "seed": options.seed,
            "bodies": places.len(),
            "state_hash": format!("{:016x}", hasher.finish()),
        });
        for (path, values) in diagnostic_paths().zip(&mut history.0) {
            let last = values.last().copied();
            values.sort_by(f64::total_cmp);
            let percentile = |it: usize| values.get(values.len() * it / 100);
            if let [_, plugin, name] = path.components().collect::<Vec<_>>()[..] {
                report[plugin][name.replace("_time", "_ms")] =
                    json!({ "median": percentile(50), "p99": percentile(99), "last": last });
            }
        }
        exit.write(announce(path, fs::write(path, format!("{report:#}\n"))));
    }
}
