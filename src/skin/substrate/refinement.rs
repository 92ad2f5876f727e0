//! Splits edges until each is short beside the cells around it, and works out the fields.

use bevy::math::{
    Mat3, Vec2, Vec3,
    primitives::{Measured2d, Triangle3d},
};

use super::{
    Metric, NONE, Substrate, Topology, boundary, cutting,
    ordering::{self, rearrange},
    shortest, tiling, vertex_normals,
};
use crate::skin::{
    Arrangement, DirectionField, ScalarField, Skin, SkinDomain, SkinError,
    error::MAX_CELLS,
    field::{Place, Setting},
    influence::Influence,
};

/// The longest edge, as a share of a cell's narrow side.
const LONGEST_EDGE: f32 = 0.5;
/// Floats cannot place a cell that is a smaller share of its distance from the origin.
const FINEST_SHARE: f32 = 4e-6;
/// The cosine between two normals that can be blended.
const ALIKE: f32 = 0.8;
/// The fewest triangles that could do. Halving makes two or three times as many.
const MAX_FEWEST_TRIANGLES: f64 = 4e6;
const MAX_TRIANGLES: usize = 16_000_000;
/// With this many triangles, the fields at their corners are a fair sample.
const FAIR_SAMPLE: usize = 30_000;
/// The distance between the centres of hexagons that have an area of 1.
const HEXAGON_SPACING: f32 = 1.074_57;
/// A direction that has no sense of its own takes the one that is nearer to this.
const DOWNWARD: Vec3 = Vec3::new(0.31, -0.92, 0.23);

/// The substrate while it is being refined.
struct Draft<'a> {
    skin: &'a Skin,
    substrate: Substrate,
    normals: Vec<Vec3>,
    /// The sum of the outer products of the changes of the normal, for each metre.
    bends: Vec<Mat3>,
    settings: [Setting; 2],
}

/// The distance between neighbours, where the fields are 1.
fn unit(skin: &Skin) -> f32 {
    skin.cell_size * if skin.arrangement == Arrangement::Hexagonal { HEXAGON_SPACING } else { 1.0 }
}

/// Along and across, where the fields have these values.
fn spacing(skin: &Skin, size: f32, anisotropy: f32) -> Vec2 {
    let (least, most) = ScalarField::FACTORS.into_inner();
    let stretch = (skin.anisotropy * anisotropy).clamp(0.2, 5.0).sqrt();
    unit(skin) * size.clamp(least, most) * Vec2::new(stretch, 1.0 / stretch)
}

impl Substrate {
    pub fn new(domain: &SkinDomain, skin: &Skin) -> Result<Self, SkinError> {
        let (triangles, points, originals) = match domain.period {
            Some(period) => {
                let usual = |field: &ScalarField| {
                    if let ScalarField::Constant(value) = field { *value } else { 1.0 }
                };
                let spacing = spacing(skin, usual(&skin.size_field), usual(&skin.anisotropy_field));
                let (triangles, points) =
                    tiling::lattice(period, LONGEST_EDGE * spacing.min_element());
                (triangles, points, Vec::new())
            }
            None => {
                let (triangles, originals) = cutting::cut(domain);
                (
                    triangles,
                    originals.iter().map(|it| domain.points[*it as usize]).collect(),
                    originals,
                )
            }
        };
        let offset =
            |a: u32, b: u32| shortest(points[b as usize] - points[a as usize], domain.period);
        let normals = vertex_normals(&triangles, points.len(), offset);
        let substrate = Self {
            influences: originals
                .iter()
                .filter_map(|it| domain.influences.get(*it as usize).copied())
                .collect(),
            topology: Topology::new(triangles, points.len()),
            period: domain.period,
            points,
            ..Self::default()
        };
        let settings = [1, 2].map(|it| Setting::new(skin.seed, it, skin.cell_size, domain.period));
        let mut draft = Draft { skin, substrate, normals, bends: Vec::new(), settings };
        draft.measure_bends();
        let needs_walls = [&skin.size_field, &skin.anisotropy_field]
            .iter()
            .any(|it| matches!(it, ScalarField::Boundary { .. }));
        loop {
            if needs_walls {
                draft.substrate.walls = boundary::walls(
                    &draft.substrate.topology,
                    &draft.substrate.points,
                    &draft.normals,
                );
                draft.substrate.metrics.clear();
            }
            draft.size_new_vertices()?;
            draft.foresee()?;
            if !draft.split()? {
                draft.renumber();
                return Ok(draft.finish());
            }
        }
    }

    pub fn place(&self, vertex: usize) -> Place {
        let (point, wall) = (self.points[vertex], self.walls.get(vertex).copied().flatten());
        Place {
            point,
            to_boundary: wall.map_or(f32::INFINITY, |it| it.point.distance(point)),
            along_boundary: wall.map_or(DOWNWARD, |it| it.along),
            curvature: self.curvatures[vertex],
            along_least_curvature: DOWNWARD,
        }
    }
}

impl Draft<'_> {
    fn measure_bends(&mut self) {
        let Substrate { points, topology, curvatures, .. } = &mut self.substrate;
        (*curvatures, self.bends) = (vec![0.0; points.len()], vec![Mat3::ZERO; points.len()]);
        for corners in topology.triangles.iter().map(|it| it.map(|it| it as usize)) {
            let area = Triangle3d { vertices: corners.map(|it| points[it]) }.area();
            for (from, to) in [0, 1, 2].map(|it| (corners[it], corners[(it + 1) % 3])) {
                let change = (self.normals[to] - self.normals[from])
                    / points[to].distance(points[from]).max(1e-12);
                let bend =
                    Mat3::from_cols(change * change.x, change * change.y, change * change.z) * area;
                for end in [from, to] {
                    curvatures[end] = curvatures[end].max(change.length());
                    self.bends[end] += bend;
                }
            }
        }
    }

    fn size_new_vertices(&mut self) -> Result<(), SkinError> {
        let (unit, skin, substrate) = (unit(self.skin), self.skin, &mut self.substrate);

        for vertex in substrate.metrics.len()..substrate.points.len() {
            let place = substrate.place(vertex);
            let spacing = spacing(
                skin,
                skin.size_field.at(&place, &self.settings[0]),
                skin.anisotropy_field.at(&place, &self.settings[1]),
            );
            if substrate
                .period
                .is_some_and(|it| spacing.max_element() * skin.cell_size / unit > it / 2.99)
            {
                return Err(SkinError::TileTooSmall(spacing.max_element() * skin.cell_size / unit));
            }
            if spacing.min_element() < FINEST_SHARE * place.point.abs().max_element() {
                return Err(SkinError::BadSurface(
                    "it lies too far from its origin for cells this small",
                ));
            }
            substrate.metrics.push(Metric {
                normal: self.normals[vertex],
                along: Vec3::ZERO,
                spacing,
            });
        }
        Ok(())
    }

    /// Refuses, while the mesh is still small, a skin that would have too many cells or triangles.
    fn foresee(&self) -> Result<(), SkinError> {
        let (skin, substrate, unit) = (self.skin, &self.substrate, unit(self.skin));
        // A coarse triangle may have all its corners on the boundary, and large cells within.
        let inland = match skin.size_field {
            ScalarField::Boundary { far, .. } => unit * far,
            _ => 0.0,
        };
        let (mut cells, mut triangles) = (0.0, 0.0);
        let is_fair = substrate.topology.triangles.len() >= FAIR_SAMPLE;
        for corners in &substrate.topology.triangles {
            let [a, b, c] = corners.map(|it| substrate.points[it as usize]);
            let (ab, ac) = (substrate.offset(a, b), substrate.offset(a, c));
            let spacings = corners.map(|it| substrate.metrics[it as usize].spacing);
            let spacing = match is_fair {
                true => spacings[0],
                false => spacings.into_iter().fold(Vec2::ZERO, |a, b| {
                    if a.element_product() > b.element_product() { a } else { b }
                }),
            };
            let is_coarse = ab.length().max(ac.length()) > inland;
            let least = if is_coarse { inland * inland } else { 0.0 };
            let area = 0.5 * ab.cross(ac).length();
            cells += f64::from(area / spacing.element_product().max(least));
            let largest = 0.433
                * LONGEST_EDGE.powi(2)
                * spacing
                    .min_element()
                    .powi(2)
                    .max(least * spacing.min_element() / spacing.max_element());
            triangles += f64::from(area / largest);
        }
        match cells * f64::from(unit / skin.cell_size).powi(2) {
            cells if cells > MAX_CELLS as f64 => Err(SkinError::TooManyCells(cells)),
            _ if triangles > MAX_FEWEST_TRIANGLES => Err(SkinError::TooFine),
            _ => Ok(()),
        }
    }

    /// Halves every edge that is too long. Returns whether there was one.
    fn split(&mut self) -> Result<bool, SkinError> {
        let Substrate { points, metrics, influences, curvatures, topology, period, .. } =
            &mut self.substrate;
        let mut middles = vec![NONE; topology.twins.len()];
        for edge in topology.edges().filter(|it| topology.twin(*it) > *it) {
            let [a, b] = [topology.tail(edge), topology.head(edge)].map(|it| it as usize);
            let offset = shortest(points[b] - points[a], *period);
            if offset.length()
                > LONGEST_EDGE * metrics[a].spacing.min(metrics[b].spacing).min_element()
            {
                middles[edge as usize] = points.len() as u32;
                middles
                    .get_mut(topology.twin(edge) as usize)
                    .into_iter()
                    .for_each(|it| *it = points.len() as u32);
                let middle = points[a] + 0.5 * offset;
                points.push(period.map_or(middle, |it| middle.rem_euclid(Vec3::splat(it))));
                let mut normal = self.normals[a] + self.normals[b];
                // At the tip of a cone the normal is like that of none of the faces.
                if self.normals[a].dot(self.normals[b]) < ALIKE {
                    let faces = [edge, topology.twin(edge)]
                        .into_iter()
                        .filter_map(|it| topology.triangles.get(it as usize / 3));
                    normal = faces
                        .map(|it| it.map(|it| points[it as usize]))
                        .map(|[a, b, c]| (b - a).cross(c - a).normalize_or_zero())
                        .sum();
                }
                self.normals.push(normal.normalize_or(self.normals[a]));
                self.bends.push(0.5 * (self.bends[a] + self.bends[b]));
                curvatures.push(0.5 * (curvatures[a] + curvatures[b]));
                influences
                    .extend(influences.get(a).map(|it| Influence::mean([it, &influences[b]])));
            }
        }
        let added = middles.iter().filter(|it| **it != NONE).count();
        if added > 0 && topology.triangles.len() + added > MAX_TRIANGLES {
            return Err(SkinError::TooFine);
        } else if added == 0 {
            return Ok(false);
        }
        let length = |a: u32, b: u32| {
            shortest(points[b as usize] - points[a as usize], *period).length_squared()
        };
        let mut triangles = Vec::with_capacity(topology.triangles.len() + added);
        for (corners, middles) in topology.triangles.iter().zip(middles.as_chunks::<3>().0) {
            // Turned so that the first edge is split and the last is not, where that can be.
            let turn = (0..3)
                .find(|it| middles[*it] != NONE && middles[(it + 2) % 3] == NONE)
                .unwrap_or(0);
            let ([a, b, c], [ab, bc, ca]) = (
                [0, 1, 2].map(|it| corners[(turn + it) % 3]),
                [0, 1, 2].map(|it| middles[(turn + it) % 3]),
            );
            match (ab, bc, ca) {
                (NONE, ..) => triangles.push([a, b, c]),
                (_, NONE, _) => triangles.extend([[a, ab, c], [ab, b, c]]),
                (.., NONE) if length(a, bc) < length(ab, c) => {
                    triangles.extend([[ab, b, bc], [a, ab, bc], [a, bc, c]])
                }
                (.., NONE) => triangles.extend([[ab, b, bc], [a, ab, c], [ab, bc, c]]),
                _ => triangles.extend([[a, ab, ca], [ab, b, bc], [ca, bc, c], [ab, bc, ca]]),
            }
        }
        *topology = Topology::new(triangles, points.len());
        Ok(true)
    }

    fn renumber(&mut self) {
        let Substrate { points, metrics, influences, curvatures, topology, .. } =
            &mut self.substrate;
        let (order, mut numbers) = (ordering::by_place(points), vec![0; points.len()]);
        (0..).zip(&order).for_each(|(new, old)| numbers[*old as usize] = new);
        rearrange(points, &order);
        rearrange(metrics, &order);
        rearrange(influences, &order);
        rearrange(curvatures, &order);
        rearrange(&mut self.normals, &order);
        rearrange(&mut self.bends, &order);
        topology.renumber(&order, &numbers);
    }

    fn finish(self) -> Substrate {
        let Self { skin, mut substrate, normals, bends, settings } = self;
        substrate.walls = boundary::walls(&substrate.topology, &substrate.points, &normals);
        substrate.pieces = substrate.topology.pieces(normals.len());
        for (vertex, (normal, bend)) in normals.into_iter().zip(bends).enumerate() {
            let mut place = substrate.place(vertex);
            if skin.direction == DirectionField::Curvature {
                let (x, y) = normal.any_orthonormal_pair();
                let doubled = Vec2::new(y.dot(bend * y) - x.dot(bend * x), -2.0 * x.dot(bend * y));
                // Where it bends alike every way, as a sphere does, no way is least.
                if doubled.length() > 0.3 * (x.dot(bend * x) + y.dot(bend * y)) {
                    let half = (doubled.normalize() + Vec2::X).normalize_or(Vec2::Y);
                    place.along_least_curvature = (x * half.x + y * half.y)
                        * (x * half.x + y * half.y).dot(DOWNWARD).signum();
                }
            }
            // Rounding leaves a little of a direction that is square to the surface.
            let tangent = |way: Vec3| {
                Some(way.normalize_or_zero().reject_from_normalized(normal))
                    .filter(|it| it.length() > 1e-3)
                    .map(Vec3::normalize)
            };
            let along =
                tangent(skin.direction.at(&place, &settings[0])).or_else(|| tangent(Vec3::Z));
            substrate.metrics[vertex].along =
                along.unwrap_or_else(|| normal.any_orthonormal_vector());
        }
        substrate
    }
}
