//! Cross-sections of generalized cylinders, and curves that expressions read: both are `.con`.

use bevy::math::{DVec3, Vec2};

pub use super::spline::Measured as Curve;
use super::{read_count, read_keys, read_points};
use crate::plant::{
    language::{cursor::Cursor, source::Outcome},
    limits,
};

const SAMPLES: usize = 512;

#[derive(Debug, Clone)]
pub struct Contour {
    /// Equally far apart, with the first again at the end of a closed one.
    points: Vec<Vec2>,
    pub is_closed: bool,
}

fn read_spline(lines: &mut Cursor) -> Outcome<(Vec<DVec3>, bool)> {
    let (mut rows, mut is_closed) = (None, false);
    read_keys(lines, |key, line| {
        match key {
            "points" => rows = Some(read_count(line)?),
            "type" => is_closed = line.sees("c"),
            _ => {}
        }
        Ok(())
    })?;
    let lines_left = lines.rest().split(|it| *it == b'\n').filter(|it| !it.trim_ascii().is_empty());
    let rows = rows.unwrap_or_else(|| lines_left.count().min(limits::POINTS));
    let points = read_points(lines, rows, if is_closed { 3 } else { 4 })?;
    Ok((points.into_iter().map(DVec3::from).collect(), is_closed))
}

pub fn read_curve(lines: &mut Cursor, samples: usize) -> Outcome<Curve> {
    let (points, is_closed) = read_spline(lines)?;
    Ok(Curve::new(points, is_closed, if samples > 1 { samples } else { 100 }))
}

impl Contour {
    pub fn read(lines: &mut Cursor) -> Outcome<Self> {
        let (points, is_closed) = read_spline(lines)?;
        let curve = Curve::new(points, is_closed, SAMPLES);
        let at = |index: usize| curve.at(index as f64 / SAMPLES as f64).truncate().as_vec2();
        let mut points: Vec<_> = (0..=SAMPLES).map(at).collect();
        if is_closed {
            points.pop();
            let bearing = |index: &usize| points[*index].normalize_or_zero().x;
            let first = (0..SAMPLES).max_by(|a, b| bearing(a).total_cmp(&bearing(b)));
            points.rotate_left(first.unwrap_or(0));
            points.push(points[0]);
        }
        Ok(Self { points, is_closed })
    }

    pub fn circle() -> Self {
        let at = |index: usize| {
            Vec2::from_angle(std::f32::consts::TAU * (index % SAMPLES) as f32 / SAMPLES as f32)
        };
        Self { points: (0..=SAMPLES).map(at).collect(), is_closed: true }
    }

    /// A flat strip across the turtle's left.
    pub fn ribbon() -> Self {
        let at = |index: usize| Vec2::new(0.0, 2.0 * index as f32 / SAMPLES as f32 - 1.0);
        Self { points: (0..=SAMPLES).map(at).collect(), is_closed: false }
    }

    /// `share` of the way along.
    pub fn point(&self, share: f32) -> Vec2 {
        let along = share * SAMPLES as f32;
        let index = (along as usize).min(SAMPLES - 1);
        self.points[index].lerp(self.points[index + 1], along - index as f32)
    }

    /// Of the chord that runs `reach` to either side.
    pub fn normal(&self, share: f32, reach: f32) -> Vec2 {
        let wrap = |it: f32| if self.is_closed { it.rem_euclid(1.0) } else { it.clamp(0.0, 1.0) };
        -(self.point(wrap(share + reach)) - self.point(wrap(share - reach)))
            .perp()
            .normalize_or(Vec2::Y)
    }
}
