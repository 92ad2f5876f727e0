//! Records what is heard, with no device.

use bevy::{platform::cell::SyncCell, prelude::*};

use crate::sound::{
    Microphone, SAMPLE_RATE, SoundClip,
    diagnostics::Tally,
    mixer::{cue::Cue, offline::OfflineMixer, resample::Quality},
    propagation::Stage,
};

/// The mixer stays this many seconds behind the game, which finds a collision a step late.
const LAG: f64 = 0.1;
const LONGEST_SECONDS: usize = 1800;

/// Records sound as 48 kHz stereo, from the frame in which it is inserted.
///
/// On a [`Microphone`]'s entity it records that microphone alone, and on any other the whole output.
/// It follows the game's clock, so it needs no device and works at any speed. It holds half an hour.
#[derive(Component, Default)]
pub struct SoundTape {
    mixer: Option<SyncCell<OfflineMixer>>,
    frames: Vec<[f32; 2]>,
    /// The time up to which it has cues.
    end: f64,
}

impl SoundTape {
    /// Takes all that it has recorded, up to the last frame. It goes on recording, but has had to
    /// guess a little at what comes next.
    pub fn take(&mut self) -> SoundClip {
        self.render(self.end);
        self.take_settled()
    }

    /// Takes all but the last tenth of a second. Call this one to stream the sound frame by frame.
    pub fn take_settled(&mut self) -> SoundClip {
        SoundClip::stereo(&std::mem::take(&mut self.frames))
    }

    fn render(&mut self, time: f64) {
        const MOST: usize = LONGEST_SECONDS * SAMPLE_RATE as usize;
        if let Some(mixer) = &mut self.mixer {
            mixer.get().render(time, &mut self.frames);
        }
        if self.frames.len() > MOST {
            warn_once!(
                "a SoundTape is full after half an hour, and keeps no more until it is taken"
            );
            self.frames.truncate(MOST);
        }
    }
}

/// Whether a recorder on `entity` takes `cue`.
pub fn is_for(cue: &Cue, entity: Entity, is_microphone: bool) -> bool {
    !is_microphone || !matches!(cue, Cue::Open(path) if path.microphone != Some(entity))
}

pub fn prepare(mut tapes: Query<(Entity, &mut SoundTape, Has<Microphone>)>, stage: Res<Stage>) {
    for (entity, mut tape, is_microphone) in tapes.iter_mut().filter(|it| it.1.mixer.is_none()) {
        let mut mixer = OfflineMixer::new(stage.frame.start, Quality::Live);
        stage
            .catch_up()
            .filter(|it| is_for(it, entity, is_microphone))
            .for_each(|it| mixer.take(&it));
        tape.mixer = Some(SyncCell::new(mixer));
    }
}

pub fn deliver(
    mut tapes: Query<(Entity, &mut SoundTape, Has<Microphone>)>,
    stage: Res<Stage>,
    tally: Res<Tally>,
) {
    let _lap = tally.mixing.run();
    for (entity, mut tape, is_microphone) in &mut tapes {
        let Some(mixer) = tape.mixer.as_mut().map(SyncCell::get) else { continue };
        stage
            .cues
            .iter()
            .filter(|it| is_for(it, entity, is_microphone))
            .for_each(|it| mixer.take(it));
        tape.end = stage.now();
        tape.render(stage.now() - LAG);
    }
}
