//! Decomposition and homomorphism: rules that apply again to their own successors, depth first.

use std::ops::Range;

use super::{
    context::Neighbours,
    machine::Machine,
    word::{Module, Word},
};
use crate::plant::{
    language::{
        grammar::{Rule, Section},
        source::{Outcome, Place},
    },
    limits,
};

/// Takes the modules that no rule expands further.
pub trait Sink {
    /// Whether the next module ends a command such as `@Gs`, and so escapes the rules.
    fn is_swallowing(&self) -> bool {
        false
    }

    /// `place` is to blame if that is one too many.
    fn take(&mut self, word: &Word, module: Module, place: Place) -> Outcome<()>;
}

impl Sink for Word {
    #[inline]
    fn take(&mut self, word: &Word, module: Module, place: Place) -> Outcome<()> {
        self.copy(word, module);
        check_length(self, place)
    }
}

#[inline]
pub fn check_length(word: &Word, place: Place) -> Outcome<()> {
    #[cold]
    fn refuse(place: Place) -> Outcome<()> {
        let (modules, values) = (limits::MODULES, limits::VALUES);
        place.refuse(format!("the string has grown past {modules} modules or {values} parameters"))
    }
    if word.is_too_long() { refuse(place) } else { Ok(()) }
}

/// A stack rather than recursion, as a model may ask for any depth.
#[derive(Debug, Clone, Default)]
pub struct Expander {
    /// The successors that are being expanded, end to end.
    pub pending: Word,
    frames: Vec<Frame>,
}

#[derive(Debug, Clone)]
struct Frame {
    start: usize,
    rest: Range<usize>,
    place: Place,
}

/// What stays the same through one expansion.
pub struct Expansion<'a> {
    pub section: &'a Section,
    pub around: &'a Neighbours<'a>,
    /// The modules whose contexts count at every depth.
    pub span: Range<usize>,
    /// The levels of rules that have been applied already.
    pub depth: usize,
    pub place: Place,
}

impl Expander {
    /// Applies a rule whose formals are bound, leaving its successor in `pending`.
    #[inline]
    pub fn push_successor(
        &mut self,
        rule: &Rule,
        parent: (Module, f64),
        machine: &mut Machine,
    ) -> Outcome<()> {
        machine.run(&rule.after)?;
        machine.spend(1 + rule.successor.len() as u64, rule.place)?;
        if parent.0.is_timed {
            machine.produce_timed(&rule.successor, parent.0.tag, parent.1, &mut self.pending)?;
        } else {
            machine.produce(&rule.successor, &mut self.pending);
        }
        check_length(&self.pending, rule.place)
    }

    /// Empties `pending` into `sink`.
    pub fn expand(
        &mut self,
        how: Expansion,
        machine: &mut Machine,
        sink: &mut impl Sink,
    ) -> Outcome<()> {
        self.frames.clear();
        let mut frame = Frame { start: 0, rest: 0..self.pending.len(), place: how.place };
        loop {
            let may_expand = how.depth + self.frames.len() < how.section.max_depth;
            let Some(&module) = self.pending.modules[frame.rest.clone()].first() else {
                self.pending.truncate(frame.start);
                let Some(outer) = self.frames.pop() else { return Ok(()) };
                frame = outer;
                continue;
            };
            let mut chosen = None;
            if may_expand && !sink.is_swallowing() {
                for rule in how.section.rules_for(module.symbol) {
                    let subject = (&self.pending, &self.pending.modules[frame.rest.clone()]);
                    if machine.applies(rule, subject, how.around, |_| how.span.clone())? {
                        chosen = Some(rule);
                        break;
                    }
                }
            }
            let Some(rule) = chosen else {
                sink.take(&self.pending, module, frame.place)?;
                frame.rest.start += 1;
                continue;
            };
            if self.frames.len() >= limits::DEPTH {
                return rule
                    .place
                    .refuse(format!("this rule has expanded over {} deep", limits::DEPTH));
            }
            frame.rest.start += rule.predecessor.len();
            let start = self.pending.len();
            self.push_successor(rule, (module, self.pending.birth(module)), machine)?;
            let inner = Frame { start, rest: start..self.pending.len(), place: rule.place };
            self.frames.push(std::mem::replace(&mut frame, inner));
        }
    }
}
