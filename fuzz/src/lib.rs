//! The envelope of saves and deltas, as `docs/save-format.md` gives it. The fuzzer works on the body,
//! as it could never get past the checksum.

pub fn sealed(magic: &[u8; 4], body: &[u8]) -> Vec<u8> {
    let stored = miniz_oxide::deflate::compress_to_vec(body, 0);
    let lengths = [body.len(), stored.len()].map(|it| (it as u32).to_le_bytes());
    let header = [magic, &[1, 0][..], lengths.as_flattened()].concat();
    let checksum = crc32fast::hash(&[&header[..], &stored].concat());
    [&header[..], &checksum.to_le_bytes(), &stored].concat()
}

/// Puts the body of `file` in the corpus.
pub fn sow(name: &str, file: &[u8]) {
    let body = miniz_oxide::inflate::decompress_to_vec(&file[18..]).unwrap();
    let corpus = std::env::var("CORPUS").expect("scripts/fuzz.sh names the corpus");
    std::fs::write(format!("{corpus}/{name}"), body).unwrap();
}
