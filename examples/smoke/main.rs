//! The pictures of Stam and Fiume 1993, on one table: steam from a mug, a cigarette, three coloured
//! trails from a teapot, a sphere that passes through smoke, and one shape that morphs into another.
//!
//! Each has turbulence of its own, kept to its corner by a `WindRegion`. All share one lattice.

#[path = "../harness/mod.rs"]
mod harness;
#[path = "../models/kit.rs"]
mod kit;
mod still_life;

use std::f32::consts::TAU;

use bevy::prelude::*;
use bevy_loam::{
    editor::{EditorPanel, LoamEditor},
    prelude::*,
};
use kit::Workshop;
use still_life::{BOWL, CIGARETTE, MUG, PLINTH, SPOUT};

const CONTROLS: &[(&str, &str)] =
    &[("C", "Camera"), ("Space", "Blow across the table"), ("E", "Editor")];
/// What each view looks at, and from how far.
const VIEWS: [(Vec3, f32); 6] = [
    (Vec3::new(0.0, 0.33, 0.0), 1.42),
    (Vec3::new(MUG.x, 0.18, MUG.z), 0.56),
    (Vec3::new(CIGARETTE.x, 0.26, CIGARETTE.z), 0.72),
    (Vec3::new(SPOUT.x, 0.3, SPOUT.z), 0.85),
    (Vec3::new(BOWL.x, 0.36, BOWL.z), 0.95),
    (Vec3::new(PLINTH.x, 0.22, PLINTH.z), 0.65),
];
const SECONDS_A_MORPH: f32 = 12.0;

#[derive(Component)]
struct Pendulum;

/// The share of a morph by which this shape is late.
#[derive(Component)]
struct Morph(f32);

fn main() -> AppExit {
    let mut app = harness::app("smoke", CONTROLS);
    harness::editor(&mut app, EditorPanel::Gas);
    // Open, it would hide the morph.
    if let Some(mut editor) = app.world_mut().get_resource_mut::<LoamEditor>() {
        editor.open = false;
    }
    app.add_systems(Startup, (still_life::build, steam, cigarette, trails, sphere, morph))
        .add_systems(Update, (swing, dissolve, blow, choose_view))
        .run()
}

/// Eddies that rise with the smoke, in a column that begins a little above its source. So the smoke
/// starts as a smooth thread, and then breaks up.
fn draught(at: Vec3, speed: f32, eddy_size: f32, rise: f32) -> impl Bundle {
    let region = WindRegion::capsule(0.02, 0.7).with_falloff(0.2);
    let eddies = Turbulence::new(speed, eddy_size).with_drift(Vec3::Y * rise);
    (Name::new("Draught"), eddies, region, Transform::from_translation(at + Vec3::Y * 0.52))
}

/// A gas for things a few centimetres across.
fn indoors(mut gas: Gas, diffusion: f32, buoyancy: f32, dissipation: f32) -> Gas {
    (gas.diffusion, gas.buoyancy, gas.dissipation) = (diffusion, buoyancy, dissipation);
    (gas.cooling, gas.lifetime) = (0.12, 5.0);
    gas
}

fn steam(mut commands: Commands) {
    let mut gas = indoors(Gas::steam(), 5e-6, 0.13, 1.1);
    (gas.fade_in, gas.multiple_scattering) = (0.5, 0.5);
    for (x, z) in [(-0.02, 0.0), (0.018, 0.012), (0.005, -0.02)] {
        let emitter =
            GasEmitter::new(EmitterRegion::Disc(0.012), 1500.0, 0.0016).with_mass(2.2e-10);
        commands.spawn((
            Name::new("Steam"),
            emitter,
            gas.clone(),
            Transform::from_translation(MUG + vec3(x, 0.0, z)),
        ));
    }
    commands.spawn(draught(MUG - Vec3::Y * 0.07, 0.04, 0.025, 0.11));
}

fn cigarette(mut commands: Commands) {
    let mut gas = indoors(Gas::smoke(), 1.2e-6, 0.2, 0.45);
    (gas.color, gas.albedo, gas.fade_in) = (Srgba::rgb(0.8, 0.88, 1.0), 0.95, 0.02);
    for side in [-1.0, 1.0] {
        let emitter =
            GasEmitter::new(EmitterRegion::Cuboid(vec3(0.004, 0.0, 0.001)), 1800.0, 0.0007)
                .with_mass(7e-11);
        let place = Transform::from_translation(CIGARETTE + Vec3::X * 0.004 * side);
        commands.spawn((Name::new("Cigarette"), emitter, gas.clone(), place));
    }
    commands.spawn(draught(CIGARETTE + Vec3::Y * 0.03, 0.05, 0.035, 0.15));
}

fn trails(mut commands: Commands) {
    let mut gas = indoors(Gas::steam(), 3e-6, 0.15, 0.55);
    gas.fade_in = 0.02;
    for (hue, angle) in [(335.0, 0.0), (45.0, TAU / 3.0), (185.0, -TAU / 3.0)] {
        let aside = Quat::from_rotation_y(angle) * Vec3::X;
        let emitter = GasEmitter::new(EmitterRegion::Disc(0.005), 1600.0, 0.001)
            .with_mass(2.4e-10)
            .with_color(Color::hsl(hue, 1.0, 0.62))
            .with_velocity(Vec3::X * 0.1 + aside * 0.05, 0.0);
        commands.spawn((
            Name::new("Trail"),
            emitter,
            gas.clone(),
            Transform::from_translation(SPOUT + aside * 0.005),
        ));
    }
    commands.spawn(draught(SPOUT + Vec3::X * 0.04, 0.05, 0.03, 0.14));
}

fn sphere(mut commands: Commands, mut workshop: Workshop) {
    let emitter = GasEmitter::new(EmitterRegion::Disc(0.028), 5000.0, 0.0018).with_mass(3e-9);
    let mut gas = indoors(Gas::smoke(), 2e-6, 0.19, 0.55);
    (gas.albedo, gas.multiple_scattering, gas.anisotropy) = (0.8, 0.06, 0.1);
    commands.spawn((Name::new("Incense"), emitter, gas, Transform::from_translation(BOWL)));
    commands.spawn(draught(BOWL - Vec3::Y * 0.04, 0.05, 0.025, 0.17));
    commands.spawn((
        Name::new("Sphere"),
        Pendulum,
        WindObstacle::new(0.042),
        Wake::new(0.04),
        still_life::bob(&mut workshop, 0.04),
    ));
}

/// As in the paper, the shapes glow with colours of their own, and scatter nothing.
fn morph(mut commands: Commands, mut meshes: ResMut<Assets<Mesh>>) {
    let mut gas = indoors(Gas::smoke(), 2e-6, 0.02, 1.3);
    (gas.albedo, gas.emission, gas.cooling, gas.lifetime) = (0.0, 9000.0, 0.0, 3.5);
    for (mesh, lateness) in still_life::shapes().into_iter().zip([0.5, 0.0]) {
        let sculpture = GasSculpture::new(meshes.add(mesh), 9000);
        commands.spawn((
            Name::new("Morph"),
            Morph(lateness),
            sculpture,
            gas.clone(),
            Transform::from_translation(PLINTH),
        ));
    }
    let region = WindRegion::ball(0.14).with_falloff(0.08);
    commands.spawn((
        Name::new("Draught"),
        Turbulence::new(0.022, 0.04),
        region,
        Transform::from_translation(PLINTH + Vec3::Y * 0.12),
    ));
}

fn swing(mut bob: Single<&mut Transform, With<Pendulum>>, time: Res<Time>) {
    let turn = Quat::from_rotation_z(0.17 * ops::sin(1.15 * time.elapsed_secs()));
    **bob =
        Transform::from_translation(BOWL + Vec3::Y * 1.3 + turn * Vec3::NEG_Y).with_rotation(turn);
}

/// One shape dissolves while the other, with its time run backwards, forms.
fn dissolve(mut shapes: Query<(&Morph, &mut GasSculpture)>, time: Res<Time>) {
    for (morph, mut sculpture) in &mut shapes {
        let phase = (time.elapsed_secs() / SECONDS_A_MORPH + morph.0 + 0.1).fract();
        sculpture.age = 3.6 * ((2.0 * phase.min(1.0 - phase) - 0.15).max(0.0) / 0.7).powi(2);
    }
}

fn blow(
    mut commands: Commands,
    keys: Res<ButtonInput<KeyCode>>,
    mut breath: Local<Option<Entity>>,
) {
    if keys.just_pressed(KeyCode::Space) {
        *breath = Some(commands.spawn(Wind::steady(vec3(0.25, 0.0, -0.05))).id());
    }
    breath
        .take_if(|_| !keys.pressed(KeyCode::Space))
        .into_iter()
        .for_each(|it| commands.entity(it).despawn());
}

fn choose_view(
    mut camera: Single<&mut Transform, With<Camera3d>>,
    keys: Res<ButtonInput<KeyCode>>,
    mut options: ResMut<harness::Options>,
) {
    options.view =
        (options.view % VIEWS.len() + usize::from(keys.just_pressed(KeyCode::KeyC))) % VIEWS.len();
    let (target, distance) = VIEWS[options.view];
    **camera = Transform::from_translation(target + vec3(0.0, 0.1, 1.0) * distance)
        .looking_at(target, Vec3::Y);
}
