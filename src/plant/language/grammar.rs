//! A model's rules, ready to run.

use super::{expression::Expression, source::Place, statement::Block, symbol::Symbol};

#[derive(Debug, Default)]
pub struct Grammar {
    /// The main L-system, and then its sub-L-systems.
    pub systems: Vec<System>,
    pub long_names: Vec<String>,
    pub strings: Vec<String>,
    /// With their defaults.
    pub inputs: Vec<(String, f64)>,
    pub is_continuous: bool,
    /// The derivation length, or the duration.
    pub duration: f64,
    pub duration_place: Place,
    /// How long a plant goes on changing after an input has.
    pub settling: f64,
    pub has_queries: bool,
    pub has_cuts: bool,
}

impl Grammar {
    /// Whether it could not be a model of cpfg's.
    pub fn is_extended(&self) -> bool {
        self.is_continuous || !self.long_names.is_empty() || !self.inputs.is_empty()
    }

    pub fn name(&self, symbol: Symbol) -> &str {
        const ASCII: [u8; Symbol::FIRST_NAMED] = {
            let (mut all, mut at) = ([0; Symbol::FIRST_NAMED], 0);
            while at < all.len() {
                all[at] = at as u8;
                at += 1;
            }
            all
        };
        match symbol.index().checked_sub(Symbol::FIRST_NAMED) {
            Some(index) => &self.long_names[index],
            None => str::from_utf8(&ASCII[symbol.index()..=symbol.index()]).unwrap_or_default(),
        }
    }
}

#[derive(Debug, Default)]
pub struct System {
    pub label: i64,
    pub place: Place,
    pub seed: Option<u64>,
    pub drawing_seed: Option<u64>,
    /// By symbol: whether contexts pass over it.
    pub skipped: Vec<bool>,
    pub is_ring: bool,
    /// How many variables and elements of arrays an occurrence has.
    pub memory: usize,
    pub globals: Vec<Global>,
    /// Fills the arrays, and then does what `Start:` says.
    pub start: Block,
    pub start_each: Block,
    pub end_each: Block,
    pub end: Block,
    pub axiom: Vec<Template>,
    pub axiom_place: Place,
    pub productions: Section,
    /// The `solve` rules.
    pub flows: Section,
    pub decomposition: Section,
    pub homomorphism: Section,
}

impl System {
    pub fn sections(&self) -> [&Section; 4] {
        [&self.productions, &self.flows, &self.decomposition, &self.homomorphism]
    }

    pub fn skips(&self, symbol: Symbol) -> bool {
        self.skipped.get(symbol.index()).is_some_and(|it| *it)
    }
}

#[derive(Debug, Clone)]
pub struct Global {
    pub name: String,
    pub slot: usize,
    /// Empty unless it is an array.
    pub dimensions: Vec<usize>,
    /// Whether it is borrowed from the caller.
    pub is_external: bool,
}

#[derive(Debug, Default)]
pub struct Section {
    /// By the first symbol of the predecessor, in the order of the file.
    by_symbol: Vec<Vec<Rule>>,
    pub max_depth: usize,
    pub has_contexts: bool,
}

impl Section {
    pub fn add(&mut self, rule: Rule) {
        let index = rule.predecessor[0].symbol.index();
        self.by_symbol.resize_with(self.by_symbol.len().max(index + 1), Vec::new);
        self.has_contexts |= rule.has_contexts();
        self.by_symbol[index].push(rule);
    }

    #[inline]
    pub fn rules_for(&self, symbol: Symbol) -> &[Rule] {
        self.by_symbol.get(symbol.index()).map_or(&[], |it| it)
    }

    pub fn rules(&self) -> impl Iterator<Item = &Rule> {
        self.by_symbol.iter().flatten()
    }

    pub fn is_empty(&self) -> bool {
        self.by_symbol.is_empty()
    }
}

/// A module on the left of a rule.
#[derive(Debug, Clone, Copy)]
pub struct Pattern {
    pub symbol: Symbol,
    pub arity: u8,
    pub first_formal: u8,
}

/// A module on the right of a rule.
#[derive(Debug)]
pub struct Template {
    pub symbol: Symbol,
    pub arguments: Box<[Expression]>,
    pub place: Place,
}

#[derive(Debug, Default)]
pub struct Rule {
    pub place: Place,
    pub left: Vec<Pattern>,
    pub predecessor: Vec<Pattern>,
    pub right: Vec<Pattern>,
    pub formals: usize,
    pub before: Block,
    pub condition: Option<Expression>,
    pub after: Block,
    pub successor: Vec<Template>,
    pub weight: Option<Expression>,
    pub equations: Vec<Equation>,
    /// The slots of its own variables.
    pub locals: std::ops::Range<usize>,
    /// Whether it is no more than `A --> BC`, with no parameter, context or condition.
    pub is_plain: bool,
    /// The work of testing it.
    pub cost: u64,
    /// Whether an equation has a comparison in it.
    pub has_switches: bool,
    /// Whether it assigns to a global, or stops the plant.
    pub has_side_effects: bool,
}

impl Rule {
    pub fn has_contexts(&self) -> bool {
        !self.left.is_empty() || !self.right.is_empty()
    }
}

/// A line of a `solve` block.
#[derive(Debug)]
pub struct Equation {
    pub unknown: Unknown,
    pub value: Expression,
    pub place: Place,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Unknown {
    /// `x' = …`, of a formal parameter.
    Rate(u8),
    /// `x = …`, of a formal parameter.
    Value(u8),
    /// A variable that later lines use.
    Helper(usize),
}
