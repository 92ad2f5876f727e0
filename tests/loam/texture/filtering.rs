//! The paper's three ways of antialiasing.

use bevy::prelude::*;
use bevy_loam::{prelude::*, texture::SurfacePoint};

use super::{grid, heights, point, program, replace};
use crate::{
    offscreen::drawing_world,
    wind::readback::{SIDE, float_camera, floats},
};

const FIELD_OF_VIEW: f32 = 0.8;

#[test]
fn a_square_wave_and_a_table_are_their_integrals_over_the_pixel() {
    for call in [
        "swave(U, W; 3, 0.2, 0.3)",
        "table(U, W; 0.2, 1, 0.4, 0, 0.4, 0.7, 0.9, 0.1)",
        "cycle(U, W; 0.1, 1, 0.3, 0, 0.35, 0.8)",
    ] {
        for (width, centre) in [0.003, 0.07, 0.45, 0.95]
            .into_iter()
            .flat_map(|it| (0..40).map(move |at| (it, at as f32 / 37.0)))
        {
            let filtered = heights(
                &format!("W = {width}\nHeight = {call}"),
                [SurfacePoint::at(centre * Vec2::X)],
            )[0];
            let across = (0..4000).map(|it| {
                SurfacePoint::at((centre + width * ((it as f32 + 0.5) / 4000.0 - 0.5)) * Vec2::X)
            });
            let mean =
                heights(&format!("W = 0\nHeight = {call}"), across).iter().sum::<f32>() / 4000.0;
            assert!(
                (filtered - mean).abs() < 2e-3,
                "{call} at {centre}, {width} wide: {filtered} against {mean}"
            );
        }
    }
}

#[test]
fn patterns_roll_off_to_their_true_means() {
    for call in [
        "noise(P)",
        "noise((P, U))",
        "noise((P, P.yx*0.7))",
        "turbulence(P)",
        "turbulence((P, 9*U))",
        "cells(P).x",
        "cells(P).y",
        "cells((P, 9*U)).x",
        "cells((P, 9*U)).y",
        "random(P)",
        "gardner(P)",
    ] {
        let text = format!("P = 61.3*UV\nHeight = {call}");
        let sharp = heights(&text, grid(300).map(SurfacePoint::at));
        let mean = sharp.iter().sum::<f32>() / sharp.len() as f32;
        let deviation =
            (sharp.iter().map(|it| (it - mean).powi(2)).sum::<f32>() / sharp.len() as f32).sqrt();
        println!("{call}: {mean:.3} ± {deviation:.3}");
        let far = heights(&text, grid(4).map(|it| point(it, 0.1)));
        assert!(far.iter().all(|it| (it - mean).abs() < 0.02), "{call}: {far:?} against {mean}");
    }
}

#[test]
fn a_floor_to_the_horizon_has_a_quarter_of_the_error_of_point_sampling() {
    let mut world = drawing_world();
    let handle = world.world_mut().add_asset(program(""));
    let floor = Mesh3d(world.world_mut().add_asset(Plane3d::new(Vec3::Y, Vec2::splat(900.0))));
    world.spawn((floor, ProceduralMaterial::new(handle.clone())));
    // The horizon is just above the top row.
    let eye = Transform::from_xyz(0.3, 1.0, 0.2).with_rotation(Quat::from_euler(
        EulerRot::YXZ,
        0.3,
        -0.5 * FIELD_OF_VIEW - 0.01,
        0.0,
    ));
    let camera = float_camera(
        &mut world,
        (
            eye,
            Msaa::Off,
            Projection::from(PerspectiveProjection { fov: FIELD_OF_VIEW, ..default() }),
        ),
    );
    let seen_at = |place: Vec2| {
        let way = eye.rotation
            * ((place * 2.0 - 1.0) * vec2(1.0, -1.0) * (0.5 * FIELD_OF_VIEW).tan()).extend(-1.0);
        let mut point = SurfacePoint::at(Vec2::ZERO);
        point.world = eye.translation - way / way.y;
        point
    };
    let checker = "swave R, P.x; 4\nswave S, P.y; 4\nDiffuse = R + S - 2*R*S";
    for pattern in [
        checker,
        "cycle Diffuse, 5*length(P + (3, 2)); 0, 0, 0.1, 1, 0.4, 0.8, 0.5, 0.1",
        "Diffuse = 0.5 + 0.5*noise(P; 40)",
    ] {
        let text = format!("unlit\nP = World.xz\n{pattern}");
        replace(&mut world, &handle, &text);
        let (drawn, program) = (floats(&mut world, camera), program(&text));
        let reds = |places: Vec<SurfacePoint>| {
            Vec::from_iter(program.sample_all(&places).iter().map(|it| it.color.red))
        };
        let inside = |centre: Vec2| {
            Vec::from_iter(grid(16).map(|it| seen_at(centre + (it - 0.5) / SIDE as f32)))
        };
        let truth =
            Vec::from_iter(grid(SIDE).map(|it| reds(inside(it)).iter().sum::<f32>() / 256.0));
        let error = |values: Vec<f32>| {
            values.iter().zip(&truth).map(|(a, b)| (a - b).powi(2)).sum::<f32>().sqrt()
        };
        let ratio = error(drawn.iter().map(|it| it.x).collect())
            / error(reds(grid(SIDE).map(seen_at).collect()));
        println!("{pattern}: {ratio:.3} of the error");
        assert!(ratio <= 0.25, "{pattern}: {ratio}");
        if pattern == checker {
            let far = &drawn[..6 * SIDE as usize];
            assert!(
                far.iter().all(|it| (it.x - 0.5).abs() < 2.0 / 255.0),
                "the far checker is not flat grey"
            );
        }
    }
}
