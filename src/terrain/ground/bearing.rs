//! How much the ground under a body can bear, by Bekker's law `p = (kc / b + kφ) zⁿ`.
//!
//! Each column presses along the normal of the body's underside. On a wheel that tilts the force
//! backwards, and rolling resistance follows with no formula of its own. The columns are summed
//! into four supports, one for each quarter of the patch, so that a body can tip.

use bevy::math::{Mat3, Vec2, Vec3, Vec3Swizzles};

use super::probe::{GIVE, Motion, NEAR, Probe, Sample};

pub(crate) const QUARTERS: usize = 4;

/// The resultant of one quarter of the patch.
#[derive(Clone, Copy)]
pub(crate) struct Support {
    pub point: Vec3,
    pub direction: Vec3,
    /// The force at which the soil yields, as a mean over the coming step.
    pub capacity: f32,
    /// How far the body is inside the soil, along the direction. Negative for a gap.
    pub depth: f32,
}

/// The point of one quarter that is nearest to the hard base.
#[derive(Clone, Copy)]
pub(crate) struct Stop {
    pub point: Vec3,
    pub clearance: f32,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Bearing {
    pub supports: [Option<Support>; QUARTERS],
    pub stops: [Option<Stop>; QUARTERS],
    /// The centre of pressure, and the direction in which the ground pushes there.
    pub point: Vec3,
    pub normal: Vec3,
    /// The area in contact, and its radius of gyration.
    pub area: f32,
    pub radius: f32,
    /// The growth of the capacity with depth, in N/m.
    pub stiffness: f32,
}

impl Sample {
    /// The share of the step for which the column bears, and its mean sinkage meanwhile, if the body
    /// comes down by `progress` of what it would unhindered.
    #[inline]
    fn load(&self, progress: f32) -> (f32, f32) {
        let descent = self.descent * progress;
        // Moving on can keep a column loaded, but closes no gap: the ground ahead is like this.
        let closing = (descent - self.retreat).min(descent.max(0.0));
        let kept = ((self.depth + closing) / (GIVE / 4.0)).clamp(0.0, 1.0);
        if kept == 0.0 {
            return (0.0, 0.0);
        }
        let share = if self.depth < 0.0 { 1.0 + self.depth / descent } else { 1.0 };
        let entered = self.depth.max(0.0) + share * descent.max(0.0) / 2.0;
        (kept * share, self.pressed + entered.max(GIVE))
    }

    fn may_strike_base(&self) -> bool {
        self.over_base < self.descent.max(0.0) + NEAR
    }
}

/// Where the patch lies, from the centre of mass, and its shape.
struct Outline {
    centre: Vec2,
    narrow_width: f32,
    radius: f32,
}

impl Outline {
    fn new(probe: &Probe) -> Option<Self> {
        let (mut total, mut first, mut second) = (0.0, Vec2::ZERO, Vec3::ZERO);
        for sample in &probe.samples {
            let weight = if sample.may_strike_base() { 1.0 } else { sample.load(1.0).0 };
            let at = sample.arm.xz();
            total += weight;
            first += weight * at;
            second += weight * Vec3::new(at.x * at.x, at.y * at.y, at.x * at.y);
        }
        (total > 0.0).then(|| {
            let (centre, second) = (first / total, second / total);
            let spread = second.xy() - centre * centre;
            let skew = second.z - centre.x * centre.y;
            let mean = spread.element_sum() / 2.0;
            let least = mean - Vec2::new(spread.x - mean, skew).length();
            let own = probe.spacing * probe.spacing;
            Self {
                centre,
                // A strip of width b has a variance of b² / 12 across it.
                narrow_width: (12.0 * least.max(0.0) + own).sqrt(),
                radius: (2.0 * mean.max(0.0) + own / 6.0).sqrt(),
            }
        })
    }
}

#[derive(Clone, Copy, Default)]
struct Quarter {
    force: Vec3,
    moment: Vec3,
    weighted_arm: Vec3,
    /// The vertical force of the columns that touch now, and its product with their depths.
    touching: Vec2,
    least_gap: Option<f32>,
}

impl Quarter {
    fn add(&mut self, sample: &Sample, vertical: f32) {
        let force = Vec3::new(-sample.slope.x, 1.0, -sample.slope.y) * vertical;
        self.force += force;
        self.moment += sample.arm.cross(force);
        self.weighted_arm += sample.arm * vertical;
        if sample.depth > 0.0 {
            self.touching += Vec2::new(1.0, sample.depth.min(2.0 * GIVE)) * vertical;
        } else {
            self.least_gap = Some(self.least_gap.unwrap_or(f32::MAX).min(-sample.depth));
        }
    }

    fn support(&self, centre_of_mass: Vec3) -> Option<Support> {
        let direction = self.force.try_normalize()?;
        let capacity = self.force.length();
        let depth = if self.touching.x > 0.0 {
            self.touching.y / self.touching.x
        } else {
            -self.least_gap?
        };
        Some(Support {
            // Any point on the line of action would do. The one nearest the centre of mass is on a
            // wheel's axle, where the wheel's turning does not carry it away.
            point: centre_of_mass + direction.cross(self.moment) / capacity,
            direction,
            capacity,
            depth: depth * direction.y,
        })
    }
}

impl Bearing {
    /// `None` if the body will not touch within the step.
    pub fn new(probe: &Probe, motion: &Motion) -> Option<Self> {
        let outline = Outline::new(probe)?;
        let progress = progress(probe, motion, outline.narrow_width);
        let cell_area = probe.spacing * probe.spacing;
        let along = level_axis(motion);
        let mut quarters = [Quarter::default(); QUARTERS];
        let mut nearest_base = [f32::MAX; QUARTERS];
        let mut bearing = Self { radius: outline.radius, ..Self::default() };
        for sample in &probe.samples {
            // The shift keeps the dividing lines off the middle columns of a symmetric patch.
            let from_centre =
                sample.arm.xz() - outline.centre + Vec2::new(0.23, 0.11) * probe.spacing;
            let quarter = usize::from(from_centre.dot(along) > 0.0)
                + 2 * usize::from(from_centre.perp_dot(along) > 0.0);
            let force_at =
                |sinkage| sample.strength.pressure(sinkage, outline.narrow_width) * cell_area;
            let (share, sinkage) = sample.load(progress);
            if share > 0.0 {
                let force = share * force_at(sinkage);
                quarters[quarter].add(sample, force);
                bearing.area += share * cell_area;
                bearing.stiffness += force * sample.strength.sinkage_exponent / sinkage;
            } else if sample.depth - sample.retreat.max(0.0) > -NEAR {
                bearing.stiffness += force_at(sample.pressed + GIVE) / NEAR;
            }
            // Among equally low points, the outermost makes the steadiest stop.
            let rank = sample.over_base - 0.002 * from_centre.length();
            if sample.may_strike_base() && rank < nearest_base[quarter] {
                nearest_base[quarter] = rank;
                bearing.stops[quarter] = Some(Stop {
                    point: motion.centre_of_mass + sample.arm,
                    clearance: sample.over_base,
                });
            }
        }

        bearing.supports = quarters.map(|it| it.support(motion.centre_of_mass));
        let force: Vec3 = quarters.iter().map(|it| it.force).sum();
        let lowest_stop =
            bearing.stops.iter().flatten().min_by(|a, b| a.clearance.total_cmp(&b.clearance));
        (bearing.point, bearing.normal) = match (force.try_normalize(), lowest_stop) {
            (Some(normal), _) if lowest_stop.is_none_or(|it| it.clearance > NEAR) => {
                let arm = quarters.iter().map(|it| it.weighted_arm).sum::<Vec3>() / force.y;
                (motion.centre_of_mass + arm, normal)
            }
            (_, Some(stop)) => {
                let middle = motion.centre_of_mass.xz() + outline.centre;
                let point = Vec3::new(middle.x, stop.point.y, middle.y);
                (point, probe.up)
            }
            _ => return None,
        };
        Some(bearing)
    }
}

/// The share of its unhindered descent that a body makes before the work of pressing the soil has
/// used up its energy. Without this, a light and fast body would be stopped by the resistance of
/// depths that it never reaches.
fn progress(probe: &Probe, motion: &Motion, width: f32) -> f32 {
    let descent = probe.sinking * motion.step;
    if descent < 2.0 * GIVE {
        return 1.0;
    }
    let stops_within = |progress: f32| {
        let pressure = probe.samples.iter().map(|sample| match sample.load(progress) {
            (0.0, _) => 0.0,
            (share, sinkage) => share * sample.strength.pressure(sinkage, width),
        });
        let net_force =
            pressure.sum::<f32>() * probe.spacing * probe.spacing - motion.mass * motion.gravity;
        net_force * descent * progress > 0.5 * motion.mass * probe.sinking * probe.sinking
    };
    if !stops_within(1.0) {
        return 1.0;
    }
    let gap = probe.samples.iter().map(|it| -it.depth).fold(f32::MAX, f32::min);
    let (mut short, mut long) = ((gap / descent).clamp(0.0, 1.0), 1.0);
    for _ in 0..8 {
        let middle = short.midpoint(long);
        if (long - short) * descent < GIVE {
            break;
        } else if stops_within(middle) {
            long = middle;
        } else {
            short = middle;
        }
    }
    long
}

/// The body's most level axis. Quarters cut along it stay the same from step to step.
fn level_axis(motion: &Motion) -> Vec2 {
    let axes = Mat3::from_quat(motion.pose.rotation);
    // A margin keeps the choice from flickering between two level axes.
    let level = [axes.y_axis, axes.z_axis].into_iter().fold(axes.x_axis, |best, axis| {
        if axis.y.abs() + 0.3 < best.y.abs() { axis } else { best }
    });
    level.xz().normalize_or(Vec2::X)
}
