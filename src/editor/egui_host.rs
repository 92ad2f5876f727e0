//! Sees that egui is there, and that a camera shows it.

use bevy::{
    camera::RenderTarget,
    ecs::{entity_disabling::Disabled, query::Allow},
    prelude::*,
    render::renderer::RenderDevice,
};
use bevy_egui::{
    EguiContext, EguiGlobalSettings, EguiPlugin, EguiPostUpdateSet, EguiSchedule,
    PrimaryEguiContext,
};

pub(super) struct EguiHost;

/// We have added egui too late for Bevy to call its `finish`.
#[derive(Resource)]
struct Unfinished;

impl Plugin for EguiHost {
    fn build(&self, app: &mut App) {
        app.add_systems(First, follow_cameras)
            .add_systems(PostUpdate, give_way.before(EguiPostUpdateSet::EndPass));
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

/// A camera that we have made egui's.
#[derive(Component)]
struct Borrowed;

type Contexts = (With<PrimaryEguiContext>, Allow<Disabled>);

/// egui takes the first camera, and no other once that has gone with its level.
fn follow_cameras(
    mut commands: Commands,
    cameras: Query<(Entity, &Camera, &RenderTarget)>,
    contexts: Query<(), Contexts>,
    settings: Option<Res<EguiGlobalSettings>>,
    mut had_one: Local<bool>,
) {
    *had_one |= !contexts.is_empty();
    if *had_one && contexts.is_empty() && settings.is_some_and(|it| it.auto_create_primary_context)
    {
        let shown =
            cameras.iter().filter(|it| it.1.is_active && matches!(it.2, RenderTarget::Window(_)));
        if let Some((camera, ..)) = shown.max_by_key(|it| it.1.order) {
            commands.entity(camera).try_insert((PrimaryEguiContext, Borrowed));
        }
    }
}

/// The game may then give it another, and it panics with two.
fn give_way(mut commands: Commands, contexts: Query<(Entity, Has<Borrowed>), Contexts>) {
    for (camera, _) in contexts.iter().filter(|it| it.1 && contexts.count() > 1) {
        commands
            .entity(camera)
            .try_remove::<(Borrowed, PrimaryEguiContext, EguiSchedule, EguiContext)>();
    }
}
