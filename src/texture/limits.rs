//! How large a program may be. `docs/limits.md` lists these.

pub const FILE_BYTES: usize = 1 << 20;
/// Of brackets, conditions and macros.
pub const NESTING: usize = 48;
/// Tokens that are read, counting a macro's each time that it is used.
pub const TOKENS_READ: usize = 200_000;
/// Scalar operations before unused ones are dropped, and after.
pub const NODES: usize = 40_000;
pub const INSTRUCTIONS: usize = 8192;
/// Of noise, cells, random numbers and Julia sets, in one program.
pub const GENERATORS: usize = 96;
pub const NAME_BYTES: usize = 64;
/// Numbers that the shader is given.
pub const UNIFORMS: usize = 1024;
/// Of a literal, a parameter or an input.
pub const LARGEST: f32 = 1e6;
pub const OCTAVES: f32 = 12.0;
pub const JULIA_ITERATIONS: f32 = 256.0;
pub const BAKED_SIDE: u32 = 8192;
