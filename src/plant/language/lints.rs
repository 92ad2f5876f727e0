//! Looks over a whole grammar for what is valid, but seldom meant.

use super::{
    Grammar,
    builtin::Function,
    expression::Expression,
    grammar::{Section, Template},
    rule::spells,
    source::{Flaw, Outcome},
    statement::Statement,
    symbol::Symbol,
};

pub fn check(grammar: &Grammar, warnings: &mut Vec<Flaw>) -> Outcome<()> {
    for system in &grammar.systems {
        let rules = || system.sections().into_iter().flat_map(Section::rules);
        for modules in rules().map(|it| &it.successor).chain([&system.axiom]) {
            check_modules(grammar, modules, warnings)?;
        }
        for rule in rules() {
            let mut warn = |message: &str| warnings.push(rule.place.flaw(message));
            if rule.left.iter().any(|it| [Symbol::OPEN, Symbol::CLOSE].contains(&it.symbol)) {
                warn("a bracket in a left context never matches");
            }
            let mut contexts = rule.left.iter().chain(&rule.right);
            if contexts.any(|it| it.symbol != Symbol::REST_OF_BRANCH && system.skips(it.symbol)) {
                warn("this context names a module that is ignored, so it never matches");
            }
        }
        for rule in system.productions.rules() {
            let mut warn = |message: &str| warnings.push(rule.place.flaw(message));
            if rule.weight.is_some() && system.seed.is_none() && !grammar.is_continuous {
                warn("weights do nothing without a `seed:` line in the header");
            }
        }
        for rule in system.homomorphism.rules() {
            let announces = |it: &Statement| matches!(it, Statement::Evaluate(Expression::Call(it)) if matches!(it.function, Function::Announce));
            if rule.before.iter().chain(&rule.after).any(announces) {
                warnings.push(rule.place.flaw("nobody hears what a homomorphism announces"));
            }
        }
        for rule in system.decomposition.rules().chain(system.homomorphism.rules()) {
            if rule.weight.is_some() {
                warnings.push(
                    rule.place.flaw("only productions have weights; here the first match wins"),
                );
            }
        }
    }
    Ok(())
}

fn check_modules(grammar: &Grammar, modules: &[Template], warnings: &mut Vec<Flaw>) -> Outcome<()> {
    for (at, module) in modules.iter().enumerate() {
        if grammar.is_continuous && module.symbol == Symbol::QUESTION && module.arguments.is_empty()
        {
            warnings.push(module.place.flaw("a query is only answered afresh in each slice of time, so the plant depends on the step"));
        }
        if spells(&modules[at..], "@L") {
            warnings.push(module.place.flaw("labels are not drawn"));
        }
        if let (Symbol::QUESTION, Some(Expression::Number(label))) =
            (module.symbol, module.arguments.first())
            && !grammar.systems[1..].iter().any(|it| it.label == *label as i64)
        {
            return module.place.refuse(format!("there is no sub-L-system {label}"));
        }
        let is_cubic = |it: &Expression| matches!(it, Expression::Call(it) if matches!(it.function, Function::Cubic));
        if module.arguments.iter().any(|it| it.any(&is_cubic)) {
            warnings
                .push(module.place.flaw("`cubic` is a rate, for `solve`; `smooth` gives a size"));
        }
    }
    Ok(())
}
