//! Makes the wind heard.

use bevy::prelude::*;

use super::{Link, Tally};
use crate::{
    sound::{Microphone, Prototype, SoundEmitter, Touches},
    wind::Air,
};

/// The wind at the microphone rumbles, and whistles when it is strong. With several microphones,
/// it is the wind at their middle.
#[derive(Debug, Default)]
pub struct WindSoundPlugin;

impl Plugin for WindSoundPlugin {
    fn build(&self, app: &mut App) {
        super::configure(app);
        let is_wanted = resource_exists::<Touches>.and_then(resource_exists::<Air>);
        app.add_systems(PostUpdate, hear.run_if(is_wanted).in_set(Link::WindSound));
    }
}

/// The middle of the microphones, if there are any and a wind for them to hear.
pub(super) fn ear(
    microphones: &Query<&GlobalTransform, With<Microphone>>,
    air: &Air,
) -> Option<Vec3> {
    let sum: Vec3 = microphones.iter().map(GlobalTransform::translation).sum();
    Some(sum / microphones.count() as f32).filter(|it| air.is_blowing && it.is_finite())
}

/// Sounds follow a speed up to this many m/s.
pub(super) fn speed_at(air: &Air, point: Vec3) -> f32 {
    air.field.velocity_at(point).length().min(1000.0)
}

#[derive(Component)]
struct OpenAir;

fn hear(
    mut commands: Commands,
    microphones: Query<&GlobalTransform, With<Microphone>>,
    mut emitters: Query<(Entity, &mut SoundEmitter), With<OpenAir>>,
    (air, tally): (Res<Air>, Res<Tally>),
) {
    let _lap = tally.run();
    match (ear(&microphones, &air).map(|it| speed_at(&air, it)), emitters.iter_mut().next()) {
        (Some(speed), Some((_, mut emitter))) => {
            emitter.prototype = emitter.prototype.clone().at_speed(speed)
        }
        (Some(speed), None) => {
            commands.spawn((
                Name::new("The sound of the wind"),
                OpenAir,
                SoundEmitter::ambient(Prototype::wind().at_speed(speed)),
            ));
        }
        (None, Some((entity, _))) => commands.entity(entity).try_despawn(),
        (None, None) => {}
    }
}
