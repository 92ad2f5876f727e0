//! Cubic B-splines, and walking them by length.

use bevy::math::{DVec2, DVec3};

/// With uniform knots, which do not reach the end points. `share` runs from 0 to 1.
pub fn uniform(points: &[DVec3], is_closed: bool, share: f64) -> DVec3 {
    let pieces = if is_closed { points.len() } else { points.len() - 3 };
    let along = share * pieces as f64;
    let piece = (along as usize).min(pieces - 1);
    let (t, s) = (along - piece as f64, 1.0 - along + piece as f64);
    let weights =
        [s * s * s, 4.0 + t * t * (3.0 * t - 6.0), 4.0 + s * s * (3.0 * s - 6.0), t * t * t];
    (0..4).map(|it| points[(piece + it) % points.len()] * weights[it] / 6.0).sum()
}

/// With its end knots repeated, so that it runs from the first point to the last. By de Boor.
pub fn clamped(points: &[DVec2], share: f64) -> DVec2 {
    let degree = 3.min(points.len() - 1);
    let pieces = points.len() - degree;
    let along = share * pieces as f64;
    let piece = (along as usize).min(pieces - 1);
    let knot = |index: usize| index.saturating_sub(degree).min(pieces) as f64;
    let mut blends = [DVec2::ZERO; 4];
    blends[..=degree].copy_from_slice(&points[piece..=piece + degree]);
    for round in 1..=degree {
        for at in (round..=degree).rev() {
            let (low, high) = (knot(piece + at), knot(piece + at + 1 + degree - round));
            blends[at] = blends[at - 1].lerp(blends[at], (along - low) / (high - low));
        }
    }
    blends[degree]
}

/// A uniform spline, measured along chords.
#[derive(Debug, Clone)]
pub struct Measured {
    points: Vec<DVec3>,
    is_closed: bool,
    /// From the start to each sample.
    lengths: Vec<f64>,
}

impl Measured {
    pub fn new(points: Vec<DVec3>, is_closed: bool, samples: usize) -> Self {
        let at = |index: usize| uniform(&points, is_closed, index as f64 / (samples - 1) as f64);
        let mut lengths = vec![0.0];
        for index in 1..samples {
            lengths.push(lengths[index - 1] + at(index).distance(at(index - 1)));
        }
        Self { points, is_closed, lengths }
    }

    pub fn length(&self) -> f64 {
        self.lengths[self.lengths.len() - 1]
    }

    pub fn at(&self, share_of_length: f64) -> DVec3 {
        let (length, last) =
            (share_of_length.clamp(0.0, 1.0) * self.length(), self.lengths.len() - 1);
        let after = self.lengths.partition_point(|it| *it < length).clamp(1, last);
        let (low, high) = (self.lengths[after - 1], self.lengths[after]);
        let within = if high > low { (length - low) / (high - low) } else { 0.0 };
        uniform(&self.points, self.is_closed, ((after - 1) as f64 + within) / last as f64)
    }
}
