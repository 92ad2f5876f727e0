//! One sound of a script, and its keys as the mixer wants them.

use std::ops::Range;

use crate::sound::{
    Prototype,
    mixer::cue::{Ear, Ids, Key, PathStart, ThreadStart, VoiceStart},
};

/// Keys this close, in seconds, are samples of a motion, and the delay curves through them. Others
/// are joined by straight lines.
const DENSE: f64 = 0.101;

/// One line of a script. What is sent at `time` arrives at `time + delay`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Row {
    pub time: f64,
    pub gains: [f32; 2],
    pub delays: [f64; 2],
}

impl Row {
    pub fn arrival(&self, side: usize) -> f64 {
        self.time + self.delays[side]
    }

    /// The greater of the two ears' Doppler shifts. Two keys that arrive together are a cut.
    pub fn pitch_to(&self, next: &Self) -> f64 {
        let heard = [0, 1].map(|side| next.arrival(side) - self.arrival(side));
        heard
            .into_iter()
            .filter(|it| *it > 1e-4)
            .map(|it| (next.time - self.time) / it)
            .fold(0.0, f64::max)
    }
}

#[derive(Debug, Clone)]
pub struct Thread {
    pub prototype: Prototype,
    pub seed: u64,
    /// Two or more, in the order of their times and of their arrivals.
    pub rows: Vec<Row>,
}

impl Thread {
    pub fn heard(&self) -> Range<f64> {
        let (first, last) = (self.rows[0], self.rows[self.rows.len() - 1]);
        first.arrival(0).min(first.arrival(1))..last.arrival(0).max(last.arrival(1))
    }

    /// Ears with different delays get a voice each, since they may be any time apart.
    pub fn start(&self, offset: f64, ids: &mut Ids, mut send: impl FnMut(ThreadStart)) {
        let is_one_path = self.rows.iter().all(|it| it.delays[0] == it.delays[1]);
        for side in 0..if is_one_path { 1 } else { 2 } {
            let mut keys =
                self.keys(side, offset, [is_one_path || side == 0, is_one_path || side == 1]);
            let last = keys[keys.len() - 1];
            keys.push(Key { ears: last.ears.map(|it| Ear { gain: 0.0, ..it }), ..last });
            let (voice, first) = (ids.voice(), keys.remove(0));
            let start = VoiceStart {
                id: voice,
                prototype: self.prototype.clone(),
                time: offset + self.rows[0].time,
                skip: 0.0,
                gain: 1.0,
                seed: self.seed,
                is_in_scene: false,
            };
            let path = PathStart {
                id: ids.path(),
                voice,
                microphone: None,
                fade_in: None,
                first,
                rest: keys,
            };
            send(ThreadStart { voice: start, path, end: last.time });
        }
    }

    /// The paper's inverse mapping: each key is moved to the time at which it arrives.
    fn keys(&self, side: usize, offset: f64, is_heard: [bool; 2]) -> Vec<Key> {
        let key = |(index, row): (usize, &Row)| {
            let near = self.rows.get(index.wrapping_sub(1)).zip(self.rows.get(index + 1));
            let delay_rate =
                near.and_then(|(before, after)| delay_rate([before, row, after], side));
            let ear = |channel: usize| {
                let gain = if is_heard[channel] { row.gains[channel] } else { 0.0 };
                Ear { delay: row.delays[side], gain, delay_rate, gain_rate: None }
            };
            Key { time: offset + row.arrival(side), ears: [ear(0), ear(1)], blur: 0.0 }
        };
        self.rows.iter().enumerate().map(key).collect()
    }
}

/// The slope at the middle of the parabola through three dense keys.
fn delay_rate(rows: [&Row; 3], side: usize) -> Option<f32> {
    let [(early, first), (late, second)] = [0, 1].map(|index| {
        let seconds = rows[index + 1].arrival(side) - rows[index].arrival(side);
        (seconds, (rows[index + 1].delays[side] - rows[index].delays[side]) / seconds)
    });
    let is_dense = [early, late].iter().all(|it| (1e-6..DENSE).contains(it));
    // A delay that holds still is meant to, and so is one that turns a sharp corner.
    let is_smooth = first != 0.0 && second != 0.0 && (first - second).abs() < 0.1;
    (is_dense && is_smooth).then(|| ((first * late + second * early) / (early + late)) as f32)
}
