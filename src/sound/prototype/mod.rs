//! Sounds before they are attached to anything: the paper's prototypes.

mod presets;

use std::{fmt, sync::Arc};

use bevy::prelude::*;

use super::{
    Resonator, SoundClip,
    lanes::LANES,
    synthesis::{
        Control, Drive, Driven, Generator, SAMPLE_RATE, Synth,
        friction::{Friction, Rub},
        granular::{Grains, Granular},
        playback::Playback,
        procedural::{self, Siren},
        resonator::{Blow, Hit},
        ringing::Ringing,
        weather,
    },
};
use crate::setting::{InvalidSetting, check};

/// The longest clip that [`Prototype::bake`] makes, in seconds.
const LONGEST_BAKE: f32 = 3600.0;
/// A light, hard mallet touches for this many seconds.
pub(super) const MALLET_TIME: f32 = 1e-4;

/// A sound that a [`SoundEmitter`](super::SoundEmitter) or a script can play. Clones are cheap.
///
/// Those that follow a speed take their emitter's, and are silent while it stands still, unless
/// [`at_speed`](Self::at_speed) gives them one.
#[derive(Clone, Reflect)]
#[reflect(opaque, Clone, Debug)]
pub struct Prototype {
    recipe: Arc<Recipe>,
    speed: Option<f32>,
    is_looped: bool,
}

type Factory = Box<dyn Fn() -> Box<dyn Generator> + Send + Sync>;

enum Recipe {
    Siren(Siren),
    Bee,
    Air {
        area: f32,
    },
    Wind,
    Leaves,
    /// The rub at one metre a second.
    Friction(Rub),
    Grains(Vec3),
    /// Waits for `Control::Grains`.
    Ground,
    /// Struck at once, or waits for strikes and rubs.
    Body(Resonator, Option<Box<Blow>>),
    Clip(SoundClip),
    #[cfg(feature = "audio")]
    Asset(Handle<bevy_kira_audio::AudioSource>),
    #[cfg(feature = "audio")]
    Recording(Box<kira::sound::static_sound::StaticSoundData>),
    Custom(Factory),
    Invalid(InvalidSetting),
}

impl Prototype {
    fn of(recipe: Recipe) -> Self {
        Self { recipe: Arc::new(recipe), speed: None, is_looped: false }
    }

    fn checked(check: Result<(), InvalidSetting>, recipe: impl FnOnce() -> Recipe) -> Self {
        Self::of(check.map_or_else(Recipe::Invalid, |()| recipe()))
    }

    /// A steady sine wave.
    pub fn tone(hertz: f32) -> Self {
        let tone = || Recipe::Siren(Siren { centre: hertz, swing: 0.0, period: 1.0 });
        Self::checked(check("hertz", hertz, 1.0..=20_000.0), tone)
    }

    /// An ambulance's wail, from 650 to 1150 Hz and back every 1.6 seconds.
    pub fn siren() -> Self {
        Self::of(Recipe::Siren(Siren { centre: 900.0, swing: 250.0, period: 1.6 }))
    }

    /// A bee. Each emitter has a pitch of its own, which rises with its speed.
    pub fn bee() -> Self {
        Self::of(Recipe::Bee)
    }

    /// Air rushing past a body with a frontal `area` in m². It follows a speed.
    pub fn air(area: f32) -> Self {
        Self::checked(check("area", area, 1e-6..=1e4), || Recipe::Air { area })
    }

    /// The wind in the open, which rumbles and, when it is strong, whistles. It follows a speed.
    pub fn wind() -> Self {
        Self::of(Recipe::Wind)
    }

    /// The wind in a square metre of foliage. It follows a speed.
    pub fn leaves() -> Self {
        Self::of(Recipe::Leaves)
    }

    /// A rough surface sliding, as 1/f noise. It follows a speed.
    pub fn friction() -> Self {
        Self::of(Recipe::Friction(Rub { load: 1000.0, slip: 1.0, roughness: 1.0, ..default() }))
    }

    /// A creak or a bowed string, as an uneven sawtooth. It follows a speed, up to 0.35 m/s.
    pub fn stick_slip() -> Self {
        Self::of(Recipe::Friction(Rub { load: 5000.0, slip: 1.0, stick_slip: 1.0, ..default() }))
    }

    /// The rumble of a ball. It follows a speed.
    pub fn rolling() -> Self {
        let rub = Rub { load: 1500.0, roll: 1.0, turning: 1.6, roughness: 1.0, ..default() };
        Self::of(Recipe::Friction(rub))
    }

    /// Sand being ground. It follows a speed.
    pub fn crunch() -> Self {
        Self::of(Recipe::Grains(Vec3::X))
    }

    /// Mud being churned. It follows a speed.
    pub fn squelch() -> Self {
        Self::of(Recipe::Grains(Vec3::Y))
    }

    /// Snow being packed. It follows a speed.
    pub fn squeak() -> Self {
        Self::of(Recipe::Grains(Vec3::Z))
    }

    /// A body struck once by a hard mallet. `point` is in metres from its centre, and `impulse` is
    /// in N·s.
    pub fn impact(resonator: &Resonator, point: Vec3, impulse: Vec3) -> Self {
        let checks = check("point", point.length(), 0.0..=1e6).and(check(
            "impulse",
            impulse.length(),
            0.0..=1e9,
        ));
        Self::checked(checks, || {
            let blow =
                resonator.blow(Hit { point, impulse, contact_time: MALLET_TIME, speed: None });
            Recipe::Body(resonator.clone(), Some(blow.into()))
        })
    }

    /// Samples, with their channels mixed to one.
    pub fn clip(clip: SoundClip) -> Self {
        Self::of(Recipe::Clip(clip))
    }

    /// A recording of `bevy_kira_audio`, with its channels mixed to one. An emitter starts it when
    /// it has loaded.
    #[cfg(feature = "audio")]
    pub fn recording(source: Handle<bevy_kira_audio::AudioSource>) -> Self {
        Self::of(Recipe::Asset(source))
    }

    /// A sound of your own. `start` makes a generator each time that one is needed.
    ///
    /// ```
    /// # use bevy_loam::sound::{Drive, Prototype, SAMPLE_RATE};
    /// let engine = Prototype::generator(|| {
    ///     let mut phase = 0.0_f32;
    ///     move |samples: &mut [f32], drive: Drive| {
    ///         for sample in samples {
    ///             phase = (phase + (40.0 + 80.0 * drive.control) / SAMPLE_RATE as f32).fract();
    ///             *sample = 0.3 * (phase * std::f32::consts::TAU).sin().powi(9);
    ///         }
    ///     }
    /// });
    /// ```
    pub fn generator<G: Generator>(start: impl Fn() -> G + Send + Sync + 'static) -> Self {
        Self::of(Recipe::Custom(Box::new(move || Box::new(start()))))
    }

    /// Makes a clip or a recording start again each time that it ends.
    pub fn looped(self) -> Self {
        Self { is_looped: true, ..self }
    }

    /// Sounds as if it moved at `speed` m/s, whatever its emitter does.
    pub fn at_speed(self, speed: f32) -> Self {
        match check("speed", speed, 0.0..=1000.0) {
            Ok(()) => Self { speed: Some(speed), ..self },
            Err(error) => Self::of(Recipe::Invalid(error)),
        }
    }

    /// Renders the first `seconds` of the sound, an hour at most, as heard one metre away.
    /// A [`recording`](Self::recording) is an asset, and comes out silent.
    pub fn bake(&self, seconds: f32) -> Result<SoundClip, InvalidSetting> {
        self.validate().and(check("seconds", seconds, 0.0..=LONGEST_BAKE))?;
        let length = (f64::from(seconds) * f64::from(self.sample_rate())).round() as usize;
        let mut samples = vec![0.0; length.next_multiple_of(LANES)];
        let mut synth = self.start(0, 0.0);
        samples.chunks_mut(16 * LANES).for_each(|block| synth.render(block));
        samples.truncate(length);
        Ok(SoundClip::mono(samples, self.sample_rate()))
    }
}

/// For the rest of the crate.
impl Prototype {
    pub(super) fn body(resonator: Resonator) -> Self {
        Self::of(Recipe::Body(resonator, None))
    }

    pub(super) fn ground() -> Self {
        Self::of(Recipe::Ground)
    }

    pub(super) fn is(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.recipe, &other.recipe) && self.is_looped == other.is_looped
    }

    pub(super) fn validate(&self) -> Result<(), InvalidSetting> {
        match &*self.recipe {
            Recipe::Invalid(error) => Err(error.clone()),
            _ => check("sample rate", self.sample_rate() as f32, 1000.0..=384_000.0),
        }
    }

    /// With its recording looked up, or `None` until that has loaded.
    #[cfg(feature = "audio")]
    pub(super) fn loaded(
        &self,
        assets: Option<&Assets<bevy_kira_audio::AudioSource>>,
    ) -> Option<Self> {
        let Recipe::Asset(handle) = &*self.recipe else { return Some(self.clone()) };
        if assets.is_none() {
            warn_once!("a recording cannot play without bevy_kira_audio's AudioPlugin");
        }
        let recipe = Arc::new(Recipe::Recording(assets?.get(handle)?.sound.clone().into()));
        Some(Self { recipe, ..*self })
    }

    /// Whether its recording has been reloaded since it became `loaded`.
    #[cfg(feature = "audio")]
    pub(super) fn has_outdated(
        &self,
        loaded: &Self,
        assets: Option<&Assets<bevy_kira_audio::AudioSource>>,
    ) -> bool {
        let (Recipe::Asset(handle), Recipe::Recording(old)) = (&*self.recipe, &*loaded.recipe)
        else {
            return false;
        };
        assets
            .and_then(|it| it.get(handle))
            .is_some_and(|it| !Arc::ptr_eq(&it.sound.frames, &old.frames))
    }

    pub(super) fn sample_rate(&self) -> u32 {
        match &*self.recipe {
            Recipe::Clip(clip) => clip.sample_rate(),
            #[cfg(feature = "audio")]
            Recipe::Recording(sound) => sound.sample_rate,
            _ => SAMPLE_RATE,
        }
    }

    /// `None` if it never ends.
    pub(super) fn seconds(&self) -> Option<f64> {
        match &*self.recipe {
            Recipe::Clip(clip) if !self.is_looped => Some(clip.seconds()),
            #[cfg(feature = "audio")]
            Recipe::Recording(sound) if !self.is_looped => {
                Some(sound.num_frames() as f64 / f64::from(sound.sample_rate))
            }
            // By then it has lost 80 dB.
            Recipe::Body(resonator, Some(_)) => Some(f64::from(9.2 / resonator.slowest_decay())),
            _ => None,
        }
    }

    /// What its generator is told when its emitter moves at `speed`.
    pub(super) fn drive(&self, speed: f32, control: f32) -> Drive {
        Drive { speed: self.speed.unwrap_or(speed), control }
    }

    /// About how loud it is, which decides what is worth a voice.
    pub(super) fn level(&self, drive: Drive) -> f32 {
        match &*self.recipe {
            Recipe::Bee => procedural::BEE_LEVEL,
            Recipe::Air { area } => procedural::air_level(*area, drive.speed),
            Recipe::Wind => weather::wind_level(drive.speed),
            Recipe::Leaves => weather::rustle_level(drive.speed),
            Recipe::Friction(rub) => rub_at(*rub, drive.speed).level(),
            Recipe::Grains(mix) => grains_at(*mix, drive.speed).steady,
            Recipe::Body(_, Some(blow)) => blow.level(),
            _ => procedural::TONE_LEVEL,
        }
    }

    /// Samples begin `skip` seconds in. Other sounds have no place to lose.
    pub(super) fn start(&self, seed: u64, skip: f64) -> Box<dyn Synth> {
        let driven = |generator| Box::new(Driven { generator, drive: self.drive(0.0, 0.0) });
        let (position, is_looped) =
            ((skip * f64::from(self.sample_rate())) as usize, self.is_looped);
        match &*self.recipe {
            Recipe::Siren(siren) => driven(Box::new(siren.start())),
            Recipe::Bee => driven(Box::new(procedural::bee(seed))),
            Recipe::Air { area } => driven(Box::new(procedural::air(*area, seed))),
            Recipe::Wind => driven(Box::new(weather::wind(seed))),
            Recipe::Leaves => driven(Box::new(weather::leaves(seed))),
            &Recipe::Friction(rub) => {
                let mut friction = Friction::new(seed);
                driven(Box::new(move |samples: &mut [f32], drive: Drive| {
                    friction.set(rub_at(rub, drive.speed));
                    friction.render(samples);
                }))
            }
            &Recipe::Grains(mix) => {
                let mut granular = Granular::new(seed);
                driven(Box::new(move |samples: &mut [f32], drive: Drive| {
                    granular.control(&Control::Grains(grains_at(mix, drive.speed)));
                    granular.render(samples);
                }))
            }
            Recipe::Ground => Box::new(Granular::new(seed)),
            Recipe::Body(resonator, blow) => {
                let mut ringing = Ringing::new(resonator.clone(), seed);
                blow.iter().filter(|_| skip == 0.0).for_each(|it| ringing.strike(it));
                Box::new(ringing)
            }
            Recipe::Clip(clip) => {
                let (length, clip) = (clip.frames(), clip.clone());
                Box::new(Playback { read: move |at| clip.mixed(at), length, position, is_looped })
            }
            #[cfg(feature = "audio")]
            Recipe::Recording(sound) => {
                let (length, sound) = (sound.num_frames(), sound.clone());
                let first = sound.slice.map_or(0, |it| it.0);
                let read = move |at| {
                    sound.frames.get(first + at).map_or(0.0, |it: &kira::Frame| it.as_mono().left)
                };
                Box::new(Playback { read, length, position, is_looped })
            }
            Recipe::Custom(start) => driven(start()),
            _ => driven(Box::new(|_: &mut [f32], _| {})),
        }
    }
}

fn rub_at(rub: Rub, speed: f32) -> Rub {
    Rub { slip: rub.slip * speed, roll: rub.roll * speed, turning: rub.turning * speed, ..rub }
}

fn grains_at(mix: Vec3, speed: f32) -> Grains {
    Grains { mix, steady: 0.05 * speed.sqrt(), seconds: 1.0, speed, burst: 0.0 }
}

impl fmt::Debug for Prototype {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Prototype").field("seconds", &self.seconds()).finish_non_exhaustive()
    }
}
