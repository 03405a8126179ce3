//! APLAN: its semantics, its library, and the debugger on it.

use crate::support::*;
use overline::internal::*;

fn printed(declarations: &str, task: &str) -> String {
    transcript(&format!("{declarations} task := ({task});"), true).trim_end().replace('\n', "; ")
}

fn example(name: &str) -> Driver {
    Driver::new(&read(&format!("examples/{name}.ap")))
}

#[test]
fn the_examples_print_their_answers_and_can_be_stepped_both_ways() {
    for (name, expected) in [
        ("rabbits", "5\npairs(pairs(3) + pairs(2))\n8\n573147844013817084101\n"),
        ("logic", "(~(rain) || wet) & (~(rain) || cold)\nrain & wet\n1\n0\n"),
        ("algebra", "u ^ 3 + v ^ 3 + 3 * u ^ 2 * v + 3 * u * v ^ 2\n(1/2) * u ^ 2 + (-2)\n"),
        ("solver", "bob\ncid\n"),
    ] {
        assert_eq!(transcript(&read(&format!("examples/{name}.ap")), true), expected);
        let mut driver = example(name);
        let states: Vec<String> = (0..150).map(|_| driver.text("step 1") + &driver.text("stack")).collect();
        assert_eq!(driver.send("continue").stop, Stop::End);
        assert_eq!(driver.text("output"), expected.trim_end());
        for (step, state) in states.iter().enumerate().rev().step_by(7) {
            assert_eq!(&(driver.text(&format!("goto {}", step + 1)) + &driver.text("stack")), state);
        }
    }
}

#[test]
fn values_follow_the_readings_in_the_manual_page() {
    let declarations =
        "MARKS f(1), g(2); NAMES x, y, R, p, extra; R := rs(v)(v = f(v)); p := proc(a, b)(return(b));";
    for (task, expected) in [
        ("x --> a; y --> x; x := f(x); prn(y); applr(x, R); prn(y)", "f(a); f(f(a))"),
        (
            "prn((-7) // 2); prn((-7) mod 2); prn(1 / 0); prn(2 ^ (-2)); prn((-1) ^ (10 ^ 30 + 1))",
            "-4; 1; 1 / 0; 1/4; -1",
        ),
        (
            "prn(g((a, b), (a - b) - (-1) * c)); prn(h(a, b)); prn(())",
            "g((a,b),(a - b) - (-1) * c); h(a,b); ()",
        ),
        ("prn(p(1, 2, 3)); x --> (4, 5); prn(p(x))", "2,3; 5"),
        ("forall(x in set (a, b, c), prn(x)); x := 0; dowhile(x := x + 1) x < 3; prn(x)", "a; b; 3"),
        ("case(2 == (), 1 -> prn(one); 2 -> prn(two); prn(many)); branch(0 -> prn(a); prn(b))", "two; b"),
        ("prn(subs((u = 0, v = 2), u * w + v)); prn((k: 1; l: 2).l); prn(IFTH(0, a, b))", "2; 2; b"),
        (
            "x --> a; prn(VL('(f(x)))); prn(type(g(a, b))); prn(mark(ARRAY(a)) == mark_ar)",
            "f(a); g((),()); 1",
        ),
        ("markcan(() + (), can0); prn(1 + 2); markcan(() + (), add); prn(1 + 2)", "1 + 2; 3"),
        ("extcan --> rs(u, v)(u $ v = u * v); markcan(() $ (), ec); prn(2 $ 3)", "6"),
        (
            "prn(unify(g(V(1), a) = g(f(V(2)), V(2)), make_nil(2))); prn(unify(V(1) = f(V(1)), make_nil(1)))",
            "ARRAY(f(a),a); fail",
        ),
    ] {
        assert_eq!(printed(declarations, task), expected, "{task}");
    }
}

#[test]
fn each_further_strategy_visits_what_it_should() {
    let declarations = "MARKS f(1), g(1); NAMES T, R, No, depth; depth := 5; R := rs(x)(a = b, b = c, f(x) = g(g(a))); No := rs(x)(z = y);";
    for (call, expected) in [
        ("ntb0(T, R)", "g(g(b))"),
        ("ntb0s(T, R)", "g(g(b))"),
        ("stb(T, R)", "g(g(a))"),
        ("lisp(T, R)", "g(g(c))"),
        ("can_right(T, R)", "g(g(a))"),
        ("can_ord(T, No, R)", "g(g(a))"),
        ("can_ord2(T, No, R)", "g(g(a))"),
        ("can_ord3(T, No, R)", "g(g(a))"),
        ("can_atr(T, No, R, 1)", "g(g(c))"),
        ("can_atr(T, No, R, 0)", "g(g(a))"),
    ] {
        assert_eq!(printed(declarations, &format!("T --> f(a); {call}; prn(T)")), expected, "{call}");
    }
}

#[test]
fn recursion_uses_no_native_stack_and_garbage_is_freed() {
    let declarations = "MARK s(1); NAMES tower, i; tower := rs(n)(0 = z, n = s(tower(n - 1)));";
    assert_eq!(printed(declarations, "prn(depth(copy(tower(200000))))"), "200000");
    let mut driver = Driver::new("NAME i; task := for(i := 0, i < 500000, i := i + 1, ());");
    driver.send("continue");
    let mut footprint = Footprint::default();
    driver.0.machine().unwrap().measure(&mut footprint);
    assert!(footprint.bytes < 1 << 20, "{}", footprint.bytes);
}

#[test]
fn breakpoints_the_stack_and_why_not() {
    let mut driver = example("rabbits");
    driver.send("break rule Breed.2");
    assert_eq!(driver.send("continue").position, [1, 1, 1]);
    assert!(
        driver.text("stack").contains("yes = 0\nlmt_rec strat.ap:99 term = pairs(1), rules = Breed\n"),
        "{}",
        driver.text("stack")
    );
    let text = driver.text("why-not");
    assert!(
        text.contains("at 1 it needs 0 and finds 1")
            && text.contains("it would apply, but [Breed.2] at test.ap:9 comes first"),
        "{text}"
    );
    driver.send("delete 1");
    for (spec, case) in [("proc nbt", "call"), ("line 24", "statement"), ("mark count", "rewrite")] {
        driver.send(&format!("break {spec}"));
        assert_eq!((driver.send("continue").stop, driver.send("step").case), (Stop::Breakpoint, Some(case)));
        driver.send("delete 1");
    }
    let table = driver.text("compare pairs(pairs(2)), Breed");
    let result =
        |name: &str| table.lines().find(|line| line.starts_with(name)).unwrap().rsplit("  ").next().unwrap();
    assert_eq!([result("appls"), result("applybt")], ["pairs(pairs(2))", "2"]);
}

#[test]
fn shared_nodes_are_labelled() {
    let mut driver = Driver::new("MARK g(2); NAMES x, y; task := (x --> 7; y --> g(x, g(x, 7)));");
    driver.send("step 2");
    let machine = driver.0.machine().unwrap();
    let labels = [&[1][..], &[2, 1], &[2, 2]].map(|path| machine.state().label_at(machine.engine(), path));
    assert_eq!(labels, ["shared #1", "shared #1", ""]);
}

#[test]
fn a_large_term_is_drawn_in_part_and_printed_whole() {
    let mut driver = Driver::new(
        "MARK s(1); NAMES tower, x; tower := rs(n)(0 = z, n = s(tower(n - 1))); task := x --> tower(30000);",
    );
    driver.send("continue");
    assert!(driver.0.machine().unwrap().view(1, 64).levels[0].term.subterms().count() <= 10_001);
    assert_eq!(driver.text("print").len(), 3 * 30_000 + 1);
}

#[test]
fn a_run_time_error_keeps_the_history_and_gives_the_calls() {
    let mut driver = Driver::new("NAME p;\np := proc(t)(return(arg(t, 3)));\ntask := prn(p(a + b));");
    let text = driver.text("continue");
    assert!(
        text.contains("test.ap:2:14: error: there is no argument 3, since the term has 2")
            && text.ends_with("p test.ap:2 t = a + b\ntask test.ap:3"),
        "{text}"
    );
    assert_eq!(driver.send("back").case, Some("call"));
    assert_eq!(
        outcome(&mut overline(&[
            "run",
            "examples/rabbits.ap",
            "--term",
            "T --> a + b; ntb2(T, Breed)",
            "--max-steps",
            "9999"
        ]))
        .0,
        3
    );
}

#[test]
fn faults_are_located() {
    for (text, expected) in [
        ("NAME x\nNAME y;", "2:1: error: expected `;`, found `NAME`"),
        ("x := 1;", "1:1: error: `x` is not a name"),
        ("MARK f(2); NAME x; x := f(a);", "1:25: error: the mark `f` has arity 2, but 1 here"),
        ("NAME R; R := rs(x)(a + b);", "1:20: error: this is no rule"),
        ("/* open", "1:1: error: this comment is never closed"),
        ("INCLUDE <none.ap>", "1:9: error: cannot include `none.ap`"),
    ] {
        let found = load(&format!("{text} task := ();")).take_diagnostics();
        assert!(found.len() == 1 && found[0].to_string().contains(expected), "{}", found[0]);
    }
}

#[test]
fn printing_a_huge_shared_term_can_be_interrupted() {
    let mut driver = Driver::new(
        "MARK two(2); NAMES Twice, T, n; Twice := rs(x)(x = two(x, x));
         task := (T --> a_rather_long_name; for(n := 0, n < 40, n := n + 1, T --> Twice(T)); prn(T));",
    );
    let reply = driver.0.execute("continue", &|_| true).unwrap();
    assert_eq!(overline::Reply::of(&driver.0, &reply).stop, Stop::Interrupt);
    assert!(driver.0.step() > 80, "it stopped before the printing");
}
