//! The cells that are being packed, with a grid to find their neighbours by.

use bevy::{
    math::{IVec3, Vec3},
    platform::collections::HashMap,
};

use super::substrate::{Metric, NONE, Spot, Substrate};

#[derive(Debug, Clone, Copy)]
pub struct Particle {
    pub spot: Spot,
    pub velocity: Vec3,
    /// Its own share of the size that is wanted.
    pub plumpness: f32,
    pub metric: Metric,
}

pub struct Crowd<'a> {
    pub substrate: &'a Substrate,
    pub particles: Vec<Particle>,
    /// The last particle in each box, and for each particle the one before it there.
    lasts: HashMap<IVec3, u32>,
    earlier: Vec<u32>,
    side: f32,
    /// Boxes across a tile.
    boxes: Option<i32>,
}

impl Particle {
    pub fn new(substrate: &Substrate, spot: Spot, plumpness: f32) -> Self {
        let metric = substrate.metrics[spot.vertex as usize];
        Self {
            spot,
            velocity: Vec3::ZERO,
            plumpness,
            metric: Metric { spacing: metric.spacing * plumpness, ..metric },
        }
    }

    /// The paper's w: the distance over the sum of the lengths from each centre to its own edge.
    #[inline]
    pub fn nearness(&self, other: &Self, offset: Vec3) -> f32 {
        let [a, b] = [self, other].map(|it| it.metric.measure(offset).length());
        2.0 * a * b / (a + b).max(1e-20)
    }
}

impl<'a> Crowd<'a> {
    pub fn new(substrate: &'a Substrate) -> Self {
        // Small cells have the most vertices, so this mean suits the many.
        let lengths = substrate.metrics.iter().map(|it| f64::from(it.spacing.max_element()));
        let side = 2.0 * (lengths.sum::<f64>() / substrate.metrics.len() as f64) as f32;
        let boxes = substrate.period.map(|it| (it / side).max(1.0) as i32);
        let side =
            substrate.period.zip(boxes).map_or(side, |(period, boxes)| period / boxes as f32);
        Self {
            substrate,
            particles: Vec::new(),
            lasts: HashMap::new(),
            earlier: Vec::new(),
            side,
            boxes,
        }
    }

    fn wrapped(&self, cell: IVec3) -> IVec3 {
        self.boxes.map_or(cell, |it| cell.rem_euclid(IVec3::splat(it)))
    }

    pub fn add(&mut self, particle: Particle) {
        let cell =
            self.wrapped((particle.spot.point / self.side + Vec3::Z * 0.5).floor().as_ivec3());
        self.earlier.push(self.lasts.insert(cell, self.particles.len() as u32).unwrap_or(NONE));
        self.particles.push(particle);
    }

    /// Files them afresh, as they have moved, and drops those that `keeps` refuses.
    pub fn refile(&mut self, keeps: impl Fn(usize) -> bool) {
        self.lasts.clear();
        self.earlier.clear();
        let all = std::mem::take(&mut self.particles);
        all.into_iter().enumerate().filter(|it| keeps(it.0)).for_each(|it| self.add(it.1));
    }

    /// Calls `visit` with the index and the nearness of each particle within `reach` of `own`, on
    /// its side of its piece of the surface.
    pub fn around(&self, own: &Particle, reach: f32, mut visit: impl FnMut(usize, f32)) {
        let (substrate, radius) = (self.substrate, reach * own.metric.spacing.max_element());
        let extent = radius
            * (1.0 - own.metric.normal * own.metric.normal).max(Vec3::splat(0.05)).map(f32::sqrt);
        let [min, max] = [-extent, extent]
            .map(|it| ((own.spot.point + it) / self.side + Vec3::Z * 0.5).floor().as_ivec3());
        let max = self.boxes.map_or(max, |it| max.min(min + it - 1));
        for z in min.z..=max.z {
            for (x, y) in (min.x..=max.x).flat_map(|x| (min.y..=max.y).map(move |y| (x, y))) {
                let mut index =
                    self.lasts.get(&self.wrapped(IVec3::new(x, y, z))).copied().unwrap_or(NONE);
                while let Some(other) = self.particles.get(index as usize) {
                    let offset = substrate.offset(own.spot.point, other.spot.point);
                    if offset.length_squared() < radius * radius
                        && own.metric.normal.dot(other.metric.normal) > -0.2
                        && substrate.pieces[own.spot.vertex as usize]
                            == substrate.pieces[other.spot.vertex as usize]
                        && let nearness = own.nearness(other, offset)
                        && nearness < reach
                    {
                        visit(index as usize, nearness);
                    }
                    index = self.earlier[index as usize];
                }
            }
        }
    }

    pub fn has_room_for(&self, own: &Particle, least: f32) -> bool {
        let mut has_room = true;
        self.around(own, least, |_, _| has_room = false);
        has_room
    }
}
