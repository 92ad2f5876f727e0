//! A character that Bevy's own glTF loader spawns.

use std::{fs, path::Path};

use bevy::prelude::*;
use bevy_loam::prelude::*;

use crate::world::*;

/// A hip with two legs, each of which ends in a foot 1 m below it. A foot is a cube of 10 cm.
pub fn write_character(folder: &Path) {
    let cube = Mesh::from(Cuboid::from_length(0.1)).with_duplicated_vertices();
    let corners = cube.attribute(Mesh::ATTRIBUTE_POSITION).unwrap().get_bytes();
    fs::write(folder.join("foot.bin"), corners).unwrap();
    let length = corners.len();
    let file = serde_json::json!({
        "asset": { "version": "2.0" },
        "scenes": [{ "nodes": [0] }],
        "nodes": [
            { "name": "hip", "children": [1, 2] },
            { "translation": [0, -0.5, -0.2], "children": [3] },
            { "translation": [0, -0.5, 0.2], "children": [4] },
            { "name": "left foot", "translation": [0, -0.5, 0], "mesh": 0 },
            { "name": "right foot", "translation": [0, -0.5, 0], "scale": [1, 1, -1], "mesh": 0 },
        ],
        "meshes": [{ "primitives": [{ "attributes": { "POSITION": 0 } }] }],
        "accessors": [{
            "bufferView": 0, "componentType": 5126, "count": 36, "type": "VEC3",
            "min": [-0.05, -0.05, -0.05], "max": [0.05, 0.05, 0.05],
        }],
        "bufferViews": [{ "buffer": 0, "byteLength": length }],
        "buffers": [{ "uri": "foot.bin", "byteLength": length }],
    });
    fs::write(folder.join("walker.gltf"), file.to_string()).unwrap();
}

fn walker(folder: &Path, extra: impl Bundle) -> (TestWorld, Entity) {
    write_character(folder);
    let mut world = super::without_renderer(crate::files::assets_in(folder));
    world.spawn((Terrain::flat(Vec2::splat(10.0)), Soil::snow()));
    let scene = world.world().load_asset(GltfAssetLabel::Scene(0).from_asset("walker.gltf"));
    let root = world.spawn((WorldAssetRoot(scene), Transform::from_xyz(0.0, 1.2, 0.0), extra));
    world.run_until(|world| world.run(|meshes: Query<&Mesh3d>| meshes.count() >= 2));
    (world, root)
}

/// Puts the soles 3 cm into the ground at `x`, and gives the depths of the left print and the right.
fn step(world: &mut TestWorld, root: Entity, x: f32) -> [f32; 2] {
    for y in [1.2, 1.02, 1.2] {
        world.insert(root, Transform::from_xyz(x, y, 0.0));
        world.run_for(0.05);
    }
    [-0.2, 0.2].map(|z| (-1000.0 * world.height(x, z)).round())
}

#[test]
fn an_imprinter_on_the_root_of_a_scene_prints_with_every_foot_until_it_is_removed() {
    let folder = tempfile::tempdir().unwrap();
    let (mut world, root) = walker(folder.path(), Imprinter::default());
    assert_eq!(step(&mut world, root, 1.0), [30.0; 2]);
    let footfalls = world.take_contacts().into_iter().filter(|it| it.kind == ContactKind::Footfall);
    assert_eq!(footfalls.count(), 2);
    world.insert(root, Imprinter::new(0.01));
    assert_eq!(step(&mut world, root, 2.0), [10.0; 2]);
    let right = world.run(|feet: Query<(Entity, &GlobalTransform), With<Mesh3d>>| {
        feet.iter().find(|it| it.1.translation().z > 0.0).unwrap().0
    });
    world.insert(right, Imprinter::new(0.02));
    world.world_mut().entity_mut(root).remove::<Imprinter>();
    assert_eq!(step(&mut world, root, 3.0), [0.0, 20.0], "a foot keeps one of its own");
}

#[test]
fn an_imprinter_on_a_node_prints_with_that_foot_alone() {
    let folder = tempfile::tempdir().unwrap();
    let (mut world, root) = walker(folder.path(), ());
    let foot = world.run(|all: Query<(Entity, &Name)>| {
        all.iter().find(|it| it.1.as_str() == "right foot").unwrap().0
    });
    world.insert(foot, Imprinter::default());
    assert_eq!(step(&mut world, root, 1.0), [0.0, 30.0]);
}

#[test]
fn a_skin_on_the_root_covers_each_mesh_once_and_right_side_out() {
    let folder = tempfile::tempdir().unwrap();
    let (mut world, root) = walker(folder.path(), Skin::cobblestone().with_cell_size(0.04));
    type Parts<'w, 's> = Query<
        'w,
        's,
        (&'static GlobalTransform, &'static MeshMaterial3d<StandardMaterial>),
        With<bevy::camera::visibility::VisibilityRange>,
    >;
    world.run_until(|world| world.run(|parts: Parts| parts.count() > 0));
    world.run_for(0.1);
    assert_eq!(world.run(|skins: Query<&Skin, With<Mesh3d>>| skins.count()), 2);
    let mirrored = world.run(|parts: Parts, materials: Res<Assets<StandardMaterial>>| {
        Vec::from_iter(parts.iter().map(|(place, material)| {
            let culls_front = materials.get(material).unwrap().cull_mode
                == Some(bevy::render::render_resource::Face::Front);
            assert_eq!(culls_front, place.affine().matrix3.determinant() < 0.0);
            culls_front
        }))
    });
    assert!(mirrored.contains(&true) && mirrored.contains(&false));
    world.world_mut().entity_mut(root).remove::<Skin>();
    world.run_for(0.1);
    assert_eq!(world.run(|parts: Parts| parts.count()), 0);
}
