//! What rolls or slides over spoil makes it firm again.

use bevy::math::Vec3Swizzles;

use super::{Bed, Earth};
use crate::terrain::ground::{
    grid::{Area, tile_of, to_ticks},
    imprint::Print,
    tile::Plane,
    tracks::Tracks,
};

/// The thickness that is packed in a metre of travel, over the depth of the print, which stands for
/// the pressure.
const RATE: f32 = 4.0;
const DEEPEST_PRINT: f32 = 0.05;

impl Earth {
    pub fn pack(&mut self, bed: Bed, tracks: &Tracks, print: &Print) {
        let amount =
            to_ticks(RATE * print.depth.min(DEEPEST_PRINT) * print.travel.xz().length().min(1.0));
        let (shift, footprint) = (self.shift, print.footprint);
        let posts = Area {
            min: ((footprint.min - 1) >> shift) + 1,
            max: ((footprint.max - 1) >> shift) + 1,
        };
        if amount <= 0
            || posts.is_empty()
            || self.block(tile_of(posts.centre().as_ivec2())).is_none()
        {
            return;
        }
        self.edit(bed, posts, |at, post| {
            if post.spoil > 0 && tracks.square(Plane::Cover, at << shift)[0] != 0 {
                let packed = amount.min(post.spoil);
                (post.firm, post.spoil) = (post.firm + packed, post.spoil - packed);
            }
        });
    }
}
