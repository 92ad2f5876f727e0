//! The look of the ambulance and the bus. Each faces −z, with its origin on the road.

use std::f32::consts::FRAC_PI_2;

use bevy::prelude::*;

use super::models::kit::{Kit, Workshop, bevelled};

const WHITE: Color = Color::srgb(0.92, 0.92, 0.9);
const RED: Color = Color::srgb(0.78, 0.06, 0.05);
const GLASS: Color = Color::srgb(0.05, 0.09, 0.13);
const RUBBER: Color = Color::srgb(0.07, 0.07, 0.07);
const CHROME: Color = Color::srgb(0.6, 0.6, 0.62);
const LAMP: Color = Color::srgb(1.0, 0.95, 0.7);

/// One of the two lamps on the roof, and the share of a flash by which it is late.
#[derive(Component)]
pub struct Beacon(f32);

fn wheels(kit: Kit, axles: [f32; 2], radius: f32, half_track: f32) -> Kit {
    let places =
        axles.into_iter().flat_map(|z| [-half_track, half_track].map(|x| vec3(x, radius, z)));
    places.fold(kit, |kit, at| {
        let place = Transform::from_translation(at).with_rotation(Quat::from_rotation_z(FRAC_PI_2));
        kit.with(Cylinder::new(radius, 0.3), place, RUBBER).with(
            Cylinder::new(0.55 * radius, 0.33),
            place,
            CHROME,
        )
    })
}

pub fn ambulance(commands: &mut Commands, workshop: &mut Workshop) -> Entity {
    let windscreen =
        Transform::from_xyz(0.0, 1.68, -1.78).with_rotation(Quat::from_rotation_x(0.5));
    let kit = Kit::default()
        .slab(vec3(0.0, 1.55, 0.95), vec3(2.2, 2.15, 3.7), WHITE)
        .slab(vec3(0.0, 1.3, -1.2), vec3(2.0, 1.65, 1.0), WHITE)
        .slab(vec3(0.0, 0.92, -2.1), vec3(2.0, 0.9, 1.5), WHITE)
        .with(bevelled(vec3(1.86, 0.85, 0.3), 0.05), windscreen, GLASS)
        .slab(vec3(0.0, 1.68, -1.32), vec3(2.03, 0.55, 0.62), GLASS)
        .slab(vec3(0.0, 1.08, 0.95), vec3(2.23, 0.26, 3.73), RED)
        .slab(vec3(0.0, 1.08, -1.85), vec3(2.03, 0.26, 1.9), RED)
        .slab(vec3(0.0, 1.92, 1.1), vec3(2.23, 0.85, 0.26), Color::srgb(0.05, 0.25, 0.7))
        .slab(vec3(0.0, 1.92, 1.1), vec3(2.23, 0.26, 0.85), Color::srgb(0.05, 0.25, 0.7))
        .slab(vec3(0.0, 1.95, 2.8), vec3(1.5, 0.55, 0.04), GLASS)
        .slab(vec3(0.0, 0.52, 0.0), vec3(2.05, 0.2, 5.9), RUBBER)
        .slab(vec3(-0.7, 1.05, -2.84), vec3(0.36, 0.2, 0.06), LAMP)
        .slab(vec3(0.7, 1.05, -2.84), vec3(0.36, 0.2, 0.06), LAMP);
    let ambulance = commands.spawn(workshop.finish(wheels(kit, [-1.9, 1.6], 0.42, 0.98), 0.3)).id();
    for (x, lateness) in [(-0.5, 0.0), (0.5, 0.5)] {
        let lamp = Kit::default().slab(
            vec3(x, 2.22, -1.25),
            vec3(0.7, 0.2, 0.3),
            Color::srgb(0.1, 0.25, 0.9),
        );
        commands.spawn((ChildOf(ambulance), Beacon(lateness), workshop.finish(lamp, 0.2)));
    }
    ambulance
}

pub fn bus(commands: &mut Commands, workshop: &mut Workshop) -> Entity {
    let green = Color::srgb(0.06, 0.38, 0.3);
    let body = Kit::default()
        .slab(vec3(0.0, 2.3, 0.0), vec3(2.5, 3.9, 11.0), green)
        .slab(vec3(0.0, 2.55, 0.0), vec3(2.53, 0.3, 11.03), WHITE)
        .slab(vec3(0.0, 4.25, 0.0), vec3(2.3, 0.12, 10.7), WHITE);
    let decks = [1.8, 3.4].into_iter().fold(body, |kit, y| {
        let panes = (0..7).fold(kit, |kit, pane| {
            kit.slab(vec3(0.0, y, 1.48 * (pane as f32 - 3.0)), vec3(2.54, 0.85, 1.3), GLASS)
        });
        panes.slab(vec3(0.0, y, 0.0), vec3(2.1, 0.85, 11.04), GLASS)
    });
    commands.spawn(workshop.finish(wheels(decks, [-3.4, 3.0], 0.52, 1.13), 0.3)).id()
}

pub fn flash(
    beacons: Query<(&Beacon, &MeshMaterial3d<StandardMaterial>)>,
    mut materials: ResMut<Assets<StandardMaterial>>,
    time: Res<Time>,
) {
    for (beacon, material) in &beacons {
        if let Some(mut material) = materials.get_mut(material) {
            let is_lit = (2.0 * time.elapsed_secs() + beacon.0).fract() < 0.5;
            material.emissive = LinearRgba::rgb(0.3, 1.5, 12.0) * f32::from(is_lit);
        }
    }
}
