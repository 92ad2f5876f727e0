//! The ground, the machines on it, and the job of each.

use bevy::prelude::*;
use bevy_loam::prelude::*;
use bevy_rapier3d::prelude::*;

use super::{
    autopilot::{self, Autopilot, Leg},
    machine::{self, Kind},
};

const STOCKPILE: Vec2 = Vec2::new(8.0, -4.5);
const TRUCK: Vec3 = Vec3::new(14.6, 0.0, 0.6);
pub const BED_SIZE: Vec3 = Vec3::new(2.2, 0.65, 3.8);

/// The machines, in the order in which the camera visits them.
#[derive(Resource)]
pub struct Fleet(pub [Entity; 3]);

#[derive(Component)]
pub struct Truck;

pub fn plugin(app: &mut App) {
    app.add_systems(Startup, spawn)
        .add_systems(Update, (heap_up, autopilot::steer, machine::obey).chain());
}

fn leg(to: Vec2, speed: f32, tool: [f32; 2], patience: f32) -> Leg {
    Leg { to, speed, tool: tool.into(), patience }
}

/// Deepens a slot, and pushes what comes out up a heap at its end.
fn slot_dozing() -> impl Iterator<Item = Leg> {
    (1..=5_u8).map(f32::from).flat_map(|pass| {
        [
            leg(vec2(1.0, 3.0), 1.0, [-0.1, 0.0], 8.0),
            leg(vec2(1.0, -2.5), 1.0, [-0.03 - 0.08 * pass, 0.0], 12.0),
            leg(vec2(1.0, -5.0 + 0.3 * pass), 0.9, [0.15 * pass - 0.1, 0.0], 6.0),
            leg(vec2(1.0, 6.5), -1.6, [0.8, 0.0], 12.0),
        ]
    })
}

/// Strips the ground with an angled blade, which leaves a windrow to one side.
fn side_casting() -> impl Iterator<Item = Leg> {
    [(-4.0, -0.1), (-5.6, -0.1), (-7.2, -0.1), (-4.0, -0.2), (-5.6, -0.2), (-7.2, -0.2)]
        .into_iter()
        .flat_map(|(x, level)| {
            [
                leg(vec2(x, 4.0), -1.6, [0.5, 0.42], 14.0),
                leg(vec2(x, -8.0), 1.1, [level, 0.42], 20.0),
            ]
        })
        .skip(1)
        .chain([leg(vec2(-4.0, 4.0), -1.6, [0.5, 0.42], 14.0)])
}

/// Fills the bucket at the stockpile, and empties it into the truck.
fn loading() -> impl Iterator<Item = Leg> {
    let (stand, carried) = (vec2(8.0, 3.6), -0.7);
    [0.0, -0.9, 0.9].into_iter().flat_map(move |aside| {
        let bite = STOCKPILE + vec2(aside, 3.3);
        [
            leg(bite, 1.1, [0.03, 0.03], 9.0),
            leg(bite, 0.0, [0.5, carried], 1.4),
            leg(stand, -1.3, [1.2, carried], 8.0),
            leg(stand, 0.0, [2.7, carried], 1.0),
            leg(TRUCK.xz() + vec2(-2.75, 0.6 + 0.4 * aside), 1.0, [2.7, carried], 12.0),
            leg(stand, 0.0, [2.7, 0.85], 4.0),
            leg(stand, -1.3, [2.7, 0.0], 8.0),
            leg(stand, 0.0, [0.3, 0.0], 1.5),
        ]
    })
}

fn spawn(mut commands: Commands) {
    let hills = |at: Vec2| {
        let swell = 1.1 + ops::sin(at.x / 13.0 + ops::sin(at.y / 17.0)) * ops::cos(at.y / 19.0);
        swell * 4.0 * SmoothStepCurve.sample_clamped((at.length() - 20.0) / 45.0)
    };
    commands.spawn((
        Terrain::from_fn(Vec2::splat(300.0), hills).with_cell_size(0.025).with_base_spacing(1.0),
        SoilMap::from_fn([Soil::sandy_loam(), Soil::loam()], |at| {
            usize::from(at.distance(Vec2::X * 3.0) > 17.0)
        }),
        SoilPrograms(vec![None, Some(TexturePreset::Grass.into())]),
    ));
    commands.spawn((
        DirectionalLight::default(),
        Transform::default().looking_to(vec3(-0.8, -0.42, 0.42), Vec3::Y),
    ));
    let trees = (0..36_u8)
        .map(f32::from)
        .map(|it| (it, Vec2::from_angle(0.075 * it + 0.1) * (48.0 + 11.0 * ops::sin(2.4 * it))));
    for (number, at) in trees {
        let species = if number % 3.0 == 0.0 { Species::Broadleaf } else { Species::Conifer };
        commands.spawn((
            Plant::from(species).with_seed(number as u64 % 4).mature(),
            Transform::from_xyz(at.x, hills(at), at.y),
        ));
    }
    let mut machine = |name: &'static str, kind: Kind, at: Vec2, pilot: Autopilot| {
        let machine = kind.spawn(&mut commands, Transform::from_xyz(at.x, 0.0, at.y));
        commands.entity(machine).insert((Name::new(name), pilot)).id()
    };
    let fleet = Fleet([
        machine("Bulldozer", Kind::Dozer, vec2(1.0, 6.5), Autopilot::new(slot_dozing())),
        machine("Angledozer", Kind::Dozer, vec2(-4.0, 4.0), Autopilot::new(side_casting())),
        machine("Loader", Kind::Loader, vec2(8.0, 3.0), Autopilot::new(loading())),
    ]);
    commands.insert_resource(fleet);
    let bed = (Bucket::bed(BED_SIZE), Transform::from_xyz(0.0, 1.15, -BED_SIZE.z / 2.0));
    let hull = Collider::compound(vec![(
        vec3(0.0, 0.7, 0.9),
        Quat::IDENTITY,
        Collider::cuboid(1.1, 0.45, 2.8),
    )]);
    commands.spawn((
        Truck,
        hull,
        Transform::from_translation(TRUCK),
        Visibility::default(),
        children![bed],
    ));
}

/// The terrain takes edits once it is built.
fn heap_up(mut terrain: TerrainEditor, mut is_done: Local<bool>) -> Result {
    if !*is_done {
        *is_done =
            terrain.pile(Plot::strip(STOCKPILE, STOCKPILE + vec2(1.5, -1.5), 4.4), 16.0)?.added
                > 0.0;
    }
    Ok(())
}
