//! The maps of a PBR material, as baking makes them.

use std::{fs, io, ops::RangeInclusive, path::Path};

use bevy::prelude::*;

use crate::{
    atomic_file,
    picture::{self, Picture},
};

/// Square maps in the conventions of glTF: rows from the top, colours in sRGB, green up in the
/// normals, roughness in green and metal in blue.
#[derive(Debug, Clone)]
pub struct BakedTexture {
    pub(crate) base_color: Picture,
    /// Any of these may be a single pixel, which stands for them all.
    pub(crate) normal: Picture,
    pub(crate) metallic_roughness: Picture,
    pub(crate) emission: Option<Picture>,
    pub(crate) occlusion: Option<Picture>,
    pub(crate) heights: Vec<f32>,
}

/// One pixel of each map of a [`BakedTexture`].
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Texel {
    /// In sRGB, with opacity.
    pub base_color: [u8; 4],
    /// Each part from −1 to 1 as from 0 to 255.
    pub normal: [u8; 3],
    /// From 0 to 255.
    pub roughness: u8,
    /// From 0 to 255.
    pub metallic: u8,
    /// In metres.
    pub height: f32,
}

impl BakedTexture {
    /// Pixels along each side.
    pub fn size(&self) -> u32 {
        self.base_color.size.x
    }

    /// Past an edge, it repeats.
    pub fn texel(&self, column: u32, row: u32) -> Texel {
        let at = (row % self.size() * self.size() + column % self.size()) as usize;
        let [base_color, [x, y, z, _], [_, roughness, metallic, _]] =
            [&self.base_color, &self.normal, &self.metallic_roughness]
                .map(|it| it.pixels[at % it.pixels.len()]);
        Texel {
            base_color,
            normal: [x, y, z],
            roughness,
            metallic,
            height: self.heights[at % self.heights.len()],
        }
    }

    /// The heights, in metres, that black and white stand for in `height.png`.
    pub fn height_range(&self) -> RangeInclusive<f32> {
        self.heights.iter().copied().fold(f32::MAX, f32::min)
            ..=self.heights.iter().copied().fold(f32::MIN, f32::max)
    }

    /// From 0 to 1 within [`height_range`](Self::height_range), for every pixel.
    pub(crate) fn height_shares(&self) -> impl Iterator<Item = f32> {
        let (low, high) = self.height_range().into_inner();
        let share = move |it: &f32| if high > low { (it - low) / (high - low) } else { 0.5 };
        self.heights.iter().cycle().take(self.base_color.pixels.len()).map(share)
    }

    /// Writes `base_color.png`, `normal.png`, `metallic_roughness.png` and the 16-bit `height.png`,
    /// and `emission.png` and `occlusion.png` if it has them. With `mipmaps`, the smaller levels of
    /// all but the height follow as `normal.1.png` and so on.
    pub fn save(&self, folder: impl AsRef<Path>, mipmaps: bool) -> io::Result<()> {
        let folder = folder.as_ref();
        fs::create_dir_all(folder)?;
        let size = self.base_color.size;
        for (name, map) in [
            ("base_color", Some(&self.base_color)),
            ("normal", Some(&self.normal)),
            ("metallic_roughness", Some(&self.metallic_roughness)),
            ("emission", self.emission.as_ref()),
            ("occlusion", self.occlusion.as_ref()),
        ] {
            let Some(map) = map else { continue };
            let whole = Picture {
                size,
                pixels: map.pixels.repeat(self.base_color.pixels.len() / map.pixels.len()),
                content: map.content,
            };
            atomic_file::write(&folder.join(format!("{name}.png")), |file| whole.write_png(file))?;
            for (level, smaller) in
                (1..).zip(mipmaps.then(|| whole.mipmaps()).into_iter().flatten())
            {
                atomic_file::write(&folder.join(format!("{name}.{level}.png")), |file| {
                    smaller.write_png(file)
                })?;
            }
        }
        let levels: Vec<_> = self
            .height_shares()
            .flat_map(|it| ((it * 65_535.0 + 0.5) as u16).to_be_bytes())
            .collect();
        let format = (png::ColorType::Grayscale, png::BitDepth::Sixteen);
        atomic_file::write(&folder.join("height.png"), |file| {
            picture::write_png(file, size, format, &levels)
        })
    }

    /// Adds its maps, with mipmaps and repeating, to `images`. The normal map needs a mesh with tangents.
    #[cfg(feature = "render")]
    pub fn to_material(&self, images: &mut Assets<Image>) -> StandardMaterial {
        let mut add = |it: &Picture| images.add(it.image());
        StandardMaterial {
            base_color_texture: Some(add(&self.base_color)),
            normal_map_texture: Some(add(&self.normal)),
            metallic_roughness_texture: Some(add(&self.metallic_roughness)),
            occlusion_texture: self.occlusion.as_ref().map(&mut add),
            emissive_texture: self.emission.as_ref().map(add),
            emissive: self.emission.as_ref().map_or(LinearRgba::BLACK, |_| LinearRgba::WHITE),
            alpha_mode: if self.base_color.pixels.iter().all(|it| it[3] == 255) {
                AlphaMode::Opaque
            } else {
                AlphaMode::Mask(0.5)
            },
            perceptual_roughness: 1.0,
            metallic: 1.0,
            ..default()
        }
    }
}
