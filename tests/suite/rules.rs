//! Choices, branches and searches in the debugger.

use crate::support::*;
use overline::internal::Stop;

const COINS: &str =
    "mod COINS is pr NAT . sorts Coin Pair . ops coin heads tails : -> Coin . op <_,_> : Coin Coin -> Pair .
  rl [heads] : coin => heads .
  rl [tails] : coin => tails .
endm
rew < coin, coin > .";

#[test]
fn choices_list_rule_position_substitution_and_result() {
    assert_eq!(
        Driver::new(COINS).text("choices"),
        "Rules that apply to < coin,coin >
  1  [heads] at test.maude:2, position 1\n     gives < heads,coin >
  2  [tails] at test.maude:3, position 1\n     gives < tails,coin >
  3  [heads] at test.maude:2, position 2\n     gives < coin,heads >
  4  [tails] at test.maude:3, position 2\n     gives < coin,tails >"
    );
    assert!(
        Driver::example("bank")
            .text("choices")
            .contains("position Λ, From ↦ ada, To ↦ cy, N ↦ 6, A ↦ 10, B ↦ 0")
    );
}

#[test]
fn choosing_otherwise_keeps_both_branches() {
    let mut driver = Driver::new(COINS);
    driver.send("continue");
    assert_eq!(driver.text("print"), "< heads,tails >");
    driver.send("goto 0");
    assert_eq!(driver.send("choose 3").case, Some("rule"));
    assert_eq!(driver.text("print"), "< coin,heads >");
    driver.send("choose 2");
    driver.send("continue");
    assert_eq!(driver.text("print"), "< tails,heads >");
    assert_eq!(
        driver.text("branches"),
        "  1 the program's own order\n  2 └ step 5: choice 3, [heads] at test.maude:2\n➤ 3   └ step 8: choice 2, [tails] at test.maude:3"
    );
    driver.send("branch 1");
    driver.send("continue");
    assert_eq!(driver.text("print"), "< heads,tails >");
    assert!(driver.fault("choose 1").contains("no application 1"));
}

#[test]
fn each_listed_choice_leads_where_the_list_says() {
    let mut driver = Driver::example("jugs");
    driver.send("rewrite 2 of 3, 2 of 5");
    let listed: Vec<String> = driver
        .text("choices")
        .lines()
        .filter_map(|line| Some(line.split_once("gives ")?.1.to_owned()))
        .collect();
    assert_eq!(listed.len(), 6);
    for (number, result) in (1..).zip(listed) {
        driver.send("branch 1");
        driver.send(&format!("choose {number}"));
        driver.send("back");
        driver.send("over");
        assert_eq!(driver.text("print"), result);
    }
}

#[test]
fn a_rule_step_takes_breakpoints_in_both_directions() {
    let mut driver = Driver::new(COINS);
    driver.send("break rule tails");
    let hit = driver.send("continue");
    assert_eq!((hit.stop, driver.text("print").as_str()), (Stop::Breakpoint, "< heads,coin >"));
    assert_eq!(driver.send("continue").stop, Stop::End);
    assert_eq!(driver.send("reverse-continue").step, hit.step);
}

#[test]
fn a_solution_opens_as_a_history_that_ends_in_its_state() {
    let mut driver = Driver::example("jugs");
    assert_eq!(driver.send("continue").stop, Stop::End);
    assert!(
        driver.text("solutions").ends_with(
            "  1  state 13, 6 rule steps: 3 of 3,4 of 5\n  2  state 15, 7 rule steps: 0 of 3,4 of 5"
        )
    );
    for (number, state) in [(2, "0 of 3,4 of 5"), (1, "3 of 3,4 of 5")] {
        assert_eq!(driver.send(&format!("solution {number}")).step, 0);
        assert_eq!(driver.send("continue").stop, Stop::End);
        assert_eq!(driver.text("print"), state);
    }
}

#[test]
fn going_back_in_a_search_forgets_later_states() {
    let mut driver = Driver::new(COINS);
    driver.send("search < coin, heads > =>! P:Pair");
    driver.send("continue");
    assert_eq!(
        driver.file("graph coins"),
        "digraph search {\n  node [shape=box];\n  0 [label=\"0: < coin,heads >\"];\n  0 -> 1 [label=\"heads\"];\n  0 -> 2 [label=\"tails\"];\n  \
         1 [label=\"1: < heads,heads >\", peripheries=2];\n  2 [label=\"2: < tails,heads >\", peripheries=2];\n}\n"
    );
    driver.send("prev");
    assert!(
        !driver.file("graph coins").contains("tails") && driver.text("solutions").starts_with("0 solutions")
    );
}

#[test]
fn rewrite_conditions_are_on_the_stack() {
    let mut driver = Driver::new(&read("tests/programs/rules.maude"));
    driver.send("rewrite in PROCESSES : ('a . stop + 'b . stop) | stop");
    driver.send("break rule act");
    driver.send("continue");
    let stack = driver.text("stack");
    assert_eq!(
        stack
            .lines()
            .map(|line| line.split("  (").nth(1).unwrap().split(' ').next().unwrap())
            .collect::<Vec<&str>>(),
        ["[choose]", "[alone]"]
    );
    assert!(stack.starts_with("P => {A}P', state 0"), "{stack}");
}

#[test]
fn paths_and_graphs_print_as_in_maude() {
    let output = transcript(
        &format!(
            "{COINS}\nsearch [1] coin =>! C:Coin .\ncontinue 1 .\nshow path 2 .\nshow path labels 1 .\nshow search graph ."
        ),
        true,
    );
    assert!(output.contains("Solution 2 (state 2)"));
    assert!(output.contains(
        "state 0, Coin: coin\n===[ rl coin => tails [label tails] . ]===>\nstate 2, Coin: tails\nheads\n"
    ));
    assert!(output.contains(
        "state 0, Coin: coin\narc 0 ===> state 1 (rl coin => heads [label heads] .)\narc 1 ===> state 2"
    ));
}
