//! The order in which the domains take their turns, so that none has to name another.

use bevy::{asset::AssetEventSystems, prelude::*};

/// In `PostUpdate`, after transforms propagate.
#[derive(SystemSet, Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Turn {
    Ground,
    Links,
    Gas,
    Sound,
}

/// In `PostUpdate`, before transforms propagate: where domains make meshes and materials.
#[derive(SystemSet, Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Dressing {
    Ground,
    Plants,
    Materials,
    Skins,
}

/// Any number of plugins may ask for this.
pub(crate) fn configure(app: &mut App) {
    let turns = (Turn::Ground, Turn::Links, Turn::Gas, Turn::Sound);
    let dressing =
        (Dressing::Ground, Dressing::Plants, Dressing::Materials, Dressing::Skins).chain();
    app.configure_sets(
        PostUpdate,
        dressing.before(TransformSystems::Propagate).before(AssetEventSystems),
    );
    #[cfg(feature = "physics")]
    app.configure_sets(PostUpdate, Dressing::Ground.after(crate::rapier_step::AroundStep::Measure));
    app.configure_sets(PostUpdate, turns.chain().after(TransformSystems::Propagate));
}
