//! Debug lines for gas.

use bevy::{gizmos::GizmoPlugin, prelude::*};

use crate::gas::{GasQuery, GasSystems};

const MOST_DRAWN: usize = 5000;

/// Draws a cross of two deviations at each blob, or at an even share of them if there are very many.
/// Off by default: enable it in `GizmoConfigStore`.
#[derive(Default, Reflect, GizmoConfigGroup)]
#[reflect(Default)]
pub struct GasGizmos;

pub fn plugin(app: &mut App) {
    if app.is_plugin_added::<GizmoPlugin>() {
        app.insert_gizmo_config(GasGizmos, GizmoConfig { enabled: false, ..default() })
            .add_systems(
                PostUpdate,
                draw.after(GasSystems::Draw).before(bevy::gizmos::GizmoMeshSystems),
            );
    }
}

fn draw(mut gizmos: Gizmos<GasGizmos>, gas: GasQuery) {
    if gizmos.config.enabled {
        for (_, blob) in gas.blobs().step_by(1 + gas.blobs().count() / MOST_DRAWN) {
            gizmos.cross(blob.center, blob.size, blob.color);
        }
    }
}
