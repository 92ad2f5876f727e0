//! The form that both back ends read: scalar operations, each on earlier ones.
//!
//! Equal operations are shared and true constants are folded. A literal is not a constant, so that
//! dragging one never changes the graph. Every operation is total, and a bound on each value shows
//! where to clamp so that nothing overflows; so no program can make a NaN.

mod derivative;
pub mod tape;
pub mod term;

use std::{cell::RefCell, collections::HashMap};

pub use self::term::Term;
use super::limits;

/// Division is by no less than this, and a value that might grow too large is clamped to its inverse.
pub const TINY: f32 = 1e-12;
/// The product of two such values is still finite.
const MOST: f32 = 1e18;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Node(pub u32);

/// A value at the pixel, or how it changes to the next pixel across or down.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Change {
    None,
    Across,
    Down,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Unary {
    Abs,
    Floor,
    /// Of the argument or 0, whichever is more.
    Sqrt,
    /// Of a number of turns.
    Sin,
    Exp2,
    Log2,
    Limit,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Binary {
    Add,
    Sub,
    Mul,
    Div,
    Min,
    Max,
    Less,
}

/// What is written once in Rust and once in WGSL. The order of their arguments and results is in
/// `cpu/generators.rs`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Generator {
    Fractal { dimensions: usize, is_turbulent: bool },
    Cells { dimensions: usize },
    Random,
    Julia,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Operation {
    /// The bits of an `f32`.
    Constant(u32),
    /// A literal, a parameter or the seed, by its index among the program's numbers.
    Number(usize),
    Input(usize, Change),
    Unary(Unary, Node),
    Binary(Binary, [Node; 2]),
    /// The second if the first is above 0, or else the third.
    Select([Node; 3]),
    /// The same value, taken not to change across the pixel.
    Frozen(Node),
    Generate(Generator, Box<[Node]>),
    /// One result of a generator.
    Part(Node, usize),
}

impl Operation {
    pub fn arguments(&self) -> &[Node] {
        match self {
            Self::Constant(_) | Self::Number(_) | Self::Input(..) => &[],
            Self::Unary(_, node) | Self::Frozen(node) | Self::Part(node, _) => {
                std::slice::from_ref(node)
            }
            Self::Binary(_, nodes) => nodes,
            Self::Select(nodes) => nodes,
            Self::Generate(_, nodes) => nodes,
        }
    }
}

#[derive(Debug, Clone)]
pub struct Entry {
    pub operation: Operation,
    /// Whether it is the same at every point and time.
    pub is_uniform: bool,
    bound: f32,
}

#[derive(Debug, Default)]
pub struct Graph {
    pub entries: RefCell<Vec<Entry>>,
    known: RefCell<HashMap<Operation, Node>>,
    derivatives: RefCell<HashMap<(Node, Change), Node>>,
}

impl Graph {
    /// Past this it gives wrong values, and the program must be refused.
    pub fn is_full(&self) -> bool {
        self.entries.borrow().len() >= limits::NODES
    }

    pub fn constant(&self, value: f32) -> Term<'_> {
        self.add(Operation::Constant((value + 0.0).to_bits()))
    }

    pub fn add(&self, operation: Operation) -> Term<'_> {
        if let Some(simpler) = self.simplify(&operation) {
            return simpler;
        }
        let node = self.insert(operation);
        let is_too_large = self.entries.borrow()[node.0 as usize].bound > MOST;
        Term {
            graph: self,
            node: if is_too_large {
                self.insert(Operation::Unary(Unary::Limit, node))
            } else {
                node
            },
        }
    }

    fn insert(&self, operation: Operation) -> Node {
        if let Some(node) = self.known.borrow().get(&operation) {
            return *node;
        } else if self.is_full() {
            return Node(0);
        }
        let mut entries = self.entries.borrow_mut();
        let entry = |node: &Node| &entries[node.0 as usize];
        let is_uniform = !matches!(operation, Operation::Input(..))
            && operation.arguments().iter().all(|it| entry(it).is_uniform);
        let bound = match &operation {
            Operation::Constant(bits) => f32::from_bits(*bits).abs(),
            Operation::Number(_) | Operation::Input(..) => limits::LARGEST,
            Operation::Unary(Unary::Sin, _)
            | Operation::Binary(Binary::Less, _)
            | Operation::Generate(..) => 1.0,
            Operation::Unary(Unary::Limit | Unary::Exp2, _) => 1.0 / TINY,
            Operation::Unary(Unary::Log2, _) => 128.0,
            Operation::Unary(Unary::Sqrt, node) => entry(node).bound.sqrt(),
            Operation::Unary(_, node) | Operation::Frozen(node) => entry(node).bound + 1.0,
            Operation::Binary(Binary::Mul, [a, b]) => entry(a).bound * entry(b).bound,
            Operation::Binary(Binary::Div, [a, _]) => entry(a).bound / TINY,
            Operation::Binary(Binary::Min, [a, b]) if self.is_clamp(&entries, *a, *b) => {
                entry(b).bound
            }
            Operation::Binary(_, [a, b]) | Operation::Select([_, a, b]) => {
                entry(a).bound + entry(b).bound
            }
            Operation::Part(_, 0) => 8.0,
            Operation::Part(..) => 1.0 / TINY,
        };
        let node = Node(entries.len() as u32);
        self.known.borrow_mut().insert(operation.clone(), node);
        entries.push(Entry { operation, is_uniform, bound });
        node
    }

    /// Whether `min(a, b)` lies within the bound of `b`, as it does after `max(x, 0)`.
    fn is_clamp(&self, entries: &[Entry], a: Node, b: Node) -> bool {
        let Operation::Binary(Binary::Max, [_, low]) = entries[a.0 as usize].operation else {
            return false;
        };
        entries[low.0 as usize].bound <= entries[b.0 as usize].bound
    }

    fn value_of(&self, node: Node) -> Option<f32> {
        match self.entries.borrow()[node.0 as usize].operation {
            Operation::Constant(bits) => Some(f32::from_bits(bits)),
            _ => None,
        }
    }

    fn simplify(&self, operation: &Operation) -> Option<Term<'_>> {
        let same = |node| Some(Term { graph: self, node });
        let folded = |value: f32| Some(self.constant(value.clamp(-1.0 / TINY, 1.0 / TINY)));
        match *operation {
            Operation::Binary(kind, [a, b]) => match (kind, self.value_of(a), self.value_of(b)) {
                (_, Some(a), Some(b)) => folded(kind.apply(a, b)),
                (Binary::Mul, Some(0.0), _)
                | (Binary::Mul, _, Some(0.0))
                | (Binary::Div, Some(0.0), _) => folded(0.0),
                (Binary::Add | Binary::Sub, _, Some(0.0))
                | (Binary::Mul | Binary::Div, _, Some(1.0)) => same(a),
                (Binary::Add, Some(0.0), _) | (Binary::Mul, Some(1.0), _) => same(b),
                (Binary::Add | Binary::Mul, ..) if a > b => {
                    Some(self.add(Operation::Binary(kind, [b, a])))
                }
                _ => None,
            },
            Operation::Unary(kind, node) => folded(kind.apply(self.value_of(node)?)),
            Operation::Select([_, a, b]) if a == b => same(a),
            Operation::Select([test, a, b]) => same(if self.value_of(test)? > 0.0 { a } else { b }),
            Operation::Frozen(node) if self.entries.borrow()[node.0 as usize].is_uniform => {
                same(node)
            }
            _ => None,
        }
    }
}
