//! A client that is fed deltas has the server's heights.

use bevy::prelude::*;
use bevy_loam::{
    prelude::*,
    save::SaveError,
    terrain::{Ground, Solid, Stroke, TerrainFeed},
};
use bevy_rapier3d::prelude::*;

use super::{
    faults::{body_of, sealed},
    level::{Level, TERRAIN_SIZE},
    load, save,
};
use crate::world::{TestWorld, Timestep};

/// The height of every column.
fn heights(ground: &Ground, size: f32, cell: f32) -> Vec<f32> {
    let half = (size / cell / 2.0) as i32 - 1;
    let columns = (-half..half).flat_map(|z| (-half..half).map(move |x| ivec2(x, z)));
    columns.map(|it| ground.height_at(it.as_vec2() * cell).unwrap()).collect()
}

fn of_level(ground: &Ground) -> Vec<f32> {
    heights(ground, TERRAIN_SIZE, 0.02)
}

#[derive(Resource, Default)]
struct Feed(TerrainFeed);

fn next(server: &mut Level) -> Option<Vec<u8>> {
    let terrain = server.terrain();
    server.run(move |query: TerrainQuery, mut feed: ResMut<Feed>| {
        query.with_ground(terrain, |it| feed.0.delta(it)).unwrap().unwrap()
    })
}

fn apply(client: &mut TestWorld, bytes: Vec<u8>) {
    let terrain = client.terrain();
    client.run(move |mut editor: TerrainEditor| editor.apply_delta(terrain, &bytes).unwrap());
}

#[test]
fn a_client_has_the_servers_heights_exactly_whatever_it_does_itself() {
    // The client's own actors are out of step, and dig and print elsewhere.
    let (mut server, mut client) = (Level::at(0, 0), Level::at(130, 0));
    server.init_resource::<Feed>();
    client.play(20);
    let (mut late, mut saved, mut sizes) = (None, Vec::new(), Vec::new());
    for round in 1..=120 {
        server.play(6);
        match round {
            30 => saved = save(&mut server, SaveWorld::to_bytes()).unwrap(),
            100 => _ = load(&mut server, LoadWorld::from_bytes(saved.clone())).unwrap(),
            _ => {}
        }
        let delta = next(&mut server).unwrap();
        sizes.push(delta.len());
        late.iter_mut().for_each(|it: &mut Level| apply(it, delta.clone()));
        apply(&mut client, delta);
        client.play(6);
        if round == 60 {
            let whole = server.world().resource::<Feed>().0.whole().unwrap().unwrap();
            apply(late.insert(Level::at(0, 0)), whole);
        }
        if round % 20 == 0 {
            let expected = server.ground(of_level);
            assert!(expected.iter().filter(|it| **it != 0.0).count() > 5000);
            assert!(
                late.iter_mut().chain([&mut client]).all(|it| it.ground(of_level) == expected),
                "round {round}"
            );
        }
    }
    sizes.sort_unstable();
    println!("deltas of {} bytes at the median", sizes[60]);
}

fn pair() -> [Ground; 2] {
    let terrain = Terrain::flat(Vec2::splat(30.0)).with_memory_budget(4_000_000);
    [(); 2].map(|()| Ground::new(&terrain, Soil::snow()).unwrap())
}

fn stamp(ground: &mut Ground, at: Vec2, radius: f32) {
    let ball = Solid::default().with_ball(Vec3::ZERO, radius);
    let [above, sunk] = [0.1, -0.06].map(|it| Isometry3d::from_xyz(at.x, radius + it, at.y));
    ground.press(&[Stroke::new(1, &ball, above, sunk)], 1.0 / 60.0);
    ground.forget(1);
}

#[test]
fn a_footprint_is_a_small_delta_and_still_ground_is_none() {
    let ([mut server, _], mut feed) = (pair(), TerrainFeed::default());
    assert!(feed.delta(&server).unwrap().unwrap().len() < 50);
    stamp(&mut server, Vec2::splat(0.16), 0.1);
    let columns = heights(&server, 2.0, 0.01).iter().filter(|it| **it != 0.0).count();
    // That is less than each height alone, as a float.
    assert!(feed.delta(&server).unwrap().unwrap().len() < 4 * columns);
    (0..200).for_each(|_| server.advance(0.05));
    feed.delta(&server).unwrap();
    server.advance(0.05);
    assert!(feed.delta(&server).unwrap().is_none());
}

#[test]
fn tracks_fade_on_the_client_too_however_seldom_it_is_fed() {
    for period in [3, 700] {
        let ([mut server, mut client], mut feed) = (pair(), TerrainFeed::default());
        for step in 0..=1400 {
            stamp(&mut server, vec2((step % 36) as f32, (step / 36) as f32) * 0.7 - 13.5, 0.5);
            server.advance(1.0 / 60.0);
            client.advance(1.0 / 60.0);
            if step % period == 0 || step == 1400 {
                client.apply_delta(&feed.delta(&server).unwrap().unwrap()).unwrap();
            }
        }
        assert_eq!(server.height_at(vec2(-12.8, -13.5)), Some(0.0), "nothing has faded");
        assert!(heights(&client, 30.0, 0.01) == heights(&server, 30.0, 0.01));
    }
}

#[test]
fn a_delta_that_is_lost_damaged_or_for_another_terrain_changes_nothing() {
    let ([mut server, mut client], mut feed) = (pair(), TerrainFeed::default());
    let deltas = [0.0, 0.4, 0.8].map(|x| {
        stamp(&mut server, Vec2::X * x, 0.1);
        feed.delta(&server).unwrap().unwrap()
    });
    client.apply_delta(&deltas[0]).unwrap();
    let before = client.state_hash();
    assert!(matches!(
        client.apply_delta(&deltas[2]),
        Err(SaveError::OutOfOrder { expected: 1, found: 2, .. })
    ));
    for at in 0..deltas[1].len() {
        let mut damaged = deltas[1].clone();
        damaged[at] ^= 16;
        assert!(
            client.apply_delta(&damaged).is_err() && client.apply_delta(&deltas[1][..at]).is_err()
        );
    }
    assert_eq!(client.state_hash(), before);
    let body = body_of(&deltas[1]);
    for (at, byte) in (0..body.len()).flat_map(|at| [(at, 0), (at, 0xff)]) {
        let mut nonsense = body.clone();
        nonsense[at] = byte;
        client.apply_delta(&deltas[0]).unwrap();
        assert!(
            client.apply_delta(&sealed(b"LOAd", body.len(), &nonsense)).is_ok()
                || client.state_hash() == before
        );
    }
    let mut other = Ground::new(&Terrain::flat(Vec2::splat(31.0)), Soil::snow()).unwrap();
    assert!(matches!(other.apply_delta(&deltas[0]), Err(SaveError::Mismatch(_))));
    client.apply_delta(&feed.whole().unwrap().unwrap()).unwrap();
    assert!(heights(&client, 3.0, 0.01) == heights(&server, 3.0, 0.01));
}

#[test]
fn a_client_carries_its_bodies_and_drops_them_into_the_servers_pit() {
    let (mut server, mut feed) = (
        Ground::new(&Terrain::flat(Vec2::splat(100.0)), Soil::loam()).unwrap(),
        TerrainFeed::default(),
    );
    let mut client = TestWorld::flat(Timestep::Default, Soil::loam());
    client.update();
    apply(&mut client, feed.delta(&server).unwrap().unwrap());
    let block = client.body(Collider::cuboid(0.2, 0.2, 0.2), 30.0, Vec3::Y * 0.25);
    client.run_for(6.0);
    assert!(
        (client.position(block).y - 0.2).abs() < 0.01 && client.height(0.0, 0.0) == 0.0,
        "{}",
        client.position(block)
    );
    client.take_contacts();
    let foot = client.spawn((
        Imprinter::default(),
        Collider::ball(0.1),
        Transform::from_xyz(5.0, 0.2, 0.0),
    ));
    client.each_frame(0.2, |world, done| {
        world.insert(foot, Transform::from_xyz(5.0, 0.2 - 0.16 * done, 0.0))
    });
    let footfalls =
        client.take_contacts().iter().filter(|it| it.kind == ContactKind::Footfall).count();
    assert_eq!((footfalls, client.height(5.0, 0.0)), (1, 0.0));
    server.dig(Plot::disc(Vec2::ZERO, 1.5), 0.6).unwrap();
    apply(&mut client, feed.delta(&server).unwrap().unwrap());
    client.run_for(3.0);
    assert!((client.position(block).y + 0.4).abs() < 0.02, "{}", client.position(block));
}
