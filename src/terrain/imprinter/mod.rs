//! Prints from things that physics does not press into the ground.

mod mesh;

use std::fmt::Display;

use bevy::{ecs::name::NameOrEntityItem, platform::collections::HashSet, prelude::*};

pub(super) use self::mesh::follow_meshes;
use super::{
    NoRapierQueries, Solid, Stroke, TerrainContact, building::Built, contact::Touch,
    diagnostics::Tally, ground::imprint::TOO_LARGE, placement::Placement,
};
use crate::setting::{InvalidSetting, check};

/// Makes an entity leave prints without being carried by the ground.
///
/// The shape is the entity's Rapier `Collider` if it has one, and otherwise its `Mesh3d`, skinned or
/// not. With neither, every mesh below it prints, so it can go on the root or a node of a glTF scene.
///
/// Use it for animated feet and for character controllers. Rigid bodies print without it, and
/// on a collider of a dynamic body it does nothing. On a mesh that a dynamic body carries, give it a
/// `sinkage`, or it will dig the ground from under that body.
#[derive(Component, Reflect, Debug, Clone, Copy, Default, PartialEq)]
#[reflect(Component, Default)]
#[require(Transform, Pieces)]
#[non_exhaustive]
pub struct Imprinter {
    /// How far below itself the shape prints, in metres, and also the deepest that its prints go.
    /// Zero prints just where the shape enters the ground, to any depth.
    pub sinkage: f32,
}

impl Imprinter {
    /// For what walks on top of the surface and never enters it, as a character controller does.
    pub fn new(sinkage: f32) -> Self {
        Self { sinkage }
    }

    fn validate(&self) -> Result<(), InvalidSetting> {
        check("sinkage", self.sinkage, 0.0..=10.0)
    }
}

/// The rigid pieces of an imprinter's shape.
#[derive(Component, Default)]
pub(crate) struct Pieces {
    pub pieces: Vec<Piece>,
    /// They come from a collider, which takes precedence over a mesh.
    pub from_collider: bool,
    mesh: Option<mesh::Source>,
    /// For how long it has had nothing to print with.
    bare_seconds: f32,
}

#[cfg(feature = "physics")]
impl Pieces {
    pub fn of_collider(piece: Option<Piece>) -> Self {
        Self { pieces: piece.into_iter().collect(), from_collider: true, ..default() }
    }
}

pub(crate) struct Piece {
    pub solid: Solid,
    /// In world space: where it is, and where it was last pressed.
    pub pose: Isometry3d,
    pub pressed_at: Option<Isometry3d>,
    /// Its shape has changed since then.
    pub reshaped: bool,
}

impl Piece {
    pub fn new(solid: Solid, pose: Isometry3d) -> Self {
        Self { solid, pose, pressed_at: None, reshaped: true }
    }
}

/// The most pieces of one imprinter, which is also Bevy's limit on a skin's joints.
const MAX_PIECES: usize = 256;

/// Seconds that a scene is given to load.
const PATIENCE: f32 = 20.0;

#[cfg(feature = "physics")]
pub(super) type Shapeless = Without<bevy_rapier3d::prelude::Collider>;
#[cfg(not(feature = "physics"))]
pub(super) type Shapeless = ();

/// Rigid bodies use ids with the top bit clear.
fn stroke_id(entity: Entity, piece: usize) -> u64 {
    1 << 63 | u64::from(entity.index_u32()) << 8 | piece as u64
}

type Pressers<'a> = (NameOrEntity, &'a Imprinter, &'a mut Pieces, (Has<Mesh3d>, Has<Children>));

pub(super) fn press(
    mut imprinters: Query<Pressers>,
    mut terrains: Query<(Entity, &mut Built, Ref<Placement>)>,
    mut removed: RemovedComponents<Imprinter>,
    mut reported: Local<HashSet<Entity>>,
    mut contacts: MessageWriter<TerrainContact>,
    (time, tally, _): (Res<Time>, Res<Tally>, NoRapierQueries),
) {
    let _lap = tally.simulation.run();
    for entity in removed.read() {
        reported.remove(&entity);
        for (_, built, _) in &terrains {
            let mut ground = built.0.write();
            (0..MAX_PIECES).for_each(|piece| ground.forget(stroke_id(entity, piece)));
        }
    }
    let mut report = |name: NameOrEntityItem, fault: &dyn Display| {
        if reported.insert(name.entity) {
            error!("imprinter {name}: {fault}");
        }
    };
    for (name, imprinter, mut shape, (has_mesh, has_children)) in &mut imprinters {
        let is_bare = !(has_mesh || has_children || shape.from_collider);
        shape.bare_seconds = if is_bare { shape.bare_seconds + time.delta_secs() } else { 0.0 };
        if let Err(error) = imprinter.validate() {
            report(name, &error);
        } else if shape.bare_seconds > PATIENCE {
            report(name, &"it has no `Mesh3d`, `Collider` or children to print with");
        } else if shape
            .pieces
            .iter()
            .any(|it| !it.pose.translation.is_finite() || !it.pose.rotation.is_finite())
        {
            report(name, &"its transform is not finite");
        }
    }

    let seconds = time.delta_secs();
    for (terrain, built, placement) in &mut terrains {
        let everything_moved = placement.is_changed() || built.is_added();
        let (mut strokes, mut owners, mut ground) = (Vec::new(), Vec::new(), built.0.write());
        for (NameOrEntityItem { entity, .. }, imprinter, shape, _) in
            imprinters.iter().filter(|it| it.1.validate().is_ok())
        {
            for (index, piece) in shape.pieces.iter().enumerate() {
                let is_still =
                    piece.pressed_at == Some(piece.pose) && !piece.reshaped && !everything_moved;
                if is_still && !ground.pressing.is_asking_for(stroke_id(entity, index)) {
                    continue;
                }
                let from = placement.local_pose(piece.pressed_at.unwrap_or(piece.pose));
                let to = placement.local_pose(piece.pose);
                let mut stroke = Stroke::new(stroke_id(entity, index), &piece.solid, from, to);
                if imprinter.sinkage > 0.0 {
                    (stroke.give, stroke.max_depth) = (-imprinter.sinkage, imprinter.sinkage);
                }
                strokes.push(stroke.unless_teleported(seconds));
                owners.push(entity);
            }
        }
        if strokes.is_empty() {
            continue;
        }
        ground.press(&strokes, seconds);
        for (stroke, entity) in owners.into_iter().enumerate() {
            if ground.pressing.prints[stroke].too_large
                && let Ok((name, ..)) = imprinters.get(entity)
            {
                report(name, &TOO_LARGE);
            }
            let touch = Touch::of_print(entity, &ground, stroke, seconds);
            contacts.write_batch(touch.and_then(|it| it.announce(terrain, &ground, &placement)));
        }
    }
    for (_, _, mut shape, _) in &mut imprinters {
        for piece in &mut shape.pieces {
            (piece.pressed_at, piece.reshaped) = (Some(piece.pose), false);
        }
    }
}
