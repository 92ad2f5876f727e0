//! What grows where.

use bevy::{light::NotShadowCaster, prelude::*};
use bevy_loam::prelude::*;

use crate::{SEASON_SECONDS, harness::Options};

/// Each with where it stands on the ground. The first is the one that the editor opens with.
const BORDER: &[(Species, &[[f32; 2]])] = &[
    (Species::Campanula, &[[-0.05, 0.6], [-0.32, 0.3], [0.17, 0.2], [-0.12, 0.0]]),
    (Species::Lychnis, &[[0.75, 0.4], [1.2, 0.1]]),
    (Species::Hieracium, &[[-0.85, 0.4], [-1.15, 0.1], [-0.7, -0.05]]),
    (Species::Fern, &[[-1.85, -0.2], [1.9, -0.5], [0.45, -0.8]]),
    (Species::Shrub, &[[-1.1, -1.9], [2.3, -2.6]]),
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
            commands.spawn(sow(*species, seed, Transform::from_xyz(*x, 0.0, *z)));
        }
    }
    for (species, place) in ON_PLINTHS {
        commands.spawn(sow(species, 0, Transform::from_translation(place)));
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

    let mut earth = Soil::mud();
    (earth.look.color, earth.look.wetness, earth.look.roughness) =
        (Srgba::rgb(0.2, 0.23, 0.1), 0.0, 1.0);
    commands.spawn((Terrain::flat(Vec2::splat(600.0)), earth));
    let mut lawn =
        PlantScatter::new(Plant::from(Species::Grass).with_age(6.5), vec2(26.0, 24.0), 11_000);
    (lawn.plant.paused, lawn.scales) = (true, 0.9..1.5);
    commands.spawn((
        lawn,
        NotShadowCaster,
        Transform::from_xyz(2.0, 0.0, -9.0).with_scale(vec3(1.0, 0.32, 1.0)),
    ));
    commands.spawn(Wind::beaufort(2.0));
    commands.spawn((
        DirectionalLight::default(),
        Transform::default().looking_to(vec3(-0.75, -0.5, -0.45), Vec3::Y),
    ));
}
