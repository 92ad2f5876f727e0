//! Measures samples at 48 kHz. Nothing here uses the crate.

use std::f64::consts::TAU;

use rustfft::{FftPlanner, num_complex::Complex};

pub const RATE: f64 = 48_000.0;

pub fn during(samples: &[f32], from: f64, to: f64) -> &[f32] {
    &samples[(from * RATE).round() as usize..(to * RATE).round() as usize]
}

pub fn peak(samples: &[f32]) -> f32 {
    samples.iter().fold(0.0, |most, it| it.abs().max(most))
}

pub fn rms(samples: &[f32]) -> f32 {
    (samples.iter().map(|it| f64::from(*it).powi(2)).sum::<f64>() / samples.len() as f64).sqrt()
        as f32
}

pub fn decibels(ratio: f32) -> f32 {
    20.0 * ratio.log10()
}

/// The time of the first sample above `level`.
#[track_caller]
pub fn onset(samples: &[f32], level: f32) -> f64 {
    samples.iter().position(|it| it.abs() > level).expect("there is a sound") as f64 / RATE
}

/// The level of what `samples` has beside `expected`, in decibels below that.
pub fn error_db(samples: &[f32], expected: impl Fn(usize) -> f64) -> f32 {
    let expected: Vec<f32> = (0..samples.len()).map(|it| expected(it) as f32).collect();
    let error: Vec<f32> = samples.iter().zip(&expected).map(|(a, b)| a - b).collect();
    decibels(rms(&error) / rms(&expected))
}

/// Blackman and Harris's, with a mean of one. Its side lobes are 92 dB down.
fn window(index: usize, length: usize) -> f64 {
    let angle = TAU * index as f64 / length as f64;
    (0.35875 - 0.48829 * angle.cos() + 0.14128 * (2.0 * angle).cos()
        - 0.01168 * (3.0 * angle).cos())
        / 0.35875
}

/// The amplitude of the sinusoid at `hertz`.
pub fn amplitude(samples: &[f32], hertz: f64) -> f32 {
    let term = |(index, sample): (usize, &f32)| {
        Complex::from_polar(
            f64::from(*sample) * window(index, samples.len()),
            TAU * hertz * index as f64 / RATE,
        )
    };
    (2.0 * samples.iter().enumerate().map(term).sum::<Complex<f64>>().norm() / samples.len() as f64)
        as f32
}

/// The amplitude in each bin, of a transform padded to be fine.
pub struct Spectrum {
    bins: Vec<f32>,
    hertz_per_bin: f64,
}

impl Spectrum {
    pub fn of(samples: &[f32]) -> Self {
        let size = (8 * samples.len()).next_power_of_two();
        let mut values = vec![Complex::default(); size];
        for (index, sample) in samples.iter().enumerate() {
            values[index].re = f64::from(*sample) * window(index, samples.len());
        }
        FftPlanner::new().plan_fft_forward(size).process(&mut values);
        let bins =
            values[..size / 2].iter().map(|it| (2.0 * it.norm() / samples.len() as f64) as f32);
        Self { bins: bins.collect(), hertz_per_bin: RATE / size as f64 }
    }

    fn band(&self, low: f64, high: f64) -> &[f32] {
        &self.bins[(low / self.hertz_per_bin) as usize
            ..((high / self.hertz_per_bin) as usize).min(self.bins.len())]
    }

    pub fn strongest(&self) -> f32 {
        let bin = (0..self.bins.len()).max_by(|&a, &b| self.bins[a].total_cmp(&self.bins[b]));
        (bin.unwrap() as f64 * self.hertz_per_bin) as f32
    }

    /// The frequencies of the peaks within `range_db` of the strongest, lowest first.
    pub fn partials(&self, range_db: f32) -> Vec<f32> {
        let floor = peak(&self.bins) * 10_f32.powf(-range_db / 20.0);
        let is_peak = |&bin: &usize| {
            self.bins[bin] > floor && self.bins[bin] >= peak(&self.bins[bin - 40..bin + 40])
        };
        (40..self.bins.len() - 40)
            .filter(is_peak)
            .map(|bin| (bin as f64 * self.hertz_per_bin) as f32)
            .collect()
    }

    pub fn power(&self, low: f64, high: f64) -> f32 {
        self.band(low, high).iter().map(|it| it * it).sum()
    }

    /// All that is further than `width` from `hertz`, in decibels below what is nearer.
    pub fn impurity_db(&self, hertz: f64, width: f64) -> f32 {
        let rest = self.power(0.0, hertz - width) + self.power(hertz + width, RATE);
        10.0 * (rest / self.power(hertz - width, hertz + width)).log10()
    }

    /// The mean frequency, by power.
    pub fn centroid(&self) -> f32 {
        let moment: f32 = self.bins.iter().enumerate().map(|(bin, it)| bin as f32 * it * it).sum();
        moment / self.power(0.0, RATE) * self.hertz_per_bin as f32
    }
}
