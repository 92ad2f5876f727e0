//! Limbs that bend, with scales along their length. Press C for the presets, and for the paper's
//! sweeps of anisotropy, skew and taper (Figs. 11 to 13).

#[path = "../models/downs.rs"]
mod downs;
#[path = "../harness/mod.rs"]
mod harness;
mod limb;
#[path = "../models/orbit.rs"]
mod orbit;

use bevy::prelude::*;
use bevy_loam::{
    editor::EditorPanel,
    prelude::*,
    skin::{Arrangement, DirectionField},
};
use harness::Options;

const CONTROLS: &[(&str, &str)] = &[
    ("Drag, scroll", "Look around"),
    ("C", "The limbs, the presets or the paper's figures"),
    ("E", "Editor"),
];
const VIEWS: &[[Vec3; 2]] = &[
    [vec3(0.0, 1.15, 2.9), vec3(0.0, 0.85, 0.0)],
    [vec3(20.0, 1.5, 3.5), vec3(20.0, 1.25, 0.0)],
    [vec3(-20.0, 1.9, 5.0), vec3(-20.0, 1.75, 0.0)],
];

fn main() -> AppExit {
    let mut app = harness::app("skins", CONTROLS);
    harness::editor(&mut app, EditorPanel::Skin);
    app.add_plugins((orbit::plugin(VIEWS), limb::plugin))
        .add_systems(Startup, (setup, presets, figures))
        .run()
}

fn setup(mut commands: Commands) {
    commands.spawn((downs::terrain(), Soil::sandy_loam()));
    commands.spawn((
        DirectionalLight::default(),
        Transform::default().looking_to(vec3(0.62, -0.55, -0.5), Vec3::Y),
    ));
}

/// The ground's two are baked into maps, and the rest are real geometry.
fn presets(mut commands: Commands, mut meshes: ResMut<Assets<Mesh>>, options: Res<Options>) {
    let (ball, slab) =
        (meshes.add(Sphere::new(0.5).mesh().uv(64, 32)), meshes.add(Rectangle::from_length(2.0)));
    for (index, (name, preset)) in Skin::PRESETS.iter().enumerate() {
        let place = Transform::from_xyz(
            18.75 + 1.25 * (index % 3) as f32,
            1.85 - 1.2 * (index / 3) as f32,
            0.0,
        );
        let mut entity =
            commands.spawn((Name::new(*name), preset().with_seed(options.seed.into())));
        match index {
            0..4 => entity.insert((Mesh3d(ball.clone()), place)),
            _ => entity.insert((
                Mesh3d(slab.clone()),
                SkinMaps::default(),
                place.with_scale(Vec3::splat(0.52)),
            )),
        };
    }
}

fn figures(mut commands: Commands, mut meshes: ResMut<Assets<Mesh>>) {
    let (panel, mut plain) =
        (meshes.add(Rectangle::new(1.6, 1.0)), Skin::default().with_cell_size(0.075));
    plain.direction = DirectionField::from_fn(|it| vec3(1.0, 0.35 * ops::sin(3.0 * it.x), 0.0));
    plain.irregularity = 0.1;
    type Sweep = (&'static str, [f32; 3], fn(&mut Skin, f32));
    let sweeps: [Sweep; 3] = [
        ("anisotropy", [1.5, 2.0, 3.0], |skin, it| {
            (skin.anisotropy, skin.arrangement) = (it, Arrangement::Rectangular)
        }),
        ("skew", [0.0, 2.0, 3.0], |skin, it| {
            (skin.shape.skew, skin.shape.fractal_amplitude) = (it, 0.05)
        }),
        ("taper", [0.0, 0.2, 0.5], |skin, it| (skin.shape.taper, skin.shape.sweep) = (it, 0.9)),
    ];
    for (row, (name, values, set)) in (0_u8..).zip(sweeps) {
        for (column, value) in (0_u8..).zip(values) {
            let mut skin = plain.clone();
            set(&mut skin, value);
            let place = Transform::from_xyz(
                -21.75 + 1.75 * f32::from(column),
                2.85 - 1.1 * f32::from(row),
                0.0,
            );
            commands.spawn((
                Name::new(format!("{name} {value}")),
                Mesh3d(panel.clone()),
                skin,
                place,
            ));
        }
    }
}
