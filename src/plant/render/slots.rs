//! What the shaders know of each plant. A mesh's tag is the index of its plant's slot.

use std::ops::Range;

use bevy::{asset::RenderAssetUsages, prelude::*, render::storage::ShaderBuffer};
use bytemuck::{Pod, Zeroable};

/// `State` in `state.wgsl`.
const STATE_BYTES: usize = 9 * 16;

/// `Slot` in `state.wgsl`.
#[derive(Pod, Zeroable, Debug, Clone, Copy, Default)]
#[repr(C)]
pub struct Slot {
    /// Where it is rooted, and which way it stands, times its scale.
    pub root: [f32; 3],
    pub flexibility: f32,
    pub upward: [f32; 3],
    /// Changes when another plant takes the slot.
    pub tenant: u32,
    /// How much older it is than its mesh, and its size: now, and a frame ago.
    pub leads: [f32; 2],
    pub sizes: [f32; 2],
    /// The angle by which bodies bend it, along world x and z: now, and a frame ago.
    pub bends: [[f32; 2]; 2],
    pub wilt: f32,
    /// From 0 to 1, by where it first stood, and negative until then. It picks the shade of green.
    pub lot: f32,
    padding: [f32; 2],
}

#[derive(Clone)]
pub struct Buffers {
    pub capacity: usize,
    pub slots: Handle<ShaderBuffer>,
    pub states: Handle<ShaderBuffer>,
    pub wind: Option<Handle<ShaderBuffer>>,
}

impl Buffers {
    pub fn new(
        count: usize,
        wind: Option<Handle<ShaderBuffer>>,
        assets: &mut Assets<ShaderBuffer>,
    ) -> Self {
        let capacity = count.next_power_of_two().max(1024);
        let [slots, states] = [size_of::<Slot>(), STATE_BYTES]
            .map(|it| assets.add(ShaderBuffer::with_size(it * capacity, RenderAssetUsages::all())));
        Self { capacity, slots, states, wind }
    }
}

#[derive(Resource, Default)]
pub struct Slots {
    pub all: Vec<Slot>,
    free: Vec<u32>,
    /// Those that have changed in this frame lie in it.
    pub changed: Range<usize>,
    pub buffers: Option<Buffers>,
}

impl Slots {
    pub fn is_empty(&self) -> bool {
        self.free.len() == self.all.len()
    }

    pub fn take(&mut self) -> u32 {
        let index = self.free.pop().unwrap_or_else(|| {
            self.all.push(Slot::default());
            self.all.len() as u32 - 1
        });
        let slot = self.edit(index);
        slot.tenant = slot.tenant % (1 << 20) + 1;
        slot.lot = -1.0;
        index
    }

    pub fn release(&mut self, index: u32) {
        self.edit(index).flexibility = 0.0;
        self.free.push(index);
    }

    pub fn edit(&mut self, index: u32) -> &mut Slot {
        self.changed = join(&self.changed, &(index as usize..index as usize + 1));
        &mut self.all[index as usize]
    }
}

pub fn join(a: &Range<usize>, b: &Range<usize>) -> Range<usize> {
    match (a.is_empty(), b.is_empty()) {
        (true, _) => b.clone(),
        (_, true) => a.clone(),
        _ => a.start.min(b.start)..a.end.max(b.end),
    }
}
