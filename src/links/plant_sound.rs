//! Makes the wind heard in leaves.
//!
//! The plants of each square of ground sound as one, and only the squares that are loudest at the
//! microphone have voices. Those stand still, so they pan and fade as the listener passes.

use bevy::{platform::collections::HashMap, prelude::*};

use super::{
    Link, Tally,
    plant_grid::{self, PlantGrid},
    wind_sound::{ear, speed_at},
};
use crate::{
    plant::{Heights, PlantModel},
    sound::{Microphone, Prototype, SoundEmitter, Touches},
    wind::Air,
};

/// The side of a square, in metres, and how many are heard each way from the microphone's.
const SQUARE: f32 = 8.0;
const REACH: i32 = 3;
const VOICES: usize = 5;
/// A plant has about this times the square of its height in leaves.
const LEAFINESS: f32 = 0.4;

/// Plants within about 25 m of the microphone rustle in the wind, by their size and number.
#[derive(Debug, Default)]
pub struct PlantSoundPlugin;

impl Plugin for PlantSoundPlugin {
    fn build(&self, app: &mut App) {
        plant_grid::configure(app);
        let is_wanted = resource_exists::<Touches>
            .and_then(resource_exists::<Air>)
            .and_then(resource_exists::<Assets<PlantModel>>);
        app.init_resource::<Thickets>().add_systems(
            PostUpdate,
            (survey, rustle).chain().run_if(is_wanted).in_set(Link::PlantSound),
        );
    }
}

#[derive(Clone, Copy)]
struct Thicket {
    centre: Vec3,
    /// Of its leaves, in m².
    area: f32,
}

#[derive(Resource, Default)]
struct Thickets {
    squares: HashMap<IVec2, Thicket>,
    /// Counts through the squares around the microphone.
    turn: i32,
}

#[derive(Component)]
struct Rustle(IVec2);

/// Measures one square a frame.
fn survey(
    (microphones, transforms): (Query<&GlobalTransform, With<Microphone>>, Query<&GlobalTransform>),
    (grid, heights, mut thickets): (Res<PlantGrid>, Heights, ResMut<Thickets>),
    (air, time, tally): (Res<Air>, Res<Time>, Res<Tally>),
) {
    let (_lap, side) = (tally.run(), 2 * REACH + 1);
    let Some(ear) = ear(&microphones, &air).filter(|it| it.length() < 1e8 && !grid.is_empty())
    else {
        return thickets.squares.clear();
    };
    if time.delta_secs() == 0.0 {
        return;
    }
    let own = (ear.xz() / SQUARE).floor().as_ivec2();
    thickets.squares.retain(|square, _| (square - own).abs().max_element() <= REACH);
    thickets.turn = (thickets.turn + 1) % (side * side);
    let square = own - REACH + ivec2(thickets.turn % side, thickets.turn / side);
    let corner = square.as_vec2() * SQUARE;
    // Whole numbers add up the same in any order.
    let mut sum = bevy::math::I64Vec4::ZERO;
    grid.visit(Rect::from_corners(corner, corner + SQUARE), |plant, root| {
        let (Some((height, flexibility)), Ok(transform)) =
            (heights.of(plant), transforms.get(plant))
        else {
            return;
        };
        let height =
            (height * transform.affine().y_axis.length()).min(100.0) * f32::from(flexibility > 0.0);
        let crown =
            (root + Vec3::Y * 0.7 * height - corner.extend(0.0).xzy()).clamp_length_max(1e5);
        sum += (crown.extend(1.0) * LEAFINESS * height * height * 1e4).as_i64vec4();
    });
    let sum = sum.as_vec4() / 1e4;
    match sum.w > 0.0 {
        true => thickets.squares.insert(
            square,
            Thicket { centre: sum.xyz() / sum.w + corner.extend(0.0).xzy(), area: sum.w },
        ),
        false => thickets.squares.remove(&square),
    };
}

fn rustle(
    mut commands: Commands,
    microphones: Query<&GlobalTransform, With<Microphone>>,
    mut emitters: Query<(Entity, &Rustle, &mut SoundEmitter)>,
    mut loudest: Local<Vec<(IVec2, Thicket)>>,
    (thickets, air, tally): (Res<Thickets>, Res<Air>, Res<Tally>),
) {
    let (_lap, ear) = (tally.run(), ear(&microphones, &air).unwrap_or_default());
    let power = |it: &Thicket| it.area / (it.centre.distance_squared(ear) + SQUARE);
    loudest.extend(thickets.squares.iter().map(|(square, it)| (*square, *it)));
    loudest.sort_unstable_by(|a, b| {
        power(&b.1).total_cmp(&power(&a.1)).then(a.0.to_array().cmp(&b.0.to_array()))
    });
    loudest.truncate(VOICES);
    let tune = |emitter: &mut SoundEmitter, thicket: Thicket| {
        emitter.prototype = emitter.prototype.clone().at_speed(speed_at(&air, thicket.centre));
        emitter.volume_db = (10.0 * ops::log10(thicket.area)).clamp(-60.0, 30.0);
    };
    for (entity, Rustle(square), mut emitter) in &mut emitters {
        match loudest.iter().position(|it| it.0 == *square) {
            Some(index) => tune(&mut emitter, loudest.remove(index).1),
            None => commands.entity(entity).try_despawn(),
        }
    }
    for (square, thicket) in loudest.drain(..) {
        let (mut emitter, place) =
            (SoundEmitter::new(Prototype::leaves()), Transform::from_translation(thicket.centre));
        tune(&mut emitter, thicket);
        commands.spawn((
            Name::new("Rustling leaves"),
            Rustle(square),
            emitter,
            place,
            GlobalTransform::from(place),
        ));
    }
}
