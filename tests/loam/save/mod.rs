//! Saving, loading and deltas.

mod deltas;
mod faults;
mod level;
mod resuming;

use std::time::{Duration, Instant};

use bevy::prelude::*;
use bevy_loam::{prelude::*, save::SaveError};

type Outcome = Result<Vec<u8>, SaveError>;

#[derive(Resource, Default)]
struct Answer(Option<Outcome>);

/// Runs frames with the clock stopped until a request has been answered.
fn ask(app: &mut App, request: impl FnOnce(&mut World)) -> Outcome {
    if !app.world().contains_resource::<Answer>() {
        app.init_resource::<Answer>()
            .add_observer(move |mut it: On<WorldSaved>, mut answer: ResMut<Answer>| {
                answer.0 = Some(std::mem::replace(&mut it.result, Ok(default())));
            })
            .add_observer(move |mut it: On<WorldLoaded>, mut answer: ResMut<Answer>| {
                let extra = std::mem::replace(&mut it.result, Ok(default()));
                answer.0 = Some(extra.map(|mut it| it.remove("game").unwrap_or_default()));
            });
    }
    app.world_mut().resource_mut::<Time<Virtual>>().pause();
    request(app.world_mut());
    let start = Instant::now();
    loop {
        app.update();
        if let Some(outcome) = app.world_mut().resource_mut::<Answer>().0.take() {
            app.world_mut().resource_mut::<Time<Virtual>>().unpause();
            return outcome;
        }
        assert!(start.elapsed().as_secs() < 120, "there was no answer");
        std::thread::sleep(Duration::from_micros(200));
    }
}

pub fn save(app: &mut App, request: SaveWorld) -> Outcome {
    ask(app, |world| world.trigger(request))
}

/// Puts `bytes` in every save from now on, for [`load`] to return.
fn keep(app: &mut App, bytes: Vec<u8>) {
    app.add_observer(move |mut it: On<WorldSaving>| {
        _ = it.extra.insert("game".into(), bytes.clone())
    });
}

pub fn load(app: &mut App, request: LoadWorld) -> Outcome {
    ask(app, |world| world.trigger(request))
}
