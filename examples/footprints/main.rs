//! A runner crosses snow, mud and sand, then trips.
//!
//! The shoes are animated meshes with an `Imprinter` and no physics. After the trip, the runner is a
//! Rapier rag doll.

mod gait;
#[path = "../harness/mod.rs"]
mod harness;
#[path = "../models/mod.rs"]
mod models;

use bevy::prelude::*;
use bevy_loam::prelude::*;
use bevy_rapier3d::prelude::*;
use models::{
    figure::Figure,
    kit::{Kit, Workshop},
};

/// The runner heads along −z, from the snow to the branch.
const START: f32 = 4.4;
const BORDERS: [f32; 2] = [1.3, -1.5];
const BRANCH: f32 = -4.0;
const SECONDS_A_RUN: f32 = 9.0;

/// Where the camera is and what it looks at: behind the runner, then over each soil and the fall.
const VIEWS: [(Vec3, Vec3); 5] = [
    (Vec3::new(1.3, 1.6, 5.2), Vec3::new(-0.2, 0.0, 1.0)),
    (Vec3::new(0.9, 0.95, 2.8), Vec3::new(0.0, 0.0, 2.6)),
    (Vec3::new(0.9, 0.95, 0.2), Vec3::new(0.0, 0.0, 0.0)),
    (Vec3::new(0.9, 0.95, -2.5), Vec3::new(0.0, 0.0, -2.7)),
    (Vec3::new(1.9, 1.7, -7.4), Vec3::new(0.0, 0.0, -4.2)),
];

/// When this run began, and how far to the side of the last.
#[derive(Component)]
struct Run {
    started: f32,
    lane: f32,
    tripped: bool,
}

fn main() -> AppExit {
    harness::app("footprints", &[("Space", "Run again"), ("C", "Camera")])
        .add_systems(Startup, setup)
        .add_systems(Update, (start_run, run, choose_view).chain())
        .run()
}

fn setup(mut commands: Commands, mut workshop: Workshop, options: Res<harness::Options>) {
    let soil_at = |at: Vec2| {
        let wavy = at.y + 0.3 * ops::sin(1.3 * at.x) + 0.8 * ops::sin(0.31 * at.x);
        BORDERS.iter().filter(|border| wavy < **border).count()
    };
    commands.spawn((
        Terrain::from_fn(Vec2::splat(200.0), land).with_seed(options.seed.into()),
        SoilMap::from_fn([Soil::snow(), Soil::mud(), Soil::sand()], soil_at).with_blend_width(0.8),
    ));
    let (bark, knot) = (Color::srgb(0.4, 0.33, 0.27), |index: i8| {
        let along = f32::from(index);
        vec3(
            0.3 * along,
            0.035 + 0.015 * ops::sin(2.1 * along),
            BRANCH + 0.06 * ops::sin(1.3 * along),
        )
    });
    let twigs = Kit::default().rod(knot(2), knot(3) + vec3(0.1, 0.2, 0.25), 0.016, bark).rod(
        knot(-2),
        knot(-1) + vec3(0.0, 0.03, -0.3),
        0.02,
        bark,
    );
    let branch = (-4..5).fold(twigs, |kit, it| {
        kit.rod(knot(it), knot(it + 1), 0.042 - 0.004 * f32::from(it), bark)
    });
    commands.spawn(workshop.finish(branch, 0.9));
    commands.spawn((Camera3d::default(), Microphone::stereo().with_volume_db(12.0)));
    commands.spawn((
        DirectionalLight::default(),
        Transform::default().looking_to(vec3(0.45, -0.42, 1.0), Vec3::Y),
    ));
}

/// Level where the runner goes, and rising away from the mud.
fn land(at: Vec2) -> f32 {
    let away = (at.y.abs() - 9.0).max(0.0) / 30.0;
    let swell = 1.2
        + ops::sin(0.11 * at.x + 0.13 * at.y) * ops::sin(0.17 * at.y)
        + 0.3 * ops::sin(0.29 * at.x);
    4.0 * away * away / (1.0 + away) * swell / 3.0
}

fn start_run(
    mut commands: Commands,
    mut workshop: Workshop,
    runner: Query<(Entity, &Run, &Figure)>,
    terrain: TerrainQuery,
    (keys, time): (Res<ButtonInput<KeyCode>>, Res<Time>),
) {
    let mut lane = 0.0;
    if let Ok((entity, run, figure)) = runner.single() {
        if time.elapsed_secs() < run.started + SECONDS_A_RUN && !keys.just_pressed(KeyCode::Space) {
            return;
        }
        figure.limbs.iter().chain([&entity]).for_each(|it| commands.entity(*it).despawn());
        lane = (run.lane + 1.1 + 0.85) % 2.2 - 1.1;
    }
    let stance = gait::stance(vec2(lane, START), 0.0, &terrain);
    let figure = Figure::spawn(&mut commands, &mut workshop, Color::srgb(0.9, 0.3, 0.08), &stance);
    for shoe in [figure.limbs[5], figure.limbs[10]] {
        commands.entity(shoe).insert(Imprinter::default());
    }
    commands.spawn((figure, Run { started: time.elapsed_secs(), lane, tripped: false }));
}

fn run(
    mut commands: Commands,
    mut runner: Single<(&mut Run, &Figure)>,
    mut limbs: Query<&mut Transform>,
    terrain: TerrainQuery,
    time: Res<Time>,
) {
    let (run, figure) = &mut *runner;
    if run.tripped {
        return;
    }
    let stance = gait::stance(vec2(run.lane, START), time.elapsed_secs() - run.started, &terrain);
    figure.pose(&stance, &mut limbs);
    run.tripped = stance.pelvis.translation.z < BRANCH - 0.1;
    if run.tripped {
        let tumble =
            Velocity { linear: vec3(0.0, 0.4, -gait::SPEED), angular: vec3(-3.2, 0.3, 0.0) };
        figure.go_limp(
            &mut commands,
            &stance,
            tumble,
            CollisionGroups::new(Group::GROUP_1, !Group::GROUP_1),
        );
    }
}

fn choose_view(
    mut camera: Single<&mut Transform, With<Camera3d>>,
    mut options: ResMut<harness::Options>,
    keys: Res<ButtonInput<KeyCode>>,
) {
    options.view =
        (options.view % VIEWS.len() + usize::from(keys.just_pressed(KeyCode::KeyC))) % VIEWS.len();
    let (eye, target) = VIEWS[options.view];
    **camera = Transform::from_translation(eye).looking_at(target, Vec3::Y);
}
