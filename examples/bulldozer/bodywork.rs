//! What the machines look like.

use std::f32::consts::{FRAC_PI_2, PI, TAU};

use bevy::prelude::*;

use super::{
    kit::{Kit, Workshop, bevelled},
    machine::{self, BLADE_SIZE, BUCKET_SIZE, CLEAT_HEIGHT, Kind, Machine, SHOULDER, WRIST},
    site::{BED_SIZE, Truck},
};

const YELLOW: Color = Color::srgb(0.8, 0.5, 0.03);
const RED: Color = Color::srgb(0.42, 0.08, 0.05);
const STEEL: Color = Color::srgb(0.33, 0.32, 0.31);
const IRON: Color = Color::srgb(0.2, 0.18, 0.16);
const RUBBER: Color = Color::srgb(0.11, 0.1, 0.09);
const GLASS: Color = Color::srgb(0.1, 0.16, 0.2);
const LAMP: Color = Color::srgb(0.95, 0.93, 0.8);
const SHOES: u8 = 32;

/// A beam of unit length, between a point of the frame and a point of the tool.
#[derive(Component)]
struct Link([Vec3; 2]);

/// One plate of the track that runs over a wheel, and how far round it is.
#[derive(Component)]
struct Shoe {
    wheel: usize,
    travelled: f32,
}

pub fn plugin(app: &mut App) {
    app.add_systems(Update, (dress_machines, dress_trucks, move_parts.after(machine::obey)));
}

fn disc(kit: Kit, centre: Vec3, radius: f32, width: f32, color: Color) -> Kit {
    kit.with(
        Cylinder::new(radius, width),
        Transform::from_translation(centre).with_rotation(Quat::from_rotation_z(FRAC_PI_2)),
        color,
    )
}

fn cab(kit: Kit, centre: Vec3, size: Vec3, color: Color) -> Kit {
    let corners =
        [vec3(1.0, 0.0, 1.0), vec3(1.0, 0.0, -1.0), vec3(-1.0, 0.0, 1.0), vec3(-1.0, 0.0, -1.0)];
    let roof = centre + Vec3::Y * size.y / 2.0;
    let kit =
        kit.slab(centre, size, GLASS).slab(roof, size.with_y(0.1) + vec3(0.16, 0.0, 0.2), color);
    corners.into_iter().fold(kit, |kit, corner| {
        kit.slab(centre + corner * (size / 2.0 - 0.03), vec3(0.11, size.y, 0.11), color).slab(
            roof + corner * size * vec3(0.36, 0.0, 0.58),
            vec3(0.16, 0.09, 0.06),
            LAMP,
        )
    })
}

/// The engine's cover, with louvres, a grille at the end toward `facing`, and an exhaust.
fn bonnet(kit: Kit, centre: Vec3, size: Vec3, facing: f32) -> Kit {
    let stack = centre + size * vec3(0.25, 0.5, 0.0);
    let kit = kit.slab(centre, size, YELLOW).rod(stack, stack + Vec3::Y * 0.35, 0.085, IRON).rod(
        stack,
        stack + Vec3::Y * 0.85,
        0.045,
        IRON,
    );
    (0..5_u8).map(|it| centre + Vec3::Y * size.y * (f32::from(it) - 2.0) / 8.0).fold(
        kit,
        |kit, level| {
            kit.slab(level, size * vec3(1.02, 0.06, 0.55), RUBBER).slab(
                level + Vec3::Z * facing * size.z / 2.0,
                vec3(0.72 * size.x, 0.05, 0.04),
                RUBBER,
            )
        },
    )
}

fn body(kind: Kind) -> Kit {
    let kit = Kit::default().slab(vec3(0.0, 0.62, 0.05), vec3(1.2, 0.5, 2.6), IRON);
    if kind == Kind::Loader {
        let kit = bonnet(
            cab(kit, vec3(0.0, 1.95, 0.15), vec3(1.1, 1.0, 1.0), YELLOW),
            vec3(0.0, 1.3, 1.3),
            vec3(1.2, 0.8, 1.4),
            1.0,
        );
        let kit = kit.slab(vec3(0.0, 1.15, -0.15), vec3(1.2, 0.65, 1.6), YELLOW).slab(
            vec3(0.0, 0.72, 1.8),
            vec3(1.7, 0.45, 0.55),
            IRON,
        );
        return kind
            .axles()
            .into_iter()
            .fold(kit, |kit, it| kit.slab(it + Vec3::Y * 0.66, vec3(0.52, 0.05, 0.85), YELLOW));
    }
    let kit = bonnet(
        cab(kit, vec3(0.0, 1.85, 0.55), vec3(1.15, 0.9, 1.05), YELLOW),
        vec3(0.0, 1.2, -0.7),
        vec3(0.95, 0.75, 1.5),
        -1.0,
    );
    let kit = kit.slab(vec3(0.0, 1.18, 0.7), vec3(1.75, 0.48, 1.45), YELLOW);
    kind.axles().into_iter().fold(kit, |kit, axle| {
        let kit = disc(disc(kit, axle, 0.35, 0.2, IRON), axle, 0.17, 0.38, YELLOW).slab(
            axle.with_z(axle.z / 2.2) - Vec3::Y * 0.04,
            vec3(0.32, 0.26, 0.9),
            YELLOW,
        );
        [0.15, 0.48]
            .into_iter()
            .fold(kit, |kit, it| disc(kit, vec3(axle.x, 0.16, axle.z * it), 0.11, 0.3, IRON))
    })
}

fn blade() -> Kit {
    let curve = |share: f32| vec3(0.0, share * BLADE_SIZE.y, 0.16 * share * (1.0 - share) + 0.02);
    let kit = (0..8_u8).fold(Kit::default(), |kit, strip| {
        let [from, to] = [strip, strip + 1].map(|it| curve(f32::from(it) / 8.0));
        let place = Transform::from_translation(from.midpoint(to))
            .with_rotation(Quat::from_rotation_arc(Vec3::Y, (to - from).normalize()));
        kit.with(
            Cuboid::new(BLADE_SIZE.x, from.distance(to) + 0.004, 0.07),
            place,
            if strip < 6 { STEEL } else { YELLOW },
        )
    });
    let kit = [0.22, 0.72]
        .into_iter()
        .fold(kit, |kit, y| kit.slab(vec3(0.0, y, 0.16), vec3(BLADE_SIZE.x, 0.17, 0.17), YELLOW));
    [-0.5, -0.2, 0.2, 0.5].into_iter().fold(kit, |kit, x| {
        kit.slab(vec3(x * BLADE_SIZE.x, 0.48, 0.15), vec3(0.06, 0.92, 0.24), YELLOW)
    })
}

/// The floor and three walls of a box that a `Bucket` of this size fills.
fn tray(size: Vec3, color: Color) -> Kit {
    let kit = Kit::default().slab(vec3(0.0, -0.022, size.z / 2.0), size.with_y(0.05), STEEL);
    let kit = kit.slab(vec3(0.0, size.y / 2.0, size.z + 0.025), size.with_z(0.06), color);
    [-0.5, 0.5].into_iter().fold(kit, |kit, side| {
        let wall = vec3(side * (size.x + 0.05), size.y / 2.0 - 0.02, size.z / 2.0);
        kit.slab(wall, size.with_x(0.06) + Vec3::Y * 0.04, color).slab(
            wall.with_y(size.y - 0.03) + Vec3::X * side * 0.06,
            vec3(0.1, 0.08, size.z),
            color,
        )
    })
}

fn tyre(kit: Kit, centre: Vec3, radius: f32) -> Kit {
    let carcass = Torus { minor_radius: 0.17, major_radius: radius - 0.18 };
    let place = Transform {
        translation: centre,
        rotation: Quat::from_rotation_z(FRAC_PI_2),
        scale: vec3(1.0, 1.35, 1.0),
    };
    disc(
        disc(
            disc(kit.with(carcass, place, RUBBER), centre, radius - CLEAT_HEIGHT, 0.34, RUBBER),
            centre,
            0.26,
            0.4,
            YELLOW,
        ),
        centre,
        0.1,
        0.48,
        IRON,
    )
}

fn dress_machines(
    mut commands: Commands,
    machines: Query<(Entity, &Machine), Added<Machine>>,
    mut workshop: Workshop,
) {
    for (frame, &Machine { kind, tool, wheels, .. }) in &machines {
        commands.entity(frame).insert(workshop.finish(body(kind), 0.45));
        let mut beam = |size: Vec2, color| {
            workshop.finish(
                Kit::default().with(bevelled(size.extend(1.0), 0.015), default(), color),
                0.4,
            )
        };
        let (arm, ram) = (beam(vec2(0.12, 0.2), YELLOW), beam(Vec2::splat(0.07), STEEL));
        for side in [vec3(1.0, 1.0, 1.0), vec3(-1.0, 1.0, 1.0)] {
            let links = match kind {
                Kind::Dozer => [
                    [vec3(0.55, 0.55, -1.0), vec3(0.6, 0.25, 0.2)],
                    [vec3(0.52, 1.5, -1.3), vec3(0.5, 0.72, 0.2)],
                ],
                Kind::Loader => [
                    [SHOULDER.with_x(0.6), WRIST.with_x(0.55)],
                    [vec3(0.35, 1.5, -0.8), WRIST + vec3(0.35, 0.33, 0.0)],
                ],
            };
            for (ends, look) in links.into_iter().zip([&arm, &ram]) {
                commands.spawn((Link(ends.map(|it| it * side)), look.clone(), ChildOf(frame)));
            }
        }
        if kind == Kind::Dozer {
            commands.entity(tool).insert(workshop.finish(blade(), 0.45));
            let plate = Kit::default().slab(Vec3::Y * 0.045, vec3(0.46, 0.03, 0.185), IRON).slab(
                Vec3::Y * 0.02,
                vec3(0.46, 0.05, 0.035),
                IRON,
            );
            let plate = workshop.finish(plate, 0.7);
            for (wheel, shoe) in (0..2).flat_map(|wheel| (0..SHOES).map(move |shoe| (wheel, shoe)))
            {
                commands.spawn((
                    Shoe { wheel, travelled: f32::from(shoe) * TAU * kind.wheel_radius() / 14.0 },
                    plate.clone(),
                    ChildOf(frame),
                ));
            }
        } else {
            let teeth = (0..8_u8).map(|it| vec3((f32::from(it) - 3.5) * 0.3, -0.01, -0.04));
            let bucket = teeth.fold(tray(BUCKET_SIZE, IRON), |kit, it| {
                kit.slab(it, vec3(0.09, 0.05, 0.22), STEEL)
            });
            commands.entity(tool).insert(workshop.finish(bucket, 0.55));
            let wheel = workshop.finish(
                tyre(Kit::default(), Vec3::ZERO, kind.wheel_radius()).blocks(kind.cleats(), RUBBER),
                0.8,
            );
            wheels.into_iter().for_each(|it| _ = commands.entity(it).insert(wheel.clone()));
        }
    }
}

fn dress_trucks(
    mut commands: Commands,
    trucks: Query<(Entity, &Children), Added<Truck>>,
    mut workshop: Workshop,
) {
    for (truck, children) in &trucks {
        let kit = Kit::default().slab(vec3(0.0, 0.85, 0.8), vec3(1.0, 0.45, 5.4), IRON).slab(
            vec3(0.0, 1.25, 2.9),
            vec3(2.1, 0.9, 1.5),
            RED,
        );
        let kit = cab(
            kit.slab(vec3(0.0, 0.7, 3.65), vec3(2.2, 0.25, 0.2), STEEL),
            vec3(0.0, 2.0, 2.85),
            vec3(1.95, 0.7, 1.3),
            RED,
        );
        let axles =
            [-1.3, -0.15, 2.8].into_iter().flat_map(|z| [-0.9, 0.9].map(|x| vec3(x, 0.48, z)));
        commands
            .entity(truck)
            .insert(workshop.finish(axles.fold(kit, |kit, it| tyre(kit, it, 0.52)), 0.5));
        let bed = tray(BED_SIZE, RED).slab(
            vec3(0.0, BED_SIZE.y / 2.0, -0.025),
            BED_SIZE.with_z(0.06),
            RED,
        );
        let ribs = (0..5_u8).flat_map(|rib| {
            [-0.53, 0.53].map(|side| BED_SIZE * vec3(side, 0.45, 0.1 + 0.2 * f32::from(rib)))
        });
        commands.entity(children[0]).insert(workshop.finish(
            ribs.fold(bed, |kit, it| kit.slab(it, vec3(0.08, BED_SIZE.y, 0.1), RED)),
            0.55,
        ));
    }
}

type Parts<'a> = (&'a mut Transform, &'a ChildOf, AnyOf<(&'a Link, &'a mut Shoe)>);

fn move_parts(
    mut parts: Query<Parts>,
    machines: Query<(&Machine, &machine::Levers)>,
    tools: Query<&Transform, (Without<Link>, Without<Shoe>)>,
    time: Res<Time>,
) {
    for (mut place, parent, (link, shoe)) in &mut parts {
        let Ok((machine, levers)) = machines.get(parent.0) else { continue };
        if let Some((Link([from, to]), tool)) = link.zip(tools.get(machine.tool).ok()) {
            let to = tool.transform_point(*to);
            *place = Transform::from_translation(from.midpoint(to))
                .looking_at(to, Vec3::Y)
                .with_scale(Vec3::ONE.with_z(from.distance(to)));
        }
        if let Some(mut shoe) = shoe {
            let (axle, radius) = (machine.kind.axles()[shoe.wheel], machine.kind.wheel_radius());
            // Half of the way round is one straight run, backward along the ground, and one half circle.
            let half = PI * radius - 2.0 * axle.z;
            shoe.travelled = (shoe.travelled
                + levers.velocity_of(machine.kind, axle).y * time.delta_secs())
            .rem_euclid(2.0 * half);
            let (along, is_upper) = (shoe.travelled % half + axle.z, shoe.travelled >= half);
            let turn = Quat::from_rotation_x(
                -(along + axle.z).max(0.0) / radius - PI * f32::from(is_upper),
            );
            let centre = axle.with_z(along.min(-axle.z) * if is_upper { -1.0 } else { 1.0 });
            *place =
                Transform::from_translation(centre - turn * Vec3::Y * radius).with_rotation(turn);
        }
    }
}
