// Both stages of a plant, for the main pass and the prepass.

#import bevy_pbr::view_transformations::{direction_view_to_world, frag_coord_to_ndc, position_ndc_to_view}
#import bevy_pbr::{mesh_functions, mesh_view_bindings::view, pbr_functions, view_transformations::position_world_to_clip}
#import bevy_loam::plant::{state::{Slot, State, pushed, swayed}, surface}

#ifdef PREPASS_PIPELINE
#import bevy_pbr::{prepass_bindings::previous_view_uniforms, prepass_io}
#else
#import bevy_pbr::{mesh_bindings::mesh, mesh_view_bindings, pbr_types}
#endif

@group(#{MATERIAL_BIND_GROUP}) @binding(0) var<storage, read> slots: array<Slot>;
@group(#{MATERIAL_BIND_GROUP}) @binding(1) var<storage, read> states: array<State>;
@group(#{MATERIAL_BIND_GROUP}) @binding(2) var picture: texture_2d<f32>;
@group(#{MATERIAL_BIND_GROUP}) @binding(3) var picture_sampler: sampler;
@group(#{MATERIAL_BIND_GROUP}) @binding(4) var bark_picture: texture_2d<f32>;
@group(#{MATERIAL_BIND_GROUP}) @binding(5) var bark_sampler: sampler;
@group(#{MATERIAL_BIND_GROUP}) @binding(6) var leaf_picture: texture_2d<f32>;
// Copies of the bark in a metre, or 0, and whether there is a leaf.
@group(#{MATERIAL_BIND_GROUP}) @binding(7) var<uniform> uses: vec4<f32>;

struct Vertex {
    @builtin(instance_index) instance: u32,
    @location(0) position: vec3<f32>,
    @location(1) normal: vec3<f32>,
    @location(2) uv: vec2<f32>,
    // `Coat` in `mesh/mod.rs`.
    @location(3) coat: vec4<u32>,
    @location(4) sway: vec4<f32>,
    @location(5) growth: vec3<f32>,
}

struct Varyings {
    @builtin(position) clip: vec4<f32>,
    @location(0) world: vec3<f32>,
    @location(1) previous: vec3<f32>,
    @location(2) normal: vec3<f32>,
    // With the unclipped depth.
    @location(3) uv: vec3<f32>,
    @location(4) front: vec4<f32>,
    @location(5) back: vec4<f32>,
    // The finish, the teeth, the instance and its share of a fade between levels.
    @location(6) @interpolate(flat) ids: vec4<u32>,
}

fn linear(packed: u32) -> vec4<f32> {
    let color = unpack4x8unorm(packed);
    return vec4(select(pow((color.rgb + 0.055) / 1.055, vec3(2.4)), color.rgb / 12.92, color.rgb <= vec3(0.04045)), color.a);
}

// Toward straw.
fn withered(color: vec4<f32>, share: f32) -> vec4<f32> {
    let straw = vec3(0.42, 0.29, 0.12) * (0.35 + 1.5 * min(dot(color.rgb, vec3(0.3, 0.6, 0.1)), 0.4));
    return vec4(mix(color.rgb, straw, share), color.a);
}

fn to_local(world_from_local: mat4x4<f32>) -> mat3x3<f32> {
    return transpose(mat3x3(normalize(world_from_local[0].xyz), normalize(world_from_local[1].xyz), normalize(world_from_local[2].xyz)));
}

@vertex
fn vertex(in: Vertex) -> Varyings {
    let index = mesh_functions::get_tag(in.instance);
    let slot = slots[index];
    let sizes = max(slot.sizes, vec2(1e-6));
    let world_from_local = mesh_functions::get_world_from_local(in.instance);
    let pose = states[index].now;
    let frame = to_local(world_from_local);
    let upright = swayed(in.position + in.growth * slot.leads.x, in.normal, in.sway, sizes.x, pose, frame);
    let local = pushed(upright, sizes.x, slot.bends.xy, slot.wilt, frame);

    var out: Varyings;
    out.world = (world_from_local * vec4(local, 1.0)).xyz;
    out.clip = position_world_to_clip(out.world);
    out.uv = vec3(in.uv, out.clip.z);
#ifdef UNCLIPPED_DEPTH_ORTHO_EMULATION
    out.clip.z = min(out.clip.z, 1.0);
#endif
#ifdef MOTION_VECTOR_PREPASS
    let earlier = mesh_functions::get_previous_world_from_local(in.instance);
    let was = swayed(in.position + in.growth * slot.leads.y, in.normal, in.sway, sizes.y, states[index].before, to_local(earlier));
    out.previous = (earlier * vec4(pushed(was, sizes.y, slot.bends.zw, slot.wilt, to_local(earlier)), 1.0)).xyz;
#endif
    let height = saturate(in.position.y / sizes.x);
    let normal = mesh_functions::mesh_normal_local_to_world(in.normal, in.instance);
    out.normal = normal + 1.5 * height * cross(cross(normalize(world_from_local[1].xyz), pose.stem + 0.6 * vec3(slot.bends.x, 0.0, slot.bends.y)), normal);

    // No two blades, and no two plants, are quite the same green.
    let lots = fract(vec2(in.sway.w * 53.0, slot.lot)) - 0.5;
    let veins = unpack4x8unorm(in.coat.z).z;
    let tint = vec4(1.0 + veins * (lots.x * vec3(0.55, 0.35, 0.2) + lots.y * vec3(0.5, 0.2, 0.1)), 1.0);
    let withering = slot.wilt * f32(unpack4x8unorm(in.coat.z).w == 0.0);
    out.front = withered(linear(in.coat.x), withering) * tint;
    out.back = withered(linear(in.coat.y), withering) * tint;
    // The ground and its neighbours hide some of the sky from its foot.
    out.back.a *= mix(0.45, 1.0, saturate(3.0 * height));
    out.ids = vec4(in.coat.zw, in.instance, 0u);
#ifdef VISIBILITY_RANGE_DITHER
    out.ids.w = bitcast<u32>(mesh_functions::get_visibility_range_dither_level(in.instance, world_from_local[3]));
#endif
    return out;
}

// Drops the pixel if nothing is there, and returns the texture's colour.
fn cut_out(in: Varyings) -> vec3<f32> {
    let texel = textureSample(picture, picture_sampler, in.uv.xy);
    let is_gap = surface::is_between_teeth(in.uv.xy, unpack4x8unorm(in.ids.y), fwidth(in.uv.y));
    // Transparency is a fine mesh of holes, so that a plant needs no sorting.
    let hole = fract(dot(floor(in.clip.xy), vec2(0.7548777, 0.5698403)));
    if is_gap || texel.a < 0.5 || in.front.a < 0.99 * hole {
        discard;
    }
#ifdef VISIBILITY_RANGE_DITHER
    pbr_functions::visibility_range_dither(in.clip, bitcast<i32>(in.ids.w));
#endif
    return texel.rgb;
}

fn facing(in: Varyings, is_front: bool) -> vec3<f32> {
    return normalize(in.normal) * select(-1.0, 1.0, is_front);
}

#ifdef PREPASS_PIPELINE
#ifdef PREPASS_FRAGMENT
@fragment
fn fragment(in: Varyings, @builtin(front_facing) is_front: bool) -> prepass_io::FragmentOutput {
    let texel = cut_out(in);
    var out: prepass_io::FragmentOutput;
#ifdef NORMAL_PREPASS
    out.normal = vec4(0.5 + 0.5 * facing(in, is_front), 1.0);
#endif
#ifdef MOTION_VECTOR_PREPASS
    let now = view.unjittered_clip_from_world * vec4(in.world, 1.0);
    let before = previous_view_uniforms.clip_from_world * vec4(in.previous, 1.0);
    out.motion_vector = (now.xy / now.w - before.xy / before.w) * vec2(0.5, -0.5);
#endif
#ifdef UNCLIPPED_DEPTH_ORTHO_EMULATION
    out.frag_depth = in.uv.z;
#endif
    return out;
}
#else
@fragment
fn fragment(in: Varyings) {
    let texel = cut_out(in);
}
#endif
#else
// Tilts a normal by the slope of a height that is known only at this pixel. `depth` is its unit.
fn bumped(normal: vec3<f32>, world: vec3<f32>, height: f32, depth: f32) -> vec3<f32> {
    let across = cross(dpdy(world), normal);
    let down = cross(normal, dpdx(world));
    let area = dot(dpdx(world), across);
    return normalize(normal * (abs(area) + 1e-20) - sign(area) * depth * (dpdx(height) * across + dpdy(height) * down));
}

@fragment
fn fragment(in: Varyings, @builtin(front_facing) is_front: bool) -> @location(0) vec4<f32> {
    // Roughness, translucency, veins and bark.
    let finish = unpack4x8unorm(in.ids.x);
    let blur = fwidth(in.uv.xy);
    let normal = facing(in, is_front);
    let vein = finish.z * surface::vein(in.uv.xy, unpack4x8unorm(in.ids.y), blur);
    var bark = 0.55;
    if finish.w > 0.0 {
        bark = mix(bark, surface::bark(in.uv.xy, blur), finish.w);
    }
    var painted = vec4(0.0);
    if uses.x > 0.0 {
        // Its alpha is its height.
        let texel = textureSample(bark_picture, bark_sampler, in.uv.xy * vec2(1.0, uses.x));
        painted = vec4(texel.rgb, f32(finish.w > 0.0));
        bark = mix(bark, texel.a, painted.a);
    }
    if uses.y > 0.0 {
        let texel = textureSample(leaf_picture, bark_sampler, in.uv.xy);
        painted = select(painted, vec4(texel.rgb, 1.0), finish.z > 0.3);
    }
    // Far from the origin, a world position is too coarse to change from one pixel to the next.
    let from_eye = direction_view_to_world(position_ndc_to_view(frag_coord_to_ndc(in.clip)));
    let girth = length(fwidth(from_eye)) / (blur.x + 1e-6);
    let shading_normal = bumped(normal, from_eye, bark, 0.012 * min(girth, 2.0));
    var color = cut_out(in) * select(in.back.rgb, in.front.rgb, is_front);
    color = mix(color * (0.12 + 1.6 * bark), painted.rgb, painted.a) * (1.0 + vein * vec3(1.1, 0.75, 0.5));
    // A leaf is paler and duller underneath.
    let underside = finish.z * smoothstep(0.1, -0.3, normal.y);
    color = mix(color, color * 1.15 + 0.1 * color.g, underside);

    var pbr = pbr_types::pbr_input_new();
    pbr.flags = mesh[in.ids.z].flags;
    pbr.frag_coord = in.clip;
    pbr.world_position = vec4(in.world, 1.0);
    pbr.world_normal = normal;
    pbr.is_orthographic = view.clip_from_view[3].w == 1.0;
    pbr.V = pbr_functions::calculate_view(pbr.world_position, pbr.is_orthographic);
    pbr.N = shading_normal;
    pbr.material.flags |= pbr_types::STANDARD_MATERIAL_FLAGS_FOG_ENABLED_BIT;
    // The colour is what a blade reflects. What it passes on is added to that.
    let passed = finish.y * (1.0 - 0.5 * vein);
    pbr.material.base_color = vec4(min(color * (1.0 + passed), vec3(1.0)), 1.0);
    pbr.material.diffuse_transmission = passed / (1.0 + passed);
    pbr.material.perceptual_roughness = mix(finish.x, 0.85, underside);
    pbr.material.reflectance = vec3(0.32);
    var openness = 0.15 + 0.85 * in.back.a;
#ifdef SCREEN_SPACE_AMBIENT_OCCLUSION
    openness = min(openness, textureLoad(mesh_view_bindings::screen_space_ambient_occlusion_texture, vec2<i32>(in.clip.xy), 0).r);
#endif
    pbr.diffuse_occlusion = vec3(openness);
    pbr.specular_occlusion = 0.6 * openness * openness;
    return pbr_functions::main_pass_post_lighting_processing(pbr, pbr_functions::apply_pbr_lighting(pbr));
}
#endif
