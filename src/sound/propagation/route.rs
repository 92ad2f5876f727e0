//! The gain and delay of one path (section 5.1).
//!
//! The paper keys a path by the time of sending, which would need the microphone's future. Here it
//! is keyed by the time of arrival, which needs only the source's past.

use bevy::math::DVec3;

use super::{
    SoundPattern,
    echo::bounce,
    trail::{Pose, Trail},
};
use crate::sound::{
    Falloff, Microphone, Reflector, SoundSettings,
    mixer::cue::{Ear, Key},
};

/// Nearer than this, in metres, a sound grows no louder.
const REFERENCE_DISTANCE: f64 = 1.0;
/// A sound this near, in metres, has begun to come from all round.
const NEARNESS: f64 = 0.05;
/// The variance of the Gaussian that a metre of air is, in square seconds. From 4 kHz up it fits
/// ISO 9613-1 at 20 °C and 50% humidity. Lower down, where little is lost, it takes too little.
const AIR_BLUR: f32 = 1.07e-11;
/// The step over which rates of change are measured, in seconds.
const INSTANT: f64 = 1e-5;

pub struct Route<'a> {
    pub settings: &'a SoundSettings,
    pub source: (&'a Trail, SoundPattern),
    pub microphone: (&'a Trail, &'a Microphone),
    pub reflector: Option<(&'a Trail, &'a Reflector)>,
}

/// The path of the sound that arrives at one time.
pub struct Arrival {
    pub delays: [f64; 2],
    pub gains: [f64; 2],
    /// Where it was sent from, where it bounced if it did, and where it was heard.
    pub from: DVec3,
    pub via: Option<DVec3>,
    pub to: DVec3,
}

impl SoundSettings {
    /// The gain of a path that is `distance` long.
    pub(in crate::sound) fn spreading(&self, distance: f64) -> f64 {
        let pressure = REFERENCE_DISTANCE / distance.max(REFERENCE_DISTANCE);
        match self.falloff {
            Falloff::Inverse => pressure,
            Falloff::InverseSquare => pressure * pressure,
        }
    }
}

impl Route<'_> {
    /// `guess` is a delay near the true one.
    pub fn key(&self, time: f64, guess: f64) -> (Key, Arrival) {
        let now = self.arrival(time, guess);
        let before = self.arrival(time - INSTANT, now.delays[0].midpoint(now.delays[1]));
        let rate = |now: f64, before: f64| Some(((now - before) / INSTANT) as f32);
        let ears = [0, 1].map(|side| Ear {
            delay: now.delays[side],
            gain: now.gains[side] as f32,
            delay_rate: rate(now.delays[side], before.delays[side]),
            gain_rate: rate(now.gains[side], before.gains[side]),
        });
        let distance = now.delays[0].midpoint(now.delays[1]) as f32 * self.settings.speed_of_sound;
        (Key { time, ears, blur: AIR_BLUR * self.settings.air_absorption * distance }, now)
    }

    fn arrival(&self, time: f64, guess: f64) -> Arrival {
        let speed = f64::from(self.settings.speed_of_sound);
        let (listener, wall) =
            (self.microphone.0.at(time).0, self.reflector.map(|it| (it.1, it.0.at(time).0)));
        let (mut delay, mut rounds) = (guess, 0);
        // Newton's method, for the moment at which the source was as far off as sound has come since.
        let (source, echo, outward, closing, length) = loop {
            let (source, velocity) = self.source.0.at(time - delay);
            let echo = wall.map(|(reflector, wall)| {
                bounce(reflector, &wall, source.position, listener.position)
            });
            let next = echo.as_ref().map_or(listener.position, |it| it.point);
            let (outward, length) = (next - source.position, next.distance(listener.position));
            let length = length + outward.length();
            let closing = (speed - velocity.dot(outward.normalize_or_zero())).max(0.05 * speed);
            let error = (length - speed * delay) / closing;
            (delay, rounds) = ((delay + error).max(0.0), rounds + 1);
            if error.abs() < 1e-10 || rounds == 8 {
                break (source, echo, outward, closing, length);
            }
        };

        let via = echo.as_ref().map(|it| it.point);
        let last = via.unwrap_or(source.position);
        let shared =
            echo.map_or(1.0, |it| it.gain) * self.source.1.gain(facing(source.forward, outward));
        let ears = [0, 1].map(|side| {
            let (place, gain) = self.microphone.1.ear(side, &listener, last - listener.position);
            let further = last.distance(place) - last.distance(listener.position);
            (
                (delay + further / closing).max(0.0),
                shared * gain * self.settings.spreading(length + further),
            )
        });
        Arrival {
            delays: ears.map(|it| it.0),
            gains: ears.map(|it| it.1),
            from: source.position,
            via,
            to: listener.position,
        }
    }
}

/// The cosine between a unit `axis` and `offset`, which goes to zero as the offset does.
fn facing(axis: DVec3, offset: DVec3) -> f64 {
    axis.dot(offset) / (offset.length_squared() + NEARNESS * NEARNESS).sqrt()
}

impl Microphone {
    /// Its gain for a sound `distance` away, in the direction that it hears best.
    pub(super) fn reach(&self, settings: &SoundSettings, distance: f64) -> f32 {
        self.channel_gain(0).max(self.channel_gain(1)) * settings.spreading(distance) as f32
    }

    /// Where the left or the right ear is, and its gain for a sound from `toward`.
    fn ear(&self, side: usize, pose: &Pose, toward: DVec3) -> (DVec3, f64) {
        let outward = pose.right * [-1.0, 1.0][side];
        let patterns = self.pattern.gain(facing(pose.forward, toward))
            * self.ear_pattern.gain(facing(outward, toward));
        (
            pose.position + outward * f64::from(self.ear_spacing) / 2.0,
            patterns * f64::from(self.channel_gain(side)),
        )
    }
}
