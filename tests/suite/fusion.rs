//! Fused steps against single steps, state for state.

use crate::random_programs::program;
use crate::support::*;
use overline::internal::*;
use proptest::prelude::*;
use std::cell::Cell;

/// Pauses the fast machine after each of `strides` of work. Returns how many steps it fused.
fn compare(command: &Command, sharing: bool, strides: &[u64], max_steps: u64) -> u64 {
    let (mut fast, mut slow, meter) =
        (machine(command, sharing), machine(command, sharing), Meter::unlimited());
    let (watch, mut single) = (Watch::nothing(fast.engine()), 0);
    for stride in strides.iter().cycle() {
        // A flattened term can double at each step.
        if fast.is_done() || fast.steps() > max_steps || live_bytes() > 1 << 22 {
            break;
        }
        let budget = Budget { work: meter.work() + stride, ..Budget::UNLIMITED };
        let mut count = |_: &Step, _: &Machine| {
            single += 1;
            false
        };
        fast.advance(budget, &watch, &meter, &mut count).unwrap();
        while slow.steps() < fast.steps() && slow.step(&meter).unwrap().is_some() {}
        assert_eq!(observe(&fast), observe(&slow));
        assert_eq!(fast.is_done(), slow.is_done());
        // Single steps have to be able to go on from fused frames as well.
        let (mut resumed, mut ahead) = (fast.clone(), slow.clone());
        for _ in 0..*stride % 40 {
            assert_eq!(
                resumed.step(&meter).unwrap().map(|step| step.case),
                ahead.step(&meter).unwrap().map(|step| step.case)
            );
        }
        assert_eq!(observe(&resumed), observe(&ahead));
    }
    fast.steps() - single
}

#[test]
fn random_programs_pass_through_the_same_states() {
    let fused = Cell::new(0);
    let cases = (program(), any::<bool>(), proptest::collection::vec(1..90_u64, 1..6));
    let test = |(text, sharing, strides): (String, bool, Vec<u64>)| {
        fused.set(fused.get() + compare(script(&text).commands().next().unwrap(), sharing, &strides, 400));
        Ok(())
    };
    runner(500).run(&cases, test).unwrap();
    assert!(fused.get() > 20_000, "only {} steps were fused", fused.get());
}

#[test]
fn written_programs_pass_through_the_same_states() {
    for path in
        [files("tests/programs", "maude"), files("examples", "maude"), files("benches/programs", "maude")]
            .concat()
    {
        for command in script(&std::fs::read_to_string(path).unwrap()).commands() {
            compare(command, true, &[7, 53, 211], 2000);
            compare(command, false, &[101, 19], 2000);
        }
    }
}

#[test]
fn fused_steps_free_what_they_take() {
    let program = script(&read("tests/programs/conditions.maude"));
    let run_all = || {
        for command in program.commands() {
            let mut machine = machine(command, true);
            let watch = Watch::nothing(machine.engine());
            Pace::FREE.run(&mut machine, &watch, &mut |_, _| false).unwrap();
        }
        live_bytes()
    };
    assert_eq!(run_all(), run_all());
}
