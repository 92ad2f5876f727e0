//! Tracks on the GPU: pages of offset and pressed depth, at several scales, in one atlas.

use bevy::{platform::collections::HashMap, prelude::*, render::render_resource::TextureFormat};
use half::{f16, slice::HalfFloatSliceExt};

use super::{material::blank_image, upload::Uploads};
use crate::terrain::ground::{
    grid::{Area, TILE, TILE_COLUMNS, Ticks, to_metres},
    packed::{BLOCK, BLOCKS},
    tile::Plane,
    tracks::Tracks,
};

// These four are repeated in `surface.wgsl`.
const TEXELS: i32 = 128;
/// Texels copied from the neighbouring pages, for filtering.
const BORDER: i32 = 2;
const SLOTS_A_SIDE: u32 = 31;
pub(super) const NO_SLOT: u32 = 1023;

const PADDED: u32 = (TEXELS + 2 * BORDER) as u32;
/// The coarsest pages have one texel for each tile. Tracks are not drawn from farther off.
const COARSEST: u32 = TILE.ilog2();
/// A page that no node has used for this many selections is dropped.
const KEPT_FOR: u64 = 20;
/// While more tiles than this are changing, each is copied only in every fourth frame.
const MANY_TILES: usize = 96;

/// Offset and pressed depth in metres, as the bits of two `f16`s.
type Texel = [u16; 2];

/// A page whose texels are `2^level` columns wide.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct PageKey {
    pub level: u32,
    pub at: IVec2,
}

impl PageKey {
    fn texels(self) -> Area {
        Area::new(self.at * TEXELS, IVec2::splat(TEXELS)).grown(BORDER)
    }
}

/// The texture that all terrains share, and its free slots.
#[derive(Resource)]
pub(super) struct Atlas {
    image: Option<Handle<Image>>,
    free: Vec<u32>,
}

impl Default for Atlas {
    fn default() -> Self {
        Self { image: None, free: (0..SLOTS_A_SIDE * SLOTS_A_SIDE).rev().collect() }
    }
}

impl Atlas {
    pub fn image(&mut self, images: &mut Assets<Image>) -> Handle<Image> {
        // A power of two keeps texture coordinates exact, so that pages agree along their edges.
        let size = UVec2::splat((SLOTS_A_SIDE * PADDED).next_power_of_two());
        self.image
            .get_or_insert_with(|| images.add(blank_image(size, TextureFormat::Rg16Float)))
            .clone()
    }
}

struct Page {
    last_used: u64,
    /// Empty while the page has no tracks.
    texels: Vec<Texel>,
    slot: Option<u32>,
    unsent: Area,
}

/// The pages of one terrain.
#[derive(Default)]
pub(super) struct Pages {
    pages: HashMap<PageKey, Page>,
    selections: u64,
    /// A page has tracks that its nodes do not show yet.
    pub wants_slots: bool,
    /// Of the tracks that they show.
    revision: u64,
    /// Those that wait to be copied, and which quarter of them is next.
    changed_tiles: Vec<IVec2>,
    turn: i32,
    shrinking: Shrinking,
}

impl Pages {
    /// The atlas slot of a page that a node needs now, or [`NO_SLOT`] if there is nothing to show.
    pub fn slot(&mut self, key: PageKey, tracks: &Tracks, atlas: &mut Atlas) -> u32 {
        if key.level > COARSEST {
            return NO_SLOT;
        }
        let page =
            self.pages.entry(key).or_insert_with(|| Page::new(key, tracks, &mut self.shrinking));
        page.last_used = self.selections;
        if page.slot.is_none() && !page.texels.is_empty() {
            page.slot = atlas.free.pop();
            page.unsent = key.texels();
        }
        page.slot.unwrap_or(NO_SLOT)
    }

    /// Ends a selection, dropping the pages that are no longer needed.
    pub fn sweep(&mut self, atlas: &mut Atlas) {
        let is_full = atlas.free.is_empty();
        let (now, kept_for) = (self.selections, if is_full { 0 } else { KEPT_FOR });
        let dropped = self.pages.extract_if(|_, page| now - page.last_used > kept_for);
        atlas.free.extend(dropped.filter_map(|(_, page)| page.slot));
        self.wants_slots = is_full && !atlas.free.is_empty();
        self.selections += 1;
    }

    /// Gives every slot back. The texture goes with the last terrain.
    pub fn release(&mut self, atlas: &mut Atlas, is_last: bool) {
        atlas.free.extend(self.pages.drain().filter_map(|(_, page)| page.slot));
        atlas.image.take_if(|_| is_last);
    }

    /// Copies the tiles that have changed into the pages that show them.
    pub fn refresh(&mut self, tracks: &Tracks, atlas: &mut Atlas) {
        let shown = std::mem::replace(&mut self.revision, tracks.revision());
        if self.pages.is_empty() {
            return self.changed_tiles.clear();
        } else if !tracks.changed_since(shown, &mut self.changed_tiles) {
            self.wants_slots = true;
            return self.release(atlas, false);
        }
        self.changed_tiles.sort_unstable_by_key(|it| it.to_array());
        self.changed_tiles.dedup();
        let (is_busy, turn) = (self.changed_tiles.len() > MANY_TILES, self.turn);
        self.turn = (turn + 1) % 4;
        // Neighbours take their turn together, so that few pages are sent. What a body stands on never waits.
        let is_due = |tile: &mut IVec2| {
            !is_busy
                || (tile.x >> 3 & 1) + 2 * (tile.y >> 3 & 1) == turn
                || tracks.tile(*tile).is_some_and(|it| it.may_have(Plane::Cover))
        };
        for tile in self.changed_tiles.extract_if(.., is_due) {
            let shrunk = self.shrinking.start(tile);
            for level in 0..=COARSEST {
                let reach = tile_texels(tile, level).grown(BORDER);
                let shift = TEXELS.ilog2();
                let pages = Area { min: reach.min >> shift, max: ((reach.max - 1) >> shift) + 1 };
                for key in pages.points().map(|at| PageKey { level, at }) {
                    if let Some(page) = self.pages.get_mut(&key) {
                        self.wants_slots |= page.texels.is_empty();
                        page.paint(key, tracks, shrunk);
                    }
                }
            }
        }
    }

    pub fn send(&mut self, atlas: &Atlas, uploads: &mut Uploads) {
        let Some(image) = &atlas.image else { return };
        for (key, page) in &mut self.pages {
            let (unsent, whole) = (std::mem::take(&mut page.unsent), key.texels());
            if let Some(slot) = page.slot.filter(|_| !unsent.is_empty()) {
                let corner = UVec2::new(slot % SLOTS_A_SIDE, slot / SLOTS_A_SIDE) * PADDED;
                let rows =
                    unsent.rows().map(|row| &page.texels[whole.index(row)..][..unsent.width()]);
                uploads.write(image, corner + (unsent.min - whole.min).as_uvec2(), rows);
            }
        }
    }
}

impl Page {
    fn new(key: PageKey, tracks: &Tracks, shrinking: &mut Shrinking) -> Self {
        let mut page = Self { last_used: 0, texels: Vec::new(), slot: None, unsent: Area::EMPTY };
        let texels = key.texels();
        let tiles = Area { min: texels.min << key.level, max: texels.max << key.level }.tiles();
        let mut paint = |tile| page.paint(key, tracks, shrinking.start(tile));
        if tracks.places().len() < tiles.len() {
            let inside = |tile: &IVec2| tiles.overlaps(Area::new(*tile, IVec2::ONE));
            tracks.places().filter(inside).for_each(&mut paint);
        } else {
            tiles.points().filter(|tile| tracks.tile(*tile).is_some()).for_each(&mut paint);
        }
        page
    }

    fn paint(&mut self, key: PageKey, tracks: &Tracks, tile: &mut Shrinking) {
        let (whole, source) = (key.texels(), tile_texels(tile.at, key.level));
        let part = whole.intersect(source);
        self.texels.resize(whole.len(), [0; 2]);
        let texels = tile.texels(tracks, key.level);
        for row in part.rows() {
            self.texels[whole.index(row)..][..part.width()]
                .copy_from_slice(&texels[source.index(row)..][..part.width()]);
        }
        self.unsent = self.unsent.union(part);
    }
}

fn tile_texels(tile: IVec2, level: u32) -> Area {
    Area::new(tile * (TILE >> level), IVec2::splat(TILE >> level))
}

/// One tile, averaged down to ever coarser levels as they are asked for.
#[derive(Default)]
struct Shrinking {
    at: IVec2,
    level: Option<u32>,
    values: Vec<[f32; 2]>,
    texels: Vec<Texel>,
}

impl Shrinking {
    fn start(&mut self, at: IVec2) -> &mut Self {
        (self.at, self.level) = (at, None);
        self.values.clear();
        self
    }

    fn texels(&mut self, tracks: &Tracks, level: u32) -> &[Texel] {
        if self.level == Some(level) {
            return &self.texels;
        }
        let first = self.level.unwrap_or_else(|| self.load(tracks, level));
        for side in (first + 1..=level).map(|level| (TILE >> level) as usize) {
            for index in 0..side * side {
                let corner = index / side * 4 * side + index % side * 2;
                let four = [0, 1, 2 * side, 2 * side + 1]
                    .map(|step| Vec2::from(self.values[corner + step]));
                self.values[index] = (four.into_iter().sum::<Vec2>() / 4.0).into();
            }
            self.values.truncate(side * side);
        }
        self.level = Some(level);
        let mut halves = [f16::ZERO; 2 * TILE_COLUMNS];
        let halves = &mut halves[..2 * self.values.len()];
        halves.convert_from_f32_slice(self.values.as_flattened());
        self.texels.clear();
        self.texels.extend_from_slice(halves.reinterpret_cast().as_chunks().0);
        &self.texels
    }

    /// Reads the coarsest data from which `level` can be made, and returns the level of that.
    fn load(&mut self, tracks: &Tracks, level: u32) -> u32 {
        let planes = [Plane::Offset, Plane::Pressed];
        let mut fill = |offsets: &[Ticks], pressed: &[Ticks]| {
            self.values
                .extend(offsets.iter().zip(pressed).map(|(a, b)| [to_metres(*a), to_metres(*b)]));
        };
        if level >= BLOCK.ilog2() {
            let tile = tracks.tile(self.at);
            let [offsets, pressed] =
                planes.map(|it| tile.map_or([0; BLOCKS], |tile| tile.block_means(it)));
            fill(&offsets, &pressed);
            BLOCK.ilog2()
        } else {
            let [offsets, pressed] = planes.map(|it| tracks.plane(it, self.at));
            fill(&offsets, &pressed);
            0
        }
    }
}
