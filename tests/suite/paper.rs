//! The derivations of the paper on on-demand evaluation, case for case.

use crate::support::*;

pub fn streams(annotation: &str, command: &str) -> Driver {
    Driver::new(&format!(
        "fmod STREAMS is
           sorts Num Stream Terms .
           op z : -> Num .  op s : Num -> Num .
           op nil : -> Stream .  op cons : Num Stream -> Stream [strat ({annotation})] .
           op stop : -> Terms .  ops plus minus : Num Terms -> Terms .
           op from : Num -> Stream .  op pi : Num -> Terms .  ops odd even : Num Stream -> Terms .
           op third : Stream -> Num .  op g : -> Num .
           vars N A B C : Num .  var R : Stream .
           eq from(N) = cons(N, from(s(N))) .
           eq pi(N) = odd(N, from(z)) .
           eq odd(z, R) = stop .  eq odd(s(N), cons(A, cons(B, R))) = plus(B, even(N, R)) .
           eq even(z, R) = stop .  eq even(s(N), cons(A, cons(B, R))) = minus(B, odd(N, R)) .
           eq third(cons(A, cons(B, cons(C, R)))) = C .
           eq g = third(cons(z, cons(g, cons(z, nil)))) .
         endfm
         red {command} ."
    ))
}

#[test]
fn figure_2_leaves_the_tail_unevaluated() {
    let mut driver = streams("1 0", "from(z)");
    assert_eq!(derivation(&mut driver, 6), "2@1 1@Λ 4@Λ 2@1 1@Λ 5@Λ");
    assert_eq!(driver.0.extent(), (6, true));
    assert_eq!(driver.text("print"), "cons(z, from(s(z)))");
}

#[test]
fn figure_6_demands_the_second_cell() {
    let mut driver = streams("1 -2 0", "pi(s(s(z)))");
    assert_eq!(derivation(&mut driver, 9), "2@1 2@1.1 2@1.1.1 1@1.1 5@1.1 1@1 5@1 1@Λ 4@Λ");
    assert_eq!(derivation(&mut driver, 12), "2@1 1@Λ 2@2 2@2.1 1@2 4@2 2@2.1 1@2 3@2 5@2 1@Λ 6@2.2");
    assert_eq!(driver.text("print"), "odd(s(s(z)), cons(z, from(s(z))))");
    let machine = driver.0.machine().unwrap();
    let marked = |path: &[u32]| machine.state().node_at(machine.signature(), path).unwrap().marked;
    assert_eq!([marked(&[]), marked(&[2]), marked(&[2, 2])], [false, true, false]);
    assert_eq!(
        derivation(&mut driver, 13),
        "2@2.2.1 2@2.2.1.1 1@2.2.1 5@2.2.1 1@2.2 4@2.2 2@2.2.1 1@2.2 3@2.2 5@2.2 1@2 7@Λ 4@Λ"
    );
    driver.send("continue");
    assert_eq!(driver.text("print"), "plus(s(z), minus(s(s(s(z))), stop))");
}

#[test]
fn figure_10_matches_without_evaluating_the_inner_call() {
    let mut driver = streams("1 -2 0", "g");
    assert_eq!(derivation(&mut driver, 8), "4@Λ 2@1 2@1.1 1@1 3@1 5@1 1@Λ 4@Λ");
    assert_eq!((driver.0.extent(), driver.text("print").as_str()), ((8, true), "z"));
}

#[test]
fn without_a_negative_index_the_series_is_stuck() {
    let mut driver = streams("1 0", "pi(s(s(z)))");
    driver.send("continue");
    assert_eq!(driver.text("print"), "odd(s(s(z)), cons(z, from(s(z))))");
}

#[test]
fn a_demand_two_levels_deep_marks_both_and_unmarks_them_in_turn() {
    let mut driver = Driver::example("marks");
    driver.send("break case 6");
    driver.send("continue");
    assert_eq!(derivation(&mut driver, 1), "6@1.2.2");
    assert_eq!(observe(driver.0.machine().unwrap()).matches('‾').count(), 2);
    assert_eq!(derivation(&mut driver, 8), "4@1.2.2 2@1.2.2.1 1@1.2.2 3@1.2.2 1@1.2 7@1 7@Λ 4@Λ");
    assert_eq!(driver.text("print"), "blue");
}

#[test]
fn a_negative_index_on_an_associative_operator_demands_the_first_call() {
    let program = "fmod M is sort S . ops a b later never done : -> S .
                     op _;_ : S S -> S [assoc strat (-1 -2 0)] .
                     eq later = b .  eq never = never .  eq a ; b ; X:S = done .
                   endfm red a ; later ; never .";
    assert!(transcript(program, false).ends_with("result S: done\n"));
}
