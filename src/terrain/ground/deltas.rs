//! The changes of one [`Ground`] as bytes, which make another show the same heights.

use bevy::{math::IVec2, platform::collections::HashMap};
use serde::{Deserialize, Serialize};

use super::{
    Ground,
    coding::CodedPlane,
    grid::{Area, TILE_COLUMNS, Ticks},
    packed::PackedPlane,
    record::Layout,
    tile::Plane,
    tracks::record::MAX_TICKS,
};
use crate::envelope::{Envelope, SaveError, require};

/// The heights, and the depth to which the soil is packed, which its look and its bearing follow.
const SENT: [Plane; 2] = [Plane::Offset, Plane::Pressed];
const MAX_TILES: usize = 1 << 19;
/// The tiles of a larger delta are packed at once, as they would take much memory live.
const MAX_LIVE_TILES: usize = 2048;

type Values = [[Ticks; TILE_COLUMNS]; SENT.len()];

#[derive(Serialize, Deserialize)]
struct Delta {
    number: u64,
    /// `Some` if it starts from untouched ground.
    whole: Option<Layout>,
    /// What to add to each.
    tiles: Vec<(IVec2, [CodedPlane; SENT.len()])>,
}

/// A server's record of what its clients know of one terrain.
///
/// Send each [`delta`](Self::delta) to all of them, reliably and in order. They pass it to
/// [`Ground::apply_delta`] or [`TerrainEditor::apply_delta`](crate::terrain::TerrainEditor::apply_delta).
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_loam::{prelude::*, terrain::{Ground, TerrainFeed}};
/// let terrain = Terrain::flat(Vec2::splat(20.0));
/// let (mut server, mut client) = (Ground::new(&terrain, Soil::loam())?, Ground::new(&terrain, Soil::loam())?);
/// let mut feed = TerrainFeed::default();
///
/// server.dig(Plot::disc(Vec2::ZERO, 1.0), 0.5)?;
/// if let Some(bytes) = feed.delta(&server)? {
///     client.apply_delta(&bytes)?;
/// }
/// assert_eq!(client.height_at(Vec2::ZERO), server.height_at(Vec2::ZERO));
/// # Ok::<(), BevyError>(())
/// ```
#[derive(Default)]
pub struct TerrainFeed {
    known: HashMap<IVec2, Box<[PackedPlane; SENT.len()]>>,
    /// The last delta's number, and the ground's layout, identity and revision at the time.
    last: Option<(u64, Layout, u64, u64)>,
}

impl TerrainFeed {
    /// What has changed since the last call, or `None` if nothing has. The first is whole.
    pub fn delta(&mut self, ground: &Ground) -> Result<Option<Vec<u8>>, SaveError> {
        let (tracks, layout, mut places) =
            (&ground.surface.tracks, Layout::of(&ground.surface), Vec::new());
        let last = self.last.filter(|it| it.1 == layout);
        if !last.is_some_and(|it| it.2 == ground.id && tracks.changed_since(it.3, &mut places)) {
            places.extend(
                tracks.places().chain(self.known.keys().copied().filter(|_| last.is_some())),
            );
        }
        places.sort_unstable_by_key(|it| it.to_array());
        places.dedup();
        let (mut tiles, mut now_known) = (Vec::new(), Vec::new());
        for at in places {
            let now: Values = SENT.map(|it| tracks.plane(it, at));
            let before = self
                .known
                .get(&at)
                .filter(|_| last.is_some())
                .map(|it| it.each_ref().map(PackedPlane::unpack));
            let before = before.unwrap_or([[0; TILE_COLUMNS]; SENT.len()]);
            if now != before {
                let change =
                    |plane: usize| std::array::from_fn(|it| now[plane][it] - before[plane][it]);
                tiles.push((at, [0, 1].map(|it| CodedPlane::new(&change(it)))));
                now_known.push((at, Box::new(now.each_ref().map(PackedPlane::new))));
            }
        }
        let is_news = last.is_none() || !tiles.is_empty();
        let number = self.last.map_or(0, |it| it.0 + u64::from(is_news));
        let delta = Delta { number, whole: last.is_none().then_some(layout), tiles };
        let bytes = is_news.then(|| Envelope::DELTA.seal(&delta)).transpose()?;

        if last.is_none() {
            self.known.clear();
        }
        for (at, planes) in now_known {
            match planes.iter().all(PackedPlane::is_zero) {
                true => self.known.remove(&at),
                false => self.known.insert(at, planes),
            };
        }
        self.last = Some((number, layout, ground.id, tracks.revision()));
        Ok(bytes)
    }

    /// All the deltas so far as one, for a client that joins late or has lost one. `None` before the first.
    pub fn whole(&self) -> Result<Option<Vec<u8>>, SaveError> {
        let Some((number, layout, ..)) = self.last else { return Ok(None) };
        let code =
            |planes: &[PackedPlane; 2]| planes.each_ref().map(|it| CodedPlane::new(&it.unpack()));
        let mut tiles = Vec::from_iter(self.known.iter().map(|(at, planes)| (*at, code(planes))));
        tiles.sort_unstable_by_key(|it| it.0.to_array());
        Envelope::DELTA.seal(&Delta { number, whole: Some(layout), tiles }).map(Some)
    }
}

impl Ground {
    /// Takes a delta from a [`TerrainFeed`]. From then on it shows the server's ground, and takes no
    /// prints or edits of its own. It still carries bodies.
    pub fn apply_delta(&mut self, bytes: &[u8]) -> Result<(), SaveError> {
        let Delta { number, whole, tiles } = Envelope::DELTA.open(bytes)?;
        match whole {
            Some(layout) => layout.check(&self.surface)?,
            None if self.awaited_delta == Some(number) => {}
            None => {
                return Err(SaveError::OutOfOrder {
                    expected: self.awaited_delta.unwrap_or(0),
                    found: number,
                });
            }
        }
        if tiles.len() > MAX_TILES {
            return Err(SaveError::TooLarge("a delta may change 524,288 tiles"));
        }
        let is_placed = tiles.iter().all(|it| self.surface.tiles().contains(it.0));
        require(
            is_placed && tiles.is_sorted_by(|a, b| a.0.to_array() < b.0.to_array()),
            "a tile is out of place",
        )?;
        let mut blank = whole.map(|_| self.blank());
        let ground = blank.as_mut().unwrap_or(self);
        // All are checked before any is changed.
        tiles.iter().try_for_each(|(at, changes)| ground.changed_by(*at, changes).map(drop))?;
        for (at, changes) in &tiles {
            let values = ground.changed_by(*at, changes)?;
            ground.surface.tracks.overwrite(
                *at,
                &values,
                whole.is_some() || tiles.len() > MAX_LIVE_TILES,
            );
            ground.undermined = ground.undermined.union(Area::of_tile(*at));
        }
        ground.awaited_delta = Some(number.wrapping_add(1));
        blank.into_iter().for_each(|it| _ = self.replace(it));
        Ok(())
    }

    fn changed_by(
        &self,
        at: IVec2,
        changes: &[CodedPlane; SENT.len()],
    ) -> Result<Values, SaveError> {
        let mut values = SENT.map(|it| self.surface.tracks.plane(it, at));
        for (values, change) in values.iter_mut().zip(changes) {
            values
                .iter_mut()
                .zip(change.decode(2 * MAX_TICKS)?)
                .for_each(|(value, change)| *value += change);
        }
        require(
            values.as_flattened().iter().all(|it| it.abs() <= MAX_TICKS),
            "a height is out of range",
        )?;
        Ok(values)
    }
}
