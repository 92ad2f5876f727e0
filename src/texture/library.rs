//! The programs under `assets/textures`, which are embedded in the crate.

use std::sync::OnceLock;

use bevy::{asset::uuid::Uuid, prelude::*};

use super::TextureProgram;

/// The handle of a preset is this with its number in the last byte.
const FIRST_ID: u128 = 0x6c6f_616d_7463_4f64_8565_5f5f_7631_0000;

macro_rules! presets {
    ($($(#[$doc:meta])* $variant:ident = $name:literal,)*) => {
        /// A program that comes with the crate.
        #[derive(Reflect, Debug, Clone, Copy, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum TexturePreset {
            $($(#[$doc])* $variant,)*
        }

        impl TexturePreset {
            /// Every one.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// That of its file, without `.tcode`.
            pub fn name(self) -> &'static str {
                [$($name),*][self as usize]
            }

            /// Its T-code, to start a program of your own from.
            pub fn text(self) -> &'static str {
                [$(include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/assets/textures/", $name, ".tcode"))),*][self as usize]
            }
        }
    };
}

presets! {
    /// The paper's checkerboard.
    Checker = "checker",
    /// A wall in running bond.
    Brick = "brick",
    /// Oak boards.
    Wood = "wood",
    /// White, with grey veins that run through the object.
    Marble = "marble",
    /// Fissured tiles in a metal grid.
    CeilingTile = "ceiling_tile",
    /// Turf.
    Grass = "grass",
    /// Asphalt, with its lines along V.
    Road = "road",
    /// Drifting clouds, for a dome or a backdrop.
    CloudySky = "cloudy_sky",
    /// Flames that rise from V = 1.
    Fire = "fire",
    /// Ripples over a pool, which mirror a sky.
    Water = "water",
    /// A mirror that stands in a chequered room.
    MirroredChecker = "mirrored_checker",
    /// Rippled by the wind.
    Sand = "sand",
    /// Wet, with puddles.
    Mud = "mud",
    /// Drifted and crusted.
    Snow = "snow",
    /// Furrowed along V.
    Bark = "bark",
}

impl TexturePreset {
    /// The asset, which is added when something first uses it.
    pub fn handle(self) -> Handle<TextureProgram> {
        Uuid::from_u128(FIRST_ID + self as u128).into()
    }

    /// The program itself, to sample or to bake.
    pub fn program(self) -> TextureProgram {
        static PROGRAMS: [OnceLock<TextureProgram>; TexturePreset::ALL.len()] =
            [const { OnceLock::new() }; _];
        let read =
            || TextureProgram::from_text(self.text(), &format!("textures/{}.tcode", self.name()));
        PROGRAMS[self as usize]
            .get_or_init(|| read().unwrap_or_else(|it| panic!("a preset is invalid: {it}")))
            .clone()
    }
}

/// The program of a handle, once it has loaded. A preset is added first if it is missing.
#[cfg(feature = "render")]
pub fn resolve<'a>(
    programs: &'a mut ResMut<Assets<TextureProgram>>,
    id: AssetId<TextureProgram>,
) -> Option<&'a TextureProgram> {
    if !programs.contains(id) {
        let preset = TexturePreset::ALL.iter().find(|it| it.handle().id() == id)?;
        _ = programs.insert(id, preset.program());
    }
    programs.get(id)
}
