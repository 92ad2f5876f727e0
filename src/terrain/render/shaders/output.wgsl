// What the ground and the spray share: their link to Bevy's main pass and prepass.
#define_import_path bevy_loam::terrain::output

#import bevy_pbr::{mesh_view_bindings::view, view_transformations::position_world_to_clip}

#ifdef PREPASS_PIPELINE
#import bevy_pbr::{prepass_bindings::previous_view_uniforms, prepass_io}
#else
#import bevy_pbr::{mesh_bindings::mesh, mesh_view_bindings, pbr_functions, pbr_types}
#endif

struct Varyings {
    @builtin(position) clip: vec4<f32>,
    @location(0) world: vec3<f32>,
    // Where the point was a frame ago.
    @location(1) previous: vec3<f32>,
    // The material's own.
    @location(2) extra: vec4<f32>,
    @location(3) @interpolate(flat) ids: vec4<i32>,
    @location(4) unclipped_depth: f32,
}

fn varyings(world: vec3<f32>, previous: vec3<f32>, extra: vec4<f32>, ids: vec4<i32>) -> Varyings {
    var clip = position_world_to_clip(world);
    let depth = clip.z;
#ifdef UNCLIPPED_DEPTH_ORTHO_EMULATION
    clip.z = min(clip.z, 1.0);
#endif
    return Varyings(clip, world, previous, extra, ids, depth);
}

struct Finish {
    color: vec3<f32>,
    normal: vec3<f32>,
    roughness: f32,
    reflectance: f32,
    // The share of the sky's light that arrives.
    openness: f32,
    // The way that a mirror-like crystal faces, or zero if there is none.
    crystal: vec3<f32>,
}

#ifdef PREPASS_FRAGMENT
fn prepass(in: Varyings, normal: vec3<f32>) -> prepass_io::FragmentOutput {
    var out: prepass_io::FragmentOutput;
#ifdef NORMAL_PREPASS
    out.normal = vec4(0.5 + 0.5 * normal, 1.0);
#endif
#ifdef MOTION_VECTOR_PREPASS
    let now = view.unjittered_clip_from_world * vec4(in.world, 1.0);
    let before = previous_view_uniforms.clip_from_world * vec4(in.previous, 1.0);
    out.motion_vector = (now.xy / now.w - before.xy / before.w) * vec2(0.5, -0.5);
#endif
#ifdef UNCLIPPED_DEPTH_ORTHO_EMULATION
    out.frag_depth = in.unclipped_depth;
#endif
    return out;
}
#endif

#ifndef PREPASS_PIPELINE
// `smooth_normal` is the one along which shadow look-ups are biased.
fn lit(in: Varyings, instance: u32, smooth_normal: vec3<f32>, finish: Finish) -> vec4<f32> {
    var pbr = pbr_types::pbr_input_new();
    pbr.flags = mesh[instance].flags;
    pbr.frag_coord = in.clip;
    pbr.world_position = vec4(in.world, 1.0);
    pbr.world_normal = smooth_normal;
    pbr.is_orthographic = view.clip_from_view[3].w == 1.0;
    pbr.V = pbr_functions::calculate_view(pbr.world_position, pbr.is_orthographic);
    pbr.N = finish.normal;
    pbr.material.flags |= pbr_types::STANDARD_MATERIAL_FLAGS_FOG_ENABLED_BIT;
    pbr.material.base_color = vec4(finish.color, 1.0);
    pbr.material.perceptual_roughness = finish.roughness;
    pbr.material.reflectance = vec3(finish.reflectance);
    if mesh_view_bindings::lights.n_directional_lights > 0u {
        // A crystal shows only while it throws the sun at the eye.
        let mirroring = normalize(pbr.V + mesh_view_bindings::lights.directional_lights[0].direction_to_light);
        if dot(finish.crystal, mirroring) > 0.975 {
            pbr.N = mirroring;
            pbr.material.perceptual_roughness = 0.24;
        }
    }
    var openness = finish.openness;
#ifdef SCREEN_SPACE_AMBIENT_OCCLUSION
    openness = min(
        openness,
        textureLoad(mesh_view_bindings::screen_space_ambient_occlusion_texture, vec2<i32>(in.clip.xy), 0).r,
    );
#endif
    pbr.diffuse_occlusion = vec3(openness);
    pbr.specular_occlusion = openness;
    return pbr_functions::main_pass_post_lighting_processing(pbr, pbr_functions::apply_pbr_lighting(pbr));
}
#endif
