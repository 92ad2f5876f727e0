//! Entities that sound when something hits them.

use bevy::prelude::*;

use super::{
    touches::{Action, Touch, Touches},
    tuning::Tuner,
};
use crate::{
    setting::{Fault, InvalidSetting, check},
    sound::{
        SoundForm, SoundMaterial, SoundOutline, prototype::MALLET_TIME, settings::check_volume,
        synthesis::resonator::Hit,
    },
};

/// How an entity with a [`SoundMaterial`] is built. The default suits a solid body with a collider.
#[derive(Component, Reflect, Debug, Clone, Copy, PartialEq, Default)]
#[reflect(Component, Default)]
#[require(Transform, Reported)]
#[non_exhaustive]
pub struct SoundBody {
    /// How it vibrates.
    pub form: SoundForm,
    /// Its shape, if not that of its collider. The entity's scale does not apply to it.
    pub outline: Option<SoundOutline>,
    /// In decibels.
    pub volume_db: f32,
}

impl SoundBody {
    /// A body of the given form, in the shape of its collider.
    pub fn new(form: SoundForm) -> Self {
        Self { form, ..default() }
    }

    /// A hollow body, whose `wall` is so many metres thick.
    pub fn shell(wall: f32) -> Self {
        Self::new(SoundForm::Shell { wall })
    }

    /// Sets [`outline`](Self::outline).
    pub fn with_outline(self, outline: SoundOutline) -> Self {
        Self { outline: Some(outline), ..self }
    }

    /// Sets [`volume_db`](Self::volume_db).
    pub fn with_volume_db(self, volume_db: f32) -> Self {
        Self { volume_db, ..self }
    }

    pub(super) fn validate(&self) -> Result<(), InvalidSetting> {
        check_volume(self.volume_db).and(self.form.validate())?;
        self.outline.map_or(Ok(()), SoundOutline::validate)
    }
}

/// Trigger this to sound a body without Rapier: a bullet, a mallet, or another physics engine's
/// collision. It does not move the body. Everything is in world space.
#[derive(EntityEvent, Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Strike {
    /// It has a [`SoundMaterial`], and a collider or an [`outline`](SoundBody::outline).
    pub entity: Entity,
    /// Where it is struck.
    pub point: Vec3,
    /// In N·s.
    pub impulse: Vec3,
    /// How long the blow lasts, in seconds. A longer one is duller.
    pub contact_time: f32,
}

impl Strike {
    /// The blow of a light, hard mallet, which lasts 0.1 ms.
    pub fn new(entity: Entity, point: Vec3, impulse: Vec3) -> Self {
        Self { entity, point, impulse, contact_time: MALLET_TIME }
    }

    fn validate(&self) -> Result<(), InvalidSetting> {
        check("point", self.point.length(), 0.0..=1e9)?;
        check("impulse", self.impulse.length(), 0.0..=1e9)?;
        check("contact_time", self.contact_time, 1e-6..=1.0)
    }
}

/// It is worked out at once, so that the body may be despawned straight afterwards.
pub fn take_strike(
    strike: On<Strike>,
    transforms: TransformHelper,
    mut tuner: Tuner,
    mut touches: ResMut<Touches>,
    (time, mut fault): (Res<Time<Virtual>>, Local<Fault>),
) {
    if !fault.passes("Strike", Some(strike.entity), strike.validate()) {
        return;
    }
    let place = |entity| transforms.compute_global_transform(entity).ok();
    let entity = tuner.part_near(strike.entity, strike.point, |it| Some(place(it)?.translation()));
    let (Some(tuning), Some(transform)) = (tuner.tuning(entity), place(entity)) else { return };
    let to_outline = (transform.to_isometry() * tuning.frame).inverse();
    let hit = Hit {
        point: to_outline * strike.point,
        impulse: to_outline.rotation * strike.impulse,
        contact_time: strike.contact_time,
        speed: None,
    };
    let action = Action::Strike { tuning, hit, place: strike.point };
    touches.push(Touch { entity, other: None, time: time.elapsed_secs_f64(), action });
}

#[derive(Component, Default)]
pub struct Reported(Fault);

type IsEdited = Or<(Changed<SoundMaterial>, Changed<SoundBody>)>;

/// Modes are only worked out when a body is touched, which is too late to tell of a mistake.
pub fn report_faults(
    mut bodies: Query<(Entity, &SoundMaterial, &SoundBody, &mut Reported), IsEdited>,
) {
    for (entity, material, body, mut reported) in &mut bodies {
        reported.0.passes("The sound", Some(entity), material.validate().and(body.validate()));
    }
}
