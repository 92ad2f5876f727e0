//! The ground carries bodies as Bekker and Mohr-Coulomb say.

use bevy::prelude::*;
use bevy_loam::prelude::*;
use bevy_rapier3d::prelude::*;

use crate::world::*;

/// `kc / b + kφ` and `n`.
fn bekker(soil: &Soil, width: f32) -> (f32, f32) {
    let strength = soil.strength;
    (strength.cohesive_modulus / width + strength.frictional_modulus, strength.sinkage_exponent)
}

/// The depth at which Bekker's pressure, summed over the whole sunken arc, carries a standing wheel.
fn standing_sinkage(soil: &Soil, load: f32) -> f32 {
    let (k, n) = bekker(soil, WHEEL_WIDTH);
    let carried = |sinkage: f32| -> f32 {
        let depth_at = |x: f32| sinkage - WHEEL_RADIUS + (WHEEL_RADIUS.powi(2) - x * x).sqrt();
        let strips = (-349..350).map(|mm| depth_at(mm as f32 / 1000.0).max(0.0));
        strips.map(|depth| k * depth.powf(n) * WHEEL_WIDTH * 0.001).sum()
    };
    (1..3500).map(|it| it as f32 / 10_000.0).find(|it| carried(*it) >= load).unwrap()
}

/// Bekker's sinkage and resistance for a rolling rigid wheel, on which only the front half bears.
fn rolling_formula(soil: &Soil, load: f32) -> (f32, f32) {
    let (k, n) = bekker(soil, WHEEL_WIDTH);
    let per_depth = WHEEL_WIDTH * k * (2.0 * WHEEL_RADIUS).sqrt() * (3.0 - n) / 3.0;
    let sinkage = (load / per_depth).powf(1.0 / (n + 0.5));
    (sinkage, WHEEL_WIDTH * k * sinkage.powf(n + 1.0) / (n + 1.0))
}

/// Checks a minute of rest with sleep forbidden, and then that the bodies sleep once allowed to.
fn assert_comes_to_rest(world: &mut TestWorld, bodies: &[Entity], what: &str) {
    bodies.iter().for_each(|body| world.insert(*body, Sleeping::disabled()));
    let places =
        |world: &TestWorld| bodies.iter().map(|it| world.position(*it)).collect::<Vec<_>>();
    let start = places(world);
    let (mut last, mut jitter, mut creep) = (start.clone(), 0.0_f32, 0.0_f32);
    world.each_frame(60.0, |world, _| {
        let now = places(world);
        for index in 0..bodies.len() {
            jitter = jitter.max(now[index].distance(last[index]));
            creep = creep.max(now[index].distance(start[index]));
        }
        last = now;
    });
    println!("{what}: jitter {jitter} m, creep {creep} m");
    assert!(jitter < 0.0002 && creep < 0.001, "{what}: jitter {jitter} m, creep {creep} m");
    bodies.iter().for_each(|body| world.insert(*body, Sleeping::default()));
    world.run_for(2.0);
    assert!(bodies.iter().all(|it| world.get::<Sleeping>(*it).sleeping), "{what} is awake");
}

#[test]
fn a_plate_rests_at_bekkers_depth() {
    for timestep in TIMESTEPS {
        for ((name, soil), mass) in soils().into_iter().zip([200.0, 800.0, 30.0]) {
            let what = format!("plate in {name}, {timestep:?}");
            let mut world = TestWorld::flat(timestep, soil.clone());
            let plate = world.body(Collider::cuboid(0.15, 0.03, 0.1), mass, Vec3::Y * 0.03);
            world.load_gently(&[plate]);
            world.run_for(2.0);
            let (k, n) = bekker(&soil, 0.2);
            let expected = (mass * GRAVITY / (0.3 * 0.2) / k).powf(1.0 / n);
            assert_within(0.03 - world.position(plate).y, expected, 0.15, &what);
            assert_comes_to_rest(&mut world, &[plate], &what);
        }
    }
}

#[test]
fn a_heavy_frame_on_light_wheels_rests_at_bekkers_depth() {
    for timestep in TIMESTEPS {
        for (name, soil) in soils() {
            let what = format!("cart in {name}, {timestep:?}");
            let mut world = TestWorld::flat(timestep, soil.clone());
            let cart = Cart::spawn(&mut world, 80.0, Vec3::ZERO, [0.0; 2]);
            world.load_gently(&cart.bodies());
            world.run_for(2.0);
            for sinkage in cart.sinkages(&world) {
                assert_within(sinkage, standing_sinkage(&soil, 42.0 * GRAVITY), 0.15, &what);
            }
            assert_comes_to_rest(&mut world, &cart.bodies(), &what);
        }
    }
}

/// Coasts a cart from `speed`, and gives each wheel's mean sinkage and the force that slows it.
fn coast(world: &mut TestWorld, tracks: [f32; 2], speed: f32) -> ([f32; 2], f32) {
    let cart = Cart::spawn(world, 80.0, Vec3::X * -40.0, tracks);
    world.each_frame(2.0, |world, _| {
        for body in cart.bodies() {
            let velocity = world.get::<Velocity>(body);
            let spin = if body == cart.frame {
                velocity.angular
            } else {
                Vec3::NEG_Z * speed / WHEEL_RADIUS
            };
            let angular = if velocity.linear == Vec3::ZERO { spin } else { velocity.angular };
            world.insert(body, Velocity { linear: velocity.linear.with_x(speed), angular });
        }
    });
    let speed_of = |world: &TestWorld| world.get::<Velocity>(cart.frame).linear.x;
    let (before, mut sinkages) = (speed_of(world), Vec2::ZERO);
    world.each_frame(0.5, |world, _| sinkages += Vec2::from(cart.sinkages(world)) / 30.0);
    // A solid wheel's spin adds half its mass again.
    (sinkages.into(), (80.0 + 2.0 * 3.0) * (before - speed_of(world)) / 0.5)
}

#[test]
fn a_rolling_wheel_meets_bekkers_resistance() {
    for timestep in TIMESTEPS {
        for (name, soil) in soils() {
            for speed in [3.0, 12.0] {
                let what = format!("{name} at {speed} m/s, {timestep:?}");
                let mut world = TestWorld::flat(timestep, soil.clone());
                let (sinkages, force) = coast(&mut world, [0.3, -0.3], speed);
                let (sinkage, resistance) = rolling_formula(&soil, 42.0 * GRAVITY);
                assert_within(
                    sinkages[0].midpoint(sinkages[1]),
                    sinkage,
                    0.15,
                    &format!("sinkage in {what}"),
                );
                assert_within(force / 2.0, resistance, 0.3, &format!("resistance in {what}"));
            }
        }
    }
}

#[test]
fn a_packed_rut_is_firmer() {
    let force_with =
        |tracks| coast(&mut TestWorld::flat(Timestep::Default, Soil::snow()), tracks, 5.0).1;
    let (two_ruts, one_rut) = (force_with([0.3, -0.3]), force_with([0.0; 2]));
    // The rear wheel finds the snow already packed, so the cart does little more than half the work.
    assert!(
        one_rut < 0.8 * two_ruts && one_rut > 0.45 * two_ruts,
        "{one_rut} N against {two_ruts} N"
    );
}

fn box_on_slope(timestep: Timestep, soil: Soil, degrees: f32) -> (TestWorld, Entity) {
    let mut world = TestWorld::new(timestep);
    let angle = degrees.to_radians();
    world.spawn((Terrain::from_fn(Vec2::splat(60.0), move |at| at.x * angle.tan()), soil));
    let crate_ = world.body(Collider::cuboid(0.2, 0.2, 0.2), 40.0, Vec3::ZERO);
    let tilt = Quat::from_rotation_z(angle);
    world.insert(crate_, Transform::from_translation(tilt * Vec3::Y * 0.2).with_rotation(tilt));
    (world, crate_)
}

#[test]
fn a_box_holds_on_a_sand_slope() {
    for timestep in TIMESTEPS {
        let (mut world, crate_) = box_on_slope(timestep, Soil::sand(), 15.0);
        let start = world.position(crate_);
        world.run_for(3.0);
        assert!(world.position(crate_).distance(start) < 0.02);
        assert_comes_to_rest(&mut world, &[crate_], &format!("box on a slope, {timestep:?}"));
    }
}

#[test]
fn a_plate_is_dragged_at_the_mohr_coulomb_force() {
    for timestep in TIMESTEPS {
        for (name, soil) in soils().into_iter().take(2) {
            let strength =
                soil.strength.cohesion * 0.25 + 20.0 * GRAVITY * soil.strength.friction_angle.tan();
            let travel_under = |force: f32| {
                let mut world = TestWorld::flat(timestep, soil.clone());
                let plate = world.body(Collider::cuboid(0.25, 0.01, 0.25), 20.0, Vec3::Y * 0.01);
                world.run_for(1.0);
                world.insert(
                    plate,
                    ExternalForce { force: Vec3::new(0.6, 0.0, 0.8) * force, ..default() },
                );
                world.run_for(1.0);
                world.position(plate).xz().length()
            };
            let (held, dragged) = (travel_under(0.85 * strength), travel_under(1.15 * strength));
            assert!(
                held < 0.005 && dragged > 0.1,
                "{name}, {timestep:?}: {held} m and {dragged} m"
            );
        }
    }
}

#[test]
fn too_much_torque_spins_the_wheel() {
    let slip_under = |torque: f32| {
        let mut world = TestWorld::flat(Timestep::Default, Soil::mud());
        let cart = Cart::spawn(&mut world, 80.0, Vec3::ZERO, [0.0; 2]);
        world.load_gently(&cart.bodies());
        world.insert(cart.wheels[1], ExternalForce { torque: Vec3::NEG_Z * torque, ..default() });
        world.run_for(1.0);
        let velocity = world.get::<Velocity>(cart.wheels[1]);
        assert!(velocity.linear.x > 0.1, "{torque} N·m gives {velocity:?}");
        1.0 - velocity.linear.x / (-velocity.angular.z * WHEEL_RADIUS)
    };
    // Mud grips with about 4140 Pa × 0.007 m² + 412 N × tan 13° = 124 N, or 43 N·m.
    let (gripping, spinning) = (slip_under(33.0), slip_under(90.0));
    assert!(gripping < 0.2 && spinning > 0.8, "slips of {gripping} and {spinning}");
}

#[test]
fn nothing_falls_through_at_fifty_metres_a_second() {
    let shapes = [
        (Collider::ball(0.1), 30.0),
        (Collider::ball(0.003), 0.01),
        (Collider::cuboid(0.3, 0.005, 0.3), 2.0),
        (Collider::capsule_y(0.3, 0.03), 500.0),
        (Collider::cuboid(2.0, 0.5, 1.0), 2000.0),
    ];
    let mut rock = Soil::sand();
    rock.depth = 0.0;
    for timestep in TIMESTEPS {
        for (name, soil) in soils().into_iter().chain([("rock", rock.clone())]) {
            let mut world = TestWorld::new(timestep);
            let terrain = Terrain::from_fn(Vec2::splat(400.0), |at| 0.3 * (at.x / 3.0).sin());
            world.spawn((terrain.with_base_spacing(1.0), soil.clone()));
            let mut bodies = Vec::new();
            for (index, (shape, mass)) in shapes.iter().cloned().enumerate() {
                for (lane, direction) in
                    [Vec3::NEG_Y, Vec3::new(0.6, -0.8, 0.0)].into_iter().enumerate()
                {
                    let body = world.body(
                        shape.clone(),
                        mass,
                        Vec3::new(0.0, 3.0, (2 * index + lane) as f32 * 12.0 - 60.0),
                    );
                    world.insert(body, Velocity::linear(direction * 50.0));
                    bodies.push(body);
                }
            }
            world.run_for(3.0);
            for (index, body) in bodies.into_iter().enumerate() {
                let (at, velocity) = (world.position(body), world.get::<Velocity>(body).linear);
                let floor = 0.3 * (at.x / 3.0).sin() - soil.depth;
                assert!(
                    at.y > floor - 0.01 && velocity.length() < 50.0,
                    "body {index} in {name}, {timestep:?}: {at}, {velocity}"
                );
            }
        }
    }
}

#[test]
fn a_dropped_plate_spends_its_energy_on_the_crater() {
    for timestep in TIMESTEPS {
        let mut world = TestWorld::flat(timestep, Soil::snow());
        let (mass, drop, area) = (20.0, 0.5, 0.04);
        let plate = world.body(Collider::cuboid(0.1, 0.02, 0.1), mass, Vec3::Y * (drop + 0.02));
        world.run_for(2.0);
        let depth = 0.02 - world.position(plate).y;
        let (k, n) = bekker(&Soil::snow(), 0.2);
        let work = |depth: f32| area * k * depth.powf(n + 1.0) / (n + 1.0);
        let undamped = (1..400)
            .map(|mm| mm as f32 / 1000.0)
            .find(|it| work(*it) > mass * GRAVITY * (drop + it))
            .unwrap();
        // Damping takes some of the energy too, so the crater may be shallower but not deeper.
        assert!(
            depth < 1.05 * undamped && depth > 0.7 * undamped,
            "{depth} m against {undamped} m"
        );
    }
}

#[test]
fn the_hard_base_stops_a_heavy_body() {
    let mut thin = Soil::snow();
    thin.depth = 0.05;
    let mut world = TestWorld::flat(Timestep::Default, thin);
    let block = world.body(Collider::cuboid(0.1, 0.1, 0.1), 300.0, Vec3::Y * 0.1);
    world.run_for(3.0);
    assert_within(0.1 - world.position(block).y, 0.05, 0.02, "depth");
    assert_comes_to_rest(&mut world, &[block], "block on the base");
}

/// The mean depth along the middle of a rut, and the mean area of its cross-section.
fn rut(timestep: Timestep, soil: Soil, mut fps: impl FnMut() -> f32) -> Vec2 {
    let mut world = TestWorld::flat(timestep, soil);
    let cart = Cart::spawn(&mut world, 80.0, Vec3::X * -5.0, [0.0, 1.0]);
    cart.launch(&mut world, 8.0);
    for _ in 0..5000 {
        if world.position(cart.frame).x > 3.0 {
            break;
        }
        world.set_fps(fps());
        world.update();
    }
    world.run_for(1.5);
    let along = || (0..200).map(|cm| cm as f32 / 100.0);
    let middle = world.heights(along().map(|x| Vec2::new(x, 0.0)));
    let across = world
        .heights(along().flat_map(|x| (-25..25).map(move |cm| Vec2::new(x, cm as f32 / 100.0))));
    -Vec2::new(middle.iter().sum(), across.iter().map(|it| it.min(0.0) * 0.01).sum()) / 200.0
}

#[test]
fn the_rut_is_the_same_at_any_frame_rate() {
    for timestep in
        [Timestep::Default, Timestep::Fixed, Timestep::Interpolated, Timestep::Unbounded]
    {
        for (name, soil) in soils() {
            let at_sixty = rut(timestep, soil.clone(), || 60.0);
            for rates in [&[30.0][..], &[144.0], &[45.0, 130.0, 60.0, 33.0, 90.0]] {
                let mut fps = rates.iter().copied().cycle();
                let other = rut(timestep, soil.clone(), || fps.next().unwrap());
                let what = format!("{name} at {rates:?} fps, {timestep:?}");
                assert_within(other.x, at_sixty.x, 0.1, &format!("depth in {what}"));
                assert_within(other.y, at_sixty.y, 0.1, &format!("section in {what}"));
            }
        }
    }
}

#[test]
fn a_cliff_stops_a_body_at_fifty_metres_a_second() {
    for start in [-3.0, -3.3, -3.6] {
        let mut world = TestWorld::new(Timestep::Default);
        world.spawn(Terrain::from_fn(Vec2::splat(40.0), |at| (5.0 * at.x).clamp(0.0, 40.0)));
        let ball = world.body(Collider::ball(0.2), 30.0, vec3(start, 3.0, 0.0));
        world.insert(ball, Velocity::linear(Vec3::X * 50.0));
        world.run_for(3.0);
        let at = world.position(ball);
        assert!(at.y > (5.0 * at.x).clamp(0.0, 40.0) - 0.5, "{at}");
    }
}

#[test]
fn a_plate_lies_still_wherever_its_edges_fall_among_the_columns() {
    for (shift, yaw) in [(0.00004, 0.0), (0.0002, 0.001), (0.005, 0.0), (0.0031, 0.4), (0.0, 0.785)]
    {
        let mut world = TestWorld::flat(Timestep::Default, Soil::sand());
        let plate = world.body(Collider::cuboid(0.15, 0.03, 0.1), 200.0, Vec3::ZERO);
        world.insert(
            plate,
            Transform::from_xyz(shift, 0.03, shift).with_rotation(Quat::from_rotation_y(yaw)),
        );
        world.load_gently(&[plate]);
        world.run_for(2.0);
        assert_comes_to_rest(
            &mut world,
            &[plate],
            &format!("plate shifted {shift} m and turned {yaw}"),
        );
    }
}
