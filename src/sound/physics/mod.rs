//! Listens to Rapier. Nothing here changes the simulation, or uses its hooks or events.

mod contacts;
mod motions;
mod pair;
pub mod rays;
pub mod shapes;

use bevy::prelude::*;

use super::{SoundSystems, has_microphone};
use crate::rapier_step::{self, AroundStep};

pub(super) fn plugin(app: &mut App) {
    app.register_type::<rays::LetsSoundThrough>().init_resource::<motions::Watches>();
    rapier_step::join(app, add_to_step);
}

fn add_to_step(schedule: &mut Schedule) {
    let is_wanted = || has_microphone.and_then(any_with_component::<super::SoundMaterial>);
    schedule.add_systems((
        motions::watch.run_if(is_wanted()).in_set(AroundStep::Watch),
        contacts::listen.run_if(is_wanted()).in_set(SoundSystems::Listen),
    ));
    schedule.configure_sets(
        SoundSystems::Listen.in_set(AroundStep::Measure).before(SoundSystems::Render),
    );
}
