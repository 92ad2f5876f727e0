//! Bevy's standard material, with its fragment shader chosen by a key.

use bevy::{
    mesh::MeshVertexBufferLayoutRef,
    pbr::{
        ExtendedMaterial, MaterialExtension, MaterialExtensionKey, MaterialExtensionPipeline,
        MeshPipelineKey,
    },
    prelude::*,
    render::render_resource::{
        AsBindGroup, Face, RenderPipelineDescriptor, SpecializedMeshPipelineError,
    },
};

use super::shaders::Slot;
use crate::texture::{TextureProgram, language::Coverage, limits, program::tame};

pub type ProgramMaterial = ExtendedMaterial<StandardMaterial, Extension>;

#[derive(Asset, TypePath, AsBindGroup, Clone)]
#[bind_group_data(Slot)]
pub struct Extension {
    /// `Program` in `generators.wgsl`.
    #[uniform(100)]
    uv_scale: Vec4,
    #[uniform(100)]
    numbers: [Vec4; limits::UNIFORMS / 4],
    slot: Slot,
}

impl From<&Extension> for Slot {
    fn from(extension: &Extension) -> Self {
        extension.slot
    }
}

impl MaterialExtension for Extension {
    fn specialize(
        _: &MaterialExtensionPipeline,
        descriptor: &mut RenderPipelineDescriptor,
        _: &MeshVertexBufferLayoutRef,
        key: MaterialExtensionKey<Self>,
    ) -> Result<(), SpecializedMeshPipelineError> {
        descriptor.label = Some(key.bind_group_data.label().into());
        // A shadow's pipeline may have no fragment stage.
        if let Some(fragment) = &mut descriptor.fragment {
            fragment.shader = key.bind_group_data.shader();
            let is_prepass = fragment.shader_defs.contains(&"PREPASS_PIPELINE".into());
            let shades = !is_prepass || key.mesh_key.contains(MeshPipelineKey::DEFERRED_PREPASS);
            fragment.shader_defs.extend(shades.then(|| "SHADES".into()));
        }
        Ok(())
    }
}

/// With the same pipelines, it draws nothing in the main pass.
pub fn unseen(program: &TextureProgram, slot: Slot) -> ProgramMaterial {
    let mut material = material(program, Vec2::ONE, slot);
    material.extension.uv_scale.z = 1.0;
    material
}

pub fn material(program: &TextureProgram, uv_scale: Vec2, slot: Slot) -> ProgramMaterial {
    let (compiled, mut numbers) = (&program.source.compiled, [Vec4::ZERO; _]);
    for (index, value) in compiled.surface.uniforms(&program.numbers).into_iter().enumerate() {
        numbers[index / 4][index % 4] = value;
    }
    let base = StandardMaterial {
        alpha_mode: match compiled.traits.coverage {
            Coverage::Solid => AlphaMode::Opaque,
            Coverage::CutOut => AlphaMode::Mask(0.5),
            Coverage::Blended => AlphaMode::Blend,
            Coverage::Added => AlphaMode::Add,
        },
        unlit: compiled.traits.is_unlit,
        double_sided: compiled.traits.is_two_sided,
        cull_mode: (!compiled.traits.is_two_sided).then_some(Face::Back),
        ..default()
    };
    ProgramMaterial {
        base,
        extension: Extension {
            uv_scale: uv_scale.map(tame).extend(0.0).extend(0.0),
            numbers,
            slot,
        },
    }
}
