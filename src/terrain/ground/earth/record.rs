//! The earth in a save. Heights are kept above the base, which the terrain supplies.

use std::sync::Arc;

use bevy::math::IVec2;
use serde::{Deserialize, Serialize};

use super::{
    Bed, Earth,
    block::{Block, MAX_SPOIL},
    falling::{Clod, MAX_CLODS},
    wall::Wall,
};
use crate::{
    envelope::{SaveError, require},
    terrain::ground::{coding::CodedPlane, grid::Area},
};

const MAX_BLOCKS: usize = 1 << 15;

#[derive(Serialize, Deserialize)]
pub(crate) struct EarthRecord {
    blocks: Vec<BlockRecord>,
    /// Indices of blocks, in the order in which they woke.
    awake: Vec<u32>,
    walls: Vec<Wall>,
    clods: Vec<Clod>,
    last_flight: f32,
    crumbs: f64,
    passes: u64,
}

#[derive(Serialize, Deserialize)]
struct BlockRecord {
    at: IVec2,
    firm: CodedPlane,
    spoil: CodedPlane,
    /// What the columns show over and above those two.
    swelling: CodedPlane,
    flux: [CodedPlane; 2],
    restless: Area,
    trickled: u32,
    is_suspect: bool,
}

impl Earth {
    pub fn record(&self) -> Result<EarthRecord, SaveError> {
        check_count(self.blocks.len())?;
        Ok(EarthRecord {
            blocks: self.blocks.iter().map(BlockRecord::of).collect(),
            awake: self.awake.iter().map(|it| *it as u32).collect(),
            walls: self.walls.clone(),
            clods: self.clods.clone(),
            last_flight: self.last_flight,
            crumbs: self.crumbs,
            passes: self.passes,
        })
    }

    /// It is untouched until then.
    pub fn restore(&mut self, bed: Bed, record: EarthRecord) -> Result<(), SaveError> {
        let EarthRecord { blocks, awake, mut walls, mut clods, last_flight, crumbs, passes } =
            record;
        check_count(blocks.len())?;
        require(crumbs.abs() <= 1.0 && passes < 1 << 60, "the earth's counts are out of range")?;
        for record in &blocks {
            let is_placed = self.extent.tiles().grown(1).contains(record.at);
            require(is_placed && self.block(record.at).is_none(), "a block is out of place")?;
            let index = self.make_block(bed, record.at);
            // It is so if the soil swells otherwise than it did.
            let is_outdated = record.restore(&mut self.blocks[index])?;
            if is_outdated {
                self.note_unshown(index, Area::of_tile(record.at).intersect(self.extent));
            }
        }
        for index in awake.into_iter().map(|it| it as usize) {
            let block = self.blocks.get_mut(index).filter(|it| it.flux.is_none());
            let block = block.ok_or(SaveError::Corrupted("a block that is awake is missing"))?;
            let ([x, z], record) = (&blocks[index].flux, &blocks[index]);
            block.flux = Some(Box::new([x.decode(MAX_SPOIL >> 4)?, z.decode(MAX_SPOIL >> 4)?]));
            block.restless = block.area().intersect(record.restless);
            block.is_suspect = record.is_suspect;
            self.awake.push(index);
        }
        walls.retain(Wall::is_sound);
        clods.retain(Clod::is_sound);
        clods.truncate(MAX_CLODS);
        (self.walls, self.clods) = (walls, clods);
        (self.last_flight, self.crumbs, self.passes) = (last_flight, crumbs, passes);
        Ok(())
    }
}

fn check_count(blocks: usize) -> Result<(), SaveError> {
    let limit = SaveError::TooLarge("a terrain may have 32,768 blocks of earthworks");
    if blocks <= MAX_BLOCKS { Ok(()) } else { Err(limit) }
}

impl BlockRecord {
    fn of(block: &Block) -> Self {
        let (planes, flux) = (&*block.planes, block.flux.as_deref());
        let firm = std::array::from_fn(|it| planes.firm[it] - planes.base[it]);
        let swelling = std::array::from_fn(|it| planes.shown[it] - firm[it] - planes.spoil[it]);
        Self {
            at: block.at,
            firm: CodedPlane::new(&firm),
            spoil: CodedPlane::new(&planes.spoil),
            swelling: CodedPlane::new(&swelling),
            flux: flux.map(|it| it.each_ref().map(CodedPlane::new)).unwrap_or_default(),
            restless: block.restless,
            trickled: block.trickled,
            is_suspect: block.is_suspect,
        }
    }

    /// Returns whether the columns show other heights than it now has.
    fn restore(&self, block: &mut Block) -> Result<bool, SaveError> {
        let planes = Arc::make_mut(&mut block.planes);
        let (firm, swelling) = (self.firm.decode(MAX_SPOIL)?, self.swelling.decode(MAX_SPOIL)?);
        planes.spoil = self.spoil.decode(MAX_SPOIL)?;
        require(planes.spoil.iter().all(|it| *it >= 0), "spoil is negative")?;
        let mut is_outdated = false;
        for (it, (firm, swelling)) in firm.into_iter().zip(swelling).enumerate() {
            planes.firm[it] = planes.base[it] + firm;
            planes.height[it] = planes.post(it).height();
            planes.shown[it] = firm + planes.spoil[it] + swelling;
            is_outdated |= planes.shown[it] != planes.height[it] - planes.base[it];
        }
        block.trickled = self.trickled;
        Ok(is_outdated)
    }
}
