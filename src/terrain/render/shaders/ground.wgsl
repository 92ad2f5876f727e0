// Displaces and shades one node of a terrain.

#import bevy_pbr::{mesh_functions, prepass_io}
#import bevy_loam::terrain::{noise::bumps, output, output::Varyings, soil, surface, surface::lattice}

@group(#{MATERIAL_BIND_GROUP}) @binding(3) var soil_shares: texture_2d_array<f32>;
@group(#{MATERIAL_BIND_GROUP}) @binding(7) var pictures: texture_2d_array<f32>;
@group(#{MATERIAL_BIND_GROUP}) @binding(8) var picture_sampler: sampler;
// For each soil: its first layer, and the copies in a metre, or 0.
@group(#{MATERIAL_BIND_GROUP}) @binding(9) var<uniform> picture_uses: array<vec4<f32>, 8>;

// `extra` holds the columns from the node's corner, and the morph. `ids` holds the node's place,
// its tag and its instance.
@vertex
fn vertex(@builtin(instance_index) instance: u32, @location(0) quads: vec3<f32>) -> Varyings {
    let node = surface::node_of_instance(instance);
    let first = surface::first_column(node);
    let columns_a_quad = f32(1u << node.level);
    let blend = surface::morph(node, vec2<f32>(first + vec2<i32>(quads.xz * columns_a_quad)) * lattice.cell);

    // Odd vertices slide onto their even neighbours, which are the parent's.
    let slid = (quads.xz - 2.0 * fract(0.5 * quads.xz) * blend) * columns_a_quad;
    let edge = lattice.half_size / lattice.cell;
    let column = clamp(vec2<f32>(first) + slid, -edge, edge);
    let within = column - vec2<f32>(first);
    let at = column * lattice.cell;
    let own = surface::vertex_offset(node, first, within);
    let coarse = surface::vertex_offset(surface::parent_of(node), first, within);
    let height = surface::base_at(at).x + (own * (1.0 - blend) + coarse * blend);
    let world = surface::to_world(vec3(at.x, height, at.y));

    var previous = world;
#ifdef MOTION_VECTOR_PREPASS
    let local = vec4(within.x * lattice.cell, height, within.y * lattice.cell, 1.0);
    previous += (mesh_functions::get_previous_world_from_local(instance) * local).xyz
        - (mesh_functions::get_world_from_local(instance) * local).xyz;
#endif
    let ids = vec4(node.at, i32(mesh_functions::get_tag(instance)), i32(instance));
    return output::varyings(world, previous, vec4(within, blend, 0.0), ids);
}

fn spot_of(in: Varyings) -> soil::Spot {
    let node = surface::node_of(u32(in.ids.z), in.ids.xy);
    // With MSAA, a fragment's centre can lie far outside a thin triangle, and so outside the page.
    let within = clamp(in.extra.xy, vec2(0.0), vec2(f32(surface::QUADS << node.level)));
    let at = (vec2<f32>(surface::first_column(node)) + within) * lattice.cell;
    let steps = mat2x2(dpdx(in.extra.xy), dpdy(in.extra.xy)) * lattice.cell;
    // Far from the origin, a world position is too coarse to change from one pixel to the next.
    let across = vec2(length(vec3(steps[0], dpdx(in.world.y))), length(vec3(steps[1], dpdy(in.world.y))));
    let pixel = mix(min(across.x, across.y), max(across.x, across.y), 0.35);
    let track = surface::track_at(node, within, saturate(in.extra.z));
    return soil::Spot(at, pixel, steps, surface::base_at(at).yz, track.slope, track.offset, track.pressed, track.hollow);
}

fn world_normal(slope: vec2<f32>) -> vec3<f32> {
    return surface::world_from_terrain() * normalize(vec3(-slope.x, 1.0, -slope.y));
}

// A soil's look, with the colour, roughness and slope of its pictures if it has any.
fn pictured(index: u32, spot: soil::Spot) -> soil::Look {
    var look = soil::looks.of_soil[index];
    let uses = picture_uses[index];
    if uses.y > 0.0 {
        let steps = spot.pixel_steps * uses.y;
        let color = textureSampleGrad(pictures, picture_sampler, spot.at * uses.y, i32(uses.x), steps[0], steps[1]);
        let encoded = textureSampleGrad(pictures, picture_sampler, spot.at * uses.y, i32(uses.x) + 1, steps[0], steps[1]).rgb;
        let normal = 2.0 * encoded - 1.0;
        look.disturbed_color *= color.rgb * color.rgb / max(look.color, vec3(1e-3));
        look.color = color.rgb * color.rgb;
        look.roughness = color.a;
        look.slope = vec2(-normal.x, normal.y) / max(normal.z, 0.2);
        look.ripples = 0.0;
    }
    return look;
}

// Soils meet in ragged tongues and islands rather than in a smear.
fn look_at(spot: soil::Spot) -> soil::Look {
    if soil::looks.count == 1u {
        return pictured(0u, spot);
    }
    var look = soil::looks.of_soil[0];
    let size = vec2<f32>(textureDimensions(soil_shares));
    let uv = ((0.5 + 0.5 * spot.at / lattice.half_size) * (size - 1.0) + 0.5) / size;
    var shares = array(
        textureSampleLevel(soil_shares, surface::bilinear, uv, 0, 0.0),
        textureSampleLevel(soil_shares, surface::bilinear, uv, 1, 0.0),
    );
    var total = 0.0;
    for (var index = 0u; index < soil::looks.count; index++) {
        var share = shares[index / 4u][index % 4u];
        if share > 0.0 && share < 1.0 {
            let at = spot.at + 31.7 * f32(index);
            let ragged = bumps(at, 0.9, spot.pixel).x + 0.6 * bumps(at, 0.21, spot.pixel).x + 0.45 * bumps(at, 0.04, spot.pixel).x;
            share = pow(share * exp2(1.3 * ragged), 3.0);
        }
        if share > 0.0 {
            total += share;
            look = soil::blend(look, pictured(index, spot), share / total);
        }
    }
    return look;
}

#ifdef PREPASS_FRAGMENT
@fragment
fn fragment(in: Varyings) -> prepass_io::FragmentOutput {
    let spot = spot_of(in);
    return output::prepass(in, world_normal(spot.base_slope + spot.track_slope));
}
#endif

#ifndef PREPASS_PIPELINE
@fragment
fn fragment(in: Varyings) -> @location(0) vec4<f32> {
    let spot = spot_of(in);
    var finish = soil::finish(look_at(spot), spot);
    finish.normal = surface::world_from_terrain() * finish.normal;
    return output::lit(in, u32(in.ids.w), world_normal(spot.base_slope), finish);
}
#endif
