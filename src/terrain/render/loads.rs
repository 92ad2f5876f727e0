//! Draws the soil in each bucket, as a child with Bevy's standard material.

use bevy::{
    asset::RenderAssetUsages,
    camera::visibility::RenderLayers,
    ecs::entity_disabling::Disabled,
    mesh::{Indices, PrimitiveTopology},
    prelude::*,
};

use crate::{
    inheritance::Generated,
    random::Random,
    terrain::{
        Bucket, BucketLoad,
        ground::{earth::load::Load, grid::Area},
    },
};

/// Vertices along each side of a cell.
const DETAIL: i32 = 3;
/// Soil that is thinner than this, in metres, sinks out of sight into the floor.
const THINNEST: f32 = 0.006;

#[derive(Component)]
#[component(clone_behavior = Ignore)]
pub(super) struct Drawn {
    child: Entity,
    mesh: Handle<Mesh>,
    version: u64,
}

pub(super) fn remove(
    removed: On<Remove, Bucket>,
    mut commands: Commands,
    drawn: Query<&Drawn, Allow<Disabled>>,
) {
    drawn.get(removed.entity).into_iter().for_each(|it| commands.entity(it.child).try_despawn());
    commands.entity(removed.entity).try_remove::<Drawn>();
}

type Buckets<'a> = (Entity, &'a BucketLoad, Option<&'a mut Drawn>, Option<&'a RenderLayers>);

pub(super) fn draw(
    mut commands: Commands,
    mut buckets: Query<Buckets, With<Bucket>>,
    mut meshes: ResMut<Assets<Mesh>>,
    mut materials: ResMut<Assets<StandardMaterial>>,
) {
    for (bucket, BucketLoad { load, version, .. }, drawn, layers) in &mut buckets {
        match drawn {
            Some(drawn) if drawn.version == *version => {}
            Some(drawn) if load.cells.is_empty() => {
                commands.entity(drawn.child).try_despawn();
                commands.entity(bucket).try_remove::<Drawn>();
            }
            Some(mut drawn) => {
                _ = meshes.insert(&drawn.mesh, mesh(load));
                drawn.version = *version;
            }
            None if load.volume() > 0.0 => {
                let material =
                    StandardMaterial { perceptual_roughness: 0.95, reflectance: 0.2, ..default() };
                let mesh = meshes.add(mesh(load));
                let look = (Mesh3d(mesh.clone()), MeshMaterial3d(materials.add(material)));
                let child = commands
                    .spawn((look, Generated, layers.cloned().unwrap_or_default(), ChildOf(bucket)))
                    .id();
                commands.entity(bucket).try_insert(Drawn { child, mesh, version: *version });
            }
            None => {}
        }
    }
}

/// Its top, with a skirt down to the floor, and crumbs that are the same every time.
fn mesh(load: &Load) -> Mesh {
    let (look, mut random) = (&load.soil.look, Random::new(0, 0));
    let (last, color) =
        (load.cells.max * DETAIL, LinearRgba::from(look.color.mix(&look.disturbed_color, 0.4)));
    let lattice = Area::new(IVec2::ZERO, last + 1).grown(1);
    let (mut points, mut colors) =
        (Vec::with_capacity(lattice.len()), Vec::with_capacity(lattice.len()));
    for point in lattice.points() {
        let inside = point.clamp(IVec2::ZERO, last);
        let along = inside.as_vec2() / DETAIL as f32 - 0.5;
        let (first, share) = (along.floor().as_ivec2(), along.fract_gl());
        let [near, far] =
            [first, first + IVec2::Y].map(|it| load.top(it).lerp(load.top(it + IVec2::X), share.x));
        let (top, crumb) = (near.lerp(far, share.y), random.signed());
        let height = top.y + crumb * (0.003 + 0.014 * look.lumps).min(top.y / 2.0) - THINNEST;
        points.push(top.with_y(if inside == point { height } else { -THINNEST }));
        colors.push(
            (color * (1.0 + (0.06 + 0.2 * look.lumps) * crumb)).with_alpha(1.0).to_f32_array(),
        );
    }
    let (row, squares) = (lattice.width() as u32, Area { max: lattice.max - 1, ..lattice });
    let corners = squares.points().map(|it| lattice.index(it) as u32);
    let triangles =
        corners.flat_map(|it| [[it, it + row, it + 1], [it + 1, it + row, it + row + 1]]);
    let indices = triangles.filter(|it| it.iter().any(|it| points[*it as usize].y > 0.0)).flatten();
    // Bevy cannot upload a mesh that has no triangle.
    let indices = Indices::U32([0; 3].into_iter().chain(indices).collect());
    Mesh::new(PrimitiveTopology::TriangleList, RenderAssetUsages::default())
        .with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, points)
        .with_inserted_attribute(Mesh::ATTRIBUTE_COLOR, colors)
        .with_inserted_indices(indices)
        .with_computed_area_weighted_normals()
}
