//! The lessons, exercises, and what a teacher does to make their own.

use crate::support::*;
use overline::internal::{Position, Question, Term};
use std::fs;

fn lessons() -> Vec<String> {
    let numbered = files("sessions", "ron")
        .into_iter()
        .filter(|path| path.file_name().unwrap().to_str().unwrap().starts_with(char::is_numeric));
    numbered.map(|path| fs::read_to_string(path).unwrap()).collect()
}

fn positions(term: &Term) -> Vec<Vec<u32>> {
    let below = (0..term.width()).flat_map(|index| {
        positions(term.operand(index)).into_iter().map(move |path| [vec![index as u32 + 1], path].concat())
    });
    [Vec::new()].into_iter().chain(below).collect()
}

fn verdict(driver: &mut Driver, line: &str) -> String {
    driver.send(line);
    driver.0.page().unwrap().verdict.unwrap().to_owned()
}

/// Tries every answer. Just one is right, and it is what stepping shows.
fn solve_prediction(driver: &mut Driver, question: Question) {
    let machine = driver.0.machine().unwrap().clone();
    let model = machine.engine().model;
    let stepped = driver.send(if question == Question::Redex { "next" } else { "step 1" });
    let (truth, guesses): (String, Vec<String>) = match question {
        Question::Case => (
            stepped.case.unwrap().to_owned(),
            model.cases().map(|case| model.case(case).0.to_owned()).collect(),
        ),
        _ => (
            Position(stepped.position).to_string(),
            positions(&machine.state().term).into_iter().map(|path| Position(path).to_string()).collect(),
        ),
    };
    assert!(guesses.len() > 1 && guesses.contains(&truth));
    let explanation =
        overline::internal::Description::of(machine.engine(), driver.0.last_step().unwrap()).sentence;
    for guess in guesses {
        driver.send("resume");
        let verdict = verdict(driver, &format!("answer {guess}"));
        assert!(
            verdict.starts_with(if guess == truth { "Right" } else { "No" })
                && verdict.contains(&explanation),
            "{guess}: {verdict}"
        );
    }
}

#[test]
fn every_exercise_of_every_lesson_is_solved() {
    let (lessons, mut kinds) = (lessons(), std::collections::BTreeSet::new());
    assert_eq!(lessons.len(), 13);
    for text in lessons {
        let mut driver = Driver::replay(&text);
        for number in 1..=driver.0.all_notes().count() {
            driver.send(&format!("resume {number}"));
            let Some(question) = driver.0.open_question() else { continue };
            kinds.insert(question.to_string());
            if question.is_repair() {
                let hint = verdict(&mut driver, "reveal");
                let edit = hint.strip_prefix("One answer is ").unwrap().strip_suffix(". Try it.").unwrap();
                assert!(verdict(&mut driver, &format!("answer {edit}")).starts_with("Right"), "{hint}");
            } else {
                solve_prediction(&mut driver, question);
            }
        }
        let (solved, all) = driver.0.exercises();
        assert!(all > 1 && solved == all);
    }
    assert_eq!(Vec::from_iter(kinds), ["case", "demand", "position", "redex", "repair", "repair 2"]);
}

#[test]
fn a_wrong_repair_is_told_what_went_wrong() {
    let mut driver = Driver::replay(&read("sessions/09-index-order.ron"));
    driver.send("resume 3");
    assert!(
        verdict(&mut driver, "answer atleast=(1 2 0)").contains("This never ends: spin comes back to itself")
    );
    assert!(verdict(&mut driver, "strat atleast=(0)").contains("nothing evaluated the call of spin at 1"));
    assert_eq!(
        driver.fault("answer atlest=(0)").lines().next().unwrap().rsplit("; ").next(),
        Some("did you mean `atleast`?")
    );
    assert_eq!(
        verdict(&mut driver, "answer atleast=(2 -1 0)"),
        "Right: with atleast=(2 -1 0) it gives yes in 2 rewrites."
    );
    driver.send("resume 6");
    assert!(
        verdict(&mut driver, "answer atleast=(1 2 0)")
            .ends_with("It gives yes, but in 6 rewrites, which is more than 2.")
    );
    let mut driver = Driver::replay(&read("sessions/04-lazy-lists.ron"));
    driver.send("resume 8");
    assert!(verdict(&mut driver, "answer head=(1 0)").contains("It has not ended after 1,000,000 steps"));
}

#[test]
fn a_teacher_writes_a_lesson_across_terms_and_models() {
    let mut teacher = Driver::example("third");
    assert!(teacher.fault("question demand").contains("demands nothing"));
    assert!(teacher.fault("question repair").contains("nothing to repair"));
    for line in [
        "title Streams",
        r"note One\nTwo",
        "break case 6",
        "continue",
        "question demand",
        "model nagaya",
        "compare maude",
        "continue",
        "note Stuck",
        "reduce up(z)",
    ] {
        teacher.send(line);
    }
    let saved = teacher.file("save mine");
    let mut viewer = Driver::replay(&saved);
    assert!(viewer.text("next-note").ends_with("Note 1 of 3: One\nTwo"));
    assert!(viewer.text("next-note").contains("Which subterm is demanded?"));
    for line in ["step 2", "reduce z", "model lazy"] {
        viewer.send(line);
    }
    assert!(viewer.fault("answer 1").contains("`resume` goes back"));
    viewer.send("resume");
    assert!(verdict(&mut viewer, "answer 1.2").starts_with("Right: it is position 1.2."));
    let last = viewer.text("next-note");
    assert!(
        last.contains("\nmaude: step") && last.ends_with("Stuck") && viewer.0.setup.to_string() == "nagaya",
        "{last}"
    );
    assert_eq!(viewer.text("next-note"), "That was the last note. You have solved 1 of 1 exercise.");

    // Each note's state is checked, in whichever branch it is.
    let changed = saved.replace("setup: Some(\"nagaya\")", "setup: Some(\"maude\")");
    let opened =
        overline::internal::Session::parse("", &changed).unwrap().open(Default::default(), &|_| false);
    assert!(opened.err().unwrap().contains("does not replay"));
}

#[test]
fn predict_mode_keeps_score_on_any_program() {
    let mut driver = Driver::example("third");
    assert!(driver.text("predict").contains("Which case comes next?"));
    assert!(
        verdict(&mut driver, "answer 2")
            .starts_with("Right: it is case 2, enter, since the pending list starts with a positive index.")
    );
    assert!(
        verdict(&mut driver, "answer demand").starts_with(
            "No: case 6 is for when a 0 is next, and an equation demands a subterm. It is case 2"
        )
    );
    assert!(driver.fault("answer 9").contains("no case `9`"));
    assert_eq!(
        (driver.0.page().unwrap().heading.as_str(), driver.0.step()),
        ("Predict: 1 right, 1 wrong", 2)
    );
    driver.send("predict");
    assert!(driver.fault("answer 2").contains("no question is open"));
}

#[test]
fn progress_is_kept_and_a_damaged_record_is_left_alone() {
    let folder = tempfile::tempdir().unwrap();
    let run = |arguments: &[&str], input: &str| {
        outcome(overline(arguments).env("XDG_DATA_HOME", folder.path()).write_stdin(input)).1
    };
    run(&["learn", "2"], "answer root\nnext-note\n");
    assert!(run(&["learn", "order"], "").contains("Note 2 of 7"));
    assert!(run(&["learn"], "").contains("begun, 1 of 3 solved"));
    let finished = run(&["learn", "2"], &"next-note\n".repeat(6));
    assert!(finished.contains("read, 1 of 3 solved") && finished.contains("➤  3"), "{finished}");

    let record = folder.path().join("overline/progress.ron");
    fs::write(&record, "(lessons: {").unwrap();
    assert!(run(&["learn", "1"], "next-note\n").contains("Your progress is not kept"));
    assert_eq!(fs::read_to_string(record).unwrap(), "(lessons: {");
}

#[test]
fn play_stops_at_a_question() {
    let (status, out, _) =
        outcome(overline(&["replay", "sessions/03-annotations.ron", "--play=1000"]).write_stdin(""));
    assert!(
        status == 0
            && out.contains("Note 2 of")
            && out.contains("Which case comes next?")
            && !out.contains("Note 4 of"),
        "{out}"
    );
}
