//! Every blob of a frame, in the form that the GPU reads.

use std::ops::Range;

use bevy::{
    camera::visibility::RenderLayers,
    ecs::{entity::EntityHashMap, system::SystemParam},
    prelude::*,
    render::MainWorld,
};
use bytemuck::{Pod, Zeroable};

use super::shadowing::{Caster, ShadowGrid};
use crate::gas::{
    cloud::Cloud,
    diagnostics::Tally,
    systems::{Clouds, Owned},
};

/// Clouds whose bounds meet share a grid, unless that would be this many times the volume of theirs.
const MOST_WASTE: f32 = 3.0;
/// Nor do they if their blobs differ so many times in size, as the smaller would lose their shading.
const MOST_UNLIKE: f32 = 6.0;

/// How a cloud's entity is shown. A cloud keeps it after that has gone.
#[derive(Clone, Default)]
pub struct Look {
    is_hidden: bool,
    layers: RenderLayers,
}

/// `Blob` in `blobs.wgsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct GpuBlob {
    pub centre: [f32; 3],
    pub size: f32,
    pub area: f32,
    /// Its colour, and its heat.
    tint: [u8; 4],
    /// The fourth root of what gets through from each of three lights, and what does from all round.
    light: [u8; 4],
    /// How the depth towards the first changes over one deviation, from −4 to 4.
    slope: [i8; 4],
    gas: u32,
}

/// `Gas` in `blobs.wgsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct GpuGas {
    albedo_and_anisotropy: [f32; 4],
    glow_and_scattering: [f32; 4],
    /// The lights that it shades itself from: a direction and 0, or a place and 1, or none and −1.
    lights: [[f32; 4]; 3],
}

/// Both worlds have one, and swap them.
#[derive(Resource, Default)]
pub struct Batch {
    pub blobs: Vec<GpuBlob>,
    pub gases: Vec<GpuGas>,
    pub layers: Vec<(Range<usize>, RenderLayers)>,
}

/// Clouds that shade each other.
struct Group<'a> {
    clouds: Vec<&'a Owned>,
    bounds: [Vec3A; 2],
    /// Of the clouds' own bounds.
    volume: f32,
    count: usize,
    size_sum: f32,
}

fn casters(cloud: &Cloud) -> impl Iterator<Item = Caster> {
    let presence = cloud.gas.presence();
    cloud.puffs().iter().map(move |it| Caster {
        centre: it.centre.into(),
        size: it.variance.sqrt(),
        area: it.mass * presence(it.age) * cloud.gas.extinction,
    })
}

impl<'a> Group<'a> {
    fn of(owned: &'a Owned) -> Self {
        let (mut bounds, mut size_sum, mut count) = ([Vec3A::MAX, Vec3A::MIN], 0.0, 0);
        for Caster { centre, size, .. } in casters(&owned.cloud).filter(|it| it.area > 0.0) {
            bounds = [bounds[0].min(centre - 2.5 * size), bounds[1].max(centre + 2.5 * size)];
            (size_sum, count) = (size_sum + size, count + 1);
        }
        let volume = (bounds[1] - bounds[0]).element_product();
        Self { clouds: vec![owned], bounds, volume, count, size_sum }
    }

    fn typical_size(&self) -> f32 {
        self.size_sum / self.count as f32
    }

    /// Returns the other if the two are better apart.
    fn absorb(&mut self, other: Self) -> Option<Self> {
        let bounds = [self.bounds[0].min(other.bounds[0]), self.bounds[1].max(other.bounds[1])];
        let meets =
            self.bounds[0].max(other.bounds[0]).cmple(self.bounds[1].min(other.bounds[1])).all();
        let is_seen_together = self.clouds[0].look.layers.intersects(&other.clouds[0].look.layers);
        if !(meets
            && is_seen_together
            && (MOST_UNLIKE.recip()..MOST_UNLIKE)
                .contains(&(self.typical_size() / other.typical_size()))
            && (bounds[1] - bounds[0]).element_product()
                < MOST_WASTE * (self.volume + other.volume))
        {
            return Some(other);
        }
        self.clouds.extend(other.clouds);
        (self.bounds, self.volume) = (bounds, self.volume + other.volume);
        (self.count, self.size_sum) = (self.count + other.count, self.size_sum + other.size_sum);
        None
    }
}

type Light<'a> = (
    AnyOf<(&'a DirectionalLight, &'a PointLight, &'a SpotLight)>,
    &'a GlobalTransform,
    &'a InheritedVisibility,
);

#[derive(SystemParam)]
pub struct Lights<'w, 's>(Query<'w, 's, Light<'static>>);

impl Lights<'_, '_> {
    /// The three brightest at the middle of `bounds`, as the GPU knows them and as directions. One
    /// that is inside the bounds has no direction, and is left out.
    fn strongest(&self, [low, high]: [Vec3A; 2]) -> [Option<(Vec4, Vec3)>; 3] {
        let mut best = [(0.0, None); 3];
        for ((sun, bulb, spot), place, _) in self.0.iter().filter(|it| it.2.get()) {
            let (at, toward) =
                (place.translation_vec3a(), place.translation_vec3a() - low.midpoint(high));
            let lamp =
                bulb.map(|it| (it.intensity, it.range)).or(spot.map(|it| (it.intensity, it.range)));
            let is_outside = |range: f32| {
                (f32::MIN_POSITIVE..range).contains(&at.distance(at.max(low).min(high)))
            };
            let found = match (sun, lamp) {
                (Some(sun), _) => {
                    (sun.illuminance, Some((place.back().extend(0.0), *place.back())))
                }
                (_, Some((lumens, range))) if is_outside(range) => {
                    let lux = lumens / (4.0 * std::f32::consts::PI * toward.length_squared());
                    (lux, toward.try_normalize().map(|it| (at.extend(1.0), it.into())))
                }
                _ => continue,
            };
            if let Some(rank) = best
                .iter()
                .position(|it| found.0 > it.0 && found.1.is_some_and(|it| it.1.is_normalized()))
            {
                best[rank..].rotate_right(1);
                best[rank] = found;
            }
        }
        best.map(|it| it.1)
    }
}

pub fn fill(
    (mut batch, mut clouds): (ResMut<Batch>, ResMut<Clouds>),
    looks: Query<(&InheritedVisibility, Option<&RenderLayers>)>,
    (cameras, lights): (Query<&Camera, With<Camera3d>>, Lights),
    (mut grid, mut cells): (Local<ShadowGrid>, Local<[EntityHashMap<f32>; 2]>),
    tally: Res<Tally>,
) {
    let _lap = tally.drawing.run();
    batch.clear();
    for owned in clouds.all.values_mut() {
        if let Ok((visibility, layers)) = looks.get(owned.entity) {
            owned.look =
                Look { is_hidden: !visibility.get(), layers: layers.cloned().unwrap_or_default() };
        }
    }
    if clouds.all.is_empty() || !cameras.iter().any(|it| it.is_active) {
        (*batch, *grid) = default();
        return;
    }
    let mut groups: Vec<Group> = Vec::new();
    for group in
        clouds.all.values().filter(|it| !it.look.is_hidden).map(Group::of).filter(|it| it.count > 0)
    {
        let apart = groups.iter_mut().try_fold(group, |group, other| other.absorb(group));
        groups.extend(apart.filter(|it| it.volume.is_finite()));
    }
    // The size of each group's cells, in the last frame and in this.
    cells.swap(0, 1);
    cells[1].clear();
    for group in groups {
        let lights = lights.strongest(group.bounds);
        let all = group.clouds.iter().flat_map(|it| casters(&it.cloud)).filter(|it| it.area > 0.0);
        grid.fill(
            all,
            group.count,
            group.bounds,
            group.typical_size(),
            cells[0].get(&group.clouds[0].entity).copied(),
            lights.map(|it| it.map(|it| it.1)),
        );
        cells[1].insert(group.clouds[0].entity, grid.cell());
        let lights = lights.map(|it| it.map_or(Vec4::NEG_ONE, |it| it.0).to_array());
        group.clouds.iter().for_each(|it| batch.add(it, &grid, lights));
    }
}

impl Batch {
    fn clear(&mut self) {
        self.blobs.clear();
        self.gases.clear();
        self.layers.clear();
    }

    fn add(&mut self, Owned { cloud, look, .. }: &Owned, grid: &ShadowGrid, lights: [[f32; 4]; 3]) {
        let (first, gas, own) = (self.blobs.len(), self.gases.len() as u32, &cloud.gas);
        let linear = |color: Srgba| LinearRgba::from(color).to_vec3();
        self.gases.push(GpuGas {
            albedo_and_anisotropy: (linear(own.color) * own.albedo)
                .extend(own.anisotropy)
                .to_array(),
            glow_and_scattering: (linear(own.emission_color) * own.emission * (1.0 - own.albedo))
                .extend(own.multiple_scattering)
                .to_array(),
            lights,
        });
        let shown = casters(cloud).zip(cloud.puffs()).filter(|it| it.0.area > 0.0);
        self.blobs.extend(shown.map(|(Caster { centre, size, area }, puff)| {
            let (depths, slope) = grid.depths_at(centre);
            // `exp(−depth / 4)`, to within the byte that it is stored in.
            let small = depths / 16.0;
            let passed = (Vec4::ONE + small * (1.0 + small * (0.5 + small / 6.0))).recip();
            let light = ((passed * passed) * (passed * passed)).with_w(depths.w) * 255.0 + 0.5;
            let [red, green, blue, _] = puff.tint.0;
            let tint = [red, green, blue, (255.0 * puff.heat.sqrt() + 0.5) as u8];
            GpuBlob {
                centre: centre.to_array(),
                size,
                area,
                tint,
                light: light.as_u8vec4().to_array(),
                slope: (127.0 / 4.0 * size * slope + 0.5 * slope.signum())
                    .extend(0.0)
                    .as_i8vec4()
                    .to_array(),
                gas,
            }
        }));
        self.layers.push((first..self.blobs.len(), look.layers.clone()));
    }
}

pub fn extract(mut main_world: ResMut<MainWorld>, mut batch: ResMut<Batch>) {
    batch.clear();
    std::mem::swap(&mut *batch, &mut *main_world.resource_mut::<Batch>());
}
