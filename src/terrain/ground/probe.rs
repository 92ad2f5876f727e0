//! Samples the ground under a body: where it touches, and where it will within the coming step.

use bevy::math::{IVec2, Isometry3d, Vec2, Vec3, Vec3Swizzles, ops};

use super::{
    base::normal_of,
    grid::{Area, to_metres},
    patch::Patch,
    soil_field::SoilCursor,
    solid::Solid,
    surface::Surface,
    tile::Plane,
    underside::{CLEAR, Placed, Underside, place, shadow},
};
use crate::terrain::{Soil, SoilStrength};

/// How far a body enters the soil before that gives way for good, in metres. Within this depth the
/// soil is a spring, which is what lets a body come to rest.
pub(crate) const GIVE: f32 = 0.001;
/// Ground this close below a body is sampled even if the body is not moving towards it.
pub(crate) const NEAR: f32 = 0.002;
/// The body is sampled up to this far behind where it is, in metres. Otherwise, at rest with an edge
/// on a row of columns, it would gain and lose that row again and again, and rock itself deeper.
const BACKLASH: f32 = 0.0002;
/// A patch of more columns than this is sampled on a coarser lattice, at about `COARSE_SAMPLES`.
const MAX_SAMPLES: f32 = 6000.0;
const COARSE_SAMPLES: f32 = 1500.0;
/// The most lattice points in the box around all of a body's patches.
const MAX_LATTICE: f32 = 262_144.0;
/// The four sides of a column, in the order of [`Probe::walls`].
pub(crate) const SIDES: [IVec2; 4] = [IVec2::X, IVec2::NEG_X, IVec2::Y, IVec2::NEG_Y];

/// A body at the start of a step, in the terrain's frame.
#[derive(Clone, Copy, Default)]
pub(crate) struct Motion {
    pub pose: Isometry3d,
    pub centre_of_mass: Vec3,
    pub velocity: Vec3,
    pub spin: Vec3,
    /// Its share of the mass of everything jointed to it.
    pub mass: f32,
    /// Downward acceleration.
    pub gravity: f32,
    /// Whether the ground carried none of its weight in the last step.
    pub airborne: bool,
    /// Seconds until the ground is next consulted.
    pub step: f32,
    /// Seconds in one substep of the solver.
    pub substep: f32,
}

impl Motion {
    pub fn velocity_at(&self, point: Vec3) -> Vec3 {
        self.velocity + self.spin.cross(point - self.centre_of_mass)
    }

    /// Near 1 while the body turns slowly enough for its points to go straight within a step.
    pub fn steadiness(&self) -> f32 {
        1.0 / (1.0 + (self.spin.length() * self.step / 0.15).powi(2))
    }
}

/// One column under a body.
#[derive(Clone, Copy)]
pub(crate) struct Sample {
    /// The body's underside, from its centre of mass.
    pub arm: Vec3,
    /// The underside's slope.
    pub slope: Vec2,
    /// How far the underside is inside the soil. Negative for a gap.
    pub depth: f32,
    /// How far the soil has been packed already.
    pub pressed: f32,
    /// How far the underside will come down in the step as the body sinks and tips.
    pub descent: f32,
    /// How far it will rise as the body moves on over the ground, like the back of a wheel.
    /// Negative at the front.
    pub retreat: f32,
    /// Height of the underside over the hard base.
    pub over_base: f32,
    pub strength: SoilStrength,
}

#[derive(Default)]
pub(crate) struct Probe {
    pub samples: Vec<Sample>,
    /// Metres between samples.
    pub spacing: f32,
    /// The normal of the ground without its tracks, along the body's path.
    pub up: Vec3,
    /// The speed at which the body closes on the ground, measured vertically.
    pub sinking: f32,
    /// The force with which soil beside upright faces resists a push towards each of [`SIDES`].
    pub walls: [f32; 4],
    sampled_at: Vec2,
    placed: Vec<Placed>,
    underside: Underside,
    patch: Patch,
}

/// The ground at a lattice point, without its loose soil, in metres.
struct Column {
    base: f32,
    height: f32,
    pressed: f32,
}

impl Probe {
    /// Returns whether the body is near enough to the ground for there to be any sample.
    pub fn run(&mut self, surface: &Surface, solid: &Solid, motion: &Motion) -> bool {
        self.samples.clear();
        self.walls = [0.0; 4];
        let (centre, radius) = (motion.pose * solid.centre(), solid.radius());
        let ahead = centre.xz() + motion.velocity.xz() * motion.step / 2.0;
        let slope =
            surface.base.height_and_slope(ahead).1 + surface.earth.slope(ahead, radius / 2.0);
        let falling = if motion.airborne { motion.gravity * motion.step } else { 0.0 };
        self.up = normal_of(slope);
        self.sinking = slope.dot(motion.velocity.xz()) - motion.velocity.y + falling;
        let tipping = motion.spin.xz().length() * motion.steadiness() * radius;
        let margin = (self.sinking.max(0.0) + tipping) * motion.step + NEAR;
        if solid.is_empty() || !surface.may_reach(centre, radius + margin) {
            return false;
        }
        // A fast body can be deep inside a cliff just one step after it was clear of it.
        let lately = [centre, centre - motion.velocity * motion.step.max(1.0 / 30.0)];
        if motion.airborne && lately.into_iter().all(|it| surface.is_cellar(it, radius)) {
            return false;
        }

        let ceiling = surface.ceiling(centre.xz() - radius, centre.xz() + radius);
        self.placed.clear();
        let lag = (self.sampled_at - motion.pose.translation.xz()).clamp_length_max(BACKLASH);
        self.sampled_at = motion.pose.translation.xz() + lag;
        let pose = Isometry3d::from_xyz(lag.x, 0.0, lag.y) * motion.pose;
        place(solid, pose, &ceiling, margin, &mut self.placed);
        if self.placed.is_empty() {
            return false;
        }
        self.spacing = spacing(&self.placed, solid, surface.cell);
        let area = shadow(&self.placed, self.spacing).intersect(surface.extent(self.spacing));
        self.underside.clear(area.grown(1), self.spacing);
        self.underside.draw(solid, &self.placed);
        for tile in area.tiles().points() {
            let covered = self.underside.covered_in(Area::of_tile(tile).intersect(area));
            if !covered.is_empty() {
                self.sample(surface, motion, covered, margin);
            }
        }
        !self.samples.is_empty()
    }

    fn sample(&mut self, surface: &Surface, motion: &Motion, area: Area, margin: f32) {
        let spacing = self.spacing;
        let on_columns = spacing == surface.cell;
        if on_columns {
            self.patch.load(surface, area.grown(1));
        }
        let (patch, underside) = (&self.patch, &self.underside);
        let column = |point: IVec2| {
            if on_columns {
                let index = patch.area.index(point);
                let firm = patch.height[index] - patch.loose[index];
                let [base, height, pressed] =
                    [patch.base[index], firm, patch.pressed[index]].map(to_metres);
                return Column { base, height, pressed };
            }
            let at = point.as_vec2() * spacing;
            let base = surface.base.height(at);
            let height =
                base + surface.track_at(Plane::Offset, at) - surface.track_at(Plane::Loose, at);
            Column { base, height, pressed: surface.track_at(Plane::Pressed, at) }
        };
        let ground_slope = -self.up.xz() / self.up.y;
        let cruise = motion.velocity.with_y(ground_slope.dot(motion.velocity.xz()));
        let steadiness = motion.steadiness();
        let mut soils = SoilCursor::new(&surface.soils, spacing);
        let mut rankine = Rankine::default();
        for point in area.points() {
            let level = underside.at(point);
            if level == CLEAR {
                continue;
            }
            let here = column(point);
            let depth = here.height - level;
            if depth + margin < 0.0 {
                continue;
            }
            let rises = SIDES.map(|side| (underside.at(point + side) - level) / spacing);
            let slope = Vec2::new(face_slope(rises[0], -rises[1]), face_slope(rises[2], -rises[3]));
            let at = point.as_vec2() * spacing - (self.sampled_at - motion.pose.translation.xz());
            let arm = Vec3::new(at.x, level, at.y) - motion.centre_of_mass;
            let lift = |velocity: Vec3| (velocity.y - slope.dot(velocity.xz())) * motion.step;
            let turning = lift(motion.spin.cross(arm));
            let soil = soils.at(point);
            self.samples.push(Sample {
                arm,
                slope,
                depth,
                pressed: here.pressed,
                descent: self.sinking * motion.step - turning * steadiness,
                retreat: lift(cruise) + turning * (1.0 - steadiness),
                over_base: level - (here.base - soil.depth),
                strength: soil.strength,
            });
            for (side, rise) in rises.into_iter().enumerate() {
                let step_up = (rise - slope.dot(SIDES[side].as_vec2())) * spacing;
                if depth > 0.0
                    && step_up > 0.8 * spacing
                    && column(point + SIDES[side]).height > level + 2.0 * GIVE
                {
                    let height = step_up.min(here.pressed + depth);
                    self.walls[side] += spacing * rankine.thrust(soil, height, motion.gravity);
                }
            }
        }
    }
}

/// Columns themselves if that is affordable. A coarser lattice for a large patch, and a finer one
/// for a body that could slip between columns.
fn spacing(placed: &[Placed], solid: &Solid, cell: f32) -> f32 {
    let lattice = shadow(placed, cell).len() as f32;
    let sizes = placed.iter().map(|it| it.high - it.low);
    if lattice < 9.0 && solid.thickness() < 3.0 * cell {
        let finest = solid.radius() / 128.0;
        return sizes.map(|size| size.min_element() / 5.0).fold(cell, f32::min).max(finest);
    }
    let covered = (sizes.map(Vec2::element_product).sum::<f32>() / (cell * cell)).min(lattice);
    let excess = if covered > MAX_SAMPLES { covered / COARSE_SAMPLES } else { 1.0 };
    cell * excess.max(lattice / MAX_LATTICE).sqrt().ceil()
}

/// The slope of a face from the slopes ahead and behind, either of which may cross an edge.
fn face_slope(ahead: f32, behind: f32) -> f32 {
    const STEEPEST: f32 = 4.0;
    let gentler = if ahead.abs() < behind.abs() { ahead } else { behind };
    if gentler.abs() > STEEPEST {
        0.0
    } else if (ahead - behind).abs() < 0.4 {
        ahead.midpoint(behind)
    } else {
        gentler
    }
}

/// Rankine's passive earth pressure, remembering the coefficient of the last friction angle.
#[derive(Default)]
struct Rankine(Option<(f32, f32)>);

impl Rankine {
    /// `½ γ H² Kp + 2 c H √Kp`, per metre of an upright face of height H.
    fn thrust(&mut self, soil: &Soil, height: f32, gravity: f32) -> f32 {
        let angle = soil.strength.friction_angle;
        let root = match self.0 {
            Some((known, root)) if known == angle => root,
            _ => ops::tan(std::f32::consts::FRAC_PI_4 + angle / 2.0),
        };
        self.0 = Some((angle, root));
        let unit_weight = soil.density * gravity.max(0.0);
        height * root * (0.5 * unit_weight * height * root + 2.0 * soil.strength.cohesion)
    }
}
