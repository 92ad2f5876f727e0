//! The forces between cells: Itoh, Miyata and Shimada 2003, "Close cell packing".

use std::f32::consts::{FRAC_1_SQRT_2, SQRT_2};

use bevy::math::Vec2;

/// How far a round cell reaches, and a square one with its corners, in stable distances.
pub const ROUND_REACH: f32 = 1.5;
pub const SQUARE_REACH: f32 = 2.5 * FRAC_1_SQRT_2;

/// At `w` stable distances, in units of k₀/l₀. It is positive where it repels.
#[inline]
pub fn law(w: f32) -> f32 {
    if w < ROUND_REACH { w * w * (1.25 * w - 2.375) + 1.125 } else { 0.0 }
}

/// What the four small fields at the corners of a unit square do to a cell at `place`.
#[inline]
pub fn of_corners(place: Vec2) -> Vec2 {
    let push = |corner: Vec2| {
        let (offset, distance) = (place - corner, place.distance(corner).max(1e-6));
        offset * (law(distance * SQRT_2) / distance)
    };
    let sum = push(Vec2::new(0.5, 0.5))
        + push(Vec2::new(-0.5, 0.5))
        + push(Vec2::new(0.5, -0.5))
        + push(Vec2::new(-0.5, -0.5));
    // Their stable distance is 1/√2, and the law goes as its inverse.
    (SQRT_2 - 1.0) * SQRT_2 * sum
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_law_has_the_papers_values_and_slopes() {
        let slope = |w: f32| (law(w + 1e-2) - law(w - 1e-2)) / 2e-2;
        assert_eq!([law(0.0), law(1.0), law(1.5), law(2.0)], [9.0 / 8.0, 0.0, 0.0, 0.0]);
        assert!(
            law(1.499).abs() < 2e-3 && slope(0.0).abs() < 1e-3 && (slope(1.0) + 1.0).abs() < 1e-3
        );
        assert!(law(0.5) > 0.0 && law(1.25) < 0.0);
    }

    #[test]
    fn corners_hold_a_neighbour_square_on() {
        assert!(of_corners(Vec2::X).length() < 1e-6 && of_corners(Vec2::ONE).length() < 1e-6);
        assert!(
            of_corners(Vec2::new(1.0, 0.1)).y < 0.0 && of_corners(Vec2::new(-0.1, -1.0)).x > 0.0
        );
    }
}
