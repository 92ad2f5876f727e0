//! Reads what has become of plants.

use bevy::{ecs::system::SystemParam, math::bounding::Aabb3d, prelude::*};

use super::{
    condition::{Condition, PlantCondition},
    systems::{Nursery, Rooting},
};
use crate::{
    SourceError,
    plant::{Plant, PlantModel},
};

/// The state of plants, as the last frame left them.
#[derive(SystemParam)]
pub struct PlantQuery<'w, 's> {
    nursery: Res<'w, Nursery>,
    plants: Query<'w, 's, &'static Rooting>,
    conditions: Query<'w, 's, &'static Condition>,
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

    /// What bodies and the ground have done to it.
    pub fn condition(&self, plant: Entity) -> Option<PlantCondition> {
        self.conditions.get(plant).ok().map(Condition::summary)
    }

    /// Why it has stopped growing before its time. It keeps the last shape that it had.
    pub fn error(&self, plant: Entity) -> Option<&SourceError> {
        let (key, _) = self.plants.get(plant).ok()?.lineage.as_ref()?;
        self.nursery.lineages.get(key)?.error.as_ref()
    }
}

/// Tells how tall plants are, in a way that does not depend on how soon their meshes are made.
#[derive(SystemParam)]
pub struct Heights<'w, 's> {
    models: Res<'w, Assets<PlantModel>>,
    plants: Query<'w, 's, (&'static Plant, &'static Rooting)>,
}

impl Heights<'_, '_> {
    /// Before the plant's scale, and how flexible it is. A model with no `stature` goes by its mesh.
    pub fn of(&self, entity: Entity) -> Option<(f32, f32)> {
        /// The share of its life in which a plant reaches its full height.
        const YOUTH: f64 = 0.6;
        let (plant, rooting) = self.plants.get(entity).ok()?;
        let model = self.models.get(&plant.model)?;
        let grown = (plant.age / (YOUTH * model.duration())).min(1.0) as f32;
        let measured = || Some(rooting.stage.as_ref()?.size);
        Some((
            model.0.view.stature.map(|it| it * grown).or_else(measured)?,
            model.0.view.flexibility,
        ))
    }

    /// False while [`of`](Self::of) goes by the mesh of another age.
    pub fn is_certain(&self, entity: Entity) -> bool {
        let is_current = self.plants.get(entity).is_ok_and(|it| it.1.is_current);
        self.model(entity).is_some_and(|it| is_current || it.0.view.stature.is_some())
    }

    pub fn model(&self, entity: Entity) -> Option<&PlantModel> {
        self.models.get(&self.plants.get(entity).ok()?.0.model)
    }
}
