//! Plays a script in a game.

use std::sync::Arc;

use bevy::{ecs::entity::EntityHashMap, prelude::*};

use super::SoundScript;
use crate::sound::{
    SoundFinished,
    mixer::cue::{Change, Cue, VoiceId},
    propagation::Stage,
};

/// Threads go to the mixer this many seconds before they are heard.
const AHEAD: f64 = 0.1;

/// Plays a script straight to the output, from when it has loaded. It needs no microphone.
///
/// It starts again if the script is reloaded or the component is changed, and stops if that goes.
/// [`SoundFinished`] is triggered at the end.
#[derive(Component, Reflect, Debug, Clone, Default)]
#[reflect(Component, Default)]
pub struct ScriptPlayer(pub Handle<SoundScript>);

pub struct Performance {
    script: SoundScript,
    start: f64,
    /// `None` once it has finished.
    end: Option<f64>,
    threads_sent: usize,
    voices: Vec<VoiceId>,
}

pub fn play(
    mut commands: Commands,
    players: Query<(Entity, Ref<ScriptPlayer>)>,
    scripts: Res<Assets<SoundScript>>,
    mut stage: ResMut<Stage>,
    mut performances: Local<EntityHashMap<Performance>>,
) {
    let now = stage.now();
    let Stage { cues, ids, threads, .. } = &mut *stage;
    threads.retain(|_, it| it.end > now);
    performances.retain(|&entity, performance| {
        let player = players.get(entity).ok().filter(|it| !it.1.is_changed());
        let script = player.and_then(|it| scripts.get(&it.1.0));
        let goes_on =
            script.is_some_and(|it| Arc::ptr_eq(&it.threads, &performance.script.threads));
        if !goes_on {
            for voice in performance.voices.drain(..).filter(|it| threads.remove(it).is_some()) {
                cues.push(Cue::Change(Change::Stop { voice, time: now }));
            }
        }
        goes_on
    });
    for (entity, player) in &players {
        let Some(script) = scripts.get(&player.0) else { continue };
        let Performance { script, start, end, threads_sent, voices } =
            performances.entry(entity).or_insert_with(|| {
                let (script, end) = (script.clone(), Some(now + script.seconds()));
                Performance { script, start: now, end, threads_sent: 0, voices: Vec::new() }
            });
        voices.retain(|it| threads.contains_key(it));
        while let Some(thread) =
            script.threads.get(*threads_sent).filter(|it| *start + it.heard().start < now + AHEAD)
        {
            *threads_sent += 1;
            thread.start(*start, ids, |thread| {
                voices.push(thread.voice.id);
                cues.extend(thread.clone().cues());
                threads.insert(thread.voice.id, thread);
            });
        }
        if end.take_if(|it| *it <= now).is_some() {
            commands.trigger(SoundFinished { entity });
        }
    }
}
