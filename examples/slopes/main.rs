//! The same heap and the same trench in dry sand, sandy loam and loam, from left to right.

#[path = "../harness/mod.rs"]
mod harness;
#[path = "../models/kit.rs"]
mod kit;
#[path = "../models/orbit.rs"]
mod orbit;

use bevy::prelude::*;
use bevy_egui::input::EguiWantsInput;
use bevy_loam::{editor::EditorPanel, prelude::*};
use bevy_rapier3d::prelude::*;
use kit::{Kit, Workshop};

const CONTROLS: &[(&str, &str)] = &[
    ("Drag, scroll", "Look around"),
    ("Right click", "Blast a crater"),
    ("Space", "Pour and dig again"),
    ("M", "Soak the ground, or dry it"),
    ("C", "Camera"),
    ("E", "Editor"),
];
const LANES: [f32; 3] = [-6.0, 0.0, 6.0];
const VIEWS: &[[Vec3; 2]] = &[
    [vec3(0.0, 6.6, 15.2), vec3(0.0, -0.9, 1.0)],
    [vec3(-4.5, 3.0, 9.0), vec3(-6.0, -0.3, 0.5)],
    [vec3(1.5, 3.0, 9.0), vec3(0.0, -0.3, 0.5)],
    [vec3(7.0, 3.0, 9.0), vec3(6.0, -0.3, 0.5)],
];
/// The pouring and the digging take this many seconds.
const WORKING_TIME: f32 = 3.0;
const HEAP_VOLUME: f32 = 3.0;
const TRENCH_DEPTH: f32 = 1.5;

/// Seconds of work that are left.
#[derive(Resource)]
struct Work(f32);

fn main() -> AppExit {
    let mut app = harness::app("slopes", CONTROLS);
    harness::editor(&mut app, EditorPanel::Terrain);
    app.insert_resource(Work(WORKING_TIME))
        .add_plugins(orbit::plugin(VIEWS))
        .add_systems(Startup, setup)
        .add_systems(
            Update,
            (work, (keys, blast).run_if(resource_exists::<EguiWantsInput>)).chain(),
        )
        .run()
}

fn setup(mut commands: Commands, mut workshop: Workshop) {
    let soils = [Soil::dry_sand(), Soil::sandy_loam(), Soil::loam()];
    let lanes = SoilMap::from_fn(soils, |at| usize::from(at.x > -3.0) + usize::from(at.x > 3.0));
    commands.spawn((Terrain::flat(Vec2::splat(110.0)).with_cell_size(0.025), lanes));
    commands.spawn((
        DirectionalLight::default(),
        Transform::default().looking_to(vec3(0.8, -0.42, -0.42), Vec3::Y),
    ));
    // A drum at the edge of each trench goes down with the ground that gives way.
    let drum =
        Kit::default().with(Cylinder::new(0.28, 0.86), default(), Color::srgb(0.1, 0.28, 0.55));
    let hoop = |kit: Kit, y| {
        kit.with(
            Torus::new(0.265, 0.3),
            Transform::from_xyz(0.0, y, 0.0),
            Color::srgb(0.08, 0.22, 0.45),
        )
    };
    let drum = workshop.finish([-0.42, -0.15, 0.15, 0.42].into_iter().fold(drum, hoop), 0.4);
    for x in LANES {
        let body = (
            RigidBody::Dynamic,
            Collider::cylinder(0.43, 0.28),
            ColliderMassProperties::Mass(120.0),
        );
        commands.spawn((body, drum.clone(), Transform::from_xyz(x + 1.15, 0.43, 2.2)));
    }
}

fn work(mut terrain: TerrainEditor, mut left: ResMut<Work>, time: Res<Time>) -> Result {
    let share = left.0.min(time.delta_secs()) / WORKING_TIME;
    for x in LANES.into_iter().filter(|_| share > 0.0) {
        terrain.pile(Plot::disc(vec2(x, -2.2), 0.35), HEAP_VOLUME * share)?;
        terrain.dig(Plot::strip(vec2(x, 1.6), vec2(x, 4.6), 1.5), TRENCH_DEPTH * share)?;
    }
    left.0 -= share * WORKING_TIME;
    Ok(())
}

fn keys(keys: Res<ButtonInput<KeyCode>>, mut left: ResMut<Work>, mut map: Single<&mut SoilMap>) {
    if keys.just_pressed(KeyCode::Space) {
        left.0 = WORKING_TIME;
    } else if keys.just_pressed(KeyCode::KeyM) {
        map.soils.iter_mut().for_each(|it| it.slip.moisture = 1.0 - it.slip.moisture);
    }
}

fn blast(
    mut terrain: ParamSet<(TerrainQuery, TerrainEditor)>,
    (window, camera): (Single<&Window>, Single<(&Camera, &GlobalTransform)>),
    buttons: Res<ButtonInput<MouseButton>>,
) -> Result {
    let cursor = window.cursor_position().filter(|_| buttons.just_pressed(MouseButton::Right));
    let ray = cursor.and_then(|it| camera.0.viewport_to_world(camera.1, it).ok());
    if let Some(hit) = ray.and_then(|it| terrain.p0().cast_ray(it, 200.0)) {
        terrain.p1().crater(Plot::disc(hit.point.xz(), 1.1), 0.6)?;
    }
    Ok(())
}
