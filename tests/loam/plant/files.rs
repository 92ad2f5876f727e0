//! Models on a disk: as assets, and through `loam`.

use std::{fs, path::Path, process::Command};

use bevy::{asset::LoadState, prelude::*};
use bevy_loam::prelude::*;

use super::{mature, scene::height};
use crate::files::world_reading;

const LEAF: &str = "Lsystem: 1 /* é */
duration: 9
Axiom: A(1,4)
A(x,n) : x < 2 solve { x' = 2*(1-x/3)*x; }
A(x,n) : x >= 2 && n > 0 --> I(x/2) [+(40)L(0.05)] \\
 [-(40)L(0.05)]
\tA(x/2,n-1)
A(x,n) : x >= 2 --> I(x) L(0.05)
I(x) : solve { x' = (1-x/3)*x; }
L(s) : solve { s' = 2*(1-s/6)*s; }
homomorphism
I(x) --> F(x)
endlsystem
";

pub fn loam(folder: &Path, arguments: &str) -> (Option<i32>, String, String) {
    let output = Command::new(env!("CARGO_BIN_EXE_loam"))
        .current_dir(folder)
        .args(arguments.split(' '))
        .output()
        .unwrap();
    let [out, errors] = [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());
    (output.status.code(), out, errors)
}

#[test]
fn a_model_reads_the_same_however_it_was_saved() {
    let grown = |bytes: &[u8]| {
        mature(&PlantModel::from_files([("leaf.l", bytes)]).unwrap()).text().unwrap()
    };
    let utf16 = |to_bytes: fn(u16) -> [u8; 2]| {
        format!("\u{feff}{LEAF}").encode_utf16().flat_map(to_bytes).collect()
    };
    let variants: [Vec<u8>; 6] = [
        LEAF.replace('\n', "\r\n").into(),
        LEAF.trim_end().into(),
        format!("\u{feff}{LEAF}").into(),
        LEAF.chars().map(|it| it as u8).collect(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
    ];
    variants.iter().for_each(|it| assert_eq!(grown(it), grown(LEAF.as_bytes())));
}

#[test]
fn a_model_reloads_with_its_files_and_a_failed_reload_keeps_the_plant() {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("plants")).unwrap();
    let write = |name: &str, text: &str| fs::write(folder.path().join(name), text).unwrap();
    write("plants/stick.l", "#include \"../sizes.h\"\nLsystem: 1\nAxiom: F(LENGTH)\nendlsystem");
    write("sizes.h", "#define LENGTH 2");
    let mut world = world_reading(folder.path());
    let server = world.world().resource::<AssetServer>().clone();
    let model = server.load("plants/stick.l");
    let plant = world.spawn(Plant::new(model.clone()));
    world.run_until(|world| height(world, plant) == Some(2.0));

    write("plants/stick.v", "initial scale: 3");
    server.reload("plants/stick.l");
    world.run_until(|world| height(world, plant) == Some(6.0));
    write("sizes.h", "#define LENGTH )");
    server.reload("plants/stick.l");
    world.run_until(|_| matches!(server.load_state(&model), LoadState::Failed(_)));
    world.run_for(0.1);
    assert_eq!(height(&mut world, plant), Some(6.0));
}

#[test]
fn loam_grow_prints_strings_and_boxes() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| fs::write(folder.path().join(name), text).unwrap();
    write("leaf.l", LEAF);
    write(
        "algae.l",
        "Lsystem: 1\nderivation length: 3\nAxiom: A\nA --> AB\nB --> A\nhomomorphism\nA --> F(-Z^2)\nendlsystem",
    );
    write("half.v", "initial scale: 0.5");
    for (arguments, expected) in [
        ("grow algae.l", "ABAAB\n"),
        ("grow algae.l --steps 1 --homomorphism", "F(1)B\n"),
        ("grow algae.l --bounds --view half.v", "box: x: 0,0 y: 0,13.5 z: 0,0\n"),
        (
            "grow leaf.l --time 0.5 --step 0.1",
            &format!("A({:.5},4)\n", 3.0 / (1.0 + 2.0 / 1_f64.exp())),
        ),
    ] {
        assert_eq!(loam(folder.path(), arguments), (Some(0), expected.to_owned(), String::new()));
    }
    for arguments in [
        "grow none.l",
        "grow leaf.l --step 0",
        "grow leaf.l --time NaN",
        "grow leaf.l --view none.v",
        "grow leaf.l --input a=1",
    ] {
        let (status, out, errors) = loam(folder.path(), arguments);
        assert!(
            status == Some(1) && out.is_empty() && errors.starts_with("error"),
            "{arguments}: {errors}"
        );
    }
    let (status, _, errors) = loam(folder.path(), "check algae.l leaf.l half.v");
    assert!(
        status == Some(0) && errors.starts_with("warning") && errors.contains("algae.l:7:9"),
        "{errors}"
    );
}

#[test]
fn loam_grow_exports_gltf_that_another_reader_takes() {
    let folder = tempfile::tempdir().unwrap();
    assert_eq!(loam(folder.path(), "grow fern --out fern.glb").0, Some(0));
    let file = gltf::Gltf::from_slice(&fs::read(folder.path().join("fern.glb")).unwrap()).unwrap();
    let primitive = file.meshes().next().unwrap().primitives().next().unwrap();
    let reader = primitive.reader(|_| file.blob.as_deref());
    let positions: Vec<_> = reader.read_positions().unwrap().map(Vec3::from).collect();
    let corners = reader.read_indices().unwrap().into_u32().map(|it| positions[it as usize]);
    let mesh = mature(&Species::Fern.model()).mesh(default()).unwrap();
    assert!(corners.eq(mesh.triangles().flatten()));
    assert!(reader.read_normals().unwrap().all(|it| Vec3::from(it).is_normalized()));
    assert!(reader.read_colors(0).is_some() && primitive.material().double_sided());

    assert_eq!(loam(folder.path(), "grow fern --time 0 --out seed.glb").0, Some(0));
    gltf::Gltf::from_slice(&fs::read(folder.path().join("seed.glb")).unwrap()).unwrap();
}
