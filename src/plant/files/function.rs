//! Functions that are drawn as curves: `.func` and `.fset`.

use bevy::math::DVec2;

use super::{read_count, read_keys, read_points, spline};
use crate::plant::language::{cursor::Cursor, source::Outcome};

/// cpfg stops searching for `x` this near to it.
const TOLERANCE: f64 = 1e-3;

#[derive(Debug, Clone)]
pub struct Function {
    pub name: String,
    points: Vec<DVec2>,
    table: Vec<f64>,
}

impl Function {
    /// `samples` is the view's number, which the file's own overrides.
    pub fn read(lines: &mut Cursor, mut samples: usize) -> Outcome<Self> {
        let (mut name, mut rows) = (String::new(), 0);
        read_keys(lines, |key, line| {
            match key {
                "name" => name = line.word(),
                "samples" => samples = read_count(line)?,
                "points" => rows = read_count(line)?,
                _ => {}
            }
            Ok(())
        })?;
        let points = read_points(lines, rows, 2)?.into_iter().map(DVec2::from).collect();
        let mut function = Self { name, points, table: Vec::new() };
        if samples > 2 {
            let at = |index: usize| function.search(index as f64 / (samples - 1) as f64);
            function.table = (0..samples).map(at).collect();
        }
        Ok(function)
    }

    pub fn read_set(lines: &mut Cursor, samples: usize) -> Outcome<Vec<Self>> {
        let mut functions = Vec::new();
        loop {
            functions.push(Self::read(lines, samples)?);
            lines.skip_empty_lines();
            if lines.peek().is_none() {
                return Ok(functions);
            } else if functions.len() >= crate::plant::limits::FILES {
                return lines.place().refuse("this set has too many functions");
            }
        }
    }

    /// Of one value, in the units of the limit on work.
    pub fn cost(&self) -> u64 {
        if self.table.is_empty() { 30 } else { 0 }
    }

    pub fn at(&self, x: f64) -> f64 {
        let x = x.clamp(0.0, 1.0);
        let Some(last) = self.table.len().checked_sub(1) else { return self.search(x) };
        let along = x * last as f64;
        let index = (along as usize).min(last - 1);
        self.table[index] + (self.table[index + 1] - self.table[index]) * (along - index as f64)
    }

    fn search(&self, x: f64) -> f64 {
        let (mut share, mut stride) = (0.5, 0.25);
        loop {
            let point = spline::clamped(&self.points, share);
            if (point.x - x).abs() <= TOLERANCE || stride < 1e-9 {
                return point.y;
            }
            share += if point.x < x { stride } else { -stride };
            stride /= 2.0;
        }
    }
}
