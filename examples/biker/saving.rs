//! Keeps the race in the world's save. The plugins know the ground, the plants and the air, but the
//! bikes are ours.

use bevy::prelude::*;
use bevy_loam::prelude::*;
use bevy_rapier3d::prelude::*;
use serde::{Deserialize, Serialize};

use super::{
    autopilot::Autopilot,
    bike::Bike,
    harness::{Notice, Options},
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
    app.add_systems(Update, read_keys)
        .add_observer(keep)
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
        commands.trigger(SaveWorld::to_file(path()));
    } else if keys.just_pressed(KeyCode::F9) {
        commands.trigger(LoadWorld::from_file(path()));
    }
}

type Racers<'a> = (Entity, &'a Racer, &'a Bike, Has<Fallen>, Has<Autopilot>);

fn keep(
    mut saving: On<WorldSaving>,
    racers: Query<Racers>,
    parts: Query<(&Transform, &Velocity)>,
    clock: Res<RaceClock>,
) {
    let entries =
        racers.iter().sort::<&Racer>().map(|(frame, racer, bike, has_fallen, on_autopilot)| {
            let parts = parts
                .iter_many(bike.parts(frame))
                .map(|(place, it)| (*place, it.linear, it.angular));
            Entry { number: racer.0, parts: parts.collect(), has_fallen, on_autopilot }
        });
    let race = Race { seconds: clock.0, entries: entries.collect() };
    saving.extra.extend(serde_json::to_vec(&race).map(|it| ("race".to_owned(), it)));
}

fn resume(
    loaded: On<WorldLoaded>,
    racers: Query<(Entity, &Bike, &Figure)>,
    (mut pits, mut clock): (Pits, ResMut<RaceClock>),
) {
    let Some(race) = loaded
        .result
        .as_ref()
        .ok()
        .and_then(|it| serde_json::from_slice::<Race>(it.get("race")?).ok())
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
