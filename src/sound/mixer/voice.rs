//! A running prototype, and the sound that it has made lately.

use std::collections::VecDeque;

use super::cue::VoiceStart;
use crate::sound::{
    lanes::LANES,
    synthesis::{Control, Synth},
};

/// Enough for the widest window that a path reads.
pub const SHORTEST_MEMORY: usize = 2048;
const SCRIPT_MEMORY: usize = super::leg::MAX_WINDOW * 2;
const WAITING_CONTROLS: usize = 192;
const LONGEST_RUN: usize = 256;
/// The time in which a change of level is all but done.
const LEVEL_SECONDS: f32 = 0.02;

pub struct Voice {
    synth: Box<dyn Synth>,
    /// The time of its first sample.
    pub start: f64,
    pub rate: f64,
    pub stop: f64,
    pub is_in_scene: bool,
    /// A ring, as long as a power of two.
    memory: Box<[f32]>,
    /// The number of samples made so far.
    made: i64,
    controls: VecDeque<(f64, Control)>,
    gain: f32,
    target_gain: f32,
}

impl Voice {
    pub fn new(start: &VoiceStart) -> Self {
        let (memory, controls) = if start.is_in_scene {
            (SHORTEST_MEMORY, WAITING_CONTROLS)
        } else {
            (SCRIPT_MEMORY, 0)
        };
        Self {
            synth: start.prototype.start(start.seed, start.skip),
            start: start.time,
            rate: start.prototype.sample_rate().into(),
            stop: f64::INFINITY,
            is_in_scene: start.is_in_scene,
            memory: vec![0.0; memory].into(),
            made: 0,
            controls: VecDeque::with_capacity(controls),
            gain: start.gain,
            target_gain: start.gain,
        }
    }

    pub fn schedule(&mut self, time: f64, control: Control) {
        if self.controls.len() < self.controls.capacity() {
            let place = self.controls.partition_point(|it| it.0 <= time);
            self.controls.insert(place, (time, control));
        }
    }

    /// Moves into `memory` if that is larger, and returns the one left over.
    pub fn remember(&mut self, mut memory: Box<[f32]>) -> Box<[f32]> {
        if memory.len() > self.memory.len() {
            for index in (self.made - self.memory.len() as i64).max(0)..self.made {
                memory[index as usize & (memory.len() - 1)] = self.memory[self.slot(index)];
            }
            std::mem::swap(&mut memory, &mut self.memory);
        }
        memory
    }

    fn slot(&self, index: i64) -> usize {
        index as usize & (self.memory.len() - 1)
    }

    /// The index of the sample that is sent at `time`.
    pub fn position(&self, time: f64) -> f64 {
        (time - self.start) * self.rate
    }

    /// Makes every sample before `end`.
    pub fn run_to(&mut self, end: i64) {
        while self.made < end {
            let mut run = ((end - self.made) as usize).next_multiple_of(LANES).min(LONGEST_RUN);
            while let Some((time, control)) = self.controls.front() {
                let chunks_to_go =
                    ((self.position(*time) - self.made as f64) / LANES as f64).round();
                if chunks_to_go >= 1.0 {
                    run = run.min(LANES * chunks_to_go.min(1e3) as usize);
                    break;
                }
                match control {
                    Control::Level(gain) => self.target_gain = *gain,
                    control => self.synth.control(control),
                }
                self.controls.pop_front();
            }
            let slot = self.slot(self.made);
            let run = run.min(self.memory.len() - slot);
            let samples = &mut self.memory[slot..slot + run];
            self.synth.render(samples);
            amplify(samples, &mut self.gain, self.target_gain, self.rate as f32);
            self.made += run as i64;
        }
    }

    /// Fills `window` with the samples from `first` on. Those that are forgotten are silent.
    pub fn read(&mut self, first: i64, window: &mut [f32]) {
        self.run_to(first + window.len() as i64);
        let oldest = (self.made - self.memory.len() as i64).max(0);
        let (lost, kept) =
            window.split_at_mut((oldest - first).clamp(0, window.len() as i64) as usize);
        lost.fill(0.0);
        let slot = self.slot(first + lost.len() as i64);
        let (before_wrap, after_wrap) = kept.split_at_mut(kept.len().min(self.memory.len() - slot));
        before_wrap.copy_from_slice(&self.memory[slot..slot + before_wrap.len()]);
        after_wrap.copy_from_slice(&self.memory[..after_wrap.len()]);
    }
}

fn amplify(samples: &mut [f32], gain: &mut f32, target: f32, rate: f32) {
    if (*gain - target).abs() > 1e-4 * target.max(1e-3) {
        for sample in samples {
            *gain += (target - *gain) * 5.0 / (LEVEL_SECONDS * rate);
            *sample *= *gain;
        }
        return;
    }
    *gain = target;
    if target != 1.0 {
        samples.iter_mut().for_each(|it| *it *= target);
    }
}
