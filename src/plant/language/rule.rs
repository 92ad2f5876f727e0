//! Reads modules, and rules: `left < predecessor > right : {…} condition {…} --> successor : weight`.

use super::{
    expression::Expression,
    grammar::{Pattern, Rule, Template},
    parser::Parser,
    source::Outcome,
    symbol::Symbol,
};
use crate::plant::limits;

/// What cpfg offers and a game has no use for.
const REFUSED: &[(&str, &str)] = &[
    ("?E", "a call to an environment program"),
    ("@S", "a system call"),
    ("@I", "a Rayshade instance"),
    ("@J", "a Rayshade grid"),
    ("@mc", "a conditional material"),
];

pub enum AnyRule {
    Production(Rule),
    Flow(Rule),
}

impl Parser<'_> {
    pub fn symbol(&mut self) -> Outcome<Symbol> {
        let next = self.cursor.peek();
        let names = self.grammar.long_names.iter().enumerate();
        let fitting = names.filter(|it| self.cursor.rest().starts_with(it.1.as_bytes()));
        if let Some((index, name)) = fitting.max_by_key(|it| it.1.len()) {
            self.cursor.at += name.len();
            return Ok(Symbol((Symbol::FIRST_NAMED + index) as u16));
        }
        match next.filter(|it| it.is_ascii_graphic() && !b"<>:*()".contains(it)) {
            Some(character) => {
                self.cursor.at += 1;
                Ok(Symbol::of(character))
            }
            None => self.cursor.expected("a module"),
        }
    }

    fn parameters<T>(&mut self, item: impl FnMut(&mut Self) -> Outcome<T>) -> Outcome<Vec<T>> {
        let place = self.cursor.place();
        let items = if self.cursor.eat("(") { self.list(")", item)? } else { Vec::new() };
        if items.len() > limits::PARAMETERS {
            return place
                .refuse(format!("a module may have {} parameters at most", limits::PARAMETERS));
        }
        Ok(items)
    }

    /// Up to the end of the line, or to a weight.
    pub fn successor(&mut self) -> Outcome<Vec<Template>> {
        let mut modules = Vec::new();
        while !self.cursor.is_at_line_end() && !self.cursor.sees(":") {
            if self.cursor.sees("-->") {
                let place = self.cursor.place();
                return place.refuse(
                    "a second `-->`; a line that starts with a tab continues the one before",
                );
            } else if !self.cursor.eat("*") {
                let (place, symbol) = (self.cursor.place(), self.symbol()?);
                let arguments = self.parameters(Self::expression)?.into();
                modules.push(Template { symbol, arguments, place });
            }
        }
        for (at, module) in modules.iter().enumerate() {
            let starts = |text: &str| spells(&modules[at..], text);
            if let Some((text, feature)) = REFUSED.iter().find(|it| starts(it.0)) {
                return module
                    .place
                    .refuse(format!("`{text}` is {feature}, which is not supported"));
            }
            if module.symbol == Symbol::CUT && !module.arguments.is_empty() {
                return module.place.refuse("`%` with parameters is not supported");
            }
            let is_old_query = starts("s") && !module.arguments.is_empty();
            let ends_command = at > 0 && spells(&modules[at - 1..], "~s")
                || at > 1 && ["@Gs", "@Ts"].iter().any(|it| spells(&modules[at - 2..], it));
            self.grammar.has_queries |=
                (is_old_query && !ends_command && !self.grammar.is_continuous)
                    || (module.symbol == Symbol::QUESTION && module.arguments.is_empty());
            self.grammar.has_cuts |= module.symbol == Symbol::CUT;
        }
        Ok(modules)
    }

    fn patterns(&mut self) -> Outcome<Vec<Pattern>> {
        let mut patterns = Vec::new();
        while !["<", ">", ":", "-->", "-o>"].iter().any(|it| self.cursor.sees(it)) {
            if self.cursor.is_at_line_end() {
                return self.cursor.expected("`-->`");
            } else if self.cursor.sees("?E") {
                return self
                    .cursor
                    .place()
                    .refuse(format!("`?E` is {}, which is not supported", REFUSED[0].1));
            } else if self.cursor.eat("*") {
                continue;
            }
            let (place, symbol, names) =
                (self.cursor.place(), self.symbol()?, self.parameters(Self::name)?);
            let first_formal = self.scope.formals.len();
            if first_formal + limits::PARAMETERS >= limits::FORMALS {
                return place.refuse("this rule names too many parameters");
            }
            patterns.push(Pattern {
                symbol,
                arity: names.len() as u8,
                first_formal: first_formal as u8,
            });
            self.scope.formals.extend(names);
        }
        Ok(patterns)
    }

    /// Reads the word `solve`, unless it is only a variable of that name.
    fn eat_solve(&mut self) -> bool {
        let mut ahead = self.cursor.clone();
        let is_keyword = ahead.eat_name("solve") && ahead.sees("{") && {
            let after_block = ahead.rest().splitn(2, |it| *it == b'}').nth(1).unwrap_or_default();
            !after_block.trim_ascii_start().starts_with(b"--> ")
        };
        is_keyword && self.cursor.eat_name("solve")
    }

    pub fn rule(&mut self) -> Outcome<AnyRule> {
        let mut rule = Rule { place: self.cursor.place(), ..Rule::default() };
        (self.scope.assigns_global, self.scope.terms, rule.locals.start) =
            (false, 0, self.scope.memory);
        rule.predecessor = self.patterns()?;
        if self.cursor.eat("<") {
            rule.left = std::mem::replace(&mut rule.predecessor, self.patterns()?);
        }
        if self.cursor.eat(">") {
            rule.right = self.patterns()?;
        }
        let Some(&own) = rule.predecessor.first() else {
            return rule.place.refuse("this rule has no predecessor");
        };
        rule.formals = self.scope.formals.len();
        let is_flow = self.cursor.eat(":") && self.guard(&mut rule)?;
        if is_flow {
            self.has_met_time = true;
            if rule.predecessor.len() > 1 {
                return rule.place.refuse("a `solve` rule is for one module");
            }
            rule.equations = self.equations(own)?;
        } else if self.cursor.sees("-o>") {
            return self
                .cursor
                .place()
                .refuse("`-o>` makes a Rayshade object, which is not supported");
        } else {
            self.cursor.expect("-->")?;
            rule.successor = self.successor()?;
            rule.weight = self.cursor.eat(":").then(|| self.expression()).transpose()?;
        }
        (rule.has_side_effects, rule.locals.end) = (self.scope.assigns_global, self.scope.memory);
        rule.is_plain = self.scope.terms + rule.formals == 0
            && rule.predecessor.len() == 1
            && !rule.has_contexts()
            && rule.before.is_empty()
            && rule.after.is_empty();
        // In continuous time, the solver pays for most tests of a rule as well.
        rule.cost = 1 + self.scope.terms as u64 / if self.grammar.is_continuous { 4 } else { 1 };
        rule.has_switches = rule
            .equations
            .iter()
            .any(|it| it.value.any(&|it| matches!(it, Expression::Threshold(..))));
        self.close_scope();
        self.end_of_line()?;
        Ok(if is_flow { AnyRule::Flow(rule) } else { AnyRule::Production(rule) })
    }

    /// What follows the colon. Returns whether it ends in `solve`.
    fn guard(&mut self, rule: &mut Rule) -> Outcome<bool> {
        if self.cursor.sees("{") {
            rule.before = self.block()?;
            if self.scope.assigns_global && self.grammar.is_continuous {
                return rule.place.refuse(
                    "in continuous time, only the block after a condition may set a global",
                );
            }
        }
        if self.eat_solve() {
            return Ok(true);
        }
        if !self.cursor.eat("*") && !["-->", "-o>", "{"].iter().any(|it| self.cursor.sees(it)) {
            rule.condition = Some(self.expression()?);
        }
        if self.cursor.sees("{") {
            rule.after = self.block()?;
            return Ok(false);
        }
        Ok(self.eat_solve())
    }
}

/// Whether `modules` start with `text`, as the turtle groups them: only the last has parameters.
pub fn spells(modules: &[Template], text: &str) -> bool {
    modules.get(..text.len()).is_some_and(|modules| {
        modules.iter().map(|it| it.symbol.character()).eq(text.bytes())
            && modules[..text.len() - 1].iter().all(|it| it.arguments.is_empty())
    })
}
