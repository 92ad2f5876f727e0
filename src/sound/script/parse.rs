//! The text of a script.

use std::{collections::HashMap, io, ops::RangeInclusive};

use super::{
    MAX_WAV_BYTES, SoundScript,
    thread::{Row, Thread},
    words::{Fault, Span, Words},
};
use crate::{
    SourceError,
    sound::{
        Prototype, SAMPLE_RATE, SoundClip,
        mixer::{MAX_VOICES, resample::FASTEST},
    },
    text,
};

pub const MAX_BYTES: usize = 64 << 20;
const MAX_LINES: usize = 1_000_000;
const MAX_THREADS: usize = 100_000;
const MAX_SOUNDS: usize = 10_000;
/// Three hours, in seconds.
const TIMES: RangeInclusive<f64> = 0.0..=10_800.0;
const DELAYS: RangeInclusive<f64> = 0.0..=600.0;
const GAINS: RangeInclusive<f64> = -1e4..=1e4;
/// Each may take two voices, and holds them a little before and after it is heard.
const MAX_AT_ONCE: usize = MAX_VOICES / 2 - 96;
const LINGERING: f64 = 0.5;
const TOO_HEAVY: &str = "the WAV files of a script may be 512 MiB in all";
const PRESETS: &str = "siren, bee, air, friction, stick_slip, rolling, wind, leaves, crunch, squelch, squeak, or one of wood, steel, \
    ceramic, glass, plastic and stone, which may end in _string, _bar, _plate, _shell or _solid";

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Keyword {
    Start,
    Key,
    End,
}

struct Line {
    keyword: Keyword,
    row: Row,
    span: Span,
    /// For a start, the index of its sound.
    sound: usize,
}

struct Sound {
    name: String,
    span: Span,
    prototype: Option<Prototype>,
}

/// A script whose files have yet to be read. Reading them is left to the caller, because the asset
/// server does it asynchronously.
pub struct Draft {
    path: String,
    text: String,
    threads: Vec<Vec<Line>>,
    sounds: Vec<Sound>,
    /// Every sound before this one has its prototype.
    supplied: usize,
    wav_bytes: usize,
    files: Vec<String>,
}

impl Draft {
    pub fn parse(bytes: &[u8], path: &str) -> Result<Self, SourceError> {
        if bytes.len() > MAX_BYTES {
            return Err(SourceError::of_file("a script may be 64 MiB at most", path));
        }
        let text = text::decode(bytes);
        if text.lines().count() > MAX_LINES {
            return Err(SourceError::of_file(
                format!("a script may have {MAX_LINES} lines at most"),
                path,
            ));
        }
        let (threads, sounds) = read_lines(&text)
            .map_err(|(message, span)| SourceError::new(message, path, &text, span))?;
        Ok(Self {
            path: path.to_owned(),
            text,
            threads,
            sounds,
            supplied: 0,
            wav_bytes: 0,
            files: Vec::new(),
        })
    }

    fn error(&self, (message, span): Fault) -> SourceError {
        SourceError::new(message, &self.path, &self.text, span)
    }

    /// The path of the file that [`supply`](Self::supply) wants next.
    pub fn next_file(&mut self) -> Option<String> {
        while self.sounds.get(self.supplied)?.prototype.is_some() {
            self.supplied += 1;
        }
        self.files.push(self.sounds[self.supplied].path());
        self.files.last().cloned()
    }

    pub fn supply(&mut self, bytes: Result<Vec<u8>, impl ToString>) -> Result<(), SourceError> {
        let clip = bytes.map_err(|it| it.to_string()).and_then(|bytes| {
            self.wav_bytes += bytes.len();
            match self.wav_bytes {
                0..=MAX_WAV_BYTES => SoundClip::from_wav(&bytes).map_err(|it| it.to_string()),
                _ => Err(TOO_HEAVY.to_owned()),
            }
        });
        let Sound { name, span, .. } = &self.sounds[self.supplied];
        let clip = clip.map_err(|reason| {
            self.error((format!("cannot read `{name}`: {reason}"), span.clone()))
        })?;
        self.sounds[self.supplied].prototype = Some(Prototype::clip(clip));
        Ok(())
    }

    /// Refuses files that are too large together, before any is read.
    pub fn weigh(&self, bytes_of: impl Fn(&str) -> u64) -> Result<(), SourceError> {
        let mut total = 0_u64;
        for sound in self.sounds.iter().filter(|it| it.prototype.is_none()) {
            total = total.saturating_add(bytes_of(&sound.path()));
            if total > MAX_WAV_BYTES as u64 {
                return Err(self.error((TOO_HEAVY.to_owned(), sound.span.clone())));
            }
        }
        Ok(())
    }

    pub fn finish_with(
        mut self,
        mut read: impl FnMut(&str) -> io::Result<Vec<u8>>,
    ) -> Result<SoundScript, SourceError> {
        while let Some(file) = self.next_file() {
            self.supply(read(&file))?;
        }
        self.finish()
    }

    pub fn finish(self) -> Result<SoundScript, SourceError> {
        let thread = |(seed, lines): (usize, &Vec<Line>)| {
            let (first, last) = (&lines[0], &lines[lines.len() - 1]);
            let sound = &self.sounds[first.sound];
            let prototype = sound
                .prototype
                .clone()
                .ok_or_else(|| ("it was not read".to_owned(), sound.span.clone()))?;
            let fastest = FASTEST * f64::from(SAMPLE_RATE) / f64::from(prototype.sample_rate());
            if let Some([_, line]) =
                lines.array_windows().find(|[a, b]| a.row.pitch_to(&b.row) > fastest)
            {
                let message = format!(
                    "the delay falls so fast that the pitch would rise over {fastest:.0} times"
                );
                return Err((message, line.span.clone()));
            }
            let mut rows: Vec<_> = lines.iter().map(|it| it.row).collect();
            if last.keyword != Keyword::End {
                let message = || {
                    format!(
                        "this thread needs an `end`, because `{}` has none of its own",
                        sound.name
                    )
                };
                let seconds = prototype.seconds().ok_or_else(|| (message(), first.span.clone()))?;
                rows.push(Row { time: last.row.time.max(first.row.time + seconds), ..last.row });
            }
            Ok((Thread { prototype, seed: seed as u64, rows }, first.span.clone()))
        };
        let threads: Result<Vec<_>, Fault> = self.threads.iter().enumerate().map(thread).collect();
        let mut threads = threads.map_err(|it| self.error(it))?;
        threads.sort_by(|a, b| a.0.heard().start.total_cmp(&b.0.heard().start));

        let mut ends: Vec<_> = threads.iter().map(|it| it.0.heard().end + LINGERING).collect();
        ends.sort_by(f64::total_cmp);
        for (begun, (thread, span)) in threads.iter().enumerate() {
            if begun - ends.partition_point(|it| *it < thread.heard().start) >= MAX_AT_ONCE {
                return Err(self.error((
                    format!("more than {MAX_AT_ONCE} threads sound at once here"),
                    span.clone(),
                )));
            }
        }
        Ok(SoundScript {
            threads: threads.into_iter().map(|it| it.0).collect(),
            files: self.files.into(),
        })
    }
}

fn read_lines(text: &str) -> Result<(Vec<Vec<Line>>, Vec<Sound>), Fault> {
    let (mut threads, mut sounds) = (Vec::<(&str, Vec<Line>)>::new(), Vec::new());
    let (mut thread_indices, mut sound_indices, mut at) = (HashMap::new(), HashMap::new(), 0);
    for line in text.split('\n') {
        let mut words = Words { text, rest: at..at + line.len() };
        at += line.len() + 1;
        let Some((word, first)) = words.word() else { continue };
        let keyword = match word.to_ascii_lowercase().as_str() {
            "start" => Keyword::Start,
            "key" => Keyword::Key,
            "end" => Keyword::End,
            _ => return Err(("expected `start`, `key` or `end`".to_owned(), first)),
        };
        let (id, time) = (words.expect("ID")?.0, words.number("TIME", TIMES)?);
        let left = (words.number("GAIN_LEFT", GAINS)?, words.number("DELAY_LEFT", DELAYS)?);
        let right = (words.number("GAIN_RIGHT", GAINS)?, words.number("DELAY_RIGHT", DELAYS)?);
        let row = Row { time, gains: [left.0 as f32, right.0 as f32], delays: [left.1, right.1] };
        let mut line = Line { keyword, row, span: first.start..words.rest.start, sound: 0 };
        if keyword == Keyword::Start {
            let (name, span) = words.name()?;
            line.sound = *sound_indices.entry(name).or_insert(sounds.len());
            if line.sound == MAX_SOUNDS {
                return Err((
                    format!("a script may have {MAX_SOUNDS} different sounds at most"),
                    span,
                ));
            } else if line.sound == sounds.len() {
                sounds.push(Sound::named(name, span)?);
            }
        }
        if let Some((_, span)) = words.word() {
            return Err((
                "expected the end of the line: only a `start` has a prototype".to_owned(),
                span,
            ));
        }
        let index = *thread_indices.entry(id).or_insert(threads.len());
        if index == MAX_THREADS {
            return Err((format!("a script may have {MAX_THREADS} threads at most"), line.span));
        } else if index == threads.len() {
            threads.push((id, Vec::new()));
        }
        threads[index].1.push(line);
    }
    // The order of the lines must not decide which thread gets which seed.
    threads.sort_by_key(|it| it.0);
    threads.iter_mut().try_for_each(|(id, lines)| put_in_order(id, lines))?;
    Ok((threads.into_iter().map(|it| it.1).collect(), sounds))
}

impl Sound {
    fn path(&self) -> String {
        self.name.replace('\\', "/")
    }

    fn named(name: &str, span: Span) -> Result<Self, Fault> {
        let prototype = Prototype::preset(&name.to_ascii_lowercase());
        if prototype.is_none() && !name.contains(['.', '/', '\\']) {
            return Err((format!("`{name}` is neither a WAV file nor a preset: {PRESETS}"), span));
        }
        Ok(Self { name: name.to_owned(), span, prototype })
    }
}

fn put_in_order(id: &str, lines: &mut [Line]) -> Result<(), Fault> {
    lines.sort_by(|a, b| {
        (a.row.time + 0.0).total_cmp(&(b.row.time + 0.0)).then(a.keyword.cmp(&b.keyword))
    });
    let fault = |line: &Line, what: &str| Err((format!("thread {id} {what}"), line.span.clone()));
    if lines[0].keyword != Keyword::Start {
        let has_start = lines.iter().any(|it| it.keyword == Keyword::Start);
        return fault(
            &lines[0],
            if has_start { "has not started at this time" } else { "has no `start`" },
        );
    }
    for [before, line] in lines.array_windows() {
        if line.keyword == Keyword::Start {
            return fault(line, "starts twice");
        } else if before.keyword == Keyword::End {
            return fault(line, "has ended by this time");
        } else if before.row.time == line.row.time && before.row.delays != line.row.delays {
            return fault(line, "has two delays at this time");
        } else if before.row.time == line.row.time
            && before.keyword == line.keyword
            && before.row != line.row
        {
            return fault(line, "has two keys at this time, and no order between them");
        } else if (0..2).any(|side| line.row.arrival(side) < before.row.arrival(side) - 1e-9) {
            return fault(
                line,
                "would arrive before its last key does: a delay cannot fall faster than time passes",
            );
        }
    }
    Ok(())
}
