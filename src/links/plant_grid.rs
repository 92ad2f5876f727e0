//! Finds the plants in a part of the world, for the links that need them.

use bevy::{
    ecs::{entity::EntityHashMap, entity_disabling::Disabled},
    platform::collections::HashMap,
    prelude::*,
};

use super::{Link, Tally};
use crate::plant::Plant;

/// Each plant and its root, by the square metre of world x and z that it stands in.
#[derive(Resource, Default)]
pub struct PlantGrid {
    cells: HashMap<IVec2, Vec<(Entity, Vec3)>>,
    cell_of: EntityHashMap<IVec2>,
}

/// Any number of links may ask for this.
pub fn configure(app: &mut App) {
    super::configure(app);
    if !app.world().contains_resource::<PlantGrid>() {
        app.init_resource::<PlantGrid>().add_systems(PostUpdate, follow.in_set(Link::PlantGrid));
    }
}

pub fn has_plants(grid: Res<PlantGrid>) -> bool {
    !grid.is_empty()
}

fn cell(at: Vec2) -> IVec2 {
    at.max(Vec2::splat(-1e9)).min(Vec2::splat(1e9)).floor().as_ivec2()
}

impl PlantGrid {
    pub fn is_empty(&self) -> bool {
        self.cell_of.is_empty()
    }

    /// Calls `visit` on each plant whose root lies in a rectangle of world x and z.
    pub fn visit(&self, area: Rect, mut visit: impl FnMut(Entity, Vec3)) {
        let (low, high) = (cell(area.min), cell(area.max));
        let mut visit_all = |plants: &Vec<(Entity, Vec3)>| {
            plants.iter().filter(|it| area.contains(it.1.xz())).for_each(|it| visit(it.0, it.1));
        };
        if (high - low + 1).as_vec2().element_product() > self.cells.len() as f32 {
            return self.cells.values().for_each(visit_all);
        }
        let cells = (low.y..=high.y).flat_map(|z| (low.x..=high.x).map(move |x| ivec2(x, z)));
        cells.filter_map(|it| self.cells.get(&it)).for_each(&mut visit_all);
    }

    fn remove(&mut self, plant: Entity) {
        let Some(cell) = self.cell_of.remove(&plant) else { return };
        let Some(plants) = self.cells.get_mut(&cell) else { return };
        plants.retain(|it| it.0 != plant);
        if plants.is_empty() {
            self.cells.remove(&cell);
        }
    }
}

type Moved = (With<Plant>, Or<(Changed<GlobalTransform>, Added<Plant>)>);

fn follow(
    moved: Query<Entity, Moved>,
    all: Query<(Entity, &GlobalTransform), With<Plant>>,
    (mut gone, mut enabled): (RemovedComponents<Plant>, RemovedComponents<Disabled>),
    (mut grid, tally): (ResMut<PlantGrid>, Res<Tally>),
) {
    let _lap = tally.run();
    gone.read().for_each(|it| grid.remove(it));
    if grid.is_empty() {
        *grid = default();
    }
    for (plant, transform) in all.iter_many(moved.iter().chain(enabled.read())) {
        let root = transform.translation();
        grid.remove(plant);
        grid.cell_of.insert(plant, cell(root.xz()));
        grid.cells.entry(cell(root.xz())).or_default().push((plant, root));
    }
}
