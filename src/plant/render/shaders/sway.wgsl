// Moves each plant's three springs on by a frame, in the shared wind. The pose that they had is
// kept, so that motion vectors are exact however the wind changes.

#import bevy_loam::wind::wind_at
#import bevy_loam::plant::state::{MOST_BRANCH_LEAN, MOST_LEAN, Pose, Slot, State}

const DAMPING: f32 = 0.22;
const TAU: f32 = 6.283185;

@group(0) @binding(0) var<storage, read> slots: array<Slot>;
@group(0) @binding(1) var<storage, read_write> states: array<State>;
// The frame's seconds, and the number of slots.
@group(0) @binding(2) var<uniform> frame: vec4<f32>;

// Drag goes as the square of the speed, until the plant has streamlined itself.
fn yielding(wind: vec3<f32>, half_speed: f32) -> vec3<f32> {
    let scaled = wind / half_speed;
    return scaled * length(scaled) / (1.0 + dot(scaled, scaled));
}

// The exact motion of a damped spring about `rest`: its place, and its velocity.
fn spring(place: vec3<f32>, velocity: vec3<f32>, rest: vec3<f32>, frequency: f32) -> mat2x3<f32> {
    let decay = DAMPING * frequency;
    let ringing = frequency * sqrt(1.0 - DAMPING * DAMPING);
    let turn = vec2(cos(ringing * frame.x), sin(ringing * frame.x) / ringing) * exp(-decay * frame.x);
    let offset = place - rest;
    return mat2x3(
        rest + offset * turn.x + (velocity + decay * offset) * turn.y,
        velocity * turn.x - (decay * velocity + frequency * frequency * offset) * turn.y,
    );
}

@compute @workgroup_size(64)
fn sway(@builtin(global_invocation_id) id: vec3<u32>) {
    if id.x >= u32(frame.y) {
        return;
    }
    let slot = slots[id.x];
    var state = states[id.x];
    let size = slot.sizes.x * length(slot.upward);
    if !(slot.flexibility > 0.0 && size > 1e-6 && size < 1e6) {
        states[id.x] = State();
        return;
    }
    let is_new = state.now.tenant != slot.tenant;
    let phase = select(state.now.phase, TAU * fract(dot(slot.root, vec3(7.31, 3.17, 5.93))), is_new);

    // A tall plant is stiffer and, like a pendulum, slower.
    let half_speed = 6.5 * pow(max(size, 0.2), 0.42) / sqrt(slot.flexibility);
    let frequency = TAU * 1.2 / sqrt(max(size, 0.2));
    let crown = slot.root + 0.6 * slot.upward * slot.sizes.x;
    let aside = 0.3 * size * vec3(cos(slot.root.x * 9.0), 0.3, sin(slot.root.x * 9.0));
    let winds = mat2x3(wind_at(crown + aside), wind_at(crown - aside));
    let wind = 0.5 * (winds[0] + winds[1]);
    // The plant sheds eddies of its own, which buffet it across the wind.
    let across = cross(wind, vec3(0.0, 1.0, 0.0));
    let buffet = sin(phase * vec3(1.0, 2.0, 3.0) + vec3(0.0, 1.0, 2.5));
    let rests = mat3x3(
        MOST_LEAN * yielding(wind * vec3(1.0, 0.2, 1.0) + 0.1 * buffet.x * across, half_speed),
        MOST_BRANCH_LEAN * yielding(winds[0] + 0.3 * (buffet.y * across + buffet.x * length(wind) * vec3(0.0, 1.0, 0.0)), 0.8 * half_speed),
        MOST_BRANCH_LEAN * yielding(winds[1] - 0.3 * (buffet.z * across + buffet.y * length(wind) * vec3(0.0, 1.0, 0.0)), 0.8 * half_speed),
    );
    let speed = length(wind) * sqrt(slot.flexibility);
    let flutter = speed / (speed + 4.0);
    if !(speed < 1e6) {
        return;
    }
    if is_new {
        state = State();
        state.now = Pose(rests[0], phase, rests[1], flutter, rests[2], slot.tenant);
    }

    let stem = spring(state.now.stem, state.velocities[0].xyz, rests[0], frequency);
    let first = spring(state.now.first, state.velocities[1].xyz, rests[1], 1.7 * frequency);
    let second = spring(state.now.second, state.velocities[2].xyz, rests[2], 2.3 * frequency);
    states[id.x] = State(
        Pose(
            stem[0],
            (phase + frame.x * (1.0 + 2.0 * flutter)) % TAU,
            first[0],
            mix(flutter, state.now.flutter, exp(-4.0 * frame.x)),
            second[0],
            slot.tenant,
        ),
        state.now,
        array(vec4(stem[1], 0.0), vec4(first[1], 0.0), vec4(second[1], 0.0)),
    );
}
