//! Draws the field of directions.

use bevy::{gizmos::GizmoPlugin, prelude::*};

use super::systems::Worn;

/// The most arrows on one entity.
const ARROWS: usize = 1500;

/// An arrow on each cell of each skin, along its direction, as the mesh is at rest. Off by default.
#[derive(GizmoConfigGroup, Reflect, Default)]
pub struct SkinGizmos;

pub fn plugin(app: &mut App) {
    if app.is_plugin_added::<GizmoPlugin>() {
        let is_on = |store: Res<GizmoConfigStore>| store.config::<SkinGizmos>().0.enabled;
        app.insert_gizmo_config(SkinGizmos, GizmoConfig { enabled: false, ..default() })
            .add_systems(Update, draw.run_if(is_on));
    }
}

fn draw(mut gizmos: Gizmos<SkinGizmos>, wearers: Query<(&Worn, &GlobalTransform)>) {
    for (arrows, transform) in
        wearers.iter().filter_map(|(worn, transform)| Some((&worn.hide()?.arrows, transform)))
    {
        for &[centre, way] in arrows.iter().step_by(arrows.len().div_ceil(ARROWS).max(1)) {
            let [tail, head] = [-0.4, 0.4].map(|it| transform.transform_point(centre + way * it));
            gizmos
                .arrow(tail, head, Color::srgb(1.0, 0.85, 0.2))
                .with_tip_length(0.3 * tail.distance(head));
        }
    }
}
