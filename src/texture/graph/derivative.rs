//! How a value changes from one pixel to the next, by the chain rule.
//!
//! The paper has one scale factor for a whole program, and finite differences for bumps. Exact
//! derivatives give each filter its own width, and normals with no blocks in them.

use std::{
    collections::BTreeSet,
    f32::consts::{LN_2, TAU},
};

use super::{Binary, Change, Generator, Graph, Node, Operation, Term, Unary};

impl Term<'_> {
    pub fn change(self, way: Change) -> Self {
        let graph = self.graph;
        // Arguments come before what uses them, so going up through the set needs no recursion.
        let (mut needed, mut unvisited) = (BTreeSet::new(), vec![self.node]);
        while let Some(node) = unvisited.pop() {
            if !graph.derivatives.borrow().contains_key(&(node, way)) && needed.insert(node) {
                let entry = &graph.entries.borrow()[node.0 as usize];
                if !entry.is_uniform && !matches!(entry.operation, Operation::Frozen(_)) {
                    unvisited.extend(entry.operation.arguments());
                }
            }
        }
        for node in needed {
            let derivative = graph.differentiate(node, way).node;
            graph.derivatives.borrow_mut().insert((node, way), derivative);
        }
        Term { graph, node: graph.derivatives.borrow()[&(self.node, way)] }
    }
}

impl Graph {
    /// Those of its arguments are known.
    fn differentiate(&self, node: Node, way: Change) -> Term<'_> {
        let (entry, zero) = (self.entries.borrow()[node.0 as usize].clone(), self.constant(0.0));
        let term = |node| Term { graph: self, node };
        let change = |node| term(self.derivatives.borrow()[&(node, way)]);
        match entry.operation {
            _ if entry.is_uniform => zero,
            Operation::Input(index, Change::None) => self.add(Operation::Input(index, way)),
            Operation::Unary(kind, x) => {
                let slope = match kind {
                    Unary::Abs => term(x).choose(1.0, -1.0),
                    Unary::Floor => zero,
                    Unary::Sqrt => term(x).choose(0.5 / term(node), 0.0),
                    Unary::Sin => TAU * (term(x) + 0.25).sin_of_turns(),
                    Unary::Exp2 => LN_2 * term(node),
                    Unary::Log2 => term(x).choose((1.0 / LN_2) / term(x), 0.0),
                    Unary::Limit => return change(x),
                };
                slope * change(x)
            }
            Operation::Binary(kind, [a, b]) => match kind {
                Binary::Add => change(a) + change(b),
                Binary::Sub => change(a) - change(b),
                Binary::Mul => change(a) * term(b) + term(a) * change(b),
                Binary::Div => (change(a) - term(node).unary(Unary::Limit) * change(b)) / term(b),
                Binary::Min => term(a).less(term(b)).choose(change(a), change(b)),
                Binary::Max => term(b).less(term(a)).choose(change(a), change(b)),
                Binary::Less => zero,
            },
            Operation::Select([test, a, b]) => term(test).choose(change(a), change(b)),
            Operation::Part(all, part) => {
                let operation = self.entries.borrow()[all.0 as usize].operation.clone();
                let Operation::Generate(generator, arguments) = operation else { return zero };
                let (first_slope, coordinates) = match (generator, part) {
                    (Generator::Fractal { dimensions, .. }, 0) => (1, dimensions),
                    (Generator::Cells { dimensions }, 0 | 1) => (3 + 3 * part, dimensions),
                    (Generator::Julia, 0) => (1, 2),
                    _ => (0, 0),
                };
                let slope = |axis: usize| self.add(Operation::Part(all, first_slope + axis));
                (0..coordinates).fold(zero, |sum, axis| sum + slope(axis) * change(arguments[axis]))
            }
            _ => zero,
        }
    }
}
