use crate::exercise::NoFiles;
use overline::Source;
use overline::internal::*;
use std::path::{Path, PathBuf};

pub fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

pub fn read(path: &str) -> String {
    std::fs::read_to_string(project(path)).unwrap()
}

pub fn files(folder: &str, suffix: &str) -> Vec<PathBuf> {
    let all = std::fs::read_dir(project(folder)).unwrap().map(|entry| entry.unwrap().path());
    let mut found: Vec<PathBuf> =
        all.filter(|path| path.extension().is_some_and(|own| own == suffix)).collect();
    found.sort();
    assert!(!found.is_empty());
    found
}

pub fn load(text: &str) -> Script {
    let suffix = match () {
        () if text.contains("task :=") => "ap",
        () if text.split_whitespace().any(|word| word == "endo" || word == "jbo") => "obj",
        () => "maude",
    };
    Script::load(vec![Source::new(&format!("test.{suffix}"), text)], &mut NoFiles, LoadOptions::default())
}

/// A program that has to be free of errors.
pub fn script(text: &str) -> Script {
    let mut script = load(text);
    for diagnostic in script.take_diagnostics() {
        assert!(diagnostic.severity() < Severity::Error, "{diagnostic}\n{text}");
    }
    script
}

pub fn machine(command: &Command, sharing: bool) -> Machine {
    Machine::start(Engine::new(command, &Setup::default(), sharing).unwrap(), command, Choices::default())
}

/// What `overline run` prints.
pub fn transcript(text: &str, sharing: bool) -> String {
    let mut out = Vec::new();
    let mut transcript = Transcript {
        out: &mut out,
        pace: Pace::FREE,
        setup: Setup::default(),
        sharing,
        finds_loops: true,
        latest: None,
    };
    for action in &script(text).actions {
        assert!(matches!(transcript.perform(action).unwrap(), Ending::Answered));
    }
    drop(transcript);
    String::from_utf8(out).unwrap()
}

/// Everything that can be seen of a state: each open level with its labels, marks and bindings.
pub fn observe(machine: &Machine) -> String {
    const MAX_NODES: usize = 600;
    let signature = machine.signature();
    let mut text = format!(
        "step {} rewrites {} depth {} at {:?}",
        machine.steps(),
        machine.rewrites(),
        machine.depth(),
        machine.position()
    );
    for level in machine.view(usize::MAX, usize::MAX).levels {
        text += &format!("\n{:?} {:?}:", level.path, level.state);
        let mut todo = vec![(&level.term, Some(0))];
        for _ in 0..MAX_NODES {
            let Some((term, depth)) = todo.pop() else { break };
            let node = level.node(signature, term, depth);
            let sort = if node.pending == 0 && term.is_finished() {
                &**signature.sorts.name(term.sort())
            } else {
                ""
            };
            text += &format!(
                " {}/{}|{}{}{sort}",
                signature.root_text(term),
                term.width(),
                node.pending,
                if node.marked { "‾" } else { "" }
            );
            let below = |index: usize| {
                depth
                    .filter(|&depth| level.path.get(depth) == Some(&(index as u32 + 1)))
                    .map(|depth| depth + 1)
            };
            todo.extend((0..term.width()).rev().map(|index| (term.operand(index), below(index))));
        }
        if let Opening::Condition { statement, fragment, solution, left, .. } = &level.opening {
            let values: Vec<String> = solution
                .bindings
                .iter()
                .chain([left])
                .filter(|term| !term.is_hole())
                .map(|term| signature.brief(term, 100))
                .collect();
            text += &format!(" if {statement}.{fragment} {values:?}");
        }
    }
    text
}

pub struct Driver(pub Debugger);

impl Driver {
    pub fn with(text: &str, options: Options) -> Driver {
        let mut debugger = Debugger::new(script(text), options);
        if let Some(origin) = debugger.first_command() {
            debugger.start(origin).unwrap();
        }
        Driver(debugger)
    }

    pub fn new(text: &str) -> Driver {
        Driver::with(text, Options::default())
    }

    pub fn replay(text: &str) -> Driver {
        Driver(Session::parse("saved.ron", text).unwrap().open(Options::default(), &|_| false).unwrap())
    }

    pub fn example(name: &str) -> Driver {
        Driver::new(&read(&format!("examples/{name}.maude")))
    }

    #[track_caller]
    pub fn send(&mut self, line: &str) -> overline::Reply {
        let reply = self.0.execute(line, &|_| false).unwrap();
        overline::Reply::of(&self.0, &reply)
    }

    #[track_caller]
    pub fn text(&mut self, line: &str) -> String {
        self.send(line).text
    }

    #[track_caller]
    pub fn fault(&mut self, line: &str) -> String {
        self.0.execute(line, &|_| false).err().expect("an error")
    }

    /// The text of the file that a command would write.
    #[track_caller]
    pub fn file(&mut self, line: &str) -> String {
        match self.0.execute(line, &|_| false).unwrap().effect {
            Some(Effect::Write { contents, .. } | Effect::Save { contents, .. }) => contents,
            _ => panic!("`{line}` writes nothing"),
        }
    }

    /// The subterm that the machine is at.
    pub fn focus(&self) -> String {
        let machine = self.0.machine().unwrap();
        machine.signature().brief(&machine.focus().term, 200)
    }
}

pub fn overline(arguments: &[&str]) -> assert_cmd::Command {
    let mut command = assert_cmd::Command::new(env!("CARGO_BIN_EXE_overline"));
    command
        .args(arguments)
        .current_dir(project(""))
        .env("XDG_DATA_HOME", env!("CARGO_TARGET_TMPDIR"))
        .timeout(std::time::Duration::from_secs(240));
    command
}

/// Exit status, stdout and stderr.
pub fn outcome(command: &mut assert_cmd::Command) -> (i32, String, String) {
    let output = command.output().unwrap();
    (
        output.status.code().expect("no signal"),
        String::from_utf8(output.stdout).unwrap(),
        String::from_utf8(output.stderr).unwrap(),
    )
}

/// The same cases on every run.
pub fn runner(cases: u32) -> proptest::test_runner::TestRunner {
    use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};
    let cases = std::env::var("PROPTEST_CASES").map_or(cases, |count| count.parse().unwrap());
    let config = Config { cases, failure_persistence: None, max_shrink_iters: 200, ..Config::default() };
    TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha))
}

/// Each step's case and the position after it.
pub fn derivation(driver: &mut Driver, steps: usize) -> String {
    let step = |_| {
        let reply = driver.send("step");
        format!("{}@{}", reply.case.unwrap(), Position(reply.position))
    };
    (0..steps).map(step).collect::<Vec<String>>().join(" ")
}

/// A temporary folder with these files.
pub fn folder_with(files: &[(&str, &str)]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, text).unwrap();
    }
    folder
}
