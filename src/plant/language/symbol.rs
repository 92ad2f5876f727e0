//! The names of modules.

/// An ASCII character, or from [`Symbol::FIRST_NAMED`] on a long name that the model declares.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Symbol(pub u16);

impl Symbol {
    pub const FIRST_NAMED: usize = 128;
    pub const OPEN: Self = Self::of(b'[');
    pub const CLOSE: Self = Self::of(b']');
    pub const REST_OF_BRANCH: Self = Self::of(b'=');
    pub const CUT: Self = Self::of(b'%');
    /// With parameters it enters a sub-L-system, and without it starts a query.
    pub const QUESTION: Self = Self::of(b'?');
    pub const LEAVE: Self = Self::of(b'$');

    pub const fn of(character: u8) -> Self {
        Self(character as u16)
    }

    pub fn index(self) -> usize {
        self.0.into()
    }

    /// Zero for a long name.
    pub fn character(self) -> u8 {
        if self.index() < Self::FIRST_NAMED { self.0 as u8 } else { 0 }
    }
}
