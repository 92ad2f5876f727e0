//! Gives each entity the material for its program. Only those that have changed are visited.

use std::{
    fmt::Display,
    sync::{Arc, Weak},
};

use bevy::{
    camera::visibility::{NoFrustumCulling, RenderLayers},
    ecs::{entity::EntityHashSet, entity_disabling::Disabled, system::SystemParam},
    mesh::{morph::MeshMorphWeights, skinning::SkinnedMesh},
    platform::{collections::HashMap, time::Instant},
    prelude::*,
    render::render_resource::Face,
};

use super::{
    material::{self, ProgramMaterial},
    shaders::{Shaders, Slot},
};
use crate::{
    inheritance::Generated,
    texture::{ProceduralMaterial, TextureProgram, diagnostics::Tally, resolve},
};

/// A material, which every entity that would look the same shares.
pub struct Look {
    program: TextureProgram,
    slot: Arc<Slot>,
    material: Handle<ProgramMaterial>,
}

/// A program's source, the bits of its numbers and of its scale, and whether its mesh is mirrored.
type Key = (usize, Vec<u32>, bool);

#[derive(Resource, Default)]
pub struct Looks {
    known: HashMap<Key, Weak<Look>>,
    /// Each program as it was when it was last used, by which an edit is noticed at once.
    versions: HashMap<AssetId<TextureProgram>, TextureProgram>,
    waiting: EntityHashSet,
}

#[derive(Component, Default)]
#[component(clone_behavior = Ignore)]
pub struct Worn {
    look: Option<Arc<Look>>,
    rehearsal: Option<Rehearsal>,
    /// What it wore before, and will again.
    displaced: Option<MeshMaterial3d<StandardMaterial>>,
}

/// An unseen copy of the entity that wears its next look, so that the pipelines for that are made.
struct Rehearsal {
    look: Arc<Look>,
    double: Entity,
    since: u64,
}

pub fn strip(
    removed: On<Remove, ProceduralMaterial>,
    mut commands: Commands,
    worn: Query<&Worn, Allow<Disabled>>,
) {
    let Ok(Worn { rehearsal, displaced, .. }) = worn.get(removed.entity) else { return };
    rehearsal.iter().for_each(|it| commands.entity(it.double).try_despawn());
    displaced
        .iter()
        .for_each(|it| _ = commands.entity(removed.entity).try_insert_if_new(it.clone()));
    commands.entity(removed.entity).try_remove::<(Worn, MeshMaterial3d<ProgramMaterial>)>();
}

#[derive(SystemParam)]
pub struct Tailor<'w> {
    looks: ResMut<'w, Looks>,
    shaders: ResMut<'w, Shaders>,
    programs: ResMut<'w, Assets<TextureProgram>>,
    shader_assets: ResMut<'w, Assets<Shader>>,
    materials: ResMut<'w, Assets<ProgramMaterial>>,
    standard: Res<'w, Assets<StandardMaterial>>,
    server: Res<'w, AssetServer>,
    tally: ResMut<'w, Tally>,
}

impl Tailor<'_> {
    /// The programs that are not as they were.
    fn edited(&mut self) -> Vec<AssetId<TextureProgram>> {
        let is_stale = |id: &AssetId<_>, old: &mut TextureProgram| {
            self.programs.get(*id).is_none_or(|it| !it.is_same_as(old))
        };
        self.looks.versions.extract_if(is_stale).map(|it| it.0).collect()
    }

    /// Nothing while its program loads. The slot of `worn` is used again if it fits.
    fn look(
        &mut self,
        name: &impl Display,
        wanted: &ProceduralMaterial,
        worn: &Worn,
    ) -> Option<Result<Arc<Look>, String>> {
        let asset = resolve(&mut self.programs, wanted.program.id())?;
        self.looks.versions.entry(wanted.program.id()).or_insert_with(|| asset.clone());
        let program = wanted.applied_to(asset);
        let bits = program.numbers.iter().chain(wanted.uv_scale.as_ref()).map(|it| it.to_bits());
        // Bevy's glTF loader marks a mirrored mesh by the side that its material culls.
        let displaced = worn.displaced.as_ref().and_then(|it| self.standard.get(it));
        let is_mirrored = displaced.is_some_and(|it| it.cull_mode == Some(Face::Front));
        let key = (Arc::as_ptr(&program.source) as usize, bits.collect(), is_mirrored);
        if let Some(look) = self.looks.known.get(&key).and_then(Weak::upgrade) {
            return Some(Ok(look));
        }
        let slot = match worn
            .look
            .as_ref()
            .filter(|it| Arc::ptr_eq(&it.program.source, &program.source))
        {
            Some(worn) => Ok(worn.slot.clone()),
            None => {
                for unknown in wanted
                    .parameters
                    .keys()
                    .filter(|key| program.parameters().all(|it| !it.0.eq_ignore_ascii_case(key)))
                {
                    warn!(
                        "the ProceduralMaterial of {name}: {} has no parameter `{unknown}`",
                        program.source.path
                    );
                }
                self.shaders.slot_for(&program, &mut self.shader_assets, &mut self.tally)
            }
        };
        Some(slot.map(|slot| {
            let mut material = material::material(&program, wanted.uv_scale, *slot);
            material.base.cull_mode =
                material.base.cull_mode.map(|it| if is_mirrored { Face::Front } else { it });
            let material = self.materials.add(material);
            let look = Arc::new(Look { program, slot, material });
            self.looks.known.insert(key, Arc::downgrade(&look));
            look
        }))
    }
}

type Wearers<'a> = (
    NameOrEntity,
    &'a ProceduralMaterial,
    Option<&'a mut Worn>,
    (Option<&'a Mesh3d>, Option<&'a MeshMaterial3d<StandardMaterial>>),
    (Option<&'a SkinnedMesh>, Option<&'a MeshMorphWeights>),
    Option<&'a RenderLayers>,
);

pub fn apply(
    mut commands: Commands,
    mut tailor: Tailor,
    mut wearers: Query<Wearers, Allow<Disabled>>,
    changed: Query<Entity, (Changed<ProceduralMaterial>, Allow<Disabled>)>,
) {
    let started = Instant::now();
    tailor.shaders.frame += 1;
    let (edited, mut due) = (tailor.edited(), std::mem::take(&mut tailor.looks.waiting));
    due.extend(&changed);
    if !edited.is_empty() {
        due.extend(
            wearers.iter().filter(|it| edited.contains(&it.1.program.id())).map(|it| it.0.entity),
        );
    }
    // These wait for their file to be mended.
    let mut broken = 0;
    for &entity in &due {
        let Ok((name, wanted, worn, (mesh, standard), (skin, morph), layers)) =
            wearers.get_mut(entity)
        else {
            continue;
        };
        let mut new = None;
        let worn = worn.map_or_else(|| new.insert(Worn::default()), Mut::into_inner);
        worn.displaced = standard.cloned().or(worn.displaced.take());
        let look = match tailor.look(&name, wanted, worn) {
            Some(Ok(look)) => look,
            Some(Err(error)) => {
                error!(
                    "the ProceduralMaterial of {name} makes a shader that is not valid: {error}"
                );
                continue;
            }
            None => {
                broken += usize::from(tailor.server.load_state(&wanted.program).is_failed());
                tailor.looks.waiting.insert(entity);
                continue;
            }
        };
        if let Some(outdated) = worn.rehearsal.take_if(|it| it.look.slot != look.slot) {
            commands.entity(outdated.double).try_despawn();
        }
        let is_ready =
            worn.rehearsal.as_ref().is_some_and(|it| tailor.shaders.is_ready(*look.slot, it.since));
        let needs_rehearsal =
            worn.look.as_ref().is_some_and(|it| it.slot != look.slot) && !is_ready;
        if let Some(mesh) = mesh.filter(|_| needs_rehearsal) {
            worn.rehearsal.get_or_insert_with(|| {
                let unseen = (
                    Transform::from_scale(Vec3::ZERO),
                    NoFrustumCulling,
                    Visibility::Visible,
                    Generated,
                    ChildOf(entity),
                );
                let mut double = commands.spawn((
                    mesh.clone(),
                    MeshMaterial3d(
                        tailor.materials.add(material::unseen(&look.program, *look.slot)),
                    ),
                    layers.cloned().unwrap_or_default(),
                    unseen,
                ));
                skin.into_iter().for_each(|it| _ = double.insert(it.clone()));
                morph.into_iter().for_each(|it| _ = double.insert(it.clone()));
                Rehearsal { look, double: double.id(), since: tailor.shaders.frame }
            });
            tailor.looks.waiting.insert(entity);
            continue;
        }
        worn.rehearsal.take().into_iter().for_each(|it| commands.entity(it.double).try_despawn());
        commands
            .entity(entity)
            .try_insert(MeshMaterial3d(look.material.clone()))
            .try_remove::<MeshMaterial3d<StandardMaterial>>();
        worn.look = Some(look);
        new.into_iter().for_each(|it| _ = commands.entity(entity).try_insert(it));
    }
    if !due.is_empty() {
        tailor.looks.known.retain(|_, it| it.strong_count() > 0);
    }
    (tailor.tally.shaders, tailor.tally.waiting) =
        (tailor.shaders.in_use(), tailor.looks.waiting.len() - broken);
    tailor.tally.materials = tailor.materials.len();
    tailor.tally.drawing.add_nanoseconds(started.elapsed().as_nanos() as u64);
}
