//! Surfaces that echo.

use bevy::prelude::*;

use super::places::{self, Checked, Places};
use crate::{
    setting::{InvalidSetting, check},
    sound::propagation::{Stage, trail::Pose},
};

/// A flat surface that echoes from both faces. It lies in its entity's XY plane, as a `Rectangle`
/// mesh does, and scales with it. It hides nothing by itself: for that, give it a collider too.
#[derive(Component, Reflect, Debug, Clone, Copy, PartialEq)]
#[reflect(Component, Default)]
#[require(Transform, Checked)]
#[non_exhaustive]
pub struct Reflector {
    /// Its width and height, in metres.
    pub size: Vec2,
    /// The share of the energy that it gives back.
    pub reflectivity: f32,
    /// The share of that which it scatters all round, rather than mirrors.
    pub diffusion: f32,
    /// Phong's exponent: more makes the echo fade sooner once the mirror point leaves the surface.
    pub shininess: f32,
}

impl Default for Reflector {
    fn default() -> Self {
        Self::new(Vec2::ONE)
    }
}

impl Reflector {
    /// A hard, fairly smooth wall.
    pub fn new(size: Vec2) -> Self {
        Self { size, reflectivity: 0.9, diffusion: 0.2, shininess: 24.0 }
    }

    fn validate(&self) -> Result<(), InvalidSetting> {
        check("size", self.size.x, 1e-3..=1e5).and(check("size", self.size.y, 1e-3..=1e5))?;
        check("reflectivity", self.reflectivity, 0.0..=1.0)?;
        check("diffusion", self.diffusion, 0.0..=1.0)?;
        check("shininess", self.shininess, 1.0..=1e4)
    }
}

pub fn follow(
    mut reflectors: Query<(Entity, &Reflector, &mut Checked)>,
    places: Places,
    mut stage: ResMut<Stage>,
) {
    let present = reflectors.iter_mut().filter_map(|(entity, reflector, mut checked)| {
        let is_valid = checked.0.passes("Reflector", Some(entity), reflector.validate());
        let transform = places.transform(entity).filter(|_| is_valid)?;
        let half = reflector.size * transform.scale.xy() / 2.0;
        let (right, forward) =
            ((transform.right() * half.x).into(), (transform.up() * half.y).into());
        Some((entity, *reflector, Pose { position: transform.translation.into(), right, forward }))
    });
    let clock = (stage.now(), stage.fastest());
    places::follow(&mut stage.reflectors, present, clock);
}
