//! The binary without a screen.

use crate::support::*;
use std::io::{BufRead, BufReader, Read};
use std::process::{Command, Stdio};

const ENDLESS: &str = "mod M is pr NAT . ops up grow : Nat -> Nat . sort C . op c : Nat -> C . var N : Nat .
                         eq up(N) = up(s N) .  eq grow(N) = 1 + grow(s N) .  rl c(N) => c(s N) .
                         op _;_ : C C -> C [assoc comm] . op double : C -> C . eq double(X:C) = double(X:C ; X:C) .
                       endm";

fn with_file(bytes: impl AsRef<[u8]>, arguments: &[&str], input: &str) -> (i32, String, String) {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("p.maude"), bytes).unwrap();
    outcome(overline(arguments).current_dir(&folder).write_stdin(input))
}

#[test]
fn the_trace_is_in_the_papers_notation() {
    let (status, out, errors) =
        outcome(&mut overline(&["trace", "examples/third.maude", "--max-steps", "9"]));
    assert!(status == 3 && errors.contains("--max-steps 9"));
    assert_eq!(
        out.lines().last().unwrap(),
        "   9 →6     ⟨third{(1)|(0)}(_._‾{(1 -2)|nil}(z{nil|nil}, up{nil|(1 0)}(s{nil|(1 0)}(z{nil|nil})))), 1.2⟩  [third] at third.maude:15"
    );
    assert!(outcome(&mut overline(&["trace", "examples/third.maude", "--ascii"])).1.is_ascii());
}

#[test]
fn jsonl_rows_carry_the_labelled_term() {
    let (status, out, _) =
        outcome(&mut overline(&["trace", "examples/third.maude", "--term", "s(z)", "--format", "jsonl"]));
    let rows: Vec<serde_json::Value> = out.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let leaf = serde_json::json!({"op": "z", "memory": [], "pending": [], "marked": false, "args": []});
    assert_eq!((status, rows.len(), rows[0]["case"].is_null()), (0, 4, true));
    assert_eq!(
        rows[1]["term"],
        serde_json::json!({"op": "s", "memory": [1], "pending": [0], "marked": false, "args": [leaf]})
    );
    assert_eq!(
        (&rows[1]["step"], &rows[1]["case"], &rows[1]["position"]),
        (&1.into(), &"2".into(), &serde_json::json!([1]))
    );
}

#[test]
fn json_mode_answers_each_line_with_one_line() {
    let (status, out, _) = outcome(
        overline(&["examples/third.maude", "--json", "--break", "case 6"])
            .write_stdin(b"continue\n\nnonsense\n\xff\nprint\r\n".to_vec()),
    );
    let replies: Vec<serde_json::Value> =
        out.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert_eq!((status, replies.len()), (0, 5));
    assert_eq!(
        (&replies[0]["step"], &replies[0]["rewrites"], &replies[0]["stop"]),
        (&8.into(), &1.into(), &"breakpoint".into())
    );
    assert!(replies[2]["error"].is_string() && replies[3]["error"].is_string());
    assert_eq!(replies[4]["text"], "third(z . up(s(z)))");
}

#[test]
fn exit_statuses_tell_faults_from_usage() {
    for (arguments, status, words) in [
        (&["run", "missing.maude"][..], 1, "cannot read missing.maude"),
        (&["run", "examples/Third.maude"], 1, "did you mean examples/third.maude?"),
        (&["run", "sessions/third.ron"], 1, "overline replay"),
        (&["run", "examples/third.maude", "--module", "STRAEM"], 1, "STREAM"),
        (&["examples/third.maude", "--break", "op nothing"], 1, "no operator `nothing`"),
        (&["run"], 2, "required"),
        (&["run", "examples/third.maude", "--max-memory", "lots"], 2, "512M"),
    ] {
        let (found, _, errors) = outcome(&mut overline(arguments));
        assert!(found == status && errors.contains(words), "{arguments:?}: {found} {errors}");
    }
}

#[test]
fn limits_stop_a_run_with_status_3() {
    for (term, option, value) in [
        ("up(0)", "--max-steps", "100000"),
        ("grow(0)", "--max-memory", "20M"),
        ("double(c(0))", "--max-memory", "20M"),
        ("search c(0) =>* c(2)", "--max-memory", "20M"),
    ] {
        let (status, out, errors) =
            with_file(ENDLESS, &["run", "p.maude", "--term", term, option, value], "");
        assert!(status == 3 && errors.contains(&format!("{option} {value}")), "{errors}");
        assert_eq!(out.contains("Solution 1 (state 2)"), term.starts_with("search"));
    }
}

fn spawn(arguments: &[&str]) -> (tempfile::TempDir, std::process::Child) {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("p.maude"), ENDLESS).unwrap();
    let child = Command::new(env!("CARGO_BIN_EXE_overline"))
        .args(arguments)
        .current_dir(&folder)
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    (folder, child)
}

fn finish(mut child: std::process::Child) -> (Option<i32>, String) {
    let mut errors = String::new();
    child.stderr.take().unwrap().read_to_string(&mut errors).unwrap();
    (child.wait().unwrap().code(), errors)
}

#[test]
fn output_into_a_closed_pipe_ends_quietly() {
    let (_folder, mut child) = spawn(&["trace", "p.maude", "--term", "up(0)", "--max-steps", "10000000"]);
    BufReader::new(child.stdout.take().unwrap()).read_line(&mut String::new()).unwrap();
    assert_eq!(finish(child), (Some(0), String::new()));
}

#[cfg(unix)]
#[test]
fn an_interrupted_run_says_how_far_it_got() {
    let (_folder, mut child) = spawn(&["run", "p.maude", "--term", "up(0)", "--max-steps", "20000000000"]);
    let mut out = BufReader::new(child.stdout.take().unwrap());
    out.read_line(&mut String::new()).unwrap();
    Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
    let (status, errors) = finish(child);
    assert!(status == Some(3) && errors.contains("interrupted, at step"), "{errors}");
}

#[test]
fn terms_a_million_levels_deep_parse_compare_print_and_save() {
    let tower = format!("{}z{}", "s(".repeat(1_000_000), ")".repeat(1_000_000));
    let text = format!("fmod M is sort N . op z : -> N . ops s copy : N -> N . op same : N N -> N . var X : N .
                          eq copy(z) = z . eq copy(s(X)) = s(copy(X)) . eq same(X, X) = X . op big : -> N . eq big = {tower} .
                        endfm red same(big, copy(big)) .");
    let (status, out, errors) =
        with_file(&text, &["p.maude"], "goto 2000000\nwhy\nsave deep\ncontinue\nprint\nreduce z\n");
    assert!(status == 0 && out.contains("Saved deep.ron") && out.contains(&tower), "{errors}");
}

#[test]
fn the_manual_page_and_the_completions_know_the_options() {
    for arguments in
        [&["man"][..], &["completions", "bash"], &["completions", "zsh"], &["completions", "fish"]]
    {
        let (status, out, _) = outcome(&mut overline(arguments));
        let out = out.replace('\\', "");
        assert!(
            status == 0
                && ["learn", "max-steps", "no-negative", "latex"].iter().all(|word| out.contains(word)),
            "{out}"
        );
    }
}
