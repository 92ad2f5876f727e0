//! Soil that slips, and is dug, pushed and carried.

mod blade;
mod bucket;
mod editing;
mod slopes;
mod slump;

use bevy::prelude::*;
use bevy_loam::{
    prelude::*,
    terrain::{Ground, SlopeStrength},
};

use crate::world::{GRAVITY, TestWorld, Timestep};

/// c = 0.5 t/m², φ = 20° and γ = 1.9 t/m³.
pub const REFERENCE: SlopeStrength =
    SlopeStrength::new(500.0 * GRAVITY, 20.0 * std::f32::consts::PI / 180.0, 1900.0 * GRAVITY);

pub fn reference_soil() -> Soil {
    let mut soil = Soil::loam();
    (soil.strength.cohesion, soil.strength.friction_angle) =
        (REFERENCE.cohesion, REFERENCE.friction_angle);
    (soil.density, soil.depth) = (1900.0, 20.0);
    soil
}

pub fn ground(soil: Soil, cell: f32) -> Ground {
    Ground::new(&Terrain::flat(Vec2::splat(40.0)).with_cell_size(cell), soil).unwrap()
}

pub fn site(timestep: Timestep, soil: Soil) -> TestWorld {
    let mut world = TestWorld::new(timestep);
    world.spawn((Terrain::flat(Vec2::splat(60.0)).with_cell_size(0.025), soil));
    world.update();
    world
}

pub fn come_to_rest(ground: &mut Ground) {
    for _ in 0..6000 {
        ground.advance(1.0 / 60.0);
        if ground.stats().slipping_blocks == 0 {
            return;
        }
    }
    panic!("it is still moving after 100 s");
}

pub fn height(ground: &Ground, x: f32, z: f32) -> f32 {
    ground.height_at(vec2(x, z)).unwrap()
}

pub fn edit<T: 'static>(
    world: &mut TestWorld,
    edit: impl Fn(&mut TerrainEditor) -> T + Send + Sync + 'static,
) -> T {
    use bevy::ecs::system::RunSystemOnce;
    world.world_mut().run_system_once(move |mut terrain: TerrainEditor| edit(&mut terrain)).unwrap()
}

/// Takes an entity from where it is to a pose, at an even speed.
pub fn carry(world: &mut TestWorld, entity: Entity, to: Transform, seconds: f32) {
    let from = world.get::<Transform>(entity);
    world.each_frame(seconds, |world, done| {
        world.insert(entity, Transform::interpolate(&from, &to, done))
    });
}

/// The angle of a heap's side in degrees, and the most by which its radius varies with direction.
pub fn cone(height: impl Fn(Vec2) -> f32) -> (f32, f32) {
    let top = height(Vec2::ZERO);
    let radii = |share: f32| {
        let ways = (0..72_u8).map(|it| Vec2::from_angle(f32::from(it) * 5_f32.to_radians()));
        Vec::from_iter(ways.map(|way| {
            (0..).map(|it| it as f32 * 0.002).find(|it| height(way * *it) < share * top).unwrap()
        }))
    };
    let (low, high) = (radii(0.15), radii(0.85));
    let run = (low.iter().sum::<f32>() - high.iter().sum::<f32>()) / 72.0;
    let spread = low.iter().copied().fold(0.0, f32::max)
        / low.iter().copied().fold(f32::MAX, f32::min)
        - 1.0;
    ((0.7 * top / run).atan().to_degrees(), spread)
}
