//! What games do with Rapier around the ground.

use bevy::prelude::*;
use bevy_loam::prelude::*;
use bevy_rapier3d::prelude::*;

use crate::world::*;

#[test]
fn a_sensor_on_the_ground_hears_it_go() {
    #[derive(Resource, Default)]
    struct Touching(i32, i32);
    for timestep in TIMESTEPS {
        let mut world = TestWorld::flat(timestep, Soil::sand());
        world.init_resource::<Touching>().add_systems(
            Last,
            |mut events: MessageReader<CollisionEvent>, mut count: ResMut<Touching>| {
                events.read().for_each(|it| match it {
                    CollisionEvent::Started(..) => count.0 += 1,
                    CollisionEvent::Stopped(..) => count.1 += 1,
                });
            },
        );
        let body = world.body(Collider::ball(0.2), 20.0, Vec3::Y * 0.2);
        world.spawn((Collider::ball(0.4), Sensor, ActiveEvents::COLLISION_EVENTS, ChildOf(body)));
        world.run_for(0.5);
        let terrain = world.terrain();
        world.world_mut().despawn(terrain);
        world.run_for(0.2);
        let Touching(started, stopped) = world.world().resource();
        assert_eq!([*started, *stopped], [1, 1]);
    }
}

#[test]
fn a_system_that_is_ordered_against_rapier_elsewhere_changes_nothing() {
    let contacts = |is_ordered: bool| {
        let mut app = App::new();
        app.add_plugins((MinimalPlugins, AssetPlugin::default(), TransformPlugin));
        if is_ordered {
            app.add_systems(Update, (|| {}).before(PhysicsSet::StepSimulation));
        }
        let mut world = TestWorld::around(app, Timestep::Default);
        world.spawn(Terrain::flat(Vec2::splat(10.0)));
        world.body(Collider::ball(0.2), 20.0, Vec3::Y);
        world.run_for(1.0);
        world.take_contacts()
    };
    assert!(!contacts(false).is_empty());
    assert_eq!(contacts(true), contacts(false));
}

#[test]
fn the_colliders_below_one_that_ignores_the_terrain_leave_no_mark() {
    let mut world = TestWorld::flat(Timestep::Default, Soil::snow());
    let body = world.spawn(RigidBody::KinematicPositionBased);
    let tool = world.spawn((IgnoresTerrain, Transform::default(), ChildOf(body)));
    world.spawn((Collider::ball(0.2), Transform::from_xyz(0.0, 0.1, 0.0), ChildOf(tool)));
    world.spawn((Collider::ball(0.2), Transform::from_xyz(2.0, 0.1, 0.0), ChildOf(body)));
    world.run_for(0.2);
    assert_eq!(world.height(0.0, 0.0), 0.0);
    assert_within(world.height(2.0, 0.0), -0.1, 0.02, "the other ball's dent");
}

#[test]
fn a_foot_of_a_kinematic_body_goes_no_deeper_than_its_sinkage() {
    let mut world = TestWorld::flat(Timestep::Default, Soil::snow());
    let body = world.spawn(RigidBody::KinematicPositionBased);
    world.spawn((
        Imprinter::new(0.02),
        Collider::ball(0.2),
        Transform::from_xyz(0.0, 0.1, 0.0),
        ChildOf(body),
    ));
    world.run_for(0.2);
    assert_within(world.height(0.0, 0.0), -0.02, 0.02, "the print");
}
