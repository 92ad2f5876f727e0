//! How far a model may go. `docs/limits.md` lists these.

pub const FILE_BYTES: usize = 16 << 20;
pub const FILES: usize = 256;
/// After macros and includes are expanded.
pub const TEXT_BYTES: usize = 4 << 20;
/// Of includes, macros, brackets in an expression and blocks. Also the number of inputs.
pub const NESTING: usize = 64;
/// In one expression. Also the number of globals, and of long names.
pub const TERMS: usize = 1000;
/// Of one module.
pub const PARAMETERS: usize = 20;
/// Room for the parameters on the left of one rule, of which the last module's is kept spare.
pub const FORMALS: usize = 256;
/// Variables and elements of arrays.
pub const MEMORY: usize = 1 << 22;
pub const MODULES: usize = 1 << 23;
/// Parameters in a whole string.
pub const VALUES: usize = 1 << 24;
pub const STEPS: f64 = 1e6;
/// How deep a decomposition or a homomorphism may truly go, whatever its `maximum depth`.
pub const DEPTH: usize = 1 << 18;
/// Turns of the loops in one block.
pub const LOOP_TURNS: u64 = 5_000_000;
/// Modules visited and turns of loops, in a whole growth or in one drawing.
pub const WORK: u64 = 150_000_000;
/// Productions that follow one another, and steps of the solver, within one slice of time.
pub const EVENTS: u32 = 20_000;
/// Productions that follow one another with no time between them.
pub const AT_ONE_INSTANT: u32 = 1000;
/// Branches that are open at once.
pub const BRANCH_DEPTH: usize = 1 << 17;
pub const VERTICES: usize = 1 << 22;
/// Of a drawing. A ring of a stem is one, a patch two, and a polygon's corner a quarter.
pub const PARTS: usize = 1 << 21;
pub const SIDES: u16 = 256;
pub const STRIPS: usize = 1000;
pub const TROPISMS: usize = 16;
/// Of one function, contour or curve, and patches of one surface.
pub const POINTS: usize = 10_000;
pub const TEXTURE_SIDE: u32 = 4096;
/// Of all the different textures of a view.
pub const TEXTURE_PIXELS: usize = 1 << 25;
pub const STRING_BYTES: usize = 500;
/// Modules that the rules of continuous time are watching, counted once for each rule.
pub const BINDINGS: usize = 1 << 22;
/// Announcements and changes of inputs that are remembered, and hundreds of bytes of `printf`.
pub const HISTORY: usize = 10_000;
