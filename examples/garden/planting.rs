//! What grows where.

use bevy::prelude::*;
use bevy_loam::prelude::*;

use crate::{SEASON_SECONDS, harness::Options};

/// Each with where it stands on the ground. The first is the one that the editor opens with.
const BORDER: &[(Species, &[[f32; 2]])] = &[
    (
        Species::Campanula,
        &[[-0.05, 0.6], [-0.32, 0.3], [0.17, 0.2], [-0.12, 0.0], [0.3, 0.55], [0.05, -0.3]],
    ),
    (Species::Lychnis, &[[0.75, 0.4], [1.2, 0.1], [0.85, -0.2]]),
    (
        Species::Hieracium,
        &[[-0.85, 0.4], [-1.15, 0.1], [-0.7, -0.05], [-0.6, 0.5], [-1.05, 0.55], [-0.95, -0.25]],
    ),
    (Species::Fern, &[[-1.85, -0.2], [1.9, -0.5], [0.45, -0.8], [-0.7, -1.0]]),
    (Species::Shrub, &[[-2.2, -1.7], [2.3, -1.8], [-0.1, -1.7]]),
    (Species::Broadleaf, &[[-4.2, -13.0]]),
    (Species::Conifer, &[[4.8, -14.0], [9.0, -19.0]]),
];
const ON_PLINTHS: [(Species, Vec3); 3] = [
    (Species::DragonCurve, vec3(4.55, 0.72, 0.0)),
    (Species::PinnateLeaf, vec3(6.15, 0.4, 0.0)),
    (Species::Anabaena, vec3(7.0, 0.42, 0.2)),
];

/// The duration of its model.
#[derive(Component)]
pub struct Life(f64);

impl Life {
    pub fn rate(&self) -> f32 {
        (self.0 / SEASON_SECONDS) as f32
    }
}

fn sow(species: Species, seed: u64, transform: Transform) -> impl Bundle {
    let life = Life(species.model().duration());
    let mut plant = Plant::from(species).with_seed(seed).with_rate(life.rate());
    plant.stages = 160;
    (
        Name::new(format!("{} {seed}", species.name())),
        plant,
        PlantInputs::default(),
        life,
        transform,
    )
}

pub fn plant_garden(
    mut commands: Commands,
    options: Res<Options>,
    (mut meshes, mut materials): (ResMut<Assets<Mesh>>, ResMut<Assets<StandardMaterial>>),
) {
    for (species, places) in BORDER {
        for (seed, [x, z]) in (u64::from(options.seed) * 10 + 1..).zip(*places) {
            // The sliders set their pace, and the soil does not.
            commands.spawn((sow(*species, seed, Transform::from_xyz(*x, 0.0, *z)), Potted));
        }
    }
    for (species, place) in ON_PLINTHS {
        commands.spawn((sow(species, 0, Transform::from_translation(place)), Potted));
    }
    let stone = materials.add(StandardMaterial {
        base_color: Color::srgb(0.6, 0.57, 0.52),
        perceptual_roughness: 0.9,
        ..default()
    });
    let plinth = meshes.add(Cylinder::new(0.34, 0.4));
    for x in [5.05, 6.15, 7.0] {
        commands.spawn((
            Mesh3d(plinth.clone()),
            MeshMaterial3d(stone.clone()),
            Transform::from_xyz(x, 0.2, 0.0),
        ));
    }

    let lawn = (crate::downs::terrain(), Soil::sand(), Transform::from_xyz(0.0, -0.02, 0.0));
    commands.spawn((lawn, SoilPrograms::new(TexturePreset::Grass)));
    let earth = ProceduralMaterial::from(TexturePreset::Mud)
        .with("wetness", -1.0)
        .with_color("clay", Srgba::rgb(0.27, 0.21, 0.16));
    let bed = Mesh3d(meshes.add(Plane3d::new(Vec3::Y, vec2(3.4, 1.9))));
    commands.spawn((bed, earth.with_uv_scale(vec2(6.8, 3.8)), Transform::from_xyz(0.0, 0.0, -0.9)));
    let bricks = ProceduralMaterial::from(TexturePreset::Brick)
        .with_uv_scale(vec2(26.0, 1.2) / 0.9)
        .with_color("clay", Srgba::rgb(0.34, 0.22, 0.18))
        .with_color("mortar", Srgba::rgb(0.33, 0.31, 0.28));
    commands.spawn((
        Mesh3d(meshes.add(Cuboid::new(26.0, 1.2, 0.22))),
        bricks,
        Transform::from_xyz(1.0, 0.58, -2.9),
    ));
    for (size, count, height, z) in
        [(vec2(7.0, 0.5), 150, 0.25, 1.25), (vec2(22.0, 0.4), 200, 0.9, -2.6)]
    {
        let mut verge = PlantScatter::new(Plant::from(Species::Grass).mature(), size, count);
        verge.scales = 0.8 * height..1.2 * height;
        commands.spawn((verge, Transform::from_xyz(0.0, -0.01, z)));
    }
    commands.spawn(Wind::beaufort(2.0));
    commands.spawn((
        DirectionalLight::default(),
        Transform::default().looking_to(vec3(-0.75, -0.5, -0.45), Vec3::Y),
    ));
}
