// The procedural look of soil.
#define_import_path bevy_loam::terrain::soil

#import bevy_loam::terrain::{noise::{bumps, noise, random3, resolved}, output::Finish}

struct Look {
    color: vec3<f32>,
    roughness: f32,
    disturbed_color: vec3<f32>,
    wetness: f32,
    grain: f32,
    ripples: f32,
    lumps: f32,
    sparkle: f32,
    translucency: f32,
    // Of the soil's pictures, where it has any.
    slope: vec2<f32>,
}

struct Looks {
    of_soil: array<Look, 8>,
    count: u32,
}

@group(#{MATERIAL_BIND_GROUP}) @binding(0) var<uniform> looks: Looks;

fn blend(own: Look, other: Look, share: f32) -> Look {
    return Look(
        mix(own.color, other.color, share),
        mix(own.roughness, other.roughness, share),
        mix(own.disturbed_color, other.disturbed_color, share),
        mix(own.wetness, other.wetness, share),
        mix(own.grain, other.grain, share),
        mix(own.ripples, other.ripples, share),
        mix(own.lumps, other.lumps, share),
        mix(own.sparkle, other.sparkle, share),
        mix(own.translucency, other.translucency, share),
        mix(own.slope, other.slope, share),
    );
}

// A point of ground, in the terrain's frame.
struct Spot {
    at: vec2<f32>,
    // The width of a pixel there.
    pixel: f32,
    // The steps to the next pixel across and down the screen.
    pixel_steps: mat2x2<f32>,
    base_slope: vec2<f32>,
    track_slope: vec2<f32>,
    offset: f32,
    pressed: f32,
    hollow: f32,
}

// One train of ripples, gentle to windward and steep in the lee: its height of ±1, then its slope
// for ripples as high as they are long.
fn ripple_train(at: vec2<f32>, wind: vec2<f32>, wavelength: f32, bend: vec3<f32>) -> vec3<f32> {
    let phase = 6.2832 * (dot(at, wind) / wavelength + bend.x);
    let leaning = phase + 0.45 * sin(phase);
    let rate = cos(leaning) * (1.0 + 0.45 * cos(phase)) * 6.2832;
    return vec3(sin(leaning), rate * (wind + bend.yz * wavelength));
}

// Two trains take turns, and crests fork where they meet.
fn ripples(at: vec2<f32>, pixel_steps: mat2x2<f32>) -> vec3<f32> {
    // Seen along their crests, ripples stay sharp far off.
    let shown = resolved(0.1, length(vec2(0.86, 0.51) * pixel_steps) + 0.15 * length(pixel_steps[1]));
    if shown <= 0.0 {
        return vec3(0.0);
    }
    let bend = noise(at / 2.3) * vec3(2.4, vec2(2.4 / 2.3)) + noise(at / 0.37) * vec3(0.42, vec2(0.42 / 0.37));
    let turn = smoothstep(-0.3, 0.3, noise(at / 0.8 + 17.0).x);
    let first = ripple_train(at, vec2(0.82, 0.57), 0.125, bend);
    return shown * mix(first, ripple_train(at, vec2(0.9, 0.44), 0.103, bend), turn);
}

fn finish(look: Look, spot: Spot) -> Finish {
    let pixel = spot.pixel;
    // Shifting by the offset keeps detail from stretching down the walls of a print.
    // On a heap the offset is large, and would make swirls of every change of slope.
    let steepness = length(spot.track_slope);
    let turned = smoothstep(0.025, 0.08, abs(spot.offset + spot.pressed));
    let at = spot.at + spot.offset * vec2(0.7, -0.7) * mix(saturate(steepness - 0.5), smoothstep(2.0, 2.6, steepness), turned);
    let packed = smoothstep(0.0004, 0.004, spot.pressed);
    let loose = smoothstep(0.0002, 0.003, spot.offset + spot.pressed);
    let disturbed = max(packed, smoothstep(0.0005, 0.004, abs(spot.offset)));

    // A thin scatter of landed spray is loose grains, not the smooth bumps that store it.
    let relief = mix(0.3, 1.0, max(packed, smoothstep(0.002, 0.006, abs(spot.offset))));

    let drifts = bumps(spot.at, 11.0, pixel);
    let patches = bumps(spot.at, 1.9, pixel);
    let hummocks = bumps(spot.at, 0.47, pixel);
    let clods = bumps(at, 0.13, pixel);
    let crumbs = bumps(at, 0.034, pixel);
    let grit = bumps(at, 0.0095, pixel);
    let grains = bumps(at, 0.0028, pixel);

    var slope = look.slope * (1.0 - 0.8 * disturbed);
    let unpacked = 1.0 - 0.75 * packed;
    slope += (0.012 + 0.03 * look.lumps) * patches.yz;
    slope += look.lumps * unpacked * (0.07 * hummocks.yz + 0.07 * clods.yz + 0.06 * crumbs.yz + 0.04 * grit.yz);
    slope += disturbed * loose * (0.03 + 0.12 * look.lumps) * (crumbs.yz + 0.6 * grit.yz);
    slope += turned * unpacked * look.lumps * (0.05 * hummocks.yz + 0.16 * clods.yz + 0.12 * crumbs.yz);
    slope += look.grain * (0.05 * grit.yz + 0.12 * grains.yz);
    var shade = 1.0 + 0.07 * drifts.x + 0.05 * patches.x;
    shade += look.lumps * (1.0 - look.translucency) * (0.14 * hummocks.x + 0.14 * clods.x + 0.12 * crumbs.x);
    shade += look.grain * (1.0 - 0.7 * look.translucency) * (0.05 * crumbs.x + 0.11 * grit.x + 0.3 * grains.x);
    shade += turned * unpacked * look.lumps * (1.0 - look.translucency) * 0.2 * (clods.x + crumbs.x);
    if look.ripples > 0.0 {
        // Wind leaves no ripples on a slip face, and thins them out here and there.
        let sheltered = smoothstep(0.3, 0.55, length(spot.base_slope));
        let strength = look.ripples * (1.0 - disturbed) * (1.0 - sheltered) * saturate(0.75 + drifts.x + 0.4 * patches.x);
        let wave = strength * ripples(spot.at, spot.pixel_steps);
        slope += 0.019 * wave.yz;
        shade += 0.035 * wave.x;
    }

    // The same bump turns a steep wall's normal less, so it is made stronger there.
    slope = spot.track_slope * relief + slope * min(1.0 + dot(spot.track_slope, spot.track_slope), 6.0);
    shade = mix(shade, 1.0, 0.7 * look.translucency);
    let crevice = saturate(0.6 * spot.hollow * relief) * (1.0 - 0.85 * look.translucency);
    var out = Finish(
        mix(look.color, look.disturbed_color, disturbed * mix(0.3 + 0.4 * turned, 0.9, packed)) * shade * (1.0 - 0.2 * crevice),
        vec3(0.0),
        look.roughness,
        0.2,
        (1.0 - 0.5 * crevice) * mix(1.0, 0.6 + 0.25 * look.translucency, saturate(-spot.offset / 0.08)),
        vec3(0.0),
    );
    // Light that travels under the surface fills in the small shadows, and comes out blue.
    slope *= 1.0 - 0.25 * look.translucency;
    out.color *= mix(vec3(1.0), vec3(0.8, 0.9, 1.0), look.translucency * saturate(-spot.offset / 0.15));
    slope += spot.base_slope;

    if look.wetness > 0.0 {
        let level = 0.55 * drifts.x + 0.6 * patches.x + 0.2 * hummocks.x + 0.09 * clods.x + 0.03 * crumbs.x
            + clamp(spot.offset * 14.0, -0.2, 1.0) + 7.0 * length(spot.base_slope)
            + 0.6 * length(spot.track_slope) + 0.12 + 1.2 * (1.0 - look.wetness);
        let damp = look.wetness * max(1.0 - smoothstep(-0.3, 0.35, level), 0.85 * disturbed);
        let water = 1.0 - smoothstep(-0.3, -0.25, level);
        out.color *= mix(1.0, 0.66, damp * (1.0 - 0.5 * disturbed));
        out.color = mix(out.color, 0.8 * look.color, water);
        out.roughness = mix(mix(out.roughness, 0.4 + 0.1 * crumbs.x, damp), 0.05, water);
        out.reflectance = mix(mix(out.reflectance, 0.34, damp), 0.36, water);
        slope = mix(slope, 0.003 * clods.yz, water);
    }

    if look.sparkle > 0.0 {
        // A few crystals, each about a pixel wide, are mirrors that face their own way.
        let size = exp2(floor(log2(max(pixel, 0.001))));
        let crystal = random3(vec2<i32>(floor(at / size)), 1u);
        if crystal.z < 0.2 * look.sparkle * unpacked * resolved(0.05, pixel) {
            out.crystal = normalize(vec3(crystal.x - 0.5, 0.25, crystal.y - 0.5));
        }
    }
    out.normal = normalize(vec3(-slope.x, 1.0, -slope.y));
    return out;
}
