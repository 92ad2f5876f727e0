//! Reads a view: `.v`.

use bevy::math::DVec3;

use super::{
    contour::{self, Contour},
    eat_label, expect_label,
    function::Function,
    read_count,
    surface::{self, Surface},
    texture::Texture,
    view::{LineStyle, Tropism, View},
};
use crate::plant::{
    language::{
        cursor::{Cursor, Text},
        preprocess::{Macros, Preprocessor},
        source::{Outcome, Reader},
    },
    limits,
};

/// Keys for cpfg's own window and lights. A game has its own.
const NOT_FOR_THE_PLANT: &[&str] = &[
    "antialiasing",
    "back distance",
    "backface culling",
    "cue range",
    "diffuse reflection",
    "font",
    "front distance",
    "interpretation step",
    "light",
    "light direction",
    "line",
    "projection",
    "scale factor",
    "shadow map",
    "stationary lights",
    "surface ambient",
    "surface diffuse",
    "twist",
    "view reference point",
    "viewing angle",
    "viewpoint",
    "winfont",
    "wireframe line width",
    "z buffer",
    "rayshade objects",
    "rayshade scale",
];

/// The view, with the macros that it gives the model, and whether a `%` hides what it will cut.
#[derive(Default)]
pub struct ViewFile {
    pub view: View,
    pub macros: Macros,
    pub hides_cuts: bool,
}

pub fn read_view(reader: &mut Reader, path: Option<&str>) -> Outcome<ViewFile> {
    let mut file = ViewFile::default();
    let Some(path) = path else { return Ok(file) };
    let text = Preprocessor::run(reader, Macros::default(), path)?.output;
    let mut lines = text.cursor();
    while let Some(mut line) = lines.line() {
        let place = line.place();
        let Some(colon) = line.rest().iter().position(|it| *it == b':') else {
            if !line.is_at_line_end() {
                reader.warn(place, "this line is not `key: value`, and is ignored");
            }
            continue;
        };
        let key = String::from_utf8_lossy(&line.rest()[..colon]);
        let key = key.split_whitespace().collect::<Vec<_>>().join(" ");
        line.at += colon + 1;
        if let "tsurface" | "background" = &*key {
            return place.refuse(format!("`{key}` is not supported"));
        }
        let is_known =
            file.setting(&key, &mut line, reader)? || file.named_file(&key, &mut line, reader)?;
        if !is_known && !NOT_FOR_THE_PLANT.contains(&&*key) {
            reader.warn(place, format!("`{key}` is not a key of a view, and is ignored"));
        }
    }
    Ok(file)
}

fn vector(line: &mut Cursor) -> Outcome<DVec3> {
    Ok(DVec3::new(line.number()?, line.number()?, line.number()?))
}

fn switch(line: &mut Cursor) -> Outcome<bool> {
    match line.clone().word().to_ascii_lowercase().as_str() {
        "on" | "1" => Ok(true),
        "off" | "0" => Ok(false),
        _ => line.expected("`on` or `off`"),
    }
}

pub fn sides(count: f64) -> u16 {
    (count as u16).clamp(1, limits::SIDES)
}

impl ViewFile {
    /// Returns whether it knows the key.
    fn setting(&mut self, key: &str, line: &mut Cursor, reader: &mut Reader) -> Outcome<bool> {
        let (view, place) = (&mut self.view, line.place());
        match key {
            "angle increment" => view.angle = line.number()?,
            "angle factor" => {
                view.angle = Some(360.0 / line.number()?).filter(|it| it.is_finite()).unwrap_or(0.0)
            }
            "initial line width" => {
                view.width = line.number()?;
                view.style = match line.peek() {
                    Some(b'p') => LineStyle::Pixel,
                    Some(b's') => LineStyle::Cylinder,
                    _ => LineStyle::Polygon,
                };
            }
            "line style" => match &*line.word() {
                "pixel" | "pixels" => view.style = LineStyle::Pixel,
                "polygon" => view.style = LineStyle::Polygon,
                "cylinder" => view.style = LineStyle::Cylinder,
                _ => reader
                    .warn(place, "this is not `pixel`, `polygon` or `cylinder`, and is ignored"),
            },
            "line width increment" => view.width_increment = line.number()?,
            "tapered lines" => view.is_tapered = switch(line)?,
            "contour sides" => view.sides = sides(line.number()?),
            "polygonization level" => view.sides = sides((line.number()?.floor() + 1.0).exp2()),
            "twist of cylinders" => view.twists = switch(line)?,
            "initial scale" => view.scale = line.number()?,
            "scale multiplier" => view.scale_multiplier = line.number()?,
            "initial color" => {
                view.color = line.number()?.trunc() as f32;
                view.back_color = line.optional_number().map(|it| it.trunc() as f32);
            }
            "color increment" => {
                let front = line.number()?;
                view.color_increments =
                    [front, line.optional_number().unwrap_or(front)].map(|it| it as f32);
            }
            "render mode" => view.blends_colors = line.sees("interpolated"),
            "shade mode" => view.blends_colors = line.number()? == 2.0,
            "concave polygons" => view.has_concave_polygons = switch(line)?,
            "interpretation past %" => self.hides_cuts = !switch(line)?,
            "tropism direction" => view.old_tropism = vector(line)?.normalize_or_zero(),
            "initial elasticity" => view.old_elasticity = line.number()?,
            "elasticity increment" => view.old_elasticity_increment = line.number()?,
            "tropism" | "torque" if view.tropisms.len() >= limits::TROPISMS => {
                return place.refuse(format!("there may be {} tropisms at most", limits::TROPISMS));
            }
            "tropism" | "torque" => view.tropisms.push(tropism(line, key == "torque")?),
            "box" => {
                let mut corners = [DVec3::ZERO; 2];
                for (axis, label) in ["x", "y", "z"].into_iter().enumerate() {
                    expect_label(line, label)?;
                    (corners[0][axis], corners[1][axis]) = (line.number()?, line.number()?);
                }
                view.stated_box = Some(corners);
            }
            "color" => {
                let Some(name) = line.name() else {
                    return line.expected("the name of the colour");
                };
                self.macros.define_number(name, view.palette.add_named(line)?);
            }
            "flexibility" => view.flexibility = line.number()?.clamp(0.0, 100.0) as f32,
            "stature" => view.stature = Some(line.number()?.clamp(0.0, 1e6) as f32),
            "thinning" => view.thins = switch(line)?,
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn named_file(&mut self, key: &str, line: &mut Cursor, reader: &mut Reader) -> Outcome<bool> {
        let view = &mut self.view;
        let samples = |line: &mut Cursor| {
            if line.clone().optional_number().is_some() { read_count(line) } else { Ok(0) }
        };
        let held = [
            view.functions.len(),
            view.curves.len(),
            view.contours.len(),
            view.surfaces.len(),
            view.textures.len(),
        ];
        if held.iter().sum::<usize>() > 2 * limits::FILES {
            return line.place().refuse("this view names too many things");
        }
        match key {
            "function" => {
                let (text, samples) = (text_of(line, reader)?, samples(line)?);
                view.functions.push(Function::read(&mut text.cursor(), samples)?);
            }
            "function set" => {
                let (text, samples) = (text_of(line, reader)?, samples(line)?);
                for function in Function::read_set(&mut text.cursor(), samples)? {
                    self.macros.define_number(&function.name, view.functions.len() + 1);
                    view.functions.push(function);
                }
            }
            "curve" => {
                let (text, samples) = (text_of(line, reader)?, samples(line)?);
                view.curves.push(contour::read_curve(&mut text.cursor(), samples)?);
            }
            "contour" => {
                let (number, text) = (line.number()? as i64, text_of(line, reader)?);
                view.contours.push((number, Contour::read(&mut text.cursor())?));
            }
            "surface" => {
                let (name, text) =
                    (line.word().bytes().next().unwrap_or(0), text_of(line, reader)?);
                let mut surface = Surface::read(&mut text.cursor(), line.number()?)?;
                let numbers: Vec<_> = std::iter::from_fn(|| line.optional_number()).collect();
                if let [s, t, ..] = numbers[..] {
                    surface.divisions = [s, t].map(surface::divisions);
                }
                if let [texture] | [_, _, texture] = numbers[..] {
                    surface.texture = Some(texture as u16);
                }
                view.surfaces.push((name, surface));
            }
            "texture" => view.textures.push(texture(line, reader)?),
            "color map" | "materials" => {
                let (place, name) = (line.place(), line.word());
                let bytes = reader.bytes(&reader.resolve(&name, place)?, place)?;
                let added = match key {
                    "materials" => view.palette.add_materials(&bytes),
                    _ => view.palette.add_map(&bytes),
                };
                added.map_err(|it| place.flaw(it))?;
            }
            _ => return Ok(false),
        }
        Ok(true)
    }
}

/// Of the file whose name comes next.
fn text_of(line: &mut Cursor, reader: &mut Reader) -> Outcome<Text> {
    if line.is_at_line_end() {
        return line.expected("the name of a file");
    }
    let (place, name) = (line.place(), line.word());
    Ok(Text::of_file(&reader.text(&reader.resolve(&name, place)?, place)?))
}

fn tropism(line: &mut Cursor, is_torque: bool) -> Outcome<Tropism> {
    let (mut direction, mut numbers) = (DVec3::Y, [0.0, 1.0, 0.0, 0.0]);
    while !line.is_at_line_end() {
        if eat_label(line, "T") {
            direction = vector(line)?;
        } else if let Some(index) = ["A", "I", "E", "S"].iter().position(|it| eat_label(line, it)) {
            numbers[index] = line.number()?;
        } else {
            return line.expected("`T:`, `A:`, `I:`, `E:` or `S:`");
        }
    }
    let [angle, intensity, elasticity, elasticity_step] = numbers;
    direction *= (intensity / direction.length().max(1e-30)).clamp(-1.0, 1.0);
    Ok(Tropism { is_torque, direction, angle: angle.to_radians(), elasticity, elasticity_step })
}

fn texture(line: &mut Cursor, reader: &mut Reader) -> Outcome<Texture> {
    let mut texture = Texture { picture: None, ratio: 1.0, is_decal: false, spans_surface: false };
    while !line.is_at_line_end() {
        if eat_label(line, "F") {
            let (place, name) = (line.place(), line.word());
            let path = reader.resolve(&name, place)?;
            match reader.picture(path, place)? {
                Ok(picture) => texture.picture = Some(picture),
                Err(reason) => reader
                    .warn(place, format!("`{name}` is left out, as textures are PNG: {reason}")),
            }
        } else if eat_label(line, "R") {
            texture.ratio = line.number()? as f32;
        } else if eat_label(line, "E") {
            texture.is_decal = line.word().starts_with('d');
        } else if eat_label(line, "S") {
            texture.spans_surface = true;
        } else {
            line.word();
        }
    }
    Ok(texture)
}
