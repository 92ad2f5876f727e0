//! Settles a whole height map.

use bevy::math::{IVec2, Vec2};

use super::{Bed, Slippage};
use crate::{
    setting::{InvalidSetting, check},
    terrain::{
        Ground, SlopeStrength, Soil, Terrain,
        ground::grid::{Area, TICKS_PER_METRE, Ticks},
    },
};

/// The map is scaled so that its posts are this far apart, in metres, since only the end matters.
const SPACING: f32 = 0.05;
const MAX_PASSES: f32 = 2e6;
const MAX_SIDE: f32 = 8192.0;
/// From the lowest post to the highest, in cells.
const MAX_RELIEF: f32 = 50_000.0;
/// The drag is the usual one after this many passes. Small slopes settle early, and need much drag so
/// as not to overshoot. Large ones need less, and would be slow with more.
const BRAKED_PASSES: f32 = 900.0;

/// Lets every slope of a height map slip until it is at rest, within closed borders, and keeps its volume.
///
/// `heights` are in metres, in rows of `width` that are `cell` metres apart. Now and then, `progress`
/// is told the share of the map that is still moving.
///
/// ```
/// # use bevy_loam::{prelude::*, terrain::{SlopeStrength, slump}};
/// let mut cliff = [3.0, 3.0, 3.0, 0.0, 0.0, 0.0];
/// slump(&mut cliff, 6, 1.0, SlopeStrength::of(&Soil::dry_sand(), 9.81), |_| ())?;
/// assert!(cliff[2] - cliff[3] < 0.65);
/// # Ok::<(), bevy_loam::InvalidSetting>(())
/// ```
pub fn slump(
    heights: &mut [f32],
    width: usize,
    cell: f32,
    strength: SlopeStrength,
    mut progress: impl FnMut(f32),
) -> Result<(), InvalidSetting> {
    strength.validate()?;
    check("cell", cell, 1e-4..=1e4)?;
    check("width", width as f32, 1.0..=MAX_SIDE)?;
    check("the number of rows", (heights.len() / width) as f32, 1.0..=MAX_SIDE)?;
    check("the heights after the last whole row", (heights.len() % width) as f32, 0.0..=0.0)?;
    heights.iter().try_for_each(|it| check("a height", *it, -1e6..=1e6))?;
    let lowest = heights.iter().copied().fold(f32::MAX, f32::min);
    let relief = (heights.iter().copied().fold(lowest, f32::max) - lowest) / cell;
    check("the relief, in cells", relief, 0.0..=MAX_RELIEF)?;

    let plain = Terrain::flat(Vec2::ONE).with_cell_size(SPACING);
    let Ground { mut surface, .. } =
        Ground::new(&plain, Soil::default()).expect("a square metre of sand is valid");
    // A model of a slope stands as the slope does if its soil is heavier by the scale.
    let soil = &mut surface.soils.soils[0];
    (soil.strength.cohesion, soil.strength.friction_angle) =
        (strength.cohesion, strength.friction_angle);
    (soil.density, soil.slip.swell) = (strength.unit_weight / 9.81 * cell / SPACING, 0.0);
    let (earth, bed) =
        (&mut surface.earth, Bed { base: &surface.base, soils: &surface.soils, gravity: 9.81 });
    let whole = Area::new(IVec2::ZERO, IVec2::new(width as i32, (heights.len() / width) as i32));
    let scale = f64::from(SPACING * TICKS_PER_METRE) / f64::from(cell);
    let ticks = |height: f32| ((f64::from(height) - f64::from(lowest)) * scale).round() as Ticks;
    earth.extent = whole;
    earth.edit(bed, whole, |at, post| post.firm = ticks(heights[whole.index(at)]));

    let mut slippage = Slippage::default();
    while !earth.is_at_rest() {
        check("the steps that it takes to settle", earth.passes as f32, 0.0..=MAX_PASSES)?;
        slippage.flow.braking = (BRAKED_PASSES / earth.passes as f32).clamp(0.1, 2.5);
        (0..60).for_each(|_| slippage.pass(earth, bed, usize::MAX));
        progress(earth.awake.len() as f32 / whole.tiles().len() as f32);
    }
    for (at, height) in whole.points().zip(heights) {
        *height = (f64::from(*height)
            + f64::from(earth.post(bed, at).height() - ticks(*height)) / scale)
            as f32;
    }
    Ok(())
}
