//! Infix expressions and vectors, which the paper leaves to future work.

use super::{
    Literal, Outcome, Reader,
    token::{Kind, Token},
};
use crate::texture::{
    operations::{self, Call, Value},
    registers::part_named,
};

/// Loosest first, each with the operation that it stands for.
const LEVELS: &[&[(&str, &str)]] = &[
    &[("||", "or")],
    &[("&&", "and")],
    &[("<", "lt"), (">", "gt"), ("<=", "le"), (">=", "ge"), ("==", "eq"), ("!=", "ne")],
    &[("+", "add"), ("-", "sub")],
    &[("*", "mul"), ("/", "div"), ("%", "mod")],
];

impl<'a> Reader<'a> {
    pub(super) fn expression(&mut self) -> Outcome<Value<'a>> {
        self.nested(|this| {
            let (test, sign) = (this.operators(0)?, this.peek().clone());
            if !this.eat("?") {
                return Ok(test);
            }
            let (yes, (), no) = (this.expression()?, this.expect(":")?, this.expression()?);
            this.operate("select", &sign, vec![test, yes, no], Vec::new())
        })
    }

    pub(super) fn list(&mut self) -> Outcome<Vec<Value<'a>>> {
        let mut values = vec![self.expression()?];
        while self.eat(",") {
            values.push(self.expression()?);
        }
        Ok(values)
    }

    /// What follows a semicolon, if there is one. A table's may start on the next line.
    pub(super) fn settings(&mut self, may_go_on: bool) -> Outcome<Vec<Value<'a>>> {
        let has_any = self.eat(";");
        while has_any && may_go_on && self.peek().kind == Kind::LineEnd {
            self.advance();
        }
        if has_any && !self.is_at_line_end() { self.list() } else { Ok(Vec::new()) }
    }

    /// Applies an operation or a macro, which is written at `at`.
    pub(super) fn operate(
        &mut self,
        name: &str,
        at: &Token,
        sources: Vec<Value<'a>>,
        settings: Vec<Value<'a>>,
    ) -> Outcome<Value<'a>> {
        let value = match operations::named(name) {
            Some(operation) => {
                let call = Call {
                    sources,
                    settings,
                    seed: self.number(super::SEED),
                    tiles: self.number(super::TILES),
                };
                operation.apply(call).map_err(|it| at.fault(it))?
            }
            None => self.expand(at, [sources, settings].concat())?,
        };
        self.check_size(at).map(|()| value)
    }

    pub(super) fn is_operation(&self, name: &str) -> bool {
        operations::named(name).is_some() || self.macros.contains_key(name)
    }

    /// Refuses a name that is neither an operation nor a macro.
    pub(super) fn check_operation(&self, name: &Token) -> Outcome<()> {
        if self.is_operation(&name.text) {
            return Ok(());
        }
        let known =
            operations::ALL.iter().map(|it| it.name).chain(self.macros.keys().map(String::as_str));
        let likeness = |it: &&str| (strsim::jaro_winkler(it, &name.text) * 100.0) as u32;
        let nearest = known.filter(|it| likeness(it) > 80).max_by_key(|it| (likeness(it), *it));
        let hint = nearest.map_or(String::new(), |it| format!("; is `{it}` meant?"));
        name.refuse(format!("there is no operation `{}`{hint}", name.text))
    }

    fn operators(&mut self, level: usize) -> Outcome<Value<'a>> {
        let Some(operators) = LEVELS.get(level) else { return self.unary() };
        let mut left = self.operators(level + 1)?;
        while let Some((_, name)) = operators.iter().find(|it| it.0 == self.peek().text) {
            let (sign, right) = (self.advance(), self.operators(level + 1)?);
            left = self.operate(name, &sign, vec![left, right], Vec::new())?;
        }
        Ok(left)
    }

    fn unary(&mut self) -> Outcome<Value<'a>> {
        let sign = self.peek().clone();
        // The sign is part of a literal, so that dragging it through zero leaves the graph as it is.
        if let [_, Token { kind: Kind::Number(value), span, .. }, after, ..] =
            &self.tokens[self.at..]
            && sign.text == "-"
            && after.text != "^"
        {
            let literal = self.literal(Literal { span: sign.span.start..span.end, value: -value });
            self.advance();
            return Ok(literal);
        }
        if let Some((_, name)) =
            [("-", "neg"), ("+", "copy"), ("!", "not")].iter().find(|it| self.eat(it.0))
        {
            let operand = self.nested(Self::unary)?;
            return self.operate(name, &sign, vec![operand], Vec::new());
        }
        let (base, sign) = (self.swizzled()?, self.peek().clone());
        if !self.eat("^") {
            return Ok(base);
        }
        let exponent = self.nested(Self::unary)?;
        self.operate("pow", &sign, vec![base, exponent], Vec::new())
    }

    fn swizzled(&mut self) -> Outcome<Value<'a>> {
        let mut value = self.primary()?;
        while self.eat(".") {
            value = self.swizzle(value.len())?.into_iter().map(|it| value[it]).collect();
        }
        Ok(value)
    }

    /// Such as `xy` or `bgr`, of a vector of `width`.
    pub(super) fn swizzle(&mut self, width: usize) -> Outcome<Vec<usize>> {
        let name = self.name()?;
        let index =
            |letter: char| "xyzwrgba".find(letter).map(|it| it % 4).filter(|it| *it < width);
        let indices =
            name.text.chars().map(index).collect::<Option<Vec<_>>>().filter(|it| it.len() <= 4);
        indices
            .ok_or_else(|| name.fault(format!("a vector of {width} has no part `{}`", name.text)))
    }

    fn literal(&mut self, literal: Literal) -> Value<'a> {
        let index = self.literals.entry(self.at).or_insert_with(|| {
            self.numbers.push(literal.value);
            (literal, self.numbers.len() - 1)
        });
        let index = index.1;
        self.advance();
        vec![self.number(index)]
    }

    fn primary(&mut self) -> Outcome<Value<'a>> {
        let token = self.peek().clone();
        if let Kind::Number(value) = token.kind {
            return Ok(self.literal(Literal { span: token.span, value }));
        } else if self.eat("(") {
            let (parts, ()) = (self.list()?.concat(), self.expect(")")?);
            return if parts.len() <= 4 {
                Ok(parts)
            } else {
                token.refuse("a vector may have 4 parts at most")
            };
        } else if token.kind != Kind::Name {
            return self.expected("an expression");
        }
        self.advance();
        if !self.eat("(") {
            return self.read(&token);
        }
        self.check_operation(&token)?;
        let sources = if self.peek().text == ")" { Vec::new() } else { self.list()? };
        let (settings, ()) = (self.settings(false)?, self.expect(")")?);
        self.operate(&token.text, &token, sources, settings)
    }

    pub(super) fn read(&self, name: &Token) -> Outcome<Value<'a>> {
        let (register, part) =
            part_named(&name.text).map_or((&*name.text, None), |it| (it.0, Some(it.1)));
        match (self.registers.get(register), part) {
            (Some(Some(value)), Some(part)) if part < value.len() => Ok(vec![value[part]]),
            (Some(Some(value)), None) => Ok(value.clone()),
            (Some(None), _) => name.refuse(format!(
                "`{}` is written on only one side of a condition, or at two widths",
                name.text
            )),
            _ => name.refuse(format!("`{}` is read before it is written", name.text)),
        }
    }
}
