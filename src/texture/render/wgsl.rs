//! Writes a tape as a WGSL function, and has naga check it.

use std::fmt::Write;

use naga::valid::{Capabilities, ValidationFlags, Validator};

use crate::texture::{
    TextureProgram,
    graph::{Binary, Change, Generator, Node, Operation, Unary},
    language::Coverage,
};

use crate::SourceError;

const GENERATORS: &str = include_str!("generators.wgsl");
const BINDING: &str = "\n@group(0) @binding(100) var<uniform> program: Program;\n";

impl TextureProgram {
    /// The program as a WGSL module that naga has found valid, with no import. It does not depend on
    /// the values of literals or parameters. An error here is a fault of this crate's.
    pub fn to_wgsl(&self) -> Result<String, SourceError> {
        let wgsl = self.shared_wgsl().map_err(|it| SourceError::of_file(it, &self.source.path))?;
        Ok(wgsl + BINDING)
    }

    /// The same, less the binding, whose group only Bevy knows.
    pub(super) fn shared_wgsl(&self) -> Result<String, String> {
        let shared = format!("{GENERATORS}\n{}", self.own_wgsl());
        let text = shared.clone() + BINDING;
        let module = naga::front::wgsl::parse_str(&text).map_err(|it| it.emit_to_string(&text))?;
        let mut validator = Validator::new(ValidationFlags::all(), Capabilities::empty());
        validator.validate(&module).map_err(|it| it.emit_to_string(&text))?;
        Ok(shared)
    }

    /// All that tells its shader from another's.
    pub(super) fn own_wgsl(&self) -> String {
        let (tape, traits) = (&self.source.compiled.tapes.varying, self.source.compiled.traits);
        let mut text = format!(
            "// {:?}, {}\nconst IS_UNLIT: bool = {};\nconst IS_ADDED: bool = {};\n\n\
             fn evaluate(given: array<f32, 25>) -> mat4x4<f32> {{\n",
            traits.coverage,
            if traits.is_two_sided { "two-sided" } else { "one-sided" },
            traits.is_unlit,
            traits.coverage == Coverage::Added
        );
        for (index, step) in tape.steps.iter().enumerate() {
            _ = writeln!(text, "    let r{index} = {};", expression(step));
        }
        text + &format!("    return mat4x4({});\n}}\n", list(&tape.outputs))
    }
}

fn list(nodes: &[Node]) -> String {
    nodes.iter().map(|it| format!("r{}", it.0)).collect::<Vec<_>>().join(", ")
}

/// Up to four, filled out with zeros.
fn vector(nodes: &[Node]) -> String {
    format!("vec4({}{})", list(nodes), ", 0.0".repeat(4 - nodes.len()))
}

/// The input whose change stands for that of this one. `fragment.wgsl` gives the positions twice.
fn changing(index: usize) -> usize {
    if (2..8).contains(&index) { index + 17 } else { index }
}

fn expression(step: &Operation) -> String {
    let arguments = list(step.arguments());
    match step {
        Operation::Constant(bits) => format!("{:e}f", f32::from_bits(*bits)),
        Operation::Number(index) => format!("program.numbers[{}][{}]", index / 4, index % 4),
        Operation::Input(index, Change::None) => format!("given[{index}]"),
        Operation::Input(index, Change::Across) => {
            format!("tame(dpdx(given[{}]))", changing(*index))
        }
        Operation::Input(index, Change::Down) => format!("tame(dpdy(given[{}]))", changing(*index)),
        Operation::Unary(kind, _) => match kind {
            Unary::Abs => format!("abs({arguments})"),
            Unary::Floor => format!("floor({arguments})"),
            Unary::Sqrt => format!("sqrt(max({arguments}, 0.0))"),
            Unary::Sin => format!("sin_of_turns({arguments})"),
            Unary::Exp2 => format!("exp2(clamp({arguments}, -100.0, 39.0))"),
            Unary::Log2 => format!("log2(max({arguments}, 1e-30))"),
            Unary::Limit => format!("clamp({arguments}, -1.0 / TINY, 1.0 / TINY)"),
        },
        Operation::Binary(kind, [Node(a), Node(b)]) => match kind {
            Binary::Add => format!("r{a} + r{b}"),
            Binary::Sub => format!("r{a} - r{b}"),
            Binary::Mul => format!("r{a} * r{b}"),
            Binary::Div => format!("divide({arguments})"),
            Binary::Min => format!("min({arguments})"),
            Binary::Max => format!("max({arguments})"),
            Binary::Less => format!("f32(r{a} < r{b})"),
        },
        Operation::Select([Node(test), Node(yes), Node(no)]) => {
            format!("select(r{no}, r{yes}, r{test} > 0.0)")
        }
        Operation::Frozen(_) => arguments,
        Operation::Part(Node(all), part) => format!("r{all}[{part}]"),
        Operation::Generate(generator, nodes) => match *generator {
            Generator::Fractal { dimensions: n, is_turbulent } => {
                let [point, side, frequencies] =
                    [0, n, 2 * n + 2].map(|it| vector(&nodes[it..it + n]));
                let (lengths, rest) = (list(&nodes[2 * n..2 * n + 2]), list(&nodes[3 * n + 2..]));
                format!(
                    "fractal({n}u, {is_turbulent}, {point}, {side}, {lengths}, {frequencies}, {rest})"
                )
            }
            Generator::Cells { dimensions: n } => {
                format!(
                    "cells({n}u, {}, {}, {})",
                    vector(&nodes[..n]),
                    vector(&nodes[n..2 * n]),
                    list(&nodes[2 * n..])
                )
            }
            Generator::Random => format!("random({}, {})", vector(&nodes[..3]), list(&nodes[3..])),
            Generator::Julia => format!("julia({}, {})", vector(&nodes[..4]), list(&nodes[4..])),
        },
    }
}
