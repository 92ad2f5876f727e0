//! Reads what has become of plants.

use bevy::{ecs::system::SystemParam, math::bounding::Aabb3d, prelude::*};

use super::systems::{Nursery, Rooting};
use crate::SourceError;

/// The state of plants, as the last frame left them.
#[derive(SystemParam)]
pub struct PlantQuery<'w, 's> {
    nursery: Res<'w, Nursery>,
    plants: Query<'w, 's, &'static Rooting>,
}

impl PlantQuery<'_, '_> {
    /// Whether the plant shows the age that it has. It is false until its model has loaded, and for a few
    /// frames after a seek, as plants are grown off the main thread.
    pub fn is_ready(&self, plant: Entity) -> bool {
        self.plants.get(plant).is_ok_and(|it| it.is_current)
    }

    /// The age at which it stops growing, once its model has loaded.
    pub fn final_age(&self, plant: Entity) -> Option<f64> {
        let (key, _) = self.plants.get(plant).ok()?.lineage.as_ref()?;
        Some(self.nursery.lineages.get(key)?.final_age)
    }

    /// A box around it in still air, in its own space.
    pub fn bounds(&self, plant: Entity) -> Option<Aabb3d> {
        let [min, max] = self.plants.get(plant).ok()?.stage.as_ref()?.extent;
        Some(Aabb3d { min: min.into(), max: max.into() })
    }

    /// Why it has stopped growing before its time. It keeps the last shape that it had.
    pub fn error(&self, plant: Entity) -> Option<&SourceError> {
        let (key, _) = self.plants.get(plant).ok()?.lineage.as_ref()?;
        self.nursery.lineages.get(key)?.error.as_ref()
    }
}
