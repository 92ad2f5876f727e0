//! Finds the paths from one source to the microphones, and keys them (section 5.4).

use std::ops::Range;

use bevy::{ecs::entity::Entity, math::Vec3};

use super::{
    Placed, Stage,
    echo::bounce,
    route::{Arrival, Route},
    source::{INAUDIBLE, Shadow, Source, Traced},
};
use crate::sound::{
    Microphone, Reflector, SoundSettings,
    mixer::cue::{Change, Cue, Ear, Ids, Key, PathStart},
};

/// Sound that would take longer to arrive is not heard, in seconds.
pub const LONGEST_DELAY: f64 = 10.0;
/// Longer frames get keys in between, in seconds.
const LONGEST_KEY_GAP: f64 = 0.02;
/// A path looks for obstacles this often, and follows what it found in this time, in seconds.
const SHADOW_INTERVAL: f64 = 0.03;
const SHADOW_SECONDS: f64 = 0.05;
/// One that was clear waits this many intervals, and one that is faint longer still.
const CLEAR_PATIENCE: f64 = 2.0;
const FAINT_PATIENCE: f64 = 8.0;
const FAINT: f32 = 0.004;
/// The number of paths that may look again in a second, however many there are.
const SHADOWS_A_SECOND: f64 = 3000.0;
/// A path that is blocked counts as this many, as it searches for a way round. That may make them all
/// wait up to so many seconds.
const DETOUR_COST: f64 = 25.0;
const LONGEST_SHADOW_INTERVAL: f64 = 0.12;
/// The Gaussian that dulls a path in the deepest shadow, in square seconds.
const SHADOW_BLUR: f32 = 1e-8;
/// An echo that is playing gives way only to one this much louder.
const LOYALTY: f64 = 1.5;

/// Gives the share of the pressure that gets from one point to another, past everything but the
/// colliders of some entities.
pub type Passage<'a> = &'a dyn Fn(Vec3, Vec3, [Option<Entity>; 4]) -> f32;

/// What tracing one frame needs, apart from the source.
pub struct Tracer<'a> {
    pub frame: Range<f64>,
    pub settings: &'a SoundSettings,
    pub microphones: &'a [Placed<Microphone>],
    pub reflectors: &'a [Placed<Reflector>],
    pub passage: Passage<'a>,
    pub shadow_interval: f64,
    pub ids: &'a mut Ids,
    pub cues: &'a mut Vec<Cue>,
    /// Scratch: the strength and the index of each reflector.
    pub echoes: &'a mut Vec<(f64, usize)>,
}

impl Stage {
    pub(super) fn shadow_interval(&self) -> f64 {
        let paths = self.sources.values().flat_map(|it| &it.paths);
        let looks = paths.map(|it| if it.shadow.target < 1.0 { DETOUR_COST } else { 1.0 });
        SHADOW_INTERVAL
            .max(looks.sum::<f64>() / SHADOWS_A_SECOND)
            .min(LONGEST_SHADOW_INTERVAL.max(self.paths() as f64 / SHADOWS_A_SECOND))
    }
}

impl Tracer<'_> {
    /// Sets the source's audibility.
    pub fn trace(&mut self, source: &mut Source) {
        // Where it was when it sent what arrives now depends on its velocity, which is unknown for
        // a frame after a jump. The old paths hold until then.
        if source.trail.has_jumped && !source.is_cut_due {
            source.is_cut_due = true;
            return;
        }
        source.audibility = 0.0;
        // The paths that are still wanted are moved to the front.
        let mut kept = 0;
        for microphone in self.microphones {
            self.follow(source, &mut kept, microphone, None);
            self.rank_echoes(source, microphone);
            for rank in 0..self.echoes.len() {
                self.follow(
                    source,
                    &mut kept,
                    microphone,
                    Some(&self.reflectors[self.echoes[rank].1]),
                );
            }
        }
        source.is_cut_due = source.trail.has_jumped;
        let time = self.frame.end;
        self.cues.extend(
            source.paths.drain(kept..).map(|it| Cue::Change(Change::Close { path: it.id, time })),
        );
        let longest = source.paths.iter().map(|it| it.key.longest_delay()).fold(0.0, f64::max);
        source.trail.forget_before(time - source.memory.seconds.max(longest) - 0.3);
    }

    fn rank_echoes(&mut self, source: &Source, microphone: &Placed<Microphone>) {
        self.echoes.clear();
        let (from, to) = (source.trail.pose().position, microphone.trail.pose().position);
        for (index, wall) in self.reflectors.iter().enumerate().filter(|_| !source.is_ambient) {
            let echo = bounce(&wall.what, wall.trail.pose(), from, to);
            let is_playing = source
                .paths
                .iter()
                .any(|it| (it.microphone, it.reflector) == (microphone.entity, Some(wall.entity)));
            let strength = echo.gain
                * self.settings.spreading(from.distance(echo.point) + echo.point.distance(to));
            // One that plays may have sound on its way from where the source was.
            if strength > 0.0 || is_playing {
                self.echoes.push((strength * if is_playing { LOYALTY } else { 1.0 }, index));
            }
        }
        self.echoes.sort_unstable_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
        self.echoes.truncate(self.settings.max_echoes);
    }

    fn follow(
        &mut self,
        source: &mut Source,
        kept: &mut usize,
        microphone: &Placed<Microphone>,
        wall: Option<&Placed<Reflector>>,
    ) {
        let (now, way) = (self.frame.end, (microphone.entity, wall.map(|it| it.entity)));
        // A cut would otherwise sweep the delay, and with it the pitch. It fades across instead.
        let is_cut = source.is_cut_due
            || microphone.trail.has_jumped
            || wall.is_some_and(|it| it.trail.has_jumped);
        let known = (*kept..source.paths.len())
            .find(|&it| (source.paths[it].microphone, source.paths[it].reflector) == way)
            .filter(|_| !is_cut || source.is_ambient);
        let route = Route {
            settings: self.settings,
            source: (&source.trail, source.pattern),
            microphone: (&microphone.trail, &microphone.what),
            reflector: wall.map(|it| (&it.trail, &it.what)),
        };
        let key_at = |time, guess| {
            if source.is_ambient { ambient(time, microphone) } else { route.key(time, guess) }
        };
        let (key, arrival) =
            key_at(now, known.map_or(0.0, |it| source.paths[it].key.longest_delay()));
        let (delay, points) = (
            key.longest_delay(),
            (arrival.from.as_vec3(), arrival.via.map(|it| it.as_vec3()), arrival.to.as_vec3()),
        );

        // A direct path stays while its source is in earshot, whichever way the two face.
        let distance = arrival.from.distance(arrival.to);
        let reach = if wall.is_some() {
            key.loudest()
        } else {
            microphone.what.reach(self.settings, distance)
        };
        let level = source.envelope.at(now - delay);
        let is_heard =
            level * reach.max(known.map_or(0.0, |it| source.paths[it].key.loudest())) > INAUDIBLE;
        if !(is_heard && delay <= LONGEST_DELAY) {
            return;
        }

        let owners = [source.owners[0], source.owners[1], Some(way.0), way.1];
        let measure = || match points {
            (from, Some(via), to) => {
                (self.passage)(from, via, owners) * (self.passage)(via, to, owners)
            }
            (from, None, to) => (self.passage)(from, to, owners),
        };
        let index = if let Some(index) = known {
            let path = &mut source.paths[index];
            let (before, seconds) = (path.shadow.passage, now - self.frame.start);
            let patience = match path.shadow.passage {
                _ if level * path.key.loudest() < FAINT => FAINT_PATIENCE,
                1.0 => CLEAR_PATIENCE,
                _ => 1.0,
            };
            if now - path.shadow.measured_at >= patience * self.shadow_interval {
                (path.shadow.target, path.shadow.measured_at) = (measure(), now);
            }
            path.shadow.follow(seconds);
            let key = shaded(key, path.shadow.passage);
            if key.held_until(0.0) != path.key.held_until(0.0)
                || path.key != path.key.held_until(path.key.time)
            {
                let mut send =
                    |key| self.cues.push(Cue::Change(Change::Key { path: path.id, key }));
                if path.key.time < self.frame.start {
                    send(path.key.held_until(self.frame.start));
                }
                let parts = (seconds / LONGEST_KEY_GAP).ceil().min(16.0);
                for share in (1..parts as u32).map(|part| f64::from(part) / parts) {
                    let passage = before + (path.shadow.passage - before) * share as f32;
                    send(shaded(key_at(self.frame.start + share * seconds, delay).0, passage));
                }
                send(key);
                path.key = key;
            }
            path.points = points;
            index
        } else {
            let (id, target) = (self.ids.path(), measure());
            // Spreading the first looks in time keeps the later ones from falling in one frame.
            let measured_at = now - self.shadow_interval * (id.0 % 8) as f64 / 8.0;
            let (key, shadow) =
                (shaded(key, target), Shadow { passage: target, target, measured_at });
            source.remember(delay, now, self.cues);
            let is_new = !source.is_traced && source.start.skip == 0.0;
            let fade_in = (!is_new)
                .then_some(now.max(source.memory.whole_since.max(source.resumed_at()) + delay));
            let (voice, microphone) = (source.id(), Some(way.0));
            self.cues.push(Cue::Open(PathStart {
                id,
                voice,
                microphone,
                fade_in,
                first: key,
                rest: Vec::new(),
            }));
            source.paths.push(Traced {
                id,
                microphone: way.0,
                reflector: way.1,
                key,
                points,
                shadow,
            });
            source.paths.len() - 1
        };
        source.remember(delay, now, self.cues);
        source.audibility = source.audibility.max(level * reach);
        source.paths.swap(*kept, index);
        *kept += 1;
    }
}

impl Shadow {
    fn follow(&mut self, seconds: f64) {
        let gap = (self.passage - self.target) * (-seconds / SHADOW_SECONDS).exp() as f32;
        self.passage = self.target + if gap.abs() < 1e-4 { 0.0 } else { gap };
    }
}

fn shaded(key: Key, passage: f32) -> Key {
    let shade = |ear: Ear| Ear {
        gain: ear.gain * passage,
        gain_rate: ear.gain_rate.map(|it| it * passage),
        ..ear
    };
    Key { ears: key.ears.map(shade), blur: key.blur + SHADOW_BLUR * (1.0 - passage).powi(2), ..key }
}

/// The paper's background sound, which is the same at each microphone.
fn ambient(time: f64, microphone: &Placed<Microphone>) -> (Key, Arrival) {
    let gains = [0, 1].map(|side| microphone.what.channel_gain(side));
    let ears = gains.map(|gain| Ear { gain, ..Default::default() });
    let place = microphone.trail.pose().position;
    let arrival = Arrival {
        delays: [0.0; 2],
        gains: gains.map(f64::from),
        from: place,
        via: None,
        to: place,
    };
    (Key { time, ears, blur: 0.0 }.held_until(time), arrival)
}
