//! Strings and meshes, on one thread.

use bevy_loam::plant::{Detail, Growth, PlantModel, Species};

use crate::timing::{milliseconds, percentile, side_by_side};

fn model(lines: &str) -> PlantModel {
    PlantModel::from_text(&format!("Lsystem: 1\n{lines}\nendlsystem"), "bench.l").unwrap()
}

fn grown(model: &PlantModel) -> Growth {
    let mut growth = Growth::new(model, Default::default()).unwrap();
    growth.seek(f64::INFINITY).unwrap();
    growth
}

fn median(mut work: impl FnMut()) -> f64 {
    percentile(&mut [(); 7].map(|()| milliseconds(&mut work)), 50)
}

pub fn against_symbios() {
    let filament = format!("B(1) {}", "A(0) [ A(0) ] ".repeat(2500));
    let grammars: [(&str, &str, &[&str], usize); 4] = [
        ("context-free, algae", "A", &["A -> A B", "B -> A"], 27),
        ("context-free, bush", "X", &["X -> F [ + X ] F [ - X ] + X", "F -> F F"], 10),
        (
            "parametric",
            "A(1, 10)",
            &[
                "A(l, w) : w > 0.01 -> F(l, w) [ + A(l * 0.8, w * 0.7) ] [ - A(l * 0.6, w * 0.7) ]",
                "F(l, w) -> F(l * 1.1, w + 0.1)",
            ],
            16,
        ),
        (
            "context-sensitive",
            &filament,
            &["B(x) < A(y) -> B(x + 1)", "A(x) < A(y) -> A(x + y * 0.5 + 1)"],
            60,
        ),
    ];
    for (name, axiom, rules, steps) in grammars {
        let ours = model(&format!(
            "derivation length: {steps}\nAxiom: {axiom}\n{}",
            rules.join("\n").replace("->", "-->")
        ));
        let mut lengths = [0; 2];
        let [our_time, their_time] = side_by_side(11, |side, _| {
            if side == 0 {
                return milliseconds(|| lengths[0] = grown(&ours).modules().len());
            }
            let mut system = symbios::System::new();
            rules.iter().for_each(|it| system.add_rule(it).unwrap());
            system.set_axiom(axiom).unwrap();
            milliseconds(|| lengths[1] = system.derive(steps).map(|()| system.state.len()).unwrap())
        });
        assert_eq!(lengths[0], lengths[1]);
        let ratio = their_time / our_time;
        println!(
            "  {name:20} {:7} modules: {our_time:6.2} ms, symbios {their_time:6.2} ms: {ratio:.1} times",
            lengths[0]
        );
    }
}

pub fn scaling() {
    let in_steps =
        |n| format!("derivation length: {n}\nAxiom: A(1)\nA(x) --> F(x)[+A(x*0.7)]A(x*0.9)");
    let in_time = |n| {
        format!(
            "duration: {n}.5\nAxiom: A(0)\nA(x) : x < 1 solve {{ x' = 1; }}\nA(x) : x >= 1 --> F(x)[+A(0)]A(0)"
        )
    };
    for (name, lines) in
        [("in steps", &in_steps as &dyn Fn(u32) -> String), ("in continuous time", &in_time)]
    {
        for doublings in [11, 14, 18] {
            let model = model(&lines(doublings));
            let (growth, growing) = (grown(&model), median(|| drop(grown(&model))));
            let (modules, meshing) =
                (growth.modules().len(), median(|| drop(growth.mesh(Detail::Full).unwrap())));
            let each = |it: f64| 1e6 * it / modules as f64;
            println!(
                "  {name:18} {modules:7} modules: {:4.0} ns each to grow, {:4.0} ns to mesh",
                each(growing),
                each(meshing)
            );
        }
    }
}

pub fn species() {
    for species in Species::ALL {
        let (model, growth) = (species.model(), grown(&species.model()));
        let (growing, meshing) =
            (median(|| drop(grown(&model))), median(|| drop(growth.mesh(Detail::Full))));
        let triangles = [Detail::Full, Detail::Medium, Detail::Low]
            .map(|it| growth.mesh(it).unwrap().triangle_count());
        println!(
            "  {:13} {growing:6.1} ms to grow, {meshing:5.1} ms to mesh, triangles {triangles:?}",
            species.name()
        );
    }
}
