//! All that a plant is at one instant.

use std::sync::Arc;

use super::{
    context::Neighbours,
    dice::{Dice, scramble},
    expansion::{Expander, Expansion},
    machine::Machine,
    occurrence::Occurrences,
    word::Word,
};
use crate::plant::{language::source::Outcome, model::Model};

#[derive(Clone)]
pub struct State {
    pub word: Word,
    pub machine: Machine,
    /// For choosing among rules in steps.
    pub lots: Dice,
    pub occurrences: Occurrences,
}

impl State {
    pub fn of_axiom(model: &Arc<Model>, duration: f64, seed: u64, inputs: &[f64]) -> Outcome<Self> {
        let (mut machine, mut word) =
            (Machine::new(model.clone(), duration, seed), Word::default());
        machine.inputs = inputs.to_vec();
        let system = &model.grammar.systems[0];
        let own_seed = system.seed.unwrap_or(0);
        machine.run(&system.start)?;
        if model.grammar.is_continuous {
            let mut expander = Expander::default();
            machine.produce_timed(
                &system.axiom,
                scramble(seed, own_seed) as u32,
                0.0,
                &mut expander.pending,
            )?;
            // With no first step to wait for, the axiom is decomposed at once. It has no neighbours.
            let (axiom, mut partners) = (expander.pending.clone(), Vec::new());
            axiom.pair_brackets(&mut partners);
            let around = &Neighbours { word: &axiom, partners: &partners, system };
            let (section, place) = (&system.decomposition, system.axiom_place);
            let how = Expansion { section, around, span: 0..axiom.len(), depth: 0, place };
            expander.expand(how, &mut machine, &mut word)?;
        } else {
            machine.produce(&system.axiom, &mut word);
        }
        machine.spend(0, system.axiom_place)?;
        let lots = Dice::for_rules(if seed == 0 { own_seed } else { seed });
        Ok(Self { word, machine, lots, occurrences: Occurrences::default() })
    }
}
