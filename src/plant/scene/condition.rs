//! What bodies and the ground do to a plant, and how it gets over that.

use std::f32::consts::FRAC_PI_2;

use bevy::prelude::*;
use serde::{Deserialize, Serialize};

use crate::envelope::is_tame;

/// The angle at which a crushed plant lies.
pub const FLAT: f32 = 0.93 * FRAC_PI_2;
/// Of a stem that is let go: radians a second, and the share of critical damping.
const SPRING: f32 = 9.0;
const DAMPING: f32 = 0.4;
/// Radians a second at which a crushed plant lifts itself.
const RISING: f32 = 0.07;
/// The harm of being run over, and of each second under a body. It wilts at 1.
const HARM_A_BLOW: f32 = 0.4;
const HARM_A_SECOND: f32 = 0.1;
const HEALING: f32 = 1.0 / 90.0;
/// Crushings less than this many seconds apart are one blow.
const ONE_BLOW: f32 = 0.5;
const WILTING_SECONDS: f32 = 12.0;
const NEWS: [&str; 3] = ["crushed", "wilted", "uprooted"];

/// What has become of a plant. See [`PlantQuery::condition`](super::query::PlantQuery::condition).
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct PlantCondition {
    /// The angle by which bodies have bent it, in radians, along world x and z. The wind adds to it.
    pub lean: Vec2,
    /// From 0 to 1. It heals, unless it reaches 1.
    pub harm: f32,
    /// From 0 to 1: how far it has withered since it died.
    pub wilt: f32,
    /// The factor that its soil puts on its rate.
    pub vigor: f32,
    /// Whether it has been dug out, and has fallen or is falling.
    pub uprooted: bool,
}

/// Where a plant took root.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Bed {
    /// In the terrain's frame.
    pub at: Vec2,
    /// The soil that had been heaped there, or less than zero if dug.
    pub level: f32,
}

/// How an uprooted plant topples.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Fall {
    /// Its rotation before, and what it turns about, both in its parent's frame.
    pub upright: Quat,
    pub axis: Vec3,
    pub angle: f32,
    pub speed: f32,
}

#[derive(Component, Clone, PartialEq, Serialize, Deserialize)]
pub struct Condition {
    lean: Vec2,
    swing: Vec2,
    /// The lean that it springs back to.
    flattened: Vec2,
    /// Whether a body has held it since the last step, and whether that was under it.
    is_held: bool,
    is_pinned: bool,
    /// Seconds for which more crushing is part of the last blow.
    numbness: f32,
    harm: f32,
    wilt: f32,
    /// A bit for each of `NEWS`.
    news: u8,
    pub vigor: f32,
    pub bed: Option<Bed>,
    pub fall: Option<Fall>,
}

impl Default for Condition {
    fn default() -> Self {
        Self {
            lean: Vec2::ZERO,
            swing: Vec2::ZERO,
            flattened: Vec2::ZERO,
            is_held: false,
            is_pinned: false,
            numbness: 0.0,
            harm: 0.0,
            wilt: 0.0,
            news: 0,
            vigor: 1.0,
            bed: None,
            fall: None,
        }
    }
}

/// A frame, and how far the spring that every plant has rings and dies away in it.
pub(super) struct Stride {
    seconds: f32,
    cos: f32,
    sin: f32,
}

impl Stride {
    pub fn new(seconds: f32) -> Self {
        let ringing = SPRING * (1.0 - DAMPING * DAMPING).sqrt();
        let ((sin, cos), kept) =
            (ops::sin_cos(ringing * seconds), ops::exp(-(DAMPING * SPRING) * seconds));
        Self { seconds, cos: cos * kept, sin: sin / ringing * kept }
    }
}

impl Condition {
    pub fn summary(&self) -> PlantCondition {
        let Self { lean, harm, wilt, vigor, .. } = *self;
        PlantCondition { lean, harm, wilt, vigor, uprooted: self.fall.is_some() }
    }

    fn is_dead(&self) -> bool {
        self.harm >= 1.0
    }

    /// The factor on its `rate`. Nothing keeps it from being run backward.
    pub fn pace(&self, rate: f32) -> f32 {
        if rate < 0.0 { 1.0 } else { self.vigor * (1.0 - self.harm) }
    }

    /// Whether no body can do more to it.
    pub fn is_spent(&self) -> bool {
        self.fall.is_some() || self.is_dead()
    }

    /// A body needs it to lean this far. `crushes` if it lies under that body.
    pub fn push(&mut self, lean: Vec2, crushes: bool) {
        let (lean, is_down) = (lean.clamp_length_max(FLAT), self.flattened.length() > 0.8 * FLAT);
        if crushes {
            if !is_down {
                self.flattened = lean.normalize_or(Vec2::X) * FLAT;
            }
            self.flattened = self.flattened.normalize() * FLAT;
            if self.numbness == 0.0 {
                self.news |= 1;
                self.hurt(HARM_A_BLOW);
            }
            (self.lean, self.numbness, self.is_pinned) = (self.flattened, ONE_BLOW, true);
        } else if lean.length() > self.lean.length() {
            self.lean = lean;
        } else if lean.dot(self.lean) < 0.9 * self.lean.length_squared() {
            return;
        }
        (self.swing, self.is_held) = (Vec2::ZERO, true);
    }

    pub fn uproot(&mut self, fall: Fall) {
        (self.fall, self.news, self.flattened) = (Some(fall), self.news | 4, Vec2::ZERO);
        self.hurt(1.0);
    }

    fn hurt(&mut self, harm: f32) {
        let was_dead = self.is_dead();
        self.harm = (self.harm + harm).min(1.0);
        self.news |= u8::from(self.is_dead() && !was_dead) << 1;
    }

    /// Returns whether it has more to do.
    pub(super) fn advance(&mut self, stride: &Stride) -> bool {
        let seconds = stride.seconds;
        if seconds > 0.0 && self.is_changing() {
            self.numbness = (self.numbness - seconds).max(0.0);
            if std::mem::take(&mut self.is_pinned) {
                self.hurt(HARM_A_SECOND * seconds);
            } else if !self.is_dead() {
                self.harm = (self.harm - HEALING * seconds).max(0.0);
                self.flattened = self.flattened.move_towards(Vec2::ZERO, RISING * seconds);
            }
            self.wilt =
                if self.is_dead() { (self.wilt + seconds / WILTING_SECONDS).min(1.0) } else { 0.0 };
            if !std::mem::take(&mut self.is_held) {
                self.spring_back(stride);
            }
        }
        self.is_changing()
    }

    fn is_changing(&self) -> bool {
        let mends = if self.is_dead() {
            self.wilt < 1.0
        } else {
            self.harm > 0.0 || self.flattened != Vec2::ZERO
        };
        mends || self.lean != self.flattened || self.is_held || self.numbness > 0.0
    }

    /// The exact motion of a damped spring, so that the frame rate makes no difference.
    fn spring_back(&mut self, &Stride { cos, sin, .. }: &Stride) {
        let (offset, decay) = (self.lean - self.flattened, DAMPING * SPRING);
        self.lean = self.flattened + offset * cos + (self.swing + decay * offset) * sin;
        self.swing = self.swing * cos - (decay * self.swing + SPRING * SPRING * offset) * sin;
        if offset.length() + self.swing.length() / SPRING < 1e-3 {
            (self.lean, self.swing) = (self.flattened, Vec2::ZERO);
        }
    }

    pub(super) fn take_news(&mut self) -> impl Iterator<Item = &'static str> + use<> {
        let news = std::mem::take(&mut self.news);
        (0..NEWS.len()).filter(move |it| news >> it & 1 == 1).map(|it| NEWS[it])
    }

    pub(super) fn is_sound(&self) -> bool {
        let is_fall = |it: Fall| {
            it.upright.is_finite()
                && it.axis.is_normalized()
                && is_tame(vec3(it.angle, it.speed, 0.0))
        };
        [self.lean, self.swing, self.flattened].iter().all(|it| it.length() < 1e3)
            && [self.numbness, self.harm, self.wilt, self.vigor / 10.0]
                .iter()
                .all(|it| (0.0..=1.0).contains(it))
            && self.bed.is_none_or(|it| is_tame(it.at.extend(it.level)))
            && self.fall.is_none_or(is_fall)
    }
}
