//! The geometry and the maps of a skin, and skins on entities.

use bevy::{mesh::VertexAttributeValues, prelude::*};
use bevy_loam::{
    BakedTexture,
    prelude::*,
    skin::{Arrangement, SkinDiagnostics, SkinDomain},
};

use super::{on_tile, skin};
use crate::{
    offscreen::{self, drawing_world, picture},
    plant::{gauge, loam},
    plugin::conflicts,
    texture::read_png,
    world::{TestWorld, assert_within},
};

fn points(mesh: &Mesh) -> Vec<Vec3> {
    mesh.attribute(Mesh::ATTRIBUTE_POSITION)
        .unwrap()
        .as_float3()
        .unwrap()
        .iter()
        .map(|it| Vec3::from(*it))
        .collect()
}

/// The vertices of the one cell on a square of side √2, whose radius is 1.
fn cell(change: impl FnOnce(&mut Skin)) -> Vec<Vec3> {
    let mut skin = skin(Arrangement::Rectangular, 3.0, |it| {
        (
            it.shape.taper,
            it.shape.distortion,
            it.shape.fractal_amplitude,
            it.shape.smoothing,
            it.shape.sweep,
        ) = (0.0, 0.0, 0.0, 0.0, 0.5)
    });
    change(&mut skin);
    let square = SkinDomain::from_mesh(&Rectangle::from_length(2_f32.sqrt()).into()).unwrap();
    points(&skin.tessellate(&square).unwrap().meshes()[0]).split_off(4)
}

fn extent(points: impl IntoIterator<Item = Vec3>) -> [Vec3; 2] {
    points.into_iter().fold([Vec3::MAX, Vec3::MIN], |[min, max], it| [min.min(it), max.max(it)])
}

#[test]
fn each_parameter_shapes_a_cell_as_the_paper_says() {
    let half = 0.5_f32.sqrt();
    let assert_top = |change: fn(&mut Skin), min: Vec3, max: Vec3| {
        let top = extent(cell(change).into_iter().filter(|it| it.z > min.z - 1e-4));
        assert!(top[0].abs_diff_eq(min, 1e-4) && top[1].abs_diff_eq(max, 1e-4), "{top:?}");
    };
    assert_top(|it| it.shape.sweep = 2.0, vec3(-half, -half, 2.0), vec3(half, half, 2.0));
    assert_top(
        |it| it.shape.scale = 0.5,
        vec3(-half, -half, 1.0) / 2.0,
        vec3(half, half, 1.0) / 2.0,
    );
    assert_top(
        |it| it.shape.taper = 0.75,
        vec3(-half, -half, 2.0) / 4.0,
        vec3(half, half, 2.0) / 4.0,
    );
    assert_top(
        |it| it.shape.skew = 2.0,
        vec3(-half, -half - 1.0, 0.5),
        vec3(half, half - 1.0, 0.5),
    );
    let farthest = |change: fn(&mut Skin)| {
        cell(change).iter().zip(cell(|_| ())).map(|(a, b)| a.distance(b)).fold(0.0, f32::max)
    };
    assert!((0.03..=0.2).contains(&farthest(|it| it.shape.distortion = 0.2)));
    assert!(extent(cell(|it| it.look.wear = 1.0))[1].z < 0.4);
    // Loop's rule makes the rim a cubic B-spline, whose corner lies a sixth of the way to each neighbour.
    let smooth = cell(|it| (it.shape.smoothing, it.shape.subdivisions) = (1.0, 4));
    assert_within(
        smooth.iter().map(|it| it.x + it.y).fold(0.0, f32::max),
        2.0 * half * 5.0 / 6.0,
        0.002,
        "the corner",
    );
}

#[test]
fn the_fractal_has_its_dimension_and_amplitude() {
    // The second subdivision puts a vertex a quarter of the way from the top's centre to each corner,
    // which leaves the middle of its edge by up to A·2^(−2·(3 − D)).
    let flat = cell(|_| ());
    let index = |share: f32, corner: Vec2| {
        flat.iter()
            .position(|it| it.abs_diff_eq((corner * share * 0.5_f32.sqrt()).extend(0.5), 1e-4))
            .unwrap()
    };
    let edges = [vec2(1.0, 1.0), vec2(-1.0, 1.0), vec2(1.0, -1.0), vec2(-1.0, -1.0)]
        .map(|corner| [0.0, 0.25, 0.5].map(|it| index(it, corner)));
    for dimension in [2.2_f32, 2.9] {
        let rough = |seed| {
            cell(|it| {
                (it.seed, it.shape.fractal_dimension, it.shape.fractal_amplitude) =
                    (seed, dimension, 0.1)
            })
        };
        let kicks = (0..200).map(rough).flat_map(|it| {
            edges.map(|[a, middle, b]| (it[middle].z - 0.5 * (it[a].z + it[b].z)).abs())
        });
        assert_within(
            kicks.sum::<f32>() / 800.0,
            0.05 * (2.0 * (dimension - 3.0)).exp2(),
            0.08,
            "the mean displacement",
        );
    }
}

#[test]
fn levels_have_a_quarter_of_the_triangles_and_follow_the_joints() {
    let mut limb = Cylinder::new(0.2, 1.0).mesh().segments(10).without_caps().build();
    let weights = Vec::from_iter(points(&limb).iter().map(|it| [0.5 - it.y, 0.5 + it.y, 0.0, 0.0]));
    limb.insert_attribute(
        Mesh::ATTRIBUTE_JOINT_INDEX,
        VertexAttributeValues::Uint16x4(vec![[3, 7, 0, 0]; weights.len()]),
    );
    limb.insert_attribute(Mesh::ATTRIBUTE_JOINT_WEIGHT, weights);
    let levels =
        Skin::default().tessellate(&SkinDomain::from_mesh(&limb).unwrap()).unwrap().meshes();
    let counts = Vec::from_iter(
        levels.iter().map(|it| it.indices().unwrap().len() - limb.indices().unwrap().len()),
    );
    assert_eq!(counts, [16, 4, 1].map(|it| it * counts[2]));
    for level in &levels {
        let (
            Some(VertexAttributeValues::Uint16x4(joints)),
            Some(VertexAttributeValues::Float32x4(weights)),
        ) = (
            level.attribute(Mesh::ATTRIBUTE_JOINT_INDEX),
            level.attribute(Mesh::ATTRIBUTE_JOINT_WEIGHT),
        )
        else {
            panic!("it has no joints");
        };
        for ((point, joints), weights) in points(level).iter().zip(joints).zip(weights) {
            let upper: f32 =
                joints.iter().zip(weights).filter(|it| *it.0 == 7).map(|it| it.1).sum();
            assert!(
                (upper - 0.5 - point.y).abs() < 0.025
                    && (weights.iter().sum::<f32>() - 1.0).abs() < 1e-4,
                "{point}: {upper}"
            );
        }
    }
}

/// The mean change of height from each column to the next, or from each row.
fn steps(baked: &BakedTexture, swaps: bool) -> Vec<f32> {
    let height = |at: u32, other: u32| if swaps { baked.texel(other, at) } else { baked.texel(at, other) }.height;
    (0..baked.size())
        .map(|at| (0..baked.size()).map(|it| (height(at, it) - height(at + 1, it)).abs()).sum())
        .collect()
}

#[test]
fn opposite_edges_of_a_baked_tile_match() {
    // Were they unrelated, the step across the edge would be many times the others.
    let mut ratios = Vec::new();
    for ((name, preset), seed) in
        Skin::PRESETS.iter().flat_map(|it| (0..6).map(move |seed| (it, seed)))
    {
        let skin = preset()
            .with_seed(seed)
            .with_cell_size(preset().tile_size / [5.0, 9.0, 16.0][seed as usize % 3]);
        let baked = on_tile(&skin).bake(256).unwrap();
        for mut steps in [false, true].map(|it| steps(&baked, it)) {
            let edge = steps.pop().unwrap();
            ratios.push(edge / (steps.iter().sum::<f32>() / 255.0));
            assert!(
                edge < 1.2 * steps.iter().copied().fold(0.0, f32::max),
                "{name} with the seed {seed}"
            );
        }
    }
    assert_within(
        ratios.iter().sum::<f32>() / ratios.len() as f32,
        1.0,
        0.2,
        "the step across the edge",
    );
}

#[test]
fn baked_normals_are_the_slopes_of_the_heights_and_wetness_glosses() {
    let dry = skin(Arrangement::Hexagonal, 0.2, |it| it.shape.fractal_amplitude = 0.0);
    let baked = on_tile(&dry).bake(400).unwrap();
    let agrees = |at: &UVec2| {
        let height = |x: u32, y: u32| baked.texel(at.x + x, at.y + y).height;
        let slope =
            vec3(height(0, 1) - height(2, 1), height(1, 2) - height(1, 0), 2.0 / 400.0).normalize();
        slope.dot(Vec3::from(
            baked.texel(at.x + 1, at.y + 1).normal.map(|it| f32::from(it) / 127.5 - 1.0),
        )) > 0.98
    };
    assert!((0..160_000).map(|it| uvec2(it % 400, it / 400)).filter(agrees).count() > 140_000);
    let wet = on_tile(&skin(Arrangement::Hexagonal, 0.2, |it| {
        (it.shape.fractal_amplitude, it.look.wetness) = (0.0, 1.0)
    }))
    .bake(400)
    .unwrap();
    assert!(
        (0..400)
            .map(|it| [wet.texel(it, it), baked.texel(it, it)])
            .all(|[a, b]| a.roughness < 30 && a.base_color[1] < b.base_color[1])
    );
}

#[test]
fn loam_bake_writes_a_skins_maps_and_cells() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(
        folder.path().join("a.skin.ron"),
        "\u{feff}(\r\ncell_size: 0.2, tile_size: 2.0, shape: (skew: 2.0))",
    )
    .unwrap();
    std::fs::write(folder.path().join("b.skin.ron"), "(\nshape: (tapper: 0.5))").unwrap();
    assert_eq!(loam(folder.path(), "bake a.skin.ron --size 96 --seed 4 --out maps").0, Some(0));
    for name in ["base_color", "normal", "metallic_roughness", "height", "occlusion"] {
        assert_eq!(read_png(&folder.path().join(format!("maps/{name}.png"))).0.width, 96);
    }
    let cells: Vec<Vec<Vec2>> =
        serde_json::from_slice(&std::fs::read(folder.path().join("maps/cells.json")).unwrap())
            .unwrap();
    let area = |it: &Vec<Vec2>| {
        it.iter().zip(it.iter().cycle().skip(1)).map(|(a, b)| 0.5 * a.perp_dot(*b)).sum::<f32>()
    };
    assert_within(cells.iter().map(area).sum(), 1.0, 0.005, "the cells' area");
    let (status, _, errors) = loam(folder.path(), "check a.skin.ron b.skin.ron");
    assert!(
        status == Some(1) && errors.contains("b.skin.ron:2") && errors.contains("`taper`"),
        "{errors}"
    );
}

fn settle(world: &mut TestWorld) {
    world.update();
    world.run_until(|world| gauge(world, SkinDiagnostics::WAITING) == 0.0);
    (0..4).for_each(|_| world.update());
}

#[test]
fn one_component_dresses_a_mesh_in_geometry_or_maps_and_leaves_nothing_behind() {
    let mut world = drawing_world();
    let ball = Mesh3d(world.world_mut().add_asset(Sphere::new(0.5).mesh().uv(32, 18)));
    world.spawn(DirectionalLight { illuminance: 3000.0, ..default() });
    let camera = offscreen::camera(&mut world, Transform::from_xyz(0.0, 0.0, 1.5));
    let held = |world: &TestWorld| {
        [
            world.world().resource::<Assets<Mesh>>().len(),
            world.world().resource::<Assets<StandardMaterial>>().len(),
        ]
    };
    let before = held(&world);
    let mut skin = Skin::default().with_cell_size(0.12);
    (skin.look.colors, skin.look.color_variation, skin.shape.sweep) =
        (vec![Srgba::BLACK, Srgba::GREEN], 1.0, 0.15);
    let [wearer, twin] = [0.0, 9.0]
        .map(|x| world.spawn((ball.clone(), skin.clone(), Transform::from_xyz(x, 0.0, 0.0))));
    settle(&mut world);
    // The two share three levels, and a material for each handedness.
    assert_eq!(held(&world), [before[0] + 3, before[1] + 2]);
    let geometry = picture(&mut world, camera);

    world.insert(wearer, SkinMaps::new(512));
    settle(&mut world);
    let maps = picture(&mut world, camera);
    // The same cells are in the same places, with the same colours.
    let on_ball = Vec::from_iter(geometry.iter().zip(&maps).filter(|it| it.1[0] < 200));
    let alike = on_ball.iter().filter(|(a, b)| a[1].abs_diff(b[1]) < 25).count();
    assert!(on_ball.len() > 9000 && alike * 10 > on_ball.len() * 8, "{alike} of {}", on_ball.len());

    world.insert(wearer, skin.with_cell_size(f32::NAN));
    settle(&mut world);
    assert_eq!(picture(&mut world, camera), maps);
    for pair in conflicts(&mut world) {
        assert!(!pair.iter().all(|it| it.starts_with("bevy_loam")), "{pair:?}");
    }
    world.world_mut().entity_mut(wearer).remove::<Skin>();
    world.world_mut().despawn(twin);
    settle(&mut world);
    assert!(
        held(&world) == before
            && world.world().get::<Children>(wearer).is_none_or(|it| it.is_empty())
    );
}
