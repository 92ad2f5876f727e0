//! Writes a file so that a failure leaves the old one whole.

use std::{
    fs::{self, File},
    io::{self, BufWriter},
    path::Path,
};

/// Lets `fill` write a file beside `path`, and then renames it.
pub(crate) fn write(
    path: &Path,
    fill: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>,
) -> io::Result<()> {
    // A rename would replace a link or a device, rather than write to what it stands for.
    let path = &fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let write_to = |path: &Path| {
        let mut file = BufWriter::new(File::create(path)?);
        fill(&mut file)?;
        Ok(file.into_inner()?)
    };
    if fs::metadata(path).is_ok_and(|it| !it.is_file()) {
        return write_to(path).map(drop);
    }
    let draft = path.with_added_extension("part");
    let written = write_to(&draft).and_then(|file: File| file.sync_all());
    written.and_then(|()| fs::rename(&draft, path)).inspect_err(|_| _ = fs::remove_file(&draft))
}
