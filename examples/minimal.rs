//! The README's snippet: a marble ball rolls through sand, past a bush, smoke and a scaly egg.

mod harness;

use bevy::prelude::*;
use bevy_loam::prelude::*;
use bevy_rapier3d::prelude::*;

fn main() -> AppExit {
    // The harness adds `DefaultPlugins`, `RapierPhysicsPlugin`, `LoamPlugins` and a sky.
    harness::app("minimal", &[("Alt+F4", "Quit")]).add_systems(Startup, setup).run()
}

fn setup(mut commands: Commands, mut meshes: ResMut<Assets<Mesh>>) {
    commands.spawn((Terrain::flat(Vec2::splat(100.0)), Soil::sand()));

    // No extra component: every Rapier body dents the ground, is carried by it, and is heard.
    commands.spawn((
        RigidBody::Dynamic,
        Collider::ball(0.2),
        ColliderMassProperties::Density(1000.0),
        Velocity::linear(Vec3::X * 3.4),
        Transform::from_xyz(-1.4, 0.2, 0.0),
        Mesh3d(meshes.add(Sphere::new(0.2))),
        ProceduralMaterial::from(TexturePreset::Marble),
    ));

    // A bush and a plume of smoke in a breeze, and a scaly egg.
    commands.spawn((Wind::beaufort(1.0), Turbulence::new(0.5, 0.5)));
    commands.spawn((Plant::from(Species::Shrub).mature(), Transform::from_xyz(0.5, 0.0, -1.8)));
    let embers = GasEmitter::new(EmitterRegion::Disc(0.15), 2000.0, 0.03);
    commands.spawn((embers, Gas::smoke(), Transform::from_xyz(-3.2, 0.0, -2.6)));
    let egg = Mesh3d(meshes.add(Capsule3d::new(0.25, 0.15)));
    commands.spawn((egg, Skin::crocodile(), Transform::from_xyz(-0.8, 0.28, -0.9)));

    let eye = Transform::from_xyz(0.7, 1.3, 2.6).looking_at(vec3(-0.2, 0.4, -0.6), Vec3::Y);
    commands.spawn((Camera3d::default(), Microphone::stereo(), eye));
    let sun = DirectionalLight { shadow_maps_enabled: true, ..default() };
    commands.spawn((sun, Transform::default().looking_to(vec3(-0.5, -0.4, -0.6), Vec3::Y)));
}
