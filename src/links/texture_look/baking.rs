//! Bakes programs into the pictures that the ground and plants are drawn with.

use std::sync::{Arc, Mutex, PoisonError};

use bevy::{
    ecs::entity_disabling::Disabled,
    prelude::*,
    render::{
        RenderApp,
        render_resource::{TextureViewDescriptor, TextureViewDimension},
    },
    tasks::{AsyncComputeTaskPool, Task, futures::check_ready},
};

use super::{PlantPrograms, SoilPrograms};
use crate::{
    BakedTexture,
    order::{self, Turn},
    picture::{Content, Picture},
    plant::PlantPictures,
    terrain::{SoilMap, SoilPictures},
    texture::{BakeSettings, ProceduralMaterial, TextureProgram, resolve},
};

const SOIL_PIXELS: u32 = 1024;
const PLANT_PIXELS: u32 = 512;

/// A program, and the metres that one copy of it covers.
type Ingredient = (TextureProgram, f32);
type Recipe = Vec<Option<Ingredient>>;
type Owners<'a, T> = (Entity, Ref<'a, T>, Option<&'a Order<T>>);

/// What a component's programs are turned into.
trait Bakeable: Component {
    type Baked: Send + Sync + 'static;
    type Pictures: Component + Clone + Default;

    fn programs(&self) -> Vec<Option<&ProceduralMaterial>>;
    fn bake(recipe: Recipe) -> Self::Baked;
    fn upload(baked: Self::Baked, images: &mut Assets<Image>) -> Self::Pictures;
}

/// One bake, which all entities with the same programs share.
struct Batch<T: Bakeable> {
    recipe: Recipe,
    progress: Mutex<Result<T::Pictures, Task<T::Baked>>>,
}

#[derive(Component)]
struct Order<T: Bakeable> {
    batch: Arc<Batch<T>>,
}

pub fn plugin(app: &mut App) {
    if app.get_sub_app(RenderApp).is_some() {
        order::configure(app);
        let systems = (follow::<SoilPrograms>, follow::<PlantPrograms>)
            .chain()
            .run_if(resource_exists::<Assets<TextureProgram>>);
        app.add_systems(PostUpdate, systems.in_set(Turn::Links));
    }
}

fn is_same(a: &Recipe, b: &Recipe) -> bool {
    let is_pair = |pair: (&Option<Ingredient>, &Option<Ingredient>)| match pair {
        (Some(a), Some(b)) => a.0.is_same_as(&b.0) && a.1 == b.1,
        (a, b) => a.is_none() && b.is_none(),
    };
    a.len() == b.len() && a.iter().zip(b).all(is_pair)
}

fn follow<T: Bakeable>(
    mut commands: Commands,
    (owners, mut removed): (Query<Owners<T>, Allow<Disabled>>, RemovedComponents<T>),
    (mut programs, mut images): (ResMut<Assets<TextureProgram>>, ResMut<Assets<Image>>),
    mut batches: Local<Vec<Arc<Batch<T>>>>,
    mut waiting: Local<Vec<Entity>>,
) {
    for entity in removed.read().filter(|it| !owners.contains(*it)) {
        commands
            .get_entity(entity)
            .into_iter()
            .for_each(|mut it| _ = it.try_insert(T::Pictures::default()).try_remove::<Order<T>>());
    }
    batches.retain(|it| Arc::strong_count(it) > 1);
    let (were_waiting, is_edited) = (std::mem::take(&mut *waiting), programs.is_changed());
    for (entity, owner, order) in
        owners.iter().filter(|it| is_edited || it.1.is_changed() || !were_waiting.is_empty())
    {
        let mut step = |it: &ProceduralMaterial| {
            let program = it.applied_to(resolve(&mut programs, it.program.id())?);
            let metres = program.size()
                / Some(it.uv_scale.y.abs()).filter(|it| (1e-4..1e4).contains(it)).unwrap_or(1.0);
            Some(Some((program, metres)))
        };
        let Some(recipe) = owner
            .programs()
            .into_iter()
            .map(|it| it.map_or(Some(None), &mut step))
            .collect::<Option<Recipe>>()
        else {
            waiting.push(entity);
            continue;
        };
        let is_ordered = order.is_some_and(|it| is_same(&it.batch.recipe, &recipe));
        if is_ordered && !were_waiting.contains(&entity) {
            continue;
        }
        // A bake cannot be stopped, so the one under way is shown before the latest is begun.
        let under_way =
            order.map(|it| &it.batch).filter(|it| it.progress.lock().is_ok_and(|it| it.is_err()));
        waiting.extend((under_way.is_some() && !is_ordered).then_some(entity));
        let known = under_way.or_else(|| batches.iter().find(|it| is_same(&it.recipe, &recipe)));
        let batch = known.cloned().unwrap_or_else(|| {
            let copy = recipe.clone();
            let task =
                AsyncComputeTaskPool::get_or_init(default).spawn(async move { T::bake(copy) });
            batches.push(Arc::new(Batch { recipe, progress: Mutex::new(Err(task)) }));
            batches[batches.len() - 1].clone()
        });
        let mut progress = batch.progress.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(baked) = progress.as_mut().err().and_then(check_ready) {
            *progress = Ok(T::upload(baked, &mut images));
        }
        match &*progress {
            Ok(pictures) => _ = commands.entity(entity).try_insert(pictures.clone()),
            Err(_) => waiting.push(entity),
        }
        commands.entity(entity).try_insert(Order { batch: batch.clone() });
    }
}

/// On the calling thread alone, so that a frame never waits for it.
fn bake(program: &TextureProgram, size: u32) -> Option<BakedTexture> {
    program.bake(BakeSettings { size, tile: true, max_threads: 1, ..default() }).ok()
}

impl Bakeable for SoilPrograms {
    type Baked = (Option<Image>, [Vec4; SoilMap::MAX_SOILS]);
    type Pictures = SoilPictures;

    fn programs(&self) -> Vec<Option<&ProceduralMaterial>> {
        self.0.iter().take(SoilMap::MAX_SOILS).map(Option::as_ref).collect()
    }

    fn bake(recipe: Recipe) -> Self::Baked {
        let (mut layers, mut uses) = (Vec::new(), [Vec4::ZERO; _]);
        let roots: [u8; 256] = std::array::from_fn(|it| {
            (255.0 * Srgba::gamma_function(it as f32 / 255.0).sqrt() + 0.5) as u8
        });
        for (entry, uses) in recipe.iter().zip(&mut uses) {
            let Some((baked, metres)) =
                entry.as_ref().and_then(|it| Some((bake(&it.0, SOIL_PIXELS)?, it.1)))
            else {
                continue;
            };
            *uses = vec4(layers.len() as f32, metres.recip(), 0.0, 0.0);
            let texels = || {
                (0..SOIL_PIXELS * SOIL_PIXELS)
                    .map(|it| baked.texel(it % SOIL_PIXELS, it / SOIL_PIXELS))
            };
            let colors = texels().map(|it| {
                let [red, green, blue, _] = it.base_color.map(|it| roots[usize::from(it)]);
                [red, green, blue, it.roughness]
            });
            let normals = texels().map(|it| [it.normal[0], it.normal[1], it.normal[2], 255]);
            layers.extend([colors.collect(), normals.collect()].map(|pixels| Picture {
                size: UVec2::splat(SOIL_PIXELS),
                pixels,
                content: Content::Linear,
            }));
        }
        let image = (!layers.is_empty()).then(|| Image {
            texture_view_descriptor: Some(TextureViewDescriptor {
                dimension: Some(TextureViewDimension::D2Array),
                ..default()
            }),
            ..Picture::layered(&Vec::from_iter(&layers))
        });
        (image, uses)
    }

    fn upload((image, uses): Self::Baked, images: &mut Assets<Image>) -> SoilPictures {
        SoilPictures { layers: image.map(|it| images.add(it)), uses }
    }
}

impl Bakeable for PlantPrograms {
    type Baked = PlantPictures;
    type Pictures = PlantPictures;

    fn programs(&self) -> Vec<Option<&ProceduralMaterial>> {
        vec![self.bark.as_ref(), self.leaves.as_ref()]
    }

    fn bake(recipe: Recipe) -> PlantPictures {
        let bark = recipe[0].as_ref().and_then(|(program, metres)| {
            let mut baked = bake(program, PLANT_PIXELS)?;
            let heights: Vec<_> = baked.height_shares().collect();
            baked
                .base_color
                .pixels
                .iter_mut()
                .zip(heights)
                .for_each(|(pixel, it)| pixel[3] = (255.0 * it) as u8);
            Some((Arc::new(baked.base_color), *metres))
        });
        // A leaf has one copy, so nothing need be done about its seams.
        let settings = BakeSettings { size: PLANT_PIXELS / 2, max_threads: 1, ..default() };
        PlantPictures {
            bark,
            leaf: recipe[1]
                .as_ref()
                .and_then(|it| Some(Arc::new(it.0.bake(settings).ok()?.base_color))),
        }
    }

    fn upload(baked: PlantPictures, _: &mut Assets<Image>) -> PlantPictures {
        baked
    }
}
