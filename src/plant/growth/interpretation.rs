//! A pass along the string, through the homomorphism, to the turtle.

use super::{
    context::Neighbours,
    derivation::first_match,
    dice::Dice,
    expansion::{Expander, Expansion, Sink},
    state::State,
    word::{Module, Word},
};
use crate::plant::{
    language::{
        source::{Outcome, Place},
        symbol::Symbol,
    },
    model::Model,
    turtle::{Drawing, Turtle},
};

/// The purpose for which a module draws numbers in the homomorphism.
const DRAWING: u64 = 1;

/// A sink that may know where it is.
trait Interpreter: Sink {
    /// Called before each module of the string itself. Returns whether to skip what it cuts.
    fn meet(&mut self, _word: &mut Word, _at: usize) -> bool {
        false
    }
}

impl Interpreter for Word {}

struct Guided<'a> {
    turtle: Turtle<'a>,
    hides_cuts: bool,
    fills_old_queries: bool,
}

impl Sink for Guided<'_> {
    #[inline]
    fn is_swallowing(&self) -> bool {
        self.turtle.is_swallowing()
    }

    #[inline]
    fn take(&mut self, word: &Word, module: Module, place: Place) -> Outcome<()> {
        self.turtle.obey(module.symbol.character(), word.parameters(module));
        self.turtle.complaint().map_or(Ok(()), |it| place.refuse(it))
    }
}

impl Interpreter for Guided<'_> {
    #[inline]
    fn meet(&mut self, word: &mut Word, at: usize) -> bool {
        let module = word.modules[at];
        self.turtle.begin_organ(if module.is_timed { module.tag } else { at as u32 });
        let query = match module.symbol.character() {
            _ if self.turtle.is_swallowing() => None,
            b'?' if module.arity == 0 => {
                word.modules.get(at + 1).map(|it| (*it, it.symbol.character()))
            }
            b's' if self.fills_old_queries => Some((module, b'P')),
            b'%' => return self.hides_cuts,
            _ => None,
        };
        if let Some((asking, Some(answer))) = query.map(|it| (it.0, self.turtle.answer(it.1))) {
            let values = word.parameters_mut(asking).iter_mut();
            values.zip(answer.as_vec3().to_array()).for_each(|(value, it)| *value = it.into());
        }
        false
    }
}

/// Before a step. What the homomorphism does to variables stays done.
pub fn fill_queries(model: &Model, state: &mut State) -> Outcome<()> {
    let fills_old_queries = !model.grammar.is_continuous;
    let turtle = Turtle::new(model);
    pass(model, state, &mut Guided { turtle, hides_cuts: model.hides_cuts, fills_old_queries })
}

pub fn draw(model: &Model, state: &mut State) -> Outcome<Drawing> {
    let turtle = Turtle::new(model);
    let mut guided = Guided { turtle, hides_cuts: model.hides_cuts, fills_old_queries: false };
    state.machine.work = 0;
    pass(model, state, &mut guided)?;
    let place = model.grammar.systems[0].axiom_place;
    guided.turtle.finish().map_err(|it| place.flaw(it))
}

/// The image of every module, even those inside a command.
pub fn homomorphism(model: &Model, state: &mut State) -> Outcome<Word> {
    let mut image = Word::default();
    state.machine.work = 0;
    pass(model, state, &mut image).map(|()| image)
}

fn pass(model: &Model, state: &mut State, sink: &mut impl Interpreter) -> Outcome<()> {
    let (grammar, State { word, machine, occurrences, .. }) = (&model.grammar, state);
    let (mut expander, mut partners) = (Expander::default(), Vec::new());
    if grammar.systems.iter().any(|it| it.homomorphism.has_contexts) {
        word.pair_brackets(&mut partners);
    }
    let private = grammar
        .systems
        .iter()
        .find_map(|it| it.drawing_seed)
        .map(|it| Dice::for_expressions(it, machine.plant_seed));
    let shared = private.map(|it| std::mem::replace(&mut machine.dice, it));
    let (mut at, mut system) = (0, &grammar.systems[0]);
    while let Some(&module) = word.modules.get(at) {
        if sink.meet(word, at) {
            at = word.end_of_cut(at);
            continue;
        }
        let (section, around) =
            (&system.homomorphism, &Neighbours { word, partners: &partners, system });
        let rules = section.rules_for(module.symbol);
        let mut rule = None;
        if !rules.is_empty() && section.max_depth > 0 && !sink.is_swallowing() {
            machine.take_up(word, module, DRAWING);
            rule = first_match(rules, around, at, machine)?;
        }
        let span = at..at + rule.map_or(1, |it| it.predecessor.len());
        at = span.end;
        if let Some(rule) = rule {
            expander.push_successor(rule, (module, word.birth(module)), machine)?;
            expander.expand(
                Expansion { section, around, span, depth: 1, place: rule.place },
                machine,
                sink,
            )?;
            continue;
        }
        sink.take(word, module, system.axiom_place)?;
        if grammar.systems.len() > 1 {
            if module.enters_system() {
                word.modules[span.start].tag = occurrences.enter(grammar, word, module, machine)?;
            } else if module.symbol == Symbol::LEAVE {
                occurrences.leave(grammar, machine)?;
            }
            system = occurrences.system(grammar);
        }
    }
    while !occurrences.is_in_main() {
        occurrences.leave(grammar, machine)?;
    }
    machine.dice = shared.unwrap_or(machine.dice);
    machine.spend(3 * word.len() as u64, grammar.duration_place)
}
