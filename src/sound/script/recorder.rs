//! Writes down a running scene as a script.

use std::{collections::BTreeMap, fs, io, io::Write, ops::Range, path::Path};

use bevy::prelude::*;

use super::thread::Row;
use crate::{
    atomic_file,
    sound::{
        Microphone, WavFormat,
        clip::write_wav,
        mixer::{
            BLOCK, FADE,
            cue::{Change, Cue, Key, PathId, VoiceId, VoiceStart},
            voice::Voice,
        },
        output::tape::is_for,
        propagation::Stage,
        synthesis::Control,
    },
};

/// About what fits in a script.
const MAX_CUES: usize = 700_000;
/// Samples past the end of a sound that resampling reads.
const TAIL: usize = 64;

/// Records the scene as a [`SoundScript`](super::SoundScript), from the frame in which it is inserted.
///
/// On a [`Microphone`]'s entity it records that microphone alone, and on any other the whole output.
/// A script has only gains and delays, so it lacks the dulling by air and obstacles. It holds
/// 700,000 keys.
#[derive(Component, Default)]
pub struct ScriptRecorder {
    /// `None` until it has begun.
    span: Option<Range<f64>>,
    voices: BTreeMap<VoiceId, RecordedVoice>,
    paths: BTreeMap<PathId, RecordedPath>,
    cues: usize,
}

struct RecordedVoice {
    start: VoiceStart,
    stop: f64,
    controls: Vec<(f64, Control)>,
}

struct RecordedPath {
    voice: VoiceId,
    fade_in: f64,
    fade_out: f64,
    keys: Vec<Key>,
}

impl ScriptRecorder {
    fn take(&mut self, cue: &Cue) -> Option<()> {
        self.cues += 1;
        match cue.clone() {
            Cue::Start(start) => {
                self.voices.insert(
                    start.id,
                    RecordedVoice { start, stop: f64::INFINITY, controls: Vec::new() },
                );
            }
            Cue::Open(path) => {
                let (fade_in, keys) = (
                    path.fade_in.unwrap_or(f64::NEG_INFINITY),
                    [vec![path.first], path.rest].concat(),
                );
                self.paths.insert(
                    path.id,
                    RecordedPath { voice: path.voice, fade_in, fade_out: f64::INFINITY, keys },
                );
            }
            Cue::Change(Change::Control { voice, time, control }) => {
                let controls = &mut self.voices.get_mut(&voice)?.controls;
                controls.insert(controls.partition_point(|it| it.0 <= time), (time, control));
            }
            Cue::Change(Change::Key { path, key }) => self.paths.get_mut(&path)?.keys.push(key),
            Cue::Change(Change::Close { path, time }) => self.paths.get_mut(&path)?.fade_out = time,
            Cue::Change(Change::Stop { voice, time }) => self.voices.get_mut(&voice)?.stop = time,
            Cue::Change(Change::Volume { .. }) | Cue::Remember { .. } => {}
        }
        Some(())
    }

    /// Writes the script so far to `path`, and the sound of each source, as it was at the source, to
    /// a WAV file in a folder beside it. For `scene.sounds` that folder is `scene_sounds`.
    pub fn save(&self, path: impl AsRef<Path>) -> io::Result<()> {
        let path = path.as_ref();
        let span = self.span.clone().unwrap_or_default();
        let origin = self.voices.values().map(|it| it.start.time).fold(span.start, f64::min);
        let stem = path
            .file_stem()
            .unwrap_or_default()
            .to_string_lossy()
            .replace(['"', '\\', '\n', '\r'], "_");
        let folder = format!("{stem}_sounds");
        let mut excerpts: BTreeMap<VoiceId, BTreeMap<String, Range<f64>>> = BTreeMap::new();
        atomic_file::write(path, |script| {
            writeln!(
                script,
                "# start|key|end ID TIME GAIN_LEFT DELAY_LEFT GAIN_RIGHT DELAY_RIGHT [PROTOTYPE]"
            )?;
            for (id, path) in &self.paths {
                let Some(voice) = self.voices.get(&path.voice) else { continue };
                // A path that opens long after its voice began gets only its part of the sound.
                let skip = (path.fade_in - path.keys[0].longest_delay() - voice.start.time - 0.1)
                    .max(0.0)
                    .floor();
                let name = if skip == 0.0 {
                    path.voice.0.to_string()
                } else {
                    format!("{}_{skip}", path.voice.0)
                };
                let rows = path.rows(voice.start.time + skip, voice.stop.min(span.end));
                if let [_, .., last] = rows[..] {
                    write_thread(script, *id, &rows, origin, &format!("{folder}/{name}.wav"))?;
                    let excerpt =
                        excerpts.entry(path.voice).or_default().entry(name).or_insert(skip..skip);
                    excerpt.end = excerpt.end.max(last.time - voice.start.time);
                }
            }
            // The sounds are written before the script takes its name, so that it never lacks one.
            let folder = path.with_file_name(&folder);
            for (id, excerpts) in &excerpts {
                fs::create_dir_all(&folder)?;
                let rate = self.voices[id].start.prototype.sample_rate();
                let index = |seconds: f64| (seconds * f64::from(rate)) as usize;
                let samples = self.voices[id]
                    .render(excerpts.values().map(|it| index(it.end) + TAIL).max().unwrap_or(0));
                for (name, seconds) in excerpts {
                    let samples = &samples[index(seconds.start)..index(seconds.end) + TAIL];
                    write_wav(
                        &folder.join(format!("{name}.wav")),
                        WavFormat::Float32,
                        1,
                        rate,
                        |write| write(samples),
                    )?;
                }
            }
            Ok(())
        })
    }
}

fn write_thread(
    script: &mut impl Write,
    id: PathId,
    rows: &[Row],
    origin: f64,
    file: &str,
) -> io::Result<()> {
    for (index, Row { time, gains, delays }) in rows.iter().enumerate() {
        let (keyword, prototype) = match index {
            0 => ("start", format!(" \"{file}\"")),
            _ if index + 1 < rows.len() => ("key", String::new()),
            _ => ("end", String::new()),
        };
        let (time, [left, right]) = (time - origin, gains.map(|it| it.clamp(-1e4, 1e4)));
        writeln!(
            script,
            "{keyword} {} {time:.9} {left:.7} {:.9} {right:.7} {:.9}{prototype}",
            id.0, delays[0], delays[1]
        )?;
    }
    Ok(())
}

impl RecordedVoice {
    /// Its first `length` samples, as they were at the source.
    fn render(&self, length: usize) -> Vec<f32> {
        let mut voice = Voice::new(&VoiceStart { is_in_scene: true, ..self.start.clone() });
        let (mut controls, mut samples) = (self.controls.iter().peekable(), vec![0.0; length]);
        for (block, samples) in samples.chunks_mut(BLOCK).enumerate() {
            let horizon = ((block + 2) * BLOCK) as f64;
            while let Some((time, control)) = controls.next_if(|it| voice.position(it.0) < horizon)
            {
                voice.schedule(*time, control.clone());
            }
            voice.read((block * BLOCK) as i64, samples);
        }
        samples
    }
}

impl RecordedPath {
    /// Its keys by the time of sending, from the `start` of its voice to the `stop`.
    fn rows(&self, start: f64, stop: f64) -> Vec<Row> {
        let fade_out = self.fade_out.min(stop);
        let corners = [self.fade_in, self.fade_in + FADE, fade_out, fade_out + FADE];
        let added = corners.into_iter().filter(|it| it.is_finite()).map(|it| self.key_at(it));
        let mut keys: Vec<_> = self
            .keys
            .iter()
            .copied()
            .chain(added)
            .filter(|it| it.time <= fade_out + FADE)
            .collect();
        keys.sort_by(|a, b| a.time.total_cmp(&b.time));

        let mut rows: Vec<Row> = Vec::new();
        for Key { time, ears: [left, right], .. } in keys {
            let fade =
                ((time - self.fade_in).min(fade_out + FADE - time) / FADE).clamp(0.0, 1.0) as f32;
            // What the right ear hears now was sent at a slightly different time.
            let rate = f64::from(right.delay_rate.unwrap_or(0.0)).min(0.9);
            let delay = (right.delay + (right.delay - left.delay) * rate / (1.0 - rate)).max(0.0);
            let row = Row {
                time: time - left.delay,
                gains: [fade * left.gain, fade * right.gain],
                delays: [left.delay, delay],
            };
            let follows = |last: &Row| {
                last.time + 1e-6 < row.time
                    && (0..2).all(|it| last.arrival(it) + 1e-6 < row.arrival(it))
            };
            if rows.last().is_none_or(follows) {
                rows.push(row);
            }
        }
        let early = rows.partition_point(|it| it.time < start + 1e-6);
        let Some(&next) = rows.get(early) else { return Vec::new() };
        let first = early.checked_sub(1).map_or(next, |it| rows[it].toward(&next, start));
        rows.splice(..early, [Row { time: start, ..first }]);
        rows
    }

    fn key_at(&self, time: f64) -> Key {
        let next = self.keys.partition_point(|it| it.time <= time);
        let from = self.keys[next.saturating_sub(1)];
        let Some(to) = self.keys.get(next).filter(|_| next > 0) else {
            return from.held_until(time);
        };
        let (mut key, share) = (Key { time, ..from }, (time - from.time) / (to.time - from.time));
        for (ear, to) in key.ears.iter_mut().zip(to.ears) {
            (ear.delay, ear.gain) =
                (ear.delay.lerp(to.delay, share), ear.gain.lerp(to.gain, share as f32));
        }
        key
    }
}

impl Row {
    fn toward(&self, next: &Self, time: f64) -> Self {
        let share = (time - self.time) / (next.time - self.time);
        Self {
            time,
            gains: [0, 1].map(|side| self.gains[side].lerp(next.gains[side], share as f32)),
            delays: [0, 1].map(|side| self.delays[side].lerp(next.delays[side], share).max(0.0)),
        }
    }
}

type Recorders<'w, 's> = Query<'w, 's, (Entity, &'static mut ScriptRecorder, Has<Microphone>)>;

pub fn prepare(mut recorders: Recorders, stage: Res<Stage>) {
    for (entity, mut recorder, is_microphone) in
        recorders.iter_mut().filter(|it| it.1.span.is_none())
    {
        recorder.span = Some(stage.frame.start..stage.frame.start);
        stage
            .catch_up()
            .filter(|it| is_for(it, entity, is_microphone))
            .for_each(|it| _ = recorder.take(&it));
    }
}

pub fn deliver(mut recorders: Recorders, stage: Res<Stage>) {
    for (entity, mut recorder, is_microphone) in
        recorders.iter_mut().filter(|it| it.1.cues < MAX_CUES)
    {
        stage
            .cues
            .iter()
            .filter(|it| is_for(it, entity, is_microphone))
            .for_each(|it| _ = recorder.take(it));
        recorder.span.iter_mut().for_each(|it| it.end = stage.now());
        if recorder.cues >= MAX_CUES {
            warn!("the ScriptRecorder of {entity} is full, and has stopped");
        }
    }
}
