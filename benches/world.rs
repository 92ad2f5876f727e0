//! Times saving, loading and deltas, in the race of the `biker` example, and weighs a level that is
//! respawned. Run with `cargo bench --profile dev --bench world`.

#![expect(dead_code, reason = "the shared modules have more than the benchmarks need")]

#[path = "../tests/loam/game/level.rs"]
mod level;
#[path = "../tests/loam/race.rs"]
mod race;
mod timing;
#[path = "../tests/loam/world.rs"]
mod world;

use std::time::Duration;

use bevy::{ecs::system::RunSystemOnce, prelude::*};
use bevy_loam::{
    prelude::*,
    terrain::{Ground, TerrainFeed},
};
use timing::{milliseconds, percentile};
use world::TestWorld;

#[derive(Resource, Default)]
struct Answer(Option<Vec<u8>>);

fn main() {
    // The first weighs the process, while that has no freed memory to reuse.
    timing::run_chosen(&[("respawning", respawning), ("saving", saving), ("deltas", deltas)]);
}

/// With the clock stopped: the answer, the milliseconds until it came, and those of the longest frame.
fn ask(world: &mut TestWorld, request: impl FnOnce(&mut World)) -> (Vec<u8>, f64, f64) {
    request(world.world_mut());
    let (mut longest, mut answer) = (0.0_f64, None);
    let whole = milliseconds(|| {
        while answer.is_none() {
            longest = longest.max(milliseconds(|| world.update()));
            answer = world.world_mut().resource_mut::<Answer>().0.take();
            std::thread::sleep(Duration::from_millis(2));
        }
    });
    (answer.unwrap(), whole, longest)
}

fn saving() {
    for (seconds, plants) in [(3.0, 3000), (60.0, 3000), (60.0, 30_000)] {
        let mut world = race::world();
        world.spawn(Wind::beaufort(3.0));
        world.spawn(PlantScatter::new(
            Plant::from(Species::Grass).mature(),
            Vec2::splat(80.0),
            plants,
        ));
        world
            .init_resource::<Answer>()
            .add_observer(|mut it: On<WorldSaved>, mut answer: ResMut<Answer>| {
                answer.0 = it.result.as_mut().ok().map(std::mem::take)
            })
            .add_observer(|it: On<WorldLoaded>, mut answer: ResMut<Answer>| {
                answer.0 = it.result.as_ref().ok().map(|_| Vec::new())
            });
        world.run_for(seconds);
        world.world_mut().resource_mut::<Time<Virtual>>().pause();
        let idle =
            percentile(&mut Vec::from_iter((0..50).map(|_| milliseconds(|| world.update()))), 50);
        let (bytes, saving, saving_frame) = ask(&mut world, |it| it.trigger(SaveWorld::to_bytes()));
        let size = bytes.len() as f64 / 1e6;
        let (_, loading, loading_frame) =
            ask(&mut world, |it| it.trigger(LoadWorld::from_bytes(bytes)));
        let next_frame = milliseconds(|| world.update());
        let tracks = world.ground(Ground::stats).track_bytes as f64 / 1e6;
        println!(
            "  {seconds} s of racing, {plants} plants, {tracks:.0} MB of tracks: {size:.2} MB, and an idle frame is {idle:.1} ms"
        );
        println!("    saved in {saving:.0} ms, with a longest frame of {saving_frame:.1} ms");
        println!(
            "    loaded in {loading:.0} ms, with frames of {loading_frame:.1} and {next_frame:.1} ms"
        );
    }
}

#[derive(Resource, Default)]
struct Feed(TerrainFeed);

fn deltas() {
    let (mut server, mut client) = (race::world(), race::world());
    server.init_resource::<Feed>();
    let (from, to) = (server.terrain(), client.terrain());
    let [mut sizes, mut making, mut applying] = [const { Vec::new() }; 3];
    for _ in 0..300 {
        server.run_for(0.1);
        let next = move |query: TerrainQuery, mut feed: ResMut<Feed>| {
            query.with_ground(from, |it| feed.0.delta(it))
        };
        let mut bytes = Vec::new();
        making.push(milliseconds(|| {
            bytes = server
                .world_mut()
                .run_system_once(next)
                .unwrap()
                .unwrap()
                .unwrap()
                .unwrap_or_default()
        }));
        sizes.push(bytes.len() as f64 / 1e3);
        let apply = move |mut editor: TerrainEditor| editor.apply_delta(to, &bytes).unwrap();
        applying.push(milliseconds(|| client.world_mut().run_system_once(apply).unwrap()));
        client.run_for(0.1);
    }
    let [size, making, applying] = [sizes, making, applying].map(|mut it| percentile(&mut it, 50));
    println!(
        "  eight bikes, ten times a second: {size:.1} kB, made in {making:.1} ms and applied in {applying:.1} ms"
    );
}

fn respawning() {
    let mut world = TestWorld::new(world::Timestep::Default);
    for round in 1..=1000 {
        let root = level::spawn(&mut world, Transform::IDENTITY);
        world.run_for(0.2);
        world.world_mut().despawn(root);
        if let (10 | 100 | 1000, Some(megabytes)) = (round, timing::resident_megabytes()) {
            println!("  after {round} levels, the process holds {megabytes:.1} MB");
        }
    }
}
