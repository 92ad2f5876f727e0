//! Sound made by the physics, and heard through the scene: Takala and Hahn 1992, *Sound Rendering*.
//!
//! Give a collider a [`SoundMaterial`] and the camera a [`Microphone`], and it is heard to knock,
//! slide and roll. A [`SoundEmitter`] plays any [`Prototype`], and a [`Reflector`] echoes.
//! [`SoundTape`] records what is heard, and [`SoundScript`] is sound with no scene.
//!
//! ```
//! # use bevy::prelude::*;
//! # use bevy_loam::prelude::*;
//! # use bevy_rapier3d::prelude::*;
//! fn spawn(mut commands: Commands) {
//!     commands.spawn((Camera3d::default(), Microphone::stereo()));
//!     commands.spawn((RigidBody::Dynamic, Collider::cuboid(0.3, 0.01, 0.02), SoundMaterial::steel()));
//! }
//! ```

mod clip;
mod diagnostics;
#[cfg(feature = "render")]
mod gizmos;
mod lanes;
mod material;
mod mixer;
mod output;
#[cfg(feature = "physics")]
mod physics;
mod propagation;
mod prototype;
mod scene;
mod script;
mod settings;
mod synthesis;
mod wav;

use bevy::prelude::*;

#[cfg(feature = "render")]
pub use self::gizmos::SoundGizmos;
#[cfg(feature = "physics")]
pub use self::physics::rays::LetsSoundThrough;
#[cfg(feature = "editor")]
pub(crate) use self::scene::tuning::{Tuner, Tuning};
pub use self::{
    clip::{ClipError, SoundClip, WavFormat},
    diagnostics::SoundDiagnostics,
    material::{SoundMaterial, SoundMaterialFile},
    output::tape::SoundTape,
    propagation::SoundPattern,
    prototype::Prototype,
    scene::{
        body::{SoundBody, Strike},
        emitter::{SoundEmitter, SoundFinished},
        microphone::Microphone,
        reflector::Reflector,
    },
    script::{SoundScript, player::ScriptPlayer, recorder::ScriptRecorder},
    settings::{Falloff, SoundOutput, SoundSettings},
    synthesis::{
        Drive, Generator, SAMPLE_RATE,
        outline::{SoundForm, SoundOutline},
        resonator::Resonator,
    },
};
use self::{
    diagnostics::Tally,
    output::tape,
    propagation::Stage,
    scene::{body, emitter, microphone, places, reflector, touches, tuning},
    script::{player, recorder},
};
pub(crate) use self::{
    scene::touches::{Action, Touch, Touches},
    synthesis::granular::Grains,
};
use crate::{
    order::{self, Turn},
    ron_file, startup,
};

/// Makes, carries and plays sound. The game may add `bevy_kira_audio`'s plugin too, and has to for recordings.
#[derive(Debug, Default)]
pub struct SoundPlugin;

/// The stages of sound's frame, in order.
#[derive(SystemSet, Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SoundSystems {
    /// In Rapier's schedule, just after its step: finds blows, slides and rolls.
    Listen,
    /// In `PostUpdate`, after transforms propagate: traces every sound to every
    /// microphone, and feeds the outputs.
    Render,
}

/// The parts of [`SoundSystems::Render`], in order.
#[derive(SystemSet, Debug, Clone, Copy, PartialEq, Eq, Hash)]
enum Phase {
    Begin,
    /// An output that has just appeared learns what is already sounding.
    CatchUp,
    /// Only while the game's time passes.
    Compose,
    Deliver,
    End,
}

impl Plugin for SoundPlugin {
    fn build(&self, app: &mut App) {
        startup::after_bevy(app, build);
    }
}

fn build(app: &mut App) {
    use Phase::*;
    order::configure(app);
    app.add_plugins(ron_file::component_from_file::<SoundMaterial, SoundMaterialFile>)
        .init_asset::<SoundScript>()
        .init_asset_loader::<script::loader::ScriptLoader>()
        .register_type::<SoundSettings>()
        .register_type::<SoundMaterial>()
        .register_type::<SoundMaterialFile>()
        .register_type::<SoundBody>()
        .register_type::<SoundEmitter>()
        .register_type::<Microphone>()
        .register_type::<Reflector>()
        .register_type::<ScriptPlayer>()
        .init_resource::<SoundSettings>()
        .init_resource::<Stage>()
        .init_resource::<Touches>()
        .init_resource::<touches::Sites>()
        .init_resource::<tuning::Tunings>()
        .init_resource::<places::Strides>()
        .add_observer(body::take_strike)
        .add_observer(emitter::replay)
        .add_observer(emitter::forget)
        .configure_sets(
            PostUpdate,
            (
                SoundSystems::Render.in_set(Turn::Sound),
                (Begin, CatchUp, Compose.run_if(time_passes), Deliver, End)
                    .chain()
                    .in_set(SoundSystems::Render),
            ),
        )
        .add_systems(FixedFirst, places::begin_strides.run_if(has_microphone))
        .add_systems(FixedLast, places::end_strides.run_if(has_microphone))
        .add_systems(
            PostUpdate,
            (
                (begin, settings::apply, body::report_faults).chain().in_set(Begin),
                (tape::prepare, recorder::prepare).in_set(CatchUp),
                (
                    microphone::follow,
                    reflector::follow,
                    touches::sound,
                    emitter::play,
                    trace,
                    player::play,
                )
                    .chain()
                    .in_set(Compose),
                (tape::deliver, recorder::deliver).in_set(Deliver),
                (end, tuning::sweep).in_set(End),
            ),
        )
        .add_plugins(diagnostics::plugin);
    #[cfg(feature = "audio")]
    app.add_plugins(audio);
    #[cfg(feature = "physics")]
    app.add_plugins(physics::plugin);
    #[cfg(feature = "render")]
    app.add_plugins(gizmos::plugin);
}

#[cfg(feature = "audio")]
fn audio(app: &mut App) {
    use output::{channel, device};
    let on_channel = channel::deliver.run_if(channel::is_in_use);
    app.init_non_send::<device::Device>()
        .init_resource::<channel::SharedChannel>()
        .add_plugins(microphone::lend_to_receivers)
        .add_systems(
            PostUpdate,
            (
                device::prepare.in_set(Phase::CatchUp),
                (
                    device::deliver,
                    on_channel.before(bevy_kira_audio::AudioSystemSet::PlayDynamicChannels),
                )
                    .in_set(Phase::Deliver),
            ),
        );
}

pub(crate) fn has_microphone(microphones: Query<(), With<Microphone>>) -> bool {
    !microphones.is_empty()
}

fn time_passes(stage: Res<Stage>) -> bool {
    !stage.frame.is_empty()
}

fn begin(mut stage: ResMut<Stage>, time: Res<Time<Virtual>>) {
    stage.begin_frame(time.elapsed_secs_f64());
}

#[cfg(feature = "physics")]
fn trace(mut stage: ResMut<Stage>, rays: physics::rays::Rays, tally: Res<Tally>) {
    let (_lap, occludes) = (tally.simulation.run(), stage.settings.occlusion);
    stage.trace(&|from, to, owners| if occludes { rays.passage(from, to, owners) } else { 1.0 });
}

#[cfg(not(feature = "physics"))]
fn trace(mut stage: ResMut<Stage>, tally: Res<Tally>) {
    let _lap = tally.simulation.run();
    stage.trace(&|_, _, _| 1.0);
}

fn end(mut stage: ResMut<Stage>) {
    stage.cues.clear();
}
