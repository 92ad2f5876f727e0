//! The children that draw a skin, one for each level of detail.

use bevy::{
    camera::visibility::{DynamicSkinnedMeshBounds, RenderLayers},
    light::NotShadowCaster,
    mesh::skinning::SkinnedMesh,
    prelude::*,
};

use super::{hide::Hide, systems::Worn};
use crate::inheritance::Generated;

#[derive(Default)]
pub struct Parts {
    entities: Vec<Entity>,
    /// What they last took from their wearer.
    style: Option<Style>,
}

#[derive(PartialEq)]
struct Style {
    layers: RenderLayers,
    is_shadowless: bool,
    has_joints: bool,
    is_mirrored: bool,
    /// Of the scale.
    half_octaves: i32,
}

impl Parts {
    pub fn despawn(&mut self, commands: &mut Commands) {
        self.entities.drain(..).for_each(|it| commands.entity(it).try_despawn());
        self.style = None;
    }

    pub fn replace(&mut self, commands: &mut Commands, wearer: Entity, hide: &Hide) {
        self.despawn(commands);
        for level in &hide.levels {
            let part = (
                Mesh3d(level.clone()),
                MeshMaterial3d(hide.materials[0].clone()),
                Generated,
                ChildOf(wearer),
            );
            self.entities.push(commands.spawn(part).id());
        }
    }
}

type Wearers<'a> = (
    &'a mut Worn,
    Option<Ref<'a, SkinnedMesh>>,
    Option<&'a RenderLayers>,
    Has<NotShadowCaster>,
    &'a GlobalTransform,
);

/// Gives the parts their wearer's joints, layers and shadows, and ranges that suit its scale.
pub fn follow(mut commands: Commands, mut wearers: Query<Wearers>) {
    for (mut worn, joints, layers, is_shadowless, transform) in &mut wearers {
        let half_octaves = (2.0 * ops::log2(transform.scale().abs().max_element()))
            .round()
            .clamp(-40.0, 40.0) as i32;
        let style = Style {
            layers: layers.cloned().unwrap_or_default(),
            is_shadowless,
            has_joints: joints.is_some(),
            is_mirrored: transform.affine().matrix3.determinant() < 0.0,
            half_octaves,
        };
        let is_outdated = worn.parts.style.as_ref() != Some(&style)
            || joints.as_ref().is_some_and(Ref::is_changed);
        let Some(hide) = worn.hide().filter(|_| is_outdated) else { continue };
        for (level, part) in worn.parts.entities.iter().enumerate() {
            let Ok(mut part) = commands.get_entity(*part) else { continue };
            part.try_remove::<(NotShadowCaster, SkinnedMesh, DynamicSkinnedMeshBounds)>()
                .try_insert((
                    hide.range(level, ops::exp2(half_octaves as f32 / 2.0)),
                    style.layers.clone(),
                    MeshMaterial3d(hide.materials[usize::from(style.is_mirrored)].clone()),
                ))
                .try_insert_if(NotShadowCaster, || is_shadowless);
            joints.iter().for_each(|it| {
                _ = part.try_insert((SkinnedMesh::clone(it), DynamicSkinnedMeshBounds))
            });
        }
        worn.parts.style = Some(style);
    }
}
