// How far each pixel's ray goes before it meets the scene. A pixel on an edge has two such
// distances, and the share of it that has the farther.

#import bevy_core_pipeline::fullscreen_vertex_shader::FullscreenVertexOutput
#import bevy_pbr::mesh_view_bindings::view

#ifdef MULTISAMPLED
@group(2) @binding(0) var depths: texture_depth_multisampled_2d;
#else
@group(2) @binding(0) var depths: texture_depth_2d;
#endif

const SKY: f32 = 1e9;

fn reach(uv: vec2<f32>, depth: f32) -> f32 {
    let place = view.view_from_clip * vec4(uv * vec2(2.0, -2.0) + vec2(-1.0, 1.0), depth, 1.0);
    let along = select(length(place.xyz), -place.z, view.clip_from_view[3].w == 1.0);
    return select(along / place.w, SKY, depth <= 0.0);
}

@fragment
fn fragment(in: FullscreenVertexOutput) -> @location(0) vec4<f32> {
#ifdef MULTISAMPLED
    let count = i32(textureNumSamples(depths));
#else
    let count = 1;
#endif
    // Depth is reversed: the nearest is the greatest.
    var nearest = 0.0;
    var farthest = 1.0;
    var sum = 0.0;
    for (var index = 0; index < count; index += 1) {
        let depth = textureLoad(depths, vec2<i32>(in.position.xy), index);
        nearest = max(nearest, depth);
        farthest = min(farthest, depth);
        sum += depth;
    }
    let far_share = saturate((nearest - sum / f32(count)) / max(nearest - farthest, 1e-12));
    return vec4(reach(in.uv, nearest), reach(in.uv, farthest), far_share, 0.0);
}
