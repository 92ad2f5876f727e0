// Works out the light that leaves each blob for the camera, in one texel each: equations 24 and 25.

#import bevy_loam::gas::blobs::{blobs, centre_of, gases, Blob, ROW}
#import bevy_pbr::{
    clustered_forward as clusters,
    mesh_view_bindings as bindings,
    mesh_view_bindings::{view, lights},
    mesh_view_types as types,
    shadows,
}
#ifdef ATMOSPHERE
#import bevy_pbr::atmosphere::{
    bruneton_functions::transmittance_lut_r_mu_to_uv,
    functions::{calculate_visible_sun_ratio, clamp_to_surface},
}
#endif

const PI: f32 = 3.14159265;
// Shadows of the scene are averaged over these places in a blob, so that it dims as it enters one.
const TAPS: array<vec3<f32>, 4> = array(vec3(0.9, 0.7, 0.5), vec3(0.5, -0.9, -0.7), vec3(-0.7, 0.5, -0.9), vec3(-0.7, -0.3, 1.1));

struct Light {
    // From its strongest lamp, scattered once. The blob's own shadow varies this across it.
    @location(0) key: vec4<f32>,
    @location(1) other: vec4<f32>,
}

// Adds a lamp that gives `illuminance` from `toward`. `identity` is what the gas's own lights are.
fn scatter(sum: ptr<function, Light>, blob: Blob, identity: vec4<f32>, toward: vec3<f32>, to_eye: vec3<f32>, illuminance: vec3<f32>) {
    let passing = unpack4x8unorm(blob.light);
    // A lamp with no shadow of its own is dimmed as the light from all round is.
    var root = sqrt(sqrt(passing.w));
    var is_key = false;
    for (var slot = 0u; slot < 3u; slot += 1u) {
        if distance(gases[blob.gas].lights[slot], identity) < 1e-3 {
            root = passing[slot];
            is_key = slot == 0u;
        }
    }
    let g = gases[blob.gas].anisotropy;
    let phase = (1.0 - g * g) / (4.0 * PI * pow(1.0 + g * g + 2.0 * g * dot(toward, to_eye), 1.5));
    let once = vec4(illuminance * phase * root * root * root * root, 0.0);
    // Light that has scattered many times goes deeper, and has forgotten its direction.
    let often = gases[blob.gas].multiple_scattering * length(gases[blob.gas].albedo) * (root * root + 0.3 * passing.w) / (3.0 * PI);
    (*sum).key += select(vec4(0.0), once, is_key);
    (*sum).other += select(once, vec4(0.0), is_key) + vec4(illuminance * often, 0.0);
}

fn add_suns(sum: ptr<function, Light>, blob: Blob, to_eye: vec3<f32>, view_z: f32) {
    for (var index = 0u; index < lights.n_directional_lights; index += 1u) {
        let sun = &lights.directional_lights[index];
        let toward = (*sun).direction_to_light;
        var illuminance = (*sun).color.rgb;
        if ((*sun).flags & types::DIRECTIONAL_LIGHT_FLAGS_SHADOWS_ENABLED_BIT) != 0u {
            var lit = 0.0;
            for (var tap = 0u; tap < 4u; tap += 1u) {
                let place = vec4(centre_of(blob) + blob.size * TAPS[tap], 1.0);
                lit += shadows::fetch_directional_shadow(index, place, vec3(0.0), view_z, vec2(0.0)) / 4.0;
            }
            illuminance *= lit;
        }
#ifdef ATMOSPHERE
        let place = clamp_to_surface(bindings::atmosphere, (bindings::atmosphere.world_to_atmosphere * vec4(centre_of(blob), 1.0)).xyz);
        let rise = dot(toward, normalize(place));
        let uv = transmittance_lut_r_mu_to_uv(bindings::atmosphere, length(place), rise);
        illuminance *= textureSampleLevel(bindings::atmosphere_transmittance_texture, bindings::atmosphere_transmittance_sampler, uv, 0.0).rgb
            * calculate_visible_sun_ratio(bindings::atmosphere, length(place), rise, (*sun).sun_disk_angular_size);
#endif
        scatter(sum, blob, vec4(toward, 0.0), toward, to_eye, illuminance);
    }
}

fn add_lamps(sum: ptr<function, Light>, blob: Blob, to_eye: vec3<f32>, view_z: f32) {
    // A blob whose middle is off the screen takes the lamps of the nearest place that is on it.
    let clip = view.clip_from_world * vec4(centre_of(blob), 1.0);
    let uv = clamp(clip.xy / max(clip.w, 1e-4) * vec2(0.5, -0.5) + 0.5, vec2(0.0), vec2(0.999));
    let cluster = clusters::view_fragment_cluster_index(view.viewport.xy + uv * view.viewport.zw, view_z, view.clip_from_view[3].w == 1.0);
    let ranges = clusters::unpack_clusterable_object_index_ranges(cluster);
    for (var index = ranges.first_point_light_index_offset; index < ranges.first_reflection_probe_index_offset; index += 1u) {
        let id = clusters::get_clusterable_object_id(index);
        let lamp = &bindings::clustered_lights.data[id];
        let offset = (*lamp).position_radius.xyz - centre_of(blob);
        let toward = offset / max(length(offset), 1e-6);
        let near_range = dot(offset, offset) * (*lamp).color_inverse_square_range.w;
        let in_range = saturate(1.0 - near_range * near_range);
        // A lamp inside a blob lights all of it, and not just its middle.
        var share = in_range * in_range / (dot(offset, offset) + blob.size * blob.size);
        let is_spot = index >= ranges.first_spot_light_index_offset;
        if is_spot {
            let cone = (*lamp).light_custom_data;
            let is_down = ((*lamp).flags & types::POINT_LIGHT_FLAGS_SPOT_LIGHT_Y_NEGATIVE) != 0u;
            let axis = vec3(cone.x, select(1.0, -1.0, is_down) * sqrt(max(1.0 - dot(cone.xy, cone.xy), 0.0)), cone.y);
            let inside = saturate(-dot(axis, toward) * cone.z + cone.w);
            share *= inside * inside;
        }
        if ((*lamp).flags & types::POINT_LIGHT_FLAGS_SHADOWS_ENABLED_BIT) != 0u && share > 0.0 {
            var lit = 0.0;
            for (var tap = 0u; tap < 4u; tap += 1u) {
                let place = vec4(centre_of(blob) + blob.size * TAPS[tap], 1.0);
                if is_spot {
                    lit += shadows::fetch_spot_shadow(id, place, vec3(0.0), (*lamp).shadow_map_near_z, vec2(0.0));
                } else {
                    lit += shadows::fetch_point_shadow(id, place, vec3(0.0), vec2(0.0));
                }
            }
            share *= lit / 4.0;
        }
        scatter(sum, blob, vec4((*lamp).position_radius.xyz, 1.0), toward, to_eye, (*lamp).color_inverse_square_range.rgb * share);
    }
}

// The mean radiance from all round.
fn surroundings() -> vec3<f32> {
    var radiance = lights.ambient_color.rgb;
#ifdef ENVIRONMENT_MAP
    let map = bindings::light_probes.view_cubemap_index;
    // What falls on the two faces of a level sheet is all that there is.
    for (var side = -1.0; side < 2.0 && map >= 0; side += 2.0) {
#ifdef MULTIPLE_LIGHT_PROBES_IN_ARRAY
        let half = textureSampleLevel(bindings::diffuse_environment_maps[map], bindings::environment_map_sampler, vec3(0.0, side, 0.0), 0.0);
#else
        let half = textureSampleLevel(bindings::diffuse_environment_map, bindings::environment_map_sampler, vec3(0.0, side, 0.0), 0.0);
#endif
        radiance += 0.5 * half.rgb * bindings::light_probes.intensity_for_view;
    }
#endif
    return radiance;
}

#ifdef DISTANCE_FOG
fn fogged(color: vec3<f32>, range: f32) -> vec3<f32> {
    let fog = bindings::fog;
    let solid = vec4(color, 1.0);
    switch fog.mode {
        case 1u: { return bevy_pbr::fog::linear_fog(fog, solid, range, vec3(0.0)).rgb; }
        case 2u: { return bevy_pbr::fog::exponential_fog(fog, solid, range, vec3(0.0)).rgb; }
        case 3u: { return bevy_pbr::fog::exponential_squared_fog(fog, solid, range, vec3(0.0)).rgb; }
        case 4u: { return bevy_pbr::fog::atmospheric_fog(fog, solid, range, vec3(0.0)).rgb; }
        default: { return color; }
    }
}
#endif

@fragment
fn fragment(@builtin(position) texel: vec4<f32>) -> Light {
    var sum = Light(vec4(0.0), vec4(0.0));
    let index = u32(texel.y) * ROW + u32(texel.x);
    if index >= arrayLength(&blobs) {
        return sum;
    }
    let blob = blobs[index];
    let offset = view.world_position - centre_of(blob);
    // Inside a blob there is no one direction to it, so that of the view takes over.
    let back = view.world_from_view[2].xyz;
    let to_eye = select(normalize(offset + back * blob.size * 1.01), back, view.clip_from_view[3].w == 1.0);
    let view_z = -max(dot(offset, back), 1e-3);
    add_suns(&sum, blob, to_eye, view_z);
    add_lamps(&sum, blob, to_eye, view_z);

    let tint = unpack4x8unorm(blob.tint) * unpack4x8unorm(blob.tint);
    let albedo = gases[blob.gas].albedo * tint.rgb * view.exposure;
    let glow = gases[blob.gas].glow * tint.rgb * tint.a * view.exposure;
    var key = sum.key.rgb * albedo;
    var other = (sum.other.rgb + surroundings() * unpack4x8unorm(blob.light).w) * albedo + glow;
#ifdef DISTANCE_FOG
    key = fogged(key, length(offset)) - fogged(vec3(0.0), length(offset));
    other = fogged(other, length(offset));
#endif
    return Light(vec4(min(key, vec3(1e4)), 0.0), vec4(min(other, vec3(1e4)), 0.0));
}
