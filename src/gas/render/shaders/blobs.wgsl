// The blobs of this frame, as `batch.rs` lays them out.
#define_import_path bevy_loam::gas::blobs

const ROW: u32 = 1024u;

struct Blob {
    // A vector here would pad the struct.
    x: f32,
    y: f32,
    z: f32,
    size: f32,
    // Its mass times its extinction.
    area: f32,
    // The square roots of its colour and its heat.
    tint: u32,
    // The fourth root of what the gas lets through from each of its three lights, and then what it
    // lets through from all round.
    light: u32,
    // How the optical depth towards the first changes over one deviation, from −4 to 4.
    slope: u32,
    gas: u32,
}

struct Gas {
    albedo: vec3<f32>,
    anisotropy: f32,
    glow: vec3<f32>,
    multiple_scattering: f32,
    // A direction and 0, or a place and 1, or none and −1.
    lights: array<vec4<f32>, 3>,
}

@group(2) @binding(0) var<storage, read> blobs: array<Blob>;
@group(2) @binding(1) var<storage, read> gases: array<Gas>;

fn centre_of(blob: Blob) -> vec3<f32> {
    return vec3(blob.x, blob.y, blob.z);
}
