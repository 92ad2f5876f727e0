//! Every way of asking where the ground is gives the same answer.

use bevy::prelude::*;
use bevy_loam::prelude::*;
use bevy_rapier3d::{
    parry::shape::{Shape, TypedShape},
    prelude::*,
};

use crate::world::*;

pub const MAP_SIZE: Vec2 = Vec2::new(12.0, 8.0);

/// No mirror or turn maps this onto itself.
fn lopsided(across: Vec2) -> f32 {
    0.1 + 0.45 * across.x
        + 0.25 * across.y * across.y
        + 0.08 * (9.0 * across.x + 4.0 * across.y).sin()
}

/// A map of 49 × 17 samples, 2 m high.
pub fn lopsided_terrain() -> Terrain {
    let level = |index: u16| {
        (lopsided(vec2(f32::from(index % 49) / 48.0, f32::from(index / 49) / 16.0)) * 65535.0)
            .round() as u16
    };
    Terrain::from_levels(
        MAP_SIZE,
        2.0,
        HeightMap::new(49, (0..49 * 17).map(level).collect::<Vec<_>>()).unwrap(),
    )
}

pub fn moved() -> Transform {
    Transform::from_xyz(30.0, -3.0, 7.0).with_rotation(Quat::from_rotation_y(0.7))
}

fn rapier_ray(
    world: &mut TestWorld,
    origin: Vec3,
    direction: Vec3,
) -> Option<(Entity, RayIntersection)> {
    world.rapier(move |rapier| {
        rapier.cast_ray_and_get_normal(origin, direction, 1000.0, true, QueryFilter::only_fixed())
    })
}

/// Presses a ball of 30 cm radius 8 cm into the ground, and takes it away.
pub fn dent(world: &mut TestWorld, at: Vec2) {
    let centre = vec3(at.x, world.height(at.x, at.y) + 0.22, at.y);
    let ball = world.spawn((
        RigidBody::KinematicPositionBased,
        Collider::ball(0.3),
        Transform::from_translation(centre),
    ));
    world.run_for(0.1);
    world.world_mut().despawn(ball);
}

#[test]
fn the_map_height_at_and_both_rays_agree() {
    for timestep in TIMESTEPS {
        let mut world = TestWorld::new(timestep);
        let terrain = world.spawn((lopsided_terrain(), Soil::mud(), moved()));
        world.run_for(0.1);
        let to_world = |across: Vec2| {
            moved() * ((across - 0.5) * MAP_SIZE).extend(2.0 * lopsided(across)).xzy()
        };
        // Every sample of the map, edges and corners too, and points between.
        let points = || {
            (0..=96).flat_map(|x| {
                (0..=32).map(move |z| to_world(vec2(x as f32 / 96.0, z as f32 / 32.0)))
            })
        };
        for (point, height) in points().zip(world.heights(points().map(Vec3::xz))) {
            assert!((height - point.y).abs() < 0.003, "{height} at {point}");
        }

        let centre = to_world(vec2(0.4, 0.6));
        dent(&mut world, centre.xz());
        world.run_for(4.0);
        assert!(world.height(centre.x, centre.z) < centre.y - 0.07);
        let in_dent = (-40..40).map(|cm| centre + vec3(0.01, 0.0, 0.004) * cm as f32);
        for point in points().step_by(7).chain(in_dent) {
            let point = point.with_y(world.height(point.x, point.z));
            let is_inside = (moved().to_isometry().inverse() * point)
                .xz()
                .abs()
                .cmplt(MAP_SIZE / 2.0 - 0.01)
                .all();
            for direction in [Vec3::NEG_Y, vec3(0.2, -1.0, 0.1).normalize()]
                .into_iter()
                .take(1 + usize::from(is_inside))
            {
                let ray = Ray3d::new(point - 5.0 * direction, Dir3::new(direction).unwrap());
                let own = world.query(move |it| it.cast_ray(ray, 100.0)).unwrap();
                let (entity, rapiers) = rapier_ray(&mut world, ray.origin, direction).unwrap();
                assert!(entity == terrain && own.terrain == terrain);
                assert!(
                    own.point.distance(point) < 2e-4 && rapiers.point.distance(point) < 2e-4,
                    "{own:?} at {point}"
                );
                assert!(rapiers.normal.angle_between(*own.normal) < 0.02);
            }
        }
    }
}

#[test]
fn rays_on_grid_lines_and_seams_hit() {
    let mut world = TestWorld::new(Timestep::Default);
    for x in [-5.0, 5.0] {
        world.spawn((
            Terrain::from_fn(Vec2::splat(10.0), move |at| 0.1 * (at.x + x)),
            Transform::from_xyz(x, 0.0, 0.0),
        ));
    }
    world.run_for(0.1);
    dent(&mut world, vec2(0.0, 0.32));
    world.run_for(3.0);
    // Columns, tiles, base samples, the join between the terrains, and their outer edges.
    let lines = [-0.32, -0.25, -0.01, 0.0, 0.01, 0.25, 0.32, 0.64, 5.0];
    for (x, z) in lines.into_iter().chain([-10.0, 10.0]).flat_map(|x| lines.map(|z| (x, z))) {
        let (_, hit) = rapier_ray(&mut world, vec3(x, 9.0, z), Vec3::NEG_Y).unwrap();
        assert!((hit.point.y - world.height(x, z)).abs() < 1e-4, "at {x}, {z}");
    }
    for z in [-0.32, 1.28, 5.0] {
        let (_, hit) = rapier_ray(&mut world, vec3(-9.0, 0.5, z), Vec3::X).unwrap();
        assert!((hit.point.x - 5.0).abs() < 1e-3, "along z = {z}");
    }
    assert!(rapier_ray(&mut world, vec3(10.01, 9.0, 0.0), Vec3::NEG_Y).is_none());
    assert!(rapier_ray(&mut world, vec3(0.0, 2.0, 0.0), Vec3::X).is_none());
}

#[test]
fn a_wheel_crosses_seams_without_a_bump() {
    for timestep in TIMESTEPS {
        let mut world = TestWorld::new(timestep);
        for x in [-10.0, 10.0] {
            world.spawn((Terrain::flat(Vec2::splat(20.0)), Transform::from_xyz(x, 0.0, 0.0)));
        }
        let cart = Cart::spawn(&mut world, 80.0, Vec3::X * -12.0, [0.3, -0.3]);
        cart.launch(&mut world, 8.0);
        let mut sinkages = Vec::new();
        world.each_frame(2.5, |world, _| {
            if world.position(cart.frame).x.abs() < 2.0 {
                sinkages.push(cart.sinkages(world)[0]);
            }
        });
        let range = sinkages.iter().copied().fold(0.0, f32::max)
            - sinkages.iter().copied().fold(1.0, f32::min);
        println!("{timestep:?}: {range}");
        assert!(world.position(cart.frame).x > 2.0 && range < 0.002, "{timestep:?}: {range} m");
    }
}

#[test]
fn a_sixteen_bit_ramp_keeps_all_its_levels() {
    let ramp = HeightMap::new(256, (0..=u16::MAX).collect::<Vec<_>>()).unwrap();
    let mut world = TestWorld::new(Timestep::Default);
    world.spawn(Terrain::from_levels(Vec2::splat(255.0), 65.535, ramp));
    world.update();
    let heights = world
        .heights((0..=u16::MAX).map(|it| vec2(f32::from(it % 256), f32::from(it / 256)) - 127.5));
    assert!(
        heights
            .iter()
            .enumerate()
            .all(|(level, height)| (height - level as f32 / 1000.0).abs() < 2e-5)
    );
    assert!((heights[65535] - 65.535).abs() < 1e-5);
}

#[test]
fn normals_follow_the_slope() {
    let mut world = TestWorld::new(Timestep::Default);
    world.spawn((
        Terrain::from_fn(Vec2::splat(20.0), |at| 0.05 * at.x * at.x - 0.2 * at.y),
        moved(),
    ));
    world.update();
    let at = (moved() * vec3(3.1, 0.0, -2.2)).xz();
    let expected = moved().rotation * vec3(-0.31, 1.0, 0.2).normalize();
    assert!(world.query(move |it| it.normal_at(at)).unwrap().distance(expected) < 1e-3);
}

#[test]
fn noise_makes_hills_that_depend_on_the_seed() {
    let heights = |seed| {
        let mut world = TestWorld::new(Timestep::Default);
        world.spawn(Terrain::from_noise(Vec2::splat(100.0), Hills::new(3.0, 40.0).with_seed(seed)));
        world.update();
        world.heights((0..400).map(|it| vec2((it % 20) as f32, (it / 20) as f32) * 4.9 - 47.0))
    };
    let tallest = heights(1).iter().map(|it| it.abs()).fold(0.0, f32::max);
    assert!((1.5..=3.0).contains(&tallest), "{tallest}");
    assert!(heights(1) == heights(1) && heights(1) != heights(u64::MAX));
}

#[test]
fn soils_blend_across_their_border() {
    let mut world = TestWorld::new(Timestep::Default);
    let map = SoilMap::from_grid([Soil::sand(), Soil::snow(), Soil::mud()], 2, [0, 1, 2, 2])
        .with_blend_width(2.0);
    world.spawn((Terrain::flat(vec2(40.0, 20.0)), map));
    world.update();
    let mut soil_at = |x: f32, z: f32| {
        world.query(move |it| {
            (it.soil_at(vec2(x, z)).unwrap(), it.soil_index_at(vec2(x, z)).unwrap())
        })
    };
    assert_eq!(soil_at(-1.5, -5.0), (Soil::sand(), 0));
    assert_eq!(soil_at(1.5, -5.0), (Soil::snow(), 1));
    assert_eq!(soil_at(-15.0, 5.0), (Soil::mud(), 2));
    // The border lies midway between the last sample of sand and the first of snow.
    assert_within(
        soil_at(-0.125, -5.0).0.density,
        (1600.0 + 250.0) / 2.0,
        0.01,
        "density on the border",
    );
    let densities: Vec<_> = (-8..=6).map(|it| soil_at(it as f32 / 8.0, -5.0).0.density).collect();
    assert!(densities.is_sorted_by(|a, b| a > b), "{densities:?}");
}

#[test]
fn a_moved_terrain_takes_its_tracks_along() {
    let mut world = TestWorld::flat(Timestep::Default, Soil::snow());
    world.update();
    dent(&mut world, vec2(2.0, 1.0));
    let terrain = world.terrain();
    world.insert(terrain, moved());
    world.update();
    let there = moved() * vec3(2.0, -0.08, 1.0);
    assert!((world.height(there.x, there.z) - there.y).abs() < 0.001);
    assert!(
        rapier_ray(&mut world, there + Vec3::Y, Vec3::NEG_Y).unwrap().1.point.distance(there)
            < 0.001
    );

    let plate =
        world.body(Collider::cuboid(0.15, 0.03, 0.1), 30.0, moved().translation + Vec3::Y * 0.03);
    world.load_gently(&[plate]);
    assert_within(-3.0 + 0.03 - world.position(plate).y, 0.0932, 0.15, "Bekker's depth");
}

#[test]
fn every_solid_shape_prints_its_underside() {
    let corners = [
        vec3(0.2, 0.0, 0.0),
        vec3(-0.2, 0.05, 0.1),
        vec3(0.0, -0.15, -0.1),
        vec3(0.0, 0.2, 0.0),
        vec3(0.05, -0.1, 0.2),
    ];
    let faces = vec![[0, 1, 2], [0, 2, 3], [1, 2, 3], [0, 1, 3]];
    let pair = vec![
        (Vec3::X * 0.1, Quat::from_rotation_z(0.5), Collider::cuboid(0.1, 0.15, 0.05)),
        (Vec3::X * -0.15, Quat::IDENTITY, Collider::ball(0.12)),
    ];
    let shapes = [
        ("ball", Collider::ball(0.2)),
        ("cuboid", Collider::cuboid(0.2, 0.1, 0.15)),
        ("capsule", Collider::capsule_x(0.2, 0.1)),
        ("cylinder", Collider::cylinder(0.1, 0.2)),
        ("cone", Collider::cone(0.15, 0.2)),
        ("round cuboid", Collider::round_cuboid(0.15, 0.05, 0.1, 0.05)),
        ("round cylinder", Collider::round_cylinder(0.05, 0.15, 0.05)),
        ("round cone", Collider::round_cone(0.1, 0.15, 0.05)),
        ("hull", Collider::convex_hull(&corners).unwrap()),
        ("round hull", Collider::round_convex_hull(&corners, 0.03).unwrap()),
        ("triangle mesh", Collider::trimesh(corners.to_vec(), faces).unwrap()),
        ("compound", Collider::compound(pair)),
        (
            "voxels",
            Collider::voxels(
                Vec3::splat(0.1),
                &[ivec3(0, -1, 0), ivec3(-1, -1, 0), ivec3(0, 0, -1)],
            ),
        ),
    ];
    let mut snow = Soil::snow();
    snow.spray.adhesion = 0.0;
    for turn in [Quat::IDENTITY, Quat::from_euler(EulerRot::XYZ, 0.5, 0.9, -0.3)] {
        for (name, shape) in shapes.clone() {
            let mut world = TestWorld::flat(Timestep::Default, snow.clone());
            let at = vec3(0.0033, 0.03, 0.0027);
            world.spawn((
                RigidBody::KinematicPositionBased,
                shape.clone(),
                Transform::from_translation(at).with_rotation(turn),
            ));
            world.run_for(0.1);
            let points: Vec<_> = (0..6400)
                .map(|it| vec2((it % 80 - 40) as f32, (it / 80 - 40) as f32) / 100.0)
                .collect();
            let pose = bevy_rapier3d::rapier::math::Pose::from_parts(at, turn);
            // Parry's distances to a rounded shape are millimetres out, but those to its core are exact.
            let (core, border): (&dyn Shape, f32) = match shape.raw.as_typed_shape() {
                TypedShape::RoundCuboid(it) => (&it.inner_shape, it.border_radius),
                TypedShape::RoundCylinder(it) => (&it.inner_shape, it.border_radius),
                TypedShape::RoundCone(it) => (&it.inner_shape, it.border_radius),
                TypedShape::RoundConvexPolyhedron(it) => (&it.inner_shape, it.border_radius),
                _ => (&*shape.raw, 0.0),
            };
            let (mut printed, mut wrong) = (0, 0);
            for (point, height) in points.iter().zip(world.heights(points.clone())) {
                // Rising by the distance to the shape, because parry's ray misses a capsule's end by 7 mm.
                let gap = |y: f32| {
                    core.distance_to_point(&pose, vec3(point.x, y, point.y), true) - border
                };
                let climb = std::iter::successors(Some(-0.5), |&y| {
                    (y < 0.0 && gap(y) > 2e-5).then(|| y + gap(y))
                });
                let expected = climb.last().unwrap().min(0.0);
                printed += usize::from(expected < 0.0);
                // On a steep face, a hair's breadth sideways is a long way down.
                let on_face = height < 0.0 && gap(height).abs() < 0.001 && gap(height - 0.02) > 0.0;
                wrong +=
                    usize::from((height - expected).abs() > if on_face { 0.02 } else { 0.002 });
            }
            // A column that grazes an upright side may fall either way.
            assert!(
                printed > 100 && wrong * 50 <= printed,
                "{name}: {wrong} of {printed} columns are wrong"
            );
        }
    }
}

#[test]
fn a_rotated_child_collider_prints_in_the_right_place() {
    for timestep in TIMESTEPS {
        let mut world = TestWorld::flat(timestep, Soil::snow());
        let parent = Transform::from_xyz(2.0, 1.0, -1.0).with_rotation(Quat::from_rotation_y(0.6));
        let child = Transform::from_xyz(1.0, -1.0, 0.3)
            .with_rotation(Quat::from_rotation_y(0.5))
            .with_scale(vec3(2.0, 1.0, 1.0));
        world.spawn((
            RigidBody::KinematicPositionBased,
            parent,
            children![(Collider::cuboid(0.2, 0.05, 0.03), child)],
        ));
        world.run_for(0.2);
        for (local, depth) in [
            (vec3(0.18, 0.0, 0.0), 0.05),
            (vec3(-0.18, 0.0, 0.0), 0.05),
            (vec3(0.22, 0.0, 0.0), 0.0),
            (vec3(0.0, 0.0, 0.06), 0.0),
        ] {
            let at = parent * (child * local);
            assert!((world.height(at.x, at.z) + depth).abs() < 0.001, "{timestep:?} at {local}");
        }
    }
}

#[test]
fn a_shape_cast_meets_the_surface() {
    let mut world = TestWorld::new(Timestep::Default);
    world.spawn(Terrain::from_fn(Vec2::splat(4000.0), |at| 0.1 * at.x).with_base_spacing(100.0));
    world.run_for(0.1);
    let hit = world.rapier(|rapier| {
        let (ball, options) =
            (Collider::ball(0.5), ShapeCastOptions::with_max_time_of_impact(100.0));
        rapier.cast_shape(
            vec3(900.0, 100.0, -1234.0),
            Quat::IDENTITY,
            Vec3::NEG_Y,
            &*ball.raw,
            options,
            QueryFilter::only_fixed(),
        )
    });
    assert_within(
        hit.unwrap().1.time_of_impact,
        10.0 - 0.5 * 0.1_f32.hypot(1.0),
        0.001,
        "distance",
    );
}
