//! Draws the paths that sound takes.

use bevy::{
    color::palettes::tailwind::{BLUE_600, EMERALD_600, RED_600},
    gizmos::GizmoPlugin,
    prelude::*,
};

use super::{SoundSystems, propagation::Stage};

/// A path this many decibels below full scale is not drawn.
const RANGE_DB: f32 = 70.0;

/// Draws each path from where its sound was sent: green if direct and blue if an echo, turning red
/// as it is hidden and fading as it grows quiet. Reflectors are outlined. Off by default: enable it
/// in `GizmoConfigStore`.
#[derive(Default, Reflect, GizmoConfigGroup)]
#[reflect(Default)]
pub struct SoundGizmos;

pub(super) fn plugin(app: &mut App) {
    if app.is_plugin_added::<GizmoPlugin>() {
        app.insert_gizmo_config(SoundGizmos, GizmoConfig { enabled: false, ..default() })
            .add_systems(
                PostUpdate,
                draw.after(SoundSystems::Render).before(bevy::gizmos::GizmoMeshSystems),
            );
    }
}

fn draw(mut gizmos: Gizmos<SoundGizmos>, stage: Res<Stage>) {
    if !gizmos.config.enabled {
        return;
    }
    for pose in stage.reflectors.iter().map(|it| it.trail.pose()) {
        let corners = [(1.0, 1.0), (-1.0, 1.0), (-1.0, -1.0), (1.0, -1.0), (1.0, 1.0)];
        let corners =
            corners.map(|(x, y)| (pose.position + pose.right * x + pose.forward * y).as_vec3());
        gizmos.linestrip(corners, BLUE_600);
    }
    for source in stage.sources.values() {
        for path in &source.paths {
            let (from, via, to) = path.points;
            let level =
                source.envelope.at(stage.now() - path.key.longest_delay()) * path.key.loudest();
            let strength = (1.0 + 20.0 * ops::log10(level) / RANGE_DB).clamp(0.0, 1.0);
            let color = RED_600
                .mix(if via.is_some() { &BLUE_600 } else { &EMERALD_600 }, path.shadow.passage);
            gizmos.linestrip(
                [from].into_iter().chain(via).chain([to]),
                color.with_alpha(strength.sqrt()),
            );
        }
    }
}
