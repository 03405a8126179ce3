//! Advice on annotations, the transformations, and the formats of the termination competition.

use crate::paper::streams;
use crate::support::*;

fn advice(declarations: &str) -> String {
    Driver::new(&format!("fmod M is pr NAT . sort S . ops a b : -> S . op c : S -> S . vars X Y : S . var N : Nat .\n{declarations} endfm")).text("advice")
}

#[test]
fn each_hypothesis_that_fails_is_named_with_its_place() {
    for (declarations, expected) in [
        ("op f : S S -> S . eq f(X, X) = a .", "no   left-linear\n       test.maude:2 repeats X"),
        (
            "ops f g : S -> S . eq g(X) = a . eq f(g(X)) = a .",
            "test.maude:2 has the defined g in an argument",
        ),
        (
            "ops f g : S -> S . eq g(X) = a . eq f(g(X)) = a .",
            "never matches: its argument g(X) is always rewritten first, by test.maude:2.",
        ),
        (
            "op f : S S -> S . eq f(a, X) = a . eq f(b, X) = a . eq f(c(X), a) = a . eq f(c(X), c(Y)) = a .",
            "no equation covers f(c(_), b)",
        ),
        ("op f : Nat -> S . eq f(0) = a . eq f(s s N) = b .", "no equation covers f(s 0)"),
        ("op f : Nat -> S . eq f(0) = a . eq f(P:NzNat) = b .", "yes  completely defined"),
        ("op f : Nat -> S . ceq f(N) = a if N > 0 . eq f(0) = b .", "?    completely defined"),
        (
            "op f : S -> S [strat (0)] . eq f(a) = a .",
            "no   Results are head-normal forms (Theorem 4): the program has to be annotated canonically, but f lacks 1 or -1",
        ),
        ("op f : S -> S [strat (-1 0)] . eq f(a) = a .", "yes  Results are head-normal forms"),
        (
            "op f : S -> S [strat (-1 0)] . eq f(a) = a .",
            "Maude would silently read negative indices as positive",
        ),
        (
            "op f : S -> S [strat (-1)] . eq f(X) = a .",
            "does not end in 0, so one is added.\n  The index -1 of f at test.maude:2 can never matter",
        ),
        (
            "op f : S S -> S [strat (-2 -1 0)] . eq f(X, Y) = a .",
            "(Theorem 5): the program has to be annotated in ascending order",
        ),
        ("op f : S S -> S . eq f(X, c(a)) = a .", "The canonical replacement map\n  c {1}; f {2}"),
    ] {
        assert!(advice(declarations).contains(expected), "{expected}\n{}", advice(declarations));
    }
}

#[test]
fn the_suggestions_are_those_of_section_9_and_meet_the_guarantee() {
    let (_, output, _) = outcome(&mut overline(&["check", "--suggest", "examples/squares.maude"]));
    assert!(
        output.starts_with(
            "add [strat (1 0)]\nless [strat (1 -2 0)]\ntimes [strat (1 0)]\nsquare [strat (0)]\n"
        ),
        "{output}"
    );
    let mut driver = streams("1 0", "pi(s(z))");
    let commands: Vec<String> = driver
        .0
        .execute("advice", &|_| false)
        .unwrap()
        .list
        .unwrap()
        .1
        .into_iter()
        .filter_map(|item| item.command)
        .collect();
    commands.iter().for_each(|command| _ = driver.send(command));
    assert!(driver.text("advice").contains("yes  Results are head-normal forms"));
    assert!(driver.text("continue").ends_with("plus(s(z), stop)"));
}

fn transformed(arguments: &[&str]) -> String {
    let (status, text, errors) = outcome(&mut overline(arguments));
    assert_eq!((status, errors.as_str()), (0, ""));
    text
}

#[test]
fn negative_indices_become_the_equations_of_example_37() {
    let text = transformed(&["transform", "--no-negative", "examples/third.maude"]);
    for equation in [
        "eq third(A . V1:Stream) = third(A .@2 V1:Stream) .",
        "eq third(A .@2 B . V1:Stream) = third(A .@2 B .@2 V1:Stream) .",
        "eq third(A .@2 B .@2 C . R) = C",
    ] {
        assert!(text.contains(equation), "{text}");
    }
}

#[test]
fn both_transformations_keep_the_values_of_the_examples() {
    for (name, option, term) in [
        ("third", "--no-negative", "third(up(z))"),
        ("marks", "--no-negative", ""),
        ("pi", "--no-negative", "pi(3)"),
        ("squares", "--no-negative", "series(three)"),
        ("factors", "--quote=factors", "unquote(quote(factors(123456789)))"),
        ("primes", "--quote=take", "unquote(quote(take(5, sieve(from(2)))))"),
        ("words", "--no-negative", ""),
        ("bank", "--no-negative", ""),
    ] {
        let original = read(&format!("examples/{name}.maude"));
        let (module, commands) = original.split_at(
            original.rfind("\nend").map(|at| at + original[at + 1..].find('\n').unwrap() + 1).unwrap(),
        );
        let [own, theirs] = if term.is_empty() {
            [commands.to_owned(), commands.to_owned()]
        } else {
            [format!(" norm {} .", term.replace("unquote(quote", "(")), format!("red {term} .")]
        };
        let result = |text: String| {
            transcript(&text, true).lines().filter(|line| line.starts_with("result")).collect::<String>()
        };
        let text = transformed(&["transform", option, &format!("examples/{name}.maude")]);
        assert_eq!(result(text + &theirs), result(format!("{module}{own}")), "{name}");
    }
}

#[test]
fn an_exported_system_loads_again_and_computes_the_same() {
    let folder = tempfile::tempdir().unwrap();
    for (format, line) in [("ari", "(fun op. 2 :replacement-map (1))"), ("trs", "  (.@2 1 2)")] {
        let (text, path) = (
            transformed(&["export", "--format", format, "examples/third.maude"]),
            folder.path().join(format!("third.{format}")),
        );
        assert!(text.lines().any(|own| own == line), "{text}");
        std::fs::write(&path, text).unwrap();
        assert!(
            transformed(&["run", path.to_str().unwrap(), "--term", "third(up(z))"])
                .ends_with("result Term: s(s(z))\n")
        );
    }
    let (status, _, errors) = outcome(&mut overline(&["export", "examples/primes.maude"]));
    assert!(
        status == 1
            && errors.contains(
                "primes.maude:17:3: error: a context-sensitive system cannot express the built-in _+_"
            ),
        "{errors}"
    );
}

#[test]
fn systems_load_with_their_conditions_and_theories_or_give_a_located_error() {
    let folder = tempfile::tempdir().unwrap();
    for (name, text, term, expected) in [
        (
            "a.trs",
            "(COMMENT (a b) c)(VAR x y)(THEORY (AC +))(RULES +(x,0())->x  p_1(x) -> y | +(x,0) -> s(y))",
            "p-1(+(0, s(0)))",
            "result Term: 0",
        ),
        (
            "b.ari",
            "; note\n(format CTRS oriented)(fun |0| 0)(fun true 0)(fun f 1)(rule (f x) true (= x |0|))",
            "f(0)",
            "result Term: true",
        ),
        (
            "c.trs",
            "(VAR x)\n(RULES f(x) -> f(x, x))",
            "a",
            "c.trs:2:16: error: `f` has arity 1 elsewhere, but 2 here",
        ),
        (
            "d.ari",
            "(format TRS)\n(fun f 1)\n(rule (f x) y)",
            "a",
            "d.ari:3:13: error: the variable `y` is used before it has a value",
        ),
        ("e.ari", "(format LCTRS)", "a", "e.ari:1:2: error: the format `LCTRS` is not supported"),
        ("f.trs", "(RULES f(a -> a)", "a", "f.trs:1:12: error: expected `,` or `)`, found `->`"),
    ] {
        std::fs::write(folder.path().join(name), text).unwrap();
        let (_, output, errors) =
            outcome(&mut overline(&["run", folder.path().join(name).to_str().unwrap(), "--term", term]));
        assert!((output.clone() + &errors).contains(expected), "{output}{errors}");
    }
}
