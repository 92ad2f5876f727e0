//! The turtle's heading, left and up, and all that turns them.

use bevy::math::{DQuat, DVec3};

use crate::plant::files::view::Tropism;

#[derive(Debug, Clone, Copy)]
pub struct Frame {
    pub heading: DVec3,
    pub left: DVec3,
    pub up: DVec3,
    /// The heading and the up that untwisting starts from.
    saved: [DVec3; 2],
}

fn turn(a: &mut DVec3, b: &mut DVec3, radians: f64) {
    let (sin, cos) = libm::sincos(radians);
    (*a, *b) = (*a * cos + *b * sin, *b * cos - *a * sin);
}

/// `vector`, after the shortest rotation that takes the unit vector `from` to `to`.
pub fn carry(vector: DVec3, from: DVec3, to: DVec3) -> DVec3 {
    let (sum, nearness) = (from + to, 1.0 + from.dot(to));
    if nearness < 1e-9 {
        return vector;
    }
    vector - sum * (vector.dot(sum) / nearness) + to * (2.0 * vector.dot(from))
}

impl Frame {
    pub const START: Self = Self {
        heading: DVec3::Y,
        left: DVec3::NEG_X,
        up: DVec3::NEG_Z,
        saved: [DVec3::Y, DVec3::NEG_Z],
    };

    pub fn yaw(&mut self, radians: f64) {
        turn(&mut self.heading, &mut self.left, radians);
    }

    pub fn pitch(&mut self, radians: f64) {
        turn(&mut self.heading, &mut self.up, radians);
    }

    pub fn roll(&mut self, radians: f64) {
        turn(&mut self.left, &mut self.up, radians);
    }

    pub fn turn_around(&mut self) {
        (self.heading, self.left) = (-self.heading, -self.left);
    }

    /// `@v`.
    pub fn level(&mut self) {
        let left = DVec3::Y.cross(self.heading);
        if left.length_squared() > 1e-12 {
            self.left = left.normalize();
            self.up = self.left.cross(self.heading);
        }
    }

    /// `@R`.
    pub fn aim(&mut self, heading: DVec3, up: Option<DVec3>) {
        let Some(heading) = heading.try_normalize() else { return };
        self.heading = heading;
        match up.and_then(DVec3::try_normalize) {
            Some(up) => self.set_up(up),
            None => self.untwist(),
        }
    }

    fn set_up(&mut self, up: DVec3) {
        let square = up.reject_from_normalized(self.heading).try_normalize();
        self.up = square.unwrap_or_else(|| self.heading.any_orthonormal_vector());
        self.left = self.heading.cross(self.up);
    }

    pub fn save(&mut self) {
        self.saved = [self.heading, self.up];
    }

    pub fn untwist(&mut self) {
        let [heading, up] = self.saved;
        let is_parallel = heading.cross(self.heading).length_squared() < 1e-14;
        self.set_up(if is_parallel { self.up } else { carry(up, heading, self.heading) });
    }

    /// The view's `tropism direction:`, which acts after a move.
    pub fn obey_old_tropism(&mut self, pull: DVec3) {
        self.pitch(libm::asin(pull.dot(self.up).clamp(-1.0, 1.0)));
        self.yaw(libm::asin(pull.dot(self.left).clamp(-1.0, 1.0)));
    }

    /// The view's `tropism:` and `torque:` lines, which act before a move.
    pub fn obey_tropisms(&mut self, tropisms: &[Tropism], elasticities: &[f32]) {
        let (mut pull, mut torque) = (DVec3::ZERO, DVec3::ZERO);
        for (&Tropism { is_torque, direction, angle, .. }, &elasticity) in
            tropisms.iter().zip(elasticities)
        {
            if is_torque {
                torque += f64::from(elasticity) * direction;
            } else if elasticity != 0.0 {
                let across = self.heading.cross(direction);
                let across =
                    if across.length_squared() < 1e-12 { self.left } else { across.normalize() };
                let (sin, cos) = libm::sincos(angle);
                pull += f64::from(elasticity) * (cos * direction + sin * direction.cross(across));
            }
        }
        let axis = self.heading.cross(pull);
        if axis.length() >= 1e-6 {
            let (sin, cos) = libm::sincos(axis.length().min(1.0));
            self.heading =
                (self.heading * cos + axis.normalize().cross(self.heading) * sin).normalize();
            self.untwist();
        }
        let twist = self.up.cross(torque.reject_from_normalized(self.heading)).dot(self.heading);
        if twist.abs() >= 1e-6 {
            self.roll(twist);
            self.save();
        }
    }

    /// Follows a stem of `length` whose angle θ from the vertical obeys `dθ/ds = −curvature sin θ`,
    /// and returns where that ends. The solution is exact, so a stem that divides does not move.
    pub fn follow_bend(&mut self, length: f64, curvature: f64) -> DVec3 {
        let (target, turning) =
            (DVec3::Y * (curvature * length).signum(), (curvature * length).abs());
        let across = self.heading.reject_from_normalized(target);
        if turning < 1e-9 || across.length_squared() < 1e-14 {
            return self.heading * length;
        }
        let before = libm::atan2(across.length(), self.heading.dot(target));
        let tangents = [1.0, libm::exp(-turning)].map(|it| it * libm::tan(before / 2.0));
        let (after, across) = (2.0 * libm::atan(tangents[1]), across.normalize());
        let rise = turning + libm::log((1.0 + tangents[1].powi(2)) / (1.0 + tangents[0].powi(2)));
        let (sin, cos) = libm::sincos((before - after) / 2.0);
        let rotation = DQuat::from_vec4((across.cross(target) * sin).extend(cos));
        [self.heading, self.left, self.up] =
            [self.heading, self.left, self.up].map(|it| rotation * it);
        (target * rise + across * (before - after)) * (length / turning)
    }
}
