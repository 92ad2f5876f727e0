//! A body as it is heard: a few of its modes, and how strongly a blow sounds each.

use std::{
    f32::consts::{PI, TAU},
    fmt,
    sync::Arc,
};

use bevy::math::{FloatPow, Vec3, Vec3Swizzles, ops};

use super::{
    FULL_SCALE, RATE,
    bank::{Bank, MAX_MODES, Partial},
    modes::{self, Layout, Mode},
    outline::{SoundForm, SoundOutline},
};
use crate::{InvalidSetting, sound::SoundMaterial};

const AIR_DENSITY: f32 = 1.2;
const AIR_SPEED: f32 = 343.0;
/// No mode rings longer than this rate allows: the air alone takes about as much.
const LEAST_DECAY: f32 = 0.3;
/// The most of a collision's energy that goes into ringing.
const RINGING_SHARE: f32 = 0.15;
/// The loss factor of a floor or a wall, whose vibration drains into what it is built on.
const MOUNTING_LOSS: f32 = 0.04;
/// A string moves next to no air. This stands for its soundboard, in full scales for each N·s.
const SOUNDBOARD: f32 = 50.0;

/// The modes of one body. Clones share their tables.
///
/// Bodies with a [`SoundMaterial`] get one by themselves. Make your own to hear a body without a
/// scene, through [`Prototype::impact`](crate::sound::Prototype::impact).
#[derive(Clone)]
pub struct Resonator(Arc<Body>);

struct Body {
    material: SoundMaterial,
    outline: SoundOutline,
    form: SoundForm,
    layout: Layout,
    mass: f32,
    modes: Vec<Heard>,
    bank: Bank,
}

struct Heard {
    mode: Mode,
    decay: f32,
    /// The sound at one metre for each m/s of vibration.
    radiation: f32,
}

/// A blow as the body feels it, in the frame of its outline.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Hit {
    pub point: Vec3,
    /// In N·s.
    pub impulse: Vec3,
    /// How long the two touch, in seconds.
    pub contact_time: f32,
    /// The speed at which they met, if known.
    pub speed: Option<f32>,
}

/// The sound of one hit.
#[derive(Debug, Clone)]
pub(crate) struct Blow {
    pub amplitudes: [f32; MAX_MODES],
    /// The pressure of the air that the whole body shoves aside as it stops.
    pub click: f32,
    pub click_seconds: f32,
    /// The level of the brief noise that stands for the modes that were left out.
    pub rattle: f32,
    pub rattle_cutoff: f32,
}

impl Blow {
    pub fn level(&self) -> f32 {
        let ringing: f32 = self.amplitudes.iter().map(|it| it * it).sum();
        (ringing + self.click.squared() + self.rattle.squared()).sqrt()
    }

    pub fn amplified(self, gain: f32) -> Self {
        let amplitudes = self.amplitudes.map(|it| it * gain);
        Self { amplitudes, click: self.click * gain, rattle: self.rattle * gain, ..self }
    }
}

impl Resonator {
    /// Works out the modes of a free body.
    pub fn new(
        material: &SoundMaterial,
        form: SoundForm,
        outline: SoundOutline,
    ) -> Result<Self, InvalidSetting> {
        Self::with_mounting(material, form, outline, false)
    }

    pub(crate) fn with_mounting(
        material: &SoundMaterial,
        form: SoundForm,
        outline: SoundOutline,
        is_built_in: bool,
    ) -> Result<Self, InvalidSetting> {
        material.validate().and(form.validate()).and(outline.validate())?;
        let form = form.resolve(outline);
        let volume = match form {
            SoundForm::Shell { wall } => outline.volume().min(wall * outline.area()),
            _ => outline.volume(),
        };
        let (all, layout) = modes::modes(material, form, outline);
        let hear = |mode: Mode| {
            let rate = TAU * mode.frequency;
            let own = (material.mass_damping + material.stiffness_damping * rate * rate) / 2.0;
            let drain = if is_built_in { MOUNTING_LOSS * rate / 2.0 + 15.0 } else { 0.0 };
            Heard {
                mode,
                decay: (own + drain).max(LEAST_DECAY),
                radiation: radiation(&mode, outline),
            }
        };
        // A mode that dies within a cycle has no pitch, and the click covers it.
        let modes: Vec<_> = choose(all)
            .into_iter()
            .map(hear)
            .filter(|it| it.decay < PI * it.mode.frequency)
            .collect();
        let bank = Bank::new(&partials(&modes));
        let (material, mass) = (material.clone(), material.density * volume);
        Ok(Self(Arc::new(Body { material, outline, form, layout, mass, modes, bank })))
    }

    /// The frequencies of the modes that are heard, in hertz, lowest first. There are 32 at most.
    pub fn frequencies(&self) -> impl ExactSizeIterator<Item = f32> {
        self.0.modes.iter().map(|it| it.mode.frequency)
    }

    /// Whether the two share their tables.
    pub(crate) fn is(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    #[cfg(feature = "physics")]
    pub(crate) fn material(&self) -> &SoundMaterial {
        &self.0.material
    }

    pub(crate) fn outline(&self) -> SoundOutline {
        self.0.outline
    }

    /// In kilograms, by the density of its material.
    #[cfg(feature = "physics")]
    pub(crate) fn mass(&self) -> f32 {
        self.0.mass
    }

    pub(super) fn bank(&self) -> &Bank {
        &self.0.bank
    }

    /// The rate at which the last of its sound dies, per second.
    pub(crate) fn slowest_decay(&self) -> f32 {
        self.0.modes.iter().map(|it| it.decay).fold(100.0, f32::min)
    }

    pub(crate) fn blow(&self, hit: Hit) -> Blow {
        let body = &*self.0;
        let (impulse, direction) = (hit.impulse.length(), hit.impulse.normalize_or(Vec3::Y));
        let (place, push) = body.coordinates(hit.point, direction);
        let shape =
            |mode: &Mode| (0..3).map(|axis| mode.shape[axis].at(place[axis])).product::<f32>();
        let mut blow = Blow {
            amplitudes: [0.0; MAX_MODES],
            click: 0.0,
            click_seconds: 1e-3,
            rattle: 0.0,
            rattle_cutoff: 1e3,
        };
        let pairs = blow.amplitudes.iter_mut().zip(&body.modes);
        if let SoundForm::String { .. } = body.form {
            pairs.for_each(|(amplitude, it)| *amplitude = SOUNDBOARD * impulse * shape(&it.mode));
            return blow;
        }

        let jolt = impulse / body.mass;
        let mut energy = 0.0;
        for (amplitude, Heard { mode, radiation, .. }) in pairs {
            // A force that lasts longer than a mode's period hardly excites it.
            let softening = 1.0 + (1.5 * mode.frequency * hit.contact_time).squared();
            let drive = shape(mode) * (mode.coupling * push).length() * mode.count.sqrt();
            let velocity = jolt * drive / softening;
            energy += body.mass * velocity * velocity / 2.0;
            *amplitude = velocity * radiation;
        }
        let speed = hit.speed.unwrap_or(f32::INFINITY);
        let available = RINGING_SHARE * impulse * speed / 2.0;
        if energy > available {
            blow.amplitudes = blow.amplitudes.map(|it| it * (available / energy).sqrt());
        }

        // A dipole, as strong as the air that the body displaces and drags along.
        let size = body.outline.size();
        let face = (size.yzx() * size.zxy()).dot(direction.abs());
        let air = AIR_DENSITY * (body.outline.volume() + 0.3 * face * face.sqrt());
        blow.click_seconds = (hit.contact_time + 1.5 * face.sqrt() / AIR_SPEED).clamp(2e-4, 0.02);
        let pressure =
            air * jolt.min(2.0 * speed) / (2.0 * AIR_SPEED * blow.click_seconds.squared());
        blow.click = pressure / FULL_SCALE;
        blow.rattle = (0.05 + 0.25 * body.material.roughness) * blow.level();
        blow.rattle_cutoff = (1.5 / hit.contact_time).clamp(60.0, 9000.0);
        blow
    }
}

impl Body {
    /// A point as three shares from 0 to 1, and a direction, in the order of the modes' shapes.
    fn coordinates(&self, point: Vec3, direction: Vec3) -> (Vec3, Vec3) {
        let share = (point / self.outline.size()).clamp(Vec3::splat(-0.5), Vec3::splat(0.5));
        match self.layout {
            Layout::Sides => (self.outline.sorted(share + 0.5), self.outline.sorted(direction)),
            Layout::Round => (
                Vec3::new(share.y + 0.5, (2.0 * share.xz().length()).min(1.0), 0.0),
                direction.xzy(),
            ),
        }
    }
}

/// Keeps the lowest modes as they are, and lets one mode stand for each band above them.
fn choose(mut modes: Vec<Mode>) -> Vec<Mode> {
    modes.sort_by(|a, b| a.frequency.total_cmp(&b.frequency));
    let is_string = modes.first().is_some_and(|it| it.wavenumber == 0.0);
    if modes.len() > MAX_MODES && !is_string {
        // Where even the lowest are crowded, as in a floor, none of them is heard alone.
        let spread = modes[MAX_MODES / 2].frequency / modes[0].frequency;
        let exact = if spread > 2.0 { MAX_MODES / 2 } else { MAX_MODES / 8 };
        let higher = modes.split_off(exact);
        let (lowest, highest) = (higher[0].frequency, higher[higher.len() - 1].frequency);
        let bands = (MAX_MODES - exact) as f32 / ops::ln(1.001 * highest / lowest);
        let band = |mode: &Mode| (bands * ops::ln(mode.frequency / lowest)) as usize;
        modes.extend(higher.chunk_by(|a, b| band(a) == band(b)).map(|band| Mode {
            count: band.iter().map(|it| it.count).sum(),
            ..band[band.len() / 2]
        }));
    }
    modes.truncate(MAX_MODES);
    // No real body is so symmetric that two modes agree. They beat instead.
    for index in 1..modes.len() {
        modes[index].frequency = modes[index].frequency.max(modes[index - 1].frequency * 1.002);
    }
    modes
}

/// The air slips round a body that is narrower than a wavelength, and between waves on its surface
/// that are shorter than one.
fn radiation(mode: &Mode, outline: SoundOutline) -> f32 {
    let in_air = TAU * mode.frequency / AIR_SPEED;
    let grip = |ratio: f32| ratio / ops::hypot(1.0, ratio);
    let efficiency =
        grip(in_air * outline.sorted_size().y / 2.0) * in_air / ops::hypot(in_air, mode.wavenumber);
    AIR_DENSITY * AIR_SPEED * efficiency * (outline.area() / (4.0 * PI)).sqrt() / FULL_SCALE
}

/// Shares a steady drive among the modes, so that noise comes out about as loud as it went in.
fn partials(modes: &[Heard]) -> Vec<Partial> {
    let weight = |it: &Heard| it.radiation * (it.mode.count / it.decay).sqrt();
    let total = modes.iter().map(|it| weight(it).squared()).sum::<f32>().sqrt().max(1e-20);
    let partial = |it: &Heard| Partial {
        frequency: it.mode.frequency,
        decay: it.decay,
        intake: weight(it) / total * (4.0 * it.decay.max(8.0) / RATE).sqrt(),
    };
    modes.iter().map(partial).collect()
}

impl fmt::Debug for Resonator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Resonator").field(&self.0.form).field(&self.0.outline).finish()
    }
}
