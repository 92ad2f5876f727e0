//! Expressions, with cpfg's order of operators. Constants are folded as they are read.

use super::{
    builtin::{Function, Operator, refused_feature},
    cursor::string_length,
    parser::Parser,
    source::{Outcome, Place},
};
use crate::plant::limits;

#[derive(Debug)]
pub enum Expression {
    Number(f64),
    Formal(u8),
    Variable(usize),
    Ambient(Ambient),
    Element(Box<Element>),
    Binary(Operator, Box<[Expression; 2]>),
    /// A comparison in continuous time.
    Threshold(Operator, Box<[Expression; 2]>),
    Logic(Logic, Box<[Expression; 2]>),
    Choice(Box<[Expression; 3]>),
    Call(Box<Call>),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Ambient {
    /// The step, or the age of the plant.
    Time,
    Duration,
    Age,
    Input(usize),
}

#[derive(Debug)]
pub struct Element {
    pub first_slot: usize,
    /// Each with the size of its dimension.
    pub indices: Vec<(Expression, usize)>,
}

#[derive(Debug, Clone, Copy)]
pub struct Logic {
    pub is_or: bool,
    /// cpfg does so only after a compound left side, whose value it then keeps.
    pub short_circuits: bool,
}

impl Logic {
    #[inline(always)]
    pub fn apply(self, left: f64, right: impl FnOnce() -> f64) -> f64 {
        match (self.short_circuits, self.is_or, left != 0.0) {
            (true, true, true) | (true, false, false) => left,
            (_, true, left) => f64::from((right() != 0.0) | left),
            (_, false, left) => f64::from((right() != 0.0) & left),
        }
    }
}

#[derive(Debug)]
pub struct Call {
    pub function: Function,
    pub arguments: Vec<Expression>,
    pub place: Place,
}

impl Expression {
    /// Whether it, or any part of it, passes `test`.
    pub fn any(&self, test: &impl Fn(&Self) -> bool) -> bool {
        let parts: &[Self] = match self {
            Self::Binary(_, parts) | Self::Threshold(_, parts) | Self::Logic(_, parts) => {
                &parts[..]
            }
            Self::Choice(parts) => &parts[..],
            Self::Call(call) => &call.arguments,
            Self::Element(it) => return test(self) || it.indices.iter().any(|it| it.0.any(test)),
            _ => &[],
        };
        test(self) || parts.iter().any(|it| it.any(test))
    }

    fn binary(operator: Operator, left: Self, right: Self) -> Self {
        match [left, right] {
            [Self::Number(left), Self::Number(right)] => Self::Number(operator.apply(left, right)),
            parts => Self::Binary(operator, Box::new(parts)),
        }
    }
}

/// An expression, and whether it was written as more than a number or a name.
type Term = (Expression, bool);

/// Loosest first. Where one token starts another, the longer comes first.
const LEVELS: &[&[(&str, Operator)]] = &[
    &[("==", Operator::Equal), ("!=", Operator::Unequal), ("<>", Operator::Unequal)],
    &[
        ("<=", Operator::AtMost),
        ("<", Operator::Less),
        (">=", Operator::AtLeast),
        (">", Operator::Greater),
    ],
    &[("+", Operator::Add), ("-", Operator::Subtract)],
    &[("*", Operator::Multiply), ("/", Operator::Divide), ("%", Operator::Remainder)],
    &[("^", Operator::Power)],
];

const COMPARISON_LEVELS: usize = 2;

impl Parser<'_> {
    pub fn expression(&mut self) -> Outcome<Expression> {
        self.terms = 0;
        Ok(self.choice()?.0)
    }

    fn choice(&mut self) -> Outcome<Term> {
        self.nested(|this| {
            let condition = this.logic(true)?;
            if !this.cursor.eat("?") {
                return Ok(condition);
            }
            let (yes, (), no) = (this.choice()?.0, this.cursor.expect(":")?, this.choice()?.0);
            let chosen = match condition.0 {
                Expression::Number(0.0) => no,
                Expression::Number(_) => yes,
                condition => Expression::Choice(Box::new([condition, yes, no])),
            };
            Ok((chosen, true))
        })
    }

    fn logic(&mut self, is_or: bool) -> Outcome<Term> {
        let operand = |this: &mut Self| if is_or { this.logic(false) } else { this.operators(0) };
        let mut left = operand(self)?;
        while self.cursor.eat(if is_or { "||" } else { "&&" }) {
            let logic = Logic { is_or, short_circuits: left.1 };
            let joined = match [left.0, operand(self)?.0] {
                [Expression::Number(a), Expression::Number(b)] => {
                    Expression::Number(logic.apply(a, || b))
                }
                parts => Expression::Logic(logic, Box::new(parts)),
            };
            left = (joined, true);
        }
        Ok(left)
    }

    fn operator(&mut self, level: usize) -> Option<Operator> {
        let is_other_token = self.cursor.sees("-->")
            || self.cursor.sees("-o>")
            || (level > 0 && self.cursor.sees("<>"));
        LEVELS[level].iter().find(|it| !is_other_token && self.cursor.eat(it.0)).map(|it| it.1)
    }

    fn operators(&mut self, level: usize) -> Outcome<Term> {
        if level == LEVELS.len() {
            return self.unary();
        }
        let (start, is_negated) = (self.cursor.place(), self.cursor.sees("-"));
        let (mut left, mut count) = (self.operators(level + 1)?, 0);
        while let Some(operator) = self.operator(level) {
            let right = self.operators(level + 1)?.0;
            count += 1;
            match (operator, &right) {
                (Operator::Power, _) if count > 1 => self.warn(start, "`a^b^c` means `(a^b)^c`"),
                (Operator::Power, _) if is_negated => {
                    self.warn(start, "`-x^2` means `(-x)^2`; write `-(x^2)` for the other")
                }
                (Operator::Divide, Expression::Number(0.0)) => self.warn(start, "`x/0` is `x`"),
                (Operator::Remainder, Expression::Number(it)) if it.fract() != 0.0 => {
                    self.warn(start, "`%` drops the fractions of both its sides")
                }
                _ => {}
            }
            left.1 = true;
            left.0 = match Expression::binary(operator, left.0, right) {
                Expression::Binary(operator, parts)
                    if level < COMPARISON_LEVELS && self.grammar.is_continuous =>
                {
                    Expression::Threshold(operator, parts)
                }
                Expression::Number(value) if self.scope.is_directive => {
                    Expression::Number(value.trunc())
                }
                other => other,
            };
        }
        Ok(left)
    }

    fn unary(&mut self) -> Outcome<Term> {
        let place = self.cursor.place();
        (self.terms, self.scope.terms) = (self.terms + 1, self.scope.terms + 1);
        if self.terms > limits::TERMS {
            return place.refuse(format!("an expression may have {} terms at most", limits::TERMS));
        }
        for (token, operator, number) in [
            ("-", Operator::Multiply, -1.0),
            ("+", Operator::Multiply, 1.0),
            ("!", Operator::Equal, 0.0),
        ] {
            if !self.cursor.sees("-->") && self.cursor.eat(token) {
                let operand = self.nested(Self::unary)?.0;
                return Ok((
                    Expression::binary(operator, operand, Expression::Number(number)),
                    true,
                ));
            }
        }
        if self.cursor.eat("(") {
            let inside = self.choice()?;
            return self.cursor.expect(")").map(|()| inside);
        }
        if let Some(value) = self.cursor.literal().or_else(|| self.string()) {
            return Ok((Expression::Number(value), false));
        }
        let Some(name) = self.cursor.name() else { return self.cursor.expected("an expression") };
        if self.cursor.eat("(") {
            Ok((self.call(name, place)?, true))
        } else if self.cursor.sees("[") {
            Ok((Expression::Element(Box::new(self.element(name, place)?)), true))
        } else {
            Ok((self.resolve(name, place, false)?, false))
        }
    }

    /// A string stands for its index.
    fn string(&mut self) -> Option<f64> {
        let length = string_length(self.cursor.rest());
        let text = String::from_utf8_lossy(self.cursor.rest().get(1..length.checked_sub(1)?)?);
        let text = text.replace("\\n", "\n").replace("\\t", "\t").replace("\\\"", "\"");
        self.grammar.strings.push(text);
        self.cursor.at += length;
        Some((self.grammar.strings.len() - 1) as f64)
    }

    pub fn element(&mut self, name: &str, place: Place) -> Outcome<Element> {
        let Some(array) = self.global(name).filter(|it| !it.dimensions.is_empty()).cloned() else {
            return place.refuse(format!("`{name}` is not an array; declare it in `define:`"));
        };
        let mut indices = Vec::new();
        for size in array.dimensions {
            self.cursor.expect("[")?;
            indices.push((self.choice()?.0, size));
            self.cursor.expect("]")?;
        }
        Ok(Element { first_slot: array.slot, indices })
    }

    fn call(&mut self, name: &str, place: Place) -> Outcome<Expression> {
        let Some((function, least, most)) = Function::named(name) else {
            return place.refuse(match refused_feature(name) {
                Some(feature) => format!("`{name}` is {feature}, which is not supported"),
                None => format!("there is no function `{name}`"),
            });
        };
        let starts_with_string = self.cursor.sees("\"");
        let arguments = self.list(")", |this| Ok(this.choice()?.0))?;
        if !(least..=most).contains(&arguments.len()) {
            let (wanted, given) = (arguments.len().clamp(least, most), arguments.len());
            return place.refuse(format!("`{name}` takes {wanted} arguments, but has {given}"));
        }
        self.scope.assigns_global |= matches!(function, Function::Stop);
        match function {
            Function::Print | Function::Announce if !starts_with_string => {
                return place.refuse(format!("`{name}` takes a string first"));
            }
            Function::Pure(apply) => {
                if name == "trunc" {
                    self.warn(place, "`trunc` rounds to the nearest whole number");
                }
                let values = [0, 1, 2].map(|index| match arguments.get(index) {
                    Some(Expression::Number(value)) => Some(*value),
                    other => other.is_none().then_some(0.0),
                });
                if let [Some(a), Some(b), Some(c)] = values {
                    return Ok(Expression::Number(apply([a, b, c])));
                }
            }
            _ => {}
        }
        Ok(Expression::Call(Box::new(Call { function, arguments, place })))
    }
}
