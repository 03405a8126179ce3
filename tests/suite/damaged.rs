//! Seeded counterparts of the fuzzers, and what those have found.

use crate::exercise;
use crate::support::*;
use proptest::prelude::*;
use std::cell::Cell;
use std::path::PathBuf;

/// Removes, replaces and repeats words of the files. Some results have to be accepted, and some refused.
fn damage(paths: &[PathBuf], cases: u32, accepts: impl Fn(&[u8]) -> bool) {
    let texts: Vec<String> = paths.iter().map(|path| std::fs::read_to_string(path).unwrap()).collect();
    let edits = proptest::collection::vec((any::<usize>(), any::<usize>(), 0..3_u8), 1..4);
    let verdicts = [Cell::new(0), Cell::new(0)];
    let test = |(text, edits): (String, Vec<(usize, usize, u8)>)| {
        let mut words: Vec<&str> = text.split_inclusive([' ', '(', ')', '{', '}', '\n']).collect();
        for (at, other, kind) in edits {
            let (at, other) = (at % words.len(), other % words.len());
            match kind {
                0 => _ = words.remove(at),
                1 => words[at] = words[other],
                _ => words.insert(at, words[other]),
            }
        }
        verdicts[usize::from(accepts(words.concat().as_bytes()))].update(|count| count + 1);
        Ok(())
    };
    runner(cases).run(&(proptest::sample::select(texts), edits), test).unwrap();
    assert!(verdicts.iter().all(|count| count.get() > 0), "{verdicts:?}");
}

#[test]
fn damaged_programs_never_panic() {
    for (folder, suffix) in [
        ("tests/programs", "maude"),
        ("examples", "maude"),
        ("examples", "obj"),
        ("examples", "ap"),
        ("tests/programs", "ari"),
        ("tests/programs", "trs"),
    ] {
        damage(&files(folder, suffix), 250, |bytes| exercise::program(&format!("any.{suffix}"), bytes));
    }
}

#[test]
fn damaged_sessions_never_panic() {
    damage(&files("sessions", "ron"), 400, exercise::session);
}

#[test]
fn deep_brackets_are_refused_in_every_language() {
    for (name, start, repeated, end) in [
        ("any.obj", "obj M is pr ", "A[", " . endo"),
        ("any.obj", "obj M is pr ", "A[view to ", " . endo"),
        ("any.obj", "obj M is pr A * (op ) ) ) to f) + ", "(", " . endo"),
        ("any.maude", "fmod M is pr ", "A{", " . endfm"),
        ("any.maude", "fmod M is sort ", "A{", " . endfm"),
        ("any.ap", "task := ", "(", ";"),
        ("any.ari", "(format TRS) (rule ", "(f ", ""),
        ("any.trs", "(RULES ", "f(", ""),
    ] {
        assert!(!exercise::program(name, format!("{start}{}{end}", repeated.repeat(100_000)).as_bytes()));
    }
}
