//! The fifth-order method of Dormand and Prince 1980, with its error estimate, and Shampine's
//! fourth-order values inside a step, from which events are located.

const TIMES: [f64; 7] = [0.0, 0.2, 0.3, 0.8, 8.0 / 9.0, 1.0, 1.0];
const WEIGHTS: [&[f64]; 7] = [
    &[],
    &[0.2],
    &[3.0 / 40.0, 9.0 / 40.0],
    &[44.0 / 45.0, -56.0 / 15.0, 32.0 / 9.0],
    &[19372.0 / 6561.0, -25360.0 / 2187.0, 64448.0 / 6561.0, -212.0 / 729.0],
    &[9017.0 / 3168.0, -355.0 / 33.0, 46732.0 / 5247.0, 49.0 / 176.0, -5103.0 / 18656.0],
    &[35.0 / 384.0, 0.0, 500.0 / 1113.0, 125.0 / 192.0, -2187.0 / 6784.0, 11.0 / 84.0],
];
const ERROR: [f64; 7] = [
    71.0 / 57600.0,
    0.0,
    -71.0 / 16695.0,
    71.0 / 1920.0,
    -17253.0 / 339200.0,
    22.0 / 525.0,
    -1.0 / 40.0,
];
const INSIDE: [f64; 7] = [
    -12715105075.0 / 11282082432.0,
    0.0,
    87487479700.0 / 32700410799.0,
    -10690763975.0 / 1880347072.0,
    701980252875.0 / 199316789632.0,
    -1453857185.0 / 822651844.0,
    69997945.0 / 29380423.0,
];
const RELATIVE_TOLERANCE: f64 = 1e-8;
const ABSOLUTE_TOLERANCE: f64 = 1e-10;

pub const STAGES: usize = 7;

/// One quantity through one step.
#[derive(Debug, Clone, Copy, Default)]
pub struct Trajectory {
    pub start: f64,
    pub rates: [f64; STAGES],
}

/// The share of the step at which a stage is taken.
pub fn time_of(stage: usize) -> f64 {
    TIMES[stage]
}

/// The factor for the next step, after one with `error`.
pub fn step_factor(error: f64) -> f64 {
    if error < 1e-4 { 5.0 } else { (0.9 * libm::pow(error, -0.2)).clamp(0.1, 5.0) }
}

impl Trajectory {
    fn sum(&self, weights: &[f64]) -> f64 {
        weights.iter().zip(&self.rates).map(|(weight, rate)| weight * rate).sum()
    }

    /// From the rates of the stages before. The last stage is the end of the step.
    pub fn at_stage(&self, stage: usize, step: f64) -> f64 {
        self.start + step * self.sum(WEIGHTS[stage])
    }

    /// As a share of what is tolerated, or infinite.
    pub fn error(&self, step: f64) -> f64 {
        let size = self.start.abs().max(self.at_stage(STAGES - 1, step).abs());
        let error =
            (step * self.sum(&ERROR)).abs() / (ABSOLUTE_TOLERANCE + RELATIVE_TOLERANCE * size);
        if error.is_finite() { error } else { f64::INFINITY }
    }

    pub fn inside(&self, share: f64, step: f64) -> f64 {
        let change = step * self.sum(WEIGHTS[STAGES - 1]);
        let early = step * self.rates[0] - change;
        let late = change - step * self.rates[STAGES - 1] - early;
        let middle = step * self.sum(&INSIDE);
        self.start
            + share * (change + (1.0 - share) * (early + share * (late + (1.0 - share) * middle)))
    }
}
