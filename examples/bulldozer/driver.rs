//! The keyboard and the camera.

use bevy::{camera::ShadowLodOrigin, prelude::*};
use bevy_egui::input::EguiWantsInput;

use super::{
    autopilot::Autopilot,
    harness::Options,
    machine::{self, Kind, Levers, Machine},
    site::Fleet,
};

/// Where the camera stands and what it looks at: in the world, and then from each machine.
const VIEWS: [[Vec3; 2]; 4] = [
    [vec3(-8.0, 5.2, -14.5), vec3(2.4, 0.6, -1.5)],
    [vec3(4.3, 2.5, -6.4), vec3(0.0, 0.7, -1.2)],
    [vec3(-3.2, 3.2, 7.0), vec3(-0.4, 0.3, 0.5)],
    [vec3(-6.6, 4.4, -5.6), vec3(0.0, 1.7, -2.0)],
];

pub fn plugin(app: &mut App) {
    let lens = Projection::from(PerspectiveProjection { fov: 0.68, ..default() });
    app.world_mut().spawn((Camera3d::default(), ShadowLodOrigin, lens));
    app.add_systems(
        Update,
        (drive.run_if(resource_exists::<EguiWantsInput>), follow).chain().after(machine::obey),
    );
}

/// From the view of the whole site, the keys drive the first machine.
fn drive(
    mut machines: Query<(&mut Levers, &mut Autopilot, &Machine, &Transform)>,
    (keys, egui): (Res<ButtonInput<KeyCode>>, Res<EguiWantsInput>),
    (fleet, mut options, time): (Res<Fleet>, ResMut<Options>, Res<Time>),
) {
    let Ok((mut levers, mut pilot, machine, place)) =
        machines.get_mut(fleet.0[(options.view % VIEWS.len()).saturating_sub(1)])
    else {
        return;
    };
    let pressed = |key| keys.just_pressed(key) && !egui.wants_keyboard_input();
    let axis = |more, less| {
        (f32::from(keys.pressed(more)) - f32::from(keys.pressed(less)))
            * f32::from(!egui.wants_keyboard_input())
    };
    let (wheels, tool) = (
        vec2(axis(KeyCode::KeyW, KeyCode::KeyS), axis(KeyCode::KeyA, KeyCode::KeyD)),
        vec2(axis(KeyCode::KeyR, KeyCode::KeyF), axis(KeyCode::KeyT, KeyCode::KeyG)),
    );
    options.view += usize::from(pressed(KeyCode::KeyC));
    pilot.is_on = (pilot.is_on != pressed(KeyCode::KeyP) || pressed(KeyCode::KeyC))
        && wheels == Vec2::ZERO
        && tool == Vec2::ZERO;
    if !pilot.is_on {
        let (seconds, ground) = (time.delta_secs(), vec2(place.translation.y, 0.0));
        let (rate, most) = if machine.kind == Kind::Dozer {
            (0.25, vec2(0.9, 0.45))
        } else {
            (0.8, vec2(3.0, 0.9))
        };
        levers.speed += (1.6 * wheels.x - levers.speed).clamp(-2.5 * seconds, 2.5 * seconds);
        levers.turn += (wheels.y - levers.turn).clamp(-3.0 * seconds, 3.0 * seconds);
        levers.tool =
            (levers.tool + tool * rate * seconds).clamp(ground - vec2(0.35, most.y), ground + most);
    }
}

fn follow(
    mut camera: Single<&mut Transform, (With<Camera3d>, Without<Machine>)>,
    machines: Query<&Transform, With<Machine>>,
    (fleet, options, time): (Res<Fleet>, Res<Options>, Res<Time>),
) {
    let view = options.view % VIEWS.len();
    let machine = view
        .checked_sub(1)
        .and_then(|it| machines.get(fleet.0[it]).ok())
        .copied()
        .unwrap_or_default();
    let heading = Quat::from_rotation_y(machine.rotation.to_euler(EulerRot::YXZ).0);
    let [eye, target] = VIEWS[view].map(|it| machine.translation + heading * it);
    let share = if camera.translation == Vec3::ZERO {
        1.0
    } else {
        1.0 - ops::exp(-3.0 * time.delta_secs())
    };
    **camera = Transform::from_translation(camera.translation.lerp(eye, share))
        .looking_at(target, Vec3::Y);
}
