//! Records the sound, and saves it as the example exits.

use bevy::prelude::*;
use bevy_loam::{
    prelude::*,
    sound::{ScriptRecorder, SoundOutput, SoundTape, WavFormat},
};

use super::{Options, report::announce};

pub fn plugin(app: &mut App) {
    app.add_systems(Startup, start).add_systems(Last, save.run_if(on_message::<AppExit>));
}

fn start(mut commands: Commands, options: Res<Options>, mut settings: ResMut<SoundSettings>) {
    if options.headless {
        settings.output = SoundOutput::Off;
    }
    if options.wav.is_some() {
        commands.spawn(SoundTape::default());
    }
    if options.script.is_some() {
        commands.spawn(ScriptRecorder::default());
    }
}

fn save(
    options: Res<Options>,
    (mut tapes, recorders): (Query<&mut SoundTape>, Query<&ScriptRecorder>),
    mut exit: MessageWriter<AppExit>,
) {
    for (path, mut tape) in options.wav.iter().zip(&mut tapes) {
        exit.write(announce(path, tape.take().save_wav(path, WavFormat::Int16)));
    }
    for (path, recorder) in options.script.iter().zip(&recorders) {
        exit.write(announce(path, recorder.save(path)));
    }
}
