//! Remembers which tiles that are no longer live have changed lately.

use std::collections::VecDeque;

use bevy::math::IVec2;

pub(super) struct Entry {
    /// The revision at which it was made, and that of the change.
    made: u64,
    changed: u64,
    at: IVec2,
}

#[derive(Default)]
pub(super) struct Journal {
    pub revision: u64,
    pub entries: VecDeque<Entry>,
    /// The latest change that has been dropped.
    forgotten: u64,
}

impl Journal {
    /// Knows nothing of any revision of `old`.
    pub fn after(old: &Self) -> Self {
        Self { revision: old.revision + 1, entries: VecDeque::new(), forgotten: old.revision + 1 }
    }

    pub fn next(&mut self) -> u64 {
        self.revision += 1;
        self.revision
    }

    /// Keeps `capacity` entries at most.
    pub fn note(&mut self, at: IVec2, changed: u64, capacity: usize) {
        while self.entries.len() >= capacity
            && let Some(oldest) = self.entries.pop_front()
        {
            self.forgotten = self.forgotten.max(oldest.changed);
        }
        self.entries.push_back(Entry { made: self.revision, changed, at });
    }

    /// Returns whether it goes back that far.
    pub fn since(&self, revision: u64, changed: &mut Vec<IVec2>) -> bool {
        let later = self.entries.iter().rev().take_while(|it| it.made > revision);
        changed.extend(later.filter(|it| it.changed > revision).map(|it| it.at));
        (self.forgotten..=self.revision).contains(&revision)
    }
}
