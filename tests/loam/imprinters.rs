//! Prints from characters and meshes.

use bevy::{
    mesh::{
        VertexAttributeValues,
        skinning::{SkinnedMesh, SkinnedMeshInverseBindposes},
    },
    prelude::*,
};
use bevy_loam::prelude::*;
use bevy_rapier3d::prelude::*;

use crate::world::*;

/// Walks a capsule along +x at 2 m/s, and checks that it stays on the ground.
fn walk(world: &mut TestWorld, extra: impl Bundle) -> Entity {
    let start = Transform::from_xyz(0.0, 1.0, 0.0);
    let walker = world.spawn((
        Collider::capsule_y(0.5, 0.3),
        KinematicCharacterController::default(),
        start,
        extra,
    ));
    world.run_for(0.1);
    world.each_frame(3.0, |world, done| {
        world.world_mut().get_mut::<KinematicCharacterController>(walker).unwrap().translation =
            Some(vec3(2.0, -3.0, 0.0) / 60.0);
        if done > 0.2 {
            let at = world.position(walker);
            assert!(
                world.world().get::<KinematicCharacterControllerOutput>(walker).unwrap().grounded,
                "in the air at {at}"
            );
        }
    });
    walker
}

#[test]
fn a_character_controller_walks_over_hills() {
    let hills = |x: f32| 0.3 * (0.5 * x).sin();
    let mut world = TestWorld::new(Timestep::Default);
    world.spawn(Terrain::from_fn(Vec2::splat(50.0), move |at| hills(at.x)));
    let walker = walk(&mut world, RigidBody::KinematicPositionBased);
    let at = world.position(walker);
    assert!(at.x > 5.0 && (at.y - 0.8 - hills(at.x)).abs() < 0.03, "{at}");
}

#[test]
fn a_character_leaves_prints_and_does_not_dig_in() {
    let mut world = TestWorld::flat(Timestep::Default, Soil::snow());
    let walker = walk(&mut world, Imprinter::new(0.04));
    assert!(world.position(walker).x > 5.0 && world.position(walker).y > 0.75);
    let depths = world.heights((10..50).map(|it| vec2(it as f32 / 10.0, 0.0)));
    assert!(depths.iter().all(|it| (-0.0401..-0.02).contains(it)), "{depths:?}");
    assert!(world.take_contacts().iter().any(|it| it.entity == walker));
}

fn world_with_meshes() -> TestWorld {
    let mut snow = Soil::snow();
    snow.spray.adhesion = 0.0;
    let mut world = TestWorld::flat(Timestep::Default, snow);
    world.init_asset::<Mesh>().init_asset::<SkinnedMeshInverseBindposes>();
    world
}

#[test]
fn an_animated_child_mesh_prints_its_path() {
    let mut world = world_with_meshes();
    let mesh = world.world_mut().resource_mut::<Assets<Mesh>>().add(Cuboid::from_length(1.0));
    let hip = world.spawn(Transform::from_xyz(0.0, 1.2, 0.0));
    let foot = world.spawn((
        Imprinter::default(),
        Mesh3d(mesh),
        Transform::from_xyz(0.0, -1.0, 0.0).with_scale(Vec3::splat(0.1)),
        ChildOf(hip),
    ));
    world.run_for(0.1);
    world.insert(hip, Transform::from_xyz(0.0, 1.02, 0.0));
    world.update();
    let contacts = world.take_contacts();
    assert!(
        contacts.len() == 1
            && contacts[0].kind == ContactKind::Footfall
            && contacts[0].entity == foot
    );

    world.each_frame(0.1, |world, done| {
        world.insert(hip, Transform::from_xyz(3.0 * done, 1.02, 0.0))
    });
    assert!(
        world
            .heights((0..300).map(|cm| vec2(cm as f32 / 100.0, 0.03)))
            .iter()
            .all(|it| (it + 0.03).abs() < 1e-4)
    );
    assert_eq!(world.height(1.0, 0.07), 0.0);

    // Being put somewhere far off cuts no trench on the way.
    world.insert(hip, Transform::from_xyz(30.0, 1.02, 0.0));
    world.update();
    assert!(world.height(15.0, 0.0) == 0.0 && world.height(30.0, 0.0) < -0.029);
}

#[test]
fn a_skinned_mesh_prints_as_it_is_bent() {
    let mut world = world_with_meshes();
    // A strip whose +x end follows the second joint.
    let strip = Plane3d::new(Vec3::Y, vec2(0.5, 0.1)).mesh().subdivisions(3).build();
    let positions = strip.attribute(Mesh::ATTRIBUTE_POSITION).unwrap().as_float3().unwrap();
    let weights: Vec<_> = positions.iter().map(|[x, ..]| [0.5 - x, 0.5 + x, 0.0, 0.0]).collect();
    let joints = VertexAttributeValues::Uint16x4(vec![[0, 1, 0, 0]; weights.len()]);
    let strip = strip
        .with_inserted_attribute(Mesh::ATTRIBUTE_JOINT_INDEX, joints)
        .with_inserted_attribute(Mesh::ATTRIBUTE_JOINT_WEIGHT, weights);
    let mesh = world.world_mut().resource_mut::<Assets<Mesh>>().add(strip);
    let inverse_bindposes = world
        .world_mut()
        .resource_mut::<Assets<SkinnedMeshInverseBindposes>>()
        .add(vec![Mat4::IDENTITY; 2]);
    let joints = vec![
        world.spawn(Transform::from_xyz(0.0, 0.02, 0.0)),
        world.spawn(Transform::from_xyz(0.0, 0.02, 0.0)),
    ];
    world.spawn((
        Imprinter::default(),
        Mesh3d(mesh),
        SkinnedMesh { inverse_bindposes, joints: joints.clone() },
    ));
    world.each_frame(2.0, |world, done| {
        world.insert(joints[1], Transform::from_xyz(0.0, 0.02 - 0.12 * done, 0.0))
    });
    for x in [-0.45_f32, -0.2, 0.0, 0.2, 0.45] {
        let expected = (0.02 - 0.12 * (0.5 + x)).min(0.0);
        assert!((world.height(x, 0.0) - expected).abs() < 0.001, "at {x}");
    }
}

#[test]
fn an_imprinter_on_a_dynamic_bodys_collider_changes_nothing() {
    let depth_with = |imprinter: bool| {
        let mut world = TestWorld::flat(Timestep::Default, Soil::sand());
        let body = world.spawn((
            RigidBody::Dynamic,
            Sleeping::disabled(),
            Transform::from_xyz(0.0, 0.1, 0.0),
        ));
        let part = world.spawn((
            Collider::cuboid(0.1, 0.1, 0.1),
            ColliderMassProperties::Mass(40.0),
            ChildOf(body),
        ));
        if imprinter {
            world.insert(part, Imprinter::default());
        }
        world.run_for(3.0);
        world.position(body).y
    };
    assert_eq!(depth_with(true), depth_with(false));
}

#[test]
fn a_character_that_is_nowhere_gets_no_footing() {
    let mut world = TestWorld::flat(Timestep::Default, Soil::sand());
    let controller = KinematicCharacterController {
        custom_shape: Some((Collider::ball(0.3), Vec3::ZERO, Quat::IDENTITY)),
        ..default()
    };
    let walker = world.spawn((controller, Transform::default()));
    world.run_for(0.1);
    assert_eq!(world.rapier(|it| it.colliders.colliders.len()), 2);
    world.insert(walker, Transform::from_translation(Vec3::NAN));
    world.run_for(0.1);
    assert_eq!(world.rapier(|it| it.colliders.colliders.len()), 1);
}
