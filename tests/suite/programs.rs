//! Whole programs. Each `.answers` file holds the lines of Maude 3.2's output that carry answers.

use crate::support::*;
use std::fs;

/// The order of one command's solutions is not specified, so they are sorted.
fn answers(output: &str) -> Vec<Vec<String>> {
    let mut commands: Vec<Vec<String>> = Vec::new();
    for line in output.lines() {
        let number = line
            .strip_prefix("Solution ")
            .or(line.strip_prefix("Matcher "))
            .and_then(|rest| rest.split(' ').next());
        match number {
            Some("1") => commands.push(vec![String::new()]),
            Some(_) => commands.last_mut().unwrap().push(String::new()),
            None if line.starts_with("result ") || line.starts_with("No ") => {
                commands.push(vec![line.to_owned()])
            }
            None if line.contains(" --> ") || line.starts_with("Matched") => {
                *commands.last_mut().unwrap().last_mut().unwrap() += line
            }
            None => {}
        }
    }
    commands.iter_mut().for_each(|solutions| solutions.sort());
    commands
}

#[test]
fn programs_give_maudes_answers_with_and_without_sharing() {
    for path in files("tests/programs", "maude") {
        let expected = answers(&fs::read_to_string(path.with_extension("answers")).unwrap());
        for sharing in [true, false] {
            assert_eq!(
                answers(&transcript(&fs::read_to_string(&path).unwrap(), sharing)),
                expected,
                "{}",
                path.display()
            );
        }
    }
}

#[test]
fn examples_give_their_answers() {
    for (name, answer) in [
        ("third", "result Num: s(s(z))"),
        ("primes", "result List: 2 ; 3 ; 5 ; 7 ; 11 ; 13 ; 17 ; 19 ; 23 ; 29 ; nil"),
        ("pi", "result PosRat: 304/105"),
        ("marks", "result Colour: blue"),
        ("sorting", "result Row: 1 ; 1 ; 2 ; 3 ; 4 ; 5 ; 6 ; 9"),
        ("words", "'be |-> 2, 'not |-> 1, 'or |-> 1, 'to |-> 2"),
        ("jugs", "Solution 1 (state 13)"),
        ("mutex", "Rest:Soup --> taken"),
        ("bank", "< ada : Account | balance : 3 > < ben : Account | balance : 7 >"),
    ] {
        let output = transcript(&read(&format!("examples/{name}.maude")), true);
        assert!(output.contains(answer), "{name}: {output}");
    }
}

#[test]
fn sharing_evaluates_equal_subterms_once() {
    let program = "fmod M is pr NAT . op twice : Nat -> Nat .
                     eq twice(0) = 1 .  eq twice(s N:Nat) = twice(N:Nat) + twice(N:Nat) .
                   endfm red twice(10) .";
    assert!(transcript(program, true).contains("rewrites: 21\n"));
    assert!(transcript(program, false).contains("rewrites: 3070\n"));
}

#[test]
fn the_print_attribute_speaks_when_it_is_switched_on() {
    let module =
        r#"fmod M is pr NAT . op f : Nat -> Nat . var N : Nat . eq f(s N) = f(N) [print "n = " N] . endfm"#;
    assert!(
        transcript(&format!("{module} set print attribute on . red f(2) ."), true).contains("n = 1\nn = 0\n")
    );
    assert!(!transcript(&format!("{module} red f(2) ."), true).contains("n = "));
}

#[test]
fn numerals_print_as_towers_on_request() {
    assert!(transcript("set print number off . red in INT : 2 - 5 .", true).ends_with(": - s_^3(0)\n"));
}

#[test]
fn a_file_may_redefine_the_prelude() {
    let program = "fmod NAT is sort Nat . op 0 : -> Nat . op s : Nat -> Nat . endfm
                   fmod USE is pr NAT . op two : -> Nat . eq two = s(s(0)) . endfm red two .";
    assert!(transcript(program, true).ends_with("result Nat: s(s(0))\n"));
}

#[test]
fn a_later_command_may_bring_terms_without_a_sort() {
    let program =
        "fmod M is sort S . op a : -> S . op bad : ~> S . ops c f : S -> S . eq f(X:S) = c(X:S) . endfm
                   red f(a) .
                   red f(bad) .";
    assert!(transcript(program, true).ends_with("result [S]: f(bad)\n"));
}
