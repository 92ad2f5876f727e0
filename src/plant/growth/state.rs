//! All that a plant is at one instant.

use std::sync::Arc;

use super::{
    context::Neighbours,
    dice::Dice,
    expansion::{Expander, Expansion},
    machine::Machine,
    occurrence::Occurrences,
    word::Word,
};
use crate::{
    plant::{language::source::Outcome, model::Model},
    random::scramble,
};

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
        let own_seed = model.grammar.systems.iter().find_map(|it| it.seed).unwrap_or(0);
        machine.run(&system.start)?;
        if model.grammar.is_continuous {
            machine.dice = Dice::from_state(scramble(seed, own_seed));
            let (mut expander, mut axiom, mut partners) =
                (Expander::default(), Word::default(), Vec::new());
            machine.produce_timed(
                &system.axiom,
                scramble(seed, own_seed) as u32,
                0.0,
                &mut axiom,
            )?;
            axiom.pair_brackets(&mut partners);
            let around = &Neighbours { word: &axiom, partners: &partners, system };
            let (section, place) = (&system.decomposition, system.axiom_place);
            // With no first step to wait for, the axiom is decomposed at once.
            for (at, &module) in axiom.modules.iter().enumerate() {
                machine.take_up(&axiom, module, 0);
                expander.pending.copy(&axiom, module);
                expander.expand(
                    Expansion { section, around, span: at..at + 1, depth: 0, place },
                    &mut machine,
                    &mut word,
                )?;
            }
        } else {
            machine.produce(&system.axiom, &mut word);
        }
        machine.spend(0, system.axiom_place)?;
        let lots = Dice::for_rules(if seed == 0 { own_seed } else { seed });
        Ok(Self { word, machine, lots, occurrences: Occurrences::default() })
    }
}
