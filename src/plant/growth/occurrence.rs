//! Sub-L-systems. Each place in the string where one is entered has its own variables.

use super::{
    machine::Machine,
    word::{Module, Word},
};
use crate::plant::{
    language::{Grammar, grammar::System, source::Outcome},
    limits,
};

#[derive(Debug, Clone, Copy, Default)]
pub struct Occurrence {
    system: usize,
    base: usize,
}

/// The occurrences that a pass along the string is inside, innermost last.
#[derive(Debug, Clone, Default)]
pub struct Occurrences {
    /// By the tag of their `?`, less one.
    all: Vec<Occurrence>,
    open: Vec<Occurrence>,
}

impl Occurrences {
    pub fn is_in_main(&self) -> bool {
        self.open.is_empty()
    }

    pub fn system<'a>(&self, grammar: &'a Grammar) -> &'a System {
        &grammar.systems[self.current().system]
    }

    fn current(&self) -> Occurrence {
        self.open.last().copied().unwrap_or_default()
    }

    /// Starts the occurrence if `module` has none yet, and returns its tag.
    pub fn enter(
        &mut self,
        grammar: &Grammar,
        word: &Word,
        module: Module,
        machine: &mut Machine,
    ) -> Outcome<u32> {
        let (label, caller) = (word.parameters(module)[0] as i64, self.current());
        let place = self.system(grammar).place;
        let Some(index) = grammar.systems.iter().position(|it| it.label == label) else {
            return place
                .refuse(format!("the string enters sub-L-system {label}, and there is none"));
        };
        let system = &grammar.systems[index];
        if index == 0 || self.open.iter().any(|it| it.system == index) {
            return system.place.refuse("this L-system is entered from inside itself");
        }
        let known = (module.tag as usize).checked_sub(1).and_then(|it| self.all.get(it)).copied();
        let occurrence = known.unwrap_or(Occurrence { system: index, base: machine.memory.len() });
        if known.is_none() {
            if occurrence.base + system.memory + self.all.len() > limits::VALUES {
                return system.place.refuse("this sub-L-system has too many occurrences");
            }
            machine.memory.resize(occurrence.base + system.memory, 0.0);
            self.all.push(occurrence);
        }
        self.open.push(occurrence);
        machine.base = occurrence.base;
        lend(grammar, caller, occurrence, machine, true)?;
        if known.is_some() {
            return Ok(module.tag);
        }
        machine.run(&system.start).map(|()| self.all.len() as u32)
    }

    pub fn leave(&mut self, grammar: &Grammar, machine: &mut Machine) -> Outcome<()> {
        let Some(callee) = self.open.pop() else { return Ok(()) };
        machine.base = self.current().base;
        lend(grammar, self.current(), callee, machine, false)
    }
}

/// Copies the `external` variables in, or back out.
fn lend(
    grammar: &Grammar,
    caller: Occurrence,
    callee: Occurrence,
    machine: &mut Machine,
    inward: bool,
) -> Outcome<()> {
    let system = &grammar.systems[callee.system];
    for borrowed in system.globals.iter().filter(|it| it.is_external) {
        let mut owned = grammar.systems[caller.system].globals.iter();
        let Some(owned) =
            owned.find(|it| it.name == borrowed.name && it.dimensions == borrowed.dimensions)
        else {
            return system
                .place
                .refuse(format!("the caller has no such global as `{}`", borrowed.name));
        };
        let (outer, inner) = (caller.base + owned.slot, callee.base + borrowed.slot);
        let (from, to) = if inward { (outer, inner) } else { (inner, outer) };
        let size = borrowed.dimensions.iter().product::<usize>();
        machine.spend(size as u64, system.place)?;
        machine.memory.copy_within(from..from + size, to);
    }
    Ok(())
}
