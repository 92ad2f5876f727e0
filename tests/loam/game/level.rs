//! A small level with something for every plugin, under one root.

use bevy::prelude::*;
use bevy_loam::prelude::*;
use bevy_rapier3d::prelude::*;

/// The ball rolls along x, through the origin of `place`.
pub fn spawn(app: &mut App, place: Transform) -> Entity {
    let world = app.world_mut();
    let mut mesh = |shape: Mesh| {
        Mesh3d(
            world
                .get_resource_mut::<Assets<Mesh>>()
                .map(|mut it| it.add(shape))
                .unwrap_or_default(),
        )
    };
    let [wall, egg, foot] = [
        Cuboid::from_length(0.6).into(),
        Sphere::new(0.25).into(),
        Cuboid::from_length(0.1).into(),
    ]
    .map(&mut mesh);
    let (at, mut smoke) = (Transform::from_xyz, GasEmitter::default());
    smoke.lingers = false;
    let rolling = Velocity::linear(place.rotation * Vec3::X * 3.0);
    let ball =
        (RigidBody::Dynamic, Collider::ball(0.2), ColliderMassProperties::Density(1000.0), rolling);
    let parts = children![
        (Terrain::flat(Vec2::splat(12.0)), Soil::sand(), Snowfall::new(1e-5)),
        (ball, WindDrag::default(), SoundMaterial::wood(), at(-1.4, 0.2, 0.0)),
        (Imprinter::default(), foot, at(1.0, 0.03, 1.0)),
        (Bucket::new(Vec3::splat(0.4)), at(4.0, -0.1, 4.0)),
        Wind::steady(place.rotation * Vec3::NEG_Z),
        (smoke, at(-3.0, 0.0, -3.0)),
        (Plant::from(Species::Fern).mature(), at(0.0, 0.0, -1.0)),
        (PlantScatter::new(Plant::from(Species::Grass), Vec2::ONE, 10), at(3.0, 0.0, -3.0)),
        (ProceduralMaterial::from(TexturePreset::Brick), wall, at(-0.8, 0.3, -0.7)),
        (Skin::crocodile().with_cell_size(0.15), egg, at(0.8, 0.25, -0.6)),
        (SoundEmitter::new(Prototype::bee()), at(0.0, 1.0, 0.0)),
        (Microphone::stereo(), at(0.0, 1.5, 2.0)),
    ];
    world.spawn((place, Visibility::default(), parts)).id()
}
