//! How a string is drawn.

use bevy::math::DVec3;

use super::{
    contour::{Contour, Curve},
    function::Function,
    palette::Palette,
    surface::Surface,
    texture::Texture,
};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum LineStyle {
    /// Widths are in pixels of a window that the plant fills.
    Pixel,
    Polygon,
    Cylinder,
}

/// A `tropism:` or a `torque:` line.
#[derive(Debug, Clone, Copy)]
pub struct Tropism {
    pub is_torque: bool,
    pub direction: DVec3,
    /// In radians.
    pub angle: f64,
    pub elasticity: f64,
    pub elasticity_step: f64,
}

/// An index into [`View::contours`].
pub type ContourIndex = u16;
pub const CIRCLE: ContourIndex = 0;
pub const RIBBON: ContourIndex = 1;

#[derive(Debug, Clone)]
pub struct View {
    /// In degrees.
    pub angle: f64,
    pub width: f64,
    pub width_increment: f64,
    pub style: LineStyle,
    pub is_tapered: bool,
    pub sides: u16,
    pub twists: bool,
    pub scale: f64,
    pub scale_multiplier: f64,
    pub color: f32,
    pub back_color: Option<f32>,
    /// Of the front and the back.
    pub color_increments: [f32; 2],
    pub blends_colors: bool,
    pub has_concave_polygons: bool,
    pub old_tropism: DVec3,
    pub old_elasticity: f64,
    pub old_elasticity_increment: f64,
    pub tropisms: Vec<Tropism>,
    pub surfaces: Vec<(u8, Surface)>,
    /// With the numbers that `@#` knows them by.
    pub contours: Vec<(i64, Contour)>,
    pub functions: Vec<Function>,
    pub curves: Vec<Curve>,
    pub textures: Vec<Texture>,
    pub palette: Palette,
    pub stated_box: Option<[DVec3; 2]>,
    /// How readily the wind bends it.
    pub flexibility: f32,
    /// Its height when it is mature, if the view gives it.
    pub stature: Option<f32>,
    /// Whether far away it has fewer and larger surfaces.
    pub thins: bool,
}

impl Default for View {
    fn default() -> Self {
        Self {
            angle: 45.0,
            width: 1.0,
            width_increment: 0.0,
            style: LineStyle::Pixel,
            is_tapered: true,
            sides: 8,
            twists: false,
            scale: 1.0,
            scale_multiplier: 1.0,
            color: 128.0,
            back_color: None,
            color_increments: [1.0; 2],
            blends_colors: false,
            has_concave_polygons: false,
            old_tropism: DVec3::Y,
            old_elasticity: 0.0,
            old_elasticity_increment: 0.0,
            tropisms: Vec::new(),
            surfaces: Vec::new(),
            contours: vec![(0, Contour::circle()), (-1, Contour::ribbon())],
            functions: Vec::new(),
            curves: Vec::new(),
            textures: Vec::new(),
            palette: Palette::default(),
            stated_box: None,
            flexibility: 1.0,
            stature: None,
            thins: false,
        }
    }
}

impl View {
    pub fn contour(&self, index: ContourIndex) -> &Contour {
        &self.contours[usize::from(index)].1
    }

    /// Textures count from 1.
    pub fn texture(&self, number: u16) -> Option<&Texture> {
        self.textures.get(usize::from(number).checked_sub(1)?).filter(|it| it.picture.is_some())
    }
}
