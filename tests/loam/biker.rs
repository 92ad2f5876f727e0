//! The bike of the `biker` example can be ridden.

use bevy::prelude::*;
use bevy_loam::prelude::*;
use bevy_rapier3d::prelude::*;

use crate::{
    race::{self, course::LOOP_RADIUS, race::Racer, rider::Fallen},
    world::TestWorld,
};

/// The player's place and velocity, and whether they have fallen.
fn player(world: &mut TestWorld) -> (Transform, Vec3, bool) {
    let world = world.world_mut();
    let mut racers = world.query::<(&Racer, &Transform, &Velocity, Has<Fallen>)>();
    let (_, place, velocity, fallen) =
        racers.iter(world).find(|it| *it.0 == Racer::PLAYER).unwrap();
    (*place, velocity.linear, fallen)
}

/// Holds keys down, and gives the angle through which the bike turned left.
fn hold(world: &mut TestWorld, keys: &[KeyCode], seconds: f32) -> f32 {
    let (mut heading, mut turned) = (player(world).0.forward().xz(), 0.0);
    world.each_frame(seconds, |world, _| {
        let mut input = world.world_mut().resource_mut::<ButtonInput<KeyCode>>();
        input.clear();
        keys.iter().for_each(|key| input.press(*key));
        let now = player(world).0.forward().xz();
        turned += now.angle_to(std::mem::replace(&mut heading, now));
    });
    world.world_mut().resource_mut::<ButtonInput<KeyCode>>().reset_all();
    turned
}

#[test]
fn the_autopilot_laps_all_four_soils_at_any_frame_rate() {
    for fps in [60.0, 144.0] {
        let mut world = race::world();
        world.set_fps(fps);
        let mut soils_met = [false; 4];
        world.each_frame(20.0, |world, _| {
            let (place, velocity, fallen) = player(world);
            let off_course = (place.translation.xz().length() - LOOP_RADIUS).abs();
            assert!(
                !fallen && off_course < 5.0 && velocity.length() > 5.0,
                "{place:?} at {fps} fps"
            );
            for contact in world.take_contacts().iter().filter(|it| it.kind == ContactKind::Rolling)
            {
                soils_met[contact.soil_index] = true;
            }
        });
        assert_eq!(soils_met, [true; 4]);
    }
}

#[test]
fn the_keyboard_steers_brakes_and_bails_out() {
    use KeyCode::*;
    let mut world = race::world();
    world.run_for(0.5);
    // Away from the pack first, and clear of the mud, where full lock throws the rider.
    let left = hold(&mut world, &[KeyW, KeyA], 3.0);
    let right = hold(&mut world, &[KeyW, KeyD], 3.5);
    assert!(right < -1.0 && left > 1.0 && !player(&mut world).2, "{right} and {left}");
    hold(&mut world, &[KeyS], 4.0);
    let (place, velocity, fallen) = player(&mut world);
    assert!(velocity.dot(*place.forward()) < 0.1 && !fallen, "{velocity}");
    hold(&mut world, &[KeyW], 5.0);
    assert!(player(&mut world).1.length() > 7.0, "{:?}", player(&mut world));

    hold(&mut world, &[KeyX], 2.5);
    let (place, _, fallen) = player(&mut world);
    let ground = world.query(move |it| it.normal_at(place.translation.xz())).unwrap();
    assert!(fallen && place.up().dot(*ground) < 0.5, "{place:?}");
    hold(&mut world, &[KeyR], 1.0);
    assert!(!player(&mut world).2);
}
