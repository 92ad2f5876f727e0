//! Gives the example's camera and sun a sky, an exposure and good shadows.

use bevy::{
    camera::Exposure,
    core_pipeline::tonemapping::Tonemapping,
    light::{
        Atmosphere, AtmosphereEnvironmentMapLight, CascadeShadowConfigBuilder,
        DirectionalLightShadowMap, atmosphere::ScatteringMedium, light_consts::lux,
    },
    pbr::AtmosphereSettings,
    post_process::bloom::Bloom,
    prelude::*,
    render::renderer::RenderAdapterInfo,
};

const PLAIN_SKY: Color = Color::srgb(0.62, 0.75, 0.92);

pub fn plugin(app: &mut App) {
    app.insert_resource(DirectionalLightShadowMap { size: 4096 })
        .add_systems(Update, dress.run_if(needs_dressing));
}

/// Bevy's sky light panics on a camera that is not drawing, so this waits until it does.
fn needs_dressing(camera: Single<&Camera, (With<Camera3d>, Without<Bloom>)>) -> bool {
    camera.is_active
}

/// Mesa's software driver crashes on Bevy's atmosphere before version 25.
fn draws_atmosphere(adapter: &RenderAdapterInfo) -> bool {
    let version = adapter
        .driver_info
        .strip_prefix("Mesa ")
        .and_then(|it| it.split('.').next()?.parse::<u32>().ok());
    !adapter.name.contains("llvmpipe") || version.is_none_or(|major| major >= 25)
}

fn dress(
    mut commands: Commands,
    camera: Single<(Entity, &Exposure), With<Camera3d>>,
    sun: Single<(Entity, &mut DirectionalLight)>,
    adapter: Option<Res<RenderAdapterInfo>>,
    mut media: ResMut<Assets<ScatteringMedium>>,
) {
    let ((sun, mut light), (camera, own)) = (sun.into_inner(), *camera);
    let is_chosen = own.ev100 != Exposure::default().ev100;
    let cascades = CascadeShadowConfigBuilder {
        first_cascade_far_bound: 6.0,
        maximum_distance: 160.0,
        ..default()
    };
    commands.entity(sun).insert(cascades.build());
    light.shadow_maps_enabled = true;
    light.shadow_depth_bias = 0.008;
    commands.entity(camera).insert((
        Exposure { ev100: if is_chosen { own.ev100 } else { 13.0 } },
        Tonemapping::AcesFitted,
        Bloom { intensity: 0.06, ..Bloom::NATURAL },
    ));

    if adapter.is_some_and(|it| draws_atmosphere(&it)) {
        light.illuminance = lux::RAW_SUNLIGHT;
        commands.spawn(Atmosphere::earth(media.add(ScatteringMedium::earth(256, 256))));
        // Sunlight that comes back off the ground.
        commands.insert_resource(GlobalAmbientLight {
            color: Color::srgb(1.0, 0.8, 0.62),
            brightness: 900.0,
            ..default()
        });
        let sky_light =
            AtmosphereEnvironmentMapLight { size: UVec2::splat(128), intensity: 1.3, ..default() };
        commands.entity(camera).insert((AtmosphereSettings::default(), sky_light));
    } else {
        (light.illuminance, light.color) = (80_000.0, Color::srgb(1.0, 0.9, 0.76));
        commands.insert_resource(ClearColor(PLAIN_SKY));
        commands.insert_resource(GlobalAmbientLight {
            color: PLAIN_SKY,
            brightness: 8000.0,
            ..default()
        });
        let falloff = FogFalloff::Exponential { density: 0.002 };
        commands.entity(camera).insert(DistanceFog { color: PLAIN_SKY, falloff, ..default() });
    }
}
