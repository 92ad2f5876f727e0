//! Chooses the lights that a cloud shades itself from.

use bevy::{ecs::system::SystemParam, prelude::*};

type Light<'a> = (
    AnyOf<(&'a DirectionalLight, &'a PointLight, &'a SpotLight)>,
    &'a GlobalTransform,
    &'a InheritedVisibility,
);

#[derive(SystemParam)]
pub struct Lights<'w, 's>(Query<'w, 's, Light<'static>>);

impl Lights<'_, '_> {
    /// The three brightest at the middle of `bounds`, as the GPU knows them and as directions. One
    /// that is inside the bounds has no direction, and is left out.
    pub fn strongest(&self, [low, high]: [Vec3A; 2]) -> [Option<(Vec4, Vec3)>; 3] {
        let mut best = [(0.0, None); 3];
        for ((sun, bulb, spot), place, _) in self.0.iter().filter(|it| it.2.get()) {
            let (at, toward) =
                (place.translation_vec3a(), place.translation_vec3a() - low.midpoint(high));
            let lamp =
                bulb.map(|it| (it.intensity, it.range)).or(spot.map(|it| (it.intensity, it.range)));
            let is_outside = |range: f32| {
                (f32::MIN_POSITIVE..range).contains(&at.distance(at.max(low).min(high)))
            };
            let found = match (sun, lamp) {
                (Some(sun), _) => {
                    (sun.illuminance, Some((place.back().extend(0.0), *place.back())))
                }
                (_, Some((lumens, range))) if is_outside(range) => {
                    let lux = lumens / (4.0 * std::f32::consts::PI * toward.length_squared());
                    (lux, toward.try_normalize().map(|it| (at.extend(1.0), it.into())))
                }
                _ => continue,
            };
            if let Some(rank) = best
                .iter()
                .position(|it| found.0 > it.0 && found.1.is_some_and(|it| it.1.is_normalized()))
            {
                best[rank..].rotate_right(1);
                best[rank] = found;
            }
        }
        best.map(|it| it.1)
    }
}
