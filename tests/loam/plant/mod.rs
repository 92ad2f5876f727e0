//! Plants.

mod collection;
mod continuity;
mod drawing;
mod faults;
mod files;
mod language;
mod paper;
mod scene;
mod time;
mod turtle;

use bevy_loam::{
    SourceError,
    plant::{Growth, GrowthSettings, PlantModel},
};

pub use self::{files::loam, scene::gauge};

/// A model of these lines, with this view.
pub fn try_model(lines: &str, view: &str) -> Result<PlantModel, SourceError> {
    let text = format!("Lsystem: 1\n{lines}\nendlsystem\n");
    PlantModel::from_files([("test.l", &*text), ("test.v", view)])
}

#[track_caller]
pub fn model(lines: &str, view: &str) -> PlantModel {
    try_model(lines, view).unwrap_or_else(|it| panic!("{it}"))
}

pub fn try_grow(
    model: &PlantModel,
    age: f64,
    change: impl FnOnce(&mut GrowthSettings),
) -> Result<Growth, SourceError> {
    let mut settings = GrowthSettings::default();
    change(&mut settings);
    let mut growth = Growth::new(model, settings)?;
    growth.seek(age).map(|()| growth)
}

#[track_caller]
pub fn at_age(model: &PlantModel, age: f64) -> Growth {
    try_grow(model, age, |_| ()).unwrap_or_else(|it| panic!("{it}"))
}

#[track_caller]
pub fn mature(model: &PlantModel) -> Growth {
    at_age(model, f64::INFINITY)
}

/// The parameters of each module with this name.
pub fn all<'a>(growth: &'a Growth, name: &'a str) -> impl Iterator<Item = &'a [f64]> {
    growth.modules().filter(move |it| it.0 == name).map(|it| it.1)
}
