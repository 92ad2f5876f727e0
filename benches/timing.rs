//! What the benchmarks share.

use std::time::Instant;

/// Runs those that the command line names, or all of them.
pub fn run_chosen(benchmarks: &[(&str, fn())]) {
    let wanted: Vec<_> = std::env::args().skip(1).filter(|it| !it.starts_with('-')).collect();
    for (name, run) in benchmarks {
        if wanted.is_empty() || wanted.iter().any(|it| it == name) {
            println!("\n{name}");
            run();
        }
    }
}

pub fn milliseconds(work: impl FnOnce()) -> f64 {
    let start = Instant::now();
    work();
    start.elapsed().as_secs_f64() * 1e3
}

pub fn percentile(values: &mut [f64], percent: usize) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() * percent / 100]
}

/// The median of each side over `rounds`. The sides take turns, so both meet the same noise.
pub fn side_by_side(rounds: usize, mut measure: impl FnMut(usize, usize) -> f64) -> [f64; 2] {
    let mut times = [Vec::new(), Vec::new()];
    for round in 0..rounds {
        (0..2).for_each(|side| times[side].push(measure(side, round)));
    }
    times.map(|mut it| percentile(&mut it, 50))
}

/// On Linux.
#[allow(dead_code, reason = "not every benchmark measures memory")]
pub fn resident_megabytes() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find_map(|it| it.strip_prefix("VmRSS:"))?;
    Some(line.trim().trim_end_matches(" kB").parse::<f64>().ok()? * 1024.0 / 1e6)
}
