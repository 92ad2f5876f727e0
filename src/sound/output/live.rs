//! The mixer as a kira sound, on the audio thread.

use std::{
    ops::Range,
    sync::{
        Arc,
        atomic::{AtomicBool, AtomicU32, AtomicU64, AtomicUsize, Ordering::Relaxed},
    },
};

use bevy::platform::time::Instant;
use kira::{
    Frame,
    info::Info,
    sound::{Sound, SoundData},
};
use rtrb::{Consumer, Producer, RingBuffer};

use super::pacer::Pacer;
use crate::sound::mixer::{BLOCK, Mixer, Order, Spent, cue::Change, resample::Quality};

const WAITING_MESSAGES: usize = 32_768;
/// The share of the way to silence and back that each sample goes, as the game pauses.
const PAUSE_STEP: f32 = 1.0 / 256.0;

pub enum Message {
    /// The orders that follow belong to this frame of the game.
    Frame(Range<f64>),
    Order(Order),
    Clear,
}

/// What the two threads tell each other outside the queues.
#[derive(Default)]
pub struct Gauges {
    /// The bits of the game's speed, which is zero while it is paused.
    pub speed: AtomicU32,
    pub is_closed: AtomicBool,
    pub voices: AtomicUsize,
    pub nanoseconds: AtomicU64,
}

/// The game's end.
pub struct Feed {
    pub messages: Producer<Message>,
    pub spent: Consumer<Spent>,
    pub gauges: Arc<Gauges>,
}

pub struct LiveSound {
    mixer: Mixer,
    pacer: Pacer,
    messages: Consumer<Message>,
    spent: Producer<Spent>,
    gauges: Arc<Gauges>,
    /// The last speed above zero, and how far the sound is from having faded for a pause.
    speed: f32,
    presence: f32,
    block: [[f32; 2]; BLOCK],
    played: usize,
}

pub fn connect() -> (Feed, LiveSound) {
    Quality::Live.prepare();
    let ((sender, messages), (spent, receiver)) =
        (RingBuffer::new(WAITING_MESSAGES), RingBuffer::new(2 * WAITING_MESSAGES));
    let gauges = Arc::new(Gauges::default());
    let feed = Feed { messages: sender, spent: receiver, gauges: gauges.clone() };
    let (mixer, pacer) = (Mixer::new(0.0, Quality::Live), Pacer::default());
    (
        feed,
        LiveSound {
            mixer,
            pacer,
            messages,
            spent,
            gauges,
            speed: 1.0,
            presence: 1.0,
            block: [[0.0; 2]; _],
            played: BLOCK,
        },
    )
}

impl LiveSound {
    fn take_messages(&mut self) {
        let Self { mixer, pacer, messages, spent, speed, .. } = self;
        // Only those that are here already, so that a game that races ahead cannot hold this up.
        for _ in 0..messages.slots() {
            match messages.pop() {
                Ok(Message::Frame(frame)) => pacer.admit(frame, mixer.now(), (*speed).into()),
                Ok(Message::Order(mut order)) => {
                    if let Order::Change(Change::Key { key, .. }) = &mut order {
                        let rates = key
                            .ears
                            .iter_mut()
                            .flat_map(|it| [&mut it.delay_rate, &mut it.gain_rate]);
                        rates.flatten().for_each(|rate| *rate *= pacer.rate_factor());
                    }
                    mixer
                        .take(order, |time| pacer.retime(time))
                        .into_iter()
                        .for_each(|it| _ = spent.push(it));
                }
                Ok(Message::Clear) => mixer.clear(|it| _ = spent.push(it)),
                Err(_) => break,
            }
        }
    }

    /// `seconds` are those between two of the device's frames.
    fn fill(&mut self, out: &mut [Frame], seconds: f64) {
        for frame in out {
            if self.played == BLOCK {
                self.render_block(seconds);
            }
            *frame = Frame::new(self.block[self.played][0], self.block[self.played][1]);
            self.played += 1;
        }
    }

    /// Some devices ask for a few frames at a time, and mixing so few would cost far more.
    fn render_block(&mut self, seconds: f64) {
        let started = Instant::now();
        let speed = f32::from_bits(self.gauges.speed.load(Relaxed));
        self.speed = if speed > 0.0 { speed } else { self.speed };
        self.take_messages();
        if speed > 0.0 || self.presence > 0.0 {
            let step = seconds * f64::from(self.speed);
            self.mixer.render(&mut self.block, step, |it| _ = self.spent.push(it));
        }
        for frame in &mut self.block {
            self.presence = (self.presence + if speed > 0.0 { PAUSE_STEP } else { -PAUSE_STEP })
                .clamp(0.0, 1.0);
            *frame = frame.map(|it| it * self.presence);
        }
        self.played = 0;
        self.gauges.voices.store(self.mixer.voices(), Relaxed);
        self.gauges.nanoseconds.fetch_add(started.elapsed().as_nanos() as u64, Relaxed);
    }
}

impl Sound for LiveSound {
    fn process(&mut self, out: &mut [Frame], seconds: f64, _: &Info) {
        self.fill(out, seconds);
    }

    fn finished(&self) -> bool {
        self.gauges.is_closed.load(Relaxed)
    }
}

impl SoundData for LiveSound {
    type Error = std::convert::Infallible;
    type Handle = ();

    fn into_sound(self) -> Result<(Box<dyn Sound>, ()), Self::Error> {
        Ok((Box::new(self), ()))
    }
}

#[cfg(test)]
mod tests {
    use bevy::math::Vec3;

    use super::*;
    use crate::sound::{
        Prototype,
        mixer::cue::{Cue, Ear, Ids, Key, PathStart, VoiceStart},
        synthesis::{Control, granular::Grains},
    };

    #[test]
    fn the_audio_thread_neither_allocates_nor_frees() {
        let ((mut feed, mut sound), mut ids) = (connect(), Ids::default());
        feed.gauges.speed.store(1_f32.to_bits(), Relaxed);
        let key = |time, delay| Key {
            time,
            ears: [Ear { delay, gain: 1.0, ..Ear::default() }; 2],
            blur: 1e-9,
        };
        let presets = ["siren", "bee", "air", "friction", "stick_slip", "squelch", "glass_shell"];
        for prototype in
            presets.into_iter().filter_map(Prototype::preset).chain([Prototype::ground()])
        {
            let (voice, path) = (ids.voice(), ids.path());
            let control =
                Control::Grains(Grains { mix: Vec3::ONE, burst: 1.0, ..Grains::default() });
            let start = [
                Cue::Start(VoiceStart {
                    id: voice,
                    prototype,
                    time: 0.0,
                    skip: 0.0,
                    gain: 1.0,
                    seed: 0,
                    is_in_scene: true,
                }),
                Cue::Remember { voice, samples: 20_000 },
                Cue::Open(PathStart {
                    id: path,
                    voice,
                    microphone: None,
                    fade_in: None,
                    first: key(0.0, 0.2),
                    rest: Vec::new(),
                }),
                Cue::Change(Change::Stop { voice, time: 0.5 }),
            ];
            // More of each than there is room for.
            let changes = (1..300).map(f64::from).flat_map(|it| {
                [
                    Change::Key { path, key: key(it / 1000.0, 0.2 - it / 2000.0) },
                    Change::Control { voice, time: it / 1000.0, control: control.clone() },
                ]
            });
            for cue in start.into_iter().chain(changes.map(Cue::Change)) {
                assert!(feed.messages.push(Message::Order(Order::from(&cue))).is_ok());
            }
        }
        sound.pacer.admit(0.0..0.016, 0.0, 1.0);
        let mut frames = vec![Frame::ZERO; 48_000];
        let memory = allocation_counter::measure(|| {
            frames.chunks_mut(512).for_each(|it| sound.fill(it, 1.0 / 48e3))
        });
        assert_eq!((memory.count_total, memory.count_current), (0, 0));
        assert!(frames.iter().any(|it| it.left > 0.5));
        assert_eq!((feed.spent.slots(), sound.mixer.voices()), (3 * 8, 0));
    }
}
