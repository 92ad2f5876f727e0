//! Saves the state of the world, and brings it back: tracks and earthworks, loads in buckets,
//! plants, the wind's time and gas.
//!
//! A save holds what has happened to a level, not the level. Spawn that as always, and then load.
//!
//! ```
//! # use bevy::prelude::*;
//! # use bevy_loam::prelude::*;
//! fn quick_save(mut commands: Commands, keys: Res<ButtonInput<KeyCode>>) {
//!     if keys.just_pressed(KeyCode::F5) {
//!         commands.trigger(SaveWorld::to_file("quick.loam"));
//!     } else if keys.just_pressed(KeyCode::F9) {
//!         commands.trigger(LoadWorld::from_file("quick.loam"));
//!     }
//! }
//! ```

mod document;
mod queue;

use std::{collections::BTreeMap, path::PathBuf};

use bevy::prelude::*;

pub use crate::{envelope::SaveError, identity::Unsaved};

/// Carries out each [`SaveWorld`] and [`LoadWorld`], in order, and mostly off the main thread.
#[derive(Debug, Default)]
pub struct SavePlugin;

/// The stages of saving and loading.
#[derive(SystemSet, Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SaveSystems {
    /// In `Last`: where the state is taken, and where it is put back.
    Apply,
}

/// Trigger this to save the world as it is at the end of the frame. [`WorldSaved`] follows.
#[derive(Event, Debug, Clone)]
pub struct SaveWorld {
    path: Option<PathBuf>,
}

/// Triggered just as the state is taken for a save, for the game to add its own.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_loam::prelude::*;
/// # #[derive(Resource)]
/// # struct Score(u32);
/// fn keep_score(mut saving: On<WorldSaving>, score: Res<Score>) {
///     saving.extra.insert("score".into(), score.0.to_le_bytes().into());
/// }
/// ```
#[derive(Event, Debug, Default)]
#[non_exhaustive]
pub struct WorldSaving {
    /// Any bytes, by name. They are in the same file, under the same checksum.
    pub extra: BTreeMap<String, Vec<u8>>,
}

/// Trigger this to load a save, once terrains and turbulence are ready. [`WorldLoaded`] follows.
#[derive(Event, Debug, Clone)]
pub struct LoadWorld(Origin);

#[derive(Debug, Clone)]
enum Origin {
    File(PathBuf),
    Bytes(Vec<u8>),
}

/// Triggered when a save has been written, or has failed. A failure is also logged.
#[derive(Event, Debug)]
#[non_exhaustive]
pub struct WorldSaved {
    /// The file, if it went to one.
    pub path: Option<PathBuf>,
    /// The bytes of the save.
    pub result: Result<Vec<u8>, SaveError>,
}

/// Triggered at the end of the frame in which the world was replaced, which is the time to put the
/// game's own bodies back. After a failure the world is as it was, and the error is also logged.
#[derive(Event, Debug)]
#[non_exhaustive]
pub struct WorldLoaded {
    /// The file, if it came from one.
    pub path: Option<PathBuf>,
    /// What the game put in [`WorldSaving::extra`].
    pub result: Result<BTreeMap<String, Vec<u8>>, SaveError>,
}

impl SaveWorld {
    /// The old file stays whole until the new one is. Missing folders are made.
    pub fn to_file(path: impl Into<PathBuf>) -> Self {
        Self { path: Some(path.into()) }
    }

    /// Only to [`WorldSaved::result`].
    pub fn to_bytes() -> Self {
        Self { path: None }
    }
}

impl LoadWorld {
    /// The path is the system's, not an asset's.
    pub fn from_file(path: impl Into<PathBuf>) -> Self {
        Self(Origin::File(path.into()))
    }

    /// Those of [`WorldSaved::result`], or of a file.
    pub fn from_bytes(bytes: impl Into<Vec<u8>>) -> Self {
        Self(Origin::Bytes(bytes.into()))
    }
}

impl Plugin for SavePlugin {
    fn build(&self, app: &mut App) {
        app.register_type::<Unsaved>()
            .init_resource::<queue::Queue>()
            .add_observer(queue::ask_to_save)
            .add_observer(queue::ask_to_load)
            .configure_sets(Last, SaveSystems::Apply.after(crate::diagnostics::Reporting))
            .add_systems(Last, queue::work.run_if(queue::has_work).in_set(SaveSystems::Apply));
        // A save that is under way must learn that the window has been closed.
        #[cfg(feature = "render")]
        app.configure_sets(Last, SaveSystems::Apply.after(bevy::window::ExitSystems));
    }
}
