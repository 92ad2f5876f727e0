//! Finds the slopes of firm soil that cannot stand, and breaks up the wedge above the critical
//! angle: Li and Moshell 1993, section 3, along lines that run uphill from each toe.
//!
//! A slope that the undisturbed ground already had is allowed to stand.

use bevy::math::{FloatExt, IVec2, Vec2, ops};

use super::{
    Bed, Earth,
    block::Post,
    ring::{RINGED, RINGED_SIDE, Ring},
};
use crate::{
    parallel,
    terrain::{
        SlopeStability,
        ground::{
            grid::{Area, TILE, Ticks, to_metres, to_ticks},
            soil_field::SoilCursor,
        },
    },
};

/// Passes between the tests of a block.
const PERIOD: usize = 6;
const BLOCKS_A_BATCH: usize = 16;
/// The longest slope that is seen whole, in posts.
const MAX_RUN: u16 = 2048;
/// How much steeper than the undisturbed ground a slope may be made before it is in doubt.
const SLACK: f32 = 0.2;
/// A wedge that is thinner than this share of the spacing is left.
const THINNEST: f32 = 0.025;

/// The soil above a plane that rises from a toe.
#[derive(Clone, Copy)]
struct Wedge {
    toe: IVec2,
    foot: Post,
    uphill: Vec2,
    slope: f32,
    slack: f32,
}

#[derive(Default)]
pub(super) struct Survey {
    blocks: Vec<usize>,
    wedges: Vec<Wedge>,
}

pub(super) fn break_slopes(
    earth: &mut Earth,
    bed: Bed,
    surveys: &mut Vec<Survey>,
    max_threads: usize,
) {
    let mut count = 0;
    for &index in
        earth.awake.iter().filter(|it| (**it as u64 + earth.passes).is_multiple_of(PERIOD as u64))
    {
        if std::mem::take(&mut earth.blocks[index].is_suspect) {
            surveys.resize_with(surveys.len().max(count / BLOCKS_A_BATCH + 1), Survey::default);
            surveys[count / BLOCKS_A_BATCH].blocks.push(index);
            count += 1;
        }
    }
    let surveys = &mut surveys[..count.div_ceil(BLOCKS_A_BATCH)];
    parallel::for_each(surveys.iter_mut(), max_threads, |Survey { blocks, wedges }| {
        blocks.drain(..).for_each(|it| earth.survey(bed, earth.blocks[it].area(), wedges));
    });
    for wedge in surveys.iter_mut().flat_map(|it| it.wedges.drain(..)) {
        earth.break_up(bed, &wedge);
    }
}

impl Wedge {
    /// The height of its underside. It curves up at the sides, as a slip's scar does.
    fn level(&self, at: IVec2, post: &Post, spacing: f32) -> Ticks {
        let offset = (at - self.toe).as_vec2();
        let (along, aside) =
            (offset.dot(self.uphill), (offset.perp_dot(self.uphill).abs() - 0.75).max(0.0));
        let run = (offset.length() + aside * aside / along.max(0.01)) * spacing;
        let natural = to_metres(post.base - self.foot.base) + self.slack * run;
        self.foot.height() + to_ticks((run * self.slope).max(natural).min(5000.0))
    }
}

impl Earth {
    fn survey(&self, bed: Bed, block: Area, wedges: &mut Vec<Wedge>) {
        let (ringed, [mut height, mut firm]) = (block.grown(1), [[0; RINGED]; 2]);
        let ring = Ring::new(self, block.tiles().min);
        ring.read_levels(bed, &mut height, |it| &it.planes.height);
        ring.read_levels(bed, &mut firm, |it| &it.planes.firm);
        let weakest =
            bed.soils.soils.iter().map(|it| it.strength.friction_angle).fold(f32::MAX, f32::min);
        // A slope that runs cornerwise shows 1/√2 of itself along each axis.
        let steep = to_ticks(0.7 * ops::tan(weakest) * self.spacing);
        for start in block.rows() {
            let own = ringed.index(start);
            let is_under_face = |at: usize| {
                let highest = firm[at - 1]
                    .max(firm[at + 1])
                    .max(firm[at - RINGED_SIDE])
                    .max(firm[at + RINGED_SIDE]);
                highest - height[at] > steep
            };
            if !(own..own + TILE as usize).fold(false, |any, it| any | is_under_face(it)) {
                continue;
            }
            for (at, x) in (own..).zip(0..TILE).filter(|it| is_under_face(it.0)) {
                let toe = start + IVec2::new(x, 0);
                let [(rise_x, fall_x), (rise_z, fall_z)] = [1, RINGED_SIDE].map(|step| {
                    let [ahead, behind] =
                        [at + step, at - step].map(|it| (height[it] - height[at]) as f32);
                    if ahead > behind {
                        (ahead.max(0.0), -behind)
                    } else {
                        (-behind.max(0.0), -ahead)
                    }
                });
                let (uphill, rise) = Vec2::new(rise_x, rise_z).normalize_and_length();
                // Part way up an even face, the post below is the better toe.
                let fall = Vec2::new(fall_x, fall_z).dot(uphill.abs());
                if fall < rise - 2.0 && self.clamped(toe) == toe {
                    wedges.extend(self.wedge(bed, toe, uphill));
                }
            }
        }
    }

    /// The posts along a line, with their distances in metres.
    fn line(&self, bed: Bed, from: IVec2, way: Vec2) -> impl Iterator<Item = (IVec2, Post, f32)> {
        let posts = (1..=MAX_RUN).map(move |it| from + (way * f32::from(it)).round().as_ivec2());
        let posts = posts.take_while(|it| self.clamped(*it) == *it);
        posts.map(move |it| (it, self.post(bed, it), self.place(it - from).length()))
    }

    /// The heights and runs from a toe, for as long as the slope is in doubt.
    fn face(
        &self,
        bed: Bed,
        toe: IVec2,
        uphill: Vec2,
        friction: f32,
    ) -> impl Iterator<Item = (f32, f32)> {
        let foot = self.post(bed, toe);
        self.line(bed, toe, uphill).map_while(move |(_, post, run)| {
            let height = to_metres(post.height() - foot.height());
            let natural = to_metres(post.base - foot.base) + slack(friction) * run;
            (height > natural.max(0.85 * friction * run)).then_some((height, run))
        })
    }

    fn wedge(&self, bed: Bed, toe: IVec2, uphill: Vec2) -> Option<Wedge> {
        let strength = bed.strength(self.place(toe));
        let friction = ops::tan(strength.friction_angle);
        let (mut lowest, upright) = (None::<f32>, 4.0 * strength.cohesion / strength.unit_weight);
        for (height, run) in
            self.face(bed, toe, uphill, friction).filter(|it| it.0 > upright + friction * it.1)
        {
            lowest =
                strength.critical_angle(height, run).into_iter().chain(lowest).reduce(f32::min);
            // With no cohesion, no plane is lower.
            if lowest.is_some() && upright == 0.0 {
                break;
            }
        }
        Some(Wedge {
            toe,
            foot: self.post(bed, toe),
            uphill,
            slope: ops::tan(lowest?),
            slack: slack(friction),
        })
    }

    fn break_up(&mut self, bed: Bed, wedge: &Wedge) {
        let (spacing, mut soils) = (self.spacing, SoilCursor::new(bed.soils, self.spacing));
        let mut level = |at, post: &Post| {
            wedge.level(at, post, spacing).max(post.base - to_ticks(soils.at(at).depth))
        };
        let (mut reach, thinnest) = (0.0, to_ticks(THINNEST * spacing));
        for (at, post, run) in self.line(bed, wedge.toe, wedge.uphill) {
            let level = level(at, &post);
            if post.firm > level + thinnest {
                reach = run + spacing;
            } else if post.height() < level + thinnest && run > reach + spacing {
                break;
            }
        }
        if reach > 0.0 {
            let middle = self.place(wedge.toe) + wedge.uphill * reach / 2.0;
            let area = Area::between(middle - 0.55 * reach, middle + 0.55 * reach, spacing);
            self.edit(bed, area, |at, post| {
                if (at - wedge.toe).as_vec2().dot(wedge.uphill) > 0.0 {
                    post.loosen(level(at, post));
                }
            });
        }
    }

    /// Of the slope that a point lies on, taken along its line of steepest descent.
    pub fn stability(&self, bed: Bed, at: Vec2) -> SlopeStability {
        let (start, strength) = (self.post_near(at), bed.strength(at));
        let height = |it: IVec2| to_metres(self.post(bed, self.clamped(it)).height());
        let rise = |step: IVec2| height(start + step) - height(start - step);
        let (uphill, steepness) = Vec2::new(rise(IVec2::X), rise(IVec2::Y)).normalize_and_length();
        // The slope ends where it has eased to half of what it is here, or of the friction angle.
        let ease = 0.5 * (steepness / (2.0 * self.spacing)).min(ops::tan(strength.friction_angle));
        let profile = |sign: f32| {
            let mut last = Vec2::new(0.0, height(start));
            self.line(bed, start, sign * uphill).map_while(move |(_, post, run)| {
                let next = Vec2::new(sign * run, to_metres(post.height()));
                let step = sign * (next - std::mem::replace(&mut last, next));
                (step.y >= ease * step.x && steepness > 0.0).then_some(next)
            })
        };
        let here = Vec2::new(0.0, height(start));
        let [toes, crests] =
            [-1.0, 1.0].map(|it| Vec::from_iter([here].into_iter().chain(profile(it).take(256))));
        let faces = toes.iter().flat_map(|toe| crests.iter().map(move |crest| *crest - *toe));
        // Bare spoil has no cohesion, but lies at its own angle.
        let mut strength = strength;
        let looseness = (to_metres(self.post(bed, start).spoil) / self.spacing).min(1.0);
        strength.friction_angle =
            strength.friction_angle.lerp(strength.angle_of_repose(), looseness);
        strength.cohesion *= 1.0 - looseness;
        let safety = |it: &Vec2| strength.factor_of_safety(it.y, it.x);
        let worst = faces.min_by(|a, b| safety(a).total_cmp(&safety(b))).unwrap_or_default();
        strength.stability(worst.y, worst.x)
    }
}

fn slack(friction: f32) -> f32 {
    SLACK.min(friction / 2.0)
}
