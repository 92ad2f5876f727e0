//! The room.

use bevy::{light::NotShadowCaster, prelude::*};
use bevy_loam::{prelude::*, texture::TexturePreset::*};

const FIRE_LUMENS: f32 = 700_000.0;
const PLASTER: &str = "
# A program can be made in code too.
Trowel = fractal(World; 7, 5, 0.55)
Diffuse = rgb(0.72, 0.67, 0.58) * (1 + 0.06*Trowel)
Roughness = 0.9
Height = 0.002*Trowel
";

#[derive(Component)]
pub struct Firelight;

/// A box between two corners, whose U and V are in metres.
fn block(from: [f32; 3], to: [f32; 3]) -> Mesh {
    let (from, to) = (Vec3::from(from), Vec3::from(to));
    let mesh = Mesh::from(Cuboid::from_corners(from, to)).translated_by(from.midpoint(to));
    let [points, normals] = [Mesh::ATTRIBUTE_POSITION, Mesh::ATTRIBUTE_NORMAL]
        .map(|it| mesh.attribute(it).and_then(|it| it.as_float3()).unwrap_or_default());
    let project = |(&[x, y, z], normal): (&[f32; 3], &[f32; 3])| match normal.map(|it| it != 0.0) {
        [true, ..] => [z, -y],
        [_, true, _] => [z, x],
        _ => [x, -y],
    };
    let uvs: Vec<_> = points.iter().zip(normals).map(project).collect();
    mesh.with_inserted_attribute(Mesh::ATTRIBUTE_UV_0, uvs)
}

fn to_scale(preset: TexturePreset) -> ProceduralMaterial {
    ProceduralMaterial::from(preset).with_uv_scale(Vec2::ONE / preset.program().size())
}

/// A cylinder, turned on a lathe.
fn vase() -> Mesh {
    let mut mesh =
        Cylinder::new(1.0, 1.0).mesh().resolution(96).segments(64).without_caps().build();
    let girth = |up: f32| {
        0.06 + 0.17 * ops::sin(std::f32::consts::PI * (1.3 * up + 0.03).min(1.0)).powi(2).powf(0.75)
            + 0.07 * up.powi(9)
    };
    let points =
        mesh.attribute(Mesh::ATTRIBUTE_POSITION).and_then(|it| it.as_float3()).unwrap_or_default();
    let turn = |&[x, y, z]: &[f32; 3]| {
        let (up, slope) = (y + 0.5, (girth(y + 0.51) - girth(y + 0.49)) / (0.02 * 0.66));
        (vec3(x * girth(up), 0.66 * up, z * girth(up)), vec3(x, -slope, z).normalize())
    };
    let (points, normals): (Vec<_>, Vec<_>) = points.iter().map(turn).unzip();
    mesh.insert_attribute(Mesh::ATTRIBUTE_POSITION, points);
    mesh.with_inserted_attribute(Mesh::ATTRIBUTE_NORMAL, normals)
}

pub fn furnish(
    mut commands: Commands,
    mut meshes: ResMut<Assets<Mesh>>,
    mut programs: ResMut<Assets<TextureProgram>>,
) -> Result {
    let plaster = ProceduralMaterial::new(
        programs.add(TextureProgram::from_text(PLASTER, "textures/plaster.tcode")?),
    );
    let (brick, marble) = (to_scale(Brick), to_scale(Marble));
    let sooty = brick
        .clone()
        .with_color("clay", Srgba::rgb(0.15, 0.09, 0.07))
        .with_color("mortar", Srgba::rgb(0.14, 0.13, 0.12));
    for (material, from, to) in [
        (&to_scale(Wood), [-2.8, -0.1, -2.0], [3.2, 0.0, 4.5]),
        (&to_scale(CeilingTile), [-2.8, 2.6, -2.6], [3.2, 2.7, 4.5]),
        // The chimney wall, around its opening.
        (&brick, [-2.8, 0.0, -2.5], [-0.9, 2.6, -2.0]),
        (&brick, [0.3, 0.0, -2.5], [3.2, 2.6, -2.0]),
        (&brick, [-0.9, 1.05, -2.5], [0.3, 2.6, -2.0]),
        (&sooty, [-0.9, 0.0, -2.6], [0.3, 1.05, -2.45]),
        (&sooty, [-0.9, 0.0, -2.45], [-0.88, 1.05, -2.01]),
        (&sooty, [-0.9, 0.0, -2.45], [0.3, 0.07, -1.9]),
        (&marble, [-1.3, 0.0, -2.0], [0.7, 0.06, -1.4]),
        (&marble, [-1.12, 0.06, -2.0], [-0.86, 1.02, -1.84]),
        (&marble, [0.26, 0.06, -2.0], [0.52, 1.02, -1.84]),
        (&marble, [-1.12, 1.02, -2.0], [0.52, 1.24, -1.86]),
        (&marble, [-1.24, 1.24, -2.0], [0.64, 1.31, -1.72]),
        // The side wall, around its window.
        (&plaster, [-2.9, 0.0, -2.5], [-2.7, 0.9, 4.5]),
        (&plaster, [-2.9, 2.2, -2.5], [-2.7, 2.6, 4.5]),
        (&plaster, [-2.9, 0.9, -2.5], [-2.7, 2.2, -1.5]),
        (&plaster, [-2.9, 0.9, 0.1], [-2.7, 2.2, 4.5]),
        (&plaster, [-2.84, 0.9, -0.73], [-2.8, 2.2, -0.67]),
        // The far side, where the sun comes in.
        (&plaster, [3.1, 0.0, 2.9], [3.2, 2.6, 4.5]),
        (&plaster, [3.1, 0.0, -2.5], [3.2, 2.6, 0.9]),
        (&plaster, [3.1, 0.0, 1.85], [3.2, 2.6, 1.95]),
        (&plaster, [-2.9, 0.0, 4.4], [3.2, 2.6, 4.5]),
        // The pool's rim, and the vase's plinth.
        (&marble, [0.5, 0.0, -0.9], [2.3, 0.3, -0.76]),
        (&marble, [0.5, 0.0, 0.76], [2.3, 0.3, 0.9]),
        (&marble, [0.5, 0.0, -0.76], [0.64, 0.3, 0.76]),
        (&marble, [2.16, 0.0, -0.76], [2.3, 0.3, 0.76]),
        (
            &marble
                .clone()
                .with_color("stone", Srgba::rgb(0.1, 0.2, 0.17))
                .with_color("vein", Srgba::gray(0.7))
                .with("scale", 2.0),
            [-1.5, 0.0, 0.1],
            [-1.1, 0.62, 0.5],
        ),
    ] {
        commands.spawn((Mesh3d(meshes.add(block(from, to))), material.clone()));
    }
    let mut place = |mesh: Mesh, material: ProceduralMaterial, transform: Transform| {
        commands.spawn((Mesh3d(meshes.add(mesh)), material, transform)).id()
    };
    place(
        Plane3d::new(Vec3::Y, Vec2::splat(0.8)).into(),
        Water.into(),
        Transform::from_xyz(1.4, 0.25, 0.0),
    );
    place(vase(), MirroredChecker.into(), Transform::from_xyz(-1.3, 0.62, 0.3));
    for (x, y, z, turn) in
        [(-0.32, 0.14, -2.03, 0.1), (-0.28, 0.14, -2.22, -0.08), (-0.3, 0.26, -2.12, 0.2)]
    {
        let lying = Quat::from_euler(EulerRot::YXZ, turn, 0.0, 1.57 + 0.2 * turn);
        let charred = ProceduralMaterial::from(Bark)
            .with_color("tint", Srgba::rgb(0.22, 0.17, 0.13))
            .with("lichen", 0.0);
        place(
            Cylinder::new(0.07, 0.75).into(),
            charred.with_uv_scale(vec2(1.0, 1.5)),
            Transform::from_xyz(x, y, z).with_rotation(lying),
        );
    }
    for (seed, z) in [(1, -2.42), (2, -2.34)] {
        place(
            Rectangle::new(0.95, 0.85).into(),
            ProceduralMaterial::from(Fire).with_seed(seed),
            Transform::from_xyz(-0.3, 0.55, z),
        );
    }
    let outside = Transform::from_xyz(-7.0, 2.9, -5.0).with_rotation(Quat::from_rotation_y(1.0));
    let sky = place(Rectangle::new(9.0, 3.4).into(), CloudySky.into(), outside);
    commands.entity(sky).insert(NotShadowCaster);

    let firelight = PointLight {
        color: Color::srgb(1.0, 0.5, 0.18),
        intensity: FIRE_LUMENS,
        radius: 0.2,
        ..default()
    };
    commands.spawn((firelight, Firelight, Transform::from_xyz(-0.3, 0.55, -1.75)));
    let lamp =
        PointLight { color: Color::srgb(1.0, 0.9, 0.78), intensity: 7e5, radius: 0.3, ..default() };
    commands.spawn((lamp, Transform::from_xyz(0.2, 1.6, 1.2)));
    commands.spawn((
        DirectionalLight::default(),
        Transform::default().looking_to(vec3(-0.8, -0.42, -0.5), Vec3::Y),
    ));
    Ok(())
}

pub fn flicker(time: Res<Time>, mut light: Single<&mut PointLight, With<Firelight>>) {
    let seconds = time.elapsed_secs();
    light.intensity =
        FIRE_LUMENS * (1.0 + 0.15 * ops::sin(11.0 * seconds) + 0.1 * ops::sin(17.3 * seconds));
}
