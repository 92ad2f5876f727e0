//! The registers that a program is given, and those that it gives back.

use std::ops::Range;

// Inputs, as indices into the array that both back ends fill.
pub const UV: Range<usize> = 0..2;
pub const POSITION: Range<usize> = 2..5;
pub const WORLD: Range<usize> = 5..8;
pub const NORMAL: Range<usize> = 8..11;
pub const VIEW: Range<usize> = 11..14;
pub const COLOR: Range<usize> = 14..18;
pub const TIME: Range<usize> = 18..19;
pub const INPUTS: usize = 19;

pub const NAMED_INPUTS: [(&str, Range<usize>); 7] = [
    ("uv", UV),
    ("position", POSITION),
    ("world", WORLD),
    ("normal", NORMAL),
    ("view", VIEW),
    ("color", COLOR),
    ("time", TIME),
];

/// With their widths, and what they hold until they are written.
pub const NAMED_OUTPUTS: [(&str, usize, f32); 7] = [
    ("diffuse", 3, 1.0),
    ("opacity", 1, 1.0),
    ("specular", 3, 0.5),
    ("roughness", 1, 0.5),
    ("emission", 3, 0.0),
    ("metallic", 1, 0.0),
    ("height", 1, 0.0),
];

// Outputs, as indices. They start in the order above, and the normal follows.
pub const DIFFUSE: usize = 0;
pub const OPACITY: usize = 3;
pub const SPECULAR: usize = 4;
pub const ROUGHNESS: usize = 7;
pub const EMISSION: usize = 8;
pub const METALLIC: usize = 11;
pub const HEIGHT: usize = 12;
pub const BUMPED: usize = 13;

/// The paper's names for parts of registers.
pub fn part_named(name: &str) -> Option<(&'static str, usize)> {
    match name {
        "u" => Some(("uv", 0)),
        "v" => Some(("uv", 1)),
        _ => {
            let (initial, channel) = name.split_once('_')?;
            let register = [("d", "diffuse"), ("s", "specular"), ("e", "emission")]
                .into_iter()
                .find(|it| it.0 == initial)?
                .1;
            Some((register, ["red", "green", "blue"].iter().position(|it| *it == channel)?))
        }
    }
}
