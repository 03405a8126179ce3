//! What a user waits for: jumps, frames, start-up, loading, and breakpoints that never hit.

use crate::process::{Debugger, OVERLINE, maude, overline};
use crate::{RUNS, recorded};
use anyhow::{Result, ensure};
use portable_pty::{CommandBuilder, PtySize, native_pty_system};
use std::fs;
use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::time::Instant;

type Measure = fn(&Path) -> Result<()>;

pub const MEASURES: [(&str, Measure); 10] = [
    ("aplan", aplan),
    ("obj3", obj),
    ("explanations", explanations),
    ("history", history),
    ("loops", loops),
    ("jumps", jumps),
    ("breakpoints", breakpoints),
    ("frames", frames),
    ("start", start),
    ("loading", loading),
];

fn write(folder: &Path, text: &str) -> Result<PathBuf> {
    fs::write(folder.join("program.maude"), text)?;
    Ok(folder.join("program.maude"))
}

fn milliseconds(since: Instant) -> f64 {
    since.elapsed().as_secs_f64() * 1000.0
}

fn best(runs: usize, mut measure: impl FnMut() -> Result<f64>) -> Result<f64> {
    (0..runs).try_fold(f64::INFINITY, |best, _| Ok(best.min(measure()?)))
}

/// The slowest of 80 jumps in a history of so many steps.
fn slowest_jump(debugger: &mut Debugger, steps: u64) -> Result<f64> {
    let mut commands =
        (1..=40).flat_map(|turn: u64| [format!("goto {}", turn * 2_654_435_761 % steps), "back".to_owned()]);
    commands.try_fold(0.0, |slowest: f64, command| {
        let start: Instant = Instant::now();
        debugger.send(&command).map(|_| slowest.max(milliseconds(start)))
    })
}

fn aplan(_: &Path) -> Result<()> {
    let program: PathBuf = Path::new(env!("CARGO_MANIFEST_DIR")).join("examples/rabbits.ap");
    for (strategy, task) in [
        ("appls", "T --> 3000000; appls(T, rs(n)(n > 0 -> (n = n - 1)))"),
        ("ntb", "T --> pairs(29); ntb(T, Breed)"),
        ("applybt", "T --> pairs(27); applybt(T, Breed)"),
    ] {
        let mut debugger: Debugger = Debugger::open(&program)?;
        debugger.send(&format!("evaluate {task}"))?;
        let (start, end) = (Instant::now(), debugger.send("continue")?);
        let (rate, steps): (f64, u64) = (
            end["rewrites"].as_f64().unwrap_or(0.0) / milliseconds(start) / 1000.0,
            end["step"].as_u64().unwrap_or(1),
        );
        println!(
            "- APLAN, {strategy}: {rate:.2} million rules a second over {steps} steps; slowest jump {:.0} ms",
            slowest_jump(&mut debugger, steps)?
        );
    }
    Ok(())
}

fn obj(folder: &Path) -> Result<()> {
    let body: &str = "sort N . op z : -> N . op s : N -> N . op ack : N N -> N [strat (1 2 0)] . op even : N -> Bool . vars X Y : N .
eq ack(z, Y) = s(Y) . eq ack(s(X), z) = ack(X, s(z)) . eq ack(s(X), s(Y)) = ack(X, ack(s(X), Y)) .
eq even(z) = true . eq even(s(z)) = false . eq even(s(s(X))) = even(X) .";
    let (command, path): (&str, PathBuf) =
        ("red even(ack(s(s(s(z))), s(s(s(s(s(s(s(s(s(s(z)))))))))))) .", folder.join("program.obj"));
    fs::write(&path, format!("obj M is {body} endo\n{command}\n"))?;
    let twin: PathBuf = write(folder, &format!("fmod M is {body} endfm\n{command}\n"))?;
    let ratio = |time: &dyn Fn(&Path) -> Result<f64>| {
        anyhow::Ok(best(RUNS, || time(&path))? / best(RUNS, || time(&twin))?)
    };
    let (run, kept): (f64, f64) =
        (ratio(&|path| Ok(overline(path)?.seconds))?, ratio(&|path| Ok(recorded(path, &[])?.0))?);
    println!("- OBJ3 beside the same program in Maude's syntax: `run` {run:.2}×, recorded {kept:.2}×");
    Ok(())
}

fn jumps(folder: &Path) -> Result<()> {
    let sort: String =
        include_str!("../programs/conditions.maude").replace("numbers(100000", "numbers(1300000");
    let ackermann: String =
        include_str!("../programs/peano.maude").replace("s(s(s(s(z))))", "s(s(s(s(s(z)))))");
    for (name, text) in [("Ackermann", ackermann), ("merge sort", sort)] {
        let mut debugger: Debugger = Debugger::open(&write(folder, &text)?)?;
        let steps: u64 = debugger.send("continue")?["step"].as_u64().unwrap_or(1);
        let slowest: f64 = slowest_jump(&mut debugger, steps)?;
        println!(
            "- {name}, {steps} steps: the slowest of 80 jumps takes {slowest:.0} ms; peak memory {:.0} MB",
            debugger.peak_megabytes()?
        );
    }
    Ok(())
}

fn breakpoints(folder: &Path) -> Result<()> {
    let idle: String = (0..5)
        .map(|n| format!("ops c{n} f{n} : Num -> Num . eq [e{n}] : ack(c{n}(M), N) = N . eq f{n}(M) = M .\n"))
        .collect();
    let program: PathBuf =
        write(folder, &include_str!("../programs/peano.maude").replace("endfm", &format!("{idle}endfm")))?;
    let setup: Vec<String> =
        (0..5).flat_map(|n| [format!("break rule e{n}"), format!("break op f{n}")]).collect();
    let (mut with, mut without): (f64, f64) = (f64::INFINITY, f64::INFINITY);
    for _ in 0..3 * RUNS {
        (with, without) = (with.min(recorded(&program, &setup)?.0), without.min(recorded(&program, &[])?.0));
    }
    println!("- Ten breakpoints that never hit: {:.2}× the time without them", with / without);
    Ok(())
}

fn explanations(folder: &Path) -> Result<()> {
    for (name, text) in [
        ("Ackermann", include_str!("../programs/peano.maude")),
        ("merge sort", include_str!("../programs/conditions.maude")),
    ] {
        let mut debugger: Debugger = Debugger::open(&write(folder, text)?)?;
        debugger.send("goto 10000000")?;
        let mut times: Vec<String> = Vec::new();
        for command in ["why", "why-not", "origin", "origin root", "history", "profile"] {
            let start: Instant = Instant::now();
            debugger.send(command)?;
            times.push(format!("{command} {:.0} ms", milliseconds(start)));
        }
        println!("- At step 10⁷ of {name}: {}", times.join(", "));
    }
    Ok(())
}

fn history(folder: &Path) -> Result<()> {
    let text: String = include_str!("../programs/peano.maude").replace("s(s(s(s(z))))", "s(s(s(s(s(z)))))");
    let mut screen: Screen = Screen::open(&write(folder, &text)?)?;
    screen.press("", "step 0 ")?;
    screen.press("g1400000000\rg700000000\rH", "step 700000000 ")?;
    let mut times: Vec<f64> = Vec::new();
    for key in ["\x1b[5~"; 100].into_iter().chain(["\x1b[6~"; 200]) {
        // The prompt shows that the key before it has had its frame.
        times.push(screen.wait(&format!("{key}:"), 49, |line| line.trim() == ":")?);
        screen.wait("\x03", 49, |line| line.contains("help"))?;
    }
    times.sort_by(f64::total_cmp);
    println!(
        "- A page of the history pane amid 1.4·10⁹ steps: median {:.1} ms, slowest of 300 {:.1} ms",
        times[150], times[299]
    );
    Ok(())
}

fn loops(folder: &Path) -> Result<()> {
    let program: PathBuf = write(folder, include_str!("../programs/peano.maude"))?;
    let (mut with, mut without): (f64, f64) = (f64::INFINITY, f64::INFINITY);
    for _ in 0..5 * RUNS {
        (with, without) = (
            with.min(recorded(&program, &[])?.0),
            without.min(recorded(&program, &["loops off".to_owned()])?.0),
        );
    }
    println!("- Loop detection: {:.3}× the time without it", with / without);
    Ok(())
}

/// The screen in a pseudo-terminal of 160×50.
struct Screen {
    parser: vt100::Parser,
    output: Box<dyn Read + Send>,
    keys: Box<dyn Write + Send>,
    child: Box<dyn portable_pty::Child + Send + Sync>,
}

impl Screen {
    fn open(program: &Path) -> Result<Screen> {
        let pair = native_pty_system().openpty(PtySize { rows: 50, cols: 160, ..PtySize::default() })?;
        let mut command: CommandBuilder = CommandBuilder::new(OVERLINE);
        command.arg(program);
        command.env("TERM", "xterm-256color");
        let (parser, child) = (vt100::Parser::new(50, 160, 0), pair.slave.spawn_command(command)?);
        Ok(Screen {
            parser,
            output: pair.master.try_clone_reader()?,
            keys: pair.master.take_writer()?,
            child,
        })
    }

    /// Milliseconds from the keys until the first line has the text.
    fn press(&mut self, keys: &str, expected: &str) -> Result<f64> {
        self.wait(keys, 0, |line| line.replace(',', "").contains(expected))
    }

    fn wait(&mut self, keys: &str, row: usize, is_ready: impl Fn(&str) -> bool) -> Result<f64> {
        let (start, mut buffer) = (Instant::now(), [0; 1 << 16]);
        self.keys.write_all(keys.as_bytes())?;
        while !self.parser.screen().rows(0, 160).nth(row).is_some_and(|line| is_ready(&line)) {
            let count: usize = self.output.read(&mut buffer)?;
            ensure!(count > 0, "the screen closed");
            self.parser.process(&buffer[..count]);
        }
        Ok(milliseconds(start))
    }
}

impl Drop for Screen {
    fn drop(&mut self) {
        _ = self.child.kill();
    }
}

fn frames(folder: &Path) -> Result<()> {
    let module: &str =
        "fmod M is sort T . op z : -> T . op s : T -> T . op p : T T -> T . op __ : T T -> T [assoc] . endfm";
    let deep: String = format!("{}z{}", "s(".repeat(1_000_000), ")".repeat(1_000_000));
    let bushy: String = (0..19).fold("z".to_owned(), |tree, _| format!("p({tree}, {tree})"));
    let wide: String = format!("__({}z)", "z, ".repeat(999_999));
    for (name, term) in [("10⁶ levels", deep), ("10⁶ nodes", bushy), ("10⁶ operands", wide)] {
        let mut screen: Screen = Screen::open(&write(folder, &format!("{module}\nred {term} .\n"))?)?;
        screen.press("", "step 0 ")?;
        screen.press("g999990\r", "step 999990 ")?;
        let turns = (999_991..=1_000_040)
            .map(|step| ("s", step))
            .chain((999_990..1_000_040).rev().map(|step| ("S", step)));
        let mut times: Vec<f64> = turns
            .map(|(key, step)| screen.press(key, &format!("step {step} ")))
            .collect::<Result<Vec<f64>>>()?;
        times.sort_by(f64::total_cmp);
        println!("- Key to frame on {name}: median {:.1} ms, slowest of 100 {:.1} ms", times[50], times[99]);
    }
    Ok(())
}

fn start(_: &Path) -> Result<()> {
    for name in ["third", "words"] {
        let program: PathBuf = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("examples/{name}.maude"));
        let time: f64 = best(3 * RUNS, || {
            let start: Instant = Instant::now();
            Screen::open(&program)?.press("", "step 0 ").map(|_| milliseconds(start))
        })?;
        println!("- Start to first frame on `examples/{name}.maude`: {time:.0} ms");
    }
    Ok(())
}

fn loading(folder: &Path) -> Result<()> {
    for megabytes in [3, 30] {
        let names = |letter: char| (0..600).map(|number| format!("{letter}{number} ")).collect::<String>();
        let mut text: String = format!(
            "fmod M is sort T . ops a b {} : -> T . op _+_ : T T -> T . ops g {} : T T -> T . var X : T .\n",
            names('c'),
            names('f')
        );
        for (row, column) in (0..).map(|number| (number % 500, number / 500)) {
            text += &format!(
                "eq f{row}(c{column}, X) = g(g(X + c{row}, g(a, g(b, X))), g(g(c{column} + a, X), g(g(a, b), g(X + X, g(b, g(a + b, g(X, c{row}))))))) .\n"
            );
            if text.len() > megabytes * 1_000_000 {
                break;
            }
        }
        let program: PathBuf = write(folder, &format!("{text}endfm\nred f1(c1, b) .\n"))?;
        let (theirs, ours): (f64, f64) = (maude(&program)?.seconds, overline(&program)?.seconds);
        println!("- Loading {megabytes} MB of equations: {ours:.2} s, {:.2}× Maude's time", ours / theirs);
    }
    Ok(())
}
