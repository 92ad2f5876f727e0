//! A bad model ends in an error that names its line.

use bevy_loam::{
    SourceError,
    plant::{Detail, PlantModel},
};
use proptest::prelude::*;

use super::{try_grow, try_model};

fn outcome(model: Result<PlantModel, SourceError>) -> Result<(), SourceError> {
    try_grow(&model?, f64::INFINITY, |_| ())?.mesh(Detail::Full).map(drop)
}

/// The fault is on the last of the lines.
#[track_caller]
fn assert_fails(lines: &str, message: &str) {
    let error = outcome(try_model(lines, "")).expect_err(lines);
    assert!(error.message().contains(message), "{error}");
    assert_eq!((error.path(), error.line()), ("test.l", 1 + lines.lines().count()), "{error}");
}

#[test]
fn what_would_never_end_is_stopped_at_its_line() {
    assert_fails("derivation length: 99\nAxiom: A\nA --> AA", "grown past");
    assert_fails("derivation length: 1e9", "must be from");
    assert_fails(
        "derivation length: 1\nAxiom: A\ndecomposition\nmaximum depth: 2e9\nA --> A",
        "deep",
    );
    assert_fails("Axiom: A\nhomomorphism\nmaximum depth: 90\nA --> AFA", "too many parts");
    assert_fails("derivation length: 1\nAxiom: A\nA : 1 {\nwhile (1) {x=x+1;}} --> B", "loop");
    assert_fails("duration: 1\nAxiom: A\nA --> A", "again and again");
    assert_fails("duration: 9\nAxiom: A(1)\nA(x) : age >= x --> A(x/2)", "again and again");
    assert_fails(
        "duration: 9\nAxiom: A(0)\nA(x) : x < 1 solve {x' = 1;}\nA(x) : solve {x' = -1;} /* or the one above */",
        "again and again",
    );
}

#[test]
fn an_equation_that_blows_up_is_named() {
    for equation in [
        "x' = x*x",
        "x' = 500*x",
        "x' = log(1 - age)",
        "x = exp(99*age)",
        "x' = -1e9*(x - sin(age*999))",
    ] {
        assert_fails(
            &format!("duration: 9\nAxiom: A(1,1)\nA(x,y) : solve {{ y' = 1;\n{equation}; }}"),
            "blows up",
        );
    }
    assert_fails("duration: 9\nAxiom: A(1)\nA(x) : age > 1 --> B(sqrt(-x))", "NaN");
}

#[test]
fn mistakes_of_syntax_are_named() {
    for (lines, message) in [
        ("Axiom: A()", "expected an expression"),
        ("Axiom: A\nA(x) -> B", "expected `-->`"),
        ("Axiom: A\nA --> B(atan2(1,2))", "no function `atan2`"),
        ("Axiom: A\nA --> B\n\tB --> A", "tab"),
        ("derivation length: 1\nAxiom: A\nA --> B(func(3,0))", "no function 3"),
        ("Axiom: ?(4,1)A$", "no sub-L-system 4"),
        ("Axiom: A(1)\nA(x) : solve { y' = 1; }", "not a parameter"),
        ("Axiom: A(1)\nA(x) : solve { x = x + 1; }", "function of itself"),
        ("Axiom: A /* B", "not closed"),
        ("define: { array m[9999][9999]; }", "at most"),
    ] {
        assert_fails(lines, message);
    }
    assert_fails(&format!("Axiom: A({}1{})", "(".repeat(9999), ")".repeat(9999)), "nests");
    assert_fails(&format!("Axiom: A({}1)", "x+".repeat(9999)), "terms");
    let doubling: String = (0..40).map(|it| format!("#define M{it} M{0} M{0}\n", it + 1)).collect();
    assert_fails(&format!("{doubling}Axiom: M0"), "expands");
}

#[test]
fn what_a_game_has_no_use_for_is_refused_by_name() {
    for (lines, name) in [
        ("Axiom: ?E(0)", "?E"),
        ("Axiom: @S(\"ls\")", "@S"),
        ("Axiom: @I(\"a\")", "@I"),
        ("Axiom: @J(1,1,1)", "@J"),
        ("Axiom: @mc(1)", "@mc"),
        ("Axiom: %(1)", "`%`"),
        ("Axiom: A(vvXmin(0))", "vvXmin"),
        ("Start: {f = fopen(\"a\", \"r\");}", "fopen"),
        ("Axiom: A\nhomomorphism\nA -o> F", "-o>"),
    ] {
        assert_fails(lines, name);
    }
    for key in ["tsurface", "background"] {
        let error = try_model("Axiom: F", &format!("\n{key}: a")).unwrap_err();
        assert!(error.message().contains(key) && (error.path(), error.line()) == ("test.v", 2));
    }
}

#[test]
fn an_include_may_not_recur_or_leave_the_asset_source() {
    let files = [("plants/a.l", "#include \"../b.h\""), ("b.h", "\n#include \"plants/a.l\"")];
    let error = PlantModel::from_files(files).unwrap_err();
    assert!(
        error.message().contains("includes itself") && (error.path(), error.line()) == ("b.h", 2),
        "{error}"
    );
    for name in ["../outside.h", "/outside.h", "C:\\outside.h", "other://outside.h"] {
        assert_fails(&format!("#include \"{name}\""), "outside the asset source");
    }
    assert_fails("#include \"missing.h\"", "cannot read `missing.h`");
}

const TOKENS: &[&str] = &[
    "A",
    "B(x)",
    "F(x)",
    "A(x,y)",
    "[",
    "]",
    "{",
    "}",
    "(",
    ")",
    "<",
    ">",
    ":",
    "-->",
    " --> ",
    "\n",
    "\n\t",
    "*",
    "%",
    "=",
    ";",
    ",",
    "x",
    "1",
    "0",
    "1e30",
    "-",
    "^",
    "?",
    "$",
    "~",
    "@",
    "@Gs",
    "@Ge(2)",
    "@O",
    "@R(0,0,0)",
    "@PS(1)",
    "@D(1e20)",
    "?P(0)",
    ".",
    "\"",
    "\\",
    "/*",
    "é",
    "solve",
    "x'",
    "age",
    "ran(",
    "if",
    "#define ",
    "#if ",
    "#endif",
    "homomorphism",
    "decomposition",
    "{(4)",
    "!(-1)",
    "@B(1e9,3)",
    "@W(1,1e20)",
    "func(",
    "&&",
];
const FILES: [(&str, &str); 5] = [
    ("grass.l", include_str!("../../../assets/plants/grass.l")),
    ("grass.v", include_str!("../../../assets/plants/grass.v")),
    ("organs.h", include_str!("../../../assets/plants/organs.h")),
    ("blade.con", include_str!("../../../assets/plants/blade.con")),
    ("spray.s", include_str!("../../../assets/plants/spray.s")),
];

fn soup(most: usize) -> impl Strategy<Value = String> {
    prop::collection::vec(prop::sample::select(TOKENS), 0..most).prop_map(|it| it.concat())
}

/// An error must be printable too.
fn survives(model: Result<PlantModel, SourceError>) -> bool {
    outcome(model).err().is_none_or(|it| it.line() > 0 && !it.to_string().is_empty())
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 2000, rng_seed: prop::test_runner::RngSeed::Fixed(5), failure_persistence: None, ..Default::default() })]

    #[test]
    fn no_bytes_make_the_parser_panic(model in any::<Vec<u8>>(), view in any::<Vec<u8>>()) {
        prop_assert!(survives(PlantModel::from_files([("a.l", model), ("a.v", view)])));
    }

    #[test]
    fn no_soup_of_tokens_panics(axiom in soup(8), left in soup(3), right in soup(8)) {
        let lines = format!("derivation length: 2\nAxiom: A(1,2)B(1){axiom}\nA(x,y){left} --> {right}");
        prop_assert!(survives(try_model(&lines, "line style: cylinder")));
    }

    #[test]
    fn no_slip_in_a_species_panics(file in 0..FILES.len(), place in 0.0..1.0, lost in 0..6_usize, typed in soup(3)) {
        let mut files = FILES.map(|it| (it.0, it.1.to_owned()));
        let at = ((files[file].1.len() - lost) as f64 * place) as usize;
        files[file].1.replace_range(at..at + lost, &typed);
        prop_assert!(survives(PlantModel::from_files(files)));
    }
}
