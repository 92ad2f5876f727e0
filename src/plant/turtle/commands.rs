//! What each module tells the turtle to do.

use bevy::math::{DVec3, Vec2};

use super::{Reading, Turtle};
use crate::plant::{
    files::{self, palette::FIRST_NAMED, view::CIRCLE},
    limits,
};

const THINNEST: f64 = 1e-7;
/// A module with a parameter that is larger, or is not a number, does nothing.
const LARGEST: f64 = 1e30;

/// `;` and `,`.
fn next_color(color: f32, set: Option<f64>, increment: f32, is_forward: bool) -> f32 {
    let index = set.map_or(color + if is_forward { increment } else { -increment }, |it| it as f32);
    match index.trunc() {
        _ if set.is_some() && index >= FIRST_NAMED as f32 => index,
        whole if is_forward && whole > 255.0 => whole - 256.0,
        whole if !is_forward && whole < 0.0 => whole + 256.0,
        whole => whole,
    }
}

fn vector(parameters: &[f64]) -> Option<DVec3> {
    parameters.first_chunk().map(|it| DVec3::from(*it))
}

impl Turtle<'_> {
    #[inline]
    pub fn obey(&mut self, character: u8, parameters: &[f64]) {
        let reading = std::mem::replace(&mut self.reading, Reading::Nothing);
        if !parameters.iter().all(|it| it.abs() < LARGEST) {
            return;
        }
        match reading {
            Reading::Nothing => self.plain(character, parameters),
            Reading::Surface => self.draw_surface(character, parameters),
            Reading::Query => {}
            Reading::At if parameters.is_empty() && b"PTGDbm".contains(&character) => {
                self.reading = Reading::AtAnd(character);
            }
            Reading::At => self.special(character, parameters),
            Reading::AtAnd(first) => self.special_pair([first, character], parameters),
        }
    }

    #[inline]
    fn plain(&mut self, character: u8, parameters: &[f64]) {
        let (view, first) = (self.view, parameters.first().copied());
        if let b'F' | b'G' | b'f' | b'g' | b'[' | b']' | b'{' | b'}' | b'~' | b'@' = character {
            self.end_taper();
        }
        let (pose, angle) = (&mut self.pose, first.unwrap_or(view.angle).to_radians());
        match character {
            b'+' => pose.frame.yaw(angle),
            b'-' => pose.frame.yaw(-angle),
            b'&' => pose.frame.pitch(angle),
            b'^' => pose.frame.pitch(-angle),
            b'/' => pose.frame.roll(angle),
            b'\\' => pose.frame.roll(-angle),
            b'|' => pose.frame.turn_around(),
            b'F' | b'G' | b'f' | b'g' => {
                self.advance(first.unwrap_or(1.0), character.is_ascii_uppercase());
                if let b'F' | b'f' = character {
                    self.mark();
                }
            }
            b'[' => {
                self.branches.push(*pose);
                pose.line_end = None;
            }
            b']' => self.pose = self.branches.pop().unwrap_or(self.pose),
            b'#' | b'!' => {
                let change =
                    if character == b'#' { view.width_increment } else { -view.width_increment };
                pose.width = first
                    .map_or(pose.width + change * pose.scale, |it| it * pose.scale)
                    .max(THINNEST);
            }
            b';' | b',' => {
                pose.paint.color = next_color(
                    pose.paint.color,
                    first,
                    view.color_increments[0],
                    character == b';',
                );
            }
            b'_' => {
                pose.old_elasticity =
                    first.unwrap_or(pose.old_elasticity + view.old_elasticity_increment)
            }
            b'{' => self.open_outline(first.unwrap_or(0.0) as u8),
            b'}' => self.close_outline(),
            b'.' => self.mark(),
            b'~' => self.reading = Reading::Surface,
            b'@' => self.reading = Reading::At,
            b'?' if first.is_none() => self.reading = Reading::Query,
            b'?' => {
                let factor = parameters.get(1).copied().filter(|it| *it != 0.0).unwrap_or(1.0);
                self.system_scales.push(factor);
                (pose.scale, pose.width) = (pose.scale * factor, pose.width * factor);
            }
            b'$' => {
                let factor = self.system_scales.pop().unwrap_or(1.0);
                (pose.scale, pose.width) = (pose.scale / factor, pose.width / factor);
            }
            _ => {}
        }
    }

    /// `@` and one character.
    fn special(&mut self, character: u8, parameters: &[f64]) {
        let (view, pose, first) = (self.view, &mut self.pose, parameters.first().copied());
        match character {
            b'v' => pose.frame.level(),
            b'R' => vector(parameters)
                .into_iter()
                .for_each(|it| pose.frame.aim(it, vector(&parameters[3..]))),
            b'M' => vector(parameters).into_iter().for_each(|it| self.jump(it)),
            b';' | b',' => {
                let back = pose.paint.back.unwrap_or(pose.paint.color);
                pose.paint.back =
                    Some(next_color(back, first, view.color_increments[1], character == b';'));
            }
            b'D' => pose.scale = first.unwrap_or(1.0),
            b'O' => self.draw_sphere(first),
            b'c' | b'o' => self.draw_disc(first, character == b'o', false),
            b'!' => pose.sides = first.map_or(view.sides, files::sides),
            b'#' => {
                let found =
                    view.contours.iter().rposition(|it| Some(it.0) == first.map(|it| it as i64));
                (pose.contour, pose.anchor) =
                    (found.map_or(CIRCLE, |it| it as u16), pose.position.as_vec3());
                self.organ.1 += 1;
            }
            b'B' if self.is_extended => {
                pose.curvature = first.unwrap_or(0.0) / pose.scale;
                pose.pieces = parameters.get(1).map_or(pose.pieces, |it| (*it as u8).clamp(1, 64));
            }
            b'W' if self.is_extended => {
                let wilt = first.unwrap_or(0.0).clamp(0.0, 1.0);
                (pose.paint.wilt, pose.droop) =
                    (wilt as f32, wilt * parameters.get(1).unwrap_or(&0.0) / pose.scale);
            }
            _ => {}
        }
    }

    /// `@` and two characters.
    fn special_pair(&mut self, characters: [u8; 2], parameters: &[f64]) {
        let (view, pose, first) = (self.view, &mut self.pose, parameters.first().copied());
        let strips = first.map_or(4, |it| (it as usize).clamp(1, limits::STRIPS));
        match (&characters, parameters) {
            (b"Di", _) => pose.scale *= first.unwrap_or(view.scale_multiplier),
            (b"Dd", _) => {
                pose.scale /=
                    first.or(Some(view.scale_multiplier)).filter(|it| *it != 0.0).unwrap_or(1.0)
            }
            (b"bc", _) => self.draw_disc(first, false, true),
            (b"bo", _) => self.draw_disc(first, true, true),
            (b"PS", [id, basis @ ..]) => {
                self.clear_net(*id as i64, basis.first().map_or(1, |it| *it as u8))
            }
            (b"PC", [id, row, column, ..]) => {
                self.set_net_point(*id as i64, *row as usize, *column as usize)
            }
            (b"PD", [id, divisions @ ..]) => self.draw_net(*id as i64, divisions),
            (b"Gs", _) => {
                pose.control = None;
                self.add_control(strips);
            }
            (b"Gc", _) => self.add_control(strips),
            (b"Ge", _) => {
                self.add_control(strips);
                self.pose.control = None;
            }
            (b"Gt", _) => {
                pose.tangents =
                    [first, parameters.get(1).copied().or(first)].map(|it| it.unwrap_or(1.2) as f32)
            }
            (b"Gr", [] | [_]) => pose.scales_radius_tangents = first.is_some_and(|it| it != 0.0),
            (b"Gr", [angle, length, rest @ ..]) => {
                let leaving = rest.first_chunk().copied().unwrap_or([*angle, *length]);
                let tangent = |[angle, length]: [f64; 2]| {
                    Vec2::from_angle(angle.to_radians() as f32) * length as f32
                };
                pose.radius_tangents = [[*angle, *length], leaving].map(tangent);
            }
            (b"Tx", _) => {
                pose.paint.texture =
                    first.map(|it| it as u16).filter(|it| view.texture(*it).is_some()).unwrap_or(0)
            }
            (b"Tf", _) => pose.frame.save(),
            (b"Tp", _) => pose.frame.untwist(),
            (b"Ts" | b"Ti" | b"Td", [number, value @ ..]) => {
                let index = (*number as usize).wrapping_sub(1);
                let Some(tropism) = view.tropisms.get(index) else { return };
                let (elasticity, value) = (&mut pose.elasticities[index], value.first().copied());
                match characters[1] {
                    b's' => *elasticity = value.map_or(*elasticity, |it| it as f32),
                    b'i' => *elasticity += value.unwrap_or(tropism.elasticity_step) as f32,
                    _ => *elasticity -= value.unwrap_or(tropism.elasticity_step) as f32,
                }
            }
            _ => {}
        }
    }
}
