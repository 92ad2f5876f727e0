//! Works through requests in order, so that a load which follows a save finds its file.

use std::{
    collections::VecDeque,
    fs::{self, File},
    io::{Read, Write},
    path::{Path, PathBuf},
};

use bevy::{
    prelude::*,
    tasks::{IoTaskPool, Task, futures::check_ready},
};

use super::{
    LoadWorld, Origin, SaveError, SaveWorld, WorldLoaded, WorldSaved,
    document::{self, Unpacked},
};
use crate::{atomic_file, envelope::MAX_SEALED_BYTES, terrain::saving::Blanks};

type Packing = Box<dyn FnOnce() -> Result<Vec<u8>, SaveError> + Send + Sync>;

enum Job {
    Save(SaveWorld),
    /// The state has been taken.
    Taken(Option<PathBuf>, Packing),
    Writing(Option<PathBuf>, Task<Result<Vec<u8>, SaveError>>),
    Load(Origin),
    Reading(Option<PathBuf>, Task<Result<Unpacked, SaveError>>),
}

#[derive(Resource, Default)]
pub struct Queue(VecDeque<Job>);

pub fn ask_to_save(request: On<SaveWorld>, mut queue: ResMut<Queue>) {
    queue.0.push_back(Job::Save(request.clone()));
}

pub fn ask_to_load(mut request: On<LoadWorld>, mut queue: ResMut<Queue>) {
    queue.0.push_back(Job::Load(std::mem::replace(&mut request.0, Origin::Bytes(Vec::new()))));
}

pub fn has_work(queue: Res<Queue>) -> bool {
    !queue.0.is_empty()
}

pub fn work(world: &mut World) {
    let (mut jobs, mut follows_load) =
        (std::mem::take(&mut world.resource_mut::<Queue>().0), false);
    let is_exiting = world.get_resource::<Messages<AppExit>>().is_some_and(|it| !it.is_empty());
    jobs.retain(|it| !(is_exiting && it.is_load()));
    for _ in 0..jobs.len() {
        let Some(mut job) = jobs.pop_front() else { break };
        // A save waits for the files before it, but not to take the state, unless a load will change that.
        if let Job::Save(SaveWorld { path }) = &mut job
            && !follows_load
        {
            job = Job::Taken(path.take(), Box::new(document::snapshot(world)));
        }
        follows_load |= job.is_load();
        jobs.push_back(job);
    }
    while let Some(job) = jobs.pop_front() {
        if let Some(unfinished) = job.advance(world, is_exiting) {
            jobs.push_front(unfinished);
            break;
        }
    }
    // Observers may have asked for more meanwhile.
    let mut queue = world.resource_mut::<Queue>();
    jobs.append(&mut queue.0);
    queue.0 = jobs;
}

impl Job {
    fn is_load(&self) -> bool {
        matches!(self, Self::Load(_) | Self::Reading(..))
    }

    /// A save is finished at once if the app `is_exiting`, as it would be lost otherwise.
    fn advance(self, world: &mut World, is_exiting: bool) -> Option<Self> {
        let pool = IoTaskPool::get_or_init(default);
        match self {
            Self::Save(_) => Some(self),
            Self::Taken(path, pack) => {
                let to = path.clone();
                let task = pool.spawn(async move { write(pack()?, to.as_deref()) });
                Self::Writing(path, task).advance(world, is_exiting)
            }
            Self::Writing(path, mut task) => {
                let finished = match is_exiting && cfg!(not(target_family = "wasm")) {
                    true => Some(bevy::tasks::block_on(&mut task)),
                    false => check_ready(&mut task),
                };
                let Some(result) = finished else { return Some(Self::Writing(path, task)) };
                report("save", &path, &result);
                world.trigger(WorldSaved { path, result });
                None
            }
            Self::Load(_) if !document::is_ready_to_load(world) => Some(self),
            Self::Load(origin) => {
                let path = if let Origin::File(path) = &origin { Some(path.clone()) } else { None };
                let blanks = Blanks::of(world);
                Some(Self::Reading(
                    path,
                    pool.spawn(async move { document::unpack(&read(origin)?, blanks) }),
                ))
            }
            Self::Reading(path, mut task) => {
                let Some(unpacked) = check_ready(&mut task) else {
                    return Some(Self::Reading(path, task));
                };
                let result = unpacked.and_then(|it| it.restore(world)).map(|(extra, old)| {
                    pool.spawn(async move { drop(old) }).detach();
                    extra
                });
                report("load", &path, &result);
                world.trigger(WorldLoaded { path, result });
                None
            }
        }
    }
}

fn write(bytes: Vec<u8>, path: Option<&Path>) -> Result<Vec<u8>, SaveError> {
    if let Some(path) = path {
        path.parent().map_or(Ok(()), fs::create_dir_all)?;
        atomic_file::write(path, |file| file.write_all(&bytes))?;
    }
    Ok(bytes)
}

fn read(origin: Origin) -> Result<Vec<u8>, SaveError> {
    let (file, mut bytes) = match origin {
        Origin::Bytes(bytes) => return Ok(bytes),
        Origin::File(path) => (File::open(path)?, Vec::new()),
    };
    if file.metadata()?.len() > MAX_SEALED_BYTES as u64 {
        return Err(SaveError::TooLarge("the file may be 513 MiB"));
    }
    file.take(MAX_SEALED_BYTES as u64).read_to_end(&mut bytes)?;
    Ok(bytes)
}

fn report<T>(verb: &str, path: &Option<PathBuf>, result: &Result<T, SaveError>) {
    match (result, path) {
        (Err(error), Some(path)) => error!("cannot {verb} {}: {error}", path.display()),
        (Err(error), None) => error!("cannot {verb} the world: {error}"),
        (Ok(_), _) => {}
    }
}
