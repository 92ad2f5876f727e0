//! Builds the graph with ordinary arithmetic.

use std::ops::{Add, Div, Mul, Neg, Sub};

use super::{Binary, Change, Generator, Graph, Node, Operation, Unary};

/// One scalar of a program.
#[derive(Debug, Clone, Copy)]
pub struct Term<'a> {
    pub graph: &'a Graph,
    pub node: Node,
}

/// A term, or a constant.
pub trait Operand<'a>: Copy {
    fn term(self, graph: &'a Graph) -> Term<'a>;
}

impl<'a> Operand<'a> for Term<'a> {
    fn term(self, _: &'a Graph) -> Self {
        self
    }
}

impl<'a> Operand<'a> for f32 {
    fn term(self, graph: &'a Graph) -> Term<'a> {
        graph.constant(self)
    }
}

macro_rules! arithmetic {
    ($($name:ident $method:ident),*) => {$(
        impl<'a, T: Operand<'a>> $name<T> for Term<'a> {
            type Output = Self;
            fn $method(self, other: T) -> Self {
                self.binary(Binary::$name, other)
            }
        }

        impl<'a> $name<Term<'a>> for f32 {
            type Output = Term<'a>;
            fn $method(self, other: Term<'a>) -> Term<'a> {
                other.graph.constant(self).binary(Binary::$name, other)
            }
        }
    )*};
}

arithmetic!(Add add, Sub sub, Mul mul, Div div);

impl Neg for Term<'_> {
    type Output = Self;
    fn neg(self) -> Self {
        0.0 - self
    }
}

impl<'a> Term<'a> {
    fn binary(self, kind: Binary, other: impl Operand<'a>) -> Self {
        self.graph.add(Operation::Binary(kind, [self.node, other.term(self.graph).node]))
    }

    pub fn unary(self, kind: Unary) -> Self {
        self.graph.add(Operation::Unary(kind, self.node))
    }

    pub fn is_uniform(self) -> bool {
        self.graph.entries.borrow()[self.node.0 as usize].is_uniform
    }

    pub fn min(self, other: impl Operand<'a>) -> Self {
        self.binary(Binary::Min, other)
    }

    pub fn max(self, other: impl Operand<'a>) -> Self {
        self.binary(Binary::Max, other)
    }

    /// 1 or 0.
    pub fn less(self, other: impl Operand<'a>) -> Self {
        self.binary(Binary::Less, other)
    }

    /// `yes` where this is above 0.
    pub fn choose(self, yes: impl Operand<'a>, no: impl Operand<'a>) -> Self {
        self.graph.add(Operation::Select([
            self.node,
            yes.term(self.graph).node,
            no.term(self.graph).node,
        ]))
    }

    pub fn frozen(self) -> Self {
        self.graph.add(Operation::Frozen(self.node))
    }

    pub fn abs(self) -> Self {
        self.unary(Unary::Abs)
    }

    pub fn floor(self) -> Self {
        self.unary(Unary::Floor)
    }

    pub fn sqrt(self) -> Self {
        self.unary(Unary::Sqrt)
    }

    pub fn sin_of_turns(self) -> Self {
        self.unary(Unary::Sin)
    }

    pub fn fract(self) -> Self {
        self - self.floor()
    }

    pub fn round(self) -> Self {
        (self + 0.5).floor()
    }

    pub fn sign(self) -> Self {
        self.choose(1.0, -self.less(0.0))
    }

    pub fn saturate(self) -> Self {
        self.max(0.0).min(1.0)
    }

    pub fn mix(self, other: impl Operand<'a>, share: Self) -> Self {
        self + (other.term(self.graph) - self) * share
    }

    /// Of this, which goes from 0 to 1.
    pub fn smooth(self) -> Self {
        let share = self.saturate();
        share * share * (3.0 - 2.0 * share)
    }

    /// Of this or 0, whichever is more.
    pub fn pow(self, exponent: impl Operand<'a>) -> Self {
        (self.unary(Unary::Log2) * exponent).unary(Unary::Exp2)
    }

    /// How much it changes in a pixel: the width of the box that filters it.
    pub fn width(self) -> Self {
        width_of(&[self])
    }
}

/// Of a point that moves with the pixel.
pub fn width_of<'a>(point: &[Term<'a>]) -> Term<'a> {
    let changes: Vec<_> = [Change::Across, Change::Down]
        .iter()
        .flat_map(|way| point.iter().map(|it| it.change(*way)))
        .collect();
    (dot(&changes, &changes) * (1.0 / point.len().min(2) as f32)).sqrt().frozen()
}

pub fn dot<'a>(a: &[Term<'a>], b: &[Term<'a>]) -> Term<'a> {
    a.iter().zip(b).fold(a[0].graph.constant(0.0), |sum, (a, b)| sum + *a * *b)
}

pub fn cross<'a>(a: &[Term<'a>], b: &[Term<'a>]) -> [Term<'a>; 3] {
    [(1, 2), (2, 0), (0, 1)].map(|(i, j)| a[i] * b[j] - a[j] * b[i])
}

pub fn normalize<'a>(vector: &[Term<'a>]) -> Vec<Term<'a>> {
    let scale = 1.0 / dot(vector, vector).sqrt();
    vector.iter().map(|it| *it * scale).collect()
}

/// Returns a way to get each of its results.
pub fn generate<'a>(
    generator: Generator,
    arguments: &[Term<'a>],
) -> impl Fn(usize) -> Term<'a> + use<'a> {
    let graph = arguments[0].graph;
    let all = graph
        .add(Operation::Generate(generator, arguments.iter().map(|it| it.node).collect()))
        .node;
    move |part| graph.add(Operation::Part(all, part))
}
