//! The rules that could apply to each module of a string, and the equations that are in force.
//!
//! Contexts are found once, as the string does not change between events.

use std::ops::Range;

use super::{
    context::{Neighbours, fits},
    machine::Machine,
    word::{Module, Word},
};
use crate::{
    plant::language::{
        grammar::{Equation, Pattern, Rule, Section, Unknown},
        source::Outcome,
    },
    plant::limits,
};

/// The purpose for which a module draws numbers in its rules.
const DEVELOPMENT: u64 = 2;
/// Explicit functions of neighbours are swept to and fro this often at most, until they agree.
const SWEEPS: usize = 16;
/// Beyond this, single precision cannot draw it.
pub const LARGEST: f64 = 1e30;

/// A rule whose patterns match.
pub struct Binding<'a> {
    pub rule: &'a Rule,
    module: Module,
    sources: Range<usize>,
}

/// A module that has any.
pub struct Watch {
    pub at: usize,
    pub productions: Range<usize>,
    flows: Range<usize>,
    /// The `solve` rule in force.
    flow: Option<usize>,
    /// [`Machine::sides`], when that was chosen.
    sides: u64,
}

#[derive(Default)]
pub struct Equations<'a> {
    pub bindings: Vec<Binding<'a>>,
    pub watches: Vec<Watch>,
    /// The modules that the patterns of the bindings matched.
    sources: Vec<(Pattern, Module)>,
    /// Each parameter that has a rate: its index in the string's values, and its equation.
    pub unknowns: Vec<(usize, &'a Equation)>,
    /// The bindings in force that have rates, and those that have explicit functions.
    with_rates: Vec<usize>,
    with_values: Vec<usize>,
}

fn index_of(formal: u8, binding: &Binding) -> usize {
    binding.module.first as usize + usize::from(formal - binding.rule.predecessor[0].first_formal)
}

impl<'a> Equations<'a> {
    pub fn bind(
        &mut self,
        around: &Neighbours,
        rules: [&'a Section; 2],
        machine: &mut Machine,
    ) -> Outcome<()> {
        self.bindings.clear();
        self.watches.clear();
        self.sources.clear();
        let modules = &around.word.modules;
        machine.spend(modules.len() as u64, around.system.place)?;
        for (at, &module) in modules.iter().enumerate() {
            let mut bind = |section: &'a Section| {
                let first = self.bindings.len();
                for rule in section.rules_for(module.symbol) {
                    let mut visits = 3;
                    let (start, span) = (self.sources.len(), at..at + rule.predecessor.len());
                    let own = rule.predecessor.iter().zip(modules.get(span.clone()).unwrap_or(&[]));
                    self.sources
                        .extend(own.take_while(|it| fits(it.0, it.1)).map(|it| (*it.0, *it.1)));
                    if self.sources.len() == start + span.len()
                        && around
                            .surround(rule, span, &mut visits, |a, b| self.sources.push((a, b)))
                    {
                        self.bindings.push(Binding {
                            rule,
                            module,
                            sources: start..self.sources.len(),
                        });
                    } else {
                        self.sources.truncate(start);
                    }
                    machine.spend(visits, rule.place)?;
                    if self.sources.len() > limits::BINDINGS {
                        return rule.place.refuse(format!(
                            "the rules watch over {} modules at once",
                            limits::BINDINGS
                        ));
                    }
                }
                Ok(first..self.bindings.len())
            };
            let (productions, flows) = (bind(rules[0])?, bind(rules[1])?);
            if productions.start < flows.end {
                self.watches.push(Watch { at, productions, flows, flow: None, sides: 0 });
            }
        }
        Ok(())
    }

    #[inline]
    fn load(&self, binding: &Binding, word: &Word, machine: &mut Machine) {
        machine.take_up(word, binding.module, DEVELOPMENT);
        // How often the solver tests a rule must leave no trace.
        binding.rule.locals.clone().for_each(|it| machine.memory[it] = 0.0);
        self.sources[binding.sources.clone()].iter().for_each(|it| machine.bind(it.0, word, it.1));
    }

    /// Leaves the formals of the binding in the machine.
    #[inline]
    pub fn holds(&self, binding: usize, word: &Word, machine: &mut Machine) -> Outcome<bool> {
        self.load(&self.bindings[binding], word, machine);
        machine.holds(self.bindings[binding].rule)
    }

    #[inline]
    pub fn first_that_holds(
        &self,
        bindings: Range<usize>,
        word: &Word,
        machine: &mut Machine,
    ) -> Outcome<Option<usize>> {
        for binding in bindings {
            if self.holds(binding, word, machine)? {
                return Ok(Some(binding));
            }
        }
        Ok(None)
    }

    /// Puts in force the first `solve` rule of each module that holds.
    pub fn choose_flows(&mut self, word: &mut Word, machine: &mut Machine) -> Outcome<()> {
        self.unknowns.clear();
        self.with_rates.clear();
        self.with_values.clear();
        for watch in 0..self.watches.len() {
            let flow = self.first_that_holds(self.watches[watch].flows.clone(), word, machine)?;
            self.watches[watch].flow = flow;
            let Some(flow) = flow else { continue };
            let binding = &self.bindings[flow];
            for equation in &binding.rule.equations {
                let list = match equation.unknown {
                    Unknown::Rate(formal) => {
                        self.unknowns.push((index_of(formal, binding), equation));
                        &mut self.with_rates
                    }
                    Unknown::Value(_) => &mut self.with_values,
                    Unknown::Helper(_) => continue,
                };
                list.extend((list.last() != Some(&flow)).then_some(flow));
            }
        }
        self.update_values(word, machine)?;
        for watch in 0..self.watches.len() {
            self.test(&self.watches[watch], word, machine)?;
            self.watches[watch].sides = machine.sides;
        }
        self.check_values(word, machine)
    }

    /// The first production and the first `solve` rule that hold. It leaves [`Machine::sides`] set.
    fn test(
        &self,
        watch: &Watch,
        word: &Word,
        machine: &mut Machine,
    ) -> Outcome<[Option<usize>; 2]> {
        machine.sides = 0;
        let production = self.first_that_holds(watch.productions.clone(), word, machine)?;
        let flow = self.first_that_holds(watch.flows.clone(), word, machine)?;
        if let Some(rule) = flow.map(|it| self.bindings[it].rule).filter(|it| it.has_switches) {
            for equation in &rule.equations {
                let value = machine.value(&equation.value);
                if let Unknown::Helper(slot) = equation.unknown {
                    machine.memory[slot] = value;
                }
            }
        }
        Ok([production, flow])
    }

    /// A rule of the module, if one has begun or ceased to hold, or a comparison has been crossed.
    /// Watching the comparisons finds a condition that is true for only part of a step.
    pub fn event(
        &self,
        watch: &Watch,
        word: &Word,
        machine: &mut Machine,
    ) -> Outcome<Option<&'a Rule>> {
        let [production, flow] = self.test(watch, word, machine)?;
        let has_changed = flow != watch.flow || machine.sides != watch.sides;
        let other = has_changed.then(|| flow.or(watch.flow).unwrap_or(watch.productions.start));
        Ok(production.or(other).map(|it| self.bindings[it].rule))
    }

    /// Works out every `x = …`.
    #[inline]
    pub fn update_values(&self, word: &mut Word, machine: &mut Machine) -> Outcome<()> {
        let count = self.with_values.len();
        for sweep in 0..if count > 0 { SWEEPS } else { 0 } {
            let (mut has_changed, mut reads_neighbours) = (false, false);
            for at in 0..count {
                let binding = &self.bindings
                    [self.with_values[if sweep % 2 == 0 { at } else { count - 1 - at }]];
                reads_neighbours |= binding.rule.has_contexts();
                self.load(binding, word, machine);
                machine.run(&binding.rule.before)?;
                machine.work += 1;
                for Equation { unknown, value, .. } in &binding.rule.equations {
                    match *unknown {
                        Unknown::Helper(slot) => machine.memory[slot] = machine.value(value),
                        Unknown::Value(formal) => {
                            let value = machine.value(value);
                            machine.formals[usize::from(formal)] = value;
                            has_changed |= std::mem::replace(
                                &mut word.values[index_of(formal, binding)],
                                value,
                            ) != value;
                        }
                        Unknown::Rate(_) => {}
                    }
                }
            }
            if !has_changed || !reads_neighbours {
                break;
            }
        }
        Ok(())
    }

    /// Gives `take` the index in [`Self::unknowns`] and the value of every `x' = …`.
    #[inline]
    pub fn rates(
        &self,
        word: &Word,
        machine: &mut Machine,
        mut take: impl FnMut(usize, f64),
    ) -> Outcome<()> {
        let mut index = 0;
        for binding in self.with_rates.iter().map(|it| &self.bindings[*it]) {
            self.load(binding, word, machine);
            machine.run(&binding.rule.before)?;
            for Equation { unknown, value, .. } in &binding.rule.equations {
                match *unknown {
                    Unknown::Helper(slot) => machine.memory[slot] = machine.value(value),
                    Unknown::Rate(formal) => {
                        // Rounding may take a value that settles at zero out of a root's domain.
                        let (rate, is_just_below) = (
                            machine.value(value),
                            (-1e-9..0.0).contains(&machine.formals[usize::from(formal)]),
                        );
                        take(index, if rate.is_nan() && is_just_below { 0.0 } else { rate });
                        index += 1;
                    }
                    Unknown::Value(_) => {}
                }
            }
        }
        machine.work += index as u64;
        Ok(())
    }

    pub fn check_values(&self, word: &Word, machine: &Machine) -> Outcome<()> {
        for binding in self.with_rates.iter().chain(&self.with_values).map(|it| &self.bindings[*it])
        {
            for equation in &binding.rule.equations {
                if let Unknown::Rate(formal) | Unknown::Value(formal) = equation.unknown
                    && let value = word.values[index_of(formal, binding)]
                    && !(-LARGEST..LARGEST).contains(&value)
                {
                    let time = machine.time;
                    return equation
                        .place
                        .refuse(format!("this blows up, and is {value:e} at time {time:.4}"));
                }
            }
        }
        Ok(())
    }
}
