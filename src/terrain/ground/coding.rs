//! Squeezes 32 × 32 numbers into bytes, for saves and deltas.
//!
//! Each is stored as its difference from the plane through three earlier neighbours, and a zero is
//! followed by the count of those that come straight after it.

use serde::{Deserialize, Serialize};

use super::grid::{TILE, TILE_COLUMNS};
use crate::envelope::{SaveError, require};

const SIDE: usize = TILE as usize;

/// It is empty if all are zero.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct CodedPlane(Vec<u8>);

fn predict(values: &[i32; TILE_COLUMNS], index: usize) -> i32 {
    let back = |steps: usize, is_there: bool| if is_there { values[index - steps] } else { 0 };
    let (has_left, has_above) = (!index.is_multiple_of(SIDE), index >= SIDE);
    back(1, has_left)
        .wrapping_add(back(SIDE, has_above))
        .wrapping_sub(back(SIDE + 1, has_left && has_above))
}

impl CodedPlane {
    pub fn new(values: &[i32; TILE_COLUMNS]) -> Self {
        let misses: [i32; TILE_COLUMNS] =
            std::array::from_fn(|it| values[it].wrapping_sub(predict(values, it)));
        let used = misses.iter().rposition(|it| *it != 0).map_or(0, |it| it + 1);
        let (mut bytes, mut buffer) = (Vec::new(), [0; 5]);
        let mut put = |number: i32| {
            bytes.extend_from_slice(postcard::to_slice(&number, &mut buffer).unwrap_or_default());
        };
        for run in misses[..used].chunk_by(|a, b| (*a, *b) == (0, 0)) {
            put(run[0]);
            if run[0] == 0 {
                put(run.len() as i32 - 1);
            }
        }
        Self(bytes)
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
        for index in 0..if self.is_zero() { 0 } else { TILE_COLUMNS } {
            values[index] = values[index].wrapping_add(predict(&values, index));
        }
        require(values.iter().all(|it| (-limit..=limit).contains(it)), "a height is out of range")?;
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
