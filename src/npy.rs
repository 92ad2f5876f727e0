//! Writes NumPy's `.npy` format.

use std::{
    io::{self, Write},
    path::Path,
};

use crate::atomic_file;

/// An array of two or more axes, with the last one changing fastest.
pub(crate) fn save(
    path: &Path,
    shape: &[usize],
    mut values: impl Iterator<Item = f32>,
) -> io::Result<()> {
    let shape = Vec::from_iter(shape.iter().map(usize::to_string)).join(", ");
    let header = format!("{{'descr': '<f4', 'fortran_order': False, 'shape': ({shape}), }}");
    atomic_file::write(path, |file| {
        // Version 1.0, and a header of 118 bytes, which aligns the data.
        file.write_all(b"\x93NUMPY\x01\x00\x76\x00")?;
        writeln!(file, "{header:117}")?;
        values.try_for_each(|it| file.write_all(&it.to_le_bytes()))
    })
}
