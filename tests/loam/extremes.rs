//! Settings at the ends of their ranges.

use bevy::prelude::*;
use bevy_loam::{prelude::*, terrain::Ground};
use bevy_rapier3d::prelude::*;
use proptest::{prelude::*, sample::select, test_runner::RngSeed};

use crate::world::*;

prop_compose! {
    fn extreme_soil()(ends in any::<[bool; 19]>()) -> Soil {
        let mut ends = ends.into_iter();
        let mut soil = Soil::sand();
        let Soil { depth, density, imprint, strength, spray, .. } = &mut soil;
        for (value, low, high) in [
            (depth, 0.0, 50.0),
            (density, 10.0, 10_000.0),
            (&mut imprint.liquidity, 0.0, 1.57),
            (&mut imprint.roughness, 0.01, 0.5),
            (&mut imprint.inside_slope, 0.05, 1.57),
            (&mut imprint.outside_slope, 0.05, 1.56),
            (&mut imprint.compression, 0.0, 1.0),
            (&mut strength.sinkage_exponent, 0.1, 3.0),
            (&mut strength.cohesive_modulus, 0.0, 1e9),
            (&mut strength.frictional_modulus, 100.0, 1e10),
            (&mut strength.cohesion, 0.0, 1e7),
            (&mut strength.friction_angle, 0.0, 1.2),
            (&mut spray.adhesion, 0.0, 0.02),
            (&mut spray.decay_time, 0.001, 100.0),
            (&mut spray.release_speed, 0.01, 100.0),
            (&mut spray.speed_exponent, 0.0, 8.0),
            (&mut spray.particle_volume, 1e-8, 1e-3),
            (&mut spray.scatter, 0.0, 1.0),
            (&mut spray.drag, 0.0, 20.0),
        ] {
            *value = if ends.next().unwrap() { high } else { low };
        }
        soil
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(2), failure_persistence: None, cases: 48, max_shrink_iters: 0, ..default() })]

    #[test]
    fn no_valid_soil_loses_or_throws_a_body(soil in extreme_soil(), cell in select(&[0.004, 0.01, 0.1, 1.0])) {
        let mut world = TestWorld::new(Timestep::Default);
        let hills = |at: Vec2| 0.2 * (at.x / 2.0).sin();
        world.spawn((Terrain::from_fn(Vec2::splat(60.0), hills).with_cell_size(cell), soil.clone()));
        let shapes = [(Collider::ball(0.15), 8.0), (Collider::cuboid(0.2, 0.01, 0.1), 0.05), (wheel(), 500.0), (Collider::cone(0.1, 0.05), 1.0)];
        let mut bodies = Vec::new();
        for (lane, (shape, mass)) in shapes.into_iter().enumerate() {
            bodies.push(world.body(shape, mass, vec3(0.0, 0.8, 2.0 * lane as f32)));
            world.insert(bodies[lane], Velocity { linear: vec3(3.0, -2.0, 0.0), angular: vec3(1.0, 2.0, -6.0) });
        }
        world.run_for(1.5);
        for body in bodies {
            let (at, velocity) = (world.position(body), world.get::<Velocity>(body).linear);
            // The ground gives no energy, so a body is no faster than its fall could make it.
            let fastest = (20.0 + 2.0 * GRAVITY * (0.8 - at.y)).max(0.0).sqrt();
            prop_assert!(at.y > hills(at.xz()) - soil.depth - 0.01 && velocity.length() <= fastest, "{at} at {velocity}");
        }
        let volumes = world.ground(Ground::volumes);
        prop_assert!(volumes.ground + volumes.stuck + volumes.flying <= 1e-9 * volumes.pressed);
    }
}

#[test]
fn the_far_corner_of_a_large_high_terrain_bears_as_its_centre_does() {
    let mut world = TestWorld::new(Timestep::Default);
    world.spawn(Terrain::from_fn(Vec2::splat(4000.0), |_| 500.0).with_base_spacing(100.0));
    let cart = Cart::spawn(&mut world, 80.0, vec3(1900.0, 500.0, -1900.0), [0.3, -0.3]);
    cart.launch(&mut world, 8.0);
    world.run_for(1.5);
    assert_within(500.0 + cart.sinkages(&world)[0], 0.0422, 0.15, "Bekker's rolling depth");
    world.run_for(8.0);
    assert!(cart.bodies().iter().all(|it| world.get::<Sleeping>(*it).sleeping));
}
