//! Reading the ground from systems.

use bevy::{ecs::system::SystemParam, prelude::*};

use super::{Ground, SlopeStability, Soil, building::Built, placement::Placement};

/// Reads every terrain in world space, tracks included. Where terrains overlap, the highest counts.
///
/// Points are world `(x, z)`. The answer is `None` where there is no terrain, or none yet.
#[derive(SystemParam)]
pub struct TerrainQuery<'w, 's> {
    terrains: Query<'w, 's, (Entity, &'static Built, &'static Placement)>,
}

/// Where a ray met a terrain.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct TerrainHit {
    /// The terrain's entity.
    pub terrain: Entity,
    /// Metres along the ray.
    pub distance: f32,
    /// In world space.
    pub point: Vec3,
    /// The upward normal of the surface there.
    pub normal: Dir3,
}

impl TerrainQuery<'_, '_> {
    /// The highest terrain at a point, and its height.
    fn top(&self, at: Vec2) -> Option<(Entity, f32)> {
        let heights = self.terrains.iter().filter_map(|(entity, built, placement)| {
            let height = built.0.read().height_at(placement.local_point(at))?;
            Some((entity, height + placement.to_world.translation.y))
        });
        heights.max_by(|a, b| a.1.total_cmp(&b.1))
    }

    fn read_top<T>(
        &self,
        at: Vec2,
        read: impl FnOnce(&Ground, Vec2, Quat) -> Option<T>,
    ) -> Option<T> {
        let (_, built, placement) = self.terrains.get(self.terrain_at(at)?).ok()?;
        read(&built.0.read(), placement.local_point(at), placement.to_world.rotation)
    }

    /// The entity of the terrain at a point.
    pub fn terrain_at(&self, at: Vec2) -> Option<Entity> {
        Some(self.top(at)?.0)
    }

    /// The world height of the surface.
    pub fn height_at(&self, at: Vec2) -> Option<f32> {
        Some(self.top(at)?.1)
    }

    /// The upward normal of the surface.
    pub fn normal_at(&self, at: Vec2) -> Option<Dir3> {
        self.read_top(at, |ground, at, turn| Some(turn * ground.normal_at(at)?))
    }

    /// The soil, blended if the point is on a border.
    pub fn soil_at(&self, at: Vec2) -> Option<Soil> {
        self.read_top(at, |ground, at, _| ground.soil_at(at))
    }

    /// The index in the terrain's [`SoilMap`](super::SoilMap) of the soil that there is most of.
    pub fn soil_index_at(&self, at: Vec2) -> Option<usize> {
        self.read_top(at, |ground, at, _| ground.soil_index_at(at))
    }

    /// How near the slope at a point is to slipping. Undisturbed ground stands whatever this says.
    pub fn stability_at(&self, at: Vec2) -> Option<SlopeStability> {
        self.read_top(at, |ground, at, _| ground.stability_at(at))
    }

    /// The first surface that a ray crosses within `max_distance`, from above or below.
    pub fn cast_ray(&self, ray: Ray3d, max_distance: f32) -> Option<TerrainHit> {
        let hits = self.terrains.iter().filter_map(|(terrain, built, placement)| {
            let ground = built.0.read();
            let local =
                Ray3d::new(placement.to_local * ray.origin, placement.to_local * ray.direction);
            let distance = ground.cast_ray(local, max_distance)?;
            let normal = ground.surface.normal(local.get_point(distance).xz());
            Some(TerrainHit {
                terrain,
                distance,
                point: ray.get_point(distance),
                normal: placement.to_world * Dir3::new(normal).unwrap_or(Dir3::Y),
            })
        });
        hits.min_by(|a, b| a.distance.total_cmp(&b.distance))
    }

    /// Calls `read` with a terrain's simulation, for its statistics, volumes and hash.
    /// `None` until the terrain is ready.
    pub fn with_ground<T>(&self, terrain: Entity, read: impl FnOnce(&Ground) -> T) -> Option<T> {
        let (_, built, _) = self.terrains.get(terrain).ok()?;
        Some(read(&built.0.read()))
    }
}
