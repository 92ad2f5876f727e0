//! Puts the bikes on the course, and back on it after a fall.

use bevy::{color::palettes::tailwind, ecs::system::SystemParam, prelude::*};
use bevy_loam::prelude::*;
use bevy_rapier3d::prelude::*;

use super::{
    alien::{self, Bodies},
    autopilot::{self, Autopilot},
    bike::{self, Bike},
    bodywork,
    course::{self, Course, LOOP_RADIUS},
    models::{figure::Figure, kit::Workshop},
    rider::{self, Controls, Fallen, Rider},
};

const PAINTS: [Srgba; 8] = [
    tailwind::RED_600,
    tailwind::BLUE_600,
    tailwind::AMBER_400,
    tailwind::LIME_500,
    tailwind::ORANGE_500,
    tailwind::CYAN_500,
    tailwind::FUCHSIA_600,
    tailwind::EMERALD_600,
];
/// Each bike's lane, and its lead on the player, in metres.
const GRID: [(f32, f32); 8] = [
    (0.0, 0.0),
    (-2.0, -2.5),
    (0.8, 8.0),
    (-1.8, 4.5),
    (2.6, -8.0),
    (-3.2, -6.5),
    (-1.0, 13.0),
    (-0.4, -9.5),
];
const START_ANGLE: f32 = -0.8;
const START_SPEED: f32 = 7.0;
const SECONDS_ON_THE_GROUND: f32 = 4.0;

/// A bike's number. The player has zero.
#[derive(Component, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Racer(pub usize);

impl Racer {
    pub const PLAYER: Self = Self(0);

    #[allow(dead_code, reason = "only a race that is loaded needs it")]
    pub fn numbered(number: usize) -> Option<Self> {
        (number < GRID.len()).then_some(Self(number))
    }

    pub fn lane(self) -> f32 {
        GRID[self.0].0
    }

    pub fn lead(self) -> f32 {
        GRID[self.0].1
    }
}

/// Seconds since the start, which a save carries over.
#[derive(Resource, Default)]
pub struct RaceClock(pub f32);

pub fn plugin(app: &mut App) {
    app.init_resource::<RaceClock>()
        .add_plugins(alien::plugin)
        .add_systems(Startup, course::spawn)
        .add_systems(
            Update,
            (start, autopilot::steer, read_keys, rider::ride, rider::fall_off, remount).chain(),
        )
        .add_systems(
            PostUpdate,
            rider::hold_on.after(PhysicsSet::Writeback).before(TransformSystems::Propagate),
        );
}

#[derive(SystemParam)]
pub struct Pits<'w, 's> {
    pub commands: Commands<'w, 's>,
    bodies: Res<'w, Bodies>,
    workshop: Workshop<'w>,
    terrain: TerrainQuery<'w, 's>,
}

impl Pits<'_, '_> {
    /// Returns the frame and the rest of the bike.
    pub fn send_out(
        &mut self,
        racer: Racer,
        at: Vec2,
        speed: f32,
        on_autopilot: bool,
    ) -> Option<(Entity, Bike)> {
        let ground = |at: Vec2| Some(Vec3::new(at.x, self.terrain.height_at(at)?, at.y));
        let ahead = at.perp().normalize_or(Vec2::X);
        let (front, rear) = (ground(at + 0.7 * ahead)?, ground(at - 0.7 * ahead)?);
        let place =
            Transform::from_translation(front.midpoint(rear)).looking_to(front - rear, Vec3::Y);
        let paint = PAINTS[racer.0].into();
        let (frame, bike) = Bike::spawn(&mut self.commands, place, speed, bike::groups(racer.0));
        for (part, name) in bike.parts(frame).into_iter().zip([
            "frame",
            "fork",
            "swingarm",
            "front wheel",
            "rear wheel",
        ]) {
            self.commands.entity(part).insert(Name::new(format!("Bike {}: {name}", racer.0)));
        }
        bodywork::dress(&mut self.commands, &mut self.workshop, (frame, bike), paint);
        let figure =
            Figure::spawn_with(&mut self.commands, &rider::stance(place, speed), |entity, limb| {
                self.bodies.dress(entity, &mut self.workshop, limb, (racer.0, paint));
            });
        self.commands
            .entity(frame)
            .insert((racer, figure, Rider::default()))
            .insert_if(Autopilot, || on_autopilot);
        Some((frame, bike))
    }

    pub fn take_in(&mut self, frame: Entity, bike: &Bike, figure: &Figure) {
        bike.parts(frame)
            .iter()
            .chain(&figure.limbs)
            .for_each(|it| self.commands.entity(*it).despawn());
    }
}

/// The clock starts once the ground is ready.
fn start(
    mut pits: Pits,
    racers: Query<(), With<Racer>>,
    time: Res<Time>,
    mut clock: ResMut<RaceClock>,
) {
    clock.0 += time.delta_secs();
    if racers.is_empty() && time.delta_secs() > 0.0 {
        for (number, (lane, lead)) in GRID.into_iter().enumerate() {
            pits.send_out(
                Racer(number),
                Course::lane_point(START_ANGLE + lead / LOOP_RADIUS, lane),
                START_SPEED,
                true,
            );
        }
    }
}

type Entrant<'a> =
    (Entity, &'a Racer, &'a Bike, &'a Figure, &'a Transform, Option<&'a Fallen>, Has<Autopilot>);

fn remount(
    mut pits: Pits,
    racers: Query<Entrant>,
    keys: Res<ButtonInput<KeyCode>>,
    time: Res<Time>,
) {
    for (frame, &racer, bike, figure, transform, fallen, on_autopilot) in
        racers.iter().sort::<&Racer>()
    {
        let asked = racer == Racer::PLAYER && keys.just_pressed(KeyCode::KeyR);
        let rested = fallen.is_some_and(|it| time.elapsed_secs() > it.0 + SECONDS_ON_THE_GROUND);
        let at = transform.translation.xz();
        let lost = pits.terrain.terrain_at(at).is_none();
        if !(asked || rested || lost) {
            continue;
        }
        pits.take_in(frame, bike, figure);
        // Rivals rejoin from the side, out of the way of the pack.
        let at = if lost || racer != Racer::PLAYER {
            Course::lane_point(at.to_angle(), 5.5)
        } else {
            at
        };
        pits.send_out(racer, at, 3.0, on_autopilot);
    }
}

fn read_keys(
    mut commands: Commands,
    mut racers: Query<(Entity, &Racer, &Velocity, &mut Controls, Has<Autopilot>)>,
    keys: Res<ButtonInput<KeyCode>>,
) {
    use KeyCode::*;
    let axis = |plus: [KeyCode; 2], minus: [KeyCode; 2]| {
        f32::from(keys.any_pressed(plus)) - f32::from(keys.any_pressed(minus))
    };
    let throttle = axis([KeyW, ArrowUp], [KeyS, ArrowDown]);
    let turn = axis([KeyA, ArrowLeft], [KeyD, ArrowRight]);
    for (entity, _, velocity, mut controls, on_autopilot) in
        racers.iter_mut().filter(|it| *it.1 == Racer::PLAYER)
    {
        controls.bail_out = keys.just_pressed(KeyX);
        if (on_autopilot != keys.just_pressed(KeyP)) && throttle == 0.0 && turn == 0.0 {
            commands.entity(entity).insert_if_new(Autopilot);
        } else {
            commands.entity(entity).remove::<Autopilot>();
            controls.throttle = throttle;
            controls.turn = turn * rider::tightest_turn(velocity.linear.length());
        }
    }
}
