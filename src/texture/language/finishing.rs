//! What a program starts with, and what is made of it at its end.

use std::{f32::consts::PI, ops::Range};

use super::{Literal, Outcome, Reader, Registers, token::Token};
use crate::texture::{
    cpu::machine::Routine,
    graph::{Change, Graph, Operation, Term, tape::Tapes},
    limits,
    operations::vectors::{bumped_normal, to_srgb},
    registers::{COLOR, DIFFUSE, EMISSION, HEIGHT, NAMED_INPUTS, NAMED_OUTPUTS, OPACITY, UV},
};

/// What opacity does.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Coverage {
    #[default]
    Solid,
    CutOut,
    Blended,
    Added,
}

#[derive(Debug, Clone, Copy)]
pub struct Traits {
    /// The metres that a unit of U and V stands for, where there is no mesh to say.
    pub size: f32,
    pub coverage: Coverage,
    pub is_unlit: bool,
    pub is_two_sided: bool,
}

#[derive(Debug)]
pub struct Compiled {
    /// Gives the outputs of `registers.rs`.
    #[cfg_attr(not(feature = "render"), expect(dead_code, reason = "the shader is made from it"))]
    pub tapes: Tapes,
    pub surface: Routine,
    /// The same, with colours in sRGB.
    pub baking: Routine,
    /// The seed, whether it tiles, the literals and the parameters.
    pub numbers: Vec<f32>,
    #[cfg_attr(not(feature = "editor"), expect(dead_code, reason = "only the editor drags them"))]
    pub literals: Vec<Literal>,
    pub parameters: Vec<(String, Range<usize>)>,
    pub traits: Traits,
}

impl<'a> Reader<'a> {
    pub(super) fn new(graph: &'a Graph, tokens: Vec<Token>) -> Self {
        let mut shared = Registers::from([("pi".to_owned(), Some(vec![graph.constant(PI)]))]);
        let input = |index, way| graph.add(Operation::Input(index, way));
        for (name, indices) in NAMED_INPUTS {
            shared
                .insert(name.to_owned(), Some(indices.map(|it| input(it, Change::None)).collect()));
        }
        // The paper's scale factor.
        let [u, v] = [UV.start, UV.start + 1]
            .map(|it| input(it, Change::Across).abs() + input(it, Change::Down).abs());
        shared.insert("d".to_owned(), Some(vec![u.max(v).frozen()]));
        let mut registers = shared.clone();
        registers.extend(NAMED_OUTPUTS.map(|(name, width, value)| {
            (name.to_owned(), Some(vec![graph.constant(value); width]))
        }));
        let traits =
            Traits { size: 1.0, coverage: Coverage::Solid, is_unlit: false, is_two_sided: false };
        let (at, tokens_read, nesting, macros, open_macros, literals, parameters, cutoff) =
            Default::default();
        let numbers = vec![0.0; 2];
        Self {
            graph,
            tokens,
            at,
            tokens_read,
            nesting,
            registers,
            shared,
            macros,
            open_macros,
            numbers,
            literals,
            parameters,
            traits,
            cutoff,
        }
    }

    pub(super) fn finish(mut self) -> Outcome<Compiled> {
        let graph = self.graph;
        let named = NAMED_OUTPUTS.iter().flat_map(|it| self.registers[it.0].iter().flatten());
        let mut outputs: Vec<Term> = named.copied().collect();
        let tapes =
            |outputs: &[Term]| Tapes::new(graph, &Vec::from_iter(outputs.iter().map(|it| it.node)));
        if self.traits.coverage == Coverage::Solid
            && outputs[OPACITY].node != graph.constant(1.0).node
        {
            self.traits.coverage = Coverage::Blended;
        }
        // As the paper does with radiosity, unless the program has its own use for vertex colours.
        let own = tapes(&outputs).varying;
        if !COLOR.into_iter().any(|it| own.reads(it)) {
            for (output, channel) in (DIFFUSE..=OPACITY).zip(COLOR) {
                outputs[output] =
                    outputs[output] * graph.add(Operation::Input(channel, Change::None));
            }
        }
        if let Some(cutoff) = self.cutoff.filter(|_| self.traits.coverage == Coverage::CutOut) {
            // The level becomes a half, and 0 and 1 stay as they are.
            let excess = outputs[OPACITY] - cutoff;
            outputs[OPACITY] = 0.5 + 0.5 * excess / excess.choose(1.0 - cutoff, cutoff);
        }
        let is_emission = |index: usize| (EMISSION..EMISSION + 3).contains(&index);
        for (index, output) in outputs[..HEIGHT].iter_mut().enumerate() {
            *output = if is_emission(index) { output.max(0.0).min(1e4) } else { output.saturate() };
        }
        outputs.extend(bumped_normal(outputs[HEIGHT]));
        let surface = tapes(&outputs);
        for (_, output) in
            outputs.iter_mut().enumerate().filter(|it| it.0 < OPACITY || is_emission(it.0))
        {
            *output = to_srgb(*output);
        }
        let baking = tapes(&outputs);

        self.check_size(self.peek())?;
        let (steps, uniforms) = (surface.varying.steps.len(), surface.uniform.outputs.len());
        if steps > limits::INSTRUCTIONS || uniforms > limits::UNIFORMS {
            let (most_steps, most_uniforms) = (limits::INSTRUCTIONS, limits::UNIFORMS);
            return self.peek().refuse(format!(
                "the program is too large: it needs {steps} operations a pixel and {uniforms} numbers, and may have {most_steps} and {most_uniforms}"
            ));
        }
        if surface.varying.steps.iter().filter(|it| matches!(it, Operation::Generate(..))).count()
            > limits::GENERATORS
        {
            return self.peek().refuse(format!(
                "the program is too large: it may have {} generators",
                limits::GENERATORS
            ));
        }
        Ok(Compiled {
            surface: Routine::new(&surface),
            baking: Routine::new(&baking),
            tapes: surface,
            numbers: self.numbers,
            literals: self.literals.into_values().map(|it| it.0).collect(),
            parameters: self.parameters,
            traits: self.traits,
        })
    }
}
