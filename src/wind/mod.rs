//! One turbulent wind that everything can read: Stam and Fiume 1993, *Turbulent Wind Fields for
//! Gaseous Phenomena*.
//!
//! Spawn a [`Wind`], and any of the other sources, which add up. Read the sum with [`WindQuery`].
//!
//! ```
//! # use bevy::prelude::*;
//! # use bevy_loam::prelude::*;
//! fn spawn(mut commands: Commands) {
//!     commands.spawn(Wind::beaufort(4.0).toward(Vec3::NEG_Z));
//!     commands.spawn((Vortex::new(8.0, 1.0), Updraft::new(5.0, 1.5, 12.0), Transform::from_xyz(20.0, 0.0, 0.0)));
//! }
//!
//! fn read(wind: WindQuery) {
//!     let air: Vec3 = wind.velocity_at(Vec3::Y);
//! }
//! ```

#[cfg(feature = "physics")]
mod aerodynamics;
mod diagnostics;
#[cfg(feature = "physics")]
mod drag;
mod eddies;
mod field;
mod flow;
mod gathering;
mod gusts;
mod lattice;
mod library;
mod passers;
mod query;
mod region;
#[cfg(feature = "render")]
mod render;
pub(crate) mod saving;
mod sources;
mod spectrum;
mod synthesis;
mod wake;

use bevy::prelude::*;

#[cfg(feature = "physics")]
pub(crate) use self::diagnostics::Tally;
#[cfg(feature = "physics")]
pub use self::drag::WindDrag;
#[cfg(feature = "render")]
pub use self::render::{
    buffer::WindShader,
    gizmos::{WindGizmos, WindProbe},
};
pub use self::{
    diagnostics::WindDiagnostics,
    lattice::Lattice,
    query::WindQuery,
    region::WindRegion,
    sources::{RadialWind, Turbulence, Updraft, Vortex, Wake, Wind, WindObstacle},
    spectrum::Spectrum,
};
pub(crate) use self::{
    field::{BATCH, Field},
    gathering::Air,
};

/// Sums the sources of wind, for [`WindQuery`], for shaders, and for bodies with `WindDrag`.
#[derive(Debug, Default)]
pub struct WindPlugin;

/// The stages of the wind's frame, in order.
#[derive(SystemSet, Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum WindSystems {
    /// In `PreUpdate`: works out the wind that the rest of the frame reads.
    Gather,
    /// In Rapier's schedule, just before its step: pushes on bodies.
    Drag,
}

impl Plugin for WindPlugin {
    fn build(&self, app: &mut App) {
        app.register_type::<Wind>()
            .register_type::<Turbulence>()
            .register_type::<RadialWind>()
            .register_type::<Vortex>()
            .register_type::<Updraft>()
            .register_type::<WindObstacle>()
            .register_type::<Wake>()
            .register_type::<WindRegion>()
            .init_resource::<Air>()
            .add_systems(PreUpdate, gathering::gather.in_set(WindSystems::Gather))
            .add_plugins(diagnostics::plugin);
        #[cfg(feature = "physics")]
        app.add_plugins(drag::plugin);
        #[cfg(feature = "render")]
        app.add_plugins(render::plugin);
    }
}
