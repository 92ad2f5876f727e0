//! A tapering limb on a chain of joints.

use bevy::{
    mesh::{
        VertexAttributeValues,
        skinning::{SkinnedMesh, SkinnedMeshInverseBindposes},
    },
    prelude::*,
};
use bevy_loam::{
    prelude::*,
    skin::{DirectionField, ScalarField},
};

const LENGTH: f32 = 1.9;
const JOINTS: usize = 12;
const BONE: f32 = LENGTH / JOINTS as f32;

/// The phase of its sway.
#[derive(Component)]
struct Joint(f32);

pub fn plugin(app: &mut App) {
    app.add_systems(Startup, spawn).add_systems(Update, bend);
}

fn mesh() -> Mesh {
    let mut mesh =
        Cylinder::new(1.0, 1.0).mesh().resolution(40).segments(90).without_caps().build();
    let round = mesh
        .attribute(Mesh::ATTRIBUTE_POSITION)
        .and_then(|it| it.as_float3())
        .unwrap_or_default()
        .to_vec();
    let girth = |up: f32| (0.23 - 0.16 * up) * (1.0 - up.powi(24)).max(0.0).sqrt();
    let points: Vec<_> = round
        .iter()
        .map(|&[x, y, z]| vec3(x * girth(y + 0.5), LENGTH * (y + 0.5), z * girth(y + 0.5)))
        .collect();
    // A quadratic B-spline of three joints bends it with no kink.
    let influence = |point: &Vec3| {
        let (nearest, share) = ((point.y / BONE) as usize, (point.y / BONE).fract());
        let joints = [nearest.saturating_sub(1), nearest, nearest + 1, 0]
            .map(|it| it.min(JOINTS - 1) as u16);
        (
            joints,
            [0.5 * (1.0 - share).powi(2), 0.5 + share * (1.0 - share), 0.5 * share * share, 0.0],
        )
    };
    let (joints, weights): (Vec<_>, Vec<_>) = points.iter().map(influence).unzip();
    mesh.insert_attribute(Mesh::ATTRIBUTE_POSITION, points);
    mesh.with_inserted_attribute(
        Mesh::ATTRIBUTE_JOINT_INDEX,
        VertexAttributeValues::Uint16x4(joints),
    )
    .with_inserted_attribute(Mesh::ATTRIBUTE_JOINT_WEIGHT, weights)
}

fn spawn(
    mut commands: Commands,
    mut meshes: ResMut<Assets<Mesh>>,
    mut poses: ResMut<Assets<SkinnedMeshInverseBindposes>>,
) {
    let mesh = meshes.add(mesh());
    let inverse_bindposes = poses.add(Vec::from_iter(
        (0..JOINTS).map(|it| Mat4::from_translation(Vec3::NEG_Y * BONE * it as f32)),
    ));
    for (name, x, mut skin) in [
        ("Crocodile's tail", -1.05, Skin::crocodile()),
        ("Snake's tail", 0.0, Skin::snake()),
        ("Lizard's tail", 1.05, Skin::lizard()),
    ] {
        skin.direction = DirectionField::Constant(Vec3::Y);
        skin.size_field = ScalarField::Gradient((Vec3::ZERO, 1.25), (Vec3::Y * LENGTH, 0.55));
        let limb = commands
            .spawn((
                Name::new(name),
                Mesh3d(mesh.clone()),
                skin,
                Transform::from_xyz(x, -0.05, 0.0),
            ))
            .id();
        let mut joints: Vec<Entity> = Vec::new();
        for index in 0..JOINTS {
            let (parent, rise) = joints.last().map_or((limb, 0.0), |it| (*it, BONE));
            joints.push(
                commands
                    .spawn((
                        Joint(2.0 * x - 0.6 * index as f32),
                        Transform::from_xyz(0.0, rise, 0.0),
                        ChildOf(parent),
                    ))
                    .id(),
            );
        }
        commands
            .entity(limb)
            .insert(SkinnedMesh { inverse_bindposes: inverse_bindposes.clone(), joints });
    }
}

fn bend(time: Res<Time>, mut joints: Query<(&Joint, &mut Transform)>) {
    for (Joint(phase), mut transform) in &mut joints {
        let angle = 1.1 * time.elapsed_secs() + phase;
        let freedom = transform.translation.y / BONE;
        transform.rotation = Quat::from_euler(
            EulerRot::ZXY,
            0.19 * freedom * ops::sin(angle),
            0.07 * freedom * ops::cos(0.7 * angle),
            0.0,
        );
    }
}
