//! One step of an L-system in discrete time, in which every module is rewritten at once.

use super::{
    context::Neighbours,
    expansion::{Expander, Expansion, Sink, check_length},
    interpretation,
    machine::Machine,
    state::State,
    word::{Module, Word},
};
use crate::plant::{
    language::{
        Grammar,
        grammar::{Rule, System},
        source::Outcome,
        symbol::Symbol,
    },
    model::Model,
};

/// Buffers that one step hands to the next.
#[derive(Debug, Clone, Default)]
pub struct Deriver {
    next: Word,
    partners: Vec<u32>,
    expander: Expander,
    /// Of each stochastic rule that could apply: its index, its weight, and where its formals are kept.
    candidates: Vec<(usize, f32, usize)>,
    kept_formals: Vec<f64>,
}

impl Deriver {
    pub fn step(&mut self, model: &Model, state: &mut State) -> Outcome<()> {
        let (grammar, main) = (&model.grammar, &model.grammar.systems[0]);
        if grammar.has_queries {
            interpretation::fill_queries(model, state)?;
        }
        state.machine.time += 1.0;
        state.machine.run(&main.start_each)?;
        let has_contexts =
            |it: &System| it.productions.has_contexts || it.decomposition.has_contexts;
        let mut partners = std::mem::take(&mut self.partners);
        if grammar.systems.iter().any(has_contexts) {
            state.word.pair_brackets(&mut partners);
        }
        self.next.clear();
        let mut at = 0;
        while at < state.word.len() {
            let system = state.occurrences.system(grammar);
            at = self.rewrite(system, &partners, at, grammar.systems.len() > 1, state)?;
            if let Some(&module) = state.word.modules.get(at) {
                self.cross_border(grammar, module, state)?;
                at += 1;
            }
        }
        while !state.occurrences.is_in_main() {
            finish_step(state.occurrences.system(grammar), &mut state.machine)?;
            state.occurrences.leave(grammar, &mut state.machine)?;
        }
        self.partners = partners;
        std::mem::swap(&mut state.word, &mut self.next);
        state.machine.spend(3 * self.next.len() as u64 / 2, grammar.duration_place)?;
        finish_step(main, &mut state.machine)
    }

    /// Passes a `?(n)` or a `$`.
    fn cross_border(
        &mut self,
        grammar: &Grammar,
        module: Module,
        state: &mut State,
    ) -> Outcome<()> {
        let State { word, machine, occurrences, .. } = state;
        if module.enters_system() {
            let tag = occurrences.enter(grammar, word, module, machine)?;
            self.next.copy(word, Module { tag, ..module });
            return machine.run(&occurrences.system(grammar).start_each);
        }
        self.next.copy(word, module);
        if !occurrences.is_in_main() {
            finish_step(occurrences.system(grammar), machine)?;
        }
        occurrences.leave(grammar, machine)
    }

    /// Rewrites from `at` to the end of the string or of the L-system, and returns where that is.
    fn rewrite(
        &mut self,
        system: &System,
        partners: &[u32],
        mut at: usize,
        has_borders: bool,
        State { word, machine, lots, .. }: &mut State,
    ) -> Outcome<usize> {
        let around = &Neighbours { word, partners, system };
        let (is_stochastic, decomposes) = (system.seed.is_some(), !system.decomposition.is_empty());
        while let Some(&module) = word.modules.get(at) {
            if has_borders && (module.enters_system() || module.symbol == Symbol::LEAVE) {
                break;
            }
            let rules = system.productions.rules_for(module.symbol);
            if let Some(rule) = rules
                .first()
                .filter(|it| it.is_plain && module.arity == 0 && !is_stochastic && !decomposes)
            {
                let first = self.next.values.len() as u32;
                self.next.modules.extend(rule.successor.iter().map(|it| Module {
                    symbol: it.symbol,
                    first,
                    ..Module::default()
                }));
                check_length(&self.next, rule.place)?;
                at += 1;
                continue;
            }
            let rule = match is_stochastic {
                true => self.draw_lots(rules, around, at, lots.unit(), machine)?,
                false => first_match(rules, around, at, machine)?,
            };
            let span = at..at + rule.map_or(1, |it| it.predecessor.len());
            at = span.end;
            let place = match rule {
                None if module.symbol == Symbol::CUT => {
                    at = word.end_of_cut(span.start);
                    continue;
                }
                None if !decomposes || system.decomposition.rules_for(module.symbol).is_empty() => {
                    self.next.take(word, module, system.axiom_place)?;
                    continue;
                }
                Some(rule) if !decomposes => {
                    machine.run(&rule.after)?;
                    machine.produce(&rule.successor, &mut self.next);
                    check_length(&self.next, rule.place)?;
                    machine.spend(0, rule.place)?;
                    continue;
                }
                None => {
                    self.expander.pending.copy(word, module);
                    system.axiom_place
                }
                Some(rule) => self
                    .expander
                    .push_successor(rule, (module, 0.0), machine)
                    .map(|()| rule.place)?,
            };
            let how = Expansion { section: &system.decomposition, around, span, depth: 0, place };
            self.expander.expand(how, machine, &mut self.next)?;
        }
        Ok(at)
    }

    fn draw_lots<'a>(
        &mut self,
        rules: &'a [Rule],
        around: &Neighbours,
        at: usize,
        lot: f64,
        machine: &mut Machine,
    ) -> Outcome<Option<&'a Rule>> {
        self.candidates.clear();
        self.kept_formals.clear();
        for (index, rule) in rules.iter().enumerate() {
            if first_match(std::slice::from_ref(rule), around, at, machine)?.is_some() {
                let weight = rule.weight.as_ref().map_or(1.0, |it| machine.value(it));
                self.candidates.push((index, weight as f32, self.kept_formals.len()));
                self.kept_formals.extend_from_slice(&machine.formals[..rule.formals]);
            }
        }
        let winner = winner(self.candidates.iter().map(|it| it.1), lot);
        Ok(self.candidates.get(winner).map(|&(index, _, kept)| {
            let rule = &rules[index];
            machine.formals[..rule.formals]
                .copy_from_slice(&self.kept_formals[kept..][..rule.formals]);
            rule
        }))
    }
}

/// The index of the weight that `lot`, from 0 to 1, falls in.
pub fn winner(weights: impl ExactSizeIterator<Item = f32> + Clone, lot: f64) -> usize {
    let last = weights.len().saturating_sub(1);
    let mut left = (lot * f64::from(weights.clone().sum::<f32>())) as f32;
    let wins = |weight: f32| {
        left -= weight;
        left <= 0.0
    };
    weights.map(wins).position(|it| it).unwrap_or(last)
}

#[inline(always)]
pub fn first_match<'a>(
    rules: &'a [Rule],
    around: &Neighbours,
    at: usize,
    machine: &mut Machine,
) -> Outcome<Option<&'a Rule>> {
    for rule in rules {
        let subject = (around.word, &around.word.modules[at..]);
        if machine.applies(rule, subject, around, |length| at..at + length)? {
            return Ok(Some(rule));
        }
    }
    Ok(None)
}

fn finish_step(system: &System, machine: &mut Machine) -> Outcome<()> {
    machine.run(&system.end_each)?;
    if machine.time == machine.duration || machine.is_stopped {
        machine.run(&system.end)?;
    }
    machine.spend(1, system.place)
}
