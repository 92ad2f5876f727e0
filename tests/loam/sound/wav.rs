//! WAV files as other programs write them.

use bevy::prelude::default;
use bevy_loam::sound::SoundClip;
use proptest::prelude::*;

const VALUES: [f64; 4] = [0.0, 0.5, -0.25, -1.0];

/// Stereo at 44.1 kHz. `extra` follows the sixteen bytes that every format has.
fn wav(
    kind: u16,
    width: u16,
    bits: u16,
    extra: &[u8],
    before_data: &[u8],
    length: Option<u32>,
) -> Vec<u8> {
    let is_float = kind == 3;
    let data: Vec<u8> = (VALUES.into_iter())
        .flat_map(|it| match width {
            8 => it.to_le_bytes().to_vec(),
            4 if is_float => (it as f32).to_le_bytes().to_vec(),
            1 => vec![(128.0 + 128.0 * it) as u8],
            _ => ((it * 2_f64.powi(31)) as i32).to_le_bytes()[4 - usize::from(width)..].to_vec(),
        })
        .collect();
    let words = [kind, 2, 44_100, 0, 0, 0, 2 * width, bits].map(u16::to_le_bytes);
    let lengths =
        [16 + extra.len() as u32, length.unwrap_or(data.len() as u32)].map(u32::to_le_bytes);
    [
        b"RIFF\0\0\0\0WAVEfmt ",
        &lengths[0][..],
        words.as_flattened(),
        extra,
        before_data,
        b"data",
        &lengths[1],
        &data,
    ]
    .concat()
}

#[test]
fn every_common_layout_gives_the_same_samples() {
    let extensible = [&[22, 0, 24, 0, 3, 0, 0, 0, 1, 0][..], &[0; 14]].concat();
    for (name, bytes) in [
        ("8 bits", wav(1, 1, 8, &[], &[], None)),
        ("20 bits in 24", wav(1, 3, 20, &[], &[], None)),
        ("24 bits in 32", wav(0xFFFE, 4, 32, &extensible, &[], None)),
        ("a longer format", wav(1, 4, 32, &[0, 0], &[], None)),
        ("floats", wav(3, 4, 32, &[], &[], None)),
        ("doubles", wav(3, 8, 64, &[], &[], None)),
        ("an odd chunk", wav(1, 2, 16, &[], b"LIST\x03\0\0\0abc\0", None)),
        ("from a pipe", wav(1, 2, 16, &[], &[], Some(u32::MAX))),
        ("never closed", wav(1, 2, 16, &[], &[], Some(0))),
    ] {
        assert_eq!(
            SoundClip::from_wav(&bytes),
            SoundClip::new(VALUES.map(|it| it as f32), 2, 44_100),
            "{name}"
        );
    }
    let refusal = |bytes: Vec<u8>| SoundClip::from_wav(&bytes).unwrap_err().to_string();
    assert!(refusal(wav(1, 2, 16, &[], &[], Some(100))).contains("cut short"));
    assert!(refusal(wav(85, 2, 16, &[], &[], None)).contains("neither"));
}

proptest! {
    #![proptest_config(ProptestConfig { failure_persistence: None, rng_seed: proptest::test_runner::RngSeed::Fixed(3), cases: 5000, ..default() })]

    #[test]
    fn a_damaged_file_is_read_or_refused(damage in prop::collection::vec((0..52_usize, prop_oneof![0..9_u8, any::<u8>()]), 1..4), length in 0..120_usize) {
        let mut bytes = wav(1, 2, 16, &[], &[], None);
        damage.into_iter().for_each(|(at, byte)| bytes[at] = byte);
        bytes.truncate(length);
        prop_assert!(SoundClip::from_wav(&bytes).map_or(true, |it| it.samples().len() <= 8));
    }
}
