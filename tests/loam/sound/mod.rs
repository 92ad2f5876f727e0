//! Sound, judged by its samples.

pub mod analysis;
mod contacts;
mod ground;
pub mod listening;
mod live;
mod mixing;
mod modes;
mod prototypes;
mod scripts;
mod travel;
mod walls;
mod wav;
