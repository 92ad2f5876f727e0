//! Spreads independent jobs over Bevy's compute pool.

use std::sync::{Mutex, PoisonError};

use bevy::tasks::ComputeTaskPool;

/// Calls `work` once on each job, on at most `max_threads` threads, the caller's among them.
///
/// Jobs are handed out one at a time, because their costs differ widely.
pub(crate) fn for_each<I>(jobs: I, max_threads: usize, work: impl Fn(I::Item) + Sync)
where
    I: Iterator + Send,
{
    let job_count = jobs.size_hint().1.unwrap_or(usize::MAX);
    let helpers = max_threads.min(job_count).saturating_sub(1);
    let Some(pool) = ComputeTaskPool::try_get().filter(|_| helpers > 0) else {
        return jobs.for_each(work);
    };
    let queue = Mutex::new(jobs);
    let next = || queue.lock().unwrap_or_else(PoisonError::into_inner).next();
    let drain = || std::iter::from_fn(next).for_each(&work);
    pool.scope(|scope| {
        for _ in 0..helpers.min(pool.thread_num()) {
            scope.spawn(async { drain() });
        }
        drain();
    });
}
