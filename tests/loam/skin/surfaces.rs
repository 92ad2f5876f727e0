//! Cells on meshes, sound and unsound.

use std::collections::HashMap;

use bevy::{
    asset::RenderAssetUsages,
    mesh::{Indices, PrimitiveTopology},
    prelude::*,
};
use bevy_loam::skin::{
    Arrangement, DirectionField, ScalarField, Skin, SkinDomain, SkinError, Tessellation,
};
use rand_core::Rng;

use super::{ARRANGEMENTS, area, sides, skin};
use crate::world::assert_within;

fn on(mesh: &Mesh, skin: &Skin) -> Result<Tessellation, SkinError> {
    skin.tessellate(&SkinDomain::from_mesh(mesh)?)
}

fn mesh_of(points: &[[f32; 3]], indices: &[u32]) -> Mesh {
    let mesh = Mesh::new(PrimitiveTopology::TriangleList, RenderAssetUsages::default());
    mesh.with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, points.to_vec())
        .with_inserted_indices(Indices::U32(indices.to_vec()))
}

#[test]
fn a_sphere_and_a_torus_are_covered_evenly_with_no_seam() {
    let (ball, ring) = (Sphere::new(0.5).mesh().uv(48, 24), Torus::new(0.25, 0.6).mesh().build());
    for arrangement in ARRANGEMENTS {
        for (mesh, euler, direction) in
            [(&ball, 2, DirectionField::Constant(Vec3::Y)), (&ring, 0, DirectionField::Curvature)]
        {
            let made = on(
                mesh,
                &skin(arrangement, 0.04, |it| (it.direction, it.anisotropy) = (direction, 1.4)),
            )
            .unwrap();
            assert_within(
                made.cells().iter().map(area).sum(),
                SkinDomain::from_mesh(mesh).unwrap().area(),
                0.005,
                "the area",
            );
            // With no seam, every side is shared, and the cells have the surface's own topology.
            let (mut uses, key) =
                (HashMap::new(), |it: Vec3| (it * 3e4).round().as_ivec3().to_array());
            let mut corners = Vec::<Vec3>::new();
            let mut number = |it: Vec3| {
                corners
                    .iter()
                    .position(|known| known.distance(it) < 1e-6)
                    .unwrap_or_else(|| (corners.len(), corners.push(it)).0)
            };
            let mut numbers = HashMap::new();
            for (a, b) in made.cells().iter().flat_map(sides) {
                let [a, b] = [a, b].map(|it| *numbers.entry(key(it)).or_insert_with(|| number(it)));
                *uses.entry([a.min(b), a.max(b)]).or_insert(0) += 1;
            }
            assert!(uses.values().all(|it| *it == 2), "{arrangement:?}: a side is open");
            assert_eq!(corners.len() as i32 - uses.len() as i32 + made.cells().len() as i32, euler);
            // Patches all over, the seam of the UVs and the poles among them.
            let mean = made.cells().iter().map(area).sum::<f32>() / made.cells().len() as f32;
            assert_within(mean.sqrt(), 0.04, 0.1, "the size");
            for middle in made.cells().iter().step_by(7) {
                let near = Vec::from_iter(
                    made.cells()
                        .iter()
                        .filter(|it| it.center().distance(middle.center()) < 0.14)
                        .map(area),
                );
                let own = near.iter().sum::<f32>() / near.len() as f32;
                assert!(
                    (own / mean - 1.0).abs() < 0.15,
                    "{arrangement:?}: {own} against {mean} at {}",
                    middle.center()
                );
            }
        }
    }
}

#[test]
fn fields_can_follow_the_curvature() {
    let axis = vec3(1.0, 0.5, 0.2).normalize();
    let limb =
        Capsule3d::new(0.15, 1.0).mesh().build().rotated_by(Quat::from_rotation_arc(Vec3::Y, axis));
    let made = on(
        &limb,
        &skin(Arrangement::Rectangular, 0.04, |it| it.direction = DirectionField::Curvature),
    )
    .unwrap();
    assert!(
        made.cells().iter().filter(|it| it.center().dot(axis).abs() < 0.35).all(|it| it
            .direction()
            .dot(axis)
            .abs()
            > 0.98)
    );
    let by_curvature = skin(Arrangement::Hexagonal, 0.04, |it| {
        it.size_field = ScalarField::Curvature { flat: 2.0, curved: 0.5, radius: 0.1 }
    });
    for (radius, factor) in [(0.2, 1.25), (0.6, 1.75)] {
        let made = on(&Sphere::new(radius).mesh().ico(5).unwrap(), &by_curvature).unwrap();
        assert_within(
            (made.cells().iter().map(area).sum::<f32>() / made.cells().len() as f32).sqrt(),
            0.04 * factor,
            0.1,
            "the size",
        );
    }
}

#[test]
fn awkward_meshes_are_covered() {
    let square = [
        [0.0, 0.0, 0.0],
        [1.0, 0.0, 0.0],
        [1.0, 1.0, 0.0],
        [0.0, 1.0, 0.0],
        [0.5, 0.5, 0.0],
        [0.5, 0.5, 1.0],
    ];
    for (name, mesh) in [
        ("open, with no UVs or normals", mesh_of(&square, &[0, 1, 2, 0, 2, 3])),
        ("degenerate", mesh_of(&square, &[0, 1, 2, 0, 2, 4, 0, 4, 3, 4, 2, 3, 1, 1, 2, 3, 3, 3])),
        ("three faces on an edge", mesh_of(&square, &[0, 1, 2, 0, 2, 3, 0, 2, 5])),
        ("one face turned over", mesh_of(&square, &[0, 1, 2, 0, 3, 2])),
        ("joined at a point", mesh_of(&square, &[0, 1, 4, 4, 2, 3])),
        (
            "a floor, square to the direction",
            Plane3d::default().mesh().size(2.0, 2.0).subdivisions(79).build(),
        ),
        ("two-sided", mesh_of(&square, &[0, 1, 2, 0, 2, 3, 0, 2, 1, 0, 3, 2])),
        ("a cube", Cuboid::default().into()),
        ("a cone", Cone::default().into()),
        ("a cylinder of slivers", Cylinder::new(0.2, 2.0).mesh().resolution(200).build()),
    ] {
        for arrangement in ARRANGEMENTS {
            let made = on(&mesh, &skin(arrangement, 0.05, |_| ())).unwrap();
            assert_within(
                made.cells().iter().map(area).sum(),
                SkinDomain::from_mesh(&mesh).unwrap().area(),
                0.02,
                name,
            );
        }
    }
}

#[test]
fn what_cannot_be_covered_is_refused_with_a_reason() {
    let (plain, triangle) = (Skin::default(), [[0.0; 3], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]]);
    let tile = SkinDomain::tile(1.0).unwrap();
    for (error, reason) in [
        (on(&mesh_of(&triangle, &[0, 1, 1]), &plain).err(), "no area"),
        (on(&mesh_of(&triangle, &[0, 1, 7]), &plain).err(), "index"),
        (on(&mesh_of(&[[f32::NAN; 3]; 3], &[0, 1, 2]), &plain).err(), "not a number"),
        (on(&Segment3d::default().into(), &plain).err(), "not a list of triangles"),
        (
            on(&mesh_of(&triangle, &[0, 1, 2]).translated_by(Vec3::splat(9e5)), &plain).err(),
            "too far",
        ),
        (on(&Sphere::new(1e-3).into(), &plain).err(), "too small"),
        (on(&mesh_of(&triangle, &[0, 1, 2]), &plain).and_then(|it| it.bake(64)).err(), "UVs"),
        (SkinDomain::polygon(&[Vec2::ZERO, Vec2::ONE, Vec2::X, Vec2::Y], &[], &[]).err(), "cross"),
        (
            plain.clone().with_cell_size(1e-7_f32.sqrt()).tessellate(&tile).err(),
            "cells, and may have",
        ),
        (plain.clone().with_cell_size(0.5).tessellate(&tile).err(), "a third"),
        (plain.clone().with_cell_size(f32::NAN).tessellate(&tile).err(), "cell_size"),
        (
            plain
                .clone()
                .with_direction(DirectionField::Strokes(Vec::new()))
                .tessellate(&tile)
                .err(),
            "direction",
        ),
    ] {
        assert!(
            error.as_ref().is_some_and(|it| it.to_string().contains(reason)),
            "{error:?} for {reason}"
        );
    }
}

#[test]
fn no_soup_of_triangles_panics_or_gives_nan() {
    for seed in 0..150 {
        let mut random = rand_pcg::Pcg32::new(seed, 2);
        let points = [(); 8].map(|()| [(); 3].map(|()| (random.next_u32() % 4) as f32 / 6.0));
        let mesh = mesh_of(&points, &[(); 30].map(|()| random.next_u32() % 8));
        let mut skin =
            skin(ARRANGEMENTS[seed as usize % 2], [0.04, 0.1, 0.7][seed as usize % 3], |it| {
                it.shape.subdivisions = 1
            });
        skin.direction = [
            DirectionField::Boundary,
            DirectionField::Curvature,
            DirectionField::from_fn(|it| it / it.x),
        ][seed as usize / 6 % 3]
            .clone();
        for mesh in on(&mesh, &skin).iter().flat_map(Tessellation::meshes) {
            assert!(
                mesh.attribute(Mesh::ATTRIBUTE_POSITION)
                    .unwrap()
                    .as_float3()
                    .unwrap()
                    .as_flattened()
                    .iter()
                    .all(|it| it.is_finite())
            );
        }
    }
}
