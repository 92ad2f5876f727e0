//! The body of a terrain's delta. A refusal changes nothing, and ground that takes it still works.

#![no_main]

use bevy::prelude::*;
use bevy_loam::{
    prelude::*,
    terrain::{Ground, Solid, Stroke, TerrainFeed},
};
use bevy_loam_fuzz::{sealed, sow};

fn ground() -> Ground {
    Ground::new(&Terrain::flat(Vec2::splat(8.0)).with_cell_size(0.05), Soil::loam()).unwrap()
}

fn stamp(ground: &mut Ground) {
    let (ball, at) =
        (Solid::default().with_ball(Vec3::ZERO, 0.2), Isometry3d::from_xyz(0.5, 0.15, 0.5));
    ground.press(&[Stroke::new(1, &ball, at, at)], 0.02);
    ground.advance(0.02);
}

fn seed() {
    let (mut server, mut feed) = (ground(), TerrainFeed::default());
    server.dig(Plot::disc(Vec2::ONE, 0.2), 0.1).unwrap();
    stamp(&mut server);
    sow("first", &feed.delta(&server).unwrap().unwrap());
    sow("whole", &feed.whole().unwrap().unwrap());
}

libfuzzer_sys::fuzz_target!(init: seed(), |body: &[u8]| {
    let mut client = ground();
    let before = client.state_hash();
    if client.apply_delta(&sealed(b"LOAd", body)).is_err() {
        assert_eq!(client.state_hash(), before);
    }
    stamp(&mut client);
    assert!(client.height_at(Vec2::ONE).is_some_and(f32::is_finite));
});
