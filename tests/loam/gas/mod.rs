//! Gas: how it moves, what it hides, and how it is drawn.

mod drawing;
mod emitters;
mod motion;
mod tracer;

use bevy_loam::prelude::*;

/// It does nothing that a test does not ask for, and a kilogram of it stops a square metre of light.
fn inert() -> Gas {
    let mut gas = Gas::smoke();
    (gas.diffusion, gas.dissipation, gas.buoyancy, gas.cooling, gas.drag) =
        (0.0, 0.0, 0.0, 0.0, 0.0);
    (gas.fade_in, gas.lifetime, gas.extinction, gas.multiple_scattering) = (0.0, 1000.0, 1.0, 0.0);
    gas.color = bevy::color::Srgba::WHITE;
    gas
}

fn one_blob(size: f32, mass: f32) -> GasEmitter {
    GasEmitter::burst(EmitterRegion::Point, 1, size).with_mass(mass)
}
