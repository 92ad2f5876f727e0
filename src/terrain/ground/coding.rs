//! Squeezes 32 × 32 numbers into bytes, for saves and deltas.
//!
//! Each is stored as its difference from the plane through three earlier neighbours, and a zero is
//! followed by the count of those that come straight after it.

use serde::{Deserialize, Serialize};

use super::grid::{SIDE, TILE_COLUMNS};
use crate::envelope::{SaveError, require};

/// It is empty if all are zero.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct CodedPlane(Vec<u8>);

/// The differences along each row of the differences between rows.
fn misses(values: &[i32; TILE_COLUMNS]) -> [i32; TILE_COLUMNS] {
    let mut rises = *values;
    rises[SIDE..].iter_mut().zip(values).for_each(|(own, above)| *own = own.wrapping_sub(*above));
    let mut misses = rises;
    misses[1..].iter_mut().zip(&rises).for_each(|(own, left)| *own = own.wrapping_sub(*left));
    (0..TILE_COLUMNS).step_by(SIDE).for_each(|first| misses[first] = rises[first]);
    misses
}

/// Undoes [`misses`].
fn add_up(misses: &mut [i32; TILE_COLUMNS]) {
    let mut above = [0_i32; SIDE];
    for row in misses.as_chunks_mut::<SIDE>().0 {
        let mut rise = 0_i32;
        for (own, above) in row.iter().zip(&mut above) {
            rise = rise.wrapping_add(*own);
            *above = above.wrapping_add(rise);
        }
        *row = above;
    }
}

impl CodedPlane {
    pub fn new(values: &[i32; TILE_COLUMNS]) -> Self {
        let misses = misses(values);
        let used = misses.iter().rposition(|it| *it != 0).map_or(0, |it| it + 1);
        // A number takes five bytes at most, and a zero with its count takes three.
        let (mut bytes, mut length) = ([0; 5 * TILE_COLUMNS], 0);
        let mut put = |number: i32| {
            length += postcard::to_slice(&number, &mut bytes[length..]).map_or(0, |it| it.len())
        };
        for run in misses[..used].chunk_by(|a, b| (*a, *b) == (0, 0)) {
            put(run[0]);
            if run[0] == 0 {
                put(run.len() as i32 - 1);
            }
        }
        Self(bytes[..length].to_vec())
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    /// No number may be further than `limit` from zero.
    pub fn decode(&self, limit: i32) -> Result<[i32; TILE_COLUMNS], SaveError> {
        const FAULT: &str = "a plane of heights is malformed";
        let (mut values, mut index, mut rest) = ([0; TILE_COLUMNS], 0_usize, &self.0[..]);
        let take = |bytes| {
            postcard::take_from_bytes::<i32>(bytes).map_err(|_| SaveError::Corrupted(FAULT))
        };
        while !rest.is_empty() {
            require(index < TILE_COLUMNS, FAULT)?;
            (values[index], rest) = take(rest)?;
            if values[index] == 0 {
                let more;
                (more, rest) = take(rest)?;
                index += (more as usize).min(TILE_COLUMNS);
            }
            index += 1;
        }
        if self.is_zero() {
            return Ok(values);
        }
        add_up(&mut values);
        let farthest = values.iter().fold(0, |most, it| it.unsigned_abs().max(most));
        require(farthest <= limit.unsigned_abs(), "a height is out of range")?;
        Ok(values)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn coding_loses_nothing(
            marks in prop::collection::vec((0..TILE_COLUMNS, 1..40_usize, -i32::MAX..i32::MAX), 0..60),
        ) {
            let mut plane = [0; TILE_COLUMNS];
            for (start, length, value) in marks {
                plane[start..TILE_COLUMNS.min(start + length)].fill(value);
            }
            prop_assert_eq!(CodedPlane::new(&plane).decode(i32::MAX).unwrap(), plane);
        }
    }
}
