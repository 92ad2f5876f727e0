//! Reads a test world's wind and gas.

use bevy::{
    diagnostic::{DiagnosticPath, DiagnosticsStore},
    ecs::system::SystemState,
    prelude::*,
};
use bevy_loam::{gas::Blob, prelude::*};

use crate::world::TestWorld;

impl TestWorld {
    pub fn wind<T>(&mut self, read: impl FnOnce(&WindQuery) -> T) -> T {
        read(&SystemState::<WindQuery>::new(self.world_mut()).get(self.world()).unwrap())
    }

    pub fn wind_at(&mut self, point: Vec3) -> Vec3 {
        self.wind(|it| it.velocity_at(point))
    }

    pub fn gas<T>(&mut self, read: impl FnOnce(&GasQuery) -> T) -> T {
        read(&SystemState::<GasQuery>::new(self.world_mut()).get(self.world()).unwrap())
    }

    pub fn blobs(&mut self) -> Vec<Blob> {
        self.gas(|gas| gas.blobs().map(|it| it.1).collect())
    }

    /// No time passes meanwhile.
    pub fn wait_for_wind(&mut self) {
        self.world_mut().resource_mut::<Time<Virtual>>().pause();
        self.update();
        self.run_until(|world| world.wind(|it| it.is_ready()));
        self.world_mut().resource_mut::<Time<Virtual>>().unpause();
    }

    pub fn measure(&self, path: &DiagnosticPath) -> f64 {
        self.world().resource::<DiagnosticsStore>().get_measurement(path).unwrap().value
    }
}

/// Points spread evenly through a box round the origin, in no order.
pub fn scattered(count: usize, size: Vec3) -> Vec<Vec3> {
    let steps = bevy::math::dvec3(0.819_172_513_396, 0.671_043_606_704, 0.549_700_477_902);
    (1..=count).map(|it| ((steps * it as f64).fract() - 0.5).as_vec3() * size).collect()
}
