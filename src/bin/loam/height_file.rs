//! Reads heights from NumPy's `.npy` format or a PNG.

use bevy_loam::terrain::HeightMap;

pub struct Heights {
    /// Row by row.
    pub values: Vec<f32>,
    pub width: usize,
}

impl Heights {
    /// `white` is the height of a PNG's top level.
    pub fn read(bytes: &[u8], white: f32) -> Result<Self, String> {
        if let Some(rest) = bytes.strip_prefix(b"\x93NUMPY") {
            return Self::from_npy(rest);
        } else if !bytes.starts_with(b"\x89PNG") {
            return Err("it is neither a NumPy array nor a PNG".into());
        }
        let map = HeightMap::from_png(bytes).map_err(|it| it.to_string())?;
        let values = map.levels().iter().map(|it| f32::from(*it) / 65535.0 * white).collect();
        Ok(Self { values, width: map.size().x as usize })
    }

    fn from_npy(bytes: &[u8]) -> Result<Self, String> {
        let parts = match *bytes {
            [1, _, a, b, ref rest @ ..] => rest.split_at_checked(u16::from_le_bytes([a, b]).into()),
            [2 | 3, _, a, b, c, d, ref rest @ ..] => {
                rest.split_at_checked(u32::from_le_bytes([a, b, c, d]) as usize)
            }
            _ => None,
        };
        let (header, data) = parts.ok_or("its header is cut short, or of an unknown version")?;
        let header = String::from_utf8_lossy(header).replace(' ', "").replace('"', "'");
        let field = |start: &str, end: char| Some(header.split_once(start)?.1.split_once(end)?.0);
        let (kind, shape) = field("'descr':'", '\'')
            .zip(field("'shape':(", ')'))
            .ok_or("its header has no plain type and shape")?;
        let [Ok(rows), Ok(width)] =
            Vec::from_iter(shape.split_terminator(',').map(str::parse::<usize>))[..]
        else {
            return Err(format!("its shape is ({shape}), but must have two axes"));
        };
        let values: Vec<_> = match kind {
            "<f4" => data.as_chunks().0.iter().map(|it| f32::from_le_bytes(*it)).collect(),
            ">f4" => data.as_chunks().0.iter().map(|it| f32::from_be_bytes(*it)).collect(),
            "<f8" => data.as_chunks().0.iter().map(|it| f64::from_le_bytes(*it) as f32).collect(),
            ">f8" => data.as_chunks().0.iter().map(|it| f64::from_be_bytes(*it) as f32).collect(),
            _ => return Err(format!("it holds `{kind}`, but must hold float32 or float64")),
        };
        if rows.checked_mul(width) != Some(values.len()) {
            return Err(format!(
                "its shape is {rows} × {width}, but it holds {} numbers",
                values.len()
            ));
        }
        let is_by_columns = header.contains("'fortran_order':True");
        let value =
            |at: usize| values[if is_by_columns { at % width * rows + at / width } else { at }];
        Ok(Self { values: (0..values.len()).map(value).collect(), width })
    }
}
