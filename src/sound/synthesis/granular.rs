//! Soft ground giving way: many small events, at a rate and level that follow the work done on it.
//!
//! The paper has no such sound. Sand is grains that crack past each other, mud is bubbles whose
//! pitch rises as they surface, and snow is packed crystals that stick and slip in short runs.

use std::f32::consts::TAU;

use bevy::math::{Vec3, ops};

use super::{
    Control, RATE, Synth,
    noise::{Band, Lag, Wander, white},
};
use crate::{random::Random, sound::lanes::LANES};

/// The rate at which the sound of a footfall dies, per second.
pub const BURST_DECAY: f32 = 13.0;
const THUD_HERTZ: f32 = 75.0;
const THUD_DECAY: f32 = 32.0;

/// What happens to the ground in one step.
#[derive(Debug, Clone, Copy, Default)]
pub struct Grains {
    /// The amounts of crunch, squelch and squeak.
    pub mix: Vec3,
    /// The level of a footfall, which dies away.
    pub burst: f32,
    /// The level of rolling or sliding, which lasts for `seconds`.
    pub steady: f32,
    pub seconds: f32,
    /// Of what moves over the ground, in m/s.
    pub speed: f32,
}

pub struct Granular {
    random: Random,
    /// Its burst decays, and its seconds count down.
    grains: Grains,
    level: Lag,
    mix: Vec3,
    thud: Chirp,
    crunch: Crunch,
    squelch: Squelch,
    squeak: Squeak,
}

impl Granular {
    pub fn new(seed: u64) -> Self {
        Self {
            random: Random::new(seed, 3),
            grains: Grains::default(),
            level: Lag::with_time(0.006),
            mix: Vec3::ZERO,
            thud: Chirp::default(),
            crunch: Crunch {
                shake: 0.0,
                bands: [Band::new(650.0, 0.9), Band::new(3000.0, 2.0)],
                softening: Lag::with_cutoff(4500.0),
            },
            squelch: Squelch {
                bubbles: Default::default(),
                suction: Band::default(),
                softening: Lag::with_cutoff(1200.0),
                mouth: Wander::new(9.0 * LANES as f32),
            },
            squeak: Squeak {
                run: Chirp::default(),
                body: [Band::new(620.0, 5.0), Band::new(1450.0, 6.0)],
            },
        }
    }
}

impl Synth for Granular {
    fn render(&mut self, samples: &mut [f32]) {
        let seconds = LANES as f32 / RATE;
        for chunk in samples.as_chunks_mut::<LANES>().0 {
            let Self { random, grains, .. } = self;
            let steady = if grains.seconds > 0.0 { grains.steady } else { 0.0 };
            let target = ops::hypot(grains.burst, steady);
            grains.seconds -= seconds;
            grains.burst = if grains.burst > 1e-7 {
                grains.burst * (1.0 - BURST_DECAY * seconds)
            } else {
                0.0
            };
            self.mix = self.mix.move_towards(grains.mix, 40.0 * seconds);

            chunk.fill(0.0);
            // Faster motion breaks more grains, so its sound is denser as well as louder.
            let bustle = 1.0 + grains.speed.min(15.0) / 2.0;
            if self.mix.x > 0.0 {
                self.crunch.add_to(chunk, self.mix.x, bustle, random);
            }
            if self.mix.y > 0.0 {
                self.squelch.add_to(chunk, self.mix.y, bustle, random);
            }
            if self.mix.z > 0.0 {
                self.squeak.add_to(chunk, self.mix.z, bustle, random);
            }
            for sample in chunk {
                *sample = *sample * self.level.follow(target) + self.thud.sine();
            }
        }
    }

    fn control(&mut self, control: &Control) {
        let Control::Grains(grains) = control else { return };
        if self.level.value < 1e-6 {
            self.mix = grains.mix;
        }
        if grains.burst > 0.0 {
            let Chirp { phase, level, .. } = self.thud;
            self.thud = Chirp::new(THUD_HERTZ, -3.0, THUD_DECAY, 1.5 * grains.burst);
            // One that is still sounding swells instead of starting again.
            (self.thud.phase, self.thud.level) = (phase, level);
        }
        self.grains = Grains { burst: ops::hypot(self.grains.burst, grains.burst), ..*grains };
    }
}

/// A tone that glides as it dies.
#[derive(Clone, Copy, Default)]
struct Chirp {
    phase: f32,
    step: f32,
    glide: f32,
    envelope: f32,
    kept: f32,
    /// Follows the envelope, so that the tone starts without a click.
    level: f32,
}

impl Chirp {
    /// `glide` and `decay` are rates per second.
    fn new(hertz: f32, glide: f32, decay: f32, envelope: f32) -> Self {
        let (glide, kept) = (1.0 + glide / RATE, 1.0 - decay / RATE);
        Self { phase: 0.0, step: hertz / RATE, glide, envelope, kept, level: 0.0 }
    }

    /// Returns whether a new period has begun.
    fn advance(&mut self) -> bool {
        self.level += 0.03 * (self.envelope - self.level);
        self.envelope *= self.kept;
        self.step *= self.glide;
        self.phase += self.step;
        let wraps = self.phase >= 1.0;
        self.phase -= f32::from(wraps);
        wraps
    }

    fn is_over(&self) -> bool {
        self.envelope.max(self.level) < 1e-5
    }

    fn sine(&mut self) -> f32 {
        if self.is_over() {
            return 0.0;
        }
        self.advance();
        self.level * ops::sin(TAU * self.phase)
    }
}

/// Whether something that happens `rate` times a second does so in this chunk.
fn happens(rate: f32, random: &mut Random) -> bool {
    random.unit() < rate * LANES as f32 / RATE
}

struct Crunch {
    shake: f32,
    bands: [Band; 2],
    softening: Lag,
}

impl Crunch {
    fn add_to(&mut self, chunk: &mut [f32], amount: f32, bustle: f32, random: &mut Random) {
        if happens(220.0 * bustle.sqrt(), random) {
            // Most grains are small, and a few are large.
            self.shake += 0.3 + 2.8 * random.unit().powi(5);
            self.bands[1].tune(1500.0 + 2800.0 * random.unit(), 2.0);
        }
        for sample in chunk {
            let noise = self.softening.follow((0.12 + self.shake) * white(random));
            *sample += amount * (3.6 * self.bands[0].pass(noise) + 2.6 * self.bands[1].pass(noise));
            self.shake = self.shake * 0.982 + 1e-20;
        }
    }
}

struct Squelch {
    bubbles: [Chirp; 5],
    suction: Band,
    softening: Lag,
    /// Stepped once a chunk.
    mouth: Wander,
}

impl Squelch {
    fn add_to(&mut self, chunk: &mut [f32], amount: f32, bustle: f32, random: &mut Random) {
        if happens(38.0 * bustle, random)
            && let Some(bubble) = self.bubbles.iter_mut().find(|it| it.envelope < 4e-3)
        {
            let hertz = 190.0 * ops::exp2(2.9 * random.unit());
            let (decay, level) =
                (40.0 + 0.09 * hertz, (0.8 + 3.0 * random.unit()) * (300.0 / hertz).sqrt());
            *bubble = Chirp::new(hertz, 0.22 * decay, decay, level / bustle.sqrt().sqrt());
        }
        let mouth = self.mouth.next(random).clamp(-2.0, 2.0);
        self.suction.tune(750.0 * ops::exp2(0.7 * mouth), 2.5);
        let hiss = (0.6 + 0.25 * mouth) * self.suction.makeup();
        for sample in chunk {
            let bubbles: f32 = self.bubbles.iter_mut().map(Chirp::sine).sum();
            *sample +=
                amount * (bubbles + hiss * self.suction.pass(self.softening.follow(white(random))));
        }
    }
}

struct Squeak {
    run: Chirp,
    body: [Band; 2],
}

impl Squeak {
    fn add_to(&mut self, chunk: &mut [f32], amount: f32, bustle: f32, random: &mut Random) {
        if self.run.envelope < 0.35 && happens(120.0 * bustle, random) {
            let hertz = (140.0 + 260.0 * random.unit()) * bustle.sqrt().sqrt();
            self.run = Chirp::new(hertz, 14.0 * random.signed(), 38.0, 0.7 + 0.8 * random.unit());
            self.body[0].tune(520.0 + 300.0 * random.unit(), 6.0);
            self.body[1].tune(1200.0 + 700.0 * random.unit(), 7.0);
        }
        for sample in chunk {
            let slips = !self.run.is_over() && self.run.advance();
            let jerk =
                if slips { 110.0 * self.run.level * (1.0 + 0.4 * random.signed()) } else { 0.0 };
            *sample += amount * (self.body[0].pass(jerk) + 0.6 * self.body[1].pass(jerk));
        }
    }
}
