//! What the fuzzers and their seeded counterparts do with any bytes. Nothing may panic or hang.

use overline::internal::*;
use std::cell::Cell;

pub struct NoFiles;

impl Loader for NoFiles {
    fn load(&mut self, _: &str, _: &str) -> Result<Source, String> {
        Err("no such file".to_owned())
    }
}

fn options() -> Options {
    Options { limits: Limits { max_steps: Some(2000), max_memory: Some(1 << 28) }, ..Options::default() }
}

/// A user who interrupts whatever is slow.
fn impatient() -> impl Fn(&Progress) -> bool {
    let looks = Cell::new(0);
    move |_| looks.replace(looks.get() + 1) > 20
}

fn explore(debugger: &mut Debugger, lines: &[&str]) {
    for line in lines {
        _ = debugger.execute(line, &impatient()).map(|reply| reply.full_text(debugger));
    }
}

/// Loads a program and steps through some of its commands. Tells whether it is free of errors.
pub fn program(name: &str, bytes: &[u8]) -> bool {
    let Ok(source) = Source::decode(name, bytes) else { return false };
    let mut script = Script::load(vec![source], &mut NoFiles, LoadOptions::default());
    let diagnostics = [script.take_diagnostics(), script.review()].concat();
    diagnostics.iter().for_each(|each| assert!(each.to_string().contains(':')));
    let (count, mut debugger) = (script.commands().count(), Debugger::new(script, options()));
    for number in (0..count).rev().step_by(count / 3 + 1) {
        if debugger.start(Origin::File(number)).is_ok() {
            explore(&mut debugger, &["step 7", "why", "why-not", "step 200", "back"]);
        }
    }
    diagnostics.iter().all(|each| each.severity() < Severity::Error)
}

/// Opens a session and moves in it. Tells whether it opened.
pub fn session(bytes: &[u8]) -> bool {
    let opened = Source::decode("any.ron", bytes)
        .and_then(|source| Session::parse("any.ron", source.text()))
        .and_then(|session| session.open(options(), &impatient()));
    let lines = [
        "state",
        "notes",
        "breaks",
        "branches",
        "next-note",
        "answer 1",
        "next-note",
        "answer 1",
        "answer f=(0)",
        "advance",
        "resume",
        "branch 2",
        "step 9",
        "save any",
    ];
    opened.map(|mut debugger| explore(&mut debugger, &lines)).is_ok()
}
