//! The natural modes of simple bodies (section 3.1).
//!
//! The paper works out only the string. The others are the classical results: Euler and Bernoulli
//! for the bar, Warburton 1954 for the plate, Donnell for the tube, and Lamb 1882 for the spheres.

use std::f32::consts::{PI, TAU};

use bevy::math::{FloatPow, Vec3, ops};

use super::{
    outline::{SoundForm, SoundOutline},
    profile::{
        Profile::{self, *},
        beam_root,
    },
};
use crate::sound::SoundMaterial;

/// The band in which modes are kept, in hertz.
pub const LOWEST: f32 = 30.0;
pub const HIGHEST: f32 = 17_000.0;
/// The share of a blow on its edge that still bends a sheet.
const GLANCING: f32 = 0.25;
const ACROSS_SHEET: Vec3 = Vec3::new(GLANCING, GLANCING, 1.0);

#[derive(Debug, Clone, Copy)]
pub struct Mode {
    /// In hertz.
    pub frequency: f32,
    /// Of the waves on the surface, in radians a metre.
    pub wavenumber: f32,
    /// The number of modes that it stands for. A large body has too many to list.
    pub count: f32,
    /// Along the longest, middle and shortest sides, or as [`Layout`] says.
    pub shape: [Profile; 3],
    /// How well a push along each of those sides excites it.
    pub coupling: Vec3,
}

/// What the three coordinates of a mode's shape are.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Layout {
    /// The longest, middle and shortest sides.
    Sides,
    /// Along the axis, and outwards from it.
    Round,
}

/// Every audible mode, in no order. `form` is resolved.
pub fn modes(
    material: &SoundMaterial,
    form: SoundForm,
    outline: SoundOutline,
) -> (Vec<Mode>, Layout) {
    let mut list = List { material, modes: Vec::new(), layout: Layout::Sides };
    let size = outline.sorted_size();
    match (form, outline) {
        (SoundForm::String { stress }, _) => list.string(size.x, stress),
        (SoundForm::Bar, _) => list.bar(size, !matches!(outline, SoundOutline::Cuboid(_))),
        (SoundForm::Plate, SoundOutline::Cylinder { radius, length }) if length < 2.0 * radius => {
            list.disc(radius, length);
        }
        (SoundForm::Plate, _) => list.plate(size),
        (SoundForm::Shell { wall }, _) => {
            let wall = wall.min(size.z / 2.0);
            match outline {
                SoundOutline::Cuboid(_) => list.crate_walls(size, wall),
                SoundOutline::Cylinder { radius, length } => {
                    list.tube(radius - wall / 2.0, length, wall)
                }
                SoundOutline::Ball(radius) => list.globe(radius - wall / 2.0, wall),
            }
        }
        (_, SoundOutline::Ball(radius)) => list.ball(radius),
        _ => list.block(size),
    }
    (list.modes, list.layout)
}

/// Orders from `first` up, each with the number that it stands for: every one up to `dense`, and
/// then ever fewer.
fn orders(first: u32, dense: u32) -> impl Iterator<Item = (u32, f32)> {
    let stride = move |order: u32| if order < dense { 1 } else { 1 + order / 4 };
    std::iter::successors(Some(first), move |&order| Some(order + stride(order)))
        .take_while(|&order| order < 1 << 20)
        .map(move |order| (order, stride(order) as f32))
}

struct List<'a> {
    material: &'a SoundMaterial,
    modes: Vec<Mode>,
    layout: Layout,
}

impl List<'_> {
    /// Adds `mode(order)` for rising orders, until it is too high. Returns whether any was not.
    fn series(&mut self, first: u32, dense: u32, mut mode: impl FnMut(u32) -> Mode) -> bool {
        let mut any = false;
        for (order, count) in orders(first, dense) {
            let mode = mode(order);
            if mode.frequency > HIGHEST {
                break;
            }
            any = true;
            if mode.frequency >= LOWEST && mode.count > 0.0 {
                self.modes.push(Mode { count: mode.count * count, ..mode });
            }
        }
        any
    }

    /// The same over two orders, from zero.
    fn table(&mut self, mut mode: impl FnMut(u32, u32) -> Mode) -> bool {
        let mut any = false;
        for (outer, count) in orders(0, 10) {
            let row = |inner| {
                let mode = mode(outer, inner);
                Mode { count: mode.count * count, ..mode }
            };
            if !self.series(0, 10, row) {
                break;
            }
            any = true;
        }
        any
    }

    fn string(&mut self, length: f32, stress: f32) {
        let fundamental = (stress / self.material.density).sqrt() / (2.0 * length);
        self.series(1, 32, |harmonic| {
            let frequency = fundamental * harmonic as f32;
            mode(TAU * frequency, 0.0, [Pluck(harmonic), Flat, Flat], Vec3::ONE)
        });
    }

    fn bar(&mut self, size: Vec3, is_round: bool) {
        let (material, length) = (self.material, size.x);
        for (depth, coupling) in [(size.z, Vec3::Z), (size.y, Vec3::Y)] {
            let gyration = if is_round { depth / 4.0 } else { depth / 12.0_f32.sqrt() };
            self.series(2, 32, |nodes| {
                let wavenumber = beam_root(nodes) / length;
                let thin = wavenumber.squared() * gyration * material.rod_speed();
                let rate = bending(thin, wavenumber, material);
                mode(rate, wavenumber, [Beam(nodes), Flat, Flat], coupling)
            });
        }
        let mut waves = |speed: f32, across: Profile, coupling: Vec3| {
            self.series(1, 10, |halves| {
                let wavenumber = PI * halves as f32 / length;
                mode(wavenumber * speed, wavenumber, [Wave(halves), across, Flat], coupling)
            })
        };
        waves(material.rod_speed(), Flat, Vec3::X);
        // A round bar twists without moving the air.
        if !is_round {
            let section = 0.92 * 2.0 * size.y * size.z / (size.y.squared() + size.z.squared());
            waves(material.shear_speed() * section, Beam(1), Vec3::Z);
        }
    }

    fn plate(&mut self, size: Vec3) {
        let material = self.material;
        let terms = |nodes: u32| match nodes {
            0 => (0.0, 0.0, 0.0),
            1 => (0.0, 0.0, 12.0 / (PI * PI)),
            2 => (1.506, 1.248, 5.017),
            _ => {
                let g = nodes as f32 - 0.5;
                (g, g * g - 2.0 * g / PI, g * g + 6.0 * g / PI)
            }
        };
        self.table(|along, across| {
            let ((g_x, h_x, j_x), (g_y, h_y, j_y)) = (terms(along), terms(across));
            let (x, y, poisson) = (PI / size.x, PI / size.y, material.poisson_ratio);
            let twist = poisson * h_x * h_y + (1.0 - poisson) * j_x * j_y;
            let fourth = (g_x * x).powi(4) + (g_y * y).powi(4) + 2.0 * (x * y).squared() * twist;
            let shape = [Beam(along), Beam(across), Flat];
            sheet(fourth.sqrt().sqrt(), size.z, material, shape, ACROSS_SHEET)
        });
    }

    fn disc(&mut self, radius: f32, thickness: f32) {
        let material = self.material;
        self.layout = Layout::Round;
        self.table(|diameters, circles| {
            let (n, s) = (diameters as f32, circles as f32);
            // A fit to Kirchhoff's roots for a free edge.
            let root = match (diameters, circles) {
                (0 | 1, 0) => 0.0,
                (_, 0) => 1.15 * n + 0.04,
                _ => PI * s - 0.1 + n * (1.15 + 0.45 * s / (s + 0.5 + 0.15 * n)),
            };
            let shape = [Flat, Radial { diameters, circles }, Flat];
            sheet(root / radius, thickness, material, shape, ACROSS_SHEET)
        });
    }

    /// Each pair of walls is a plate, hinged to its neighbours.
    fn crate_walls(&mut self, size: Vec3, wall: f32) {
        let material = self.material;
        for facing in 0..3 {
            let (along, across) = ((facing + 1) % 3, (facing + 2) % 3);
            self.table(|m, n| {
                let (mut shape, mut coupling) = ([Flat; 3], Vec3::splat(GLANCING));
                (shape[along], shape[across], coupling[facing]) = (Wave(m), Wave(n), 1.0);
                let halves =
                    ops::hypot((m + 1) as f32 / size[along], (n + 1) as f32 / size[across]);
                Mode { count: 2.0, ..sheet(PI * halves, wall, material, shape, coupling) }
            });
        }
    }

    fn tube(&mut self, radius: f32, length: f32, wall: f32) {
        let material = self.material;
        let thinness = (wall / radius).squared() / 12.0;
        self.layout = Layout::Round;
        self.table(|waves, nodes| {
            let n = (waves + 2) as f32;
            let axial = if nodes < 2 { 0.0 } else { beam_root(nodes) * radius / length };
            let tilt = if nodes == 1 { 18.0 * (n * radius / length).squared() } else { 0.0 };
            let both = n * n + axial * axial;
            let stretch =
                (1.0 - material.poisson_ratio.squared()) * (axial * axial / both).squared();
            let stiffness = stretch + thinness * ((both - 1.0).squared() + tilt);
            let thin = material.sheet_speed() / radius * (stiffness / (1.0 + 1.0 / (n * n))).sqrt();
            let wavenumber = both.sqrt() / radius;
            let shape = [Beam(nodes), Flat, Flat];
            Mode {
                count: 2.0,
                ..mode(bending(thin, wavenumber, material), wavenumber, shape, Vec3::ONE)
            }
        });
        // A long pipe bends as a whole too.
        if length > 4.0 * radius {
            self.series(2, 10, |nodes| {
                let wavenumber = beam_root(nodes) / length;
                let thin = wavenumber.squared() * radius / 2.0_f32.sqrt() * material.rod_speed();
                let rate = bending(thin, wavenumber, material);
                mode(rate, wavenumber, [Beam(nodes), Flat, Flat], Vec3::ONE)
            });
        }
    }

    fn globe(&mut self, radius: f32, wall: f32) {
        let (material, poisson) = (self.material, self.material.poisson_ratio);
        self.series(2, 24, |degree| {
            let waves = degree as f32 * (degree as f32 + 1.0);
            let sum = 1.0 + 3.0 * poisson + waves;
            let product = (1.0 - poisson * poisson) * (waves - 2.0);
            let stretch = 2.0 * product / (sum + (sum * sum - 4.0 * product).sqrt());
            let bend = (wall / radius * (waves - 2.0)).squared() / 12.0;
            let thin = material.sheet_speed() / radius * (stretch + bend).sqrt();
            spherical(bending(thin, waves.sqrt() / radius, material), degree, radius)
        });
    }

    fn ball(&mut self, radius: f32) {
        let rate = self.material.shear_speed() / radius;
        // Fits to Lamb's roots: the waves that run round the surface, and their overtones.
        self.series(2, 10, |degree| {
            let l = degree as f32;
            spherical(rate * (0.92 * l + 1.89 - 2.2 / l), degree, radius)
        });
        self.table(|degree, overtone| {
            let root = 3.38 + 1.53 * degree as f32 + 3.1 * overtone as f32;
            spherical(rate * root, degree + 1, radius)
        });
    }

    /// A free block has no closed form. These are a bar's modes, and the standing shear waves that
    /// Lamé showed to be exact where the sides are in proportion.
    fn block(&mut self, size: Vec3) {
        self.bar(size, false);
        let speed = self.material.shear_speed();
        for (deep, count) in orders(0, 6) {
            let any = self.table(|along, across| {
                let halves = [along, across, deep];
                // A wave along one side alone is the bar's.
                let count =
                    if halves.iter().filter(|it| **it > 0).count() > 1 { count } else { 0.0 };
                let wavenumber =
                    PI * (Vec3::from_array(halves.map(|it| it as f32)) / size).length();
                Mode {
                    count,
                    ..mode(wavenumber * speed, wavenumber, halves.map(Wave), Vec3::splat(0.6))
                }
            });
            if !any {
                break;
            }
        }
    }
}

/// `rate` is in radians a second.
fn mode(rate: f32, wavenumber: f32, shape: [Profile; 3], coupling: Vec3) -> Mode {
    Mode { frequency: rate / TAU, wavenumber, count: 1.0, shape, coupling }
}

/// A sphere sounds the same wherever it is struck.
fn spherical(rate: f32, degree: u32, radius: f32) -> Mode {
    let wavenumber = degree as f32 / radius;
    Mode { count: (2 * degree + 1) as f32, ..mode(rate, wavenumber, [Flat; 3], Vec3::ONE) }
}

fn sheet(
    wavenumber: f32,
    thickness: f32,
    material: &SoundMaterial,
    shape: [Profile; 3],
    coupling: Vec3,
) -> Mode {
    let thin = wavenumber.squared() * thickness / 12.0_f32.sqrt() * material.sheet_speed();
    mode(bending(thin, wavenumber, material), wavenumber, shape, coupling)
}

/// The theory of thin bodies would let short bending waves outrun shear, which none can.
fn bending(thin_rate: f32, wavenumber: f32, material: &SoundMaterial) -> f32 {
    let limit = wavenumber * material.shear_speed();
    if thin_rate == 0.0 {
        0.0
    } else {
        limit / ops::hypot(1.0, (limit / thin_rate).squared()).sqrt()
    }
}
