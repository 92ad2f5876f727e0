//! Plants as entities, with no renderer.

use std::f64::consts::LN_2;

use bevy::{
    diagnostic::{DiagnosticPath, DiagnosticsStore},
    ecs::{entity_disabling::Disabled, system::RunSystemOnce},
    prelude::*,
};
use bevy_loam::{plant::PlantDiagnostics, prelude::*};

use super::model;
use crate::world::{TestWorld, Timestep};

#[derive(Resource, Default)]
struct Heard(Vec<PlantEvent>);

fn listening_world() -> TestWorld {
    let mut app = App::new();
    app.add_plugins((MinimalPlugins, AssetPlugin::default(), TransformPlugin))
        .init_resource::<Heard>();
    app.add_systems(Last, |mut events: MessageReader<PlantEvent>, mut heard: ResMut<Heard>| {
        heard.0.extend(events.read().cloned());
    });
    TestWorld::around(app, Timestep::Default)
}

pub fn ask<T: 'static>(
    world: &mut TestWorld,
    read: impl Fn(PlantQuery) -> T + Send + Sync + 'static,
) -> T {
    world.world_mut().run_system_once(move |query: PlantQuery| read(query)).unwrap()
}

pub fn height(world: &mut TestWorld, plant: Entity) -> Option<f32> {
    ask(world, move |it| it.bounds(plant).filter(|_| it.is_ready(plant)).map(|it| it.max.y))
}

pub fn gauge(world: &TestWorld, path: DiagnosticPath) -> f64 {
    world
        .world()
        .resource::<DiagnosticsStore>()
        .get_measurement(&path)
        .map_or(f64::NAN, |it| it.value)
}

pub fn come_to_rest(world: &mut TestWorld) {
    world.update();
    world.run_until(|world| gauge(world, PlantDiagnostics::GROWING) == 0.0);
}

fn edit(world: &mut TestWorld, plant: Entity, change: impl FnOnce(&mut Plant)) {
    change(&mut world.world_mut().get_mut::<Plant>(plant).unwrap());
}

fn stick(world: &mut TestWorld) -> Plant {
    let lines =
        "duration: 10\nsettling: 2\ninputs: light = 1\nAxiom: F(0)\nF(x) : solve { x' = light; }";
    Plant::new(world.world_mut().add_asset(model(lines, "")))
}

#[test]
fn a_plant_ages_alike_at_any_frame_rate_and_obeys_the_clock() {
    for fps in [30.0, 60.0, 144.0] {
        let mut world = listening_world();
        world.set_fps(fps);
        let plant = stick(&mut world).with_rate(1.5);
        let plant = world.spawn(plant);
        world.update();
        world.run_for(2.0);
        world.world_mut().resource_mut::<Time<Virtual>>().set_relative_speed(0.5);
        world.run_for(2.0);
        edit(&mut world, plant, |it| it.paused = true);
        world.run_for(1.0);
        come_to_rest(&mut world);
        assert!((world.get::<Plant>(plant).age - 4.5).abs() < 1e-4);
        assert!((height(&mut world, plant).unwrap() - 4.5).abs() < 0.011);
    }
}

#[test]
fn it_seeks_both_ways_and_rests_when_mature() {
    let mut world = listening_world();
    let plant = stick(&mut world).mature();
    let plant = world.spawn(plant);
    come_to_rest(&mut world);
    assert_eq!((world.get::<Plant>(plant).age, height(&mut world, plant)), (10.0, Some(10.0)));
    edit(&mut world, plant, |it| (it.age, it.paused) = (2.5, true));
    come_to_rest(&mut world);
    assert_eq!(height(&mut world, plant), Some(2.5));
    edit(&mut world, plant, |it| (it.rate, it.paused) = (-9.0, false));
    come_to_rest(&mut world);
    assert_eq!(height(&mut world, plant), Some(0.0));
}

#[test]
fn it_waits_while_disabled_and_ages_once_when_replaced() {
    let mut world = listening_world();
    let stick = stick(&mut world);
    let [disabled, replaced] = [stick.clone(), stick.clone()].map(|it| world.spawn(it));
    world.update();
    world.insert(disabled, Disabled);
    world.run_for(1.0);
    world.world_mut().entity_mut(disabled).remove::<Disabled>();
    world.world_mut().entity_mut(replaced).remove::<Plant>().insert(stick);
    world.run_for(1.0);
    assert!([disabled, replaced].iter().all(|it| (world.get::<Plant>(*it).age - 1.0).abs() < 0.02));
}

#[test]
fn each_announcement_is_heard_once_when_played_and_not_when_sought() {
    let mut world = listening_world();
    let leaf = Plant::from(Species::PinnateLeaf);
    let [played, rushed, late, sought] =
        [leaf.clone(), leaf.clone().with_rate(500.0), leaf.clone().with_age(2.5), leaf]
            .map(|it| world.spawn(it));
    world.run_for(0.1);
    edit(&mut world, sought, |it| it.age = 8.0);
    come_to_rest(&mut world);
    let heard = &world.world().resource::<Heard>().0;
    let divisions = |plant| {
        Vec::from_iter(
            heard.iter().filter(|it| it.plant == plant).map(|it| (it.age / LN_2 + 1e-5) as u32),
        )
    };
    assert_eq!(
        [played, rushed, late, sought].map(divisions),
        [vec![1, 2, 3, 4, 5], vec![1, 2, 3, 4, 5], vec![4, 5], vec![]]
    );
}

#[test]
fn inputs_reach_only_their_own_plant_even_when_it_is_mature() {
    let mut world = listening_world();
    let plant = stick(&mut world).mature();
    let [plain, bright] = [plant.clone(), plant].map(|it| world.spawn(it));
    world.insert(bright, PlantInputs::default().with("light", 2.0).with("unknown", 1.0));
    come_to_rest(&mut world);
    assert_eq!([plain, bright].map(|it| height(&mut world, it).unwrap()), [10.0, 20.0]);
    // It goes on for the model's `settling:` of 2.
    world.insert(plain, PlantInputs::default().with("light", 3.0));
    come_to_rest(&mut world);
    assert!((height(&mut world, plain).unwrap() - 16.0).abs() < 0.1);
    assert_eq!(height(&mut world, bright), Some(20.0));
}

#[test]
fn a_plant_that_fails_keeps_its_last_shape_and_bad_settings_harm_nothing() {
    let mut world = listening_world();
    let lines = "duration: 10\nAxiom: F(1)A\nF(x) : solve { x' = 1; }\nA : time > 5 --> A";
    let failing = Plant::new(world.world_mut().add_asset(model(lines, "")));
    let plant = world.spawn(failing.clone().with_age(4.9).with_rate(0.0));
    for bad in [
        failing.clone().with_age(f64::NAN),
        failing.clone().with_age(-1.0),
        failing.clone().with_rate(f32::INFINITY),
    ] {
        world.spawn(bad);
    }
    world.spawn((failing.clone(), PlantInputs::default().with("light", f32::NAN)));
    world.spawn(PlantScatter::new(failing, Vec2::NAN, u32::MAX));
    come_to_rest(&mut world);
    edit(&mut world, plant, |it| it.rate = 1.0);
    come_to_rest(&mut world);
    assert_eq!(ask(&mut world, move |it| it.error(plant).map(|it| it.line())), Some(5));
    assert!((5.85..=6.0).contains(&height(&mut world, plant).unwrap()));
}

#[test]
fn a_scatter_covers_its_area_evenly_and_repeatably() {
    let scattered = |patchiness| {
        let mut world = listening_world();
        let scatter =
            PlantScatter::new(Species::Grass.into(), vec2(20.0, 10.0), 2000).with_ages(1.0..3.0);
        let scatter = world.spawn(scatter.with_patchiness(patchiness));
        world.update();
        let children = world.world().get::<Children>(scatter).unwrap().to_vec();
        let plants: Vec<_> =
            children.iter().map(|it| (world.position(*it), world.get::<Plant>(*it))).collect();
        world.world_mut().entity_mut(scatter).remove::<PlantScatter>();
        world.update();
        assert_eq!(gauge(&world, PlantDiagnostics::PLANTS), 0.0);
        plants
    };
    let counts = |plants: &[(Vec3, Plant)]| {
        let mut cells = [0; 50];
        plants.iter().for_each(|(at, _)| {
            cells[(at.x / 2.0 + 5.0) as usize * 5 + (at.z / 2.0 + 2.5) as usize] += 1
        });
        (cells.into_iter().min().unwrap(), cells.into_iter().max().unwrap())
    };
    let even = scattered(0.0);
    assert!(even.len() == 2000 && even == scattered(0.0));
    assert!(even.iter().all(|(_, it)| it.seed < 3 && (1.0..3.0).contains(&it.age)));
    // Places drawn at random would give from about 26 to 54.
    assert!(matches!(counts(&even), (32.., ..=48)), "{:?}", counts(&even));
    assert!(matches!(counts(&scattered(1.0)), (..10, 80..)));
}
