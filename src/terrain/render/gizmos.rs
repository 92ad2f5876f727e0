//! Debug lines for terrains.

use bevy::{
    color::palettes::tailwind::{AMBER_400, RED_500, SKY_400},
    gizmos::GizmoPlugin,
    prelude::*,
};

use crate::order::Turn;
use crate::terrain::{
    TerrainContact, TerrainSystems, building::Built, ground::grid::TILE, placement::Placement,
};

/// Outlines live tiles, amber while soil slides in them and blue once still, outlines slipping
/// ground in red, and draws an arrow for each contact. Off by default: enable it in `GizmoConfigStore`.
#[derive(Default, Reflect, GizmoConfigGroup)]
#[reflect(Default)]
pub struct TerrainGizmos;

pub(super) fn plugin(app: &mut App) {
    if app.is_plugin_added::<GizmoPlugin>() {
        let config = GizmoConfig { enabled: false, depth_bias: -0.01, ..default() };
        app.insert_gizmo_config(TerrainGizmos, config).add_systems(
            PostUpdate,
            draw.after(TerrainSystems::Draw)
                .in_set(Turn::Ground)
                .before(bevy::gizmos::GizmoMeshSystems),
        );
    }
}

fn draw(
    mut gizmos: Gizmos<TerrainGizmos>,
    terrains: Query<(&Built, &Placement)>,
    mut contacts: MessageReader<TerrainContact>,
) {
    if !gizmos.config.enabled {
        return contacts.clear();
    }
    for (built, placement) in &terrains {
        let surface = &built.0.read().surface;
        for tile in surface.tracks.live() {
            let outline =
                [IVec2::ZERO, IVec2::X, IVec2::ONE, IVec2::Y, IVec2::ZERO].map(|corner| {
                    let at = ((tile.at + corner) * TILE).as_vec2() * surface.cell;
                    placement.to_world * Vec3::new(at.x, surface.base.height(at), at.y)
                });
            gizmos.linestrip(outline, if tile.restless.is_empty() { SKY_400 } else { AMBER_400 });
        }
        for block in surface.earth.awake_blocks() {
            let corners = [
                block.min,
                block.min.with_x(block.max.x),
                block.max,
                block.max.with_x(block.min.x),
                block.min,
            ];
            let outline = corners
                .map(|it| surface.earth.place(it))
                .map(|it| Vec3::new(it.x, surface.height(it), it.y));
            gizmos.linestrip(outline.map(|it| placement.to_world * it), RED_500);
        }
    }
    for contact in contacts.read() {
        let length = 0.25 * ops::ln_1p(contact.impulse);
        gizmos.arrow(contact.point, contact.point + contact.normal * length, RED_500);
    }
}
