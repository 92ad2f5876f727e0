//! What reading a model keeps track of: its place in the text, and what names mean there.

use std::collections::HashMap;

use super::{
    builtin::refused_feature,
    cursor::{Cursor, Text},
    expression::{Ambient, Expression},
    grammar::{Global, Grammar},
    source::{Flaw, Outcome, Place},
};
use crate::plant::limits;

pub struct Parser<'a> {
    pub cursor: Cursor<'a>,
    pub grammar: Grammar,
    pub scope: Scope<'a>,
    pub warnings: Vec<Flaw>,
    pub nesting: usize,
    pub terms: usize,
    /// A model is read again once it turns out to run in continuous time.
    pub has_met_time: bool,
}

#[derive(Default)]
pub struct Scope<'a> {
    pub formals: Vec<&'a str>,
    pub globals: Vec<Global>,
    /// Of the rule, or of the header, that is being read.
    pub locals: HashMap<&'a str, Local>,
    pub memory: usize,
    pub assigns_global: bool,
    /// In all the expressions of the rule.
    pub terms: usize,
    /// In `#if`, names are zero and numbers whole.
    pub is_directive: bool,
}

pub struct Local {
    pub slot: usize,
    pub first_use: Place,
    pub is_assigned: bool,
}

pub fn condition_of_preprocessor(text: &Text) -> Outcome<f64> {
    let mut parser = Parser::new(text, false);
    parser.scope.is_directive = true;
    let value = parser.constant()?;
    parser.end_of_line().map(|()| value)
}

impl<'a> Parser<'a> {
    pub fn new(text: &'a Text, is_continuous: bool) -> Self {
        Self {
            cursor: text.cursor(),
            grammar: Grammar { is_continuous, ..Grammar::default() },
            scope: Scope::default(),
            warnings: Vec::new(),
            nesting: 0,
            terms: 0,
            has_met_time: false,
        }
    }

    pub fn warn(&mut self, place: Place, message: impl Into<String>) {
        self.warnings.push(place.flaw(message));
    }

    pub fn end_of_line(&mut self) -> Outcome<()> {
        if self.cursor.is_at_line_end() {
            Ok(())
        } else {
            self.cursor.expected("the end of the line")
        }
    }

    pub fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        self.nesting += 1;
        if self.nesting > limits::NESTING {
            return self.cursor.place().refuse(format!("this nests over {} deep", limits::NESTING));
        }
        let value = read(self);
        self.nesting -= 1;
        value
    }

    /// Items with commas between them, up to and including `close`.
    pub fn list<T>(
        &mut self,
        close: &str,
        mut item: impl FnMut(&mut Self) -> Outcome<T>,
    ) -> Outcome<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.cursor.eat(",") {
            items.push(item(self)?);
        }
        if self.cursor.eat(close) {
            Ok(items)
        } else {
            self.cursor.expected(&format!("`,` or `{close}`"))
        }
    }

    pub fn name(&mut self) -> Outcome<&'a str> {
        self.cursor.name().map_or_else(|| self.cursor.expected("a name"), Ok)
    }

    pub fn constant(&mut self) -> Outcome<f64> {
        let place = self.cursor.place();
        match self.expression()? {
            Expression::Number(value) if value.is_finite() => Ok(value),
            _ => place.refuse("this must be a constant number"),
        }
    }

    pub fn global(&self, name: &str) -> Option<&Global> {
        self.scope.globals.iter().find(|it| it.name == name)
    }

    pub fn allocate(&mut self, slots: usize, place: Place) -> Outcome<usize> {
        let first = self.scope.memory;
        self.scope.memory = first.saturating_add(slots);
        if self.scope.memory > limits::MEMORY || self.scope.globals.len() > limits::TERMS {
            return place.refuse(format!(
                "an L-system may have {} globals, which hold {} numbers, at most",
                limits::TERMS,
                limits::MEMORY
            ));
        }
        Ok(first)
    }

    /// What a bare name stands for. Any that is unknown becomes a local.
    pub fn resolve(&mut self, name: &'a str, place: Place, assigns: bool) -> Outcome<Expression> {
        if self.scope.is_directive {
            return Ok(Expression::Number(0.0));
        }
        if let Some(index) = self.scope.formals.iter().position(|it| *it == name) {
            return Ok(Expression::Formal(index as u8));
        }
        if let Some(global) = self.global(name) {
            if !global.dimensions.is_empty() {
                return place.refuse(format!("`{name}` is an array, and needs an index"));
            }
            let slot = global.slot;
            self.scope.assigns_global |= assigns;
            return Ok(Expression::Variable(slot));
        }
        if let Some(feature) = refused_feature(name) {
            return place.refuse(format!("`{name}` is {feature}, which is not supported"));
        }
        if let Some(input) = self.grammar.inputs.iter().position(|it| it.0 == name) {
            return match assigns {
                true => place.refuse(format!("`{name}` is an input, which only the game sets")),
                false => Ok(Expression::Ambient(Ambient::Input(input))),
            };
        }
        let ambient = match name {
            _ if assigns || self.scope.locals.contains_key(name) => None,
            "Q" => Some(Ambient::Time),
            "Z" => Some(Ambient::Duration),
            "time" if self.grammar.is_continuous => Some(Ambient::Time),
            "age" if self.grammar.is_continuous => Some(Ambient::Age),
            _ => None,
        };
        if let Some(ambient) = ambient {
            return Ok(Expression::Ambient(ambient));
        }
        let slot = match self.scope.locals.get(name) {
            Some(local) => local.slot,
            None => self.allocate(1, place)?,
        };
        let new = Local { slot, first_use: place, is_assigned: false };
        self.scope.locals.entry(name).or_insert(new).is_assigned |= assigns;
        Ok(Expression::Variable(slot))
    }

    /// Forgets the names of a rule or a header, and returns the locals that were assigned.
    pub fn close_scope(&mut self) -> Vec<Global> {
        self.scope.formals.clear();
        let mut assigned = Vec::new();
        for (name, Local { slot, first_use, is_assigned }) in std::mem::take(&mut self.scope.locals)
        {
            if is_assigned {
                let name = name.to_owned();
                assigned.push(Global { name, slot, dimensions: Vec::new(), is_external: false });
            } else {
                self.warn(first_use, format!("`{name}` is never set, so it is 0"));
            }
        }
        assigned.sort_by_key(|it| it.slot);
        assigned
    }
}
