// Shows each particle as a few grains that drift apart as it flies.

#import bevy_pbr::{mesh_functions, mesh_view_bindings::view, prepass_io}
#import bevy_loam::terrain::{noise::random3, output, output::Varyings, soil}

// From `spray.rs`.
const GRAINS: f32 = 40.0;
const CORNERS: f32 = 4.0;
// Grains are drawn larger than their share of the volume, to stand for the dust between them.
const SWELL: f32 = 1.45;
// Seconds of flight over which a grain is smeared.
const SHUTTER: f32 = 0.002;

@group(#{MATERIAL_BIND_GROUP}) @binding(1) var particles: texture_2d<f32>;

// `extra` holds the normal and the shade. `ids` holds the soil and the instance.
@vertex
fn vertex(@builtin(instance_index) instance: u32, @location(0) numbers: vec3<f32>) -> Varyings {
    let texel = vec2(2 * i32(numbers.x), i32(mesh_functions::get_tag(instance)));
    let place = textureLoad(particles, texel, 0);
    let motion = textureLoad(particles, texel + vec2(1, 0), 0);
    let soil_index = i32(motion.w) / 256;
    let look = soil::looks.of_soil[soil_index];
    let seed = vec2(i32(motion.w), i32(numbers.y));
    let traits = random3(seed, 2u);

    // Dry soil falls apart into even grains. Wet soil stays one clod with a few drops.
    let whole_radius = pow(max(place.w, 1e-18), 1.0 / 3.0) * f32(place.w > 0.0);
    let is_clod = f32(numbers.y == 0.0) * look.lumps;
    var radius = whole_radius * mix(pow(GRAINS, -1.0 / 3.0) * SWELL * (0.55 + 0.8 * traits.x * traits.x), 0.6 + 0.8 * traits.x, is_clod);
    let spread = (1.0 - is_clod) * (0.035 + min(fract(motion.w), 0.3) * 0.4);
    let scatter = (random3(seed, 3u) + random3(seed, 4u) - 1.0) * spread;

    let world_from_terrain = mesh_functions::get_world_from_local(instance);
    let centre = (world_from_terrain * vec4(place.xyz + scatter, 1.0)).xyz;
    let velocity = (world_from_terrain * vec4(motion.xyz, 0.0)).xyz;
    // A grain just in front of the lens would look like a boulder.
    let has_perspective = view.clip_from_view[3].w != 1.0;
    radius *= select(1.0, saturate(distance(centre, view.world_position) / 3.5 - 0.1), has_perspective);
    let angle = 6.2832 * (numbers.z / CORNERS + traits.y);
    let outward = view.world_from_view[0].xyz * cos(angle) + view.world_from_view[1].xyz * sin(angle);
    let smear = velocity * SHUTTER * dot(outward, velocity) / max(length(velocity), 1e-3) * f32(radius > 0.0);
    let world = centre + outward * radius * 1.15 + 0.5 * smear;

    // Light passes between and through grains, so they are lit mostly as the ground is.
    let normal = 0.5 * outward + 0.15 * view.world_from_view[2].xyz + vec3(0.0, 1.0, 0.0);
    let ids = vec4(soil_index, i32(instance), 0, 0);
    return output::varyings(world, world - velocity / 60.0, vec4(normal, traits.z), ids);
}

#ifdef PREPASS_FRAGMENT
@fragment
fn fragment(in: Varyings) -> prepass_io::FragmentOutput {
    return output::prepass(in, normalize(in.extra.xyz));
}
#endif

#ifndef PREPASS_PIPELINE
@fragment
fn fragment(in: Varyings) -> @location(0) vec4<f32> {
    let look = soil::looks.of_soil[in.ids.x];
    let color = mix(look.color, look.disturbed_color, max(in.extra.w * in.extra.w, look.wetness));
    let normal = normalize(in.extra.xyz);
    let finish = output::Finish(color, normal, mix(look.roughness, 0.45, look.wetness), 0.25, 1.0, vec3(0.0));
    return output::lit(in, u32(in.ids.y), normal, finish);
}
#endif
