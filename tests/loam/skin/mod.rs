//! Organic skins.

mod outputs;
mod packing;
mod surfaces;

use bevy::prelude::*;
use bevy_loam::skin::{Arrangement, Cell, Skin, SkinDomain, Tessellation};

pub const ARRANGEMENTS: [Arrangement; 2] = [Arrangement::Hexagonal, Arrangement::Rectangular];

pub fn skin(arrangement: Arrangement, cell_size: f32, change: impl FnOnce(&mut Skin)) -> Skin {
    let mut skin = Skin::default().with_cell_size(cell_size);
    skin.arrangement = arrangement;
    change(&mut skin);
    skin
}

pub fn on_tile(skin: &Skin) -> Tessellation {
    skin.tessellate(&SkinDomain::tile(skin.tile_size).unwrap()).unwrap()
}

pub fn sides(cell: &Cell) -> impl Iterator<Item = (Vec3, Vec3)> {
    cell.corners().zip(cell.corners().cycle().skip(1))
}

/// Of the fan about its centre. A part that is turned over counts against it.
pub fn area(cell: &Cell) -> f32 {
    let fan = sides(cell).map(|(a, b)| 0.5 * (a - cell.center()).cross(b - cell.center()));
    fan.map(|it| it.length().copysign(it.dot(cell.normal()))).sum()
}

/// Seen from +z.
pub fn contains(outline: impl Iterator<Item = (Vec3, Vec3)>, at: Vec2) -> bool {
    outline
        .filter(|(a, b)| {
            (a.y > at.y) != (b.y > at.y) && at.x < a.x.lerp(b.x, (at.y - a.y) / (b.y - a.y))
        })
        .count()
        % 2
        == 1
}
