//! Replaces a blob that has outgrown the smallest eddy by four smaller ones (section 4).

use std::f32::consts::TAU;

use bevy::math::{Quat, Vec3, Vec4};

use super::{Gas, motion::Puff};
use crate::{random::Random, wind::Field};

/// The share of its parent's variance that a child has. The rest becomes the spread of the four.
const CHILD_VARIANCE: f32 = 0.7;
/// A blob of less optical depth is not seen by itself, so splitting it would show nothing. That
/// ends the splitting after a few generations.
const FAINTEST: f32 = 0.03;

const CORNERS: [Vec3; 4] = [
    Vec3::new(1.0, 1.0, 1.0),
    Vec3::new(1.0, -1.0, -1.0),
    Vec3::new(-1.0, 1.0, -1.0),
    Vec3::new(-1.0, -1.0, 1.0),
];

/// Gives a quick test that is true of every blob that is due.
pub fn may_be_due(gas: &Gas, field: &Field) -> impl Fn(&Puff) -> bool + use<> {
    let least_variance = field.finest_spacing().map_or(f32::INFINITY, |it| it * it);
    let scale = gas.extinction / (TAU * FAINTEST);
    move |puff| (puff.variance > least_variance) & (puff.mass * scale > puff.variance)
}

pub fn is_due(puff: &Puff, field: &Field) -> bool {
    field.spacing_at(puff.centre).is_some_and(|it| puff.variance > it * it)
}

/// At the corners of a tetrahedron they have the parent's mass, centre and covariance.
pub fn split(parent: &Puff, random: &mut Random) -> [Puff; 4] {
    let turn = Quat::from_vec4(random.in_ball().extend(random.signed()).normalize_or(Vec4::W));
    let reach = ((1.0 - CHILD_VARIANCE) * parent.variance).sqrt();
    CORNERS.map(|corner| Puff {
        centre: parent.centre + turn * corner * reach,
        variance: CHILD_VARIANCE * parent.variance,
        mass: parent.mass / 4.0,
        last_step: 0.0,
        ..*parent
    })
}
