//! The waveform and the spectrum of a blow.

use bevy::math::ops;
use bevy_egui::egui::{Color32, Ui};
use egui_plot::{GridMark, Line, PlotPoint, PlotPoints};
use rustfft::{FftPlanner, num_complex::Complex};

use super::widgets::plot;
use crate::sound::{Prototype, SAMPLE_RATE};

const SAMPLES: usize = 1 << 16;
const COLUMNS: usize = 400;
/// The spectrum shows this many decibels below its peak.
const RANGE_DB: f64 = 80.0;
const DECADES: [f64; 2] = [1.7, 4.3];

pub struct Plots {
    /// The highest and the lowest sample of each column, against milliseconds.
    waveform: Vec<PlotPoint>,
    /// Decibels against the logarithm of the frequency.
    spectrum: Vec<PlotPoint>,
}

impl Plots {
    pub fn of(sound: &Prototype) -> Self {
        let clip = sound.bake(SAMPLES as f32 / SAMPLE_RATE as f32);
        let mut samples = clip.map(|it| it.samples().to_vec()).unwrap_or_default();
        samples.resize(SAMPLES, 0.0);
        Self { waveform: waveform(&samples), spectrum: spectrum(&samples) }
    }

    pub fn show(&self, ui: &mut Ui) {
        ui.label("Waveform at 1 m, against milliseconds");
        plot("waveform").show(ui, |plot| {
            plot.line(
                Line::new("", PlotPoints::Borrowed(&self.waveform))
                    .color(Color32::from_rgb(251, 191, 36)),
            );
        });
        ui.label("Spectrum in decibels, against hertz");
        let marks = |_| {
            [100.0, 300.0, 1e3, 3e3, 1e4]
                .map(|it: f64| GridMark { value: it.log10(), step_size: 1.0 })
                .to_vec()
        };
        plot("spectrum")
            .x_grid_spacer(marks)
            .x_axis_formatter(|mark, _| format!("{:.0}", 10_f64.powf(mark.value)))
            .show_x(false)
            .show(ui, |plot| {
                let line = Line::new("", PlotPoints::Borrowed(&self.spectrum));
                plot.line(line.color(Color32::from_rgb(56, 189, 248)).fill(-RANGE_DB as f32));
            });
    }
}

/// Up to where the sound has lost 40 dB.
fn waveform(samples: &[f32]) -> Vec<PlotPoint> {
    let peak = samples.iter().fold(0.0, |peak, it| it.abs().max(peak));
    let length = samples.iter().rposition(|it| it.abs() > peak / 100.0).unwrap_or(0).max(COLUMNS);
    let width = length / COLUMNS;
    let column = |(index, samples): (usize, &[f32])| {
        let time = (index * width) as f64 * 1e3 / f64::from(SAMPLE_RATE);
        [f32::min, f32::max]
            .map(|pick| PlotPoint::new(time, samples.iter().copied().fold(samples[0], pick)))
    };
    samples[..length].chunks(width).enumerate().flat_map(column).collect()
}

fn spectrum(samples: &[f32]) -> Vec<PlotPoint> {
    // Only the end is faded: the start of a blow is where most of it is.
    let fade =
        |index: usize| 0.5 + 0.5 * ops::cos(std::f32::consts::PI * index as f32 / SAMPLES as f32);
    let mut bins: Vec<_> =
        samples.iter().enumerate().map(|(index, it)| Complex::from(it * fade(index))).collect();
    FftPlanner::new().plan_fft_forward(SAMPLES).process(&mut bins);
    let highest =
        |bins: &[Complex<f32>]| bins.iter().map(|it| f64::from(it.norm())).fold(1e-30, f64::max);
    let peak = highest(&bins);
    let decade =
        |column: usize| DECADES[0] + (DECADES[1] - DECADES[0]) * column as f64 / COLUMNS as f64;
    let bin =
        |column| (10_f64.powf(decade(column)) * SAMPLES as f64 / f64::from(SAMPLE_RATE)) as usize;
    let level = |column| 20.0 * (highest(&bins[bin(column)..=bin(column + 1)]) / peak).log10();
    (0..COLUMNS)
        .map(|column| PlotPoint::new(decade(column), level(column).max(-RANGE_DB)))
        .collect()
}
