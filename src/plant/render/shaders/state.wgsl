// What is known of each plant, and how that moves its vertices.
#define_import_path bevy_loam::plant::state

// `parts.rs` makes room for these in the bounds.
const MOST_LEAN: f32 = 0.6;
const MOST_BRANCH_LEAN: f32 = 0.5;
// As shares of the plant's size: the longest arm that a branch, and a blade, swings on.
const BRANCH_ARM: f32 = 0.25;
const BLADE_ARM: f32 = 0.1;
const MOST_FLUTTER: f32 = 0.22;

struct Slot {
    root: vec3<f32>,
    flexibility: f32,
    upward: vec3<f32>,
    tenant: u32,
    // Now, and a frame ago.
    leads: vec2<f32>,
    sizes: vec2<f32>,
    bends: vec4<f32>,
    wilt: f32,
    lot: f32,
}

// Three springs, in world space: the stem, and two that its branches share.
struct Pose {
    stem: vec3<f32>,
    phase: f32,
    first: vec3<f32>,
    flutter: f32,
    second: vec3<f32>,
    tenant: u32,
}

struct State {
    now: Pose,
    before: Pose,
    velocities: array<vec4<f32>, 3>,
}

fn at_most(vector: vec3<f32>, most: f32) -> vec3<f32> {
    return vector * (most / max(length(vector), most));
}

// Tips a point over by `bend`, an angle along world x and z. The stem curves near its foot, and is
// straighter above. What reaches out sideways keeps its place, so that a tuft lies down on the ground.
fn pushed(point: vec3<f32>, size: f32, bend: vec2<f32>, wilt: f32, to_local: mat3x3<f32>) -> vec3<f32> {
    let angle = length(bend);
    if angle < 1e-4 && wilt <= 0.0 {
        return point;
    }
    let height = max(point.y, 0.0) * (1.0 - 0.2 * wilt);
    let turn = angle * (1.0 - 0.4 * exp(-6.0 * height / size));
    let way = to_local * vec3(bend.x, 0.0, bend.y) / max(angle, 1e-4);
    return vec3(point.x, min(point.y, 0.0) + height * cos(turn), point.z) + way * height * sin(turn);
}

// `sway` holds the two swings of its branch, its distance along its blade, and the blade's lot.
fn swayed(point: vec3<f32>, normal: vec3<f32>, sway: vec4<f32>, size: f32, pose: Pose, to_local: mat3x3<f32>) -> vec3<f32> {
    // A cantilever bends as the square of its height, and does not stretch.
    let reach = length(point);
    let lean = at_most(to_local * pose.stem, MOST_LEAN) * abs(point.y) * min(reach / size, 1.0);
    let leant = point + lean;
    let bent = point + at_most(leant * (reach / max(length(leant), 1e-9)) - point, length(lean) + 1e-12);

    let arms = sway.xy / (size + (sway.x + sway.y) / (BRANCH_ARM * size));
    let swing = at_most(to_local * pose.first, MOST_BRANCH_LEAN) * arms.x + at_most(to_local * pose.second, MOST_BRANCH_LEAN) * arms.y;

    let offsets = 6.2832 * fract(sway.w * vec2(37.0, 91.0));
    let wave = dot(sin(pose.phase * vec2(5.0, 8.0) + offsets), vec2(0.6, 0.4));
    return bent + swing + normal * wave * MOST_FLUTTER * pose.flutter * min(sway.z, BLADE_ARM * size);
}
