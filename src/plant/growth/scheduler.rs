//! Runs a differential L-system through a slice of time: Prusinkiewicz, Hammel and Mjolsness 1993,
//! section 5.
//!
//! Modules that cannot affect each other are taken one at a time, as the paper proposes, which
//! loses no accuracy. Otherwise every event stops the whole string, so that contexts are exact.

use super::{
    context::Neighbours,
    derivation::winner,
    dice::Dice,
    equations::{Equations, Watch},
    expansion::{Expander, Expansion, Sink},
    integration::Integrator,
    interpretation,
    machine::Machine,
    state::State,
    word::{Module, Word},
};
use crate::{
    plant::{
        language::{
            grammar::{Rule, System},
            source::Outcome,
            symbol::Symbol,
        },
        limits,
        model::Model,
    },
    random::scramble,
};

/// The purpose for which a module draws the number that chooses among its rules.
const LOTTERY: u64 = 3;

pub struct Scheduler<'a> {
    model: &'a Model,
    system: &'a System,
    equations: Equations<'a>,
    integrator: Integrator,
    expander: Expander,
    partners: Vec<u32>,
    successors: Word,
    candidates: Vec<(usize, f32)>,
}

/// How many events have led to a string, in this slice and at this instant.
#[derive(Clone, Copy, Default)]
struct Chain {
    time: f64,
    events: u32,
    at_this_instant: u32,
}

impl Chain {
    fn extend(&mut self, time: f64, rule: &Rule) -> Outcome<()> {
        self.at_this_instant = if time > self.time { 0 } else { self.at_this_instant + 1 };
        (self.time, self.events) = (time, self.events + 1);
        if self.at_this_instant > limits::AT_ONE_INSTANT || self.events > limits::EVENTS {
            return rule.place.refuse(format!(
                "this rule applies again and again, and time is stuck at {time:.4}"
            ));
        }
        Ok(())
    }
}

impl<'a> Scheduler<'a> {
    pub fn new(model: &'a Model) -> Self {
        let (equations, integrator, expander, partners, successors, candidates) =
            Default::default();
        let system = &model.grammar.systems[0];
        Self { model, system, equations, integrator, expander, partners, successors, candidates }
    }

    pub fn advance(&mut self, state: &mut State, end: f64) -> Outcome<()> {
        let System { productions, flows, decomposition, .. } = self.system;
        if self.model.grammar.has_queries {
            interpretation::fill_queries(self.model, state)?;
        }
        let State { word, machine, .. } = state;
        let known = machine.announcements.len();
        let is_coupled = [productions, flows, decomposition].iter().any(|it| it.has_contexts)
            || productions.rules().any(|it| it.has_side_effects || it.predecessor.len() > 1)
            || decomposition.rules().any(|it| it.has_side_effects)
            // What has been cut must announce nothing more.
            || self.model.grammar.has_cuts && !self.model.grammar.strings.is_empty();
        if is_coupled {
            let mut chain = Chain { time: machine.time, ..Chain::default() };
            self.integrator.stride = end - machine.time;
            while !machine.is_stopped && self.run_to_production(word, machine, end, &mut chain)? {
                std::mem::swap(word, &mut self.successors);
                self.cut(word);
            }
        } else {
            *word = self.advance_each(word, machine, end)?;
            self.cut(word);
        }
        machine.time = if machine.is_stopped { machine.time } else { end };
        machine.announcements[known..].sort_by(|a, b| a.age.total_cmp(&b.age));
        machine.spend(100 + word.len() as u64 / 2, self.model.grammar.duration_place)
    }

    /// Moves parameters along their rates, and fires nothing, so that the string keeps its shape.
    pub fn nudge(&mut self, State { word, machine, .. }: &mut State, time: f64) -> Outcome<()> {
        machine.work = 0;
        self.bind(word, machine)?;
        let mut changes = Vec::with_capacity(self.equations.unknowns.len());
        self.equations.rates(word, machine, |_, rate| changes.push(rate * time))?;
        for (unknown, change) in self.equations.unknowns.iter().zip(changes) {
            word.values[unknown.0] += if change.is_finite() { change } else { 0.0 };
        }
        machine.time += time;
        self.equations.update_values(word, machine)
    }

    fn advance_each(&mut self, word: &Word, machine: &mut Machine, end: f64) -> Outcome<Word> {
        let (mut done, mut single, mut waiting) =
            (Word::default(), Word::default(), Word::default());
        done.modules.reserve(word.len());
        done.values.reserve(word.values.len());
        let (start, system) = (Chain { time: machine.time, ..Chain::default() }, self.system);
        let has_rules = |it: Module| {
            !system.productions.rules_for(it.symbol).is_empty()
                || !system.flows.rules_for(it.symbol).is_empty()
        };
        // The descendants that are still to be taken, the next last, each with how it came about.
        let mut chains = Vec::new();
        for &module in &word.modules {
            if !has_rules(module) {
                done.copy(word, module);
                continue;
            }
            waiting.copy(word, module);
            chains.push((start, system.axiom_place));
            while let Some((mut chain, place)) = chains.pop() {
                single.clear();
                single.copy(&waiting, waiting.modules[chains.len()]);
                waiting.truncate(chains.len());
                (machine.time, self.integrator.stride) = (chain.time, end - start.time);
                if !has_rules(single.modules[0])
                    || !self.run_to_production(&mut single, machine, end, &mut chain)?
                {
                    done.take(&single, single.modules[0], place)?;
                    continue;
                }
                let place = self.equations.bindings[0].rule.place;
                for &successor in self.successors.modules.iter().rev() {
                    waiting.take(&self.successors, successor, place)?;
                    chains.push((chain, place));
                }
            }
        }
        Ok(done)
    }

    fn bind(&mut self, word: &mut Word, machine: &mut Machine) -> Outcome<()> {
        let system = self.system;
        if system.sections()[..3].iter().any(|it| it.has_contexts) {
            word.pair_brackets(&mut self.partners);
        }
        let around = Neighbours { word, partners: &self.partners, system };
        self.equations.bind(&around, [&system.productions, &system.flows], machine)?;
        self.equations.choose_flows(word, machine)
    }

    /// Returns whether productions fired before `end`. If so, the new string is in `successors`.
    fn run_to_production(
        &mut self,
        word: &mut Word,
        machine: &mut Machine,
        end: f64,
        chain: &mut Chain,
    ) -> Outcome<bool> {
        self.bind(word, machine)?;
        loop {
            if let Some(rule) = self.fire(word, machine)? {
                return chain.extend(machine.time, rule).map(|()| true);
            }
            let Some(cause) = self.integrator.run(&self.equations, word, machine, end)? else {
                return Ok(false);
            };
            chain.extend(machine.time, cause)?;
            self.equations.choose_flows(word, machine)?;
        }
    }

    /// Applies every production that holds, and returns one of them.
    fn fire(&mut self, word: &Word, machine: &mut Machine) -> Outcome<Option<&'a Rule>> {
        let (mut fired, mut copied) = (None, 0);
        self.successors.clear();
        for index in 0..self.equations.watches.len() {
            let watch = &self.equations.watches[index];
            if watch.at < copied {
                continue;
            }
            let Some(rule) =
                choose(&self.equations, watch, &mut self.candidates, self.system, word, machine)?
            else {
                continue;
            };
            word.modules[copied..watch.at].iter().for_each(|it| self.successors.copy(word, *it));
            copied = watch.at + rule.predecessor.len();
            self.expander.push_successor(rule, (word.modules[watch.at], machine.time), machine)?;
            machine.birth = machine.time;
            let around = &Neighbours { word, partners: &self.partners, system: self.system };
            let (section, span) = (&self.system.decomposition, watch.at..copied);
            let how = Expansion { section, around, span, depth: 0, place: rule.place };
            self.expander.expand(how, machine, &mut self.successors)?;
            fired = Some(rule);
        }
        if fired.is_some() {
            word.modules[copied..].iter().for_each(|it| self.successors.copy(word, *it));
        }
        Ok(fired)
    }

    /// With no next step to wait for, a `%` cuts at once.
    fn cut(&mut self, word: &mut Word) {
        if !self.model.grammar.has_cuts || word.modules.iter().all(|it| it.symbol != Symbol::CUT) {
            return;
        }
        let (whole, mut at) = (std::mem::take(word), 0);
        while let Some(&module) = whole.modules.get(at) {
            if module.symbol == Symbol::CUT {
                at = whole.end_of_cut(at);
            } else {
                word.copy(&whole, module);
                at += 1;
            }
        }
    }
}

/// The production for a module, with its formals bound. It is the first that holds, unless that has
/// a weight or the model has a seed: then those that hold draw lots.
fn choose<'a>(
    equations: &Equations<'a>,
    watch: &Watch,
    candidates: &mut Vec<(usize, f32)>,
    system: &System,
    word: &Word,
    machine: &mut Machine,
) -> Outcome<Option<&'a Rule>> {
    let Some(first) = equations.first_that_holds(watch.productions.clone(), word, machine)? else {
        return Ok(None);
    };
    let rule_of = |binding: usize| equations.bindings[binding].rule;
    let takes_part = |binding: usize| system.seed.is_some() || rule_of(binding).weight.is_some();
    if !takes_part(first) {
        return Ok(Some(rule_of(first)));
    }
    candidates.clear();
    for binding in (first..watch.productions.end).filter(|it| takes_part(*it)) {
        if equations.holds(binding, word, machine)? {
            let weight = rule_of(binding).weight.as_ref().map_or(1.0, |it| machine.value(it));
            candidates.push((binding, weight as f32));
        }
    }
    let lot = Dice::from_state(scramble(word.modules[watch.at].tag.into(), LOTTERY)).unit();
    let chosen =
        candidates.get(winner(candidates.iter().map(|it| it.1), lot)).map_or(first, |it| it.0);
    equations.holds(chosen, word, machine).map(|_| Some(rule_of(chosen)))
}
