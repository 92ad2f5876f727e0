// The fine pattern of blades and bark. On a blade, u runs across from edge to edge, and v along it.
#define_import_path bevy_loam::plant::surface

// `teeth` holds their count as a share of 255, their depth, their slant and their width. `blur` is
// how much v changes in a pixel.
fn is_between_teeth(uv: vec2<f32>, teeth: vec4<f32>, blur: f32) -> bool {
    let across = abs(2.0 * uv.x - 1.0);
    // Teeth that a pixel would miss merge in pairs, and so cover as much without sparkling.
    let count = 255.0 * teeth.x;
    let shown = count * exp2(-max(ceil(log2(3.0 * blur * count + 1e-9)), 0.0));
    let off_middle = abs(2.0 * fract(shown * (uv.y - 0.35 * teeth.z * across)) - 1.0) / max(teeth.w, 0.01);
    // A deep tooth is a leaflet, which narrows toward the midrib too.
    let waist = mix(1.0, smoothstep(-0.25, 0.4, across), teeth.y * teeth.y);
    return teeth.x > 0.0 && across > 1.0 - teeth.y * min(off_middle * off_middle / (waist * waist), 1.0);
}

// From 0 to 1 on a vein.
fn vein(uv: vec2<f32>, teeth: vec4<f32>, blur: vec2<f32>) -> f32 {
    let across = abs(2.0 * uv.x - 1.0);
    let is_lobed = teeth.y > 0.5;
    let count = select(7.0, 255.0 * teeth.x, is_lobed);
    let slant = select(0.3, 0.35 * teeth.z, is_lobed);
    let midrib = line(across, 0.06 - 0.04 * saturate(uv.y), 2.0 * blur.x);
    let side = line(abs(2.0 * fract(count * (uv.y - slant * across)) - 1.0), 0.12, 2.0 * count * blur.y);
    return max(midrib, 0.5 * side * (1.0 - 0.6 * across));
}

// It keeps its weight as it blurs.
fn line(distance: f32, width: f32, blur: f32) -> f32 {
    return saturate(1.0 - distance / (width + blur)) * width / (width + blur);
}

fn hash(cell: vec2<f32>) -> f32 {
    let mixed = fract(vec3(cell.xyx) * 0.1031);
    let spread = mixed + dot(mixed, mixed.yzx + 33.33);
    return fract((spread.x + spread.y) * spread.z);
}

// Repeats every `period` in x.
fn noise(point: vec2<f32>, period: f32) -> f32 {
    let cell = floor(point);
    let within = smoothstep(vec2(0.0), vec2(1.0), point - cell);
    let x = (cell.x + vec2(period, period + 1.0)) % period;
    return mix(
        mix(hash(vec2(x.x, cell.y)), hash(vec2(x.y, cell.y)), within.x),
        mix(hash(vec2(x.x, cell.y + 1.0)), hash(vec2(x.y, cell.y + 1.0)), within.x),
        within.y,
    );
}

// The height of furrowed bark, from 0 to 1. Here v is in metres.
fn bark(uv: vec2<f32>, blur: vec2<f32>) -> f32 {
    let ridges = abs(2.0 * noise(uv * vec2(22.0, 3.2), 22.0) - 1.0);
    let flakes = noise(uv * vec2(64.0, 26.0), 64.0);
    let fine = mix(0.5, flakes, saturate(1.5 - 64.0 * blur.x - 26.0 * blur.y));
    return mix(0.55, 0.75 * sqrt(ridges) + 0.25 * fine, saturate(1.5 - 30.0 * blur.x - 4.0 * blur.y));
}
