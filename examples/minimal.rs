//! The README's snippet: a ball rolls through sand.

mod harness;

use bevy::prelude::*;
use bevy_loam::prelude::*;
use bevy_rapier3d::prelude::*;

fn main() -> AppExit {
    // The harness adds `DefaultPlugins`, `RapierPhysicsPlugin`, `LoamPlugins` and a sky.
    harness::app("minimal", &[("Alt+F4", "Quit")]).add_systems(Startup, setup).run()
}

fn setup(
    mut commands: Commands,
    mut meshes: ResMut<Assets<Mesh>>,
    mut materials: ResMut<Assets<StandardMaterial>>,
) {
    commands.spawn((Terrain::flat(Vec2::splat(100.0)), Soil::sand()));

    // No extra component: every Rapier body dents the ground and is carried by it.
    commands.spawn((
        RigidBody::Dynamic,
        Collider::ball(0.2),
        ColliderMassProperties::Density(1000.0),
        Velocity::linear(Vec3::X * 3.4),
        Transform::from_xyz(-1.4, 0.2, 0.0),
        Mesh3d(meshes.add(Sphere::new(0.2))),
        MeshMaterial3d(materials.add(Color::srgb(0.7, 0.1, 0.1))),
    ));

    commands.spawn((
        Camera3d::default(),
        Microphone::stereo(),
        Transform::from_xyz(0.9, 1.5, 2.0).looking_at(Vec3::ZERO, Vec3::Y),
    ));
    commands.spawn((
        DirectionalLight::default(),
        Transform::default().looking_to(vec3(-0.8, -0.4, 0.7), Vec3::Y),
    ));
}
