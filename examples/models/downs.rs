//! Level ground, with hills to hide its edge.

use bevy::prelude::*;
use bevy_loam::prelude::*;

pub fn terrain() -> Terrain {
    let height = |at: Vec2| {
        let swell = 1.5 + ops::sin(at.x / 37.0 + ops::sin(at.y / 41.0)) * ops::cos(at.y / 59.0);
        swell * 5.0 * SmoothStepCurve.sample_clamped((at.length() - 60.0) / 170.0)
    };
    Terrain::from_fn(Vec2::splat(600.0), height).with_base_spacing(4.0)
}
