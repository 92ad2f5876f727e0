//! The lowest surface of a solid over each point of a lattice.
//!
//! The paper casts one ray up each column. This finds the same points by drawing each part of the
//! solid into a depth buffer, sixteen columns at a time.

use bevy::math::{IVec2, Isometry3d, Mat3, Vec2, Vec3, Vec3Swizzles};
use multiversion::multiversion;

use super::{
    grid::{Area, least, most},
    solid::{Form, Part, Solid},
    surface::Ceiling,
};

/// The height over a point that no part of the solid covers.
pub(crate) const CLEAR: f32 = 8000.0;
const LANES: usize = 16;
/// Samples sit this share of a cell off their points. A 10 cm face then covers ten 1 cm columns
/// even when its edges fall exactly on columns.
const TIE_BREAK: f32 = 0.004;

/// A part in the terrain's frame, low enough that it may touch the ground.
pub(crate) struct Placed {
    part: Part,
    pose: Isometry3d,
    /// Corners of its shadow on the ground.
    pub low: Vec2,
    pub high: Vec2,
}

/// Appends the parts of `solid` that come within `margin` of the ceiling.
pub(crate) fn place(
    solid: &Solid,
    pose: Isometry3d,
    ceiling: &Ceiling,
    margin: f32,
    placed: &mut Vec<Placed>,
) {
    let rotation = Mat3::from_quat(pose.rotation);
    let up = rotation.transpose() * ceiling.normal;
    let origin_clearance = ceiling.clearance(pose.translation.into()) - margin;
    for part in &solid.parts {
        let clearance = origin_clearance + part.centre.dot(up);
        if clearance > part.radius || clearance > part.reach(up) {
            continue;
        }
        let part = part.moved(&rotation, pose.translation.into());
        let (centre, half) = submerged_box(&part, ceiling.normal, clearance);
        placed.push(Placed { part, pose, low: (centre - half).xz(), high: (centre + half).xz() });
    }
}

/// The centre and half size of a box around what lies below a plane, of a part whose centre is
/// `clearance` above it. Only a shallow cap of a round part does.
fn submerged_box(part: &Part, up: Vec3, clearance: f32) -> (Vec3, Vec3) {
    let cap = |radius: f32, chord_at: f32| (radius * radius - chord_at * chord_at).max(0.0).sqrt();
    match part.form {
        Form::Ball if clearance > 0.0 => {
            (part.centre - up * clearance, Vec3::splat(cap(part.radius, clearance)))
        }
        Form::Cylinder { axis, half_length, radius } => {
            let (radial, lean) = up.reject_from_normalized(axis).normalize_and_length();
            let chord_at = (clearance - half_length * axis.dot(up).abs()) / lean;
            if lean < 0.1 || chord_at <= 0.0 {
                return (part.centre, part.half_extents());
            }
            let half = axis.abs() * half_length
                + axis.cross(radial).abs() * cap(radius, chord_at)
                + radial.abs() * (radius - chord_at).max(0.0) / 2.0;
            (part.centre - radial * radius.midpoint(chord_at), half)
        }
        _ => (part.centre, part.half_extents()),
    }
}

/// The points of a lattice under the placed parts.
pub(crate) fn shadow(placed: &[Placed], spacing: f32) -> Area {
    let low = placed.iter().fold(Vec2::MAX, |low, it| low.min(it.low));
    let high = placed.iter().fold(Vec2::MIN, |high, it| high.max(it.high));
    Area::between(low - TIE_BREAK * spacing, high, spacing)
}

#[derive(Default)]
pub(crate) struct Underside {
    pub area: Area,
    spacing: f32,
    /// Row by row, then padding for the last row's unused lanes.
    heights: Vec<f32>,
}

impl Underside {
    pub fn clear(&mut self, area: Area, spacing: f32) {
        (self.area, self.spacing) = (area, spacing);
        self.heights.clear();
        self.heights.resize(area.len() + LANES, CLEAR);
    }

    pub fn copy_from(&mut self, other: &Self) {
        (self.area, self.spacing) = (other.area, other.spacing);
        self.heights.clone_from(&other.heights);
    }

    pub fn capacity(&self) -> usize {
        self.heights.capacity()
    }

    pub fn heights(&self) -> &[f32] {
        &self.heights[..self.area.len()]
    }

    /// `len` heights from `start` along x.
    #[inline]
    pub fn row(&self, start: IVec2, len: usize) -> &[f32] {
        &self.heights[self.area.index(start)..][..len]
    }

    #[cfg(feature = "physics")]
    #[inline]
    pub fn at(&self, point: IVec2) -> f32 {
        self.heights[self.area.index(point)]
    }

    /// The smallest area around the points of `area` that the solid is over.
    #[cfg(feature = "physics")]
    pub fn covered_in(&self, area: Area) -> Area {
        let row_of = |start| Area::new(start, IVec2::new(area.size().x, 1));
        area.rows()
            .map(|start| row_of(start).around(self.row(start, area.width()), |it| it < CLEAR))
            .fold(Area::EMPTY, Area::union)
    }

    pub fn draw(&mut self, solid: &Solid, placed: &[Placed]) {
        draw(self, solid, placed);
    }

    /// Lowers each point between two corners to `entry` of its place relative to `origin`.
    #[inline(always)]
    fn lower(&mut self, low: Vec2, high: Vec2, origin: Vec2, entry: impl Fn(f32, f32) -> f32) {
        let spacing = self.spacing;
        let area = Area::between(low - TIE_BREAK * spacing, high, spacing).intersect(self.area);
        let width = area.width();
        let corner = (area.min.as_dvec2() * f64::from(spacing) - origin.as_dvec2()).as_vec2()
            + TIE_BREAK * spacing;
        for start in (0..width).step_by(LANES) {
            // Lanes past the row's end would spill into the next row, so they write no change.
            let floor: [f32; LANES] =
                std::array::from_fn(|lane| if start + lane < width { -CLEAR } else { CLEAR });
            let x: [f32; LANES] =
                std::array::from_fn(|lane| corner.x + (start + lane) as i32 as f32 * spacing);
            let mut index = self.area.index(area.min) + start;
            for row in 0..area.size().y {
                let z = corner.y + row as f32 * spacing;
                let heights = &mut self.heights[index..index + LANES];
                for lane in 0..LANES {
                    heights[lane] = least(most(entry(x[lane], z), floor[lane]), heights[lane]);
                }
                index += self.area.width();
            }
        }
    }
}

#[multiversion(targets("x86_64+avx512f+avx512bw+avx512vl", "x86_64+avx2", "x86_64+sse4.2"))]
fn draw(underside: &mut Underside, solid: &Solid, placed: &[Placed]) {
    for &Placed { part, pose, low, high } in placed {
        let (origin, level) = (part.centre.xz(), part.centre.y);
        match part.form {
            Form::Ball => underside.lower(
                low,
                high,
                origin,
                #[inline(always)]
                |x, z| {
                    let square = part.radius * part.radius - x * x - z * z;
                    if square >= 0.0 { level - most(square, 0.0).sqrt() } else { CLEAR }
                },
            ),
            Form::Cylinder { axis, half_length, radius } => {
                let ends = Slab::new(axis, half_length);
                let lean = axis.xz().length_squared().max(1e-12);
                let per_lean = lean.recip();
                underside.lower(
                    low,
                    high,
                    origin,
                    #[inline(always)]
                    |x, z| {
                        let along = x * axis.x + z * axis.z;
                        let middle = along * axis.y;
                        let outside = x * x + z * z - along * along - radius * radius;
                        let square = middle * middle - lean * outside;
                        let root = most(square, 0.0).sqrt();
                        let (enter, exit) = ends.crossing(x, z);
                        let enter = most(enter, (middle - root) * per_lean);
                        let exit = least(exit, (middle + root) * per_lean);
                        if (square >= 0.0) & (enter <= exit) { level + enter } else { CLEAR }
                    },
                );
            }
            Form::Cuboid { axes, half_size } => {
                let [a, b, c] = [0, 1, 2].map(|it| Slab::new(axes.col(it), half_size[it]));
                underside.lower(
                    low,
                    high,
                    origin,
                    #[inline(always)]
                    |x, z| {
                        let (a, b, c) = (a.crossing(x, z), b.crossing(x, z), c.crossing(x, z));
                        let enter = most(most(a.0, b.0), c.0);
                        if enter <= least(least(a.1, b.1), c.1) { level + enter } else { CLEAR }
                    },
                );
            }
            Form::Triangles { first, count, axes, .. } => {
                for corners in &solid.triangles[first..first + count] {
                    draw_triangle(underside, corners.map(|it| axes * it), pose.translation.into());
                }
            }
        }
    }
}

#[inline(always)]
fn draw_triangle(underside: &mut Underside, [a, b, c]: [Vec3; 3], shift: Vec3) {
    /// Neighbouring triangles overlap by this share, so that no column falls between them.
    const OVERLAP: f32 = 5e-5;
    let (ab, ac) = (b - a, c - a);
    let twice_area = ab.xz().perp_dot(ac.xz());
    if twice_area.abs() < 1e-10 {
        return;
    }
    let towards_b = -ac.xz().perp() / twice_area;
    let towards_c = ab.xz().perp() / twice_area;
    let (low, high, level) = (a.min(b).min(c) + shift, a.max(b).max(c) + shift, a.y + shift.y);
    underside.lower(
        low.xz(),
        high.xz(),
        shift.xz(),
        #[inline(always)]
        |x, z| {
            let (x, z) = (x - a.x, z - a.z);
            let u = x * towards_b.x + z * towards_b.y;
            let v = x * towards_c.x + z * towards_c.y;
            let inside = least(least(u, v), 1.0 - u - v) >= -OVERLAP;
            if inside { level + u * ab.y + v * ac.y } else { CLEAR }
        },
    );
}

/// The space between two parallel planes on either side of the origin.
#[derive(Clone, Copy)]
struct Slab {
    slope: Vec2,
    half_height: f32,
}

impl Slab {
    #[inline(always)]
    fn new(normal: Vec3, half_width: f32) -> Self {
        // An upright slab is tipped by a hair, which spares the loops a special case.
        let rise = normal.y.abs().max(1e-7).copysign(normal.y);
        Self { slope: -normal.xz() / rise, half_height: half_width / rise.abs() }
    }

    /// The heights at which a vertical line enters and leaves.
    #[inline(always)]
    fn crossing(self, x: f32, z: f32) -> (f32, f32) {
        let middle = x * self.slope.x + z * self.slope.y;
        (middle - self.half_height, middle + self.half_height)
    }
}
