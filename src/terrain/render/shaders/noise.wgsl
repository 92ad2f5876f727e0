// Hashes and gradient noise.
#define_import_path bevy_loam::terrain::noise

// Three independent numbers in [0, 1) for a lattice point.
fn random3(point: vec2<i32>, salt: u32) -> vec3<f32> {
    var bits = (bitcast<u32>(point.x) * 0x9e3779b1u) ^ (bitcast<u32>(point.y) * 0x85ebca77u + salt * 0xc2b2ae3du);
    bits = (bits ^ (bits >> 15u)) * 0x2c1b3c6du;
    bits = (bits ^ (bits >> 12u)) * 0x297a2d39u;
    bits ^= bits >> 15u;
    return vec3<f32>(vec3(bits, bits >> 10u, bits >> 20u) & vec3(1023u)) / 1024.0;
}

// One corner's share of the noise: its value, then its derivatives.
fn corner(cell: vec2<f32>, step: vec2<f32>, within: vec2<f32>) -> vec3<f32> {
    let gradient = random3(vec2<i32>(cell + step), 0u).xy * 4.0 - 2.0;
    return vec3(dot(gradient, within - step), gradient);
}

// Gradient noise of about ±1, then its derivatives.
fn noise(at: vec2<f32>) -> vec3<f32> {
    let cell = floor(at);
    let t = at - cell;
    let ease = t * t * t * (t * (t * 6.0 - 15.0) + 10.0);
    let ease_slope = 30.0 * t * t * (t - 1.0) * (t - 1.0);
    let a = corner(cell, vec2(0.0, 0.0), t);
    let b = corner(cell, vec2(1.0, 0.0), t);
    let c = corner(cell, vec2(0.0, 1.0), t);
    let d = corner(cell, vec2(1.0, 1.0), t);
    let near = mix(a, b, ease.x);
    let far = mix(c, d, ease.x);
    let easing = vec2(mix(b.x - a.x, d.x - c.x, ease.y), far.x - near.x) * ease_slope;
    return mix(near, far, ease.y) + vec3(0.0, easing);
}

// How much of a feature of this size to show in a pixel of that size.
fn resolved(size: f32, pixel: f32) -> f32 {
    return 1.0 - smoothstep(0.25, 0.7, pixel / size);
}

// Noise with bumps of `size`, faded out before it would alias. The slope is that of bumps as high
// as they are wide. Each size has its own turn, so that no two share a lattice.
fn bumps(at: vec2<f32>, size: f32, pixel: f32) -> vec3<f32> {
    let shown = resolved(size, pixel);
    if shown <= 0.0 {
        return vec3(0.0);
    }
    let angle = 2.4 * log2(size);
    let turn = mat2x2(cos(angle), sin(angle), -sin(angle), cos(angle));
    let value = noise(turn * at / size);
    return shown * vec3(value.x, value.yz * turn);
}
