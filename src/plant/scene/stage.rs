//! A plant at one age, made off the main thread.

use std::sync::Arc;

use bevy::prelude::*;

use crate::{
    SourceError,
    picture::Picture,
    plant::{Detail, Growth, mesh::Part},
};

/// The renderer's way to make a mesh. With no renderer, no triangles are made.
pub type MeshMaker = fn(Part) -> Mesh;

/// Speeds are measured over this share of the time between stages.
const MOMENT: f64 = 0.02;

/// `M` is a mesh, and then its handle.
pub struct Stage<M = Handle<Mesh>> {
    pub age: f64,
    /// How far from its age it may be shown.
    pub reach: f64,
    /// The farthest that it reaches from the root, and how fast that grows.
    pub size: f32,
    pub size_rate: f32,
    /// Around every vertex, at any age within reach.
    pub extent: [Vec3; 2],
    pub flexibility: f32,
    pub bytes: usize,
    pub pieces: Vec<Piece<M>>,
}

pub struct Piece<M> {
    pub detail: Detail,
    pub picture: Option<Arc<Picture>>,
    pub mesh: M,
}

/// The ages at which a plant is meshed.
#[derive(Debug, Clone, Copy)]
pub struct Timetable {
    duration: f64,
    stages: f64,
    is_continuous: bool,
}

impl Timetable {
    pub fn new(duration: f64, stages: u32, is_continuous: bool) -> Self {
        let (duration, stages) = (if duration > 0.0 { duration } else { 1.0 }, f64::from(stages));
        Self {
            duration,
            stages: if is_continuous { stages } else { stages.min(duration) },
            is_continuous,
        }
    }

    pub fn interval(&self) -> f64 {
        self.duration / self.stages
    }

    pub fn age_of(&self, stage: u32) -> f64 {
        let age = self.duration * (f64::from(stage) / self.stages);
        if self.is_continuous { age } else { (age + 1e-6).floor() }
    }

    pub fn stage_at(&self, age: f64) -> u32 {
        (age / self.interval() + if self.is_continuous { 0.5 } else { 1e-6 }) as u32
    }
}

impl Stage<Mesh> {
    /// Of a growth that has been sent to `age`.
    pub fn make(
        growth: &Growth,
        age: f64,
        timetable: Timetable,
        flexibility: f32,
        maker: Option<MeshMaker>,
    ) -> Result<Self, SourceError> {
        let moves = timetable.is_continuous && growth.age() >= age - 1e-9;
        // Meshes come late when the worker is busy, so one must be able to stand in for a few.
        let reach = if moves { timetable.interval().max(timetable.duration / 96.0) } else { 0.0 };
        let sketch = growth.sketch(if moves && maker.is_some() {
            MOMENT * timetable.interval()
        } else {
            0.0
        })?;
        let ((size, size_rate), mut extent) = (sketch.size(), sketch.extent());
        let (mut pieces, mut bytes) = (Vec::new(), 0);
        for (detail, maker) in maker.into_iter().flat_map(|maker| Detail::ALL.map(|it| (it, maker)))
        {
            for part in growth.mesh_of(&sketch, detail)?.parts {
                for vertex in &part.vertices {
                    let travel = vertex.growth.abs() * reach as f32;
                    extent = [
                        extent[0].min(vertex.position - travel),
                        extent[1].max(vertex.position + travel),
                    ];
                }
                bytes += size_of_val(&part.vertices[..]) + size_of_val(&part.indices[..]);
                pieces.push(Piece { detail, picture: part.picture.clone(), mesh: maker(part) });
            }
        }
        Ok(Self { age, reach, size, size_rate, extent, flexibility, bytes, pieces })
    }

    pub fn store(self, meshes: Option<&mut Assets<Mesh>>) -> Stage {
        let Self { age, reach, size, size_rate, extent, flexibility, bytes, pieces } = self;
        let pieces = meshes.map_or(Vec::new(), |meshes| {
            let store = |Piece::<Mesh> { detail, picture, mesh }| Piece {
                detail,
                picture,
                mesh: meshes.add(mesh),
            };
            pieces.into_iter().map(store).collect()
        });
        Stage { age, reach, size, size_rate, extent, flexibility, bytes, pieces }
    }
}
