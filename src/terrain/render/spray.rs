//! Draws particles as instances of one batch mesh, which reads them from a texture.

use std::f32::consts::PI;

use bevy::{
    asset::RenderAssetUsages,
    camera::visibility::NoFrustumCulling,
    mesh::{Indices, MeshTag, PrimitiveTopology},
    prelude::*,
};

use super::{material::SprayMaterial, upload::Uploads, visuals::Visuals};
use crate::terrain::{
    building::Built,
    diagnostics::Tally,
    ground::{grid::to_metres, spray::MAX_PARTICLES},
};

// These three are repeated in `spray.wgsl`.
/// Particles in a batch, which is one row of the texture.
const BATCH: usize = 256;
/// Grains that show one particle, and corners of a grain.
const GRAINS: usize = 40;
const CORNERS: usize = 4;

/// A particle takes two texels.
pub(super) const TEXTURE_SIZE: UVec2 = UVec2::new(2 * BATCH as u32, (MAX_PARTICLES / BATCH) as u32);

pub(super) struct Batches {
    mesh: Handle<Mesh>,
    pub material: Handle<SprayMaterial>,
    texture: Handle<Image>,
    entities: Vec<Entity>,
    texels: Vec<[f32; 4]>,
}

impl Batches {
    pub fn new(
        mesh: Handle<Mesh>,
        material: Handle<SprayMaterial>,
        texture: Handle<Image>,
    ) -> Self {
        Self { mesh, material, texture, entities: Vec::new(), texels: Vec::new() }
    }
}

/// Each position holds the numbers of a particle, a grain and a corner.
pub(super) fn batch_mesh() -> Mesh {
    let corners = 0..BATCH * GRAINS * CORNERS;
    let positions = corners
        .clone()
        .map(|it| [it / CORNERS / GRAINS, it / CORNERS % GRAINS, it % CORNERS].map(|it| it as f32));
    let fans = corners.step_by(CORNERS).flat_map(|first| {
        (1..CORNERS - 1).flat_map(move |it| [first, first + it, first + it + 1].map(|it| it as u16))
    });
    Mesh::new(PrimitiveTopology::TriangleList, RenderAssetUsages::RENDER_WORLD)
        .with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, positions.collect::<Vec<_>>())
        .with_inserted_indices(Indices::U16(fans.collect()))
}

pub(super) fn spawn_batches(mut commands: Commands, mut terrains: Query<(&Built, &mut Visuals)>) {
    for (built, visuals) in &mut terrains {
        let Visuals { root, layers, spray, .. } = visuals.into_inner();
        let needed = built.0.read().particles().min(MAX_PARTICLES).div_ceil(BATCH);
        // A spare batch or two saves spawning and despawning as the count wavers.
        let kept = if needed == 0 { 0 } else { needed + 1 };
        for entity in spray.entities.drain(kept.min(spray.entities.len())..) {
            commands.entity(entity).try_despawn();
        }
        for batch in spray.entities.len()..needed {
            let mesh = (
                Mesh3d(spray.mesh.clone()),
                MeshMaterial3d(spray.material.clone()),
                MeshTag(batch as u32),
            );
            spray.entities.push(
                commands.spawn((mesh, NoFrustumCulling, layers.clone(), ChildOf(*root))).id(),
            );
        }
    }
}

pub(super) fn upload(
    mut terrains: Query<(&Built, &mut Visuals)>,
    mut uploads: ResMut<Uploads>,
    tally: Res<Tally>,
) {
    let _lap = tally.drawing.run();
    for (built, mut visuals) in &mut terrains {
        let (ground, batches) = (built.0.read(), &mut visuals.spray);
        let tick_volume = to_metres(1) * ground.surface.cell.powi(2);
        let spray = ground.spray.particles.iter().map(|it| {
            texels(
                [it.position, it.velocity],
                it.volume as f32 * tick_volume,
                it.soil,
                it.variety,
                it.age,
            )
        });
        let clods = ground.surface.earth.clods.iter().map(|it| {
            texels([it.position, it.velocity], it.volume as f32, it.soil, it.variety, it.age)
        });
        batches.texels.clear();
        batches.texels.extend(clods.chain(spray).flatten());
        batches.texels.resize(2 * BATCH * batches.entities.len(), [0.0; 4]);
        uploads.write(&batches.texture, UVec2::ZERO, batches.texels.chunks(2 * BATCH));
    }
}

fn texels(
    [position, velocity]: [Vec3; 2],
    volume: f32,
    soil: u8,
    variety: f32,
    age: f32,
) -> [[f32; 4]; 2] {
    // The soil, the variety and the age share one number.
    let whole = f32::from(soil) * 256.0 + (variety * 256.0).floor();
    [
        position.extend(volume * 3.0 / (4.0 * PI)).to_array(),
        velocity.extend(whole + age.min(0.99)).to_array(),
    ]
}
