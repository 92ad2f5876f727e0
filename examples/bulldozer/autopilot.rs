//! Takes a machine through a round of legs, again and again.

use bevy::prelude::*;
use bevy_loam::terrain::SoilResistance;
use bevy_rapier3d::prelude::Velocity;

use super::machine::{Kind, Levers, Machine};

/// A dozer eases its blade up when it is pushed back harder than this, in newtons, or its tracks slip.
const FULL_DRAFT: f32 = 24_000.0;

/// No machine can push this hard, so it gives up.
const STALLING_DRAFT: f32 = 50_000.0;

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
    mut machines: Query<(&mut Autopilot, &mut Levers, &Machine, &Transform, &Velocity)>,
    tools: Query<&SoilResistance>,
    time: Res<Time>,
) {
    let seconds = time.delta_secs();
    for (mut pilot, mut levers, machine, place, velocity) in
        machines.iter_mut().filter(|it| it.0.is_on)
    {
        let leg = pilot.legs[pilot.current];
        let (heading, way) =
            (place.forward().xz() * leg.speed.signum(), leg.to - place.translation.xz());
        let off = if leg.speed == 0.0 { 0.0 } else { way.angle_to(heading) };
        let (speed, turn) = match machine.kind {
            Kind::Dozer => (leg.speed * (1.5 - 2.0 * off.abs()).clamp(0.3, 1.0), 2.0 * off),
            Kind::Loader => (leg.speed, 3.0 * off * leg.speed.signum()),
        };
        levers.speed += (speed - levers.speed).clamp(-1.5 * seconds, 1.5 * seconds);
        let turn = turn.clamp(-1.0, 1.0) * (way.length() - 0.3).clamp(0.0, 1.0);
        levers.turn += (turn - levers.turn).clamp(-2.0 * seconds, 2.0 * seconds);

        let draft = tools.get(machine.tool).map_or(0.0, |it| it.force().xz().length());
        let slip = 1.0 - velocity.linear.length() / levers.speed.max(0.1);
        let is_dozing = machine.kind == Kind::Dozer && levers.speed > 0.5;
        let strain = if is_dozing {
            (draft / FULL_DRAFT - 1.0).max(2.0 * slip - 0.7).min(1.0)
        } else {
            -1.0
        };
        pilot.easing = (pilot.easing + 0.4 * strain * seconds).clamp(0.0, 0.5);
        levers.tool = leg.tool + Vec2::X * pilot.easing;

        pilot.elapsed += seconds;
        let has_arrived = leg.speed != 0.0 && way.length() < 1.0 && way.dot(heading) < 0.25;
        if has_arrived || leg.speed > 0.0 && draft > STALLING_DRAFT || pilot.elapsed > leg.patience
        {
            (pilot.current, pilot.elapsed) = ((pilot.current + 1) % pilot.legs.len(), 0.0);
        }
    }
}
