//! Saves what the camera sees: one picture, or the frames of a film.

use std::path::PathBuf;

use bevy::{
    camera::RenderTarget,
    prelude::*,
    render::view::screenshot::{Screenshot, ScreenshotCaptured},
};

use super::{Options, report::announce};

/// Steps from one frame of a film to the next, which makes it 20 a second when headless.
const STEPS_A_FRAME: u32 = 3;

/// It is there from the first picture on.
#[derive(Resource, Default)]
pub struct Roll {
    steps: u32,
    saved: u32,
}

pub fn plugin(app: &mut App) {
    app.add_systems(PreUpdate, shoot.run_if(resource_exists::<Roll>));
}

/// Only the frames that are saved are drawn.
fn shoot(
    mut commands: Commands,
    (options, mut roll): (Res<Options>, ResMut<Roll>),
    mut camera: Single<(&mut Camera, &RenderTarget)>,
    mut time: ResMut<Time<Virtual>>,
) {
    let number = roll.steps / STEPS_A_FRAME;
    let is_due = roll.steps.is_multiple_of(STEPS_A_FRAME) && number < options.frames;
    (camera.0.is_active, camera.0.viewport) = (is_due, None);
    roll.steps += 1;
    if roll.steps <= (options.frames - 1) * STEPS_A_FRAME {
        time.unpause()
    } else {
        time.pause()
    }
    let Some(path) = options.screenshot.as_ref().filter(|_| is_due) else { return };
    let path: PathBuf = match options.frames {
        1 => path.clone(),
        _ => path.with_extension(format!("{number:03}.png")),
    };
    commands.spawn(Screenshot(camera.1.clone())).observe(
        move |shot: On<ScreenshotCaptured>,
              options: Res<Options>,
              mut roll: ResMut<Roll>,
              mut exit: MessageWriter<AppExit>| {
            let picture = shot.image.clone().try_into_dynamic().map_err(|it| it.to_string());
            let outcome = announce(
                &path,
                picture.and_then(|it| it.to_rgb8().save(&path).map_err(|it| it.to_string())),
            );
            roll.saved += 1;
            exit.write_batch(
                (roll.saved == options.frames || outcome.is_error()).then_some(outcome),
            );
        },
    );
}
