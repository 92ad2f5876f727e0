//! Joins the README's game, and quits with success once everything that it promises has happened.

use std::time::Duration;

use bevy::{
    diagnostic::{DiagnosticPath, DiagnosticsStore},
    ecs::system::SystemParam,
    prelude::*,
    render::view::screenshot::{Screenshot, ScreenshotCaptured, save_to_disk},
    time::TimeUpdateStrategy,
};
use bevy_loam::{prelude::*, sound::SoundTape, texture::TextureDiagnostics};

const STEP: Duration = Duration::from_millis(33);
/// By this frame the ball has rolled and the smoke has risen.
const FIRST_FRAME: u32 = 70;
const LAST_FRAME: u32 = 400;

pub fn plugin(app: &mut App) {
    app.insert_resource(TimeUpdateStrategy::ManualDuration(STEP))
        .add_observer(|it: On<Add, Microphone>, mut commands: Commands| {
            commands.entity(it.entity).insert(SoundTape::default());
        })
        .add_systems(Update, watch);
}

#[derive(SystemParam)]
struct Scene<'w, 's> {
    terrain: TerrainQuery<'w, 's>,
    wind: WindQuery<'w>,
    gas: GasQuery<'w>,
    plant: Query<'w, 's, &'static Children, With<Plant>>,
    skin: Query<'w, 's, &'static Children, With<Skin>>,
    diagnostics: Res<'w, DiagnosticsStore>,
}

impl Scene<'_, '_> {
    fn counts(&self, path: &DiagnosticPath) -> bool {
        self.diagnostics.get_measurement(path).is_some_and(|it| it.value > 0.0)
    }
}

fn watch(
    scene: Scene,
    mut tape: Single<&mut SoundTape>,
    (mut frame, mut loudest, mut is_done): (Local<u32>, Local<f32>, Local<bool>),
    mut commands: Commands,
) {
    *frame += 1;
    *loudest = tape.take().samples().iter().fold(*loudest, |peak, it| peak.max(it.abs()));
    let promises = [
        ("a rut", scene.terrain.height_at(vec2(-1.0, 0.0)).is_some_and(|it| it < -0.003)),
        ("a plant", !scene.plant.is_empty()),
        ("wind", scene.wind.is_ready() && scene.wind.velocity_at(Vec3::Y).length() > 0.5),
        ("smoke", scene.gas.blobs().count() > 100),
        ("a material", scene.counts(&TextureDiagnostics::MATERIALS)),
        ("a skin", !scene.skin.is_empty()),
        ("a sound", *loudest > 1e-3),
    ];
    let missing = Vec::from_iter(promises.iter().filter(|it| !it.1).map(|it| it.0));
    if *is_done || *frame < FIRST_FRAME {
        return;
    } else if !missing.is_empty() {
        assert!(*frame < LAST_FRAME, "the game lacks {missing:?}");
        return;
    }
    *is_done = true;
    let picture = std::env::var("PICTURE").expect("the script names the picture");
    commands.spawn(Screenshot::primary_window()).observe(save_to_disk(picture)).observe(
        |_: On<ScreenshotCaptured>, mut exit: MessageWriter<AppExit>| _ = exit.write_default(),
    );
}
