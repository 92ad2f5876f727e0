//! One way from a voice to the output, as a queue of keys.

use std::collections::VecDeque;

use super::{
    cue::{Key, PathStart, VoiceId},
    leg::{Leg, Scratch, Span},
    voice::Voice,
};

const WAITING_KEYS: usize = 128;

pub struct Path {
    pub voice: VoiceId,
    pub fade_in: f64,
    pub fade_out: f64,
    /// The last key that has passed.
    from: Key,
    keys: VecDeque<Key>,
}

impl Path {
    pub fn new(start: &PathStart) -> Self {
        let mut keys =
            VecDeque::with_capacity(if start.rest.is_empty() { WAITING_KEYS } else { 0 });
        keys.extend(&start.rest);
        let fade_in = start.fade_in.unwrap_or(f64::NEG_INFINITY);
        Self { voice: start.voice, fade_in, fade_out: f64::INFINITY, from: start.first, keys }
    }

    pub fn retime(&mut self, retime: impl Fn(f64) -> f64, now: f64) {
        self.keys.iter_mut().chain([&mut self.from]).for_each(|key| key.time = retime(key.time));
        if self.fade_in.is_finite() {
            self.fade_in = retime(self.fade_in).max(now);
        }
    }

    pub fn add(&mut self, key: Key, now: f64) {
        if self.keys.is_empty() && self.from.time < now {
            self.from = self.from.held_until(now);
        } else if self.keys.len() == self.keys.capacity() {
            self.keys.pop_back();
        }
        self.keys.push_back(key);
    }

    pub fn mix(
        &mut self,
        voice: &mut Voice,
        span: Span,
        mut bus: [&mut [f32]; 2],
        scratch: &mut Scratch,
    ) {
        let (length, mut done) = (bus[0].len(), 0);
        while done < length {
            let start = span.start + done as f64 * span.step;
            // A key that falls on a sample counts as past, whichever way it was rounded.
            let slack = 1e-4 * span.step;
            while let Some(key) = self.keys.pop_front_if(|it| it.time <= start + slack) {
                self.from = key;
            }
            let (from, to) = match self.keys.front() {
                _ if start + slack < self.from.time => {
                    (self.from.held_until(start), self.from.held_until(self.from.time))
                }
                Some(next) => (self.from, *next),
                None => (self.from.held_until(start), self.from.held_until(start + 1.0)),
            };
            let count =
                (((to.time - slack - start) / span.step).ceil() as usize).clamp(1, length - done);
            let fades = [self.fade_in, self.fade_out.min(voice.stop)];
            let leg = Leg { from: &from, to: &to, span: Span { start, ..span }, fades };
            leg.mix(voice, bus.each_mut().map(|it| &mut it[done..done + count]), scratch);
            done += count;
        }
    }
}
