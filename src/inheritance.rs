//! Hands a component down from an entity that has no mesh to the meshes below it. A glTF scene keeps
//! its meshes on descendants, which appear some frames after its root.

use std::marker::PhantomData;

use bevy::{
    ecs::{
        entity::EntityHashSet,
        entity_disabling::Disabled,
        query::{Allow, QueryFilter},
    },
    prelude::*,
};

/// A mesh that one of our plugins has made. It inherits nothing.
#[derive(Component, Default)]
pub(crate) struct Generated;

/// Its `T` is a copy of the giver's. The two are always inserted together.
#[derive(Component)]
pub(crate) struct Heir<T> {
    pub giver: Entity,
    kind: PhantomData<T>,
}

type Bare = (Without<Mesh3d>, Allow<Disabled>);
type Giving<'a, T> = (Entity, Ref<'a, T>, &'a Children);
type Descendant<'a, T> =
    (Has<Mesh3d>, Option<Ref<'a, T>>, Option<Ref<'a, Heir<T>>>, Option<&'a Children>);
type Heirs<'a, T> = (Entity, Option<Ref<'a, T>>, Ref<'a, Heir<T>>);

/// Whether the game has changed or replaced a copy, which makes it the entity's own.
fn is_own<T>(value: &Ref<T>, heir: Option<&Ref<Heir<T>>>) -> bool {
    heir.is_none_or(|it| it.last_changed() != value.last_changed())
}

/// A descendant with a `T` of its own keeps that, and stands between the giver and its own descendants.
pub(crate) fn hand_down<T: Component + Clone, Giver: QueryFilter, Taker: QueryFilter>(
    mut commands: Commands,
    givers: Query<Giving<T>, (Bare, Giver)>,
    descendants: Query<Descendant<T>, (Without<Generated>, Allow<Disabled>)>,
    takers: Query<(), (Taker, Allow<Disabled>)>,
    heirs: Query<Heirs<T>, Allow<Disabled>>,
    (mut stack, mut found): (Local<Vec<Entity>>, Local<EntityHashSet>),
) {
    found.clear();
    for (giver, value, children) in &givers {
        stack.extend(children);
        while let Some(entity) = stack.pop() {
            let Ok((is_mesh, own, heir, children)) = descendants.get(entity) else { continue };
            if own.is_some_and(|it| is_own(&it, heir.as_ref())) {
                continue;
            }
            stack.extend(children.into_iter().flatten());
            let is_outdated = value.is_changed() || heir.is_none_or(|it| it.giver != giver);
            if is_mesh && takers.contains(entity) && found.insert(entity) && is_outdated {
                let heir = Heir::<T> { giver, kind: PhantomData };
                commands.entity(entity).try_insert((T::clone(&value), heir));
            }
        }
    }
    for (entity, value, heir) in heirs.iter().filter(|it| !found.contains(&it.0)) {
        match value.is_some_and(|it| is_own(&it, Some(&heir))) {
            true => commands.entity(entity).try_remove::<Heir<T>>(),
            false => commands.entity(entity).try_remove::<(T, Heir<T>)>(),
        };
    }
}
