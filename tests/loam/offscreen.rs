//! A world that draws with no window. It needs a Vulkan driver; a software one will do.

use std::sync::mpsc;

use bevy::{
    camera::RenderTarget,
    core_pipeline::tonemapping::{DebandDither, Tonemapping},
    log::LogPlugin,
    prelude::*,
    render::{
        RenderPlugin,
        pipelined_rendering::PipelinedRenderingPlugin,
        render_resource::TextureFormat,
        view::screenshot::{Screenshot, ScreenshotCaptured},
    },
    window::ExitCondition,
    winit::WinitPlugin,
};

use crate::world::{TestWorld, Timestep};

pub const PIXELS: u32 = 192;
pub const MAGENTA: Color = Color::linear_rgb(1.0, 0.0, 1.0);

pub fn drawing_world() -> TestWorld {
    drawing_world_with(|_: &mut App| {})
}

pub fn windowless() -> bevy::app::PluginGroupBuilder {
    DefaultPlugins
        .set(WindowPlugin {
            primary_window: None,
            exit_condition: ExitCondition::DontExit,
            ..default()
        })
        .set(RenderPlugin { synchronous_pipeline_compilation: true, ..default() })
        .set(AssetPlugin { watch_for_changes_override: Some(false), ..default() })
        .disable::<WinitPlugin>()
        .disable::<LogPlugin>()
        .disable::<PipelinedRenderingPlugin>()
}

pub fn drawing_world_with(extra: impl Plugin) -> TestWorld {
    let mut app = App::new();
    app.add_plugins((windowless(), extra));
    let mut world = TestWorld::around(app, Timestep::Default);
    world.insert_resource(ClearColor(MAGENTA));
    world
}

pub fn camera(world: &mut TestWorld, extra: impl Bundle) -> Entity {
    let image = Image::new_target_texture(PIXELS, PIXELS, TextureFormat::Rgba8UnormSrgb, None);
    let target = RenderTarget::from(world.world_mut().resource_mut::<Assets<Image>>().add(image));
    world.spawn((Camera3d::default(), target, Tonemapping::None, DebandDither::Disabled, extra))
}

pub fn picture(world: &mut TestWorld, camera: Entity) -> Vec<[u8; 4]> {
    (0..3).for_each(|_| world.update());
    let (sender, receiver) = mpsc::channel();
    let shot = Screenshot(world.get::<RenderTarget>(camera));
    world
        .world_mut()
        .spawn(shot)
        .observe(move |shot: On<ScreenshotCaptured>| _ = sender.send(shot.image.data.clone()));
    let mut bytes = None;
    world.run_until(|_| {
        bytes = receiver.try_recv().ok().flatten();
        bytes.is_some()
    });
    assert!(world.should_exit().is_none(), "the renderer has quit");
    bytes.unwrap().as_chunks().0.to_vec()
}
