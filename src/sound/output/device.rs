//! A stream of our own on the sound device, beside the game's.

use std::sync::atomic::Ordering::Relaxed;

use bevy::prelude::*;
use kira::{AudioManager, AudioManagerSettings};

use super::{
    channel::SharedChannel,
    live::{self, Feed, Message},
};
use crate::sound::{
    Microphone, ScriptPlayer, SoundOutput,
    diagnostics::Tally,
    mixer::{Order, cue::Cue},
    propagation::Stage,
};

/// A faster game still sounds this fast, and its events are crowded together.
const FASTEST_GAME: f32 = 4.0;

/// It is not `Send` on every platform.
#[derive(Default)]
pub struct Device {
    /// What was last set up.
    output: Option<SoundOutput>,
    stream: Option<Stream>,
}

struct Stream {
    feed: Feed,
    /// It has missed cues, and gets none until it has been caught up.
    is_behind: bool,
    _manager: AudioManager,
}

impl Stream {
    fn open() -> Result<Self, String> {
        let mut manager = AudioManager::new(AudioManagerSettings::default())
            .map_err(|it: kira::backend::cpal::Error| it.to_string())?;
        let (feed, sound) = live::connect();
        manager.play(sound).map_err(|it| it.to_string())?;
        Ok(Self { feed, is_behind: true, _manager: manager })
    }

    /// A device that has stopped asking fills the queue, and then nothing more is kept for it.
    fn send(&mut self, message: impl FnOnce() -> Message) {
        self.is_behind = self.is_behind || self.feed.messages.push(message()).is_err();
    }

    fn send_cue(&mut self, cue: &Cue) {
        self.send(|| Message::Order(Order::from(cue)));
    }
}

impl Drop for Stream {
    fn drop(&mut self) {
        self.feed.gauges.is_closed.store(true, Relaxed);
    }
}

type IsAudible = Or<(With<Microphone>, With<ScriptPlayer>)>;

/// Opens the device as late as it can: a server never does, and the game's own stream comes first.
pub fn prepare(
    mut device: NonSendMut<Device>,
    mut channel: ResMut<SharedChannel>,
    (stage, time, tally): (Res<Stage>, Res<Time<Virtual>>, Res<Tally>),
    audible: Query<(), IsAudible>,
) {
    let wanted = stage.settings.output;
    if device.output != Some(wanted) && (device.output.is_some() || !audible.is_empty()) {
        *device = Device { output: Some(wanted), stream: None };
        match wanted {
            SoundOutput::Device => match Stream::open() {
                Ok(stream) => {
                    device.stream = Some(stream);
                    channel.close();
                }
                Err(reason) => channel.open(Some(reason)),
            },
            SoundOutput::Channel => channel.open(None),
            SoundOutput::Off => channel.close(),
        }
    }
    let Some(stream) = &mut device.stream else { return };
    while stream.feed.spent.pop().is_ok() {}
    let gauges = &stream.feed.gauges;
    gauges.speed.store(time.effective_speed().min(FASTEST_GAME).to_bits(), Relaxed);
    tally.device_voices.store(gauges.voices.load(Relaxed), Relaxed);
    tally.mixing.add_nanoseconds(gauges.nanoseconds.swap(0, Relaxed));
    if stage.frame.is_empty() {
        return;
    }
    let queue = &stream.feed.messages;
    let is_ready = stream.is_behind && queue.slots() == queue.buffer().capacity();
    stream.is_behind &= !is_ready;
    stream.send(|| Message::Frame(stage.frame.clone()));
    if is_ready {
        stream.send(|| Message::Clear);
        stage.catch_up().for_each(|cue| stream.send_cue(&cue));
    }
}

pub fn deliver(mut device: NonSendMut<Device>, stage: Res<Stage>) {
    if let Some(stream) = &mut device.stream {
        stage.cues.iter().for_each(|cue| stream.send_cue(cue));
    }
}
