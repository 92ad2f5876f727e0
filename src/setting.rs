//! Range checks for the numbers that users supply.

use std::ops::RangeInclusive;

use bevy::{ecs::entity::Entity, log::error};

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

/// One number of a description, by its path in a file, with the range that it may take.
pub(crate) struct Parameter<'a> {
    pub name: &'static str,
    pub value: &'a mut f32,
    pub range: RangeInclusive<f32>,
}

impl Parameter<'_> {
    pub fn check(self) -> Result<(), InvalidSetting> {
        check(self.name, *self.value, self.range)
    }
}

/// Lists fields with their ranges, naming each after its own path so that the two cannot differ.
macro_rules! parameters {
    ($owner:ident; $($first:ident $(.$second:ident)? $([$channel:ident])?: $range:expr,)*) => {
        [$($crate::setting::Parameter {
            name: concat!(stringify!($first) $(, ".", stringify!($second))?),
            value: &mut $owner.$first $(.$second)? $(.$channel)?,
            range: $range,
        }),*]
    };
}

pub(crate) use parameters;

/// Reports an invalid setting once, however many frames it lasts.
#[derive(Default, Debug, Clone)]
pub(crate) struct Fault(bool);

impl Fault {
    pub fn passes(
        &mut self,
        what: &str,
        entity: Option<Entity>,
        check: Result<(), InvalidSetting>,
    ) -> bool {
        match (&check, entity) {
            _ if self.0 => {}
            (Err(error), Some(entity)) => error!("{what} of {entity}: {error}"),
            (Err(error), None) => error!("{what}: {error}"),
            (Ok(()), _) => {}
        }
        self.0 = check.is_err();
        check.is_ok()
    }
}
