//! Lets our plugins be added before Bevy's, which they build on.

use bevy::prelude::*;

/// Calls `build` now if Bevy's plugins have been added, and otherwise once all plugins have been.
///
/// What `build` then adds misses its `finish`, so it must not rely on that.
pub(crate) fn after_bevy(app: &mut App, build: fn(&mut App)) {
    if app.is_plugin_added::<AssetPlugin>() {
        build(app);
    } else {
        app.add_plugins(Waiting(build));
    }
}

struct Waiting(fn(&mut App));

impl Plugin for Waiting {
    fn build(&self, _: &mut App) {}

    fn finish(&self, app: &mut App) {
        match app.is_plugin_added::<AssetPlugin>() {
            true => self.0(app),
            false => error_once!("bevy_loam needs `DefaultPlugins`, or else `AssetPlugin`"),
        }
    }

    fn is_unique(&self) -> bool {
        false
    }
}

/// Whether the app draws in 3-D.
#[cfg(feature = "render")]
pub(crate) fn draws(app: &App) -> bool {
    app.get_sub_app(bevy::render::RenderApp).is_some()
        && app.is_plugin_added::<bevy::pbr::PbrPlugin>()
}
