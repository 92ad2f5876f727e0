//! cpfg's random numbers, which are those of C's `drand48`.

use crate::random::scramble;

#[derive(Debug, Clone, Copy)]
pub struct Dice {
    state: u64,
    /// The second value of the polar method.
    spare_normal: Option<f64>,
}

impl Dice {
    pub fn from_state(state: u64) -> Self {
        Self { state, spare_normal: None }
    }

    /// For choosing among rules. cpfg heeds 16 bits of a seed, and we the rest too.
    pub fn for_rules(seed: u64) -> Self {
        let rest = if seed >> 16 == 0 { 0 } else { scramble(seed, 0) << 16 };
        Self::from_state(if seed == 0 { 0 } else { ((seed & 0xffff) + (155 << 32)) ^ rest })
    }

    /// As after `srand(seed)`. A plant's seed other than 0 gives other numbers.
    pub fn for_expressions(seed: u64, plant_seed: u64) -> Self {
        let seed = if plant_seed == 0 { seed } else { scramble(seed, plant_seed) };
        Self::from_state(0x330e | ((seed & 0xffff_ffff) << 16))
    }

    /// Before any `srand`, cpfg's first normal number is the mean.
    pub fn unseeded(plant_seed: u64) -> Self {
        let spare_normal = (plant_seed == 0).then_some(0.0);
        Self { spare_normal, ..Self::for_expressions(0, plant_seed) }
    }

    /// In `[0, 1)`.
    pub fn unit(&mut self) -> f64 {
        self.state = self.state.wrapping_mul(0x5_deec_e66d).wrapping_add(11) & ((1 << 48) - 1);
        self.state as f64 / (1_u64 << 48) as f64
    }

    pub fn normal(&mut self) -> f64 {
        self.spare_normal.take().unwrap_or_else(|| {
            loop {
                let (a, b) = (2.0 * self.unit() - 1.0, 2.0 * self.unit() - 1.0);
                let square = a * a + b * b;
                if square > 0.0 && square < 1.0 {
                    let factor = (-2.0 * libm::log(square) / square).sqrt();
                    self.spare_normal = Some(a * factor);
                    return b * factor;
                }
            }
        })
    }

    pub fn beta(&mut self, a: f64, b: f64) -> f64 {
        let (a, b) = (self.gamma(a), self.gamma(b));
        if a > 0.0 { a / (a + b) } else { 0.0 }
    }

    /// By Marsaglia and Tsang 2000.
    fn gamma(&mut self, shape: f64) -> f64 {
        if !(f64::MIN_POSITIVE..1e12).contains(&shape) {
            return shape.max(0.0);
        } else if shape < 1.0 {
            return self.gamma(shape + 1.0) * libm::pow(self.unit(), 1.0 / shape);
        }
        let mode = shape - 1.0 / 3.0;
        loop {
            let normal = self.normal();
            let root = 1.0 + normal / (9.0 * mode).sqrt();
            let cube = root * root * root;
            let bound = 0.5 * normal * normal + mode * (1.0 - cube + libm::log(cube));
            if cube > 0.0 && libm::log(self.unit()) < bound {
                return mode * cube;
            }
        }
    }

    /// Many trials are taken as a normal number.
    pub fn binomial(&mut self, trials: f64, chance: f64) -> f64 {
        if trials <= 1000.0 {
            return (0..trials as u32).filter(|_| self.unit() < chance).count() as f64;
        }
        let deviation = (trials * chance * (1.0 - chance)).max(0.0).sqrt();
        (trials * chance + deviation * self.normal()).round().max(0.0).min(trials.floor())
    }
}
