//! Rides round the loop, weaving a little and keeping clear of the others.

use bevy::prelude::*;
use bevy_loam::prelude::*;
use bevy_rapier3d::prelude::*;

use super::{
    bike::Bike,
    course::{Course, LOOP_RADIUS},
    race::{RaceClock, Racer},
    rider::Controls,
};

/// The rival on the outside comes off now and then.
const RECKLESS: Racer = Racer(4);
const FIRST_CRASH: f32 = 21.0;
const SECONDS_BETWEEN_CRASHES: f32 = 27.0;

#[derive(Component)]
pub struct Autopilot;

pub fn steer(
    mut riders: Query<(&Racer, &Transform, &Velocity, &mut Controls), With<Autopilot>>,
    bikes: Query<(&Racer, &Transform), With<Bike>>,
    terrain: TerrainQuery,
    (time, clock): (Res<Time>, Res<RaceClock>),
) {
    for (racer, transform, velocity, mut controls) in &mut riders {
        let (at, speed) = (transform.translation.xz(), velocity.linear.length());
        let heading = transform.forward().xz().normalize_or(Vec2::X);
        let character = racer.0 as f32 * 2.4;
        let mut lane = racer.lane() + 0.8 * ops::sin(0.7 * clock.0 + character);

        // The tighter the soil grips, the faster a bend can be taken.
        let friction =
            terrain.soil_at(at + heading * 6.0).map_or(0.5, |soil| soil.strength.friction_angle);
        let mut pace = 7.0 + 4.5 * friction + 0.5 * ops::sin(0.4 * clock.0 + character);
        // Rivals hold their places in the pack, so that there is always something to watch.
        if let Some((_, player)) = bikes.iter().find(|(other, _)| **other == Racer::PLAYER) {
            let lead = player.translation.xz().angle_to(at) * LOOP_RADIUS;
            pace += (0.4 * (racer.lead() - lead)).clamp(-2.0, 2.5);
        }

        // Sorted, because the order of a query may change and sums must not.
        for (_, other) in bikes.iter().sort::<&Racer>().filter(|(other, _)| *other != racer) {
            let (apart, outward) =
                (other.translation.xz() - at, other.translation.xz().length() - at.length());
            let ahead = apart.dot(heading);
            if (-2.0..7.0).contains(&ahead) && apart.length() < 7.0 && outward.abs() < 1.3 {
                lane -= outward.signum() * 2.0 * (1.3 - outward.abs());
                pace -= if (1.0..3.5).contains(&ahead) && outward.abs() < 0.7 { 2.0 } else { 0.0 };
            }
        }

        if *racer == RECKLESS {
            let laps = |seconds: f32| ((seconds - FIRST_CRASH) / SECONDS_BETWEEN_CRASHES).floor();
            controls.bail_out = laps(clock.0) > laps(clock.0 - time.delta_secs());
        }

        // Pure pursuit: follow the arc that reaches a point some way ahead.
        let aim = Course::lane_point(at.to_angle() + (4.0 + 0.55 * speed) / LOOP_RADIUS, lane) - at;
        let bearing = aim.angle_to(heading).clamp(-1.2, 1.2);
        controls.turn = 2.0 * ops::sin(bearing) / aim.length().min(12.0);
        controls.throttle = (0.3 + 0.3 * (pace - speed)).clamp(-0.5, 1.0);
    }
}
