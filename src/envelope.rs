//! The wrapping of saves and deltas: a header with a version and a checksum, and a deflated body.

use std::io;

use bevy::math::Vec3;
use serde::{Serialize, de::DeserializeOwned};

/// Of the formats that this build writes.
const VERSION: u16 = 1;
const HEADER_BYTES: usize = 18;
/// The part of the header that comes before the checksum.
const CHECKED_BYTES: usize = 14;
const MAX_BODY_BYTES: usize = 512 << 20;
/// Deflate adds a little to what it cannot shrink.
pub(crate) const MAX_SEALED_BYTES: usize = MAX_BODY_BYTES + (1 << 20);
/// A body is at most this many times what is stored, and a little more, so that a small file cannot
/// take much memory. One that deflates further is padded.
const MAX_RATIO: usize = 16;
const FREE_BYTES: usize = 1 << 16;
/// Higher levels take several times as long, for a few percent.
const DEFLATE_LEVEL: u8 = 3;

/// Why a world or a terrain's delta could not be written or read. Nothing has been changed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SaveError {
    /// The file could not be read or written.
    #[error("{0}")]
    Io(#[from] io::Error),
    /// The bytes are something else.
    #[error("it is not a {0} of bevy_loam")]
    Unrecognized(&'static str),
    /// A later release wrote it.
    #[error("its format is version {0}, which is newer than this build's {VERSION}")]
    Newer(u16),
    /// Its end is missing.
    #[error("it is truncated, after {0} bytes")]
    Truncated(usize),
    /// Its checksum is wrong, or it holds something impossible.
    #[error("it is corrupted: {0}")]
    Corrupted(&'static str),
    /// It is past a limit.
    #[error("it is too large: {0}")]
    TooLarge(&'static str),
    /// It is of another level, or of a terrain that is not there.
    #[error("it does not fit this world: {0}")]
    Mismatch(String),
    /// A delta has been lost, repeated or overtaken.
    #[error("it is delta {found}, but the terrain needs delta {expected} or a whole one")]
    #[non_exhaustive]
    OutOfOrder {
        /// The number of the one that the terrain is waiting for.
        expected: u64,
        /// Its own.
        found: u64,
    },
}

/// Fails as corrupted, because of `fault`, unless `is_sound`.
pub(crate) fn require(is_sound: bool, fault: &'static str) -> Result<(), SaveError> {
    if is_sound { Ok(()) } else { Err(SaveError::Corrupted(fault)) }
}

/// Whether a saved place or velocity is one that the simulation can work with. False for NaN.
pub(crate) fn is_tame(vector: impl Into<Vec3>) -> bool {
    vector.into().abs().cmplt(Vec3::splat(1e9)).all()
}

/// One kind of contents.
pub(crate) struct Envelope {
    magic: [u8; 4],
    name: &'static str,
}

impl Envelope {
    pub const SAVE: Self = Self { magic: *b"LOAM", name: "save" };
    pub const DELTA: Self = Self { magic: *b"LOAd", name: "terrain delta" };
    const TOO_LARGE: SaveError = SaveError::TooLarge("it may hold 512 MiB before compression");

    pub fn seal(&self, contents: &impl Serialize) -> Result<Vec<u8>, SaveError> {
        let body = postcard::to_allocvec(contents).map_err(io::Error::other)?;
        if body.len() > MAX_BODY_BYTES {
            return Err(Self::TOO_LARGE);
        }
        let mut stored = miniz_oxide::deflate::compress_to_vec(&body, DEFLATE_LEVEL);
        stored.resize(stored.len().max(least_stored(body.len())), 0);
        let lengths = [body.len(), stored.len()].map(|it| (it as u32).to_le_bytes());
        let header = [&self.magic[..], &VERSION.to_le_bytes(), lengths.as_flattened()].concat();
        Ok([&header[..], &checksum(&header, &stored).to_le_bytes(), &stored].concat())
    }

    pub fn open<T: DeserializeOwned>(&self, bytes: &[u8]) -> Result<T, SaveError> {
        if !bytes.iter().zip(self.magic).all(|(own, wanted)| *own == wanted) {
            return Err(SaveError::Unrecognized(self.name));
        }
        let truncated = || SaveError::Truncated(bytes.len());
        let (header, stored) = bytes.split_first_chunk::<HEADER_BYTES>().ok_or_else(truncated)?;
        let word = |at: usize| u32::from_le_bytes(std::array::from_fn(|it| header[at + it]));
        let (version, length) = (u16::from_le_bytes([header[4], header[5]]), word(6) as usize);
        if version > VERSION {
            return Err(SaveError::Newer(version));
        } else if stored.len() < word(10) as usize {
            return Err(truncated());
        }
        let is_intact = checksum(&header[..CHECKED_BYTES], stored) == word(CHECKED_BYTES);
        require(is_intact && version > 0, "the checksum is wrong")?;
        if length > MAX_BODY_BYTES {
            return Err(Self::TOO_LARGE);
        }
        require(stored.len() >= least_stored(length), "the body is too long for the file")?;
        let body = miniz_oxide::inflate::decompress_to_vec_with_limit(stored, length);
        let body = body.map_err(|_| SaveError::Corrupted("the body cannot be inflated"))?;
        match postcard::take_from_bytes(&body) {
            Ok((contents, [])) if body.len() == length => Ok(contents),
            _ => Err(SaveError::Corrupted("the body is not in the format")),
        }
    }
}

fn least_stored(body: usize) -> usize {
    body.saturating_sub(FREE_BYTES).div_ceil(MAX_RATIO)
}

fn checksum(header: &[u8], stored: &[u8]) -> u32 {
    let mut hasher = crc32fast::Hasher::new();
    hasher.update(header);
    hasher.update(stored);
    hasher.finalize()
}

/// Writes a description as RON inside a save, so that the format outlives new fields.
pub(crate) mod as_ron {
    use serde::{Deserialize, Deserializer, Serialize, Serializer, de, ser};

    pub fn serialize<S: Serializer>(value: &impl Serialize, to: S) -> Result<S::Ok, S::Error> {
        ron::to_string(value).map_err(ser::Error::custom)?.serialize(to)
    }

    pub fn deserialize<'de, T: de::DeserializeOwned, D: Deserializer<'de>>(
        from: D,
    ) -> Result<T, D::Error> {
        ron::from_str(&String::deserialize(from)?).map_err(de::Error::custom)
    }
}
