//! A level with something of everything that is saved, and bodies that follow a script.

use std::hash::{DefaultHasher, Hash, Hasher};

use bevy::prelude::*;
use bevy_loam::{prelude::*, terrain::Ground};
use bevy_rapier3d::prelude::*;

use crate::world::{TestWorld, Timestep};

/// The floor of this pit lies half a metre down, in loam, where nothing else comes.
pub const PIT: Vec2 = Vec2::new(6.0, 6.0);
pub const TERRAIN_SIZE: f32 = 24.0;

#[derive(Deref, DerefMut)]
pub struct Level {
    #[deref]
    pub world: TestWorld,
    pub step: u32,
    /// A ball, a foot, a post, a blade and a bucket.
    pub actors: [Entity; 5],
    pub flower: Entity,
}

fn places(step: u32) -> [Transform; 5] {
    let time = step as f32 / 60.0;
    let ring = Vec2::from_angle(1.1 * time) * (3.0 + 0.05 * time);
    let ball =
        Transform::from_xyz(ring.x, 0.37, ring.y).with_rotation(Quat::from_rotation_z(-8.0 * time));
    let foot = Transform::from_xyz(-7.0 + 0.3 * time, 0.1 + 0.12 * (6.0 * time).cos(), 1.0);
    let post = Transform::from_xyz(
        -6.0,
        0.15 - (0.1 * time).min(0.05) + (0.1 * (time - 8.0)).max(0.0),
        -3.0,
    );
    let blade = Transform::from_xyz(-9.0, -0.12, 4.0 - 0.6 * time);
    let lifted = (time - 2.0).clamp(0.0, 2.0);
    let bucket = Transform::from_xyz(8.0, -0.25 + 0.7 * lifted, -3.0 - 0.6 * time.min(2.0))
        .with_rotation(Quat::from_rotation_x(
            0.3 * lifted.min(1.0) - 0.35 * (time - 4.0).clamp(0.0, 4.0),
        ));
    [ball, foot, post, blade, bucket]
}

impl Level {
    /// With its actors where they are at `step`. `clutter` other entities come first, so that ids differ.
    pub fn at(step: u32, clutter: usize) -> Self {
        let mut world = TestWorld::new(Timestep::Default);
        world.world_mut().resource_mut::<Time<Virtual>>().pause();
        (0..clutter).for_each(|_| _ = world.spawn(RigidBody::Fixed));
        let soils = SoilMap::from_fn([Soil::sand(), Soil::loam()], |at| {
            usize::from(at.min_element() > 4.0)
        });
        let terrain = Terrain::flat(Vec2::splat(TERRAIN_SIZE)).with_cell_size(0.02);
        world.spawn((Name::new("field"), terrain, soils, Snowfall::new(2e-4)));
        world.spawn(Wind::beaufort(4.0));
        world.spawn((
            GasEmitter::new(EmitterRegion::Disc(0.2), 37.0, 0.1),
            Transform::from_xyz(-4.0, 0.3, 0.0),
        ));
        world.spawn(
            PlantScatter::new(Species::Grass.into(), Vec2::splat(9.0), 150).with_ages(4.0..9.0),
        );
        world.spawn((Plant::from(Species::Fern).mature(), Transform::from_xyz(PIT.x, 0.0, PIT.y)));
        let flower = world.spawn((
            Name::new("flower"),
            Plant::from(Species::Campanula),
            PlantInputs::default().with("water", 1.0),
        ));
        let actors = [
            world.spawn((RigidBody::KinematicPositionBased, Collider::ball(0.4))),
            world.spawn((Imprinter::default(), Collider::cuboid(0.1, 0.03, 0.05))),
            world.spawn((Imprinter::default(), Collider::ball(0.15))),
            world.spawn(Blade::new(1.0, 0.6)),
            world.spawn(Bucket::new(vec3(1.0, 0.5, 0.8))),
        ];
        let mut level = Self { world, step, actors, flower };
        level.place_actors();
        level.update();
        level.run_until(|world| world.run(|wind: WindQuery| wind.is_ready()));
        level.update();
        level.world_mut().resource_mut::<Time<Virtual>>().unpause();
        level
    }

    pub fn place_actors(&mut self) {
        for (actor, place) in self.actors.into_iter().zip(places(self.step)) {
            self.insert(actor, place);
        }
    }

    pub fn play(&mut self, steps: u32) {
        for _ in 0..steps {
            self.step += 1;
            self.place_actors();
            let flower = self.flower;
            match self.step {
                60 => self.insert(flower, PlantInputs::default().with("water", 0.2)),
                // The bank is still sliding, and the fern still falling, at step 300.
                285 => self.run(|mut terrain: TerrainEditor| {
                    terrain.dig(Plot::disc(PIT, 0.8), 0.5).unwrap();
                    terrain.pile(Plot::disc(vec2(0.0, -8.0), 0.3), 0.8).unwrap();
                }),
                _ => {}
            }
            self.update();
        }
    }

    /// A hash of each part of the state, to the last bit.
    pub fn state(&mut self) -> [(&'static str, u64); 5] {
        fn hash(value: impl std::fmt::Debug) -> u64 {
            let mut hasher = DefaultHasher::new();
            format!("{value:?}").hash(&mut hasher);
            hasher.finish()
        }
        let plants = self.run(
            |all: Query<(Entity, &Plant, &Transform, Option<&PlantInputs>)>, query: PlantQuery| {
                let mut hashes = Vec::from_iter(
                    all.iter()
                        .map(|it| hash((it.1.age, it.1.seed, it.2, it.3, query.condition(it.0)))),
                );
                hashes.sort_unstable();
                hashes
            },
        );
        let load = self.get::<BucketLoad>(self.actors[4]);
        [
            ("ground", self.ground(Ground::state_hash)),
            ("bucket", hash((load.volume(), load.center_of_mass()))),
            ("plants", hash(plants)),
            ("gas", self.run(|gas: GasQuery| hash(Vec::from_iter(gas.blobs().map(|it| it.1))))),
            (
                "wind",
                self.run(|wind: WindQuery| {
                    hash([-3.0, 0.0, 3.0].map(|x| wind.velocity_at(vec3(x, 0.5, 1.0))))
                }),
            ),
        ]
    }
}
