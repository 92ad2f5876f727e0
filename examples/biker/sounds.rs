//! What the bikes sound like. Tyres and landings need nothing here: the ground is heard by itself.

use std::f32::consts::TAU;

use bevy::prelude::*;
use bevy_loam::{
    prelude::*,
    sound::{Drive, Generator, SAMPLE_RATE, SoundOutline},
};
use bevy_rapier3d::prelude::*;

use super::{
    bike::{Bike, WHEEL_RADIUS},
    models::figure::Figure,
    rider::{Controls, Rider},
};

pub fn plugin(app: &mut App) {
    app.add_systems(Update, (fit, rev).chain().after(super::rider::fall_off));
}

fn fit(mut commands: Commands, bikes: Query<(Entity, &Bike, &Figure), Added<Bike>>) {
    let tube = |radius, length, wall| {
        let body = SoundBody::shell(wall).with_outline(SoundOutline::Cylinder { radius, length });
        (SoundMaterial::steel(), body.with_volume_db(-12.0))
    };
    for (frame, bike, figure) in &bikes {
        commands
            .entity(frame)
            .insert((tube(0.12, 0.4, 0.002), SoundEmitter::new(Prototype::air(0.7))));
        commands.entity(bike.fork).insert(tube(0.02, 0.75, 0.003));
        commands.entity(bike.swingarm).insert(tube(0.025, 0.55, 0.003));
        commands.entity(bike.wheels[1]).insert(SoundEmitter::new(Prototype::generator(motor)));
        let helmet =
            SoundBody::shell(0.006).with_outline(SoundOutline::Ball(0.13)).with_volume_db(-12.0);
        commands.entity(figure.limbs[0]).insert((SoundMaterial::plastic(), helmet));
    }
}

/// An electric motor's whine. Its control is the rear tyre's speed, in m/s.
fn motor() -> impl Generator {
    let (mut phase, mut speed) = (0.0_f32, 0.0);
    move |samples: &mut [f32], drive: Drive| {
        for sample in samples {
            speed += (drive.control - speed) / (0.06 * SAMPLE_RATE as f32);
            phase = (phase + 16.0 * speed / SAMPLE_RATE as f32).fract();
            let partial = |order: f32| ops::sin(TAU * order * phase);
            *sample = 0.006 * speed * (partial(1.0) + 0.5 * partial(3.0) + 0.3 * partial(8.0));
        }
    }
}

fn rev(
    bikes: Query<(&Bike, &Controls, Has<Rider>)>,
    mut wheels: Query<(&Velocity, &mut SoundEmitter)>,
) {
    for (bike, controls, is_ridden) in &bikes {
        if let Ok((velocity, mut motor)) = wheels.get_mut(bike.wheels[1]) {
            motor.control = velocity.angular.length() * WHEEL_RADIUS;
            motor.volume_db =
                if is_ridden { 9.0 * (controls.throttle.max(0.0) - 1.0) } else { -20.0 };
        }
    }
}
