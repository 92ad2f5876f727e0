//! Light things for the wind to blow about.

use bevy::{color::palettes::tailwind::*, prelude::*};
use bevy_loam::prelude::*;
use bevy_rapier3d::prelude::*;

use super::kit::{Kit, Workshop, scatter};

const COLORS: [Srgba; 5] = [RED_500, AMBER_400, EMERALD_500, SKY_500, FUCHSIA_500];

/// Where it comes back to when it has blown away.
#[derive(Component)]
struct Home(Vec3);

pub fn plugin(app: &mut App) {
    app.add_systems(Startup, scatter_about).add_systems(Update, come_back);
}

fn scatter_about(mut commands: Commands, mut workshop: Workshop) {
    // Things this light would only scuff the sand, so they lie on a plane of their own.
    commands.spawn((
        Collider::cuboid(24.0, 0.5, 24.0),
        Transform::from_xyz(0.0, -0.5, 0.0),
        LetsSoundThrough,
    ));
    for index in 0..90 {
        let (random, color) =
            (|salt| scatter([index, salt, 0]), COLORS[index as usize % COLORS.len()].into());
        let (kit, collider, mass) = match index % 9 {
            0 => (
                Kit::default().with(Sphere::new(0.25), Transform::IDENTITY, color),
                Collider::ball(0.25),
                0.09,
            ),
            1 => (
                Kit::default().slab(Vec3::ZERO, Vec3::splat(0.4), Color::srgb(0.68, 0.5, 0.3)),
                Collider::cuboid(0.2, 0.2, 0.2),
                0.16,
            ),
            _ => (
                Kit::default().slab(Vec3::ZERO, vec3(0.3, 0.006, 0.21), color),
                Collider::cuboid(0.15, 0.003, 0.105),
                0.004,
            ),
        };
        let home = vec3(-9.0 + 5.0 * random(0), 5.0 + 3.0 * random(1), 1.0 + 4.0 * random(2));
        let place = Transform::from_translation(home + Vec3::X * 6.0 * (1.0 + random(3)))
            .with_rotation(Quat::from_scaled_axis(vec3(random(4), random(5), random(6))));
        let body = (
            RigidBody::Dynamic,
            collider,
            ColliderMassProperties::Mass(mass),
            IgnoresTerrain,
            Velocity::default(),
        );
        commands.spawn((body, WindDrag::default(), Home(home), place, workshop.finish(kit, 0.6)));
    }
}

fn come_back(mut things: Query<(&Home, &mut Transform, &mut Velocity)>) {
    for (home, mut transform, mut velocity) in
        things.iter_mut().filter(|it| it.1.translation.length() > 19.0)
    {
        (transform.translation, *velocity) = (home.0, Velocity::default());
    }
}
