//! Takes a machine through a round of legs, again and again.

use bevy::prelude::*;
use bevy_loam::terrain::SoilResistance;

use super::machine::{Kind, Levers, Machine};

/// A dozer eases its blade up when it is pushed back harder than this, in newtons.
const FULL_DRAFT: f32 = 19_000.0;

#[derive(Clone, Copy)]
pub struct Leg {
    pub to: Vec2,
    /// Negative to back up, and zero to stand.
    pub speed: f32,
    /// See [`Levers::tool`].
    pub tool: Vec2,
    /// Seconds after which it goes on to the next, wherever it is.
    pub patience: f32,
}

#[derive(Component)]
pub struct Autopilot {
    pub is_on: bool,
    legs: Vec<Leg>,
    current: usize,
    elapsed: f32,
    easing: f32,
}

impl Autopilot {
    pub fn new(legs: impl IntoIterator<Item = Leg>) -> Self {
        Self { is_on: true, legs: Vec::from_iter(legs), current: 0, elapsed: 0.0, easing: 0.0 }
    }
}

pub fn steer(
    mut machines: Query<(&mut Autopilot, &mut Levers, &Machine, &Transform)>,
    tools: Query<&SoilResistance>,
    time: Res<Time>,
) {
    let seconds = time.delta_secs();
    for (mut pilot, mut levers, machine, place) in machines.iter_mut().filter(|it| it.0.is_on) {
        let leg = pilot.legs[pilot.current];
        let (heading, way) =
            (place.forward().xz() * leg.speed.signum(), leg.to - place.translation.xz());
        let off = if leg.speed == 0.0 { 0.0 } else { way.angle_to(heading) };
        let speed = leg.speed * (1.3 - 2.5 * off.abs()).clamp(0.0, 1.0);
        levers.speed += (speed - levers.speed).clamp(-1.5 * seconds, 1.5 * seconds);
        levers.turn = (3.0 * off).clamp(-0.9, 0.9) * (way.length() - 0.3).clamp(0.0, 1.0);

        let draft = tools.get(machine.tool).map_or(0.0, |it| it.force().xz().length());
        let strain =
            if machine.kind == Kind::Dozer { (draft / FULL_DRAFT - 1.0).min(1.0) } else { -1.0 };
        pilot.easing = (pilot.easing + 0.4 * strain * seconds).clamp(0.0, 0.5);
        levers.tool = leg.tool + Vec2::X * pilot.easing;

        pilot.elapsed += seconds;
        let has_arrived = leg.speed != 0.0 && way.length() < 1.0 && way.dot(heading) < 0.25;
        if has_arrived || pilot.elapsed > leg.patience {
            (pilot.current, pilot.elapsed) = ((pilot.current + 1) % pilot.legs.len(), 0.0);
        }
    }
}
