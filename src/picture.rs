//! Eight-bit pictures: to and from PNG, and into textures with mipmaps.

use std::{
    io::{self, Cursor, Write},
    sync::LazyLock,
};

use bevy::{color::Srgba, math::UVec2};

/// What a picture's red, green and blue hold, which decides how they are averaged.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Content {
    Srgb,
    Linear,
}

#[derive(Debug, Clone)]
pub struct Picture {
    pub size: UVec2,
    /// Row by row, from the top.
    pub pixels: Vec<[u8; 4]>,
    pub content: Content,
}

static TO_LINEAR: LazyLock<[f32; 256]> =
    LazyLock::new(|| std::array::from_fn(|it| Srgba::gamma_function(it as f32 / 255.0)));
static TO_SRGB: LazyLock<[u8; 8192]> = LazyLock::new(|| {
    std::array::from_fn(|it| {
        (255.0 * Srgba::gamma_function_inverse(it as f32 / 8191.0) + 0.5) as u8
    })
});

/// Of a linear value.
pub fn to_srgb(value: f32) -> u8 {
    TO_SRGB[((value * 8191.0 + 0.5) as usize).min(8191)]
}

impl Picture {
    pub fn from_png(png: &[u8], longest_side: u32) -> Result<Self, String> {
        let mut decoder = png::Decoder::new(Cursor::new(png));
        decoder.set_transformations(png::Transformations::normalize_to_color8());
        let mut reader = decoder.read_info().map_err(|it| it.to_string())?;
        let size = UVec2::from(reader.info().size());
        if size.max_element() > longest_side {
            return Err(format!("a side may be {longest_side} pixels at most"));
        }
        let mut bytes = vec![0; reader.output_buffer_size().unwrap_or(0)];
        let frame = reader.next_frame(&mut bytes).map_err(|it| it.to_string())?;
        let pixel = |channels: &[u8]| match *channels {
            [grey] => [grey, grey, grey, 255],
            [grey, alpha] => [grey, grey, grey, alpha],
            [red, green, blue] => [red, green, blue, 255],
            _ => [channels[0], channels[1], channels[2], channels[3]],
        };
        Ok(Self {
            size,
            pixels: bytes.chunks_exact(frame.color_type.samples()).map(pixel).collect(),
            content: Content::Srgb,
        })
    }

    /// It has alpha only if it needs it.
    pub fn write_png(&self, out: impl Write) -> io::Result<()> {
        if self.pixels.iter().any(|it| it[3] < 255) {
            return write_png(
                out,
                self.size,
                (png::ColorType::Rgba, png::BitDepth::Eight),
                self.pixels.as_flattened(),
            );
        }
        let bytes: Vec<_> = self.pixels.iter().flat_map(|it| [it[0], it[1], it[2]]).collect();
        write_png(out, self.size, (png::ColorType::Rgb, png::BitDepth::Eight), &bytes)
    }

    /// Each half the size of the one before, down to one pixel.
    pub fn mipmaps(&self) -> impl Iterator<Item = Self> {
        std::iter::successors(self.halved(), Self::halved)
    }

    fn halved(&self) -> Option<Self> {
        let (size, to_linear) = ((self.size / 2).max(UVec2::ONE), &*TO_LINEAR);
        let pixel = |at: UVec2| {
            let first = at * self.size / size;
            let four = [UVec2::ZERO, UVec2::X, UVec2::Y, UVec2::ONE]
                .map(|it| (first + it).min(self.size - 1));
            let four = four.map(|it| self.pixels[(it.y * self.size.x + it.x) as usize]);
            [0, 1, 2, 3].map(|channel| match self.content {
                Content::Srgb if channel < 3 => to_srgb(
                    four.iter().map(|it| to_linear[usize::from(it[channel])]).sum::<f32>() / 4.0,
                ),
                _ => ((four.iter().map(|it| u32::from(it[channel])).sum::<u32>() + 2) / 4) as u8,
            })
        };
        let places = (0..size.y).flat_map(|y| (0..size.x).map(move |x| UVec2::new(x, y)));
        (self.size != size).then(|| Self {
            size,
            pixels: places.map(pixel).collect(),
            content: self.content,
        })
    }
}

pub fn write_png(
    out: impl Write,
    size: UVec2,
    (color, depth): (png::ColorType, png::BitDepth),
    bytes: &[u8],
) -> io::Result<()> {
    let mut encoder = png::Encoder::new(out, size.x, size.y);
    encoder.set_color(color);
    encoder.set_depth(depth);
    encoder.set_compression(png::Compression::Fast);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(bytes)?;
    Ok(writer.finish()?)
}

#[cfg(feature = "render")]
mod texture {
    use bevy::{
        asset::RenderAssetUsages,
        image::{Image, ImageAddressMode, ImageSampler, ImageSamplerDescriptor},
        render::render_resource::{Extent3d, TextureDimension, TextureFormat},
    };

    use super::{Content, Picture};

    impl Picture {
        /// It repeats, and has mipmaps.
        pub fn image(&self) -> Image {
            Self::layered(&[self])
        }

        /// Of pictures that are all like the first in size and content.
        pub fn layered(layers: &[&Self]) -> Image {
            let (size, count) = (layers[0].size, layers.len() as u32);
            let format = if layers[0].content == Content::Srgb {
                TextureFormat::Rgba8UnormSrgb
            } else {
                TextureFormat::Rgba8Unorm
            };
            let extent = Extent3d { width: size.x, height: size.y, depth_or_array_layers: count };
            let mut image = Image::new_uninit(
                extent,
                TextureDimension::D2,
                format,
                RenderAssetUsages::RENDER_WORLD,
            );
            image.texture_descriptor.mip_level_count = size.max_element().ilog2() + 1;
            let mut pixels = Vec::new();
            for layer in layers {
                pixels.extend_from_slice(&layer.pixels);
                layer.mipmaps().for_each(|it| pixels.extend(it.pixels));
            }
            let mut sampler = ImageSamplerDescriptor::linear();
            sampler.set_address_mode(ImageAddressMode::Repeat).set_anisotropic_filter(8);
            Image {
                data: Some(pixels.into_flattened()),
                sampler: ImageSampler::Descriptor(sampler),
                ..image
            }
        }
    }
}
