//! A season in half a minute: a border of flowers goes from seed to fruit, with trees behind it and
//! the paper's three simple models on plinths. Drag the slider to any moment, or let it dry out.

#[path = "../models/downs.rs"]
mod downs;
#[path = "../harness/mod.rs"]
mod harness;
#[path = "../models/orbit.rs"]
mod orbit;
mod planting;

use bevy::prelude::*;
use bevy_egui::{EguiContexts, EguiPrimaryContextPass, egui};
use bevy_loam::{editor::EditorPanel, prelude::*};

const CONTROLS: &[(&str, &str)] = &[
    ("Drag, scroll", "Look around"),
    ("C", "The border, a bellflower, the trees or the plinths"),
    ("E", "Editor"),
];
const VIEWS: &[[Vec3; 2]] = &[
    [vec3(0.3, 0.85, 2.5), vec3(0.0, 0.55, 0.0)],
    [vec3(0.05, 0.74, 1.2), vec3(-0.05, 0.68, 0.6)],
    [vec3(1.0, 1.7, 7.0), vec3(0.0, 4.6, -13.0)],
    [vec3(6.0, 1.1, 2.7), vec3(6.0, 0.75, 0.0)],
];
const SEASON_SECONDS: f64 = 30.0;

/// Every plant lives its whole life in one season.
#[derive(Resource, Clone, Copy, PartialEq)]
struct Season {
    seconds: f64,
    speed: f32,
    is_paused: bool,
    water: f32,
}

/// How many of each thing the plants have announced.
#[derive(Resource, Default)]
struct News {
    flowers: usize,
    fruits: usize,
}

fn main() -> AppExit {
    let mut app = harness::app("garden", CONTROLS);
    harness::editor(&mut app, EditorPanel::Plant);
    app.insert_resource(Season { seconds: 0.0, speed: 1.0, is_paused: false, water: 1.0 })
        .init_resource::<News>()
        .add_plugins(orbit::plugin(VIEWS))
        .add_systems(Startup, planting::plant_garden)
        .add_systems(Update, listen)
        .add_systems(EguiPrimaryContextPass, scrub)
        .run()
}

fn listen(mut events: MessageReader<PlantEvent>, mut news: ResMut<News>) {
    for event in events.read() {
        news.flowers += usize::from(&*event.name == "flowering");
        news.fruits += usize::from(&*event.name == "fruiting");
    }
}

fn scrub(
    mut contexts: EguiContexts,
    (mut season, mut news, time): (ResMut<Season>, ResMut<News>, Res<Time>),
    mut plants: Query<(&mut Plant, &mut PlantInputs, &planting::Life)>,
) -> Result {
    if !season.is_paused {
        season.seconds =
            (season.seconds + f64::from(season.speed) * time.delta_secs_f64()).min(SEASON_SECONDS);
    }
    let before = *season;
    let window = egui::Window::new("Season").anchor(egui::Align2::LEFT_TOP, [12.0, 12.0]);
    window.resizable(false).show(contexts.ctx_mut()?, |ui| {
        ui.spacing_mut().slider_width = 320.0;
        ui.add(
            egui::Slider::new(&mut season.seconds, 0.0..=SEASON_SECONDS)
                .show_value(false)
                .text("time"),
        );
        ui.add(egui::Slider::new(&mut season.speed, 0.0..=4.0).show_value(false).text("speed"));
        ui.add(egui::Slider::new(&mut season.water, 0.0..=1.0).show_value(false).text("water"));
        ui.horizontal(|ui| {
            ui.checkbox(&mut season.is_paused, "Pause");
            ui.label(format!(
                "{} flowers have opened, and {} have set fruit",
                news.flowers, news.fruits
            ));
        });
    });
    if *season == before {
        return Ok(());
    }
    for (mut plant, mut inputs, life) in &mut plants {
        (plant.rate, plant.paused) = (season.speed * life.rate(), season.is_paused);
        inputs.set("water", season.water);
        if season.seconds != before.seconds {
            (plant.age, *news) = (season.seconds * f64::from(life.rate()), News::default());
        }
    }
    Ok(())
}
