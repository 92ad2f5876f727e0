//! Soil files and height maps, as people save them, through the library, the loader and the tool.

use std::{fs, path::Path, process::Command};

use bevy::{asset::LoadState, prelude::*};
use bevy_loam::{
    prelude::*,
    terrain::{ByteOrder, RawFormat},
};
use proptest::prelude::*;

use crate::world::*;

const LOAM: &str =
    "// Café garden, 29°\n(\n    depth: 0.25,\n    imprint: (compression: 0.6),\n)\n";

fn png(width: u32, color: png::ColorType, depth: png::BitDepth, data: &[u8]) -> Vec<u8> {
    let mut bytes = Vec::new();
    let rows = data.len() * 8 / (width as usize * color.samples() * depth as usize);
    let mut encoder = png::Encoder::new(&mut bytes, width, rows as u32);
    encoder.set_color(color);
    encoder.set_depth(depth);
    encoder.write_header().unwrap().write_image_data(data).unwrap();
    bytes
}

pub fn assets_in(folder: &Path) -> AssetPlugin {
    AssetPlugin {
        file_path: folder.display().to_string(),
        watch_for_changes_override: Some(false),
        ..default()
    }
}

pub fn world_reading(folder: &Path) -> TestWorld {
    TestWorld::with_assets(Timestep::Default, assets_in(folder))
}

#[test]
fn a_soil_takes_the_fields_that_it_omits_from_sand() {
    let mut expected = Soil::sand();
    (expected.depth, expected.imprint.compression) = (0.25, 0.6);
    assert_eq!(Soil::from_ron(LOAM.as_bytes(), "garden.soil.ron"), Ok(expected));
}

#[test]
fn the_presets_are_the_papers_table_and_wongs() {
    let table = [
        ([0.8, 0.2, 0.8, 0.436, 0.3], [1.1, 0.99, 1528.43, 1.04, 28.0]),
        ([1.1, 0.2, 1.57, 1.1, 0.41], [0.5, 13.19, 692.15, 4.14, 13.0]),
        ([1.57, 0.2, 1.57, 1.57, 0.0], [1.6, 4.37, 196.72, 1.03, 19.7]),
    ];
    for ((name, Soil { imprint, strength, .. }), (sumner, wong)) in soils().into_iter().zip(table) {
        assert_eq!(
            [
                imprint.liquidity,
                imprint.roughness,
                imprint.inside_slope,
                imprint.outside_slope,
                imprint.compression
            ],
            sumner
        );
        let kilo = [strength.cohesive_modulus, strength.frictional_modulus, strength.cohesion]
            .map(|it| it / 1000.0);
        let own = [
            strength.sinkage_exponent,
            kilo[0],
            kilo[1],
            kilo[2],
            strength.friction_angle.to_degrees(),
        ];
        own.into_iter().zip(wong).for_each(|(own, wong)| assert_within(own, wong, 2e-4, name));
    }
    assert_eq!(Soil::default(), Soil::sand());
}

#[test]
fn a_faulty_soil_is_refused_with_its_place() {
    for (text, place, says) in [
        ("(\n  imprint: (compresion: 0.5),\n)", (2, 13), "`compression`"),
        (
            "(\n  look: (roughness: 0.5),\n  imprint: (\n    roughness: 7.0),\n)",
            (4, 5),
            "`imprint.roughness` is 7",
        ),
        ("// depth: 1\n(depth: NaN)", (2, 2), "NaN"),
        ("(depth: \"deep\")", (1, 9), "float"),
    ] {
        let error = Soil::from_ron(text.as_bytes(), "bad.soil.ron").unwrap_err();
        assert_eq!((error.line(), error.column()), place, "{error}");
        let shown = error.to_string();
        assert!(
            shown.contains(says)
                && shown.contains(&format!("bad.soil.ron:{}:{}", place.0, place.1)),
            "{shown}"
        );
    }
    assert!(Soil::from_ron(&vec![b' '; 2 << 20], "").unwrap_err().message().contains("1 MiB"));
}

proptest! {
    #![proptest_config(crate::input::seeded(2000))]

    #[test]
    fn damaged_files_give_errors_not_panics(edits in prop::collection::vec(any::<(prop::sample::Index, u8)>(), 1..6), end: prop::sample::Index) {
        let damaged = |mut bytes: Vec<u8>| {
            edits.iter().for_each(|(at, byte)| *at.get_mut(&mut bytes) = *byte);
            bytes.truncate(end.index(2 * bytes.len()));
            bytes
        };
        match Soil::from_ron(&damaged(LOAM.into()), "file") {
            Ok(soil) => prop_assert!(soil.validate().is_ok()),
            Err(error) => prop_assert!(error.to_string().contains("error")),
        }
        let picture = damaged(png(4, png::ColorType::Grayscale, png::BitDepth::Eight, &[7; 16]));
        for map in [HeightMap::from_png(&picture), HeightMap::from_raw(&picture, default())].into_iter().flatten() {
            prop_assert_eq!(map.levels().len(), map.size().element_product() as usize);
        }
    }
}

#[test]
fn height_maps_keep_their_levels_in_every_format() {
    use png::{BitDepth::*, ColorType::*};
    let ramp: Vec<u16> = (0..=u16::MAX).collect();
    let bytes =
        |order: fn(u16) -> [u8; 2]| ramp.iter().copied().flat_map(order).collect::<Vec<_>>();
    let (little, big) = (bytes(u16::to_le_bytes), bytes(u16::to_be_bytes));
    let told = |order| RawFormat::default().with_width(512).with_byte_order(order);
    for (map, width) in [
        (HeightMap::from_png(&png(512, Grayscale, Sixteen, &big)), 512),
        (HeightMap::from_raw(&little, default()), 256),
        (HeightMap::from_raw(&big, default()), 256),
        (HeightMap::from_raw(&little, told(ByteOrder::LittleEndian)), 512),
        (HeightMap::from_raw(&big, told(ByteOrder::BigEndian)), 512),
    ] {
        let map = map.unwrap();
        assert!(map.levels() == ramp && map.size() == uvec2(width, 65536 / width));
    }
    // Eight bits of data, in the high byte.
    let coarse = [0x1000, 0x2000, 0x3000, 0x5000];
    for order in [u16::to_le_bytes, u16::to_be_bytes] {
        assert_eq!(
            HeightMap::from_raw(coarse.map(order).as_flattened(), default()).unwrap().levels(),
            coarse
        );
    }
    let grey = [0, 1, 128, 255];
    for picture in [
        png(2, Grayscale, Eight, &grey),
        png(2, Rgba, Eight, grey.map(|it| [it, it, it, 255]).as_flattened()),
    ] {
        assert_eq!(HeightMap::from_png(&picture).unwrap().levels(), [0, 257, 32896, 65535]);
    }
    let refusal = |bytes: &[u8]| HeightMap::from_raw(bytes, default()).unwrap_err().to_string();
    assert!(
        refusal(&[0; 12]).contains("`width`")
            && refusal(&[0; 9]).contains("9 bytes")
            && refusal(&[]).contains("0 × 0")
    );
}

#[test]
fn a_terrain_loads_its_files_and_a_failed_reload_keeps_the_last_good_soil() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, bytes: &[u8]| fs::write(folder.path().join(name), bytes).unwrap();
    write(
        "hill.png",
        &png(3, png::ColorType::Grayscale, png::BitDepth::Eight, &[0, 0, 255, 0, 0, 51]),
    );
    write("garden.soil.ron", LOAM.as_bytes());
    let mut world = world_reading(folder.path());
    let server = world.world().resource::<AssetServer>().clone();
    let soil = server.load("garden.soil.ron");
    world.spawn((
        Terrain::from_height_map(vec2(20.0, 10.0), 5.0, server.load("hill.png")),
        SoilFiles(vec![soil.clone()]),
    ));
    let depth = |world: &mut TestWorld| world.query(|it| it.soil_at(Vec2::ZERO).map(|it| it.depth));
    world.run_until(|world| depth(world) == Some(0.25));
    assert_eq!(
        world.heights([vec2(10.0, -5.0), vec2(10.0, 5.0), vec2(-10.0, -5.0)]),
        [5.0, 1.0, 0.0]
    );

    write("garden.soil.ron", b"(depth: 0.125)");
    server.reload("garden.soil.ron");
    world.run_until(|world| depth(world) == Some(0.125));
    write("garden.soil.ron", b"(depth: -1)");
    server.reload("garden.soil.ron");
    world.run_until(|_| matches!(server.load_state(&soil), LoadState::Failed(_)));
    world.run_for(0.1);
    assert_eq!(depth(&mut world), Some(0.125));
}

#[test]
fn a_missing_height_map_does_not_hold_bodies_for_ever() {
    let folder = tempfile::tempdir().unwrap();
    let mut world = world_reading(folder.path());
    for map in [world.world().resource::<AssetServer>().load("missing.r16"), Handle::default()] {
        world.spawn(Terrain::from_height_map(Vec2::splat(10.0), 5.0, map));
    }
    let ball = world.body(bevy_rapier3d::prelude::Collider::ball(0.1), 1.0, Vec3::Y);
    world.run_until(|world| world.position(ball).y < -1.0);
    assert_eq!(world.query(|it| it.height_at(Vec2::ZERO)), None);
}

#[test]
fn loam_check_reports_each_file() {
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes) in [
        ("good.soil.ron", LOAM.as_bytes()),
        ("bad.soil.ron", b"(dept: 1.0)"),
        ("flat.r16", &[0; 18]),
    ] {
        fs::write(folder.path().join(name), bytes).unwrap();
    }
    let check = |files: &[&str]| {
        let output = Command::new(env!("CARGO_BIN_EXE_loam"))
            .current_dir(&folder)
            .arg("check")
            .args(files)
            .output()
            .unwrap();
        (
            output.status.code(),
            String::from_utf8(output.stdout).unwrap(),
            String::from_utf8(output.stderr).unwrap(),
        )
    };
    let (status, out, errors) = check(&["good.soil.ron", "flat.r16"]);
    assert!(
        status == Some(0)
            && out.contains("0.25 m deep")
            && out.contains("3 × 3")
            && errors.is_empty()
    );
    let (status, out, errors) = check(&["bad.soil.ron", "absent.png", "good.soil.ron"]);
    assert!(status == Some(1) && out.starts_with("good.soil.ron"));
    assert!(
        errors.contains("bad.soil.ron:1:2")
            && errors.contains("^^^^")
            && errors.contains("absent.png"),
        "{errors}"
    );
    assert_eq!(check(&[]).0, Some(1));
}
