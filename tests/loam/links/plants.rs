//! What the ground and bodies do to plants.

use std::f32::consts::PI;

use bevy::prelude::*;
use bevy_loam::{links::*, plant::PlantCondition, prelude::*};
use bevy_rapier3d::prelude::*;

use super::on_and_off;
use crate::world::{TestWorld, Timestep, assert_within};

#[derive(Resource, Default)]
struct News(Vec<String>);

fn sow(world: &mut TestWorld, plant: Plant, at: Vec3) -> Entity {
    if !world.world().contains_resource::<News>() {
        world.init_resource::<News>().add_systems(
            Last,
            |mut events: MessageReader<PlantEvent>, mut news: ResMut<News>| {
                news.0.extend(events.read().map(|it| it.name.to_string()));
            },
        );
    }
    let plant = world.spawn((plant, Transform::from_translation(at)));
    world.run_for(0.05);
    plant
}

fn grass(world: &mut TestWorld) -> Entity {
    sow(world, Plant::from(Species::Grass).mature(), Vec3::ZERO)
}

fn condition(world: &mut TestWorld, plant: Entity) -> PlantCondition {
    world.run(move |plants: PlantQuery| plants.condition(plant).unwrap())
}

fn news(world: &TestWorld) -> &[String] {
    &world.world().resource::<News>().0
}

#[test]
fn plants_stand_on_the_terrain_unless_they_are_potted() {
    let slope = |at: Vec2| 2.0 + 0.2 * at.x - 0.1 * at.y;
    let [on, off] = on_and_off::<RootingPlugin>().map(|mut world| {
        let place = Transform::from_xyz(1.0, 7.0, 2.0)
            .with_rotation(Quat::from_rotation_y(0.7))
            .with_scale(Vec3::splat(2.0));
        let scatter =
            world.spawn((PlantScatter::new(Species::Grass.into(), Vec2::splat(5.0), 30), place));
        let potted =
            world.spawn((Plant::from(Species::Fern), Potted, Transform::from_xyz(0.0, 9.0, 0.0)));
        world.run_for(0.1);
        world.spawn(Terrain::from_fn(Vec2::splat(40.0), slope));
        world.run_for(0.1);
        assert_eq!(world.position(potted).y, 9.0);
        let plants = world.world().get::<Children>(scatter).unwrap().to_vec();
        let roots = plants.iter().map(|it| world.get::<GlobalTransform>(*it).translation());
        roots.map(|it| (it.y - slope(it.xz())).abs()).fold(0.0, f32::max)
    });
    assert!(on < 1e-4 && off > 3.0, "{on} and {off}");
}

#[test]
fn a_plant_follows_the_ground_and_falls_when_it_is_dug_out() {
    let [mut on, mut off] = on_and_off::<RootingPlugin>();
    let [tree, unrooted] = [&mut on, &mut off].map(|world| {
        world.lay(Soil::loam());
        let tree = sow(world, Plant::from(Species::Conifer).mature(), Vec3::ZERO);
        world.dig(Plot::disc(Vec2::ZERO, 3.0), 0.3);
        world.run_for(0.5);
        tree
    });
    assert!((on.position(tree).y + 0.3).abs() < 1e-3 && !condition(&mut on, tree).uprooted);
    for world in [&mut on, &mut off] {
        world.dig(Plot::disc(Vec2::ZERO, 3.0), 1.5);
        world.run_for(1.0);
    }
    // A rod that starts from a small tilt leans as cosh(t √(3g / 2h)) at first.
    let tilt = |world: &TestWorld, plant| world.get::<Transform>(plant).up().angle_between(Vec3::Y);
    let height = on.run(move |plants: PlantQuery| plants.bounds(tree)).map_or(12.5, |it| it.max.y);
    assert_within(
        tilt(&on, tree),
        0.06 * (1.5 * 9.81 / height).sqrt().cosh(),
        0.2,
        "its tilt after a second",
    );
    on.run_for(15.0);
    let fallen = condition(&mut on, tree);
    assert!(tilt(&on, tree) > 1.4 && fallen.uprooted && fallen.wilt == 1.0, "{fallen:?}");
    assert_eq!(news(&on), ["wilted", "uprooted"]);
    assert_eq!(off.get::<Transform>(unrooted), Transform::IDENTITY);
}

#[test]
fn a_rut_uproots_nothing() {
    let mut world = TestWorld::new(Timestep::Default);
    world.lay(Soil::snow());
    let plant = grass(&mut world);
    world.mover(0.4, vec3(-2.0, 0.2, 0.0), Vec3::X * 4.0);
    world.run_for(1.5);
    assert!((world.position(plant).y + 0.2).abs() < 0.01 && !condition(&mut world, plant).uprooted);
}

#[test]
fn plants_grow_by_fertility_and_moisture() {
    for (fertility, moisture) in [(1.0, 0.5), (1.0, 0.0), (0.5, 0.25), (1.5, 1.0), (0.0, 0.5)] {
        let [on, off] = on_and_off::<RootingPlugin>().map(|mut world| {
            let mut soil = Soil::loam();
            (soil.fertility, soil.slip.moisture) = (fertility, moisture);
            world.lay(soil);
            let plant = sow(&mut world, Species::Grass.into(), Vec3::ZERO);
            let before = world.get::<Plant>(plant).age;
            world.run_for(2.0);
            (world.get::<Plant>(plant).age - before) as f32
        });
        let pace = fertility * (0.6 + 0.4 * (PI * moisture).sin());
        assert!((on - 2.0 * pace).abs() < 1e-3 && (off - 2.0).abs() < 1e-3, "{on} and {off}");
    }
}

#[test]
fn a_model_that_asks_is_told_of_its_soil() {
    let mut world = TestWorld::new(Timestep::Default);
    let terrain = world.lay(Soil::loam());
    let model = "Lsystem: 1\ninputs: moisture = 0\nduration: 5\nAxiom: F(0)\nF(x) : solve { x' = moisture; }\nendlsystem\n";
    let model = world
        .world_mut()
        .resource_mut::<Assets<PlantModel>>()
        .add(PlantModel::from_text(model, "model.l").unwrap());
    let plant = sow(&mut world, Plant::new(model), Vec3::ZERO);
    world.world_mut().get_mut::<Soil>(terrain).unwrap().slip.moisture = 0.75;
    world.run_for(0.1);
    let inputs = world.get::<PlantInputs>(plant);
    assert_eq!([inputs.get("moisture"), inputs.get("fertility")], [Some(0.75), None]);
}

#[test]
fn a_body_pushes_a_plant_aside_and_it_springs_back() {
    let [on, off] = on_and_off::<TramplingPlugin>().map(|mut world| {
        let plant = grass(&mut world);
        world.mover(0.3, vec3(-2.0, 0.4, -0.32), Vec3::X * 2.0);
        world.run_for(1.0);
        let pushed = condition(&mut world, plant);
        world.run_for(3.0);
        assert_eq!((condition(&mut world, plant).lean, pushed.harm), (Vec2::ZERO, 0.0));
        pushed.lean
    });
    assert!(on.y > 0.2 && on.y > on.x.abs() && off == Vec2::ZERO, "{on} and {off}");
}

fn run_over(world: &mut TestWorld) {
    let ball = world.mover(0.3, vec3(-3.1, 0.3, 0.0), Vec3::X * 12.0);
    world.run_for(1.0);
    world.world_mut().despawn(ball);
}

#[test]
fn a_crushed_plant_recovers_but_wilts_after_three_blows() {
    for fps in [30.0, 144.0] {
        let [mut world, mut off] = on_and_off::<TramplingPlugin>();
        world.set_fps(fps);
        let (plant, spared) = (grass(&mut world), grass(&mut off));
        [&mut world, &mut off].into_iter().for_each(run_over);
        assert_eq!(condition(&mut off, spared).harm, 0.0);
        let crushed = condition(&mut world, plant);
        assert!(
            crushed.lean.x > 1.2 && (crushed.harm - 0.4).abs() < 0.03,
            "{crushed:?} at {fps} fps"
        );
        world.run_for(40.0);
        let healed = condition(&mut world, plant);
        assert_eq!((healed.lean, healed.harm, healed.wilt), (Vec2::ZERO, 0.0, 0.0));

        (0..3).for_each(|_| run_over(&mut world));
        world.run_for(40.0);
        let dead = condition(&mut world, plant);
        assert!(dead.lean.x > 1.2 && dead.wilt == 1.0, "{dead:?}");
        assert_eq!(news(&world), ["crushed", "crushed", "crushed", "crushed", "wilted"]);
        world.insert(plant, (Plant::from(Species::Grass).mature(), IgnoresTrampling));
        run_over(&mut world);
        let revived = condition(&mut world, plant);
        assert_eq!((revived.lean, revived.harm, revived.wilt), (Vec2::ZERO, 0.0, 0.0));
    }
}

#[test]
fn a_sleeping_body_holds_a_plant_down_and_a_tree_yields_to_no_ball() {
    let mut world = TestWorld::new(Timestep::Default);
    world.lay(Soil::loam());
    let (plant, tree) = (
        grass(&mut world),
        sow(&mut world, Plant::from(Species::Broadleaf).mature(), Vec3::X * 0.1),
    );
    let crate_ = world.body(Collider::cuboid(0.4, 0.2, 0.4), 30.0, Vec3::Y * 0.5);
    world.run_for(25.0);
    assert!(world.get::<Sleeping>(crate_).sleeping);
    let pinned = condition(&mut world, plant);
    assert!(pinned.lean.length() > 1.4 && pinned.wilt > 0.0, "{pinned:?}");
    assert_eq!(condition(&mut world, tree).lean, Vec2::ZERO);
}

#[test]
fn an_imprinters_foot_crushes_what_it_treads_on() {
    let [on, off] = on_and_off::<TramplingPlugin>().map(|mut world| {
        world.lay(Soil::sand());
        let plant = grass(&mut world);
        let foot = world.spawn((
            Imprinter::default(),
            Collider::cuboid(0.05, 0.02, 0.12),
            Transform::from_xyz(0.0, 0.2, 0.0),
        ));
        world.each_frame(0.3, |world, done| {
            world.insert(foot, Transform::from_xyz(0.0, 0.2 - 0.21 * done, 0.0))
        });
        condition(&mut world, plant).harm
    });
    assert!(on > 0.3 && off == 0.0, "{on} and {off}");
}

#[test]
fn each_species_is_as_tall_as_its_view_says() {
    use Species::*;
    for species in [Grass, Fern, Campanula, Lychnis, Hieracium, Shrub, Broadleaf, Conifer] {
        let view = std::fs::read_to_string(format!(
            "{}/assets/plants/{}.v",
            env!("CARGO_MANIFEST_DIR"),
            species.name()
        ))
        .unwrap();
        let stature: f32 =
            view.lines().find_map(|it| it.strip_prefix("stature: ")).unwrap().parse().unwrap();
        let mut world = TestWorld::new(Timestep::Default);
        let plant = sow(&mut world, Plant::from(species).mature(), Vec3::ZERO);
        world.run_until(|world| world.run(move |plants: PlantQuery| plants.is_ready(plant)));
        let height = world.run(move |plants: PlantQuery| plants.bounds(plant).unwrap().max.y);
        assert_within(stature, height, 0.1, species.name());
    }
}
