//! Why a skin cannot be made.

use crate::InvalidSetting;

/// On one surface.
pub const MAX_CELLS: usize = 200_000;

/// Why a skin cannot be made.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum SkinError {
    /// A number of the skin's is out of its range.
    #[error(transparent)]
    Invalid(#[from] InvalidSetting),
    /// The cells are too small for the surface.
    #[error("it would take about {0:.0} cells, and may have {MAX_CELLS}; make `cell_size` larger")]
    TooManyCells(f64),
    /// Its size or anisotropy varies so widely that too fine a mesh would be needed to pack it on.
    #[error("its smallest cells are too small or too thin for so large a surface")]
    TooFine,
    /// A cell would meet itself around the tile.
    #[error("a cell is {0} m long, and may be a third of `tile_size` at most")]
    TileTooSmall(f32),
    /// The mesh or the polygon cannot be used, for the reason given.
    #[error("the surface cannot take a skin: {0}")]
    BadSurface(&'static str),
}
