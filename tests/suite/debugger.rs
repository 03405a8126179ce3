//! The commands of line mode.

use crate::support::*;
use overline::internal::Stop;

const FACTORIAL: &str = "fmod FACTORIAL is pr NAT .
  op fact : Nat -> Nat .
  var N : Nat .
  ceq [more] : fact(N) = N * fact(sd(N, 1)) if N > 0 .
  eq [last] : fact(N) = 1 [owise] .
endfm
red fact(3) .";

/// The focus at each stop of a command, until it stops for another reason.
fn stops(driver: &mut Driver, command: &str) -> Vec<String> {
    std::iter::from_fn(|| (driver.send(command).stop == Stop::Breakpoint).then(|| driver.focus())).collect()
}

#[track_caller]
fn check_breakpoint(spec: &str, expected: &[&str]) {
    let mut driver = Driver::new(FACTORIAL);
    driver.send(&format!("break {spec}"));
    assert_eq!(stops(&mut driver, "continue"), expected);
    assert_eq!(stops(&mut driver, "reverse-continue"), expected.iter().rev().copied().collect::<Vec<&str>>());
    assert_eq!(driver.0.step(), 0);
}

#[test]
fn breakpoints_hold_in_the_same_states_in_both_directions() {
    check_breakpoint("rule more", &["fact(3)", "fact(2)", "fact(1)"]);
    check_breakpoint("rule test.maude:5", &["fact(0)"]);
    check_breakpoint("op fact", &["fact(3)", "fact(2)", "fact(1)", "fact(0)"]);
    check_breakpoint("op *", &["1 * 1", "1 * 2", "2 * 3"]);
    check_breakpoint("op fact after 2", &["fact(1)", "fact(0)"]);
    check_breakpoint("enter sd", &["sd(3, 1)", "sd(2, 1)", "sd(1, 1)"]);
    check_breakpoint("case hold", &["true", "true", "true"]);
    check_breakpoint("fail more", &["false"]);
    check_breakpoint("at 2.1", &["sd(3, 1)", "sd(3, 1)", "sd(1, 3)", "2"]);
    check_breakpoint("match fact(N) if N rem 2 == 0", &["fact(2)", "fact(0)"]);
}

#[test]
fn after_counts_from_the_start_wherever_it_is_set() {
    let mut driver = Driver::new(FACTORIAL);
    driver.send("continue");
    driver.send("break op fact after 3");
    assert_eq!(stops(&mut driver, "reverse-continue"), ["fact(0)"]);
}

#[test]
fn breakpoints_are_listed_disabled_and_deleted() {
    let mut driver = Driver::new(FACTORIAL);
    for line in ["break rule more", "break rule last", "break op _*_", "disable 1", "delete 3"] {
        driver.send(line);
    }
    assert_eq!(driver.text("breaks"), "○ 1 rule more (disabled)\n● 2 rule last");
    assert_eq!(stops(&mut driver, "continue"), ["fact(0)"]);
    driver.send("enable 1");
    assert_eq!(stops(&mut driver, "reverse-continue").len(), 4);
}

#[test]
fn a_breakpoint_holds_inside_a_long_fused_run() {
    let mut driver =
        Driver::new(&FACTORIAL.replace("N * fact", "N + fact").replace("fact(3)", "fact(200000)"));
    driver.send("break rule last");
    assert_eq!(driver.send("continue").position.len(), 200_000);
    assert_eq!(driver.focus(), "fact(0)");
    assert_eq!(driver.send("out").position.len(), 199_999);
    assert_eq!(driver.focus(), "1 + 1");
}

#[test]
fn over_and_out_finish_arguments_and_conditions() {
    let mut driver = Driver::new(FACTORIAL);
    assert_eq!(driver.send("over").step, 2);
    assert_eq!((driver.send("over").case, driver.focus().as_str()), (Some("hold"), "fact(3)"));
    driver.send("back 3");
    assert_eq!(driver.text("stack"), "N > 0  for fact(3)  ([more] at test.maude:4)");
    assert_eq!([0; 2].map(|_| driver.send("out").case), [Some("1"), Some("hold")]);
    driver.send("step 3");
    assert_eq!((driver.send("over").case, driver.focus().as_str()), (Some("1"), "2 * 3"));
    assert_eq!(driver.send("out").stop, Stop::End);
}

#[test]
fn steps_stop_at_either_end() {
    let mut driver = Driver::new(FACTORIAL);
    assert_eq!(driver.send("back 5").stop, Stop::Start);
    let end = driver.send("step 18446744073709551615");
    assert_eq!((end.stop, end.case, end.rewrites), (Stop::End, Some("4"), 14));
    assert_eq!(
        ["step", "next", "over", "continue", "goto 1000"].map(|line| driver.send(line).step),
        [end.step; 5]
    );
    assert_eq!(driver.send("prev 2").rewrites, 12);
}

#[test]
fn a_step_is_told_in_words() {
    let mut driver = Driver::example("third");
    assert_eq!(
        driver.text("goto 9"),
        "step 9, case 6, demand: third(A . B . C . R) needs _._ at 1.2 and finds the call up. Index -2 of _._ allows it on demand.\n  \
         third(z . [up(s(z))])\n  at 1.2: up nil | (1 0)"
    );
    assert!(driver.text("next").starts_with(
        "step 15, case 4, rewrite: up(s(z)) becomes s(z) . up(s(s(z))) by the equation [up] at test.maude:14.\n  A ↦ s(z)\n  eq [up] : up(A) = A . up(s(A)) ."
    ));
    assert_eq!(driver.text("print 1.2.1"), "s(z)");
}

#[test]
fn mistakes_are_named_and_change_nothing() {
    let mut driver = Driver::new(FACTORIAL);
    driver.send("step 4");
    for (line, cause) in [
        ("contineu", "did you mean `continue`?"),
        ("step many", "`many` is not a number"),
        ("goto", "write `goto N`"),
        ("break rule mroe", "did you mean `more`?"),
        ("break rule test.maude:2", "no equation"),
        ("break op true", "nothing rewrites `true`"),
        ("break fail last", "no condition"),
        ("delete 7", "no breakpoint `7`"),
        ("print 9.9", "no position 9.9"),
        ("reduce fcat(2)", "did you mean `fact`?"),
        ("model lasy", "there is no model"),
        ("solutions", "no search is open"),
    ] {
        let fault = driver.fault(line);
        assert!(fault.contains(cause), "{line}: {fault}");
        assert_eq!(driver.0.step(), 4);
    }
}

#[test]
fn a_file_without_a_command_takes_a_term_and_keeps_its_breakpoints() {
    let mut driver = Driver::new(FACTORIAL.trim_end_matches("red fact(3) ."));
    assert!(driver.fault("step").contains("no term yet"));
    driver.send("break rule last");
    driver.send("reduce fact(1) + fact(2)");
    assert_eq!(stops(&mut driver, "continue"), ["fact(0)", "fact(0)"]);
    assert_eq!(driver.text("print"), "3");
}

#[test]
fn a_step_passes_over_the_prelude_unless_asked() {
    let mut driver = Driver::new("fmod M is pr LIST{Nat} . endfm red size(1 2 3) .");
    driver.send("break op size");
    let before = driver.send("continue").step;
    driver.send("delete 1");
    assert!(driver.text("step").starts_with("Passed over"));
    assert_eq!(driver.text("print"), "3");
    assert_eq!(driver.send("back").step, before);
    driver.send("prelude on");
    driver.send("step");
    assert_eq!(driver.text("print"), "s size(2 3)");
}

#[test]
fn a_breakpoint_in_a_parameterised_module_holds_in_each_instance() {
    let mut driver = Driver::new(&read("tests/programs/modules.maude"));
    driver.send(r#"reduce in ALL : power(2, 1) + length(repeat("x", 1))"#);
    driver.send("break rule again");
    assert_eq!(stops(&mut driver, "continue"), [r#"repeat("x", 1)"#, "power(2, 1)"]);
}

#[test]
fn a_rewrite_shows_its_portion_and_its_other_matches() {
    let mut driver = Driver::example("sorting");
    driver.send("break rule swap");
    driver.send("continue");
    assert!(driver.text("why").contains("matched portion: 3 ; 1\n  extension: 4 ; 1 ; 5 ; 9 ; 2 ; 6"));
    let matches = driver.text("matches");
    assert_eq!(matches.lines().count(), 8);
    assert!(
        matches.ends_with("  7  I ↦ 2, J ↦ 6, matched portion: 2 ; 6, extension: 3 ; 1 ; 4 ; 1 ; 5 ; 9"),
        "{matches}"
    );
}

#[test]
fn running_stops_at_a_proven_loop_and_stepping_does_not() {
    let module = "mod M is pr NAT . ops ping pong nest test up : Nat -> Nat . sort Light . ops on off : -> Light . var N : Nat .
                    eq [ping] : ping(N) = pong(N) .  eq [pong] : pong(N) = ping(N) .  eq nest(N) = s nest(N) .
                    ceq test(N) = 0 if test(N) > 0 .  eq up(N) = up(s N) .  rl on => off .  rl off => on .
                  endm";
    let mut driver = Driver::new(module);
    driver.0.options.limits.max_steps = Some(3_000_000);
    for (command, verdict) in [
        ("reduce 1 + ping(1 + 1)", "ping(2) comes back to itself"),
        ("reduce nest(3)", "evaluating nest(3) needs nest(3) again"),
        ("reduce test(3)", "evaluating test(3) needs test(3) again"),
        ("rewrite on", "on comes back to itself"),
    ] {
        driver.send(command);
        let reply = driver.send("continue");
        assert!(reply.stop == Stop::Loop && reply.text.contains(verdict), "{}", reply.text);
        assert_eq!(driver.send("step 1000").stop, Stop::Done);
    }
    for (command, stop) in
        [("reduce up(0)", Stop::Limit), ("rewrite [9] on", Stop::End), ("search on =>! L:Light", Stop::End)]
    {
        driver.send(command);
        assert_eq!(driver.send("continue").stop, stop);
    }
    driver.send("loops off");
    driver.send("reduce ping(1)");
    assert_eq!(driver.send("continue").stop, Stop::Limit);
}
