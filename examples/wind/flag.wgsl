#import bevy_loam::wind::wind_at
#import bevy_pbr::{
    forward_io::{Vertex, VertexOutput},
    mesh_functions::get_world_from_local,
    mesh_view_bindings::globals,
    view_transformations::position_world_to_clip,
}

const SIZE: vec2<f32> = vec2(1.5, 0.8);
const STEPS: i32 = 6;

// Follows the wind out from the pole, sagging where it is weak.
fn cloth_at(top: vec3<f32>, uv: vec2<f32>) -> vec3<f32> {
    var place = top - vec3(0.0, SIZE.y * uv.y, 0.0);
    for (var step = 0; step < STEPS; step += 1) {
        let along = uv.x * (f32(step) + 0.5) / f32(STEPS);
        let wind = wind_at(place);
        let flutter = 0.5 * along * sin(9.0 * along + 2.0 * uv.y - 7.0 * globals.time + top.x);
        place += normalize(wind + flutter * cross(wind, vec3(0.0, 1.0, 0.0)) - vec3(0.0, 0.7, 0.0)) * SIZE.x * uv.x / f32(STEPS);
    }
    return place;
}

@vertex
fn vertex(in: Vertex) -> VertexOutput {
    let top = get_world_from_local(in.instance_index)[3].xyz;
    let place = cloth_at(top, in.uv);
    var out: VertexOutput;
    out.position = position_world_to_clip(place);
    out.world_position = vec4(place, 1.0);
    out.world_normal = normalize(cross(cloth_at(top, in.uv + vec2(0.0, 0.05)) - place, cloth_at(top, in.uv + vec2(0.05, 0.0)) - place));
    out.uv = in.uv;
    out.instance_index = in.instance_index;
    return out;
}
