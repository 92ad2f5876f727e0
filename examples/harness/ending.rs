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
    },
};
use bevy_loam::{prelude::*, skin::SkinDiagnostics};

use super::{Options, camera_roll::Roll, saving};

/// Frames in a row with no shader compiling, after which the sky's light has settled too.
const CALM_FRAMES: u32 = 3;

#[derive(Resource, Default)]
struct Ending {
    has_stopped: bool,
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

impl Options {
    fn picture_size(&self) -> UVec2 {
        UVec2::new(self.height * 16 / 9, self.height)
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
            (
                run_clock.run_if(not(resource_exists::<saving::Loading>)),
                finish.run_if(is_over.and_then(not(resource_exists::<Roll>))),
            )
                .chain()
                .after(PlantSystems::Grow),
        );
}

fn aim_off_screen(
    mut commands: Commands,
    mut camera: Single<(Entity, &mut Camera)>,
    (mut images, options): (ResMut<Assets<Image>>, Res<Options>),
) {
    let size = options.picture_size();
    let image = Image::new_target_texture(size.x, size.y, TextureFormat::Rgba8UnormSrgb, None);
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
    mut camera: Single<&mut Camera>,
    growing: Growing,
) {
    time.pause();
    if !std::mem::replace(&mut ending.has_stopped, true) {
        options.save.iter().for_each(|it| commands.trigger(SaveWorld::to_file(it)));
    }
    if options.screenshot.is_none() {
        commands.write_message(AppExit::Success);
        return;
    }
    if ending.calm_frames == 0 && !growing.is_ready() {
        return;
    }
    let restarts = ending.is_compiling.load(Relaxed);
    ending.calm_frames = if restarts { 0 } else { ending.calm_frames + 1 };
    // In software, a whole frame can take many seconds, so only those that are saved are drawn whole.
    camera.is_active = true;
    camera.viewport = Some(Viewport { physical_size: options.picture_size() / 8, ..default() });
    if ending.calm_frames == CALM_FRAMES {
        commands.init_resource::<Roll>();
    }
}
