//! Lossless compression of a tile at rest, which can still be read column by column.
//!
//! Each block of 8 × 8 columns keeps its smallest value, and the rest as differences in just as
//! many bits as the largest needs. An untouched block needs none.

use super::grid::{SIDE, TILE_COLUMNS};

pub(crate) const BLOCK: usize = 8;
const BLOCKS_A_SIDE: usize = SIDE / BLOCK;
pub(crate) const BLOCKS: usize = BLOCKS_A_SIDE * BLOCKS_A_SIDE;

#[derive(Clone, Copy, Default)]
struct Block {
    least: i32,
    first_word: u16,
    bits: u8,
}

#[derive(Clone)]
pub(crate) struct PackedPlane {
    blocks: [Block; BLOCKS],
    words: Box<[u64]>,
}

#[inline(always)]
fn corner_of(block: usize) -> usize {
    (block / BLOCKS_A_SIDE * SIDE + block % BLOCKS_A_SIDE) * BLOCK
}

/// The values of one block, row by row.
#[inline(always)]
pub(crate) fn block_of(plane: &[i32; TILE_COLUMNS], block: usize) -> [i32; BLOCK * BLOCK] {
    let (corner, mut values) = (corner_of(block), [0; BLOCK * BLOCK]);
    for (z, row) in values.chunks_exact_mut(BLOCK).enumerate() {
        row.copy_from_slice(&plane[corner + z * SIDE..][..BLOCK]);
    }
    values
}

impl PackedPlane {
    #[inline(always)]
    pub fn new(plane: &[i32; TILE_COLUMNS]) -> Self {
        let mut blocks = [Block::default(); BLOCKS];
        let mut words = [0_u64; TILE_COLUMNS / 2];
        let mut used = 0;
        for (index, block) in blocks.iter_mut().enumerate() {
            let values = block_of(plane, index);
            let least = values.iter().copied().fold(i32::MAX, i32::min);
            let most = values.iter().copied().fold(i32::MIN, i32::max);
            let bits = u32::BITS - most.abs_diff(least).leading_zeros();
            *block = Block { least, first_word: used as u16, bits: bits as u8 };
            if bits == 0 {
                continue;
            }
            // 64 values of n bits fill exactly n words.
            let (mut pending, mut pending_bits) = (0_u128, 0);
            for value in values {
                pending |= u128::from(value.abs_diff(least)) << pending_bits;
                pending_bits += bits;
                if pending_bits >= u64::BITS {
                    words[used] = pending as u64;
                    used += 1;
                    pending >>= u64::BITS;
                    pending_bits -= u64::BITS;
                }
            }
        }
        Self { blocks, words: words[..used].into() }
    }

    /// Fills `values` from consecutive columns of one row, starting at `index`.
    #[inline]
    pub fn read(&self, index: usize, mut values: &mut [i32]) {
        let (z, mut x) = (index / SIDE, index % SIDE);
        while !values.is_empty() {
            let (run, rest) = values.split_at_mut((BLOCK - x % BLOCK).min(values.len()));
            let block = self.blocks[z / BLOCK * BLOCKS_A_SIDE + x / BLOCK];
            let bits = usize::from(block.bits);
            if bits == 0 {
                run.fill(block.least);
            } else {
                let words = &self.words[usize::from(block.first_word)..];
                for (place, value) in (z % BLOCK * BLOCK + x % BLOCK..).zip(run.iter_mut()) {
                    let (word, shift) = (place * bits / 64, place * bits % 64);
                    let next = words.get(word + 1).copied().unwrap_or_default();
                    let both = u128::from(next) << 64 | u128::from(words[word]);
                    let difference = (both >> shift) as u64 & ((1 << bits) - 1);
                    *value = block.least.wrapping_add(difference as i32);
                }
            }
            x += run.len();
            values = rest;
        }
    }

    pub fn unpack(&self) -> [i32; TILE_COLUMNS] {
        let mut values = [0; TILE_COLUMNS];
        for (index, block) in self.blocks.iter().enumerate() {
            let (bits, mut words) =
                (u32::from(block.bits), self.words[usize::from(block.first_word)..].iter());
            let (mut pending, mut pending_bits) = (0_u128, 0);
            for row in values[corner_of(index)..].chunks_mut(SIDE).take(BLOCK) {
                if bits == 0 {
                    row[..BLOCK].fill(block.least);
                    continue;
                }
                for value in &mut row[..BLOCK] {
                    if pending_bits < bits {
                        pending |=
                            u128::from(words.next().copied().unwrap_or_default()) << pending_bits;
                        pending_bits += u64::BITS;
                    }
                    *value = block.least.wrapping_add((pending as u64 & ((1 << bits) - 1)) as i32);
                    (pending, pending_bits) = (pending >> bits, pending_bits - bits);
                }
            }
        }
        values
    }

    pub fn is_zero(&self) -> bool {
        self.words.is_empty() && self.blocks.iter().all(|block| block.least == 0)
    }

    pub fn heap_bytes(&self) -> usize {
        size_of_val(&*self.words)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn packing_loses_nothing(
            values in prop::collection::vec(any::<i32>(), TILE_COLUMNS),
            dropped_bits in 0..32_u32,
            start in 0..SIDE,
        ) {
            let plane = std::array::from_fn(|index| values[index] >> dropped_bits);
            let packed = PackedPlane::new(&plane);
            prop_assert_eq!(packed.unpack(), plane);
            for row in (0..TILE_COLUMNS).step_by(SIDE) {
                let mut read = vec![0; SIDE - start];
                packed.read(row + start, &mut read);
                prop_assert_eq!(&read, &plane[row + start..row + SIDE]);
            }
        }
    }
}
