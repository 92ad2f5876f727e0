//! What every example shares: its flags, a window or none, a sky, and the files that it saves.

mod camera_roll;
mod ending;
mod recording;
mod report;
mod saving;
mod sky;

use std::{path::PathBuf, time::Duration};

use bevy::{
    app::ScheduleRunnerPlugin,
    log::LogPlugin,
    prelude::*,
    render::{RenderPlugin, pipelined_rendering::PipelinedRenderingPlugin, settings::WgpuSettings},
    time::TimeUpdateStrategy,
    window::ExitCondition,
    winit::WinitPlugin,
};
use bevy_egui::{EguiContexts, EguiGlobalSettings, EguiPlugin, EguiPrimaryContextPass, egui};
use bevy_loam::{
    editor::{EditorPanel, LoamEditor},
    prelude::*,
};
use bevy_rapier3d::prelude::*;
use clap::Parser;

/// Slower frames than this slow the whole scene down, physics and animation alike.
const LONGEST_STEP: f32 = 1.0 / 40.0;
const SECONDS_WITHOUT_DISPLAY: f32 = 6.0;

/// An example of bevy_loam.
#[derive(Parser, Resource, Clone)]
pub struct Options {
    /// No window or sound device; 60 Hz steps as fast as possible, drawing only for a screenshot
    #[arg(long)]
    pub headless: bool,
    /// Stop after this many simulated seconds [default when headless: 6]
    #[arg(long, value_name = "S", value_parser = seconds)]
    pub seconds: Option<f32>,
    /// Save the last frame
    #[arg(long, value_name = "F.png")]
    pub screenshot: Option<PathBuf>,
    /// Save what the microphone heard
    #[arg(long, value_name = "F.wav")]
    pub wav: Option<PathBuf>,
    /// Save the sound as a script for `loam mix`, with its sources in a folder beside it
    #[arg(long, value_name = "F.sounds")]
    pub script: Option<PathBuf>,
    /// Save counts, memory, times and a hash of the final state
    #[arg(long, value_name = "F.json")]
    pub report: Option<PathBuf>,
    /// Load a saved world before the clock starts
    #[arg(long, value_name = "FILE")]
    pub load: Option<PathBuf>,
    /// Save the world when the clock stops
    #[arg(long, value_name = "FILE")]
    pub save: Option<PathBuf>,
    /// Carry on after the screenshot, for this many numbered ones in all, three steps apart
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..1000))]
    pub frames: u32,
    /// The height of a headless screenshot, in pixels
    #[arg(long, value_name = "N", default_value_t = 720, value_parser = clap::value_parser!(u32).range(90..=4320))]
    pub height: u32,
    /// Threads in Bevy's compute pool [default: Bevy's choice, or two if that is one]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=256))]
    pub threads: Option<u16>,
    /// Seed of the scene
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u32,
    /// The camera to start with, as the C key counts them
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub view: usize,
}

fn seconds(text: &str) -> Result<f32, &'static str> {
    let seconds = text.parse().ok().filter(|it: &f32| it.is_finite() && *it >= 0.0);
    seconds.ok_or("expected a number of seconds, zero or more")
}

/// A line at the top of the window, and the seconds for which it has been there.
#[derive(Resource, Default)]
pub struct Notice(String, f32);

impl Notice {
    /// Shows `success`, or the error.
    #[allow(dead_code, reason = "not every example has something to tell")]
    pub fn tell<T>(&mut self, result: &Result<T, impl ToString>, success: &str) {
        *self = Self(result.as_ref().map_or_else(ToString::to_string, |_| success.to_owned()), 0.0);
    }
}

/// An app with Bevy's, Rapier's and our plugins. `controls` are keys and what they do.
pub fn app(name: &'static str, controls: &'static [(&str, &str)]) -> App {
    let options = options(name);
    let mut app = App::new();
    let mut pools = TaskPoolPlugin::default();
    let compute = &mut pools.task_pool_options.compute;
    // On two or three cores, Bevy would run all systems on one thread, with none to help it.
    (compute.min_threads, compute.max_threads) =
        options.threads.map_or((2, usize::MAX), |it| (it.into(), it.into()));
    let plugins = DefaultPlugins
        .set(pools)
        .set(AssetPlugin { watch_for_changes_override: Some(false), ..default() });
    if options.headless {
        let (mut wgpu, mut log) = (WgpuSettings::default(), LogPlugin::default());
        if options.screenshot.is_none() {
            wgpu.backends = None;
            // These complain that there is no renderer.
            log.filter += ",bevy_render=off,bevy_gizmos_render=off,bevy_gltf=off";
        }
        let plugins = plugins
            .set(WindowPlugin {
                primary_window: None,
                exit_condition: ExitCondition::DontExit,
                ..default()
            })
            .set(RenderPlugin {
                render_creation: wgpu.into(),
                synchronous_pipeline_compilation: true,
                ..default()
            })
            .set(log)
            .disable::<WinitPlugin>()
            .disable::<PipelinedRenderingPlugin>();
        app.add_plugins((plugins, ScheduleRunnerPlugin::run_loop(Duration::ZERO))).insert_resource(
            TimeUpdateStrategy::ManualDuration(Duration::from_secs_f64(1.0 / 60.0)),
        );
    } else {
        let primary_window = Some(Window { title: format!("bevy_loam: {name}"), ..default() });
        app.add_plugins((
            plugins.set(WindowPlugin { primary_window, ..default() }),
            EguiPlugin::default(),
        ))
        .add_systems(
            EguiPrimaryContextPass,
            (move |contexts: EguiContexts| show_controls(contexts, controls), show_notice).chain(),
        );
    }
    let mut gas = GasSettings::default();
    gas.seed = options.seed.into();
    app.insert_resource(options)
        .insert_resource(Time::<Virtual>::from_max_delta(Duration::from_secs_f32(LONGEST_STEP)))
        .insert_resource(TimestepMode::Variable {
            max_dt: LONGEST_STEP,
            time_scale: 1.0,
            substeps: 1,
        })
        .insert_resource(gas)
        .init_resource::<Notice>()
        .add_plugins((RapierPhysicsPlugin::<NoUserData>::default(), LoamPlugins))
        .add_plugins((sky::plugin, ending::plugin, camera_roll::plugin))
        .add_plugins((report::plugin, recording::plugin, saving::plugin));
    app
}

/// Adds the editor, open at `panel`, for the E key to show and hide.
#[allow(dead_code, reason = "not every example has it")]
pub fn editor(app: &mut App, panel: EditorPanel) {
    let toggle = |keys: Res<ButtonInput<KeyCode>>, mut editor: ResMut<LoamEditor>| {
        editor.open ^= keys.just_pressed(KeyCode::KeyE);
    };
    if !app.world().resource::<Options>().headless {
        app.add_plugins(LoamEditorPlugin).add_systems(Update, toggle);
        app.world_mut().resource_mut::<LoamEditor>().panel = panel;
        // What is typed in a panel must not steer the scene.
        app.world_mut().resource_mut::<EguiGlobalSettings>().enable_absorb_bevy_input_system = true;
    }
}

fn options(name: &str) -> Options {
    let mut options = Options::parse();
    let is_set = |variable| std::env::var_os(variable).is_some_and(|it| !it.is_empty());
    if !options.headless
        && cfg!(target_os = "linux")
        && !is_set("DISPLAY")
        && !is_set("WAYLAND_DISPLAY")
    {
        eprintln!("There is no display, so {name} runs headless and saves a picture.");
        options.headless = true;
        options
            .screenshot
            .get_or_insert_with(|| std::env::temp_dir().join(format!("bevy_loam_{name}.png")));
    }
    if options.headless {
        options.seconds.get_or_insert(SECONDS_WITHOUT_DISPLAY);
    }
    options
}

fn show_notice(mut contexts: EguiContexts, mut notice: ResMut<Notice>, time: Res<Time>) {
    notice.1 += time.delta_secs();
    let Some(context) = contexts.ctx_mut().ok().filter(|_| notice.1 < 2.5 && !notice.0.is_empty())
    else {
        return;
    };
    let window = egui::Window::new("Notice").anchor(egui::Align2::CENTER_TOP, [0.0, 24.0]);
    window.title_bar(false).resizable(false).show(context, |ui| ui.heading(&notice.0));
}

fn show_controls(mut contexts: EguiContexts, controls: &[(&str, &str)]) {
    let Ok(context) = contexts.ctx_mut() else { return };
    egui::Window::new("Controls")
        .anchor(egui::Align2::LEFT_BOTTOM, [12.0, -12.0])
        .title_bar(false)
        .resizable(false)
        .show(context, |ui| {
            egui::Grid::new("controls").show(ui, |ui| {
                for (keys, action) in controls {
                    ui.strong(*keys);
                    ui.label(*action);
                    ui.end_row();
                }
            });
        });
}
