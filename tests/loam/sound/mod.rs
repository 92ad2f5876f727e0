//! Sound, judged by its samples.

mod analysis;
mod contacts;
mod ground;
mod listening;
mod live;
mod mixing;
mod modes;
mod prototypes;
mod scripts;
mod travel;
mod walls;
mod wav;
