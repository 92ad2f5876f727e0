//! Pictures as floats.

use std::sync::mpsc;

use bevy::{
    camera::{Exposure, Hdr, RenderTarget},
    core_pipeline::tonemapping::{DebandDither, Tonemapping},
    prelude::*,
    render::{
        gpu_readback::{Readback, ReadbackComplete},
        render_resource::{TextureFormat, TextureUsages},
    },
};

use crate::world::TestWorld;

pub const SIDE: u32 = 96;

/// It shows a radiance of 1 cd/m² as 1.
pub fn float_camera(world: &mut TestWorld, extra: impl Bundle) -> Entity {
    let mut image = Image::new_target_texture(SIDE, SIDE, TextureFormat::Rgba32Float, None);
    image.texture_descriptor.usage |= TextureUsages::COPY_SRC;
    let target = RenderTarget::from(world.world_mut().resource_mut::<Assets<Image>>().add(image));
    let plain =
        (Hdr, Tonemapping::None, DebandDither::Disabled, Exposure { ev100: -1.2_f32.log2() });
    world.insert_resource(ClearColor(Color::BLACK)).insert_resource(GlobalAmbientLight::NONE);
    world.spawn((Camera3d::default(), target, plain, extra))
}

/// Row by row. No time passes meanwhile.
pub fn floats(world: &mut TestWorld, camera: Entity) -> Vec<Vec3> {
    world.world_mut().resource_mut::<Time<Virtual>>().pause();
    (0..4).for_each(|_| world.update());
    let (sender, receiver) = mpsc::channel();
    let readback = world
        .spawn(Readback::texture(world.get::<RenderTarget>(camera).as_image().unwrap().clone()));
    world
        .world_mut()
        .entity_mut(readback)
        .observe(move |read: On<ReadbackComplete>| _ = sender.send(read.data.clone()));
    let mut bytes = None;
    world.run_until(|_| {
        bytes = receiver.try_recv().ok();
        bytes.is_some()
    });
    world.world_mut().despawn(readback);
    assert!(world.should_exit().is_none(), "the renderer has quit");
    let numbers: Vec<_> =
        bytes.unwrap().as_chunks().0.iter().map(|it| f32::from_le_bytes(*it)).collect();
    numbers.chunks(4).map(Vec3::from_slice).collect()
}

/// The ray through the middle of a pixel, from the eye or from the plane of a flat view.
pub fn ray(world: &TestWorld, camera: Entity, pixel: usize) -> Ray3d {
    let (lens, place) = (world.get::<Projection>(camera), world.get::<Transform>(camera));
    let across = (uvec2(pixel as u32 % SIDE, pixel as u32 / SIDE).as_vec2() + 0.5) / SIDE as f32
        * vec2(2.0, -2.0)
        - vec2(1.0, -1.0);
    match lens {
        Projection::Perspective(it) => Ray3d::new(
            place.translation,
            place.rotation * Dir3::new((across * (it.fov / 2.0).tan()).extend(-1.0)).unwrap(),
        ),
        Projection::Orthographic(it) => {
            Ray3d::new(place * (across * it.area.half_size()).extend(0.0), place.forward())
        }
        Projection::Custom(_) => unreachable!(),
    }
}
