//! Works out expressions and runs statements.

use std::sync::Arc;

use super::{
    dice::Dice,
    printf,
    word::{Module, Word},
};
use crate::{
    plant::{
        language::{
            builtin::Function,
            expression::{Ambient, Call, Element, Expression},
            grammar::{Pattern, Template},
            source::{Flaw, Outcome, Place},
            statement::Statement,
        },
        limits,
        model::Model,
    },
    random::scramble,
};

/// What a model has said with `announce`.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Announcement {
    /// The plant's age at that instant.
    pub age: f64,
    /// The first argument.
    pub name: Arc<str>,
    /// The second argument, or 0.
    pub value: f64,
}

#[derive(Clone)]
pub struct Machine {
    pub model: Arc<Model>,
    pub formals: [f64; limits::FORMALS],
    /// The variables of every occurrence of an L-system.
    pub memory: Vec<f64>,
    /// Where those of the current one start.
    pub base: usize,
    pub inputs: Vec<f64>,
    pub time: f64,
    pub duration: f64,
    /// Of the module in hand.
    pub birth: f64,
    pub dice: Dice,
    pub plant_seed: u64,
    /// The next time at which a `cubic` ends, which the solver must not step over.
    pub next_corner: f64,
    /// A hash of the side of its threshold that each comparison was on, which shows a crossing.
    pub sides: u64,
    pub is_stopped: bool,
    pub announcements: Vec<Announcement>,
    pub printed: String,
    pub work: u64,
    loop_turns: u64,
    /// An error inside an expression, which is reported at the next [`Self::spend`].
    fault: Option<Flaw>,
}

impl Machine {
    pub fn new(model: Arc<Model>, duration: f64, plant_seed: u64) -> Self {
        Self {
            formals: [0.0; limits::FORMALS],
            memory: vec![0.0; model.grammar.systems[0].memory],
            base: 0,
            inputs: model.grammar.inputs.iter().map(|it| it.1).collect(),
            time: 0.0,
            duration,
            birth: 0.0,
            dice: Dice::unseeded(plant_seed),
            plant_seed,
            next_corner: f64::INFINITY,
            sides: 0,
            is_stopped: false,
            announcements: Vec::new(),
            printed: String::new(),
            work: 0,
            loop_turns: 0,
            fault: None,
            model,
        }
    }

    /// Counts work that is done on behalf of `place`.
    #[inline]
    pub fn spend(&mut self, work: u64, place: Place) -> Outcome<()> {
        self.work += work;
        if self.work > limits::WORK || self.fault.is_some() {
            Err(self.give_up(place))
        } else {
            Ok(())
        }
    }

    #[cold]
    fn give_up(&mut self, place: Place) -> Flaw {
        let millions = limits::WORK / 1_000_000;
        let too_long =
            || place.flaw(format!("this takes too long: over {millions} million operations"));
        self.fault.take().unwrap_or_else(too_long)
    }

    /// In continuous time a module draws the same numbers all its life, so that they do not depend
    /// on how often the solver asks. Each `purpose` has its own.
    #[inline]
    pub fn take_up(&mut self, word: &Word, module: Module, purpose: u64) {
        if module.is_timed {
            self.birth = word.birth(module);
            self.dice = Dice::from_state(scramble(module.tag.into(), purpose));
        }
    }

    #[inline(always)]
    pub fn bind(&mut self, pattern: Pattern, word: &Word, module: Module) {
        for index in 0..pattern.arity {
            let value = word.values[module.first as usize + usize::from(index)];
            self.formals[usize::from(pattern.first_formal.wrapping_add(index))] = value;
        }
    }

    /// Appends a successor in steps, where a module holds single precision.
    #[inline(always)]
    pub fn produce(&mut self, successor: &[Template], out: &mut Word) {
        for Template { symbol, arguments, .. } in successor {
            let (arity, first) = (arguments.len() as u8, out.values.len() as u32);
            out.modules.push(Module { symbol: *symbol, arity, first, is_timed: false, tag: 0 });
            for argument in arguments {
                out.values.push(f64::from(self.value(argument) as f32));
            }
        }
    }

    /// Appends the descendants of the module with `tag`, born at `birth`.
    pub fn produce_timed(
        &mut self,
        successor: &[Template],
        tag: u32,
        birth: f64,
        out: &mut Word,
    ) -> Outcome<()> {
        for (index, Template { symbol, arguments, place }) in successor.iter().enumerate() {
            let (arity, first) = (arguments.len() as u8, out.values.len() as u32);
            let tag = scramble(tag.into(), index as u64 + 16) as u32;
            out.modules.push(Module { symbol: *symbol, arity, first, is_timed: true, tag });
            for argument in arguments {
                match self.value(argument) {
                    value if value.is_finite() => out.values.push(value),
                    value => {
                        return place
                            .refuse(format!("a parameter is {value}, at time {:.4}", self.time));
                    }
                }
            }
            out.values.push(birth);
        }
        Ok(())
    }

    #[inline(always)]
    pub fn value(&mut self, expression: &Expression) -> f64 {
        match expression {
            Expression::Number(value) => *value,
            Expression::Formal(index) => self.formals[usize::from(*index)],
            compound => self.compound_value(compound),
        }
    }

    fn compound_value(&mut self, expression: &Expression) -> f64 {
        match expression {
            Expression::Number(_) | Expression::Formal(_) => self.value(expression),
            Expression::Binary(operator, parts) => {
                let left = self.value(&parts[0]);
                operator.apply(left, self.value(&parts[1]))
            }
            Expression::Threshold(operator, parts) => {
                let left = self.value(&parts[0]);
                let (is_true, side) = operator.compare_loosely(left, self.value(&parts[1]));
                self.sides = self.sides.wrapping_mul(3).wrapping_add(1 + u64::from(side));
                is_true.into()
            }
            Expression::Variable(slot) => self.memory[self.base + slot],
            Expression::Ambient(Ambient::Time) => self.time,
            Expression::Ambient(Ambient::Duration) => self.duration,
            Expression::Ambient(Ambient::Age) => self.time - self.birth,
            Expression::Ambient(Ambient::Input(index)) => self.inputs[*index],
            Expression::Element(element) => {
                let slot = self.slot(element);
                self.memory[slot]
            }
            Expression::Logic(logic, parts) => {
                let left = self.value(&parts[0]);
                logic.apply(left, || self.value(&parts[1]))
            }
            Expression::Choice(parts) => {
                let is_true = self.value(&parts[0]) != 0.0;
                self.value(&parts[if is_true { 1 } else { 2 }])
            }
            Expression::Call(call) => self.call(call),
        }
    }

    #[inline(never)]
    fn slot(&mut self, element: &Element) -> usize {
        let mut offset = 0;
        for (index, size) in &element.indices {
            offset = offset * size + (self.value(index) as usize).min(size - 1);
        }
        self.base + element.first_slot + offset
    }

    #[inline(never)]
    fn call(&mut self, call: &Call) -> f64 {
        let mut arguments = [0.0; 3];
        if !matches!(call.function, Function::Print) {
            arguments.iter_mut().zip(&call.arguments).for_each(|(slot, it)| *slot = self.value(it));
        }
        self.work += 2;
        let [a, b, _] = arguments;
        let numbered = (a as usize).wrapping_sub(1);
        let (view, age) = (&self.model.view, self.time - self.birth);
        let found = match call.function {
            Function::Pure(apply) => return apply(arguments),
            Function::Uniform => return a * self.dice.unit(),
            Function::Normal => return a + b * self.dice.normal(),
            Function::Beta => return self.dice.beta(a, b),
            Function::Binomial => {
                self.work += a.min(1000.0) as u64;
                return self.dice.binomial(a, b);
            }
            Function::Cubic if age >= b => return 0.0,
            Function::Cubic => {
                self.next_corner = self.next_corner.min(self.birth + b);
                return 6.0 * a / (b * b) * (1.0 - age / b) * age;
            }
            Function::Sample => view.functions.get(numbered).map(|it| {
                self.work += it.cost();
                it.at(b)
            }),
            Function::CurveCoordinate(axis) => view.curves.get(numbered).map(|it| it.at(b)[axis]),
            Function::CurveLength => view.curves.get(numbered).map(|it| it.length()),
            Function::Reseed | Function::Stop | Function::Announce | Function::Print => {
                self.act(call, a, b);
                return 0.0;
            }
        };
        found.unwrap_or_else(|| {
            let kind = if matches!(call.function, Function::Sample) { "function" } else { "curve" };
            self.fault
                .get_or_insert_with(|| call.place.flaw(format!("the view has no {kind} {a}")));
            0.0
        })
    }

    #[cold]
    fn act(&mut self, call: &Call, first: f64, second: f64) {
        match call.function {
            Function::Reseed => {
                self.dice = Dice::for_expressions(first as i64 as u64, self.plant_seed)
            }
            Function::Stop => self.is_stopped = true,
            Function::Announce if self.announcements.len() < limits::HISTORY => {
                let name =
                    self.model.grammar.strings.get(first as usize).map_or("", |it| it).into();
                self.announcements.push(Announcement { age: self.time, name, value: second });
            }
            Function::Print => {
                let values: Vec<_> = call.arguments.iter().map(|it| self.value(it)).collect();
                if self.printed.len() < 100 * limits::HISTORY {
                    printf::write(&mut self.printed, &self.model.grammar.strings, &values);
                }
            }
            _ => {}
        }
    }

    #[inline(always)]
    pub fn run(&mut self, block: &[Statement]) -> Outcome<()> {
        if block.is_empty() {
            return Ok(());
        }
        self.loop_turns = 0;
        self.statements(block)
    }

    fn statements(&mut self, block: &[Statement]) -> Outcome<()> {
        self.work += block.len() as u64;
        for statement in block {
            match statement {
                Statement::Assign(target, value) => {
                    let value = self.value(value);
                    match target {
                        Expression::Formal(index) => self.formals[usize::from(*index)] = value,
                        Expression::Variable(slot) => self.memory[self.base + slot] = value,
                        Expression::Element(element) => {
                            let slot = self.slot(element);
                            self.memory[slot] = value;
                        }
                        _ => {}
                    }
                }
                Statement::Evaluate(expression) => _ = self.value(expression),
                Statement::If(condition, yes, no) => {
                    let is_true = self.value(condition) != 0.0;
                    self.statements(if is_true { yes } else { no })?;
                }
                Statement::Loop { condition, body, tests_first, cost, place } => {
                    let mut must_run = !tests_first;
                    while std::mem::take(&mut must_run) || self.value(condition) != 0.0 {
                        self.loop_turns += 1;
                        if self.loop_turns > limits::LOOP_TURNS {
                            let millions = limits::LOOP_TURNS / 1_000_000;
                            return place.refuse(format!(
                                "this loop has not ended after {millions} million turns"
                            ));
                        }
                        self.spend(*cost, *place)?;
                        self.statements(body)?;
                    }
                }
            }
        }
        Ok(())
    }
}
