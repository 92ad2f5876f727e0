//! Starts the clock once the ground, wind, plants and skins are ready, stops it on time, and takes the screenshot.

use std::sync::{
    Arc,
    atomic::{AtomicBool, Ordering::Relaxed},
};

use bevy::{
    camera::{RenderTarget, Viewport},
    diagnostic::DiagnosticsStore,
    ecs::system::SystemParam,
    prelude::*,
    render::{
        Render, RenderApp, RenderSystems,
        render_resource::{PipelineCache, TextureFormat},
        view::screenshot::{Screenshot, ScreenshotCaptured},
    },
};
use bevy_loam::{prelude::*, skin::SkinDiagnostics};

use super::Options;

const PICTURE_SIZE: UVec2 = UVec2::new(1280, 720);
/// Frames in a row with no shader compiling, after which the sky's light has settled too.
const CALM_FRAMES: u32 = 3;

#[derive(Resource, Default)]
struct Ending {
    calm_frames: u32,
    is_compiling: Arc<AtomicBool>,
}

#[derive(SystemParam)]
struct Growing<'w, 's> {
    plants: Query<'w, 's, Entity, With<Plant>>,
    query: PlantQuery<'w, 's>,
    diagnostics: Res<'w, DiagnosticsStore>,
}

impl Growing<'_, '_> {
    fn is_ready(&self) -> bool {
        let waiting = self.diagnostics.get_measurement(&SkinDiagnostics::WAITING);
        self.plants.iter().all(|it| self.query.is_ready(it))
            && waiting.is_some_and(|it| it.value == 0.0)
    }
}

pub fn plugin(app: &mut App) {
    let ending = Ending::default();
    if let Some(render_app) = app.get_sub_app_mut(RenderApp) {
        let is_compiling = ending.is_compiling.clone();
        let watch = move |cache: Res<PipelineCache>| {
            is_compiling.store(cache.waiting_pipelines().next().is_some(), Relaxed)
        };
        render_app.add_systems(Render, watch.in_set(RenderSystems::Cleanup));
    }
    app.world_mut().resource_mut::<Time<Virtual>>().pause();
    app.insert_resource(ending)
        .add_systems(PostStartup, aim_off_screen.run_if(|options: Res<Options>| options.headless))
        .add_systems(
            PostUpdate,
            (run_clock, finish.run_if(is_over)).chain().after(PlantSystems::Grow),
        );
}

fn aim_off_screen(
    mut commands: Commands,
    mut camera: Single<(Entity, &mut Camera)>,
    mut images: ResMut<Assets<Image>>,
) {
    let image = Image::new_target_texture(
        PICTURE_SIZE.x,
        PICTURE_SIZE.y,
        TextureFormat::Rgba8UnormSrgb,
        None,
    );
    commands.entity(camera.0).insert(RenderTarget::from(images.add(image)));
    camera.1.is_active = false;
}

fn is_over(options: Res<Options>, time: Res<Time<Virtual>>) -> bool {
    time.elapsed_secs() > 0.0 && options.seconds.is_some_and(|it| time.elapsed_secs() >= it - 1e-3)
}

/// The scene then runs the same however long its ground and its turbulence took to make.
fn run_clock(
    terrains: Query<Entity, With<Terrain>>,
    (ground, wind): (TerrainQuery, WindQuery),
    growing: Growing,
    mut time: ResMut<Time<Virtual>>,
) {
    if time.elapsed().is_zero()
        && growing.is_ready()
        && wind.is_ready()
        && terrains.iter().all(|it| ground.with_ground(it, |_| ()).is_some())
    {
        time.unpause();
    }
}

fn finish(
    mut commands: Commands,
    options: Res<Options>,
    mut ending: ResMut<Ending>,
    mut time: ResMut<Time<Virtual>>,
    mut camera: Single<(&mut Camera, &RenderTarget)>,
    growing: Growing,
) {
    time.pause();
    let Some(path) = options.screenshot.clone() else {
        commands.write_message(AppExit::Success);
        return;
    };
    if ending.calm_frames == 0 && !growing.is_ready() {
        return;
    }
    let restarts = ending.is_compiling.load(Relaxed) && ending.calm_frames <= CALM_FRAMES;
    ending.calm_frames = if restarts { 0 } else { ending.calm_frames + 1 };
    // In software, a whole frame can take many seconds, so only the one that is saved is drawn whole.
    camera.0.is_active = ending.calm_frames <= CALM_FRAMES + 1;
    camera.0.viewport = (ending.calm_frames <= CALM_FRAMES)
        .then(|| Viewport { physical_size: PICTURE_SIZE / 8, ..default() });
    if ending.calm_frames != CALM_FRAMES + 1 {
        return;
    }
    commands.spawn(Screenshot(camera.1.clone())).observe(
        move |shot: On<ScreenshotCaptured>, mut exit: MessageWriter<AppExit>| {
            let picture = shot.image.clone().try_into_dynamic().map_err(|it| it.to_string());
            let saved =
                picture.and_then(|it| it.to_rgb8().save(&path).map_err(|it| it.to_string()));
            exit.write(super::report::announce(&path, saved));
        },
    );
}
