//! Reads WAV files.
//!
//! `hound`, which writes ours, misreads or refuses several kinds that common tools write: 24 bits in
//! 32, 64-bit floats, chunks of odd length, and the open-ended lengths of a file written to a pipe.

pub struct Wav {
    pub samples: Vec<f32>,
    pub channels: u16,
    pub sample_rate: u32,
}

const INTEGERS: u16 = 1;
const FLOATS: u16 = 3;
const EXTENSIBLE: u16 = 0xFFFE;
/// A length from here up means that the writer did not know it.
const UNKNOWN_LENGTH: usize = 0x7FFF_0000;

pub fn read(bytes: &[u8]) -> Result<Wav, &'static str> {
    let (Some(b"RIFF" | b"RF64"), Some(b"WAVE")) = (bytes.first_chunk(), bytes.get(8..12)) else {
        return Err("it does not begin like one");
    };
    let (mut rest, mut format) = (&bytes[12..], None);
    while let Some((&[a, b, c, d, ref length @ ..], body)) = rest.split_first_chunk::<8>() {
        let length = u32::from_le_bytes(*length) as usize;
        match &[a, b, c, d] {
            b"fmt " => format = body.get(..length),
            b"data" => {
                let is_open_ended =
                    length >= UNKNOWN_LENGTH || length == 0 && !starts_with_chunk(body);
                let data = if is_open_ended { Some(body) } else { body.get(..length) };
                return decode(format.ok_or("it has no format")?, data.ok_or("it is cut short")?);
            }
            _ => {}
        }
        rest = body.get(length.saturating_add(length % 2)..).unwrap_or_default();
    }
    Err("it has no samples")
}

fn starts_with_chunk(bytes: &[u8]) -> bool {
    bytes
        .first_chunk::<4>()
        .is_some_and(|name| name.iter().all(|it| it.is_ascii_alphanumeric() || *it == b' '))
}

fn decode(format: &[u8], data: &[u8]) -> Result<Wav, &'static str> {
    let word = |at: usize| {
        format
            .get(at..)
            .and_then(<[u8]>::first_chunk)
            .map(|it| u16::from_le_bytes(*it))
            .ok_or("its format is cut short")
    };
    let kind = if word(0)? == EXTENSIBLE { word(24)? } else { word(0)? };
    let (channels, frame) = (word(2)?, usize::from(word(12)?));
    let sample_rate = u32::from(word(4)?) | u32::from(word(6)?) << 16;
    let width = frame.checked_div(channels.into()).filter(|it| it * usize::from(channels) == frame);
    let sample: fn(&[u8]) -> f32 = match (kind, width) {
        (INTEGERS, Some(1)) => |it| (f32::from(it[0]) - 128.0) / 128.0,
        // However few of its bits are used, they are the highest.
        (INTEGERS, Some(2..=4)) => |it| i32::from_le_bytes(highest(it)) as f32 / -(i32::MIN as f32),
        (FLOATS, Some(4)) => |it| f32::from_le_bytes(highest(it)),
        (FLOATS, Some(8)) => |it| f64::from_le_bytes(highest(it)) as f32,
        _ => return Err("its samples are neither plain integers nor floats"),
    };
    let samples = data[..data.len() / frame * frame]
        .chunks_exact(frame / usize::from(channels))
        .map(sample)
        .collect();
    Ok(Wav { samples, channels, sample_rate })
}

fn highest<const N: usize>(bytes: &[u8]) -> [u8; N] {
    let mut all = [0; N];
    all[N - bytes.len()..].copy_from_slice(bytes);
    all
}
