//! One solid's stroke through the ground: the steps of Sumner, O'Brien and Hodgins 1998 in order.

use bevy::math::{IVec2, Isometry3d, Vec2, Vec3, Vec3Swizzles};
use serde::{Deserialize, Serialize};

use super::{
    adhesion::Coat,
    collision::{Hit, Press, TOUCH, collide},
    contour::Pusher,
    displacement::Displacement,
    erosion::{Erosion, Slopes},
    grid::{Area, to_metres},
    patch::Patch,
    soil_field::SoilCursor,
    solid::Solid,
    spray::Particle,
    surface::{Ceiling, Surface},
    sweep::Sweep,
    underside::{Placed, Underside, place, shadow},
};
use crate::random::Random;

/// The most columns that one stroke may cover: 20 m square at 1 cm.
const MAX_COLUMNS: usize = 1 << 22;
pub(crate) const TOO_LARGE: &str = "it covers over 4,194,304 columns of ground, so it leaves no print; raise the terrain's `cell_size`";
/// The most columns drawn for all the poses of one stroke together.
const MAX_SWEPT_COLUMNS: f32 = 1.6e7;
/// Free columns around the print, into which its rim can collapse at once.
const MARGIN: i32 = 5;
/// In m/s. Anything faster is taken to have been put there.
const TELEPORT_SPEED: f32 = 120.0;

/// The movement of one solid over one step, in the terrain's frame.
#[derive(Debug, Clone, Copy)]
pub struct Stroke<'a> {
    pub(crate) id: u64,
    pub(crate) solid: &'a Solid,
    pub(crate) from: Isometry3d,
    pub(crate) to: Isometry3d,
    /// See [`Press`]. Negative for a solid that prints below itself.
    pub(crate) give: f32,
    pub(crate) max_depth: f32,
}

impl<'a> Stroke<'a> {
    /// `id` tells solids apart from step to step, so that each keeps the soil that sticks to it.
    pub fn new(id: u64, solid: &'a Solid, from: Isometry3d, to: Isometry3d) -> Self {
        Self { id, solid, from, to, give: 0.0, max_depth: f32::INFINITY }
    }

    /// Leaves the path out if it is too long to have been travelled in `seconds`.
    pub(crate) fn unless_teleported(mut self, seconds: f32) -> Self {
        if self.from.translation.distance(self.to.translation) > TELEPORT_SPEED * seconds {
            self.from = self.to;
        }
        self
    }

    pub(crate) fn is_sound(&self) -> bool {
        let sound = |pose: Isometry3d| {
            pose.translation.abs().max_element() < 1e6
                && pose.translation.is_finite()
                && pose.rotation.is_normalized()
        };
        sound(self.from) && sound(self.to) && !self.solid.is_empty()
    }
}

/// What a stroke did.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Print {
    /// Columns touched, and ticks by which they were lowered in all.
    pub columns: usize,
    pub lowered: i64,
    /// The middle of the touched columns, and the mean depth to which they are packed.
    pub centre: Vec3,
    pub depth: f32,
    /// Whether the solid was clear of the ground before.
    pub is_first: bool,
    /// How far the solid's centre went, and how much farther its turning took the touching surface.
    pub travel: Vec3,
    pub turning: Vec3,
    /// Where soil was taken from under other solids.
    pub undermined: Area,
    /// Around the columns that it rests on.
    pub footprint: Area,
    pub too_large: bool,
}

/// What the ground remembers of a solid between steps.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Visitor {
    pub tag: i32,
    pub coat: Coat,
    pub sweep: Sweep,
    /// The columns that carry its tag all lie in here.
    pub footprint: Area,
}

impl Visitor {
    /// Its random numbers follow from where it comes down, and so not from what else has moved.
    pub fn new(seed: u64, serial: u32, stroke: &Stroke) -> Self {
        let [x, _, z] = stroke.to.translation.to_array().map(|it| u64::from(it.to_bits()));
        Self {
            tag: (serial % i32::MAX as u32) as i32 + 1,
            coat: Coat::new(Random::new(seed, x << 31 ^ z)),
            sweep: Sweep::default(),
            footprint: Area::EMPTY,
        }
    }

    pub fn has_left(&self) -> bool {
        self.footprint.is_empty() && self.coat.is_empty()
    }
}

/// The buffers and results of one stroke.
#[derive(Default)]
pub(crate) struct Imprint {
    placed: Vec<Placed>,
    swept: Underside,
    resting: Underside,
    hits: Vec<Hit>,
    displacement: Displacement,
    erosion: Erosion,
    /// The columns that the solid may have entered.
    reached: Area,
    /// The columns that [`deform`](Self::deform) works on.
    pub area: Area,
    /// An earlier footprint that lies outside [`area`](Self::area).
    pub abandoned: Area,
    pub patch: Patch,
    /// Whether the patch has anything to store.
    pub changed: bool,
    pub shed: Vec<Particle>,
    pub print: Print,
}

impl Imprint {
    /// Frees the buffers if they were grown for a solid far larger than `columns`.
    pub fn shrink_for(&mut self, columns: usize) {
        if self.patch.height.capacity().max(self.swept.capacity()) > 65_536.max(16 * columns) {
            *self = Self::default();
        }
    }

    /// Finds the solid's underside and the area that it will change. Reads no column.
    pub fn survey(&mut self, surface: &Surface, stroke: &Stroke, visitor: &mut Visitor) {
        visitor.sweep = Sweep::new(stroke.solid, stroke.from, stroke.to);
        (self.print, self.changed) = Default::default();
        self.reached = self.draw(surface, stroke, &visitor.sweep).unwrap_or_default();

        let joined = self.reached.union(visitor.footprint);
        let far_apart = joined.len() > 2 * (self.reached.len() + visitor.footprint.len()) + 4096;
        self.abandoned = Area::EMPTY;
        if far_apart {
            self.abandoned = std::mem::take(&mut visitor.footprint);
        }
        self.area = self.reached.union(visitor.footprint).grown(MARGIN);
    }

    fn draw(&mut self, surface: &Surface, stroke: &Stroke, sweep: &Sweep) -> Option<Area> {
        let solid = stroke.solid;
        let below = TOUCH - stroke.give.min(0.0);
        let middle = sweep.end - sweep.travel / 2.0;
        let radius = solid.radius() + sweep.travel.length() / 2.0 + below;
        if !surface.may_reach(middle, radius) || surface.is_cellar(middle, radius) {
            return None;
        }
        let half = solid.radius() + sweep.travel.xz().abs() / 2.0;
        let ceiling = surface.ceiling(middle.xz() - half, middle.xz() + half);
        let pose = |remaining: f32| {
            let mut pose = sweep.before_end(remaining);
            pose.translation.y += stroke.give.min(0.0);
            pose
        };

        self.placed.clear();
        place(solid, pose(0.0), &ceiling, TOUCH, &mut self.placed);
        let resting = self.placed.len();
        let columns = (2.0 * solid.radius() / surface.cell).powi(2);
        let affordable = (MAX_SWEPT_COLUMNS / columns).ceil() as usize;
        let poses = sweep.poses_needed(solid, surface.cell).min(affordable);
        for earlier in 1..poses {
            let pose = pose(earlier as f32 / poses as f32);
            place(solid, pose, &ceiling, TOUCH, &mut self.placed);
        }
        let area = shadow(&self.placed, surface.cell).intersect(surface.extent(surface.cell));
        self.print.too_large = area.len() > MAX_COLUMNS;
        if area.is_empty() || self.print.too_large {
            return None;
        }
        self.resting.clear(area, surface.cell);
        self.resting.draw(solid, &self.placed[..resting]);
        self.swept.copy_from(&self.resting);
        self.swept.draw(solid, &self.placed[resting..]);
        let top = highest(&ceiling, area, surface.cell);
        Some(area.around(self.swept.heights(), |height| height <= top))
    }

    /// Runs the method on a copy of the area, to be stored afterwards.
    pub fn deform(
        &mut self,
        surface: &Surface,
        stroke: &Stroke,
        visitor: &mut Visitor,
        seconds: f32,
    ) {
        if !self.area.is_empty() {
            self.patch.load(surface, self.area);
            self.press(surface, stroke, visitor, seconds);
        }
        if seconds > 0.0 {
            let path = (stroke.solid, &visitor.sweep);
            visitor.coat.shed(surface, path, seconds, &mut self.shed);
        }
    }

    fn press(&mut self, surface: &Surface, stroke: &Stroke, visitor: &mut Visitor, seconds: f32) {
        let (patch, tag) = (&mut self.patch, visitor.tag);
        for cover in &mut patch.cover {
            *cover = if *cover == tag { 0 } else { *cover };
        }
        let press = Press {
            swept: &self.swept,
            resting: &self.resting,
            give: stroke.give.max(0.0),
            max_depth: stroke.max_depth,
            steps: if seconds > 0.0 { 60.0 * seconds } else { 1.0 },
            tag,
        };
        self.hits.clear();
        let mut soils = SoilCursor::new(&surface.soils, surface.cell);
        let undermined = collide(patch, self.reached, &press, &mut soils, &mut self.hits);
        if self.hits.is_empty() && visitor.footprint.is_empty() {
            return;
        }
        self.print = summary(patch, &self.hits, surface.cell);
        let sweep = &visitor.sweep;
        self.print.is_first = visitor.footprint.is_empty();
        self.print.travel = sweep.travel;
        self.print.turning = sweep.turn.cross(self.print.centre - sweep.end + sweep.travel / 2.0);
        if undermined {
            self.print.undermined = self.reached;
        }

        let path = (stroke.solid, &visitor.sweep);
        let lifted = visitor.coat.pick_up(surface, path, patch, &self.hits);
        let is_passing = sweep.travel.xz().length() > sweep.travel.y.abs().max(TOUCH);
        let heading = if is_passing { sweep.travel.xz() } else { Vec2::ZERO };
        let pusher = Pusher { tag, centre: self.print.centre.xz() / surface.cell, heading };
        self.displacement.run(patch, &self.hits, &pusher, lifted);
        self.erosion.collapse(patch, &firmest_slopes(surface, self.area));
        visitor.footprint = patch.area.around(&patch.cover, |cover| cover == tag);
        (self.print.footprint, self.changed) = (visitor.footprint, true);
    }
}

/// The highest point of the ceiling over `area`.
fn highest(ceiling: &Ceiling, area: Area, cell: f32) -> f32 {
    let slope = -ceiling.normal.xz() / ceiling.normal.y;
    let half = area.size().as_vec2() * cell / 2.0;
    let middle = slope.dot(area.centre() * cell - ceiling.point.xz());
    ceiling.point.y + middle + slope.abs().dot(half) + TOUCH
}

/// Across a border the firmer soil decides what collapses at once. The looser one then settles.
fn firmest_slopes(surface: &Surface, area: Area) -> Slopes {
    let corners = [area.min, area.max, area.min.with_x(area.max.x), area.max.with_x(area.min.x)];
    let soil_at = |column: IVec2| surface.soils.at(column.as_vec2() * surface.cell).imprint;
    let firmest = corners.map(soil_at).into_iter().reduce(|firmest, soil| {
        if soil.outside_slope > firmest.outside_slope { soil } else { firmest }
    });
    Slopes::new(&firmest.unwrap_or_default(), surface.cell)
}

fn summary(patch: &Patch, hits: &[Hit], cell: f32) -> Print {
    let (mut lowered, mut height, mut pressed, mut place) = (0, 0, 0, Vec2::ZERO);
    for hit in hits {
        let index = hit.index as usize;
        lowered += i64::from(hit.lowered);
        height += i64::from(patch.height[index]);
        pressed += i64::from(patch.pressed[index]);
        place += (patch.area.point(index) - patch.area.min).as_vec2();
    }
    let count = hits.len().max(1);
    let mean = |ticks: i64| to_metres((ticks / count as i64) as i32);
    let at = (patch.area.min.as_vec2() + place / count as f32) * cell;
    Print {
        columns: hits.len(),
        lowered,
        centre: Vec3::new(at.x, mean(height), at.y),
        depth: mean(pressed),
        ..Print::default()
    }
}
