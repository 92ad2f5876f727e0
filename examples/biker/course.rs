//! The land, and the loop that the bikes follow over it.

use bevy::prelude::*;
use bevy_loam::prelude::*;
use noise::{NoiseFn, Perlin};

const SIZE: f32 = 600.0;
/// Bytes. It holds the tracks of the whole loop.
const TRACK_MEMORY: usize = 96_000_000;
pub const LOOP_RADIUS: f32 = 30.0;

/// Metres from the mud flat to the dunes.
const MEADOW_WIDTH: f32 = 17.0;

/// In the order of the terrain's soils.
#[derive(Clone, Copy, PartialEq)]
pub enum Land {
    Dunes,
    Mud,
    Snow,
    Meadow,
}

#[derive(Resource, Clone, Copy)]
pub struct Course {
    pub seed: u32,
    noise: Perlin,
}

impl Course {
    pub fn new(seed: u32) -> Self {
        Self { seed, noise: Perlin::new(seed) }
    }

    /// The point of a lane, in metres outside the middle one, at an angle around the loop.
    pub fn lane_point(angle: f32, lane: f32) -> Vec2 {
        Vec2::from_angle(angle) * (LOOP_RADIUS + lane)
    }

    /// Smooth noise, from about −1 to 1.
    pub fn wave(&self, at: Vec2, wavelength: f32) -> f32 {
        self.noise.get((at / wavelength + 0.37 * wavelength).as_dvec2().to_array()) as f32
    }

    /// Metres into the mud flat and into the snow field. Negative outside them.
    fn regions(&self, at: Vec2) -> (f32, f32) {
        let ragged = at + 2.5 * Vec2::new(self.wave(at, 9.0), self.wave(at, 11.0));
        let mud = 24.0 - ragged.distance(Vec2::new(-17.0, 24.0));
        let snow =
            -ragged.dot(Vec2::new(0.9, 0.44)) - 8.0 + 0.12 * at.length() * self.wave(at, 70.0);
        (mud, snow)
    }

    pub fn land(&self, at: Vec2) -> Land {
        match self.regions(at) {
            (mud, _) if mud > 0.0 => Land::Mud,
            (_, snow) if snow > 0.0 => Land::Snow,
            (mud, _) if mud > -MEADOW_WIDTH => Land::Meadow,
            _ => Land::Dunes,
        }
    }

    fn height(&self, at: Vec2) -> f32 {
        let ramp = |from: f32, to: f32, value: f32| {
            SmoothStepCurve.sample_clamped((value - from) / (to - from))
        };
        let (mud, snow) = self.regions(at);
        let off_course = ramp(5.0, 45.0, (at.length() - LOOP_RADIUS).abs());
        let far = ramp(50.0, 260.0, at.length());

        // Dunes climb slowly to a crest, and drop steeply behind it.
        let phase = at.dot(Vec2::new(0.82, 0.57)) / 34.0
            + 0.55 * self.wave(at, 45.0)
            + 0.07 * self.wave(at, 13.0);
        let along = phase.rem_euclid(1.0);
        let profile = ramp(0.0, 0.85, along).min(ramp(1.0, 0.6, along));
        // Far crests are rounded off, since distant ground is drawn with large triangles.
        let profile = profile.lerp(
            0.45 - 0.45 * ops::cos(std::f32::consts::TAU * (along - 0.1)),
            ramp(60.0, 130.0, at.length()),
        );
        let dune = profile * (0.9 + off_course * (4.2 + 2.5 * self.wave(at, 60.0)));
        let dunes = dune + far * (9.0 + 8.0 * self.wave(at, 120.0));

        let ridge = |wavelength: f32| 1.0 - self.wave(at, wavelength).hypot(0.09);
        let peaks = ridge(170.0).powi(2)
            * (34.0 + 14.0 * ridge(61.0) + 5.0 * ridge(27.0) + 0.8 * ridge(13.0));
        let drifts = 0.5 + self.wave(at, 16.0) * (0.4 + 1.2 * off_course) + far * peaks;

        let land =
            dunes.lerp(drifts, ramp(-6.0, 10.0 + 60.0 * far, snow)) + 0.05 * self.wave(at, 4.0);
        (0.15 + land) * ramp(2.0, -14.0, mud)
    }
}

pub fn spawn(mut commands: Commands, course: Res<Course>) {
    let (mut sand, mut mud, mut snow) = (Soil::sand(), Soil::mud(), Soil::snow());
    // Sand that is a little damp holds the print of a tread, and clings to it.
    sand.strength.frictional_modulus *= 2.5;
    sand.imprint.outside_slope = 0.62;
    (sand.spray.adhesion, sand.spray.particle_volume, sand.spray.decay_time) =
        (0.0008, 3.2e-6, 0.0035);
    sand.spray.drag = 4.5;
    // Clay after rain.
    mud.strength.frictional_modulus *= 0.4;
    (snow.depth, snow.spray.adhesion, snow.spray.particle_volume) = (0.07, 0.001, 3.8e-6);
    (snow.spray.drag, mud.spray.drag, mud.spray.particle_volume) = (5.0, 4.0, 3.6e-6);

    let mut turf = Soil::sandy_loam();
    (turf.depth, turf.slip.moisture, turf.look.lumps) = (0.3, 0.2, 0.3);
    (turf.spray.adhesion, turf.spray.decay_time, turf.spray.drag) = (0.0002, 0.004, 5.0);
    turf.air.dust = 0.0;
    turf.look.color = Srgba::rgb(0.36, 0.42, 0.2);
    turf.look.disturbed_color = Srgba::rgb(0.33, 0.24, 0.16);
    let clay = ProceduralMaterial::from(TexturePreset::Mud)
        .with_color("clay", Srgba::rgb(0.56, 0.44, 0.32));
    let programs =
        [TexturePreset::Sand.into(), clay, TexturePreset::Snow.into(), TexturePreset::Grass.into()];

    let course = *course;
    commands.spawn((
        Name::new("the course"),
        Terrain::from_fn(Vec2::splat(SIZE), move |at| course.height(at))
            .with_seed(course.seed.into())
            .with_memory_budget(TRACK_MEMORY),
        SoilMap::from_fn([sand, mud, snow, turf], move |at| course.land(at) as usize)
            .with_blend_width(3.0),
        SoilPrograms(programs.map(Some).into()),
    ));
}
