//! Sees that egui is there, and that a camera shows it.

use bevy::{camera::RenderTarget, prelude::*, render::renderer::RenderDevice};
use bevy_egui::{EguiGlobalSettings, EguiPlugin, PrimaryEguiContext};

pub(super) struct EguiHost;

/// We have added egui too late for Bevy to call its `finish`.
#[derive(Resource)]
struct Unfinished;

impl Plugin for EguiHost {
    fn build(&self, app: &mut App) {
        app.add_systems(First, follow_cameras);
    }

    /// The game may add egui after us, and Bevy refuses a plugin twice.
    fn finish(&self, app: &mut App) {
        if !app.is_plugin_added::<EguiPlugin>() {
            app.add_plugins(EguiPlugin::default()).insert_resource(Unfinished);
            self.cleanup(app);
        }
    }

    /// The renderer has finished by now, even if it was added after us.
    fn cleanup(&self, app: &mut App) {
        let world = app.world_mut();
        if world.contains_resource::<RenderDevice>()
            && world.remove_resource::<Unfinished>().is_some()
        {
            EguiPlugin::default().finish(app);
        }
    }
}

/// egui takes the first camera, and no other once that has gone with its level.
fn follow_cameras(
    mut commands: Commands,
    cameras: Query<(Entity, &Camera, &RenderTarget)>,
    (contexts, settings): (Query<(), With<PrimaryEguiContext>>, Res<EguiGlobalSettings>),
    mut had_one: Local<bool>,
) {
    *had_one |= !contexts.is_empty();
    if *had_one && contexts.is_empty() && settings.auto_create_primary_context {
        let shown =
            cameras.iter().filter(|it| it.1.is_active && matches!(it.2, RenderTarget::Window(_)));
        if let Some((camera, ..)) = shown.max_by_key(|it| it.1.order) {
            commands.entity(camera).try_insert(PrimaryEguiContext);
        }
    }
}
