//! A model, its view and one data file, with a zero byte between them. What is read is grown and meshed.

#![no_main]

use bevy_loam::{
    SourceError,
    plant::{Detail, Growth, GrowthSettings, PlantModel},
};

const DATA_FILES: [&str; 7] = ["a.s", "a.con", "a.func", "a.fset", "a.map", "a.mat", "a.h"];

fn grow(bytes: &[u8]) -> Result<(), SourceError> {
    let mut parts = bytes.splitn(3, |it| *it == 0);
    let [model, view, data] = [(); 3].map(|()| parts.next().unwrap_or_default());
    let files = [("a.l", model), ("a.v", view)].into_iter().chain(DATA_FILES.map(|it| (it, data)));
    let model = PlantModel::from_files(files)?;
    model.warnings().for_each(|it| _ = it.to_string());
    let mut growth = Growth::new(&model, GrowthSettings::default())?;
    growth.seek(model.duration().min(3.0))?;
    if growth.modules().len() < 2000 {
        growth.text()?;
        growth.mesh(Detail::Full)?;
    }
    Ok(())
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    _ = grow(bytes).map_err(|it| it.to_string());
});
