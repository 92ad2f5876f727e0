//! Where something has been lately. Sound that arrives now left its source from one of those places.

use std::collections::VecDeque;

use bevy::math::DVec3;

/// Something that misses the place that its velocity foretold by more than this has jumped: a
/// distance in metres, and an acceleration in m/s² for what long frames add.
const JUMP: (f64, f64) = (0.5, 200.0);

/// A place, and two vectors that say how something is turned there.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Pose {
    pub position: DVec3,
    pub right: DVec3,
    pub forward: DVec3,
}

impl Pose {
    const ZERO: Self = Self { position: DVec3::ZERO, right: DVec3::ZERO, forward: DVec3::ZERO };

    /// For something that has no front.
    pub fn at(position: DVec3) -> Self {
        Self { position, ..Self::ZERO }
    }

    fn sum<const N: usize>(terms: [(&Self, f64); N]) -> Self {
        terms.into_iter().fold(Self::ZERO, |sum, (pose, weight)| Self {
            position: sum.position + pose.position * weight,
            right: sum.right + pose.right * weight,
            forward: sum.forward + pose.forward * weight,
        })
    }

    pub fn is_finite(&self) -> bool {
        (self.position + self.right + self.forward).is_finite()
    }
}

#[derive(Debug, Clone, Copy)]
struct Mark {
    time: f64,
    pose: Pose,
    rate: Pose,
}

#[derive(Debug, Clone)]
pub struct Trail {
    /// Never empty.
    marks: VecDeque<Mark>,
    /// Whether the latest mark broke with those before it.
    pub has_jumped: bool,
}

impl Trail {
    pub fn new(time: f64, pose: Pose) -> Self {
        Self { marks: [Mark { time, pose, rate: Pose::ZERO }].into(), has_jumped: false }
    }

    fn latest(&self) -> &Mark {
        &self.marks[self.marks.len() - 1]
    }

    pub fn time(&self) -> f64 {
        self.latest().time
    }

    pub fn pose(&self) -> &Pose {
        &self.latest().pose
    }

    /// A speed of `fastest` or more counts as a jump too.
    pub fn extend(&mut self, time: f64, pose: Pose, fastest: f64) {
        let (last, count) = (*self.latest(), self.marks.len());
        let seconds = time - last.time;
        if seconds <= 0.0 || !pose.is_finite() {
            return;
        }
        let chord = |from: &Mark, to: &Pose, seconds: f64| {
            Pose::sum([(&Pose::sum([(to, 1.0), (&from.pose, -1.0)]), 1.0 / seconds)])
        };
        let mut rate = chord(&last, &pose, seconds);
        let miss = (rate.position - last.rate.position).length() * seconds;
        self.has_jumped = rate.position.length() >= fastest
            || (count > 1 && miss > JUMP.0 + JUMP.1 * seconds * seconds / 2.0);
        if self.has_jumped {
            self.marks.clear();
            rate = Pose::ZERO;
        } else if count == 1 {
            self.marks[0].rate = rate;
        } else {
            // The slope of the parabola through the last three marks, which is exact for a fall.
            let before = self.marks[count - 2];
            let (earlier, weight) = (
                chord(&before, &last.pose, last.time - before.time),
                seconds / (time - before.time),
            );
            rate = Pose::sum([(&rate, 1.0 + weight), (&earlier, -weight)]);
        }
        self.marks.push_back(Mark { time, pose, rate });
    }

    pub fn forget_before(&mut self, time: f64) {
        while self.marks.len() > 3 && self.marks[1].time < time {
            self.marks.pop_front();
        }
    }

    /// Its pose and velocity. Beyond either end it is taken to move straight on.
    pub fn at(&self, time: f64) -> (Pose, DVec3) {
        let next = self.marks.partition_point(|it| it.time <= time);
        let from = &self.marks[next.saturating_sub(1)];
        let Some(to) = self.marks.get(next).filter(|_| next > 0) else {
            return (
                Pose::sum([(&from.pose, 1.0), (&from.rate, time - from.time)]),
                from.rate.position,
            );
        };
        let seconds = to.time - from.time;
        let (x, rise) =
            ((time - from.time) / seconds, Pose::sum([(&to.pose, 1.0), (&from.pose, -1.0)]));
        let pose = Pose::sum([
            (&from.pose, 1.0),
            (&rise, x * x * (3.0 - 2.0 * x)),
            (&from.rate, seconds * x * (1.0 - x) * (1.0 - x)),
            (&to.rate, seconds * x * x * (x - 1.0)),
        ]);
        (pose, from.rate.position.lerp(to.rate.position, x))
    }
}
