//! Every preset side by side, and two of them on the ground and on a tree.

use std::f32::consts::FRAC_PI_2;

use bevy::{light::NotShadowCaster, prelude::*};
use bevy_loam::prelude::*;

pub fn display(
    mut commands: Commands,
    mut meshes: ResMut<Assets<Mesh>>,
    mut materials: ResMut<Assets<StandardMaterial>>,
) {
    let ball = meshes
        .add(Sphere::new(0.55).mesh().uv(96, 48).rotated_by(Quat::from_rotation_x(-FRAC_PI_2)));
    let card = meshes.add(Rectangle::from_length(1.1));
    for (index, &preset) in TexturePreset::ALL.iter().enumerate() {
        let place =
            vec3(40.0 + 1.3 * ((index % 5) as f32 - 2.0), 3.2 - 1.2 * (index / 5) as f32, 0.0);
        let (mesh, scale) = match preset {
            TexturePreset::Fire
            | TexturePreset::CloudySky
            | TexturePreset::Road
            | TexturePreset::Water => (&card, Vec2::ONE),
            _ => (&ball, vec2(3.4, 1.7) / preset.program().size()),
        };
        let material = ProceduralMaterial::from(preset).with_uv_scale(scale);
        commands.spawn((
            Mesh3d(mesh.clone()),
            material,
            Transform::from_translation(place),
            NotShadowCaster,
        ));
    }
    let backdrop =
        StandardMaterial { base_color: Color::srgb(0.16, 0.16, 0.18), unlit: true, ..default() };
    let wall = Mesh3d(meshes.add(Rectangle::new(12.0, 7.0)));
    commands.spawn((
        wall,
        MeshMaterial3d(materials.add(backdrop)),
        Transform::from_xyz(40.0, 3.0, -0.6),
        NotShadowCaster,
    ));

    let ground =
        (Terrain::flat(Vec2::splat(400.0)), Soil::sand(), Transform::from_xyz(0.0, -0.12, 0.0));
    commands.spawn((ground, SoilPrograms::new(TexturePreset::Grass)));
    let bark = PlantPrograms::default().with_bark(TexturePreset::Bark);
    commands.spawn((
        Plant::from(Species::Broadleaf).mature(),
        bark,
        Transform::from_xyz(-40.0, -0.12, 0.0),
    ));
}
