//! What the links and loading do is seen on the GPU.

use bevy::{camera::ScalingMode, prelude::*};
use bevy_loam::prelude::*;

use crate::{
    offscreen::{PIXELS, camera, drawing_world, picture},
    save::{load, save},
    world::TestWorld,
};

const WIDTH: f32 = 2.4;

/// Looks along −z at the origin.
fn side_view(world: &mut TestWorld) -> Entity {
    let scaling_mode = ScalingMode::Fixed { width: WIDTH, height: WIDTH };
    let lens = Projection::from(OrthographicProjection {
        scaling_mode,
        ..OrthographicProjection::default_3d()
    });
    camera(world, (lens, Msaa::Off, Transform::from_xyz(0.0, 0.0, 3.0)))
}

/// The x and y of every pixel that is not the background.
fn silhouette(world: &mut TestWorld, eye: Entity) -> Vec<Vec2> {
    let pixels = (0..).zip(picture(world, eye)).filter(|it| it.1[..3] != [255, 0, 255]);
    let place = |index: u32| {
        (uvec2(index % PIXELS, index / PIXELS).as_vec2() / PIXELS as f32 - 0.5)
            * vec2(WIDTH, -WIDTH)
    };
    pixels.map(|it| place(it.0)).collect()
}

fn reach(silhouette: &[Vec2]) -> Vec2 {
    silhouette.iter().fold(Vec2::MIN, |most, it| most.max(*it))
}

#[test]
fn a_crushed_plant_is_drawn_lying_the_way_that_the_body_went() {
    let mut world = drawing_world();
    let (eye, plant) =
        (side_view(&mut world), world.spawn(Plant::from(Species::Campanula).mature()));
    world.run_until(|it| it.run(move |plants: PlantQuery| plants.is_ready(plant)));
    world.run_for(0.1);
    let upright = reach(&silhouette(&mut world, eye));
    world.mover(0.3, vec3(-1.0, 0.3, 0.0), Vec3::X * 10.0);
    world.run_for(0.25);
    let lying = reach(&silhouette(&mut world, eye));
    assert!(upright.y > 0.8 && upright.x < 0.4, "{upright}");
    assert!(lying.y < 0.3 * upright.y && (lying.x - upright.y).abs() < 0.2, "{lying}");
}

#[test]
fn the_ground_is_drawn_as_it_was_loaded() {
    let mut world = drawing_world();
    let eye = side_view(&mut world);
    world.lay(Soil::loam());
    let raise = |world: &mut TestWorld, x: f32| {
        world.run(move |mut terrain: TerrainEditor| {
            _ = terrain.flatten(Plot::disc(Vec2::X * x, 0.3), 0.4).unwrap()
        });
    };
    let mounds = |world: &mut TestWorld| {
        let shown = silhouette(world, eye);
        [-0.6, 0.6].map(|x| shown.iter().any(|it| it.distance(vec2(x, 0.3)) < 0.03))
    };
    let level = save(&mut world, SaveWorld::to_bytes()).unwrap();
    raise(&mut world, -0.6);
    let left = save(&mut world, SaveWorld::to_bytes()).unwrap();
    load(&mut world, LoadWorld::from_bytes(level)).unwrap();
    raise(&mut world, 0.6);
    assert_eq!(mounds(&mut world), [false, true]);
    load(&mut world, LoadWorld::from_bytes(left)).unwrap();
    assert_eq!(mounds(&mut world), [true, false]);
}
