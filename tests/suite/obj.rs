//! OBJ2 and OBJ3: the examples, computed strategies, retracts and faults.

use crate::support::*;
use overline::internal::*;

fn results(text: &str) -> Vec<String> {
    transcript(text, true)
        .lines()
        .filter_map(|line| line.strip_prefix("result "))
        .map(str::to_owned)
        .collect()
}

#[test]
fn the_examples_give_their_values_in_one_pass_and_step_by_step() {
    let expected: [(&str, &[&str]); 5] = [
        ("parity", &["Bit: hi", "Bit: first(r:Signal>Some(silence))", "NzNat: 2", "Bool: true"]),
        ("phones", &["NzNat: 315", "Nat: 1 + r:Found>Nat(missing('kurt))"]),
        ("orders", &["Queue: 1 2 3", "Bool: true", "Queue: 3 2 1", "Queue: 'apple 'fig 'pear"]),
        (
            "lift",
            &["Busy: board(70,vacant)", "Safe: alight(r:Lift>Busy(board(90,board(80,board(70,vacant)))))"],
        ),
        ("scopes", &["NzNat: 2", "NzNat: 2504730781961"]),
    ];
    for (name, values) in expected {
        let text = read(&format!("examples/{name}.obj"));
        assert_eq!(results(&text), values);
        let mut driver = Driver::new(&text);
        for (number, value) in (1..).zip(values) {
            driver.send(&format!("command {number}"));
            while driver.send("step 1").stop != Stop::End {
                if driver.0.step() < 40 {
                    ["why", "why-not", "origin"].into_iter().for_each(|command| _ = driver.send(command));
                }
            }
            assert!(driver.text("state").contains(&format!("result {value}")), "{}", driver.text("state"));
            let end = driver.0.step();
            driver.send(&format!("command {number}"));
            assert_eq!(driver.send("continue").step, end);
        }
    }
}

#[test]
fn a_computed_strategy_gives_its_reasons() {
    let mut driver = Driver::new(&read("examples/scopes.obj"));
    let text = driver.text("strategy value");
    assert!(
        text.starts_with("value has (2 0 1 3), computed from its equations.\n  2 comes before the 0, since"),
        "{text}"
    );
    assert!(text.ends_with("3 comes after the 0, since no left-hand side looks at it"), "{text}");
}

#[test]
fn a_list_is_followed_to_the_letter() {
    let text = "obj M is sort S . ops a b hit : -> S . op never : S -> S [strat (1)] . op once : S -> S [strat (0 1)] .
        ops same via : S S -> S . op run : S -> S . op s : S -> S . var X Y : S .
        eq a = b . eq never(b) = hit . eq once(b) = hit . eq same(X, X) = hit . eq run(X) = never(a) .
        eq via(X, X) = hit . cq via(X, Y) = via(X, a) if Y == s(b) . endo
        red never(a) . red run(b) . red once(a) . red same(a, b) . red via(b, s(b)) .";
    assert_eq!(results(text), ["S: never(b)", "S: never(b)", "S: once(b)", "S: same(b,b)", "S: hit"]);
}

#[test]
fn an_argument_that_is_passed_unevaluated_and_copied_costs_one_evaluation() {
    let text = "obj M is pr NAT . op twice : Nat -> Nat . var N : Nat . eq twice(N) = N + N . endo red ";
    let term = format!("{}1{} .", "twice(".repeat(40), ")".repeat(40));
    assert_eq!(results(&format!("{text}{term}")), ["NzNat: 1099511627776"]);
}

#[test]
fn a_retract_goes_in_a_step_of_its_own() {
    let mut driver = Driver::new(&read("examples/parity.obj"));
    driver.send("next");
    let text = driver.text("next");
    assert!(text.contains("by the retract's own equation, since the term has the sort Some now"), "{text}");
}

#[test]
fn faults_are_located() {
    for (text, expected) in [
        ("obj M is sort S .\n op f : T -> S . endo", "test.obj:2:9: error:"),
        ("obj M is sort S . op a : -> S .\n eq a = b . endo", "test.obj:2:9: error:"),
        ("obj M is sort S . op a : -> S .\n bq a = (lisp) . endo", "not supported"),
        ("obj M is sort S . endo\nred in N : a .", "test.obj:2:8: error:"),
    ] {
        let found: Vec<String> = load(text)
            .take_diagnostics()
            .iter()
            .filter(|each| each.severity() == Severity::Error)
            .map(ToString::to_string)
            .collect();
        assert!(found.len() == 1 && found[0].contains(expected), "{found:?}");
    }
}
