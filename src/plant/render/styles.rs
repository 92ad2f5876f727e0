//! What a plant's parts take from the plant, or from its scatter.

use std::sync::Arc;

use bevy::{
    camera::visibility::RenderLayers,
    ecs::{entity::EntityHashSet, system::SystemParam},
    light::NotShadowCaster,
    prelude::*,
};

use super::parts::Dressed;
use crate::{picture::Picture, plant::PlantScatter};

/// Pictures that replace the colours of a plant's bark and of its leaves.
#[derive(Component, Clone, Default)]
pub struct PlantPictures {
    /// With the metres along a stem that it covers.
    pub bark: Option<(Arc<Picture>, f32)>,
    pub leaf: Option<Arc<Picture>>,
}

type Traits<'a> = (Option<&'a RenderLayers>, Has<NotShadowCaster>, Option<&'a PlantPictures>);
type Restyled = (
    Or<(Changed<RenderLayers>, Added<NotShadowCaster>, Changed<PlantPictures>)>,
    Or<(With<Dressed>, With<PlantScatter>)>,
);

/// What a plant's parts take from it, or failing that from its scatter.
#[derive(SystemParam)]
pub struct Styles<'w, 's> {
    traits: Query<'w, 's, Traits<'static>>,
    scatters: Query<'w, 's, &'static Children, With<PlantScatter>>,
    changed: Query<'w, 's, Entity, Restyled>,
    lost_layers: RemovedComponents<'w, 's, RenderLayers>,
    lost_shadowlessness: RemovedComponents<'w, 's, NotShadowCaster>,
    lost_pictures: RemovedComponents<'w, 's, PlantPictures>,
}

impl Styles<'_, '_> {
    pub fn of(
        &self,
        plant: Entity,
        parent: Option<&ChildOf>,
    ) -> (Option<&RenderLayers>, bool, Option<&PlantPictures>) {
        let scatter = parent.map(ChildOf::parent).filter(|it| self.scatters.contains(*it));
        let [own, shared] = [Some(plant), scatter]
            .map(|it| it.and_then(|it| self.traits.get(it).ok()).unwrap_or_default());
        (
            own.0.or(shared.0),
            own.1 || shared.1,
            own.2.filter(|it| it.bark.is_some() || it.leaf.is_some()).or(shared.2),
        )
    }

    pub fn restyled(&mut self) -> EntityHashSet {
        let lost = self
            .lost_layers
            .read()
            .chain(self.lost_shadowlessness.read())
            .chain(self.lost_pictures.read());
        let with_children =
            |it: Entity| self.scatters.get(it).into_iter().flatten().copied().chain([it]);
        self.changed.iter().chain(lost).flat_map(with_children).collect()
    }
}
