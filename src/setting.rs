//! Range checks for the numbers that users supply.

use std::ops::RangeInclusive;

/// A setting that is not a number, or lies outside its range.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[error("`{name}` is {value}, but must be from {} to {}", range.start(), range.end())]
pub struct InvalidSetting {
    name: &'static str,
    value: f32,
    range: RangeInclusive<f32>,
}

impl InvalidSetting {
    /// The name of the setting.
    pub fn name(&self) -> &str {
        self.name
    }
}

pub(crate) fn check(
    name: &'static str,
    value: f32,
    range: RangeInclusive<f32>,
) -> Result<(), InvalidSetting> {
    if range.contains(&value) { Ok(()) } else { Err(InvalidSetting { name, value, range }) }
}
