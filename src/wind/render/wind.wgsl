// The wind, as `WindQuery` gives it. The formulas are those of `flow.rs`, and the layout is that
// of `buffer.rs`.
#define_import_path bevy_loam::wind

@group(#{MATERIAL_BIND_GROUP}) @binding(200) var<storage, read> wind_rows: array<vec4<u32>>;

const ROWS_A_FLOW: u32 = 13u;
const SWIRL_REACH_SQUARED: f32 = 9.0;

// The velocity of the air at a point of the world, in m/s.
fn wind_at(point: vec3<f32>) -> vec3<f32> {
    let header = wind_rows[0];
    var velocity = vec3(0.0);
    for (var flow = 0u; flow < header.x; flow += 1u) {
        velocity += flow_at(1u + ROWS_A_FLOW * flow, point);
    }
    var node = 0u;
    while node < header.y {
        let ball = row(header.z + 2u * node);
        let links = wind_rows[header.z + 2u * node + 1u];
        if distance(point, ball.xyz) > ball.w {
            node = max(links.x, node + 1u);
            continue;
        }
        node += 1u;
        if links.y < links.z {
            let first = 1u + ROWS_A_FLOW * links.y;
            let weight = weight_at(first, point);
            if weight > 0.0 {
                velocity += weight * flow_at(first, point);
            }
        }
    }
    return velocity;
}

fn row(index: u32) -> vec4<f32> {
    return bitcast<vec4<f32>>(wind_rows[index]);
}

fn matrix_at(first: u32) -> mat3x3<f32> {
    return mat3x3(row(first).xyz, row(first + 1u).xyz, row(first + 2u).xyz);
}

fn weight_at(first: u32, point: vec3<f32>) -> f32 {
    let centre = row(first + 1u);
    let size = row(first + 2u);
    let local = matrix_at(first + 3u) * (point - centre.xyz);
    let outside = length(max(abs(local) - size.xyz, vec3(0.0))) - centre.w;
    return smoothstep(0.0, 1.0, 1.0 - outside * size.w);
}

fn flow_at(first: u32, point: vec3<f32>) -> vec3<f32> {
    let offset = point - row(first).xyz;
    let vector = row(first + 6u).xyz;
    let numbers = row(first + 7u);
    let speed = numbers.x;
    let radius = numbers.y;
    switch u32(row(first).w) {
        case 1u: {
            let scaled = offset / radius;
            return speed * scaled * pow(0.5 + 0.5 * dot(scaled, scaled), -1.5);
        }
        case 2u: {
            let around = cross(vector, offset / radius);
            return speed * around * 2.0 / (1.0 + dot(around, around));
        }
        case 3u: {
            let height = dot(offset, vector);
            let across = (offset - vector * height) / (radius + numbers.z * max(height, 0.0));
            let profile = 1.0 / (1.0 + dot(across, across));
            return vector * speed * smoothstep(0.0, 1.0, 1.0 + height / radius) * profile * profile;
        }
        case 4u: {
            let nearness = 1.0 / max(length(offset / radius), 1.0);
            let outward = offset / radius * nearness;
            let cube = nearness * nearness * nearness;
            return cube * (0.5 * vector + outward * (speed * cube - 1.5 * dot(vector, outward)));
        }
        case 5u: {
            let scaled = offset / radius;
            let inside = max(1.0 - dot(scaled, scaled) / SWIRL_REACH_SQUARED, 0.0);
            let back = vector * dot(scaled, scaled) - scaled * dot(scaled, vector);
            return inside * inside * inside * (vector * inside - back * 4.0 / SWIRL_REACH_SQUARED);
        }
        case 6u: {
            let ramp = 2.0 * fract(matrix_at(first + 7u) * offset + row(first + 10u).xyz) - 1.0;
            return vector * (1.0 + dot(row(first + 11u).xyz, 2.598 * ramp * (1.0 - ramp * ramp)));
        }
        case 7u: {
            let place = vec4(matrix_at(first + 7u) * offset, 0.0) + row(first + 6u);
            return matrix_at(first + 10u) * eddies_at(u32(numbers.w), u32(row(first + 8u).w), place);
        }
        default: {
            return vec3(0.0);
        }
    }
}

// `place` counts samples in x, y, z and time.
fn eddies_at(start: u32, size: u32, place: vec4<f32>) -> vec3<f32> {
    let cell = floor(place);
    let first = vec4<u32>(cell - f32(size) * floor((cell + 0.5) / f32(size)));
    let next = select(first + 1u, vec4(0u), first + 1u >= vec4(size));
    let strides = vec4(1u, size, size * size, size * size * size);
    var velocity = vec3(0.0);
    for (var corner = 0u; corner < 16u; corner += 1u) {
        let is_next = (vec4(corner) & vec4(1u, 2u, 4u, 8u)) != vec4(0u);
        let weights = select(1.0 - (place - cell), place - cell, is_next);
        let index = dot(select(first, next, is_next), strides);
        let pair = wind_rows[start + index / 2u];
        let packed = select(pair.xy, pair.zw, index % 2u == 1u);
        velocity += weights.x * weights.y * weights.z * weights.w * vec3(unpack2x16snorm(packed.x), unpack2x16snorm(packed.y).x);
    }
    return velocity;
}
