//! Keeps an imprinter's pieces in step with its mesh.
//!
//! A skinned mesh is cut into one piece for each joint. Each piece is swept along with its joint,
//! and takes its true, skinned shape whenever it is near the ground.

use bevy::{
    mesh::{
        VertexAttributeValues,
        skinning::{SkinnedMesh, SkinnedMeshInverseBindposes},
    },
    prelude::*,
};

use super::{Imprinter, MAX_PIECES, Piece, Pieces};
use crate::{
    pose::pose_of,
    terrain::{Solid, building::Built, diagnostics::Tally, placement::Placement},
    triangles::Triangles,
};

/// The mesh that the pieces were made from.
pub(super) struct Source {
    mesh: AssetId<Mesh>,
    scale: Vec3,
    /// For a skinned mesh, the triangles that mostly follow each joint.
    limbs: Vec<Vec<[Vertex; 3]>>,
}

#[derive(Clone, Copy)]
struct Vertex {
    position: Vec3,
    joints: [u16; 4],
    weights: Vec4,
}

type Meshed<'a> =
    (NameOrEntity, &'a Mesh3d, Option<&'a SkinnedMesh>, &'a GlobalTransform, &'a mut Pieces);

pub(in crate::terrain) fn follow_meshes(
    mut imprinters: Query<Meshed, With<Imprinter>>,
    meshes: Option<Res<Assets<Mesh>>>,
    bind_poses: Option<Res<Assets<SkinnedMeshInverseBindposes>>>,
    mut events: Option<MessageReader<AssetEvent<Mesh>>>,
    joints: Query<&GlobalTransform>,
    terrains: Query<(&Built, &Placement)>,
    tally: Res<Tally>,
) {
    let _lap = tally.simulation.run();
    let Some(meshes) = meshes else { return };
    let modified: Vec<_> = events.iter_mut().flat_map(|it| it.read()).collect();
    let is_near_ground = |centre: Vec3, radius: f32| {
        terrains.iter().any(|(built, placement)| {
            built.0.read().surface.may_reach(placement.to_local * centre, radius)
        })
    };
    for (name, handle, skin, transform, mut shape) in &mut imprinters {
        let Some(mesh) = meshes.get(handle).filter(|_| !shape.from_collider) else {
            continue;
        };
        let (scale, pose) = (transform.scale(), pose_of(transform));
        let is_current = shape.mesh.as_ref().is_some_and(|source| {
            source.mesh == handle.id()
                && (skin.is_some() || source.scale.abs_diff_eq(scale, 1e-4))
                && !modified.iter().any(|event| event.is_modified(handle))
        });
        if !is_current {
            let triangles = triangles(mesh).unwrap_or_else(|reason| {
                error!("imprinter {name}: its mesh {reason}");
                Vec::new()
            });
            let mut source = Source { mesh: handle.id(), scale, limbs: Vec::new() };
            let pressed_at = shape.pieces.first().and_then(|piece| piece.pressed_at);
            shape.pieces.clear();
            if skin.is_some() {
                source.limbs = limbs(triangles);
            } else {
                let scaled = triangles.iter().map(|corners| corners.map(|it| it.position * scale));
                let solid = Solid::default().with_triangles(scaled);
                shape.pieces.push(Piece { pressed_at, ..Piece::new(solid, pose) });
            }
            shape.mesh = Some(source);
        }

        let Pieces { pieces, mesh: Some(source), .. } = &mut *shape else { continue };
        let Some(skin) = skin else {
            pieces.iter_mut().for_each(|piece| piece.pose = pose);
            continue;
        };
        let Some(binds) = bind_poses.as_ref().and_then(|it| it.get(&skin.inverse_bindposes)) else {
            continue;
        };
        let skeleton: Vec<_> =
            skin.joints.iter().map(|it| joints.get(*it).copied().unwrap_or_default()).collect();
        pose_limbs(pieces, &source.limbs, &skeleton, binds, is_near_ground);
    }
}

fn pose_limbs(
    pieces: &mut Vec<Piece>,
    limbs: &[Vec<[Vertex; 3]>],
    skeleton: &[GlobalTransform],
    inverse_binds: &[Mat4],
    is_near_ground: impl Fn(Vec3, f32) -> bool,
) {
    /// How much a limb's shape may differ from the one that it last took.
    const SLACK: f32 = 1.5;
    let skinning = |joint: u16| {
        let joint = usize::from(joint);
        Some((skeleton.get(joint)?, inverse_binds.get(joint)?))
    };
    let poses = || skeleton.iter().map(pose_of);
    if pieces.iter().map(|it| it.pose).eq(poses()) {
        return;
    }
    for (index, pose) in poses().enumerate().take(MAX_PIECES) {
        let is_new = index == pieces.len();
        if is_new {
            pieces.push(Piece::new(Solid::default(), pose));
        }
        let piece = &mut pieces[index];
        piece.pose = pose;
        let Some(limb) = limbs.get(index).filter(|it| !it.is_empty()) else { continue };
        if is_new || is_near_ground(pose * piece.solid.centre(), SLACK * piece.solid.radius()) {
            let skinned = |vertex: Vertex| {
                let mut world = Vec3::ZERO;
                for (joint, weight) in vertex.joints.into_iter().zip(vertex.weights.to_array()) {
                    if let Some((joint, bind)) = skinning(joint).filter(|_| weight > 0.0) {
                        world +=
                            weight * joint.transform_point(bind.transform_point3(vertex.position));
                    }
                }
                Vec3::from(pose.inverse_transform_point(world))
            };
            let triangles = limb.iter().map(|corners| corners.map(skinned));
            piece.solid = std::mem::take(&mut piece.solid).emptied().with_triangles(triangles);
            piece.reshaped = true;
        }
    }
}

fn triangles(mesh: &Mesh) -> Result<Vec<[Vertex; 3]>, &'static str> {
    let Triangles { positions, corners } = Triangles::of(mesh)?;
    let skin = match (
        mesh.try_attribute(Mesh::ATTRIBUTE_JOINT_INDEX),
        mesh.try_attribute(Mesh::ATTRIBUTE_JOINT_WEIGHT),
    ) {
        (
            Ok(VertexAttributeValues::Uint16x4(joints)),
            Ok(VertexAttributeValues::Float32x4(weights)),
        ) => (&joints[..], &weights[..]),
        _ => (&[][..], &[][..]),
    };
    let vertex = |index: usize| Vertex {
        position: positions[index].into(),
        joints: skin.0.get(index).copied().unwrap_or_default(),
        weights: skin.1.get(index).copied().map_or(Vec4::X, Vec4::from),
    };
    Ok(corners.into_iter().map(|it| it.map(vertex)).collect())
}

fn limbs(triangles: Vec<[Vertex; 3]>) -> Vec<Vec<[Vertex; 3]>> {
    let mut limbs = vec![Vec::new(); MAX_PIECES];
    for triangle in triangles {
        let [first, ..] = triangle;
        if let Some(limb) = limbs.get_mut(usize::from(first.joints[first.weights.max_position()])) {
            limb.push(triangle);
        }
    }
    limbs
}
