//! The screen, as a user works it.
#![cfg(unix)]

use crate::terminal::*;
use portable_pty::PtySize;
use std::io::Write;

#[test]
fn a_demand_at_80_by_24() {
    let mut terminal = Terminal::open(80, 24, &["examples/third.maude", "--break", "rule third"]);
    terminal.press("nnNsssss", "step 9 ");
    insta::assert_snapshot!(terminal.snapshot());
}

#[test]
fn a_condition_at_160_by_50() {
    let mut terminal = Terminal::open(160, 50, &["examples/primes.maude", "--break", "fail strike after 1"]);
    terminal.press("ctthe second test\r", "Noted");
    terminal.press("S", "Next: case 4");
    insta::assert_snapshot!(terminal.snapshot());
}

#[test]
fn a_new_user_opens_an_example_breaks_runs_goes_back_saves_and_replays() {
    let folder = tempfile::tempdir().unwrap();
    let saved = folder.path().join("first.ron");
    let mut terminal = Terminal::open(80, 24, &[]);
    terminal.see("A lazy stream");
    terminal.press("j\r", "third.maude");
    terminal.press("jb", "Breakpoint 1 set: op up");
    terminal.press("cc", "step 14 ");
    terminal.press("S", "step 13 ");
    terminal.press(&format!("\x13{}\r", saved.display()), "Saved");
    terminal.keys.write_all(b"q").unwrap();
    assert_eq!(terminal.expect_restored(), 0);
    let mut terminal = Terminal::open(80, 24, &["replay", saved.to_str().unwrap()]);
    terminal.see("step 13 ");
    terminal.press("K", "● 1 op up");
    terminal.press("\r", "○ 1 op up (disabled)");
    terminal.press("d", "deleted");
}

#[test]
fn the_term_prompt_completes_names_and_shows_errors_in_place() {
    let mut terminal = Terminal::open(80, 24, &["tests/programs/syntax.maude", "--module", "NAT"]);
    terminal.see("term in NAT:");
    terminal.press("gc\t4, ture)\r", "did you mean `true`?");
    terminal.see("gcd(4, ture)");
    terminal.press("\x7f\x7f\x7f\x7f\x7f6)\rc", "result NzNat: 2");
}

#[test]
fn the_mouse_selects_sets_breakpoints_and_travels() {
    let mut terminal = Terminal::open(80, 24, &["examples/third.maude"]);
    terminal.see("? help");
    terminal.click("1 up ", 2, "selected 1");
    terminal.click("14 ", 0, "set: rule third.maude:14");
    terminal.press("g1000\r", "the end");
    terminal.click("├─", 1, "step 0 ");
}

#[test]
fn an_endless_run_shows_progress_and_pauses() {
    let mut terminal =
        Terminal::open(80, 24, &["benches/programs/numbers.maude", "--term", "longest(100000000000, 0)"]);
    terminal.press("c", "Running");
    terminal.press("\x03", "Paused: interrupted");
    terminal.press("g3\r", "step 3 ");
}

#[test]
fn a_wide_term_folds_into_runs_and_a_deep_one_is_rerooted() {
    let numbers: Vec<String> = (1..=500).map(|number| number.to_string()).collect();
    let mut terminal = Terminal::open(100, 30, &["examples/sorting.maude", "--term", &numbers.join(" ; ")]);
    terminal.press("g401\r", "⋯ 4 to 198: 195 arguments");
    terminal.press("/350\r", "selected 350");
    let mut terminal = Terminal::open(
        100,
        30,
        &["benches/programs/conditions.maude", "--term", "numbers(5000, 1)", "--break", "rule 15"],
    );
    terminal.press("c", "at depth 5,000");
    terminal.press(&"k".repeat(400), "selected at depth 4,8");
}

#[test]
fn rules_are_chosen_from_a_list() {
    let mut terminal = Terminal::open(100, 30, &["examples/bank.maude"]);
    terminal.press("a", "Choose a rule");
    terminal.press("j\r", "branch 2");
    terminal.press("cB", "the program's own order");
    terminal.press(ESCAPE, "? help");
    terminal.see("balance : 6");
}

#[test]
fn ascii_mode_draws_nothing_else() {
    let mut terminal = Terminal::open(80, 24, &["examples/third.maude", "--ascii", "--break", "op up"]);
    terminal.press("g9\r", "step 9 ");
    assert!(terminal.snapshot().is_ascii());
}

#[test]
fn a_small_window_says_so() {
    let mut terminal = Terminal::open(20, 6, &["examples/third.maude"]);
    terminal.see("40x12");
    terminal.parser.screen_mut().set_size(12, 40);
    terminal.master.resize(PtySize { rows: 12, cols: 40, ..PtySize::default() }).unwrap();
    terminal.see("? help");
}

#[test]
fn an_edit_is_noticed_and_reloaded_and_keys_can_be_rebound() {
    let folder = tempfile::tempdir().unwrap();
    let (file, text) = (folder.path().join("mine.maude"), crate::support::read("examples/faults.maude"));
    std::fs::write(&file, &text).unwrap();
    std::fs::create_dir(folder.path().join("overline")).unwrap();
    std::fs::write(
        folder.path().join("overline/config.ron"),
        r#"(keys: {"x": "step 7"}, colours: {"focus": "yellow"})"#,
    )
    .unwrap();
    std::fs::write(
        folder.path().join("editor"),
        "sed s/tips/tip/ \"$2\" > \"$2.new\" && mv \"$2.new\" \"$2\"",
    )
    .unwrap();
    let editor = format!("sh {}", folder.path().join("editor").display());
    let variables = [("XDG_CONFIG_HOME", folder.path().to_str().unwrap()), ("VISUAL", &editor)];
    let mut terminal = Terminal::open_with(100, 30, &[file.to_str().unwrap()], &variables);
    terminal.press("x", "step 7 ");
    terminal.press("cW", "it needs leaf at 2.1 and finds tip");
    std::fs::write(&file, text.replace("endfm", "eq total(tips) = 0 . endfm")).unwrap();
    terminal.see("A source file has changed");
    terminal.press("r", "The old program is still in use");
    terminal.press("v", "Reloaded");
    terminal.press("c", "result NzNat: 3");
}

#[test]
fn the_history_scrolls_folds_filters_and_is_searched() {
    let mut terminal = Terminal::open(
        80,
        24,
        &["benches/programs/conditions.maude", "--term", "digest(numbers(600, 1), 0)"],
    );
    terminal.press("cH", "History");
    terminal.press("\x1b[H", "▾ numbers(600, 1)");
    terminal.press(&"\x1b[6~".repeat(150), "numbers(376,");
    terminal.press("/numbers(7, \r", "numbers(7, ");
    terminal.press("\x1b[H", "▾ numbers(600, 1)");
    terminal.press("h", "▸ numbers(600, 1)");
    terminal.press("fdigest\r", "History, with digest");
    terminal.press("\r", "Last: case 4");
}

#[test]
fn line_mode_completes_edits_and_recalls() {
    let mut terminal = Terminal::open(80, 24, &["examples/third.maude", "--line"]);
    terminal.press("break ru\tth\t\r", "Breakpoint 1 set: rule third.");
    terminal.press("tep 4\x01s\r", "step 4, case");
    terminal.press("\x1b[A\r", "step 8, case");
}

#[test]
fn a_student_answers_by_digit_by_pointing_and_by_editing() {
    let folder = tempfile::tempdir().unwrap();
    let mut terminal =
        Terminal::open_with(80, 24, &["learn"], &[("XDG_DATA_HOME", folder.path().to_str().unwrap())]);
    terminal.press("jjjjj\r", "Negative indices and demand · Note 1");
    terminal.press("\r\r", "Note 3 of");
    terminal.press("\r", "Right: it is position 1.");
    terminal.press("\r", "Which subterm is demanded?");
    insta::assert_snapshot!(terminal.snapshot());
    terminal.press("S", "you have left its step");
    terminal.press("\rjjj\r", "Right: it is position 1.2.");
    terminal.press("\r4", "No: case 4 is for when");
    terminal.press("\r\rj\r", ":strat _._=(1 0)");
    terminal.press(" -2\r", "Right: with _._=(1 -2 0) it gives z");
    terminal.press("\r", "You have solved 3 of 4");
}

#[test]
fn unsaved_notes_are_asked_about_and_play_reaches_the_end() {
    let mut terminal = Terminal::open(80, 24, &["examples/third.maude"]);
    terminal.press(":play 500\r", "the end");
    terminal.press("tmine\r", "Noted");
    terminal.press("q", "not saved");
    terminal.keys.write_all(b"q").unwrap();
    assert_eq!(terminal.expect_restored(), 0);

    let mut terminal = Terminal::open(80, 24, &["examples/third.maude", "--line"]);
    terminal.press("note mine\r", "Noted");
    terminal.press("quit\r", "not saved");
    terminal.keys.write_all(b"quit\r").unwrap();
    assert!(terminal.child.wait().unwrap().success());
}

#[test]
fn control_characters_do_not_act_on_the_screen() {
    let folder = crate::support::folder_with(&[("p.maude", crate::odd_files::ESCAPES)]);
    let mut terminal = Terminal::open(100, 30, &[folder.path().join("p.maude").to_str().unwrap()]);
    terminal.see("Diagnostics");
    terminal.press("s", "step 1 ");
    terminal.press("w", "Why");
    terminal.press("H", "History");
    terminal.press("ea\t", "term in");
    // Each of them would reset the terminal.
    assert!(terminal.parser.screen().alternate_screen() && terminal.text().contains("step 1 "));
}
