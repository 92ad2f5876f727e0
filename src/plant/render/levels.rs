//! Where each plant stands, and the distances at which it loses detail.

use bevy::{camera::visibility::VisibilityRange, prelude::*};

use super::{parts::Dressed, slots::Slots};
use crate::{
    plant::scene::diagnostics::Tally,
    setting::{Fault, check},
};

/// Where each level of detail ends, in metres, for a plant of 1 m. They go as the root of its size.
const LEVEL_ENDS: [f32; 3] = [9.0, 26.0, 400.0];
/// Levels dissolve into each other over this share of the distance.
const FADE: f32 = 0.15;

/// How all plants are drawn.
#[derive(Resource, Reflect, Debug, Clone, PartialEq)]
#[reflect(Resource, Default)]
#[non_exhaustive]
pub struct PlantSettings {
    /// Multiplies the distances at which plants lose detail.
    pub detail: f32,
}

impl Default for PlantSettings {
    fn default() -> Self {
        Self { detail: 1.0 }
    }
}

fn range(level: usize, world_size: f32, detail: f32) -> VisibilityRange {
    // Bevy keeps a table of the different ranges, so sizes are rounded.
    let scale = ops::exp2((4.0 * ops::log2(world_size.max(0.05) * detail * detail)).round() / 8.0);
    let margin = |level: usize| LEVEL_ENDS[level] * scale * (1.0 - FADE)..LEVEL_ENDS[level] * scale;
    VisibilityRange {
        start_margin: level.checked_sub(1).map_or(0.0..0.0, margin),
        end_margin: margin(level),
        use_aabb: false,
    }
}

type Moved = Or<(Changed<GlobalTransform>, Changed<Dressed>)>;

/// Tells the shaders where each plant stands, and sets the distances of its levels by its size.
pub fn place(
    (mut slots, settings, tally): (ResMut<Slots>, Res<PlantSettings>, Res<Tally>),
    moved: Query<(&GlobalTransform, &Dressed), Moved>,
    all: Query<(&GlobalTransform, &Dressed)>,
    mut ranges: Query<&mut VisibilityRange>,
    mut fault: Local<Fault>,
) {
    let _lap = tally.drawing.run();
    let is_valid =
        fault.passes("the PlantSettings", None, check("detail", settings.detail, 1e-3..=1e3));
    for (transform, dressed) in
        moved.iter().chain(settings.is_changed().then(|| all.iter()).into_iter().flatten())
    {
        let (slot, upward) = (slots.edit(dressed.slot), transform.affine().y_axis);
        if slot.lot < 0.0 {
            slot.lot = transform.translation().dot(vec3(4.71, 0.0, 8.13)).rem_euclid(1.0);
        }
        (slot.root, slot.upward) = (transform.translation().into(), upward.into());
        for (part, piece) in dressed.parts.iter().zip(&dressed.stage.pieces) {
            let range = range(
                piece.detail as usize,
                dressed.stage.size * upward.length(),
                if is_valid { settings.detail } else { 1.0 },
            );
            ranges.get_mut(*part).into_iter().for_each(|mut it| _ = it.set_if_neq(range.clone()));
        }
    }
}
