//! Expressions, rules and the preprocessor mean what they do in cpfg.

use super::{mature, model, try_grow};

#[track_caller]
fn assert_grows(steps: u32, lines: &str, expected: &str) {
    let text = mature(&model(&format!("derivation length: {steps}\n{lines}"), "")).text().unwrap();
    assert_eq!(text.replace('\n', ""), expected, "{lines}");
}

#[test]
fn operators_follow_cpfg() {
    for (expression, value) in [
        ("-two^2", "4"),
        ("two^3^2", "64"),
        ("7/(two-2)", "7"),
        ("7.9%(two+1.9)", "1"),
        ("-7%(two+1)", "-1"),
        ("(two+3)||0", "5"),
        ("two||0", "1"),
        ("two<>2", "0"),
        ("two>3 ? 1 : two>1 ? 2 : 3", "2"),
        ("!two+1", "1"),
        ("sin(15*two)+atan(1)", "45.5"),
        ("trunc(two+0.5)", "3"),
        ("two/6", "0.333333"),
        ("two*5e5", "1e+06"),
        ("two*.000005", "1e-05"),
        ("-(two-2)", "-0"),
        ("m[1][0]+m[9][9]+m[-1][two]", "7"),
    ] {
        let header = "define: { array m[2][3] = {1,2,3,4}; }\nStart: {two = 2;}";
        assert_grows(0, &format!("{header}\nAxiom: A({expression})"), &format!("A({value})"));
        // Constants are folded by other code.
        assert_grows(
            0,
            &format!("{header}\nAxiom: A({})", expression.replace("two", "2")),
            &format!("A({value})"),
        );
    }
}

#[test]
fn modules_hold_single_precision_and_variables_double() {
    assert_grows(1, "Start: {v=0.1;}\nAxiom: A(0.1)B\nA(x) : x>0.1 --> C\nB : v==0.1 --> D", "CD");
}

#[test]
fn blocks_run_in_cpfgs_order_and_locals_keep_their_values() {
    let lines = "Start: {n=0;}\nStartEach: {n=n+10;}\nAxiom: AAB\nA : {n=n+1;} 0 --> X\nA : 1 {k=k+1;} --> A(k,n,Q,Z)";
    assert_grows(1, lines, "A(1,11,1,1)A(2,12,1,1)B");
    assert_grows(9, "Axiom: A(0)\nA(x) : 1 {if (x==2) {stop(1);}} --> A(x+1)", "A(3)");
    let loops =
        "Start: {s=0; i=0; while (i<4) {i=i+1; s=s+i;} do {s=s*2;} while (0);}\nAxiom: A(s)";
    assert_grows(0, loops, "A(20)");
    let printing =
        model("derivation length: 2\nEnd: {printf(\"%d at %.2f\\n\", Q, 1/3);}\nAxiom: A", "");
    assert_eq!(mature(&printing).printed(), "2 at 0.33\n");
}

#[test]
fn contexts_respect_branches() {
    for (context, matches) in
        [("C", true), ("[B=]C", true), ("[BD]C", true), ("B", false), ("[B]C", false)]
    {
        assert_grows(
            1,
            &format!("Axiom: A[BD]C\nA > {context} --> X"),
            if matches { "X[BD]C" } else { "A[BD]C" },
        );
    }
    assert_grows(1, "Axiom: A[B][+[C]]C\nA < C --> X", "A[B][+[C]]X");
    assert_grows(1, "ignore: +\nAxiom: A[B][+(3)[C]]C\nA < C --> X", "A[B][+(3)[X]]X");
    assert_grows(1, "consider: AB\nAxiom: A[+B][A]B\nA > B --> X", "X[+B][X]B");
    assert_grows(1, "ring lsystem\nAxiom: ABC\nC < A --> X\nC > A --> Y", "XBY");
    assert_grows(1, "ignore: +\nAxiom: ABA+B@O(1)\nAB --> X\nO(x) --> O(2*x)", "XA+B@O(2)");
}

#[test]
fn a_cut_waits_a_step_and_ends_with_its_branch() {
    let lines = "Axiom: X[YAB[C]]E\nA --> %\nC --> CC";
    assert_grows(1, lines, "X[Y%B[CC]]E");
    assert_grows(2, lines, "X[Y]E");
    assert_grows(1, "Axiom: A%B\n% --> C", "ACB");
}

#[test]
fn decomposition_follows_each_rewrite_to_its_depth() {
    let rules = "decomposition\nmaximum depth: 3\nA(n) --> B A(n+1)";
    assert_grows(0, &format!("Axiom: A(0)\n{rules}"), "A(0)");
    assert_grows(1, &format!("Axiom: A(0)\n{rules}"), "BBBA(3)");
    assert_grows(1, "Axiom: LA\nA --> BC\ndecomposition\nL < C --> X", "LBX");
    assert_grows(
        1,
        "Axiom: A(0)\ndecomposition\nmaximum depth: 99999\nA(n) : n<50000 --> A(n+1)",
        "A(50000)",
    );
}

#[test]
fn random_numbers_are_drand48s() {
    assert_grows(0, "Axiom: A(ran(1),ran(1))", "A(0.170828,0.749902)");
    assert_grows(0, "Axiom: A(nran(5,1),ran(1))", "A(5,0.170828)");
    // One lot is drawn at each place, from x = seed + 155·2³².
    let mut state = 7 + (155_u64 << 32);
    let mut expected = String::new();
    for module in "AXAAXAAAAAAA".chars() {
        state = state.wrapping_mul(0x5_deec_e66d).wrapping_add(11) % (1 << 48);
        let is_low = 4.0 * state as f64 / (1_u64 << 48) as f64 <= 1.0;
        expected.push(if module == 'X' {
            'X'
        } else if is_low {
            'B'
        } else {
            'C'
        });
    }
    let rules = "Axiom: AXAAXAAAAAAA\nA --> B : 1\nA --> C : 3";
    assert_grows(1, &format!("seed: 7\n{rules}"), &expected);
    assert_grows(1, rules, "BXBBXBBBBBBB");
}

#[test]
fn beta_and_binomial_numbers_have_their_means() {
    let lines = "Start: {a=0; b=0; i=0; while (i<20000) {a=a+bran(5,16); b=b+biran(10,0.3); i=i+1;}}\nAxiom: A(a/i,b/i)";
    let growth = mature(&model(lines, ""));
    let means = growth.modules().next().unwrap().1;
    assert!((means[0] - 5.0 / 21.0).abs() < 0.003 && (means[1] - 3.0).abs() < 0.04, "{means:?}");
}

#[test]
fn a_plants_seed_changes_its_numbers() {
    let random = model("Start: {srand(3);}\nAxiom: A(ran(1))", "");
    let text = |seed| try_grow(&random, 0.0, |it| it.seed = seed).unwrap().text().unwrap();
    assert!(text(1) == text(1) && text(1) != text(0) && text(1) != text(2));
}

#[test]
fn queries_are_filled_before_each_step() {
    assert_grows(
        1,
        "Axiom: F(2)+(90)?P(0,0)?H(0)A\n?H(x) < A --> B(x)",
        "F(2)+(90)?P(0,2)?H(-1)B(-1)",
    );
    assert_grows(1, "Axiom: Is(0,0)\ns(x,y) --> B(y)\nhomomorphism\nI --> F(3)", "IB(3)");
}

#[test]
fn each_occurrence_of_a_sub_l_system_has_its_own_globals() {
    let lines = "Start: {total=0;}\nAxiom: A?(2,1)A$B(0)\nA --> ?(2,1)A$\nB(x) --> B(total)\nendlsystem\n\
                 Lsystem: 2\ndefine: {external total;}\nStart: {n=0;}\nStartEach: {n=n+1; total=total+1;}\n\
                 Axiom: Z\nA --> C(n)A";
    assert_grows(2, lines, "?(2,1)C(1)A$?(2,1)C(1)C(2)A$B(3)");
}

#[test]
fn the_preprocessor_is_cs() {
    assert_grows(0, "#define N 1+2\nAxiom: F(N*2)XN", "F(5)XN");
    assert_grows(0, "#define TWICE(x) x x\n#define T TWICE\nAxiom: T(A(1,2))", "A(1,2)A(1,2)");
    assert_grows(0, "#define A A B\nAxiom: A", "AB");
    let choice = "#define K 2\n#if K == 1\nAxiom: A\n#elif defined(K) && !defined J\nAxiom: B\n#else\nAxiom: C\n#endif";
    assert_grows(0, choice, "B");
    assert_grows(1, "Axiom: #(1)/ /A // B\n#(w) --> C /* D */ E\n\tG \\\nH", "CEGH//A");
}

#[test]
fn long_names_are_modules_only_where_they_are_declared() {
    assert_grows(1, "Axiom: leaf(1)\nf(x) --> g(x)", "leag(1)");
    assert_grows(1, "modules: leaf\nAxiom: leaf(1)f(2)\nf(x) --> g(x)", "leaf(1)g(2)");
}

#[test]
fn traps_are_warned_of() {
    for (lines, warning) in [
        ("Axiom: A\nA(x) --> B(-x^2)", "-x^2"),
        ("Axiom: A\nA(x) --> B(x^2^3)", "a^b^c"),
        ("Axiom: A\nA(x) --> B(trunc(x))", "rounds"),
        ("Axiom: A\nA(x) --> B(lenght)", "never set"),
        ("Axiom: A\nA --> B : 2", "seed"),
        ("ignore: +\nAxiom: A\n+ < A --> B", "never matches"),
        ("duration: 2\nAxiom: A?P(0)", "depends on the step"),
    ] {
        let warnings: Vec<_> = model(lines, "").warnings().collect();
        assert!(
            matches!(&warnings[..], [only] if only.message().contains(warning)),
            "{warnings:?}"
        );
        assert_eq!(warnings[0].line(), 1 + lines.lines().count());
    }
    for species in bevy_loam::plant::Species::ALL {
        assert_eq!(species.model().warnings().next(), None);
    }
}
