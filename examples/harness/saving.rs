//! Loads the world before the clock starts, and tells how saving it went.

use bevy::prelude::*;
use bevy_loam::prelude::*;

use super::{Options, report::announce};

/// The clock waits while this is there.
#[derive(Resource)]
pub struct Loading;

pub fn plugin(app: &mut App) {
    app.add_systems(PostStartup, load).add_observer(on_saved).add_observer(on_loaded);
}

fn load(mut commands: Commands, options: Res<Options>) {
    if let Some(path) = &options.load {
        commands.insert_resource(Loading);
        commands.trigger(LoadWorld::from_file(path));
    }
}

fn on_saved(saved: On<WorldSaved>, options: Res<Options>, mut exit: MessageWriter<AppExit>) {
    if let Some(path) = saved.path.as_ref().filter(|_| saved.path == options.save) {
        exit.write_batch(
            Some(announce(path, saved.result.as_ref().map(drop))).filter(AppExit::is_error),
        );
    }
}

fn on_loaded(loaded: On<WorldLoaded>, loading: Option<Res<Loading>>, mut commands: Commands) {
    commands.remove_resource::<Loading>();
    if loading.is_some() && loaded.result.is_err() {
        commands.write_message(AppExit::error());
    }
}
