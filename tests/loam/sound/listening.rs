//! A test world with a microphone and a tape.

use std::time::Duration;

use bevy::{
    diagnostic::{DiagnosticPath, DiagnosticsStore},
    prelude::*,
    time::TimeUpdateStrategy,
};
use bevy_loam::{
    prelude::*,
    sound::{SoundClip, SoundOutline, SoundOutput, SoundTape},
};

use crate::world::{TestWorld, Timestep};

pub const SPEED_OF_SOUND: f64 = 343.0;
/// The amplitude of `Prototype::tone`.
pub const TONE: f32 = 0.5;

#[derive(Debug, Clone, Copy)]
pub enum Frames {
    Even(f64),
    /// From 5 to 33 ms, in no pattern.
    Jittered,
}

pub const FRAME_RATES: [Frames; 3] = [Frames::Even(30.0), Frames::Even(144.0), Frames::Jittered];

#[derive(Deref, DerefMut)]
pub struct Studio {
    #[deref]
    pub world: TestWorld,
    /// It is at the origin, the same all round, and mono.
    pub microphone: Entity,
    pub tape: Entity,
}

impl Studio {
    pub fn new() -> Self {
        Self::around(TestWorld::new(Timestep::Default))
    }

    /// The tape begins at time zero.
    pub fn around(mut world: TestWorld) -> Self {
        let microphone = world.spawn(Microphone::mono(SoundPattern::OMNI));
        let tape = world.spawn(SoundTape::default());
        let mut studio = Self { world, microphone, tape };
        studio.settings().output = SoundOutput::Off;
        studio
    }

    /// In air that dulls nothing.
    pub fn clear() -> Self {
        let mut studio = Self::new();
        studio.settings().air_absorption = 0.0;
        studio
    }

    pub fn settings(&mut self) -> Mut<'_, SoundSettings> {
        self.world.world_mut().resource_mut()
    }

    pub fn now(&self) -> f64 {
        self.world.world().resource::<Time<Virtual>>().elapsed_secs_f64()
    }

    pub fn tone(&mut self, hertz: f32, at: Vec3) -> Entity {
        self.spawn((SoundEmitter::new(Prototype::tone(hertz)), Transform::from_translation(at)))
    }

    /// A steel bar with no collider, which only sounds when it is told to.
    pub fn bar(&mut self, at: Vec3) -> Entity {
        let body = SoundBody::default().with_outline(SoundOutline::Cuboid(vec3(0.4, 0.02, 0.03)));
        self.spawn((SoundMaterial::steel(), body, Transform::from_translation(at)))
    }

    pub fn strike(&mut self, bar: Entity, impulse: f32) {
        let point = self.position(bar) + vec3(0.15, 0.01, 0.0);
        self.world_mut().trigger(Strike::new(bar, point, Vec3::NEG_Y * impulse));
    }

    /// Runs until the time `end`. `before` is told the time that each frame will have.
    pub fn run(&mut self, end: f64, frames: Frames, mut before: impl FnMut(&mut Self, f64)) {
        for frame in 1_u64.. {
            if self.now() >= end {
                break;
            }
            let step = Duration::from_secs_f64(match frames {
                Frames::Even(rate) => 1.0 / rate,
                Frames::Jittered => 0.005 + 0.028 * (frame * frame * 7919 % 101) as f64 / 100.0,
            });
            self.insert_resource(TimeUpdateStrategy::ManualDuration(step));
            let time = self.now() + step.as_secs_f64();
            before(self, time);
            self.update();
        }
    }

    pub fn clip_of(&mut self, tape: Entity) -> SoundClip {
        self.world_mut().get_mut::<SoundTape>(tape).unwrap().take()
    }

    /// The left and right channels since the last call.
    pub fn stereo(&mut self) -> [Vec<f32>; 2] {
        channels(&self.clip_of(self.tape))
    }

    /// Runs at 60 fps until `end`, and returns the left channel since the last call.
    pub fn hear_until(&mut self, end: f64) -> Vec<f32> {
        self.run(end, Frames::Even(60.0), |_, _| {});
        let [left, _] = self.stereo();
        left
    }

    pub fn gauge(&self, path: &DiagnosticPath) -> usize {
        self.world.world().resource::<DiagnosticsStore>().get_measurement(path).unwrap().value
            as usize
    }
}

pub fn channels(clip: &SoundClip) -> [Vec<f32>; 2] {
    assert_eq!((clip.channels(), clip.sample_rate()), (2, 48_000));
    [0, 1].map(|side| clip.samples().iter().skip(side).step_by(2).copied().collect())
}

/// One smooth pulse of 1 ms, whose peak of 0.5 comes after 0.5 ms.
pub fn pulse() -> Prototype {
    let samples: Vec<f32> =
        (0..48).map(|it| 0.25 - 0.25 * (std::f32::consts::TAU * it as f32 / 48.0).cos()).collect();
    Prototype::clip(SoundClip::new(samples, 1, 48_000).unwrap())
}
