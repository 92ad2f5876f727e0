//! The order in which the domains take their turns, so that none has to name another.

use bevy::prelude::*;

/// In `PostUpdate`, after transforms propagate.
#[derive(SystemSet, Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Turn {
    Ground,
    Links,
    Gas,
    Sound,
}

/// Any number of plugins may ask for this.
pub(crate) fn configure(app: &mut App) {
    let turns = (Turn::Ground, Turn::Links, Turn::Gas, Turn::Sound);
    app.configure_sets(PostUpdate, turns.chain().after(TransformSystems::Propagate));
}
