//! Makes the ground heard.

use bevy::prelude::*;

use super::{Link, ROLLING_RESISTANCE, Tally};
use crate::{
    sound::{Action, Grains, Strike, Touch, Touches, has_microphone},
    terrain::{ContactKind, Soil, SoilStirred, TerrainContact},
};

/// Full scales for the root of each joule of a footfall, of each watt of sinking in, and of each
/// watt of rolling or sliding.
const FOOTFALL: f32 = 0.06;
const CRUSHING: f32 = 0.009;
const CHURNING: f32 = 0.0016;
/// The loudest that soil in bulk gets, and about the speed of its grains, in m/s.
const LOUDEST_STIR: f32 = 0.5;
const STIR_SPEED: f32 = 2.0;
/// The sound comes from this many metres above the ground, so that the ground does not hide it.
const LIFT: f32 = 0.25;
/// How long soft ground and bare rock take to stop a body, in seconds.
const CONTACT_TIMES: [f32; 2] = [0.004, 0.0006];

/// Footfalls, tyres and skids on a [`Terrain`](crate::terrain::Terrain) crunch, squelch or squeak, as
/// its [`Soil::sound`](crate::terrain::Soil::sound) says. They need no sound material, but a body
/// that has one rings too as it lands. So does soil that is dug, slides or is poured.
#[derive(Debug, Default)]
pub struct TerrainSoundPlugin;

impl Plugin for TerrainSoundPlugin {
    fn build(&self, app: &mut App) {
        super::configure(app);
        let is_wanted = resource_exists::<Touches>.and_then(has_microphone);
        app.add_message::<TerrainContact>().add_message::<SoilStirred>().add_systems(
            PostUpdate,
            (hear_contacts, hear_earthworks).chain().run_if(is_wanted).in_set(Link::TerrainSound),
        );
    }
}

fn mix_of(soil: &Soil) -> Vec3 {
    vec3(soil.sound.crunch, soil.sound.squelch, soil.sound.squeak)
}

fn hear_earthworks(
    mut stirs: MessageReader<SoilStirred>,
    mut touches: ResMut<Touches>,
    (time, tally): (Res<Time<Virtual>>, Res<Tally>),
) {
    let (_lap, frame) = (tally.run(), time.delta_secs());
    for stir in stirs.read().filter(|_| frame > 0.0) {
        let [burst, steady] = match stir.is_sudden {
            true => [CRUSHING * stir.joules.sqrt(), 0.0],
            false => [0.0, CHURNING * (stir.joules / frame).sqrt()],
        }
        .map(|it| it.min(LOUDEST_STIR));
        let grains = Grains {
            mix: mix_of(&stir.soil),
            burst,
            steady,
            seconds: 1.5 * frame + 0.05,
            speed: STIR_SPEED,
        };
        let action = Action::Grains { grains, point: stir.point + LIFT * Vec3::Y };
        touches.push(Touch {
            entity: stir.terrain,
            other: None,
            time: time.elapsed_secs_f64(),
            action,
        });
    }
}

fn hear_contacts(
    mut contacts: MessageReader<TerrainContact>,
    mut touches: ResMut<Touches>,
    mut commands: Commands,
    (time, tally): (Res<Time<Virtual>>, Res<Tally>),
) {
    let _lap = tally.run();
    for contact in contacts.read() {
        let TerrainContact { entity, point, normal, impulse, seconds, ref soil, .. } = *contact;
        let sinking = (-contact.velocity.dot(normal)).max(0.0);
        let (speed, slip) = (contact.velocity.length(), contact.slip.length());
        let is_footfall = contact.kind == ContactKind::Footfall;
        let rolling =
            if contact.kind == ContactKind::Rolling { ROLLING_RESISTANCE * speed } else { 0.0 };
        let crushing = if contact.kind == ContactKind::Sinking { sinking } else { 0.0 };
        let level = ops::hypot(CHURNING * (rolling + slip).sqrt(), CRUSHING * crushing.sqrt());
        let grains = Grains {
            mix: mix_of(soil),
            burst: if is_footfall { FOOTFALL * (impulse * sinking / 2.0).sqrt() } else { 0.0 },
            steady: level * (impulse / seconds).sqrt(),
            seconds: 1.5 * seconds.max(time.delta_secs()) + 0.01,
            speed: speed.max(slip),
        };
        let action = Action::Grains { grains, point: point + LIFT * normal };
        touches.push(Touch { entity, other: None, time: time.elapsed_secs_f64(), action });
        if is_footfall {
            let contact_time = CONTACT_TIMES[usize::from(soil.depth == 0.0)];
            commands
                .trigger(Strike { contact_time, ..Strike::new(entity, point, impulse * normal) });
        }
    }
}
