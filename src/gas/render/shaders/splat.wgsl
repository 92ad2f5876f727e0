// Draws each blob as the integral of its Gaussian along every pixel's ray, up to the scene
// (equation 28). Its quad only says which pixels to ask. Everything is in view space.

#import bevy_loam::gas::blobs::{blobs, centre_of, gases, ROW}
#import bevy_pbr::mesh_view_bindings::view

@group(2) @binding(2) var key_light: texture_2d<f32>;
@group(2) @binding(3) var other_light: texture_2d<f32>;
@group(2) @binding(4) var reaches: texture_2d<f32>;

const TAU: f32 = 6.2831853;
// A blob ends where its optical depth is below this, and no nearer than `exp(−LEAST_REACH)` of its peak.
const FAINTEST: f32 = 0.001;
const LEAST_REACH: f32 = 5.5;
// The deviation of the filter over a pixel, in pixels. Without it, small blobs would twinkle.
const PIXEL: f32 = 0.45;

struct Varyings {
    @builtin(position) position: vec4<f32>,
    // A point on this pixel's ray.
    @location(0) place: vec3<f32>,
    // Its centre, and one over its size.
    @location(1) @interpolate(flat) blob: vec4<f32>,
    // The direction of its strongest lamp, and its optical depth through the middle.
    @location(2) @interpolate(flat) lamp: vec4<f32>,
    // Its light from that lamp, and half the square of the deviations at which it ends.
    @location(3) @interpolate(flat) key: vec4<f32>,
    // Its other light, and the optical depth from its centre to that lamp.
    @location(4) @interpolate(flat) other: vec4<f32>,
    // How that depth changes across it, and how far along a ray the camera's view begins.
    @location(5) @interpolate(flat) slope: vec4<f32>,
}

fn is_flat() -> bool {
    return view.clip_from_view[3].w == 1.0;
}

@vertex
fn vertex(@builtin(vertex_index) corner_index: u32, @location(0) index: u32) -> Varyings {
    let blob = blobs[index];
    let centre = (view.view_from_world * vec4(centre_of(blob) - view.world_position, 0.0)).xyz;
    let range = length(centre);
    let pixel = PIXEL * 2.0 * select(range, 1.0, is_flat()) / (view.clip_from_view[1].y * view.viewport.w);
    let variance = blob.size * blob.size + pixel * pixel;
    let depth = blob.area / (TAU * variance);
    let end = clamp(log(depth / FAINTEST), LEAST_REACH, 18.0);
    let radius = sqrt(2.0 * end * variance);

    var out: Varyings;
    let corner = vec2(f32(corner_index & 1u), f32(corner_index >> 1u)) * 2.0 - 1.0;
    if is_flat() {
        out.place = centre + vec3(corner * radius, 0.0);
    } else if range > 1.1 * radius {
        // A square across the cone of rays that touch it.
        let forward = centre / range;
        let right = normalize(cross(forward, select(vec3(0.0, 1.0, 0.0), vec3(1.0, 0.0, 0.0), abs(forward.y) > 0.9)));
        let half_width = radius * range / sqrt(range * range - radius * radius);
        out.place = centre + (right * corner.x + cross(right, forward) * corner.y) * half_width;
    } else {
        let near = view.view_from_clip * vec4(corner, 1.0, 1.0);
        out.place = near.xyz / near.w;
    }
    // No plane may cut it, so its depth is put in the middle of the range.
    let clip = view.clip_from_view * vec4(out.place, 1.0);
    out.position = vec4(clip.xy, 0.5 * clip.w, clip.w);

    let lamp = gases[blob.gas].lights[0];
    let toward = (view.view_from_world * vec4(lamp.xyz - max(lamp.w, 0.0) * centre_of(blob), 0.0)).xyz;
    let texel = vec2(index % ROW, index / ROW);
    out.blob = vec4(centre, inverseSqrt(variance));
    out.lamp = vec4(toward / max(length(toward), 1e-6), depth);
    out.key = vec4(textureLoad(key_light, texel, 0).rgb, end);
    out.other = vec4(textureLoad(other_light, texel, 0).rgb, -4.0 * log(max(unpack4x8unorm(blob.light).x, 0.15)));
    // The slope is mostly a thick blob's own shadow, which is worked out exactly for each pixel.
    let slope = (view.view_from_world * unpack4x8snorm(blob.slope)).xyz * 4.0 / (1.0 + 2.0 * depth * depth);
    out.slope = vec4(slope, select(0.0, -(view.view_from_clip * vec4(0.0, 0.0, 1.0, 1.0)).z, is_flat()));
    return out;
}

// The share of a Gaussian that lies below so many deviations: the paper's table T. It is good to 2e-4.
fn below(deviations: vec3<f32>) -> vec3<f32> {
    let x = clamp(deviations, vec3(-6.0), vec3(6.0));
    return 1.0 / (1.0 + exp(-x * (1.5976 + 0.070566 * x * x)));
}

@fragment
fn fragment(in: Varyings) -> @location(0) vec4<f32> {
    let direction = select(normalize(in.place), vec3(0.0, 0.0, -1.0), is_flat());
    let centre = (in.blob.xyz - select(vec3(0.0), vec3(in.place.xy, 0.0), is_flat())) * in.blob.w;
    let nearest = dot(centre, direction);
    let miss = direction * nearest - centre;
    let falloff = 0.5 * dot(miss, miss);
    let reach = textureLoad(reaches, vec2<i32>(in.position.xy), 0);
    let shares = below(vec3(in.slope.w, reach.xy) * in.blob.w - nearest);
    let whole = in.lamp.w * exp(-falloff) * saturate(in.key.w - falloff);
    let opacities = 1.0 - exp(-whole * max(shares.yz - shares.x, vec2(0.0)));
    let opacity = mix(opacities.x, opacities.y, reach.z);

    // The light was worked out at the centre. In thick gas a blob is seen mostly at its near side,
    // which may have more or less gas between it and the lamp. The slope towards the lamp is the
    // extinction of the gas around.
    let around = clamp(-dot(in.slope.xyz, in.lamp.xyz), 0.0, 1.5);
    let seen = miss - direction * (2.0 * whole / (whole + 6.0) + around);
    let lampward = dot(seen, in.lamp.xyz);
    let own = in.lamp.w * (exp(0.5 * (lampward * lampward - dot(seen, seen))) * below(vec3(-lampward)).x - 0.5);
    let shade = own + dot(seen, in.slope.xyz);
    return vec4((in.key.rgb * exp(-max(shade, -in.other.w)) + in.other.rgb) * opacity, opacity);
}
