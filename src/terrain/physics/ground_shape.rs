//! The ground as a Rapier shape that reads the live surface, so that it needs no upkeep.
//!
//! Rays go to the surface itself. Shape casts walk down a tree of regions that is made as they go,
//! and meet triangles at the bottom.

use bevy::math::{IVec2, Vec2, Vec3, Vec3Swizzles};
use bevy_rapier3d::parry::{
    bounding_volume::{Aabb, BoundingSphere},
    mass_properties::MassProperties,
    math::Pose,
    partitioning::{Bvh, BvhBuildStrategy},
    query::{
        PointProjection, PointQuery, Ray, RayCast, RayIntersection, details::NormalConstraints,
    },
    shape::{Ball, CompositeShape, FeatureId, Shape, ShapeType, Triangle, TypedShape},
};

use crate::terrain::{
    building::SharedGround,
    ground::{
        base::normal_of,
        grid::{Area, to_metres},
        surface::Surface,
        tile::TileView,
    },
};

/// Width of the squares that shape casts meet, in metres, unless a column is wider.
const SQUARE: f32 = 0.08;
/// A region splits into this many a side.
const BRANCHING: i32 = 4;
/// Far beyond any terrain, in metres.
const DECOY_DISTANCE: f32 = 1e6;

#[derive(Clone, Copy)]
enum Part {
    /// A rectangle of squares.
    Region(Area),
    Triangle(Triangle),
    /// Ends Rapier's continuous collision detection at once.
    ///
    /// That sweeps every fast body against every fixed collider, even one whose solver groups mean
    /// that the result is thrown away, and against our triangles it takes milliseconds a body. Only
    /// such nonlinear casts, which `bevy_rapier3d` does not offer games, cull parts by their spheres. The decoy's box is a rod far out
    /// of reach, whose sphere holds the whole terrain, so they alone meet it: as an instant hit.
    Decoy,
}

#[derive(Clone)]
pub(super) struct GroundShape {
    ground: SharedGround,
    parts: Vec<Part>,
    bvh: Bvh,
    bounds: Aabb,
    /// Only the shape of the whole terrain answers rays and points.
    is_whole: bool,
}

fn square_width(surface: &Surface) -> f32 {
    (SQUARE / surface.cell).round().max(1.0) * surface.cell
}

/// The squares that cover the part of the terrain between two corners.
fn squares(surface: &Surface, low: Vec2, high: Vec2) -> Area {
    let (half, width) = (surface.base.half_size, square_width(surface));
    Area::between(low.max(-half) - 0.999 * width, high.min(half) - 0.001 * width, width)
}

fn corner(surface: &Surface, point: IVec2) -> Vec2 {
    let half = surface.base.half_size;
    (point.as_vec2() * square_width(surface)).clamp(-half, half)
}

impl GroundShape {
    pub fn whole(ground: &SharedGround) -> Self {
        let surface = &ground.read().surface;
        let half = surface.base.half_size;
        let low = surface.base.lowest - surface.deepest();
        let bounds = Aabb::new(
            Vec3::new(-half.x, low, -half.y),
            Vec3::new(half.x, surface.base.highest + surface.headroom(), half.y),
        );
        let rod = Aabb::from_half_extents(
            Vec3::new(0.0, 1.0, 1.0) * DECOY_DISTANCE,
            Vec3::X * 2.0 * DECOY_DISTANCE,
        );
        let parts = vec![(Part::Decoy, rod), (Part::Region(squares(surface, -half, half)), bounds)];
        Self { is_whole: true, bounds, ..Self::new(ground, parts) }
    }

    /// The squares within `reach` of a point, and whether the ground there has changed lately.
    pub fn squares_around(ground: &SharedGround, centre: Vec2, reach: f32) -> Option<(Area, bool)> {
        let surface = &ground.read().surface;
        let (low, high) = (centre - reach, centre + reach);
        let squares = squares(surface, low, high);
        if !low.is_finite() || squares.is_empty() {
            return None;
        }
        let mut tiles =
            Area::between(low - SQUARE, high + SQUARE, surface.cell).grown(1).tiles().points();
        Some((squares, tiles.any(|at| surface.tracks.tile(at).is_some_and(TileView::is_changing))))
    }

    /// Plain triangles. The character controller finds out whether it is grounded from contact
    /// manifolds, and those do not descend into regions.
    pub fn triangles(ground: &SharedGround, squares: Area) -> Self {
        Self::new(ground, triangles(&ground.read().surface, squares))
    }

    fn new(ground: &SharedGround, parts: Vec<(Part, Aabb)>) -> Self {
        let bvh = Bvh::from_iter(BvhBuildStrategy::Binned, parts.iter().map(|it| it.1).enumerate());
        Self {
            ground: ground.clone(),
            bounds: bvh.root_aabb(),
            bvh,
            parts: parts.into_iter().map(|it| it.0).collect(),
            is_whole: false,
        }
    }

    fn region(&self, area: Area) -> Self {
        let surface = &self.ground.read().surface;
        if area.size().max_element() <= BRANCHING {
            return Self::new(&self.ground, triangles(surface, area));
        }
        let mut side = BRANCHING;
        while side * BRANCHING < area.size().max_element() {
            side *= BRANCHING;
        }
        let parts = Area::new(IVec2::ZERO, IVec2::splat(BRANCHING))
            .points()
            .map(|at| Area::new(area.min + at * side, IVec2::splat(side)).intersect(area))
            .filter(|part| !part.is_empty())
            .map(|part| (Part::Region(part), bounds(surface, part)));
        Self::new(&self.ground, parts.collect())
    }
}

fn bounds(surface: &Surface, area: Area) -> Aabb {
    let (low, high) = (corner(surface, area.min), corner(surface, area.max));
    let (bottom, top) = surface.base.range(low, high);
    let (bottom, top) =
        (bottom + to_metres(surface.tracks.fall), top + to_metres(surface.tracks.rise));
    Aabb::new(Vec3::new(low.x, bottom - 0.001, low.y), Vec3::new(high.x, top + 0.001, high.y))
}

fn triangles(surface: &Surface, area: Area) -> Vec<(Part, Aabb)> {
    let corners = Area { max: area.max + 1, ..area };
    let vertex = |point| {
        let at = corner(surface, point);
        Vec3::new(at.x, surface.height(at), at.y)
    };
    let vertices: Vec<_> = corners.points().map(vertex).collect();
    let halves = area.points().flat_map(|square| {
        let [a, b, c, d] = [IVec2::ZERO, IVec2::Y, IVec2::X, IVec2::ONE]
            .map(|it| vertices[corners.index(square + it)]);
        [Triangle::new(a, b, c), Triangle::new(c, b, d)]
    });
    halves.map(|it| (Part::Triangle(it), it.local_aabb())).collect()
}

impl CompositeShape for GroundShape {
    fn map_part_at(
        &self,
        id: u32,
        visit: &mut dyn FnMut(Option<&Pose>, &dyn Shape, Option<&dyn NormalConstraints>),
    ) {
        match self.parts.get(id as usize) {
            Some(Part::Region(area)) => visit(None, &self.region(*area), None),
            Some(Part::Triangle(triangle)) => visit(None, triangle, None),
            Some(Part::Decoy) => visit(None, &Ball::new(DECOY_DISTANCE), None),
            None => {}
        }
    }

    fn bvh(&self) -> &Bvh {
        &self.bvh
    }
}

impl RayCast for GroundShape {
    fn cast_local_ray_and_get_normal(
        &self,
        ray: &Ray,
        max_distance: f32,
        _solid: bool,
    ) -> Option<RayIntersection> {
        let surface = &self.is_whole.then(|| self.ground.read())?.surface;
        let distance = surface.cast_ray(ray.origin, ray.dir, max_distance)?;
        let normal = surface.normal(ray.point_at(distance).xz());
        let facing = if normal.dot(ray.dir) > 0.0 { -normal } else { normal };
        Some(RayIntersection::new(distance, facing, FeatureId::Face(0)))
    }
}

impl PointQuery for GroundShape {
    /// Drops the point onto the undisturbed ground's tangent plane a few times, then onto the surface.
    fn project_local_point(&self, point: Vec3, _solid: bool) -> PointProjection {
        let surface = &self.ground.read().surface;
        let half = surface.base.half_size;
        let mut at = point.xz().max(-half).min(half);
        for _ in 0..4 {
            let (height, slope) = surface.base.height_and_slope(at);
            let normal = normal_of(slope);
            let foot = point - normal * (point - Vec3::new(at.x, height, at.y)).dot(normal);
            at = foot.xz().max(-half).min(half);
        }
        PointProjection::new(false, Vec3::new(at.x, surface.height(at), at.y))
    }

    fn project_local_point_and_get_feature(&self, point: Vec3) -> (PointProjection, FeatureId) {
        (self.project_local_point(point, false), FeatureId::Face(0))
    }
}

impl Shape for GroundShape {
    fn compute_local_aabb(&self) -> Aabb {
        self.bounds
    }

    fn compute_local_bounding_sphere(&self) -> BoundingSphere {
        self.compute_local_aabb().bounding_sphere()
    }

    fn clone_dyn(&self) -> Box<dyn Shape> {
        Box::new(self.clone())
    }

    fn scale_dyn(&self, _: Vec3, _: u32) -> Option<Box<dyn Shape>> {
        None
    }

    fn mass_properties(&self, _: f32) -> MassProperties {
        MassProperties::default()
    }

    fn shape_type(&self) -> ShapeType {
        ShapeType::Custom
    }

    fn as_typed_shape(&self) -> TypedShape<'_> {
        TypedShape::Custom(self)
    }

    fn ccd_thickness(&self) -> f32 {
        0.0
    }

    fn ccd_angular_thickness(&self) -> f32 {
        std::f32::consts::FRAC_PI_4
    }

    fn as_composite_shape(&self) -> Option<&dyn CompositeShape> {
        Some(self)
    }
}
