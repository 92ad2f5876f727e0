//! Figures 4 and 6 of Takala and Hahn 1992. An ambulance passes a listener at 100 km/h. Then it comes
//! back and stands, while a sign turns and echoes it, and a bus hides first the one and then the other.
//!
//! You hear what the figure by the road hears. The lines are the paths that the sound takes.

#[path = "../harness/mod.rs"]
mod harness;
#[path = "../models/mod.rs"]
#[expect(dead_code, reason = "the other examples use the rest")]
mod models;
mod roadside;
mod vehicles;

use std::f32::consts::PI;

use bevy::prelude::*;
use bevy_loam::{prelude::*, sound::SoundGizmos};
use bevy_rapier3d::prelude::*;
use models::kit::Workshop;

const CONTROLS: &[(&str, &str)] =
    &[("B", "Bees"), ("G", "Show or hide the paths"), ("C", "Camera")];
const SPEED: f32 = 100.0 / 3.6;
const SECONDS_A_ROUND: f32 = 42.0;
const SIREN_DB: f32 = 22.0;
const LISTENER: Vec3 = Vec3::new(0.0, 1.7, 11.0);
const VIEWS: [(Vec3, Vec3); 2] = [
    (Vec3::new(1.5, 4.6, 20.0), Vec3::new(1.5, 2.2, 0.0)),
    (Vec3::new(0.0, 30.0, 24.0), Vec3::new(0.0, 0.0, 0.0)),
];

/// Where a thing is, at a time within the round.
#[derive(Component)]
struct Timetable(fn(f32) -> Transform);

#[derive(Component)]
struct Bee(f32);

fn main() -> AppExit {
    harness::app("ambulance", CONTROLS)
        .add_systems(Startup, (setup, roadside::build))
        .add_systems(
            Update,
            (keep_time, fade_far_off.after(keep_time), fly, read_keys, vehicles::flash),
        )
        .run()
}

fn setup(mut commands: Commands, mut workshop: Workshop, mut gizmos: ResMut<GizmoConfigStore>) {
    commands.spawn((Microphone::stereo(), Transform::from_translation(LISTENER)));
    roadside::stand_at(&mut commands, &mut workshop, LISTENER);

    let horn = SoundPattern::new(3.0, 1.0);
    let siren = SoundEmitter::new(Prototype::siren()).with_volume_db(SIREN_DB).with_pattern(horn);
    let ambulance = vehicles::ambulance(&mut commands, &mut workshop);
    commands.entity(ambulance).insert((
        Timetable(ambulance_at),
        SoundEmitter::new(Prototype::air(5.0)).with_volume_db(-9.0),
    ));
    commands.spawn((ChildOf(ambulance), siren, Transform::from_xyz(0.0, 2.3, -1.2)));

    let bus = vehicles::bus(&mut commands, &mut workshop);
    commands.entity(bus).insert((
        Timetable(bus_at),
        RigidBody::KinematicPositionBased,
        IgnoresTerrain,
    ));
    commands.spawn((
        ChildOf(bus),
        Collider::cuboid(1.25, 2.15, 5.5),
        Transform::from_xyz(0.0, 2.15, 0.0),
    ));

    let sign = roadside::sign(&mut commands, &mut workshop);
    commands.entity(sign).insert((Timetable(sign_at), Reflector::new(roadside::SIGN_SIZE)));

    commands.spawn(Camera3d::default());
    commands.spawn((
        DirectionalLight::default(),
        Transform::default().looking_to(vec3(-0.85, -0.36, -0.4), Vec3::Y),
    ));
    let (paths, _) = gizmos.config_mut::<SoundGizmos>();
    (paths.enabled, paths.line.width, paths.depth_bias) = (true, 4.0, -1.0);
}

/// It passes, and comes again from the same side to stand from 17 s to 34 s.
fn ambulance_at(time: f32) -> Transform {
    let x = match time {
        ..10.0 => SPEED * (time - 5.68),
        ..17.0 => 4.0 - 3.0 * (17.0 - time).powi(2),
        ..34.0 => 4.0,
        _ => 4.0 + 3.5 * (time - 34.0).powi(2),
    };
    Transform::from_xyz(x, 0.0, -2.0).looking_to(Vec3::X, Vec3::Y)
}

fn bus_at(time: f32) -> Transform {
    Transform::from_xyz(3.2 * (25.0 - time), 0.0, 2.2).looking_to(Vec3::NEG_X, Vec3::Y)
}

/// Both faces echo, so it mirrors the standing ambulance every seven seconds.
fn sign_at(time: f32) -> Transform {
    let turn = Quat::from_rotation_y(0.78 + PI * (time - 20.0) / 7.0);
    Transform::from_translation(roadside::SIGN).with_rotation(turn)
}

fn keep_time(mut things: Query<(&Timetable, &mut Transform)>, time: Res<Time>) {
    for (timetable, mut transform) in &mut things {
        *transform = timetable.0(time.elapsed_secs() % SECONDS_A_ROUND);
    }
}

/// The ambulance leaps from one end of the road to the other, where it should not be heard to.
fn fade_far_off(mut siren: Single<&mut SoundEmitter, With<ChildOf>>, time: Res<Time>) {
    let time = time.elapsed_secs() % SECONDS_A_ROUND;
    let to_leap =
        [0.0, 10.0, SECONDS_A_ROUND].map(|it| (time - it).abs()).into_iter().fold(2.0, f32::min);
    siren.volume_db = SIREN_DB + 20.0 * ops::log10((to_leap - 0.5).max(0.0) / 1.5);
}

fn fly(mut bees: Query<(&Bee, &mut Transform)>, time: Res<Time>) {
    for (&Bee(own), mut transform) in &mut bees {
        let wander = |pace: f32| ops::sin((pace + 0.13 * own) * time.elapsed_secs() + 2.0 * own);
        transform.translation = LISTENER
            + vec3(1.6 * wander(1.1) + 0.2 * wander(5.0), 0.5 * wander(1.9), 1.6 * wander(0.7));
    }
}

fn read_keys(
    (mut commands, mut workshop): (Commands, Workshop),
    (keys, mut options): (Res<ButtonInput<KeyCode>>, ResMut<harness::Options>),
    mut camera: Single<&mut Transform, With<Camera3d>>,
    mut gizmos: ResMut<GizmoConfigStore>,
    bees: Query<Entity, With<Bee>>,
) {
    options.view =
        (options.view % VIEWS.len() + usize::from(keys.just_pressed(KeyCode::KeyC))) % VIEWS.len();
    let (eye, target) = VIEWS[options.view];
    **camera = Transform::from_translation(eye).looking_at(target, Vec3::Y);
    gizmos.config_mut::<SoundGizmos>().0.enabled ^= keys.just_pressed(KeyCode::KeyG);
    if keys.just_pressed(KeyCode::KeyB) {
        bees.iter().for_each(|it| commands.entity(it).despawn());
        for own in (0..5_u8).filter(|_| bees.is_empty()) {
            let look = models::kit::Kit::default().blob(
                Vec3::ZERO,
                Vec3::splat(0.04),
                0.0,
                Color::srgb(0.3, 0.2, 0.0),
            );
            commands.spawn((
                Bee(own.into()),
                SoundEmitter::new(Prototype::bee()),
                workshop.finish(look, 0.6),
            ));
        }
    }
}
