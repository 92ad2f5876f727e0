//! What grows round the course, and the weather. The plants find the ground by themselves.

use std::f32::consts::TAU;

use bevy::{light::NotShadowCaster, prelude::*};
use bevy_loam::prelude::*;

use super::{
    course::{Course, LOOP_RADIUS, Land},
    models::kit::scatter,
};

/// One kind of plant.
struct Planting {
    species: Species,
    /// How many places are tried, within so many metres of the middle lane.
    tries: u32,
    reach: f32,
    scale: f32,
    /// The chance that it grows on a land, so far outside the middle lane, where patches are so rich.
    chance: fn(Land, f32, f32) -> f32,
}

const fn flowers(species: Species, tries: u32) -> Planting {
    let chance = |land, off: f32, richness: f32| match land {
        Land::Meadow => (0.55 + richness) * if off.abs() < 2.0 { 0.6 } else { 1.0 },
        Land::Dunes if off.abs() > 3.5 => 0.4 * (richness - 0.45),
        _ => 0.0,
    };
    Planting { species, tries, reach: 8.5, scale: 1.1, chance }
}

const PLANTINGS: [Planting; 8] = [
    Planting {
        species: Species::Grass,
        tries: 30_000,
        reach: 11.0,
        scale: 0.95,
        chance: |land, off, richness| match land {
            Land::Meadow => (0.75 + 0.5 * richness) * if off.abs() < 3.5 { 0.8 } else { 1.0 },
            Land::Dunes => (richness - 0.3) * if off.abs() < 3.5 { 0.15 } else { 0.9 },
            Land::Mud => 0.15 * (richness - 0.5),
            Land::Snow => 0.0,
        },
    },
    flowers(Species::Campanula, 3600),
    flowers(Species::Lychnis, 3600),
    flowers(Species::Hieracium, 3600),
    Planting {
        species: Species::Fern,
        tries: 300,
        reach: 13.0,
        scale: 1.3,
        chance: |land, off, _| f32::from(land == Land::Meadow && off.abs() > 6.5),
    },
    Planting {
        species: Species::Shrub,
        tries: 170,
        reach: 26.0,
        scale: 1.1,
        chance: |land, off, _| f32::from(land == Land::Meadow && off.abs() > 9.0),
    },
    Planting {
        species: Species::Broadleaf,
        tries: 130,
        reach: 28.0,
        scale: 0.9,
        chance: |land, off, _| f32::from(land == Land::Meadow && off > 13.0),
    },
    Planting {
        species: Species::Conifer,
        tries: 420,
        reach: 70.0,
        scale: 1.0,
        chance: |land, off, richness| {
            f32::from(land == Land::Snow && off.abs() > 9.0) * (0.4 + richness)
        },
    },
];

/// It starts again from seed once it has fruited.
#[derive(Component)]
struct Annual;

pub fn plugin(app: &mut App) {
    app.add_systems(Startup, (sow, spawn_weather)).add_systems(Update, resow);
}

fn sow(mut commands: Commands, course: Res<Course>) {
    for (kind, Planting { species, tries, reach, scale, chance }) in (0..).zip(PLANTINGS) {
        let is_flower =
            matches!(species, Species::Campanula | Species::Lychnis | Species::Hieracium);
        for index in 0..tries {
            let lot = |draw: u32| scatter([course.seed, 8 * kind + draw, index]);
            let at = Course::lane_point(TAU * lot(0), reach * lot(1));
            let off = at.length() - LOOP_RADIUS;
            if lot(2).abs()
                >= chance(course.land(at), off, course.wave(at + kind.min(4) as f32 * 1.3, 5.0))
            {
                continue;
            }
            // Plants with the same seed share their meshes.
            let mut plant = Plant::from(species).with_seed(u64::from(index % 2)).mature();
            if is_flower {
                (plant.stages, plant.rate) = (40, 0.5);
                // Most stay in bloom, and cost nothing. The rest grow as you watch.
                plant.paused = index % 5 > 1;
                let life = if plant.paused { 0.6 } else { 0.5 + 0.3 * lot(3) };
                plant.age = species.model().duration() * f64::from(life);
            }
            let place = Transform::from_xyz(at.x, 0.0, at.y)
                .with_rotation(Quat::from_rotation_y(TAU * lot(4)))
                .with_scale(Vec3::splat(scale * (1.0 + 0.25 * lot(5))));
            commands
                .spawn((plant, place))
                .insert_if(Annual, || is_flower)
                .insert_if(NotShadowCaster, || {
                    species == Species::Grass && course.land(at) == Land::Meadow
                });
        }
    }
}

fn spawn_weather(mut commands: Commands) {
    commands.spawn((Name::new("The wind"), Wind::beaufort(3.2).toward(vec3(0.1, 0.0, -1.0))));
    commands.spawn((
        DirectionalLight::default(),
        Transform::default().looking_to(vec3(-0.95, -0.165, 0.5), Vec3::Y),
    ));
}

/// A flower that has fruited shrinks back into the ground, and then grows again.
fn resow(mut flowers: Query<(Entity, &mut Plant), With<Annual>>, query: PlantQuery) {
    for (entity, mut plant) in &mut flowers {
        if plant.age == 0.0 {
            plant.rate = 0.5;
        } else if query.final_age(entity) == Some(plant.age) {
            plant.rate = -6.0;
        }
    }
}
