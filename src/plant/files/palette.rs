//! What colour indices stand for: `.map` and `.mat` files, and the colours that a view names.

use bevy::color::{ColorToComponents, Srgba};
use bevy::math::Vec4;

use crate::plant::{
    language::{cursor::Cursor, source::Outcome},
    limits,
};

/// Beyond every index that cpfg has.
pub const FIRST_NAMED: usize = 1024;
const MATERIAL_BYTES: usize = 15;
/// For a model with no colours. Index 128, where the turtle starts, is the first.
const FALLBACK: [u32; 8] =
    [0x4f7d32, 0x6b8f3a, 0x9db548, 0xd8b43c, 0xc9553d, 0xb0569a, 0x5f72c0, 0x6d5238];

/// A colour, and how a surface of it takes the light.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Finish {
    /// In sRGB, with opacity.
    pub color: Vec4,
    pub roughness: f32,
    /// The share of the light that a blade passes on.
    pub translucency: f32,
    pub veins: f32,
    pub bark: f32,
    /// How many teeth a blade has on each side, how far they cut in, their slant and their width.
    pub teeth: Vec4,
}

impl Finish {
    fn of(color: Srgba) -> Self {
        let color = color.to_vec4();
        Self { color, roughness: 0.65, translucency: 0.3, veins: 0.0, bark: 0.0, teeth: Vec4::ZERO }
    }
}

#[derive(Debug, Clone, Default)]
pub struct Palette {
    indexed: Vec<Finish>,
    named: Vec<Finish>,
}

fn srgb(bytes: &[u8]) -> Srgba {
    Srgba::rgb_u8(bytes[0], bytes[1], bytes[2])
}

impl Palette {
    pub fn has_indexed(&self) -> bool {
        !self.indexed.is_empty()
    }

    pub fn has_named(&self) -> bool {
        !self.named.is_empty()
    }

    /// A second map follows the first.
    pub fn add_map(&mut self, bytes: &[u8]) -> Result<(), String> {
        if bytes.len() < 3 * 256 || self.indexed.len() + 256 > FIRST_NAMED {
            return Err("a colour map has 256 colours of 3 bytes, and there may be 4".to_owned());
        }
        self.indexed.extend(bytes.chunks_exact(3).take(256).map(|it| Finish::of(srgb(it))));
        Ok(())
    }

    pub fn add_materials(&mut self, bytes: &[u8]) -> Result<(), String> {
        let first = self.indexed.len();
        if !bytes.len().is_multiple_of(MATERIAL_BYTES) || first + 256 > FIRST_NAMED {
            return Err("a material file has records of 15 bytes, and there may be 4".to_owned());
        }
        self.indexed.resize(first + 256, Finish::of(Srgba::WHITE));
        for record in bytes.chunks_exact(MATERIAL_BYTES) {
            let [ambient, diffuse, emissive] = [2, 5, 8].map(|it| srgb(&record[it..]).to_vec3());
            let color = (diffuse.max(ambient) + emissive).min(bevy::math::Vec3::ONE);
            let is_glossy = record[11..14].iter().any(|it| *it > 0);
            // Phong's exponent n has the highlight of the roughness (2 / (n + 2))^¼.
            let of_exponent = (2.0 / (f32::from(record[14]) + 2.0)).sqrt().sqrt();
            self.indexed[first + usize::from(record[0])] = Finish {
                color: color.extend(1.0 - f32::from(record[1]) / 255.0),
                roughness: if is_glossy { of_exponent } else { 0.8 },
                ..Finish::of(Srgba::WHITE)
            };
        }
        Ok(())
    }

    /// Reads `#rrggbb … roughness: 0.5 …`, and returns the index of the first colour.
    pub fn add_named(&mut self, line: &mut Cursor) -> Outcome<usize> {
        let (first, mut colors) = (FIRST_NAMED + self.named.len(), Vec::new());
        while colors.is_empty() || line.sees("#") {
            let mut start = line.clone();
            match Srgba::hex(line.word()) {
                Ok(_) if self.named.len() + colors.len() >= limits::POINTS => {
                    return start.place().refuse("there are too many colours");
                }
                Ok(color) => colors.push(color.to_vec4()),
                Err(_) => return start.expected("a colour such as `#4f7d32`"),
            }
        }
        let mut finish = Finish::of(Srgba::WHITE);
        while !line.is_at_line_end() {
            let (mut start, key, _) = (line.clone(), line.name(), line.eat(":"));
            let mut within = |most: f64| match (line.place(), line.number()?) {
                (_, value) if (0.0..=most).contains(&value) => Ok(value as f32),
                (place, _) => place.refuse(format!("this must be from 0 to {most}")),
            };
            match key {
                Some("roughness") => finish.roughness = within(1.0)?,
                Some("translucency") => finish.translucency = within(1.0)?,
                Some("veins") => finish.veins = within(1.0)?,
                Some("bark") => finish.bark = within(1.0)?,
                Some("teeth") => {
                    finish.teeth =
                        Vec4::new(within(255.0)?, within(1.0)?, within(1.0)?, within(1.0)?);
                }
                _ => {
                    return start
                        .expected("`roughness`, `translucency`, `veins`, `bark` or `teeth`");
                }
            }
        }
        self.named.extend(colors.into_iter().map(|color| Finish { color, ..finish }));
        Ok(first)
    }

    /// The fraction of a named colour blends it with the next.
    pub fn finish(&self, index: f32) -> Finish {
        let whole = index as usize;
        if let Some(finish) = whole.checked_sub(FIRST_NAMED).and_then(|it| self.named.get(it)) {
            let next = self.named.get(whole - FIRST_NAMED + 1).unwrap_or(finish);
            return Finish {
                color: finish.color.lerp(next.color, index - whole as f32),
                ..*finish
            };
        }
        let fallback = || Finish::of(srgb(&FALLBACK[whole % FALLBACK.len()].to_be_bytes()[1..]));
        self.indexed.get(whole).copied().unwrap_or_else(fallback)
    }
}
