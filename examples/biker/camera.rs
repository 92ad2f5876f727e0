//! A camera that follows the player's bike.

use bevy::{camera::Exposure, prelude::*};
use bevy_loam::prelude::*;
use bevy_rapier3d::prelude::*;

use super::{models::figure::Figure, race::Racer};

/// Where the camera is and what it looks at, with the bike at the origin and heading along −z.
const VIEWS: [(Vec3, Vec3); 5] = [
    // Chase.
    (Vec3::new(-1.5, 1.75, 4.3), Vec3::new(0.9, 0.6, -2.0)),
    // At the rear wheel.
    (Vec3::new(-1.3, 0.95, 2.9), Vec3::new(0.2, 0.45, 0.4)),
    // Looking back along the tracks.
    (Vec3::new(-2.4, 2.2, -3.2), Vec3::new(0.2, 0.5, 1.0)),
    // From the air.
    (Vec3::new(-5.0, 7.0, 13.0), Vec3::new(4.0, 0.0, -10.0)),
    // From ahead, into the sun.
    (Vec3::new(-2.2, 0.92, -3.1), Vec3::new(0.55, 0.88, 1.0)),
];

#[derive(Resource)]
pub struct View(pub usize);

/// The heading and the height that the camera has got to. With none, it jumps to the bike's.
#[derive(Resource, Default)]
pub struct Smoothed(Option<(Vec2, f32)>);

pub fn jump(_: On<WorldLoaded>, mut smoothed: ResMut<Smoothed>) {
    smoothed.0 = None;
}

pub fn spawn(mut commands: Commands) {
    let lens = PerspectiveProjection { fov: 0.74, ..default() };
    commands.spawn((
        Camera3d::default(),
        Projection::from(lens),
        Exposure { ev100: 12.05 },
        Microphone::stereo().with_volume_db(6.0),
        // The wind in your ears.
        SoundEmitter::ambient(Prototype::air(0.1)),
        Transform::from_xyz(0.0, 8.0, 0.0),
    ));
}

pub fn follow(
    mut camera: Single<&mut Transform, With<Camera3d>>,
    racers: Query<(&Racer, &Figure, &Velocity)>,
    limbs: Query<&Transform, Without<Camera3d>>,
    terrain: TerrainQuery,
    (mut view, keys, time): (ResMut<View>, Res<ButtonInput<KeyCode>>, Res<Time>),
    mut smoothed: ResMut<Smoothed>,
) {
    view.0 = (view.0 % VIEWS.len() + usize::from(keys.just_pressed(KeyCode::KeyC))) % VIEWS.len();
    // Following the rider rather than the bike keeps them in the picture when the two part.
    let Some((_, figure, velocity)) = racers.iter().find(|it| *it.0 == Racer::PLAYER) else {
        return;
    };
    let Ok(&Transform { translation: rider, .. }) = limbs.get(figure.limbs[0]) else { return };
    let ground = |at: Vec3| terrain.height_at(at.xz()).unwrap_or_default();

    let (travel, level) = (velocity.linear.xz(), ground(rider).max(rider.y - 1.05));
    let (heading, height) = smoothed.0.get_or_insert((travel.normalize_or(Vec2::Y), level));
    *heading = (*heading + travel * 0.5 * time.delta_secs()).normalize_or(Vec2::Y);
    height.smooth_nudge(&level, 8.0, time.delta_secs());

    let rig = Transform::from_translation(rider.with_y(*height))
        .looking_to(vec3(heading.x, 0.0, heading.y), Vec3::Y);
    let (eye, target) = (rig * VIEWS[view.0].0, rig * VIEWS[view.0].1);
    // It lifts over a rival who would ride through it.
    let rivals = racers
        .iter()
        .filter(|it| *it.0 != Racer::PLAYER)
        .filter_map(|it| limbs.get(it.1.limbs[0]).ok());
    let nearest = rivals.map(|it| it.translation.xz().distance(eye.xz())).fold(f32::MAX, f32::min);
    let clearance = 0.5 + 1.9 * SmoothStepCurve.sample_clamped((2.0 - nearest) / 1.2);
    **camera = Transform::from_translation(eye.with_y(eye.y.max(ground(eye) + clearance)))
        .looking_at(target, Vec3::Y);
}
