//! Blocks of statements.

use super::{
    expression::Expression,
    grammar::{Equation, Pattern, Unknown},
    parser::Parser,
    source::{Outcome, Place},
};

pub type Block = Vec<Statement>;

#[derive(Debug)]
pub enum Statement {
    /// To a formal parameter, a variable or an element.
    Assign(Expression, Expression),
    Evaluate(Expression),
    If(Expression, Block, Block),
    Loop {
        condition: Expression,
        body: Block,
        tests_first: bool,
        /// The work of one turn.
        cost: u64,
        place: Place,
    },
}

impl Parser<'_> {
    /// Reads items between braces, where a new line means nothing.
    pub fn braces(&mut self, mut item: impl FnMut(&mut Self) -> Outcome<()>) -> Outcome<()> {
        let open = self.cursor.place();
        self.cursor.expect("{")?;
        let outside = std::mem::replace(&mut self.cursor.spans_lines, true);
        while !self.cursor.eat("}") {
            if self.cursor.peek().is_none() {
                return open.refuse("this block is not closed");
            } else if !self.cursor.eat(";") {
                self.nested(&mut item)?;
            }
        }
        self.cursor.spans_lines = outside;
        Ok(())
    }

    pub fn block(&mut self) -> Outcome<Block> {
        let mut block = Vec::new();
        self.braces(|this| this.statement().map(|it| block.push(it)))?;
        Ok(block)
    }

    pub fn end_of_statement(&mut self) -> Outcome<()> {
        if self.cursor.sees("}") { Ok(()) } else { self.cursor.expect(";") }
    }

    fn bracketed(&mut self) -> Outcome<Expression> {
        self.cursor.expect("(")?;
        let inside = self.expression()?;
        self.cursor.expect(")").map(|()| inside)
    }

    fn cost_since(&self, terms: usize) -> u64 {
        1 + 2 * (self.scope.terms - terms) as u64
    }

    fn statement(&mut self) -> Outcome<Statement> {
        let (place, terms) = (self.cursor.place(), self.scope.terms);
        if self.cursor.eat_name("if") {
            let (condition, yes) = (self.bracketed()?, self.block()?);
            let no = match self.cursor.eat_name("else") {
                true if self.cursor.sees("if") => vec![self.nested(Self::statement)?],
                true => self.block()?,
                false => Vec::new(),
            };
            return Ok(Statement::If(condition, yes, no));
        }
        if self.cursor.eat_name("while") {
            let (condition, body) = (self.bracketed()?, self.block()?);
            return Ok(Statement::Loop {
                condition,
                body,
                tests_first: true,
                cost: self.cost_since(terms),
                place,
            });
        }
        let statement = if self.cursor.eat_name("do") {
            let (body, (), condition) =
                (self.block()?, self.cursor.expect("while")?, self.bracketed()?);
            Statement::Loop {
                condition,
                body,
                tests_first: false,
                cost: self.cost_since(terms),
                place,
            }
        } else if let Some(target) = self.target(place)? {
            Statement::Assign(target, self.expression()?)
        } else {
            let value = self.expression()?;
            if !value.any(&|it| matches!(it, Expression::Call(_))) {
                self.warn(place, "this statement does nothing");
            }
            Statement::Evaluate(value)
        };
        self.end_of_statement().map(|()| statement)
    }

    /// Reads up to the `=` of an assignment, or reads nothing.
    fn target(&mut self, place: Place) -> Outcome<Option<Expression>> {
        let start = self.cursor.clone();
        if let Some(name) = self.cursor.name() {
            self.terms = 0;
            let element = self.cursor.sees("[").then(|| self.element(name, place)).transpose()?;
            if !self.cursor.sees("==") && self.cursor.eat("=") {
                self.scope.assigns_global |= element.is_some();
                return match element {
                    Some(element) => Ok(Some(Expression::Element(Box::new(element)))),
                    None => self.resolve(name, place, true).map(Some),
                };
            }
        }
        self.cursor = start;
        Ok(None)
    }

    /// The block of a `solve` rule for `own`.
    pub fn equations(&mut self, own: Pattern) -> Outcome<Vec<Equation>> {
        let mut equations: Vec<Equation> = Vec::new();
        self.braces(|this| {
            let (place, name, is_rate) = (this.cursor.place(), this.name()?, this.cursor.eat("'"));
            this.cursor.expect("=")?;
            let (value, target) = (this.expression()?, this.resolve(name, place, true)?);
            let is_own = |formal: u8| formal.wrapping_sub(own.first_formal) < own.arity;
            let unknown = match target {
                Expression::Formal(formal) if is_own(formal) => {
                    let both = [Unknown::Rate(formal), Unknown::Value(formal)];
                    if equations.iter().any(|it| both.contains(&it.unknown)) {
                        return place.refuse(format!("`{name}` has an equation already"));
                    }
                    if !is_rate
                        && value.any(&|it| matches!(it, Expression::Formal(it) if *it == formal))
                    {
                        return place.refuse(format!(
                            "`{name}` is a function of itself; is `{name}'` meant?"
                        ));
                    }
                    both[usize::from(!is_rate)]
                }
                Expression::Variable(slot) if !is_rate && this.global(name).is_none() => {
                    Unknown::Helper(slot)
                }
                _ => return place.refuse(format!("`{name}` is not a parameter of this module")),
            };
            equations.push(Equation { unknown, value, place });
            this.end_of_statement()
        })?;
        Ok(equations)
    }
}
