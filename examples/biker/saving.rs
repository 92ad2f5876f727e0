//! Keeps the race in the world's save. The plugins know the ground, the plants and the air, but the
//! bikes are ours.

use bevy::prelude::*;
use bevy_loam::prelude::*;
use bevy_rapier3d::prelude::*;
use serde::{Deserialize, Serialize};

use super::{
    autopilot::Autopilot,
    bike::Bike,
    harness::{self, Notice, Options},
    models::figure::Figure,
    race::{Pits, RaceClock, Racer},
    rider::Fallen,
};

#[derive(Serialize, Deserialize)]
struct Race {
    seconds: f32,
    entries: Vec<Entry>,
}

#[derive(Serialize, Deserialize)]
struct Entry {
    number: usize,
    /// The place, velocity and spin of each of the bike's parts.
    parts: Vec<(Transform, Vec3, Vec3)>,
    has_fallen: bool,
    on_autopilot: bool,
}

pub fn plugin(app: &mut App) {
    let extra = harness::saving::Extra(app.register_system(write));
    app.insert_resource(extra)
        .add_systems(PostUpdate, read_keys.after(PhysicsSet::Writeback))
        .add_observer(resume)
        .add_observer(|saved: On<WorldSaved>, mut notice: ResMut<Notice>| {
            notice.tell(&saved.result, "Saved")
        })
        .add_observer(|loaded: On<WorldLoaded>, mut notice: ResMut<Notice>| {
            notice.tell(&loaded.result, "Loaded")
        });
}

fn read_keys(mut commands: Commands, keys: Res<ButtonInput<KeyCode>>, options: Res<Options>) {
    let path = || options.save.clone().unwrap_or_else(|| "biker.loam".into());
    if keys.just_pressed(KeyCode::F5) {
        commands.queue(harness::saving::save(path()));
    } else if keys.just_pressed(KeyCode::F9) {
        commands.trigger(LoadWorld::from_file(path()));
    }
}

type Racers<'a> = (Entity, &'a Racer, &'a Bike, Has<Fallen>, Has<Autopilot>);

fn write(
    racers: Query<Racers>,
    parts: Query<(&Transform, &Velocity)>,
    clock: Res<RaceClock>,
) -> Vec<u8> {
    let entries =
        racers.iter().sort::<&Racer>().map(|(frame, racer, bike, has_fallen, on_autopilot)| {
            let parts = parts
                .iter_many(bike.parts(frame))
                .map(|(place, it)| (*place, it.linear, it.angular));
            Entry { number: racer.0, parts: parts.collect(), has_fallen, on_autopilot }
        });
    serde_json::to_vec(&Race { seconds: clock.0, entries: entries.collect() }).unwrap_or_default()
}

/// A save from the editor's panel has no race in it, and the bikes then ride on.
fn resume(
    loaded: On<WorldLoaded>,
    racers: Query<(Entity, &Bike, &Figure)>,
    (mut pits, mut clock): (Pits, ResMut<RaceClock>),
) {
    let Some(race) =
        loaded.result.as_ref().ok().and_then(|it| serde_json::from_slice::<Race>(it).ok())
    else {
        return;
    };
    clock.0 = race.seconds;
    racers.iter().for_each(|(frame, bike, figure)| pits.take_in(frame, bike, figure));
    for Entry { number, parts, has_fallen, on_autopilot } in race.entries {
        let (Some(racer), Some(&(place, ..))) = (Racer::numbered(number), parts.first()) else {
            continue;
        };
        let Some((frame, bike)) = pits.send_out(racer, place.translation.xz(), 3.0, on_autopilot)
        else {
            continue;
        };
        // Whoever was on the ground starts again from there.
        for (part, (place, linear, angular)) in
            bike.parts(frame).into_iter().zip(parts).filter(|_| !has_fallen)
        {
            pits.commands.entity(part).insert((place, Velocity { linear, angular }));
        }
    }
}
