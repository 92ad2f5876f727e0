//! The plugin keeps its promises to the game around it.

use std::time::Duration;

use bevy::{
    diagnostic::DiagnosticsStore, ecs::entity_disabling::Disabled, prelude::*,
    time::TimeUpdateStrategy,
};
use bevy_loam::{
    prelude::*,
    terrain::{Ground, TerrainDiagnostics},
};
use bevy_rapier3d::prelude::*;

use crate::{surface::dent, world::*};

/// Rapier's bodies, colliders and joints.
fn rapier_counts(world: &mut TestWorld) -> [usize; 3] {
    world.rapier(|it| {
        [
            it.rigidbody_set.bodies.len(),
            it.colliders.colliders.len(),
            it.joints.impulse_joints.len(),
        ]
    })
}

#[test]
fn a_landing_is_announced_with_its_momentum_and_rest_is_silent() {
    for timestep in TIMESTEPS {
        let mut world = TestWorld::flat(timestep, Soil::mud());
        let ball = world.body(Collider::ball(0.2), 10.0, vec3(3.0, 1.2, -4.0));
        world.run_for(2.0);
        let contacts = world.take_contacts();
        let first = &contacts[0];
        assert!(
            first.kind == ContactKind::Footfall
                && first.entity == ball
                && first.soil == Soil::mud()
        );
        assert!(
            first.point.distance(vec3(3.0, 0.0, -4.0)) < 0.1 && first.normal.y > 0.99,
            "{first:?}"
        );
        let impulse = contacts.iter().map(|it| it.impulse).sum();
        assert_within(impulse, 10.0 * (2.0 * GRAVITY).sqrt(), 0.15, "impulse");
        world.insert(ball, Sleeping::disabled());
        world.run_for(1.0);
        assert!(world.take_contacts().is_empty());
    }
}

#[test]
fn rolling_and_sliding_are_told_apart() {
    let mut world = TestWorld::flat(Timestep::Default, Soil::sand());
    let cart = Cart::spawn(&mut world, 80.0, Vec3::ZERO, [0.3, -0.3]);
    cart.launch(&mut world, 8.0);
    let sledge = world.body(Collider::cuboid(0.2, 0.02, 0.1), 50.0, vec3(0.0, 0.02, 5.0));
    world.insert(sledge, Velocity::linear(Vec3::X * 12.0));
    world.run_for(1.0);
    let contacts = world.take_contacts();
    let last_of = |entity| contacts.iter().rfind(|it| it.entity == entity).unwrap();
    let (wheel, slide) = (last_of(cart.wheels[0]), last_of(sledge));
    assert!(
        wheel.kind == ContactKind::Rolling && wheel.slip.length() < 0.05 * wheel.velocity.x,
        "{wheel:?}"
    );
    assert_within(wheel.impulse, 42.0 * GRAVITY / 60.0, 0.15, "weight on a wheel");
    assert_eq!(slide.kind, ContactKind::Sliding);
    assert_within(slide.slip.x, world.get::<Velocity>(sledge).linear.x, 0.1, "slip");
}

#[test]
fn the_games_own_force_is_left_as_it_was() {
    let mut world = TestWorld::flat(Timestep::Default, Soil::sand());
    let block = world.body(Collider::cuboid(0.2, 0.1, 0.2), 30.0, Vec3::Y * 0.1);
    let (force, torque) = (vec3(3.0, -7.0, 0.1), vec3(0.1, 0.2, 0.3));
    world.insert(block, (ExternalForce { force, torque }, Sleeping::disabled()));
    world.run_for(2.0);
    let body = world.raw_body(block);
    assert_eq!((body.user_force(), body.user_torque()), (force, torque));
}

#[test]
fn bodies_stack_on_the_ground_and_still_report_collisions() {
    let mut world = TestWorld::flat(Timestep::Default, Soil::sand());
    let plate = world.body(Collider::cuboid(0.15, 0.03, 0.1), 20.0, Vec3::Y * 0.03);
    world.run_for(2.0);
    assert!(world.get::<Sleeping>(plate).sleeping);
    let load = world.body(
        Collider::cuboid(0.1, 0.05, 0.1),
        180.0,
        world.position(plate) + Vec3::Y * 0.081,
    );
    world.insert(load, (ActiveEvents::COLLISION_EVENTS, CollidingEntities::default()));
    world.load_gently(&[load]);
    assert_eq!(
        world.world().get::<CollidingEntities>(load).unwrap().iter().collect::<Vec<_>>(),
        [plate]
    );
    assert_within(0.03 - world.position(plate).y, 0.03026, 0.15, "Bekker's depth under both");
}

#[test]
fn a_multibody_is_carried_too() {
    let mut world = TestWorld::flat(Timestep::Default, Soil::sand());
    // The load sits low, since a tall one topples as the soil yields.
    let frame = world.body(Collider::cuboid(0.1, 0.003, 0.05), 190.0, Vec3::Y * 0.07);
    let foot = world.body(Collider::cuboid(0.15, 0.03, 0.1), 10.0, Vec3::Y * 0.03);
    world.insert(
        foot,
        MultibodyJoint::new(
            frame,
            FixedJointBuilder::new().local_anchor1(Vec3::NEG_Y * 0.04).build().into(),
        ),
    );
    world.load_gently(&[frame, foot]);
    assert_within(0.03 - world.position(foot).y, 0.03026, 0.15, "Bekker's depth");
}

#[test]
fn sensors_groups_and_the_marker_let_bodies_through() {
    let mut world = TestWorld::flat(Timestep::Default, Soil::sand());
    let terrain = world.terrain();
    world.insert(terrain, CollisionGroups::new(Group::GROUP_2, Group::ALL));
    let [plain, marked, sensor, grouped] =
        [0.0, 1.0, 2.0, 3.0].map(|x| world.body(Collider::ball(0.2), 5.0, vec3(x, 0.3, 0.0)));
    world.insert(marked, IgnoresTerrain);
    world.insert(sensor, Sensor);
    world.insert(grouped, CollisionGroups::new(Group::ALL, Group::GROUP_1));
    let in_a_cellar = world.body(Collider::ball(0.2), 5.0, vec3(4.0, -3.0, 0.0));
    world.run_for(1.5);
    assert!(world.position(plain).y > 0.1);
    assert!([marked, sensor, grouped, in_a_cellar].iter().all(|it| world.position(*it).y < -5.0));
    assert_eq!(world.heights([1.0, 2.0, 3.0, 4.0].map(|x| vec2(x, 0.0))), [0.0; 4]);
}

#[test]
fn pausing_stops_everything_and_a_hitch_is_not_caught_up() {
    for timestep in TIMESTEPS {
        let mut world = TestWorld::flat(timestep, Soil::sand());
        let cart = Cart::spawn(&mut world, 80.0, Vec3::ZERO, [0.0; 2]);
        cart.launch(&mut world, 10.0);
        world.run_for(1.0);
        assert!(world.ground(Ground::stats).particles > 0);
        let state =
            |world: &mut TestWorld| (world.ground(Ground::state_hash), world.position(cart.frame));
        let (before, speed) = (state(&mut world), world.get::<Velocity>(cart.frame).linear.x);
        world.world_mut().resource_mut::<Time<Virtual>>().pause();
        world.run_for(1.0);
        assert_eq!(state(&mut world), before, "{timestep:?}");

        world.world_mut().resource_mut::<Time<Virtual>>().unpause();
        world.insert_resource(TimeUpdateStrategy::ManualDuration(Duration::from_secs(5)));
        world.update();
        assert!(world.position(cart.frame).x < before.1.x + 0.3 * speed);
        assert_within(
            world.get::<Velocity>(cart.frame).linear.x,
            speed,
            0.1,
            "speed after the pause",
        );
    }
}

#[test]
fn the_same_steps_give_the_same_bits() {
    let run = || {
        let mut world = TestWorld::new(Timestep::Default);
        world.spawn(Terrain::from_noise(Vec2::splat(60.0), Hills::default()));
        let balls: Vec<_> = (0..12)
            .map(|it| {
                world.body(
                    Collider::ball(0.2),
                    20.0,
                    vec3(0.15 * it as f32, 2.0 + 0.5 * it as f32, 0.0),
                )
            })
            .collect();
        world.run_for(3.0);
        (
            world.ground(Ground::state_hash),
            balls.iter().map(|it| world.position(*it)).collect::<Vec<_>>(),
        )
    };
    assert_eq!(run(), run());
}

#[test]
fn despawning_leaves_nothing_in_rapier() {
    for timestep in TIMESTEPS {
        let mut world = TestWorld::flat(timestep, Soil::sand());
        let [first, second] =
            [0.0, 1.0].map(|x| world.body(Collider::ball(0.2), 20.0, vec3(x, 0.3, 0.0)));
        world.run_for(2.0);
        let joints = rapier_counts(&mut world)[2];
        assert!(joints > 0 && world.get::<Sleeping>(second).sleeping);
        world.world_mut().despawn(first);
        world.run_for(0.1);
        assert!(rapier_counts(&mut world)[2] < joints);

        let terrain = world.terrain();
        world.world_mut().despawn(terrain);
        world.run_for(1.0);
        assert_eq!(rapier_counts(&mut world), [1, 1, 0]);
        assert!(world.position(second).y < -2.0, "the sleeping ball must wake and fall");
    }
}

#[test]
fn editing_the_soil_keeps_tracks_and_wakes_bodies() {
    let mut world = TestWorld::flat(Timestep::Default, Soil::sand());
    let plate = world.body(Collider::cuboid(0.15, 0.03, 0.1), 30.0, Vec3::Y * 0.03);
    world.update();
    dent(&mut world, vec2(3.0, 0.0));
    world.run_for(3.0);
    assert!(world.get::<Sleeping>(plate).sleeping && world.position(plate).y > 0.01);
    let (terrain, dent_depth) = (world.terrain(), world.height(3.0, 0.0));
    world.insert(terrain, Soil::snow());
    world.run_for(2.0);
    assert!(world.position(plate).y < -0.05);
    assert_eq!(world.height(3.0, 0.0), dent_depth);

    world.insert(terrain, Terrain::flat(Vec2::splat(20.0)));
    world.run_for(0.5);
    assert_eq!(world.height(3.0, 0.0), 0.0);
    assert_eq!(rapier_counts(&mut world)[..2], [2, 2]);
}

#[test]
fn a_body_wakes_when_the_soil_is_taken_from_under_it() {
    let mut world = TestWorld::flat(Timestep::Default, Soil::snow());
    let plate = world.body(Collider::cuboid(0.2, 0.02, 0.2), 2.0, Vec3::Y * 0.02);
    world.run_for(2.0);
    assert!(world.get::<Sleeping>(plate).sleeping);
    world.spawn((
        Imprinter::default(),
        Collider::cuboid(0.4, 0.01, 0.4),
        ColliderDisabled,
        Transform::from_xyz(0.0, -0.19, 0.0),
    ));
    world.run_for(1.0);
    assert!(world.position(plate).y < -0.17);
}

#[test]
fn bodies_wait_for_a_large_terrain_to_be_built() {
    let gate = std::sync::Arc::new(std::sync::OnceLock::new());
    let mut world = TestWorld::new(Timestep::Default);
    let opened = gate.clone();
    world.spawn(Terrain::from_fn(Vec2::splat(400.0), move |_| *opened.wait()));
    let ball = world.body(Collider::ball(0.2), 5.0, Vec3::Y * 2.0);
    let walker = world.spawn((Collider::ball(0.2), Transform::from_xyz(3.0, 1.25, 0.0)));
    let falling = move |mut commands: Commands| {
        commands
            .entity(walker)
            .insert(KinematicCharacterController { translation: Some(Vec3::NEG_Y), ..default() });
    };
    world.add_systems(Update, falling);
    world.run_for(2.0);
    let waited_at = world.position(ball);
    gate.set(1.0).unwrap();
    assert_eq!(waited_at, Vec3::Y * 2.0);
    world.run_until(|world| world.query(|it| it.height_at(Vec2::ZERO)).is_some());
    world.run_for(2.0);
    assert!((1.1..1.2).contains(&world.position(ball).y));
    assert!((1.2..1.23).contains(&world.position(walker).y));
}

#[test]
fn bad_settings_are_named_and_a_bad_edit_keeps_the_ground() {
    let flat = || Terrain::flat(Vec2::splat(10.0));
    let mut wrong_soil = Soil::sand();
    wrong_soil.imprint.compression = f32::NAN;
    let sand = || SoilMap::from(Soil::sand());
    let cases = [
        (Terrain::flat(vec2(10.0, -1.0)), sand(), "size.y"),
        (Terrain::flat(Vec2::INFINITY), sand(), "size.x"),
        (flat().with_cell_size(0.0), sand(), "cell_size"),
        (flat().with_memory_budget(0), sand(), "memory_budget"),
        (flat().with_base_spacing(1e-9), sand(), "base_spacing"),
        (Terrain::from_fn(Vec2::splat(10.0), |at| at.x.sqrt()), sand(), "NaN"),
        (
            Terrain::from_noise(Vec2::splat(10.0), Hills::default().with_octaves(0)),
            sand(),
            "octaves",
        ),
        (flat(), wrong_soil.into(), "imprint.compression"),
        (flat(), SoilMap::from_fn([], |_| 0), "soils.len()"),
        (flat(), SoilMap::from_fn([Soil::sand()], |_| 3), "asks for soil 3"),
        (flat(), SoilMap::from_grid([Soil::sand()], 0, [0]), "whole rows"),
    ];
    for (terrain, soils, named) in cases {
        let message = Ground::new(&terrain, soils.clone()).err().unwrap().to_string();
        assert!(message.contains(named), "{message}");

        let mut world = TestWorld::flat(Timestep::Default, Soil::sand());
        let ball = world.body(Collider::ball(0.2), 5.0, Vec3::Y * 0.3);
        world.update();
        dent(&mut world, vec2(3.0, 0.0));
        let entity = world.terrain();
        world.insert(entity, (terrain, soils));
        world.run_for(0.5);
        assert!(world.position(ball).y > 0.1, "{named}");
        world.insert(entity, (Terrain::flat(Vec2::splat(100.0)), sand()));
        world.update();
        assert!(world.height(3.0, 0.0) < -0.03, "undoing the edit must keep the tracks");
    }
}

#[test]
fn a_disabled_terrain_is_gone_until_it_is_enabled() {
    let mut world = TestWorld::flat(Timestep::Default, Soil::snow());
    let ball = world.body(Collider::ball(0.2), 5.0, Vec3::Y * 0.2);
    world.run_for(2.0);
    let terrain = world.terrain();
    world.insert(terrain, Disabled);
    world.run_for(1.0);
    assert!(world.position(ball).y < -3.0 && rapier_counts(&mut world) == [1, 1, 0]);
    world.world_mut().entity_mut(terrain).remove::<Disabled>();
    world.update();
    assert!(world.height(0.0, 0.0) < -0.02 && rapier_counts(&mut world)[..2] == [2, 2]);
}

#[test]
fn rapiers_queries_never_run_while_the_ground_is_deformed() {
    fn chase_camera(_: ReadRapierContext) {}
    let mut world = TestWorld::flat(Timestep::Fixed, Soil::sand());
    world.add_systems(PostUpdate, chase_camera);
    let exclusions = conflicts(&mut world);
    for system in ["advancing::settle", "imprinter::press"] {
        let is_pair = |pair: &[String; 2]| {
            [system, "chase_camera"].iter().all(|name| pair.iter().any(|it| it.ends_with(name)))
        };
        assert!(exclusions.iter().any(is_pair), "{system}");
    }
}

#[test]
fn it_runs_without_rapier() {
    let mut app = App::new();
    app.add_plugins((MinimalPlugins, AssetPlugin::default(), TransformPlugin, LoamPlugins));
    app.world_mut().spawn((Terrain::flat(Vec2::splat(10.0)), Transform::from_xyz(0.0, 2.0, 0.0)));
    app.world_mut().spawn((
        Imprinter::default(),
        Collider::ball(0.2),
        Transform::from_xyz(0.0, 2.1, 0.0),
    ));
    app.update();
    let height =
        app.world_mut().run_system_cached(|terrain: TerrainQuery| terrain.height_at(Vec2::ZERO));
    assert_within(height.unwrap().unwrap(), 1.9, 0.001, "height");
    let tiles =
        app.world().resource::<DiagnosticsStore>().get_measurement(&TerrainDiagnostics::LIVE_TILES);
    assert_eq!(tiles.unwrap().value, 4.0);
}

/// The pairs of systems that cannot run together, but have no order.
pub fn conflicts(world: &mut TestWorld) -> Vec<[String; 2]> {
    world.run_for(0.1);
    let mut pairs = Vec::new();
    for (_, schedule) in world.world().resource::<Schedules>().iter() {
        let name =
            |key| schedule.systems().unwrap().find(|it| it.0 == key).unwrap().1.name().to_string();
        pairs.extend(
            schedule.graph().conflicting_systems().iter().map(|it| [name(it.0), name(it.1)]),
        );
    }
    pairs
}

#[test]
fn no_two_of_our_systems_race() {
    for timestep in TIMESTEPS {
        for pair in conflicts(&mut TestWorld::flat(timestep, Soil::sand())) {
            assert!(!pair.iter().all(|it| it.starts_with("bevy_loam")), "{pair:?}");
        }
    }
}
