//! Going anywhere in a history gives the state that single steps give.

use crate::random_programs::program;
use crate::support::*;
use overline::internal::*;
use proptest::prelude::*;
use std::cell::Cell;

const COUNTDOWN: &str = "fmod M is pr NAT . op sum : Nat -> Nat .
                           eq sum(0) = 0 .  eq sum(s N:Nat) = N:Nat + sum(N:Nat) .
                         endfm red sum(1000000) .";

#[test]
fn jumps_in_random_programs_reach_the_single_stepped_states() {
    let test = |(text, targets): (String, Vec<u64>)| {
        let (mut slow, mut driver) =
            (machine(script(&text).commands().next().unwrap(), false), Driver::new(&text));
        let mut states = vec![observe(&slow)];
        while states.len() < 200 && slow.step(&Meter::unlimited()).unwrap().is_some() {
            states.push(observe(&slow));
        }
        for target in targets.into_iter().map(|target| target as usize % states.len()) {
            driver.send(&format!("goto {target}"));
            assert_eq!(observe(driver.0.machine().unwrap()), states[target]);
        }
        Ok(())
    };
    runner(100).run(&(program(), proptest::collection::vec(any::<u64>(), 8)), test).unwrap();
}

#[test]
fn jumps_across_checkpoints_agree_with_a_straight_run() {
    let mut driver = Driver::new(COUNTDOWN);
    let end = driver.send("continue").step;
    assert_eq!((end, driver.text("print").as_str()), (8_000_003, "499999500000"));
    for target in [end - 1, 4_200_000, 17, 7_999_000, 6_000_001] {
        let mut straight = Driver::new(COUNTDOWN);
        let (there, here) =
            (straight.send(&format!("step {target}")), driver.send(&format!("goto {target}")));
        assert_eq!(
            (here.step, here.rewrites, here.position, here.text),
            (target, there.rewrites, there.position, there.text)
        );
    }
}

#[test]
fn the_history_keeps_to_its_budget() {
    let program = "fmod M is pr NAT . sort L . op nil : -> L . op c : Nat L -> L .
                     op make : Nat L -> L .  op bump : L -> L .  op go : Nat L -> Nat .  vars N M : Nat . var L : L .
                     eq make(0, L) = L .  eq make(s N, L) = make(N, c(N, L)) .
                     eq bump(nil) = nil .  eq bump(c(N, L)) = c(s N, bump(L)) .
                     eq go(0, c(M, L)) = M .  eq go(s N, L) = go(N, bump(L)) .
                   endfm red go(150, make(40000, nil)) .";
    let held = |history_budget: usize| {
        let (before, mut driver) =
            (live_bytes(), Driver::with(program, Options { history_budget, ..Options::default() }));
        driver.send("continue");
        let held = live_bytes() - before;
        assert_eq!(driver.text("print"), "150");
        assert_eq!(driver.send("goto 30000000").step, 30_000_000);
        held
    };
    assert!(held(1 << 30) > 14 << 20);
    assert!(held(4 << 20) < 11 << 20);
}

#[test]
fn the_limit_on_steps_pauses_with_the_history_intact() {
    let limits = Limits { max_steps: Some(1000), max_memory: None };
    let mut driver = Driver::with(COUNTDOWN, Options { limits, ..Options::default() });
    let reply = driver.send("continue");
    assert_eq!((reply.step, reply.stop), (1000, Stop::Limit));
    assert!(reply.text.contains("--max-steps 1000"));
    assert_eq!(driver.send("back 10").step, 990);
    assert_eq!(driver.send("continue").step, 2000);
}

#[test]
fn the_limit_on_memory_pauses_with_the_history_intact() {
    let limits = Limits { max_steps: None, max_memory: Some(live_bytes() + (4 << 20)) };
    let mut driver = Driver::with(COUNTDOWN, Options { limits, ..Options::default() });
    let reply = driver.send("continue");
    assert!(reply.stop == Stop::Limit && reply.text.contains("--max-memory"));
    assert_eq!(driver.send("back").step, reply.step - 1);
    assert_eq!(driver.send("goto 0").stop, Stop::Start);
}

#[test]
fn an_exponential_match_can_be_interrupted_and_obeys_the_limit() {
    let numbers: Vec<String> = (1..=60).map(|number| number.to_string()).collect();
    let program = format!(
        "fmod M is pr NAT . sort Bag . subsort Nat < Bag . op __ : Bag Bag -> Bag [assoc comm] .
           op f : Bag Bag -> Bag . vars A B C : Bag . eq f(A B, A B C) = A .
         endfm red f({0}, {0}) .",
        numbers.join(" ")
    );
    let (mut driver, polls) = (Driver::new(&program), Cell::new(0));
    let reply = driver.0.execute("continue", &|_| polls.replace(polls.get() + 1) > 3).unwrap();
    assert_eq!((reply.stop, driver.0.step()), (Some(Stop::Interrupt), 245));
    assert_eq!(driver.send("back").step, 244);
    driver.0.options.limits.max_steps = Some(1000);
    assert_eq!(driver.send("continue").stop, Stop::Limit);
}

#[test]
fn the_memo_table_travels_with_the_cursor() {
    let mut driver = Driver::new(
        "fmod M is pr NAT . op f : Nat -> Nat [memo] . eq f(N:Nat) = N:Nat * 2 . endfm red f(3) + f(3) .",
    );
    let rewrites = |driver: &mut Driver| [0; 4].map(|_| driver.send("next").case.unwrap());
    assert_eq!(rewrites(&mut driver), ["4", "4", "memo", "4"]);
    driver.send("goto 0");
    assert_eq!(rewrites(&mut driver), ["4", "4", "memo", "4"]);
}
