//! Lets our plugins be added before Bevy's, which they build on.

use bevy::prelude::*;

/// Calls `build` now if Bevy's plugins have been added, and otherwise once all plugins have been.
///
/// What `build` then adds misses its `finish`, so it must add a `MaterialPlugin` through `material`.
pub(crate) fn after_bevy(app: &mut App, build: fn(&mut App)) {
    if app.is_plugin_added::<AssetPlugin>() {
        build(app);
    } else {
        app.add_plugins(Waiting(build));
    }
}

struct Waiting(fn(&mut App));

/// Bevy has begun to finish its plugins, and will not finish any that are added now.
#[derive(Resource, Default)]
struct Late;

impl Plugin for Waiting {
    fn build(&self, _: &mut App) {}

    fn finish(&self, app: &mut App) {
        match app.is_plugin_added::<AssetPlugin>() {
            true => self.0(app.init_resource::<Late>()),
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

/// Adds `MaterialPlugin<M>`, which draws nothing unless it is finished.
#[cfg(feature = "render")]
pub(crate) fn material<M: Material<Data: Eq + std::hash::Hash + Clone>>(app: &mut App) {
    use bevy::render::erased_render_asset::ErasedRenderAssetPlugin;
    app.add_plugins(MaterialPlugin::<M>::default());
    if app.world().contains_resource::<Late>() {
        ErasedRenderAssetPlugin::<MeshMaterial3d<M>>::default().finish(app);
    }
}
