// What every program's shader starts with. It does what `cpu/generators.rs` does, step for step.

struct Program {
    // And in z, whether it is only there for its pipelines to be made.
    uv_scale: vec4<f32>,
    numbers: array<vec4<f32>, 256>,
}

const TINY: f32 = 1e-12;
const FAR: f32 = 1048576.0;
const AXIS_FACTORS = vec4(0x9e3779b1u, 0x85ebca77u, 0xc2b2ae3du, 0x27d4eb2fu);
const TO_UNIT: f32 = 1.0 / 2147483648.0;
const MEAN_TURBULENCE: f32 = 0.28;
const ROLL_OFF = vec2(0.15, 1.35);
const ESCAPE: f32 = 256.0;

fn tame(value: f32) -> f32 {
    return select(0.0, clamp(value, -1e6, 1e6), abs(value) < 3e38);
}

fn divide(a: f32, b: f32) -> f32 {
    return a / select(b, TINY, abs(b) < TINY);
}

fn sin_of_turns(turns: f32) -> f32 {
    return sin(6.2831853 * (turns - floor(turns + 0.5)));
}

fn stirred(bits: u32) -> u32 {
    return (bits ^ (bits >> 15u)) * 0x2c1b3c6du;
}

// Four numbers from −2³¹ to 2³¹.
fn spread(hash: u32) -> vec4<f32> {
    return vec4<f32>(bitcast<vec4<i32>>(vec4(hash) << vec4(0u, 7u, 14u, 21u)));
}

fn seeded(seed: f32, variation: f32, salt: u32) -> u32 {
    let mixed = vec3(u32(seed), bitcast<u32>(i32(floor(clamp(variation, -FAR, FAR)))), salt) * AXIS_FACTORS.xyz;
    return stirred(stirred(mixed.x ^ mixed.y ^ mixed.z));
}

fn used(dimensions: u32) -> vec4<bool> {
    return vec4(0u, 1u, 2u, 3u) < vec4(dimensions);
}

fn along(cell: vec4<f32>, period: vec4<f32>, dimensions: u32) -> vec4<u32> {
    let wrapped = cell - floor((cell + 0.5) * (1.0 / period)) * period;
    return select(vec4(0u), (bitcast<vec4<u32>>(vec4<i32>(wrapped)) + 0x4b400000u) * AXIS_FACTORS, used(dimensions));
}

fn joined(hashes: vec4<u32>) -> u32 {
    return hashes.x ^ hashes.y ^ hashes.z ^ hashes.w;
}

// The frequencies, and the periods.
fn fitted(wanted: vec4<f32>, tiles: f32) -> mat2x4<f32> {
    let frequencies = min(abs(wanted), vec4(FAR));
    let whole = max(floor(frequencies + 0.5), vec4(1.0));
    let repeats = min(frequencies, vec4(tiles)) > vec4(0.0);
    return mat2x4(select(frequencies, whole, repeats), select(vec4(FAR), whole, repeats));
}

struct Noise {
    value: f32,
    slopes: vec4<f32>,
}

fn noise(dimensions: u32, point: vec4<f32>, periods: vec4<f32>, seed: u32) -> Noise {
    let cell = floor(point);
    let t = select(vec4(0.0), point - cell, used(dimensions));
    let near = along(cell, periods, dimensions);
    let far = along(cell + 1.0, periods, dimensions);
    let weight = t * t * t * (t * (t * 6.0 - 15.0) + 10.0);
    let steepness = t * t * (t - 1.0) * (t - 1.0) * 30.0;
    var sum = Noise();
    for (var corner = 0u; corner < (1u << dimensions); corner += 1u) {
        let is_far = (vec4(corner) & vec4(1u, 2u, 4u, 8u)) != vec4(0u);
        let gradient = spread(stirred(seed ^ joined(select(near, far, is_far))));
        let height = dot(gradient, t - vec4<f32>(is_far));
        let w = select(1.0 - weight, weight, is_far);
        let others = w.yxxx * w.zzyy * w.wwwz;
        sum.value += height * w.x * others.x;
        sum.slopes += gradient * (w.x * others.x) + height * others * select(-steepness, steepness, is_far);
    }
    let scale = TO_UNIT * select(select(1.8, 1.82, dimensions == 3u), 1.98, dimensions == 2u);
    return Noise(sum.value * scale, sum.slopes * scale);
}

fn fractal(
    dimensions: u32, is_turbulent: bool, point: vec4<f32>, side: vec4<f32>, longer: f32, shorter: f32, frequencies: vec4<f32>,
    wanted_octaves: f32, lacunarity: f32, gain: f32, tiles: f32, seed: f32, variation: f32,
) -> array<f32, 5> {
    let octaves = clamp(wanted_octaves, 1.0, 12.0);
    let mean = select(0.0, MEAN_TURBULENCE, is_turbulent);
    let thinness = saturate(divide(longer, shorter) - 1.4);
    var sum = Noise();
    var total = 0.0;
    var scale = 1.0;
    var amplitude = 1.0;
    for (var octave = 0.0; octave < octaves; octave += 1.0) {
        let share = amplitude * min(octaves - octave, 1.0);
        let stretch = thinness * saturate(longer * scale * 3.0 - 1.0);
        let width = length(vec2(longer - longer * stretch * 0.75, shorter)) * 0.70710678 * scale;
        let taps = select(1.0, 4.0, stretch > 0.0);
        let shown = share * (1.0 - smoothstep(ROLL_OFF.x, ROLL_OFF.y, width)) / taps;
        for (var tap = 0.5; tap < taps && shown > 0.0; tap += 1.0) {
            let fit = fitted(frequencies * scale, tiles);
            let at = clamp((point + side * stretch * (tap / taps - 0.5)) * fit[0], vec4(-FAR), vec4(FAR)) + 0.375 * (octave + vec4(1.0, 2.0, 3.0, 4.0));
            let own = noise(dimensions, at, fit[1], seeded(seed, variation, u32(octave)));
            let factor = select(shown, -shown, is_turbulent && own.value <= 0.0);
            sum.value += own.value * factor - shown * mean;
            sum.slopes += own.slopes * factor * fit[0];
        }
        total += share;
        scale *= clamp(lacunarity, 1.0, 8.0);
        amplitude *= clamp(gain, 0.0, 2.0);
    }
    let slopes = sum.slopes / total;
    return array(sum.value / total + mean, slopes.x, slopes.y, slopes.z, slopes.w);
}

fn cells(dimensions: u32, point: vec4<f32>, frequencies: vec4<f32>, jitter: f32, tiles: f32, seed: f32, variation: f32) -> array<f32, 9> {
    let fit = fitted(frequencies, tiles);
    let at = clamp(point * fit[0], vec4(-FAR), vec4(FAR));
    let cell = floor(at);
    let own_seed = seeded(seed, variation, 100u);
    // Each holds an offset, and its square.
    var first = vec4(99.0);
    var second = vec4(99.0);
    var lot = 0.0;
    for (var neighbour = 0u; neighbour < select(27u, 9u, dimensions == 2u); neighbour += 1u) {
        let steps = vec4<f32>(vec4(neighbour % 3u, neighbour / 3u % 3u, neighbour / 9u, 0u));
        let numbers = spread(stirred(stirred(own_seed ^ joined(along(cell + steps - 1.0, fit[1], dimensions)))));
        let offset = select(vec4(0.0), at - cell - (numbers * (0.5 * saturate(jitter) * TO_UNIT) + (steps - 0.5)), used(dimensions)).xyz;
        let own = vec4(offset, dot(offset, offset));
        if own.w < first.w {
            second = first;
            first = own;
            lot = numbers.w;
        } else if own.w < second.w {
            second = own;
        }
    }
    let distances = sqrt(vec2(first.w, second.w));
    let a = first.xyz * fit[0].xyz / max(distances.x, TINY);
    let b = second.xyz * fit[0].xyz / max(distances.y, TINY);
    return array(distances.x, distances.y, lot * (0.5 * TO_UNIT) + 0.5, a.x, a.y, a.z, b.x, b.y, b.z);
}

fn random(cell: vec4<f32>, seed: f32, variation: f32) -> array<f32, 1> {
    let hash = seeded(seed, variation, 200u) ^ joined(along(clamp(cell, vec4(-FAR), vec4(FAR)), vec4(FAR), 3u));
    return array(spread(stirred(stirred(hash))).x * (0.5 * TO_UNIT) + 0.5);
}

// `start` holds the point, and the constant.
fn julia(start: vec4<f32>, wanted_iterations: f32) -> array<f32, 3> {
    let iterations = floor(clamp(wanted_iterations, 1.0, 256.0));
    let constant = clamp(start.zw, vec2(-4.0), vec2(4.0));
    var z = clamp(start.xy, vec2(-8.0), vec2(8.0));
    var dz = vec2(1.0, 0.0);
    var count = 0.0;
    for (; count < iterations && dot(z, z) < ESCAPE; count += 1.0) {
        dz = clamp(vec2(z.x * dz.x - z.y * dz.y, z.x * dz.y + z.y * dz.x) * 2.0, vec2(-1e9), vec2(1e9));
        z = vec2(z.x * z.x - z.y * z.y, z.x * z.y * 2.0) + constant;
    }
    if dot(z, z) < ESCAPE {
        return array(1.0, 0.0, 0.0);
    }
    let size = log2(dot(z, z));
    let slopes = vec2(dot(z, dz), z.y * dz.x - z.x * dz.y) * (-4.162738 / iterations / (dot(z, z) * size));
    return array((count + 3.0 - log2(size)) / iterations, slopes.x, slopes.y);
}
