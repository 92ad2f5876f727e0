//! A string of modules.

use std::fmt::Write;

use crate::plant::{
    language::{Grammar, symbol::Symbol},
    limits,
};

#[derive(Debug, Clone, Copy, Default)]
pub struct Module {
    pub symbol: Symbol,
    pub arity: u8,
    /// Whether its time of birth follows its parameters, as it does in continuous time.
    pub is_timed: bool,
    /// Where its parameters start in [`Word::values`].
    pub first: u32,
    /// In continuous time, a hash of its lineage. In steps, the occurrence that a `?` enters.
    pub tag: u32,
}

impl Module {
    pub fn enters_system(self) -> bool {
        self.symbol == Symbol::QUESTION && self.arity > 0
    }
}

#[derive(Debug, Clone, Default)]
pub struct Word {
    pub modules: Vec<Module>,
    pub values: Vec<f64>,
}

/// A bracket that nothing matches.
pub const UNPAIRED: u32 = u32::MAX;

impl Word {
    pub fn len(&self) -> usize {
        self.modules.len()
    }

    pub fn clear(&mut self) {
        self.truncate(0);
    }

    pub fn truncate(&mut self, length: usize) {
        if let Some(module) = self.modules.get(length) {
            self.values.truncate(module.first as usize);
            self.modules.truncate(length);
        }
    }

    pub fn is_too_long(&self) -> bool {
        self.modules.len() > limits::MODULES || self.values.len() > limits::VALUES
    }

    #[inline]
    pub fn parameters(&self, module: Module) -> &[f64] {
        &self.values[module.first as usize..][..module.arity.into()]
    }

    pub fn parameters_mut(&mut self, module: Module) -> &mut [f64] {
        &mut self.values[module.first as usize..][..module.arity.into()]
    }

    #[inline]
    pub fn birth(&self, module: Module) -> f64 {
        if module.is_timed {
            self.values[module.first as usize + usize::from(module.arity)]
        } else {
            0.0
        }
    }

    /// Appends `module` of `from`.
    #[inline(always)]
    pub fn copy(&mut self, from: &Word, module: Module) {
        self.modules.push(Module { first: self.values.len() as u32, ..module });
        // Most modules have a value or none, for which a call to `memcpy` costs more than a loop.
        for index in 0..usize::from(module.arity) + usize::from(module.is_timed) {
            self.values.push(from.values[module.first as usize + index]);
        }
    }

    /// For each bracket, the index of the one that matches it.
    pub fn pair_brackets(&self, partners: &mut Vec<u32>) {
        partners.clear();
        partners.resize(self.len(), UNPAIRED);
        // Open brackets point at the one around them until they are closed.
        let mut open = UNPAIRED;
        for (at, module) in self.modules.iter().enumerate() {
            if module.symbol == Symbol::OPEN {
                partners[at] = std::mem::replace(&mut open, at as u32);
            } else if module.symbol == Symbol::CLOSE && open != UNPAIRED {
                partners[at] = open;
                open = std::mem::replace(&mut partners[open as usize], at as u32);
            }
        }
        while open != UNPAIRED {
            open = std::mem::replace(&mut partners[open as usize], UNPAIRED);
        }
    }

    /// The first module that a `%` at `at` spares.
    pub fn end_of_cut(&self, at: usize) -> usize {
        let (mut branches, mut systems) = (0, 0);
        let ends = |module: &Module| {
            branches += i32::from(module.symbol == Symbol::OPEN)
                - i32::from(module.symbol == Symbol::CLOSE);
            systems +=
                i32::from(module.enters_system()) - i32::from(module.symbol == Symbol::LEAVE);
            branches < 0 || systems < 0
        };
        self.modules[at..].iter().position(ends).map_or(self.len(), |it| at + it)
    }

    /// As cpfg prints it, in lines of about 70 characters.
    pub fn to_text(&self, grammar: &Grammar) -> String {
        let (mut text, mut column) = (String::new(), 0);
        for module in &self.modules {
            if column >= 70 {
                text.push('\n');
                column = 0;
            }
            let start = text.len();
            text.push_str(grammar.name(module.symbol));
            for (index, value) in self.parameters(*module).iter().enumerate() {
                text.push(if index == 0 { '(' } else { ',' });
                write_number(&mut text, *value);
            }
            text.extend((module.arity > 0).then_some(')'));
            column += text.len() - start - usize::from(module.arity.saturating_sub(1));
        }
        text + "\n"
    }
}

/// As C's `%g` does.
pub fn write_number(text: &mut String, value: f64) {
    if !value.is_finite() {
        return text.push_str(&value.to_string().to_lowercase());
    } else if value.fract() == 0.0 && value.abs() < 1e6 {
        _ = write!(text, "{value}");
        return;
    }
    let rounded = format!("{value:.5e}");
    let (digits, exponent) = rounded.split_once('e').unwrap_or_default();
    let exponent: i32 = exponent.parse().unwrap_or_default();
    let trim = |it: &str| match it.contains('.') {
        true => it.trim_end_matches('0').trim_end_matches('.').to_owned(),
        false => it.to_owned(),
    };
    _ = match exponent {
        -4..6 => write!(text, "{}", trim(&format!("{value:.*}", (5 - exponent) as usize))),
        _ => write!(text, "{}e{exponent:+03}", trim(digits)),
    };
}
