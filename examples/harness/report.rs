//! The report and the recording, written as the example exits.

use std::{
    fmt::Display,
    fs,
    hash::{DefaultHasher, Hash, Hasher},
    path::Path,
};

use bevy::{diagnostic::DiagnosticsStore, prelude::*};
use bevy_loam::{
    prelude::*,
    terrain::{Ground, TerrainDiagnostics},
};
use bevy_rapier3d::prelude::RigidBody;
use serde_json::{Map, json};

use super::Options;

const SAMPLE_RATE: u32 = 48_000;

/// Each diagnostic's value in every simulated frame.
#[derive(Resource, Default)]
struct History([Vec<f64>; TerrainDiagnostics::ALL.len()]);

pub fn plugin(app: &mut App) {
    app.init_resource::<History>()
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
    for (path, values) in TerrainDiagnostics::ALL.iter().zip(&mut history.0) {
        let latest = diagnostics.get_measurement(path).filter(|_| time.delta_secs() > 0.0);
        values.extend(latest.map(|it| it.value));
    }
}

fn save(
    (options, time): (Res<Options>, Res<Time>),
    mut history: ResMut<History>,
    (terrains, ground): (Query<Entity, With<Terrain>>, TerrainQuery),
    bodies: Query<&Transform, With<RigidBody>>,
    mut exit: MessageWriter<AppExit>,
) {
    if let Some(path) = &options.report {
        let mut hasher = DefaultHasher::new();
        terrains.iter().for_each(|it| ground.with_ground(it, Ground::state_hash).hash(&mut hasher));
        let mut places: Vec<_> =
            bodies.iter().map(|it| it.translation.to_array().map(f32::to_bits)).collect();
        places.sort_unstable();
        places.hash(&mut hasher);

        let mut terrain = Map::new();
        for (path, values) in TerrainDiagnostics::ALL.iter().zip(&mut history.0) {
            let last = values.last().copied();
            values.sort_by(f64::total_cmp);
            let percentile = |it: usize| values.get(values.len() * it / 100);
            let name = path.components().last().unwrap_or_default().replace("_time", "_ms");
            terrain.insert(
                name,
                json!({ "median": percentile(50), "p99": percentile(99), "last": last }),
            );
        }
        let report = json!({
            "seconds": time.elapsed_secs_f64(),
            "frames": history.0[0].len(),
            "seed": options.seed,
            "bodies": places.len(),
            "state_hash": format!("{:016x}", hasher.finish()),
            "terrain": terrain,
        });
        exit.write(announce(path, fs::write(path, format!("{report:#}\n"))));
    }
    if let Some(path) = &options.wav {
        eprintln!("warning: nothing in this scene makes a sound, so the recording is silent");
        exit.write(announce(path, save_silence(path, time.elapsed_secs())));
    }
}

fn save_silence(path: &Path, seconds: f32) -> hound::Result<()> {
    let format = hound::WavSpec {
        channels: 2,
        sample_rate: SAMPLE_RATE,
        bits_per_sample: 16,
        sample_format: hound::SampleFormat::Int,
    };
    let mut writer = hound::WavWriter::create(path, format)?;
    let frames = (seconds * SAMPLE_RATE as f32).round() as u64;
    (0..2 * frames).try_for_each(|_| writer.write_sample(0_i16))?;
    writer.finalize()
}
