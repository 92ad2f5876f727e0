//! Height maps from PNG and RAW files.

use std::{io::Cursor, sync::Arc};

use bevy::{
    asset::{AssetLoader, LoadContext, io::Reader},
    prelude::*,
};
use serde::{Deserialize, Serialize};

use crate::reading;

const PNG_SIGNATURE: &[u8] = b"\x89PNG";
const MAX_FILE_BYTES: usize = 600 << 20;

/// A grid of 16-bit levels, where 0 is the lowest ground and 65535 the full height.
///
/// Rows run from −z to +z, and each from −x to +x: the picture seen from above with −z at the top.
/// Load one from a `.png`, `.r16` or `.raw` file.
#[derive(Asset, TypePath, Debug, Clone)]
pub struct HeightMap {
    size: UVec2,
    levels: Arc<[u16]>,
}

/// Why a height map was refused.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum HeightMapError {
    /// A side is too short or too long.
    #[error("a height map needs 2 to {max} samples a side, not {0} × {1}", max = HeightMap::MAX_SIDE)]
    Size(usize, usize),
    /// The samples do not fill whole rows.
    #[error("{samples} samples do not make whole rows of {width}")]
    #[non_exhaustive]
    Rows {
        /// How many samples there are.
        samples: usize,
        /// The length of a row.
        width: usize,
    },
    /// A RAW file has no header, so only a square one gives its own size.
    #[error("{0} samples do not make a square: give the RAW file's `width`")]
    NotSquare(usize),
    /// A RAW file ends in half a sample.
    #[error("a 16-bit RAW file cannot be {0} bytes long")]
    OddLength(usize),
    /// The PNG decoder's own message.
    #[error("cannot read the PNG: {0}")]
    Png(String),
}

/// How to read a RAW height map, which has no header. These are also the asset loader's settings.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct RawFormat {
    /// Samples in a row. `None` means that the map is square.
    pub width: Option<usize>,
    /// `None` picks the order that gives the smoother ground, and little-endian on a tie.
    pub byte_order: Option<ByteOrder>,
}

impl RawFormat {
    /// Sets [`width`](Self::width).
    pub fn with_width(self, width: usize) -> Self {
        Self { width: Some(width), ..self }
    }

    /// Sets [`byte_order`](Self::byte_order).
    pub fn with_byte_order(self, byte_order: ByteOrder) -> Self {
        Self { byte_order: Some(byte_order), ..self }
    }
}

/// The order of the two bytes of a sample.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum ByteOrder {
    /// Low byte first, which terrain tools call "Windows" or "PC".
    LittleEndian,
    /// High byte first, which terrain tools call "Mac".
    BigEndian,
}

impl HeightMap {
    /// The most samples along a side.
    pub const MAX_SIDE: usize = 8193;

    /// A map from its levels, in rows of `width`.
    pub fn new(width: usize, levels: impl Into<Arc<[u16]>>) -> Result<Self, HeightMapError> {
        let levels = levels.into();
        let samples = levels.len();
        if width == 0 || samples % width != 0 {
            return Err(HeightMapError::Rows { samples, width });
        }
        let size = checked_size(width, samples / width)?;
        Ok(Self { size, levels })
    }

    /// Decodes a PNG of any bit depth. Of a colour picture it takes the red channel.
    pub fn from_png(bytes: &[u8]) -> Result<Self, HeightMapError> {
        let broken = |error: png::DecodingError| HeightMapError::Png(error.to_string());
        let mut decoder = png::Decoder::new(Cursor::new(bytes));
        decoder.set_transformations(png::Transformations::EXPAND);
        let mut reader = decoder.read_info().map_err(broken)?;
        let (width, height) = reader.info().size();
        checked_size(width as usize, height as usize)?;
        let mut pixels = vec![0; reader.output_buffer_size().unwrap_or_default()];
        let frame = reader.next_frame(&mut pixels).map_err(broken)?;
        let channel_bytes = 1 + usize::from(frame.bit_depth == png::BitDepth::Sixteen);
        // Repeating a lone byte stretches 255 to 65535.
        let levels: Vec<_> = pixels[..frame.buffer_size()]
            .chunks_exact(channel_bytes * frame.color_type.samples())
            .map(|pixel| u16::from_be_bytes([pixel[0], pixel[channel_bytes - 1]]))
            .collect();
        Self::new(frame.width as usize, levels)
    }

    /// Decodes headerless 16-bit samples.
    pub fn from_raw(bytes: &[u8], format: RawFormat) -> Result<Self, HeightMapError> {
        let (samples, []) = bytes.as_chunks::<2>() else {
            return Err(HeightMapError::OddLength(bytes.len()));
        };
        let side = samples.len().isqrt();
        let width = format
            .width
            .or((side * side == samples.len()).then_some(side))
            .ok_or(HeightMapError::NotSquare(samples.len()))?;
        checked_size(width, samples.len() / width.max(1))?;
        let big_endian = match format.byte_order {
            Some(order) => order == ByteOrder::BigEndian,
            None => looks_big_endian(samples),
        };
        let level = if big_endian { u16::from_be_bytes } else { u16::from_le_bytes };
        Self::new(width, samples.iter().copied().map(level).collect::<Vec<_>>())
    }

    /// The number of samples along x and along z.
    pub fn size(&self) -> UVec2 {
        self.size
    }

    /// The levels, row by row.
    pub fn levels(&self) -> &[u16] {
        &self.levels
    }
}

impl PartialEq for HeightMap {
    fn eq(&self, other: &Self) -> bool {
        self.size == other.size
            && (Arc::ptr_eq(&self.levels, &other.levels) || self.levels == other.levels)
    }
}

fn checked_size(width: usize, height: usize) -> Result<UVec2, HeightMapError> {
    let sides = 2..=HeightMap::MAX_SIDE;
    if sides.contains(&width) && sides.contains(&height) {
        Ok(UVec2::new(width as u32, height as u32))
    } else {
        Err(HeightMapError::Size(width, height))
    }
}

#[derive(Default, TypePath)]
pub(super) struct HeightMapLoader;

impl AssetLoader for HeightMapLoader {
    type Asset = HeightMap;
    type Settings = RawFormat;
    type Error = BevyError;

    async fn load(
        &self,
        reader: &mut dyn Reader,
        format: &RawFormat,
        context: &mut LoadContext<'_>,
    ) -> Result<HeightMap, BevyError> {
        let bytes = reading::from_asset(reader, MAX_FILE_BYTES).await?;
        let extension = context.path().path().extension().unwrap_or_default();
        if bytes.starts_with(PNG_SIGNATURE) || extension.eq_ignore_ascii_case("png") {
            Ok(HeightMap::from_png(&bytes)?)
        } else {
            Ok(HeightMap::from_raw(&bytes, *format)?)
        }
    }

    // Plain `.png` stays with Bevy's image loader. A `Handle<HeightMap>` finds this one by type.
    fn extensions(&self) -> &[&str] {
        &["height.png", "r16", "raw"]
    }
}

/// The wrong byte order makes noise of the ground. If one byte of every sample is the same, it only
/// makes the ground flatter, so then the order with the greater range is the right one.
fn looks_big_endian(samples: &[[u8; 2]]) -> bool {
    let [little, big] = [u16::from_le_bytes, u16::from_be_bytes].map(|level| {
        let levels = samples.iter().copied().map(level);
        let range = levels.clone().max().unwrap_or(0) - levels.min().unwrap_or(0);
        let steps = samples.windows(2).map(|it| f64::from(level(it[0]).abs_diff(level(it[1]))));
        (steps.sum::<f64>() / f64::from(range.max(1)), range)
    });
    if (big.0 - little.0).abs() <= 1e-6 * little.0 { big.1 > little.1 } else { big.0 < little.0 }
}
