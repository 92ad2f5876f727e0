//! The models under `assets/plants`, which are embedded in the crate.

use std::sync::OnceLock;

use bevy::{asset::uuid::Uuid, prelude::*};

use super::PlantModel;

/// The handle of a species is this with its number in the last byte.
const FIRST_ID: u128 = 0x6c6f_616d_7370_4563_8965_735f_7631_0000;

macro_rules! embedded {
    ($($name:expr),*) => {
        &[$(($name, include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/assets/plants/", $name)))),*]
    };
}

const SHARED: &[(&str, &str)] = embedded!("organs.h", "blade.con", "lance.s", "ovate.s", "spray.s");

macro_rules! species {
    ($($(#[$doc:meta])* $variant:ident = $name:literal,)*) => {
        /// A model that comes with the crate. Lengths are in metres, and ages about seconds.
        #[derive(Reflect, Debug, Clone, Copy, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Species {
            $($(#[$doc])* $variant,)*
        }

        impl Species {
            /// Every one.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// That of its files, without their extensions.
            pub fn name(self) -> &'static str {
                [$($name),*][self as usize]
            }

            fn files(self) -> &'static [(&'static str, &'static str)] {
                match self {
                    $(Self::$variant => embedded!(concat!($name, ".l"), concat!($name, ".v")),)*
                }
            }
        }
    };
}

species! {
    /// The dragon curve, unfolding between two points 1 m apart.
    DragonCurve = "dragon_curve",
    /// A filament of the blue-green alga *Anabaena catenula*, greatly enlarged.
    Anabaena = "anabaena",
    /// A compound leaf of nine leaflets.
    PinnateLeaf = "pinnate_leaf",
    /// The creeping bellflower, *Campanula rapunculoides*, which flowers from the bottom up.
    Campanula = "campanula",
    /// The rose campion, *Lychnis coronaria*, which forks below each flower.
    Lychnis = "lychnis",
    /// A hawkweed, *Hieracium umbellatum*, which flowers from the top down.
    Hieracium = "hieracium",
    /// A tuft of meadow grass.
    Grass = "grass",
    /// A crown of fronds that unroll.
    Fern = "fern",
    /// A bush that blossoms and bears berries.
    Shrub = "shrub",
    /// A tree like an ash.
    Broadleaf = "broadleaf",
    /// A tree like a spruce.
    Conifer = "conifer",
}

impl Species {
    /// The asset, which is added when a [`Plant`](super::Plant) first uses it.
    pub fn handle(self) -> Handle<PlantModel> {
        Uuid::from_u128(FIRST_ID + self as u128).into()
    }

    /// The model itself, for a [`Growth`](super::Growth).
    pub fn model(self) -> PlantModel {
        static MODELS: [OnceLock<PlantModel>; Species::ALL.len()] = [const { OnceLock::new() }; _];
        let read = || PlantModel::from_files(self.files().iter().chain(SHARED).copied());
        MODELS[self as usize]
            .get_or_init(|| read().unwrap_or_else(|it| panic!("a species is invalid: {it}")))
            .clone()
    }

    pub(super) fn of(id: AssetId<PlantModel>) -> Option<Self> {
        let AssetId::Uuid { uuid } = id else { return None };
        Self::ALL.get(usize::try_from(uuid.as_u128().checked_sub(FIRST_ID)?).ok()?).copied()
    }
}

impl From<Species> for Handle<PlantModel> {
    fn from(species: Species) -> Self {
        species.handle()
    }
}
