//! A slip of the keys in a RON file gives a description that is valid, or an error with a place.

use std::{fmt::Debug, fs};

use bevy_loam::{InvalidSetting, SourceError, prelude::*};
use proptest::prelude::*;

const TYPED: &str =
    "[-(),:.\"/*\\[\\]\n_a-eé0-9 ]{0,3}|NaN|inf|1e39|-0|Some\\(|99999999999999999999";

fn survives_slips<T: Debug + PartialEq + serde::Serialize>(
    folder: &str,
    read: fn(&[u8], &str) -> Result<T, SourceError>,
    validate: fn(&T) -> Result<(), InvalidSetting>,
) {
    let paths = fs::read_dir(format!("{}/assets/{folder}", env!("CARGO_MANIFEST_DIR"))).unwrap();
    let mut presets = Vec::from_iter(paths.map(|it| fs::read(it.unwrap().path()).unwrap()));
    presets.sort();
    let outcomes = std::cell::RefCell::new([0; 2]);
    proptest!(super::seeded(2000), |(mut bytes in prop::sample::select(presets), place in 0.0..1.0, lost in 0..6_usize, typed in TYPED)| {
        let at = ((bytes.len() - lost) as f64 * place) as usize;
        bytes.splice(at..at + lost, typed.bytes());
        let outcome = read(&bytes, "slip.ron");
        outcomes.borrow_mut()[usize::from(outcome.is_ok())] += 1;
        match outcome {
            Ok(value) => {
                prop_assert_eq!(validate(&value), Ok(()));
                prop_assert_eq!(read(ron::to_string(&value).unwrap().as_bytes(), ""), Ok(value));
            }
            Err(error) => {
                prop_assert!(error.line() <= bytes.split(|it| *it == b'\n').count());
                prop_assert!(error.to_string().contains("slip.ron"));
            }
        }
    });
    assert!(outcomes.borrow().iter().all(|it| *it > 50), "{outcomes:?}");
}

#[test]
fn every_kind_of_description_survives_slips() {
    survives_slips("soils", Soil::from_ron, Soil::validate);
    survives_slips("gases", Gas::from_ron, Gas::validate);
    survives_slips("skins", Skin::from_ron, Skin::validate);
    survives_slips("sounds", SoundMaterial::from_ron, SoundMaterial::validate);
}
