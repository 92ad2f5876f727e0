//! The shaders in use, and whether the GPU is ready for each.
//!
//! Bevy never frees a pipeline, but it does rebuild one whose shader has changed. So shaders take
//! turns in a few slots, and editing a program all day makes no more pipelines than editing it once.

use std::sync::{Arc, Mutex, PoisonError};

use bevy::{
    asset::uuid::Uuid,
    prelude::*,
    render::render_resource::{CachedPipelineState, PipelineCache, PipelineDescriptor},
};

use crate::texture::{TextureProgram, diagnostics::Tally};

const FIRST_ID: u128 = 0x6c6f_616d_7463_4f64_8565_5f73_0000_0000;
const LABEL: &str = "texture program ";
const FRAGMENT: &str = include_str!("fragment.wgsl");
/// The renderer may be a frame behind, and takes two more to ask for a pipeline.
const FRAMES_TO_NOTICE: u64 = 4;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Slot(u32);

impl Slot {
    pub fn shader(self) -> Handle<Shader> {
        Uuid::from_u128(FIRST_ID + u128::from(self.0)).into()
    }

    pub fn label(self) -> String {
        format!("{LABEL}{}", self.0)
    }
}

/// The slots that have a pipeline still to be made, as the renderer last saw.
#[derive(Resource, Clone, Default)]
pub struct Progress(Arc<Mutex<Vec<Slot>>>);

#[derive(Resource, Default)]
pub struct Shaders {
    /// The text in each slot. A slot is free while nothing else holds its `Arc`.
    slots: Vec<(String, Arc<Slot>)>,
    progress: Progress,
    pub frame: u64,
}

impl Shaders {
    pub fn progress(&self) -> Progress {
        self.progress.clone()
    }

    pub fn in_use(&self) -> usize {
        self.slots.iter().filter(|it| Arc::strong_count(&it.1) > 1).count()
    }

    pub fn slot_for(
        &mut self,
        program: &TextureProgram,
        assets: &mut Assets<Shader>,
        tally: &mut Tally,
    ) -> Result<Arc<Slot>, String> {
        let own = program.own_wgsl();
        if let Some(known) = self.slots.iter().find(|it| it.0 == own) {
            return Ok(known.1.clone());
        }
        let shader = Shader::from_wgsl(
            format!("{FRAGMENT}\n{}", program.shared_wgsl()?),
            program.source.path.clone(),
        );
        let index =
            self.slots.iter().position(|it| Arc::strong_count(&it.1) == 1).unwrap_or_else(|| {
                self.slots.push((String::new(), Arc::new(Slot(self.slots.len() as u32))));
                self.slots.len() - 1
            });
        (self.slots[index].0, tally.compiles) = (own, tally.compiles + 1);
        _ = assets.insert(&self.slots[index].1.shader(), shader);
        Ok(self.slots[index].1.clone())
    }

    /// Whether what was first drawn with `slot` in the frame `since` has all its pipelines.
    pub fn is_ready(&self, slot: Slot, since: u64) -> bool {
        self.frame >= since + FRAMES_TO_NOTICE
            && !self.progress.0.lock().unwrap_or_else(PoisonError::into_inner).contains(&slot)
    }
}

pub fn watch(progress: Res<Progress>, cache: Res<PipelineCache>) {
    let mut waiting = progress.0.lock().unwrap_or_else(PoisonError::into_inner);
    waiting.clear();
    for pipeline in cache.pipelines().filter(|it| !matches!(it.state, CachedPipelineState::Ok(_))) {
        if let PipelineDescriptor::RenderPipelineDescriptor(descriptor) = &pipeline.descriptor {
            waiting.extend(
                descriptor
                    .label
                    .as_ref()
                    .and_then(|it| it.strip_prefix(LABEL)?.parse().ok())
                    .map(Slot),
            );
        }
    }
}
