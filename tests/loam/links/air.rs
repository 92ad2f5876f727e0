//! The links between the ground, bodies, wind and gas.

use bevy::prelude::*;
use bevy_loam::{gas::Blob, links::*, prelude::*, terrain::Ground};

use super::on_and_off;
use crate::world::{Cart, TestWorld, Timestep, assert_within};

fn blobs(world: &mut TestWorld) -> Vec<Blob> {
    world.run(|gas: GasQuery| Vec::from_iter(gas.blobs().map(|it| it.1)))
}

fn mass(blobs: &[Blob]) -> f32 {
    blobs.iter().map(|it| it.mass).sum()
}

fn mean(blobs: &[Blob], of: impl Fn(&Blob) -> Vec3) -> Vec3 {
    blobs.iter().map(|it| of(it) * it.mass).sum::<Vec3>() / mass(blobs)
}

/// The dust a second after a cart has set off along x.
fn drive(world: &mut TestWorld, soil: Soil) -> Vec<Blob> {
    world.lay(soil);
    Cart::spawn(world, 80.0, Vec3::NEG_Y * 0.02, [0.0; 2]).launch(world, 8.0);
    world.run_for(1.0);
    blobs(world)
}

#[test]
fn tyres_raise_dust_from_sand_and_powder_from_snow_but_none_from_wet_ground() {
    let [on, off] = on_and_off::<DustPlugin>().map(|mut it| drive(&mut it, Soil::sand()));
    assert!(on.len() > 30 && off.is_empty(), "{} and {}", on.len(), off.len());
    assert!(on.iter().all(|it| (-1.5..8.5).contains(&it.center.x) && it.center.z.abs() < 1.5));

    let fresh = || TestWorld::new(Timestep::Default);
    let [dust, powder] =
        [on, drive(&mut fresh(), Soil::snow())].map(|it| mean(&it, |it| it.color.to_vec3()));
    assert!(dust.x > 1.4 * dust.z && powder.z >= powder.x && powder.x > 0.7, "{dust} and {powder}");
    let mut damp = Soil::sand();
    damp.slip.moisture = 0.4;
    assert!(drive(&mut fresh(), damp).is_empty() && drive(&mut fresh(), Soil::mud()).is_empty());
}

#[test]
fn there_is_as_much_dust_at_any_frame_rate() {
    let [usual, slow, fast] = [60.0, 30.0, 144.0].map(|fps| {
        let mut world = TestWorld::new(Timestep::Fixed);
        world.set_fps(fps);
        mass(&drive(&mut world, Soil::sand()))
    });
    assert_within(slow, usual, 0.2, "dust at 30 fps");
    assert_within(fast, usual, 0.2, "dust at 144 fps");
}

#[test]
fn a_footfall_raises_a_puff_which_the_wind_carries_off() {
    let mut world = TestWorld::new(Timestep::Default);
    world.lay(Soil::sand());
    world.spawn(Wind::steady(Vec3::Z * 3.0));
    world.body(bevy_rapier3d::prelude::Collider::ball(0.14), 70.0, Vec3::Y * 0.6);
    world.run_for(1.3);
    let dust = blobs(&mut world);
    let age = mean(&dust, |it| Vec3::splat(it.age)).x;
    assert_within(mean(&dust, |it| it.center).z, 3.0 * age, 0.1, "the puff's drift");
}

#[test]
fn digging_raises_dust() {
    let [on, off] = on_and_off::<DustPlugin>().map(|mut world| {
        world.lay(Soil::dry_sand());
        world.dig(Plot::disc(vec2(5.0, 0.0), 0.5), 0.3);
        world.run_for(0.3);
        blobs(&mut world)
    });
    assert!(off.is_empty() && mean(&on, |it| it.center).xz().distance(vec2(5.0, 0.0)) < 0.5);
}

#[test]
fn the_wind_carries_spray() {
    let [on, off] = on_and_off::<SprayDriftPlugin>().map(|mut world| {
        world.spawn(Wind::steady(Vec3::Z * 4.9));
        drive(&mut world, Soil::sand());
        world.run_for(1.5);
        // What has landed beside the rut, downwind and upwind.
        [1.0, -1.0].map(|side| {
            let points = (0..400).flat_map(|x| {
                (15..100).map(move |z| vec2(x as f32 * 0.02, side * z as f32 * 0.02))
            });
            world.heights(points).iter().sum::<f32>()
        })
    });
    println!("{on:?} against {off:?}");
    assert!(on[0] > 0.0 && on[0] > 10.0 * on[1] && on[0] > 3.0 * off[0]);
}

/// Leaves a dent at the origin, and gives how much shallower it gets in a minute.
fn filling(world: &mut TestWorld, soil: Soil, weather: impl FnOnce(&mut TestWorld, Entity)) -> f32 {
    let terrain = world.lay(soil);
    let ball = world.mover(0.3, Vec3::Y * 0.31, Vec3::NEG_Y * 0.1);
    world.run_until(|world| world.position(ball).y < 0.24);
    world.world_mut().despawn(ball);
    world.run_for(4.0);
    let before = world.height(0.0, 0.0);
    assert!(before < -0.04, "{before}");
    weather(world, terrain);
    world.run_for(60.0);
    world.height(0.0, 0.0) - before
}

#[test]
fn wind_fills_tracks_in_loose_soil_as_owens_law_says() {
    let blow =
        |speed: f32| move |world: &mut TestWorld, _| _ = world.spawn(Wind::steady(Vec3::X * speed));
    let [on, off] =
        on_and_off::<TrackFillingPlugin>().map(|mut it| filling(&mut it, Soil::sand(), blow(10.0)));
    // The log law over a roughness of 1 mm gives the friction velocities, and a hop is 10 cm.
    let [own, threshold] = [10.0, 5.0].map(|it: f32| 0.4 * it / 1000.0_f32.ln());
    let flux = 1.8 * 1.2 / 9.81 * own * (own * own - threshold * threshold);
    assert_within(on, 60.0 * flux / (1600.0 * 0.1), 0.05, "the filling");
    assert_eq!(off, 0.0);
    let fresh = || TestWorld::new(Timestep::Default);
    assert_eq!(filling(&mut fresh(), Soil::sand(), blow(4.5)), 0.0);
    assert_eq!(filling(&mut fresh(), Soil::mud(), blow(20.0)), 0.0);
}

#[test]
fn snowfall_fills_tracks_at_its_rate_until_nothing_is_left() {
    let snow = |world: &mut TestWorld, terrain| world.insert(terrain, Snowfall::new(5e-4));
    let [mut on, mut off] = on_and_off::<TrackFillingPlugin>();
    assert_within(filling(&mut on, Soil::snow(), snow), 0.03, 0.05, "the filling");
    assert_eq!(filling(&mut off, Soil::snow(), snow), 0.0);
    on.run_for(90.0);
    let left = on.ground(Ground::stats);
    assert_eq!((on.height(0.0, 0.0), left.packed_tiles + left.live_tiles), (0.0, 0));
}

#[test]
fn the_lightest_snow_adds_up_too() {
    let mut world = TestWorld::new(Timestep::Default);
    world.set_fps(10.0);
    filling(&mut world, Soil::snow(), |world, terrain| world.insert(terrain, Snowfall::new(2e-6)));
    let before = world.height(0.0, 0.0);
    world.run_for(3000.0);
    assert_within(world.height(0.0, 0.0) - before, 0.006, 0.08, "the filling");
}

#[test]
fn a_passing_body_drags_air_and_smoke_along_and_then_it_is_calm() {
    let [on, off] = on_and_off::<BodyWakePlugin>().map(|mut world| {
        let mut still = Gas::mist();
        still.buoyancy = 0.0;
        world.spawn((GasEmitter::burst(EmitterRegion::Ball(0.2), 200, 0.05), still));
        world.mover(0.5, Vec3::NEG_X * 4.0, Vec3::X * 10.0);
        world.run_for(0.55);
        // Plants sway by this same wind.
        let gust = world.run(|wind: WindQuery| wind.velocity_at(Vec3::ZERO).x);
        world.run_for(1.5);
        assert_eq!(world.run(|wind: WindQuery| wind.velocity_at(Vec3::ZERO)), Vec3::ZERO);
        [gust, mean(&blobs(&mut world), |it| it.center).x]
    });
    assert!((2.0..10.0).contains(&on[0]) && on[1] > 0.5, "{on:?}");
    assert!(off[0] == 0.0 && off[1].abs() < 0.03, "{off:?}");
}
