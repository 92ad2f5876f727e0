//! Puts skins on entities, as children with Bevy's standard material.

pub mod gizmos;
mod hide;
mod parts;
mod systems;
mod workshop;

use bevy::{pbr::PbrPlugin, prelude::*};

use super::{Skin, SkinMaps, SkinSystems};
use crate::inheritance;

pub fn plugin(app: &mut App) {
    if app.is_plugin_added::<PbrPlugin>() {
        app.init_resource::<workshop::Workshop>()
            .add_observer(systems::shed)
            .add_systems(
                PostUpdate,
                (
                    inheritance::hand_down::<Skin, (), ()>,
                    inheritance::hand_down::<SkinMaps, (), With<Skin>>,
                    systems::apply,
                    parts::follow,
                )
                    .chain()
                    .in_set(SkinSystems::Apply),
            )
            .add_plugins(gizmos::plugin);
    }
}
