//! Where blobs come from, and when they go.

use bevy::prelude::*;
use bevy_loam::{gas::GasDiagnostics, prelude::*};

use super::{inert, one_blob};
use crate::world::{TestWorld, Timestep, assert_within};

fn world() -> TestWorld {
    let mut world = TestWorld::new(Timestep::Default);
    world.init_asset::<Mesh>();
    world
}

#[test]
fn a_fast_emitters_trail_has_the_same_spacing_at_any_frame_rate() {
    for fps in [15.0, 240.0] {
        let mut world = world();
        world.set_fps(fps);
        world.spawn(Wind::steady(Vec3::Y * 5.0));
        let rocket = world.spawn((GasEmitter::new(EmitterRegion::Point, 0.0, 0.1), inert()));
        world.update();
        world.world_mut().get_mut::<GasEmitter>(rocket).unwrap().rate = 100.5;
        world.each_frame(1.0, |world, done| {
            world.insert(rocket, Transform::from_xyz(60.0 * done, 0.0, 0.0))
        });
        let mut blobs = world.blobs();
        blobs.sort_by(|a, b| b.age.total_cmp(&a.age));
        assert_eq!(blobs.len(), 100);
        for (born, blob) in (1..).map(|it| it as f32 / 100.5).zip(blobs) {
            assert!(
                blob.center.abs_diff_eq(vec3(60.0 * born, 5.0 * (1.0 - born), 0.0), 1e-3),
                "{blob:?} at {fps} fps"
            );
        }
    }
}

#[test]
fn each_region_is_filled_evenly() {
    for (region, variances) in [
        (EmitterRegion::Disc(2.0), vec3(1.0, 0.0, 1.0)),
        (EmitterRegion::Ball(5_f32.sqrt()), Vec3::ONE),
        (EmitterRegion::Cuboid(vec3(6.0, 0.0, 12_f32.sqrt())), vec3(3.0, 0.0, 1.0)),
    ] {
        let mut world = world();
        let emitter = world.spawn((
            GasEmitter::burst(region, 20_000, 0.1),
            inert(),
            Transform::from_scale(vec3(1.0, 1.0, 2.0)),
        ));
        world.run_for(0.1);
        let blobs = world.blobs();
        assert_eq!((blobs.len(), world.get::<GasEmitter>(emitter).burst), (20_000, 0));
        let measured = blobs.iter().map(|it| it.center * it.center).sum::<Vec3>() / 20_000.0;
        assert!(measured.abs_diff_eq(variances * vec3(1.0, 1.0, 4.0), 0.1), "{measured}");
    }
}

#[test]
fn a_mesh_gives_blobs_by_area_in_its_own_colours() {
    let mut world = world();
    let mesh = Mesh::from(Cuboid::new(1.0, 1.0, 1.0));
    let colors: Vec<_> = mesh
        .attribute(Mesh::ATTRIBUTE_NORMAL)
        .unwrap()
        .as_float3()
        .unwrap()
        .iter()
        .map(|it| [it[0].abs(), 0.25, 0.0, 1.0])
        .collect();
    let mesh =
        world.world_mut().add_asset(mesh.with_inserted_attribute(Mesh::ATTRIBUTE_COLOR, colors));
    world.spawn((
        GasEmitter::burst(EmitterRegion::Mesh(mesh), 9000, 0.01),
        inert(),
        Transform::from_scale(vec3(4.0, 1.0, 1.0)),
    ));
    world.update();
    let blobs = world.blobs();
    assert!(
        blobs
            .iter()
            .all(|it| ((it.center / vec3(4.0, 1.0, 1.0)).abs().max_element() - 0.5).abs() < 1e-5)
    );
    let on_ends: Vec<_> = blobs.iter().filter(|it| it.color.red == 1.0).collect();
    assert_within(on_ends.len() as f32, 1000.0, 0.1, "two of eighteen square metres");
    assert!(
        on_ends.iter().all(|it| it.center.x.abs() > 1.999 && (it.color.green - 0.25).abs() < 0.003)
    );
}

#[test]
fn a_sculpture_dissolves_and_forms_again() {
    let (mut world, mut gas) = (world(), inert());
    (gas.dissipation, gas.fade_in) = (0.5, 1.0);
    world.spawn(Wind::steady(Vec3::X));
    let sheet = world.world_mut().add_asset(Rectangle::new(2.0, 2.0));
    let sculpture = world.spawn((GasSculpture::new(sheet, 20_000), gas));
    let mut at_age = |age: f32| {
        world.world_mut().get_mut::<GasSculpture>(sculpture).unwrap().age = age;
        world.update();
        let depth = |point: &Vec3| {
            -world
                .gas(|it| {
                    it.transmittance(point + vec3(age, 0.0, 1.0), point + vec3(age, 0.0, -1.0))
                })
                .ln()
        };
        crate::wind::air::scattered(400, vec3(1.8, 1.8, 0.0)).iter().map(depth).sum::<f32>() / 400.0
    };
    let whole = at_age(0.0);
    assert_within(whole, 2.5, 0.05, "whole");
    assert_within(at_age(2.0), whole / std::f32::consts::E, 0.01, "blown along, and thinner");
    assert_eq!((at_age(100.0), at_age(0.0)), (0.0, whole));
    world.insert(sculpture, Transform::from_xyz(0.0, 0.0, 5.0));
    world.update();
    assert!(world.blobs().iter().all(|it| it.center.z == 5.0));
    world.insert(sculpture, Transform::from_scale(Vec3::ZERO));
    world.update();
    assert!(world.blobs().is_empty());
}

#[test]
fn a_full_pool_drops_the_oldest() {
    let mut world = world();
    world.world_mut().resource_mut::<GasSettings>().max_blobs = 1000;
    let mut gas = inert();
    gas.lifetime = 10.0;
    world.spawn((GasEmitter::new(EmitterRegion::Point, 600.0, 0.1), gas.clone()));
    world.spawn((GasEmitter::new(EmitterRegion::Point, 400.0, 0.1), gas));
    world.run_for(3.0);
    let blobs = world.blobs();
    assert!(blobs.len() == 1000 && blobs.iter().all(|it| it.age < 1.01));
    world.spawn(GasEmitter::burst(EmitterRegion::Point, 1_000_000, 0.1));
    world.update();
    assert_eq!(world.measure(&GasDiagnostics::BLOBS), 1000.0);
}

#[test]
fn smoke_outlasts_its_emitter_unless_told_not_to_and_then_is_freed() {
    let mut world = world();
    let mut fleeting = GasEmitter::default();
    fleeting.lingers = false;
    let emitters = [GasEmitter::default(), fleeting].map(|it| world.spawn((it, Gas::steam())));
    world.run_for(1.0);
    emitters.into_iter().for_each(|it| _ = world.world_mut().despawn(it));
    world.update();
    world
        .gas(|gas| assert!(gas.blobs().count() > 390 && gas.blobs().all(|it| it.0 == emitters[0])));
    world.run_for(Gas::steam().lifetime + 0.2);
    assert_eq!(world.measure(&GasDiagnostics::BLOBS), 0.0);
}

#[test]
fn a_pause_holds_it_still_and_a_hitch_is_one_short_step() {
    let mut world = world();
    world.spawn(GasEmitter::default());
    world.run_for(0.5);
    let before = world.blobs();
    world.world_mut().resource_mut::<Time<Virtual>>().pause();
    world.run_for(0.5);
    assert_eq!(world.blobs(), before);
    world.world_mut().resource_mut::<Time<Virtual>>().unpause();
    world.set_fps(0.2);
    world.update();
    assert_within(world.blobs().len() as f32, 300.0, 0.01, "blobs");
}

#[test]
fn bad_settings_emit_nothing_and_spoil_no_others() {
    let mut world = world();
    world.spawn((one_blob(0.1, 1.0), inert()));
    let empty = world.world_mut().add_asset(Rectangle::new(0.0, 0.0));
    world.spawn(GasSculpture::new(empty.clone(), 100));
    world.spawn(GasEmitter::burst(EmitterRegion::Mesh(empty), 100, 0.1));
    for bad in [f32::NAN, f32::INFINITY, -1.0, 1e30] {
        let mut gas = Gas::smoke();
        gas.diffusion = bad;
        world.spawn((GasEmitter::default(), gas));
        world.spawn(GasEmitter::new(EmitterRegion::Disc(bad), 100.0, 0.1));
        world.spawn(GasEmitter::new(EmitterRegion::Point, bad, 0.1));
        world.spawn(GasEmitter::new(EmitterRegion::Point, 100.0, bad));
        world.spawn(GasEmitter::default().with_color(LinearRgba::rgb(bad, 0.0, 0.0)));
        world.spawn((GasEmitter::default(), Transform::from_xyz(bad * 1e10, 0.0, 0.0)));
    }
    world.world_mut().resource_mut::<GasSettings>().max_blobs = usize::MAX;
    world.run_for(1.5);
    assert_eq!(world.blobs().len(), 1);
}

#[test]
fn gas_files_load_may_omit_fields_and_name_their_faults() {
    assert_eq!(Gas::from_ron(b"()", "a").unwrap(), Gas::smoke());
    assert!([Gas::steam(), Gas::dust(), Gas::mist()].iter().all(|it| *it != Gas::smoke()));
    let error = Gas::from_ron(b"(\n  albedo: 1.5)", "a").unwrap_err();
    assert_eq!((error.line(), error.column()), (2, 3), "{error}");

    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("soot.gas.ron"), "\u{feff}(albedo: 0.1)\r\n").unwrap();
    let mut world = TestWorld::with_assets(
        Timestep::Default,
        AssetPlugin { file_path: folder.path().display().to_string(), ..default() },
    );
    let chimney = world.spawn(GasFile(world.world().load_asset("soot.gas.ron")));
    world.run_until(|it| it.get::<Gas>(chimney).albedo == 0.1);
}
