//! Plants stand on the ground, feed on it, and fall when it is dug away.

use std::f32::consts::{PI, TAU};

use bevy::{
    ecs::{
        entity::{EntityHashMap, EntityIndexSet},
        entity_disabling::Disabled,
        system::SystemParam,
    },
    prelude::*,
};

use super::{
    Tally,
    plant_grid::{self, PlantGrid},
};
use crate::{
    identity::Restored,
    order::Dressing,
    plant::{
        Bed, Condition, Fall, Heights, Plant, PlantInputs, PlantModel, PlantScatter, PlantSystems,
        Potted,
    },
    ron_file,
    terrain::{Built, Placement, Recipe, Soil},
};

/// Roots reach this share of a plant's height down, and at least so many metres.
const ROOT_SHARE: f32 = 0.12;
const LEAST_ROOTS: f32 = 0.08;
/// The angles from which an uprooted plant topples, and at which it lies on level ground.
const FIRST_TILT: f32 = 0.06;
const LYING: f32 = 1.5;
/// Inputs change in steps of this, as each change makes a plant's model grow anew.
const INPUT_STEP: f32 = 1.0 / 32.0;

/// Every [`Plant`] over a terrain is set on its surface and follows it, unless it is [`Potted`].
///
/// It grows at a pace that the soil's [`fertility`](Soil::fertility) and moisture set, and a model that
/// has inputs called `fertility` or `moisture` is given them, unless it is in a scatter. Dig below its roots, and it falls and dies.
#[derive(Debug, Default)]
pub struct RootingPlugin;

/// The plants to look at in this frame.
#[derive(Resource, Default)]
struct Due(EntityIndexSet);

impl Plugin for RootingPlugin {
    fn build(&self, app: &mut App) {
        plant_grid::configure(app);
        let systems = (notice_plants, notice_ground, root)
            .chain()
            .run_if(resource_exists::<Assets<PlantModel>>);
        app.init_resource::<Due>().add_systems(
            PostUpdate,
            systems
                .in_set(Dressing::Plants)
                .after(PlantSystems::Scatter)
                .before(PlantSystems::Grow),
        );
    }
}

/// It is best when water fills half of the pores, and a soaked soil drowns roots as a dry one parches them.
fn vigor(soil: &Soil) -> f32 {
    if soil.depth > 0.0 {
        soil.fertility * (0.6 + 0.4 * ops::sin(PI * soil.slip.moisture))
    } else {
        0.0
    }
}

type Moved = (With<Plant>, Or<(Changed<Transform>, Changed<GlobalTransform>, Added<Plant>)>);
type Relaid = Or<(Changed<Recipe>, Changed<Placement>, Added<Built>)>;

/// Whatever changes whether plants have ground under them.
#[derive(SystemParam)]
struct Upheavals<'w, 's> {
    terrains: Query<'w, 's, (), With<Built>>,
    relaid: Query<'w, 's, (), Relaid>,
    razed: RemovedComponents<'w, 's, Built>,
    potted: Query<'w, 's, Entity, Added<Potted>>,
    unpotted: RemovedComponents<'w, 's, Potted>,
    enabled: RemovedComponents<'w, 's, Disabled>,
    models: Option<MessageReader<'w, 's, AssetEvent<PlantModel>>>,
    restored: Res<'w, Restored>,
}

fn notice_plants(
    (moved, all): (Query<Entity, Moved>, Query<Entity, With<Plant>>),
    (mut news, children): (Upheavals, Query<&Children>),
    (mut due, tally): (ResMut<Due>, Res<Tally>),
) {
    let (_lap, any_went) = (tally.run(), news.razed.read().count() > 0);
    if news.terrains.is_empty() && !any_went {
        return;
    }
    let any_loaded = news.models.as_mut().is_some_and(|it| !ron_file::loaded(it).is_empty());
    let mut concerns_all =
        any_went || any_loaded || news.restored.is_changed() || !news.relaid.is_empty();
    for entity in news.potted.iter().chain(news.unpotted.read()).chain(news.enabled.read()) {
        concerns_all |= news.terrains.contains(entity);
        due.0.extend(all.iter_many(children.iter_descendants(entity).chain([entity])));
    }
    match concerns_all {
        true => due.0.extend(&all),
        false => due.0.extend(&moved),
    }
}

fn notice_ground(
    terrains: Query<(Entity, &Built, &Placement)>,
    (grid, mut due, tally): (Res<PlantGrid>, ResMut<Due>, Res<Tally>),
    mut revisions: Local<EntityHashMap<u64>>,
    mut tiles: Local<Vec<IVec2>>,
) {
    let _lap = tally.run();
    revisions.retain(|it, _| terrains.contains(*it));
    for (terrain, built, placement) in terrains.iter().filter(|_| !grid.is_empty()) {
        built.0.read().visit_changes(revisions.entry(terrain).or_default(), &mut tiles, |area| {
            let corners =
                [area.min, area.max, vec2(area.min.x, area.max.y), vec2(area.max.x, area.min.y)];
            let corners = corners.map(|it| (placement.to_world * vec3(it.x, 0.0, it.y)).xz());
            grid.visit(
                corners.into_iter().fold(Rect::EMPTY, |all, it| all.union_point(it)),
                |it, _| _ = due.0.insert(it),
            );
        });
    }
}

/// The ground at a plant's foot.
struct Site {
    height: f32,
    bed: Bed,
    soil: Soil,
    /// Level, and in world space. Zero on flat ground.
    downhill: Vec3,
}

#[derive(SystemParam)]
struct Surroundings<'w, 's> {
    terrains: Query<'w, 's, (&'static Built, &'static Placement)>,
    parents: Query<'w, 's, &'static ChildOf>,
    pots: Query<'w, 's, (), With<Potted>>,
    scatters: Query<'w, 's, (), With<PlantScatter>>,
}

impl Surroundings<'_, '_> {
    fn site(&self, plant: Entity, root: Vec3) -> Option<Site> {
        let is_potted =
            self.parents.iter_ancestors(plant).chain([plant]).any(|it| self.pots.contains(it));
        let sites = self.terrains.iter().filter(|_| !is_potted).filter_map(|(built, placement)| {
            let (ground, at) = (built.0.read(), placement.local_point(root.xz()));
            Some(Site {
                height: ground.height_at(at)? + placement.to_world.translation.y,
                bed: Bed { at, level: ground.worked_level(at) },
                soil: ground.soil_at(at)?,
                downhill: placement.to_world.rotation * ground.normal_at(at)?.with_y(0.0),
            })
        });
        sites.max_by(|a, b| a.height.total_cmp(&b.height))
    }
}

type Rooted<'a> = (&'a mut Condition, Option<&'a mut PlantInputs>);

fn root(
    mut commands: Commands,
    (surroundings, heights): (Surroundings, Heights),
    mut transforms: ParamSet<(TransformHelper, Query<&mut Transform>)>,
    mut plants: Query<Rooted>,
    (mut due, time, tally): (ResMut<Due>, Res<Time>, Res<Tally>),
) {
    let _lap = tally.run();
    due.0.retain(|&entity| {
        let Ok((mut condition, inputs)) = plants.get_mut(entity) else { return false };
        let parent = surroundings
            .parents
            .get(entity)
            .map(|it| transforms.p0().compute_global_transform(it.parent()));
        let frame = parent.ok().and_then(Result::ok).unwrap_or_default().affine();
        let mut transforms = transforms.p1();
        let Ok(mut transform) = transforms.get_mut(entity) else { return false };
        let root = frame.transform_point3(transform.translation);
        let Some(site) = surroundings.site(entity, root) else {
            condition.map_unchanged(|it| &mut it.vigor).set_if_neq(1.0);
            return false;
        };
        let to_parent = frame.inverse();
        let foot = to_parent.transform_point3(root.with_y(site.height));
        // Under an upright parent only the height changes, so rounding cannot walk the plant away.
        let is_upright = frame.y_axis.xz() == Vec2::ZERO;
        let foot = if is_upright {
            transform.translation.with_y((site.height - frame.translation.y) / frame.y_axis.y)
        } else {
            foot
        };
        if foot.is_finite() && (is_upright || (root.y - site.height).abs() > 1e-3) {
            transform.reborrow().map_unchanged(|it| &mut it.translation).set_if_neq(foot);
        }

        let height =
            heights.of(entity).map_or(0.0, |it| it.0 * transform.scale.y * frame.y_axis.length());
        let mut new = condition.clone();
        let bed = *new
            .bed
            .insert(new.bed.filter(|it| it.at.distance(site.bed.at) < 0.02).unwrap_or(site.bed));
        new.vigor = vigor(&site.soil);
        let is_dug_out = new.fall.is_none()
            && bed.level - site.bed.level > (ROOT_SHARE * height).max(LEAST_ROOTS);
        if is_dug_out && !heights.is_certain(entity) {
            return heights.model(entity).is_some();
        } else if is_dug_out {
            // On the level floor of a pit, its place picks the way.
            let any_way =
                Vec2::from_angle(TAU * (7.3 * bed.at.x + 3.1 * bed.at.y)).extend(0.0).xzy();
            let way = to_parent.transform_vector3(site.downhill + 0.05 * any_way);
            let axis = Vec3::Y.cross(way).normalize_or(Vec3::X);
            new.uproot(Fall { upright: transform.rotation, axis, angle: FIRST_TILT, speed: 0.0 });
        }
        if let Some(fall) = new.fall.as_mut().filter(|it| it.angle < LYING) {
            topple(fall, height, time.delta_secs());
            transform.rotation = Quat::from_axis_angle(fall.axis, fall.angle) * fall.upright;
        }
        condition.set_if_neq(new);
        // Inputs would give each plant of a scatter a growth and meshes of its own.
        let is_single = !surroundings
            .parents
            .get(entity)
            .is_ok_and(|it| surroundings.scatters.contains(it.parent()));
        feed(
            commands.entity(entity),
            heights.model(entity).filter(|_| is_single),
            inputs,
            &site.soil,
        );
        condition.fall.is_some_and(|it| it.angle < LYING)
    });
}

/// As a rod does about its foot.
fn topple(fall: &mut Fall, height: f32, seconds: f32) {
    let pull = 1.5 * 9.81 / height.max(0.1);
    let steps = (seconds * 240.0).ceil().min(64.0);
    for _ in 0..steps as usize {
        fall.speed += pull * ops::sin(fall.angle) * seconds / steps;
        fall.angle = (fall.angle + fall.speed * seconds / steps).min(LYING);
    }
}

fn feed(
    mut plant: EntityCommands,
    model: Option<&PlantModel>,
    inputs: Option<Mut<PlantInputs>>,
    soil: &Soil,
) {
    let given = [("fertility", soil.fertility), ("moisture", soil.slip.moisture)].into_iter();
    let mut wanted = given
        .filter(|it| model.is_some_and(|model| model.inputs().any(|own| own.0 == it.0)))
        .peekable();
    if wanted.peek().is_none() {
        return;
    }
    let old = inputs.as_deref().cloned().unwrap_or_default();
    let new = wanted
        .fold(old, |all, (name, value)| all.with(name, (value / INPUT_STEP).round() * INPUT_STEP));
    match inputs {
        Some(mut inputs) => _ = inputs.set_if_neq(new),
        None => _ = plant.try_insert(new),
    }
}
