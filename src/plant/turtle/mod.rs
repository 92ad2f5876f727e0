//! cpfg's turtle, which reads modules one at a time and draws.

mod commands;
mod cylinder;
mod drawing;
mod frame;
mod line;
mod shapes;

use bevy::math::{DVec3, Vec2, Vec3};

pub use self::drawing::{Drawing, Hold, Paint, Patch, Polygon, Ring, RingKind};
use self::{cylinder::Control, frame::Frame, shapes::Outline};
use super::{
    files::view::{CIRCLE, ContourIndex, View},
    limits,
    model::Model,
};
use crate::random::scramble;

/// What `[` saves.
#[derive(Debug, Clone, Copy)]
struct Pose {
    position: DVec3,
    frame: Frame,
    width: f64,
    scale: f64,
    paint: Paint,
    old_elasticity: f64,
    elasticities: [f32; limits::TROPISMS],
    sides: u16,
    contour: ContourIndex,
    /// `@Gt`: arriving and leaving.
    tangents: [f32; 2],
    /// `@Gr`: arriving and leaving.
    radius_tangents: [Vec2; 2],
    scales_radius_tangents: bool,
    /// The last point of the generalized cylinder that is being drawn.
    control: Option<u32>,
    /// The end of the last line, if the turtle is still there.
    line_end: Option<u32>,
    /// `@B` and `@W`.
    curvature: f64,
    pieces: u8,
    droop: f64,
    /// The length that it has gone since it left the main axis.
    branch_length: f32,
    swing: Vec2,
    anchor: Vec3,
}

/// How much of a command of several modules has been read.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Reading {
    Nothing,
    Surface,
    Query,
    At,
    AtAnd(u8),
}

pub struct Turtle<'a> {
    view: &'a View,
    /// Whether it has our own commands, which cpfg would pass over.
    is_extended: bool,
    pose: Pose,
    branches: Vec<Pose>,
    /// The factors of the sub-L-systems that it is in.
    system_scales: Vec<f64>,
    reading: Reading,
    /// The first ring of a line whose last width is still to come.
    tapering: Option<(u32, usize)>,
    controls: Vec<Control>,
    outlines: Vec<Outline>,
    /// Their weights together.
    open_marks: usize,
    /// `@PS`: by number, with the basis.
    nets: Vec<(i64, u8, [Option<DVec3>; 16])>,
    organ: (u32, u32),
    drawing: Drawing,
}

impl<'a> Turtle<'a> {
    pub fn new(Model { view, grammar, .. }: &'a Model) -> Self {
        let mut elasticities = [0.0; limits::TROPISMS];
        elasticities.iter_mut().zip(&view.tropisms).for_each(|(it, of)| *it = of.elasticity as f32);
        let pose = Pose {
            position: DVec3::ZERO,
            frame: Frame::START,
            width: view.width,
            scale: view.scale,
            paint: Paint { color: view.color, back: view.back_color, wilt: 0.0, texture: 0 },
            old_elasticity: view.old_elasticity,
            elasticities,
            sides: view.sides,
            contour: CIRCLE,
            tangents: [1.2; 2],
            radius_tangents: [Vec2::ZERO; 2],
            scales_radius_tangents: false,
            control: None,
            line_end: None,
            curvature: 0.0,
            pieces: 1,
            droop: 0.0,
            branch_length: 0.0,
            swing: Vec2::ZERO,
            anchor: Vec3::ZERO,
        };
        let (branches, system_scales, tapering, controls, outlines, nets, organ, drawing) =
            Default::default();
        let (is_extended, reading) =
            (grammar.is_extended() || view.palette.has_named(), Reading::Nothing);
        Self {
            view,
            is_extended,
            pose,
            branches,
            system_scales,
            reading,
            tapering,
            controls,
            outlines,
            open_marks: 0,
            nets,
            organ,
            drawing,
        }
    }

    pub fn is_swallowing(&self) -> bool {
        self.reading != Reading::Nothing
    }

    /// What follows is drawn for the module of the string that has this identity.
    pub fn begin_organ(&mut self, identity: u32) {
        self.organ = (identity, 0);
    }

    /// For `?P`, `?H`, `?L` and `?U`.
    pub fn answer(&self, query: u8) -> Option<DVec3> {
        let Pose { position, frame, .. } = &self.pose;
        [*position, frame.heading, frame.left, frame.up]
            .into_iter()
            .zip(b"PHLU")
            .find(|it| *it.1 == query)
            .map(|it| it.0)
    }

    /// The limit that it has passed, if any.
    #[inline]
    pub fn complaint(&self) -> Option<&'static str> {
        let Drawing { rings, patches, corners, .. } = &self.drawing;
        let parts = rings.len()
            + 2 * (patches.len() + self.controls.len())
            + (corners.len() + self.open_marks) / 4;
        if self.branches.len() + self.outlines.len() > limits::BRANCH_DEPTH {
            Some("too many branches or polygons are open at once")
        } else {
            (parts > limits::PARTS).then_some("the drawing has too many parts")
        }
    }

    pub fn finish(mut self) -> Result<Drawing, &'static str> {
        self.end_taper();
        let is_sound = self.pose.position.is_finite() && self.drawing.size() < 1e15;
        if is_sound { Ok(self.drawing) } else { Err("the drawing is too large to be measured") }
    }

    fn hold(&self) -> Hold {
        let lot =
            (scramble(self.organ.0.into(), self.organ.1.into()) >> 40) as f32 / (1 << 24) as f32;
        Hold { swing: self.pose.swing, anchor: self.pose.anchor, lot }
    }

    /// For a blade that starts here.
    fn new_hold(&mut self) -> Hold {
        self.organ.1 += 1;
        Hold { anchor: self.pose.position.as_vec3(), ..self.hold() }
    }

    fn jump(&mut self, position: DVec3) {
        (self.pose.position, self.pose.line_end) = (position, None);
        self.drawing.include(position);
    }
}
