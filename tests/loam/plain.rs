//! Sumner, O'Brien and Hodgins 1998, transcribed as plainly as it is written: a hash table of
//! columns, and one ray a column into a bounding-box tree of triangles. It shares no code with the
//! crate. Tests check the crate against it, and benchmarks time the two side by side.

use std::collections::HashMap;

use bevy::math::{IVec2, Isometry3d, Vec3, Vec3Swizzles};
use bevy_loam::terrain::SoilImprint;
use bevy_rapier3d::parry::{
    math::Pose,
    query::{Ray, RayCast},
    shape::TriMesh,
};

pub const CELL: f32 = 0.01;
/// How far the bounding box is enlarged to give the active area, in columns.
const ENLARGEMENT: i32 = 10;
const COLUMN_BOTTOM: f32 = -1.0;

pub struct PlainGround {
    soil: SoilImprint,
    heights: HashMap<IVec2, f32>,
}

fn neighbours(column: IVec2) -> impl Iterator<Item = IVec2> {
    let steps = [(-1, -1), (0, -1), (1, -1), (-1, 0), (1, 0), (-1, 1), (0, 1), (1, 1)];
    steps.into_iter().map(move |step| column + IVec2::from(step))
}

impl PlainGround {
    pub fn new(soil: SoilImprint) -> Self {
        Self { soil, heights: HashMap::new() }
    }

    pub fn height(&self, column: IVec2) -> f32 {
        self.heights.get(&column).copied().unwrap_or(0.0)
    }

    fn raise(&mut self, column: IVec2, amount: f32) {
        *self.heights.entry(column).or_default() += amount;
    }

    pub fn step(&mut self, mesh: &TriMesh, pose: Isometry3d) {
        let pose = Pose::from_parts(pose.translation.into(), pose.rotation);
        let bounds = mesh.aabb(&pose);
        let low = (bounds.mins.xz() / CELL).floor().as_ivec2() - ENLARGEMENT;
        let high = (bounds.maxs.xz() / CELL).ceil().as_ivec2() + ENLARGEMENT;
        let active: Vec<_> = (low.y..=high.y)
            .flat_map(|z| (low.x..=high.x).map(move |x| IVec2::new(x, z)))
            .collect();

        let displaced = self.collide(&active, mesh, &pose);
        let contours = contour_map(&displaced);
        self.displace(&active, displaced, &contours);
        while self.erode(&active, &contours) > self.soil.liquidity {}
    }

    /// Lowers the columns that the mesh has entered, and gives the change in height of each.
    fn collide(&mut self, active: &[IVec2], mesh: &TriMesh, pose: &Pose) -> HashMap<IVec2, f32> {
        let mut displaced = HashMap::new();
        for &column in active {
            let at = column.as_vec2() * CELL;
            let ray = Ray::new(Vec3::new(at.x, COLUMN_BOTTOM, at.y), Vec3::Y);
            let length = self.height(column) - COLUMN_BOTTOM;
            if let Some(distance) = mesh.cast_ray(pose, &ray, length + 1e-5, false) {
                self.raise(column, distance - length);
                displaced.insert(column, length - distance);
            }
        }
        displaced
    }

    fn displace(
        &mut self,
        active: &[IVec2],
        mut loads: HashMap<IVec2, f32>,
        contours: &HashMap<IVec2, u32>,
    ) {
        let contour = |column: &IVec2| contours.get(column).copied().unwrap_or(0);
        for level in (1..=contours.values().copied().max().unwrap_or(0)).rev() {
            for column in active.iter().filter(|it| contour(it) == level) {
                let lower: Vec<_> = neighbours(*column).filter(|it| contour(it) < level).collect();
                let share = loads[column] / lower.len() as f32;
                for neighbour in lower {
                    match loads.get_mut(&neighbour) {
                        Some(load) => *load += share,
                        None => self.raise(neighbour, self.soil.compression * share),
                    }
                }
            }
        }
    }

    /// One pass. Gives the steepest slope down which soil moved.
    fn erode(&mut self, active: &[IVec2], in_contact: &HashMap<IVec2, u32>) -> f32 {
        let (mut moves, mut steepest) = (Vec::new(), 0.0_f32);
        for &column in active.iter().filter(|it| !in_contact.contains_key(it)) {
            let (mut downhill, mut total) = (Vec::new(), 0.0);
            for neighbour in neighbours(column) {
                let difference = self.height(column) - self.height(neighbour);
                let slope = (difference / ((neighbour - column).as_vec2().length() * CELL)).atan();
                let inside = in_contact.contains_key(&neighbour);
                if slope > if inside { self.soil.inside_slope } else { self.soil.outside_slope } {
                    downhill.push(neighbour);
                    total += difference;
                    steepest = steepest.max(slope);
                }
            }
            let count = downhill.len() as f32;
            moves.extend(
                downhill
                    .into_iter()
                    .map(|to| (column, to, self.soil.roughness * total / count / count)),
            );
        }
        for (from, to, amount) in moves {
            self.raise(from, -amount);
            self.raise(to, amount);
        }
        steepest
    }
}

fn contour_map(in_contact: &HashMap<IVec2, f32>) -> HashMap<IVec2, u32> {
    let mut contours = HashMap::new();
    for level in 1.. {
        let is_labelled =
            |column: &IVec2| !in_contact.contains_key(column) || contours.contains_key(column);
        let unlabelled = in_contact.keys().filter(|it| !is_labelled(it));
        let ring: Vec<_> =
            unlabelled.filter(|it| neighbours(**it).any(|it| is_labelled(&it))).copied().collect();
        if ring.is_empty() {
            break;
        }
        contours.extend(ring.into_iter().map(|column| (column, level)));
    }
    contours
}
