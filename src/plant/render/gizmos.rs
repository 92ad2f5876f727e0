//! Shows the box around each plant.

use bevy::{gizmos::GizmoPlugin, math::bounding::BoundingVolume, prelude::*};

use crate::plant::{Plant, PlantQuery};

/// The box around each plant: green once it shows its age, and orange until then. Off by default.
#[derive(GizmoConfigGroup, Reflect, Default)]
pub struct PlantGizmos;

pub fn plugin(app: &mut App) {
    if app.is_plugin_added::<GizmoPlugin>() {
        let is_on = |store: Res<GizmoConfigStore>| store.config::<PlantGizmos>().0.enabled;
        app.insert_gizmo_config(PlantGizmos, GizmoConfig { enabled: false, ..default() })
            .add_systems(Update, draw.run_if(is_on));
    }
}

fn draw(
    mut gizmos: Gizmos<PlantGizmos>,
    plants: Query<(Entity, &GlobalTransform), With<Plant>>,
    query: PlantQuery,
) {
    for (entity, transform) in &plants {
        let Some(bounds) = query.bounds(entity) else { continue };
        let cube = Transform::from_translation(bounds.center().into())
            .with_scale((2.0 * bounds.half_size()).into());
        let color = if query.is_ready(entity) {
            Color::srgb(0.3, 0.9, 0.3)
        } else {
            Color::srgb(1.0, 0.6, 0.1)
        };
        gizmos.cube(*transform * cube, color);
    }
}
