//! The sound of one body: its modes, struck and rubbed.

use std::f32::consts::TAU;

use bevy::math::ops;

use super::{
    Control, RATE, Synth,
    bank::Vibration,
    friction::{Friction, Rub},
    noise::{Lag, white},
    resonator::{Blow, Resonator},
};
use crate::random::Random;

/// The share of a rubbing force that is heard as it is, beside what the modes make of it.
const DIRECT: f32 = 0.6;
const RATTLE_SECONDS: f32 = 0.004;

pub struct Ringing {
    resonator: Resonator,
    vibration: Vibration,
    friction: Friction,
    /// Its seconds count down.
    rub: Rub,
    /// Whether the rub came since the last samples, so that another one now is a second contact.
    is_rub_fresh: bool,
    clicks: [Click; 3],
    rattle: Rattle,
}

#[derive(Clone, Copy, Default)]
struct Click {
    pressure: f32,
    /// From 1 down to 0.
    left: f32,
    step: f32,
}

struct Rattle {
    random: Random,
    level: f32,
    filters: [Lag; 2],
}

impl Ringing {
    pub fn new(resonator: Resonator, seed: u64) -> Self {
        Self {
            resonator,
            vibration: Vibration::default(),
            friction: Friction::new(seed),
            rub: Rub::default(),
            is_rub_fresh: false,
            clicks: Default::default(),
            rattle: Rattle {
                random: Random::new(seed, 2),
                level: 0.0,
                filters: Default::default(),
            },
        }
    }

    pub fn strike(&mut self, blow: &Blow) {
        self.vibration.kick(&blow.amplitudes);
        if let Some(click) = self.clicks.iter_mut().min_by(|a, b| a.left.total_cmp(&b.left)) {
            *click =
                Click { pressure: blow.click, left: 1.0, step: 1.0 / (blow.click_seconds * RATE) };
        }
        let Rattle { level, filters, .. } = &mut self.rattle;
        if blow.rattle > *level / filters[0].makeup() {
            filters.iter_mut().for_each(|it| it.tune(blow.rattle_cutoff));
            *level = blow.rattle * filters[0].makeup();
        }
    }
}

impl Synth for Ringing {
    fn render(&mut self, samples: &mut [f32]) {
        let bank = self.resonator.bank();
        if self.friction.is_silent() {
            bank.ring(&mut self.vibration, self.rub.damping, samples);
        } else {
            self.friction.render(samples);
            bank.drive(&mut self.vibration, self.rub.damping, DIRECT, samples);
        }
        self.clicks.iter_mut().for_each(|it| it.add_to(samples));
        self.rattle.add_to(samples);

        self.is_rub_fresh = false;
        self.rub.seconds -= samples.len() as f32 / RATE;
        if self.rub.seconds <= 0.0 {
            self.rub = Rub::default();
            self.friction.set(self.rub);
        }
    }

    fn control(&mut self, control: &Control) {
        match control {
            Control::Strike(blow) => self.strike(blow),
            Control::Rub(rub) => {
                self.rub = if self.is_rub_fresh { self.rub.with(*rub) } else { *rub };
                self.is_rub_fresh = true;
                self.friction.set(self.rub);
            }
            _ => {}
        }
    }
}

impl Click {
    /// One cycle with smooth ends: the air is pushed as the body slows, and drawn back as it stops.
    fn add_to(&mut self, samples: &mut [f32]) {
        for sample in samples {
            if self.left <= 0.0 {
                return;
            }
            let (sine, cosine) = ops::sin_cos(TAU * self.left);
            *sample -= self.pressure * 0.77 * sine * (1.0 - cosine);
            self.left -= self.step;
        }
    }
}

impl Rattle {
    fn add_to(&mut self, samples: &mut [f32]) {
        if self.level < 1e-7 {
            self.level = 0.0;
            return;
        }
        for sample in samples {
            let noise = self.level * white(&mut self.random);
            *sample += self.filters.iter_mut().fold(noise, |noise, it| it.follow(noise));
            self.level *= 1.0 - 1.0 / (RATTLE_SECONDS * RATE);
        }
    }
}
