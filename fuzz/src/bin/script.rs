//! A sound script and its WAV file, with a zero byte between them. A short one is mixed, and must not clip.

#![no_main]

use bevy_loam::sound::SoundScript;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut parts = bytes.splitn(2, |it| *it == 0);
    let [text, wav] = [(); 2].map(|()| parts.next().unwrap_or_default());
    match SoundScript::from_bytes(text, "a.sounds", |_| Ok(wav.to_vec())) {
        Ok(script) if script.seconds() < 0.3 && script.thread_count() < 5 => {
            assert!(script.render().unwrap().samples().iter().all(|it| it.abs() <= 1.0));
        }
        Ok(_) => {}
        Err(error) => _ = error.to_string(),
    }
});
