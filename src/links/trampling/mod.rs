//! Bodies push plants aside, and crush those that they pass over.

#[cfg(feature = "physics")]
mod colliders;

use bevy::{ecs::system::SystemParam, prelude::*};

use super::{
    Link, Tally,
    plant_grid::{self, PlantGrid, has_plants},
};
use crate::{
    plant::{Condition, Heights, PlantModel},
    terrain::TerrainContact,
};

/// A plant reaches sideways by this share of its height, and at most so many metres.
const SPREAD: f32 = 0.25;
const WIDEST: f32 = 0.4;
/// It gives way to this many kilograms times the cube of its height, over its flexibility.
const STUBBORNNESS: f32 = 4.0;
/// A contact with the ground crushes what grows within this many metres of it.
const SOLE: f32 = 0.09;

/// Rapier's bodies and character controllers push plants aside, and crush those that they pass
/// over, as do an [`Imprinter`](crate::terrain::Imprinter)'s feet. A crushed plant lifts itself in
/// some 20 s, and wilts if it is crushed three times within 18 s.
///
/// Plants do not push back, and one that is too tall or stiff for a body lets it through unmoved.
#[derive(Debug, Default)]
pub struct TramplingPlugin;

/// On a plant, nothing tramples it. On a body or an imprinter, that tramples nothing. It holds for
/// all that is below its entity too.
#[derive(Component, Reflect, Debug, Clone, Copy, Default)]
#[reflect(Component, Default)]
pub struct IgnoresTrampling;

impl Plugin for TramplingPlugin {
    fn build(&self, app: &mut App) {
        plant_grid::configure(app);
        #[cfg(feature = "physics")]
        let systems = (colliders::brush, tread).chain();
        #[cfg(not(feature = "physics"))]
        let systems = tread;
        let is_wanted = resource_exists::<Assets<PlantModel>>.and_then(has_plants);
        app.register_type::<IgnoresTrampling>()
            .add_message::<TerrainContact>()
            .add_systems(PostUpdate, systems.run_if(is_wanted).in_set(Link::Trampling));
    }
}

/// A plant, as a body meets it.
struct Stem {
    root: Vec3,
    #[cfg_attr(not(feature = "physics"), expect(dead_code))]
    height: f32,
    spread: f32,
}

#[derive(SystemParam)]
struct Exemptions<'w, 's> {
    marked: Query<'w, 's, (), With<IgnoresTrampling>>,
    parents: Query<'w, 's, &'static ChildOf>,
}

impl Exemptions<'_, '_> {
    fn cover(&self, entity: Entity) -> bool {
        self.parents.iter_ancestors(entity).chain([entity]).any(|it| self.marked.contains(it))
    }
}

#[derive(SystemParam)]
struct Undergrowth<'w, 's> {
    grid: Res<'w, PlantGrid>,
    heights: Heights<'w, 's>,
    exemptions: Exemptions<'w, 's>,
    plants: Query<'w, 's, (&'static mut Condition, &'static GlobalTransform)>,
}

impl Undergrowth<'_, '_> {
    /// Asks `meet` how each plant that reaches into `area` and yields to `mass` must lean, and
    /// whether it is crushed. Returns whether any was touched.
    fn push(
        &mut self,
        pusher: Entity,
        area: Rect,
        mass: f32,
        meet: impl Fn(&Stem) -> Option<(Vec2, bool)>,
    ) -> bool {
        let mut has_touched = false;
        self.grid.visit(area.inflate(WIDEST), |plant, root| {
            let (Some((height, flexibility)), Ok((mut condition, transform))) =
                (self.heights.of(plant), self.plants.get_mut(plant))
            else {
                return;
            };
            let height = height * transform.affine().y_axis.length();
            let stem = Stem { root, height, spread: (SPREAD * height).min(WIDEST) };
            let yields = !condition.is_spent()
                && height > 0.02
                && mass * flexibility > STUBBORNNESS * height.powi(3);
            if let Some((lean, crushes)) =
                yields.then(|| meet(&stem)).flatten().filter(|it| it.0.is_finite())
                && ![plant, pusher].iter().any(|it| self.exemptions.cover(*it))
            {
                condition.push(lean, crushes);
                has_touched = true;
            }
        });
        has_touched
    }
}

fn tread(
    mut contacts: MessageReader<TerrainContact>,
    mut undergrowth: Undergrowth,
    tally: Res<Tally>,
) {
    let _lap = tally.run();
    for TerrainContact { entity, point, velocity, impulse, seconds, .. } in contacts.read() {
        let (to, travel) = (point.xz(), (velocity.xz() * *seconds).clamp_length_max(5.0));
        undergrowth.push(
            *entity,
            Rect::from_corners(to - travel, to),
            impulse / (9.81 * seconds),
            |stem| {
                let back = ((to - stem.root.xz()).dot(travel) / travel.length_squared().max(1e-12))
                    .clamp(0.0, 1.0);
                let aside = stem.root.xz() - (to - travel * back);
                let is_under = aside.length() < SOLE + stem.spread / 2.0
                    && (stem.root.y - point.y).abs() < 0.3;
                is_under.then(|| (velocity.xz() + 3.0 * aside, true))
            },
        );
    }
}
