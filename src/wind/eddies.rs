//! Lays a lattice into the world at two scales.

use std::sync::Arc;

use bevy::math::{DVec3, Mat3A, Quat, Vec3, Vec3A, ops};

use super::{Lattice, Turbulence, flow::Eddies};

/// The larger layer's size over the smaller's. The default lattice spans a factor of four, so the
/// two spectra join. It is the cube of the golden ratio, which no small fraction is near.
pub const LAYER_RATIO: f32 = 4.236068;

/// How far each layer has moved on, in samples. They are summed frame by frame, in double precision
/// and within one period, so that neither a changed speed nor a long game makes a jump.
#[derive(Default)]
pub struct Layers {
    /// The last that was ready. It stays while a new one is made.
    pub lattice: Option<Arc<Lattice>>,
    pub(super) progress: [(DVec3, f64); 2],
}

impl Layers {
    pub fn advance(
        &mut self,
        turbulence: &Turbulence,
        turn: Quat,
        seconds: f64,
    ) -> Option<[Eddies; 2]> {
        let lattice = self.lattice.as_ref().filter(|it| it.deviation() > 0.0)?;
        let period = lattice.spectrum().size as f64;
        let stretch = turbulence.spacing / turbulence.spacing.length() * 3.0_f32.sqrt();
        // By Kolmogorov's law, an eddy's speed goes as the cube root of its size.
        let rise = ops::cbrt(LAYER_RATIO);
        let speed = turbulence.speed / ops::hypot(1.0, rise) / lattice.deviation();
        let layers = [
            (1.0, 1.0, Quat::IDENTITY),
            (LAYER_RATIO, rise, Quat::from_scaled_axis(Vec3::new(0.5, 0.9, -0.4))),
        ];

        Some(std::array::from_fn(|layer| {
            let ((scale, rise, twist), (offset, time)) = (layers[layer], &mut self.progress[layer]);
            let [turn, twist] = [turn, twist].map(Mat3A::from_quat);
            let from_local = twist * Mat3A::from_diagonal((turbulence.spacing * scale).recip());
            *offset = (*offset - (from_local * turbulence.drift).as_dvec3() * seconds)
                .rem_euclid(DVec3::splat(period));
            *time = (*time + seconds * f64::from(rise / scale / turbulence.time_spacing))
                .rem_euclid(period);
            Eddies {
                lattice: lattice.clone(),
                to_lattice: from_local * turn.transpose(),
                offset: Vec3A::from(offset.as_vec3()),
                time: *time as f32,
                to_velocity: turn
                    * Mat3A::from_diagonal(stretch * speed * rise)
                    * twist.transpose(),
                spacing: turbulence.spacing.min_element() * scale,
            }
        }))
    }
}
