//! Over ten thousand grasses and flowers in the wind, with a thousand of them growing, each at
//! an age of its own.

#[path = "../harness/mod.rs"]
mod harness;
#[path = "../models/orbit.rs"]
mod orbit;

use bevy::{light::NotShadowCaster, prelude::*};
use bevy_loam::{editor::EditorPanel, prelude::*};
use harness::Options;

const CONTROLS: &[(&str, &str)] = &[
    ("Drag, scroll", "Look around"),
    ("Up Down", "Stronger or weaker wind"),
    ("C", "Next view"),
    ("E", "Editor"),
];
const VIEWS: &[[Vec3; 2]] =
    &[[vec3(0.0, 1.15, 13.0), vec3(0.0, 1.0, 5.0)], [vec3(-9.0, 5.0, 17.0), vec3(0.0, 1.0, 0.0)]];

/// It starts again from seed once it has fruited.
#[derive(Component)]
struct Annuals;

fn main() -> AppExit {
    let mut app = harness::app("meadow", CONTROLS);
    harness::editor(&mut app, EditorPanel::Wind);
    app.add_plugins(orbit::plugin(VIEWS))
        .add_systems(Startup, setup)
        .add_systems(Update, (read_keys, resow))
        .run()
}

fn height(at: Vec2) -> f32 {
    let away = (at.length() - 14.0).max(0.0) / 60.0;
    9.0 * away * away / (1.0 + away * away)
        * (1.1 + ops::sin(0.045 * at.x + 2.0) * ops::cos(0.03 * at.y))
}

fn setup(mut commands: Commands, options: Res<Options>) {
    let mut seeds = u64::from(options.seed) * 1000..;
    let mut plant =
        |species: Species| Plant::from(species).with_seed(10 * seeds.next().unwrap_or(0));
    // Farther off, tufts are fewer and wider, and their shadows would not be seen.
    for (size, count, z, width) in [
        (vec2(9.0, 7.0), 1900, 9.5, 1.0),
        (vec2(18.0, 12.0), 5000, -3.0, 1.5),
        (vec2(30.0, 14.0), 3500, -30.0, 3.0),
    ] {
        let mut grass = PlantScatter::new(plant(Species::Grass).mature(), size, count);
        grass.scales = 0.55..0.95;
        let place =
            Transform::from_xyz(0.0, 0.0, z).with_scale(vec3(width, 0.7 + 0.2 * width, width));
        commands.spawn((grass, place)).insert_if(NotShadowCaster, || width > 1.0);
    }
    for (species, count) in
        [(Species::Campanula, 420), (Species::Hieracium, 360), (Species::Lychnis, 220)]
    {
        let flowers = PlantScatter::new(plant(species), vec2(16.0, 20.0), count)
            .with_ages(5.0..15.0)
            .with_patchiness(0.85);
        commands.spawn((flowers, Annuals, Transform::from_xyz(0.0, 0.0, 2.0)));
    }
    for (species, count, size, z) in [
        (Species::Shrub, 26, vec2(44.0, 7.0), -15.0),
        (Species::Broadleaf, 9, vec2(70.0, 20.0), -34.0),
        (Species::Conifer, 150, vec2(190.0, 60.0), -82.0),
    ] {
        let wood = PlantScatter::new(plant(species).mature(), size, count);
        commands.spawn((wood, Transform::from_xyz(0.0, 0.0, z)));
    }

    let mut soil = Soil::sand();
    (soil.fertility, soil.slip.moisture) = (1.0, 0.5);
    commands.spawn((
        Terrain::from_fn(Vec2::splat(600.0), height),
        soil,
        SoilPrograms::new(TexturePreset::Grass),
    ));
    commands.spawn((Name::new("Breeze"), Wind::beaufort(3.0)));
    commands.spawn((
        DirectionalLight::default(),
        Transform::default().looking_to(vec3(0.85, -0.4, 0.1), Vec3::Y),
    ));
}

/// A plant that has fruited shrinks back into the ground, and then grows again.
fn resow(
    scatters: Query<&Children, With<Annuals>>,
    mut plants: Query<&mut Plant>,
    query: PlantQuery,
) {
    for &entity in scatters.iter().flatten() {
        let Ok(mut plant) = plants.get_mut(entity) else { continue };
        if query.final_age(entity) == Some(plant.age) {
            plant.rate = -8.0;
        } else if plant.age == 0.0 {
            plant.rate = 1.0;
        }
    }
}

fn read_keys(keys: Res<ButtonInput<KeyCode>>, time: Res<Time>, mut wind: Single<&mut Wind>) {
    let change =
        f32::from(keys.pressed(KeyCode::ArrowUp)) - f32::from(keys.pressed(KeyCode::ArrowDown));
    if change != 0.0 {
        let speed = (wind.velocity.length() + 4.0 * change * time.delta_secs()).clamp(0.1, 25.0);
        wind.velocity = wind.velocity.normalize_or(Vec3::X) * speed;
    }
}
