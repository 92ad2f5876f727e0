//! Flags, which read the wind in their vertex shader.

use bevy::{
    asset::uuid_handle,
    camera::visibility::NoFrustumCulling,
    color::palettes::tailwind,
    light::NotShadowCaster,
    pbr::{ExtendedMaterial, MaterialExtension},
    prelude::*,
    render::{render_resource::AsBindGroup, storage::ShaderBuffer},
    shader::ShaderRef,
};
use bevy_loam::wind::WindShader;

use super::kit::{Kit, Workshop};

const SHADER: Handle<Shader> = uuid_handle!("6a0f7f0e-53c4-4f7b-9d0a-3f3b8f1c2a71");
const POLE: f32 = 3.2;

#[derive(Asset, AsBindGroup, TypePath, Clone)]
struct Cloth {
    #[storage(200, read_only)]
    wind: Handle<ShaderBuffer>,
}

impl MaterialExtension for Cloth {
    fn vertex_shader() -> ShaderRef {
        SHADER.into()
    }
}

type Flag = ExtendedMaterial<StandardMaterial, Cloth>;

pub fn plugin(app: &mut App) {
    app.add_plugins(MaterialPlugin::<Flag>::default()).add_systems(Startup, hoist);
}

fn hoist(
    mut commands: Commands,
    mut assets: ParamSet<(Workshop, ResMut<Assets<Mesh>>)>,
    (mut flags, mut shaders): (ResMut<Assets<Flag>>, ResMut<Assets<Shader>>),
    mut wind: WindShader,
) -> Result {
    shaders.insert(&SHADER, Shader::from_wgsl(include_str!("flag.wgsl"), "flag.wgsl"))?;
    let cloth = assets.p1().add(Plane3d::default().mesh().subdivisions(20));
    let pole = assets
        .p0()
        .finish(Kit::default().rod(Vec3::NEG_Y * POLE, Vec3::Y * 0.05, 0.025, Color::WHITE), 0.4);
    for index in 0..7 {
        let base_color =
            [tailwind::SKY_600, tailwind::AMBER_400, tailwind::ROSE_600][index % 3].into();
        let base = StandardMaterial {
            base_color,
            cull_mode: None,
            double_sided: true,
            diffuse_transmission: 0.4,
            ..default()
        };
        let material =
            MeshMaterial3d(flags.add(Flag { base, extension: Cloth { wind: wind.buffer() } }));
        let flag = (Mesh3d(cloth.clone()), material, NoFrustumCulling, NotShadowCaster);
        commands.spawn((
            pole.clone(),
            Transform::from_xyz(4.0 * (index as f32 - 3.0), POLE, -5.0),
            children![flag],
        ));
    }
    Ok(())
}
