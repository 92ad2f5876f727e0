// Lays the gas over the scene.

#import bevy_pbr::mesh_view_bindings::view
#ifdef TONEMAP_IN_SHADER
#import bevy_core_pipeline::tonemapping::tone_mapping
#endif

@group(2) @binding(0) var gas: texture_2d<f32>;

@fragment
fn fragment(@builtin(position) pixel: vec4<f32>) -> @location(0) vec4<f32> {
    let color = textureLoad(gas, vec2<i32>(pixel.xy), 0);
#ifdef TONEMAP_IN_SHADER
    // Without HDR the scene has been tone mapped already.
    return vec4(tone_mapping(vec4(color.rgb / max(color.a, 1e-5), 1.0), view.color_grading).rgb * color.a, color.a);
#else
    return color;
#endif
}
