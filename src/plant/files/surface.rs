//! Surfaces of bicubic Bézier patches: `.s`.

use bevy::math::{DMat3, DVec3, Rect, Vec3};

use super::{eat_label, expect_label};
use crate::plant::{
    language::{cursor::Cursor, source::Outcome},
    limits,
};

/// Its points are offsets along the turtle's left, heading and up.
#[derive(Debug, Clone)]
pub struct Surface {
    pub patches: Vec<SurfacePatch>,
    /// Around their points, seen along the turtle's up.
    pub bounds: Rect,
    pub end: DVec3,
    /// Quads along the rows and across them.
    pub divisions: [u8; 2],
    pub texture: Option<u16>,
    /// Whether patches name neighbours, with which they share normals.
    pub is_joined: bool,
}

#[derive(Debug, Clone)]
pub struct SurfacePatch {
    /// Row by row.
    pub points: [Vec3; 16],
    /// Of the top and the bottom. Zero is the turtle's.
    pub colors: [f32; 2],
}

pub fn divisions(count: f64) -> u8 {
    count.clamp(1.0, 10.0) as u8
}

fn labelled(cursor: &mut Cursor, label: &str) -> Outcome<f64> {
    expect_label(cursor, label)?;
    cursor.number()
}

fn vector(cursor: &mut Cursor, label: &str) -> Outcome<DVec3> {
    expect_label(cursor, label)?;
    Ok(DVec3::new(labelled(cursor, "X")?, labelled(cursor, "Y")?, labelled(cursor, "Z")?))
}

impl Surface {
    pub fn read(cursor: &mut Cursor, size_in_view: f64) -> Outcome<Self> {
        cursor.spans_lines = true;
        while cursor.optional_number().is_some() {}
        let mut counts = [5.0; 2];
        if eat_label(cursor, "PRECISION") {
            counts = [labelled(cursor, "S")?, labelled(cursor, "T")?];
        }
        let (contact, end) = (vector(cursor, "CONTACT POINT")?, vector(cursor, "END POINT")?);
        let heading = vector(cursor, "HEADING")?.normalize_or_zero();
        let left = heading.cross(vector(cursor, "UP")?.normalize_or_zero());
        let (place, size) = (cursor.place(), labelled(cursor, "SIZE")?);
        if size == 0.0 {
            return place.refuse("the size cannot be 0");
        }
        let frame = DMat3::from_cols(left, heading, left.cross(heading)) * (size_in_view / size);
        let (mut patches, mut is_joined) = (Vec::new(), false);
        while patches.is_empty() || cursor.peek().is_some() {
            if patches.len() >= limits::POINTS {
                return cursor
                    .place()
                    .refuse(format!("there may be {} patches at most", limits::POINTS));
            }
            cursor.skip_space();
            let _name = cursor.line();
            let mut colors = [0.0; 2];
            for (color, label) in colors.iter_mut().zip(["TOP COLOR", "BOTTOM COLOR"]) {
                (*color, _) = (labelled(cursor, label)? as f32, labelled(cursor, "DIFFUSE")?);
            }
            for side in ["AL", "A", "AR", "L", "R", "BL", "B", "BR"] {
                expect_label(cursor, side)?;
                is_joined |= cursor.word() != "~";
            }
            let mut points = [Vec3::ZERO; 16];
            for point in &mut points {
                let written = DVec3::new(cursor.number()?, cursor.number()?, cursor.number()?);
                *point = (frame * (written - contact)).as_vec3();
            }
            patches.push(SurfacePatch { points, colors });
        }
        let (end, divisions) = (frame * (end - contact), counts.map(divisions));
        let points = patches.iter().flat_map(|it| it.points);
        let bounds = points.fold(Rect::EMPTY, |all, it| all.union_point(it.truncate()));
        Ok(Self { patches, bounds, end, divisions, texture: None, is_joined })
    }
}
