//! Every blob of a frame, in the form that the GPU reads.

use std::ops::Range;

use bevy::{
    camera::{
        primitives::{Aabb, Frustum},
        visibility::RenderLayers,
    },
    ecs::entity::EntityHashMap,
    prelude::*,
    render::MainWorld,
};
use bytemuck::{Pod, Zeroable};

use super::{
    lights::Lights,
    shadowing::{Caster, ShadowGrid},
};
use crate::{
    gas::{
        Gas,
        cloud::Cloud,
        clouds::{Clouds, Owned},
        diagnostics::Tally,
        motion::Puff,
    },
    parallel,
};

/// Clouds whose bounds meet share a grid, unless that would be this many times the volume of theirs.
const MOST_WASTE: f32 = 3.0;
/// Nor do they if their blobs differ so many times in size, as the smaller would lose their shading.
const MOST_UNLIKE: f32 = 6.0;
const BLOBS_A_JOB: usize = 2048;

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
    slope: [u8; 4],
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

impl GpuBlob {
    #[inline(always)]
    fn new(
        Caster { centre, size, area }: Caster,
        puff: &Puff,
        grid: &ShadowGrid,
        gas: u32,
    ) -> Self {
        let (depths, slope) = grid.depths_at(centre);
        // `exp(−depth / 4)`, to within the byte that it is stored in.
        let small = depths / 16.0;
        let passed = (Vec4::ONE + small * (1.0 + small * (0.5 + small / 6.0))).recip();
        let light = ((passed * passed) * (passed * passed)).with_w(depths.w);
        let [red, green, blue, _] = puff.tint.0;
        Self {
            centre: centre.to_array(),
            size,
            area,
            tint: [red, green, blue, (255.0 * puff.heat.sqrt() + 0.5) as u8],
            light: bytes(255.0 * light.min(Vec4::ONE)),
            slope: bytes(
                127.0 * (slope.extend(0.0) * size / 4.0).max(Vec4::NEG_ONE).min(Vec4::ONE),
            ),
            gas,
        }
    }
}

/// Adding 1.5 × 2²³ rounds each into its low bits, in two's complement. That is quicker than a cast.
#[inline(always)]
fn bytes(numbers: Vec4) -> [u8; 4] {
    let [x, y, z, w] = (numbers + 12_582_912.0).to_array();
    [x.to_bits() as u8, y.to_bits() as u8, z.to_bits() as u8, w.to_bits() as u8]
}

fn casters(gas: &Gas, puffs: &[Puff]) -> impl Iterator<Item = Caster> {
    let presence = gas.presence();
    puffs.iter().map(move |it| Caster {
        centre: it.centre.into(),
        size: it.variance.sqrt(),
        area: it.mass * presence(it.age) * gas.extinction,
    })
}

/// Those that have neither expired nor yet to fade in.
fn shown(cloud: &Cloud) -> impl Iterator<Item = Caster> {
    casters(&cloud.gas, cloud.puffs()).filter(|it| it.area > 0.0)
}

impl<'a> Group<'a> {
    fn of(owned: &'a Owned) -> Self {
        let (mut bounds, mut size_sum, mut count) = ([Vec3A::MAX, Vec3A::MIN], 0.0, 0);
        for Caster { centre, size, .. } in shown(&owned.cloud) {
            bounds = [bounds[0].min(centre - 2.5 * size), bounds[1].max(centre + 2.5 * size)];
            (size_sum, count) = (size_sum + size, count + 1);
        }
        let volume = (bounds[1] - bounds[0]).element_product();
        Self { clouds: vec![owned], bounds, volume, count, size_sum }
    }

    fn typical_size(&self) -> f32 {
        self.size_sum / self.count as f32
    }

    fn is_within(&self, frustum: &Frustum) -> bool {
        // The bounds leave out the faint rims of the blobs.
        let rim = 6.0 * self.typical_size();
        let bounds =
            Aabb::from_min_max((self.bounds[0] - rim).into(), (self.bounds[1] + rim).into());
        frustum.intersects_obb(&bounds, &default(), false, false)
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

type Cameras<'a> = (&'a Camera, &'a Frustum, Option<&'a RenderLayers>);

pub fn fill(
    (mut batch, mut clouds): (ResMut<Batch>, ResMut<Clouds>),
    looks: Query<(&InheritedVisibility, Option<&RenderLayers>)>,
    (cameras, lights): (Query<Cameras, With<Camera3d>>, Lights),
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
    if clouds.all.is_empty() || !cameras.iter().any(|it| it.0.is_active) {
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
    let is_seen = |group: &Group| {
        cameras.iter().any(|it| {
            it.0.is_active
                && group.is_within(it.1)
                && group
                    .clouds
                    .iter()
                    .any(|own| own.look.layers.intersects(it.2.unwrap_or_default()))
        })
    };
    for group in groups.into_iter().filter(is_seen) {
        let lights = lights.strongest(group.bounds);
        let all = group.clouds.iter().flat_map(|it| shown(&it.cloud));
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
        self.blobs.resize(first + cloud.puffs().len(), GpuBlob::zeroed());
        let jobs =
            self.blobs[first..].chunks_mut(BLOBS_A_JOB).zip(cloud.puffs().chunks(BLOBS_A_JOB));
        parallel::for_each(jobs, usize::MAX, |(blobs, puffs)| {
            for ((blob, puff), caster) in blobs.iter_mut().zip(puffs).zip(casters(own, puffs)) {
                *blob = GpuBlob::new(caster, puff, grid, gas);
            }
        });
        self.layers.push((first..self.blobs.len(), look.layers.clone()));
    }
}

pub fn extract(mut main_world: ResMut<MainWorld>, mut batch: ResMut<Batch>) {
    batch.clear();
    std::mem::swap(&mut *batch, &mut *main_world.resource_mut::<Batch>());
}
