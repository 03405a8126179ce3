//! Saving and replaying.

use crate::support::*;
use std::fs;

#[test]
fn the_shipped_sessions_replay() {
    for path in files("sessions", "ron") {
        let (status, out, errors) = outcome(&mut overline(&["replay", path.to_str().unwrap(), "--check"]));
        assert!(status == 0 && out.contains("replays to step"), "{errors}");
    }
}

#[test]
fn everything_that_the_user_added_comes_back() {
    let mut driver = Driver::example("bank");
    for line in [
        "break rule pay",
        "break op sd after 1",
        "disable 1",
        "step 3",
        "note a \"quoted\" #\"note\"# with π",
        "choose 2",
        "note chosen",
        "step 4",
    ] {
        driver.send(line);
    }
    let saved = driver.file("save bank");
    let mut again = Driver::replay(&saved);
    assert_eq!(again.file("save bank"), saved);
    for line in [
        "state", "breaks", "notes", "branches", "continue", "print", "branch 1", "notes", "continue", "print",
    ] {
        assert_eq!(again.text(line), driver.text(line), "{line}");
    }
}

#[test]
fn a_session_needs_none_of_its_files() {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("lib")).unwrap();
    fs::write(
        folder.path().join("lib/base.maude"),
        "fmod BASE is pr NAT . op two : -> Nat . eq two = 2 . endfm",
    )
    .unwrap();
    fs::write(folder.path().join("main.maude"), "load lib/base\nfmod MAIN is pr BASE . endfm").unwrap();
    let saving = outcome(
        overline(&["main.maude", "--term", "two * two"])
            .current_dir(&folder)
            .write_stdin("next 2\nsave work\n"),
    );
    assert_eq!(saving.0, 0, "{}", saving.2);
    fs::remove_dir_all(folder.path().join("lib")).unwrap();
    fs::remove_file(folder.path().join("main.maude")).unwrap();
    let (status, out, _) =
        outcome(overline(&["replay", "work.ron"]).current_dir(&folder).write_stdin("print\n"));
    assert!(status == 0 && out.ends_with("\n2 * 2\n"), "{out}");
}

#[test]
fn damaged_and_newer_sessions_are_refused_and_left_alone() {
    let good = read("sessions/third.ron");
    let folder = tempfile::tempdir().unwrap();
    for (text, cause) in [
        (good.replace("version: 1", "version: 2, future: true"), "format version 2"),
        (good[..good.floor_char_boundary(good.len() / 2)].to_owned(), "damaged"),
        (good.replace("A . up(s(A))", "A . up(A)"), "does not replay"),
        (good.replace("branch: 0", "branch: 5"), "damaged"),
        (good.replace("InFile(0)", "InFile(9)"), "no command 10"),
        (String::new(), "not a session"),
        ("(".repeat(100_000), "not a session"),
    ] {
        fs::write(folder.path().join("bad.ron"), &text).unwrap();
        let (status, _, errors) = outcome(overline(&["replay", "bad.ron", "--check"]).current_dir(&folder));
        assert!(status == 1 && errors.contains("bad.ron") && errors.contains(cause), "{cause}: {errors}");
        assert_eq!(fs::read_to_string(folder.path().join("bad.ron")).unwrap(), text);
    }
}

#[test]
fn saving_never_replaces_a_program() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("mine.maude"), "red 1 + 1 .").unwrap();
    let (status, _, errors) = outcome(
        overline(&["mine.maude"]).current_dir(&folder).write_stdin("save mine.maude\nsave nowhere/a.ron\n"),
    );
    assert!(
        status == 1 && errors.contains("left alone") && errors.contains("cannot write nowhere/a.ron"),
        "{errors}"
    );
    assert_eq!(fs::read_to_string(folder.path().join("mine.maude")).unwrap(), "red 1 + 1 .");
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
}

#[test]
fn a_changed_source_is_reported_and_both_versions_open() {
    let folder = tempfile::tempdir().unwrap();
    let (program, text) =
        (folder.path().join("mine.maude"), "fmod M is pr NAT . op n : -> Nat . eq n = 1 . endfm red n + n .");
    fs::write(&program, text).unwrap();
    let run = |arguments: &[&str], input: &str, data: &str| {
        outcome(
            overline(arguments)
                .current_dir(&folder)
                .env("XDG_DATA_HOME", folder.path().join(data))
                .write_stdin(input),
        )
    };
    assert_eq!(run(&["mine.maude"], "step\nnote here\nsave work\n", "own").0, 0);
    assert!(!run(&["replay", "work.ron"], "", "own").2.contains("Changed"));

    fs::write(&program, text.replace("= 1", "= 4")).unwrap();
    let (status, out, errors) =
        run(&["replay", "work.ron"], "continue\nreload\nnotes\ncontinue\nrevert\ncontinue\n", "own");
    assert!(
        status == 0 && errors.contains("Changed on disk since this session was saved: mine.maude"),
        "{errors}"
    );
    let results: Vec<&str> =
        out.lines().filter(|line| line.starts_with("result") || line.contains("step 1: here")).collect();
    assert_eq!(results, ["result NzNat: 2", "  1  step 1: here", "result NzNat: 8", "result NzNat: 2"]);

    // To anyone else the session names no file.
    let (status, _, errors) = run(&["replay", "work.ron"], "reload\n", "other");
    assert!(status == 1 && !errors.contains("Changed") && errors.contains("no file to read"), "{errors}");
}

/// The file is never regenerated: every release has to open it as it is.
#[test]
fn a_session_of_version_1_opens_whole() {
    let mut driver = Driver::replay(&read("tests/inputs/version-1.ron"));
    let options = driver.0.options;
    assert!(
        options.sharing
            && options.enters_prelude
            && !options.finds_loops
            && driver.0.guide.title.as_deref() == Some("Every field")
    );
    let mut seen = ["print", "breaks", "branches"].map(|line| driver.text(line)).to_vec();
    for _ in 0..7 {
        driver.send("next-note");
        let rival = driver.0.rival().map(|rival| rival.0.to_string());
        let heading = format!(
            "{:?} {} {rival:?} {}",
            driver.0.place(),
            driver.0.setup,
            driver.0.note_at(driver.0.place()).unwrap()
        );
        seen.push(format!("{heading}\n  {}", driver.text("print")));
    }
    insta::assert_snapshot!(seen.join("\n"));
}

#[test]
fn a_session_loads_nothing_from_the_disk() {
    let folder = folder_with(&[("lib/base.maude", "fmod BASE is endfm red secret .")]);
    let text = read("tests/inputs/version-1.ron").replace("path: \"lib/base\"", "path: \"elsewhere\"");
    fs::write(folder.path().join("sent.ron"), text).unwrap();
    let (status, out, errors) =
        outcome(overline(&["replay", "sent.ron"]).current_dir(&folder).write_stdin(""));
    assert!(
        status == 1 && errors.contains("does not replay") && !(out + &errors).contains("secret"),
        "{errors}"
    );
}

/// A limit on the size of files stands for a full disk. Its signal, unless it is ignored, kills in mid-write.
#[cfg(unix)]
#[test]
fn a_failed_save_leaves_the_old_file_whole() {
    for (trap, is_killed) in [("trap '' XFSZ;", false), ("", true)] {
        let folder = folder_with(&[("work.ron", "the old one")]);
        let mut shell = assert_cmd::Command::new("sh");
        shell
            .args([
                "-c",
                &format!("{trap} ulimit -c 0; ulimit -f 1; exec \"$0\" \"$1\""),
                env!("CARGO_BIN_EXE_overline"),
            ])
            .arg(project("examples/pi.maude"));
        let output = shell.current_dir(&folder).write_stdin("save work\nstep\n").output().unwrap();
        assert_eq!(fs::read_to_string(folder.path().join("work.ron")).unwrap(), "the old one");
        assert_eq!(output.status.code().is_none(), is_killed);
        let goes_on = String::from_utf8_lossy(&output.stderr).contains("cannot write work.ron")
            && String::from_utf8_lossy(&output.stdout).contains("step 1,");
        assert!(is_killed || goes_on && fs::read_dir(&folder).unwrap().count() == 1);
    }
}
