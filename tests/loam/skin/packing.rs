//! Cells on a tile and in a polygon: their cover, their shapes and how they follow their fields.

use bevy::prelude::*;
use bevy_loam::skin::{
    Arrangement, Cell, DirectionField, ScalarField, Skin, SkinDomain, Tessellation,
};

use super::{ARRANGEMENTS, area, contains, on_tile, sides, skin};
use crate::{texture::grid, world::assert_within};

fn circle(centre: Vec2, radius: f32) -> Vec<Vec2> {
    (0..48_u8)
        .map(|it| centre + radius * Vec2::from_angle(f32::from(it) * std::f32::consts::TAU / 48.0))
        .collect()
}

fn square() -> SkinDomain {
    SkinDomain::polygon(&[Vec2::ZERO, Vec2::X, Vec2::ONE, Vec2::Y], &[], &[]).unwrap()
}

/// The share of a grid over the unit square that lies in some other number of cells than it should.
fn miscovered(made: &Tessellation, shifts: &[f32], is_inside: impl Fn(Vec2) -> bool) -> f32 {
    let count = |at: Vec2| {
        let copies = shifts.iter().flat_map(|x| shifts.iter().map(move |y| at + vec2(*x, *y)));
        copies
            .map(|at| {
                made.cells()
                    .iter()
                    .filter(|it| it.center().xy().distance(at) < 0.45 && contains(sides(it), at))
                    .count()
            })
            .sum::<usize>()
    };
    grid(70).map(|it| it + 1.3e-4).filter(|it| count(*it) != usize::from(is_inside(*it))).count()
        as f32
        / 4900.0
}

/// The second moments of its area about its centroid.
fn spread(cell: &Cell) -> Mat2 {
    let outer = |it: Vec2| Mat2::from_cols(it * it.x, it * it.y);
    let (mut mean, mut moments) = (Vec2::ZERO, Mat2::ZERO);
    for (a, b) in sides(cell).map(|(a, b)| ((a - cell.center()).xy(), (b - cell.center()).xy())) {
        let share = 0.5 * a.perp_dot(b) / area(cell);
        (mean, moments) = (
            mean + share * (a + b) / 3.0,
            moments + (outer(a) + outer(b) + outer(a + b)) * (share / 12.0),
        );
    }
    moments - outer(mean)
}

/// The ratio of its long axis to its short one, and the way that the long one runs.
fn axes(cell: &Cell) -> (f32, Vec2) {
    let moments = spread(cell);
    let (sum, doubled) = (
        moments.x_axis.x + moments.y_axis.y,
        vec2(moments.x_axis.x - moments.y_axis.y, 2.0 * moments.x_axis.y),
    );
    (
        ((sum + doubled.length()) / (sum - doubled.length())).sqrt(),
        Vec2::from_angle(doubled.to_angle() / 2.0),
    )
}

fn mean<'a>(cells: impl IntoIterator<Item = &'a Cell>, value: impl Fn(&Cell) -> f32) -> f32 {
    let values = Vec::from_iter(cells.into_iter().map(value));
    values.iter().sum::<f32>() / values.len() as f32
}

#[test]
fn cells_cover_a_tile_once_for_many_seeds_and_counts() {
    for (arrangement, seed) in
        ARRANGEMENTS.into_iter().flat_map(|it| (0..12).map(move |seed| (it, seed)))
    {
        let size = [0.2, 0.13, 0.08, 0.047][seed as usize % 4];
        let made = on_tile(&skin(arrangement, size, |it| {
            (it.seed, it.anisotropy, it.irregularity) =
                (seed, 1.0 + 0.1 * seed as f32, (seed % 3) as f32 / 2.0)
        }));
        let (total, wrong) = (
            made.cells().iter().map(area).sum::<f32>(),
            miscovered(&made, &[-1.0, 0.0, 1.0], |_| true),
        );
        assert!(
            (total - 1.0).abs() < 0.005 && wrong < 0.005,
            "{arrangement:?}, seed {seed}: {total}, {wrong}"
        );
    }
}

#[test]
fn cells_cover_a_polygon_once_and_line_up_along_its_holes_and_lines() {
    let outline = [Vec2::ZERO, Vec2::X, vec2(1.0, 0.55), vec2(0.6, 0.6), vec2(0.5, 1.0), Vec2::Y];
    let (hole, line) = (circle(vec2(0.28, 0.7), 0.13), vec![vec2(0.15, 0.25), vec2(0.8, 0.3)]);
    let domain =
        SkinDomain::polygon(&outline, std::slice::from_ref(&hole), std::slice::from_ref(&line))
            .unwrap();
    let is_in = |ring: &[Vec2], at| {
        contains(
            ring.iter()
                .zip(ring.iter().cycle().skip(1))
                .map(|(a, b)| (a.extend(0.0), b.extend(0.0))),
            at,
        )
    };
    for (arrangement, seed) in
        ARRANGEMENTS.into_iter().flat_map(|it| (0..4).map(move |seed| (it, seed)))
    {
        let direction = [DirectionField::Boundary, DirectionField::Constant(Vec3::X)]
            [seed as usize % 2]
            .clone();
        let made = skin(arrangement, 0.04, |it| {
            (it.seed, it.direction, it.anisotropy) = (seed, direction, 1.5)
        })
        .tessellate(&domain)
        .unwrap();
        // By the shoelace formula, less a 48-gon.
        assert_within(
            made.cells().iter().map(area).sum(),
            0.81 - 24.0 * 0.13 * 0.13 * 7.5_f32.to_radians().sin(),
            0.005,
            "the area",
        );
        let wrong = miscovered(&made, &[0.0], |at| is_in(&outline, at) && !is_in(&hole, at));
        assert!(wrong < 0.005, "{arrangement:?}, seed {seed}: {wrong}");
        let (way, owner) = ((line[1] - line[0]).normalize(), |at| {
            made.cells().iter().position(|it| contains(sides(it), at))
        });
        for on_line in (2..18_u8).map(|it| line[0].lerp(line[1], f32::from(it) / 20.0)) {
            assert_ne!(
                owner(on_line + 1e-3 * way.perp()),
                owner(on_line - 1e-3 * way.perp()),
                "a cell crosses the line"
            );
        }
    }
}

#[test]
fn four_in_five_are_hexagons_or_quadrilaterals_on_a_uniform_field() {
    for (arrangement, corners) in ARRANGEMENTS.into_iter().zip([6, 4]) {
        for (seed, size, anisotropy, way) in [
            (0, 0.032, 1.0, Vec3::Y),
            (1, 0.05, 1.5, Vec3::X),
            (2, 0.041, 2.0, vec3(1.0, 0.4, 0.0)),
            (3, 0.03, 3.0, Vec3::Y),
            (4, 0.07, 1.0, Vec3::X),
        ] {
            let made = on_tile(&skin(arrangement, size, |it| {
                (it.seed, it.anisotropy, it.direction) =
                    (seed, anisotropy, DirectionField::Constant(way))
            }));
            let share = mean(made.cells(), |it| f32::from(it.corners().len() == corners));
            println!("{arrangement:?}, {} cells: {share:.2}", made.cells().len());
            assert!(share >= 0.8, "{arrangement:?}, seed {seed}: {share}");
        }
    }
    for (preset, corners) in [(Skin::crocodile(), 4), (Skin::lizard(), 6)] {
        for seed in 0..8 {
            let share = mean(on_tile(&preset.clone().with_seed(seed)).cells(), |it| {
                f32::from(it.corners().len() == corners)
            });
            assert!(share >= 0.8, "seed {seed}: {share} have {corners} corners");
        }
    }
}

#[test]
fn aspect_ratios_are_met() {
    for (arrangement, ratio) in
        ARRANGEMENTS.into_iter().flat_map(|it| [1.5, 2.0, 3.0].map(|ratio| (it, ratio)))
    {
        let made = on_tile(&skin(arrangement, 0.035, |it| it.anisotropy = ratio));
        assert_within(mean(made.cells(), |it| axes(it).0), ratio, 0.15, "the aspect ratio");
    }
}

#[test]
fn long_axes_follow_a_curved_field() {
    let ring =
        SkinDomain::polygon(&circle(Vec2::ZERO, 0.6), &[circle(Vec2::ZERO, 0.2)], &[]).unwrap();
    let stroke =
        Vec::from_iter(circle(Vec2::ZERO, 0.4).iter().cycle().take(49).map(|it| it.extend(0.0)));
    let round = |it: Vec2| it.perp();
    let wavy = |it: Vec2| vec2(1.0, 0.7 * (6.0 * it.x).sin());
    for arrangement in ARRANGEMENTS {
        for (domain, field, expected) in [
            (
                &square(),
                DirectionField::from_fn(move |it| wavy(it.xy()).extend(0.0)),
                wavy as fn(Vec2) -> Vec2,
            ),
            (&ring, DirectionField::Boundary, round),
            (&ring, DirectionField::Strokes(vec![stroke.clone()]), round),
        ] {
            let made = skin(arrangement, 0.033, |it| (it.anisotropy, it.direction) = (2.0, field))
                .tessellate(domain)
                .unwrap();
            let off = mean(made.cells(), |it| {
                axes(it)
                    .1
                    .dot(expected(it.center().xy()).normalize())
                    .abs()
                    .min(1.0)
                    .acos()
                    .to_degrees()
            });
            println!("{arrangement:?}: {off:.1}° off");
            assert!(off < 10.0, "{arrangement:?}: {off}°");
        }
    }
}

#[test]
fn size_follows_a_graded_field() {
    let graded = |it: Vec3| 0.5 + 1.5 * it.x;
    let by_edge = |it: Vec3| 0.6 + 2.0 * it.xy().min(1.0 - it.xy()).min_element();
    for arrangement in ARRANGEMENTS {
        for (field, expected) in [
            (ScalarField::Gradient((Vec3::ZERO, 0.5), (Vec3::X, 2.0)), graded as fn(Vec3) -> f32),
            (ScalarField::from_fn(graded), graded),
            (ScalarField::Boundary { near: 0.6, far: 1.6, distance: 0.5 }, by_edge),
        ] {
            let made =
                skin(arrangement, 0.03, |it| it.size_field = field).tessellate(&square()).unwrap();
            let ratio = |it: &Cell| area(it).sqrt() / (0.03 * expected(it.center()));
            for band in 0..5 {
                assert_within(
                    mean(
                        made.cells().iter().filter(|it| (5.0 * it.center().x) as i32 == band),
                        ratio,
                    ),
                    1.0,
                    0.2,
                    "the size",
                );
            }
            assert!(mean(made.cells(), |it| f32::from((ratio(it) - 1.0).abs() < 0.2)) > 0.95);
        }
    }
}

#[test]
fn one_seed_gives_the_same_cells() {
    let corners = |seed| {
        Vec::from_iter(
            on_tile(&skin(Arrangement::Hexagonal, 0.1, |it| it.seed = seed))
                .cells()
                .iter()
                .flat_map(Cell::corners),
        )
    };
    assert!(corners(1) == corners(1) && corners(1) != corners(2));
}
