//! A breeze, a dust devil, a fire's updraft, a fan and a balloon. Drag any of them about: the
//! streamlines, the smoke, the flags and the blown things all read the one wind that they add up to.

mod flags;
#[path = "../harness/mod.rs"]
mod harness;
#[path = "../models/kit.rs"]
mod kit;
mod litter;

use bevy::{color::palettes::tailwind, prelude::*};
use bevy_egui::input::EguiWantsInput;
use bevy_loam::{
    editor::EditorPanel,
    prelude::*,
    wind::{WindGizmos, WindProbe},
};
use kit::{Kit, Workshop, scatter};

const CONTROLS: &[(&str, &str)] = &[
    ("Drag", "Move the whirlwind, the fire, the fan or the balloon"),
    ("Up Down", "Stronger or weaker breeze"),
    ("G", "Streamlines, arrows or neither"),
    ("E", "Editor"),
];
const FIELD: Vec3 = Vec3::new(26.0, 5.0, 14.0);

#[derive(Component)]
struct Draggable;

fn main() -> AppExit {
    let mut app = harness::app("wind", CONTROLS);
    harness::editor(&mut app, EditorPanel::Wind);
    app.add_plugins((flags::plugin, litter::plugin))
        .add_systems(Startup, (setup, whirlwind, fire, fan_and_balloon))
        .add_systems(Update, (drag, read_keys))
        .run()
}

fn setup(mut commands: Commands, mut gizmos: ResMut<GizmoConfigStore>) {
    commands.spawn((Name::new("Breeze"), Wind::beaufort(2.0)));
    commands.spawn((WindProbe::streamlines(FIELD, 220), Transform::from_xyz(-2.0, 2.7, 0.0)));
    gizmos.config_mut::<WindGizmos>().0.line.width = 2.0;

    let dunes = |at: Vec2| {
        let away = (at.length() - 24.0).max(0.0) / 30.0;
        3.0 * away * away / (1.0 + away)
            * (1.1 + ops::sin(0.07 * at.x + 1.0) * ops::sin(0.09 * at.y))
    };
    commands.spawn((Terrain::from_fn(Vec2::splat(400.0), dunes), Soil::sand()));
    commands.spawn((
        Camera3d::default(),
        Transform::from_xyz(0.0, 3.6, 16.0).looking_at(Vec3::Y * 3.0, Vec3::Y),
    ));
    commands.spawn((
        DirectionalLight::default(),
        Transform::default().looking_to(vec3(0.9, -0.36, -0.1), Vec3::Y),
    ));
}

fn whirlwind(mut commands: Commands) {
    let mut dust = Gas::dust();
    (dust.diffusion, dust.dissipation, dust.color) = (0.001, 0.4, Srgba::rgb(0.8, 0.68, 0.55));
    commands.spawn((
        (Name::new("Whirlwind"), Draggable, Transform::from_xyz(5.0, 0.0, -1.0)),
        (Vortex::new(6.0, 0.7), Updraft::new(3.5, 1.0, 9.0), RadialWind::new(-0.7, 1.2)),
        Turbulence::new(0.5, 0.4).with_drift(Vec3::Y * 3.0),
        WindRegion::capsule(2.0, 16.0).with_falloff(3.0),
        (GasEmitter::new(EmitterRegion::Disc(1.0), 3000.0, 0.04).with_mass(1.4e-6), dust),
    ));
}

fn fire(mut commands: Commands, mut workshop: Workshop) {
    let pit = (0..11).fold(Kit::default(), |kit, stone| {
        let (around, random) = (Quat::from_rotation_y(0.571 * stone as f32) * Vec3::X, |salt| {
            scatter([stone, salt, 0])
        });
        let kit = kit.blob(
            around * 0.62,
            vec3(0.18, 0.15, 0.17) + 0.03 * random(0),
            random(1),
            Color::hsl(25.0, 0.08, 0.35 + 0.06 * random(2)),
        );
        kit.rod(around * 0.42, Vec3::Y * 0.4 - around * 0.05, 0.045, Color::srgb(0.12, 0.08, 0.06))
    });
    let (mut smoke, mut flame) = (Gas::smoke(), Gas::smoke());
    (smoke.albedo, smoke.fade_in, smoke.dissipation) = (0.9, 0.4, 0.2);
    (smoke.multiple_scattering, smoke.anisotropy, smoke.diffusion) = (0.25, 0.1, 0.0005);
    (flame.albedo, flame.emission, flame.emission_color) =
        (0.0, 90_000.0, Srgba::rgb(1.0, 0.5, 0.1));
    (flame.lifetime, flame.cooling, flame.dissipation, flame.fade_in) = (0.6, 3.0, 3.0, 0.03);
    let emitter = GasEmitter::new(EmitterRegion::Disc(0.25), 2400.0, 0.035).with_mass(9e-7);
    commands.spawn((
        (
            Name::new("Fire"),
            Draggable,
            Transform::from_xyz(-6.5, 0.0, 1.0),
            workshop.finish(pit, 0.9),
        ),
        (
            Updraft::new(2.6, 0.9, 7.0),
            Turbulence::new(0.45, 0.35).with_drift(Vec3::Y * 2.5),
            WindRegion::capsule(2.5, 9.0),
        ),
        children![
            (Name::new("Smoke"), emitter, smoke, Transform::from_xyz(0.0, 0.4, 0.0)),
            (
                Name::new("Flames"),
                GasEmitter::new(EmitterRegion::Disc(0.25), 2500.0, 0.025),
                flame,
                Transform::from_xyz(0.0, 0.1, 0.0)
            ),
        ],
    ));
}

fn fan_and_balloon(mut commands: Commands, mut workshop: Workshop) {
    let steel = Color::srgb(0.2, 0.25, 0.3);
    let duct = Transform::from_xyz(0.0, 1.0, 0.0).with_rotation(Quat::from_rotation_z(-1.15));
    let fan = (0..5).fold(Kit::default(), |kit, blade| {
        let turn = Quat::from_rotation_y(1.257 * blade as f32) * Quat::from_rotation_x(0.5);
        kit.with(
            Cuboid::new(0.45, 0.015, 0.22),
            duct * Transform::from_rotation(turn) * Transform::from_xyz(0.28, 0.0, 0.0),
            tailwind::AMBER_400.into(),
        )
    });
    let fan = fan.with(Torus::new(0.52, 0.64), duct.with_scale(vec3(1.0, 2.5, 1.0)), steel).rod(
        Vec3::ZERO,
        Vec3::Y,
        0.05,
        steel,
    );
    commands.spawn((
        (
            Draggable,
            Transform::from_xyz(-3.0, 0.0, 5.5),
            workshop.finish(fan.slab(Vec3::ZERO, vec3(0.9, 0.16, 0.9), steel), 0.4),
        ),
        children![(Name::new("Fan"), Updraft::new(9.0, 0.7, 5.0), duct)],
    ));

    let balloon = Kit::default().with(
        Sphere::new(0.9).mesh().uv(40, 24),
        Transform::IDENTITY,
        tailwind::RED_600.into(),
    );
    let balloon = balloon.rod(Vec3::ZERO, Vec3::NEG_Y * 4.0, 0.012, Color::WHITE).slab(
        Vec3::NEG_Y * 4.0,
        Vec3::splat(0.4),
        steel,
    );
    commands.spawn((
        (
            Name::new("Balloon"),
            Draggable,
            Transform::from_xyz(-0.6, 4.0, 0.6),
            workshop.finish(balloon, 0.35),
        ),
        (WindObstacle::new(0.9), Wake::new(0.8)),
    ));
}

/// Each thing is picked up by its foot, and slides over the ground.
fn drag(
    (window, camera): (Single<&Window>, Single<(&Camera, &GlobalTransform)>),
    (buttons, egui): (Res<ButtonInput<MouseButton>>, Res<EguiWantsInput>),
    mut things: Query<(Entity, &mut Transform), With<Draggable>>,
    mut held: Local<Option<Entity>>,
) {
    let ray = window.cursor_position().and_then(|it| camera.0.viewport_to_world(camera.1, it).ok());
    let Some(spot) =
        ray.and_then(|it| it.plane_intersection_point(Vec3::ZERO, InfinitePlane3d::new(Vec3::Y)))
    else {
        return;
    };
    if buttons.just_pressed(MouseButton::Left) && !egui.wants_any_pointer_input() {
        let distance = |it: &Transform| it.translation.xz().distance(spot.xz());
        *held = things.iter().min_by(|a, b| distance(a.1).total_cmp(&distance(b.1))).map(|it| it.0);
    }
    held.take_if(|_| !buttons.pressed(MouseButton::Left));
    if let Some((_, mut transform)) = held.and_then(|it| things.get_mut(it).ok()) {
        transform.translation = transform
            .translation
            .lerp(spot.clamp_length_max(20.0).with_y(transform.translation.y), 0.2);
    }
}

fn read_keys(
    keys: Res<ButtonInput<KeyCode>>,
    mut wind: Single<&mut Wind>,
    mut probe: Single<&mut WindProbe>,
) {
    for (key, factor) in [(KeyCode::ArrowUp, 1.4), (KeyCode::ArrowDown, 1.0 / 1.4)] {
        if keys.just_pressed(key) {
            wind.velocity = (wind.velocity * factor).clamp_length(0.1, 35.0);
        }
    }
    if keys.just_pressed(KeyCode::KeyG) {
        **probe = match (probe.streamlines, probe.arrows) {
            (1.., _) => WindProbe::arrows(FIELD.with_y(0.0), 900),
            (0, 1..) => WindProbe::arrows(FIELD, 0),
            (0, 0) => WindProbe::streamlines(FIELD, 220),
        };
    }
}
