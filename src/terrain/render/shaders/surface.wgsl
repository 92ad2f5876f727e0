// The shape of the ground: the same spline and tracks that the simulation reads.
#define_import_path bevy_loam::terrain::surface

#import bevy_pbr::mesh_functions

// From `quadtree.rs`.
const QUADS: i32 = 32;
const SPLIT_DISTANCE: f32 = 2.2;
// From `pages.rs`.
const TEXELS: i32 = 128;
const BORDER: i32 = 2;
const SLOTS_A_SIDE: i32 = 31;
const NO_SLOT: i32 = 1023;

struct Lattice {
    half_size: vec2<f32>,
    samples_per_metre: vec2<f32>,
    cell: f32,
}

@group(#{MATERIAL_BIND_GROUP}) @binding(1) var<uniform> lattice: Lattice;
@group(#{MATERIAL_BIND_GROUP}) @binding(2) var base: texture_2d<f32>;
@group(#{MATERIAL_BIND_GROUP}) @binding(4) var atlas: texture_2d<f32>;
@group(#{MATERIAL_BIND_GROUP}) @binding(5) var bilinear: sampler;
@group(#{MATERIAL_BIND_GROUP}) @binding(6) var frame: texture_2d<f32>;

struct Node {
    at: vec2<i32>,
    level: u32,
    slot: i32,
    parent_slot: i32,
}

fn frame_texel(index: i32) -> vec4<f32> {
    return textureLoad(frame, vec2(index, 0), 0);
}

fn world_from_terrain() -> mat3x3<f32> {
    let heading = frame_texel(1).xy;
    return mat3x3(vec3(heading.x, 0.0, heading.y), vec3(0.0, 1.0, 0.0), vec3(-heading.y, 0.0, heading.x));
}

fn to_world(point: vec3<f32>) -> vec3<f32> {
    return frame_texel(0).xyz + world_from_terrain() * point;
}

fn node_of(tag: u32, at: vec2<i32>) -> Node {
    return Node(at, tag >> 20u, i32(tag & 1023u), i32((tag >> 10u) & 1023u));
}

// Rounding the instance's place to whole nodes lets neighbours compute the very same vertices.
fn node_of_instance(instance: u32) -> Node {
    var node = node_of(mesh_functions::get_tag(instance), vec2(0));
    let corner = (mesh_functions::get_world_from_local(instance)[3].xyz - frame_texel(0).xyz) * world_from_terrain();
    node.at = vec2<i32>(round(corner.xz / (f32(QUADS << node.level) * lattice.cell)));
    return node;
}

fn parent_of(node: Node) -> Node {
    return Node(node.at >> vec2(1u), node.level + 1u, node.parent_slot, NO_SLOT);
}

fn first_column(node: Node) -> vec2<i32> {
    return node.at * (QUADS << node.level);
}

// How far a node has turned into its parent at a point, from 0 to 1. It is 0 wherever a finer node
// can be adjacent, and 1 wherever a coarser one can.
fn morph(node: Node, at: vec2<f32>) -> f32 {
    var nearest = 1e9;
    for (var index = 0; index < i32(frame_texel(1).z); index++) {
        nearest = min(nearest, distance(frame_texel(2 + index).xyz, vec3(at.x, 0.0, at.y)));
    }
    let widths = nearest / (f32(QUADS << node.level) * lattice.cell);
    let start = SPLIT_DISTANCE + 1.43;
    return saturate((widths - start) / (1.99 * SPLIT_DISTANCE - start));
}

fn spline_weights(t: f32) -> vec4<f32> {
    return ((vec4(-0.5, 1.5, -1.5, 0.5) * t + vec4(1.0, -2.5, 2.0, -0.5)) * t + vec4(-0.5, 0.0, 0.5, 0.0)) * t
        + vec4(0.0, 1.0, 0.0, 0.0);
}

fn spline_slope_weights(t: f32) -> vec4<f32> {
    return (vec4(-1.5, 4.5, -4.5, 1.5) * t + vec4(2.0, -5.0, 4.0, -1.0)) * t + vec4(-0.5, 0.0, 0.5, 0.0);
}

fn four_samples(first: vec2<i32>) -> vec4<f32> {
    return vec4(
        textureLoad(base, first, 0).r,
        textureLoad(base, first + vec2(1, 0), 0).r,
        textureLoad(base, first + vec2(2, 0), 0).r,
        textureLoad(base, first + vec2(3, 0), 0).r,
    );
}

// The undisturbed height, then its slope.
fn base_at(at: vec2<f32>) -> vec3<f32> {
    let last = vec2<f32>(textureDimensions(base)) - 3.0;
    let along = clamp((at + lattice.half_size) * lattice.samples_per_metre, vec2(0.0), last);
    let cell = min(floor(along), last - 1.0);
    let t = along - cell;
    let first = vec2<i32>(cell);
    let second_row = four_samples(first + vec2(0, 1));
    let datum = second_row.y;
    let rows = mat4x4(
        four_samples(first) - datum,
        second_row - datum,
        four_samples(first + vec2(0, 2)) - datum,
        four_samples(first + vec2(0, 3)) - datum,
    );
    let section = rows * spline_weights(t.y);
    let slope = vec2(dot(section, spline_slope_weights(t.x)), dot(rows * spline_slope_weights(t.y), spline_weights(t.x)));
    return vec3(datum + dot(section, spline_weights(t.x)), slope * lattice.samples_per_metre);
}

// Columns along the side of one texel of a node's page.
fn texel_columns(node: Node) -> f32 {
    return f32(1u << (max(node.level, 2u) - 2u));
}

// The atlas texel of a point that is `within` columns from `origin`.
fn atlas_texel(node: Node, origin: vec2<i32>, within: vec2<f32>) -> vec2<f32> {
    let page_start = (node.at >> vec2(2u - min(node.level, 2u))) * (TEXELS * i32(texel_columns(node)));
    let slot = vec2(node.slot % SLOTS_A_SIDE, node.slot / SLOTS_A_SIDE) * (TEXELS + 2 * BORDER) + BORDER;
    return vec2<f32>(slot) + (vec2<f32>(origin - page_start) + within + 0.5) / texel_columns(node);
}

// Offset and pressed depth.
fn tap(texel: vec2<f32>) -> vec2<f32> {
    return textureSampleLevel(atlas, bilinear, texel / vec2<f32>(textureDimensions(atlas)), 0.0).rg;
}

// The offset at a vertex, averaged over about as much ground as the vertex stands for.
fn vertex_offset(node: Node, origin: vec2<i32>, within: vec2<f32>) -> f32 {
    if node.slot == NO_SLOT {
        return 0.0;
    }
    let texel = atlas_texel(node, origin, within);
    let reach = 0.5 * f32(min(node.level, 2u));
    let across = vec2(reach, -reach);
    return 0.25 * (tap(texel - reach).x + tap(texel + reach).x + tap(texel - across).x + tap(texel + across).x);
}

struct Track {
    offset: f32,
    pressed: f32,
    slope: vec2<f32>,
    // How far the point lies below its surroundings, as a slope.
    hollow: f32,
}

fn track_in(node: Node, origin: vec2<i32>, within: vec2<f32>) -> Track {
    if node.slot == NO_SLOT {
        return Track();
    }
    let texel = atlas_texel(node, origin, within);
    let here = tap(texel);
    let reach = 0.75;
    let ahead = vec2(tap(texel + vec2(reach, 0.0)).x, tap(texel + vec2(0.0, reach)).x);
    let behind = vec2(tap(texel - vec2(reach, 0.0)).x, tap(texel - vec2(0.0, reach)).x);
    let span = 2.0 * reach * texel_columns(node) * lattice.cell;
    return Track(here.x, here.y, (ahead - behind) / span, (dot(ahead + behind, vec2(1.0)) - 4.0 * here.x) / span);
}

// The track at a point `within` columns from a node's corner, blended as its geometry is.
fn track_at(node: Node, within: vec2<f32>, blend: f32) -> Track {
    let own = track_in(node, first_column(node), within);
    if blend <= 0.0 {
        return own;
    }
    let coarse = track_in(parent_of(node), first_column(node), within);
    return Track(
        mix(own.offset, coarse.offset, blend),
        mix(own.pressed, coarse.pressed, blend),
        mix(own.slope, coarse.slope, blend),
        mix(own.hollow, coarse.hollow, blend),
    );
}
