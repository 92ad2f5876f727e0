//! Three things of each material.

use std::f32::consts::{FRAC_PI_2, PI};

use bevy::prelude::*;
use bevy_loam::{prelude::*, sound::SoundOutline};
use bevy_rapier3d::prelude::*;

use super::kit::{Kit, bevelled, scatter};

pub struct Thing {
    pub name: &'static str,
    pub material: SoundMaterial,
    /// Hollow things say so. Any other is found to be a bar, a plate or a solid by its collider.
    pub body: SoundBody,
    pub look: StandardMaterial,
    shape: SoundOutline,
}

pub const THINGS: [[fn() -> Thing; 3]; 6] = [
    [
        || wood("Wooden crate", cuboid(0.34, 0.26, 0.26)).hollow(0.01),
        || wood("Plank", cuboid(0.11, 0.75, 0.03)),
        || wood("Log", cylinder(0.07, 0.42)),
    ],
    [
        || steel("Steel bar", cuboid(0.03, 0.6, 0.022)),
        || steel("Steel pipe", cylinder(0.04, 0.7)).hollow(0.003),
        || steel("Steel drum", cylinder(0.14, 0.3)).hollow(0.0015),
    ],
    [
        || ceramic("Dinner plate", cylinder(0.15, 0.012), Color::srgb(0.93, 0.92, 0.88)),
        || ceramic("Pot", cylinder(0.11, 0.22), Color::srgb(0.05, 0.25, 0.62)).hollow(0.007),
        || ceramic("Tile", cuboid(0.26, 0.012, 0.26), Color::srgb(0.05, 0.55, 0.55)),
    ],
    [
        || {
            glass("Glass float", SoundOutline::Ball(0.14), Color::srgb(0.3, 0.8, 0.65))
                .hollow(0.004)
        },
        || glass("Jar", cylinder(0.07, 0.22), Color::srgb(0.85, 0.55, 0.15)).hollow(0.004),
        || glass("Glass rod", cylinder(0.018, 0.45), Color::srgb(0.45, 0.7, 0.9)),
    ],
    [
        || {
            plastic("Plastic ball", SoundOutline::Ball(0.13), Color::srgb(0.85, 0.08, 0.06))
                .hollow(0.004)
        },
        || {
            plastic("Plastic box", cuboid(0.3, 0.2, 0.22), Color::srgb(0.95, 0.7, 0.05))
                .hollow(0.005)
        },
        || plastic("Drainpipe", cylinder(0.055, 0.6), Color::srgb(0.9, 0.35, 0.08)).hollow(0.004),
    ],
    [
        || stone("Stone ball", SoundOutline::Ball(0.1)),
        || stone("Cobble", cuboid(0.16, 0.2, 0.13)),
        || stone("Stone roller", cylinder(0.06, 0.36)),
    ],
];

fn cuboid(x: f32, y: f32, z: f32) -> SoundOutline {
    SoundOutline::Cuboid(vec3(x, y, z))
}

fn cylinder(radius: f32, length: f32) -> SoundOutline {
    SoundOutline::Cylinder { radius, length }
}

fn thing(
    name: &'static str,
    shape: SoundOutline,
    material: SoundMaterial,
    base_color: Color,
    roughness: f32,
) -> Thing {
    let look = StandardMaterial { base_color, perceptual_roughness: roughness, ..default() };
    Thing { name, material, body: default(), look, shape }
}

fn wood(name: &'static str, shape: SoundOutline) -> Thing {
    thing(name, shape, SoundMaterial::wood(), Color::srgb(0.6, 0.38, 0.19), 0.7)
}

fn steel(name: &'static str, shape: SoundOutline) -> Thing {
    let mut steel = thing(name, shape, SoundMaterial::steel(), Color::srgb(0.8, 0.8, 0.82), 0.32);
    steel.look.metallic = 1.0;
    steel
}

fn ceramic(name: &'static str, shape: SoundOutline, color: Color) -> Thing {
    thing(name, shape, SoundMaterial::ceramic(), color, 0.15)
}

fn glass(name: &'static str, shape: SoundOutline, color: Color) -> Thing {
    let mut glass = thing(name, shape, SoundMaterial::glass(), color.with_alpha(0.55), 0.08);
    (glass.look.alpha_mode, glass.look.reflectance) = (AlphaMode::Blend, 1.0);
    glass
}

fn plastic(name: &'static str, shape: SoundOutline, color: Color) -> Thing {
    thing(name, shape, SoundMaterial::plastic(), color, 0.4)
}

fn stone(name: &'static str, shape: SoundOutline) -> Thing {
    thing(name, shape, SoundMaterial::stone(), Color::srgb(0.36, 0.36, 0.39), 0.9)
}

impl Thing {
    fn hollow(self, wall: f32) -> Self {
        Self { body: SoundBody::shell(wall), ..self }
    }

    fn wall(&self) -> Option<f32> {
        if let SoundForm::Shell { wall } = self.body.form { Some(wall) } else { None }
    }

    pub fn collider(&self) -> Collider {
        match self.shape {
            SoundOutline::Cuboid(size) => {
                Collider::cuboid(size.x / 2.0, size.y / 2.0, size.z / 2.0)
            }
            SoundOutline::Cylinder { radius, length } => Collider::cylinder(length / 2.0, radius),
            SoundOutline::Ball(radius) => Collider::ball(radius),
            _ => unreachable!(),
        }
    }

    pub fn mass(&self) -> f32 {
        let (volume, area) = match self.shape {
            SoundOutline::Cuboid(size) => (size.element_product(), 2.0 * size.dot(size.yzx())),
            SoundOutline::Cylinder { radius, length } => {
                (PI * radius * radius * length, 2.0 * PI * radius * length)
            }
            SoundOutline::Ball(radius) => {
                (4.0 / 3.0 * PI * radius.powi(3), 4.0 * PI * radius * radius)
            }
            _ => unreachable!(),
        };
        self.material.density * self.wall().map_or(volume, |it| it * area)
    }

    pub fn mesh(&self) -> Mesh {
        match (self.shape, self.wall()) {
            (SoundOutline::Cuboid(size), Some(_)) => slatted_box(size),
            (SoundOutline::Cuboid(size), None) => bevelled(size, 0.12 * size.min_element()),
            (SoundOutline::Cylinder { radius, length }, Some(wall)) => {
                let tube = Extrusion::new(Annulus::new(radius - 2.0 * wall, radius), length);
                tube.mesh().resolution(40).build().rotated_by(Quat::from_rotation_x(FRAC_PI_2))
            }
            (SoundOutline::Cylinder { radius, length }, None) => {
                Cylinder::new(radius, length).mesh().resolution(40).build()
            }
            (SoundOutline::Ball(radius), _) => Sphere::new(radius).mesh().uv(40, 24),
            _ => unreachable!(),
        }
    }
}

/// Four boards a side, between battens.
fn slatted_box(size: Vec3) -> Mesh {
    let boards = (0..4).fold(Kit::default(), |kit, board| {
        let place = Transform::from_xyz(0.0, size.y * (board as f32 - 1.5) / 4.1, 0.0);
        let shade = 0.9 + 0.1 * scatter([board, 0, 0]);
        kit.with(
            bevelled(size * vec3(0.94, 0.24, 0.94), 0.005),
            place,
            Color::srgb(shade, shade, shade),
        )
    });
    let corners = [(1.0, 1.0), (1.0, -1.0), (-1.0, 1.0), (-1.0, -1.0)];
    let batten = |kit: Kit, (x, z): (f32, f32)| {
        let place = Transform::from_translation(vec3(x, 0.0, z) * (size / 2.0 - 0.02));
        kit.with(bevelled(vec3(0.04, size.y, 0.04), 0.005), place, Color::srgb(0.75, 0.75, 0.75))
    };
    corners.into_iter().fold(boards, batten).into_mesh()
}
