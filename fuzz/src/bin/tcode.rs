//! A texture program. What is read is sampled, and must give numbers.

#![no_main]

use bevy::math::vec2;
use bevy_loam::texture::{SurfacePoint, TextureProgram};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| match TextureProgram::from_bytes(bytes, "a.tcode") {
    Ok(program) => {
        let sample = program.sample(&SurfacePoint::at(vec2(0.3, 0.7)));
        let text = format!("{sample:?}");
        assert!(!text.contains("NaN") && !text.contains(": inf"), "{text}");
    }
    Err(error) => _ = error.to_string(),
});
