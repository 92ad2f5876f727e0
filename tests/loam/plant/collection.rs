//! The sample models of the Virtual Laboratory, against what cpfg printed for them.
//!
//! They are GPL, and so are not part of this project. `LOAM_CPFG_MODELS` names the folder that
//! holds them: one folder each, with `expected.str`, `expected.homo.str` and `expected.box`.

use std::{
    fs,
    path::{Path, PathBuf},
};

use bevy_loam::plant::{Detail, PlantModel};

use super::mature;

fn with_extension(folder: &Path, extension: &str) -> PathBuf {
    let mut files = fs::read_dir(folder).unwrap().map(|it| it.unwrap().path());
    files.find(|it| it.extension().is_some_and(|it| it == extension)).unwrap()
}

/// The text with `#` for each parameter and no white space, and the parameters.
fn split(text: &str) -> (String, Vec<f64>) {
    let text: String = text.split_whitespace().collect();
    let (mut modules, mut numbers) = (String::new(), Vec::new());
    for (index, part) in text.split(['(', ')']).enumerate() {
        if index % 2 == 0 {
            modules.push_str(part);
        } else {
            numbers.extend(part.split(',').map(|it| it.parse::<f64>().unwrap()));
            modules.extend(part.split(',').map(|_| '#'));
        }
    }
    (modules, numbers)
}

fn compare_strings(ours: &str, theirs: &str) -> Result<(), String> {
    let (ours, theirs) = (split(ours), split(theirs));
    if ours.0 != theirs.0 {
        let at = ours.0.bytes().zip(theirs.0.bytes()).take_while(|it| it.0 == it.1).count();
        let from = |it: &str| it[at.saturating_sub(10)..].chars().take(40).collect::<String>();
        return Err(format!("at {at}, `{}` against `{}`", from(&ours.0), from(&theirs.0)));
    }
    let is_far = |(a, b): &(f64, f64)| (a - b).abs() > 1e-4 * b.abs().max(0.1);
    let far = ours.1.into_iter().zip(theirs.1).enumerate().find(|it| is_far(&it.1));
    far.map_or(Ok(()), |(at, (a, b))| Err(format!("number {at} is {a} against {b}")))
}

fn compare_boxes(ours: &str, theirs: &str) -> Result<(), String> {
    let numbers = |it: &str| it.split([' ', ',', '\n']).filter_map(|it| it.parse().ok()).collect();
    let (a, b): (Vec<f64>, Vec<f64>) = (numbers(ours), numbers(theirs));
    let size = b.chunks(2).map(|it| it[1] - it[0]).fold(0.0, f64::max);
    // Each side is judged against its own axis, unless that is flat.
    let error = |it: usize| (a[it] - b[it]).abs() / (b[it | 1] - b[it & !1]).max(0.01 * size);
    let worst = (0..6).map(error).fold(0.0, f64::max);
    if worst > 1e-4 {
        println!("{:.2}%: {ours} against {theirs}", 100.0 * worst);
    }
    if worst <= 0.02 { Ok(()) } else { Err(format!("{ours} against {theirs}")) }
}

#[test]
fn the_sample_models_give_cpfgs_strings_and_boxes() {
    let Some(folder) = std::env::var_os("LOAM_CPFG_MODELS") else {
        return eprintln!("LOAM_CPFG_MODELS is not set, so cpfg's sample models are not tried");
    };
    let (mut failures, mut count, mut with_references) = (Vec::new(), 0, 0);
    for folder in fs::read_dir(folder).unwrap().map(|it| it.unwrap().path()) {
        let model = PlantModel::open(with_extension(&folder, "l"), None)
            .unwrap_or_else(|it| panic!("{it}"));
        let growth = mature(&model);
        for detail in [Detail::Full, Detail::Low] {
            assert!(growth.mesh(detail).unwrap().triangle_count() > 0, "{folder:?} draws nothing");
        }
        let expected = |name: &str| fs::read_to_string(folder.join(name)).ok();
        let outcomes = [
            expected("expected.str").map(|it| compare_strings(&growth.text().unwrap(), &it)),
            expected("expected.homo.str")
                .map(|it| compare_strings(&growth.homomorphic_text().unwrap(), &it)),
            expected("expected.box")
                .map(|it| compare_boxes(&growth.bounds().unwrap().to_string(), &it)),
        ];
        count += 1;
        with_references += usize::from(outcomes.iter().any(Option::is_some));
        failures.extend(
            outcomes
                .into_iter()
                .flatten()
                .filter_map(Result::err)
                .map(|it| format!("{folder:?}: {it}")),
        );
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
    assert!(count >= 48 && with_references >= 40, "{with_references} of {count} have references");
}
