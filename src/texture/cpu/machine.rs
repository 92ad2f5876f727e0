//! Gives each step of a tape a register, and runs each step over a whole batch before the next.

use multiversion::multiversion;

use super::{
    generators::{self, Arguments, Octaves},
    lanes::{Floats, LANES},
};
use crate::texture::graph::{
    Binary, Change, Generator, Operation, Unary,
    tape::{PARTS, Tape, Tapes},
};

/// Groups of lanes in a register. A few dozen registers fit the nearest cache.
const GROUPS: usize = 8;
pub const BATCH: usize = GROUPS * LANES;
/// The most arguments that a generator has.
const ARGUMENTS: usize = 20;

/// Where a value is. One that is uniform takes a single group, and has a stride of 0.
#[derive(Debug, Clone, Copy, Default)]
struct Register {
    first: usize,
    stride: usize,
}

impl Register {
    #[inline(always)]
    fn at(self, group: usize) -> usize {
        self.first + self.stride * group
    }
}

#[derive(Debug, Clone)]
enum Instruction {
    Unary(Unary, [Register; 2]),
    Binary(Binary, [Register; 3]),
    Select([Register; 4]),
    Generate(Generator, Box<[Register]>, Box<[Option<Register>; PARTS]>),
}

/// A tape, ready to run. The register that an instruction writes comes first.
#[derive(Debug, Clone, Default)]
pub struct Code {
    instructions: Vec<Instruction>,
    constants: Vec<(Register, f32)>,
    numbers: Vec<(Register, usize)>,
    inputs: Vec<(Register, usize, Change)>,
    outputs: Vec<Register>,
    size: usize,
}

impl Code {
    pub fn new(Tape { steps, outputs }: &Tape) -> Self {
        let mut last_uses = vec![0; steps.len()];
        let mut parts = vec![[None; PARTS]; steps.len()];
        for (index, step) in steps.iter().enumerate() {
            step.arguments().iter().for_each(|it| last_uses[it.0 as usize] = index);
            if let Operation::Part(all, part) = step {
                parts[all.0 as usize][*part] = Some(index);
            }
        }
        outputs.iter().for_each(|it| last_uses[it.0 as usize] = usize::MAX);
        let (mut code, mut registers, mut free) =
            (Self::default(), vec![Register::default(); steps.len()], Vec::new());
        let is_temporary = |step: &Operation| {
            !step.arguments().is_empty() && !matches!(step, Operation::Generate(..))
        };
        for (index, step) in steps.iter().enumerate() {
            let read: Vec<_> = step.arguments().iter().map(|it| registers[it.0 as usize]).collect();
            let mut take = |code: &mut Self| free.pop().unwrap_or_else(|| code.allocate(1));
            registers[index] = match *step {
                Operation::Constant(_) | Operation::Number(_) => code.allocate(0),
                Operation::Input(..) => code.allocate(1),
                Operation::Part(..) | Operation::Generate(..) => registers[index],
                _ => take(&mut code),
            };
            let own = registers[index];
            match *step {
                Operation::Constant(bits) => code.constants.push((own, f32::from_bits(bits))),
                Operation::Number(number) => code.numbers.push((own, number)),
                Operation::Input(input, way) => code.inputs.push((own, input, way)),
                Operation::Unary(kind, _) => {
                    code.instructions.push(Instruction::Unary(kind, [own, read[0]]))
                }
                Operation::Binary(kind, _) => {
                    code.instructions.push(Instruction::Binary(kind, [own, read[0], read[1]]))
                }
                Operation::Select(_) => {
                    code.instructions.push(Instruction::Select([own, read[0], read[1], read[2]]))
                }
                Operation::Generate(kind, _) => {
                    let written = parts[index].map(|part| {
                        registers[part?] = take(&mut code);
                        Some(registers[part?])
                    });
                    code.instructions.push(Instruction::Generate(
                        kind,
                        read.into(),
                        Box::new(written),
                    ));
                }
                Operation::Part(..) | Operation::Frozen(_) => {}
            }
            for argument in step.arguments().iter().map(|it| it.0 as usize) {
                if last_uses[argument] == index && is_temporary(&steps[argument]) {
                    free.push(registers[argument]);
                    last_uses[argument] = usize::MAX;
                }
            }
        }
        code.outputs = outputs.iter().map(|it| registers[it.0 as usize]).collect();
        code
    }

    fn allocate(&mut self, stride: usize) -> Register {
        let first = self.size;
        self.size += if stride == 0 { 1 } else { GROUPS };
        Register { first, stride }
    }

    fn once(&self, numbers: &[f32]) -> Vec<f32> {
        let mut machine = Machine::new(self, numbers);
        machine.run(1, |_, _, _| Floats::ZERO);
        (0..self.outputs.len()).map(|it| machine.output(it, 0).0[0]).collect()
    }

    /// Whether an output is the same everywhere.
    pub fn is_uniform(&self, output: usize) -> bool {
        self.outputs[output].stride == 0
    }
}

/// Both tapes of a program.
#[derive(Debug, Clone)]
pub struct Routine {
    pub varying: Code,
    uniform: Code,
}

impl Routine {
    pub fn new(tapes: &Tapes) -> Self {
        Self { varying: Code::new(&tapes.varying), uniform: Code::new(&tapes.uniform) }
    }

    /// The outputs of tapes that read no input.
    pub fn of_uniforms(tapes: &Tapes, numbers: &[f32]) -> Vec<f32> {
        let routine = Self::new(tapes);
        routine.varying.once(&routine.uniforms(numbers))
    }

    pub fn uniforms(&self, numbers: &[f32]) -> Vec<f32> {
        self.uniform.once(numbers)
    }
}

pub struct Machine<'a> {
    code: &'a Code,
    memory: Vec<Floats>,
}

impl<'a> Machine<'a> {
    pub fn new(code: &'a Code, numbers: &[f32]) -> Self {
        let mut memory = vec![Floats::ZERO; code.size];
        code.constants
            .iter()
            .for_each(|(register, value)| memory[register.first] = Floats::all(*value));
        code.numbers
            .iter()
            .for_each(|(register, index)| memory[register.first] = Floats::all(numbers[*index]));
        Self { code, memory }
    }

    /// On up to [`BATCH`] points. `input` gives an input for a group of them.
    pub fn run(&mut self, points: usize, mut input: impl FnMut(usize, Change, usize) -> Floats) {
        let groups = points.div_ceil(LANES);
        for &(register, index, way) in &self.code.inputs {
            (0..groups)
                .for_each(|group| self.memory[register.at(group)] = input(index, way, group));
        }
        execute(&self.code.instructions, &mut self.memory, groups);
    }

    #[inline(always)]
    pub fn output(&self, output: usize, group: usize) -> &Floats {
        &self.memory[self.code.outputs[output].at(group)]
    }
}

#[multiversion(targets(
    "x86_64+avx512f+avx512bw+avx512vl+avx512dq",
    "x86_64+avx2",
    "x86_64+sse4.2"
))]
fn execute(instructions: &[Instruction], memory: &mut [Floats], groups: usize) {
    // One loop for each kind, so that the choice is made outside it.
    macro_rules! loops {
        ($chosen:expr, $kinds:ident: $($kind:ident)*; |$name:ident, $group:ident| $body:expr) => {
            match $chosen {$(
                $kinds::$kind => for $group in 0..groups {
                    let $name = $kinds::$kind;
                    $body
                },
            )*}
        };
    }
    for instruction in instructions {
        // The registers are copied out, or they would be read again after each store.
        match instruction {
            &Instruction::Unary(kind, [to, x]) => {
                loops!(kind, Unary: Abs Floor Sqrt Sin Exp2 Log2 Limit;
                |kind, group| memory[to.at(group)] = memory[x.at(group)].unary(kind))
            }
            &Instruction::Binary(kind, [to, a, b]) => {
                loops!(kind, Binary: Add Sub Mul Div Min Max Less;
                |kind, group| memory[to.at(group)] = memory[a.at(group)].binary(kind, memory[b.at(group)]))
            }
            &Instruction::Select([to, test, a, b]) => {
                for group in 0..groups {
                    memory[to.at(group)] =
                        memory[test.at(group)].choose(memory[a.at(group)], memory[b.at(group)]);
                }
            }
            Instruction::Generate(kind, read, written) => {
                generate(*kind, read, written, memory, groups)
            }
        }
    }
}

#[multiversion(targets(
    "x86_64+avx512f+avx512bw+avx512vl+avx512dq",
    "x86_64+avx2",
    "x86_64+sse4.2"
))]
fn generate(
    kind: Generator,
    read: &[Register],
    written: &[Option<Register>; PARTS],
    memory: &mut [Floats],
    groups: usize,
) {
    let (mut values, mut all) = ([Floats::ZERO; ARGUMENTS], [Floats::ZERO; PARTS]);
    let mut octaves = Octaves::default();
    let has_slopes = written[1..].iter().any(Option::is_some);
    for group in 0..groups {
        for (value, register) in
            values.iter_mut().zip(read).filter(|it| group == 0 || it.1.stride > 0)
        {
            *value = memory[register.at(group)];
        }
        let (given, results) = (&Arguments(&values), &mut all);
        if let (0, Generator::Fractal { dimensions, .. }) = (group, kind) {
            octaves = Octaves::new(given, dimensions);
        }
        match kind {
            Generator::Fractal { dimensions, is_turbulent } => match (dimensions, has_slopes) {
                (2, false) => {
                    generators::fractal::<2, false>(given, &octaves, is_turbulent, results)
                }
                (2, true) => generators::fractal::<2, true>(given, &octaves, is_turbulent, results),
                (3, false) => {
                    generators::fractal::<3, false>(given, &octaves, is_turbulent, results)
                }
                (3, true) => generators::fractal::<3, true>(given, &octaves, is_turbulent, results),
                _ => generators::fractal::<4, true>(given, &octaves, is_turbulent, results),
            },
            Generator::Cells { dimensions: 2 } => generators::cells::<2>(given, results),
            Generator::Cells { .. } => generators::cells::<3>(given, results),
            Generator::Random => generators::random(given, results),
            Generator::Julia => generators::julia(given, results),
        }
        for (register, result) in written.iter().zip(&all) {
            if let Some(register) = register {
                memory[register.at(group)] = *result;
            }
        }
    }
}
