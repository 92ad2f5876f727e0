//! A camera that circles a point: drag to turn it, scroll to come closer, and C for the next view.

use bevy::{
    camera::ShadowLodOrigin,
    input::mouse::{AccumulatedMouseMotion, AccumulatedMouseScroll},
    prelude::*,
};
use bevy_egui::input::EguiWantsInput;

use crate::harness::Options;

/// Where the camera stands and what it looks at, for each view.
#[derive(Resource)]
struct Views(&'static [[Vec3; 2]]);

pub fn plugin(views: &'static [[Vec3; 2]]) -> impl Plugin {
    move |app: &mut App| {
        app.insert_resource(Views(views)).add_systems(Startup, spawn).add_systems(Update, steer);
    }
}

fn standpoint(views: &Views, index: usize) -> (Transform, Vec3) {
    let [eye, target] = views.0[index % views.0.len()];
    (Transform::from_translation(eye).looking_at(target, Vec3::Y), target)
}

fn spawn(mut commands: Commands, views: Res<Views>, options: Res<Options>) {
    let lens = PerspectiveProjection { fov: 0.68, near: 0.03, ..default() };
    commands.spawn((
        Camera3d::default(),
        ShadowLodOrigin,
        Projection::from(lens),
        standpoint(&views, options.view).0,
    ));
}

fn steer(
    mut camera: Single<&mut Transform, With<Camera3d>>,
    (views, mut options): (Res<Views>, ResMut<Options>),
    (keys, buttons): (Res<ButtonInput<KeyCode>>, Res<ButtonInput<MouseButton>>),
    (motion, scroll): (Res<AccumulatedMouseMotion>, Res<AccumulatedMouseScroll>),
    egui: Option<Res<EguiWantsInput>>,
) {
    let Some(egui) = egui else { return };
    if keys.just_pressed(KeyCode::KeyC) && !egui.wants_keyboard_input() {
        options.view += 1;
        **camera = standpoint(&views, options.view).0;
    }
    let drag = if buttons.pressed(MouseButton::Left) { -0.005 * motion.delta } else { Vec2::ZERO };
    if !egui.wants_any_pointer_input() && (drag != Vec2::ZERO || scroll.delta.y != 0.0) {
        let target = standpoint(&views, options.view).1;
        let (yaw, pitch, _) = camera.rotation.to_euler(EulerRot::YXZ);
        let distance =
            camera.translation.distance(target) * (1.0 - 0.1 * scroll.delta.y.clamp(-1.0, 1.0));
        camera.rotation =
            Quat::from_euler(EulerRot::YXZ, yaw + drag.x, (pitch + drag.y).clamp(-1.5, 0.5), 0.0);
        camera.translation = (target + camera.back() * distance).max(vec3(f32::MIN, 0.1, f32::MIN));
    }
}
