//! One mesh entity for each node of a terrain's quadtree.

use std::sync::atomic::Ordering::Relaxed;

use bevy::{
    asset::RenderAssetUsages,
    camera::{
        primitives::Aabb,
        visibility::{NoAutoAabb, RenderLayers},
    },
    mesh::{Indices, MeshTag, PrimitiveTopology},
    platform::collections::HashMap,
    prelude::*,
    transform::helper::TransformHelper,
};

use super::{
    material::GroundMaterial,
    pages::{Atlas, Pages},
    quadtree::{self, Node, QUADS},
    upload::Uploads,
    visuals::Visuals,
};
use crate::terrain::{
    building::Built,
    diagnostics::Tally,
    ground::{grid::Area, surface::Surface},
    placement::Placement,
};

/// The most cameras that the level of detail follows. Any more see what these have chosen.
const MAX_EYES: usize = 8;
/// The frame texture holds the terrain's place, its heading and the count of eyes, then the eyes.
pub(super) const FRAME_TEXELS: usize = 2 + MAX_EYES;

pub(super) struct Nodes {
    mesh: Handle<Mesh>,
    pub material: Handle<GroundMaterial>,
    frame: Handle<Image>,
    pub pages: Pages,
    eyes: Vec<Vec3>,
    /// What the bounds of the nodes allow for.
    headroom: f32,
    selected: Vec<Node>,
    shown: HashMap<Node, Shown>,
}

struct Shown {
    entity: Entity,
    tag: u32,
    is_selected: bool,
}

/// A grid whose positions count quads.
pub(super) fn grid_mesh() -> Mesh {
    let corners = Area::new(IVec2::ZERO, IVec2::splat(QUADS + 1));
    let positions: Vec<_> = corners.points().map(|it| [it.x as f32, 0.0, it.y as f32]).collect();
    let indices = Area::new(IVec2::ZERO, IVec2::splat(QUADS)).points().flat_map(|quad| {
        [IVec2::ZERO, IVec2::Y, IVec2::ONE, IVec2::ZERO, IVec2::ONE, IVec2::X]
            .map(|it| corners.index(quad + it) as u16)
    });
    Mesh::new(PrimitiveTopology::TriangleList, RenderAssetUsages::RENDER_WORLD)
        .with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, positions)
        .with_inserted_indices(Indices::U16(indices.collect()))
}

impl Nodes {
    pub fn new(mesh: Handle<Mesh>, material: Handle<GroundMaterial>, frame: Handle<Image>) -> Self {
        Self {
            mesh,
            material,
            frame,
            pages: default(),
            eyes: default(),
            headroom: 0.0,
            selected: default(),
            shown: default(),
        }
    }

    fn reselect(
        &mut self,
        commands: &mut Commands,
        (root, layers): (Entity, &RenderLayers),
        surface: &Surface,
        atlas: &mut Atlas,
    ) {
        quadtree::select(surface.base.half_size, surface.cell, &self.eyes, &mut self.selected);
        for &node in &self.selected {
            let [own, parent] =
                [node, node.parent()].map(|it| self.pages.slot(it.page(), &surface.tracks, atlas));
            // `node_of` in `surface.wgsl` takes this apart.
            let tag = own | parent << 10 | node.level << 20;
            let shown = self.shown.entry(node).or_insert_with(|| {
                let mesh = (
                    Mesh3d(self.mesh.clone()),
                    MeshMaterial3d(self.material.clone()),
                    MeshTag(tag),
                );
                let entity = commands
                    .spawn((mesh, place(node, surface), layers.clone(), ChildOf(root)))
                    .id();
                Shown { entity, tag, is_selected: true }
            });
            if shown.tag != tag {
                commands.entity(shown.entity).try_insert(MeshTag(tag));
            }
            (shown.tag, shown.is_selected) = (tag, true);
        }
        for (_, shown) in self.shown.extract_if(|_, shown| !std::mem::take(&mut shown.is_selected))
        {
            commands.entity(shown.entity).try_despawn();
        }
        self.pages.sweep(atlas);
    }
}

fn place(node: Node, surface: &Surface) -> impl Bundle + use<> {
    let (corner, width) = (node.corner(surface.cell), node.width(surface.cell));
    let (low, high) = surface.base.range(corner, corner + width);
    let bounds = Aabb::from_min_max(
        Vec3::Y * (low - surface.deepest()),
        Vec3::new(width, high + surface.headroom(), width),
    );
    (Transform::from_xyz(corner.x, 0.0, corner.y), bounds, NoAutoAabb)
}

type Cameras<'a> = (Entity, &'a Camera, &'a Projection, Option<&'a RenderLayers>);

pub(super) fn select(
    mut commands: Commands,
    mut terrains: Query<(&Built, &Placement, &mut Visuals)>,
    cameras: Query<Cameras, With<Camera3d>>,
    transforms: TransformHelper,
    mut atlas: ResMut<Atlas>,
    tally: Res<Tally>,
) {
    let _lap = tally.drawing.run();
    for (built, placement, visuals) in &mut terrains {
        let surface = &built.0.read().surface;
        let Visuals { root, layers, nodes, .. } = visuals.into_inner();
        let active = cameras.iter().filter(|(_, camera, _, seen)| {
            camera.is_active && seen.unwrap_or_default().intersects(layers)
        });
        let eyes = active.filter_map(|(entity, _, projection, _)| {
            let camera = transforms.compute_global_transform(entity).ok()?;
            let eye = eye(placement.local_pose(camera.to_isometry()), projection, surface);
            eye.is_finite().then_some(eye)
        });
        let eyes: Vec<_> = eyes.take(MAX_EYES).collect();
        if std::mem::replace(&mut nodes.headroom, surface.headroom()) != nodes.headroom {
            nodes.shown.iter().for_each(|(node, shown)| {
                _ = commands.entity(shown.entity).try_insert(place(*node, surface))
            });
        }
        if eyes != nodes.eyes || nodes.pages.wants_slots || nodes.shown.is_empty() {
            nodes.eyes = eyes;
            nodes.reselect(&mut commands, (*root, layers), surface, &mut atlas);
        }
        tally
            .triangles
            .fetch_add(nodes.selected.len() as u64 * 2 * (QUADS * QUADS) as u64, Relaxed);
    }
}

/// The point that detail gathers around, with its height above the ground as y.
fn eye(camera: Isometry3d, projection: &Projection, surface: &Surface) -> Vec3 {
    let position = Vec3::from(camera.translation);
    let Projection::Orthographic(projection) = projection else {
        return position.with_y(position.y - surface.base.height(position.xz()));
    };
    // Distance means nothing to this camera, so stand one half-height back from what it looks at.
    let forward = camera.rotation * Vec3::NEG_Z;
    let distance = surface.cast_ray(position, forward, f32::MAX).unwrap_or_default();
    (position + forward * distance).with_y(projection.area.height() / 2.0)
}

pub(super) fn upload_tracks(
    mut terrains: Query<(&Built, &Placement, &mut Visuals)>,
    mut atlas: ResMut<Atlas>,
    mut uploads: ResMut<Uploads>,
    tally: Res<Tally>,
) {
    let _lap = tally.drawing.run();
    for (built, placement, mut visuals) in &mut terrains {
        let nodes = &mut visuals.nodes;
        nodes.pages.refresh(&built.0.read().surface.tracks, &mut atlas);
        nodes.pages.send(&atlas, &mut uploads);

        let heading = placement.to_world.rotation * Vec3::X;
        let mut frame = [[0.0; 4]; FRAME_TEXELS];
        frame[0] = placement.to_world.translation.extend(0.0).into();
        frame[1] = [heading.x, heading.z, nodes.eyes.len() as f32, 0.0];
        for (texel, eye) in frame[2..].iter_mut().zip(&nodes.eyes) {
            *texel = eye.extend(0.0).into();
        }
        uploads.write(&nodes.frame, UVec2::ZERO, [&frame[..]].into_iter());
    }
}
