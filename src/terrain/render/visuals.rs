//! The entities and assets that draw one terrain, from when it is built until it goes.

use bevy::{
    camera::visibility::RenderLayers,
    ecs::{entity_disabling::Disabled, query::Allow, system::SystemParam},
    prelude::*,
    render::{render_resource::TextureFormat, renderer::RenderDevice},
};

use super::{
    material::{
        GroundMaterial, Lattice, Looks, SprayMaterial, base_image, blank_image, soil_shares_image,
    },
    nodes::{FRAME_TEXELS, Nodes, grid_mesh},
    pages::Atlas,
    spray::{Batches, TEXTURE_SIZE, batch_mesh},
};
use crate::terrain::{
    building::{Built, Recipe},
    placement::Placement,
};

#[derive(Component)]
pub(super) struct Visuals {
    /// The parent of every mesh entity. It is no child of the terrain, whose transform may also
    /// tilt or scale.
    pub root: Entity,
    pub layers: RenderLayers,
    pub nodes: Nodes,
    pub spray: Batches,
}

/// The terrain cannot be drawn on this device, which has been reported.
#[derive(Component)]
pub(super) struct Undrawable;

#[derive(SystemParam)]
pub(super) struct Materials<'w> {
    ground: ResMut<'w, Assets<GroundMaterial>>,
    spray: ResMut<'w, Assets<SprayMaterial>>,
}

type Undrawn = (Without<Visuals>, Without<Undrawable>);

pub(super) fn spawn(
    mut commands: Commands,
    terrains: Query<(NameOrEntity, &Built), Undrawn>,
    (mut images, mut meshes): (ResMut<Assets<Image>>, ResMut<Assets<Mesh>>),
    mut materials: Materials,
    mut atlas: ResMut<Atlas>,
    device: Option<Res<RenderDevice>>,
) {
    for (name, built) in &terrains {
        let surface = &built.0.read().surface;
        let limit = device.as_ref().map_or(u32::MAX, |it| it.limits().max_texture_dimension_2d) - 2;
        if surface.base.count.max_element() > limit {
            error!("terrain {name}: this GPU draws at most {limit} height samples a side");
            commands.entity(name.entity).try_insert(Undrawable);
            continue;
        }
        let looks = Looks::new(&surface.soils.soils);
        let frame =
            images.add(blank_image(UVec2::new(FRAME_TEXELS as u32, 1), TextureFormat::Rgba32Float));
        let particles = images.add(blank_image(TEXTURE_SIZE, TextureFormat::Rgba32Float));
        let ground = materials.ground.add(GroundMaterial {
            looks: looks.clone(),
            lattice: Lattice::new(surface),
            base: images.add(base_image(&surface.base)),
            soil_shares: images.add(soil_shares_image(&surface.soils)),
            atlas: atlas.image(&mut images),
            frame: frame.clone(),
            pictures: None,
            picture_uses: default(),
        });
        let spray = materials.spray.add(SprayMaterial { looks, particles: particles.clone() });
        let root = commands
            .spawn((
                Name::new(format!("Meshes of terrain {name}")),
                Transform::default(),
                Visibility::default(),
            ))
            .id();
        commands.entity(name.entity).try_insert(Visuals {
            root,
            layers: RenderLayers::default(),
            nodes: Nodes::new(meshes.add(grid_mesh()), ground, frame),
            spray: Batches::new(meshes.add(batch_mesh()), spray, particles),
        });
    }
}

type Followed<'a> =
    (&'a Placement, Ref<'a, Recipe>, Option<&'a RenderLayers>, &'a InheritedVisibility);

/// Passes the terrain's place, visibility, layers and looks on to what draws it.
pub(super) fn follow(
    mut commands: Commands,
    mut terrains: Query<(Followed, &Built, &mut Visuals)>,
    mut roots: Query<(&mut Transform, &mut Visibility, Option<&Children>)>,
    mut materials: Materials,
) {
    for ((placement, recipe, layers, inherited), built, mut visuals) in &mut terrains {
        let Ok((mut transform, mut visibility, children)) = roots.get_mut(visuals.root) else {
            continue;
        };
        transform.set_if_neq(Transform::from_isometry(placement.to_world));
        visibility.set_if_neq(if inherited.get() {
            Visibility::Visible
        } else {
            Visibility::Hidden
        });
        let layers = layers.cloned().unwrap_or_default();
        if visuals.layers != layers {
            for child in children.into_iter().flatten() {
                commands.entity(*child).try_insert(layers.clone());
            }
            visuals.layers = layers;
        }
        if recipe.is_changed() && !visuals.is_added() {
            let looks = Looks::new(&built.0.read().surface.soils.soils);
            if let Some(mut material) = materials.ground.get_mut(&visuals.nodes.material) {
                material.looks = looks.clone();
            }
            if let Some(mut material) = materials.spray.get_mut(&visuals.spray.material) {
                material.looks = looks;
            }
        }
    }
}

pub(super) fn despawn(
    removed: On<Remove, Visuals>,
    mut commands: Commands,
    mut terrains: Query<&mut Visuals, Allow<Disabled>>,
    mut atlas: ResMut<Atlas>,
) {
    let is_last = terrains.iter().count() == 1;
    if let Ok(mut visuals) = terrains.get_mut(removed.entity) {
        visuals.nodes.pages.release(&mut atlas, is_last);
        commands.entity(visuals.root).try_despawn();
    }
}
