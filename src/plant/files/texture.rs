//! Images that a view lays over stems and surfaces.

use std::{io::Cursor, sync::Arc};

use bevy::math::UVec2;

use crate::plant::limits;

#[derive(Debug, Clone)]
pub struct Texture {
    /// Missing if it could not be read, so that later textures keep their numbers.
    pub picture: Option<Arc<Picture>>,
    /// The length of a stem that one copy covers, as a share of the stem's girth.
    pub ratio: f32,
    /// Whether it replaces the colour, rather than tinting it.
    pub is_decal: bool,
    /// Whether one copy covers all the patches of a surface.
    pub spans_surface: bool,
}

#[derive(Debug, Clone)]
#[cfg_attr(not(feature = "render"), expect(dead_code, reason = "only drawing reads pixels"))]
pub struct Picture {
    pub png: Arc<[u8]>,
    pub size: UVec2,
    pub pixels: Vec<[u8; 4]>,
}

impl Picture {
    pub fn decode(png: Arc<[u8]>) -> Result<Self, String> {
        let mut decoder = png::Decoder::new(Cursor::new(&png[..]));
        decoder.set_transformations(png::Transformations::normalize_to_color8());
        let mut reader = decoder.read_info().map_err(|it| it.to_string())?;
        let size = UVec2::from(reader.info().size());
        if size.max_element() > limits::TEXTURE_SIDE {
            return Err(format!("a side may be {} pixels at most", limits::TEXTURE_SIDE));
        }
        let mut bytes = vec![0; reader.output_buffer_size().unwrap_or(0)];
        let frame = reader.next_frame(&mut bytes).map_err(|it| it.to_string())?;
        let pixel = |channels: &[u8]| match *channels {
            [grey] => [grey, grey, grey, 255],
            [grey, alpha] => [grey, grey, grey, alpha],
            [red, green, blue] => [red, green, blue, 255],
            _ => [channels[0], channels[1], channels[2], channels[3]],
        };
        let pixels = bytes.chunks_exact(frame.color_type.samples()).map(pixel).collect();
        drop(reader);
        Ok(Self { png, size, pixels })
    }
}
