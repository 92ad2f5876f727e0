// What every program's shader ends with: its link to Bevy's main, deferred and earlier passes.

#import bevy_pbr::view_transformations::{direction_view_to_world, frag_coord_to_ndc, position_ndc_to_view}
#import bevy_pbr::{mesh_functions, mesh_view_bindings::view, pbr_functions, pbr_types}

#ifdef PREPASS_PIPELINE
#import bevy_pbr::{pbr_prepass_functions, prepass_io::{FragmentOutput, VertexOutput}}
#import bevy_render::globals::Globals
@group(0) @binding(1) var<uniform> globals: Globals;
#else
#import bevy_pbr::{forward_io::{FragmentOutput, VertexOutput}, mesh_view_bindings::globals}
#endif

#ifdef DEFERRED_PREPASS
#import bevy_pbr::pbr_deferred_functions::deferred_output
#endif
// The material defines this for the main pass and the deferred one.
#ifdef SHADES
#import bevy_pbr::pbr_fragment::pbr_input_from_standard_material
#endif
#ifdef OIT_ENABLED
#import bevy_core_pipeline::oit::oit_draw
#endif

@group(#{MATERIAL_BIND_GROUP}) @binding(100) var<uniform> program: Program;

// The outputs of `registers.rs`, four to a column.
fn run(in: VertexOutput, is_front: bool) -> mat4x4<f32> {
    let world = in.world_position.xyz;
    let to_local = mesh_functions::get_local_from_world(in.instance_index);
    let local = (to_local * in.world_position).xyz;
    // These change from pixel to pixel as the two positions do, but are as fine far from the origin.
    let from_eye = direction_view_to_world(position_ndc_to_view(frag_coord_to_ndc(in.position)));
    let local_from_eye = (to_local * vec4(from_eye, 0.0)).xyz;
    let eye = pbr_functions::calculate_view(in.world_position, view.clip_from_view[3].w == 1.0);
    var uv = vec2(0.0);
    var color = vec4(1.0);
    var normal = normalize(cross(dpdy(from_eye), dpdx(from_eye)));
#ifdef VERTEX_UVS_A
    uv = in.uv * program.uv_scale.xy;
#endif
#ifdef VERTEX_COLORS
    color = in.color;
#endif
#ifdef VERTEX_NORMALS
#ifdef SHADES
    normal = normalize(in.world_normal) * select(-1.0, 1.0, is_front);
#else ifdef NORMAL_PREPASS
    normal = normalize(in.world_normal) * select(-1.0, 1.0, is_front);
#endif
#endif
    return evaluate(array(
        tame(uv.x), tame(uv.y), tame(local.x), tame(local.y), tame(local.z), tame(world.x), tame(world.y), tame(world.z),
        tame(normal.x), tame(normal.y), tame(normal.z), tame(eye.x), tame(eye.y), tame(eye.z),
        tame(color.r), tame(color.g), tame(color.b), tame(color.a), globals.time,
        local_from_eye.x, local_from_eye.y, local_from_eye.z, from_eye.x, from_eye.y, from_eye.z,
    ));
}

fn fade_between_levels(in: VertexOutput) {
#ifdef VISIBILITY_RANGE_DITHER
    pbr_functions::visibility_range_dither(in.position, in.visibility_range_dither);
#endif
}

#ifdef SHADES
@fragment
fn fragment(in: VertexOutput, @builtin(front_facing) is_front: bool) -> FragmentOutput {
    let outputs = run(in, is_front);
    fade_between_levels(in);
#ifdef SKINNED
    // A double's scale of zero does not hide a mesh that joints move.
    if program.uv_scale.z > 0.0 {
        discard;
    }
#endif
    var pbr = pbr_input_from_standard_material(in, is_front);
    pbr.material.base_color = pbr_functions::alpha_discard(pbr.material, outputs[0]);
    pbr.material.reflectance = outputs[1].rgb;
    pbr.material.perceptual_roughness = outputs[1].w;
    pbr.material.emissive = vec4(outputs[2].rgb, 0.0);
    pbr.material.metallic = outputs[2].w;
    pbr.N = outputs[3].yzw;
    if IS_UNLIT {
        pbr.material.base_color += pbr.material.emissive;
    }
#ifdef PREPASS_PIPELINE
    return deferred_output(in, pbr);
#else
    var out: FragmentOutput;
    out.color = pbr.material.base_color;
    if !IS_UNLIT {
        out.color = pbr_functions::apply_pbr_lighting(pbr);
    }
    out.color = pbr_functions::main_pass_post_lighting_processing(pbr, out.color);
#ifdef OIT_ENABLED
    if (pbr.material.flags & pbr_types::STANDARD_MATERIAL_FLAGS_ALPHA_MODE_RESERVED_BITS) == pbr_types::STANDARD_MATERIAL_FLAGS_ALPHA_MODE_BLEND {
        oit_draw(in.position, out.color);
        discard;
    }
#endif
    return out;
#endif
}
#else
// A pass that writes only depth has no material to read, unless something may be cut out.
fn cut_out(in: VertexOutput, is_front: bool) {
#ifdef MAY_DISCARD
    if IS_ADDED || run(in, is_front)[0].w < 0.5 {
        discard;
    }
#endif
    fade_between_levels(in);
}

#ifdef PREPASS_FRAGMENT
@fragment
fn fragment(in: VertexOutput, @builtin(front_facing) is_front: bool) -> FragmentOutput {
    var out: FragmentOutput;
#ifdef NORMAL_PREPASS
    out.normal = vec4(0.5 + 0.5 * run(in, is_front)[3].yzw, 1.0);
#endif
    cut_out(in, is_front);
#ifdef MOTION_VECTOR_PREPASS
    out.motion_vector = pbr_prepass_functions::calculate_motion_vector(in.world_position, in.previous_world_position);
#endif
#ifdef UNCLIPPED_DEPTH_ORTHO_EMULATION
    out.frag_depth = in.unclipped_depth;
#endif
    return out;
}
#else
@fragment
fn fragment(in: VertexOutput, @builtin(front_facing) is_front: bool) {
    cut_out(in, is_front);
}
#endif
#endif
