//! Every integration test, in one binary so that Bevy is linked once.

mod alone;
mod bearing;
mod biker;
mod drawing;
mod earth;
mod extremes;
mod files;
mod game;
mod gas;
mod imprint;
mod imprinters;
mod input;
mod links;
mod offscreen;
mod plain;
mod plant;
mod plugin;
mod race;
mod save;
mod skin;
mod sound;
mod strokes;
mod surface;
mod texture;
mod wind;
mod world;
