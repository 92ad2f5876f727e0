//! Things of wood, steel, ceramic, glass, plastic and stone tumble down steps into the sand.
//!
//! There are no audio files. Each body has a `SoundMaterial`, and the camera has a `Microphone`.

#[path = "../harness/mod.rs"]
mod harness;
#[path = "../models/kit.rs"]
mod kit;
mod stairs;
mod things;

use bevy::prelude::*;
use bevy_loam::{editor::EditorPanel, prelude::*};
use bevy_rapier3d::prelude::*;
use kit::scatter;
use things::THINGS;

const CONTROLS: &[(&str, &str)] = &[
    ("1 to 6", "Throw wood, steel, ceramic, glass, plastic or stone"),
    ("Space", "Stop or start the stream"),
    ("E", "Sound editor"),
];
const SECONDS_BETWEEN_THROWS: f32 = 0.45;
const MOST_THINGS: usize = 36;

#[derive(Resource)]
struct Thrower {
    is_streaming: bool,
    next_at: f32,
    thrown: Vec<Entity>,
    count: u32,
}

fn main() -> AppExit {
    let mut app = harness::app("collisions", CONTROLS);
    harness::editor(&mut app, EditorPanel::Sound);
    app.insert_resource(Thrower { is_streaming: true, next_at: 0.0, thrown: Vec::new(), count: 0 })
        .add_systems(Startup, (setup, stairs::build))
        .add_systems(Update, throw)
        .run()
}

fn setup(mut commands: Commands) {
    commands.spawn((
        Camera3d::default(),
        Microphone::stereo(),
        Transform::from_xyz(3.3, 1.9, 6.1).looking_at(vec3(-0.35, 1.0, 0.2), Vec3::Y),
    ));
    commands.spawn((
        DirectionalLight::default(),
        Transform::default().looking_to(vec3(-0.9, -0.5, -0.16), Vec3::Y),
    ));
}

fn throw(
    mut commands: Commands,
    mut thrower: ResMut<Thrower>,
    (mut meshes, mut materials): (ResMut<Assets<Mesh>>, ResMut<Assets<StandardMaterial>>),
    (keys, time, options): (Res<ButtonInput<KeyCode>>, Res<Time>, Res<harness::Options>),
) {
    use KeyCode::*;
    thrower.is_streaming ^= keys.just_pressed(Space);
    let count = thrower.count as usize;
    let asked = [Digit1, Digit2, Digit3, Digit4, Digit5, Digit6]
        .iter()
        .position(|it| keys.just_pressed(*it));
    let is_due = thrower.is_streaming && time.elapsed_secs() > thrower.next_at;
    let Some(material) = asked.or(is_due.then_some(count % THINGS.len())) else { return };
    let thing = THINGS[material][(count / THINGS.len() + count) % 3]();

    let random = |salt: u32| scatter([options.seed, thrower.count, salt]);
    let spin = vec3(random(0), random(1), random(2));
    let place = Transform::from_translation(stairs::TOP + vec3(0.7 * random(3), 0.55, 0.0));
    let entity = commands.spawn((
        (Name::new(thing.name), thing.material.clone(), thing.body),
        (RigidBody::Dynamic, ColliderMassProperties::Mass(thing.mass()), thing.collider()),
        (Restitution::coefficient(0.55), Friction::coefficient(0.4)),
        Velocity {
            linear: vec3(0.3 * random(4), 0.3, 1.9 + 0.3 * random(5)),
            angular: 3.0 * spin + 4.0 * Vec3::X,
        },
        place.with_rotation(Quat::from_scaled_axis(0.5 * spin) * Quat::from_rotation_z(1.5)),
        (Mesh3d(meshes.add(thing.mesh())), MeshMaterial3d(materials.add(thing.look))),
    ));
    thrower.thrown.push(entity.id());
    if thrower.thrown.len() > MOST_THINGS {
        commands.entity(thrower.thrown.remove(0)).despawn();
    }
    thrower.count += 1;
    thrower.next_at = time.elapsed_secs() + SECONDS_BETWEEN_THROWS;
}
