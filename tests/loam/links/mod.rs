//! Each link is tried with its plugin, and without.

mod air;
mod drawing;
mod hearing;
mod plants;

use bevy::{ecs::system::RunSystemOnce, prelude::*};
use bevy_loam::prelude::*;
use bevy_rapier3d::prelude::*;

use crate::world::{TestWorld, Timestep};

/// A world with every link, and one without `Link`.
fn on_and_off<Link: Plugin>() -> [TestWorld; 2] {
    [LoamPlugins.build(), LoamPlugins.build().disable::<Link>()].map(|plugins| {
        let mut app = App::new();
        app.add_plugins((MinimalPlugins, AssetPlugin::default(), TransformPlugin, plugins));
        TestWorld::around(app, Timestep::Default)
    })
}

impl TestWorld {
    pub fn run<Out: 'static, M>(&mut self, system: impl IntoSystem<(), Out, M>) -> Out {
        self.world_mut().run_system_once(system).unwrap()
    }

    fn lay(&mut self, soil: Soil) -> Entity {
        let terrain = self.spawn((Terrain::flat(Vec2::splat(60.0)), soil));
        self.update();
        terrain
    }

    /// A ball that nothing stops.
    fn mover(&mut self, radius: f32, from: Vec3, velocity: Vec3) -> Entity {
        let motion = (RigidBody::KinematicVelocityBased, Velocity::linear(velocity));
        self.spawn((motion, Collider::ball(radius), Transform::from_translation(from)))
    }

    fn dig(&mut self, plot: Plot, depth: f32) {
        self.run(move |mut terrain: TerrainEditor| _ = terrain.dig(plot, depth).unwrap());
    }
}
