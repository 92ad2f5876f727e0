//! Hands a component down from an entity that has no mesh to the meshes below it. A glTF scene keeps
//! its meshes on descendants, which appear some frames after its root.

use std::marker::PhantomData;

use bevy::{
    ecs::{entity::EntityHashSet, query::QueryFilter},
    prelude::*,
};

/// A mesh that one of our plugins has made. It inherits nothing.
#[derive(Component, Default)]
pub(crate) struct Generated;

/// Its `T` is a copy of this entity's.
#[derive(Component)]
pub(crate) struct Heir<T>(Entity, PhantomData<T>);

type Giving<'a, T> = (Entity, Ref<'a, T>, &'a Children);
type Descendant<'a, T> = (Has<Mesh3d>, Has<T>, Option<&'a Heir<T>>, Option<&'a Children>);

/// A descendant with a `T` of its own keeps that, and stands between the giver and its own descendants.
pub(crate) fn hand_down<T: Component + Clone, Giver: QueryFilter>(
    mut commands: Commands,
    givers: Query<Giving<T>, (Without<Mesh3d>, Giver)>,
    descendants: Query<Descendant<T>, Without<Generated>>,
    heirs: Query<Entity, With<Heir<T>>>,
    (mut stack, mut found): (Local<Vec<Entity>>, Local<EntityHashSet>),
) {
    found.clear();
    for (giver, value, children) in &givers {
        stack.extend(children);
        while let Some(entity) = stack.pop() {
            let Ok((is_mesh, has_one, heir, children)) = descendants.get(entity) else { continue };
            if has_one && heir.is_none() {
                continue;
            }
            stack.extend(children.into_iter().flatten());
            if is_mesh
                && found.insert(entity)
                && (value.is_changed() || heir.is_none_or(|it| it.0 != giver))
            {
                commands
                    .entity(entity)
                    .try_insert((T::clone(&value), Heir::<T>(giver, PhantomData)));
            }
        }
    }
    for entity in heirs.iter().filter(|it| !found.contains(it)) {
        commands.entity(entity).try_remove::<(T, Heir<T>)>();
    }
}
