//! The sounds that scripts can name.

use bevy::math::vec3;

use super::{MALLET_TIME, Prototype, Recipe};
use crate::sound::{Resonator, SoundForm, SoundMaterial, SoundOutline, synthesis::resonator::Hit};

impl Prototype {
    /// The sound that a script calls `name`.
    pub(in crate::sound) fn preset(name: &str) -> Option<Self> {
        Some(match name {
            "siren" => Self::siren(),
            "bee" => Self::bee(),
            "air" => Self::air(1.0).at_speed(25.0),
            "wind" => Self::wind().at_speed(10.0),
            "leaves" => Self::leaves().at_speed(8.0),
            "friction" => Self::friction().at_speed(1.0),
            "stick_slip" => Self::stick_slip().at_speed(0.1),
            "rolling" => Self::rolling().at_speed(2.0),
            "crunch" | "sand" => Self::crunch().at_speed(2.0),
            "squelch" | "mud" => Self::squelch().at_speed(2.0),
            "squeak" | "snow" => Self::squeak().at_speed(2.0),
            _ => return Self::struck_preset(name),
        })
    }

    /// A material, or a material and a form, such as `glass_shell`.
    fn struck_preset(name: &str) -> Option<Self> {
        let (material, form) = name.split_once('_').unwrap_or((name, "bar"));
        let material = SoundMaterial::PRESETS.iter().find(|it| it.0 == material)?.1();
        let (form, outline) = match form {
            "string" => {
                let stress = material.density * 286.0 * 286.0;
                (SoundForm::String { stress }, SoundOutline::Cuboid(vec3(0.65, 1e-3, 1e-3)))
            }
            "bar" => (SoundForm::Bar, SoundOutline::Cuboid(vec3(0.4, 0.018, 0.04))),
            "plate" => (SoundForm::Plate, SoundOutline::Cuboid(vec3(0.32, 0.008, 0.23))),
            "shell" => (
                SoundForm::Shell { wall: 0.004 },
                SoundOutline::Cylinder { radius: 0.06, length: 0.14 },
            ),
            "solid" => (SoundForm::Solid, SoundOutline::Cuboid(vec3(0.4, 0.15, 0.22))),
            _ => return None,
        };
        let resonator = Resonator::new(&material, form, outline).ok()?;
        let point = outline.size() * vec3(0.36, 0.45, 0.21);
        let blow = resonator.blow(Hit {
            point,
            impulse: vec3(0.0, -0.1, 0.02),
            contact_time: MALLET_TIME,
            speed: None,
        });
        let peak =
            blow.amplitudes.iter().map(|it| it.abs()).sum::<f32>() + blow.click + blow.rattle;
        Some(Self::of(Recipe::Body(resonator, Some(blow.amplified(0.7 / peak).into()))))
    }
}
