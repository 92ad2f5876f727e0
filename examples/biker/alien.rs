//! What the riders look like: four kinds of long-skulled reptile, in scales, plates and thorns.

use std::f32::consts::TAU;

use bevy::{
    mesh::{Indices, PrimitiveTopology},
    prelude::*,
};
use bevy_loam::{
    prelude::*,
    skin::{DirectionField, ScalarField},
};

use super::models::{
    figure::{ARM_BONE, LEG_BONE, Limb},
    kit::{Kit, Workshop},
};

const EYE: Color = Color::srgb(0.01, 0.012, 0.02);
const LEATHER: Color = Color::srgb(0.09, 0.075, 0.07);

/// A point of a spine as y and z, then the half width and half depth of the body round it.
type Section = [f32; 4];

/// From the tip of the tail to the top of the neck.
const TRUNK: &[Section] = &[
    [-0.2, 1.02, 0.0, 0.0],
    [-0.27, 0.82, 0.022, 0.026],
    [-0.25, 0.56, 0.042, 0.048],
    [-0.18, 0.32, 0.066, 0.07],
    [-0.08, 0.11, 0.125, 0.105],
    [0.05, 0.02, 0.15, 0.115],
    [0.2, 0.01, 0.115, 0.092],
    [0.36, 0.01, 0.185, 0.13],
    [0.47, 0.01, 0.185, 0.105],
    [0.55, 0.01, 0.068, 0.06],
    [0.66, 0.03, 0.045, 0.048],
    [0.74, 0.04, 0.0, 0.0],
];
/// From the chin to the back of the skull.
const SKULL: &[Section] = &[
    [-0.125, -0.185, 0.0, 0.0],
    [-0.095, -0.16, 0.036, 0.032],
    [-0.035, -0.11, 0.085, 0.07],
    [0.04, -0.03, 0.142, 0.115],
    [0.1, 0.09, 0.135, 0.112],
    [0.15, 0.23, 0.085, 0.075],
    [0.2, 0.35, 0.035, 0.032],
    [0.24, 0.41, 0.0, 0.0],
];

/// The flesh of each limb but the foot, which has a boot.
#[derive(Resource)]
pub struct Bodies {
    meshes: [Handle<Mesh>; 5],
    skins: [Skin; 4],
}

pub fn plugin(app: &mut App) {
    app.add_systems(Startup, grow_bodies);
}

fn grow_bodies(mut commands: Commands, mut meshes: ResMut<Assets<Mesh>>) {
    let mut torso = loft(TRUNK);
    torso.merge(&loft(SKULL).transformed_by(head())).expect("lofts have the same attributes");
    let limb = |length: f32, [top, belly, end]: [f32; 3]| {
        let round = |y: f32, radius: f32| [y, 0.0, radius, 1.08 * radius];
        let (cap, foot) = (round(0.75 * top, 0.65 * top), round(-length - 0.6 * end, 0.75 * end));
        let middle = [
            round(0.0, top),
            round(-0.3 * length, belly),
            round(-0.75 * length, 1.05 * end),
            round(-length, end),
        ];
        loft(&[&[round(top, 0.0), cap][..], &middle, &[foot, round(-length - end, 0.0)]].concat())
    };
    let flesh = [
        torso,
        limb(ARM_BONE, [0.064, 0.052, 0.036]),
        limb(ARM_BONE - 0.04, [0.04, 0.046, 0.027]),
        limb(LEG_BONE, [0.082, 0.086, 0.05]),
        limb(LEG_BONE - 0.05, [0.054, 0.06, 0.034]),
    ];
    let bodies = Bodies { meshes: flesh.map(|it| meshes.add(it)), skins: skins() };
    // A skin is kept while anything wears it, so these spare a rider who remounts the wait.
    for (kind, skin) in bodies.skins.iter().enumerate() {
        for (part, mesh) in bodies.meshes.iter().enumerate() {
            commands.spawn((
                Name::new(format!("Spare skin {kind}.{part}")),
                Mesh3d(mesh.clone()),
                skin.clone(),
                Visibility::Hidden,
            ));
        }
    }
    commands.insert_resource(bodies);
}

fn skins() -> [Skin; 4] {
    let dye = |mut skin: Skin, [cell_size, relief]: [f32; 2], colors: [u32; 4]| {
        let color = |hex: u32| Srgba::rgb_u8((hex >> 16) as u8, (hex >> 8) as u8, hex as u8);
        (skin.look.colors, skin.look.gap_color) =
            (colors.map(color).into(), color(colors[0]).darker(0.02));
        skin.look.pattern = ScalarField::Mottled { low: 0.0, high: 1.15, cells: 9.0 };
        (skin.direction, skin.size_field) =
            (DirectionField::Constant(vec3(0.0, -0.8, 0.6)), ScalarField::Constant(1.0));
        (skin.look.roughness, skin.shape.subdivisions) = (0.36, 1);
        (skin.shape.sweep, skin.look.color_variation) = (relief, 0.08);
        skin.with_cell_size(cell_size)
    };
    [
        dye(Skin::lizard(), [0.02, 0.26], [0x0c2e22, 0x1f6e3c, 0x4d9c3a, 0xa9c64a]),
        dye(Skin::snake(), [0.026, 0.22], [0x0d2440, 0x17608c, 0x2fa5b0, 0xa9e0cf]),
        dye(Skin::crocodile(), [0.03, 0.22], [0x40140c, 0x9c3515, 0xd1702a, 0xe8bb66]),
        dye(Skin::thorny(), [0.03, 0.7], [0x26123d, 0x5a2d8a, 0x9656b0, 0xdfa3c9]),
    ]
}

/// On the torso, and lifted to look ahead from a crouch.
fn head() -> Transform {
    Transform::from_xyz(0.0, 0.73, 0.0)
        .with_rotation(Quat::from_rotation_x(0.55))
        .with_scale(Vec3::splat(1.2))
}

/// A smooth, closed body through some sections.
fn loft(sections: &[Section]) -> Mesh {
    const SIDES: u32 = 20;
    let spline = CubicCardinalSpline::new_catmull_rom(sections.iter().map(|it| Vec4::from(*it)));
    let curve = spline.to_curve().expect("there are several sections");
    let rings = 4 * (sections.len() as u32 - 1);
    let mut points = Vec::new();
    for along in (0..=rings).map(|it| it as f32 / 4.0) {
        let (section, heading) = (curve.position(along), curve.velocity(along));
        let across = vec3(0.0, heading.x, heading.y).normalize().cross(Vec3::X);
        let radii = section.zw().max(Vec2::splat(0.002));
        points.extend((0..SIDES).map(|side| {
            let round = Vec2::from_angle(TAU * side as f32 / SIDES as f32) * radii;
            vec3(round.x, section.x, section.y) + across * round.y
        }));
    }
    let corner = |ring: u32, side: u32| ring * SIDES + side % SIDES;
    let quads = (0..rings).flat_map(|ring| (0..SIDES).map(move |side| (ring, side)));
    let indices = quads.flat_map(|(ring, side)| {
        [(0, 0), (0, 1), (1, 1), (0, 0), (1, 1), (1, 0)].map(|it| corner(ring + it.0, side + it.1))
    });
    Mesh::new(PrimitiveTopology::TriangleList, default())
        .with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, points)
        .with_inserted_indices(Indices::U32(indices.collect()))
        .with_computed_smooth_normals()
}

impl Bodies {
    /// `paint` is that of the bike.
    pub fn dress(
        &self,
        mut entity: EntityCommands,
        workshop: &mut Workshop,
        limb: Limb,
        (number, paint): (usize, Color),
    ) {
        entity.insert(workshop.finish(gear(limb, paint), 0.22));
        if let Some(mesh) = self.meshes.get(limb as usize) {
            let name = Name::new(format!("Rider {number}: {limb:?}"));
            entity.with_child((
                name,
                Mesh3d(mesh.clone()),
                self.skins[number % self.skins.len()].clone(),
            ));
        }
    }
}

/// Whatever is not flesh.
fn gear(limb: Limb, paint: Color) -> Kit {
    let kit = Kit::default();
    match limb {
        Limb::Torso => {
            crest([-1.0, 1.0].into_iter().fold(kit, |kit, side| face(kit, side, paint)), paint)
        }
        Limb::UpperArm => kit.blob(vec3(0.0, 0.01, 0.0), vec3(0.082, 0.078, 0.086), 0.0, paint),
        Limb::Forearm => kit
            .rod(Vec3::NEG_Y * (ARM_BONE - 0.08), Vec3::NEG_Y * (ARM_BONE - 0.05), 0.037, paint)
            .blob(Vec3::NEG_Y * ARM_BONE, vec3(0.04, 0.055, 0.042), 0.0, LEATHER),
        Limb::Thigh => {
            kit.blob(vec3(0.0, -LEG_BONE, -0.025), vec3(0.056, 0.075, 0.052), 0.0, paint)
        }
        Limb::Shin => kit.rod(Vec3::NEG_Y * 0.27, Vec3::NEG_Y * (LEG_BONE - 0.02), 0.047, LEATHER),
        Limb::Shoe => limb.kit(paint),
    }
}

/// One eye and one feeler.
fn face(kit: Kit, side: f32, paint: Color) -> Kit {
    let slant = Quat::from_euler(EulerRot::YZX, -0.95 * side, 0.5 * side, 0.1);
    let eye = Transform {
        translation: vec3(0.088 * side, 0.03, -0.108),
        rotation: slant,
        scale: vec3(0.082, 0.046, 0.036),
    };
    let [root, bend, tip] =
        [vec3(0.05, 0.13, -0.07), vec3(0.085, 0.25, -0.03), vec3(0.13, 0.32, 0.09)]
            .map(|it| head() * it.with_x(it.x * side));
    kit.with(Sphere::new(1.0).mesh().uv(20, 14), head() * eye, EYE)
        .rod(root, bend, 0.007, LEATHER)
        .rod(bend, tip, 0.005, LEATHER)
        .blob(tip, Vec3::splat(0.019), 0.0, paint)
}

/// A row of fins down the back and the tail.
fn crest(kit: Kit, paint: Color) -> Kit {
    let places = (2..17_u8).map(|it| (usize::from(it / 2), f32::from(it % 2) / 2.0));
    places.fold(kit, |kit, (index, share)| {
        let [from, to] = [TRUNK[index], TRUNK[index + 1]].map(Vec4::from);
        let (section, out) = (
            from.lerp(to, share),
            Vec3::X.cross(vec3(0.0, to.x - from.x, to.y - from.y)).normalize(),
        );
        let height = 0.05 + 0.6 * section.w;
        let place = Transform::from_translation(
            vec3(0.0, section.x, section.y) + out * (section.w + 0.3 * height),
        );
        let fin = place
            .with_rotation(Quat::from_rotation_arc(Vec3::Y, out))
            .with_scale(vec3(0.35, 1.0, 1.0));
        kit.with(Cone { radius: 0.45 * height, height }.mesh().resolution(8), fin, paint)
    })
}
