//! Reads whole L-systems: the header, and then each section of rules.

use super::{
    cursor::{Cursor, Text},
    expression::Expression,
    grammar::{Global, Grammar, Section, System},
    lints,
    parser::Parser,
    rule::AnyRule,
    source::{Flaw, Outcome, Place},
    statement::Statement,
    symbol::Symbol,
};
use crate::plant::limits;

const DEFAULT_DURATION: f64 = 10.0;

pub fn parse(text: &Text, warnings: &mut Vec<Flaw>) -> Outcome<Grammar> {
    let mut parser = Parser::new(text, false);
    let mut outcome = parser.systems();
    // `age` and `==` mean something else in continuous time, which a later line may bring in.
    if parser.has_met_time {
        parser = Parser::new(text, true);
        outcome = parser.systems();
    }
    outcome?;
    warnings.append(&mut parser.warnings);
    lints::check(&parser.grammar, warnings)?;
    Ok(parser.grammar)
}

impl Parser<'_> {
    /// Reads the words of `keyword`, whose initials may be in either case, and its colon.
    fn keyword(&mut self, keyword: &str) -> bool {
        let mut ahead = self.cursor.clone();
        // Whether or not a tab starts the next.
        let is_last_on_line =
            |it: &Cursor| it.clone().line().is_none_or(|mut it| it.peek().is_none());
        let is_there = keyword.trim_end_matches(':').split(' ').all(|word| {
            let found = ahead.name().unwrap_or(" ");
            let is_camel = word.contains(char::is_uppercase) && found.eq_ignore_ascii_case(word);
            is_camel || found[..1].eq_ignore_ascii_case(&word[..1]) && found[1..] == word[1..]
        }) && (is_last_on_line(&ahead) && !keyword.ends_with(':') || ahead.eat(":"));
        self.cursor.at = if is_there { ahead.at } else { self.cursor.at };
        is_there
    }

    fn systems(&mut self) -> Outcome<()> {
        loop {
            self.cursor.skip_empty_lines();
            let (place, is_first) = (self.cursor.place(), self.grammar.systems.is_empty());
            if !self.keyword("lsystem:") {
                if is_first {
                    return self.cursor.expected("`Lsystem:`");
                } else if self.cursor.peek().is_some() {
                    self.warn(place, "what follows `endlsystem` is ignored");
                }
                return Ok(());
            }
            if !is_first && self.grammar.is_continuous {
                return place.refuse("a model in continuous time cannot have sub-L-systems");
            }
            let mut system = System { label: self.constant()? as i64, place, ..System::default() };
            if self.grammar.systems.iter().any(|it| it.label == system.label) {
                return place.refuse(format!("there is an L-system {} already", system.label));
            }
            self.scope = Default::default();
            self.header(&mut system, is_first)?;
            self.sections(&mut system)?;
            let has_weights = system.productions.rules().any(|it| it.weight.is_some());
            system.seed = system.seed.or(self
                .grammar
                .systems
                .first()
                .and_then(|it| it.seed)
                .filter(|_| has_weights));
            (system.memory, system.globals) =
                (self.scope.memory, std::mem::take(&mut self.scope.globals));
            self.grammar.systems.push(system);
        }
    }

    fn header(&mut self, system: &mut System, is_main: bool) -> Outcome<()> {
        let (mut duration, mut arrays) = (None, Vec::new());
        loop {
            self.cursor.skip_empty_lines();
            let place = self.cursor.place();
            if self.keyword("axiom:") {
                (system.axiom_place, system.axiom) = (place, self.successor()?);
                break;
            } else if self.keyword("derivation length:") {
                duration = Some((self.span_of_time()?.floor(), place));
            } else if self.keyword("duration:") {
                self.has_met_time = true;
                duration = Some((self.span_of_time()?, place));
            } else if self.keyword("settling:") {
                self.grammar.settling = self.span_of_time()?;
            } else if self.keyword("seed:") {
                system.seed = Some(self.constant()? as i64 as u64);
            } else if self.keyword("ignore:") {
                system.skipped = self.symbol_set(true)?;
            } else if self.keyword("consider:") {
                system.skipped = self.symbol_set(false)?;
            } else if self.keyword("ring lsystem") || self.keyword("ring lsystem:") {
                system.is_ring = self.cursor.is_at_line_end() || self.constant()? != 0.0;
            } else if self.keyword("define:") {
                self.cursor.skip_empty_lines();
                self.braces(|this| this.declaration(&mut arrays))?;
            } else if self.keyword("modules:") {
                self.long_names(system)?;
            } else if self.keyword("inputs:") {
                self.inputs()?;
            } else {
                self.header_block(system, place)?;
            }
        }
        system.start.splice(0..0, arrays);
        let assigned = self.close_scope();
        self.scope.globals.extend(assigned);
        if is_main {
            if duration.is_none() && self.grammar.is_continuous {
                self.warn(
                    system.place,
                    format!("there is no `duration:`, so it is {DEFAULT_DURATION}"),
                );
                duration = Some((DEFAULT_DURATION, system.place));
            }
            (self.grammar.duration, self.grammar.duration_place) =
                duration.unwrap_or((0.0, system.place));
        }
        self.end_of_line()
    }

    fn header_block(&mut self, system: &mut System, place: Place) -> Outcome<()> {
        let blocks = [
            ("start:", &mut system.start),
            ("startEach:", &mut system.start_each),
            ("endEach:", &mut system.end_each),
            ("end:", &mut system.end),
        ];
        let Some((keyword, block)) = blocks.into_iter().find(|it| self.keyword(it.0)) else {
            return self
                .cursor
                .expected("a line of the header, such as `derivation length:` or `Axiom:`");
        };
        if self.grammar.is_continuous && keyword != "start:" {
            return place.refuse("continuous time has no steps, so only `Start:` runs in it");
        }
        self.cursor.skip_empty_lines();
        self.block().map(|it| block.extend(it))
    }

    fn span_of_time(&mut self) -> Outcome<f64> {
        let place = self.cursor.place();
        match self.constant()? {
            value @ 0.0..=limits::STEPS => Ok(value),
            value => {
                place.refuse(format!("this is {value}, but must be from 0 to {}", limits::STEPS))
            }
        }
    }

    fn symbol_set(&mut self, listed: bool) -> Outcome<Vec<bool>> {
        let mut set = vec![!listed; Symbol::FIRST_NAMED + self.grammar.long_names.len()];
        while !self.cursor.is_at_line_end() {
            if !["*", "(", ")", ":", "<", ">"].iter().any(|it| self.cursor.eat(it)) {
                set[self.symbol()?.index()] = listed;
            }
        }
        Ok(set)
    }

    fn long_names(&mut self, system: &System) -> Outcome<()> {
        while !self.cursor.is_at_line_end() {
            let (place, name, _) = (self.cursor.place(), self.name()?, self.cursor.eat(","));
            if !system.skipped.is_empty() {
                return place.refuse("`modules:` must come before `ignore:` and `consider:`");
            } else if self.grammar.long_names.len() >= limits::TERMS {
                return place.refuse(format!("there may be {} long names at most", limits::TERMS));
            } else if name.len() > 1 && !self.grammar.long_names.iter().any(|it| it == name) {
                self.grammar.long_names.push(name.to_owned());
            }
        }
        Ok(())
    }

    fn inputs(&mut self) -> Outcome<()> {
        while !self.cursor.is_at_line_end() {
            let (place, name) = (self.cursor.place(), self.name()?);
            let default = if self.cursor.eat("=") { self.constant()? } else { 0.0 };
            if self.grammar.inputs.len() >= limits::NESTING {
                return place.refuse(format!("there may be {} inputs at most", limits::NESTING));
            }
            self.grammar.inputs.push((name.to_owned(), default));
            self.cursor.eat(",");
        }
        Ok(())
    }

    /// `array a[2] = {1, 2}, b[3];` or `external x, a[2];`.
    fn declaration(&mut self, fills: &mut Vec<Statement>) -> Outcome<()> {
        let is_external = self.cursor.eat_name("external");
        if !self.cursor.eat_name("array") && !is_external {
            return self.cursor.expected("`array` or `external`");
        }
        let one = |this: &mut Self| {
            let (place, name) = (this.cursor.place(), this.name()?.to_owned());
            let mut dimensions = Vec::new();
            while this.cursor.eat("[") {
                dimensions.push(this.constant()? as usize);
                this.cursor.expect("]")?;
            }
            let size = dimensions.iter().fold(1_usize, |all, it| all.saturating_mul(*it));
            if size == 0 || (dimensions.is_empty() && !is_external) {
                return place.refuse(format!("the array `{name}` needs a size of 1 or more"));
            }
            let slot = this.allocate(size, place)?;
            this.scope.globals.push(Global { name, slot, dimensions, is_external });
            if this.cursor.eat("=") {
                this.cursor.expect("{")?;
                let values = this.list("}", Self::expression)?;
                if values.len() > size {
                    return place
                        .refuse(format!("there are {} values for {size} elements", values.len()));
                }
                let targets = (slot..).map(Expression::Variable);
                fills.extend(targets.zip(values).map(|it| Statement::Assign(it.0, it.1)));
            }
            Ok(())
        };
        self.list(";", one).map(drop)
    }

    fn sections(&mut self, system: &mut System) -> Outcome<()> {
        let System { productions, flows, decomposition, homomorphism, drawing_seed, .. } = system;
        (decomposition.max_depth, homomorphism.max_depth) = (1, 1);
        let (sections, mut current): ([&mut Section; 3], _) =
            ([productions, decomposition, homomorphism], 0);
        loop {
            self.cursor.skip_empty_lines();
            let place = self.cursor.place();
            if self.keyword("endlsystem") {
                return Ok(());
            } else if self.cursor.peek().is_none() {
                self.warn(place, "`endlsystem` is missing");
                return Ok(());
            } else if let Some(index) =
                ["decomposition", "homomorphism"].iter().position(|it| self.keyword(it))
            {
                current = index + 1;
                _ = self.keyword("warnings") || self.keyword("no warnings");
            } else if current > 0 && self.keyword("maximum depth:") {
                sections[current].max_depth = self.constant()? as usize;
            } else if current == 2 && self.keyword("seed:") {
                *drawing_seed = Some(self.constant()? as i64 as u64);
            } else {
                match self.rule()? {
                    AnyRule::Production(rule) => sections[current].add(rule),
                    AnyRule::Flow(rule) if current == 0 => flows.add(rule),
                    AnyRule::Flow(_) => {
                        return place.refuse("a `solve` rule belongs with the productions");
                    }
                }
            }
        }
    }
}
