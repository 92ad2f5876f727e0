//! Makes each lattice once, off the main thread, and keeps it while anything uses it.

use std::sync::Arc;

use bevy::tasks::{AsyncComputeTaskPool, Task, futures::check_ready};

use super::{Lattice, Spectrum};

/// One that nothing has asked for in this many frames is dropped.
const PATIENCE: u32 = 120;

#[derive(Default)]
pub struct Library {
    entries: Vec<Entry>,
    /// Only one is made at a time, so that dragging a slider cannot fill the pool and the memory.
    making: Option<Task<Option<Lattice>>>,
    pub is_waiting: bool,
}

struct Entry {
    lattice: Arc<Lattice>,
    idle_frames: u32,
}

impl Library {
    pub fn begin_frame(&mut self) {
        if let Some(made) = self.making.as_mut().and_then(check_ready) {
            self.entries.extend(made.map(|it| Entry { lattice: Arc::new(it), idle_frames: 0 }));
            self.making = None;
        }
        self.entries.retain_mut(|it| {
            it.idle_frames += 1;
            it.idle_frames < PATIENCE
        });
        self.is_waiting = false;
    }

    /// `None` until it has been made. `spectrum` is valid.
    pub fn get(&mut self, spectrum: &Spectrum) -> Option<Arc<Lattice>> {
        if let Some(entry) = self.entries.iter_mut().find(|it| it.lattice.spectrum() == spectrum) {
            entry.idle_frames = 0;
            return Some(entry.lattice.clone());
        }
        self.is_waiting = true;
        self.making.get_or_insert_with(|| {
            let spectrum = spectrum.clone();
            AsyncComputeTaskPool::get_or_init(Default::default)
                .spawn(async move { Lattice::new(&spectrum).ok() })
        });
        None
    }

    pub fn find(&self, spectrum: &Spectrum) -> Option<&Lattice> {
        self.entries.iter().map(|it| &*it.lattice).find(|it| it.spectrum() == spectrum)
    }

    pub fn bytes(&self) -> usize {
        self.entries.iter().map(|it| 16 * it.lattice.velocities().len()).sum()
    }
}
