//! Draws the wind as arrows and streamlines.

use bevy::{color::palettes::tailwind, gizmos::GizmoPlugin, prelude::*};

use crate::{random::Random, wind::WindQuery};

const MOST_LINES: usize = 4096;
const STEPS: usize = 28;

/// The lines that each [`WindProbe`] draws. Set their width, or turn them all off, in `GizmoConfigStore`.
#[derive(Default, Reflect, GizmoConfigGroup)]
#[reflect(Default)]
pub struct WindGizmos;

/// Shows the wind in a box round its entity, from blue for calm to red for fast.
#[derive(Component, Reflect, Debug, Clone, Copy, PartialEq)]
#[reflect(Component)]
#[require(Transform)]
#[non_exhaustive]
pub struct WindProbe {
    /// The sides of the box, in metres. One may be zero, for a plane.
    pub size: Vec3,
    /// About how many arrows it has, on a grid. At most 4096 are drawn.
    pub arrows: usize,
    /// The same for streamlines, which start at scattered places.
    pub streamlines: usize,
    /// An arrow or a streamline is as long as the air moves in this time.
    pub seconds: f32,
    /// The speed that is drawn red, in m/s.
    pub fast: f32,
}

impl WindProbe {
    /// A grid of arrows.
    pub fn arrows(size: Vec3, arrows: usize) -> Self {
        Self { size, arrows, streamlines: 0, seconds: 0.15, fast: 10.0 }
    }

    /// Streamlines, along which streaks travel at the wind's speed.
    pub fn streamlines(size: Vec3, streamlines: usize) -> Self {
        Self { arrows: 0, streamlines, seconds: 1.5, ..Self::arrows(size, 0) }
    }

    fn color(&self, velocity: Vec3) -> Color {
        let heat = 2.0 * (velocity.length() / self.fast).min(1.0);
        let [calm, fresh, fast] =
            [tailwind::BLUE_700, tailwind::CYAN_100, tailwind::RED_500].map(Oklaba::from);
        if heat < 1.0 { calm.mix(&fresh, heat) } else { fresh.mix(&fast, heat - 1.0) }.into()
    }

    fn grid(&self) -> impl Iterator<Item = Vec3> {
        let (count, size) = (self.arrows.min(MOST_LINES), self.size.abs());
        let sides = size.to_array().into_iter().filter(|it| *it > 0.0);
        let gap = ops::powf(
            sides.clone().product::<f32>() / count as f32,
            1.0 / sides.count().max(1) as f32,
        );
        let counts =
            (size / gap).round().max(Vec3::ONE).min(Vec3::splat(MOST_LINES as f32)).as_uvec3();
        (0..2 * count as u32).take_while(move |it| it / counts.x / counts.y < counts.z).map(
            move |index| {
                let cell = uvec3(index, index / counts.x, index / counts.x / counts.y) % counts;
                ((cell.as_vec3() + 0.5) / counts.as_vec3() - 0.5) * size
            },
        )
    }
}

pub fn plugin(app: &mut App) {
    app.register_type::<WindProbe>();
    if app.is_plugin_added::<GizmoPlugin>() {
        app.init_gizmo_group::<WindGizmos>().add_systems(
            PostUpdate,
            draw.after(TransformSystems::Propagate)
                .after(crate::order::Turn::Links)
                .before(bevy::gizmos::GizmoMeshSystems),
        );
    }
}

fn draw(
    mut gizmos: Gizmos<WindGizmos>,
    probes: Query<(&WindProbe, &GlobalTransform)>,
    wind: WindQuery,
    time: Res<Time>,
) {
    if !gizmos.config.enabled {
        return;
    }
    for (probe, place) in &probes {
        for start in probe.grid().map(|it| *place * it) {
            let velocity = wind.velocity_at(start);
            gizmos.arrow(start, start + velocity * probe.seconds, probe.color(velocity));
        }
        let (mut random, step) = (Random::new(0, 7), probe.seconds / STEPS as f32);
        for _ in 0..probe.streamlines.min(MOST_LINES) {
            let mut point = *place
                * (probe.size * vec3(random.signed(), random.signed(), random.signed()) / 2.0);
            let head = (time.elapsed_secs_wrapped() / probe.seconds + random.unit()).fract();
            gizmos.linestrip_gradient((0..=STEPS).map(|index| {
                let (here, along) = (point, index as f32 / STEPS as f32);
                let velocity = wind.velocity_at(here + wind.velocity_at(here) * step / 2.0);
                point += velocity * step;
                let streak = (along - head).rem_euclid(1.0);
                let ends = (6.0 * along * (1.0 - along)).min(1.0);
                (here, probe.color(velocity).with_alpha(ends * (0.15 + 0.85 * streak * streak)))
            }));
        }
    }
}
