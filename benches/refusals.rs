//! Times how soon `loam` refuses each file that is past a limit, with 1 GB to do it in. Run with
//! `cargo bench --profile dev --bench refusals`.

#![expect(dead_code, reason = "the shared modules have more than the benchmark needs")]

#[path = "../tests/loam/input/oversized.rs"]
mod oversized;
mod timing;

fn main() {
    timing::run_chosen(&[("refusals", refusals)]);
}

fn refusals() {
    let mut times = Vec::from_iter(oversized::cases().map(|case| {
        let folder = case.write();
        (
            timing::milliseconds(|| {
                assert_eq!(case.run(folder.path()).0, Some(1), "{}", case.name)
            }),
            case.name,
        )
    }));
    times.sort_by(|a, b| b.0.total_cmp(&a.0));
    println!(
        "  the slowest of {} files, whose median is {:.0} ms:",
        times.len(),
        times[times.len() / 2].0
    );
    times.iter().take(10).for_each(|(time, name)| println!("  {name:20} {time:5.0} ms"));
}
