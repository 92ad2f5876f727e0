//! The turtle goes where cpfg's does, and draws what it should.

use std::f64::consts::PI;

use bevy::math::{DVec3, Vec3, dvec3};
use bevy_loam::plant::{Detail, PlantModel, Species};

use super::{mature, model};

/// What the last query of the axiom is told.
fn answer(axiom: &str, view: &str) -> DVec3 {
    let text =
        mature(&model(&format!("modules: extended\nAxiom: {axiom}(0,0,0)"), view)).text().unwrap();
    let numbers = text.trim_end_matches([')', '\n']).rsplit('(').next().unwrap().split(',');
    DVec3::from_slice(&numbers.map(|it| it.parse().unwrap()).collect::<Vec<_>>())
}

#[track_caller]
fn assert_near(actual: DVec3, expected: DVec3) {
    assert!(actual.abs_diff_eq(expected, 1e-4), "{actual} against {expected}");
}

fn area(model: &PlantModel) -> f64 {
    let mesh = mature(model).mesh(Detail::Full).unwrap();
    mesh.triangles().map(|[a, b, c]| f64::from((b - a).cross(c - a).length()) / 2.0).sum()
}

#[test]
fn turns_and_moves_follow_cpfg() {
    for (axiom, expected) in [
        ("+(90)F?P", DVec3::NEG_X),
        ("&(90)F?P", DVec3::NEG_Z),
        ("/(90)?L", DVec3::NEG_Z),
        ("|?H", DVec3::NEG_Y),
        ("/(30)&(90)@v?U", DVec3::NEG_Y),
        ("@R(1,0,0)?L", DVec3::Y),
        ("@R(0,0,2,0,1,0)?L", DVec3::NEG_X),
        ("@D(2)@Di(3)f@Dd(6)g(2)[F(9)]?P", 8.0 * DVec3::Y),
        ("@D(2)@M(1,2,3)?P", dvec3(1.0, 2.0, 3.0)),
    ] {
        assert_near(answer(axiom, ""), expected);
    }
}

#[test]
fn tropisms_turn_by_their_formulas() {
    let old = "tropism direction: 2,0,0\ninitial elasticity: 0.5";
    assert_near(answer("F?P", old), DVec3::Y);
    assert_near(answer("F?H", old), dvec3(0.5, 0.75_f64.sqrt(), 0.0));
    let new = "tropism: T: 1 0 0 E: 0.1 S: 0.2";
    assert_near(answer("@Ti(1)F?P", new), dvec3(0.3_f64.sin(), 0.3_f64.cos(), 0.0));
    // A roll is lost to the untwisting, unless the frame is saved.
    assert_near(answer("/(90)F?U", new), DVec3::NEG_Z);
    assert!(answer("/(90)@TfF?U", new).x > 0.9);
    assert_near(
        answer("F?U", "torque: T: 1 0 0 E: 0.2"),
        dvec3(-(0.2_f64.sin()), 0.0, -(0.2_f64.cos())),
    );
}

#[test]
fn a_bent_stem_follows_its_equation_however_it_is_divided() {
    let (mut angle, mut place, steps) = (PI / 6.0, DVec3::ZERO, 1_000_000);
    for _ in 0..steps {
        place += dvec3(angle.sin(), angle.cos(), 0.0) * 2.0 / f64::from(steps);
        angle += 1.5 * angle.sin() * 2.0 / f64::from(steps);
    }
    for stem in ["@B(-1.5)F(2)", "@B(-1.5,7)F(0.3)F(1.7)", "@W(0.5,3)F(2)"] {
        assert_near(answer(&format!("-(30){stem}?P"), ""), place);
    }
    let plain = mature(&model("Axiom: -(90)@B(-1)F(2)", "")).bounds().unwrap();
    assert!(plain.min.y.abs() < 1e-9, "a model of cpfg's has no `@B`");
}

#[test]
fn stems_taper_to_the_next_width() {
    let view = "line style: cylinder\ncontour sides: 256";
    let (cone, cylinder) = (PI * 1.5 * 1.25_f64.sqrt(), 2.0 * PI);
    let ends = |a: f64, b: f64| PI * (a * a + b * b) / 4.0;
    for (axiom, view, expected) in [
        ("#(2)F#(1)", view, cone + ends(2.0, 1.0)),
        ("#(2)F[#(1)]", view, cylinder + ends(2.0, 2.0)),
        ("#(2)F#(1)", &format!("{view}\ntapered lines: off"), cylinder + ends(2.0, 2.0)),
        ("#(2)F(3)", "line style: polygon", 6.0),
        ("@O(2)", view, 4.0 * PI),
        ("@c(2)", view, PI),
        ("#(0.2)@bc(2)", view, 0.4 * PI),
        ("#(2){(1).f(3)}(1)", view, 6.0 * PI),
        ("#(2){(3).ffff}(3)", view, 4.0 * PI),
        ("{.f(2)-(90)f(2)-(90)f-(90)f+(90)f}", "concave polygons: on", 3.0),
    ] {
        let area = area(&model(&format!("Axiom: {axiom}"), view));
        assert!((area / expected - 1.0).abs() < 0.003, "{axiom}: {area} against {expected}");
    }
}

#[test]
fn a_patch_spans_its_control_points_in_each_basis() {
    let net: String =
        (0..16).map(|it| format!("@M({},{},0)@PC(1,{1},{0})", it % 4, it / 4)).collect();
    for (basis, expected) in [(1, 9.0), (2, 1.0), (3, 1.0)] {
        assert!(
            (area(&model(&format!("Axiom: @PS(1,{basis}){net}@PD(1,2,3)"), "")) - expected).abs()
                < 1e-4
        );
    }
    assert_eq!(area(&model("Axiom: @PS(1)@PC(1,0,0)@PD(1)", "")), 0.0);
}

#[test]
fn a_surface_is_scaled_along_the_turtle_and_moves_it_to_its_end() {
    let points: String = (0..16).map(|it| format!("{} {} 0 ", it % 4, it / 4)).collect();
    let surface = format!(
        "0 0 0 0 0 0\nCONTACT POINT X: 0 Y: 1 Z: 0\nEND POINT X: 0 Y: 5 Z: 0\nHEADING X: 0 Y: 1 Z: 0\nUP X: 0 Y: 0 Z: -1\n\
         SIZE: 2\nblade\nTOP COLOR: 0 DIFFUSE: 0 BOTTOM COLOR: 0 DIFFUSE: 0\nAL: ~ A: ~ AR: ~\nL: ~ R: ~\nBL: ~ B: ~ BR: ~\n{points}"
    );
    let files = [
        ("a.l", "Lsystem: 1\nAxiom: ~l(3,1,1)\nendlsystem"),
        ("a.v", "surface: l a.s 4"),
        ("a.s", &surface),
    ];
    let bounds = mature(&PlantModel::from_files(files).unwrap()).bounds().unwrap();
    assert_near(bounds.min, dvec3(0.0, -2.0, 0.0));
    assert_near(bounds.max, dvec3(18.0, 24.0, 0.0));
}

#[test]
fn lower_detail_has_fewer_triangles_and_the_same_outline() {
    for species in
        [Species::Campanula, Species::Grass, Species::Fern, Species::Broadleaf, Species::Conifer]
    {
        let growth = mature(&species.model());
        let [full, medium, low] =
            [Detail::Full, Detail::Medium, Detail::Low].map(|it| growth.mesh(it).unwrap());
        let counts = [&full, &medium, &low].map(|it| it.triangle_count());
        println!("{species:?}: {counts:?}");
        assert!(
            3 * counts[1] < 2 * counts[0] && 2 * counts[2] < counts[0],
            "{species:?}: {counts:?}"
        );
        let [top, low_top] =
            [full, low].map(|it| it.triangles().flatten().fold(Vec3::ZERO, Vec3::max).y);
        assert!((low_top / top - 1.0).abs() < 0.06, "{species:?}: {low_top} against {top}");
    }
}

#[test]
fn colours_come_from_maps_materials_and_names() {
    let color = |axiom: &str, name: &str, bytes: &[u8]| {
        let text = format!("Lsystem: 1\nAxiom: {axiom}F\nendlsystem");
        let plant =
            mature(&PlantModel::from_files([("a.l", text.as_bytes()), (name, bytes)]).unwrap());
        let mesh = bevy::mesh::Mesh::from(&plant.mesh(Detail::Full).unwrap());
        let Some(bevy::mesh::VertexAttributeValues::Float32x4(colors)) =
            mesh.attribute(bevy::mesh::Mesh::ATTRIBUTE_COLOR)
        else {
            panic!("there are no colours");
        };
        let [red, green, blue, alpha] = colors[0];
        bevy::color::ColorToPacked::to_u8_array(bevy::color::Srgba::from(
            bevy::color::LinearRgba::new(red, green, blue, alpha),
        ))
    };
    let map: Vec<u8> = (0..=255).flat_map(|it| [it, 0, 255 - it]).collect();
    assert_eq!(color(";", "a.map", &map), [129, 0, 126, 255]);
    assert_eq!(color(";(258.7),", "a.map", &map), [1, 0, 254, 255]);
    let material = [3, 55, 1, 1, 1, 10, 20, 30, 0, 0, 0, 0, 0, 0, 0];
    assert_eq!(color(";(3)", "a.mat", &material), [10, 20, 30, 200]);
    assert_eq!(color(";(4)", "a.mat", &material), [255; 4]);
    assert_eq!(color(";(LEAF+0.25)", "a.v", b"color: LEAF #000000 #c80028"), [50, 0, 10, 255]);
}
