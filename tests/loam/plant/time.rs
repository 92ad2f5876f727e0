//! Continuous time: the solver, its events, and what does not depend on how it is watched.

use bevy_loam::plant::{Detail, Growth, Species};

use super::{all, at_age, mature, model, try_grow};

#[track_caller]
fn assert_alike(a: &Growth, b: &Growth, tolerance: f64) {
    assert!(a.modules().map(|it| it.0).eq(b.modules().map(|it| it.0)), "the strings differ");
    for (a, b) in a.modules().flat_map(|it| it.1).zip(b.modules().flat_map(|it| it.1)) {
        assert!((a - b).abs() <= tolerance, "{a} against {b}");
    }
}

#[track_caller]
fn assert_ends_with(lines: &str, name: &str, expected: &[f64]) {
    let growth = mature(&model(lines, ""));
    let values: Vec<_> = all(&growth, name).flatten().collect();
    let is_near = values.len() == expected.len()
        && values.iter().zip(expected).all(|(a, b)| (*a - b).abs() < 1e-6);
    assert!(is_near, "{values:?} against {expected:?}");
}

#[test]
fn steps_of_a_hundredth_and_of_a_half_give_the_same_plant() {
    for species in Species::ALL {
        // Just short of maturity, where some have an event.
        let (model, age) = (species.model(), 0.99 * species.model().duration());
        let [fine, coarse] = [0.01, 0.5]
            .map(|step| try_grow(&model, age, |it| (it.step, it.seed) = (Some(step), 5)).unwrap());
        println!("{species:?}");
        assert_alike(&fine, &coarse, 1e-3);
    }
}

#[test]
fn seeking_gives_the_very_bits_of_playing() {
    let in_steps = model(
        "seed: 3\nderivation length: 12\nAxiom: A(1)\nA(x) --> A(ran(1))B : 1\nA(x) --> A(x)A(x) : 1",
        "",
    );
    for model in
        [Species::Campanula.model(), Species::Hieracium.model(), Species::Shrub.model(), in_steps]
    {
        let (age, mut played, mut scrubbed) =
            (0.71 * model.duration(), at_age(&model, 0.0), mature(&model));
        for frame in 1..=200 {
            played.seek(age * (f64::from(frame) / 200.0)).unwrap();
        }
        [1.0, 0.9 * model.duration(), age].into_iter().for_each(|it| scrubbed.seek(it).unwrap());
        for other in [scrubbed, at_age(&model, age)] {
            assert_alike(&played, &other, 0.0);
            assert_eq!(played.announcements(), other.announcements());
        }
    }
}

#[test]
fn equations_meet_their_closed_forms() {
    let spring = "duration: 20\nAxiom: A(1,0,7)\nA(x,v,k) : solve { x' = v; v' = -x; }";
    assert_ends_with(spring, "A", &[20_f64.cos(), -(20_f64.sin()), 7.0]);
    // A cubic far shorter than a step is not stepped over.
    assert_ends_with(
        "duration: 640\nAxiom: A(1)\nA(x) : solve { x' = cubic(3, 0.01); }",
        "A",
        &[4.0],
    );
    assert_ends_with(
        "duration: 1\nAxiom: A(1)\nA(x) : solve { x' = cubic(3, 4); }",
        "A",
        &[1.0 + 3.0 * 10.0 / 64.0],
    );
    let explicit = "duration: 3\nAxiom: B\nB : age >= 1 --> A(0,0)\nA(x,y) : solve { h = age^2; x = h + time; y' = x; }";
    assert_ends_with(explicit, "A", &[7.0, 8.0 / 3.0 + 4.0]);
    let switching =
        "duration: 3\nAxiom: A(0)\nA(x) : x < 1 solve { x' = 2; }\nA(x) : solve { x' = x; }";
    assert_ends_with(switching, "A", &[2.5_f64.exp()]);
    assert_ends_with(
        "duration: 5\nAxiom: A(1)\nA(x) : x > 0 solve { x' = -sqrt(x); }",
        "A",
        &[0.0],
    );
    assert_ends_with(
        "duration: 2\nAxiom: A(0)\nA(x) : x < 1 solve { x' = 3; }\nA(x) : x == 1 --> B(time)",
        "B",
        &[1.0 / 3.0],
    );
}

#[test]
fn no_event_slips_between_two_steps() {
    let moving = "Axiom: A(0)\nA(x) : solve { x' = 1; }";
    for (lines, expected) in [
        (&*format!("{moving}\nA(x) : x == 2.03 --> B(time)"), 2.03),
        (&format!("{moving}\nA(x) : x > 1.02 && x < 1.03 --> B(time)"), 1.02),
        ("Axiom: B(0)\nB(x) : solve { x' = age > 1.16 && age < 1.24 ? 10 : 0; }", 0.8),
        ("Axiom: A(0.1)\nA(x) : solve { x' = cubic(3, 1.7); }\nA(x) : x >= 3.1 --> B(time)", 1.7),
        ("Axiom: A(0)\nA(x) : x < 2 solve { x = age; }\nA(x) : x > 2 --> B(time)", 2.0),
        ("Axiom: B(0)A\nB(x) : solve { x' = 1; }\nA : age >= 1.1 { stop(0); } --> C", 1.1),
        ("Axiom: A\nA : { n = n + 1; } age >= 1 --> B(n)", 1.0),
        ("Axiom: B(1)\nB(x) : solve { x' = -sqrt(x); }", 0.0),
    ] {
        for step in [0.01, 0.5, 9.0] {
            let growth = try_grow(&model(&format!("duration: 9\n{lines}"), ""), 9.0, |it| {
                it.step = Some(step)
            })
            .unwrap();
            let value = all(&growth, "B").next().map(|it| it[0]);
            assert!(
                value.is_some_and(|it| (it - expected).abs() < 1e-4),
                "{lines}: {value:?} with a step of {step}"
            );
        }
    }
}

#[test]
fn both_kinds_of_rule_take_contexts() {
    // Two cells even out as e^(−2t), and the third turns when its neighbour passes a quarter.
    let lines = "duration: 1\nignore: +\nAxiom: A(1)+[X]B(0)C\nA(x) > B(y) : solve { x' = y - x; }\n\
                 A(x) < B(y) : solve { y' = x - y; }\nB(y) < C : y >= 0.25 --> D(time)";
    assert_ends_with(lines, "B", &[0.5 - 0.5 * (-2.0_f64).exp()]);
    assert_ends_with(lines, "D", &[0.5 * 2_f64.ln()]);
    let pipes = "duration: 2\nAxiom: I(0)I(0)I(0)L(0)\nI(w) > I(v) : solve { w = v + 1; }\n\
                 I(w) > L(s) : solve { w = s; }\nL(s) : solve { s' = 1; }";
    assert_ends_with(pipes, "I", &[4.0, 3.0, 2.0]);
}

#[test]
fn globals_change_in_the_order_of_time_and_cuts_are_at_once() {
    let order =
        "duration: 64\nStart: {n=0;}\nAxiom: A(0.3)A(0.1)A(0.2)\nA(t) : age >= t {n=n+1;} --> B(n)";
    assert_ends_with(order, "B", &[3.0, 1.0, 2.0]);
    assert_eq!(
        mature(&model("duration: 2\nAxiom: X[YAB]E\nA : age >= 1 --> %", "")).text().unwrap(),
        "X[Y]E\n"
    );
}

#[test]
fn stochastic_rules_keep_their_odds_and_follow_the_seed() {
    let lines = "duration: 3\nAxiom: S(4000)\nA : age >= ran(2) --> B(time) : 1\nA : age >= ran(2) --> C(time) : 3\n\
                 decomposition\nmaximum depth: 5000\nS(n) : n > 0 --> A S(n-1)";
    let grow = |seed| try_grow(&model(lines, ""), 3.0, |it| it.seed = seed).unwrap();
    let growth = grow(1);
    let (few, many) = (all(&growth, "B").count(), all(&growth, "C").count());
    // Four standard deviations are 110.
    assert!(few.abs_diff(1000) < 110 && few + many == 4000, "{few} and {many}");
    let mean_life = all(&growth, "C").map(|it| it[0]).sum::<f64>() / many as f64;
    assert!((mean_life - 1.0).abs() < 0.045, "{mean_life}");
    assert_alike(&growth, &grow(1), 0.0);
    assert_ne!(growth.text(), grow(2).text());
}

#[test]
fn an_input_holds_from_when_it_is_set_and_is_replayed() {
    let model = model(
        "duration: 10\nsettling: 3\ninputs: light = 1\nAxiom: A(0)\nA(x) : solve { x' = light; }",
        "",
    );
    let size = |growth: &mut Growth, age| {
        growth.seek(age).map(|()| all(growth, "A").next().unwrap()[0]).unwrap()
    };
    let mut growth = at_age(&model, 2.3);
    growth.set_input("light", 4.0).unwrap();
    for (age, expected) in [(10.0, 33.1), (1.0, 1.0), (3.3, 6.3), (99.0, 33.1)] {
        assert!((size(&mut growth, age) - expected).abs() < 1e-9);
    }
    growth.set_input("light", -1.0).unwrap();
    assert!((size(&mut growth, 99.0) - 30.1).abs() < 1e-9);
}

#[test]
fn a_dry_plant_wilts_and_a_watered_one_recovers() {
    let mut plant = mature(&Species::Campanula.model());
    let mut height_with = |water| {
        plant.set_input("water", water).and_then(|()| plant.seek(f64::INFINITY)).unwrap();
        plant.mesh(Detail::Low).unwrap().triangles().flatten().map(|it| it.y).fold(0.0, f32::max)
    };
    let [fresh, dry, watered] = [1.0, 0.0, 1.0].map(&mut height_with);
    assert!(dry < 0.6 * fresh && watered > 0.95 * fresh, "{fresh}, {dry}, {watered}");
}
