//! `why-not`, `origin`, `profile`, `history` and `reload`.

use crate::random_programs::program;
use crate::support::*;
use overline::internal::*;
use proptest::prelude::*;
use std::cell::Cell;

fn at_end(text: &str) -> Driver {
    let mut driver = Driver::new(text);
    driver.send("continue");
    driver
}

#[test]
fn the_walk_through_shows_what_the_debugger_says() {
    let page = read("docs/finding-faults.md").replace("faults.maude:", "test.maude:");
    let mut shown = page.split("```text\n").skip(1).map(|block| block.split("\n```").next().unwrap());
    let mut driver = Driver::example("faults");
    assert!(
        driver
            .text("continue")
            .ends_with("3 + total(tip)\nA call of total is left at 2; `why-not` (W) says why.")
    );
    assert!(driver.text("why-not").starts_with(shown.next().unwrap()));
    driver.send("command 2");
    driver.send("continue");
    assert!(driver.text("why-not").contains(shown.next().unwrap()));
    driver.send("command 3");
    let cycle = driver.text("continue");
    assert!(cycle.starts_with(shown.next().unwrap()) && cycle.contains("[swap] at test.maude:22"), "{cycle}");
}

#[test]
fn each_kind_of_obstacle_is_named_closest_first() {
    let mut driver = at_end(
        "fmod M is pr NAT . sort Bag . subsort Nat < Bag . op __ : Bag Bag -> Bag [assoc comm] . op box : Nat -> Bag .
           op f : Nat Nat Bag -> Nat . vars M N : Nat . var P : NzNat . var B : Bag .
           eq [clash] : f(7, N, B) = 0 .
           eq [sort] : f(P, N, B) = 0 .
           eq [twice] : f(N, N, B) = 0 .
           eq [absent] : f(M, N, box(P) B) = 0 .
           ceq [small] : f(M, N, B) = 0 if M < N /\\ N + 1 < 3 .
         endfm red f(0, 5, 1 2) .",
    );
    assert_eq!(
        driver.text("why-not"),
        "f(0, 5, 1 2) at Λ:
[small] at test.maude:7: it matches, but its condition 1 + 5 < 3 fails: it gives false.
[twice] at test.maude:5: N would have to be both 0 at 1 and 5 at 2.
[absent] at test.maude:6: nothing in 1 2 at 3 matches box(P).
[clash] at test.maude:3: it needs 7 at 1 and finds 0. No equation rewrites 0, so evaluation cannot change that.
  pattern  f([7], N, B)
  term     f([0], 5, 1 2)
[sort] at test.maude:4: P needs sort NzNat at 1, and 0 has Zero. No equation rewrites 0, so evaluation cannot change that.
  pattern  f([P], N, B)
  term     f([0], 5, 1 2)"
    );
    let into = driver.0.execute("why-not", &|_| false).unwrap().list.unwrap().1[1].command.clone().unwrap();
    driver.send(&into);
    assert_eq!((driver.text("print").as_str(), driver.0.branches.len()), ("1 + 5 < 3", 2));
}

#[test]
fn an_earlier_equation_and_a_stuck_argument_are_named() {
    let module = "fmod M is sort S . ops a b : -> S . ops f g : S -> S . eq [one] : f(a) = a . eq [two] : f(X:S) = g(g(X:S)) . eq [g] : g(b) = b . endfm";
    let mut driver = Driver::new(&format!("{module} red f(a) ."));
    assert!(driver.text("why-not").ends_with("[one] at test.maude:1: it applies.\n[two] at test.maude:1: it would apply, but [one] at test.maude:1 comes first."));
    driver.send("reduce g(g(a))");
    driver.send("continue");
    assert!(
        driver
            .text("why-not root")
            .contains("finds g. That call is already evaluated, and is stuck itself: `why-not 1`.")
    );
}

#[test]
fn why_tells_which_demands_have_to_wait() {
    let mut driver = Driver::new(
        "fmod M is sort S . ops a k : -> S . op f : S S -> S [strat (-2 -1 0)] . eq k = a . eq [left] : f(a, X:S) = a . eq f(X:S, a) = a . endfm red f(k, k) .",
    );
    driver.send("step 2");
    assert!(driver.text("why").ends_with("Index -2 of f allows it on demand.\n  [left] at test.maude:1 demands 1, which comes later in the order of the strategies."));
}

/// What the machine goes on to do at a last 0 tells which equation really applies there.
#[test]
fn why_not_agrees_with_the_machine() {
    let (applied, refused) = (Cell::new(0), Cell::new(0));
    let test = |text: String| {
        let mut driver = Driver::new(&text);
        for _ in 0..80 {
            driver.send("step 1");
            let (mut ahead, next) = (driver.0.machine().unwrap().clone(), driver.0.next_step());
            let (focus, depth, info) = (
                ahead.focus().clone(),
                ahead.depth(),
                ahead.signature()[ahead.focus().term.symbol()].clone(),
            );
            if !next.is_some_and(|next| next.detail.unwrap().was_at_zero)
                || focus.pending != 1
                || info.builtin.is_some()
                || info.memo
            {
                continue;
            }
            let own_step = |_| {
                Some((ahead.depth(), ahead.step(&Meter::unlimited()).unwrap()?))
                    .filter(|taken| taken.0 == depth)
                    .map(|taken| taken.1)
            };
            // A flattened term can double at each step.
            let Some(step) = (0..300)
                .take_while(|_| live_bytes() < 1 << 22)
                .filter_map(own_step)
                .find(|step| step.case != Case::Enter)
                .filter(|step| matches!(step.case, Case::Rewrite | Case::DropZero))
            else {
                continue;
            };
            let engine = driver.0.engine().unwrap();
            // One step can take exponential time to find a sort, so the polls count too.
            let polls = Cell::new(0);
            let gives_up = |progress: &Progress| {
                polls.replace(polls.get() + 1) > 50 || progress.steps > 5000 || live_bytes() > 1 << 22
            };
            let limited = Pace { monitor: &gives_up, ..Pace::FREE };
            let Ok(obstacles) = driver.0.obstacles(&focus, limited) else { continue };
            let first = obstacles.iter().find(|(index, obstacle)| {
                matches!(obstacle, Obstacle::None) && engine.statement(*index).noun() == "equation"
            });
            prop_assert_eq!(first.map(|first| first.0), step.statement, "{}", text);
            if first.is_some() { &applied } else { &refused }.update(|count| count + 1);
        }
        Ok(())
    };
    runner(150).run(&program(), test).unwrap();
    assert!(applied.get() > 100 && refused.get() > 100);
}

/// Each right-hand side gets a wrapper of its own, so a wrapper's name tells which statement made it.
#[test]
fn origin_finds_the_statement_that_wrote_a_symbol() {
    let (found, lost) = (Cell::new(0), Cell::new(0));
    let test = |(text, step): (String, u64)| {
        let wrap = |(number, line): (usize, &str)| match line.trim_start().split_once(' ') {
            Some((keyword @ ("eq" | "rl"), rest)) if !line.contains("size(n(N))") => {
                let (arrow, end) = (
                    if keyword == "eq" { " = " } else { " => " },
                    if line.contains("[owise]") { " [owise]" } else { " ." },
                );
                format!(
                    "op w{number} : -> T . {keyword} [w{number}] : {}\n",
                    rest.replacen(arrow, &format!("{arrow}d(w{number}, "), 1).replacen(
                        end,
                        &format!("){end}"),
                        1
                    )
                )
            }
            _ => format!("{line}\n"),
        };
        let text: String = text.replace("[memo]", "").lines().enumerate().map(wrap).collect();
        let mut driver = Driver::new(&text);
        driver.send(&format!("goto {step}"));
        let (level, engine, here) =
            (driver.0.machine().unwrap().state(), driver.0.engine().unwrap(), driver.0.step());
        let mut todo = vec![Vec::new()];
        for _ in 0..60 {
            let Some(path) = todo.pop() else { break };
            let term = level.subterm(&path).unwrap();
            todo.extend((1..=term.width() as u32).map(|index| [&path[..], &[index]].concat()));
            let (name, birth) =
                (engine.signature().root_text(term), driver.0.birth(&path, Pace::FREE).unwrap());
            match birth {
                _ if !name.starts_with('w') => {}
                Birth::Before(_) => lost.update(|count| count + 1),
                Birth::Input => prop_assert!(false, "{} at {:?} is no input\n{}", name, path, text),
                Birth::Step(number) => {
                    driver.send(&format!("goto {number}"));
                    let label = driver
                        .0
                        .last_step()
                        .unwrap()
                        .statement
                        .and_then(|index| engine.statement(index).label.clone());
                    prop_assert_eq!(
                        label.as_deref(),
                        Some(&*name),
                        "at {:?} of step {}\n{}",
                        path,
                        here,
                        text
                    );
                    driver.send(&format!("goto {here}"));
                    found.update(|count| count + 1);
                }
            }
        }
        Ok(())
    };
    runner(400).run(&(program(), 20..200_u64), test).unwrap();
    assert!(found.get() > 200 && found.get() > 10 * lost.get(), "{found:?} {lost:?}");
}

#[test]
fn origin_follows_values_through_conditions_and_axioms() {
    let mut driver = at_end(
        &read("benches/programs/conditions.maude")
            .replace("digest(sort(numbers(100000, 1)), 0)", "sort(3 : 1 + 1 : 1 : nil)"),
    );
    assert_eq!(driver.text("origin 1"), "1 at 1 comes from the input term.");
    assert_eq!(
        driver.text("origin 2.1"),
        "2 at 2.1 was created by step 10, case 4, rewrite: 1 + 1 becomes 2 by the built-in _+_."
    );
    assert!(driver.text("origin").contains("by the equation test.maude:21"));
    let mut driver = at_end(&read("examples/bank.maude"));
    assert!(driver.text("origin 1.3.1").contains("sd(7, 10) becomes 3"));
    assert!(driver.text("origin 1").contains("by the rule [pay]"));
    assert_eq!(driver.text("origin 3"), "<_:_|_> at 3 comes from the input term.");
}

#[test]
fn origin_follows_operands_that_a_rule_in_a_lazy_argument_moves() {
    let mut driver = at_end(
        "mod M is sort T . ops a b c d : -> T . op _;_ : T T -> T [assoc comm] .
           op hold : T -> T [strat (0)] . rl [r] : a => d .
         endm rew hold(a ; b ; c) .",
    );
    assert_eq!(driver.text("origin 1.1"), "b at 1.1 comes from the input term.");
    assert_eq!(driver.text("origin 1.2"), "c at 1.2 comes from the input term.");
    assert!(driver.text("origin 1.3").starts_with("d at 1.3 was created by step 2, "));
}

#[test]
fn the_profile_counts_tries_rewrites_and_failures() {
    let mut driver = Driver::example("faults");
    driver.send("reduce divisor(3, 0)");
    driver.send("continue");
    let profile = driver.text("profile");
    let rows: Vec<String> = profile
        .lines()
        .skip(1)
        .take(4)
        .map(|line| line.split_whitespace().collect::<Vec<&str>>().join(" "))
        .collect();
    assert_eq!(
        rows,
        [
            "1 1 0 [done] at test.maude:24",
            "0 1 1 [swap] at test.maude:22, never used",
            "0 1 1 [less] at test.maude:23, never used",
            "0 0 0 [leaf] at test.maude:18, never used"
        ]
    );
    assert_eq!(driver.0.unused.len(), 6);
}

#[test]
fn fused_steps_are_counted_as_single_ones_are() {
    let test = |text: String| {
        let script = script(&text);
        let command = script.commands().next().unwrap();
        let mut last = u64::MAX;
        let [fused, single] = [false, true].map(|everything| {
            let engine = machine(command, false).engine().counting(command);
            let (mut machine, mut watch, meter) = (
                Machine::start(engine.clone(), command, Choices::default()),
                Watch::nothing(&engine),
                Meter::unlimited(),
            );
            watch.everything = everything;
            // A flattened term can double at each step.
            while !machine.is_done()
                && machine.steps() < last
                && (everything || machine.steps() < 400 && live_bytes() < 1 << 22)
            {
                let budget = Budget { work: meter.work() + 50, step: last, depth: 0 };
                machine.advance(budget, &watch, &meter, &mut |_, _| false).unwrap();
            }
            // Fused code may stop between two tries of one step.
            if !everything {
                machine.step(&meter).unwrap();
            }
            last = machine.steps();
            (0..engine.goal_index())
                .map(|index| engine.tally.as_ref().unwrap().of(index))
                .collect::<Vec<Counts>>()
        });
        prop_assert_eq!(fused, single, "{}", text);
        Ok(())
    };
    runner(150).run(&program(), test).unwrap();
}

#[test]
fn the_history_is_indented_folded_and_filtered() {
    let mut driver = at_end(&read("examples/faults.maude").replace("fork(tip, leaf(2))", "leaf(2)"));
    let rows = [
        "       14 ▾ total(fork(leaf(1), leaf(2))) → total(leaf(1)) + total(leaf(2…  [fork] at test.maude:19",
        "       18    total(leaf(1)) → 1  [leaf] at test.maude:18",
        "       23    total(leaf(2)) → 2  [leaf] at test.maude:18",
        "➤      25   1 + 2 → 3  built in",
    ];
    assert_eq!(driver.text("history"), rows.join("\n"));
    assert_eq!(
        (driver.text("history [leaf]").lines().count(), driver.text("history leaf(2)) → 2").lines().count()),
        (2, 1)
    );
    driver.send("filter depth 0");
    assert_eq!(driver.text("history"), [rows[0], rows[3]].join("\n"));
    driver.send("filter");
    driver.send("fold 14");
    assert_eq!(driver.text("history"), [&rows[0].replace('▾', "▸"), rows[3]].join("\n"));
    assert_eq!(driver.fault("fold 15"), "step 15 is no rewrite that has been reached");
}

#[test]
fn the_history_reads_the_same_in_both_directions() {
    let test = |(text, filter): (String, &str)| {
        let mut driver = Driver::new(&text);
        driver.send("goto 400");
        driver.send(&format!("filter {filter}"));
        let steps = |driver: &mut Driver, stretch, count| -> Vec<u64> {
            driver.0.calls(stretch, count, "", &|_| false).unwrap().iter().map(|call| call.step).collect()
        };
        if let Some(second) = steps(&mut driver, Stretch::After(0), 2).get(1) {
            driver.send(&format!("fold {second}"));
        }
        let (forwards, mut backwards, mut last) =
            (steps(&mut driver, Stretch::After(0), 400), Vec::new(), 400);
        while let page @ [first, ..] = &steps(&mut driver, Stretch::UpTo(last), 3)[..] {
            backwards.splice(..0, page.iter().copied());
            last = first - 1;
        }
        prop_assert_eq!(forwards, backwards, "{}", text);
        Ok(())
    };
    runner(60).run(&(program(), proptest::sample::select(&["", "f", "depth 2", "b)"][..])), test).unwrap();
}

#[test]
fn a_pause_tells_what_grows() {
    let module = "fmod M is pr NAT . sort L . op nil : -> L . op c : Nat L -> L . ops pile nest : Nat L -> L . var N : Nat . var L : L .
                    eq [pile] : pile(N, L) = pile(s N, c(N, L)) .  eq [nest] : nest(N, L) = c(N, nest(s N, L)) . endfm";
    let limits = Limits { max_steps: Some(1000), max_memory: None };
    for (term, growth) in [
        ("pile(0, nil)", "mostly use [pile] at test.maude:2, and argument 2 of pile grows by"),
        ("nest(0, nil)", "and the calls of nest nest"),
    ] {
        let text = Driver::with(&format!("{module} red {term} ."), Options { limits, ..Options::default() })
            .text("continue");
        assert!(text.contains(growth), "{text}");
    }
}

#[test]
fn reloading_keeps_the_term_and_moves_breakpoints_with_their_statements() {
    let text = read("examples/faults.maude");
    let mut driver = Driver::new(&text);
    driver.send("reduce total(fork(tip, leaf(4)))");
    driver.send("break rule test.maude:18");
    assert!(driver.0.reload(script(&text.replace("tip", "twig"))).is_err());
    driver.0.reload(script(&text.replace("  eq [leaf]", "  eq total(tip) = 0 .\n  eq [leaf]"))).unwrap();
    assert_eq!(driver.text("breaks"), "● 1 rule test.maude:19");
    driver.send("continue");
    assert_eq!(driver.focus(), "total(leaf(4))");
    driver.send("continue");
    assert_eq!(driver.text("print"), "4");
}
