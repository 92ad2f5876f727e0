//! Finds the neighbours of a module in a branching string, and tests rules against them.

use std::ops::Range;

use super::{
    machine::Machine,
    word::{Module, UNPAIRED, Word},
};
use crate::plant::language::{
    grammar::{Pattern, Rule, System},
    source::Outcome,
    symbol::Symbol,
};

/// A string in which contexts are looked for.
#[derive(Clone, Copy)]
pub struct Neighbours<'a> {
    pub word: &'a Word,
    /// From [`Word::pair_brackets`].
    pub partners: &'a [u32],
    pub system: &'a System,
}

#[inline(always)]
pub fn fits(pattern: &Pattern, module: &Module) -> bool {
    pattern.symbol == module.symbol && pattern.arity == module.arity
}

impl Neighbours<'_> {
    /// Whether `rule`'s contexts are found around `span`. `found` gets each module that they name,
    /// and `visits` counts those that were looked at.
    #[inline(always)]
    pub fn surround(
        &self,
        rule: &Rule,
        span: Range<usize>,
        visits: &mut u64,
        mut found: impl FnMut(Pattern, Module),
    ) -> bool {
        self.left(&rule.left, span.start, visits, &mut found).is_some()
            && self.right(&rule.right, span.end, visits, &mut found).is_some()
    }

    #[inline(always)]
    fn left(
        &self,
        patterns: &[Pattern],
        mut at: usize,
        visits: &mut u64,
        found: &mut impl FnMut(Pattern, Module),
    ) -> Option<()> {
        let (modules, mut may_wrap) = (&self.word.modules, self.system.is_ring);
        for pattern in patterns.iter().rev() {
            let module = loop {
                *visits += 1;
                at = at
                    .checked_sub(1)
                    .or_else(|| std::mem::take(&mut may_wrap).then(|| modules.len() - 1))?;
                match modules[at].symbol {
                    Symbol::CLOSE => at = self.partner(at)?,
                    Symbol::OPEN => {}
                    symbol if self.system.skips(symbol) => {}
                    _ => break modules[at],
                }
            };
            fits(pattern, &module).then(|| found(*pattern, module))?;
        }
        Some(())
    }

    #[inline(always)]
    fn right(
        &self,
        patterns: &[Pattern],
        mut at: usize,
        visits: &mut u64,
        found: &mut impl FnMut(Pattern, Module),
    ) -> Option<()> {
        let (modules, mut may_wrap) = (&self.word.modules, self.system.is_ring);
        let mut entered = None;
        for pattern in patterns {
            if pattern.symbol == Symbol::REST_OF_BRANCH {
                at = match entered.take() {
                    Some(open) => self.partner(open)?,
                    None => self.end_of_branch(at, visits)?,
                };
                continue;
            }
            let module = loop {
                *visits += 1;
                if at >= modules.len() {
                    at = std::mem::take(&mut may_wrap).then_some(0)?;
                }
                match modules[at].symbol {
                    symbol if self.system.skips(symbol) => at += 1,
                    Symbol::OPEN if pattern.symbol != Symbol::OPEN => at = self.partner(at)? + 1,
                    _ => break modules[at],
                }
            };
            fits(pattern, &module).then(|| found(*pattern, module))?;
            match module.symbol {
                Symbol::OPEN => entered = Some(at),
                Symbol::CLOSE => entered = None,
                _ => {}
            }
            at += 1;
        }
        Some(())
    }

    fn partner(&self, at: usize) -> Option<usize> {
        Some(self.partners[at]).filter(|it| *it != UNPAIRED).map(|it| it as usize)
    }

    fn end_of_branch(&self, mut at: usize, visits: &mut u64) -> Option<usize> {
        loop {
            *visits += 1;
            match self.word.modules.get(at).map(|it| it.symbol) {
                None | Some(Symbol::CLOSE) => return Some(at),
                Some(Symbol::OPEN) => at = self.partner(at)? + 1,
                Some(_) => at += 1,
            }
        }
    }
}

impl Machine {
    /// Whether `rule` applies to the start of `subject`, which is modules of `word`. `span` says
    /// whose contexts count, given the length of the predecessor.
    #[inline(always)]
    pub fn applies(
        &mut self,
        rule: &Rule,
        (word, subject): (&Word, &[Module]),
        around: &Neighbours,
        span: impl FnOnce(usize) -> Range<usize>,
    ) -> Outcome<bool> {
        let Some(subject) = subject.get(..rule.predecessor.len()) else { return Ok(false) };
        for (pattern, module) in rule.predecessor.iter().zip(subject) {
            if !fits(pattern, module) {
                return Ok(false);
            }
            self.bind(*pattern, word, *module);
        }
        if rule.has_contexts() {
            let mut visits = 0;
            let bind = |pattern, module| self.bind(pattern, around.word, module);
            let is_found = around.surround(rule, span(subject.len()), &mut visits, bind);
            self.spend(visits, rule.place)?;
            if !is_found {
                return Ok(false);
            }
        }
        self.holds(rule)
    }

    /// With its formals bound.
    #[inline(always)]
    pub fn holds(&mut self, rule: &Rule) -> Outcome<bool> {
        self.spend(rule.cost, rule.place)?;
        self.run(&rule.before)?;
        Ok(rule.condition.as_ref().is_none_or(|it| self.value(it) != 0.0))
    }
}
